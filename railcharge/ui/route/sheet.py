"""An editable table of text that loses no keystroke.

``st.data_editor`` starts afresh whenever its data changes, which would swallow whatever is typed
while the page runs. So its data stands still while the planner works in it, and the browser reports
all the edits made so far. Only a change from outside gives the editor new data: at once if this
tab made it, as with Undo, and otherwise when the browser says that the typing is over.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from railcharge.editing.draft import Draft
from railcharge.editing.grid import EditorGrid, EditorReport, Texts
from railcharge.ui import state
from railcharge.ui.controls import new_key
from railcharge.ui.route.browser import CATCH_UP
from railcharge.ui.tab import reported, this_tab
from railcharge.workspace.document import Document
from railcharge.workspace.workspace import Workspace

_SHEET = "sheet"
_ROW_PX, _HEADER_PX = 32, 37
# A new height would start the editor afresh, so a short table has room to grow from the start.
_ROWS_IN_VIEW, _SPARE_ROWS = 10, 2


@dataclass(frozen=True)
class TableView:
    """Part of a draft as an editor shows it. ``table`` is the one that its edits are about.

    With ``write``, which takes the changed cells by row, its rows are fixed. Without, they are the
    table's own, from ``first_row`` on.
    """

    table: str
    rows: Sequence[Texts]
    columns: Mapping[str, Any]
    write: Callable[[Draft, Mapping[int, Texts]], Draft] | None = None
    first_row: int = 0


class OpenEditor:
    """The editor on show. ``seen`` is the document that its data and its edits make together."""

    def __init__(self, name: str, view: TableView, seen: Document) -> None:
        self.name, self.view, self.seen = name, view, seen
        self.key = new_key(name)
        self.grid = EditorGrid.of(view.rows, view.first_row)
        self.frame = pd.DataFrame(list(view.rows), columns=list(view.columns), dtype="string")
        self.in_step = True
        self._tab = this_tab()
        self._edits_known = self._tab.edits

    def collect(self) -> None:
        if (report := reported(self.key)) is None or (typed := _typed(report)) == self.grid.typed:
            return
        if self.view.write:
            draft = self.view.write(self.seen.draft, self.grid.new_cells(typed))
            grid = replace(self.grid, typed=typed)
        else:
            draft, grid = self.grid.step(self.seen.draft, self.view.table, typed)

        def edit(space: Workspace, seen: Document) -> Document:
            in_step = getattr(space.documents().get(seen.id), "revision", None) == seen.revision
            self.grid, self.in_step = grid, False
            # Behind another tab, its rows are still those of its own edits alone.
            self.seen = replace(seen, version=replace(seen.version, draft=draft))
            after = space.apply(seen, lambda _: draft, self.view.table)
            if in_step:
                self.seen, self.in_step = after, True
            return after

        edits = self._tab.edits
        state.act(edit, self.seen)
        self._edits_known += self._tab.edits - edits

    def is_current(self, document: Document) -> bool:
        # Streamlit forgets an editor's edits when a run leaves it out.
        forgotten = self.grid.typed != EditorReport() and reported(self.key) is None
        return self.in_step and not forgotten and self.seen.revision == document.revision

    def is_held(self, document: Document) -> bool:
        """Whether it is on screen, and behind only what other tabs have done."""
        on_screen = reported(self.key) is not None
        return on_screen and self._edits_known == self._tab.edits and not self.is_current(document)


def show_sheet(name: str, view: Callable[[Draft], TableView]) -> OpenEditor:
    """Draw ``view`` of the open draft. A page has one sheet at a time."""
    controls, document = this_tab().controls, state.document()
    sheet = controls.get(_SHEET)
    if not (
        isinstance(sheet, OpenEditor)
        and sheet.name == name
        and (sheet.is_current(document) or sheet.is_held(document))
    ):
        sheet = controls[_SHEET] = OpenEditor(name, view(document.draft), document)
    can_add_rows = sheet.view.write is None
    rows = len(sheet.view.rows) + _SPARE_ROWS * can_add_rows
    st.data_editor(
        sheet.frame,
        key=sheet.key,
        column_config=dict(sheet.view.columns),
        num_rows="dynamic" if can_add_rows else "fixed",
        hide_index=True,
        # Stretched, a few figures would stand far from their rows' names. New rows need the room.
        width="stretch" if can_add_rows else "content",
        height=_HEADER_PX + _ROW_PX * max(3, min(_ROWS_IN_VIEW, rows)),
        row_height=_ROW_PX,
        placeholder="",
    )
    return sheet


def drawn_draft() -> Draft:
    """The draft to lay the editors out by, so that none moves under a half-typed cell."""
    sheet, document = this_tab().controls.get(_SHEET), state.document()
    if isinstance(sheet, OpenEditor) and sheet.is_held(document):
        return sheet.seen.draft
    return document.draft


def catch_up_button() -> None:
    """It is hidden, for the browser to press."""
    st.button("Catch up with other tabs", key=CATCH_UP, on_click=redraw_sheet)


def redraw_sheet() -> None:
    """Have the editor show the draft as it now is."""
    state.collect_edits()
    this_tab().controls.pop(_SHEET, None)


def _typed(report: Mapping[str, Any]) -> EditorReport:
    def texts(cells: Mapping[str, object]) -> Texts:
        return {column: "" if text is None else str(text) for column, text in cells.items()}

    return EditorReport(
        {int(row): texts(cells) for row, cells in report["edited_rows"].items()},
        tuple(map(texts, report["added_rows"])),
        frozenset(report["deleted_rows"]),
    )
