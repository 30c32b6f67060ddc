"""The search as a whole: a first answer, the aim, and then the aims that break its ties."""

import logging
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railcharge.model.columns import Floats
from railcharge.model.judge import PROVEN_GAP, Verdict
from railcharge.model.plan import StopReason
from railcharge.solvers.auto.blocks import AssetKey, Block
from railcharge.solvers.auto.column_generation import ColumnGeneration, NodeDuals, Round
from railcharge.solvers.auto.context import Context
from railcharge.solvers.auto.cuts import Chain, CuttingPlanes
from railcharge.solvers.auto.formulation import Solution
from railcharge.solvers.auto.incumbent import Incumbent
from railcharge.solvers.auto.master import Master
from railcharge.solvers.auto.tree import Node, Tree
from railcharge.solvers.money.candidates import PARAMETERS, Candidate
from railcharge.solvers.money.posing import AimAndFloors, with_any_of, with_chain
from railcharge.solvers.money.question import (
    NOTHING_YET,
    Aim,
    Answer,
    Budget,
    Choice,
    Question,
)
from railcharge.solvers.money.refitting import refitted
from railcharge.solvers.options import Clock, FalseBoundError, SolverError

_log = logging.getLogger(__name__)

# With no more sites than this, the search breaks ties, and is exact unless units have prices.
_FEW_SITES, _EXACT_GAP = 15, 1e-7
# A train bears so much more of its sites with fewer others, or less with more.
_OTHER_USERS = (1.6, 0.6)
_TIE_SECONDS = 0.5


class Found(NamedTuple):
    """``bound`` is on the aim. It is minus infinity once it is proven that there is no answer."""

    answer: Answer | None
    bound: float
    stop_reason: StopReason | None = None

    def verdict(self, question: Question, aim: Aim) -> Verdict:
        return question.verdict(self.answer.value(aim) if self.answer else None, self.bound, aim)

    def judged(self, question: Question, aim: Aim) -> "Found":
        """Without its bound, if its own answer refutes that."""
        refuted = self.verdict(question, aim).defect
        return Found(self.answer, math.inf, "false_bound") if refuted else self


Watch = Callable[[Found], None]


class ConversionSearch:
    """It takes no account of a period. ``watch`` sees the best answer and the bound so far."""

    def __init__(
        self,
        question: Question,
        gap: float | None,
        watch: Watch | None = None,
        known: Answer | None = None,
    ) -> None:
        self._question, self._watch, self._best = question, watch, known or question.nothing
        blocks = [each.block for each in question.candidates]
        self._relaxed = any(block.relaxed for block in blocks)
        sites = {a for block in blocks for a in block.assets if a.is_site}
        self._small = len(sites) <= _FEW_SITES and not self._relaxed
        exact = self._small and not any(block.trip.pays_for_units for block in blocks)
        self._gap = (_EXACT_GAP if exact else PROVEN_GAP) if gap is None else gap
        self._able: dict[Block, Candidate] = {}
        # The share of its asset's cost that each link of a train last bore, by the train's row.
        self._shares: defaultdict[int, dict[tuple[int, AssetKey], float]] = defaultdict(dict)
        self._carried_out: set[tuple[Choice, ...]] = set()

    def run(self, aim: Aim, clock: Clock, enough: float = math.inf) -> Found:
        """It may stop at an answer whose value is ``enough``."""
        self._aim, self._enough, self._bound = aim, enough, math.inf
        reason: StopReason
        try:
            reason = self._passes(aim, clock)
        except TimeoutError:
            reason = "time_limit"
        except SolverError:
            _log.exception("The search failed")
            reason = "solver_failure"
        except FalseBoundError:
            return Found(self._best, math.inf, "false_bound")
        _log.info("Best %.4f, and a bound of %.4f", self._value(aim), self._bound)
        return Found(self._best, self._bound, reason).judged(self._question, aim)

    def _passes(self, aim: Aim, clock: Clock) -> StopReason:
        question = self._question
        if not self._best and question.budgets[-1].so_far < math.inf and not self._start(clock):
            return "proof" if self._bound == -math.inf else "time_limit"
        self._meet_the_trains(clock)
        finished = self._explore(AimAndFloors(aim), clock.part(0.6 if aim == "co2" else 1))
        floors: dict[Aim, float] = {}
        ties: dict[Aim, list[Aim]] = {"co2": ["npv", "saving"], "npv": ["saving"], "saving": []}
        for settled, next_aim in zip([aim, *ties[aim]], ties[aim], strict=False):
            if self._best and (self._small or next_aim == "npv"):
                floors[settled] = (value := self._value(settled)) - _EXACT_GAP * max(
                    1.0, abs(value)
                )
                # Ties on spend are rare, and proving that there are none can be slow.
                seconds = _TIE_SECONDS if next_aim == "saving" else math.inf
                self._explore(
                    AimAndFloors(next_aim, dict(floors)),
                    Clock(min(seconds, clock.left_seconds) or 1e-9),
                )
        if not finished:
            return "time_limit"
        gap = Found(self._best, self._bound).verdict(question, aim).gap
        return "gap" if (gap or 0.0) <= max(self._gap, PROVEN_GAP) else "exhausted"

    def _start(self, clock: Clock) -> bool:
        """Convert only the trains that must, as late and as cheaply as need be."""
        question, last = self._question, self._question.budgets[-1]
        needed = [each for each in question.candidates if each.row in question.must]
        unlimited = replace(question, candidates=needed, budgets=[Budget(last.year, math.inf)])
        answer, bound, reason = ConversionSearch(unlimited, None).run("saving", clock, -last.so_far)
        if reason == "false_bound":
            raise FalseBoundError
        if answer and question.affords(-1, answer.phases[0]):
            waiting = [NOTHING_YET] * (len(question.budgets) - 1)
            self._best = question.answer([*waiting, *answer.phases])
        elif -bound > last.so_far:
            self._bound = -math.inf
        return self._best is not None

    def _meet_the_trains(self, clock: Clock) -> None:
        """Each alone: its least delay, and a first cut."""
        question = self._question
        last = len(question.budgets) - 1
        costs = {a: -question.worth(own, last, "npv") for a, own in question.operations.items()}
        for candidate in question.candidates:
            clock.check()
            if candidate.least_delay_hours(clock) < math.inf:
                self._able[candidate.block] = candidate
                candidate.cuts(clock).meet(costs, self._hours(candidate, last, "npv"), clock)

    def _hours(self, candidate: Candidate, stage: int, aim: Aim) -> list[float]:
        """The least and the most that an hour's delay can cost it: with sets to spare, or none."""
        hour, _, one_set = (max(0.0, -self._question.worth(u, stage, aim)) for u in candidate.units)
        return sorted({hour, hour + one_set * candidate.fleet(Clock()).busy_an_hour})

    def _explore(self, goal: AimAndFloors, clock: Clock) -> bool:
        """Whether the tree was finished in the time."""
        question, able, proves = self._question, self._able, goal == AimAndFloors(self._aim)
        self._goal, self._clock = goal, clock
        breaks_ties = goal.aim == "saving" and not proves
        off = question.on_diesel if goal.aim == "npv" and not self._small else None
        self._incumbent = best = (Incumbent if proves else _UnprovenIncumbent)(
            self._gap, sense="most", off=off
        )
        best.cost, best.answers = -self._value(goal.aim), bool(self._best)

        def watch() -> None:
            if self._watch:
                self._watch(Found(self._best, -best.bound if proves else self._bound))

        def hand_down(chain: Chain) -> Node:
            running = [[able[block] for block in blocks] for blocks in chain]
            problem = with_chain(question, goal, running, clock)
            in_part = self._small and not breaks_ties
            relaxation = ColumnGeneration(problem, context, self, priced_in_part=in_part)
            blocks = (flow.block for flow in relaxation.master.flows)
            shares = [_by_link(block, self._shares[able[block].row]) for block in blocks]
            duals = relaxation.master.duals_from(shares)
            return Node(0, best.bound, relaxation, learnt=NodeDuals(duals))

        context = Context(best, PARAMETERS, clock, watch)
        cuts = {block: each.cuts(clock) for block, each in able.items()}
        any_of = with_any_of(question, goal, [*able.values()], clock)
        try:
            if self._best:
                self._refit(tuple(phase.as_choice() for phase in self._best.phases))
            # With spares a chain of stages is slow, and there would be no bound until it is done.
            slow = len(question.budgets) > 1 and any(block.pools for block in able)
            first = () if self._small or slow else self._best_chain()
            upper = CuttingPlanes(any_of, cuts, hand_down, first)
            tree = Tree(context, Node(0, -math.inf, upper))
            tree.search(lambda: self._value(self._aim) >= self._enough)
        except TimeoutError:
            return False
        finally:
            self._bound = -best.bound if proves else self._bound
        return True

    def _best_chain(self) -> Chain:
        """Its prices make good cuts for all the trains, and so a good start."""
        phases = self._best.phases if self._best else []
        blocks = {id(each.given): block for block, each in self._able.items()}
        chain = [[blocks[k] for c in p.candidates if (k := id(c.given)) in blocks] for p in phases]
        return chain if chain and chain[-1] else ()

    def priced(self, found: Round) -> None:
        """Ways that were chosen at prices seldom keep to the budgets."""

    def mixed(self, solution: Sequence[Solution], effort: int, *, whole: bool) -> None:
        """A small search comes to whole solutions soon enough."""
        if whole or not self._small:
            self._try(choices := tuple(map(self._rounded, solution)))
            self._refit(choices)

    def _refit(self, choices: tuple[Choice, ...]) -> None:
        if self._question.is_sizing and not self._small and self._goal.aim == "npv":
            self._try(refitted(self._question, choices, "npv", self._clock))

    def _rounded(self, stage: Solution) -> Choice:
        return Choice(tuple(self._able[block] for block in stage.running), stage.rounded)

    def _try(self, choices: tuple[Choice, ...]) -> None:
        if choices in self._carried_out:
            return
        self._carried_out.add(choices)
        answer = self._question.carry_out(choices, self._clock)
        if answer and answer.beats(self._best, self._aim):
            self._best = answer
            self._incumbent.cost = -self._value(self._goal.aim)
            self._incumbent.answers += 1

    def explored(self, master: Master, node: Node, best: Round) -> None:
        """The prices of a node's bound are cuts for the choice of trains."""
        _, links, hours, tolls = best.flow_prices
        for n, (flow, found) in enumerate(zip(master.flows, best.results, strict=True)):
            cuts = self._able[flow.block].cuts(self._clock)
            cuts.add_priced(links[n], hours[n], found.bound, tolls[n])
        if not (node.bounds or self._small):
            self._pass_on(master, best)

    def _pass_on(self, master: Master, root: Round) -> None:
        """What suits a train is likely to suit it with other batteries, and among other trains."""
        each = zip(master.flows, master.shares_at(root.duals), root.flow_prices.links, strict=True)
        last = len(master.model.stages) - 1
        for flow, shares, links in list(each)[-len(master.model.stages[last].running) :]:
            row, places = self._able[flow.block].row, flow.block.places
            self._shares[row] |= zip(places, shares.tolist(), strict=True)
            prices = dict(zip(places, links.tolist(), strict=True))
            for scale in _OTHER_USERS:
                hour = self._hours(self._able[flow.block], last, self._goal.aim)[-1]
                self._able[flow.block].cuts(self._clock).learn_at(scale * links, hour, self._clock)
            for block, other in self._able.items():
                if other.row == row and block is not flow.block and not self._clock.expired:
                    own = _by_link(block, prices)
                    for hour in self._hours(other, last, self._goal.aim):
                        other.cuts(self._clock).learn_at(own, hour, self._clock)

    def _value(self, aim: Aim) -> float:
        return self._best.value(aim) if self._best else -math.inf


def _by_link(block: Block, known: Mapping[tuple[int, AssetKey], float]) -> Floats:
    return np.array([known.get(place, 0.0) for place in block.places])


class _UnprovenIncumbent(Incumbent):
    """For a search whose bounds are not on the aim, and so claim nothing."""

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
