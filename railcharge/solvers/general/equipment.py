"""Each site's chargers and spares: how many, at what price, and the hours that they have."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from railcharge.model.money import cash_flow
from railcharge.model.money.cash_flow import Operation
from railcharge.model.money.operation import one_unit
from railcharge.model.power.prices import has_site_power
from railcharge.model.timetable import HOURS_A_YEAR, grid_units
from railcharge.solvers.general.model import CallVariables, Model, PoolVariables
from railcharge.solvers.sums import ZERO, Sum, total

_MOST_UNITS = 2_000
_AN_MW_OF_DEMAND = Operation(sites=(cash_flow.Site(demand_kw=1000.0),))


def add_equipment(model: Model) -> None:
    """A pool has a level for each unit that one train could take, and may have more units."""
    widths = defaultdict[tuple[int, float | None], int](int)
    least_kwh: dict[int, float] = {}
    for trip in (train.trip for train in model.scope.running[model.stage.number]):
        wanted: dict[tuple[int, float | None], int] = {}
        if model.scenario.in_money:
            wanted[trip.stops[0].station, None] = 1
        for visit in (trip.stops[at] for at in trip.serving):
            has = visit.equipment
            wanted[visit.station, None] = max(1, len(has.decays) or has.chargers)
            wanted |= {(visit.station, trip.train.battery_kwh): has.spares} if has.spares else {}
        for (row, size), width in wanted.items():
            widths[row, size] = max(widths[row, size], width)
            if not trip.consist or trip.consist.battery_kwh:
                least_kwh[row] = min(least_kwh.get(row, math.inf), trip.unit_kwh)
    # What an earlier stage could have stays on offer, and paid for.
    for row, before in model.stages[-2].sites.items() if model.stage.number else ():
        for size, pool in before.pools.items():
            widths[row, size] = max(widths[row, size], len(pool.levels))
    for (row, size), width in widths.items():
        if site := model.stage.sites.get(row):
            levels = [model.built() for _ in range(width)]
            more = model.count(_MOST_UNITS)
            for lower, higher in pairwise([site.built, *levels]):
                model.at_most(higher, lower)
            # A charger is taken to have the least rating that any train would give it.
            unit = one_unit(
                model.scenario, row, size or least_kwh.get(row) or 1.0, spare=bool(size)
            )
            if has_site_power(model.scenario):  # demand is then billed on the plan's connection
                unit = replace(unit, demand_kw=0.0)
            site.pools[size] = pool = PoolVariables(
                total(levels) + more, levels, unit.demand_kw / 1000
            )
            model.stage.kept["units", row, size] = pool.units
            model.buy(Operation(sites=(unit,)), pool.units)
            model.avoided.gaining(pool.units)


def add_hours_of_pools(model: Model) -> None:
    """A pool's work fits into its year, and into its period. So does it into the site's limits."""
    for row, site in model.stage.sites.items():
        station, in_use = model.scenario.stations[row], dict[float | None, Sum]()
        for size, pool in site.pools.items():
            held = [(call.run, _held_hours(call, size)) for call in site.calls]
            if model.scenario.in_money and not (model.period and size):
                year = total(run.times * hours for run, hours in held)
                year += site.origin_hours if size is None else ZERO
                if not model.period or site.origin_hours:
                    model.at_most(year * ((1 + model.margin) / HOURS_A_YEAR), pool.units)
            if model.period:
                # An origin may need more chargers than its runs are allowed at once.
                in_use[size] = units = model.count(_MOST_UNITS)
                model.at_most(units, pool.units)
                model.at_most(total(run.count / model.period * hours for run, hours in held), units)
                model.stage.pools[row, size] = units, model.stage.pools.get((row, size), (0, {}))[1]
        spares = total(units for size, units in in_use.items() if size)
        fed = None if model.scenario.in_money else grid_units(station)
        limits = station.chargers, station.spares, fed
        used = in_use.get(None, ZERO), spares, total(in_use.values())
        for units, most in zip(used, limits, strict=True):
            if units and most is not None and most < math.inf:
                model.at_most(units, most * model.one)
        for call in site.calls if model.period else ():
            for size, units in in_use.items():
                model.at_most(_least_units(call, size), units)


def add_ratings(model: Model) -> None:
    """With a charge rate, a site's chargers are rated for the largest battery that they take."""
    scenario = model.scenario
    if not (scenario.in_money and scenario.economics.demand_per_kw_year) or has_site_power(
        scenario
    ):
        return
    for site in (site for site in model.stage.sites.values() if None in site.pools):
        pool, calls = site.pools[None], [call for call in site.calls if call.on_chargers]
        larger = [(c, mw) for c in calls if (mw := c.charger_mw - pool.least_mw) > 1e-9]
        for level in pool.levels if larger else ():
            model.buy(_AN_MW_OF_DEMAND, more_mw := model.amount())
            for call, mw in larger:
                model.at_most(mw * (level + total(call.on_chargers) - model.one), more_mw)


def _held_hours(call: CallVariables, size: float | None) -> Sum:
    if size is None:
        return call.charger_hours
    is_its_size = size == call.run.trip.train.battery_kwh
    return total(work.spare_hours for work in call.works) if is_its_size else ZERO


def _least_units(call: CallVariables, size: float | None) -> Sum:
    if size is None:
        return total((n + 1) * share for n, share in enumerate(call.on_chargers))
    return call.works[-1].swapped if size == call.run.trip.train.battery_kwh else ZERO
