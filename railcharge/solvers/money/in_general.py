"""A question put to the general model, which chooses trains, stages and supply at once."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from railcharge.model.money.cash_flow import Operation
from railcharge.model.replay import replay
from railcharge.model.trips import build_problem
from railcharge.solvers.auto.blocks import rows_of
from railcharge.solvers.general.problem import (
    Configuration,
    GeneralProblem,
    Price,
    PricedLimit,
    Scope,
    StageAnswer,
)
from railcharge.solvers.general.search import AnswerAndBound, GeneralSearch
from railcharge.solvers.money.passes import Found, Watch
from railcharge.solvers.money.question import NOTHING_YET, Aim, Answer, Question, next_phase
from railcharge.solvers.options import Clock, FalseBoundError, SolverError
from railcharge.solvers.trains import with_trains

_log = logging.getLogger(__name__)
_AS_MUCH = 1 - 1e-5  # of the CO2 saved, in a tie


def general_answer(
    question: Question, aim: Aim, gap: float | None, clock: Clock, watch: Watch | None, known: Found
) -> Found:
    """No worse than what is ``known``, in answer and bound. A tie in CO2 goes to the NPV."""
    asking = _GeneralSearches(question, aim, gap, watch, known)
    asking.search(aim, [], clock.part(0.6 if aim == "co2" else 1))
    if aim == "co2" and (answer := asking.found.answer):
        floor = PricedLimit(_price(question, aim), -_AS_MUCH * answer.value(aim))
        asking.search("npv", [floor], clock)
    return asking.found.judged(question, aim)


class _GeneralSearches:
    def __init__(
        self, question: Question, aim: Aim, gap: float | None, watch: Watch | None, known: Found
    ) -> None:
        self.question, self.aim, self.gap, self.watch, self.found = question, aim, gap, watch, known
        self.candidates = {Configuration(c.row, c.given): c for c in question.candidates}

    def search(self, goal: Aim, limits: list[PricedLimit], clock: Clock) -> None:
        """Only a search for the aim itself proves anything."""
        question, proves, known = self.question, goal == self.aim, self.found.answer

        def cost_of(stages: Sequence[StageAnswer]) -> float:
            if not (answer := self._answer(stages)):
                return math.inf
            if answer.beats(self.found.answer, self.aim):
                self.found = self.found._replace(answer=answer)
            return -answer.value(goal)

        def watch(result: AnswerAndBound) -> None:
            if proves:
                bound = min(self.found.bound, -result.bound)
                self.found = self.found._replace(bound=bound, stop_reason=result.stop_reason)
            if self.watch:
                self.watch(self.found)

        posed = GeneralProblem(
            question.scenario,
            [*self.candidates],
            question.must,
            _price(question, goal),
            cost_of,
            len(question.budgets),
            [*self._budgets(), *limits],
            question.on_diesel if goal == "npv" else 0.0,
        )
        search = GeneralSearch(posed, self.gap, clock, watch)
        try:
            search.best.cost = -known.value(goal) if known else math.inf
            search.best.prove(-self.found.bound if proves else -math.inf)
            watch(search.run(self._scopes(known)))
        except SolverError:
            _log.exception("The search failed")
            self.found = self.found._replace(stop_reason="solver_failure")
        except FalseBoundError:
            self.found = Found(self.found.answer, math.inf, "false_bound")

    def _budgets(self) -> list[PricedLimit]:
        def spent_by(last: int) -> Price:
            worth = self.question.worth
            return lambda unit, at: -worth(unit, at, "saving", until=last) if at <= last else 0.0

        budgets = enumerate(self.question.budgets)
        return [
            PricedLimit(spent_by(at), own.so_far) for at, own in budgets if own.so_far < math.inf
        ]

    def _scopes(self, known: Answer | None) -> list[Scope]:
        if not (known and (built := known.phases[-1].as_choice().built)):
            return []
        trains = {id(train.given): train for train in self.candidates}
        running = [[trains.get(id(c.given)) for c in phase.candidates] for phase in known.phases]
        own = [list(filter(None, stage)) for stage in running]
        return [Scope(own, rows_of(built, "stations"), rows_of(built, "wires"))]

    def _answer(self, stages: Sequence[StageAnswer]) -> Answer | None:
        question, phases = self.question, [NOTHING_YET]
        for trains, decisions in stages:
            if not trains:
                phases.append(NOTHING_YET)
                continue
            scenario = with_trains(question.scenario, [train.given for train in trains])
            plan, breaches = replay(build_problem(scenario), decisions)
            if breaches:
                return None
            candidates = tuple(self.candidates[train] for train in trains)
            plan = replace(plan, algorithm="auto")
            phases.append(next_phase(phases[-1], candidates, scenario, plan))
        answer = question.answer(phases[1:])
        return answer if question.keeps_to_the_budgets(answer) else None


def _price(question: Question, aim: Aim) -> Price:
    @cache
    def price(unit: Operation, stage: int) -> float:
        return -question.worth(unit, stage, aim)

    return price
