"""The whole model on CBC, with the charge curve approximated piece by piece."""

from functools import partial

from railcharge.model.progress import Progress, Report
from railcharge.model.trips import Problem
from railcharge.solvers.options import Clock, Options, Outcome
from railcharge.solvers.paper.formulation import build_model
from railcharge.solvers.paper.search import (
    NO_SOLUTION,
    TOO_LARGE,
    Findings,
    grid_of,
    refuse_downhill_legs,
    run_cbc,
    run_relaxed,
    search_with_tie_break,
)
from railcharge.solvers.paper.solution import Goal, Solution
from railcharge.solvers.paper.start import polished, rounded_solutions, simple_solutions
from railcharge.solvers.paper.time_shares import OutOfTimeError, building_clock


def solve(problem: Problem, options: Options, clock: Clock, report: Report) -> Outcome:
    refuse_downhill_legs(problem, "pla")
    report(Progress("Finding a simple start", clock.share_used))
    starts = simple_solutions(problem, grid_of(options), clock)
    return search_with_tie_break(problem, starts, partial(_search, problem, options, report), clock)


def _search(
    problem: Problem,
    options: Options,
    report: Report,
    goal: Goal,
    starts: list[Solution],
    clock: Clock,
) -> Findings:
    findings = Findings(list(starts))
    report(Progress("Building the model"))
    try:
        formulation = build_model(problem, goal, grid_of(options), building_clock(clock))
    except OutOfTimeError:
        findings.messages.append(TOO_LARGE)
        return findings
    # CBC forgets its bound if it is stopped early on, so the relaxation is solved apart.
    report(Progress("Solving the linear relaxation"))
    findings.bound = run_relaxed(formulation, clock)
    if findings.bound is not None:
        shares = formulation.station_shares()
        findings.solutions += rounded_solutions(problem, shares, grid_of(options), clock)
    if clock.expired:
        return findings
    report(Progress(f"CBC is searching {formulation.model.num_int:,} binary choices"))
    verdict = run_cbc(formulation, findings.best(goal), options.target_gap, clock)
    findings.raise_bound(verdict.bound)
    if verdict.solved:
        calls = [journey.solved_calls() for journey in formulation.journeys]
        findings.solutions.insert(0, polished(problem, calls, grid_of(options), clock))
    elif verdict.infeasible and not findings.solutions:
        findings.messages.append(NO_SOLUTION)
    return findings
