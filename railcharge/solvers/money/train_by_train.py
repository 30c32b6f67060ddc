"""Sizing with a period: one train's batteries after another's, each choice with its timetable.

A solve stops as soon as it has proven that it cannot beat the best so far. With one train that
covers every choice, and so gives a bound too.
"""

import math
from collections.abc import Sequence

from railcharge.model.money.cash_flow import Operation
from railcharge.model.traction import has_traction
from railcharge.solvers.money.candidates import Candidate, in_order
from railcharge.solvers.money.passes import Found, Watch
from railcharge.solvers.money.question import Answer, Question
from railcharge.solvers.money.staging import phase_on
from railcharge.solvers.options import Clock, Options
from railcharge.solvers.session import Session
from railcharge.solvers.trains import with_trains

_SOLVE_SHARE = 0.2  # of the time left
_MISSES = 2  # in a row, after which one of several trains goes no further that way


def suits(question: Question) -> bool:
    unlimited = [budget.so_far for budget in question.budgets] == [math.inf]
    has_period = bool(question.scenario.settings.period_hours)
    return unlimited and has_period and not has_traction(question.scenario)


def train_by_train(
    question: Question, gap: float | None, clock: Clock, watch: Watch, known: Answer | None
) -> Found:
    """Every train converts. The question's first candidates are the trains as they are."""
    trains = len(question.scenario.trains)
    best, chosen = known, tuple(question.candidates[:trains])
    bounds: dict[tuple[Candidate, ...], float] = {}

    def is_better(candidates: tuple[Candidate, ...]) -> bool:
        nonlocal best, chosen
        if candidates in bounds or clock.expired:
            return False
        answer, bounds[candidates] = _solved(question, candidates, best, gap, clock)
        if not (answer and answer.beats(best, "npv")):
            return False
        best, chosen = answer, candidates
        watch(Found(best, math.inf))
        return True

    improving = True
    while improving and not clock.expired:
        before = chosen
        for row in range(trains):
            sizes = sorted((c for c in question.candidates if c.row == row), key=_carried_kwh)
            at = sizes.index(chosen[row])
            for further in sizes[at + 1 :], sizes[:at][::-1]:
                misses = 0
                for other in further:
                    gained = is_better(in_order([*chosen[:row], other, *chosen[row + 1 :]]))
                    if (misses := 0 if gained else misses + 1) == _MISSES and trains > 1:
                        break
        improving = chosen != before
    if trains == 1:
        is_better(tuple(question.candidates[:1]))
    covered = trains == 1 and len(bounds) == len(question.candidates)
    bound = max(bounds.values()) if covered else math.inf
    return Found(best, bound, "time_limit" if clock.expired else "exhausted").judged(
        question, "npv"
    )


def _solved(
    question: Question,
    candidates: Sequence[Candidate],
    best: Answer | None,
    gap: float | None,
    clock: Clock,
) -> tuple[Answer | None, float]:
    """With a bound on the NPV of these."""
    to_beat = best.value("npv") if best else -math.inf
    every = Operation(tuple(each.at_best for each in candidates))
    at_best = question.relaxed.worth(every, 0, "npv")
    if at_best <= to_beat:
        return None, at_best
    scenario = with_trains(question.scenario, [each.given for each in candidates])
    limit = Options(time_limit=clock.part(_SOLVE_SHARE).limit_seconds, gap=gap)
    plan = Session(scenario, limit).solve(cutoff=question.on_diesel - to_beat)
    if plan.status == "infeasible":
        return None, -math.inf
    phase = phase_on(question, tuple(candidates), plan) if plan.found else None
    unbounded = to_beat if plan.stop_reason == "cutoff" else at_best
    bound = unbounded if plan.bound is None else question.on_diesel - plan.bound
    return phase and question.answer([phase]), bound


def _carried_kwh(candidate: Candidate) -> float:
    return candidate.at_best.kwh_per_set
