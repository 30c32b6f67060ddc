"""The general model's rules, one function for each. ``write`` is the table of contents."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from railcharge.model.money import cash_flow
from railcharge.model.money.cash_flow import Operation, TrainYear
from railcharge.model.origins import DRAWING_HOURS, is_depot
from railcharge.model.timetable import HOURS_A_YEAR, times_a_year
from railcharge.model.trips import charge_decay
from railcharge.solvers.general.equipment import add_equipment, add_hours_of_pools, add_ratings
from railcharge.solvers.general.model import (
    Hold,
    Model,
    RunVariables,
    SiteVariables,
    StageVariables,
)
from railcharge.solvers.general.problem import Configuration
from railcharge.solvers.general.running import add_engines, add_running, add_stops_in_range
from railcharge.solvers.general.sharing import add_crowds, add_holds, add_loops
from railcharge.solvers.general.supply import add_supply
from railcharge.solvers.options import Clock
from railcharge.solvers.sums import ZERO, Sum, total

AN_HOURS_DELAY = Operation((TrainYear(delay_hours=1.0),))
_MOST_SETS = 10_000
_TIE_BREAK = 1e-7  # of the typical cost, for each thing that a plan could do without


def write(model: Model, clock: Clock) -> Model:
    """Raises ``TimeoutError``."""
    for number in range(model.posed.stages):
        model.stages.append(StageVariables(number))
        add_sites_and_wire(model)
        add_equipment(model)
        add_trains(model)
        for run in model.stage.runs:
            clock.check()
            add_holds(model, run)
            add_running(model, run)
            add_stops_in_range(model, run)
            add_engines(model, run)
            add_delay(model, run)
            add_crews(model, run)
        add_fleets(model)
        add_origins(model)
        add_hours_of_pools(model)
        add_ratings(model)
        add_loops(model)
        add_crowds(model)
        add_supply(model)
        model.add_needs()
    add_conversion(model)
    add_permanence(model)
    add_limits(model)
    set_objective(model)
    return model


def add_sites_and_wire(model: Model) -> None:
    line, stage = model.posed.line, model.stage
    for row in sorted({*model.scope.sites, *line.required}):
        stage.sites[row] = SiteVariables(built := model.built())
        model.buy(Operation(sites=(cash_flow.Site(cost=1.0),)), line.costs[row] * built)
        stage.kept["site", row] = built
    for row in sorted({*model.scope.wires, *line.certain_wires}):
        stage.kept["wire", row] = stage.wires[row] = stands = model.built()
        wire = Operation(sites=(cash_flow.Site(is_wire=True, cost=1.0),))
        model.buy(wire, line.wire_costs[row] * stands)
    model.avoided.gaining(total(stage.kept.values()))


def add_trains(model: Model) -> None:
    """Each configuration has its own runs. What is required stands as soon as any train runs."""
    line, stage = model.posed.line, model.stage
    required = [stage.sites[row].built for row in sorted(line.required)]
    required += [stage.wires[row] for row in sorted(line.certain_wires)]
    for train in model.scope.running[stage.number]:
        stage.running[train] = running = model.built()
        if model.scenario.in_money:
            model.buy(Operation((replace(train.at_best, taken_kwh=0.0),)), running)
        runs = train.problem.runs
        count = len(runs) if model.averaged else 1
        for number, trip in enumerate(runs[: len(runs) // count]):
            own = train.trip.train
            times = times_a_year(train.given, own) if model.scenario.in_money else trip.train.runs
            stage.runs.append(RunVariables(train, number, trip, running, count, count * times))
        for asset in required:
            model.needs(stage.runs[-1], "required", running, asset)


def add_delay(model: Model, run: RunVariables) -> None:
    model.buy(AN_HOURS_DELAY, run.times * run.delay)
    model.avoided.gaining(run.delay)
    limits = [visit.max_late_hours for visit in run.trip.stops]
    for at, most in enumerate([*limits, run.trip.max_delay_hours]):
        if most < math.inf:
            model.within(run.late(at), most, run)


def add_crews(model: Model, run: RunVariables) -> None:
    for first, last, spare_hours in run.trip.shifts:
        spare_hours = 0.0 if abs(spare_hours) < 1e-7 else spare_hours
        model.within(run.late(last, since=first), spare_hours, run)


def add_fleets(model: Model) -> None:
    """Delay keeps sets busy. Those beyond what a train needs with none are bought in full."""
    stage = model.stage
    for train, running in stage.running.items() if model.scenario.in_money else ():
        best, own = train.at_best, [run for run in stage.runs if run.train is train]
        # Settled before the stops, whose rounding would otherwise slide into one more set.
        more = model.built(_MOST_SETS if train.trip.train.sets is None else 0)
        one_set = TrainYear(
            sets=1,
            kwh_per_set=best.kwh_per_set,
            conversion_per_set=max(0.0, best.conversion_per_set),
            locomotives_per_set=best.locomotives_per_set,
        )
        model.buy(Operation((one_set,)), more)
        if model.posed.stages > 1:
            model.at_most(more, _MOST_SETS * running)
        sets, hours = best.sets * running + more, train.trip.planned_hours
        stage.kept["sets", train.row] = stage.kept.get(("sets", train.row), ZERO) + sets
        if train.trip.train.sets is not None:
            continue
        span = model.period or HOURS_A_YEAR
        busy = (
            (run.count if model.period else run.times) / span * (hours * running + run.delay)
            for run in own
        )
        model.at_most(total(busy) + model.margin * total(run.delay for run in own), sets)
        for run in own:
            spell = Hold(
                run.trip.booked_hours[0], ZERO, hours * running + run.delay, running, 1, hours
            )
            model.hold(("sets", train), sets, run.holder(0), spell)


def add_origins(model: Model) -> None:
    """A train that uses up its first charge needs its origin, and chargers there."""
    scenario, kwh, kw = model.scenario, defaultdict[int, Sum](Sum), defaultdict[int, float](float)
    for run in model.stage.runs if scenario.in_money else ():
        trip, row = run.trip, run.trip.stops[0].station
        if trip.repeats or not run.times or is_depot(station := scenario.stations[row]):
            continue
        if row not in model.stage.sites:
            model.at_most(run.used_up)
            continue
        model.at_most(run.used_up, used_up := model.amount())
        first_charger = model.stage.sites[row].pools[None].levels[0]
        model.needs(run, "origin", used_up / (trip.capacity - trip.start_missing), first_charger)
        kwh[row].gaining(used_up, run.times * trip.train.battery_kwh)
        rating_kw = trip.unit_kwh * charge_decay(station, scenario.settings, trip.unit_kwh)
        kw[row] = max(kw[row], rating_kw)
    for run in model.stage.runs:
        for call in run.calls.values():
            offered, row = call.visit.equipment, call.visit.station
            kw[row] = max(kw[row], (offered.rating or offered.decay) * run.trip.train.battery_kwh)
    for row, own in kwh.items():
        site = model.stage.sites[row]
        site.origin_kwh, site.origin_hours = own, own / kw[row]
        busy = site.origin_hours * ((1 + model.margin) / DRAWING_HOURS)
        model.at_most(busy, site.pools[None].units)


def add_conversion(model: Model) -> None:
    for stage in model.stages:
        for row in sorted({train.row for train in stage.running} | set(model.posed.must)):
            choices = total(x for train, x in stage.running.items() if train.row == row)
            must = row in model.posed.must and stage is model.stages[-1]
            model.at_most(choices, model.one, equal=must)


def add_permanence(model: Model) -> None:
    """Nothing is taken down, and no train goes back. Locomotives may give way to more battery."""
    for stage in model.stages:
        for train, running in stage.running.items():
            for key, amount in _never_less(train).items():
                stage.kept[key] = stage.kept.get(key, ZERO) + amount * running
    for before, after in pairwise(model.stages):
        for key, had in before.kept.items():
            model.at_most(had, after.kept.get(key, ZERO))


def _never_less(train: Configuration) -> dict[object, float]:
    if consist := train.trip.consist:
        return {("runs", train.row): 1.0, ("MWh", train.row): consist.battery_kwh / 1000}
    return {train: 1.0}


def add_limits(model: Model) -> None:
    for price, most in model.posed.limits:
        model.at_most(model.at_prices(price), (most - model.margin * abs(most)) * model.one)


def set_objective(model: Model) -> None:
    cost = model.at_prices(model.posed.price)
    if model.safe:
        cost.gaining(model.avoided, _TIE_BREAK * max(map(abs, [*cost.values(), 1.0])))
    model.programme.set_costs(cost)
