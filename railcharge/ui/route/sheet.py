"""An editable table that loses no keystroke.

``st.data_editor`` starts afresh whenever its data changes, which would swallow whatever is typed
while the page runs. So its data stands still while the planner works in it: the browser reports
all the edits made so far, and each time they are applied anew to the draft that it started from.
Only a change from elsewhere, such as Undo, gives the editor new data.
"""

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

_SHEET = "sheet"
_ROW_PX = 32
_HEIGHT_PX = 9 * _ROW_PX + 5
# Every key in an open cell starts a timer of the grid's. In a busy browser the last character's
# timer fires after Enter, and closes the cell without its value. Characters need no timer.
_KEEP_QUICK_TYPING = """<script>
window.railchargeKeys ??= event => {
  if (event.key?.length === 1 && event.target.closest(".gdg-clip-region")) event.stopPropagation()
}
document.addEventListener("keydown", window.railchargeKeys, true)
</script>"""


@dataclass(frozen=True)
class Table:
    """A draft's table as the editor shows it, and the draft that edits to it give."""

    frame: pd.DataFrame
    columns: Mapping[str, Any]
    apply: Callable[[Edits], Draft]
    can_add_rows: bool = True


@dataclass
class Sheet:
    """The editor on show. ``result`` is the draft that its data and its edits make together."""

    name: str
    table: Table
    result: Draft
    edits: Edits = field(default_factory=Edits)
    # Random, so that a browser that outlives the server cannot replay old edits on new data.
    token: str = field(default_factory=lambda: secrets.token_hex(4))

    @property
    def key(self) -> str:
        return f"{self.name}-{self.token}"


def show_sheet(name: str, view: Callable[[Draft], Table]) -> Sheet:
    """Draw ``view`` of the open draft. A page has one sheet at a time."""
    with state.session() as session:
        draft = session.version.draft
    sheet: Sheet | None = st.session_state.get(_SHEET)
    # Streamlit forgets an editor's edits when a run leaves it out, as another page's does.
    forgotten = sheet and sheet.edits != Edits() and sheet.key not in st.session_state
    if sheet is None or forgotten or (sheet.name, sheet.result) != (name, draft):
        sheet = st.session_state[_SHEET] = Sheet(name, view(draft), draft)
    st.data_editor(
        sheet.table.frame,
        key=sheet.key,
        column_config=dict(sheet.table.columns),
        num_rows="dynamic" if sheet.table.can_add_rows else "fixed",
        hide_index=True,
        height=_HEIGHT_PX,
        row_height=_ROW_PX,
        placeholder="",
        on_change=_collect,
        args=(sheet,),
    )
    return sheet


def mend_grids() -> None:
    st.html(_KEEP_QUICK_TYPING, unsafe_allow_javascript=True)


def collect_edits() -> None:
    """Apply what the editor reports. Its callback does too, but a newer run can cut that off."""
    if sheet := st.session_state.get(_SHEET):
        _collect(sheet)


def redraw_sheet() -> None:
    """Have the editor show the draft as it now is."""
    st.session_state.pop(_SHEET, None)


def _collect(sheet: Sheet) -> None:
    if (reported := st.session_state.get(sheet.key)) is None:
        return
    edits = Edits(
        {row: dict(cells) for row, cells in reported["edited_rows"].items()},
        tuple(map(dict, reported["added_rows"])),
        frozenset(reported["deleted_rows"]),
    )
    with state.session() as session:
        if edits != sheet.edits:
            result = sheet.table.apply(edits)
            in_step = session.version.draft == sheet.result
            session.edit(lambda draft: merge(sheet.result, result, into=draft))
            sheet.edits = edits
            sheet.result = session.version.draft if in_step else result
