"""Branching on a large programme: straight down for a solution, or lowest first for a bound."""

import heapq
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from statistics import fmean
from typing import NamedTuple

import numpy as np

from railcharge.model.columns import Floats
from railcharge.solvers.general.model import Model
from railcharge.solvers.options import Clock
from railcharge.solvers.sums import Values

_WHOLE_ENOUGH = 1e-6
_NEARLY_BUILT = 0.9
# One that takes longer is given up: it is mostly slow to prove that it has no solution.
_SHARE_FOR_A_ROUNDING = 0.1


class _SolvedNode(NamedTuple):
    cost: float
    number: int
    values: Floats
    bounds: Mapping[int, tuple[float, float]]


class ProgrammeTree:
    """``cost`` and ``values`` are those of its root. Raises ``TimeoutError``."""

    def __init__(self, model: Model, clock: Clock) -> None:
        self._programme, self._design, self._clock = model.programme, model.design, clock
        self._whole, self._numbers = np.array(model.whole), count(1)
        calls = (call for stage in model.stages for s in stage.sites.values() for call in s.calls)
        self._served = {x for call in calls for x in call.served}
        self._gains: dict[int, list[float]] = {}  # of each branching on each, for a whole unit
        self._share = 1.0  # of the time left, that one node may take
        self._ranges = {x: model.programme.bounds(x) for x in model.whole}
        self.cost = model.programme.solve(clock, presolve=True)
        self.values = model.programme.values

    def dived(self, slack: float) -> tuple[float, Values] | None:
        """The design is settled first. Roundings that cost less than ``slack`` go untested."""
        node, self._share = _SolvedNode(self.cost, 0, self.values, {}), _SHARE_FOR_A_ROUNDING
        while node.cost < math.inf and (parts := self._fractions(node)):
            if own := [x for x in parts if x in self._design]:
                likely = [x for x in own if parts[x] > _NEARLY_BUILT] or own[:1]
            else:
                likely = [x for x in parts if parts[x] > 0.5] or [*parts][: 1 + len(parts) // 3]
            node = self._rounded(node, likely, slack)
        return (node.cost, node.values.tolist()) if node.cost < math.inf else None

    def branched(self, cutoff: Callable[[], float]) -> Iterator[tuple[float, Values | None, bool]]:
        """Each bound, its solution if the design is whole, and whether all the rest is too."""
        nodes, least_whole = [_SolvedNode(self.cost, 0, self.values, {})], math.inf
        while nodes and nodes[0].cost < min(cutoff(), least_whole):
            node = heapq.heappop(nodes)
            parts = {x: min(part, 1 - part) for x, part in self._fractions(node).items()}
            values = node.values.tolist() if self._design.isdisjoint(parts) else None
            yield node.cost, values, not parts
            if not parts:
                least_whole = node.cost
                continue
            children = self._split(node, parts, cutoff())
            for child in children:
                heapq.heappush(nodes, child)
        yield min(least_whole, nodes[0].cost if nodes else math.inf), None, False

    def _split(
        self, node: _SolvedNode, parts: Mapping[int, float], cutoff: float
    ) -> list[_SolvedNode]:
        """On the design first, and on the variable that has raised the bound most."""

        def promise(x: int) -> float:
            first_guess = max(1.0, self._programme.cost_of(x), 10.0 * (x in self._served))
            return parts[x] * (fmean(self._gains[x]) if x in self._gains else first_guess)

        x = max(sorted(self._design.intersection(parts) or parts), key=promise)
        children = [self._down(node, x), self._up(node, [x])]
        less, more = sorted(min(child.cost, cutoff) - node.cost for child in children)
        self._gains.setdefault(x, []).append((5 * less + more) / 6 / parts[x])
        return children

    def _fractions(self, node: _SolvedNode) -> dict[int, float]:
        """The largest first."""
        parts = node.values[self._whole] % 1
        order = np.argsort(-parts, kind="stable")
        pairs = zip(self._whole[order].tolist(), parts[order].tolist(), strict=True)
        return {x: part for x, part in pairs if _WHOLE_ENOUGH < part < 1 - _WHOLE_ENOUGH}

    def _rounded(self, node: _SolvedNode, variables: Sequence[int], slack: float) -> _SolvedNode:
        """As many as can be rounded up cheaply, or else the first one, in the cheaper way."""
        while (up := self._up(node, variables)).cost > node.cost + slack:
            if len(variables) == 1:
                return min(up, self._down(node, variables[0]))
            variables = variables[: len(variables) // 2]
        return up

    def _up(self, node: _SolvedNode, variables: Sequence[int]) -> _SolvedNode:
        tops = ((x, node.bounds.get(x, self._ranges[x])[1]) for x in variables)
        return self._child(node, {x: (math.ceil(node.values[x]), top) for x, top in tops})

    def _down(self, node: _SolvedNode, x: int) -> _SolvedNode:
        least = node.bounds.get(x, self._ranges[x])[0]
        return self._child(node, {x: (least, math.floor(node.values[x]))})

    def _child(self, node: _SolvedNode, more: Mapping[int, tuple[float, float]]) -> _SolvedNode:
        self._programme.narrow(bounds := {**node.bounds, **more})
        try:
            cost = self._programme.solve(self._clock.part(self._share))
        except TimeoutError:
            if self._share == 1 or self._clock.share_used > 1 - self._share:
                raise
            cost = math.inf
        return _SolvedNode(cost, next(self._numbers), self._programme.values, bounds)
