"""From a map and the places to run through, to a scenario and what is doubtful in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from railcharge.files.tracks.course import apart_m, in_space
from railcharge.files.tracks.graph import MAPPED, TrackGraph, TrackPath
from railcharge.files.tracks.smoothing import smoothed
from railcharge.files.tracks.track_file import TrackFile
from railcharge.maps.branches import SAME_PLACE_M, MapPlace, RouteBranch, add_way
from railcharge.maps.lineside import (
    is_clear_of_ground,
    lineside_notes,
    lineside_warnings,
    mark_loops,
    mark_stations,
)
from railcharge.maps.loops import loops_beside
from railcharge.maps.map_files import credit
from railcharge.maps.places import AskedPlace, coordinates, find_places, stations_among
from railcharge.maps.rail_level import (
    RULING_GRADIENT,
    Ground,
    level_notes,
    level_warnings,
    pinned,
    rail_level_m,
    samples_m,
)
from railcharge.maps.tables import Level, tables
from railcharge.maps.terrain import Terrain, heights_along
from railcharge.model.faults import InputError
from railcharge.model.names import listed, name_key
from railcharge.model.scenario import Scenario
from railcharge.model.units import METRIC, Units
from railcharge.model.validate import validate
from railcharge.physics.profile import Floats

MAX_PLACES = 200
_FAR_M, _TOO_FAR_M = 1_000.0, 20_000.0


@dataclass(frozen=True, eq=False)
class LongSection:
    """To draw: the ground, if it is known, and the rail over it."""

    title: str
    km: Floats
    rail_m: Floats
    ground_m: Floats | None


@dataclass(frozen=True, eq=False)
class Route:
    """``notes`` tell what was found and assumed, and ``warnings`` what is doubtful."""

    scenario: Scenario
    notes: list[str]
    warnings: list[str]
    sections: list[LongSection]


def route_on(
    track: TrackFile,
    throughs: Sequence[Sequence[str]],
    terrain: Terrain | None = None,
    *,
    site_cost: float | None = None,
    ruling_gradient: float = RULING_GRADIENT,
    units: Units = METRIC,
) -> Route:
    """Each of ``throughs`` lists places, by name or as ``lat,lon``. Raises ``InputError``."""
    if min(map(len, throughs), default=0) < 2 or sum(map(len, throughs)) > MAX_PLACES:
        raise InputError(f"a way needs two places or more, and a route has at most {MAX_PLACES}")
    stations = stations_among(track.places)
    asked, calls = _asked(throughs, stations)
    graph = TrackGraph(
        track.lines, track.tags, [each.points for each in asked], MAPPED, track.diamonds
    )
    warnings = [*track.warnings, *_far_places(graph, asked, units)]
    places = [MapPlace("Place", each.name) for each in asked]
    branches: list[RouteBranch] = []
    for numbers in calls:
        way = _way(graph, asked, numbers, units)
        warnings += _way_warnings(way, [asked[number] for number in numbers], units)
        add_way(branches, graph, way, [places[number] for number in numbers])
    mark_stations(branches, stations)
    mark_loops(loops_beside(graph, branches))
    grounds = _grounds(branches, terrain) if terrain else {}
    levels = _levels(branches, grounds, ruling_gradient)
    data = tables(branches, levels, site_cost, units)
    if "links" in data:
        data["trains"] = [
            {"name": f"Train {number}", "origin": first, "via": via, "destination": last}
            for number, each in enumerate(calls, 1)
            for first, *via, last in [[places[at].name for at in each]]
        ]
    name = f"{places[calls[0][0]].name} to {places[calls[0][-1]].name}"[:200]
    settings = {"map_credit": credit(track), "units": units.name}
    notes = [
        *lineside_notes(branches, units),
        *level_notes([*grounds.values()], ruling_gradient, units),
    ]
    warnings += lineside_warnings(branches, units)
    if grounds:
        warnings += level_warnings([*grounds.values()], units)
    elif levels:
        notes.append("No terrain was given, so the heights are the map's own, smoothed")
    else:
        warnings.append("No terrain was given, so the track is level, which understates energy")
    if site_cost is None:
        notes.append("No site cost was given, so nothing can be built at these stations")
    sections = [
        LongSection(
            " to ".join(str(branch.in_order()[end][1].name) for end in (0, -1)),
            at_m / 1000,
            level_m,
            grounds[branch].height_m if grounds else None,
        )
        for branch, (at_m, level_m) in levels.items()
    ]
    scenario = validate({"name": name, "settings": settings, **data})
    return Route(scenario, notes, list(dict.fromkeys(warnings)), sections)


def _asked(
    throughs: Sequence[Sequence[str]], stations: Sequence[dict[str, object]]
) -> tuple[list[AskedPlace], list[list[int]]]:
    """Each place once, and the numbers of those on each way."""
    keys = [[coordinates(text) or name_key(text) for text in each] for each in throughs]
    texts = {
        key: text
        for each in zip(keys, throughs, strict=True)
        for key, text in zip(*each, strict=True)
    }
    return find_places([*texts.values()], stations), [[*map([*texts].index, each)] for each in keys]


def _far_places(graph: TrackGraph, asked: Sequence[AskedPlace], units: Units) -> Iterator[str]:
    for number, place in enumerate(asked):
        off_m = graph.off_m(number)
        said = f"“{place.text}” is {units(off_m / 1000, 'km'):,.1f} from the nearest track"
        if off_m > _TOO_FAR_M:
            raise InputError(f"{said}; is latitude first, with south and west negative?")
        if off_m > _FAR_M:
            yield said


def _way(
    graph: TrackGraph, asked: Sequence[AskedPlace], numbers: Sequence[int], units: Units
) -> TrackPath:
    way = graph.way(numbers)
    for leg, (start, end) in enumerate(pairwise(numbers)):
        both = f"“{asked[start].text}” and “{asked[end].text}”"
        ends = in_space(way.points[way.calls[leg : leg + 2]]) if way else None
        if start == end or (ends is not None and apart_m(*ends) < SAME_PLACE_M):
            raise InputError(f"{both} are at the same place on the track")
        if not way and not graph.way([start, end]):
            raise InputError(
                f"no heavy rail of one gauge joins {both} on this map, even over gaps of up to "
                f"{units(MAPPED.widest_gap_m, 'm'):,.0f}"
            )
    if not way:
        raise InputError("no one gauge runs through all of these places; give each way apart")
    return way


def _way_warnings(way: TrackPath, calls: Sequence[AskedPlace], units: Units) -> Iterator[str]:
    if gaps := [
        f"{units(m, 'm'):,.0f} at {lat:.5f},{lon:.5f}" for m, lat, lon in way.gaps() if m > 1
    ]:
        yield f"The map has gaps on the way, which are bridged with straight track: {listed(gaps)}"
    names = {row: f"“{place.text}”" for row, place in zip(way.calls, calls, strict=True)}
    if way.reversals:
        places = [names.get(row, "{:.5f},{:.5f}".format(*way.points[row])) for row in way.reversals]
        yield f"A train must reverse at {listed(places)}"


def _grounds(branches: Sequence[RouteBranch], terrain: Terrain) -> dict[RouteBranch, Ground]:
    along = [samples_m(branch.course.length_m) for branch in branches]
    heights = heights_along(terrain, [branch.course for branch in branches], along)
    return {
        branch: Ground(at_m, height_m, branch.where(is_clear_of_ground)[branch.steps_at(at_m)])
        for branch, at_m, height_m in zip(branches, along, heights, strict=True)
    }


def _levels(
    branches: Sequence[RouteBranch], grounds: dict[RouteBranch, Ground], ruling_gradient: float
) -> dict[RouteBranch, Level]:
    """A branch takes its height at a junction from the one that it leaves."""
    levels: dict[RouteBranch, Level] = {}
    heights: dict[MapPlace, float] = {}
    for branch in branches:
        at_m, level_m = samples_m(branch.course.length_m), None
        if grounds:
            level_m = rail_level_m(grounds[branch], ruling_gradient)
        elif own := smoothed(branch.course.at_m, branch.course.points[:, 2]):
            level_m = np.interp(at_m, own.at_m, own.height_m)
        if level_m is not None:
            marks = branch.in_order()
            level_m = pinned(at_m, level_m, heights.get(marks[0][1]), heights.get(marks[-1][1]))
            levels[branch] = at_m, level_m
            heights |= {place: float(np.interp(at, at_m, level_m)) for at, place in marks}
    return levels
