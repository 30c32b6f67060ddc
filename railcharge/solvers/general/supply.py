"""What the power costs: each site's energy, connection and storage. Sums are in MW at the meter."""

import math
from collections import defaultdict
from collections.abc import Iterator

from railcharge.model.money.cash_flow import Operation, TrainYear
from railcharge.model.origins import DRAWING_HOURS
from railcharge.model.power import prices
from railcharge.model.power.prices import Offer, has_site_power
from railcharge.model.wires import all_wires
from railcharge.solvers.general.model import CallVariables, Model, RunVariables, SiteVariables
from railcharge.solvers.general.slots import add_slots
from railcharge.solvers.general.timing import Draw, add_priced_parts, between, price_of
from railcharge.solvers.general.visits import add_visits
from railcharge.solvers.sums import ZERO, Sum, total

_AN_MWH_TAKEN = Operation((TrainYear(taken_kwh=1000.0),))


def add_supply(model: Model) -> None:
    if not has_site_power(model.scenario):
        for run in model.stage.runs:
            given = total(call.given for call in run.calls.values()) + total(run.wired.values())
            mwh = run.times * run.trip.train.battery_kwh / 1000
            model.buy(_AN_MWH_TAKEN, mwh * (given + run.used_up))
        return
    for row, site in model.stage.sites.items():
        _add_site(model, row, site)
    legs = defaultdict[int, list[tuple[RunVariables, int]]](list)
    for run in model.stage.runs:
        _add_first_charge(model, run)
        for at in run.wired:
            if wire := run.trip.stops[at].leg.wire:
                legs[wire.row].append((run, at))
                _add_energy_from_wire(model, run, at)
    for row, own in legs.items():
        _add_demand_of_wire(model, row, own)


def _add_site(model: Model, row: int, site: SiteVariables) -> None:
    """Its energy is bought here at its lowest price. ``add_slots`` adds what other hours cost."""
    scenario, offer = model.scenario, Offer.at(model.scenario, row)
    station, efficiency = scenario.stations[row], scenario.economics.charger_efficiency
    steady = site.origin_kwh / (1000 * efficiency * DRAWING_HOURS)
    grid, grid_mw = model.amount(), offer.grid_kw / 1000
    stored, inverter = (ZERO if offer.storage_kwh is None else model.amount() for _ in range(2))
    sizes = {
        prices.connection_kw(scenario, station): grid + steady,
        prices.storage_kwh(): stored,
        prices.storage_kw(): inverter,
    }
    for unit, size in sizes.items():
        model.buy(unit, 1000 * size)
        model.stage.kept[unit, row] = size
    if grid_mw < math.inf:
        upgrade = ZERO if offer.upgrade is None else model.amount()
        model.at_most(grid + steady - upgrade, grid_mw * site.built)
        model.buy(prices.upgrade_kw(station), 1000 * upgrade)
        model.stage.kept["upgrade", row] = upgrade
        if not (upgrade or stored):
            site.most_kw = (grid_mw * model.one - steady) * (1000 * efficiency)
    cheapest = min(price for _, price in offer.steps)
    for call in site.calls:
        model.buy_mwh(cheapest, call.run.times * call.run.metered_mwh * call.given)
    is_scarce = bool(offer.connection) or grid_mw < math.inf
    excesses = add_visits(model, row, offer, grid, stored, inverter) if is_scarce else []
    if site.calls and (is_scarce or len(offer.steps) > 1):
        add_slots(model, site.calls, offer, (grid, stored, inverter), excesses)


def _add_first_charge(model: Model, run: RunVariables) -> None:
    """At the origin's price. What a repeating train ends above it is taken off a service."""
    trip, mwh, credited = run.trip, run.times * run.metered_mwh, Sum()
    for call in run.calls.values() if trip.repeats and trip.start_missing else ():
        model.at_most(undrawn := model.amount(), call.given)
        model.buy_mwh(_dearest_price(model, call), -mwh * undrawn)
        credited.gaining(undrawn)
    if trip.repeats:
        model.at_most(run.used_up + credited, equal=not (trip.brakes or trip.wires))
    model.buy_mwh(
        prices.mean_price(model.scenario, trip.stops[0].station), mwh * (run.used_up + credited)
    )


def _dearest_price(model: Model, call: CallVariables) -> float:
    return max(price for _, price in prices.period_steps(model.scenario, call.visit.station))


def _add_energy_from_wire(model: Model, run: RunVariables, at: int) -> None:
    steps, hours = prices.period_steps(model.scenario, None), run.trip.stops[at].leg.hours
    mwh, most_mwh = run.metered_mwh * run.wired[at], run.metered_mwh * _most_wired(run, at)
    if not (model.period and len(steps) > 1 and hours and most_mwh) or model.averaged:
        model.buy_mwh(min(price for _, price in steps), run.times * mwh)
        return
    end, late = run.trip.booked_hours[at], run.late(at)
    draw = Draw(run, end - hours, end, late, late, run.running, mwh, most_mwh, most_mwh / hours)
    booked = between(draw.start, end, [*(hour for hour, _ in steps), model.period])
    for part in add_priced_parts(model, draw, booked, steps):
        model.buy_mwh(price_of(part, steps, model.period), run.times * part.mwh)


def _add_demand_of_wire(model: Model, row: int, legs: list[tuple[RunVariables, int]]) -> None:
    wire = all_wires(model.scenario)[row]
    if not prices.demand_price(model.scenario, wire):
        return
    model.buy(prices.connection_kw(model.scenario, wire), 1000 * (peak := model.amount()))
    legs = [(run, at) for run, at in legs if run.trip.stops[at].leg.hours]
    for run, at in legs:
        model.needs(run, at, _mw_a_battery(run, at) * run.wired[at], peak)
    if period := model.period:
        mwh = total(run.count * run.metered_mwh * run.wired[at] for run, at in legs)
        model.at_most(mwh / period, peak)
        for run, at in () if model.averaged else legs:
            model.at_most(total(_drawing_before(run.trip.booked_hours[at], legs, period)), peak)


def _drawing_before(
    hour: float, legs: list[tuple[RunVariables, int]], period: float
) -> Iterator[Sum]:
    """The power of each that is booked under the wire just then, unless it is late enough."""
    for run, at in legs:
        hours = run.trip.stops[at].leg.hours
        if 1e-3 < (since := (hour - 1e-5 - run.trip.booked_hours[at] + hours) % period) < hours:
            missed = _most_wired(run, at) / since * run.late(at)
            yield _mw_a_battery(run, at) * (run.wired[at] - missed)


def _mw_a_battery(run: RunVariables, at: int) -> float:
    return run.metered_mwh / run.trip.stops[at].leg.hours


def _most_wired(run: RunVariables, at: int) -> float:
    leg = run.trip.stops[at].leg
    charge = min(run.trip.capacity, run.trip.train.batteries * leg.peak_wire_charge)
    return sum(energy for energy in leg.stretches if energy > 0) + charge
