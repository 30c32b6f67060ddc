"""A profile that gives gradients, as one of elevations."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from railcharge.files.cells import units
from railcharge.files.cells.cell import Bad, Cell, Formatted, cell_text, is_nothing, quoted
from railcharge.files.cells.notation import written_number
from railcharge.files.readers.builder import ScenarioBuilder
from railcharge.files.readers.sheet import Sheet, SheetRecord
from railcharge.files.readers.vocabulary import GRADIENT, SPAN_END
from railcharge.model.names import name_key

_RISING, _FALLING = "r|u|up|rise|rising", "f|d|dn|down|fall|falling"
_WAY = re.compile(rf" ?\(?(?<![a-z])(?:{_RISING}|({_FALLING}))(?![a-z/])\.?\)? ?")
_ONE_IN = re.compile(r"([-+]?) ?1 ?(?:in|:|/) ?(.+)")
_LEVEL = ("level", "l", "lvl", "flat", "∞")
# Gradients that miss a known elevation by more than this are worth a look.
_MISCLOSURE_M = 10.0


def write_gradients_as_percent(sheet: Sheet) -> None:
    """So that ``1 in 100 F`` and ``Level`` are read like any other number with a unit."""
    if (column := sheet.columns().get(GRADIENT.name)) is None:
        return
    unit = sheet.headings[column].unit
    for at, row in enumerate(sheet.rows):
        if isinstance(cell := row.cells.get(column), str) and not is_nothing(cell):
            sheet.rows[at] = row._replace(cells=row.cells | {column: as_percent(cell, unit)})


def add_up_gradients(points: list[SheetRecord], builder: ScenarioBuilder, place: str) -> None:
    """Give each point its elevation. The last gradient runs on to the end of the line or link."""
    gradients = [point.values.pop(GRADIENT.name, None) for point in points]
    for point, gradient in zip(points, gradients, strict=True):
        if isinstance(gradient, Bad):
            builder.refuse(point.at(GRADIENT.name), gradient.message)
    if builder.incomplete or all(each is None for each in gradients):
        return
    if not all(_is_number(point.values.get("km")) for point in points):
        return  # validation will say which
    runs = defaultdict(list)
    for point, gradient in zip(points, gradients, strict=True):
        ends = tuple(name_key(str(point.values.get(end, ""))) for end in ("from", "to"))
        runs[ends].append((point, gradient))
    survey = _Survey(builder, place)
    while runs:
        # A link that touches a known height goes first, so that all share one datum.
        ends = next((each for each in runs if survey.levels.keys() & each), next(iter(runs)))
        points += survey.add_up(ends, *zip(*runs.pop(ends), strict=True))
    builder.notes.append(f"{place}: gradients were added up to elevations; {survey.reading}")


class _Survey:
    def __init__(self, builder: ScenarioBuilder, place: str) -> None:
        self._builder, self._place = builder, place
        stations = {name_key(str(row.get("name"))): row for row in builder.records("stations")}
        self._posts = _figures(stations, "km")
        self.levels = _figures(stations, "elevation_m")
        self._lengths = _figures(
            {
                frozenset(name_key(str(link.get(end))) for end in ("from", "to")): link
                for link in builder.records("links")
            },
            "km",
        )
        self.reading = "each holds from its row to the next, and a positive one climbs that way"

    def add_up(
        self,
        ends: tuple[str, ...],
        points: Sequence[SheetRecord],
        gradients: Sequence[float | None],
    ) -> list[SheetRecord]:
        """The point that it adds at the far end, if any."""
        km = np.array([point.values["km"] for point in points], dtype=float)
        way = 1 if km[-1] >= km[0] else -1
        for at in np.flatnonzero(way * np.diff(km) < 0)[:1]:
            message = f"{km[at + 1]:g} after {km[at]:g} turns back; gradients must be in km order"
            self._builder.refuse(points[at + 1].at("km"), message)
            return []
        if gradients[0] is None and gradients[-1] is not None:
            gradients = [*gradients[1:], None]
            self.reading = "the first row has none, so each is of the track that leads to its row"
        posts = self._stations_along(ends)
        far = max(posts.values(), key=lambda each: way * each, default=km[-1])
        if _is_number(points[-1].values.get(SPAN_END.name)):
            far = points[-1].values[SPAN_END.name]
        added = []
        if gradients[-1] is not None and way * (far - km[-1]) > 0:
            link = {
                end: points[-1].values[end] for end in ("from", "to") if end in points[-1].values
            }
            added, km = [SheetRecord(link | {"km": far}, points[-1].at)], np.append(km, far)
        held = 0.0
        percent = [held := held if each is None else each for each in gradients[: len(km) - 1]]
        rise = np.append(0, np.cumsum(np.abs(np.diff(km)) * 10 * np.array(percent)))
        every = [*points, *added]
        known = [(way * posts[name], self.levels[name]) for name in posts.keys() & self.levels]
        known += (
            (way * at, point.values["elevation_m"])
            for at, point in zip(km, every, strict=True)
            if _is_number(point.values.get("elevation_m"))
        )
        heights = self._tied(way * km, rise, sorted(known))
        for point, height in zip(every, heights.round(3).tolist(), strict=True):
            point.values.setdefault("elevation_m", height)
        for name, at in posts.items():
            self.levels.setdefault(name, float(np.interp(way * at, way * km, heights)))
        return added

    def _stations_along(self, ends: tuple[str, ...]) -> dict[str, float]:
        """Their km as the points measure them."""
        if not any(ends):
            return self._posts
        by_posts = abs(self._posts.get(ends[1], 0) - self._posts.get(ends[0], 0))
        return {ends[0]: 0.0, ends[1]: self._lengths.get(frozenset(ends), by_posts)}

    def _tied(self, km: Any, rise: Any, known: Sequence[tuple[float, float]]) -> Any:
        """Known elevations stand, and what the gradients miss them by is spread between them."""
        if not known:
            return rise
        at, level = np.array(known).T
        offset = level - np.interp(at, km, rise)
        if (miss := np.ptp(offset)) > _MISCLOSURE_M:
            self._builder.warnings.append(
                f"{self._place}: the gradients miss the elevations given by up to "
                f"{self._builder.units(miss, 'm'):,.0f}, which was spread between those; "
                "check the gradients' unit and signs"
            )
        return rise + np.interp(km, at, offset)


def as_percent(cell: str, unit: str) -> Cell:
    text = cell_text(cell).lower().replace("−", "-")
    if text in _LEVEL:
        return Formatted("0%")
    way = _WAY.search(text)
    figure = _WAY.sub("", text) if way else text
    ratio = _ONE_IN.fullmatch(figure)
    number = written_number(ratio[2] if ratio else figure if way else cell)
    if number is None or (ratio and number.unit) or not any(number.values.values()):
        return cell
    falls = bool(way and way[1]) or bool(ratio and ratio[1] == "-")
    if ratio or (not number.unit and units.means_one_in(unit)):
        # No railway is as steep as 1 in 1.2, so 1,200 is the larger of its readings.
        run = max(number.values.values(), key=abs)
        return Formatted(f"{-abs(100 / run) if falls else 100 / run:.12f}%")
    if not (number.unit or units.size(unit, GRADIENT.family)):
        return Bad(f"{quoted(cell)} needs a unit; put (%), (‰) or (1 in) in the header")
    return f"-{figure.lstrip('+-')}" if falls else figure if way else cell


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)


def _figures(rows: dict[Any, dict[str, Any]], name: str) -> dict[Any, float]:
    return {key: row[name] for key, row in rows.items() if _is_number(row.get(name))}
