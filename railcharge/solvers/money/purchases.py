"""Each decision of a search in money, as the operation that it adds. A cash flow then prices it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from railcharge.model.money.cash_flow import Operation, Site, TrainYear
from railcharge.model.money.operation import one_unit, sets_needed, spells_of
from railcharge.model.origins import DRAWING_HOURS, origins
from railcharge.model.scenario import Scenario
from railcharge.model.timetable import HOURS_A_YEAR, times_a_year, unit_price
from railcharge.model.trips import Problem, Trip, charge_decay
from railcharge.solvers.auto.blocks import AssetKey, asset_costs, asset_of
from railcharge.solvers.auto.formulation import Fleet
from railcharge.solvers.pricing.units import units_on_offer


class TrainUnits(NamedTuple):
    """An hour's delay on every trip, the year's work with any conversion credit, and one set."""

    hour: Operation
    running: Operation
    one_set: Operation

    @classmethod
    def of(cls, best: TrainYear) -> "TrainUnits":
        one_set = TrainYear(best.name, sets=1, kwh_per_set=best.kwh_per_set)
        work = replace(best, sets=0, conversion_per_set=0.0)
        credit = TrainYear(sets=best.sets, conversion_per_set=min(0.0, best.conversion_per_set))
        return cls(
            Operation((TrainYear(delay_hours=best.trips),)),
            Operation((work, credit)),
            Operation((replace(one_set, conversion_per_set=max(0.0, best.conversion_per_set)),)),
        )


def fleet_of(scenario: Scenario, trip: Trip, least_delay_hours: float) -> Fleet:
    fewest = sets_needed(scenario, trip.train, spells_of(scenario, trip, least_delay_hours))
    if trip.train.sets is not None or scenario.settings.period_hours:
        return Fleet(fewest)
    busy = times_a_year(scenario, trip.train) / HOURS_A_YEAR
    return Fleet(fewest, busy * trip.planned_hours, busy)


def paying_for_units(
    problem: Problem, *, among_others: bool = False, in_turn: bool = False
) -> Problem:
    """With each trip told which units have a price, and what it may need of its origin.

    ``among_others`` allows for trains with larger batteries, which would raise a charger's rating.
    A timetable can serve batteries ``in_turn``, so that a visit is sure to need only one unit.
    """
    scenario, demand = problem.scenario, problem.scenario.economics.demand_per_kw_year

    def priced(row: int, battery_kwh: float | None) -> bool:
        return bool(demand or unit_price(scenario, scenario.stations[row], battery_kwh))

    def paying(trip: Trip, limits: tuple[float, ...]) -> Trip:
        visits, most = list(trip.stops), 1 if in_turn else trip.train.batteries
        for at in trip.serving:
            row, has = visits[at].station, visits[at].equipment
            visits[at] = visits[at].with_equipment(
                chargers_priced=min(most, has.chargers) * priced(row, None),
                spares_priced=min(most, has.spares) * priced(row, trip.train.battery_kwh),
            )
        limits = limits if priced(trip.stops[0].station, None) else limits[:1]
        times = times_a_year(scenario, trip.train)
        return replace(trip, stops=tuple(visits), times_a_year=times, origin_limits=limits)

    limits = _origin_limits(problem, among_others)
    return replace(problem, trips=tuple(map(paying, problem.trips, limits)))


def charging_only(problem: Problem) -> Problem:
    """With spares only where there are no chargers. Its plans are plans of the problem too."""

    def unswapped(trip: Trip) -> Trip:
        none = {"spares": 0, "spares_priced": 0, "mixes": False}
        visits = (v.with_equipment(**none) if v.equipment.chargers else v for v in trip.stops)
        return replace(trip, stops=tuple(visits))

    return replace(problem, trips=tuple(map(unswapped, problem.trips)))


def operations_of(problems: Iterable[Problem]) -> dict[AssetKey, Operation]:
    """Of each asset that may stand. A charger has the least rating that any train would give it."""
    sites: dict[AssetKey, Site] = {}
    for problem in problems:
        scenario = problem.scenario
        if not sites:
            sites = {asset: Site(cost=cost) for asset, cost in asset_costs(problem).items()}
        for trip in problem.trips:
            for asset in {asset_of(trip, unit) for unit in units_on_offer(trip) if unit.level}:
                is_spare = asset.table == "spares"
                site = one_unit(scenario, asset.row, trip.train.battery_kwh, spare=is_spare)
                for each in {asset, asset.pool} if is_spare else [asset]:
                    sites[each] = min(sites.get(each, site), site, key=lambda own: own.demand_kw)
    least_kw: dict[AssetKey, float] = defaultdict(lambda: math.inf)
    for asset, site in sites.items():
        least_kw[asset.pool] = min(least_kw[asset.pool], site.demand_kw)
    return {
        asset: Operation(sites=(replace(sites[asset], demand_kw=least_kw[asset.pool]),))
        for asset in sorted(sites)
    }


def _origin_limits(problem: Problem, among_others: bool) -> list[tuple[float, ...]]:
    """For each trip, given that the others take the least that they can from its origin."""
    scenario, trips = problem.scenario, problem.trips
    least_kwh = [max(0.0, _least_used_up(trip)) * trip.train.battery_kwh for trip in trips]
    runs = _by_run(problem, least_kwh)
    at_least = {origin.row: sum(origin.kwh.values()) for origin in origins(scenario, *runs)}
    at_most = origins(
        scenario, *_by_run(problem, [t.capacity * t.train.battery_kwh for t in trips])
    )
    largest_kwh = max(trip.train.battery_kwh for trip in trips)
    own_origins, found = {origin.row: origin for origin in at_most if not origin.is_depot}, []
    for trip in trips:
        origin, limits = own_origins.get(trip.stops[0].station), list[float]()
        if origin and (a_year := origin.kwh.get(trip.train.name, 0.0) / trip.capacity):
            least = max(0.0, _least_used_up(trip))
            others = at_least.get(origin.row, 0.0) - least * a_year
            kw = largest_kwh * charge_decay(origin.station, scenario.settings, largest_kwh)
            for level in range(2 if among_others and not origin.station.charger_kw else 10**6):
                used_up = (max(0, level - 1) * kw * DRAWING_HOURS - others) / a_year
                if trip.start_missing + used_up >= trip.capacity:
                    break
                limits.append(-math.inf if used_up < least - 1e-6 else trip.start_missing + used_up)
        found.append(tuple(limits))
    return found


def _by_run(problem: Problem, by_trip: Sequence[float]) -> tuple[Sequence[Trip], list[float]]:
    own = {trip.train.name: (trip, x) for trip, x in zip(problem.trips, by_trip, strict=True)}
    runs = [own[run.train.name] for run in problem.runs]
    return [trip for trip, _ in runs], [figure for _, figure in runs]


def _least_used_up(trip: Trip) -> float:
    """Of the charge that it sets out with, in batteries: at best it leaves its last stop full."""
    last, end = max(trip.serving, default=0), len(trip.stops) - 1
    if last == end:
        return 0.0
    missing: float = trip.drain(last, end).missing_after(0.0 if last else trip.start_missing)
    return missing - trip.start_missing
