"""What the three algorithms share: their input, their tie-breaks, and how they answer."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import NamedTuple

from mip import OptimizationStatus, Var

from railcharge.model.faults import Fault, InputError
from railcharge.model.judge import judge
from railcharge.model.plan import BendersRound, FixRound, ModelResult, StopReason
from railcharge.model.progress import Progress, Report, report_nothing
from railcharge.model.trips import Problem
from railcharge.solvers.options import Clock, Options, Outcome, SolverError
from railcharge.solvers.paper.cbc import optimize, proven_bound
from railcharge.solvers.paper.formulation import PaperModel
from railcharge.solvers.paper.rectangle import CurveGrid
from railcharge.solvers.paper.solution import Goal, PaperSolution
from railcharge.solvers.paper.true_curve import decisions_from

NO_SOLUTION = (
    "The approximated model has no solution, although the rules allow one. "
    "Give it more hour segments, or use the automatic algorithm."
)
_TOO_LARGE = (
    "The model is too large to build in this time, so the plan is only a simple start. "
    "Allow more time, or use the automatic algorithm."
)
_OUT_OF_TIME = "No plan was found in this time. Allow more, or use the automatic algorithm."
_RUNS_SHORT = (
    "On the true charge curve a train runs short with the model's best stations. "
    "The automatic algorithm does not approximate the curve."
)
_MOST_LEGS_NAMED = 20


@dataclass
class Findings:
    """Solutions of the model, and its proven bound."""

    solutions: list[PaperSolution]
    bound: float | None = None
    trace: list[FixRound | BendersRound] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    stop_reason: StopReason = "time_limit"

    def raise_bound(self, bound: float | None) -> None:
        if bound is not None:
            self.bound = max(bound, self.bound or 0.0)

    def best(self, goal: Goal) -> PaperSolution | None:
        return min(self.solutions, key=goal.value, default=None)


@dataclass(frozen=True)
class PaperSearch:
    """One search for a goal. It adds to ``findings``, which stand whenever time runs out."""

    problem: Problem
    options: Options
    goal: Goal
    findings: Findings
    clock: Clock
    report: Report

    def announce(self, text: str) -> None:
        """Report the best solution so far, if anyone is watching."""
        best = self.findings.best(self.goal)
        if self.report is not report_nothing:
            so_far = best and conclude(self.problem, Findings([best]), self.clock)
            self.report(Progress(text, self.clock.share_used, so_far))


class CbcEnding(NamedTuple):
    """How a run of CBC ended: ``closed`` if at its gap. The bound is in the objective's units."""

    solved: bool
    closed: bool
    infeasible: bool
    bound: float | None


def grid_of(options: Options) -> CurveGrid:
    return CurveGrid(options.soc_cells, options.hour_segments)


def refuse_downhill_legs(problem: Problem, algorithm: str) -> None:
    faults = (
        Fault(
            f"“{trip.train.name}” gains energy from “{problem.name(start.station)}” to "
            f"“{problem.name(end.station)}”. The paper's model has no downhill leg with negative "
            f"energy, so {algorithm} cannot plan it; use auto"
        )
        for trip in problem.trips
        for start, end in pairwise(trip.stops)
        if any(energy < 0 for energy in end.leg.stretches)
    )
    if named := list(islice(faults, _MOST_LEGS_NAMED)):
        raise InputError(named)


def search_with_tie_break(
    method: Callable[[PaperSearch], None],
    starts: list[PaperSolution],
    problem: Problem,
    options: Options,
    clock: Clock,
    report: Report,
) -> Outcome:
    """Search once. Where a weight is 0, search again for the least of what it ignores."""

    def search(goal: Goal, known: list[PaperSolution], own_clock: Clock) -> Findings:
        findings = Findings(list(known))
        try:
            method(PaperSearch(problem, options, goal, findings, own_clock, report))
        except TimeoutError:
            findings.messages += [] if findings.trace else [_TOO_LARGE]
        except SolverError as error:
            findings.messages.append(str(error))
            findings.stop_reason = "solver_failure"
        return findings

    goal = Goal(problem.cost_weight, problem.delay_weight)
    has_ties = not (goal.cost_weight and goal.delay_weight)
    findings = search(goal, starts, clock.part(0.5) if has_ties else clock)
    if has_ties and (best := findings.best(goal)):
        if goal.cost_weight:
            goal = Goal(0.0, 1.0, max_setup_cost=best.setup_cost)
        else:
            goal = Goal(1.0, 0.0, max_delay_hours=best.delay_hours)
        findings.solutions = search(goal, findings.solutions, clock).solutions
    findings.solutions.sort(key=goal.value)
    return conclude(problem, findings, clock)


def conclude(problem: Problem, findings: Findings, clock: Clock) -> Outcome:
    """The first of the solutions that can be made to hold on the true curve."""
    goal, messages = Goal(problem.cost_weight, problem.delay_weight), findings.messages
    for solution in findings.solutions:
        if decisions := decisions_from(problem, solution, clock):
            value = goal.value(solution)
            model = ModelResult(value, judge(value, findings.bound).bound)
            return Outcome(decisions, None, model, findings.trace, messages, findings.stop_reason)
        messages = [*findings.messages, _RUNS_SHORT]
    messages = [message for message in messages if message != _TOO_LARGE] or [_OUT_OF_TIME]
    model = ModelResult(None, findings.bound)
    reason = "exhausted" if findings.stop_reason == "gap" else findings.stop_reason
    return Outcome(None, None, model, findings.trace, messages, reason)


def run_relaxed(formulation: PaperModel, clock: Clock) -> float | None:
    """The optimum with fractions allowed, if it is found in time."""
    model = formulation.model
    if optimize(model, clock.left_seconds, relax=True) != OptimizationStatus.OPTIMAL:
        return None
    return max(0.0, float(model.objective_value) * formulation.objective_unit)


def run_cbc(
    formulation: PaperModel, start: PaperSolution | None, gap: float, clock: Clock
) -> CbcEnding:
    model = formulation.model
    model.max_mip_gap = gap
    # With a start, CBC's preprocessing can corrupt its memory, and it often loses the start.
    model.preprocess = 0
    if start and (ones := _variables_at_one(formulation, start)):
        model.start = [(variable, 1.0) for variable in ones]
    status = optimize(model, clock.left_seconds)
    if status in (OptimizationStatus.ERROR, OptimizationStatus.UNBOUNDED) and not clock.expired:
        raise SolverError(f"CBC ended with the status {status.name}.")
    bound = proven_bound(model)
    return CbcEnding(
        solved=status in (OptimizationStatus.OPTIMAL, OptimizationStatus.FEASIBLE),
        closed=status == OptimizationStatus.OPTIMAL,
        # CBC may also say this when it is stopped early on.
        infeasible=status == OptimizationStatus.INFEASIBLE and not clock.expired,
        bound=None if bound is None else max(0.0, bound * formulation.objective_unit),
    )


def _variables_at_one(formulation: PaperModel, solution: PaperSolution) -> list[Var]:
    ones = [formulation.built[row] for row in solution.stations]
    for journey, calls in zip(formulation.journeys, solution.calls, strict=True):
        ones += journey.variables_at_one(calls)
    return ones
