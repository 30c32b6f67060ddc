"""The master programme: the formulation, with each block's delay as a mix of its known columns.

docs/engine/auto.md writes it out.
"""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from railcharge.model.columns import Floats
from railcharge.solvers.auto.blocks import AssetKey, Block, BlockColumn
from railcharge.solvers.auto.formulation import SCALED_COST, DesignVariables, Formulation
from railcharge.solvers.linear import Bounds
from railcharge.solvers.options import Clock

# What keeps it feasible: the cost of having no way at all, and of breaking a limit by one unit.
_NO_WAY, _PENALTY = 10 * SCALED_COST, 100 * SCALED_COST
_NO_COST = 1e-9 * SCALED_COST


class Duals(NamedTuple):
    """Of each flow's links in turn, and of the formulation's own rows."""

    links: Floats
    rows: Floats

    def towards(self, other: "Duals", share: float) -> "Duals":
        return Duals(*((1 - share) * a + share * b for a, b in zip(self, other, strict=True)))


class FlowPrices(NamedTuple):
    """Each flow's prices. No answer costs less than ``base`` plus the flows' least costs."""

    base: float
    links: list[Floats]
    hours: list[float]
    tolls: list[dict[AssetKey, float]]


class Master:
    def __init__(self, model: Formulation) -> None:
        self.model, self._matrix = model, (matrix := model.programme.matrix())
        self._terms: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
        each = (own.tolist() for own in (matrix.variables, matrix.rows, matrix.coefficients))
        for variable, row, coefficient in zip(*each, strict=True):
            self._terms[variable].append((row, coefficient))
        self.flows = [_Flow(self, stage, b) for stage in model.stages for b in stage.delay_hours]
        self._asset = np.array([x for flow in self.flows for x in flow.assets], dtype=np.intp)
        self._spares = np.array([*model.pool_rows], np.intp)
        self._pool_rows = np.array([*model.pool_rows.values()], np.intp)
        self._starts = np.cumsum([len(flow.assets) for flow in self.flows])[:-1]
        self._delays = [flow.delay for flow in self.flows]
        self._carried = [*self._delays, *model.variables("loads")]
        self._lower, self._upper = self._matrix.lower, self._matrix.upper
        self._ways_out = [flow.no_way for flow in self.flows]
        self._ways_out += [
            model.programme.variable(cost=_PENALTY, rows=[(r, -1)]) for r in model.limits
        ]

    def duals_from(self, shares: list[Floats]) -> Duals:
        """Each flow's links bear these shares of their assets' costs."""
        links = np.concatenate([np.zeros(0), *shares]) * self._matrix.costs[self._asset]
        return Duals(links / self.model.scale, np.zeros(len(self._matrix.limits)))

    def shares_at(self, duals: Duals) -> list[Floats]:
        links = self._split(duals.links, self._matrix.costs / self.model.scale)
        links = np.where(np.isin(self._asset, self._spares), duals.links, links)
        costs = np.maximum(self._matrix.costs[self._asset] / self.model.scale, 1e-300)
        return np.split(links / costs, self._starts)

    def narrow(self, bounds: Bounds) -> None:
        # Columns carry their delay and loads into the rows, which saves dense rows for each flow.
        self.model.programme.narrow({**bounds, **dict.fromkeys(self._carried, (0.0, 0.0))})
        self._lower, self._upper = self._matrix.lower.copy(), self._matrix.upper.copy()
        for variable, (lower, upper) in bounds.items():
            self._lower[variable], self._upper[variable] = lower, upper

    def solve(self, clock: Clock) -> tuple[float, Duals]:
        """With the blocks' newest columns. Raises ``TimeoutError`` or ``SolverError``."""
        programme, scale = self.model.programme, self.model.scale
        for flow in self.flows:
            flow.add_new_columns()
        if (cost := programme.solve(clock)) == math.inf:
            return cost, self.duals_from([np.zeros(len(self._asset))])
        duals = np.minimum(np.append(programme.duals, 0.0), 0) / scale
        links = -duals[np.concatenate([np.zeros(0, np.intp), *(f.link_rows for f in self.flows)])]
        return cost / scale, Duals(links, duals[: len(self._matrix.limits)])

    @property
    def breaks_a_limit(self) -> bool:
        return bool(self.model.programme.values[self._ways_out].any())

    @property
    def is_real(self) -> bool:
        """Whether the last solution mixes only real ways, so that no bound can lie above it."""
        relaxed = any(flow.block.relaxed for flow in self.flows)
        return not (relaxed or self.breaks_a_limit)

    def flow_prices(self, duals: Duals) -> FlowPrices:
        """The Lagrangian relaxation at these duals, which holds whatever they are."""
        matrix, scale = self._matrix, self.model.scale
        duals = self._with_tolls(duals) if self.model.pool_rows else duals
        reduced = self._reduced_costs(duals)
        rising = (reduced > -_NO_COST / scale) & (self._upper == math.inf) | (reduced >= 0)
        base = duals.rows @ matrix.limits + reduced @ np.where(rising, self._lower, self._upper)
        links = self._split(duals.links, reduced)
        links[self._lower[self._asset] > 0] = 0.0
        links[self._upper[self._asset] == 0] = math.inf
        hours = np.maximum(reduced[self._delays], 0).tolist()
        tolls = [{p: max(0.0, reduced.item(x)) for p, x in f.loads.items()} for f in self.flows]
        return FlowPrices(float(base), np.split(links, self._starts), hours, tolls)

    def best_columns(self, each_stop: float) -> list[dict[BlockColumn, float]]:
        """For each flow, so many that came nearest to being used in the last solution."""
        costs, kept = self.model.programme.reduced_costs(), []
        for flow in self.flows:
            # Those added since are what pricing liked best.
            rank = {c: costs[x] if x < len(costs) else 0.0 for c, x in flow.variables.items()}
            best = sorted(flow.block.columns, key=lambda column: rank.get(column, 0.0))
            count = int(each_stop * len(flow.block.trip.stops))
            kept.append({column: flow.block.columns[column] for column in best[:count]})
        return kept

    def terms(self, variable: int) -> tuple[float, list[tuple[int, float]]]:
        """Its cost, and its coefficient in each row."""
        return float(self._matrix.costs[variable]), self._terms[variable]

    def _reduced_costs(self, duals: Duals) -> Floats:
        matrix = self._matrix
        weighted = matrix.coefficients * duals.rows[matrix.rows]
        borne = np.bincount(matrix.variables, weighted, len(matrix.costs))
        return matrix.costs / self.model.scale - borne

    def _with_tolls(self, duals: Duals) -> Duals:
        """What nobody bears of a spare's cost becomes its toll.

        Split among all who pass, it would make every swap look cheap, and each be tried in turn.
        """
        spares, rows = self._spares, self._pool_rows
        left = self._reduced_costs(duals) - np.bincount(self._asset, duals.links, len(self._lower))
        left[self._lower > 0], left[self._upper == 0] = 0.0, math.inf
        tolls = np.full(len(duals.rows), math.inf)
        np.minimum.at(tolls, rows, np.maximum(left[spares], 0))
        return duals._replace(rows=duals.rows - np.where(tolls < math.inf, tolls, 0.0))

    def _split(self, duals: Floats, costs: Floats) -> Floats:
        """Prices near the duals that add up, over each asset's links, to its whole cost."""
        asset, cost = self._asset, np.maximum(costs[self._asset], 0)
        total, count = np.bincount(asset, duals)[asset], np.bincount(asset)[asset]
        scaled = duals * (np.minimum(total, cost) / np.maximum(total, 1e-300))
        prices: Floats = scaled + np.maximum(cost - total, 0) / count
        return prices


class _Flow:
    """One block's way in one stage, as a unit flow along its columns. Rows come as needed."""

    def __init__(self, master: Master, stage: DesignVariables, block: Block) -> None:
        self.block, self.delay = block, stage.delay_hours[block]
        self.assets = [stage.assets[asset] for asset in block.assets]
        self.link_rows = np.full(len(self.assets), -1)
        self.variables: dict[BlockColumn, int] = {}
        self._programme = programme = master.model.programme
        self._hour_cost, self._hour_terms = master.terms(self.delay)
        self.loads = {pool: stage.loads[block, pool] for pool in block.pools.values()}
        self._load_terms = {at: master.terms(self.loads[p])[1] for at, p in block.pools.items()}
        self._certain = [asset in master.model.problem.certain for asset in block.assets]
        self._stop_rows, self._added = {0: programme.row((), 1.0, equal=True)}, 0
        self.no_way = programme.variable(cost=_NO_WAY, rows=[(self._stop_rows[0], 1)])

    def add_new_columns(self) -> None:
        block = self.block
        for column, hours in block.added[self._added :]:
            links = (n for n in block.links(column) if not self._certain[n])
            rows = [(self._link_row(link), 1.0) for link in links]
            rows += [(row, hours * coefficient) for row, coefficient in self._hour_terms]
            loads = Counter[int]()
            for at, load in column.loads:
                loads.update({row: load * each for row, each in self._load_terms[at]})
            rows += [*loads.items(), (self._stop_row(column.start), 1.0)]
            if column.end < len(block.trip.stops):
                rows.append((self._stop_row(column.end), -1.0))
            cost = hours * self._hour_cost
            self.variables[column] = self._programme.variable(cost=cost, rows=rows)
        self._added = len(block.added)

    def _link_row(self, link: int) -> int:
        """One for each visit, so that a round trip's two calls at a station are priced apart."""
        if self.link_rows[link] < 0:
            self.link_rows[link] = self._programme.row([(self.assets[link], -1)])
        return int(self.link_rows[link])

    def _stop_row(self, at: int) -> int:
        if at not in self._stop_rows:
            self._stop_rows[at] = self._programme.row((), equal=True)
        return self._stop_rows[at]
