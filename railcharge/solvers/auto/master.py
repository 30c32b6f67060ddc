"""The linear programme on CBC that mixes the blocks' schedules and builds what they use.

A column is a *stretch* of a block's schedule, from one stop where all its trains swap every
battery to the next. Such stretches join up freely, so each new schedule stands for many.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import mip
import numpy as np
from numpy.typing import NDArray

from railcharge.model.decisions import Schedule
from railcharge.solvers import cbc
from railcharge.solvers.auto.blocks import Block
from railcharge.solvers.options import Clock

# Costs are scaled so that a plan costs about this much, well clear of CBC's tolerances.
_SCALED_PLAN_COST = 1e5


class Mix(NamedTuple):
    """The master's solution: how much of each station is built, and a dual for every stop."""

    cost: float
    shares: dict[int, float]
    duals: NDArray[np.float64]


class Master:
    def __init__(
        self, blocks: Sequence[Block], costs: Mapping[int, float], plan_cost: float
    ) -> None:
        self._blocks, self._costs = blocks, costs
        self._scale = _SCALED_PLAN_COST / plan_cost
        self._model = model = cbc.new_model()
        self._built = {row: model.add_var() for row in costs}
        self._known: dict[tuple[int, int, int, tuple[int, ...]], float] = {}
        self._flows: list[dict[int, mip.Constr]] = []
        self._links: list[dict[int, mip.Constr]] = []
        for block in blocks:
            serving = block.line.serving
            self._flows.append(self._add_flow([0, *serving]))
            # A row for each visit, so that a round trip's two calls at a station are priced apart.
            built = {at: self._built[block.stops[at].station] for at in serving}
            self._links.append({at: model.add_constr(built[at] >= 0) for at in serving})

    def _add_flow(self, stops: list[int]) -> dict[int, mip.Constr]:
        """One unit leaves the origin. Too dear a way out at each stop keeps the model feasible."""
        return {
            at: self._model.add_constr(
                self._model.add_var(obj=10 * _SCALED_PLAN_COST) == int(at == 0)
            )
            for at in stops
        }

    def add(self, index: int, schedules: Sequence[Schedule]) -> bool:
        """Add the stretches of one block's schedules. Returns whether any was new or cheaper."""
        block, flows, links = self._blocks[index], self._flows[index], self._links[index]
        each = list(zip(block.trips, schedules, strict=True))
        used = sorted(set().union(*schedules))
        renewals = [
            at
            for at in used
            if all(at in own and len(own[at].swapped) == trip.train.batteries for trip, own in each)
        ]
        added = False
        for start, end in pairwise([0, *renewals, len(block.stops)]):
            stops = tuple(at for at in used if start < at <= end)
            cost = block.delay_cost(
                [{at: own[at] for at in stops if at in own} for own in schedules]
            )
            key = index, start, end, stops
            if cost < self._known.get(key, np.inf) * (1 - 1e-12):
                self._known[key], added = cost, True
                rows = [flows[start], *(links[at] for at in stops)]
                rows += [flows[end]] if end in flows else []
                column = mip.Column(rows, [1.0] + [-1.0] * (len(rows) - 1))
                self._model.add_var(obj=cost * self._scale, column=column)
        return added

    def restrict(self, fixed: Mapping[int, bool]) -> None:
        """Stations fixed as built are free here; those fixed as unbuilt cannot be used."""
        for row, built in self._built.items():
            built.obj = 0.0 if fixed.get(row) else self._costs[row] * self._scale
            built.ub = mip.INF if fixed.get(row, True) else 0.0

    def solve(self, clock: Clock) -> Mix:
        """Raises ``TimeoutError`` if CBC does not finish."""
        status = cbc.optimize(self._model, clock.left_seconds, relax=True)
        if status != mip.OptimizationStatus.OPTIMAL:
            raise TimeoutError
        duals = [
            links[at].pi if at in links else 0.0
            for block, links in zip(self._blocks, self._links, strict=True)
            for at in range(len(block.stops))
        ]
        return Mix(
            self._model.objective_value / self._scale,
            {row: min(1.0, built.x) for row, built in self._built.items()},
            np.array(duals) / self._scale,
        )
