"""What a plan can bear: the loss of one station or wire, and trains that use more energy."""

import contextlib
import math
from collections.abc import Callable, Collection, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from itertools import zip_longest
from operator import methodcaller
from statistics import fmean

import numpy as np

from railcharge.analysis.cases import Case
from railcharge.analysis.pace import clock_for
from railcharge.analysis.replanning import (
    Replanned,
    largest_factor,
    replanned,
    without_limits_on_delay,
)
from railcharge.analysis.sensitivity import with_more_energy
from railcharge.analysis.sites import with_status
from railcharge.analysis.trials import with_rows
from railcharge.model.battery import NO_SHORTFALL
from railcharge.model.consists import consist_of
from railcharge.model.facilities import choices, wire_label
from railcharge.model.money.cash_flow import MILLION, Operation, litres_for
from railcharge.model.origins import filled_at
from railcharge.model.progress import Progress, Report, report_nothing
from railcharge.model.scenario import Scenario
from railcharge.model.timetable import DAYS_A_YEAR, trips_per_year
from railcharge.model.trips import Leg, Problem, Trip, Visit, build_problem
from railcharge.model.wires import all_wires
from railcharge.solvers.feasibility import Impasse, impasses_on, indispensable_stations
from railcharge.solvers.general.rules import needs_general_model
from railcharge.solvers.options import Clock
from railcharge.solvers.scheduling import Scheduled, Scheduler
from railcharge.solvers.trains import only_trains

_SECONDS_A_SEARCH = 10
# For the whole analysis. The last hundredths of an hour can take far longer than the schedule.
_PROOF_SECONDS = 5
_NO_DELAY_HOURS = 1e-9
_EMPTY = 0.001  # a train must start above its reserve


@dataclass(frozen=True)
class Outage:
    """One station or wire out, by its label, and nothing new built. Delays are for one run.

    Under money, ``cost_a_day`` is that of the delays and of diesel in place of electricity, in
    whole currency. ``unfilled`` has the trains that get their first charge there. They are taken to
    set out charged, but for those with engines, which leave ``empty``.
    """

    station: str
    stranded: list[str]
    extra_delay_hours: dict[str, float]
    proven: bool
    cost_a_day: float | None = None
    unfilled: Sequence[str] = ()
    empty: Sequence[str] = ()
    extra_litres: dict[str, float] = field(default_factory=dict)

    def case(self, scenario: Scenario, stations: Collection[str]) -> Case:
        return Case(_without(scenario, stations, self.station))


@dataclass(frozen=True)
class Margin:
    """The share more energy that a train can use, and the stretch where it then runs short.

    Where its ``crew`` runs out of hours first, there is no such stretch.
    """

    train: str
    share: float
    stretch: tuple[str, str] | None
    proven: bool
    crew: bool = False

    @property
    def percent(self) -> float:
        """Rounded down to a tenth, but for what the bisection leaves."""
        return math.floor(1000 * self.share + 0.01) / 10 if self.share < math.inf else math.inf

    def case(self, scenario: Scenario, stations: Collection[str]) -> Case:
        return Case(with_more_energy(_built_only(scenario, stations), self.train, 1 + self.share))


@dataclass(frozen=True)
class Resilience:
    outages: list[Outage]
    margins: list[Margin]


def resilience(
    scenario: Scenario,
    stations: Collection[str],
    report: Report = report_nothing,
    time_limit: float | None = None,
) -> Resilience:
    """``stations`` are the labels of all that stands, wires too: see ``facilities.standing``.

    Give the scenario ``as_planned``. Outages that there was no time to try are left out.
    """
    clock, problem, stands = clock_for(time_limit), build_problem(scenario), set(stations)
    built = {row for row in problem.costs if problem.name(row) in stands}
    labels = {row: wire_label(all_wires(scenario)[row].name) for row in problem.wire_costs}
    wires = {row for row, label in labels.items() if label in stands}
    trips = [_between_services(trip.under(wires).without_limits(), built) for trip in problem.trips]
    half = clock.part(0.5)
    margins = [_margin(problem, trip, built, _search_clock(half)) for trip in trips]
    margins = [_within_crew_hours(scenario, stations, margin, half) for margin in margins]
    losses = [(problem.name(row), methodcaller("without_station", row)) for row in sorted(built)]
    losses += [(labels[row], methodcaller("without_wire", row)) for row in sorted(wires)]
    if needs_general_model(scenario):
        outage = _replanner(without_limits_on_delay(scenario), stations, clock)
    else:
        proofs = Clock(min(_PROOF_SECONDS, clock.left_seconds / 2))
        trains = [_Fallback(problem, trip, built, clock, proofs) for trip in trips]
        outage = partial(_rescheduled, scenario, trains, dict(losses))
    outages: list[Outage] = []
    with contextlib.suppress(TimeoutError):
        for done, (label, _) in enumerate(losses):
            so_far = Resilience([*outages], margins) if outages else None
            report(Progress(f"Outage {done + 1} of {len(losses)}", done / len(losses), so_far))
            outages.append(outage(label))
    return Resilience(outages, margins)


def _built_only(scenario: Scenario, stations: Collection[str]) -> Scenario:
    lost = {wire_label(wire.name) for wire in all_wires(scenario)}.difference(stations)
    statuses = {
        f.label: "required" if f.label in stations else "excluded" for f in choices(scenario)
    }
    return with_status(scenario, statuses | dict.fromkeys(lost, "excluded"))


def _without(scenario: Scenario, stations: Collection[str], label: str) -> Scenario:
    left = _built_only(scenario, set(stations) - {label})
    empty = _filled_there(scenario, label)[1]
    starts = {t.name: {"start_soc": t.reserve + _EMPTY} for t in left.trains if t.name in empty}
    return with_rows(left, "trains", starts) if starts else left


def _filled_there(scenario: Scenario, station: str) -> tuple[list[str], list[str]]:
    """The trains that have their first charge from it: those without engines, and those with."""
    filled, without, with_engines = filled_at(scenario).get(station, ()), [], []
    for train in (train for train in scenario.trains if train.name in filled):
        if not ((consist := consist_of(scenario, train)) and consist.engine_kw):
            without.append(train.name)
        elif consist.battery_kwh:
            with_engines.append(train.name)
    return without, with_engines


def _search_clock(whole: Clock) -> Clock:
    return Clock(min(_SECONDS_A_SEARCH, whole.left_seconds))


def _between_services(trip: Trip, built: Set[int]) -> Trip:
    """With one leg from each built station to the next, but that wired legs stay apart.

    Any engines give all that they can.
    """
    stops, stretches = [trip.stops[0]], list[float]()
    for visit, following in zip_longest(trip.stops[1:], trip.stops[2:]):
        visit = visit._replace(leg=visit.leg.at_full_power())
        stretches += visit.leg.stretches
        serves = visit.serves and visit.station in built
        if serves or following is None or visit.leg.wire or following.leg.wire:
            leg = visit.leg if visit.leg.wire else Leg(tuple(stretches))
            stops.append(visit._replace(leg=leg) if serves else Visit(visit.station, leg))
            stretches = []
    return replace(trip, stops=tuple(stops))


class _Fallback:
    """One train's best schedule when something is lost. It searches only where it must."""

    def __init__(
        self, problem: Problem, trip: Trip, built: Set[int], clock: Clock, proofs: Clock
    ) -> None:
        self.trip, self._built, self._clock, self._proofs = trip, built, clock, proofs
        self._vital = indispensable_stations(replace(problem, trips=(trip,)))
        self._scheduler = Scheduler(trip)
        # The stations that all of its best schedules so far have used.
        self._relied_on = set(built)

    @cached_property
    def usual(self) -> Scheduled:
        found = self._search(self._scheduler, self._built)
        self._relied_on &= self._used(found)
        return found

    def without_station(self, row: int) -> Scheduled:
        if row in self._vital:
            return Scheduled(None, math.inf, proven=True)
        usual = self.usual
        if row not in self._relied_on:
            return usual
        found = self._search(self._scheduler, self._built - {row})
        if found.delay_hours <= usual.delay_hours + _NO_DELAY_HOURS:
            self._relied_on &= self._used(found)
        return found

    def without_wire(self, row: int) -> Scheduled:
        if row not in self.trip.wires:
            return self.usual
        return self._search(Scheduler(self.trip.under(self.trip.wires - {row})), self._built)

    def _search(self, scheduler: Scheduler, stations: Set[int]) -> Scheduled:
        self._clock.check()
        found = scheduler.on(stations, _search_clock(self._clock), self._proofs)
        if found.schedule is None and not found.proven:
            self._clock.check()  # a search that was cut short strands no train
        return found

    def _used(self, found: Scheduled) -> set[int]:
        return {self.trip.stops[at].station for at in found.schedule or ()}


def _rescheduled(
    scenario: Scenario,
    trains: list[_Fallback],
    losses: Mapping[str, Callable[[_Fallback], Scheduled]],
    label: str,
) -> Outage:
    stranded, extra_hours, proven = [], {}, True
    for each in trains:
        name, after = each.trip.train.name, losses[label](each)
        proven &= after.proven
        if after.schedule is None:
            stranded.append(name)
        else:
            proven &= each.usual.proven
            extra_hours[name] = max(0.0, after.delay_hours - each.usual.delay_hours)
    return _priced(scenario, Outage(label, stranded, extra_hours, proven))


def _replanner(
    scenario: Scenario, stations: Collection[str], clock: Clock
) -> Callable[[str], Outage]:
    """Each outage against a plan made in the same way with nothing out."""
    usual = cache(lambda: replanned(_built_only(scenario, stations), clock))

    def outage(label: str) -> Outage:
        before = usual()
        after = replanned(_without(scenario, stations, label), clock)
        return _difference(scenario, label, before, after)

    return outage


def _difference(scenario: Scenario, label: str, before: Replanned, after: Replanned) -> Outage:
    def a_run(found: Replanned, train: str) -> tuple[float, float]:
        runs = [run for run in (found.plan.trains if found.plan else ()) if run.name == train]
        kwh = fmean(run.stops.engine_kwh.sum() for run in runs)
        return fmean(run.delay_hours for run in runs), litres_for(kwh, scenario.economics)

    def saving(found: Replanned) -> float:
        year = Operation(tuple(found.years[name] for name in running)).yearly(scenario.economics)
        return MILLION * sum(year.values()) / DAYS_A_YEAR

    running = [name for name in after.years if name in before.years]
    hauled = {train.name for train in scenario.trains if train.traction}
    more = {name: np.subtract(a_run(after, name), a_run(before, name)).tolist() for name in running}
    return Outage(
        label,
        after.stranded,
        {name: max(0.0, hours) for name, (hours, _) in more.items()},
        before.proven and after.proven,
        saving(before) - saving(after) if scenario.in_money else None,
        *_filled_there(scenario, label),
        {name: litres for name, (_, litres) in more.items() if name in hauled},
    )


def _priced(scenario: Scenario, outage: Outage) -> Outage:
    if not scenario.in_money:
        return outage
    trips = {train.name: trips_per_year(scenario, train) / DAYS_A_YEAR for train in scenario.trains}
    hours = sum(trips[name] * each for name, each in outage.extra_delay_hours.items())
    cost = hours * scenario.economics.delay_cost_per_hour
    return replace(outage, cost_a_day=cost, unfilled=filled_at(scenario).get(outage.station, ()))


def _within_crew_hours(
    scenario: Scenario, stations: Collection[str], margin: Margin, clock: Clock
) -> Margin:
    """More energy takes longer to charge, which the crew may not have time for."""
    (train,) = (each for each in scenario.trains if each.name == margin.train)
    if train.crew_hours is None or margin.share == math.inf:
        return margin
    alone = without_limits_on_delay(only_trains(_built_only(scenario, stations), [train]))
    # Just short of its limit, where a charge would take for ever.
    most = 1 + margin.percent / 100
    try:
        factor = largest_factor(partial(with_more_energy, alone, train.name), most, clock)
    except TimeoutError:
        return replace(margin, proven=False)
    return margin if factor == most else Margin(train.name, factor - 1, None, margin.proven, True)


def _margin(problem: Problem, trip: Trip, built: Set[int], clock: Clock) -> Margin:
    """Found by bisection. What descents give back stays as it is."""
    name = trip.train.name
    longest = max((e for visit in trip.stops for e in visit.leg.battery_stretches), default=0)
    if longest <= NO_SHORTFALL:
        return Margin(name, math.inf, None, proven=True)

    def impasses_at(factor: float) -> list[Impasse]:
        clock.check()
        return impasses_on(trip.using_more(factor), built, clock)

    bearable, too_much = 1.0, 1.001 * trip.capacity / longest
    try:
        while too_much - bearable > 1e-6 * too_much:
            middle = (bearable + too_much) / 2
            bearable, too_much = (bearable, middle) if impasses_at(middle) else (middle, too_much)
        first = impasses_at(too_much)[0]
    except TimeoutError:
        return Margin(name, bearable - 1, None, proven=False)
    stops = trip.one_cycle().stops
    start, end = (problem.name(stops[at].station) for at in (first.start, first.end))
    return Margin(name, bearable - 1, (start, end), proven=True)
