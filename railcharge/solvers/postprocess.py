"""Of plans that cost the same, the one a planner would choose: nothing done to no purpose."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from railcharge.model.decisions import Decisions, Schedule, Service, used_stations
from railcharge.model.replay import first_short_stop, replay, walk
from railcharge.model.trips import Problem, Trip
from railcharge.solvers.parameters import Parameters

_NEGLIGIBLE = 1e-12
_FULL = 1 - _NEGLIGIBLE
_ROUNDING = 1e-11


def postprocess(problem: Problem, decisions: Decisions, *, keep_unused: bool = False) -> Decisions:
    """Without zero-length charges, services of full batteries and what no train needs built."""
    schedules = decisions.schedules
    wires = _needed_wires(problem, decisions)
    trips = [trip.under(wires) for trip in problem.trips]
    for station in sorted(used_stations(trips, schedules) - problem.required):
        # A solver has no reason of its own to do without a station that is free.
        if problem.costs.get(station) == 0 and not keep_unused:
            schedules = _without(station, trips, schedules) or schedules
    schedules = tuple(map(tidy_schedule, trips, schedules))
    stations = decisions.stations if keep_unused else used_stations(trips, schedules)
    return Decisions(stations | problem.required, schedules, wires)


def _needed_wires(problem: Problem, decisions: Decisions) -> frozenset[int]:
    wires = decisions.wires | problem.certain_wires
    for row in sorted(wires - problem.certain_wires):
        each = zip(problem.trips, decisions.schedules, strict=True)
        if all(
            first_short_stop(trip.under(wires - {row}), schedule) is None
            for trip, schedule in each
            if row in trip.wires
        ):
            wires -= {row}
    return wires


def _without(
    station: int, trips: Sequence[Trip], schedules: Sequence[Schedule]
) -> tuple[Schedule, ...] | None:
    """The schedules less their services at the station, if every train still gets through."""
    fewer = []
    for trip, schedule in zip(trips, schedules, strict=True):
        rest = {at: each for at, each in schedule.items() if trip.stops[at].station != station}
        if len(rest) < len(schedule) and first_short_stop(trip, rest) is not None:
            return None
        fewer.append(rest)
    return tuple(fewer)


def tidy_schedule(trip: Trip, schedule: Schedule) -> Schedule:
    tidied = {}
    for at, (socs, _, _) in enumerate(walk(trip, schedule)):
        if at in schedule and (service := _tidy_service(schedule[at], socs)):
            tidied[at] = service
    return tidied


def _tidy_service(service: Service, socs: Sequence[float]) -> Service | None:
    charge_hours = {
        battery: hours
        for battery, hours in service.charge_hours.items()
        if hours > _NEGLIGIBLE and socs[battery] < _FULL
    }
    swapped = service.swapped and tuple(b for b in service.swapped if socs[b] < _FULL)
    if not (charge_hours or swapped):
        return None
    if len(charge_hours) == len(service.charge_hours) and swapped == service.swapped:
        return service
    return replace(service, charge_hours=charge_hours, swapped=swapped)


def replayed_cost(problem: Problem, decisions: Decisions) -> float:
    plan, breaches = replay(problem, decisions)
    return math.inf if breaches or plan.objective is None else plan.objective


def trimmed(
    problem: Problem, decisions: Decisions, cost_of: Callable[[Decisions], float]
) -> Decisions:
    """With each run's charges cut to just enough, where that is cheaper.

    Pricing takes a fuller battery as never worse, so a train charges for all of a free wait. In
    money it can be worse: it loses braking that it could have stored, and keeps a charger busy.
    A large plan would gain too little for the time.
    """
    schedules = decisions.schedules
    if sum(len(trip.serving) for trip in problem.runs) > Parameters.large_stops_in_money:
        return decisions
    each = zip(problem.runs, schedules, strict=True)
    cut = [
        shortened(trip.under(decisions.wires).one_cycle(), own, free_too=True) for trip, own in each
    ]
    rows = [row for row, own in enumerate(cut) if own != schedules[row]]
    least = cost_of(decisions) if rows else 0.0
    # All at once comes last, as a charger may be saved only by several trains together.
    for some in [[row] for row in rows] + [rows] * (len(rows) > 1):
        own = tuple(cut[row] if row in some else s for row, s in enumerate(decisions.schedules))
        if (cost := cost_of(other := replace(decisions, schedules=own))) < least - 1e-6:
            least, decisions = cost, other
    return decisions


def shortened(trip: Trip, schedule: Schedule, *, free_too: bool = False) -> Schedule:
    """With each charge that causes delay cut to just enough, or with every one."""
    schedule, socs, kwh = dict(schedule), trip.start_socs, trip.train.battery_kwh

    def lasting(hours: float) -> Service:
        return replace(schedule[at], charge_hours=dict.fromkeys(schedule[at].charge_hours, hours))

    def gets_through(hours: float) -> bool:
        state = lasting(hours).apply(socs, visit, kwh)
        for later, ahead in enumerate(trip.stops[at + 1 :], start=at + 1):
            state, shortfall = ahead.leg.run(state, trip.train)
            if shortfall >= _ROUNDING:
                return False
            if later in schedule:
                state = schedule[later].apply(state, ahead, kwh)
        return True

    for at, visit in enumerate(trip.stops):
        socs, _ = visit.leg.run(socs, trip.train)
        if at not in schedule:
            continue
        shortest = 0.0 if free_too else visit.free_charge_hours
        if (hours := schedule[at].longest_charge_hours) > shortest:
            schedule[at] = lasting(_least(gets_through, shortest, hours))
        socs = schedule[at].apply(socs, visit, kwh)
    return {at: each for at, each in schedule.items() if each.swapped or each.longest_charge_hours}


def _least(is_enough: Callable[[float], bool], shortest: float, enough: float) -> float:
    """By bisection, after two tries that usually settle it."""
    precision = 1e-7 * max(1.0, enough)
    if not is_enough(max(shortest, enough - precision)):
        return enough
    if is_enough(shortest):
        return shortest
    while enough - shortest > precision / 100:
        middle = (shortest + enough) / 2
        shortest, enough = (shortest, middle) if is_enough(middle) else (middle, enough)
    return enough
