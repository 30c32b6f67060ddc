"""What the edits lead to: their faults, or the answer, the map and each train's range."""

import pandas as pd
import streamlit as st

from railcharge.charts.route_map import route_map
from railcharge.editing.draft import describe
from railcharge.editing.ranges import ranges
from railcharge.files.summary import certainty, headline
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario
from railcharge.solvers.options import Options
from railcharge.ui import state
from railcharge.ui.plan.current import plan_of
from railcharge.ui.route.faults import show_faults
from railcharge.ui.session import Session
from railcharge.ui.shell import is_dark, show_chart
from railcharge.ui.text import plain

# A glance while editing should not hold a core for long. The Plan page takes its time.
_GLANCE = Options(time_limit=5.0)


def show_preview() -> None:
    scenario = state.scenario()
    with st.container():
        _show_unfinished()
    with st.container():
        plan = _show_answer(scenario)
    show_chart(route_map(scenario, plan, dark=is_dark()), "route map")
    _show_ranges(scenario)


def _show_unfinished() -> None:
    with state.session() as session:
        version = session.version
    if version.faults:
        show_faults(
            "**Your edits are kept, but not in use yet.** "
            "The answer and the map show the last valid version until you fix this:",
            (describe(fault, version.draft) for fault in version.faults),
        )
        st.button(
            "Go back to the last valid version",
            on_click=state.act,
            args=(Session.discard_unfinished,),
        )


def _show_answer(scenario: Scenario) -> Plan | None:
    first: list[Plan] = []
    line = st.container()
    plan = plan_of("route preview", scenario, _GLANCE, on_first_plan=first.append)
    plan = plan or next(iter(first), None)
    if plan:
        answer = f"**{plain(headline(scenario, plan))}**"
        if plan.found:
            line.success(f"{answer} {plain(certainty(plan))}")
        else:
            why = plan.messages[0] if plan.messages else certainty(plan)
            line.warning(f"{answer} {plain(why)} The Plan page shows what would help.")
    return plan


def _show_ranges(scenario: Scenario) -> None:
    st.subheader("Range against the longest gap", anchor=False)
    rows = [
        {
            "Train": each.train,
            "Crosses it": "Yes" if round(each.share_needed, 9) <= 1 else "No",
            "Charge needed": 100 * each.share_needed,
            "Longest gap": f"{each.start} – {each.end}",
            "Gap (km)": each.gap_km,
            "Range (km)": each.range_km,
            "Needs (kWh)": each.gap_kwh,
            "Carries (kWh)": each.carries_kwh,
        }
        for each in sorted(ranges(scenario), key=lambda each: -round(each.share_needed, 9))
    ]
    frame = pd.DataFrame(rows).dropna(axis="columns", how="all")
    whole = st.column_config.NumberColumn(format="%,.0f")
    columns = dict.fromkeys(map(str, frame.select_dtypes("number")), whole) | {
        "Charge needed": st.column_config.ProgressColumn(
            format="%.0f%%", max_value=100, width=130, color="gray"
        ),
        # Set, or they would keep the widths that suited the first scenario shown.
        "Train": st.column_config.TextColumn(width=160),
        "Longest gap": st.column_config.TextColumn(width=200),
    }
    st.dataframe(frame, column_config=columns, hide_index=True, placeholder="")
    st.caption(
        "The gap between sites that takes the most energy, for a train that sets out full, "
        "with every allowed site built."
    )
