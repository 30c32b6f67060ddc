"""Where a new site would bridge a stretch that trains cannot cross."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np

from railcharge.model.plan import Shortfall
from railcharge.model.trips import Problem, Trip


def where_to_add_sites(problem: Problem, shortfalls: Sequence[Shortfall]) -> Iterator[str]:
    """A sentence for each stretch, taking a leg's energy as spread evenly along it."""
    trips = {trip.train.name: trip for trip in problem.trips}
    stretches: dict[frozenset[str], list[Shortfall]] = {}
    for shortfall in shortfalls:
        stretches.setdefault(frozenset((shortfall.start, shortfall.end)), []).append(shortfall)
    for same in stretches.values():
        start, end = same[0].start, same[0].end
        windows = [_window(trips[each.train], each, each.start != start) for each in same]
        earliest, latest = max(low for low, _ in windows), min(high for _, high in windows)
        if earliest < latest:
            place = _place(problem, trips[same[0].train], same[0], earliest, latest)
            yield f"Add a site {place}, between “{start}” and “{end}”."
        else:
            count = max(2, *(_sites_needed(trips[each.train], each) for each in same))
            yield f"Add at least {count} sites between “{start}” and “{end}”."


def _sites_needed(trip: Trip, shortfall: Shortfall) -> int:
    return math.ceil(shortfall.short_kwh / (trip.capacity * trip.train.battery_kwh))


def _leg_km(trip: Trip, shortfall: Shortfall) -> list[float]:
    """Each leg's length, or nothing if the stretch has no known length."""
    lengths = [stop.km for stop in trip.stops[shortfall.start_stop + 1 : shortfall.end_stop + 1]]
    return [km or 0.0 for km in lengths] if None not in lengths and any(lengths) else []


def _window(trip: Trip, shortfall: Shortfall, backwards: bool) -> tuple[float, float]:
    """The shares of the way between which one site puts both ends within range."""
    legs = trip.stops[shortfall.start_stop + 1 : shortfall.end_stop + 1]
    lengths = _leg_km(trip, shortfall) or [1.0] * len(legs)
    way = np.array([0, *accumulate(lengths)]) / sum(lengths)
    # Descents are given no credit, so the window errs on the safe side.
    used = [0, *accumulate(max(1e-12, stop.energy) for stop in legs)]
    reach = shortfall.carries_kwh / trip.train.battery_kwh
    earliest, latest = np.interp([used[-1] - trip.capacity, reach], used, way).tolist()
    return (1 - latest, 1 - earliest) if backwards else (earliest, latest)


def _place(problem: Problem, trip: Trip, shortfall: Shortfall, *shares: float) -> str:
    length_km = sum(_leg_km(trip, shortfall))
    if not length_km:
        return "from {:.0%} to {:.0%} of the way".format(*shares)
    start_km, end_km = (
        problem.scenario.stations[trip.stops[at].station].km
        for at in (shortfall.start_stop, shortfall.end_stop)
    )
    if start_km is None or end_km is None or not math.isclose(abs(end_km - start_km), length_km):
        low, high = _inwards(*(share * length_km for share in shares))
        return f"{low} to {high} km from “{shortfall.start}”"
    low, high = _inwards(*sorted(start_km + share * (end_km - start_km) for share in shares))
    return f"anywhere from km {low} to km {high}"


def _inwards(low: float, high: float) -> tuple[str, str]:
    """Rounded so that the ends named still work."""
    if high - low < 3:
        return f"{low:,.2f}", f"{high:,.2f}"
    return f"{math.floor(low + 1e-6) + 1:,}", f"{math.ceil(high - 1e-6) - 1:,}"
