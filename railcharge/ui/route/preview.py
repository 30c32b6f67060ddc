"""What the edits lead to: their faults, or the answer, the map and each train's range."""

import pandas as pd
import streamlit as st

from railcharge.charts.route_map import route_map
from railcharge.editing.draft import describe
from railcharge.editing.effects import doubts_of
from railcharge.editing.period import lacks_its_period, without_timetables
from railcharge.editing.ranges import ranges
from railcharge.files.summary import certainty, headline
from railcharge.model.scenario import Scenario
from railcharge.model.traction import has_traction
from railcharge.results.in_units import table_in_units
from railcharge.ui import state
from railcharge.ui.charts import chart_width_px, show_chart
from railcharge.ui.current import current_plan
from railcharge.ui.route.faults import show_faults
from railcharge.ui.shell import is_dark
from railcharge.ui.tab import this_tab
from railcharge.ui.tables import show_frame
from railcharge.ui.text import plain
from railcharge.workspace.document import Document
from railcharge.workspace.plans import Solved
from railcharge.workspace.workspace import Workspace

_OF_TRACTION = (
    " With locomotives, it is for the train's first choice that has no engine, if there is one."
)


def show_preview() -> None:
    document = state.document()
    with st.container():
        show_unfinished(document)
        _show_doubts(document)
    with st.container():
        solved = current_plan()
    with st.container():
        if solved:
            _show_answer(solved)
    scenario, plan = (solved.scenario, solved.plan) if solved else (document.scenario, None)
    show_chart(
        route_map(scenario, plan, dark=is_dark(), width_px=chart_width_px("route map")), "route map"
    )
    _show_ranges(document.scenario)


def show_unfinished(document: Document) -> None:
    if document.unfinished:
        show_faults(
            "**Your edits are kept, but not in use yet.** "
            "The answer and the map show the last valid version until you fix this:",
            (describe(fault, document.draft) for fault in document.version.faults),
        )
        with st.container(horizontal=True):
            back = "Go back to the last valid version"
            state.button(back, Workspace.discard_unfinished, latest=True)
            if lacks_its_period(document.draft):
                state.button("Plan without the timetables", _drop_timetables, latest=True)


def _drop_timetables(space: Workspace, seen: Document) -> Document:
    return space.apply(seen, without_timetables, "trains")


def _show_doubts(document: Document) -> None:
    memos = this_tab().memos
    scenario, doubts = memos.get("doubts", (None, []))
    if scenario is not document.scenario:
        memos["doubts"] = document.scenario, (doubts := doubts_of(document.scenario))
    if doubts:
        show_faults("**Worth a look.** These are in use as they stand:", doubts, st.warning)


def _show_answer(solved: Solved) -> None:
    plan = solved.plan
    answer = f"**{plain(headline(solved.scenario, plan))}**"
    if plan.found:
        sureness = certainty(plan, solved.scenario.settings.cost_unit)
        st.success(f"{answer} {plain(sureness)} This is {plain(solved.name)}.")
    else:
        why = plan.messages_in(solved.scenario.units)[0] if plan.messages else certainty(plan)
        st.warning(f"{answer} {plain(why)} The Plan page shows what would help.")


def _show_ranges(scenario: Scenario) -> None:
    if not (found := ranges(scenario)):
        return
    st.subheader("Range against the longest gap", anchor=False)
    rows = [
        {
            "Train": each.train,
            "Crosses it": "Yes" if round(each.share_needed, 9) <= 1 else "No",
            "Charge needed (%)": 100 * each.share_needed,
            "Longest gap": f"{each.start} – {each.end}",
            "Gap (km)": each.gap_km,
            "Range (km)": each.range_km,
            "Needs (kWh)": each.gap_kwh,
            "Carries (kWh)": each.carries_kwh,
        }
        for each in sorted(found, key=lambda each: -round(each.share_needed, 9))
    ]
    frame = table_in_units(scenario, pd.DataFrame(rows).dropna(axis="columns", how="all"))
    show_frame(frame.round().astype(dict.fromkeys(frame.select_dtypes("number"), "Int64")))
    st.caption(
        "The gap between sites that takes the most energy, for a train that sets out full, "
        "with every allowed site built." + _OF_TRACTION * has_traction(scenario)
    )
