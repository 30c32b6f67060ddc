"""Branch and price on a timetable's sites and units, with no run waiting for another.

It is ``auto``'s own search, on run groups that may serve their batteries in turn. Its bound holds
for the timetable, and its whole solutions are designs worth booking.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from railcharge.model.timetable import HOURS_A_YEAR
from railcharge.model.trips import Trip
from railcharge.solvers.auto.blocks import AssetKey, Block, asset_costs, assets_of, rows_of
from railcharge.solvers.auto.column_generation import ColumnGeneration, NodeDuals, Round
from railcharge.solvers.auto.context import Context
from railcharge.solvers.auto.formulation import Costs, DesignProblem, Solution
from railcharge.solvers.auto.incumbent import Incumbent
from railcharge.solvers.auto.master import Master
from railcharge.solvers.auto.tree import Node, Tree
from railcharge.solvers.request import Request
from railcharge.solvers.timetable.changes import equip
from railcharge.solvers.timetable.instance import Design, Instance, RunGroup

_CELLS = 1024
_WORTH_BRANCHING = 1e-3


def can_be_priced(instance: Instance) -> bool:
    return not any(offer.mixes for group in instance.groups for offer in group.trip.offers)


class DesignTree:
    """``book`` tries a design. It must keep ``best`` at the cost of the best plan.

    Where few runs and batteries are left once the sites are settled, ``bound_on`` them is exact.
    """

    def __init__(
        self,
        instance: Instance,
        best: Incumbent,
        book: Callable[[Design], None],
        bound_on: Callable[[frozenset[int]], float],
        request: Request,
    ) -> None:
        self._bound_on = cache(bound_on)
        self._instance, self._book, self._tried = instance, book, set[Design]()
        problem = replace(instance.problem, trips=tuple(map(self._paying, instance.groups)))
        least_effort = request.parameters.efforts[:1]
        parameters = replace(request.parameters, relaxation_cells=_CELLS, efforts=least_effort)
        blocks = [Block(problem, [n], parameters, relaxed=True) for n in range(len(problem.trips))]
        prices = {asset: problem.cost_weight * cost for asset, cost in asset_costs(problem).items()}
        units = sorted({a for b in blocks for a in (*b.assets, *b.pools.values())} - prices.keys())
        prices |= {unit: self._price(unit) for unit in units}
        hours = {
            block: problem.delay_weight * block.runs * len(group.runs)
            for block, group in zip(blocks, instance.groups, strict=True)
        }
        certain = assets_of(problem.required, problem.certain_wires)
        self._context = Context(best, parameters, request.clock)
        posed = DesignProblem([Costs(prices, hours)], best.cost or 1.0, certain)
        self._generation = relaxation = ColumnGeneration(posed, self._context, self)
        self.model, assets = relaxation.model, relaxation.model.stages[0].assets
        self._sites = {row: assets[AssetKey("stations", row)] for row in instance.pools_at}
        barred = {assets[a]: (0.0, 0.0) for a in units if a.level > instance.room(self._pool(a))}
        duals = relaxation.master.duals_from([np.zeros(len(block.assets)) for block in blocks])
        self._tree = Tree(self._context, Node(0, 0.0, self, barred, learnt=NodeDuals(duals)))

    def search(self, rounds: int) -> bool:
        """For about so many more rounds of pricing. Gives whether it has more to do."""
        until = self._context.pricing_rounds + rounds
        self._tree.search(lambda: self._context.pricing_rounds >= until or self._tree.is_stuck)
        return self._context.pricing_rounds >= until and not self._tree.is_stuck

    def explore(self, node: Node, tree: Tree) -> list[Node]:
        """A whole solution that no plan matches is taken apart site by site."""
        children = self._generation.explore(node, tree)
        if children or node.bound >= self._context.best.cutoff:
            return children
        programme, sites = self.model.programme, self._sites
        built = frozenset(row for row, x in sites.items() if programme.values[x] > 0.5)
        if undecided := [x for x in sites.values() if len({*programme.bounds(x)}) > 1]:
            if self._bound_on(built) >= min(
                self._context.best.cutoff, node.bound * (1 + _WORTH_BRANCHING)
            ):
                return tree.split(node, max(undecided, key=programme.values.__getitem__))
        else:
            node.bound = max(node.bound, self._bound_on(built))
        return []

    def priced(self, found: Round) -> None:
        """A relaxation's ways are no plan."""

    def explored(self, master: Master, node: Node, best: Round) -> None:
        """Nothing is kept from one search to the next."""

    def mixed(self, solution: Sequence[Solution], effort: int, *, whole: bool) -> None:
        instance, built = self._instance, solution[0].rounded
        units = Counter(self._pool(a) for a in built if a.table in ("chargers", "spares"))
        counts, stations = [0] * len(instance.pools), rows_of(built, "stations")
        for number, pool in enumerate(instance.pools):
            plenty = 0 if instance.price(pool) else 4 * instance.widths[number]
            equip(instance, counts, number, (units[number] or plenty) * (pool.station in stations))
        design = Design(tuple(counts), rows_of(built, "wires") | instance.problem.certain_wires)
        if design not in self._tried:
            self._tried.add(design)
            self._book(design)

    def _paying(self, group: RunGroup) -> Trip:
        instance, visits = self._instance, list(group.trip.stops)
        for at, pools in group.pools.items():
            offered = visits[at].equipment
            chargers, spares = (
                most * bool(instance.price(instance.pools[pool]) or instance.room(pool) < most)
                for pool, most in zip(pools, (offered.chargers, offered.spares), strict=True)
            )
            visits[at] = visits[at].with_equipment(
                chargers_priced=chargers, spares_priced=spares, in_turn=True
            )
        times = len(group.runs) * HOURS_A_YEAR / instance.period
        return replace(group.trip, stops=tuple(visits), times_a_year=times)

    def _pool(self, unit: AssetKey) -> int:
        return self._instance.pools.index((unit.row, unit.battery_kwh or None))  # type: ignore[arg-type]

    def _price(self, unit: AssetKey) -> float:
        instance = self._instance
        paid_for = unit.table == "chargers" and unit.level <= instance.paid_for[unit.row]
        return 0.0 if paid_for else instance.price(instance.pools[self._pool(unit)])
