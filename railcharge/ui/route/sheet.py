"""An editable table that loses no keystroke.

``st.data_editor`` starts afresh whenever its data changes, which would swallow whatever is typed
while the page runs. So its data stands still while the planner works in it: the browser reports
all the edits made so far, and each time they are applied anew to the draft that it started from.
Only a change from elsewhere, such as Undo, gives the editor new data.
"""

import copy
import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from railcharge.editing.draft import Draft
from railcharge.editing.merge import merge
from railcharge.editing.tables import Edits
from railcharge.ui import state

ROW_PX = 32
_HEIGHT_PX = 9 * ROW_PX + 5


@dataclass(frozen=True)
class Table:
    """A draft's table as the editor shows it, and the draft that edits to it give."""

    frame: pd.DataFrame
    columns: Mapping[str, Any]
    apply: Callable[[Edits], Draft]
    can_add_rows: bool = True


@dataclass
class _Sheet:
    key: str
    table: Table
    result: Draft
    edits: Edits = field(default_factory=Edits)
    touched: bool = False


def show_sheet(name: str, view: Callable[[Draft], Table]) -> Edits:
    """Draw the editor, and return the edits that it shows on top of its data."""
    sheets = _sheets()
    with state.session() as session:
        draft = session.version.draft
    sheet = sheets.get(name)
    # Streamlit forgets an editor's edits when a run leaves it out, as another page's does.
    if (
        sheet is None
        or sheet.result != draft
        or (sheet.touched and sheet.key not in st.session_state)
    ):
        # An untouched editor keeps its key, so that it stays as it is unless its data differs.
        key = sheet.key if sheet and not sheet.touched else f"{name}-{secrets.token_hex(4)}"
        sheet = sheets[name] = _Sheet(key, view(draft), draft)
    st.data_editor(
        sheet.table.frame,
        key=sheet.key,
        column_config=dict(sheet.table.columns),
        num_rows="dynamic" if sheet.table.can_add_rows else "fixed",
        hide_index=True,
        height=_HEIGHT_PX,
        row_height=ROW_PX,
        placeholder="",
        on_change=_collect,
        args=(sheet,),
    )
    return sheet.edits


def collect_edits() -> None:
    """Apply what the editors report. Their callbacks do too, but a newer run can cut those off."""
    for sheet in list(_sheets().values()):
        _collect(sheet)


def redraw_sheets() -> None:
    """Have every editor show the draft as it now is."""
    _sheets().clear()


def _sheets() -> dict[str, _Sheet]:
    sheets: dict[str, _Sheet] = st.session_state.setdefault("sheets", {})
    return sheets


def _collect(sheet: _Sheet) -> None:
    if (reported := st.session_state.get(sheet.key)) is None:
        return
    edits = Edits(
        {row: dict(cells) for row, cells in reported["edited_rows"].items()},
        copy.deepcopy(reported["added_rows"]),
        frozenset(reported["deleted_rows"]),
    )
    with state.session() as session:
        if edits != sheet.edits:
            result = sheet.table.apply(edits)
            in_step = session.version.draft == sheet.result
            session.edit(lambda draft: merge(sheet.result, result, into=draft))
            sheet.edits, sheet.touched = edits, True
            sheet.result = session.version.draft if in_step else result
