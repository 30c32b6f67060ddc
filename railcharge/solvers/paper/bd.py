"""Benders decomposition: a master proposes choices, and each train's subproblem answers."""

import math

from railcharge.model.judge import relative_gap
from railcharge.model.plan import BendersRound
from railcharge.model.progress import Progress, Report
from railcharge.model.trips import Problem
from railcharge.solvers.options import Clock, Options, Outcome
from railcharge.solvers.paper.formulation import building_clock
from railcharge.solvers.paper.master import BendersMaster
from railcharge.solvers.paper.search import (
    NO_SOLUTION,
    PaperSearch,
    grid_of,
    refuse_downhill_legs,
    run_cbc,
    run_relaxed,
    search_with_tie_break,
)
from railcharge.solvers.paper.solution import SOLVER_TOLERANCE, PaperSolution
from railcharge.solvers.paper.start import quicker, rounded_solutions, simple_calls, solution_on
from railcharge.solvers.paper.subproblem import BendersCut, Subproblem

_MASTER_GAP = 0.005
# Shares of the time left: for all the rounds on the relaxed master, and for one whole master.
_RELAXED_SHARE = 0.25
_MASTER_SHARE = 0.4
# The relaxed rounds end when this many together lift the bound by less than this share of it.
_PATIENCE_ROUNDS = 10
_STALLED = 0.0005


def solve(problem: Problem, options: Options, clock: Clock, report: Report) -> Outcome:
    refuse_downhill_legs(problem, "bd")
    report(Progress("Starting with every station built", clock.share_used))
    start = solution_on(problem, problem.costs.keys(), grid_of(options), clock)
    starts = [start] if start else []
    return search_with_tie_break(_decompose, starts, problem, options, clock, report)


def _decompose(search: PaperSearch) -> None:
    search.announce("Building the master and the subproblems")
    benders = Benders(search)
    benders.run()
    if benders.closed or not search.clock.expired:
        search.findings.stop_reason = "gap" if benders.closed else "exhausted"


class Benders:
    """The outer loop. The upper bound is the best solution among the search's findings."""

    def __init__(self, search: PaperSearch) -> None:
        problem, options, goal = search.problem, search.options, search.goal
        self.problem, self.goal, self.findings = problem, goal, search.findings
        self.grid, self.gap = grid_of(options), options.target_gap
        self.clock, self.search = search.clock, search
        building = building_clock(self.clock)
        self.master = BendersMaster(
            problem, goal, self.grid, building, extra_cuts=options.extra_cuts
        )
        self.subproblems = [
            Subproblem(problem, trip, self.grid, building) for trip in problem.trips
        ]

    def run(self) -> None:
        hints = self.run_relaxed_rounds(self.clock.part(_RELAXED_SHARE))
        share = _MASTER_SHARE
        if self.closed:
            return
        for hint in hints:
            self.keep(hint)
        while not self.clock.expired:
            master_clock = self.clock.part(share)
            best = self.findings.best(self.goal)
            verdict = run_cbc(self.master, best, min(_MASTER_GAP, self.gap / 2), master_clock)
            if verdict.infeasible:
                self.findings.messages += [] if best else [NO_SOLUTION]
                return
            if not (verdict.solved and self.end_round(verdict.bound, whole=True)):
                if not master_clock.expired:
                    return
                # With no new cut, the same master would only stop at the same place again.
                share = 1.0
            if self.closed:
                return

    def run_relaxed_rounds(self, clock: Clock) -> list[PaperSolution]:
        """Cuts at fractional proposals are as valid, and a linear master is far quicker.

        Returns starts for the whole master, rounded from the last proposal.
        """
        bounds: list[float] = []
        shares = None
        while not self.closed and not clock.expired:
            if (bound := run_relaxed(self.master, self.clock)) is None:
                break
            shares = self.master.station_shares()
            bounds.append(bound)
            earlier = bounds[-_PATIENCE_ROUNDS] if len(bounds) >= _PATIENCE_ROUNDS else -math.inf
            if not self.end_round(bound, whole=False) or bound - earlier <= _STALLED * bound:
                break
        return (
            [] if shares is None else rounded_solutions(self.problem, shares, self.grid, self.clock)
        )

    def end_round(self, bound: float | None, *, whole: bool) -> int:
        """Put the master's proposal to the subproblems, and count the cuts that they add."""
        master, findings = self.master, self.findings
        findings.raise_bound(bound)
        estimates = [delay.x for delay in master.delays]
        pairs = zip(self.subproblems, master.proposals(whole=whole), strict=True)
        cuts = [subproblem.solve(proposal, self.clock) for subproblem, proposal in pairs]
        if whole:
            self.keep(self.proposed_solution(cuts))
        added = []
        for train, (cut, estimate) in enumerate(zip(cuts, estimates, strict=True)):
            if cut.value > (estimate if cut.feasible else 0.0) + SOLVER_TOLERANCE:
                master.add_cut(train, cut)
                added.append(cut.feasible)
        upper = self.upper_bound
        seconds = self.clock.elapsed_seconds
        findings.trace.append(
            BendersRound(findings.bound, upper, added.count(True), added.count(False), seconds)
        )
        gap = relative_gap(upper, findings.bound)
        state = "no solution yet" if gap is None else f"the bounds are {gap:.1%} apart"
        text = f"Round {len(findings.trace)}: {state}"
        if whole:
            self.search.announce(text)
        else:
            self.search.report(Progress(text, self.clock.share_used))
        return len(added)

    def proposed_solution(self, cuts: list[BendersCut]) -> PaperSolution | None:
        """Each subproblem's answer; or simple calls at the master's stations, where quicker."""
        stations = {row for row, share in self.master.station_shares().items() if share > 0.5}
        found = []
        for subproblem, cut in zip(self.subproblems, cuts, strict=True):
            journey = subproblem.journey
            calls = simple_calls(journey.trip, stations, self.grid, self.clock)
            if cut.feasible:
                calls = quicker(journey.trip, journey.solved_calls(), calls)
            if calls is None:
                return None
            found.append(calls)
        return PaperSolution.of(self.problem, found)

    def keep(self, solution: PaperSolution | None) -> None:
        upper = self.upper_bound
        if solution and (upper is None or self.goal.value(solution) < upper):
            self.findings.solutions.append(solution)

    @property
    def upper_bound(self) -> float | None:
        best = self.findings.best(self.goal)
        return None if best is None else self.goal.value(best)

    @property
    def closed(self) -> bool:
        gap = relative_gap(self.upper_bound, self.findings.bound)
        return gap is not None and gap <= self.gap + SOLVER_TOLERANCE
