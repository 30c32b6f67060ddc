"""Check a plan from anywhere: replay its decisions, and compare what it states with the result."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from operator import itemgetter

import numpy as np

from railcharge.model.columns import Floats, where
from railcharge.model.decisions import Decisions, Schedule, Service, Stock, Supply
from railcharge.model.judge import PROVEN_GAP, is_false_bound, relative_gap
from railcharge.model.money.operation import valued
from railcharge.model.plan import Plan, SiteEquipment, TrainPlan
from railcharge.model.records.locomotives import choice_text
from railcharge.model.replay import Breach, replay
from railcharge.model.runs import choices_that_run
from railcharge.model.scenario import Scenario
from railcharge.model.stops import CHARGE, NONE, SWAP, Stops
from railcharge.model.timetable import run_name
from railcharge.model.traction import as_planned, traction_of
from railcharge.model.trips import Problem, Trip, build_problem
from railcharge.model.wires import all_wires

TOLERANCE = 1e-6  # on energy and hours
STATED_TOLERANCE = 1e-4  # on stated charges and, relatively, on the totals
_RULE_OF_ACTION = {NONE: 4, SWAP: 5, CHARGE: 6}


def check(scenario: Scenario, plan: Plan) -> list[Breach]:
    """Each rule that the plan breaks, under the plan's own objective. Empty for a valid plan."""
    if unlisted := list(_traction_breaches(scenario, plan)):
        return unlisted
    scenario = as_planned(scenario.under(plan.objective_kind), plan)
    weights = {"cost_weight": plan.cost_weight, "delay_weight": plan.delay_weight}
    problem = replace(build_problem(scenario), **weights)  # type: ignore[arg-type]
    if mismatches := list(_shape_breaches(problem, plan)):
        return mismatches
    trains = list(filter(None, _in_order(problem, plan)[0]))
    replayed, breaches = replay(problem, decisions_of(problem, plan), TOLERANCE)
    for stated, actual in zip(trains, replayed.trains, strict=True):
        breaches += _misstated_stops(stated, actual, run_name(actual, problem.period_hours))
    breaches += _left_out(plan, replayed) if plan.in_money else ()
    wrong = list(_misstated_totals(plan, replayed))
    if wrong and plan.in_money and plan.supply is None:
        earlier = _with_demand_at_the_battery(scenario, replayed)
        replayed, wrong = (
            (replayed, wrong) if any(_misstated_totals(plan, earlier)) else (earlier, [])
        )
    return [*breaches, *wrong, *_false_claims(plan, replayed)]


def _with_demand_at_the_battery(scenario: Scenario, plan: Plan) -> Plan:
    """As a plan was valued before it listed its supply."""
    prices = scenario.economics
    less = {"demand_per_kw_year": prices.demand_per_kw_year * prices.charger_efficiency}
    return valued(scenario.model_copy(update={"economics": prices.model_copy(update=less)}), plan)


def decisions_of(problem: Problem, plan: Plan) -> Decisions:
    """What the plan builds, and what it does with the problem's runs. It may have others too."""
    rows = {station.name: row for row, station in enumerate(problem.scenario.stations)}
    pairs = zip(problem.runs, _in_order(problem, plan)[0], strict=True)
    runs = [(trip, train) for trip, train in pairs if train]
    chargers = {each.station: each.chargers for each in plan.equipment}

    def stock(listed: SiteEquipment) -> Stock:
        """Under money an origin may list more chargers than the runs are allowed at once."""
        room = problem.scenario.stations[rows[listed.station]].chargers if plan.in_money else None
        return Stock(listed.chargers if room is None else min(listed.chargers, room), listed.spares)

    return Decisions(
        frozenset(map(rows.__getitem__, plan.stations)),
        tuple(_schedule(trip, train, chargers) for trip, train in runs),
        problem.wire_rows(plan.wires),
        {rows[each.station]: stock(each) for each in plan.equipment},
        traction_of(plan),
        {
            row: dict(enumerate(train.stops.engine_kwh.tolist()))
            for row, (trip, train) in enumerate(runs)
            if trip.consist
        },
        {
            rows[each.station]: Supply(each.connection_kw, each.storage_kwh, each.storage_kw)
            for each in plan.supply or ()
        },
    )


def _traction_breaches(scenario: Scenario, plan: Plan) -> Iterator[Breach]:
    """All the runs of a train have one of its choices, and only such a train has engines."""
    for train in scenario.trains:
        runs = [run for run in plan.trains if run.name == train.name]
        stated = [run.traction or {} for run in runs]
        if not train.traction:
            if any(stated) or any(run.stops.engine_kwh.any() for run in runs):
                yield Breach(14, f"“{train.name}” has no traction, but the plan gives it some")
        elif any(each != stated[0] for each in stated):
            yield Breach(14, f"the runs of “{train.name}” differ in their traction")
        elif stated and stated[0] not in map(dict, choices_that_run(scenario, train)):
            listed = stated[0] in map(dict, train.traction)
            why = "stalls behind it" if listed else "has no such choice"
            said = choice_text(stated[0]) or "nothing"
            yield Breach(14, f"the plan hauls “{train.name}” with {said}, but the train {why}")


def _shape_breaches(problem: Problem, plan: Plan) -> Iterator[Breach]:
    """Ways in which the plan is not about this scenario at all."""
    if not plan.trains:
        yield Breach(1, f"there is no plan to check: its status is {plan.status}")
        return
    if min(plan.cost_weight, plan.delay_weight) < 0 or not (plan.cost_weight or plan.delay_weight):
        yield Breach(9, "the weights should be 0 or more, and not both 0")
    known = {station.name for station in problem.scenario.stations}
    yield from (
        Breach(8, f"there is no station “{name}”") for name in plan.stations if name not in known
    )
    wires = {wire.name for wire in all_wires(problem.scenario)}
    yield from (
        Breach(11, f"there is no wire “{name}”") for name in plan.wires if name not in wires
    )
    yield from (Breach(12, fault) for fault in _timetable_mismatches(problem, plan))
    for name, count in Counter(each.station for each in plan.supply or ()).items():
        if name not in known or name not in plan.stations:
            yield Breach(16, f"“{name}” has a supply, but no station is built there")
        elif count > 1:
            yield Breach(16, f"the supply of “{name}” is listed {count} times")
    matched, unmatched = _in_order(problem, plan)
    for trip, train in zip(problem.runs, matched, strict=True):
        name = run_name(trip.train, problem.period_hours)
        if train is None:
            yield Breach(1, f"{name} is missing from the plan")
        elif train.stops.station != tuple(problem.name(visit.station) for visit in trip.stops):
            yield Breach(1, f"the stops of {name} are not those of its route")
        elif (train.stops.listed != trip.train.batteries).any():
            yield Breach(1, f"{name} should list {trip.train.batteries} batteries at every stop")
    yield from (Breach(1, f"the scenario has no further train “{t.name}”") for t in unmatched)


def _in_order(problem: Problem, plan: Plan) -> tuple[list[TrainPlan | None], list[TrainPlan]]:
    """The plan's entry for each run, and those left over. A train's runs keep their order."""
    by_name: dict[str, list[TrainPlan]] = {}
    for train in reversed(plan.trains):
        by_name.setdefault(train.name, []).append(train)
    names = (trip.train.name for trip in problem.runs)
    matched = [by_name[name].pop() if by_name.get(name) else None for name in names]
    return matched, [train for rest in by_name.values() for train in rest]


def _timetable_mismatches(problem: Problem, plan: Plan) -> Iterator[str]:
    period = problem.period_hours
    equips = period is not None or plan.in_money
    if plan.period_hours not in (None, period) or (plan.equipment and not equips):
        has = "none" if period is None else f"one of {period:g} h"
        yield f"the plan is for another period: the scenario has {has}"
    known = {station.name for station in problem.scenario.stations}
    for name, count in Counter(each.station for each in plan.equipment).items():
        if name not in known:
            yield f"there is no station “{name}” to equip"
        elif count > 1:
            yield f"the equipment of “{name}” is listed {count} times"
    for train in plan.trains if period is not None else ():
        at, _, served = train.stops.services()
        if len(untimed := at[np.isnan(served.start)]):
            station = train.stops.station[untimed[0]]
            yield f"“{train.name}” at “{station}” does not say when each service starts"
            return


def _schedule(trip: Trip, train: TrainPlan, chargers_at: Mapping[str, int]) -> Schedule:
    """Each stop at which the train is served, or stands for other than its planned wait.

    A consist that does not say how many chargers it takes has all that it can of those listed.
    """
    stops = train.stops
    stands = (stops.depart - stops.arrive).tolist()
    waits = np.array([visit.wait_hours for visit in trip.stops])
    decided = where(stops.served | (stops.arrive + waits != stops.depart))
    charge_hours: dict[int, dict[int, float]] = {at: {} for at in decided}
    swapped: dict[int, list[int]] = {at: [] for at in decided}
    starts: dict[int, dict[int, float]] = {at: {} for at in decided}
    stop, battery, served = stops.services()
    columns = stop, battery, served.action, served.hours, served.start - stops.arrive[stop]
    for at, n, action, hours, start in zip(*(each.tolist() for each in columns), strict=True):
        if action == SWAP:
            swapped[at].append(n)
        else:
            # A negative time is replayed as none, and so is reported as misstated.
            charge_hours[at][n] = max(0.0, hours)
        if not math.isnan(start):
            starts[at][n] = start
    kw: dict[int, dict[int, float]] = {at: {} for at in decided}
    for row in where(~np.isnan(served.kw)):
        kw[stop.item(row)][battery.item(row)] = served.kw.item(row)
    chargers: dict[int, int] = {}
    for at, count in zip(stop.tolist(), served.chargers.tolist(), strict=True):
        if trip.consist:
            most = len(trip.stops[at].equipment.decays)
            listed = min(most, chargers_at.get(stops.station[at], most))
            chargers[at] = listed if math.isnan(count) else int(count)
    return {
        at: Service(
            charge_hours[at], tuple(swapped[at]), stands[at], starts[at], chargers.get(at), kw[at]
        )
        for at in decided
    }


def _misstated_stops(stated: TrainPlan, actual: TrainPlan, name: str) -> Iterator[Breach]:
    if abs((stated.depart_hour or 0.0) - (actual.depart_hour or 0.0)) > TOLERANCE:
        yield Breach(1, f"{name} states its departure as hour {stated.depart_hour}")
    # A slip shifts all later clocks and charges. Only the first of each kind is worth naming.
    named = set()
    for at, kind, rule, what in sorted(_slips(stated.stops, actual.stops), key=itemgetter(0)):
        if kind not in named:
            named.add(kind)
            yield Breach(rule, f"{name} at “{stated.stops.station[at]}” states {what}")


def _slips(said: Stops, real: Stops) -> Iterator[tuple[int, str, int, str]]:
    """The first wrong figure of each column: its stop, its kind, its rule, and what it says."""

    def first(values: Floats, truths: Floats, tolerance: float) -> Iterator[tuple[int, str]]:
        for row in where(abs(values - truths) > tolerance)[:1]:
            yield row, f"as {values[row]:.6g}, but it is {truths[row]:.6g}"

    for column, rule, what in (
        ("arrive", 1, "its arrival"),
        ("wait", 3, "its planned wait"),
        ("delay", 3, "its delay"),
    ):
        for at, wrongly in first(getattr(said, column), getattr(real, column), TOLERANCE):
            yield at, column, rule, f"{what} {wrongly}"
    for column, kind, what, tolerance in (
        ("soc_arrive", "soc", "SOC on arrival", STATED_TOLERANCE),
        ("soc_depart", "soc", "SOC on departure", STATED_TOLERANCE),
        ("hours", "hours", "hours", TOLERANCE),
    ):
        values, truths = getattr(said.batteries, column), getattr(real.batteries, column)
        for row, wrongly in first(values, truths, tolerance):
            at, battery = divmod(row, len(values) // len(said))
            rule = 2 if column == "soc_arrive" else _RULE_OF_ACTION[said.batteries.action[row]]
            yield at, kind, rule, f"battery {battery + 1}'s {what} {wrongly}"


def _left_out(stated: Plan, actual: Plan) -> Iterator[Breach]:
    """Under money, what the ledger buys and the plan does not list."""
    listed = {each.station: each for each in stated.equipment}
    for needed in actual.equipment:
        name = needed.station
        has = listed.get(name, SiteEquipment(name))
        if name not in stated.stations:
            yield Breach(8, f"trains set out from “{name}” with its charge, but it is not built")
        elif has.chargers < needed.chargers or has.spares < needed.spares:
            needs = f"{needed.chargers} chargers and {needed.spares} spares"
            yield Breach(7, f"“{name}” needs {needs}, and has {has.chargers} and {has.spares}")


def _misstated_totals(stated: Plan, actual: Plan) -> Iterator[Breach]:
    for total in ("setup_cost", "delay_hours", "objective", *["npv"] * actual.in_money):
        value, truth = getattr(stated, total), getattr(actual, total)
        if value is None or not math.isclose(
            value, truth, rel_tol=STATED_TOLERANCE, abs_tol=TOLERANCE
        ):
            yield Breach(9, f"{total} is stated as {value}, but it is {truth:.6g}")


def _false_claims(stated: Plan, actual: Plan) -> Iterator[Breach]:
    """What the plan's own cost refutes. That a bound is true, only a search can show."""
    costs = [cost for cost in (actual.objective, stated.objective) if cost is not None]
    if not stated.found:
        yield Breach(9, f"the status is {stated.status}, but the plan has trains that run")
    # A plan may round its figures, so each claim is judged by the kinder of the two costs.
    if stated.bound is not None and is_false_bound(stated.bound, max(costs)):
        yield Breach(9, f"the bound of {stated.bound:.8g} is above the objective, {costs[0]:.8g}")
    elif stated.status == "optimal":
        gap = relative_gap(min(costs), stated.bound)
        if gap is None:
            yield Breach(9, "the status is optimal, but no bound is stated to prove it")
        elif gap > PROVEN_GAP + 1e-9:
            yield Breach(
                9, f"the status is optimal, but the gap is {gap:.3%}, over {PROVEN_GAP:.2%}"
            )
