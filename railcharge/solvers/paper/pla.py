"""The whole model on CBC, with the charge curve approximated piece by piece."""

from railcharge.model.progress import Progress, Report
from railcharge.model.trips import Problem
from railcharge.solvers.options import Clock, Options, Outcome
from railcharge.solvers.paper.formulation import build_model, building_clock
from railcharge.solvers.paper.search import (
    NO_SOLUTION,
    PaperSearch,
    grid_of,
    refuse_downhill_legs,
    run_cbc,
    run_relaxed,
    search_with_tie_break,
)
from railcharge.solvers.paper.start import polished, rounded_solutions, simple_solutions


def solve(problem: Problem, options: Options, clock: Clock, report: Report) -> Outcome:
    refuse_downhill_legs(problem, "pla")
    report(Progress("Finding a simple start", clock.share_used))
    starts = simple_solutions(problem, grid_of(options), clock)
    return search_with_tie_break(_solve_whole_model, starts, problem, options, clock, report)


def _solve_whole_model(search: PaperSearch) -> None:
    problem, findings, clock, report = search.problem, search.findings, search.clock, search.report
    grid, gap = grid_of(search.options), search.options.target_gap
    search.announce("Building the model")
    formulation = build_model(problem, search.goal, grid, building_clock(clock))
    # CBC forgets its bound if it is stopped early on, so the relaxation is solved apart.
    report(Progress("Solving the linear relaxation"))
    stopwatch = Clock()
    findings.bound = run_relaxed(formulation, clock)
    if findings.bound is not None:
        shares = formulation.station_shares()
        findings.solutions += rounded_solutions(problem, shares, grid, clock)
    # CBC notices its limit late, by about as long as the relaxation took.
    if (seconds := clock.left_seconds - stopwatch.elapsed_seconds) <= 0:
        return
    search.announce(f"CBC is searching {formulation.model.num_int:,} binary choices")
    verdict = run_cbc(formulation, findings.best(search.goal), gap, Clock(seconds))
    findings.raise_bound(verdict.bound)
    if verdict.closed or verdict.infeasible:
        findings.stop_reason = "gap" if verdict.closed else "exhausted"
    if verdict.solved:
        calls = [journey.solved_calls() for journey in formulation.journeys]
        findings.solutions.insert(0, polished(problem, calls, grid, clock))
    elif verdict.infeasible and not findings.solutions:
        findings.messages.append(NO_SOLUTION)
