"""The train graph, with its corridor and its day."""

import math

import streamlit as st

from railcharge.charts.train_graph.figure import HEIGHT_PX, graph_hours, train_graph
from railcharge.model.timetable import DAY_HOURS
from railcharge.operations.corridors import Corridor
from railcharge.operations.working import Working
from railcharge.results.sheets import GRAPH, graph_lead
from railcharge.ui.charts import chart_width_px, show_chart
from railcharge.ui.choosing import one_of
from railcharge.ui.shell import is_dark

_MOST_DAYS = 60
# Names lie along the lines, so the graph must know its true width on a large screen too.
_WIDEST_PX = 4000


def show_train_graph(working: Working, corridors: list[Corridor], likely_px: int) -> None:
    if not corridors:
        return
    st.subheader(GRAPH, anchor=False)
    # The chart comes before its controls, so that it starts on the first screen.
    chart = st.container(gap="xsmall")
    with st.container(horizontal=True):
        by_title, corridor = {each.title: each for each in corridors}, corridors[0]
        if len(corridors) > 1:
            corridor = by_title[one_of("Corridor", {title: title for title in by_title})]
        hours = _pick_hours(working, graph_hours(working, corridor))
    with chart:
        size_px = chart_width_px("period", likely_px, _WIDEST_PX), HEIGHT_PX
        show_chart(train_graph(working, corridor, hours, size_px, is_dark()), "period")
        st.caption(graph_lead(working))


def _pick_hours(working: Working, whole: tuple[float, float]) -> tuple[float, float]:
    times, (first, last) = working.times, whole
    days = range(math.floor(first / DAY_HOURS), math.ceil(last / DAY_HOURS))
    if not times.on_clock or last - first <= DAY_HOURS or len(days) > _MOST_DAYS:
        return whole
    spans = {"The whole period" if times.period_hours else "All days": whole}
    for day in days:
        start = day * DAY_HOURS
        name = times.text(start).removesuffix(" 00:00") if times.names_days else f"Day {day + 1}"
        spans[name] = start, start + DAY_HOURS
    return spans[one_of("Showing", {name: name for name in spans}, width=200)]
