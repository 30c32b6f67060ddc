"""Leg overrides: setting them, and keeping them true when a route changes under them."""

import math
from collections.abc import Iterator, Mapping, Set
from itertools import pairwise

from railcharge.editing.draft import Draft, Row, with_cells
from railcharge.editing.outline import Journey, Step, journeys

LegKey = tuple[str, str, str]
_KEY_FIELDS = ("train", "from", "to")


def legs_by_key(draft: Draft) -> dict[LegKey, Row]:
    return {(leg["train"], leg["from"], leg["to"]): leg for leg in draft["legs"]}


def set_legs(draft: Draft, changes: Mapping[LegKey, Row]) -> Draft:
    """Set cells of these legs. A leg left with nothing to override has no row."""
    legs = legs_by_key(draft)
    for key, cells in changes.items():
        legs[key] = with_cells(legs.get(key) or dict(zip(_KEY_FIELDS, key, strict=True)), cells)
        if len(legs[key]) == len(_KEY_FIELDS):
            del legs[key]
    return draft | {"legs": list(legs.values())}


def refit_legs(before: Draft, after: Draft, *, same_track: bool) -> Draft:
    """``after``, its legs merged or split to fit its routes, and dropped where no train runs.

    With ``same_track``, stations came or went but trains kept their way. Otherwise only an
    equal length shows that two stretches between the same places are the same.
    """
    if not before["legs"]:
        return after
    old, new, given = journeys(before), journeys(after), legs_by_key(before)
    kept = [
        leg
        for (train, start, end), leg in legs_by_key(after).items()
        if train not in new or (start, end) in new[train].arrivals
    ]
    carried: dict[LegKey, Row] = {}
    for train in (train for train in new if train in old):
        for old_steps, new_steps in _changed_stretches(old[train], new[train]):
            old_km = sum(_lengths_km(old[train], old_steps))
            lengths_km = _lengths_km(new[train], new_steps)
            if same_track or (old_km and math.isclose(old_km, sum(lengths_km))):
                legs = [given.get((train, *step), {}) for step in old_steps]
                shares = _shared_out(_totals(old[train], old_steps, legs), lengths_km)
                shares[-1]["wait_hours"] = legs[-1].get("wait_hours")
                carried |= {(train, *s): cells for s, cells in zip(new_steps, shares, strict=True)}
    return set_legs(after | {"legs": kept}, carried)


def _changed_stretches(old: Journey, new: Journey) -> Iterator[tuple[list[Step], list[Step]]]:
    """The old and new steps between two places that both routes pass, where they differ."""
    common = set(old.places) & set(new.places)
    old_stretches = _stretches(old, common)
    for ends, steps in _stretches(new, common).items():
        if ends[0] != ends[1] and old_stretches.get(ends, steps) != steps:
            yield old_stretches[ends], steps


def _stretches(journey: Journey, ends: Set[str]) -> dict[Step, list[Step]]:
    marks = [(index, place) for index, place in enumerate(journey.places) if place in ends]
    return {(a, b): journey.steps[first:last] for (first, a), (last, b) in pairwise(marks)}


def _lengths_km(journey: Journey, steps: list[Step]) -> list[float]:
    return [journey.arrivals[step].km or 0.0 for step in steps]


def _totals(journey: Journey, steps: list[Step], legs: list[Row]) -> dict[str, float]:
    """The stretch's energy and hours, each only if some leg of it overrides that."""
    stops = [journey.arrivals[step] for step in steps]
    given = {field for leg in legs for field in leg}
    totals = {"hours": sum(stop.hours for stop in stops)} if "hours" in given else {}
    batteries = sum(stop.energy for stop in stops)
    if "energy_kwh" in given:
        return totals | {"energy_kwh": batteries * journey.train.battery_kwh}
    return totals | ({"energy_batteries": batteries} if "energy_batteries" in given else {})


def _shared_out(totals: dict[str, float], lengths_km: list[float]) -> list[Row]:
    weights = lengths_km if any(lengths_km) else [1.0] * len(lengths_km)
    return [
        {field: round(total * weight / sum(weights), 9) for field, total in totals.items()}
        for weight in weights
    ]
