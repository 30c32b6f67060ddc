"""The order of work: the relaxation for a bound and a design, then that design for a plan.

Both learn where their solutions were wrong, and go round again until plan and bound meet.
"""

import contextlib
import logging
import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from railcharge.model.judge import PROVEN_GAP
from railcharge.model.money.cash_flow import Operation
from railcharge.model.plan import StopReason
from railcharge.model.power.prices import has_site_power
from railcharge.solvers.auto.incumbent import Incumbent
from railcharge.solvers.general.answers import answer_of, scope_of
from railcharge.solvers.general.formulation import AN_HOURS_DELAY, write
from railcharge.solvers.general.model import Model, RunVariables
from railcharge.solvers.general.problem import (
    Configuration,
    GeneralProblem,
    Lessons,
    Scope,
    StageAnswer,
)
from railcharge.solvers.general.tree import ProgrammeTree
from railcharge.solvers.options import Clock, SolverError
from railcharge.solvers.sums import Values, total

_log = logging.getLogger(__name__)

# Sizes, in batteries at stops that serve. A plan for a small scope orders its crowds. A large one
# has a wider default gap. In one that is too large, a train's runs are averaged.
_SMALL, _LARGE, _TOO_LARGE = 24, 150, 1_500
_LARGE_GAP = 0.005
_CLOSE = 0.1  # a gap below which a better plan gets less of the time
_LEANINGS = 0.35, 0.15  # of a site, to keep the scope small where every hour has its rows
_TRIES_FOR_A_PLAN = 8
_NODES_FOR_A_PLAN, _NODES_FOR_A_BOUND = 60, 3_000
# A search ends once so many rounds, or nodes of its own tree, close less than this of its gap.
_PATIENT_ROUNDS, _PATIENT_NODES, _LEAST_GAIN = 4, 60, 0.05
# Work is in nodes times size, so that a small programme gets more nodes.
_PATIENT_WORK, _WORK_FOR_A_PROOF = 6_000, 10_000
_NODES_LIKE_A_PLAN, _NODES_LIKE_HIGHS = 25, 150
_FIRST_CAUTION_HOURS = 1e-4
_SHARE_FOR_A_BOUND = 0.85  # of the time left, so that its solution can still be made a plan


class AnswerAndBound(NamedTuple):
    answer: Sequence[StageAnswer] | None
    bound: float
    stop_reason: StopReason | None = None


class GeneralSearch:
    """``watch`` sees each gain in answer or bound. Raises ``SolverError``, ``FalseBoundError``."""

    def __init__(
        self,
        posed: GeneralProblem,
        gap: float | None,
        clock: Clock,
        watch: Callable[[AnswerAndBound], None],
        cutoff: float = math.inf,
    ) -> None:
        self.posed, self.clock, self.watch, self.lessons = posed, clock, watch, Lessons()
        self.whole, scenario = Scope.of(posed), posed.scenario
        self.answer: Sequence[StageAnswer] | None = None
        self._has_begun, size = False, self.whole.size(averaged=False)
        self.is_large, self.is_too_large = size > _LARGE, size > _TOO_LARGE
        self._work_left = _WORK_FOR_A_PROOF if gap is None else math.inf
        gap = (_LARGE_GAP if self.is_large else PROVEN_GAP) if gap is None else max(gap, 1e-6)
        self.best = Incumbent(gap, cutoff, off=posed.off)
        # At first one run stands for all of a train's, if they are many.
        self._is_averaging = self.is_large and size > self.whole.size(averaged=True)
        self._is_timed = bool(scenario.settings.period_hours) and (
            bool(scenario.tariff) or scenario.economics.storage_cost_per_kwh is not None
        )

    def run(self, starts: Sequence[Scope] = ()) -> AnswerAndBound:
        """``starts`` are designs that are worth a first try."""
        try:
            self._rounds(starts)
        except TimeoutError:
            return self._result("time_limit")
        best = self.best
        if best.bound == math.inf:
            return self._result("proof")
        if best.settled:
            return self._result("cutoff" if best.cutoff == best.ceiling else "gap")
        return self._result(
            "time_limit" if self.clock.share_used > _SHARE_FOR_A_BOUND else "exhausted"
        )

    def offer(self, answer: Sequence[StageAnswer]) -> float:
        cost = self.posed.cost_of(answer)
        if cost < self.best.cost - 1e-9 * abs(cost):
            _log.info("Plan of %.4f; bound %.4f", cost, self.best.bound)
            self.answer, self.best.cost = answer, cost
            self.best.test(self.best.bound, cost)
            self.watch(self._result())
        return cost

    def _rounds(self, starts: Sequence[Scope]) -> None:
        if self._is_averaging and self._is_timed:
            # Averaged runs have no hours, so they can only suggest sites whose grids suffice.
            starts = [] if self.best.settled else self._designs_on_average() or starts
            self._is_averaging = False
        for scope in starts:
            self._plan_on(scope)
        if self._is_averaging and not self.best.settled:
            self._branch()
            self._is_averaging = False
            if self.answer:
                self._plan_on(Scope.using(self.answer))
        gaps, by_tree = deque[float](maxlen=_PATIENT_ROUNDS), True
        while not (self.best.settled or self._has_stalled(gaps)):
            known = len(self.lessons), self.best.cost
            if not by_tree:
                self._leave_to_highs()
            elif not (by_tree := self._branch()) and not self.is_large:
                continue
            if known == (len(self.lessons), self.best.cost) or (self.is_large and not by_tree):
                return

    def _designs_on_average(self) -> list[Scope]:
        """With a first plan on it."""
        if not (found := self._whole_solution(model := self._model(self.whole, safe=False))):
            return []
        self._plan_on(scope := scope_of(model, found[1]))
        return [scope]

    def _has_stalled(self, gaps: deque[float]) -> bool:
        """Whether the last few steps closed little of the gap. It notes this one's."""
        gaps.append(gap := self.best.cost - self.best.bound)
        return len(gaps) == gaps.maxlen and (1 - _LEAST_GAIN) * gaps[0] < gap < math.inf

    def _branch(self) -> bool:
        """With a plan on what the root leans towards, and on each design. Whether it finished."""
        model = self._model(self.whole, safe=False)
        tree = ProgrammeTree(model, self.clock)
        self._prove(tree.cost, model)
        _log.info("The relaxation, with %d lessons: %.4f", len(self.lessons), tree.cost)
        if tree.cost < math.inf and not self._has_begun:
            self._has_begun = not self._is_averaging
            self._learn(model, root := tree.values.tolist())
            shares = (*_LEANINGS * self._is_timed, 1e-6, -1.0)
            scopes = {(own := scope_of(model, root, least)).key: own for least in shares}
            any(map(self._plan_on, scopes.values()))
        if not (self.is_large and self.answer) or self.best.settled:
            return self._explore(tree, model, lambda bound: self._prove(bound, model))
        return self._explore_apart(tree, model, Scope.using(self.answer).running)

    def _explore_apart(
        self, tree: ProgrammeTree, model: Model, running: Sequence[Sequence[Configuration]]
    ) -> bool:
        """The trains as the best plan has them are a far smaller programme. Others cost more."""
        inner, bounds = self.whole._replace(running=running), [tree.cost]
        if 2 * inner.size(averaged=False) > self.whole.size(averaged=False):
            return self._explore(tree, model, lambda bound: self._prove(bound, model))
        own, finished = self._model(inner, safe=False), False
        with contextlib.suppress(TimeoutError):
            finished = self._explore(ProgrammeTree(own, self.clock.part(0.5)), own, bounds.append)
        floor = max(bounds) if own.is_relaxation else tree.cost
        stages = zip(model.stages, running, strict=True)
        others = (x for stage, kept in stages for t, x in stage.running.items() if t not in kept)
        model.at_most(model.one, total(others))
        rest = ProgrammeTree(model, self.clock)
        return self._explore(rest, model, lambda b: self._prove(min(b, floor), model)) and finished

    def _explore(self, tree: ProgrammeTree, model: Model, note: Callable[[float], None]) -> bool:
        """Whether it finished before its bounds stalled."""
        patience = max(
            _PATIENT_NODES, _PATIENT_WORK // max(_SMALL, model.scope.size(averaged=False))
        )
        bounds, tried = deque[float](maxlen=patience), set[object]()
        for bound, values, is_whole in tree.branched(lambda: self.best.cutoff):
            note(bound)
            self._spend(model, 1)
            if values and is_whole:
                self._take(model, values)
            elif values and (scope := scope_of(model, values)).key not in tried:
                tried.add(scope.key)
                self._learn(model, values)
                self._plan_on(scope)
            bounds.append(bound)
            if len(bounds) == patience and bound - bounds[0] < _LEAST_GAIN * (
                self.best.cost - bound
            ):
                return False
        return True

    def _leave_to_highs(self) -> None:
        """Its cuts do more than the tree for a small programme, but take long on a large one."""
        model, clock = self._model(self.whole, safe=False), self.clock.part(_SHARE_FOR_A_BOUND)
        aims = self.best.cutoff, self._slack(0.4)
        found = model.programme.search(model.whole, *aims, clock, _NODES_FOR_A_BOUND)
        _log.info("With %d lessons: %s", len(self.lessons), found)
        self._prove(found.bound, model)
        self._spend(model, _NODES_LIKE_HIGHS)
        if found.solved:
            self._take(model, model.programme.values.tolist())

    def _take(self, model: Model, values: Values) -> None:
        """A whole solution of the relaxation: as it is, and then its design with more care."""
        self._learn(model, values)
        if not model.averaged and (answer := answer_of(model, values, self.clock)):
            self.offer(answer)
        self._plan_on(scope_of(model, values))

    def _spend(self, model: Model, nodes: int) -> None:
        """Once a proof has had its share of work, the default gap of a large programme will do."""
        self._work_left -= nodes * model.scope.size(averaged=model.averaged)
        if self._work_left < 0:
            self.best.gap = max(self.best.gap, _LARGE_GAP)

    def _prove(self, bound: float, model: Model) -> None:
        if model.is_relaxation and bound > self.best.bound:
            self.best.prove(bound)
            self.watch(self._result())

    def _plan_on(self, scope: Scope) -> bool:
        """Within the scope, again and again while that pays. Whether any was valid."""
        least, self.lessons.caution_hours = math.inf, 0.0
        is_slow = self.is_large and self._is_timed
        for tries in range(0 if self.best.settled else _TRIES_FOR_A_PLAN):
            model = self._model(scope, safe=True)
            known = len(self.lessons), {**self.lessons.times}
            if not (found := self._whole_solution(model)):
                break
            seems, values = found
            self._spend(model, _NODES_LIKE_A_PLAN)
            self._learn(model, values)
            answer = answer_of(model, values, self.clock)
            cost = self.offer(answer) if answer else math.inf
            _log.info("It seemed %.4f, and is %.4f", seems, cost)
            gains, least = cost < least - self._slack(0.1), min(least, cost)
            stalls = known == (len(self.lessons), self.lessons.times)
            if cost == math.inf and any(run.trip.has_deadlines for run in model.stages[-1].runs):
                # The true curve takes a little longer, which may have passed a limit.
                self.lessons.caution_hours, stalls = _FIRST_CAUTION_HOURS * 4**tries, False
            stalls |= least < math.inf and (is_slow or (tries > 1 and not gains))
            stalls |= seems > self.best.cost - self._slack(0.2)
            used = Scope.using(answer) if answer and cost < math.inf else scope
            # Rounding may have paid for a site that no train then used.
            was_wasteful = cost < seems - self._slack(0.1) and used.key != scope.key
            if self.best.settled or (stalls and not was_wasteful):
                break
            scope = used
        return least < math.inf

    def _whole_solution(self, model: Model) -> tuple[float, Values] | None:
        """By rounding, which is quick. HiGHS takes over if that leads nowhere."""
        is_close = self.best.cost - self.best.bound < _CLOSE * abs(self.best.bound + self.posed.off)
        clock, programme = self.clock.part(0.3 if is_close else 0.6), model.programme
        with contextlib.suppress(TimeoutError, SolverError):
            if found := ProgrammeTree(model, clock).dived(self._slack(0.02)):
                return found
        programme.narrow({})
        if clock.expired:
            return None
        own = programme.search(model.whole, math.inf, self._slack(0.1), clock, _NODES_FOR_A_PLAN)
        return (own.cost, programme.values.tolist()) if own.solved else None

    def _model(self, scope: Scope, *, safe: bool) -> Model:
        self.clock.check()
        size = scope.size(averaged=False)
        ways = {
            "averaged": self._is_averaging or size > _TOO_LARGE,
            "orders_crowds": size <= (_SMALL if safe else _LARGE),
        }
        model = Model(self.posed, scope, self.lessons, self._most_delay, safe=safe, **ways)
        return write(model, self.clock)

    def _most_delay(self, run: RunVariables) -> float:
        """That a run can have in a plan cheaper than the best."""
        most = run.trip.most_delay_in_all
        if not has_site_power(self.posed.scenario):
            most = min(most, run.most_useful_delay)
        if self.posed.stages == 1 and (hour := run.times * self.posed.price(AN_HOURS_DELAY, 0)) > 0:
            return min(most, (self.best.cost - self._least_cost) / hour)
        return most

    @property
    def _least_cost(self) -> float:
        """With free sites and no delay."""
        least: dict[int, float] = {}
        for train in self.posed.configurations if self.posed.scenario.in_money else ():
            own = self.posed.price(Operation((replace(train.at_best, taken_kwh=0.0),)), 0)
            least[train.row] = min(least.get(train.row, 0.0), own)
        return sum(least.values())

    def _slack(self, share: float) -> float:
        """This share of the gap that is allowed, as a cost."""
        known = (each for each in (self.best.cost, self.best.bound) if math.isfinite(each))
        return share * self.best.gap * abs(next(known, 0.0) + self.posed.off)

    def _learn(self, model: Model, values: Values) -> None:
        for teacher in model.teachers:
            teacher(values)

    def _result(self, reason: StopReason | None = None) -> AnswerAndBound:
        return AnswerAndBound(self.answer, self.best.bound, reason)
