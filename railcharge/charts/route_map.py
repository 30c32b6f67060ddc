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
from railcharge.charts.stretches import Stretch, stretches
from railcharge.charts.traces import Trace, strokes
from railcharge.model.plan import Plan
from railcharge.model.routes import track_km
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
    blocked = stretches(scenario, plan.shortfalls if plan else [])
    traces = [
        _paths(where, track_km(scenario), "Track", color=palette.TRACK, width=2.5),
        *_trouble(where, blocked),
        *_markers(where, kinds, site_facts(scenario, plan)),
    ]
    figure = palette.new_figure(view.height_px + 40 + 40 * where.in_km)
    if tiles and where.geographic:
        return _over_tiles(figure, traces, view, dark)
    if where.geographic:
        figure.add_scatter(**_land(view))
        figure.update_yaxes(scaleanchor="x", scaleratio=_stretch(view.low, view.high))
    for trace in (*traces, *_labels(scenario, where, view, kinds, blocked)):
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


def _land(view: _View) -> Trace:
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


def _xy(points: Sequence[Point]) -> Trace:
    return {"x": [x for x, _ in points], "y": [y for _, y in points]}


def _paths(where: Positions, paths: Iterable[Sequence[str]], name: str, **line: object) -> Trace:
    return strokes(name, [[where.points[each] for each in path] for path in paths], **line)


def _trouble(where: Positions, blocked: Sequence[Stretch]) -> list[Trace]:
    if not blocked:
        return []
    line = {"color": palette.TROUBLE, "width": 5}
    paths = [stretch.path for stretch in blocked]
    marks = _xy([stretch.middle(where) for stretch in blocked]) | {
        "name": "Shortfall",
        "mode": "markers",
        "marker": {"color": palette.TROUBLE, "symbol": "triangle-up", "size": 16},
        "hovertext": [stretch.hover for stretch in blocked],
        "hoverinfo": "text",
        "showlegend": False,
    }
    return [_paths(where, paths, "Cannot be crossed", **line) | {"showlegend": True}, marks]


def _markers(
    where: Positions, kinds: Mapping[str, Category], facts: Mapping[str, list[str]]
) -> list[Trace]:
    scale = 0.65 if len(facts) > _CROWD else 1.0
    members = defaultdict(list)
    for name in facts:
        members[kinds[name]].append(name)
    return [
        _xy([where.points[name] for name in names])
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


def _labels(
    scenario: Scenario,
    where: Positions,
    view: _View,
    kinds: Mapping[str, Category],
    blocked: Sequence[Stretch],
) -> list[Trace]:
    """The shortfalls and names that fit, most telling first. The legend can turn on the rest."""
    troubled = {stretch.path[end] for stretch in blocked for end in (0, -1)}
    links = Counter(chain.from_iterable(track_km(scenario)))
    order = sorted(
        (station.name for station in scenario.stations),
        key=lambda name: (name not in troubled, links[name] != 1, -kinds[name].size_px),
    )
    notes = [(stretch.note, stretch.middle(where)) for stretch in blocked]
    names = [(name, where.points[name]) for name in order]
    wanted = {(text, point): (text, *view.pixels(point)) for text, point in notes + names}
    sides = fit_labels(wanted, WIDTH_PX, [(x, y) for _, x, y in wanted.values()])

    def trace(name: str, labels: Sequence[tuple[str, Point]], **style: object) -> Trace:
        return _xy([point for _, point in labels]) | {
            "name": name,
            "mode": "markers+text",
            "text": [label(text) for text, _ in labels],
            "textposition": [sides.get(each, "top center") for each in labels],
            # The unseen marker keeps the text clear of the real one.
            "marker": {"size": 11, "color": palette.CLEAR},
            "hoverinfo": "skip",
            **style,
        }

    traces = [trace("Names", [each for each in names if each in sides], showlegend=False)]
    if fitting := [each for each in notes if each in sides]:
        font = {"color": palette.TROUBLE, "weight": 600}
        traces.append(trace("Shortfalls", fitting, showlegend=False, textfont=font))
    if rest := [each for each in names if each not in sides]:
        traces.append(
            trace(f"{len(rest):,} more names (click, then zoom in)", rest, visible="legendonly")
        )
    return traces


def _over_tiles(figure: go.Figure, traces: Iterable[Trace], view: _View, dark: bool) -> go.Figure:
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
