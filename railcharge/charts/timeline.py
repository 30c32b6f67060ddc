"""The Gantt chart above the SOC timeline, on one time axis."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

import plotly.graph_objects as go

from railcharge.charts import palette
from railcharge.charts.labels import text_width_px
from railcharge.charts.schedules.gantt import gantt_traces
from railcharge.charts.schedules.lanes import (
    Lane,
    Shown,
    headings,
    place_names,
    row_titles,
    stack_lanes,
    station_marks,
)
from railcharge.charts.schedules.soc import soc_traces, soc_y
from railcharge.charts.time_axis import time_axis
from railcharge.model.plan import TrainPlan
from railcharge.model.stops import Stops
from railcharge.model.trips import Trip
from railcharge.operations.working import Working, WorkingRun

_GANTT_LANE_PX = 26
_SOC_LANE_PX = 52
_BETWEEN_PX = 24
_LEGEND_PX, _LEGEND_ROW_PX = 640, 22
# Narrower than this, the axes lose their titles.
_NARROW_PX = 560
_LETTER_PX, _CLEAR_OF_TITLE_PX = 7, 8
# Room for the names of the first and last stations.
_END_ROOM = 0.06


def runs_timeline(
    working: Working,
    runs: Sequence[WorkingRun],
    hours: tuple[float, float] | None = None,
    width_px: int = palette.WIDTH_PX,
) -> go.Figure:
    """A row for each consist of the ``runs``, over ``hours`` (or all)."""
    first, last = hours or hours_spanned([run.planned for run in runs])
    room = _END_ROOM * (last - first) or 1.0
    window, times = (first - room, last + room), working.times
    narrow = width_px < _NARROW_PX
    titles_px = math.ceil(text_width_px("Consist 20"))
    margin = {
        "l": titles_px + (4 if narrow else 32),
        "r": 36,
        "t": 42 + _LEGEND_ROW_PX * math.ceil(_LEGEND_PX / (width_px - 40)),
        "b": 48,
    }
    across_px = width_px - margin["l"] - margin["r"]

    wires = working.problem.wire_rows(working.plan.wires)
    shown = [
        Shown(
            *_within(window, run.trip.under(wires), replace(run.planned, name=run.label)),
            place_names(run.planned, window, across_px),
        )
        for run in runs
    ]
    gantt = stack_lanes(shown, _GANTT_LANE_PX, times)
    soc = stack_lanes([each for each in shown if each.trip.has_battery], _SOC_LANE_PX, times)
    plot_px = _height_px(gantt) + _BETWEEN_PX + _height_px(soc)

    figure = palette.new_figure(int(plot_px) + margin["t"] + margin["b"])
    figure.add_traces([*station_marks(gantt), *gantt_traces(gantt)])
    figure.add_traces(
        [trace | {"yaxis": "y2"} for trace in (*station_marks(soc), *soc_traces(soc))]
    )
    # Unseen, but an axis is drawn only if a trace uses it.
    figure.add_scatter(x=[], y=[], xaxis="x2", yaxis="y3", showlegend=False)
    axis = time_axis(times, window, across_px) | {"showgrid": False, "showline": True}
    levels = [(soc_y(lane, level), f"{level:.0%}") for lane in soc for level in (0, 1)]
    at_left = {"xref": "paper", "x": 0, "xanchor": "left", "showarrow": False}
    at_left["xshift"] = _CLEAR_OF_TITLE_PX - titles_px
    return figure.update_layout(
        margin=margin,
        annotations=[
            at_left | {"yref": rows, "y": y, "text": text}
            for rows, lanes in (("y", gantt), ("y2", soc))
            for y, text in headings(lanes, (titles_px + across_px) // _LETTER_PX)
        ],
        barmode="overlay",
        legend=palette.LEGEND_IN_CORNER,
        xaxis=axis | {"anchor": "y2", "title": "" if times.on_clock else "Time (hours)"},
        xaxis2=axis | {"anchor": "y", "side": "top", "matches": "x", "overlaying": "x"},
        yaxis=_rows(gantt, row_titles(gantt))
        | {"title": "" if narrow else "Activity", "domain": [1 - gantt[-1].bottom / plot_px, 1]},
        yaxis2=_rows(soc, row_titles(soc))
        | {"title": "" if narrow or not soc else "State of charge"}
        | {"domain": [0, _height_px(soc) / plot_px]},
        yaxis3=_rows(soc, levels) | {"overlaying": "y2", "side": "right", "tickfont_size": 10},
    )


def hours_spanned(trains: Sequence[TrainPlan]) -> tuple[float, float]:
    """From the first departure to the last arrival, and any turnaround after it."""
    return (
        min(train.stops[0].depart for train in trains),
        max(train.stops[-1].depart for train in trains),
    )


def _within(window: tuple[float, float], trip: Trip, train: TrainPlan) -> tuple[Trip, TrainPlan]:
    """The stops in view and one either side. A browser is slow over marks that it then hides."""
    start = max(0, bisect_left(train.stops, window[0], key=lambda stop: stop.depart) - 1)
    end = bisect_right(train.stops, window[1], key=lambda stop: stop.arrive) + 1
    stops = Stops.of(train.stops[start:end])
    return replace(trip, stops=trip.stops[start:end]), replace(train, stops=stops)


def _height_px(lanes: Sequence[Lane]) -> float:
    """Behind diesels alone there is no charge to draw, but the time axis hangs on its place."""
    return lanes[-1].bottom if lanes else 1


def _rows(lanes: Sequence[Lane], ticks: Sequence[tuple[float, str]]) -> dict[str, object]:
    return {
        "range": [_height_px(lanes), 0],
        "tickvals": [y for y, _ in ticks],
        "ticktext": [text for _, text in ticks],
        "anchor": "x",
        "showgrid": False,
        "fixedrange": True,
    }
