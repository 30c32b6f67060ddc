"""A node's bound by column generation: split each asset's cost so that the blocks agree on it.

Whatever the split, the blocks' least costs add up to a Lagrangian bound. So the proof rests on
pricing alone, and the master only suggests splits and answers.
"""

import logging
import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple, Protocol

from railcharge.solvers.auto.blocks import Block
from railcharge.solvers.auto.context import Context
from railcharge.solvers.auto.formulation import DesignProblem, Formulation, Solution
from railcharge.solvers.auto.incumbent import Incumbent
from railcharge.solvers.auto.master import Duals, FlowPrices, Master
from railcharge.solvers.auto.tree import Node, Tree
from railcharge.solvers.pricing import sweep
from railcharge.solvers.pricing.interface import Priced, TripPrices

_log = logging.getLogger(__name__)

_FAR_DEARER = 1e4


class Round(NamedTuple):
    """Every flow, priced at one set of duals."""

    duals: Duals
    flow_prices: FlowPrices
    prices: list[TripPrices]
    results: list[Priced]
    bound: float
    reachable: float  # the bound, were the ways found proven the cheapest
    new_columns: int


class NodeDuals(NamedTuple):
    """The duals of a node's best bound, and those that would be best were pricing exact."""

    best: Duals
    likeliest: Duals | None = None


class Answers(Protocol):
    """Who turns what the search comes upon into real answers, for its incumbent."""

    def priced(self, found: Round) -> None:
        """After each round."""

    def mixed(self, solution: Sequence[Solution], effort: int, *, whole: bool) -> None:
        """Now and then, and at the end of each node."""

    def explored(self, master: Master, node: Node, best: Round) -> None:
        """With the round that gave the node's bound."""


class ColumnGeneration:
    """If it is ``priced_in_part``, a plan may cost more than the problem says, as in money."""

    def __init__(
        self,
        problem: DesignProblem,
        context: Context[Incumbent],
        answers: Answers,
        *,
        priced_in_part: bool = False,
    ) -> None:
        self.model = Formulation(problem)
        self.master = Master(self.model)
        self._context, self._answers, self._in_part = context, answers, priced_in_part
        self._blocks = blocks = [flow.block for flow in self.master.flows]
        parameters = context.parameters
        light = sum(len(block.assets) for block in blocks) <= parameters.large_stops and all(
            len(block.trips) == 1 and block.trip.rules <= sweep.SOLVES for block in blocks
        )
        self._smoothing = parameters.light_dual_smoothing if light else parameters.dual_smoothing
        self._inexact = False

    def explore(self, node: Node, tree: Tree) -> list[Node]:
        best, efforts = self._context.best, self._context.parameters.efforts
        self.master.narrow(node.bounds)
        self._inexact = False
        self._best = self._round(node, self._sharpened(node, tree), best.cost - node.bound)
        try:
            variable = self._generate(node, tree)
        finally:
            node.learnt = node.learnt._replace(best=self._best.duals)
            self._answers.explored(self.master, node, self._best)
        if variable is None and node.bound < best.cutoff and self.master.breaks_a_limit:
            # If no way keeps the limit, a far dearer penalty shows it.
            self._round(node, Duals(*(_FAR_DEARER * each for each in self._best.duals)), 0.0)
        if node.bound >= best.cutoff:
            return []
        if variable is not None:
            return tree.split(node, variable)
        # More effort is wasted where most of what the bound lacks has no price.
        by_effort, lacking = self._best.reachable - self._best.bound, best.cutoff - node.bound
        helps = not self._in_part or by_effort > lacking / 2
        if self._inexact and helps and node.effort + 1 < len(efforts):
            return [replace(node, effort=node.effort + 1, branch=None)]
        return []

    def _generate(self, node: Node, tree: Tree) -> int | None:
        """Returns the variable to branch on, if that is what helps."""
        context, best, parameters = self._context, self._context.best, self._context.parameters
        reachable, smoothing, stalled = self._best.reachable, self._smoothing, False
        node.learnt = NodeDuals(self._best.duals, self._best.duals if self._inexact else None)
        tree.prove(node)
        untested = node.branch is None  # a root's bound is held against the master at least once
        while node.bound < best.cutoff or untested:
            (cost, duals), untested = self.master.solve(context.clock), False
            if cost == math.inf:  # the branches contradict each other
                node.bound = cost
                break
            if is_real := self.master.is_real:
                best.test(self._best.bound, cost)
            if node.bound >= best.cutoff:
                break
            _log.debug("Master %.4f, bound %.4f", cost, node.bound)
            ceiling = min(cost, best.cost)
            # What better prices, branching and more effort could each add to the bound.
            by_prices = max(0.0, ceiling - max(node.bound, reachable))
            by_branching = min(best.cutoff - ceiling, abs(ceiling) / 10)
            by_effort = reachable - self._best.bound
            lacking = max(by_branching, by_effort / 2 if node.effort else by_effort)
            ending = stalled or by_prices < parameters.tailing_off * lacking
            if ending or context.pricing_rounds % parameters.rounds_between_plans == 1:
                variable = tree.fractional(self.model, ("sets", "assets"))
                self._answers.mixed(self.model.solution(), node.effort, whole=variable is None)
            if ending and node.bound < best.cutoff:
                harder = self._inexact and node.effort + 1 < len(parameters.efforts)
                if ceiling >= best.cutoff and harder:
                    return None
                if stalled or variable is not None or by_effort > 0 or by_prices < lacking / 1000:
                    return variable
            before = node.bound
            found = self._round(node, duals.towards(self._best.duals, smoothing), by_prices)
            if is_real:
                best.test(found.bound, cost)
            if found.reachable > reachable:
                reachable = found.reachable
                node.learnt = NodeDuals(self._best.duals, found.duals if self._inexact else None)
            self._best = max(self._best, found, key=lambda each: each.bound)
            gained = node.bound - before > 0.5 * by_prices + 1e-12
            stalled = not (found.new_columns or smoothing or gained)
            lessened = max(0.0, smoothing - self._smoothing / 2)
            smoothing = self._smoothing if found.new_columns else lessened
            tree.prove(node)
        return None

    def _sharpened(self, node: Node, tree: Tree) -> Duals:
        """Aggregation takes too long for every round, so it bounds only the likeliest duals."""
        learnt: NodeDuals = node.learnt
        aggregates = self._context.parameters.efforts[node.effort].aggregation_cells
        by_battery = any(block.trip.spread_matters for block in self._blocks)
        if learnt.likeliest is None or not (aggregates and by_battery):
            return learnt.best
        self._round(node, learnt.likeliest, 0.0, aggregating=True)
        tree.prove(node)
        return learnt.likeliest

    def _round(self, node: Node, duals: Duals, slack: float, *, aggregating: bool = False) -> Round:
        """Price every flow at these duals, and keep their ways as columns."""
        context, best, parameters = self._context, self._context.best, self._context.parameters
        context.pricing_rounds += 1
        flow_prices, blocks = self.master.flow_prices(duals), self._blocks
        size = abs(best.cost) if best.cost < math.inf else self.model.problem.typical_cost
        tolerance = max(
            parameters.pricing_tolerance * min(slack, size),
            parameters.final_tolerance * max(best.gap, 1e-12) * size,
        ) / max(1, len(blocks))
        effort = parameters.efforts[node.effort]
        effort = effort if aggregating else effort._replace(aggregation_cells=0)
        prices = list(
            map(Block.prices, blocks, flow_prices.links, flow_prices.hours, flow_prices.tolls)
        )

        def priced(number: int) -> Priced:
            return blocks[number].priced(prices[number], tolerance, effort, context.clock)

        if node.effort:  # the time then goes on large arrays, which leave other threads free
            with ThreadPoolExecutor(parameters.pricing_threads) as threads:
                results = list(threads.map(priced, range(len(blocks))))
        else:
            results = list(map(priced, range(len(blocks))))
        new_columns = 0
        for block, found, own in zip(blocks, results, prices, strict=True):
            best.test(size + found.bound, size + found.cost)
            new_columns += block.keep(found, own)
        bound = math.inf if any(r.bound == math.inf for r in results) else flow_prices.base
        bound += sum(result.bound for result in results)
        unproven = sum(each.cost - each.bound for each in results if not each.within(tolerance))
        node.bound, self._inexact = max(node.bound, bound), self._inexact or unproven > 0
        context.columns += new_columns
        reachable = bound + min(unproven, size)
        found_ = Round(duals, flow_prices, prices, results, bound, reachable, new_columns)
        self._answers.priced(found_)
        return found_
