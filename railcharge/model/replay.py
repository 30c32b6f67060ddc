"""The rules. Replaying decisions gives the plan's charges, clocks and costs, and what it breaks.

``ReplayedRun`` works out what one run's schedule leads to, as columns. Each rule of a run is
then a small function that yields the stops where it is broken, listed in ``_RULES_OF_A_RUN``.
"""

from array import array
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, replace
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np

from railcharge.model.battery import NO_SHORTFALL
from railcharge.model.columns import Flags, Floats, where
from railcharge.model.decisions import Decisions, Schedule, Stock
from railcharge.model.ledger import Ledger
from railcharge.model.money.operation import valued_from
from railcharge.model.plan import Plan, SiteEquipment, SiteSupply, TrainPlan
from railcharge.model.power.overloads import supply_faults
from railcharge.model.power.prices import has_site_power
from railcharge.model.sharing import equipment_cost, loop_faults, sharing_faults
from railcharge.model.stops import CHARGE, NONE, SWAP, Batteries, Stops
from railcharge.model.timetable import run_name
from railcharge.model.traction import with_traction
from railcharge.model.trips import NO_LATENESS, Problem, Trip, build_problem
from railcharge.model.wires import all_wires

RULES = {
    1: "route and timetable",
    2: "running on the batteries",
    3: "planned waits",
    4: "one service, at a built station",
    5: "swapping",
    6: "charging",
    7: "chargers and spares",
    8: "where to build",
    9: "objective",
    10: "turnarounds",
    11: "overhead wire",
    12: "sharing a station",
    13: "limits on delay",
    14: "locomotives",
    15: "loops and crews",
    16: "power at a site",
}
# The stop at which a rule is broken, the rule's number, and what the train does there.
Broken = Iterator[tuple[int, int, str]]


@dataclass(frozen=True)
class Breach:
    """A broken rule, by its number in docs/engine/model.md."""

    rule: int
    message: str

    def __str__(self) -> str:
        return f"Rule {self.rule} ({RULES[self.rule]}): {self.message}"


def replay(
    problem: Problem, decisions: Decisions, tolerance: float = NO_SHORTFALL
) -> tuple[Plan, list[Breach]]:
    """The plan that the decisions lead to. It is valid only if the list of breaches is empty."""
    problem = as_decided(problem, decisions)
    breaches = [
        *_building_breaches(problem, decisions.stations),
        *_wire_breaches(problem, decisions.wires),
    ]
    trains, places = [], StationColumns.of(problem, decisions.stations)
    for row, (trip, schedule) in enumerate(zip(problem.runs, decisions.schedules, strict=True)):
        engine_kwh = decisions.engine_kwh.get(row, {})
        run = ReplayedRun(
            problem, places, trip.under(decisions.wires), schedule, engine_kwh, tolerance
        )
        trains.append(train := run.planned())
        breaches += _run_breaches(run, train)
    built = [problem.scenario.stations[row] for row in sorted(decisions.stations)]
    setup_cost = sum((station.cost or 0.0 for station in built), start=0.0)
    wires = [all_wires(problem.scenario)[row] for row in sorted(decisions.wires)]
    setup_cost += sum(wire.setup_cost for wire in wires)
    equipment = {}
    if problem.period_hours is not None:
        equipment = {row: decisions.equipment.get(row, Stock()) for row in decisions.stations}
        setup_cost += equipment_cost(problem, equipment)
        breaches += (Breach(12, fault) for fault in sharing_faults(problem, decisions, trains))
        breaches += (Breach(15, fault) for fault in loop_faults(problem, trains))
    runs = (trip.train.runs for trip in problem.runs)
    delay_hours = sum(count * train.delay_hours for count, train in zip(runs, trains, strict=True))
    plan = Plan(
        objective=problem.cost_weight * setup_cost + problem.delay_weight * delay_hours,
        cost_weight=problem.cost_weight,
        delay_weight=problem.delay_weight,
        setup_cost=setup_cost,
        delay_hours=delay_hours,
        stations=[station.name for station in built],
        wires=[wire.name for wire in wires],
        period_hours=problem.period_hours,
        equipment=[SiteEquipment(problem.name(row), *equipment[row]) for row in sorted(equipment)],
        trains=trains,
    )
    if not problem.scenario.in_money:
        return plan, breaches
    supply = [SiteSupply(problem.name(row), *own) for row, own in decisions.supply.items()]
    ledger = Ledger(problem.scenario, replace(plan, objective_kind="money", supply=supply))
    return valued_from(ledger), [*breaches, *(Breach(16, each) for each in supply_faults(ledger))]


def as_decided(problem: Problem, decisions: Decisions) -> Problem:
    """With the trips that follow from each train's choice of traction."""
    if (scenario := with_traction(problem.scenario, decisions.traction)) is problem.scenario:
        return problem
    weights = {"cost_weight": problem.cost_weight, "delay_weight": problem.delay_weight}
    return replace(build_problem(scenario), **weights)  # type: ignore[arg-type]


def walk(
    trip: Trip, schedule: Schedule, engine_kwh: Mapping[int, float] = {}
) -> Iterator[tuple[list[float], list[float], float]]:
    """For each stop: the SOCs on arrival and on departure, and its leg's shortfall.

    Every wire on the trip stands: see ``Trip.under``.
    """
    leaving, train = trip.start_socs, trip.train
    for at, stop in enumerate(trip.stops):
        leg = stop.leg.with_engines_at(engine_kwh[at], leaving, train) if at in engine_kwh else None
        arriving, shortfall = (leg or stop.leg).run(leaving, train)
        leaving = (
            schedule[at].apply(arriving, stop, train.battery_kwh) if at in schedule else arriving
        )
        yield arriving, leaving, shortfall


def first_short_stop(trip: Trip, schedule: Schedule) -> int | None:
    """The first stop that the train cannot reach, if any: one past its last if it cannot repeat."""
    states = enumerate(walk(trip.one_cycle(), schedule))
    return next((at for at, (_, _, short) in states if short >= NO_SHORTFALL), None)


def _building_breaches(problem: Problem, built: Set[int]) -> Iterator[Breach]:
    for row in sorted(built - problem.costs.keys()):
        why = "has no cost" if problem.scenario.stations[row].cost is None else "is excluded"
        yield Breach(8, f"“{problem.name(row)}” is built, but it {why}")
    for row in sorted(problem.required - built):
        yield Breach(8, f"“{problem.name(row)}” is required, but it is not built")


def _wire_breaches(problem: Problem, standing: Set[int]) -> Iterator[Breach]:
    wires = all_wires(problem.scenario)
    for row in sorted(standing - problem.wire_costs.keys()):
        yield Breach(11, f"“{wires[row].name}” stands, but it is excluded")
    for row in sorted(problem.certain_wires - standing):
        yield Breach(11, f"“{wires[row].name}” is {wires[row].status}, but it is not in the plan")


class StationColumns(NamedTuple):
    """The stations table as columns. Where it gives no limit, the limit is infinite."""

    name: list[str]
    built: Flags
    chargers: Floats
    spares: Floats
    states_kw: bool  # whether every service says what power it is allowed

    @staticmethod
    def of(problem: Problem, built: Set[int]) -> "StationColumns":
        stations = problem.scenario.stations
        return StationColumns(
            [station.name for station in stations],
            np.array([row in built for row in range(len(stations))]),
            np.array([np.inf if s.chargers is None else s.chargers for s in stations]),
            np.array([np.inf if s.spares is None else s.spares for s in stations]),
            has_site_power(problem.scenario),
        )


class ReplayedRun:
    """One run under its schedule. Each array has the stops down, and any batteries across."""

    def __init__(
        self,
        problem: Problem,
        places: StationColumns,
        trip: Trip,
        schedule: Schedule,
        engine_kwh: Mapping[int, float],
        tolerance: float,
    ) -> None:
        self.problem, self.places, self.trip, self.tolerance = problem, places, trip, tolerance
        visits, shape = trip.stops, (len(trip.stops), trip.train.batteries)

        def of_visits(field: str) -> Floats:
            return np.fromiter(map(attrgetter(field), visits), float, len(visits))

        # What the trip gives. A turnaround is no end, but a stop like any other.
        self.station = of_visits("station").astype(int)
        self.wait, self.stalls = of_visits("wait_hours"), of_visits("stalls") > 0
        self.swap_hours = of_visits("equipment.swap_hours")
        self.connect_hours = of_visits("equipment.connect_hours")
        self.max_late_hours = of_visits("max_late_hours")
        self.is_end = np.zeros(len(visits), bool)
        self.is_end[0], self.is_end[-1] = True, not trip.repeats

        # What was decided. NaN is for a battery that is not charged, or is given no start.
        self.charge_hours, self.starts = np.full(shape, np.nan), np.full(shape, np.nan)
        self.swapped, self.stand = np.zeros(shape, bool), self.wait.copy()
        self.chargers, self.engine_kwh = np.full(shape, np.nan), np.zeros(len(visits))
        self.kw = np.full(shape, np.nan)
        for at, visit in enumerate(visits if trip.consist else ()):
            least_kwh = visit.leg.engines.least_kwh if visit.leg.engines else 0.0
            self.engine_kwh[at] = engine_kwh.get(at, least_kwh)
        for at, service in schedule.items():
            for battery, hours in service.charge_hours.items():
                self.charge_hours[at, battery] = hours
                if trip.consist:
                    self.chargers[at] = service.chargers or len(visits[at].equipment.decays) or 1
            for battery in service.swapped:
                self.swapped[at, battery] = True
            for battery, start in service.starts.items():
                self.starts[at, battery] = start
            for battery in (
                (*service.charge_hours, *service.swapped) if places.states_kw or service.kw else ()
            ):
                most_kw = visits[at].equipment.curve(service.chargers)[0] * trip.train.battery_kwh
                self.kw[at, battery] = min(service.kw.get(battery, most_kw), most_kw)
            self.stand[at] = service.standing_hours(visits[at])
        self.charged = ~np.isnan(self.charge_hours)
        self.charges, self.swaps = self.charged.sum(axis=1), self.swapped.sum(axis=1)
        self.served = self.charges + self.swaps > 0

        # What follows.
        socs, short = array("d"), []
        for arriving, leaving, shortfall in walk(trip, schedule, engine_kwh):
            socs.fromlist(arriving + leaving)
            short.append(shortfall)
        self.arriving, self.leaving = np.hsplit(np.array(socs).reshape(len(visits), -1), 2)
        self.short = np.array(short)
        spells = np.column_stack([of_visits("leg.hours"), self.stand]).ravel()
        spells[0] += trip.train.depart_hour
        self.arrive, self.depart = spells.cumsum().reshape(-1, 2).T
        self.delay = np.maximum(self.stand - self.wait, 0.0)
        self.action = np.where(self.swapped, SWAP, np.where(self.charged, CHARGE, NONE))
        self.hours = np.choose(self.action, [0.0, self.charge_hours, self.swap_hours[:, None]])

    def planned(self) -> TrainPlan:
        train, timetabled = self.trip.train, self.problem.period_hours is not None
        start = self.arrive[:, None] + np.where(np.isnan(self.starts), 0.0, self.starts)
        start[(self.action == NONE) | (not timetabled)] = np.nan
        columns = self.hours, self.arriving, self.leaving, start, self.chargers, self.kw
        figures, consist = (each.ravel() for each in columns), self.trip.consist
        stops = Stops(
            [self.places.name[row] for row in self.station.tolist()],
            (self.arrive, self.depart, self.wait, self.delay),
            np.full(len(self.station), train.batteries),
            Batteries(self.action.ravel().astype(np.int8), *figures),
            self.engine_kwh if consist else None,
        )
        traction = dict(consist.choice) if consist else None
        return TrainPlan(train.name, stops, train.depart_hour if timetabled else None, traction)

    def on_the_way(self, flags: Flags) -> list[int]:
        """The stops that are flagged, but for the ends, which have a rule of their own."""
        return where(flags & ~self.is_end)


def _run_breaches(run: ReplayedRun, train: TrainPlan) -> Iterator[Breach]:
    broken = (each for rule in _RULES_OF_A_RUN for each in rule(run))
    for at, rule, what in sorted(broken, key=itemgetter(0)):
        name = run_name(train, run.problem.period_hours)
        yield Breach(rule, f"{name} at “{train.stops.station[at]}” {what}")


def _reaches_every_stop(run: ReplayedRun) -> Broken:
    for at in where(run.short >= run.tolerance):
        yield at, 2, f"runs {run.short[at] * run.trip.train.battery_kwh:,.2f} kWh short on the way"


def _can_repeat(run: ReplayedRun) -> Broken:
    trip, last = run.trip, len(run.trip.stops) - 1
    if not trip.repeats:
        return
    if (lacking := sum(trip.start_socs) - sum(run.leaving[last])) >= run.tolerance:
        kwh = lacking * trip.train.battery_kwh
        yield last, 10, f"leaves again with {kwh:,.2f} kWh less than it started with"
    elif not trip.start_missing and any(run.arriving[last, run.charged[last]] < 1 - run.tolerance):
        yield last, 6, "charges, but its next trip starts with every battery full"


def _does_nothing_at_its_ends(run: ReplayedRun) -> Broken:
    for at in where(run.is_end & (run.served | (abs(run.stand) > run.tolerance))):
        yield at, 1, "is served or stands at an end of its route"


def _stops_only_where_it_can_start(run: ReplayedRun) -> Broken:
    for at in run.on_the_way(run.stalls & (run.served | (run.stand > run.tolerance))):
        yield at, 4, "stops, but it would stall starting from rest there"


def _stands_for_its_planned_waits(run: ReplayedRun) -> Broken:
    for at in run.on_the_way(run.stand < run.wait - run.tolerance):
        yield at, 3, f"stands {run.stand[at]:g} h, less than its planned wait of {run.wait[at]:g} h"


def _stands_for_its_swaps(run: ReplayedRun) -> Broken:
    for at in run.on_the_way((run.swaps > 0) & (run.stand < run.swap_hours - run.tolerance)):
        yield at, 5, f"stands {run.stand[at]:g} h, but a swap takes {run.swap_hours[at]:g} h"


def _stands_for_its_charges(run: ReplayedRun) -> Broken:
    hours = np.fmax.reduce(run.charge_hours, axis=1) + run.connect_hours
    for at in run.on_the_way(run.stand < hours - run.tolerance):
        yield at, 6, f"stands {run.stand[at]:g} h, but its charge takes {hours[at]:g} h"


def _is_served_while_it_stands(run: ReplayedRun) -> Broken:
    own_hours = run.hours + (run.action == CHARGE) * run.connect_hours[:, None]
    early, late = -run.starts, run.starts + own_hours - run.stand[:, None]
    outside = (np.maximum(early, late) > run.tolerance) & ~run.is_end[:, None]
    for at, n in zip(*outside.nonzero(), strict=True):
        if early[at, n] > run.tolerance:
            yield at, 12, f"begins to serve battery {n + 1} {early[at, n]:g} h before it arrives"
        else:
            yield at, 12, f"leaves {late[at, n]:g} h before the service of battery {n + 1} ends"


def _is_served_at_built_stations(run: ReplayedRun) -> Broken:
    for at in run.on_the_way(run.served & ~run.places.built[run.station]):
        yield at, 4, "is served, but no station is built there"


def _takes_one_service(run: ReplayedRun) -> Broken:
    for at in run.on_the_way((run.charges > 0) & (run.swaps > 0)):
        if not run.problem.scenario.settings.charge_while_swapping:
            yield at, 4, "both charges and swaps"
        elif any(run.charged[at] & run.swapped[at]):
            yield at, 4, "both charges and swaps the same battery"


def _keeps_to_the_equipment(run: ReplayedRun) -> Broken:
    spares, chargers = run.places.spares[run.station], run.places.chargers[run.station]
    for at in run.on_the_way(run.swaps > spares):
        yield at, 7, f"swaps {run.swaps[at]} of its batteries; spares there: {spares[at]:g}"
    for at in run.on_the_way(run.charges > chargers):
        yield at, 7, f"charges {run.charges[at]} of its batteries; chargers there: {chargers[at]:g}"


def _never_charges_to_full(run: ReplayedRun) -> Broken:
    """A charge comes as near to full as one likes, but only a swap gets there."""
    trip, least = run.trip, run.trip.capacity - NO_SHORTFALL
    lacking = ((run.arriving <= 1 - run.tolerance) & ~run.swapped).any(axis=1)
    for at in run.on_the_way((run.charges > 0) & lacking):
        # Few legs are long enough to be worth summing up.
        if at + 1 < len(trip.stops) and sum(map(abs, trip.stops[at + 1].leg.stretches)) > least:
            peak = trip.stops[at + 1].leg.drain(trip.train.batteries).peak
            if abs(peak - trip.capacity) < NO_SHORTFALL:
                yield at, 6, "charges, but the next leg needs every battery full"


def _keeps_its_limit_on_delay(run: ReplayedRun) -> Broken:
    hours, most = run.delay.sum(), run.trip.max_delay_hours
    if hours > most + 2 * NO_LATENESS:
        yield len(run.delay) - 1, 13, f"has lost {hours:g} h, but max_delay_hours is {most:g}"


def _is_nowhere_too_late(run: ReplayedRun) -> Broken:
    late = run.delay.cumsum() - run.delay
    for at in where(late > run.max_late_hours + 2 * NO_LATENESS):
        yield (
            at,
            13,
            f"arrives {late[at]:g} h late, but max_late_hours is {run.max_late_hours[at]:g}",
        )


def _works_its_engines_within_their_power(run: ReplayedRun) -> Broken:
    for at, visit in enumerate(run.trip.stops if run.trip.consist else ()):
        engines, kwh = visit.leg.engines, run.engine_kwh[at]
        least, most = (engines.least_kwh, engines.most_kwh) if engines else (0.0, 0.0)
        rounding = run.tolerance * max(most, run.trip.train.battery_kwh)
        if not least - rounding <= kwh <= most + rounding:
            limit = f"must give {least:,.2f}" if kwh < least else f"can give {most:,.2f}"
            yield at, 14, f"has had {kwh:,.2f} kWh from its engines on the leg, which {limit}"


def _charges_its_units_together(run: ReplayedRun) -> Broken:
    if not (consist := run.trip.consist):
        return
    for at in run.on_the_way(run.swaps > 0):
        yield at, 14, "swaps, but a locomotive's battery is not swapped"
    for at in run.on_the_way(run.charges > 0):
        most = min(len(consist.battery_units), run.places.chargers[run.station[at]])
        if not 0 < (chargers := run.chargers[at, 0]) <= most:
            yield at, 14, f"takes {chargers:g} chargers, and can take {most:g}"


def _allows_its_services_some_power(run: ReplayedRun) -> Broken:
    for at in where(np.fmin.reduce(run.kw, axis=1) <= 0):
        yield at, 16, f"allows a battery {np.nanmin(run.kw[at]):g} kW, which should be above 0"


def _fits_its_loops(run: ReplayedRun) -> Broken:
    length_m = run.trip.train.length_m
    for at in run.on_the_way(run.served):
        if not (station := run.problem.scenario.stations[run.station[at]]).fits(length_m):
            yield at, 15, f"is served, but is {length_m:,g} m long; loop_m is {station.loop_m:,g}"


def _keeps_its_crews_hours(run: ReplayedRun) -> Broken:
    for first, last, _ in run.trip.shifts:
        hours, most = run.arrive[last] - run.depart[first], run.trip.train.crew_hours or 0.0
        if hours > most + 2 * NO_LATENESS:
            yield last, 15, f"has had its crew for {hours:g} h, but crew_hours is {most:g}"


# A stop's breaches are listed in this order.
_RULES_OF_A_RUN = (
    _reaches_every_stop,
    _can_repeat,
    _does_nothing_at_its_ends,
    _stops_only_where_it_can_start,
    _stands_for_its_planned_waits,
    _stands_for_its_swaps,
    _stands_for_its_charges,
    _is_served_while_it_stands,
    _is_served_at_built_stations,
    _takes_one_service,
    _keeps_to_the_equipment,
    _never_charges_to_full,
    _keeps_its_limit_on_delay,
    _is_nowhere_too_late,
    _works_its_engines_within_their_power,
    _charges_its_units_together,
    _fits_its_loops,
    _keeps_its_crews_hours,
    _allows_its_services_some_power,
)
