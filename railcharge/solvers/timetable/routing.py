"""One run's cheapest chain of moves, by label setting, at whatever each is said to cost."""

import math
from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import NamedTuple

from railcharge.solvers.options import Clock
from railcharge.solvers.timetable.instance import Design, Instance, RunGroup
from railcharge.solvers.timetable.moves import RunMove, RunMoves

# For a move and the hour of arrival: how long until the train can leave, and what else it pays.
MoveCost = Callable[[RunMove, float], tuple[float, float]]
# What a way has cost, its delay, its last move and the label before.
_Label = tuple[float, float, RunMove, "_Label | None"]


class Breadth(NamedTuple):
    """Which charges to try (see ``Moves.between``), and how many levels of charge to keep apart."""

    extras: tuple[float, ...]
    levels: int


NARROW = Breadth((0.0, 0.4), 3)
WIDE = Breadth((0.0, 0.08, 0.18, 0.32, 0.5, 0.75), 24)


class Router:
    """It finds no way once its ``clock`` has run out."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.clock = instance, Clock()
        self._moves: dict[tuple[RunGroup, frozenset[int]], RunMoves] = {}

    def moves(self, group: RunGroup, wires: frozenset[int]) -> RunMoves:
        key = group, wires & group.trip.wires
        if key not in self._moves:
            self._moves[key] = RunMoves(*key)
        return self._moves[key]

    def cheapest(
        self,
        group: RunGroup,
        design: Design,
        cost_of: MoveCost,
        breadth: Breadth,
        depart_hour: float = 0.0,
    ) -> list[RunMove] | None:
        """The moves that serve the train, in order, or ``None`` if no way was found."""
        moves, counts = self.moves(group, design.wires), design.counts
        served = [at for at, (one, other) in group.pools.items() if counts[one] or counts[other]]
        stops = [0, *served, moves.end]
        onward = [_in_range(moves, stops, place) for place in range(len(stops) - 1)]
        if not all(onward):
            return None
        # At each stop, the best label of each level of charge, with its score.
        best: dict[int, dict[int, tuple[float, _Label]]] = {at: {} for at in stops}
        for to in onward[0]:
            if first := moves.first(to):
                best[to][-1] = 0.0, (0.0, 0.0, first, None)
        batteries, weight = group.trip.train.batteries, group.weight
        per_level = breadth.levels / group.trip.capacity
        empty = batteries * group.trip.train.reserve + 1e-6
        for at, targets in zip(served, onward[1:], strict=True):
            if self.clock.expired:
                return None
            chargers, spares = (counts[pool] for pool in group.pools[at])
            chargers = batteries if chargers >= 2 * batteries else chargers
            spares = min(spares, batteries)
            wait, most_delay = moves.waits[at], group.trip.most_delay[at]
            # About what a battery's worth of charge would cost in delay.
            worth = weight / (group.trip.stops[at].equipment.decay * group.trip.capacity)
            for label in _undominated(best[at]):
                cost, delay, socs = label[0], label[1], label[2].socs
                arrive = depart_hour + moves.planned_hours[at] + delay
                for to in targets:
                    there, value = best[to], worth if to < moves.end else 0.0
                    for move in moves.between(at, to, socs, chargers, spares, breadth.extras):
                        busy_hours, toll = cost_of(move, arrive)
                        late = busy_hours - wait if busy_hours > wait else 0.0
                        if delay + late > most_delay:
                            continue
                        total = cost + toll + weight * late
                        level = math.ceil((move.charge - empty) * per_level)
                        score = total - value * move.charge
                        if score < there.get(level, _NONE)[0]:
                            there[level] = score, (total, delay + late, move, label)
        ends = best[moves.end].values()
        return _chain(min(ends, key=itemgetter(0))[1]) if ends else None


_NONE = (math.inf,)


def _in_range(moves: RunMoves, stops: Sequence[int], place: int) -> list[int]:
    found = []
    for to in stops[place + 1 :]:
        if moves.may_miss(stops[place], to) < 0:
            break
        found.append(to)
    return found


def _undominated(levels: dict[int, tuple[float, _Label]]) -> list[_Label]:
    kept: list[_Label] = []
    for label in sorted((label for _, label in levels.values()), key=itemgetter(0)):
        if not kept or label[2].charge > kept[-1][2].charge + 1e-9:
            kept.append(label)
    return kept


def _chain(label: _Label | None) -> list[RunMove]:
    moves = []
    while label:
        *_, move, label = label
        moves.append(move)
    return moves[-2::-1]
