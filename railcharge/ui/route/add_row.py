"""Adding a row without scrolling to the end of a long table."""

from functools import partial

import streamlit as st

from railcharge.editing.draft import editor_text, shown_columns
from railcharge.editing.tables import Edits, edit_table
from railcharge.model.tables import Table
from railcharge.ui import state
from railcharge.ui.route.once import act_once, ticket

_FIELDS_ASKED = 3


def add_row_popover(table: Table, fields: list[str]) -> None:
    """It asks for the first few of ``fields``, and any other that a row cannot do without."""
    key = ticket(f"add {table.name}")
    needed = {"cost", *(name for name, column in table.columns.items() if column.required)}
    if table.name == "locomotives":
        needed |= {"engine_kw", "battery_kwh"}
    asked = [name for at, name in enumerate(fields) if at < _FIELDS_ASKED or name in needed]
    with (
        st.popover(f"Add a {table.noun}", icon=":material/add:"),
        st.form(key, border=False),
    ):
        cells = {
            column.name: st.text_input(
                column.title,
                placeholder=editor_text({}, column),
                help=column.help,
                key=f"{key} {column.name}",
            )
            for column in map(shown_columns(state.document().draft, table.name).__getitem__, asked)
        }
        if st.form_submit_button("Add", type="primary") and any(cells.values()):
            command = partial(edit_table, table=table.name, edits=Edits(added=[cells]))
            act_once(key, lambda space, seen: space.apply(seen, command, table.name))
            st.rerun()
