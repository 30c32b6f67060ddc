"""A plan as a railway works it: its runs with their booked times, and each unit's jobs.

Every sheet, chart and export of times reads these. A *unit* is one charger or one spare.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from railcharge.model.clock import Times
from railcharge.model.columns import Floats, where
from railcharge.model.ledger import Ledger
from railcharge.model.plan import BatteryStop, Plan, TrainPlan, TrainStop
from railcharge.model.scenario import Scenario
from railcharge.model.sharing import NO_OVERLAP_HOURS, Pool, Use, uses_by_pool
from railcharge.model.timetable import with_run_labels
from railcharge.model.traction import as_planned
from railcharge.model.trips import Problem, Trip, build_problem
from railcharge.operations.numbering import number_units


class Timing(NamedTuple):
    """A run at one place. Its booked hours are those with the planned waits and no delay."""

    stop: TrainStop
    booked_arrive: float
    booked_depart: float


@dataclass(frozen=True)
class WorkingRun:
    """``label`` tells it from the train's other runs."""

    label: str
    trip: Trip
    planned: TrainPlan

    @property
    def train(self) -> str:
        return self.planned.name

    @cached_property
    def timings(self) -> list[Timing]:
        stops = self.planned.stops
        late = list(accumulate((stop.delay for stop in stops), initial=0.0))
        return [
            Timing(stop, stop.arrive - late[at], stop.depart - late[at + 1])
            for at, stop in enumerate(stops)
        ]

    @property
    def stands(self) -> list[Timing]:
        """With the crew changes, which need take no time."""
        return [self.timings[at] for at in sorted({*halts(self.planned), *self._crew_changes})]

    def changes_crew(self, stop: TrainStop) -> bool:
        return any(self.timings[at].stop is stop for at in self._crew_changes)

    @property
    def _crew_changes(self) -> list[int]:
        return [shift.last for shift in self.trip.shifts[:-1]]


class BatteryJob(NamedTuple):
    """One battery's charge or swap. Consists and units count from 1.

    It lasts from plugging in to unplugging, or from lifting off to lifting on. A spare is ``free``
    again once the battery taken off has been refilled. Locomotives that charge together have a job
    for each of their chargers, with an equal part of the energy.
    """

    run: int
    stop: int
    consist: int
    battery: BatteryStop
    noun: str
    unit: int
    next_period_unit: int | None
    start: float
    end: float
    free: float
    energy_kwh: float


class UnitsUsed(NamedTuple):
    """How many chargers, or spares, a station's jobs use, and the most that it can hold."""

    station: str
    noun: str
    used: int
    limit: int | None

    @property
    def built(self) -> int:
        return self.used if self.limit is None else min(self.used, self.limit)

    @property
    def lacking(self) -> int:
        """Without a period, trains are planned apart, and together may need more than there is."""
        return self.used - self.built


@dataclass(frozen=True)
class Working:
    """Each table is worked out when it is first read."""

    scenario: Scenario
    plan: Plan

    def __post_init__(self) -> None:
        object.__setattr__(self, "scenario", as_planned(self.scenario, self.plan))

    @cached_property
    def problem(self) -> Problem:
        return build_problem(self.scenario)

    @cached_property
    def times(self) -> Times:
        return Times.of(self.scenario)

    @cached_property
    def runs(self) -> list[WorkingRun]:
        """In the plan's order."""
        if not self.plan.trains:
            return []
        labels = (run.name for run in with_run_labels(self.plan).trains)
        return [
            WorkingRun(*each)
            for each in zip(labels, self.problem.runs, self.plan.trains, strict=True)
        ]

    @cached_property
    def first_runs(self) -> list[WorkingRun]:
        firsts: dict[str, WorkingRun] = {}
        for run in self.runs:
            firsts.setdefault(run.train, run)
        return list(firsts.values())

    @cached_property
    def given_kwh(self) -> list[Floats]:
        """For each run, the ledger's energy by stop and consist."""
        given = [np.zeros((len(run.planned.stops), run.trip.train.batteries)) for run in self.runs]
        if given:
            draws = Ledger(self.scenario, self.plan).from_stations
            for run, own in draws.split(draws.run, range(len(given))):
                given[run][own.stop, own.battery] = own.kwh
        return given

    @cached_property
    def jobs(self) -> dict[str, list[BatteryJob]]:
        """By station, in the table's order; and there by their start within the period."""
        pools = uses_by_pool([run.trip for run in self.runs], self.plan.trains)
        jobs: defaultdict[str, list[BatteryJob]] = defaultdict(list)
        for pool in sorted(pools, key=lambda pool: (pool.station, pool.battery_kwh or 0)):
            here = jobs[self.problem.name(pool.station)]
            # Spares of a second size are numbered on from those of the first.
            first = 1 + max((job.unit for job in here if job.noun == pool.noun), default=0)
            here += self._jobs(pool, pools[pool], first)
        for here in jobs.values():
            here.sort(key=lambda job: (job.start - self.lap_hours(job), job.run, job.consist))
        return dict(jobs)

    @cached_property
    def units(self) -> dict[tuple[str, str], UnitsUsed]:
        """By station and noun, for each built station."""
        built, units = set(self.plan.stations), {}
        for station in (each for each in self.scenario.stations if each.name in built):
            for noun, limit in (("charger", station.chargers), ("spare", station.spares)):
                numbers = (job.unit for job in self.jobs.get(station.name, ()) if job.noun == noun)
                units[station.name, noun] = UnitsUsed(
                    station.name, noun, max(numbers, default=0), limit
                )
        return units

    @property
    def clashes(self) -> list[UnitsUsed]:
        if all(s.chargers is None and s.spares is None for s in self.scenario.stations):
            return []  # without numbering every job, which takes seconds for a large plan
        return [each for each in self.units.values() if each.lacking]

    def lap_hours(self, job: BatteryJob) -> float:
        """The whole periods before the job starts."""
        period = self.plan.period_hours
        return job.start // period * period if period else 0.0

    def _jobs(self, pool: Pool, uses: list[Use], first: int) -> Iterator[BatteryJob]:
        numbers = number_units([use[:2] for use in uses], self.plan.period_hours)
        for use, (unit, later) in zip(uses, numbers, strict=True):
            run = self.runs[use.run]
            battery = run.planned.stops[use.stop].batteries[use.battery]
            kwh = self.given_kwh[use.run][use.stop, use.battery].item()
            yield BatteryJob(
                *(use.run, use.stop, use.battery + 1, battery, pool.noun),
                unit=first + unit,
                next_period_unit=None if later is None else first + later,
                start=use.start,
                end=use.start + (battery.hours if battery.action == "swap" else use.hours),
                free=use.start + use.hours,
                energy_kwh=kwh / (battery.chargers or 1),
            )


def halts(train: TrainPlan) -> list[int]:
    """The positions on its trip where a train does more than pass."""
    stops = train.stops
    halting = (stops.depart > stops.arrive + NO_OVERLAP_HOURS) | stops.served
    halting[[0, -1]] = True
    return where(halting)
