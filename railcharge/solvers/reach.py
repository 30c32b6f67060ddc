"""Can a train get through at all, with every station built and all the time in the world?"""

import operator
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from railcharge.model.battery import NO_SHORTFALL, run_leg
from railcharge.model.decisions import Schedule, Service
from railcharge.model.plan import Shortfall
from railcharge.model.trips import Problem, Stop, Trip
from railcharge.solvers.options import Clock

# A charge only approaches full: what it leaves missing is just enough to count as a shortfall.
RESIDUE = 2 * NO_SHORTFALL
# Hours times decay after which no more than the residue is missing.
FULL_CHARGE_EXPONENT = 20.04


class Gap(NamedTuple):
    """A stretch between two stops that cannot be crossed. Energy is in batteries."""

    start: int
    end: int
    needs: float
    carries: float


class _State(NamedTuple):
    socs: Sequence[float]
    history: "tuple[int, Service, _State] | None"


def find_shortfalls(problem: Problem, clock: Clock) -> list[Shortfall]:
    """Every stretch that is proven impossible. A search that runs out of time proves nothing."""
    shortfalls = []
    for trip in problem.trips:
        gaps = list(_gaps_in_range(trip))
        if not gaps and serves_in_part(trip):
            try:
                gaps = strongest_schedule(trip, trip.serving, clock)[1]
            except TimeoutError:
                continue
        kwh = trip.train.battery_kwh
        for start, end, needs, carries in gaps:
            first, last = (problem.name(trip.stops[at].station) for at in (start, end))
            shortfalls.append(
                Shortfall(trip.train.name, first, last, start, end, needs * kwh, carries * kwh)
            )
    return shortfalls


def explain(shortfall: Shortfall) -> str:
    text = (
        f"“{shortfall.train}” cannot get from “{shortfall.start}” to “{shortfall.end}”: it needs "
        f"{shortfall.needs_kwh:,.0f} kWh and can carry {shortfall.carries_kwh:,.0f} kWh from there"
    )
    if shortfall.short_kwh < 1e-7 * shortfall.needs_kwh:
        return f"{text}, but only with batteries quite full, which a charge never makes them."
    decimals = 0 if shortfall.short_kwh > 10 else 3
    return f"{text}, so it is {shortfall.short_kwh:,.{decimals}f} kWh short."


def serves_in_part(trip: Trip) -> bool:
    """Whether some station serves only some of the batteries, so that it matters which."""
    return any(stop.serves_only_some(trip.train.batteries) for stop in trip.stops)


def indispensable_stations(problem: Problem) -> set[int]:
    """Some stations that every plan builds: a full train cannot get from the last to the next."""
    stations: set[int] = set()
    for trip in problem.trips:
        ends = [0, *trip.serving, len(trip.stops) - 1]
        for before, at, after in zip(ends, ends[1:], ends[2:], strict=False):
            if trip.stops[at].station not in stations and _cross(trip, before, after, 0.0)[1]:
                stations.add(trip.stops[at].station)
    return stations


def strongest_schedule(
    trip: Trip, usable_stops: Sequence[int], clock: Clock
) -> tuple[Schedule, list[Gap]]:
    """A slow but valid schedule that is served only at these stops, or else the gaps.

    Serving the emptiest batteries nearly always works. Where it fails, every choice is tried.
    Raises ``TimeoutError`` if that takes too long.
    """
    schedule, gaps = _search(trip, usable_stops, None)
    return _search(trip, usable_stops, clock) if gaps else (schedule, gaps)


def emptiest(socs: Sequence[float], count: int) -> list[int]:
    return sorted(sorted(range(len(socs)), key=socs.__getitem__)[:count])


def _stretches(trip: Trip, usable_stops: Sequence[int]) -> Iterator[tuple[int, int]]:
    return pairwise([0, *usable_stops, len(trip.stops) - 1])


def _cross(trip: Trip, start: int, end: int, missing: float) -> tuple[float, Gap | None]:
    """The total missing charge at ``end``. Between services, only the total matters."""
    at_start = peak = missing
    for stop in trip.stops[start + 1 : end + 1]:
        missing = max(0.0, missing + stop.energy)
        peak = max(peak, missing)
    if peak - trip.capacity < NO_SHORTFALL:
        return missing, None
    return 0.0, Gap(start, end, peak - at_start, trip.capacity - at_start)


def _gaps_in_range(trip: Trip) -> Iterator[Gap]:
    """The quick check: optimistic, as if every battery that is served were empty."""
    missing = 0.0
    for start, end in _stretches(trip, trip.serving):
        stop = trip.stops[start]
        swapped = max(0.0, missing - stop.spares * trip.usable)
        charged = max(RESIDUE, missing - stop.chargers * trip.usable)
        missing, gap = _cross(trip, start, end, min(swapped, charged))
        if gap:
            yield gap


def _search(
    trip: Trip, usable_stops: Sequence[int], clock: Clock | None
) -> tuple[Schedule, list[Gap]]:
    """Without a clock, only the emptiest batteries are served."""
    full = _State([1.0] * trip.train.batteries, None)
    states = [full]
    gaps: list[Gap] = []
    for start, end in _stretches(trip, usable_stops):
        served = [after for state in states for after in _serve(state, start, trip, clock)]
        arrived = [state for each in served if (state := _run(each, trip, start, end))]
        if not arrived:
            least_missing = trip.train.batteries - max(sum(state.socs) for state in served)
            gaps += filter(None, [_cross(trip, start, end, least_missing)[1]])
        states = _undominated(arrived, clock) or [full]
    schedule, history = {}, states[0].history
    while history:
        at, schedule[at], (_, history) = history
    return schedule, gaps


def _serve(state: _State, at: int, trip: Trip, clock: Clock | None) -> Iterator[_State]:
    stop = trip.stops[at]
    if not stop.serves:
        yield state
    for service in _services(stop, state.socs, clock):
        socs = list(state.socs)
        for battery in service.swapped:
            socs[battery] = 1.0
        for battery in service.charge_hours:
            socs[battery] = max(socs[battery], 1 - RESIDUE)
        yield _State(socs, (at, service, state))


def _services(stop: Stop, socs: Sequence[float], clock: Clock | None) -> Iterator[Service]:
    """A charge can beat a swap only by taking more batteries."""

    def choices(count: int) -> Iterator[Sequence[int]]:
        if clock is None:
            yield emptiest(socs, count)
            return
        drained = [battery for battery, soc in enumerate(socs) if soc < 1]
        for batteries in combinations(drained, min(count, len(drained))):
            clock.check()
            yield batteries

    if stop.spares:
        yield from map(Service.swap, choices(stop.spares))
    if stop.chargers > stop.spares:
        hours = FULL_CHARGE_EXPONENT / stop.decay
        yield from (Service.charge(batteries, hours) for batteries in choices(stop.chargers))


def _run(state: _State, trip: Trip, start: int, end: int) -> _State | None:
    socs = state.socs
    for stop in trip.stops[start + 1 : end + 1]:
        socs, short = run_leg(socs, stop.energy, trip.train.reserve)
        if short >= NO_SHORTFALL:
            return None
    return _State(socs, state.history)


def _undominated(states: list[_State], clock: Clock | None) -> list[_State]:
    """Running keeps the order of states, so one that is nowhere fuller than another can go."""
    kept: list[_State] = []
    for state in sorted(states, key=lambda state: -sum(state.socs)):
        if clock:
            clock.check()
        if not any(all(map(operator.ge, other.socs, state.socs)) for other in kept):
            kept.append(state)
    return kept
