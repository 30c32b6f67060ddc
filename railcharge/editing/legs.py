"""What a planner gave for a train's legs, kept true when its route changes under them.

A wait belongs to its train and station; energy and hours belong to the train and the track.
What the train no longer runs is set aside, and comes back when it runs there again.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Set
from itertools import pairwise

from railcharge.editing.draft import SET_ASIDE, TYPED, Draft, names, with_cells
from railcharge.editing.outline import Itinerary, Step, journeys
from railcharge.model.records.trains import AT_A_LEGS_END
from railcharge.model.tables import TABLES, Row

LegKey = tuple[str, str, str]
Legs = dict[LegKey, Row]
_KEY = TABLES["legs"].key
_WAIT = ("wait_hours", f"{TYPED}wait_hours")
_TOTALLED = ("energy_kwh", "energy_batteries", "hours")


def by_key(rows: Iterable[Row]) -> Legs:
    return {TABLES["legs"].row_key(row): row for row in rows}


def set_legs(draft: Draft, changes: Mapping[LegKey, Row]) -> Draft:
    legs = by_key(draft["legs"])
    for key, cells in changes.items():
        _set(legs, key, cells)
    return draft | {"legs": list(legs.values())}


def wait_of(leg: Row) -> Row:
    return {field: leg[field] for field in _WAIT if field in leg}


def running_of(leg: Row) -> Row:
    """The cells that say how the train runs the leg."""
    return {field: value for field, value in leg.items() if field not in (*_KEY, *_WAIT)}


def refit_legs(before: Draft, after: Draft, *, same_track: bool) -> Draft:
    """``after``, with its legs fitted to its routes.

    With ``same_track``, stations came or went but trains kept their way. Otherwise only an
    equal length shows that two stretches between the same places are the same.
    """
    if not (after["legs"] or after[SET_ASIDE]):
        return after
    legs = by_key(after["legs"])
    for key, row in by_key(after[SET_ASIDE]).items():
        legs[key] = row | legs.get(key, {})
    old, new = journeys(before), journeys(after | {"legs": list(legs.values())})
    given = by_key(before["legs"])
    for train, journey in new.items():
        if train in old:
            _carry_running(legs, given, old[train], journey, same_track)
    _carry_waits(legs, given, old, new)
    trains, stations = set(names(after, "trains")), set(names(after, "stations"))
    present = by_key(after["legs"])

    def is_run(train: str, start: str, end: str) -> bool:
        if train in new:
            return (start, end) in new[train].legs
        # A train with a fault has no route to judge by.
        return (train, start, end) in present and train in trains and {start, end} <= stations

    return after | {
        "legs": [row for key, row in legs.items() if is_run(*key)],
        SET_ASIDE: [row for key, row in legs.items() if not is_run(*key)],
    }


def _set(legs: Legs, key: LegKey, cells: Row) -> None:
    """A leg left with nothing to say has no row."""
    legs[key] = with_cells(legs.get(key) or dict(zip(_KEY, key, strict=True)), cells)
    if len(legs[key]) == len(_KEY):
        del legs[key]


def _carry_waits(
    legs: Legs, given: Legs, old: dict[str, Itinerary], new: dict[str, Itinerary]
) -> None:
    """A train that now reaches a station from elsewhere waits there as it did, and is as late."""
    for field in AT_A_LEGS_END:
        cells = field, f"{TYPED}{field}"
        stranded: dict[tuple[str, str], list[LegKey]] = {}
        for key in sorted(legs, key=lambda key: key not in given):
            train, start, end = key
            if train in new and (start, end) not in new[train].legs and legs[key].keys() & cells:
                stranded.setdefault((train, end), []).append(key)
        for train, journey in new.items():
            known = old[train].legs if train in old else {}
            for key in ((train, *step) for step in journey.legs if step not in known):
                if (left := stranded.get((train, key[2]))) and not legs.get(key, {}).keys() & cells:
                    _set(legs, key, {cell: legs[left[0]].get(cell) for cell in cells})
                    _set(legs, left.pop(0), dict.fromkeys(cells))


def _carry_running(
    legs: Legs, given: Legs, old: Itinerary, new: Itinerary, same_track: bool
) -> None:
    """Over the same track, a train's energy and hours add up to what they did."""
    train = new.train.name
    for old_steps, new_steps in _changed_stretches(old, new):
        old_km, lengths_km = sum(_lengths_km(old, old_steps)), _lengths_km(new, new_steps)
        if not (same_track or (old_km and math.isclose(old_km, sum(lengths_km)))):
            continue
        masses = [
            leg["tonnes"] for s in old_steps if "tonnes" in (leg := given.get((train, *s), {}))
        ]
        if masses and not any("tonnes" in legs.get((train, *step), {}) for step in new_steps):
            _set(legs, (train, *new_steps[0]), {"tonnes": masses[-1]})
        fields = {field for step in old_steps for field in given.get((train, *step), {})}
        totals, found = _totals(old, old_steps, fields), _totals(new, new_steps, fields)
        returning = any(legs.get((train, *step), {}).keys() & _TOTALLED for step in new_steps)
        if returning and all(math.isclose(totals[field], found[field]) for field in totals):
            continue
        for step, cells in zip(new_steps, _shared_out(totals, lengths_km), strict=True):
            if cells:
                _set(legs, (train, *step), dict.fromkeys(_TOTALLED) | cells)


def _changed_stretches(old: Itinerary, new: Itinerary) -> Iterator[tuple[list[Step], list[Step]]]:
    """The old and new steps between two places that both routes pass, where they differ."""
    common = set(old.places) & set(new.places)
    old_stretches = _stretches(old, common)
    for ends, steps in _stretches(new, common).items():
        if ends[0] != ends[1] and old_stretches.get(ends, steps) != steps:
            yield old_stretches[ends], steps


def _stretches(journey: Itinerary, ends: Set[str]) -> dict[Step, list[Step]]:
    marks = [(index, place) for index, place in enumerate(journey.places) if place in ends]
    return {(a, b): journey.steps[first:last] for (first, a), (last, b) in pairwise(marks)}


def _lengths_km(journey: Itinerary, steps: list[Step]) -> list[float]:
    return [journey.legs[step].km or 0.0 for step in steps]


def _totals(journey: Itinerary, steps: list[Step], given: Set[str]) -> dict[str, float]:
    """The stretch's energy and hours, each only if it is among the fields ``given``."""
    runs = [journey.legs[step] for step in steps]
    totals = {"hours": sum(run.hours for run in runs)} if "hours" in given else {}
    batteries = sum(run.energy for run in runs)
    engines = filter(None, (run.engines for run in runs))
    batteries += sum(each.least_kwh / each.kwh_a_battery for each in engines)
    if "energy_kwh" in given:
        return totals | {"energy_kwh": batteries * journey.train.battery_kwh}
    return totals | ({"energy_batteries": batteries} if "energy_batteries" in given else {})


def _shared_out(totals: dict[str, float], lengths_km: list[float]) -> list[Row]:
    weights = lengths_km if any(lengths_km) else [1.0] * len(lengths_km)
    return [
        {field: round(total * weight / sum(weights), 9) for field, total in totals.items()}
        for weight in weights
    ]
