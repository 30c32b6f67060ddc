"""What late trains do to a plan, by an event simulation of many periods in a row.

Each run leaves late by a seeded draw from an exponential distribution, and keeps its planned
services. A battery asks for its unit at its planned start, or when its train arrives if that is
later, and units go to the first that asked. So with no lateness the plan comes out as it is.
Where loops are limited, a train asks for no unit until it has one, and they too go in turn.
Where the plan chooses a site's supply, a charge or a refill also waits for room in it.
"""

import heapq
import math
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from random import Random
from statistics import quantiles
from typing import NamedTuple

from railcharge.model.ledger import Account, Ledger
from railcharge.model.plan import Plan
from railcharge.model.power.load import Pulse, Pulses
from railcharge.model.progress import Progress, Report, report_nothing
from railcharge.model.scenario import Scenario
from railcharge.model.sharing import Pool, units_needed, uses_by_pool
from railcharge.model.traction import as_planned
from railcharge.model.trips import NO_LATENESS, Problem, build_problem
from railcharge.operations.power_gate import PowerGate

LATE_HOURS = (0.25, 0.5, 1.0, 2.0)

_MOST_PERIODS, _FEWEST_PERIODS = 400, 10
_EVENTS = 120_000  # between those limits, as many periods as give about this many services
_EVENTS_A_PULSE = 20  # one that asks the supply takes as long to play as so many


@dataclass(frozen=True)
class Lateness:
    """What follows from runs that leave ``late_hours`` late on average. Hours are for one period.

    ``added_hours`` is what trains lose at each station because others are in their way.
    ``made_up_hours`` is lateness that a planned queue absorbs.
    """

    late_hours: float
    periods: int
    added_hours: dict[str, float]
    made_up_hours: float
    bad_period_hours: float  # the added hours that one period in twenty exceeds
    held_up_share: float  # of the runs
    over_hours_share: float | None = None  # of the runs with crew_hours: those that pass them

    @property
    def total_added_hours(self) -> float:
        return sum(self.added_hours.values())


class _BookedService(NamedTuple):
    """``pulse`` is its battery's draw on a chosen supply, whose start counts from ``start``."""

    start: float
    pool: Pool
    held_hours: float
    busy_hours: float
    battery: int
    pulse: Pulse | None


class _Change(NamedTuple):
    """How much later, or less late, a train left a stop than it came."""

    lap: int
    run: int
    stop: int
    station: str
    hours: float


class _Call(NamedTuple):
    stop: int
    station: str
    arrive: float
    depart: float
    wait_hours: float
    services: list[_BookedService]


def late_trains(
    scenario: Scenario,
    plan: Plan,
    seed: int = 0,
    report: Report = report_nothing,
    means_hours: Sequence[float] = LATE_HOURS,
) -> list[Lateness]:
    """One result for each mean lateness, all from the same draws."""
    found = []
    for done, late_hours in enumerate(means_hours):
        report(Progress(f"Trains {60 * late_hours:g} minutes late", done / len(means_hours)))
        found.append(simulate(scenario, plan, late_hours, seed))
    return found


def simulate(scenario: Scenario, plan: Plan, late_hours: float, seed: int = 0) -> Lateness:
    problem = build_problem(as_planned(scenario, plan))
    period = problem.period_hours
    assert period is not None
    ledger = Ledger(scenario, plan)
    supplied = ledger.accounts if ledger.has_site_power else {}
    runs, units = _calls(problem, plan, period, supplied.values())
    every = (each for calls in runs for call in calls for each in call.services)
    services = sum(_EVENTS_A_PULSE if each.pulse else 1 for each in every)
    periods = min(_MOST_PERIODS, max(_FEWEST_PERIODS, _EVENTS // max(1, services)))
    # Periods at either end are played but not counted, so that counted runs meet full traffic.
    longest = max(train.stops[-1].depart for train in plan.trains)
    margin = min(_MOST_PERIODS, math.ceil(longest / period))
    loops = {each.name: each.loops for each in scenario.stations if each.loops}
    gates = {name: PowerGate(account, -margin * period) for name, account in supplied.items()}
    railway, random = _Railway(runs, units, loops, gates, period), Random(seed)
    for lap in range(-margin, periods + margin):
        for run in range(len(runs)):
            railway.approach(lap, run, 0, late_hours * random.expovariate(1))
    railway.play()
    added: defaultdict[str, float] = defaultdict(float)
    by_period, made_up, held_up = [0.0] * periods, 0.0, set()
    for lap, run, _, station, hours in railway.changes:
        if 0 <= lap < periods and hours > 0:
            added[station] += hours / periods
            by_period[lap] += hours
            held_up.add((lap, run))
        elif 0 <= lap < periods:
            made_up -= hours / periods
    return Lateness(
        late_hours,
        periods,
        {station: added[station] for station in plan.stations},
        made_up,
        quantiles(by_period, n=20, method="inclusive")[-1],
        len(held_up) / (periods * len(runs)),
        _over_hours_share(problem, plan, railway.changes, periods),
    )


def _over_hours_share(
    problem: Problem, plan: Plan, changes: Sequence[_Change], periods: int
) -> float | None:
    """A crew's hours start when it leaves, so only what it loses on the way counts."""
    if not (crewed := sum(bool(trip.shifts) for trip in problem.runs)):
        return None
    lost: defaultdict[tuple[int, int], list[_Change]] = defaultdict(list)
    for change in (each for each in changes if 0 <= each.lap < periods):
        lost[change.lap, change.run].append(change)

    def beyond_hours(run: int, own: list[_Change]) -> Iterator[float]:
        for first, last, spare_hours in problem.runs[run].shifts:
            planned = plan.trains[run].stops.delay[first + 1 : last].sum()
            yield planned + sum(c.hours for c in own if first < c.stop < last) - spare_hours

    worst = (max(beyond_hours(run, own), default=0.0) for (_, run), own in lost.items())
    return sum(1 for hours in worst if hours > 2 * NO_LATENESS) / (periods * crewed)


class _Arrival(NamedTuple):
    """A run in one lap, at a place among its calls, which it reaches so late."""

    lap: int
    run: int
    place: int
    late_hours: float


_Event = Callable[[float, _Arrival], None]


class _Railway:
    """Events are played in order of time, and of the visit and a number where times are equal."""

    def __init__(
        self,
        runs: list[list[_Call]],
        units: dict[Pool, int],
        loops: Mapping[str, int],
        gates: Mapping[str, PowerGate],
        period: float,
    ) -> None:
        self.runs, self.period = runs, period
        self.free_at = {pool: [-math.inf] * count for pool, count in units.items()}
        self.changes: list[_Change] = []
        self._events: list[tuple[float, _Arrival, int, _Event]] = []
        self._served: Counter[_Arrival] = Counter()
        self._done_at: dict[_Arrival, float] = {}
        self._free_loops, self._gates = dict(loops), gates
        self._admitted_at: dict[tuple[_Arrival, int], float] = {}
        self._outside: defaultdict[str, deque[_Arrival]] = defaultdict(deque)

    def approach(self, lap: int, run: int, place: int, late_hours: float) -> None:
        if place < len(self.runs[run]):
            call, visit = self.runs[run][place], _Arrival(lap, run, place, late_hours)
            hour = lap * self.period + call.arrive + late_hours
            self._done_at[visit] = hour + call.wait_hours
            if call.station in self._free_loops:
                self._expect(hour, visit, -2, self._arrive)
            else:
                self._enter(hour, visit)

    def play(self) -> None:
        while self._events:
            hour, visit, _, happen = heapq.heappop(self._events)
            happen(hour, visit)

    def _expect(self, hour: float, visit: _Arrival, number: int, event: _Event) -> None:
        heapq.heappush(self._events, (hour, visit, number, event))

    def _call(self, visit: _Arrival) -> _Call:
        return self.runs[visit.run][visit.place]

    def _arrive(self, hour: float, visit: _Arrival) -> None:
        if self._free_loops[station := self._call(visit).station]:
            self._free_loops[station] -= 1
            self._enter(hour, visit)
        else:
            self._outside[station].append(visit)

    def _enter(self, hour: float, visit: _Arrival) -> None:
        for number, service in enumerate(self._call(visit).services):
            asks = max(visit.lap * self.period + service.start, hour)
            self._expect(asks, visit, number, partial(self._serve, service))

    def _serve(self, service: _BookedService, hour: float, visit: _Arrival) -> None:
        start = max(hour, self.free_at[service.pool][0])
        powered = max(start, self._admitted(service, start, visit))
        heapq.heapreplace(self.free_at[service.pool], powered + service.held_hours)
        # A swap goes ahead, and only the battery taken off waits for power.
        begins = powered if service.pool.battery_kwh is None else start
        self._done_at[visit] = max(self._done_at[visit], begins + service.busy_hours)
        self._served[visit] += 1
        if self._served[visit] == len(self._call(visit).services):
            del self._served[visit]
            self._go_on(visit)

    def _admitted(self, service: _BookedService, hour: float, visit: _Arrival) -> float:
        """When the supply lets it start. A battery that holds several chargers asks once."""
        if not (pulse := service.pulse):
            return hour
        if (key := (visit, service.battery)) not in self._admitted_at:
            gate = self._gates[self._call(visit).station]
            self._admitted_at[key] = hour + gate.admit(pulse, hour + pulse.start)
        return self._admitted_at[key]

    def _go_on(self, visit: _Arrival) -> None:
        (lap, run, place, late_hours), call = visit, self._call(visit)
        due = lap * self.period + call.depart
        leaves_late = max(0.0, self._done_at.pop(visit) - due)
        if abs(leaves_late - late_hours) > 1e-5:
            self.changes.append(
                _Change(lap, run, call.stop, call.station, leaves_late - late_hours)
            )
        if call.station in self._free_loops:
            self._expect(due + leaves_late, visit, -1, self._leave)
        self.approach(lap, run, place + 1, leaves_late)

    def _leave(self, hour: float, visit: _Arrival) -> None:
        if waiting := self._outside[station := self._call(visit).station]:
            self._enter(hour, waiting.popleft())
        else:
            self._free_loops[station] += 1


def _calls(
    problem: Problem, plan: Plan, period: float, supplied: Iterable[Account]
) -> tuple[list[list[_Call]], dict[Pool, int]]:
    chargers = {each.station: each.chargers for each in plan.equipment}
    runs: list[dict[int, _Call]] = [{} for _ in plan.trains]
    units, pulses = {}, dict(chain.from_iterable(map(_pulses, supplied)))
    for pool, uses in uses_by_pool(problem.runs, plan.trains).items():
        spare = pool.battery_kwh is not None
        units[pool] = units_needed(uses, period) if spare else chargers[problem.name(pool.station)]
        for use in uses:
            stop = plan.trains[use.run].stops[use.stop]
            new = _Call(use.stop, stop.station, stop.arrive, stop.depart, stop.wait, [])
            busy_hours = stop.batteries[use.battery].hours if spare else use.hours
            pulse = pulses.get((use.run, use.stop, use.battery))
            service = _BookedService(use.start, pool, use.hours, busy_hours, use.battery, pulse)
            runs[use.run].setdefault(use.stop, new).services.append(service)
    return [[calls[stop] for stop in sorted(calls)] for calls in runs], units


def _pulses(account: Account) -> Iterator[tuple[tuple[int, ...], Pulse]]:
    """By run, stop and battery."""
    draws = account.draws
    pulses = Pulses.of(draws, account.efficiency).at(draws.start - draws.held)
    for row in range(len(draws)):
        key = draws.run.item(row), draws.stop.item(row), draws.battery.item(row)
        yield key, Pulse(*(column.item(row) for column in pulses.columns))
