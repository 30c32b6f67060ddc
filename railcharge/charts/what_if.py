"""Charts for the what-if analyses. A point that can be opened is numbered by its place."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd
import plotly.graph_objects as go

from railcharge.analysis.frontier import Corner
from railcharge.analysis.resilience import Margin
from railcharge.analysis.sensitivity import INPUTS, SweepPoint, plan_changes
from railcharge.charts import palette
from railcharge.charts.labels import label
from railcharge.charts.maps.sites import Category
from railcharge.charts.palette import escape, new_figure
from railcharge.charts.route_map import route_map
from railcharge.charts.traces import numbered
from railcharge.model.facilities import standing
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario
from railcharge.model.units import METRIC, Units
from railcharge.operations.lateness import Lateness

_KEPT = Category("Built in both", palette.BUILT)
_GAINED = Category("Gained", palette.CHARGE, "triangle-up", 17)
_LOST = Category("Lost", palette.TROUBLE, "triangle-down", 17)
_ROW_PX, _BAR_PX = 26, 14
_LEAST_AXIS_HOURS = 1.0
_FEW_CORNERS = 50


def trade_off(
    corners: Sequence[Corner],
    cost_unit: str,
    cost_weight: float,
    best: Corner | None,
    delay_title: str,
    for_money: Plan | None = None,
) -> go.Figure:
    """There is no ``best`` while corners are missing, and then none says where it wins."""
    unit, figure = escape(cost_unit), new_figure(340)
    figure.add_scatter(
        x=[corner.setup_cost for corner in corners],
        y=[corner.delay_hours for corner in corners],
        customdata=numbered(range(len(corners))),
        name="Best at some weights",
        mode="lines+markers",
        line={"color": palette.TRACK, "dash": "dot"},
        marker={"color": palette.BUILT, "size": 11 if len(corners) <= _FEW_CORNERS else 6},
        hovertext=[
            f"<b>{len(c.stations)} stations{' and wire' if c.wires else ''}</b><br>"
            f"{c.setup_cost:,.2f} {unit}, "
            f"{c.delay_hours:,.2f} h"
            + (f"<br>Best at delay weight {c.span(cost_weight)}" if best else "")
            for c in corners
        ],
        hoverinfo="text",
    )
    marked = for_money or best
    figure.add_scatter(
        x=[marked.setup_cost] if marked else [],
        y=[marked.delay_hours] if marked else [],
        name="Best for money" if for_money else "Best at your weights",
        mode="markers",
        marker={"color": palette.TROUBLE, "size": 22, "symbol": "circle-open", "line_width": 2},
        hoverinfo="skip",
    )
    figure.update_traces(cliponaxis=False)
    # Or a few seconds of delay would fill the axis.
    figure.update_yaxes(autorangeoptions_include=_LEAST_AXIS_HOURS if len(corners) == 1 else None)
    return figure.update_layout(xaxis_title=f"Setup cost ({unit})", yaxis_title=delay_title)


def sweep_figure(
    points: Sequence[SweepPoint],
    labels: Sequence[str],
    field: str,
    title: str,
    units: Units = METRIC,
) -> go.Figure:
    """One figure of the plan for each value. Marked are values with none, and where it changes."""
    values = [getattr(point.plan, field, None) for point in points]
    colour = palette.DELAY if field == "delay_hours" else palette.BUILT
    figure, swept = new_figure(280), units.words(INPUTS[points[0].name].title)
    # Under every bar, the unit would leave a phone no room for the numbers.
    unit = labels[0].partition(" ")[2]
    if unit and all(label.endswith(f" {unit}") for label in labels):
        labels, swept = [label.partition(" ")[0] for label in labels], f"{swept} ({unit})"
    figure.add_bar(
        x=[escape(label).replace(" ", "<br>", 1) for label in labels],
        y=values,
        marker_color=colour,
        name="",
        texttemplate="%{y:,.1f}",
    )
    figure.update_traces(
        customdata=numbered(range(len(points))), textposition="outside", cliponaxis=False
    )
    for before, after in plan_changes(points):
        figure.add_vline((before + after) / 2, line={"color": palette.NEUTRAL, "dash": "dot"})
    for place, (point, value) in enumerate(zip(points, values, strict=True)):
        if value is None:
            figure.add_annotation(
                x=place,
                y=0,
                text=point.verdict,
                textangle=-90,
                yanchor="bottom",
                showarrow=False,
                font_color=palette.TROUBLE,
            )
    figure.update_xaxes(title_text=escape(swept), autotickangles=[0, 90])
    figure.update_xaxes(type="category", range=[-0.5, len(points) - 0.5], showgrid=False)
    return figure.update_yaxes(title_text=escape(title), rangemode="tozero")


def margins_figure(margins: Sequence[Margin]) -> go.Figure:
    shown = sorted((m for m in margins if m.share < math.inf), key=lambda margin: margin.share)
    figure = new_figure(100 + _ROW_PX * len(shown))
    figure.add_bar(
        y=[escape(margin.train) for margin in shown],
        x=[margin.percent / 100 for margin in shown],
        customdata=numbered(map(margins.index, shown)),
        orientation="h",
        marker_color=palette.BUILT,
        texttemplate="%{x:+.1%}",
        textposition="outside",
        cliponaxis=False,
        hoverinfo="none",
    )
    figure.update_xaxes(title_text="More energy that the train can use", tickformat=".1~%")
    figure.update_yaxes(type="category", autorange="reversed", showgrid=False)
    return figure.update_layout(margin={"t": 8, "r": 60})


def power_figure(load: pd.DataFrame, grid_kw: float | None = None) -> go.Figure:
    """``load`` is from ``load_over_time``."""
    figure = new_figure(260)
    for name, power_mw, colour in (
        ("Drawn by trains", load["trains_drawn_mw"], palette.CHARGE),
        ("Drawn by swapped batteries", load["drawn_mw"] - load["trains_drawn_mw"], palette.SWAP),
    ):
        if power_mw.round(9).any():
            line = {"color": colour, "width": 0}
            figure.add_scatter(x=load["hour"], y=power_mw, name=name, stackgroup="drawn", line=line)
    line = {"color": palette.NEUTRAL, "dash": "dot"}
    figure.add_scatter(x=load["hour"], y=load["rated_mw"], name="At full rating", line=line)
    if grid_kw is not None:
        ends, line = load["hour"].iloc[[0, -1]], {"color": palette.TROUBLE, "dash": "dash"}
        figure.add_scatter(x=ends, y=[grid_kw / 1000] * 2, name="Grid limit", line=line)
    return _over_time(figure, "Power (MW)")


def in_use_figure(load: pd.DataFrame, chargers: int | None, spares: int | None) -> go.Figure:
    figure = new_figure(220)
    ends = [load["hour"].min(), load["hour"].max()]
    for name, in_use, limit, colour in (
        ("chargers", "Chargers on trains", chargers, palette.CHARGE),
        ("spares", "Spares in use", spares, palette.SWAP),
    ):
        if limit or load[name].any():
            figure.add_scatter(x=load["hour"], y=load[name], name=in_use, line_color=colour)
        if limit:
            line = {"color": colour, "dash": "dash", "width": 1}
            figure.add_scatter(x=ends, y=[limit] * 2, name=f"{name.capitalize()} there", line=line)
    most = max(chargers or 0, spares or 0, load["chargers"].max(), load["spares"].max())
    return _over_time(figure, "Batteries").update_yaxes(dtick=max(1, math.ceil(most / 4)))


def _over_time(figure: go.Figure, title: str) -> go.Figure:
    figure.update_traces(mode="lines")
    figure.update_xaxes(title_text="Time (hours)", hoverformat=".2f")
    figure.update_yaxes(title_text=title, rangemode="tozero", hoverformat=".3~f", automargin=False)
    return figure.update_layout(
        hovermode="x unified", margin_l=56, legend_traceorder="normal", showlegend=True
    )


def comparison_map(
    scenario: Scenario, base: Plan, other: Plan, width_px: int = palette.WIDTH_PX
) -> go.Figure:
    """On one scenario's route, the stations and wire that ``other`` gains and loses."""
    categories = dict.fromkeys(standing(base), _LOST)
    categories |= {name: _KEPT if name in categories else _GAINED for name in standing(other)}
    return route_map(scenario, other, categories=categories, width_px=width_px)


def train_delays(plans: Mapping[str, Plan]) -> go.Figure:
    rows = len({train.name for plan in plans.values() for train in plan.trains})
    figure = new_figure(80 + 20 * len(plans) + rows * max(_ROW_PX, _BAR_PX * len(plans)))
    for number, (name, plan) in enumerate(plans.items()):
        delays: dict[str, list[float]] = {}
        for train in plan.trains:
            delays.setdefault(train.name, []).append(train.delay_hours)
        trains = list(map(escape, delays))
        figure.add_bar(
            y=trains,
            x=[sum(runs) / len(runs) for runs in delays.values()],
            orientation="h",
            name=escape(name),
            customdata=numbered([number] * len(trains)),
        )
    figure.update_yaxes(type="category", autorange="reversed", showgrid=False)
    figure.update_xaxes(title_text="Delay a run (h)", hoverformat=".2f", rangemode="nonnegative")
    return figure.update_layout(legend=palette.LEGEND_IN_CORNER, margin_t=16 + 20 * len(plans))


def lateness_figure(found: Lateness) -> go.Figure:
    stations = sorted(found.added_hours, key=found.added_hours.__getitem__)[-20:]
    figure = palette.new_figure(120 + 24 * len(stations))
    figure.add_bar(
        x=[found.added_hours[station] for station in stations],
        y=list(range(len(stations))),
        orientation="h",
        marker_color=palette.DELAY,
        hovertemplate="%{x:,.2f} h<extra></extra>",
    )
    names = [label(station) for station in stations]
    figure.update_yaxes(tickvals=list(range(len(stations))), ticktext=names, showgrid=False)
    return figure.update_xaxes(title_text="Delay added in a period (h)", rangemode="nonnegative")
