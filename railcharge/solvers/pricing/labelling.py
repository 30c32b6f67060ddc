"""Labelling: one train along its trip, battery by battery, with the cost to go as its guide.

One loop serves two ends. With real charges and a limit on its width it is a beam search, and gives
a schedule. With each charge rounded in the train's favour, and near states merged, it gives a
lower bound. Refining drops the moves that no cheaper schedule can make and cuts the rest finer, so
that the two meet.

A label's state is each battery's missing charge and, where lateness is limited, the delay so far.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railcharge.model.battery import FULL_CHARGE, NO_SHORTFALL, RESIDUE, Drain
from railcharge.model.columns import Floats, Indices
from railcharge.model.curve import nominal_to, potentials
from railcharge.model.trips import NO_LATENESS, Trip
from railcharge.solvers.options import Clock
from railcharge.solvers.parameters import Parameters
from railcharge.solvers.pricing.dominance import (
    Labels,
    best_corners,
    boxes,
    dominates,
    undominated,
)
from railcharge.solvers.pricing.interface import LabelLimitError, Priced
from railcharge.solvers.pricing.moves import Moves, StepOptions, choice_count
from railcharge.solvers.pricing.steps import Stop, WiredLeg
from railcharge.solvers.pricing.value_function import CostToGo, ValueFunction, before_wired_leg

_MOVES_A_LABEL = 400  # on average, beyond which a stop needs too much memory
_DELAY_BOX_HOURS = 0.25


@dataclass
class _Layer:
    """A step with a choice, the drain that follows it, and what holds between the two."""

    step: Stop | WiredLeg
    drain: Drain
    to_go: ValueFunction
    # The most that the train may miss, to reach some later stop or the end with no more service.
    corners: Floats
    # Whether it matters, from here on, which battery holds the charge.
    spread_matters: bool
    most_delay: float  # on leaving
    options: StepOptions
    # Once refining has begun: the moves still worth trying, and a bound on the cost after each.
    moves: Moves | None = None
    least_after: Floats | None = None
    # Labels on arrival that can lead to nothing cheaper, nor can any that they dominate.
    hopeless: Labels | None = None


class _Arcs(NamedTuple):
    """The moves made at one layer: from which label, at what cost, and to which label or -1."""

    sources: Labels
    source: Indices
    moves: Moves
    move: Indices
    cost: Floats
    target: Indices


# For some labels: a table of moves, and the pairs of a label and a row of it that are to be tried.
_Expand = Callable[[_Layer, Labels], tuple[Moves, Indices, Indices]]
# Of the labels that they lead to, those that go on, and the one that stands for each or -1.
_Thin = Callable[[int, Labels, Moves, Floats], tuple[Labels, Indices]]


class Labelling:
    """For a trip that does not repeat, at the prices of ``to_go``."""

    def __init__(
        self, trip: Trip, to_go: CostToGo, hour_cost: float, parameters: Parameters
    ) -> None:
        self._trip, self._to_go, self._hour_cost = trip, to_go, hour_cost
        self._parameters, self._batteries = parameters, trip.train.batteries
        self._layers = list(self._layers_backwards())[::-1]

    def beam(self, cutoff: float, width: int, clock: Clock, resolution: float = 0.0) -> Priced:
        """A valid schedule under ``cutoff``, if one is found. May raise ``TimeoutError``.

        The labels that go on differ by ``resolution`` in some battery, or else in their total.
        """

        def expand(layer: _Layer, labels: Labels) -> tuple[Moves, Indices, Indices]:
            clock.check()
            moves, source, move = (self._listed if layer.moves else _unpaid)(layer, labels, cutoff)
            if not layer.options.charges.any():
                return moves, source, move
            aiming, aimed = self._aimed(layer, labels, width * self._parameters.beam_targets)
            move = np.append(move, len(moves.option) + np.arange(len(aiming)))
            return moves._replace(least=moves.most).then(aimed), np.append(source, aiming), move

        def thin(number: int, ends: Labels, moves: Moves, total: Floats) -> tuple[Labels, Indices]:
            kept = self._most_promising(self._layers[number], ends, moves, total, width, resolution)
            target = np.full(len(total), -1)
            target[kept] = np.arange(len(kept))
            return ends.take(kept), target

        labels, trail = self._forward(cutoff, expand, thin)
        return self._traced(labels, trail) if len(labels.cost) else Priced(0.0)

    @cached_property
    def can_refine(self) -> bool:
        """Whether every choice of batteries that matters can be tried."""
        most, batteries = self._parameters.refinement_choices, self._trip.train.batteries
        return all(
            choice_count(batteries, offer) <= most
            for layer in self._layers
            if isinstance(layer.step, Stop) and layer.spread_matters
            for offer in layer.step.offers
        )

    def refine(self, cutoff: float, resolution: float, most_labels: int, clock: Clock) -> float:
        """A bound on every schedule under ``cutoff``. It leaves finer moves for the next pass.

        Raises ``LabelLimitError`` or ``TimeoutError``.
        """
        most = most_labels // max(1, len(self._layers))
        for layer in self._layers:
            if layer.moves is None:
                layer.options = StepOptions(
                    self._trip, layer.step, every_choice=layer.spread_matters
                )
                layer.moves = layer.options.first_moves()
                layer.least_after = layer.to_go.at(np.zeros(len(layer.moves.option)))

        def expand(layer: _Layer, labels: Labels) -> tuple[Moves, Indices, Indices]:
            assert layer.moves
            clock.check()
            if len(labels.cost) * len(layer.moves.option) > _MOVES_A_LABEL * most:
                raise LabelLimitError
            return self._listed(layer, labels, cutoff)

        def thin(number: int, ends: Labels, *_: object) -> tuple[Labels, Indices]:
            ends = self._comparable(self._relaxed(number, ends))
            corners, corner = best_corners(ends, boxes(ends.states, resolution))
            hopeless = next((each.hopeless for each in self._layers[number + 1 :]), None)
            kept, place = undominated(corners, hopeless, most, clock)
            return self._by_battery(corners.take(kept)), place[corner]

        labels, trail = self._forward(cutoff, expand, thin)
        if not len(labels.cost):
            return cutoff
        self._split_promising_moves(trail, len(labels.cost), cutoff)
        return float(labels.cost.min())

    def _forward(self, cutoff: float, expand: _Expand, thin: _Thin) -> tuple[Labels, list[_Arcs]]:
        """The labels at the end, and the arcs. A move pays its least, and gains its most."""
        trip, first, trail = self._trip, self._to_go.steps[0], list[_Arcs]()
        assert isinstance(first, Drain)
        start, arrives = first.run(1 - np.array([trip.start_socs]), trip.usable)
        delay = np.zeros((1, int("max_late_hours" in trip.rules)))
        labels = Labels(np.hstack([start, delay]), np.zeros(1)).take(arrives)
        for number, layer in enumerate(self._layers):
            table, source, move = expand(layer, labels)
            moves = table.take(move)
            missing, delay = self._parts(labels.take(source))
            leaving, hopeful = layer.options.after(moves, missing)
            delay = delay + layer.options.delay_hours(moves)[:, None]
            hopeful &= (delay <= layer.most_delay).all(axis=1)
            cost, total = layer.options.costs(moves, self._hour_cost), leaving.sum(axis=1)
            cost = cost + layer.options.tolls(moves, missing)
            hopeful &= labels.cost[source] + cost + layer.to_go.at(total) < cutoff
            if not hopeful.any():
                return labels.take(slice(0)), trail
            source, move, cost = source[hopeful], move[hopeful], cost[hopeful]
            # The cost to go is finite, so each state gets over the legs that follow.
            arriving, _ = layer.drain.run(leaving[hopeful], trip.usable)
            delay = delay[hopeful] * (layer.most_delay < math.inf)
            ends = Labels(np.hstack([arriving, delay]), labels.cost[source] + cost)
            kept, target = thin(number, ends, table.take(move), total[hopeful])
            trail.append(_Arcs(labels, source, table, move, cost, target))
            labels = kept
        return labels, trail

    def _layers_backwards(self) -> Iterator[_Layer]:
        trip, drain, matters = self._trip, Drain(), False
        corners = np.array([trip.capacity])
        for step, after in zip(self._to_go.steps[::-1], self._to_go.before[::-1], strict=False):
            if isinstance(step, Drain):
                corners, drain = step.may_miss(corners, trip.capacity), step
                corners = corners[corners > -NO_SHORTFALL]
                continue
            options = StepOptions(trip, step, every_choice=False)
            matters |= isinstance(step, Stop) and step.toll > 0
            yield _Layer(
                step, drain, after, np.unique(corners), matters, trip.most_delay[step.at], options
            )
            drain, tapers = Drain(), trip.knee < 1
            if isinstance(step, Stop):
                corners = np.append(corners, trip.capacity)
                in_part = trip.stops[step.at].equipment.serves_only_some(trip.train.batteries)
                matters |= in_part or (tapers and bool(options.charges.any()))
            else:
                ways = before_wired_leg(trip, ValueFunction.of(corners, 0 * corners), step)
                corners = np.concatenate([way.limits for way in ways])
                matters |= tapers and step.nominal > 0
            corners = np.unique(corners)[-self._parameters.beam_corners :]

    def _listed(
        self, layer: _Layer, labels: Labels, cutoff: float
    ) -> tuple[Moves, Indices, Indices]:
        assert layer.moves and layer.least_after is not None
        least = layer.options.costs(layer.moves, self._hour_cost) + layer.least_after
        source, move = np.nonzero(labels.cost[:, None] + least < cutoff)
        return layer.moves, source, move

    def _aimed(self, layer: _Layer, labels: Labels, levels: int) -> tuple[Indices, Moves]:
        """Charges that end at a corner or at one of so many levels, and one that all but fills.

        Each label has its best target, and each target its best label, as if batteries were level.
        """
        options, knee = layer.options, self._trip.knee
        live = np.unique(layer.moves.option) if layer.moves else np.arange(len(options.used))
        source, option = _pairs(len(labels.cost), live[options.charges[live] > 0])
        missing, _ = self._parts(labels.take(source))
        swapped, charged = options.served(option, missing)
        missing = missing * ~swapped
        charged &= missing > RESIDUE
        useful = charged.any(axis=1)
        source, option = source[useful], option[useful]
        missing, charged = missing[useful], charged[useful]
        nothing = Moves(option, np.zeros(len(option)), np.zeros(len(option)))
        if not len(source) or not len(layer.corners):
            return source[:0], nothing.take(source[:0])
        total, idle = missing.sum(axis=1), (missing * ~charged).sum(axis=1)
        count, fullest = charged.sum(axis=1, keepdims=True), idle.argmin()
        ladder = np.linspace(idle[fullest], min(layer.corners[-1], total.max()), levels, False)
        targets = np.append(layer.corners, ladder)
        left = targets - idle[:, None]
        nominal = potentials((total - idle)[:, None] / count, knee) - potentials(left / count, knee)
        nominal -= options.free[option, None]
        assert isinstance(layer.step, Stop)
        cost = labels.cost[source] + options.costs(nothing, self._hour_cost)
        costs = cost[:, None] + self._hour_cost / layer.step.decay * nominal
        costs[(left <= RESIDUE) | (nominal <= 0)] = np.inf
        row = np.append(costs.argmin(axis=0), np.arange(len(source)))
        column = np.append(
            np.arange(len(targets)), (costs + layer.to_go.at(targets)).argmin(axis=1)
        )
        reached = costs[row, column] < np.inf
        row, column = row[reached], column[reached]
        paid = nominal_to(missing[row], charged[row], left[row, column], knee)
        row = np.append(row, fullest)
        paid = np.maximum(np.append(paid, FULL_CHARGE) - options.free[option[row]], 0)
        # And the longest that a limit on lateness allows.
        delay = self._parts(labels.take(source))[1] + options.delay_hours(nothing)[:, None]
        spare_hours = (layer.most_delay - NO_LATENESS - delay).ravel()
        in_time = np.flatnonzero((spare_hours > 0) & (spare_hours < np.inf))
        row = np.append(row, in_time)
        paid = np.append(paid, layer.step.decay * spare_hours[in_time])
        return source[row], Moves(option[row], paid, paid)

    def _most_promising(
        self,
        layer: _Layer,
        ends: Labels,
        moves: Moves,
        total: Floats,
        width: int,
        resolution: float,
    ) -> Indices:
        """The best of each group of like labels, and the fullest, to be sure to arrive."""
        if len(total) <= width:
            return np.arange(len(total))
        ends = self._comparable(ends)
        # The cost to go blurs whether a stop is just in range, so groups end where that changes.
        group = layer.corners.searchsorted(total - NO_SHORTFALL / 2) * math.e
        if resolution:
            group += boxes(ends.states, resolution)
        else:
            band = np.floor((total - total.min()) * (width / (np.ptp(total) + RESIDUE)))
            options = layer.options
            service = (options.swaps > 0) + 2 * (options.charges > 0)
            group += boxes(self._parts(ends)[1], _DELAY_BOX_HOURS) * math.pi
            group += 8 * band + service[moves.option] + 4 * (moves.most > 0)
        order = np.lexsort((ends.cost, ends.cost + layer.to_go.at(total)))
        best = order[np.sort(np.unique(group[order], return_index=True)[1])[: 2 * width]]
        beaten = np.triu(dominates(ends.take(best), ends.take(best)), 1).any(axis=0)
        return np.unique(np.append(best[~beaten][:width], total.argmin()))

    def _traced(self, labels: Labels, trail: list[_Arcs]) -> Priced:
        label, schedule, wires = labels.cost.argmin(), {}, []
        for layer, arcs in zip(self._layers[::-1], trail[::-1], strict=True):
            arc = np.flatnonzero(arcs.target == label)
            move, label = arcs.moves.take(arcs.move[arc]), arcs.source[arc[0]]
            if not layer.options.used[move.option[0]]:
                continue
            if isinstance(step := layer.step, Stop):
                schedule[step.at] = layer.options.service(
                    move, self._parts(arcs.sources)[0][[label]]
                )
            elif step.at in self._trip.optional_wire:
                wires.append(step.at)
        return Priced(0.0, float(labels.cost.min()), schedule.keys(), wires, (schedule,))

    def _relaxed(self, number: int, labels: Labels) -> Labels:
        """With no more of each state than can still matter."""
        trip = self._trip
        if number == len(self._layers) - 1:
            return labels._replace(states=0 * labels.states)
        if self._layers[number].spread_matters:
            return labels
        in_front, (missing, delay) = np.arange(self._batteries) * trip.usable, self._parts(labels)
        missing = np.clip(missing.sum(axis=1, keepdims=True) - in_front, 0, trip.usable)
        return labels._replace(states=np.hstack([missing, delay]))

    def _comparable(self, labels: Labels) -> Labels:
        """With states of which less is never worse.

        While every battery is served alike, the front ones are the emptiest. Then it is enough to
        compare what the first few miss in all.
        """
        if self._trip.served_in_part:
            return labels
        missing, delay = self._parts(labels)
        return labels._replace(states=np.hstack([missing.cumsum(axis=1), delay]))

    def _by_battery(self, labels: Labels) -> Labels:
        if self._trip.served_in_part:
            return labels
        first_few, delay = self._parts(labels)
        return labels._replace(states=np.hstack([np.diff(first_few, prepend=0), delay]))

    def _parts(self, labels: Labels) -> tuple[Floats, Floats]:
        """The batteries' columns, and the delay's if there is one."""
        return labels.states[:, : self._batteries], labels.states[:, self._batteries :]

    def _split_promising_moves(self, trail: list[_Arcs], ends: int, cutoff: float) -> None:
        """Keep the moves on some optimistic path under ``cutoff``, and cut their charges finer."""
        to_go = np.append(np.zeros(ends), math.inf)  # the last is for arcs that lead to no label
        for layer, arcs in zip(self._layers[::-1], trail[::-1], strict=True):
            after = to_go[arcs.target]
            promising = arcs.sources.cost[arcs.source] + arcs.cost + after < cutoff
            to_go = np.full(len(arcs.sources.cost) + 1, math.inf)
            np.minimum.at(to_go, arcs.source[promising], (arcs.cost + after)[promising])
            if cutoff < math.inf:
                too_dear = np.maximum(arcs.sources.cost, cutoff - to_go[:-1])
                layer.hopeless = self._comparable(arcs.sources)._replace(cost=too_dear)
            least_after = np.full(len(arcs.moves.option), math.inf)
            np.minimum.at(least_after, arcs.move[promising], after[promising])
            kept = least_after < math.inf
            layer.moves, origin = arcs.moves.take(kept).split(self._parameters.refinement_split)
            layer.least_after = least_after[kept][origin]


def _unpaid(layer: _Layer, labels: Labels, _: float) -> tuple[Moves, Indices, Indices]:
    """Every move from every label, but for charges that add delay."""
    option = np.flatnonzero((layer.options.free > 0) | (layer.options.charges == 0))
    moves = Moves(option, np.zeros(len(option)), np.zeros(len(option)))
    return moves, *_pairs(len(labels.cost), np.arange(len(option)))


def _pairs(labels: int, options: Indices) -> tuple[Indices, Indices]:
    return np.repeat(np.arange(labels), len(options)), np.tile(options, labels)
