"""The row of actions above the editors."""

import re
from functools import partial

import streamlit as st

from railcharge.files.examples import EXAMPLES, load_example
from railcharge.files.write import scenario_file
from railcharge.model.faults import InputError
from railcharge.ui import state
from railcharge.ui.route.dialogs import close_dialog, forget_dialog, open_dialog, opened_dialog
from railcharge.ui.route.new_route import new_route_dialog
from railcharge.ui.route.upload import upload_dialog
from railcharge.ui.session import Session
from railcharge.ui.text import plain


def show_toolbar() -> None:
    with state.session() as session:
        history = session.document.history
    with st.container(horizontal=True):
        for label, icon in (("New route", ":material/add:"), ("Upload", ":material/upload:")):
            st.button(label, icon=icon, on_click=open_dialog, args=(label,))
        if example := st.menu_button("Examples", list(EXAMPLES)):
            state.open_new(load_example(example))
            st.rerun()
        if action := st.menu_button("This scenario", ["Rename", "Duplicate", "Delete"]):
            _choose(action)
        _downloads()
        st.space("stretch")
        for label, step, steps in (
            ("Undo", Session.undo, history.past),
            ("Redo", Session.redo, history.future),
        ):
            icon = f":material/{label.lower()}:"
            st.button(label, icon=icon, disabled=not steps, on_click=state.act, args=(step,))
    if name := opened_dialog():
        {
            "New route": new_route_dialog,
            "Upload": upload_dialog,
            "Rename": _rename,
            "Delete": _delete,
        }[name]()


def _choose(action: str) -> None:
    if action == "Duplicate":
        state.act(Session.duplicate)
        st.rerun()
    open_dialog(action)


def _downloads() -> None:
    scenario = state.scenario()
    stem = "-".join(re.findall(r"\w+", scenario.name))[:60] or "scenario"
    with st.popover("Download"):
        if state.has_unfinished_edits():
            st.caption("These hold the last valid version, without your unfinished edits.")
        for label, suffix in (("Excel workbook", ".xlsx"), ("Scenario file", ".json")):
            data = partial(scenario_file, scenario, suffix)
            st.download_button(
                f"{label} ({suffix})", data, stem + suffix, on_click="ignore", width="stretch"
            )


@st.dialog("Rename this scenario", on_dismiss=forget_dialog)
def _rename() -> None:
    with st.form("rename", border=False):
        name = st.text_input("Name", state.scenario().name)
        if not st.form_submit_button("Rename", type="primary"):
            return
    try:
        state.act(lambda session: session.rename(name))
    except InputError as error:
        st.error(plain(str(error)))
    else:
        close_dialog()


@st.dialog("Delete this scenario?", on_dismiss=forget_dialog)
def _delete() -> None:
    st.write(f"“{plain(state.scenario().name)}” will be deleted. This cannot be undone.")
    with st.container(horizontal=True):
        if st.button("Delete", type="primary"):
            state.act(Session.delete)
            close_dialog()
        if st.button("Keep it"):
            close_dialog()
