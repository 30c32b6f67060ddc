"""A node's bound while trains are still being chosen, with each block's delay known by its cuts.

That is far quicker than column generation over every block that might run. Each choice of trains
that it comes to is handed to column generation, whose prices then give more cuts.
"""

import contextlib
import logging
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from railcharge.model.columns import Floats, Indices
from railcharge.solvers.auto.blocks import AssetKey, Block, needs_at_origin
from railcharge.solvers.auto.formulation import DesignProblem, DesignVariables, Formulation
from railcharge.solvers.auto.tree import Node, Tree
from railcharge.solvers.feasibility import impasses_on
from railcharge.solvers.options import Clock
from railcharge.solvers.parameters import Effort

# The blocks that run in each stage.
Chain = Sequence[Sequence[Block]]

_log = logging.getLogger(__name__)
_VIOLATED = 1e-4
_CRUMB, _FOLLOWED = 1e-4, 60
_SHARES = (0.15, 1.0, 0.3, 0.5)  # of a site's cost that one of its users may bear


class Cut(NamedTuple):
    """The prices of the assets that stand, of the delay and of the loads reach ``least``."""

    prices: dict[AssetKey, float]
    hour: float
    least: float
    tolls: Mapping[AssetKey, float] = {}


class Cuts:
    """What is proven about one block: how little delay it can have, for what is built."""

    def __init__(self, block: Block, effort: Effort, clock: Clock) -> None:
        self._block, self._effort = block, effort
        self.assets, self._cuts = sorted(set(block.assets)), [Cut({}, 0.0, 0.0)]
        self.pools, self._tolls = sorted(set(block.pools.values())), dict[AssetKey, float]()
        self._terms = np.zeros((1, len(self.assets) + len(self.pools) + 2))
        self._hours: Sequence[float] = ()
        self._untried: list[tuple[float, float]] = []
        self._followed: list[Cut] = []
        self._broken: dict[int, None] = {}  # the cuts' places, the latest last
        # With everything built. It is infinite if the block cannot get through.
        self.least_delay_hours = self._least(np.zeros(len(block.assets)), 1.0, clock)

    def meet(self, costs: Mapping[AssetKey, float], hours: Sequence[float], clock: Clock) -> None:
        """Its first cut and column, at a share of the assets' costs. More come if it is wanted."""
        if self._hours == hours:
            return
        assets, self._hours = self._block.assets, hours
        self._links = np.array([costs[asset] / assets.count(asset) for asset in assets])
        self._tolls = {pool: costs[pool] for pool in self.pools}
        self._untried = [*product(_SHARES, hours)]
        for asset in needs_at_origin(self._block.trip):
            self._add(Cut({asset: 1.0}, 0.0, 1.0))
        self.learn_more(clock, 1)
        for cut in self._followed:
            clock.check()
            links = np.array([cut.prices.get(asset, 0.0) / assets.count(asset) for asset in assets])
            self.learn_at(links, cut.hour, clock)
        self._followed = []

    def follow(self, other: "Cuts") -> None:
        """Prices that served for the same train with fewer ways will be tried for this one."""
        self._followed = [other._cuts[n] for n in other._broken if other._cuts[n].hour][-_FOLLOWED:]

    def learn_more(self, clock: Clock, count: int = 3) -> bool:
        """At other shares, and last from its range. Whether there was more to learn."""
        if not self._untried:
            return False
        for _ in range(min(count, len(self._untried))):
            share, hour = self._untried.pop()
            self.learn_at(share * self._links, hour, clock)
        if not self._untried:
            links, hour = self._links, self._hours[0]
            if self.pools:
                self.add_priced(links, hour, self._least(links, hour, clock))
            for cut in self._covers(clock):
                self._add(cut)
        return True

    def learn_at(self, links: Floats, hour: float, clock: Clock) -> None:
        """Its spares are paid for by the time that it keeps them busy."""
        links = np.where([asset.table == "spares" for asset in self._block.assets], 0.0, links)
        self.add_priced(links, hour, self._least(links, hour, clock, self._tolls), self._tolls)

    def add_priced(
        self,
        links: Floats,
        hour: float,
        least: float,
        tolls: Mapping[AssetKey, float] | None = None,
    ) -> None:
        """No way costs less than ``least`` at these prices."""
        summed = dict.fromkeys(self.assets, 0.0)
        for asset, price in zip(self._block.assets, links.tolist(), strict=True):
            summed[asset] += price
        if least == math.inf:
            self._add(Cut({a: 1.0 for a, price in summed.items() if price == math.inf}, 0.0, 1.0))
        else:
            # No price need be more than meets the cut by itself, at the least delay that there is.
            enough = max(0.0, least - hour * self.least_delay_hours)
            prices = {asset: min(price, enough) for asset, price in summed.items() if price}
            self._add(Cut(prices, hour, least, tolls or {}))

    def most_broken(self, built: Floats, delay_hours: float, running: float) -> Cut | None:
        """``built`` is by ``assets``, and then has the loads by ``pools``."""
        short = -self._terms @ np.append(built, [delay_hours, running])
        if short[worst := int(short.argmax())] <= _VIOLATED:
            return None
        self._broken[worst] = self._broken.pop(worst, None)
        return self._cuts[worst]

    def _add(self, cut: Cut) -> None:
        if cut.least > 0:
            cut = _without_crumbs(cut)
            prices = (cut.prices.get(asset, 0.0) for asset in self.assets)
            tolls = (cut.tolls.get(pool, 0.0) for pool in self.pools)
            terms = np.array([*prices, *tolls, cut.hour, -cut.least])
            self._terms = np.vstack([self._terms, terms / np.abs(terms).max()])
            self._cuts.append(cut)

    def _least(
        self,
        links: Floats,
        hour: float,
        clock: Clock,
        tolls: Mapping[AssetKey, float] | None = None,
    ) -> float:
        block, prices = self._block, self._block.prices(links, hour, tolls)
        if block.relaxed:
            block.keep(found := block.pricer.relax(prices, Clock()), prices)
            return found.bound
        found = block.pricer.quick(prices, clock)
        tolerance = 1e-5 * found.cost if found.schedules else 1e-4
        if not found.within(tolerance):
            with contextlib.suppress(TimeoutError):
                found = found.best_with(block.priced(prices, tolerance, self._effort, clock))
        block.keep(found, prices)
        return found.bound

    def _covers(self, clock: Clock) -> Iterator[Cut]:
        """Each shortest run of stations that the train cannot do wholly without, wire or not."""
        trip = self._block.trip
        order = list(dict.fromkeys(trip.stops[at].station for at in trip.serving))
        needed, end = {}, 0
        with contextlib.suppress(TimeoutError):
            for start in range(len(order)):
                end = max(end, start + 1)
                while end <= len(order) and not impasses_on(
                    trip, {*order[:start], *order[end:]}, clock.part(0.002)
                ):
                    end += 1
                if end <= len(order):
                    needed[end] = order[start:end]
        return (
            Cut({AssetKey("stations", r): 1.0 for r in own}, 0.0, 1.0) for own in needed.values()
        )


def _without_crumbs(cut: Cut) -> Cut:
    """A little weaker, and without the tiny terms that stall the simplex method."""
    crumb = _CRUMB * cut.least
    prices = {asset: price for asset, price in cut.prices.items() if price > crumb}
    tolls = {pool: max(toll, crumb) for pool, toll in cut.tolls.items() if toll}
    least = cut.least - sum(price for price in cut.prices.values() if price <= crumb)
    return Cut(prices, cut.hour and max(cut.hour, crumb), least, tolls)


class _Running(NamedTuple):
    """A block in a stage, with its variables in the order of its cuts' assets and pools."""

    stage: DesignVariables
    block: Block
    uses: Indices
    loads: list[int]


class CuttingPlanes:
    """``hand_down`` gives the root of the search for one chain. The ``first`` goes there at once.

    A cut is on what its block *uses* of an asset. One train's blocks together use no more than
    stands, or a mix of them would each count it in full.
    """

    def __init__(
        self,
        problem: DesignProblem,
        cuts: Mapping[Block, Cuts],
        hand_down: Callable[[Chain], Node],
        first: Chain = (),
    ) -> None:
        self.model, self._cuts, self._hand_down = Formulation(problem), cuts, hand_down
        self._first = first
        assert problem.conversion
        self._trains = trains = problem.conversion.trains
        choices = Counter(trains.values())
        self._sharing: dict[tuple[int, int], int] = {}  # rows, by train and the asset's variable
        self._nothing = self.model.programme.variable(upper=0.0)
        self._running = [
            _Running(
                stage,
                block,
                np.array(
                    [
                        stage.assets[asset] if choices[trains[block]] == 1 else self._nothing
                        for asset in cuts[block].assets
                    ],
                    np.intp,
                ),
                [stage.loads[block, pool] for pool in cuts[block].pools],
            )
            for stage in self.model.stages
            for block in stage.running
        ]
        for each in self._running:
            self._add(each, Cut({}, 1.0, cuts[each.block].least_delay_hours))

    def explore(self, node: Node, tree: Tree) -> list[Node]:
        """Cuts enter the programme only once a solution breaks them."""
        model, context = self.model, tree.context
        if first := self._first:
            self._first = ()
            return self._handed_down(first, node)
        model.programme.narrow(node.bounds)
        while True:
            node.bound = max(node.bound, model.programme.solve(context.clock) / model.scale)
            if node.bound >= context.best.cutoff:
                return []
            if not (self._add_broken_cuts() or self._learn_more(context.clock)):
                break
        if (variable := tree.fractional(model, ("running", "sets"))) is not None:
            return tree.split(node, variable)
        chain = [stage.running for stage in model.solution()]
        return self._handed_down(chain, node)

    def _handed_down(self, chain: Chain, node: Node) -> list[Node]:
        model = self.model
        _log.info("Trying %s trains, over a bound of %.4f", [*map(len, chain)], node.bound)
        signs = [
            (x, 1 if block in chosen else -1)
            for chosen, stage in zip(chain, model.stages, strict=True)
            for block, x in stage.running.items()
        ]
        # The chain's own search takes it over from every open node, and not just from this one.
        model.programme.row(signs, sum(map(len, chain)) - 1)
        return [self._hand_down(chain), Node(node.effort, node.bound, self, node.bounds)]

    def _learn_more(self, clock: Clock) -> bool:
        """Only about blocks that the solution wants, which in sizing are few."""
        values = self.model.programme.values
        last = self.model.stages[-1].running
        wanted = [self._cuts[block] for block, x in last.items() if values[x] > _VIOLATED]
        return sum(cuts.learn_more(clock) for cuts in wanted) > 0

    def _add_broken_cuts(self) -> bool:
        values, broken = self.model.programme.values, False
        for each in self._running:
            stage, block, cuts = each.stage, each.block, self._cuts[each.block]
            if (running := values[stage.running[block]]) <= _VIOLATED:
                continue
            used = np.append(values[each.uses], values[each.loads])
            if cut := cuts.most_broken(used, values[stage.delay_hours[block]], running):
                self._add(each, cut)
                broken = True
        return broken

    def _add(self, own: _Running, cut: Cut) -> None:
        """It holds once the block runs."""
        stage, block, assets = own.stage, own.block, self._cuts[own.block].assets
        terms = [
            (self._use(own, place), price)
            for place, asset in enumerate(assets)
            if (price := cut.prices.get(asset))
        ]
        terms += [(stage.loads[block, pool], toll) for pool, toll in cut.tolls.items()]
        terms += [(stage.delay_hours[block], cut.hour), (stage.running[block], -cut.least)]
        size = max(abs(entry) for _, entry in terms) or 1
        self.model.programme.row((variable, -entry / size) for variable, entry in terms)

    def _use(self, own: _Running, place: int) -> int:
        """Its variable, made when a cut first needs it."""
        if own.uses[place] == self._nothing:
            programme = self.model.programme
            stands = own.stage.assets[self._cuts[own.block].assets[place]]
            if (key := (self._trains[own.block], stands)) not in self._sharing:
                self._sharing[key] = programme.row([(stands, -1)])
            own.uses[place] = programme.variable(rows=[(self._sharing[key], 1)])
        return int(own.uses[place])
