"""A profile whose rows are spans of track, each with its own end."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from railcharge.files.cells.cell import Bad
from railcharge.files.readers.builder import ScenarioBuilder
from railcharge.files.readers.sheet import SheetRecord
from railcharge.files.readers.vocabulary import GRADIENT, SPAN_END, SPAN_LENGTH
from railcharge.model.records.line import NO_LIMIT_KMH

_LIMIT = "speed_limit_kmh"
# Spans that are this close meet. Their ends are often rounded.
_SAME_KM = 0.0011


class _Span(NamedTuple):
    low: float
    high: float
    point: SheetRecord


def close_spans(
    points: list[SheetRecord], builder: ScenarioBuilder, place: str
) -> list[SheetRecord]:
    """The points, with one more wherever a span ends and no other begins.

    Between spans the track is level and has no limit. Where limits overlap, the lowest holds.
    """
    for values, at in points:
        for name in (SPAN_END.name, SPAN_LENGTH.name):
            if isinstance(values.get(name), Bad):
                builder.refuse(at(name), str(values.pop(name)))
        if (length := values.pop(SPAN_LENGTH.name, None)) is not None and _is_number(values, "km"):
            values.setdefault(SPAN_END.name, round(values["km"] + length, 9))
    has_spans = any(SPAN_END.name in point.values for point in points)
    if not has_spans or not all(_is_number(point.values, "km") for point in points):
        return points
    tracks: dict[tuple[Any, Any], list[SheetRecord]] = {}
    for point in points:
        tracks.setdefault((point.values.get("from"), point.values.get("to")), []).append(point)
    posts = [row["km"] for row in builder.records("stations") if _is_number(row, "km")]
    closed = []
    for ends, track in tracks.items():
        line_end = max(posts) if posts and not any(ends) else float("inf")
        way = -1 if track[0].values.get(SPAN_END.name, float("inf")) < track[0].values["km"] else 1
        added = [*_limit_changes(track, line_end), *_gradient_ends(track, way, builder)]
        closed += sorted([*track, *added], key=lambda point: way * point.values["km"])
    if len(closed) > len(points):
        builder.notes.append(
            f"{place}: each span ends where it says, and beyond them is no gradient or limit"
        )
    return closed


def _spans(track: Sequence[SheetRecord], field: str) -> list[_Span]:
    """A row with no end holds to the next."""
    points = sorted((p for p in track if field in p.values), key=lambda p: p.values["km"])
    nexts = [*(point.values["km"] for point in points[1:]), float("inf")]
    ends = (
        (p.values["km"], p.values.get(SPAN_END.name, km), p)
        for p, km in zip(points, nexts, strict=False)
    )
    return sorted((_Span(min(a, b), max(a, b), p) for a, b, p in ends), key=lambda span: span.low)


def _limit_changes(track: Sequence[SheetRecord], line_end: float) -> Iterator[SheetRecord]:
    """Each row is left with the limit that holds from its km on. The other changes are yielded."""
    spans = _spans(track, _LIMIT)
    if not all(_is_number(span.point.values, _LIMIT) for span in spans):
        return  # validation will say which
    rows: dict[float, list[SheetRecord]] = {}
    for span in spans:
        rows.setdefault(span.point.values["km"], []).append(span.point)
    edges = sorted({km: s for s in spans for km in s[:2] if km != float("inf")}.items())
    waiting = [(span.low, span.point.values[_LIMIT], span.high) for span in reversed(spans)]
    in_force: list[tuple[float, float]] = []
    last = NO_LIMIT_KMH
    for km, span in edges:
        while waiting and waiting[-1][0] <= km + _SAME_KM:
            heapq.heappush(in_force, waiting.pop()[1:])
        while in_force and in_force[0][1] <= km:
            heapq.heappop(in_force)
        limit = in_force[0][0] if in_force else NO_LIMIT_KMH
        for row in rows.get(km, ()):
            row.values[_LIMIT] = limit
        if km not in rows and limit != last and km < line_end:
            yield _point(span.point, km, _LIMIT, limit)
        last = limit


def _gradient_ends(
    track: Sequence[SheetRecord], way: int, builder: ScenarioBuilder
) -> Iterator[SheetRecord]:
    spans = _spans(track, GRADIENT.name)
    for span, following in pairwise(spans):
        if span.high > following.low + _SAME_KM:
            message = f"overlaps the gradient from km {span.low:g} to {span.high:g}; mend one"
            builder.refuse(following.point.at("km"), message)
    for span in spans:
        values = span.point.values
        if way * (values.get(SPAN_END.name, values["km"]) - values["km"]) < 0:
            values["km"], values[SPAN_END.name] = values[SPAN_END.name], values["km"]
            if _is_number(values, GRADIENT.name):
                values[GRADIENT.name] *= -1
    spans = spans[::way]
    for span, ahead in zip(spans, [*spans[1:], None], strict=False):
        end = span.point.values.get(SPAN_END.name)
        if end is not None and not (ahead and abs(ahead.point.values["km"] - end) < _SAME_KM):
            level = _point(span.point, end, GRADIENT.name, 0.0)
            yield SheetRecord(level.values | {SPAN_END.name: end}, level.at)


def _point(like: SheetRecord, km: float, field: str, value: float) -> SheetRecord:
    link = {end: like.values[end] for end in ("from", "to") if end in like.values}
    return SheetRecord(link | {"km": km, field: value}, like.at)


def _is_number(values: dict[str, Any], name: str) -> bool:
    return isinstance(values.get(name), int | float)
