"""What if trains run late?"""

from functools import partial

import streamlit as st

from railcharge.charts.what_if import lateness_figure
from railcharge.files.cells import parse_cell
from railcharge.model.faults import InputError
from railcharge.model.fields import Column
from railcharge.operations.lateness import LATE_HOURS, late_trains
from railcharge.results.period import lateness_sentence, lateness_table, why_later_loses_less
from railcharge.ui import state
from railcharge.ui.background import result_of
from railcharge.ui.charts import show_chart
from railcharge.ui.controls import choice
from railcharge.ui.current import is_being_improved
from railcharge.ui.results import answer, lead_to, plan_to_analyse, show_table
from railcharge.ui.text import plain

_MINUTES = Column("late_minutes", "Late on average by (minutes)", kind="number")
_MOST_MINUTES = 720


def show_late_trains() -> None:
    if state.scenario().settings.period_hours is None:
        answer("Trains can hold each other up only in a timetable that repeats.")
        lead_to("route", "Give a period and departures on Route")
        return
    if not (solved := plan_to_analyse()) or not solved.plan.period_hours:
        return
    if not solved.final and is_being_improved():
        st.info("Late trains are tried once this search ends, or once you cancel it.")
        return
    headline = st.container()
    if (late_hours := _ask_late_hours()) is None:
        return
    tried = tuple(sorted({*LATE_HOURS, late_hours}))
    with headline:
        call = partial(late_trains, solved.scenario, solved.plan, means_hours=tried)
        if not (results := result_of("late trains", call)):
            return
        found = results[tried.index(late_hours)]
        answer(lateness_sentence(found, solved.plan))
    if round(found.total_added_hours, 2):
        show_chart(lateness_figure(found), "lateness")
    if why := why_later_loses_less(results):
        st.info(why)
    show_table(lateness_table(results, solved.plan), "late-trains")
    st.caption(
        f"The period is played {found.periods:,} times in a row. Each run leaves late by a seeded "
        "draw, mostly a little and now and then a lot, and keeps its planned services. None "
        "starts before its planned time, and chargers and spares go to whoever came first. One "
        "period in twenty is worse than the bad one. A late train makes up time where it was "
        "planned to queue."
        + " It waits its turn for a loop too." * any(s.loops for s in solved.scenario.stations)
        + " Its engines could make up for a charge that it skipped, which is not counted."
        * any(run.stops.engine_kwh.any() for run in solved.plan.trains)
    )


def _ask_late_hours() -> float | None:
    def draw(text: str, key: str) -> None:
        st.text_input(_MINUTES.label, text, key=key, width=240)

    typed = choice(_MINUTES.name, "30", draw)
    try:
        minutes = parse_cell(typed, _MINUTES)
    except InputError:
        minutes = None
    if isinstance(minutes, int | float) and 1 <= minutes <= _MOST_MINUTES:
        return minutes / 60
    st.error(plain(f"“{typed}” will not do: type a number of minutes, from 1 to {_MOST_MINUTES}."))
    return None
