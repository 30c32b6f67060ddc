"""Branch and price: split each station's cost among its visits so that the blocks agree.

Whatever the split, the blocks' least costs add up to a lower bound. So the proof rests on the
quotes alone, and the master only suggests splits and plans.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from railcharge.solvers.auto.blocks import Block
from railcharge.solvers.auto.incumbent import Incumbent
from railcharge.solvers.auto.master import Master, Mix

Floats = NDArray[np.float64]

# The share of the best split so far in the next one tried. The master's own swing wildly.
_SMOOTHING = 0.7
_ROUNDS_BETWEEN_PLANS = 15


@dataclass(order=True)
class _Node:
    """Stations fixed as built or unbuilt, with the best bound and split found for the rest."""

    bound: float
    fixed: dict[int, bool] = field(compare=False)
    split: Floats = field(compare=False)


class BranchAndPrice:
    def __init__(self, blocks: Sequence[Block], best: Incumbent) -> None:
        self._blocks, self._best = blocks, best
        self._master = Master(blocks, best.costs, best.cost)
        stops = [stop for block in blocks for stop in block.stops]
        self._station = np.array([stop.station for stop in stops])
        self._serves = np.array([stop.serves for stop in stops])
        self._costs = np.array([best.costs.get(stop.station, 0.0) for stop in stops])
        self._block_starts = np.cumsum([len(block.stops) for block in blocks])[:-1]
        self._rounds = 0

    def run(self, fixed: dict[int, bool], elsewhere: float, prices: Floats | None) -> None:
        """Close the gap. No plan that departs from ``fixed`` costs under ``elsewhere``.

        The search starts from ``prices`` by stop and train, or else from even shares.
        """
        best = self._best
        for index, schedules in enumerate(best.timetable(self._blocks)):
            self._master.add(index, schedules)
        split = np.zeros(len(self._station))
        if prices is not None:
            own = [prices[: len(block.stops), block.rows].sum(axis=1) for block in self._blocks]
            split = np.concatenate(own)
        nodes = [_Node(best.bound, fixed, split)]
        while nodes:
            node = heapq.heappop(nodes)
            try:
                station = self._explore(node, min([elsewhere, *(n.bound for n in nodes[:1])]))
            finally:
                best.prove(min([elsewhere, node.bound, *(n.bound for n in nodes[:1])]))
            if station is None:
                elsewhere = min(elsewhere, node.bound)
                continue
            for built in (True, False):
                heapq.heappush(nodes, _Node(node.bound, node.fixed | {station: built}, node.split))
        best.prove(elsewhere)

    def _explore(self, node: _Node, elsewhere: float) -> int | None:
        """Raise the node's bound. Returns the station to branch on, if that is still needed."""
        best = self._best
        if node.bound >= best.cutoff:
            return None
        self._master.restrict(node.fixed)
        paid = best.sunk_cost + sum(best.costs[row] for row, built in node.fixed.items() if built)
        split_bound, _ = self._price(node, node.split, paid, best.cost - node.bound)
        smoothing, stalled = _SMOOTHING, False
        while node.bound < best.cutoff:
            mix = self._master.solve(best.clock)
            ceiling = min(paid + mix.cost, best.cost)
            slack = ceiling - node.bound
            # Once the bound has little more to gain, branching gains more.
            tailing_off = slack <= 0.1 * (best.cutoff - ceiling)
            if tailing_off or stalled or self._rounds % _ROUNDS_BETWEEN_PLANS == 1:
                self._find_plan(node, mix)
            if tailing_off or stalled:
                station = self._most_in_doubt(node, mix) if node.bound < best.cutoff else None
                if stalled or station is not None:
                    return station
            split = smoothing * node.split + (1 - smoothing) * self._split(mix.duals)
            bound, news = self._price(node, split, paid, slack)
            if bound > split_bound:
                split_bound, node.split = bound, split
            stalled = not news and not smoothing and ceiling - node.bound >= 0.5 * slack - 1e-12
            smoothing = _SMOOTHING if news else max(0.0, smoothing - _SMOOTHING / 2)
            best.prove(min(elsewhere, node.bound))
        return None

    def _price(self, node: _Node, split: Floats, paid: float, slack: float) -> tuple[float, bool]:
        """The bound that a split gives, and whether it brought the master anything new."""
        best = self._best
        self._rounds += 1
        prices = self._split(split)
        for built, price in ((True, 0.0), (False, math.inf)):
            rows = [row for row, state in node.fixed.items() if state == built]
            prices[np.isin(self._station, rows)] = price
        tolerance = max(0.2 * slack, 0.3 * (best.cost - best.cutoff)) / len(self._blocks)
        quotes = []
        for block, own in zip(self._blocks, np.split(prices, self._block_starts), strict=True):
            best.clock.check()
            quotes.append(block.quote(own.tolist(), tolerance, best.clock))
        bound = paid + sum(quote.bound for quote in quotes)
        node.bound = max(node.bound, bound)
        best.offer(self._blocks, [quote.schedules for quote in quotes])
        news = [self._master.add(n, q.schedules) for n, q in enumerate(quotes) if q.schedules]
        return bound, any(news)

    def _split(self, wishes: Floats) -> Floats:
        """Prices near the wishes that add up, over each station's visits, to its whole cost."""
        wishes = np.maximum(wishes, 0) * self._serves
        total = np.bincount(self._station, wishes)[self._station]
        visits = np.bincount(self._station, self._serves)[self._station]
        scaled = wishes * np.minimum(1, self._costs / np.maximum(total, 1e-300))
        split: Floats = scaled + np.maximum(self._costs - total, 0) / np.maximum(visits, 1)
        return split

    def _find_plan(self, node: _Node, mix: Mix) -> None:
        shares = mix.shares | {row: float(built) for row, built in node.fixed.items()}
        self._best.round_off(self._blocks, shares)

    def _most_in_doubt(self, node: _Node, mix: Mix) -> int | None:
        doubt = {
            row: min(share, 1 - share) * self._best.costs[row]
            for row, share in mix.shares.items()
            if row not in node.fixed and 1e-6 < share < 1 - 1e-6 and self._best.costs[row]
        }
        return max(doubt, key=doubt.__getitem__, default=None)
