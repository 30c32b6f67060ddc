"""Branches as a scenario's stations, links, profile and wires."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from railcharge.maps.branches import MapPlace, RouteBranch
from railcharge.maps.lineside import limit_kmh, limits_kmh, mark_wire
from railcharge.model.names import name_key
from railcharge.model.scenario import MAX_PROFILE_POINTS
from railcharge.model.tables import Row
from railcharge.model.units import Units
from railcharge.physics.profile import Floats

# Distances along a branch, and the rail's height at each.
Level = tuple[Floats, Floats]

_POINT_EVERY_M = 100.0


@dataclass(frozen=True)
class _BranchLink:
    branch: RouteBranch
    start_m: float
    end_m: float
    start: MapPlace
    end: MapPlace


def point_spacing_m(total_m: float) -> float:
    """Wider on a very long route, to leave room for the points at limits and stations."""
    return max(_POINT_EVERY_M, 2 * total_m / MAX_PROFILE_POINTS)


def tables(
    branches: Sequence[RouteBranch],
    levels: dict[RouteBranch, Level],
    site_cost: float | None,
    units: Units,
) -> dict[str, list[Row]]:
    """One branch is a line, with km and no links. Every place gets its name here."""
    wired = {branch: mark_wire(branch) for branch in branches}
    while twice := _second_link_of_a_pair(branches):
        twice.branch.marks.append(((twice.start_m + twice.end_m) / 2, MapPlace("Place")))
    links = [link for branch in branches for link in _links(branch)]
    stations = _stations(branches, site_cost, units)
    is_tree = len(links) < len(stations)
    spacing_m = point_spacing_m(sum(branch.course.length_m for branch in branches))
    has_limits = any(np.isfinite(branch.where(limit_kmh)).any() for branch in branches)
    limits = {branch: limits_kmh(branch) for branch in branches if has_limits}

    def points(branch: RouteBranch, start_m: float, end_m: float) -> list[Row]:
        return _points(branch, start_m, end_m, spacing_m, levels.get(branch), limits.get(branch))

    found = {"stations": stations, "wires": list(_wires(links, wired, is_tree))}
    if len(branches) == 1 and is_tree:
        return found | {"profile": points(branches[0], 0, branches[0].course.length_m)}
    return found | {
        "stations": [{key: row[key] for key in row if key != "km"} for row in stations],
        "links": [_ends(link, link) | {"km": _km(link.end_m - link.start_m)} for link in links],
        "profile": [
            _ends(link, link) | row
            for link in links
            for row in points(link.branch, link.start_m, link.end_m)
        ],
    }


def _links(branch: RouteBranch) -> list[_BranchLink]:
    marks = pairwise(branch.in_order())
    return [
        _BranchLink(branch, start_m, end_m, start, end) for (start_m, start), (end_m, end) in marks
    ]


def _second_link_of_a_pair(branches: Sequence[RouteBranch]) -> _BranchLink | None:
    """A scenario has one link between two places, and none from a place to itself."""
    seen = set()
    for link in (link for branch in branches for link in _links(branch)):
        if link.start is link.end or (pair := frozenset((link.start, link.end))) in seen:
            return link
        seen.add(pair)
    return None


def _stations(branches: Sequence[RouteBranch], site_cost: float | None, units: Units) -> list[Row]:
    rows: dict[MapPlace, Row] = {}
    taken = Counter[str]()
    for branch in branches:
        for at_m, place in branch.in_order():
            if place in rows:
                continue
            name = place.name or f"{place.kind} {units.post(at_m / 1000, '.1f')}"
            taken[key := name_key(name)] += 1
            place.name = f"{name} ({taken[key]})" if taken[key] > 1 else name
            (lat,), (lon,) = np.round(branch.course.position(np.array([at_m])), 6).tolist()
            row = {"name": place.name, "km": _km(at_m), "lat": lat, "lon": lon}
            # The end of a wire is a point on the open line, and no site.
            cost = None if place.kind.startswith("Wire") else site_cost
            given = {"cost": cost, "loop_m": place.loop_m}
            rows[place] = row | {key: value for key, value in given.items() if value is not None}
    return list(rows.values())


def _wires(
    links: Sequence[_BranchLink], wired: dict[RouteBranch, np.ndarray], is_tree: bool
) -> Iterator[Row]:
    """A wire follows the shortest track, so where there is a choice each link has its own."""

    def is_wired(link: _BranchLink) -> bool:
        return bool(
            wired[link.branch][link.branch.steps_at(np.array([(link.start_m + link.end_m) / 2]))][0]
        )

    number = 0
    for (_, has_wire), run in groupby(
        links, lambda link: (link.branch if is_tree else link, is_wired(link))
    ):
        if has_wire:
            first, *others = run
            number += 1
            yield {"name": f"Wire {number}", "status": "existing"} | _ends(
                first, [first, *others][-1]
            )


def _points(
    branch: RouteBranch,
    start_m: float,
    end_m: float,
    spacing_m: float,
    level: Level | None,
    limits: Floats | None,
) -> list[Row]:
    """With km from ``start_m``. A limit is given at the start, and wherever it changes."""
    changes = np.empty(0) if limits is None else branch.course.at_m[1:-1][np.diff(limits) != 0]
    at_m = np.concatenate(
        (np.arange(start_m, end_m, spacing_m), changes, [at for at, _ in branch.marks])
    )
    km = np.unique(((at_m[(at_m >= start_m) & (at_m <= end_m)] - start_m) / 1000).round(3))
    at_m = start_m + km * 1000
    lat, lon = branch.course.position(at_m)
    columns = {"km": km, "lat": lat.round(6), "lon": lon.round(6)}
    if level:
        columns["elevation_m"] = np.interp(at_m, *level).round(2)
    cells = zip(*(column.tolist() for column in columns.values()), strict=True)
    rows = [dict(zip(columns, row, strict=True)) for row in cells]
    if limits is not None:
        ahead = limits[branch.steps_at(at_m + 0.6)]  # beyond the rounding of km
        for row in np.flatnonzero(np.diff(ahead, prepend=0)):
            rows[row]["speed_limit_kmh"] = float(ahead[row])
    return rows


def _ends(first: _BranchLink, last: _BranchLink) -> Row:
    return {"from": first.start.name, "to": last.end.name}


def _km(metres: float) -> float:
    return float(np.round(metres / 1000, 3))
