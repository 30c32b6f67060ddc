"""From what a solver decided to a plan: replayed, and claiming no more than was proven."""

from dataclasses import replace

from railcharge.model.decisions import Decisions
from railcharge.model.plan import NOTHING_PROVEN, STOP_REASONS, Plan, Shortfall
from railcharge.model.progress import Progress, Report, report_nothing
from railcharge.model.replay import replay
from railcharge.model.trips import Problem
from railcharge.model.unit_warnings import unit_warnings
from railcharge.solvers.feasibility import explain
from railcharge.solvers.general.rules import needs_general_model
from railcharge.solvers.options import Clock, Outcome
from railcharge.solvers.postprocess import postprocess

_FAILURES = {
    "solver_failure": "The solver failed, so the search ended early.",
    "false_bound": NOTHING_PROVEN,
}
# Roughly what a plan takes to tidy and replay, and how much of that a search will stand for.
_SECONDS_A_STOP = 1.5e-5
_UNNOTICED_SECONDS, _SHARE_OF_SEARCH = 0.5, 0.2


def plan_from(problem: Problem, algorithm: str, outcome: Outcome) -> Plan:
    plan = _replayed(problem, algorithm, outcome)
    if plan.stop_reason in _FAILURES:
        plan = replace(plan, messages=[_FAILURES[plan.stop_reason], *plan.messages])
    if plan.found:
        plan = plan.judged(outcome.bound)
    return replace(
        plan,
        algorithm=algorithm,
        model=outcome.model,
        trace=outcome.trace,
        statistics=outcome.statistics,
        raised_limits=outcome.raised_limits,
    )


def infeasible_plan(problem: Problem, algorithm: str, shortfalls: list[Shortfall]) -> Plan:
    messages = [explain(shortfall) for shortfall in shortfalls]
    if (share := problem.scenario.capacity_share) < 1:
        messages.append(f"That is on {100 * share:.4g}% of each battery, its end_of_life_capacity.")
    return replace(
        _no_plan(problem, messages),
        algorithm=algorithm,
        status="infeasible",
        shortfalls=shortfalls,
        stop_reason="proof",
    )


def reporting_plans(problem: Problem, algorithm: str, clock: Clock, report: Report) -> Report:
    """For a solver to report to. Its latest outcome so far goes on as a replayed plan.

    A huge plan takes seconds to replay, so it waits until the search has had several times that.
    """
    if report is report_nothing:
        return report
    decisions: Decisions | None = None
    replayed: Plan | None = None
    bound: float | None = None
    replay_seconds = _SECONDS_A_STOP * sum(len(trip.stops) for trip in problem.runs)
    due = pause = replay_seconds / _SHARE_OF_SEARCH if replay_seconds > _UNNOTICED_SECONDS else 0.0

    def pass_on(progress: Progress) -> None:
        nonlocal decisions, replayed, bound, due
        if isinstance(outcome := progress.so_far, Outcome):
            bound = outcome.bound
            # Once time is up, the search's answer is about to be replayed anyway.
            is_due = not pause or (clock.elapsed_seconds >= due and clock.share_used < 1)
            if outcome.decisions is not decisions and is_due:
                decisions, plan = outcome.decisions, _replayed(problem, algorithm, outcome)
                replayed = replace(plan, model=outcome.model) if plan.found else replayed
                due = clock.elapsed_seconds + pause
        so_far = replayed and replace(
            replayed.judged(bound),
            algorithm=algorithm,
            seconds=clock.elapsed_seconds,
            stop_reason=None,
        )
        report(replace(progress, so_far=so_far))

    return pass_on


def _replayed(problem: Problem, algorithm: str, outcome: Outcome) -> Plan:
    reason = outcome.stop_reason
    if outcome.decisions is None and reason == "proof":
        return replace(_no_plan(problem, outcome.messages), status="infeasible", stop_reason=reason)
    if outcome.decisions is None:
        stopped = f"No plan was found before the search stopped: {STOP_REASONS[reason]}."
        messages = outcome.messages or [f"{stopped} One may still exist."]
        return replace(_no_plan(problem, messages), stop_reason=reason)
    decisions = outcome.decisions
    # In a timetable, one service less changes the times of others; its search leaves none idle.
    # Nor does the general model, whose engines and crews tidying knows nothing of.
    if problem.period_hours is None and not needs_general_model(problem.scenario):
        # The Fix Algorithm pays for what it picked, used or not.
        decisions = postprocess(problem, decisions, keep_unused=algorithm == "fa")
    plan, breaches = replay(problem, decisions)
    if breaches:
        discarded = [f"The plan found was discarded. {each}" for each in breaches]
        return replace(_no_plan(problem, discarded), stop_reason="solver_failure")
    return replace(plan, messages=outcome.messages, stop_reason=reason)


def _no_plan(problem: Problem, messages: list[str]) -> Plan:
    return Plan(
        status="no_plan",
        objective_kind=problem.scenario.objective,
        cost_weight=problem.cost_weight,
        delay_weight=problem.delay_weight,
        # A wrong unit is the likeliest reason for having no plan.
        messages=[
            *messages,
            *(f"A doubt about {each}" for each in unit_warnings(problem.scenario)),
        ],
    )
