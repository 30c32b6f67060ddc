"""A timetable's runs booked into its pools, in the order in which they would like to be served."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from railcharge.model.decisions import Schedule, Service, Stock
from railcharge.model.replay import walk
from railcharge.model.sharing import Pool
from railcharge.model.trips import Problem, Trip
from railcharge.solvers.calendars import Calendar, book_as_they_come, exact, stocks_of
from railcharge.solvers.general.charges import charges_of
from railcharge.solvers.general.schedules import RunSchedule

_ROUNDING_HOURS = exact(4e-7)  # less than the replay takes for an overlap
_NO_HOLD_HOURS = 1e-6
_TRIES_FOR_A_LOOP = 30


class BookedRuns(NamedTuple):
    """``queues`` has the hours that were spent waiting at each pool."""

    schedules: tuple[Schedule, ...]
    equipment: dict[int, Stock]
    queues: dict[Pool, float]


class _Reservation(NamedTuple):
    pool: Pool
    start: float
    hours: float
    units: int
    watts: int


def book(
    problem: Problem,
    trips: Sequence[Trip],
    runs: Sequence[RunSchedule],
    units: Mapping[Pool, int],
    most_kw: Mapping[int, float],
) -> BookedRuns | None:
    """Each service as soon as it is wanted and there is room. ``None`` if there never is.

    At a site with a ``most_kw``, a service holds its peak power for as long as its unit.
    """
    bookings = [_RunBooking(trip, run) for trip, run in zip(trips, runs, strict=True)]
    calendars = _Calendars(problem, units, most_kw)
    if not book_as_they_come(
        len(runs), lambda n: bookings[n].wanted_hour, lambda n: bookings[n].book_next(calendars)
    ):
        return None
    needed = {pool: max(calendar.held) for pool, calendar in calendars.pools.items()}
    return BookedRuns(
        tuple(each.schedule for each in bookings), stocks_of(needed), calendars.queues
    )


class _Calendars:
    def __init__(
        self, problem: Problem, units: Mapping[Pool, int], most_kw: Mapping[int, float]
    ) -> None:
        self.most_watts = {row: math.ceil(1000 * kw) for row, kw in most_kw.items()}
        self.stations, self.units = problem.scenario.stations, units
        self.queues = defaultdict[Pool, float](float)
        period = problem.period_hours or math.inf
        self.pools = defaultdict[Pool, Calendar](lambda: Calendar(period))
        self.grids = defaultdict[int, Calendar](lambda: Calendar(period))
        self.loops = defaultdict[int, Calendar](lambda: Calendar(period))

    def take(self, use: _Reservation) -> _Reservation | None:
        """As early as there is room."""
        start, hours, waited = exact(use.start), held_hours(use.hours), 0.0
        while waited < self.pools[use.pool].period:
            waits = [own.wait(start + waited, hours, *rest) for own, *rest in self._needs(use)]
            if None in waits:
                break
            if not any(waits):
                for calendar, amount, _ in self._needs(use):
                    calendar.book(start + waited, hours, amount)
                return use._replace(start=start + waited)
            waited += max(filter(None, waits))
        return None

    def give_back(self, use: _Reservation) -> None:
        for calendar, amount, _ in self._needs(use):
            calendar.book(exact(use.start), held_hours(use.hours), -amount)

    def _needs(self, use: _Reservation) -> Iterator[tuple[Calendar, int, int]]:
        """So much of each, out of so much."""
        yield self.pools[use.pool], use.units, self.units.get(use.pool, 0)
        if (row := use.pool.station) in self.most_watts:
            yield self.grids[row], use.watts, self.most_watts[row]


class _RunBooking:
    """One run, as far as it is booked."""

    def __init__(self, trip: Trip, run: RunSchedule) -> None:
        self.trip, self.run, self.schedule, self.late = trip, run, Schedule(), 0.0
        self.ahead = sorted({*run.schedule, *run.leaves_late}, reverse=True)
        self.socs = [arriving for arriving, _, _ in walk(trip, run.schedule, run.engine_kwh)]
        self.wanted_late = 0.0  # as the solution has it, on reaching the next stop

    @property
    def wanted_hour(self) -> float | None:
        if not self.ahead:
            return None
        service = self.run.schedule.get(at := self.ahead[-1], Service())
        start = self.wanted_late + min(service.starts.values(), default=0.0)
        return self.trip.booked_hours[at] + max(self.late, start)

    def book_next(self, calendars: _Calendars) -> bool:
        at = self.ahead.pop()
        leaves_late = self.run.leaves_late.get(at, self.wanted_late)
        if at in self.run.schedule:
            if not any(self._serve(at, leaves_late, calendars) for _ in range(_TRIES_FOR_A_LOOP)):
                return False
        elif leaves_late > self.late + _NO_HOLD_HOURS:
            self._hold(at, leaves_late - self.late)
        self.wanted_late = leaves_late
        return True

    def _serve(self, at: int, leaves_late: float, calendars: _Calendars) -> bool:
        """Where no loop is free, the train is held at the place before, for another try."""
        visit, service = self.trip.stops[at], self.run.schedule[at]
        arrive, taken = self.trip.booked_hours[at] + self.late, dict[int, _Reservation]()
        wanted = {
            n: self._use(at, n) for n in sorted(service.starts, key=service.starts.__getitem__)
        }
        for battery, use in wanted.items():
            if not (use_taken := calendars.take(use)):
                break
            taken[battery] = use_taken
        own = replace(service, starts={n: use.start - arrive for n, use in taken.items()})
        loops, wait = calendars.stations[visit.station].loops, None
        if len(taken) == len(wanted):
            stand = own.standing_hours(visit)
            if (
                wanted_stand := visit.wait_hours + leaves_late - self.late
            ) > stand + _NO_HOLD_HOURS:
                own = replace(own, stand_hours=(stand := wanted_stand))
            loop = exact(arrive), held_hours(stand), 1
            wait = calendars.loops[visit.station].wait(*loop, loops) if loops else 0.0
        if wait == 0:
            calendars.loops[visit.station].book(*loop)
            for battery, use in taken.items():
                calendars.queues[use.pool] += use.start - wanted[battery].start
            self.schedule[at], self.late = own, self.late + stand - visit.wait_hours
            return True
        for use in taken.values():
            calendars.give_back(use)
        if wait and (before := self._place_to_hold(at)):
            self._hold(before, wait + _ROUNDING_HOURS)
        return False

    def _use(self, at: int, battery: int) -> _Reservation:
        visit, service = self.trip.stops[at], self.run.schedule[at]
        start = self.trip.booked_hours[at] + max(
            self.late, self.wanted_late + service.starts[battery]
        )
        charge = charges_of(self.trip, at, service, self.socs[at]).get(battery)
        kw = min(charge.peak_kw, service.kw.get(battery, math.inf)) if charge else 0.0
        hours, watts = service.own_hours(battery, visit), math.floor(1000 * kw - 1e-3)
        if battery in service.swapped:
            hours += charge.hours(kw) if charge else 0.0
            return _Reservation(
                Pool(visit.station, self.trip.train.battery_kwh), start, hours, 1, watts
            )
        return _Reservation(Pool(visit.station), start, hours, service.chargers or 1, watts)

    def _place_to_hold(self, at: int) -> int | None:
        """Since its last service, whose time is booked already."""
        served = max((stop for stop in self.run.schedule if stop < at), default=0)
        return next((s for s in range(at - 1, served, -1) if not self.trip.stops[s].stalls), None)

    def _hold(self, at: int, hours: float) -> None:
        stands = self.schedule.get(at, Service()).standing_hours(self.trip.stops[at])
        self.schedule[at], self.late = Service(stand_hours=stands + hours), self.late + hours


def held_hours(hours: float) -> float:
    """As a calendar has it, so that one use can begin as another ends."""
    return max(_ROUNDING_HOURS, exact(hours) - _ROUNDING_HOURS)
