"""Quick ways to a better plan, from what the search comes upon. They prove nothing."""

import contextlib
import math
from collections import Counter
from collections.abc import Mapping, Sequence, Set

import numpy as np

from railcharge.solvers.auto.blocks import AssetKey, Block
from railcharge.solvers.auto.column_generation import Round
from railcharge.solvers.auto.context import Context, WarmStart
from railcharge.solvers.auto.formulation import Solution
from railcharge.solvers.auto.incumbent import BestPlan
from railcharge.solvers.auto.local_search import LocalSearch
from railcharge.solvers.auto.master import Master
from railcharge.solvers.auto.tree import Node
from railcharge.solvers.parameters import Effort
from railcharge.solvers.pricing import is_solved
from railcharge.solvers.pricing.interface import Priced, TripPrices

# Makes a built asset all but free, so that a train uses it only where it helps.
_TOKEN_SHARE = 1e-9
_LEAST_SHARE = 0.01


class Heuristics:
    """``shares`` say how much of each asset is built, from 0 to 1."""

    def __init__(
        self,
        blocks: Sequence[Block],
        context: Context[BestPlan],
        warm_start: WarmStart,
        *,
        large: bool,
    ) -> None:
        self.blocks, self.large, self._context, self._best = blocks, large, context, context.best
        self._warm_start, self._relaxed = warm_start, any(block.relaxed for block in blocks)
        self._improves = large and all(block.is_quick for block in blocks)
        few = sum(len(block.serving) for block in blocks) <= context.parameters.large_stops
        self._moves_sites = large and few and all(b.units and b.charges_quickly for b in blocks)
        self.local_search = LocalSearch(blocks, context, self.build)
        self._tolls: dict[Block, dict[AssetKey, float]] = {}  # the latest
        self._moved: set[frozenset[AssetKey]] = set()
        self._rounded: set[frozenset[AssetKey]] = set()
        self._polished: set[tuple[frozenset[AssetKey], Effort]] = set()

    def priced(self, found: Round) -> None:
        """The blocks' ways make a plan too, though seldom a better one."""
        best = self._best
        self._tolls = dict(zip(self.blocks, found.flow_prices.tolls, strict=True))
        if self._relaxed or not all(result.schedules for result in found.results):
            return
        cost, used = best.sunk_cost, set[AssetKey]()
        for block, result, prices in zip(self.blocks, found.results, found.prices, strict=True):
            cost += best.hour_cost(block) * result.delay_hours(prices)
            used |= block.used(result)
        if cost + sum(best.costs[asset] for asset in used) < best.cost:
            best.offer_blocks(self.blocks, found.results)

    def mixed(self, solution: Sequence[Solution], effort: int, *, whole: bool) -> None:
        self.round_off(solution[0].shares)
        if not self._relaxed:
            self.polish(self._context.parameters.efforts[: effort + 2][-1])

    def explored(self, master: Master, node: Node, best: Round) -> None:
        """What the root learnt is kept for the session's next search."""
        if node.bounds or node.effort:
            return
        columns = master.best_columns(self._context.parameters.remembered_columns)
        for block, shares, own in zip(
            self.blocks, master.shares_at(best.duals), columns, strict=True
        ):
            self._warm_start.shares[block.key] = dict(
                zip(block.places, shares.tolist(), strict=True)
            )
            self._warm_start.columns[block.key] = own

    def build(self, design: Set[AssetKey]) -> None:
        """Try these assets, with every train scheduled well on them."""
        each, clock = list[Priced](), self._context.clock
        for block in self.blocks:
            each.append(block.scheduled_on(design, clock))
            if not each[-1].schedules or (self._best.decisions and self._relaxed and clock.expired):
                return
        self._best.offer_blocks(self.blocks, each)
        self._context.announce()

    def round_off(self, shares: Mapping[AssetKey, float]) -> None:
        """Turn assets that are partly built into a plan."""
        likely = frozenset(asset for asset, share in shares.items() if share > 0.499)
        if likely not in self._rounded and not self._context.clock.expired:
            self._rounded.add(likely)
            wanted = frozenset(asset for asset, share in shares.items() if share > _LEAST_SHARE)
            if not self._improves:
                self.build(likely | self._best.certain)
            # Trains that choose at prices do not heed their limits, and are slow to choose wire.
            if any(b.trip.is_limited or (b.relaxed and b.wired) for b in self.blocks):
                with contextlib.suppress(TimeoutError):
                    self.local_search.start_from(wanted, shares)
            if not any(block.relaxed and block.wired for block in self.blocks):
                self.take_turns({**shares, **dict.fromkeys(likely, 1.0)})

    def polish(self, effort: Effort) -> None:
        """Look harder for schedules on the best plan's assets, where quick ones may be poor."""
        best, parameters = self._best, self._context.parameters
        clock = self._context.clock.part(parameters.polish_time_share)
        if not best.decisions or (key := (best.design, effort)) in self._polished:
            return
        self._polished.add(key)
        tolerance = parameters.final_tolerance * best.gap * best.cost / len(self.blocks)
        each, effort = [], effort._replace(aggregation_cells=0)
        for block in self.blocks:
            found, hour_cost = block.way_in(best.decisions), best.hour_cost(block)
            if hour_cost and not block.is_swept and not is_solved(block.trip):
                with contextlib.suppress(TimeoutError):
                    prices = block.free_on(key[0])
                    found = found.best_with(
                        block.priced(prices, tolerance / hour_cost, effort, clock)
                    )
            each.append(found)
        best.offer_blocks(self.blocks, each)
        self._context.announce()

    def take_turns(self, shares: Mapping[AssetKey, float]) -> None:
        """A local search: the blocks choose in turn, paying nothing for the others' assets.

        In the first turn an asset is the cheaper the more of it is built. Turns go on until no
        block gains.
        """
        blocks, best, clock = self.blocks, self._best, self._context.clock
        each, used = [Priced(0.0)] * len(blocks), [set[AssetKey]() for _ in blocks]
        users, delay_costs, cost = Counter[AssetKey](), [0.0] * len(blocks), math.inf
        with contextlib.suppress(TimeoutError):
            while True:
                for turn, block in enumerate(blocks):
                    users.subtract(used[turn])
                    prices = self._prices(block, shares, users)
                    choose = (
                        block.pricer.relax
                        if block.relaxed and block.is_swept
                        else block.pricer.quick
                    )
                    each[turn] = found = choose(prices, clock)
                    if found.cost == math.inf or clock.expired:
                        return
                    used[turn] = block.used(found)
                    users.update(used[turn])
                    delay_costs[turn] = found.cost - prices.paid(
                        found.stops, found.wires, found.units
                    )
                before, shares = cost, {}
                cost = sum(best.costs[asset] for asset in +users) + sum(delay_costs)
                best.offer_blocks(blocks, each)
                self._context.announce()
                if cost >= before * (1 - 1e-9):
                    break
            if self._improves:
                self.local_search.start_from(frozenset(+users))
            elif not all(found.schedules for found in each):
                self.build(best.certain.union(+users))
            if self._moves_sites and not self._improves and best.design not in self._moved:
                # Trains that choose at prices do not see the step to one more set.
                self.local_search.start_from(best.design)
                self._moved.add(best.design)

    def _prices(
        self, block: Block, shares: Mapping[AssetKey, float], users: Counter[AssetKey]
    ) -> TripPrices:
        costs, visits = self._best.costs, Counter(block.assets)
        unpaid = (0.0 if users[asset] else 1 - shares.get(asset, 0.0) for asset in block.assets)
        each = zip(block.assets, unpaid, strict=True)
        links = [costs[asset] * max(_TOKEN_SHARE, share) / visits[asset] for asset, share in each]
        return block.prices(
            np.array(links), self._best.likely_hour_cost(block), self._tolls.get(block)
        )
