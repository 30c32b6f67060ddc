"""A tighter bound for one train than the cost to go, by aggregating states.

The cost to go takes every station to find the batteries as suits it best. Here a state is a row of
lower bounds on what some of them miss, with the total last. States that all but agree merge into
their best corner, at their least cost, and none is tested for dominance.
"""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from railcharge.model.battery import Drain
from railcharge.model.columns import Floats
from railcharge.model.curve import after_charging, potentials
from railcharge.model.trips import Trip
from railcharge.solvers.options import Clock
from railcharge.solvers.parameters import Effort, Parameters
from railcharge.solvers.pricing.dominance import Labels, best_corners, boxes
from railcharge.solvers.pricing.interface import MASTERS_RULES
from railcharge.solvers.pricing.steps import ServiceOffer, Stop
from railcharge.solvers.pricing.value_function import CostToGo, ValueFunction

BOUNDS = MASTERS_RULES.union(
    {"taper_soc", "start_soc", "turnaround_hours", "connect_hours", "few_units", "unlike_chargers"}
)
_CHARGES_AT_ONCE = 300_000  # labels times cells, for memory


class _ByPosition:
    """A column for the least that each battery misses. Every choice of batteries is tried."""

    def __init__(self, trip: Trip) -> None:
        self._trip = trip
        self.sizes = np.array([*[1] * trip.train.batteries, trip.train.batteries])

    def unserved(self, rows: Floats, count: int) -> Iterator[Floats]:
        """What would be left of the rows if the batteries served were made full."""
        for served in combinations(range(self._trip.train.batteries), count):
            rest = rows.copy()
            rest[:, served] = 0
            least = rows[:, -1] - count * self._trip.usable
            rest[:, -1] = np.maximum(rest[:, :-1].sum(axis=1), least)
            yield rest

    def tightened(self, rows: Floats) -> Floats:
        rows[:, -1] = np.maximum(rows[:, -1], rows[:, :-1].sum(axis=1))
        return rows

    def run(self, rows: Floats, drain: Drain, total: Floats) -> Floats:
        return np.column_stack([drain.run(rows[:, :-1], self._trip.usable)[0], total])

    def spread(self, rows: Floats) -> Floats:
        return rows[:, :-1]


class _ByRank:
    """Column ``j`` is the least that the ``j`` fullest batteries miss together.

    One row covers every choice of batteries, since each column takes the choice best for it.
    """

    def __init__(self, trip: Trip) -> None:
        self.sizes = np.arange(trip.train.batteries + 1)
        self._others_empty = self.sizes[::-1] * trip.usable

    def unserved(self, rows: Floats, count: int) -> Iterator[Floats]:
        yield rows[:, np.maximum(self.sizes - count, 0)]

    def tightened(self, rows: Floats) -> Floats:
        return rows

    def run(self, rows: Floats, drain: Drain, total: Floats) -> Floats:
        refilled = np.maximum(rows - (drain.gross - drain.net), 0)
        after: Floats = np.maximum(refilled, total[:, None] - self._others_empty)
        return after

    def spread(self, rows: Floats) -> Floats:
        """What the rows say beyond what follows from their totals."""
        beyond: Floats = rows - np.maximum(rows[:, -1:] - self._others_empty, 0)
        return beyond


class Aggregation:
    """For a trip that does not repeat, at the prices of ``to_go``."""

    def __init__(
        self, trip: Trip, to_go: CostToGo, hour_cost: float, effort: Effort, parameters: Parameters
    ) -> None:
        self._trip, self._to_go, self._hour_cost = trip, to_go, hour_cost
        batteries = trip.train.batteries
        few = batteries <= parameters.aggregation_positions
        self._model = _ByPosition(trip) if few else _ByRank(trip)
        self._cell = trip.usable / effort.aggregation_cells
        self._box = parameters.aggregation_box_cells[not few] * self._cell
        self._most = effort.aggregation_labels * 4 // max(4, batteries + 1)  # for memory
        self._batch = max(1, _CHARGES_AT_ONCE // (effort.aggregation_cells * batteries))

    def bound(self, cutoff: float, clock: Clock) -> float:
        """No way costs less, nor is this above ``cutoff``. Raises ``TimeoutError``."""
        steps, before = self._to_go.steps, self._to_go.before
        drains = [step for step in steps if isinstance(step, Drain)]
        stops = [step for step in steps if isinstance(step, Stop)]
        start: Floats = self._model.sizes.astype(float) * (1 - self._trip.train.initial_soc)
        labels = self._run(Labels(start[None, :], np.zeros(1)), drains[0])
        each = zip(stops, drains[1:], before[2::2], before[3::2], strict=True)
        for stop, drain, leaving, arriving in each:
            parts = list[Labels]()
            for found in self._moves(stop, labels, leaving, cutoff):
                clock.check()
                if (hopeful := found.cost + leaving.at(found.states[:, -1]) < cutoff).any():
                    parts.append(self._merged([self._run(found.take(hopeful), drain)], drain))
                if sum(len(part.cost) for part in parts) > 2 * self._most:
                    parts[:], cutoff = self._few_enough(parts, drain, arriving, cutoff)
            if not parts:
                return cutoff
            (labels,), cutoff = self._few_enough(parts, drain, arriving, cutoff)
        return min(cutoff, float(labels.cost.min()))

    def _run(self, labels: Labels, drain: Drain) -> Labels:
        total = drain.missing_after(labels.states[:, -1], np.maximum)
        return labels._replace(states=self._model.run(labels.states, drain, total))

    def _moves(
        self, stop: Stop, labels: Labels, to_go: ValueFunction, cutoff: float
    ) -> Iterator[Labels]:
        """Those that leave the stop, a batch at a time."""
        yield labels
        for offer in stop.offers:
            paid = labels._replace(
                cost=labels.cost + stop.price + self._hour_cost * offer.delay_hours
            )
            for rest in self._model.unserved(labels.states, offer.swaps or offer.charges):
                if offer.swaps:
                    yield paid._replace(states=rest)
                    continue
                for first in range(0, len(rest), self._batch):
                    some = slice(first, first + self._batch)
                    yield self._charged(stop, offer, paid.take(some), rest[some], to_go, cutoff)

    def _charged(
        self,
        stop: Stop,
        offer: ServiceOffer,
        labels: Labels,
        rest: Floats,
        to_go: ValueFunction,
        cutoff: float,
    ) -> Labels:
        """Into each cell of the total: paying to enter it, and getting to its fuller edge.

        The served batteries of each column are taken to be level, which gains the most.
        """
        knee, served = self._trip.knee, np.maximum(labels.states - rest, 0)
        counts = np.clip(self._model.sizes, 1, offer.charges)
        first = int(rest[:, -1].min() / self._cell)
        last = int(labels.states[:, -1].max() / self._cell)
        edges = self._cell * np.arange(first, last + 2, dtype=np.float64)
        left = edges - rest[:, -1:]
        nominal = potentials(served[:, -1:] / counts[-1], knee) - potentials(
            left / counts[-1], knee
        )
        paid = np.maximum(nominal[:, 1:] / stop.decay - offer.free_hours, 0)
        cost = labels.cost[:, None] + self._hour_cost * paid
        hopeful = cost + to_go.at(edges[:-1]) < cutoff
        label, cell = np.nonzero(hopeful & (left[:, 1:] > 0) & (nominal[:, :-1] >= 0))
        still = counts * after_charging(served[label] / counts, nominal[label, cell, None], knee)
        return Labels(self._model.tightened(rest[label] + still), cost[label, cell])

    def _few_enough(
        self, parts: list[Labels], drain: Drain, to_go: ValueFunction, cutoff: float
    ) -> tuple[list[Labels], float]:
        """The most promising labels, and a cutoff lowered to the least that the rest could cost."""
        labels = self._merged(parts, drain)
        if len(labels.cost) <= self._most:
            return [labels], cutoff
        least = labels.cost + to_go.at(labels.states[:, -1])
        order = least.argpartition(self._most)
        return [labels.take(order[: self._most])], min(cutoff, float(least[order[self._most]]))

    def _merged(self, parts: list[Labels], drain: Drain) -> Labels:
        """By the cells that they left in, on whose edges charges end."""
        labels = Labels(*map(np.concatenate, zip(*parts, strict=True)))
        cell = np.floor((labels.states[:, -1] - drain.net) / self._cell + 1e-7)
        keys = boxes(self._model.spread(labels.states), self._box) + cell * math.e
        return best_corners(labels, keys)[0]
