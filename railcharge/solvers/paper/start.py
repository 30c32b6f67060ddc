"""Simple solutions of the model, found without CBC, so that a stopped solve still has a plan."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set
from itertools import pairwise
from typing import NamedTuple

from railcharge.model.battery import NO_SHORTFALL
from railcharge.model.trips import Problem, Trip, Visit
from railcharge.solvers.options import Clock
from railcharge.solvers.paper.rectangle import CurveGrid, Packs, Rectangle
from railcharge.solvers.paper.solution import (
    SOLVER_TOLERANCE,
    Calls,
    PaperSolution,
    ServedStop,
    calls_delay_hours,
    can_hop,
    needs_full_train,
    waypoints,
    within_range,
)

_STARTING_SHARE = 0.2
_KEPT_ATTEMPTS = 4
_TICKS_PER_HOUR = 100


class _JourneyLabel(NamedTuple):
    """A journey so far: its delay, what each pack lacks, and its calls as a chain from the last."""

    delay_hours: float
    missing: list[float]
    last: "tuple[int, ServedStop, _JourneyLabel] | None" = None


def simple_solutions(problem: Problem, grid: CurveGrid, clock: Clock) -> list[PaperSolution]:
    """On few stations, thinned in two ways, and on them all; fewer of these if time is short."""
    dearest_first = sorted(problem.costs, key=problem.costs.__getitem__, reverse=True)
    patience = clock.part(_STARTING_SHARE)
    found: list[PaperSolution] = []
    # With no order to thin them in, every station is kept.
    for order in dearest_first, list(problem.costs), []:
        if found and patience.expired:
            break
        found += filter(None, [solution_on(problem, _thinned(problem, order), grid, clock)])
    return found


def rounded_solutions(
    problem: Problem, shares: Mapping[int, float], grid: CurveGrid, clock: Clock
) -> list[PaperSolution]:
    """From a relaxation's share of each station: on all that it uses, and on the most used."""
    used = {row for row, share in shares.items() if share > SOLVER_TOLERANCE}
    most_used = _thinned(problem, sorted(shares, key=shares.__getitem__))
    return list(
        filter(None, (solution_on(problem, each, grid, clock) for each in (most_used, used)))
    )


def solution_on(
    problem: Problem, stations: Set[int], grid: CurveGrid, clock: Clock
) -> PaperSolution | None:
    found = []
    for trip in problem.trips:
        if (calls := simple_calls(trip, stations, grid, clock)) is None:
            return None
        found.append(calls)
    return PaperSolution.of(problem, found)


def polished(problem: Problem, found: list[Calls], grid: CurveGrid, clock: Clock) -> PaperSolution:
    """Simple calls replace slower ones, such as CBC leaves when a train's delay counts little."""
    stations = PaperSolution.of(problem, found).stations
    pairs = zip(problem.trips, found, strict=True)
    return PaperSolution.of(
        problem,
        [quicker(trip, calls, simple_calls(trip, stations, grid, clock)) for trip, calls in pairs],
    )


def quicker(trip: Trip, calls: Calls, others: Calls | None) -> Calls:
    if others is None or calls_delay_hours(trip, calls) <= calls_delay_hours(trip, others):
        return calls
    return others


def simple_calls(trip: Trip, stations: Set[int], grid: CurveGrid, clock: Clock) -> Calls | None:
    """At each station pass, swap or charge just enough; keep a few of the best attempts.

    Once time is up, charges are tried only where a swap cannot fill the train.
    ``None`` does not prove that the model has no solution.
    """
    if not can_hop(trip, stations):
        return None
    packs, used = Packs.of(trip), waypoints(trip, stations)
    attempts = [_JourneyLabel(0.0, [0.0] * packs.count)]
    for at, following in pairwise(used):
        energy = used[following] - used[at]
        stop = trip.stops[at]
        if clock.expired and stop.equipment.spares == trip.train.batteries:
            stop = stop.with_equipment(chargers=0)
        attempts += [
            _JourneyLabel(before.delay_hours + call.delay_hours(stop), left, (at, call, before))
            for before in attempts
            for call, left in _calls(trip, stop, packs, grid, before.missing, energy)
        ]
        attempts = [
            attempt._replace(missing=_drained(attempt.missing, energy, packs))
            for attempt in _best(a for a in attempts if within_range(trip, sum(a.missing) + energy))
        ]
    if not attempts:
        return None
    calls, last = {}, attempts[0].last
    while last:
        at, calls[at], before = last
        last = before.last
    return dict(sorted(calls.items()))


def _best(attempts: Iterable[_JourneyLabel]) -> list[_JourneyLabel]:
    """The quickest few that are fuller than any quicker one, and the fullest of all."""
    kept: list[_JourneyLabel] = []
    for attempt in sorted(attempts, key=lambda one: (one.delay_hours, sum(one.missing))):
        if not kept or sum(attempt.missing) < sum(kept[-1].missing) - NO_SHORTFALL:
            kept[_KEPT_ATTEMPTS - 1 :] = []
            kept.append(attempt)
    return kept


def _drained(missing: list[float], energy: float, packs: Packs) -> list[float]:
    after = []
    for lacking in missing:
        after.append(min(packs.capacity, lacking + energy))
        energy -= after[-1] - lacking
    return after


def _calls(
    trip: Trip,
    stop: Visit,
    packs: Packs,
    grid: CurveGrid,
    missing: list[float],
    energy_ahead: float,
) -> Iterator[tuple[ServedStop, list[float]]]:
    """Calls worth trying for the emptiest packs, each with what the packs then lack."""
    emptiest = sorted(range(packs.count), key=lambda pack: -missing[pack])
    drained = next((n for n, m in enumerate(missing[:-1]) if m < packs.capacity), packs.count - 1)
    if swapped := emptiest[: stop.equipment.spares]:
        choices = tuple(packs.swap if n in swapped else packs.idle for n in range(packs.count))
        yield (
            ServedStop(choices, drained),
            [0.0 if n in swapped else m for n, m in enumerate(missing)],
        )
    offers = {
        pack: list(grid.charges(stop, packs, missing[pack], missing[pack]))
        for pack in emptiest[: stop.equipment.chargers]
    }
    if not any(offers.values()) or needs_full_train(trip, energy_ahead):
        return
    pieces = offers[emptiest[0]]
    shortest, longest = pieces[0].hours, max(one.hours + one.spare_hours for one in pieces)
    shortest = min(longest, max(shortest, stop.free_charge_hours))

    def charge(ticks: int) -> tuple[ServedStop, list[float]]:
        hours = min(longest, shortest + ticks / _TICKS_PER_HOUR)
        after, choices = list(missing), [packs.idle] * packs.count
        for pack, offer in offers.items():
            after[pack], choices[pack] = _best_piece(offer, missing[pack], hours)
        return ServedStop(tuple(choices), drained, hours), after

    ticks = range(int((longest - shortest) * _TICKS_PER_HOUR) + 2)
    room = trip.capacity - energy_ahead
    yield charge(bisect_left(ticks, True, key=lambda tick: sum(charge(tick)[1]) <= room))
    if stop.equipment.spares < trip.train.batteries:
        # The stations ahead may have too little to offer a train that arrives empty.
        yield charge(ticks[-1])


def _best_piece(offer: list[Rectangle], missing: float, hours: float) -> tuple[float, Rectangle]:
    return min(
        (choice.missing_after(missing, min(choice.spare_hours, hours - choice.hours)), choice)
        for choice in offer
        if hours - 2 < choice.hours <= hours
    )


def _thinned(problem: Problem, order: Iterable[int]) -> frozenset[int]:
    """Drop each station in turn, unless a full train could then not reach the next."""
    routes = [waypoints(trip, problem.costs.keys()) for trip in problem.trips]
    remaining = [list(used) for used in routes]
    visits: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for train, trip in enumerate(problem.trips):
        for at in remaining[train][1:-1]:
            visits[trip.stops[at].station][train].append(at)

    def can_skip(train: int, skipped: list[int]) -> bool:
        trip, used, stops = problem.trips[train], routes[train], remaining[train]
        for at in skipped:
            before = after = bisect_left(stops, at)
            while stops[before] in skipped:
                before -= 1
            while stops[after] in skipped:
                after += 1
            if not within_range(trip, used[stops[after]] - used[stops[before]]):
                return False
        return True

    kept = set(problem.costs)
    for row in order:
        if row not in problem.required and all(can_skip(*visit) for visit in visits[row].items()):
            kept.remove(row)
            for train, skipped in visits[row].items():
                for at in skipped:
                    remaining[train].pop(bisect_left(remaining[train], at))
    return frozenset(kept)
