"""What to build, and which trains to run on it, as a linear programme: one function for each rule.

Each stage has whether each asset stands, and for each block whether it runs, its sets and its
delay. What that delay depends on is left to ``column_generation`` and ``cuts``.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from railcharge.solvers.auto.blocks import AssetKey, Block
from railcharge.solvers.linear import LinearProgramme

# Costs are scaled so that a plan costs about this much, well clear of HiGHS's tolerances.
SCALED_COST = 1e5
_MOST_SPARES = 1e5


class Costs(NamedTuple):
    """A price for each decision of one stage. The paper's two weights are one such list."""

    assets: Mapping[AssetKey, float]
    delay_hours: Mapping[Block, float]
    running: Mapping[Block, float] = {}
    sets: Mapping[Block, float] = {}
    loads: Mapping[tuple[Block, AssetKey], float] = {}


class SideConstraint(NamedTuple):
    """The most that the decisions may add up to at these prices, which are by stage."""

    costs: Mapping[int, Costs]
    most: float


class Fleet(NamedTuple):
    """The sets that a block needs: some at least, and those that its runs and delay keep busy."""

    fewest: int
    busy: float = 0.0
    busy_an_hour: float = 0.0

    def sets(self, delay_hours: float) -> int:
        return max(self.fewest, math.ceil(self.busy + self.busy_an_hour * delay_hours - 1e-9))


class Conversion(NamedTuple):
    """Each block's train, which runs as one of its blocks or not at all, unless it ``must``."""

    trains: Mapping[Block, int]
    must: Set[int]


@dataclass(frozen=True)
class DesignProblem:
    """``objective`` has each stage's assets and blocks. Without a ``conversion``, all those run.

    ``certain`` assets always stand, and ``required`` ones as soon as any block runs.
    """

    objective: Sequence[Costs]
    typical_cost: float
    certain: Set[AssetKey]
    required: Set[AssetKey] = frozenset()
    limits: Sequence[SideConstraint] = ()
    fleets: Mapping[Block, Fleet] = field(default_factory=dict)
    conversion: Conversion | None = None


class DesignVariables(NamedTuple):
    """The numbers of its variables, field for field as in ``Costs``."""

    assets: dict[AssetKey, int]
    delay_hours: dict[Block, int]
    running: dict[Block, int]
    sets: dict[Block, int]
    loads: dict[tuple[Block, AssetKey], int]  # the spares of a pool that a block keeps busy


class Solution(NamedTuple):
    """Of one stage: how much of each asset stands, from 0 to 1, and the blocks that run."""

    shares: dict[AssetKey, float]
    running: tuple[Block, ...]

    @property
    def rounded(self) -> frozenset[AssetKey]:
        return frozenset(asset for asset, share in self.shares.items() if share > 0.499)


class Formulation:
    """``limits`` are the rows that a choice of ways could break."""

    def __init__(self, problem: DesignProblem) -> None:
        self.problem, self.programme = problem, LinearProgramme()
        self.scale = SCALED_COST / problem.typical_cost
        self.limits: list[int] = []
        self.pool_rows: dict[int, int] = {}  # of the year's work, by each spare's variable
        # For each variable, what it stands for in any formulation, and its cost.
        self.meanings: list[tuple[object, float]] = []
        self.stages = [self._variables(*each) for each in enumerate(problem.objective)]
        add_permanence(self)
        add_required_assets(self)
        add_conversion(self)
        add_fleets(self)
        add_years_work(self)
        add_delay_limits(self)
        add_limits(self)

    def solution(self) -> list[Solution]:
        values = self.programme.values
        return [
            Solution(
                dict(zip(stage.assets, values[list(stage.assets.values())].tolist(), strict=True)),
                tuple(block for block, x in stage.running.items() if values[x] > 0.5),
            )
            for stage in self.stages
        ]

    def variables(self, kind: str) -> list[int]:
        """``kind`` is a field of ``DesignVariables``."""
        return [x for stage in self.stages for x in getattr(stage, kind).values()]

    def _variables(self, stage: int, costs: Costs) -> DesignVariables:
        problem, blocks = self.problem, costs.delay_hours
        pools = dict.fromkeys((block, pool) for block in blocks for pool in block.pools.values())

        def add(kind: str, key: object, lower: float, upper: float) -> int:
            cost = getattr(costs, kind).get(key, 0.0)
            self.meanings.append(((stage, kind, key), cost))
            return self.programme.variable(lower, upper, cost=self.scale * cost)

        return DesignVariables(
            {
                a: add("assets", a, a in problem.certain, _MOST_SPARES if a.is_count else 1)
                for a in costs.assets
            },
            {b: add("delay_hours", b, 0, math.inf) for b in blocks},
            {b: add("running", b, not problem.conversion, 1) for b in blocks},
            {b: add("sets", b, 0, math.inf) for b in blocks if b in problem.fleets},
            {key: add("loads", key, 0, math.inf) for key in pools},
        )


def add_permanence(model: Formulation) -> None:
    """Nothing is taken down or sold, and no train goes back."""
    for before, after in pairwise(model.stages):
        for kind in "assets", "running", "sets":
            for key, x in getattr(before, kind).items():
                model.programme.row([(x, 1), (getattr(after, kind)[key], -1)])


def add_required_assets(model: Formulation) -> None:
    for stage in model.stages:
        for running in stage.running.values():
            for asset in sorted(model.problem.required):
                model.programme.row([(running, 1), (stage.assets[asset], -1)])


def add_conversion(model: Formulation) -> None:
    """A train runs in at most one configuration."""
    if conversion := model.problem.conversion:
        choices: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for block, running in model.stages[-1].running.items():
            choices[conversion.trains[block]].append((running, 1.0))
        for train in choices.keys() | conversion.must:
            model.programme.row(choices[train], 1, equal=train in conversion.must)


def add_fleets(model: Formulation) -> None:
    for stage in model.stages:
        for block, sets in stage.sets.items():
            fleet, running = model.problem.fleets[block], stage.running[block]
            model.programme.row([(running, fleet.fewest), (sets, -1)])
            if fleet.busy_an_hour:
                terms = (running, fleet.busy), (stage.delay_hours[block], fleet.busy_an_hour)
                model.limits.append(model.programme.row([*terms, (sets, -1)]))


def add_years_work(model: Formulation) -> None:
    """A station has as many spares of each size as its swaps keep busy."""
    for stage in model.stages:
        terms: dict[AssetKey, list[tuple[int, float]]] = defaultdict(list)
        for (_, pool), load in stage.loads.items():
            terms[pool].append((load, 1))
        for asset, units in stage.assets.items():
            if asset.pool in terms:
                terms[asset.pool].append((units, -1))
        for own in terms.values():
            row = model.programme.row(own)
            model.pool_rows |= {x: row for x, entry in own if entry < 0}


def add_delay_limits(model: Formulation) -> None:
    for stage in model.stages:
        for block, delay in stage.delay_hours.items():
            if (most := block.trip.max_delay_hours) < math.inf:
                model.limits.append(
                    model.programme.row([(delay, 1), (stage.running[block], -most)])
                )


def add_limits(model: Formulation) -> None:
    """Budgets, and the least that an earlier aim must keep."""

    def terms(stage: DesignVariables, costs: Costs) -> Iterator[tuple[int, float]]:
        for variables, prices in zip(stage, costs, strict=True):
            yield from ((x, price) for key, x in variables.items() if (price := prices.get(key)))  # type: ignore[attr-defined]

    for limit in model.problem.limits:
        each = (
            term for at, costs in limit.costs.items() for term in terms(model.stages[at], costs)
        )
        model.limits.append(model.programme.row(each, limit.most))
