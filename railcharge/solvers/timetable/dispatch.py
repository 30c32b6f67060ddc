"""Every run booked into the calendars of one design: a valid plan, and ways to improve it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

from railcharge.model.decisions import Decisions, Schedule, Stock
from railcharge.solvers.calendars import Calendar, book_as_they_come, exact, stocks_of
from railcharge.solvers.options import Clock
from railcharge.solvers.timetable.instance import Design
from railcharge.solvers.timetable.moves import RunMove
from railcharge.solvers.timetable.routing import Breadth, Router

_ROUNDING_HOURS = exact(5e-8)  # a slot this little before the arrival is not a period later


class BookedMove(NamedTuple):
    """A move, when the train arrives for it, and how long each of its blocks then waits."""

    move: RunMove
    arrive: float
    queues: tuple[float, ...]


class Booking(NamedTuple):
    calls: list[BookedMove]
    delay_hours: float

    @property
    def queue_hours(self) -> float:
        return sum(max(call.queues) for call in self.calls)


class Dispatch:
    """Its cost counts the units that it uses, or all the design's if it ``pays_for_design``."""

    def __init__(self, router: Router, design: Design) -> None:
        self.router, self.instance, self.design = router, router.instance, design
        self.calendars = [Calendar(self.instance.period) for _ in design.counts]
        self.bookings: dict[int, Booking] = {}
        self.pays_for_design = False

    def copy(self) -> "Dispatch":
        other = Dispatch(self.router, self.design)
        for mine, its in zip(self.calendars, other.calendars, strict=True):
            its.times, its.held = list(mine.times), list(mine.held)
        other.bookings, other.pays_for_design = dict(self.bookings), self.pays_for_design
        return other

    @property
    def needed(self) -> list[int]:
        """The most units that each pool has in use at once."""
        return [max(calendar.held) for calendar in self.calendars]

    @property
    def cost(self) -> float:
        groups = self.instance.group_of
        delay = sum(groups[run].weight * each.delay_hours for run, each in self.bookings.items())
        delay += self.instance.fleet_cost(lambda run: self.bookings[run].delay_hours)
        counts = self.design.counts if self.pays_for_design else self.needed
        return self.instance.setup_cost(counts, self.design.wires) + delay

    @property
    def queue_cost(self) -> float:
        groups = self.instance.group_of
        return sum(groups[run].weight * each.queue_hours for run, each in self.bookings.items())

    def insert(self, run: int, tolls: Sequence[float], breadth: Breadth) -> bool:
        """Find the run its cheapest way among those booked, paying ``tolls`` an hour of use."""
        calendars, counts = self.calendars, self.design.counts

        def cost_of(move: RunMove, arrive: float) -> tuple[float, float]:
            busy_hours = toll = 0.0
            for block in move.blocks:
                pool = block.pool
                queue = calendars[pool].wait(arrive, block.hours, block.units, counts[pool])
                if queue is None:
                    return math.inf, 0.0
                toll += tolls[pool] * block.held_hours
                busy_hours = max(busy_hours, queue + block.busy_hours)
            return busy_hours, toll

        group = self.instance.group_of[run]
        way = self.router.cheapest(group, self.design, cost_of, breadth, self._departure(run))
        return way is not None and self.follow(run, way)

    def follow(
        self, run: int, way: Iterable[RunMove], slots: Sequence[float] | None = None
    ) -> bool:
        """Book these moves, each as early as there is room, or block by block at ``slots``."""
        self.bookings[run], given = Booking([], 0.0), None if slots is None else iter(slots)
        if all(self.extend(run, move, given) for move in way):
            return True
        self.remove(run)
        return False

    def arrival(self, run: int, move: RunMove) -> float:
        """When the run, as far as it is booked, comes for this move."""
        moves = self.router.moves(self.instance.group_of[run], self.design.wires)
        return self._departure(run) + moves.planned_hours[move.at] + self.bookings[run].delay_hours

    def extend(self, run: int, move: RunMove, slots: Iterator[float] | None = None) -> bool:
        """Book a run's next move."""
        arrive, queues = self.arrival(run, move), []
        for pool, units, hours, *_ in move.blocks:
            calendar = self.calendars[pool]
            if slots is not None:
                early = (next(slots) - arrive + _ROUNDING_HOURS) % calendar.period
                queue: float | None = max(0.0, early - _ROUNDING_HOURS)
            else:
                queue = calendar.wait(arrive, hours, units, self.design.counts[pool])
            if queue is None:
                return False
            queues.append(queue)
        (calls, delay_hours), trip = self.bookings[run], self.instance.group_of[run].trip
        busy_hours = max(q + b.busy_hours for q, b in zip(queues, move.blocks, strict=True))
        delay_hours += max(0.0, busy_hours - exact(trip.stops[move.at].wait_hours))
        if delay_hours > trip.most_delay[move.at] + _ROUNDING_HOURS:
            return False
        calls.append(BookedMove(move, arrive, tuple(queues)))
        self._book(calls[-1:], 1)
        self.bookings[run] = Booking(calls, delay_hours)
        return True

    def remove(self, run: int) -> Booking:
        self._book(self.bookings[run].calls, -1)
        return self.bookings.pop(run)

    def restore(self, run: int, booking: Booking) -> None:
        self._book(booking.calls, 1)
        self.bookings[run] = booking

    def rebook(
        self, runs: Sequence[int], tolls: Sequence[float], breadth: Breadth, ceiling: float
    ) -> bool:
        """Take these runs out and put them back in this order, if that costs under ``ceiling``."""
        before = {run: self.remove(run) for run in runs}
        if all(self.insert(run, tolls, breadth) for run in runs) and self.cost < ceiling:
            return True
        for run in filter(self.bookings.__contains__, runs):
            self.remove(run)
        for run, booking in before.items():
            self.restore(run, booking)
        return False

    def redesigned(self, design: Design) -> tuple["Dispatch", list[int]]:
        """A copy on another design, without the runs that no longer fit, and those runs."""
        other = self.copy()
        other.design, lost = design, self.design.wires - design.wires
        out = []
        for run, booking in self.bookings.items():
            if lost & self.instance.group_of[run].trip.wires or other._crowds(booking):
                other.remove(run)
                out.append(run)
        return other, out

    def neighbours(self, run: int, count: int, random: Random) -> list[int]:
        """The runs nearest in time to one of this run's calls, chosen by how long it queues."""
        if not (calls := self.bookings[run].calls):
            return []
        (call,) = random.choices(calls, [max(call.queues) + 0.05 for call in calls])
        pool, period = call.move.blocks[0].pool, self.instance.period
        here = self.instance.pools_at[self.instance.pools[pool].station]
        middle = call.arrive + call.queues[0] / 2
        apart = {
            other: abs((each.arrive + each.queues[0] - middle + period / 2) % period - period / 2)
            for group in dict.fromkeys(k for each in here for k in self.instance.users[each])
            for other in group.runs
            for each in self.bookings[other].calls
            if other != run and each.move.blocks[0].pool in here
        }
        return sorted(apart, key=apart.__getitem__)[:count]

    def decisions(self) -> Decisions:
        instance, needed = self.instance, self.needed
        stocks = stocks_of(dict(zip(instance.pools, needed, strict=True)))
        built = sorted(instance.stations(needed) | instance.problem.required)
        equipment = {row: stocks.get(row, Stock()) for row in built}
        schedules = tuple(_schedule(self.bookings[run]) for run in range(len(self.bookings)))
        return Decisions(frozenset(equipment), schedules, self.design.wires, equipment)

    def _departure(self, run: int) -> float:
        return exact(self.instance.problem.runs[run].train.depart_hour)

    def _book(self, calls: Iterable[BookedMove], sign: int) -> None:
        for move, arrive, queues in calls:
            for block, queue in zip(move.blocks, queues, strict=True):
                for start, hours, units in block.uses:
                    self.calendars[block.pool].book(arrive + queue + start, hours, sign * units)

    def _crowds(self, booking: Booking) -> bool:
        """Whether it uses a pool at a time when that has too many in use."""
        for move, arrive, queues in booking.calls:
            for (pool, _, hours, *_), queue in zip(move.blocks, queues, strict=True):
                if (
                    self.calendars[pool].wait(arrive + queue, hours, 0, self.design.counts[pool])
                    != 0
                ):
                    return True
        return False


def book_all(
    dispatch: Dispatch, runs: Iterable[int], tolls: Sequence[float], breadth: Breadth, clock: Clock
) -> bool:
    return all(not clock.expired and dispatch.insert(run, tolls, breadth) for run in runs)


def in_order_of_arrival(
    router: Router, design: Design, ways: Sequence[list[RunMove]]
) -> Dispatch | None:
    """One way a run, with each call booked as its train comes. That leaves few idle gaps."""
    dispatch = Dispatch(router, design)
    dispatch.bookings = {run: Booking([], 0.0) for run in range(len(ways))}
    ahead = [way[::-1] for way in ways]

    def next_hour(run: int) -> float | None:
        return dispatch.arrival(run, ahead[run][-1]) if ahead[run] else None

    fits = book_as_they_come(len(ways), next_hour, lambda n: dispatch.extend(n, ahead[n].pop()))
    return dispatch if fits else None


def as_scheduled(
    router: Router, wires: frozenset[int], schedules: Iterable[Schedule]
) -> Dispatch | None:
    """Each service at its own start, on as many units as that takes."""
    instance = router.instance
    dispatch = Dispatch(router, Design((0,) * len(instance.pools), wires))
    for run, schedule in enumerate(schedules):
        if (way := router.moves(instance.group_of[run], wires).following(schedule)) is None:
            return None
        dispatch.bookings[run] = Booking([], 0.0)
        for move in way:
            arrive, starts = dispatch.arrival(run, move), move.service.starts
            slots = (arrive + exact(min(map(starts.__getitem__, b.starts))) for b in move.blocks)
            if not dispatch.extend(run, move, slots):
                return None
    dispatch.design = Design(tuple(dispatch.needed), wires)
    return dispatch


def end_to_end(router: Router, design: Design, ways: Sequence[list[RunMove]]) -> Dispatch | None:
    """One way a run, with each pool's uses laid one after another round the period.

    It fits whenever no pool is held for more hours than it has, if trains may wait so long.
    """
    dispatch, ends = Dispatch(router, design), [0.0] * len(design.counts)
    for run, way in enumerate(ways):
        singly = [m._replace(blocks=tuple(b.on_one_unit() for b in m.blocks)) for m in way]
        slots = []
        for block in (block for move in singly for block in move.blocks):
            slots.append(ends[block.pool])
            ends[block.pool] += block.hours
        if not dispatch.follow(run, singly, slots):
            return None
    return dispatch


def _schedule(booking: Booking) -> Schedule:
    schedule = {}
    for move, _, queues in booking.calls:
        pairs = zip(move.blocks, queues, strict=True)
        starts = {b: queue + start for block, queue in pairs for b, start in block.starts.items()}
        schedule[move.at] = replace(move.service, starts=starts)
    return schedule
