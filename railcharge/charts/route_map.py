"""The route map: geographic where there are coordinates, and a line diagram where not."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import plotly.graph_objects as go

from railcharge.charts import palette
from railcharge.charts.labels import fit_labels, label
from railcharge.charts.outlines.countries import Points, outlines_within
from railcharge.charts.palette import WIDTH_PX, escape
from railcharge.charts.positions import Point, Positions, positions
from railcharge.charts.sites import Category, site_categories, site_facts
from railcharge.model.plan import Plan, Shortfall
from railcharge.model.routes import Network, track_km
from railcharge.model.scenario import Scenario

_HEIGHT_PX = 400
_ROW_PX = 64
_BORDER_PX = np.array([60, 30])
_CROWD = 120


@dataclass(frozen=True)
class _View:
    """What the plot shows, in the units of the positions."""

    low: Points
    high: Points
    height_px: int

    def pixels(self, point: Point) -> Point:
        x, y = (point - self.low) / (self.high - self.low) * (WIDTH_PX, self.height_px)
        return x, y


def route_map(
    scenario: Scenario,
    plan: Plan | None = None,
    *,
    categories: Mapping[str, Category] | None = None,
    tiles: bool = False,
    dark: bool = False,
) -> go.Figure:
    """The track, the sites, and any stretches that cannot be crossed.

    ``categories`` overrides how the stations it names are marked. ``tiles`` has the browser fetch
    a street map from the internet, in a light or a ``dark`` style.
    """
    where = positions(scenario)
    view = _view(where)
    kinds = site_categories(scenario, plan) | dict(categories or {})
    shortfalls = plan.shortfalls if plan else []
    traces = [
        _paths(where, track_km(scenario), line={"color": palette.TRACK, "width": 2.5}),
        *_stretches(scenario, where, shortfalls),
        *_markers(where, kinds, site_facts(scenario, plan)),
    ]
    figure = palette.new_figure(view.height_px + 40 + 40 * where.in_km)
    if tiles and where.geographic:
        return _over_tiles(figure, traces, view, dark)
    if where.geographic:
        figure.add_scatter(**_land(view))
        figure.update_yaxes(scaleanchor="x", scaleratio=_stretch(view.low, view.high))
    for trace in (*traces, *_names(scenario, where, view, kinds, shortfalls)):
        figure.add_scatter(**trace)
    figure.update_xaxes(range=[view.low[0], view.high[0]], visible=where.in_km, showgrid=False)
    figure.update_xaxes(title_text="Position (km)", ticks="outside", tickcolor=palette.TRACK)
    figure.update_yaxes(range=[view.low[1], view.high[1]], visible=False)
    return figure.update_layout(showlegend=True, dragmode="pan")


def _stretch(low: Points, high: Points) -> float:
    """How much longer a degree of latitude is than a degree of longitude."""
    return 1 / max(0.1, math.cos(math.radians((low[1] + high[1]) / 2)))


def _view(where: Positions) -> _View:
    points = np.array(list(where.points.values()), dtype=float)
    low, high = points.min(axis=0), points.max(axis=0)
    rows = high[1] - low[1] + 1
    height_px = _HEIGHT_PX if where.geographic else int(min(1.3 * _HEIGHT_PX, _ROW_PX * rows + 30))
    size_px = np.array([WIDTH_PX, height_px])
    units_a_px = (high - low) / (size_px - 2 * _BORDER_PX)
    if where.geographic:
        shape = np.array([1, 1 / _stretch(low, high)])
        units_a_px = (units_a_px / shape).max() * shape
    half = np.where(units_a_px > 0, units_a_px * size_px / 2, 1.0)
    return _View((low + high) / 2 - half, (low + high) / 2 + half, height_px)


def _land(view: _View) -> dict[str, object]:
    # Well beyond the view, for wide screens and for panning.
    beyond = view.high - view.low
    x, y = outlines_within(view.low - beyond, view.high + beyond).T
    return {
        "x": x.astype("float32"),
        "y": y.astype("float32"),
        "name": "Land",
        "mode": "lines",
        "fill": "toself",
        "fillcolor": palette.WASH,
        "line": {"color": palette.GRID, "width": 1},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _at(where: Positions, names: Iterable[str | None]) -> dict[str, object]:
    """A trace's x and y. ``None`` lifts the pen."""
    points = [(None, None) if name is None else where.points[name] for name in names]
    return {"x": [x for x, _ in points], "y": [y for _, y in points]}


def _paths(where: Positions, paths: Iterable[Sequence[str]], **style: object) -> dict[str, object]:
    pen = _at(where, (name for path in paths for name in (*path, None)))
    return (
        pen | {"name": "Track", "mode": "lines", "hoverinfo": "skip", "showlegend": False} | style
    )


def _stretches(
    scenario: Scenario, where: Positions, shortfalls: Sequence[Shortfall]
) -> list[dict[str, object]]:
    """Each stretch that cannot be crossed, with a mark halfway that gives the shortfall."""
    if not shortfalls:
        return []
    network = Network(scenario)
    routes = {train.name: network.route(train) for train in scenario.trains}
    on_path = defaultdict(list)
    for short in shortfalls:
        path = tuple(routes[short.train][short.start_stop : short.end_stop + 1])
        on_path[min(path, path[::-1])].append(short)
    middles = [
        np.mean([where.points[path[(len(path) - step) // 2]] for step in (0, 1)], axis=0)
        for path in on_path
    ]
    line = {"color": palette.TROUBLE, "width": 6}
    marks: dict[str, object] = {
        "x": [x for x, _ in middles],
        "y": [y for _, y in middles],
        "name": "Shortfall",
        "mode": "markers",
        "marker": {"color": palette.TROUBLE, "symbol": "triangle-up", "size": 16},
        "hovertext": ["<br>".join(map(_shortfall_text, each[:12])) for each in on_path.values()],
        "hoverinfo": "text",
    }
    return [_paths(where, on_path, name="Cannot be crossed", line=line, showlegend=True), marks]


def _shortfall_text(short: Shortfall) -> str:
    stretch = f"{short.train}, {short.start} to {short.end}"
    return f"{escape(stretch)}: {short.short_kwh:,.0f} kWh short"


def _markers(
    where: Positions, kinds: Mapping[str, Category], facts: Mapping[str, list[str]]
) -> list[dict[str, object]]:
    scale = 0.65 if len(facts) > _CROWD else 1.0
    members = defaultdict(list)
    for name in facts:
        members[kinds[name]].append(name)
    return [
        _at(where, names)
        | {
            "name": escape(kind.legend),
            "mode": "markers",
            "marker": {"color": kind.colour, "symbol": kind.symbol, "size": kind.size_px * scale},
            "hovertext": [
                "<br>".join([f"<b>{escape(name)}</b>", escape(kind.legend), *facts[name]])
                for name in names
            ],
            "hoverinfo": "text",
            "legendrank": 100 - kind.size_px,
        }
        for kind, names in sorted(members.items(), key=lambda member: member[0].size_px)
    ]


def _names(
    scenario: Scenario,
    where: Positions,
    view: _View,
    kinds: Mapping[str, Category],
    shortfalls: Sequence[Shortfall],
) -> list[dict[str, object]]:
    """The names that fit, most telling first. The legend can turn on the others."""
    troubled = {name for short in shortfalls for name in (short.start, short.end)}
    links = Counter(chain.from_iterable(track_km(scenario)))
    order = sorted(
        where.points,
        key=lambda name: (name not in troubled, links[name] != 1, -kinds[name].size_px, name),
    )
    pixels = {name: view.pixels(where.points[name]) for name in order}
    sides = fit_labels({name: (name, *pixels[name]) for name in order}, WIDTH_PX, pixels.values())

    def text(names: Sequence[str], **style: object) -> dict[str, object]:
        # The unseen marker keeps the text clear of the real one.
        marker = {"size": 11, "color": palette.CLEAR}
        labels = {"text": list(map(label, names)), "mode": "markers+text", "hoverinfo": "skip"}
        return _at(where, names) | labels | {"marker": marker} | style

    traces = [text(list(sides), name="Names", textposition=list(sides.values()), showlegend=False)]
    if rest := [name for name in order if name not in sides]:
        more = f"{len(rest):,} more names (click, then zoom in)"
        traces.append(text(rest, name=more, textposition="top center", visible="legendonly"))
    return traces


def _over_tiles(
    figure: go.Figure, traces: Iterable[dict[str, object]], view: _View, dark: bool
) -> go.Figure:
    for trace in traces:
        figure.add_scattermap(lon=trace.pop("x"), lat=trace.pop("y"), **trace)
    figure.update_traces(marker_symbol="circle")  # Tile maps colour no other symbol.
    lon, lat = (view.low + view.high) / 2
    # At zoom 0 the world is 512 pixels wide.
    zoom = math.log2(360 / (view.high[0] - view.low[0]) * WIDTH_PX / 512)
    style = "carto-darkmatter" if dark else "carto-positron"
    return figure.update_layout(
        map={"style": style, "center": {"lon": lon, "lat": lat}, "zoom": zoom}
    )
