"""What the map says of the track along a branch: its stations, loops, limits and wire."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from railcharge.files.tracks.named_points import Place as Point
from railcharge.files.tracks.named_points import positions
from railcharge.files.tracks.tags import Tags, says
from railcharge.maps.branches import RouteBranch, nearest, runs
from railcharge.maps.loops import Loop
from railcharge.maps.places import STATION_KINDS, kind_of
from railcharge.model.names import name_key
from railcharge.model.records.line import NO_LIMIT_KMH
from railcharge.model.units import MILE, Units

_STATION_LENGTH_M, _NAMESAKES_M = 300.0, 3_000.0
# A limit is carried over an unknown stretch up to this long, such as a bridge.
_LIMIT_CARRIED_M = 1_000.0
# Shorter wire, or a shorter break in it, is passed over.
_SHORTEST_WIRE_M = 300.0
_LIMIT_KEYS = "maxspeed", "maxspeed:forward", "maxspeed:backward", "maxspeed:freight"
_LIMIT = re.compile(r"(?:^|;)\s*(\d+(?:\.\d+)?)\s*(mph)?")


def mark_stations(branches: Sequence[RouteBranch], stations: Sequence[Point]) -> None:
    points = positions(stations)
    furthest_m = 2 * max(STATION_KINDS.values())
    near = np.any([each.course.is_within(points, furthest_m) for each in branches], axis=0)
    ranks = list(STATION_KINDS)
    found = sorted(
        zip(np.flatnonzero(near).tolist(), *nearest(branches, points[near]), strict=True),
        key=lambda each: (ranks.index(kind_of(stations[each[0]])), each[3]),
    )
    for row, number, at_m, off_m in found:
        station, branch = stations[row], branches[number]
        around = (place for mark_m, place in branch.marks if abs(mark_m - at_m) < _NAMESAKES_M)
        taken = {name_key(place.name or "") for place in around}
        if off_m <= STATION_KINDS[kind_of(station)] and name_key(station["name"]) not in taken:
            place = branch.place_at(float(at_m), "Station", _STATION_LENGTH_M)
            place.name = place.name or station["name"]


def mark_loops(loops: Iterable[Loop]) -> None:
    """Each belongs to a place beside it, or else is a place of its own. A yard gives no length."""
    for loop in sorted(loops, key=lambda loop: (loop.is_yard, -loop.length_m)):
        middle_m, half_m = (loop.start_m + loop.end_m) / 2, (loop.end_m - loop.start_m) / 2
        kind = "Yard" if loop.is_yard else "Loop"
        place = loop.branch.place_at(middle_m, kind, half_m + _STATION_LENGTH_M)
        if not loop.is_yard:
            place.loop_m = max(place.loop_m or 0, round(loop.length_m))


def mark_wire(branch: RouteBranch) -> np.ndarray:
    """Puts a place wherever wire begins or ends, and gives the steps that are wired."""
    at_m, wired = branch.course.at_m, branch.where(has_wire)
    for fill in (True, False):
        for start, stop in runs(wired != fill):
            if at_m[stop] - at_m[start] < _SHORTEST_WIRE_M and stop - start < len(wired):
                wired[start:stop] = fill
    for start, stop in runs(wired):
        branch.place_at(float(at_m[start]), "Wire begins")
        branch.place_at(float(at_m[stop]), "Wire ends")
    return wired


def has_wire(tags: Tags) -> bool:
    """A conductor rail is not wire."""
    return says(tags, "electrified") and bool(
        re.search(r"contact_line|^(yes|true|1|y)$", tags["electrified"], re.I)
    )


def limit_kmh(tags: Tags) -> float:
    """The lowest that is given, or NaN."""
    found = (each for key in _LIMIT_KEYS if key in tags for each in _LIMIT.findall(tags[key]))
    limits = (float(number) * (float(MILE) if mph else 1) for number, mph in found)
    return min((round(each, 1) for each in limits if 1 <= each <= NO_LIMIT_KMH), default=math.nan)


def limits_kmh(branch: RouteBranch) -> np.ndarray:
    """For each step."""
    at_m, limits = branch.course.at_m, branch.where(limit_kmh)
    for start, stop in runs(np.isnan(limits)):
        is_carried = start > 0 and at_m[stop] - at_m[start] <= _LIMIT_CARRIED_M
        limits[start:stop] = limits[start - 1] if is_carried else NO_LIMIT_KMH
    return limits


def is_clear_of_ground(tags: Tags) -> bool:
    return says(tags, "tunnel") or says(tags, "bridge")


def lineside_notes(branches: Sequence[RouteBranch], units: Units) -> Iterator[str]:
    tests = lambda _: True, partial(says, key="tunnel"), partial(says, key="bridge"), has_wire
    whole, tunnel, bridge, wired = (units(_km(branches, test), "km") for test in tests)
    yield (
        f"The way is {whole:,.1f} long: {tunnel:,.1f} in tunnel, "
        f"{bridge:,.1f} on bridges and {wired:,.1f} under wire"
    )
    if any(place.loop_m for branch in branches for _, place in branch.marks):
        yield "Loops are measured from points to points, which is more than a train can stand in"


def lineside_warnings(branches: Sequence[RouteBranch], units: Units) -> Iterator[str]:
    for test, said in (
        (
            lambda tags: math.isnan(limit_kmh(tags)),
            "The speed limit is unknown on {}, where a train runs at its own top speed",
        ),
        (
            lambda tags: "electrified" not in tags,
            "The map does not say whether {} are electrified; they are taken to have no wire",
        ),
        (
            lambda tags: says(tags, "electrified") and not has_wire(tags),
            "{} are electrified by a conductor rail, which is not counted as wire",
        ),
    ):
        if (km := _km(branches, test)) >= 0.05:
            yield said.format(f"{units(km, 'km'):,.1f}")


def _km(branches: Sequence[RouteBranch], test: Callable[[Tags], bool]) -> float:
    return sum(branch.length_m(branch.where(test)) for branch in branches) / 1000
