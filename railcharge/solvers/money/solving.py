"""The plan of the least present cost, with every train converted as it is.

On a large network two easier problems go first, which the fast paths can take: one with no swapping
gives a plan, and one with free units gives a bound.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial

from railcharge.model.decisions import Decisions, schedule_delay_hours
from railcharge.model.money.cash_flow import Operation, present_cost, prices_of
from railcharge.model.money.operation import years_at_best
from railcharge.model.progress import Progress, Report, report_nothing
from railcharge.model.timetable import DAY_HOURS, departures
from railcharge.model.trips import Problem, Trip
from railcharge.solvers.auto import search
from railcharge.solvers.auto.blocks import AssetKey, needs_at_origin, rows_of
from railcharge.solvers.auto.context import WarmStart
from railcharge.solvers.auto.formulation import Fleet
from railcharge.solvers.auto.incumbent import MoneyTerms
from railcharge.solvers.money.purchases import (
    TrainUnits,
    charging_only,
    fleet_of,
    operations_of,
    paying_for_units,
)
from railcharge.solvers.options import Clock, Outcome
from railcharge.solvers.postprocess import postprocess, replayed_cost, trimmed
from railcharge.solvers.request import Request
from railcharge.solvers.scheduling import least_delay_hours

_FIRST_GAP = 0.002


def solve(problem: Problem, request: Request) -> Outcome:
    paying, parameters = paying_for_units(problem), request.parameters
    posed, money = _posed(problem, paying, request.clock.part(0.1))
    if problem.period_hours is not None:
        from railcharge.solvers.timetable import search as timetable

        return _finished(problem, timetable.solve(posed, request, money))
    stops = sum(len(trip.serving) for trip in problem.trips)
    if request.options.gap is None and stops > parameters.large_stops_in_money:
        options = replace(request.options, gap=parameters.large_gap_in_money)
        request = replace(request, options=options)
    if stops > parameters.large_stops:
        money = money._replace(bound=_solve_easier(posed, money, request))
    trips = (replace(own, train=t.train) for own, t in zip(paying.trips, posed.trips, strict=True))
    return _finished(problem, search.solve(replace(posed, trips=tuple(trips)), request, money))


def _solve_easier(posed: Problem, money: MoneyTerms, request: Request) -> float:
    """Gives their bound, and leaves their plans in the warm start."""
    gap, plans = request.options.target_gap, request.warm_start.plans
    charging, terms = _fully_equipped(charging_only(posed), money)
    quick = request.aside(min(_FIRST_GAP, 4 * gap), 0.25, WarmStart())
    first = search.solve(
        charging, replace(quick, report=_unproven(request.report)), terms
    ).decisions
    plans += [first] if first else []
    free, terms = _with_free_units(posed, money, first)
    found = search.solve(free, request.aside(gap / 3, 0.8, WarmStart(list(plans))), terms)
    plans += [found.decisions] if found.decisions else []
    return -math.inf if found.bound is None else found.bound


def _finished(problem: Problem, found: Outcome) -> Outcome:
    return replace(found, decisions=found.decisions and _tidied(problem, found.decisions))


def _tidied(problem: Problem, decisions: Decisions) -> Decisions:
    def tidy(own: Decisions) -> Decisions:
        return own if problem.period_hours else postprocess(problem, own)

    return tidy(trimmed(problem, decisions, lambda own: replayed_cost(problem, tidy(own))))


def _posed(problem: Problem, paying: Problem, clock: Clock) -> tuple[Problem, MoneyTerms]:
    """With weights of 1, each cost a present cost, and each train's ``runs`` that of an hour."""
    scenario = problem.scenario
    cost: Callable[[Operation], float] = cache(partial(present_cost, prices_of(scenario)))
    assets = {asset: cost(own) for asset, own in operations_of([paying]).items()}
    needed = {asset for trip in paying.trips for asset in needs_at_origin(trip)}
    trips, fleets, fixed = [], {}, 0.0
    for row, (trip, best) in enumerate(zip(problem.trips, years_at_best(scenario), strict=True)):
        hour, running, one_set = map(cost, TrainUnits.of(best))
        if period := problem.period_hours:
            hour /= len(departures(trip.train, period)) * DAY_HOURS / period
        trips.append(_weighing(trip, hour))
        least = least_delay_hours(trip, clock) if trip.train.sets is None else 0.0
        fleets[row], fixed = (one_set, fleet_of(scenario, trip, least)), fixed + running

    def value(decisions: Decisions) -> float:
        """A timetable's search values too many plans to trim each."""
        tidy = decisions if problem.period_hours else _tidied(problem, decisions)
        return replayed_cost(problem, tidy)

    posed = replace(
        problem,
        trips=tuple(trips),
        costs={row: assets[AssetKey("stations", row)] for row in problem.costs},
        wire_costs={row: assets[AssetKey("wires", row)] for row in problem.wire_costs},
        required=problem.required | rows_of(needed, "stations"),
        cost_weight=1.0,
        delay_weight=1.0,
    )
    units = {a: price for a, price in assets.items() if a.table in ("chargers", "spares")}
    return posed, MoneyTerms(units, needed & units.keys(), fleets, fixed, value)


def _fully_equipped(posed: Problem, money: MoneyTerms) -> tuple[Problem, MoneyTerms]:
    """A site that is built has all the units that one train could use."""
    needs: defaultdict[int, set[AssetKey]] = defaultdict(set)
    for trip in posed.trips:
        for at in trip.serving:
            row, has = trip.stops[at].station, trip.stops[at].equipment
            needs[row] |= {AssetKey("chargers", row, n + 1) for n in range(has.chargers)}
            kwh = trip.train.battery_kwh
            needs[row] |= {AssetKey("spares", row, n + 1, kwh) for n in range(has.spares)}
    more = {row: sum(money.units.get(a, 0.0) for a in sorted(own)) for row, own in needs.items()}
    return _linear(posed, money, more, dict.fromkeys(money.fleets, True))


def _with_free_units(
    posed: Problem, money: MoneyTerms, first: Decisions | None
) -> tuple[Problem, MoneyTerms]:
    """A relaxation: a site that is used pays for one unit, and sets need not be whole."""
    least: dict[int, float] = {}
    for trip in posed.trips:
        for at in trip.serving:
            row, has = trip.stops[at].station, trip.stops[at].equipment
            units = [AssetKey("chargers", row, 1)] * bool(has.chargers)
            units += [AssetKey("spares", row, 1, trip.train.battery_kwh)] * bool(has.spares)
            prices = [money.units.get(unit, 0.0) for unit in units]
            least[row] = min(least.get(row, math.inf), *prices)

    def is_stretched(row: int, fleet: Fleet) -> bool:
        hours = schedule_delay_hours(posed.trips[row], first.schedules[row]) if first else 0.0
        return fleet.sets(hours) > fleet.fewest

    stretched = {row: is_stretched(row, fleet) for row, (_, fleet) in money.fleets.items()}
    more = {row: price for row, price in least.items() if row not in posed.required}
    return _linear(posed, money, more, stretched)


def _linear(
    problem: Problem, money: MoneyTerms, more: Mapping[int, float], stretched: Mapping[int, bool]
) -> tuple[Problem, MoneyTerms]:
    """Sites cost so much ``more``. A ``stretched`` fleet counts the sets that it keeps busy."""
    trips, fixed = list(problem.trips), money.fixed + sum(money.units[a] for a in money.certain)
    for row, (price, fleet) in money.fleets.items():
        if stretched[row] and fleet.busy_an_hour:
            trips[row] = _weighing(trips[row], trips[row].train.runs + price * fleet.busy_an_hour)
            fixed += price * fleet.busy
        else:
            fixed += price * fleet.fewest
    costs = {row: cost + more.get(row, 0.0) for row, cost in problem.costs.items()}
    return replace(problem, trips=tuple(trips), costs=costs), MoneyTerms(fixed=fixed)


def _weighing(trip: Trip, hour_cost: float) -> Trip:
    return replace(trip, train=trip.train.model_copy(update={"runs": hour_cost}))


def _unproven(report: Report) -> Report:
    """For a search whose plans are valid, but whose bounds are on something else."""

    def pass_on(progress: Progress) -> None:
        if isinstance(outcome := progress.so_far, Outcome):
            report(Progress("Searching for a first plan", 0.0, replace(outcome, bound=None)))

    return report if report is report_nothing else pass_on
