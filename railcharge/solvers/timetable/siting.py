"""Choose sites and equipment by simulated annealing, with queues estimated from each pool's load.

The estimate is Sakasegawa's for a queue with several servers. Trains that are planned together
wait less than those that arrive at random, so it is scaled by a ``crowding`` below 1.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from random import Random
from typing import NamedTuple

from railcharge.solvers.options import Clock
from railcharge.solvers.timetable.changes import changed_design
from railcharge.solvers.timetable.instance import Design, RunGroup
from railcharge.solvers.timetable.moves import RunMove
from railcharge.solvers.timetable.routing import NARROW, Breadth, Router

_SATURATED = 0.92  # beyond this share of the time in use, the estimate grows in a straight line
_SCREEN = 0.15  # of the cost of a site: how far the estimate may be out
_WASTED = 0.7
_OVERLOAD = 200.0  # times the instance's scale, for each unit that a pool lacks


class Estimate(NamedTuple):
    """A design with one way for each run group, the hours that each pool is held, and a cost."""

    design: Design
    ways: dict[RunGroup, list[RunMove]]
    loads: list[float]
    cost: float


class Estimator:
    def __init__(self, router: Router, crowding: float) -> None:
        self.router, self.instance = router, router.instance
        weights = [group.weight for group in self.instance.group_of]
        self._queue_scale = crowding * self.instance.period * sum(weights) / len(weights) / 2

    def queue_cost(self, pool: int, load: float, count: int) -> float:
        """For a pool of ``count`` units that are held for ``load`` hours a period in all."""
        if load <= 1e-9:
            return 0.0
        width, period = self.instance.widths[pool], self.instance.period
        # Units that are too few for one more train are of little use to it.
        useful = count if count <= width else count - _WASTED * (count % width)
        busy, power = load / (useful * period), math.sqrt(2 * max(1.0, useful / width) + 2)
        if busy <= _SATURATED:
            return self._queue_scale * math.pow(busy, power) / (1 - busy)
        cost = self._queue_scale * math.pow(_SATURATED, power) / (1 - _SATURATED)
        cost *= 1 + (busy - _SATURATED) / (1 - _SATURATED)
        if load > count * period:
            cost += _OVERLOAD * self.instance.scale * (0.05 + load / period - count)
        return cost

    def tolls(self, estimate: Estimate) -> list[float]:
        """What one more hour's use of each pool would cost the other runs."""
        tolls, period = [], self.instance.period
        for pool, count in enumerate(estimate.design.counts):
            load = min(estimate.loads[pool], _SATURATED * count * period)
            rise = self.queue_cost(pool, load, count) - self.queue_cost(pool, 0.99 * load, count)
            tolls.append(rise / (0.01 * load) if load > 1e-6 else 0.0)
        return tolls

    def way(
        self,
        group: RunGroup,
        runs: int,
        design: Design,
        loads: list[float],
        breadth: Breadth = NARROW,
    ) -> list[RunMove] | None:
        """The best for so many runs, on top of the others' ``loads``."""
        counts, queue_cost = design.counts, self.queue_cost
        before: dict[int, float] = {}

        def cost_of(move: RunMove, _: float) -> tuple[float, float]:
            busy_hours = toll = 0.0
            for block in move.blocks:
                pool, held = block.pool, block.held_hours
                if pool not in before:
                    before[pool] = queue_cost(pool, loads[pool], counts[pool])
                toll += queue_cost(pool, loads[pool] + runs * held, counts[pool]) - before[pool]
                busy_hours = max(busy_hours, block.busy_hours)
            return busy_hours, toll / runs

        return self.router.cheapest(group, design, cost_of, breadth)

    def estimate(
        self, design: Design, like: Estimate | None = None, *, resize: bool = True
    ) -> Estimate | None:
        """Groups that no change from ``like`` touches stay. ``resize`` fits pools to loads."""
        groups = self.instance.groups
        ways = dict(like.ways) if like else {}
        loads = list(like.loads) if like else [0.0] * len(design.counts)
        rerouted = self.touched(like.design, design) if like else groups
        for group in rerouted:
            add_load(loads, ways.get(group, ()), -len(group.runs))
            if (way := self.way(group, len(group.runs), design, loads)) is None:
                return None
            add_load(loads, way, len(group.runs))
            ways[group] = way
        counts = self._resized(design.counts, ways.values(), loads) if resize else design.counts
        cost = self.instance.setup_cost(counts, design.wires)
        cost += sum(self.queue_cost(p, loads[p], count) for p, count in enumerate(counts) if count)
        delays = {group: _delay(group, ways[group]) for group in groups}
        cost += sum(len(group.runs) * group.weight * delays[group] for group in groups)
        cost += self.instance.fleet_cost(lambda run: delays[self.instance.group_of[run]])
        return Estimate(Design(tuple(counts), design.wires), ways, loads, cost)

    def touched(self, old: Design, new: Design) -> list[RunGroup]:
        """The run groups that pass a pool or a wire that differs."""
        pairs = zip(old.counts, new.counts, self.instance.users, strict=True)
        passing = {group for one, other, users in pairs if one != other for group in users}
        wires = old.wires ^ new.wires
        return [
            group for group in self.instance.groups if group in passing or wires & group.trip.wires
        ]

    def overloaded(self, design: Design, loads: Sequence[float]) -> list[int]:
        most = self.instance.period * (1 + 1e-9)
        return [
            pool for pool, count in enumerate(design.counts) if loads[pool] > count * most + 1e-9
        ]

    def _resized(
        self, given: Sequence[int], ways: Iterable[list[RunMove]], loads: Sequence[float]
    ) -> list[int]:
        counts = [0] * len(given)
        for block in (block for way in ways for move in way for block in move.blocks):
            counts[block.pool] = max(counts[block.pool], block.units)
        for pool in [pool for pool, count in enumerate(counts) if count]:
            load, price = loads[pool], self.instance.prices[pool]
            room = self.instance.room(pool, counts)
            count = int(max(counts[pool], min(room, load // self.instance.period)))
            least, trying = math.inf, count
            while trying <= min(room, count + self.instance.widths[pool]):
                if (cost := price * trying + self.queue_cost(pool, load, trying)) < least:
                    least, count = cost, trying
                trying += 1
            counts[pool] = count
        return counts


def anneal(
    estimator: Estimator,
    start: Estimate,
    steps: int,
    heat: float,
    random: Random,
    clock: Clock,
    true_cost: Callable[[Estimate], float] | None = None,
) -> Estimate:
    """``heat`` is how much worse a step may be at first, as a share of the cost of a site.

    With ``true_cost``, the estimate only screens the designs that are worth that function's time.
    """
    instance, value = estimator.instance, true_cost or attrgetter("cost")
    best = current = start
    least = cost = value(start)
    per_site = start.cost / max(1, len(instance.stations(start.design.counts)))
    per_site = min(per_site, 3 * instance.scale)
    known: dict[Design, float] = {}
    for step in range(steps):
        if clock.expired:
            break
        design = changed_design(instance, current.design, random)
        resize = true_cost is None or random.random() < 0.5
        estimate = design != current.design and estimator.estimate(design, current, resize=resize)
        if not estimate or estimate.design == current.design:
            continue
        allowed = heat * per_site * (1 - step / steps)
        allowed *= random.expovariate(1)
        promising = estimate.cost < current.cost + allowed + _SCREEN * per_site
        if not promising or known.get(estimate.design, 0.0) > cost + allowed:
            continue
        found = known[estimate.design] = value(estimate)
        if found < cost + allowed:
            current, cost = estimate, found
            if cost < least:
                best, least = current, cost
    return best


def add_load(loads: list[float], way: Iterable[RunMove], runs: int) -> None:
    for move in way:
        for block in move.blocks:
            loads[block.pool] += runs * block.held_hours


def _delay(group: RunGroup, way: Iterable[RunMove]) -> float:
    stops = group.trip.stops
    return sum(
        max(0.0, max(block.busy_hours for block in move.blocks) - stops[move.at].wait_hours)
        for move in way
    )
