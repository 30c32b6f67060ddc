"""A scenario with new sites part of the way along its track."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from railcharge.model.names import name_key
from railcharge.model.profile_links import link_cut
from railcharge.model.records.trains import AT_A_LEGS_END
from railcharge.model.scenario import Scenario
from railcharge.model.tables import Row
from railcharge.model.validate import validate

# What a link or a leg holds in proportion to its length.
_SPREAD = ("km", "energy_batteries", "energy_kwh", "hours")


class Spot(NamedTuple):
    """A share of the way from a station to its neighbour."""

    start: str
    end: str
    share: float


def with_sites_at(scenario: Scenario, spots: Sequence[Spot], cost: float) -> Scenario:
    """Spots on one piece of track come in order. A leg's energy is spread evenly along it."""
    data = scenario.to_dict(keep_bulk=True)
    last_new: dict[tuple[str, str], tuple[str, float]] = {}
    for (start, end, share), name in zip(spots, _new_names(scenario), strict=False):
        before, passed = last_new.get((start, end), (start, 0.0))
        _insert(data, Spot(before, end, (share - passed) / (1 - passed)), name, cost)
        last_new[start, end] = name, share
    return validate(data)


def _new_names(scenario: Scenario) -> Iterator[str]:
    taken = {name_key(station.name) for station in scenario.stations}
    names = (f"New site {number}" for number in count(1))
    return (name for name in names if name_key(name) not in taken)


def _insert(data: Row, spot: Spot, name: str, cost: float) -> None:
    stations = data["stations"]
    start, end = ([row["name"] for row in stations].index(place) for place in spot[:2])
    site: Row = {"name": name, "cost": cost}
    kms = stations[start].get("km"), stations[end].get("km")
    has_own_length = any(_joins(link, spot) and "km" in link for link in data.get("links", []))
    if None not in kms and not has_own_length:
        site["km"] = round(kms[0] + spot.share * (kms[1] - kms[0]), 9)
    # Never first or last, since those rows are the trains' default ends.
    stations.insert(max(start, end), site)
    if "profile" in data and data["profile"].has("from"):
        own = (link["km"] for link in data.get("links", []) if _joins(link, spot) and "km" in link)
        length = next(own) if has_own_length else abs(kms[1] - kms[0])
        data["profile"] = link_cut(
            data["profile"], (spot.start, spot.end), length, name, spot.share
        )
    for table in ("links", "legs"):
        data[table] = [part for row in data.get(table, []) for part in _cut(row, spot, name)]


def _joins(row: Row, spot: Spot) -> bool:
    return {row["from"], row["to"]} == {spot.start, spot.end}


def _cut(row: Row, spot: Spot, name: str) -> list[Row]:
    if not _joins(row, spot):
        return [row]
    share = spot.share if row["from"] == spot.start else 1 - spot.share
    first = {field: round(row[field] * share, 9) for field in _SPREAD if field in row}
    rest = {field: round(row[field] - part, 9) for field, part in first.items()}
    to_site = row | first | {"to": name}
    to_site = {field: value for field, value in to_site.items() if field not in AT_A_LEGS_END}
    return [to_site, row | rest | {"from": name}]
