"""A small timetable as a mixed-integer programme, on the order in which each pool serves.

Every plan that is cheaper than the best so far is a solution of it, so it gives a bound that knows
of waiting. It leaves out most of the charge curve and the larger crowds at a pool, and takes in
those that a solution gets wrong. One function writes each rule.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from railcharge.model.battery import Drain
from railcharge.model.curve import potential, tangent
from railcharge.model.draws import SPARE_READY_MISSING, refill_hours
from railcharge.model.replay import walk
from railcharge.model.timetable import grid_units
from railcharge.model.trips import Equipment, Trip
from railcharge.solvers.calendars import laps_over
from railcharge.solvers.sums import ZERO, Sum, SumProgramme, total
from railcharge.solvers.timetable.instance import Instance

# Below this the potential is continued along its tangent, which keeps it finite and concave.
_LEAST_MISSING = 1e-3
_FIRST_TANGENTS = np.geomspace(1, 0.01, 13)  # as shares of the knee
_FIRST_PIECES = (0.0, 0.3, 0.6, 1.0)  # as shares of the most that a battery can miss
_FIRST_CROWD = 3


@dataclass(eq=False)
class Breakpoints:
    """Where one battery's charge curve is to be exact at one stop, by what it misses."""

    arriving: set[float] = field(default_factory=set)
    leaving: set[float] = field(default_factory=set)


class PoolUse(NamedTuple):
    """A battery's use of a pool, if it is ``taken``. ``start`` counts from ``earliest``."""

    run: int
    at: int
    battery: int
    pool: int
    earliest: float
    latest_start: float
    latest_end: float
    most_missing: float
    taken: Sum
    start: Sum
    held: Sum
    arriving: Sum
    gain: Sum


# A use by its number, and how many periods later it comes.
Copy = tuple[int, int]
Crowd = frozenset[Copy]


@dataclass
class Refinements:
    """What earlier solutions got wrong. The runs of a group share their curves."""

    curves: defaultdict[object, Breakpoints] = field(
        default_factory=lambda: defaultdict(Breakpoints)
    )
    crowds: set[Crowd] = field(default_factory=set)

    def __len__(self) -> int:
        points = sum(len(curve.arriving) + len(curve.leaving) for curve in self.curves.values())
        return points + len(self.crowds)


class _StopWindow(NamedTuple):
    """A run at a stop that can serve it, with the delay that it comes with and that it adds."""

    run: int
    at: int
    earliest: float
    latest: float  # by when it has left
    late: Sum
    delay: Sum


class TimetableModel(SumProgramme):
    """``most_delay`` has the runs, each with the most that it may lose.

    Given ``stations``, it is for the plans that use just those. If ``alone``, it is a relaxation in
    which a run stands for its whole group, and never meets another.
    """

    def __init__(
        self,
        instance: Instance,
        most_delay: Mapping[int, float],
        refinements: Refinements,
        stations: Set[int] | None,
        *,
        alone: bool,
    ) -> None:
        super().__init__()
        self.instance, self._refinements, self.cost = instance, refinements, Sum()
        self.most_delay, self.stations, self.alone = most_delay, stations, alone
        self.uses: list[PoolUse] = []
        # Whether one use ends before another, so many periods later, begins.
        self.before: dict[tuple[int, int, int], Sum] = {}
        self.built: dict[int, Sum] = {}
        self._levels: dict[int, list[Sum]] = {}
        self.units = add_equipment(self)
        for run in most_delay:
            add_run(self, run)
        add_hours_of_pools(self)
        add_crowds(self, refinements.crowds.union(() if alone else first_crowds(self)))
        self.programme.set_costs(self.cost)

    def one_of(self, count: int) -> list[Sum]:
        """So many choices, of which just one is made."""
        self.exactly(total(choices := [self.count() for _ in range(count)]), self.one)
        return choices

    def levels(self, pool: int) -> list[Sum]:
        """Whether it has no unit, one, two and so on, up to all that a train could use or more."""
        if pool not in self._levels:
            self._levels[pool] = own = self.one_of(self.instance.widths[pool] + 1)
            self.at_most(total(n * level for n, level in enumerate(own)), self.units[pool])
        return self._levels[pool]

    def trip(self, run: int) -> Trip:
        return self.instance.group_of[run].trip.one_cycle()

    def curve(self, use: PoolUse) -> Breakpoints:
        return self._refinements.curves[self.instance.group_of[use.run], use.at, use.battery]

    def can_meet(self, one: PoolUse, other: PoolUse) -> bool:
        return one.pool == other.pool and (not self.alone or one[:2] == other[:2])


def add_equipment(model: TimetableModel) -> list[Sum]:
    """Gives each pool's units."""
    instance, problem = model.instance, model.instance.problem
    certain = [problem.wire_costs[row] for row in problem.certain_wires]
    certain += [problem.costs[row] for row in problem.required]
    model.cost.gaining(model.one, problem.cost_weight * sum(certain))
    units = [ZERO] * len(instance.pools)
    for row, pools in instance.pools_at.items():
        least, most = (0, 1) if model.stations is None else (row in model.stations,) * 2
        model.built[row] = built = model.count(most, lower=least)
        for pool in pools:
            runs = sum(len(group.runs) for group in instance.users[pool])
            room = min(instance.room(pool), 10 * runs * instance.widths[pool])
            units[pool], free = model.count(room), instance.paid_for[row] * (pool == pools[0])
            model.cost.gaining(bought := model.amount(room), instance.price(instance.pools[pool]))
            model.at_most(units[pool], bought + free * model.one)
            model.at_most(units[pool], room * built)
        station = problem.scenario.stations[row]
        for own, limit in (pools, grid_units(station)), (pools[1:], station.spares):
            if limit is not None and limit < math.inf:
                model.at_most(total(units[pool] for pool in own), limit * model.one)
        if row not in problem.required:
            model.cost.gaining(built, problem.cost_weight * problem.costs[row])
            model.at_most(built, total(units[pool] for pool in pools))
    return units


def add_run(model: TimetableModel, run: int) -> None:
    instance, trip, late = model.instance, model.trip(run), ZERO
    booked = instance.problem.runs[run]
    serving = trip.serving if model.stations is None else trip.serving_at(model.stations)
    # No plan leaves a battery emptier than if the train were never served.
    unserved = [[1 - soc for soc in socs] for socs, _, _ in walk(trip, {})]
    missing = [own * model.one for own in unserved[0]]
    for last, at in pairwise([0, *serving, len(trip.stops) - 1]):
        leaving, missing = missing, [model.amount(most) for most in unserved[at]]
        add_draining(model, trip, trip.drain(last, at), leaving, missing)
        if at in serving:
            delay = model.amount(model.most_delay[run])
            most, hour = min(model.most_delay[run], trip.most_delay[at]), booked.booked_hours[at]
            model.at_most(late + delay, most * model.one)
            stand = _StopWindow(run, at, hour, hour + most + trip.stops[at].wait_hours, late, delay)
            missing, late = add_stop(model, stand, missing, unserved[at]), late + delay
    count = len(instance.group_of[run].runs) if model.alone else 1
    model.cost.gaining(late, count * instance.problem.delay_weight * booked.train.runs)


def add_draining(
    model: TimetableModel, trip: Trip, drain: Drain, leaving: list[Sum], arriving: list[Sum]
) -> None:
    """``Drain`` gives the rule. What the first few batteries miss is the least of three."""
    before, after, one = total(leaving), total(arriving), model.one
    brakes = drain.gross > drain.net
    model.at_most(before, (trip.capacity - drain.peak) * one)
    model.at_most(drain.floor * one, after)
    model.at_most(before + drain.net * one, after, equal=not brakes)
    for few in range(1, len(arriving)):
        first, drained = total(arriving[:few]), total(leaving[:few]) + drain.gross * one
        model.at_most(first, drained)
        cases = [drained, few * trip.usable * one, *[after] * brakes]
        for least, chosen in zip(cases, model.one_of(len(cases)), strict=True):
            model.at_most(least - (trip.capacity + drain.gross) * (one - chosen), first)


def add_stop(
    model: TimetableModel, stand: _StopWindow, arriving: list[Sum], most_missing: list[float]
) -> list[Sum]:
    """Each battery is charged or swapped at most once, while the train stands."""
    run, at, earliest, latest, late, delay = stand
    visit, pools = model.trip(run).stops[at], model.instance.group_of[run].pools[at]
    has, leaving, first = visit.equipment, [], len(model.uses)
    offered = has.chargers, has.spares
    both = model.instance.problem.scenario.settings.charge_while_swapping or not all(offered)
    swapping = None if both else model.count()
    for battery, (missing, most) in enumerate(zip(arriving, most_missing, strict=True)):
        start, uses, busy = model.amount(latest - earliest), list[PoolUse](), ZERO
        model.at_most(late, start)
        for spare in (kind for kind in (0, 1) if offered[kind] and most > 0):
            end = latest + spare * refill_hours(1 - most, has.decay, has.taper_soc)
            taken, held, gain = model.count(), model.amount(end - earliest), model.amount(most)
            known = run, at, battery, pools[spare], earliest, latest, end, most
            uses.append(use := PoolUse(*known, taken, start, held, missing, gain))
            model.at_most(gain, most * taken)
            model.at_most(held, (end - earliest) * taken)
            model.at_most(taken, model.built[visit.station])
            model.at_most(taken, model.units[use.pool])
            if swapping is not None:
                model.at_most(taken, swapping if spare else model.one - swapping)
            (add_swap if spare else add_charge)(model, use, has)
            busy += has.swap_hours * taken if spare else held
        model.at_most(start + busy, late + visit.wait_hours * model.one + delay)
        model.at_most(total(use.taken for use in uses), model.one)
        leaving.append(model.amount(most))
        model.exactly(leaving[-1], missing - total(use.gain for use in uses))
        model.uses += uses
    charges, swaps = ([use for use in model.uses[first:] if use.pool == pool] for pool in pools)
    for own, count in zip((charges, swaps), offered, strict=True):
        model.at_most(total(use.taken for use in own), count * model.one)
    if len(charges) > 1:
        add_charger_hours(model, charges, visit.wait_hours, delay)
    return leaving


def add_charger_hours(
    model: TimetableModel, charges: list[PoolUse], wait_hours: float, delay: Sum
) -> None:
    """A train's charges fit in its stand times the chargers. Crowds say so too, but weakly."""
    levels, most = model.levels(charges[0].pool), model.most_delay[charges[0].run]
    delays, hours = [model.amount(most) for _ in levels], Sum()
    model.exactly(total(delays), delay)
    for units, (level, late) in enumerate(zip(levels, delays, strict=True)):
        model.at_most(late, most * level)
        hours.gaining(wait_hours * level + late, units)
    model.at_most(total(use.held for use in charges), hours)


def add_charge(model: TimetableModel, use: PoolUse, has: Equipment) -> None:
    """A gain is quickest in a battery that is as empty as it can be, and takes a convex time."""
    curve, knee, most = model.curve(use), 1 - has.taper_soc, use.most_missing
    nominal = has.decay * (use.held - has.connect_hours * use.taken)
    arriving = add_potential(model, use, knee) if curve.arriving else None
    for point in sorted({most, *(knee * _FIRST_TANGENTS).tolist(), *curve.leaving}):
        if point <= most:
            level, slope = _tangent(point, knee)
            least = _tangent(most, knee)[0] - level - slope * (most - point)
            model.at_most(least * use.taken + slope * use.gain, nominal)
            if arriving is not None:
                leaving = (level - slope * point) * model.one + slope * (use.arriving - use.gain)
                model.at_most(arriving - leaving, nominal)


def add_swap(model: TimetableModel, use: PoolUse, has: Equipment) -> None:
    """It fills the battery. Refilling the one taken off is concave, so a chord lies below it."""
    knee, most, ready = 1 - has.taper_soc, use.most_missing, SPARE_READY_MISSING
    untaken, refilling = model.one - use.taken, use.held - has.swap_hours * use.taken
    model.at_most(use.arriving - use.gain, most * untaken)
    slope = refill_hours(1 - most, has.decay, has.taper_soc) / max(most - ready, 1e-9)
    model.at_most(ZERO, refilling)
    model.at_most(slope * (use.gain - ready * use.taken), refilling)
    if model.curve(use).arriving:
        nominal = add_potential(model, use, knee) - potential(ready, knee) * model.one
        model.at_most(nominal / has.decay - slope * most * untaken, refilling)


def add_potential(model: TimetableModel, use: PoolUse, knee: float) -> Sum:
    """No more than the potential on arrival: its chords, piece by piece."""
    most, learnt = use.most_missing, model.curve(use).arriving
    points = {*(min(most, knee) * share for share in _FIRST_PIECES), most, *learnt}
    weights = {edge: model.amount(1) for edge in sorted(points) if edge <= most}
    model.exactly(total(weights.values()), model.one)
    pieces = model.one_of(len(weights) - 1)
    model.exactly(total(edge * weight for edge, weight in weights.items()), use.arriving)
    for n, weight in enumerate(weights.values()):
        model.at_most(weight, total(pieces[max(0, n - 1) : n + 1]))
    return total(_tangent(edge, knee)[0] * weight for edge, weight in weights.items())


def add_hours_of_pools(model: TimetableModel) -> None:
    for pool, units in enumerate(model.units):
        held = total(use.held for use in model.uses if use.pool == pool)
        model.at_most(held, model.instance.period * units)


def add_crowds(model: TimetableModel, crowds: set[Crowd]) -> None:
    """A pool needs a unit for each use of a crowd, less one for each pair that take turns."""
    for crowd in sorted(map(sorted, crowds)):
        turns = total(
            _before(model, a, b, lap_b - lap_a) + _before(model, b, a, lap_a - lap_b)
            for (a, lap_a), (b, lap_b) in combinations(crowd, 2)
        )
        taken = total(model.uses[use].taken for use, _ in crowd)
        model.at_most(taken - turns, model.units[model.uses[crowd[0][0]].pool])


def first_crowds(model: TimetableModel) -> Iterator[Crowd]:
    """Of the uses that could meet: any few, and any whole trains."""
    spans = [(use.earliest, use.latest_end) for use in model.uses]
    for meeting in set(meetings(model, dict(enumerate(spans)))):
        trains: defaultdict[object, list[Copy]] = defaultdict(list)
        for use, lap in meeting:
            trains[model.uses[use].run, model.uses[use].at, lap].append((use, lap))
        for size in range(2, _FIRST_CROWD + 1):
            yield from map(crowd_of, combinations(meeting, size))
        for size in range(1, min(len(trains), _FIRST_CROWD) + 1):
            for some in combinations(trains.values(), size):
                yield crowd_of([copy for train in some for copy in train])


def meetings(model: TimetableModel, spans: dict[int, tuple[float, float]]) -> Iterator[Crowd]:
    """For each of these uses, those of its pool whose spans cover its start."""
    period = model.instance.period
    for number, (moment, _) in spans.items():
        here = (n for n in spans if model.can_meet(model.uses[n], model.uses[number]))
        if copies := [(n, lap) for n in here for lap in laps_over(moment, *spans[n], period)]:
            yield crowd_of(copies)


def crowd_of(copies: Sequence[Copy]) -> Crowd:
    """It is the same crowd a period later."""
    first = min(copies)[1]
    return frozenset((use, lap - first) for use, lap in copies)


def _before(model: TimetableModel, first: int, second: int, laps: int) -> Sum:
    """Nothing where the first cannot end in time."""
    one, other = model.uses[first], model.uses[second]
    lead = other.earliest + laps * model.instance.period - one.earliest
    if lead + other.latest_start - other.earliest < 0:
        return ZERO
    if (key := (first, second, laps)) not in model.before:
        model.before[key] = before = model.count()
        slack = max(0.0, one.latest_end - one.earliest - lead) * (model.one - before)
        model.at_most(one.start + one.held, other.start + lead * model.one + slack)
        for use in one, other:
            model.at_most(before, use.taken)
        if opposite := model.before.get((second, first, -laps)):
            model.at_most(before + opposite, model.one)
    return model.before[key]


def _tangent(missing: float, knee: float) -> tuple[float, float]:
    """The potential, and its slope."""
    least = max(missing, min(_LEAST_MISSING, knee))
    level, slope = tangent(least, knee)
    return level + slope * (missing - least), slope
