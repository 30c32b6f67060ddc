"""Many solves of one scenario, each starting from what the earlier ones learnt."""

import gc
import logging
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from railcharge.model.faults import InputError
from railcharge.model.plan import STOP_REASONS, Plan
from railcharge.model.progress import Report, report_nothing
from railcharge.model.restarts import restart_warnings
from railcharge.model.scenario import Scenario
from railcharge.model.sharing import Pool
from railcharge.model.traction import as_planned, traction_notes
from railcharge.model.trips import Problem, build_problem
from railcharge.model.validate import with_weights
from railcharge.model.wires import all_wires
from railcharge.solvers.algorithms import run_algorithm
from railcharge.solvers.auto.context import KeptDesign, WarmStart
from railcharge.solvers.feasibility import find_shortfalls
from railcharge.solvers.limits import too_late, with_reasons
from railcharge.solvers.options import Clock, Options, Outcome
from railcharge.solvers.paper.scope import refuse_beyond_the_paper
from railcharge.solvers.parameters import Parameters
from railcharge.solvers.plans import infeasible_plan, plan_from, reporting_plans
from railcharge.solvers.request import Request
from railcharge.solvers.scheduling import late_trains

_log = logging.getLogger(__name__)
_HUGE_STOPS = 40_000


class Session:
    """``options`` hold for each solve, its time limit too.

    ``auto`` keeps its plans, columns and duals. The paper's algorithms start afresh each time.
    """

    def __init__(
        self,
        scenario: Scenario,
        options: Options | None = None,
        parameters: Parameters | None = None,
    ) -> None:
        self.scenario, self.options = scenario, options or Options()
        self._parameters, self._warm_start = parameters or Parameters(), WarmStart()

    def solve(
        self,
        *,
        cost_weight: float | None = None,
        delay_weight: float | None = None,
        fixed: Mapping[str, bool] | None = None,
        fixed_wires: Mapping[str, bool] | None = None,
        cutoff: float | None = None,
        time_limit: float | None = None,
        gap: float | None = None,
        report: Report = report_nothing,
    ) -> Plan:
        """The best plan under the scenario's objective, or under the weights if one is given.

        ``fixed`` names sites to build (true) or to leave unbuilt, whatever their own status,
        and ``fixed_wires`` does the same for wires.
        ``auto`` stops once it has proven that no plan costs less than ``cutoff``.
        """
        options = replace(
            self.options,
            time_limit=self.options.time_limit if time_limit is None else time_limit,
            gap=self.options.gap if gap is None else gap,
        )
        scenario = with_weights(self.scenario, cost_weight, delay_weight)
        scenario = _with_wires(_with_sites(scenario, fixed or {}), fixed_wires or {})
        cutoff = math.inf if cutoff is None else cutoff
        clock = Clock(options.time_limit)
        request = Request(options, clock, report, self._parameters, self._warm_start, cutoff)
        return solve_problem(build_problem(scenario), request)

    @property
    def learnt(self) -> WarmStart:
        return self._warm_start

    def branch(self, *learnt: WarmStart) -> "Session":
        """A session that knows this much, or else what this one does, and keeps to itself."""
        other = Session(self.scenario, self.options, self._parameters)
        other._warm_start = WarmStart.merged(learnt or [self._warm_start])
        return other

    def start_from(self, plan: Plan) -> None:
        """With a period, let later solves begin at this plan's sites and equipment."""
        rows = {station.name: row for row, station in enumerate(self.scenario.stations)}
        share = self.scenario.capacity_share
        sizes = {None, *(share * train.battery_kwh for train in self.scenario.trains)}
        counts = {
            Pool(rows[each.station], kwh): each.spares if kwh else each.chargers
            for each in plan.equipment
            for kwh in sizes
        }
        wires = (
            row for row, wire in enumerate(all_wires(self.scenario)) if wire.name in plan.wires
        )
        self._warm_start.designs.append(KeptDesign(counts, frozenset(wires)))


def solve_problem(problem: Problem, request: Request) -> Plan:
    """Check that every train can get through, run the solver, and replay what it decided."""
    algorithm = request.options.algorithm
    if algorithm != "auto":
        refuse_beyond_the_paper(problem.scenario, algorithm)
    _log.info("%s: %d trains, %d sites", algorithm, len(problem.trips), len(problem.costs))
    with _no_garbage_collection(problem):
        plan = _checked_and_solved(problem, request)
    assert plan.stop_reason is not None
    failed = plan.stop_reason in ("solver_failure", "false_bound")
    _log.log(
        logging.ERROR if failed else logging.INFO,
        "Stopped because %s: %s, objective %s, bound %s, %s",
        STOP_REASONS[plan.stop_reason],
        plan.status,
        plan.objective,
        plan.bound,
        " ".join(plan.messages) if failed else plan.statistics or "no statistics",
    )
    notes = traction_notes(problem.scenario, plan)
    messages = [*plan.messages, *notes, *restart_warnings(as_planned(problem.scenario, plan), plan)]
    return replace(plan, messages=messages, seconds=request.clock.elapsed_seconds)


def _checked_and_solved(problem: Problem, request: Request) -> Plan:
    """The check must leave time to look for a plan, and a plan makes the rest of it needless."""
    algorithm, clock = request.options.algorithm, request.clock
    hurried = algorithm == "auto" and _is_huge(problem)
    shortfalls = find_shortfalls(problem, clock.part(0.05 if hurried else 0.5), hurried=hurried)
    if not shortfalls:
        outcome = _outcome(problem, request)
        if outcome.decisions or not hurried:
            return plan_from(problem, algorithm, outcome)
    if hurried and not (shortfalls := find_shortfalls(problem, clock) or shortfalls):
        return plan_from(problem, algorithm, outcome)
    return infeasible_plan(problem, algorithm, shortfalls)


def _outcome(problem: Problem, request: Request) -> Outcome:
    clock = request.clock
    if late := late_trains(problem, clock.part(0.5)):
        return too_late(problem.scenario, late, clock)
    watched = reporting_plans(problem, request.options.algorithm, clock, request.report)
    outcome = run_algorithm(problem, replace(request, report=watched))
    if outcome.decisions or outcome.stop_reason not in ("proof", "exhausted", "time_limit"):
        return outcome
    return with_reasons(problem.scenario, outcome, clock)


def _is_huge(problem: Problem) -> bool:
    return sum(len(trip.stops) for trip in problem.trips) > _HUGE_STOPS


@contextmanager
def _no_garbage_collection(problem: Problem) -> Iterator[None]:
    """A huge plan is millions of small objects with no cycles, which Python would keep scanning."""
    pause = _is_huge(problem) and gc.isenabled()
    if pause:
        gc.disable()
    try:
        yield
    finally:
        if pause:
            gc.enable()


def _with_wires(scenario: Scenario, fixed: Mapping[str, bool]) -> Scenario:
    if not fixed:
        return scenario
    priced = {wire.name for wire in all_wires(scenario) if wire.cost is not None}
    known = {wire.name for wire in all_wires(scenario)}
    existing = {wire.name for wire in all_wires(scenario) if wire.status == "existing"}
    for name, stands in fixed.items():
        if name not in (priced | existing if stands else known):
            raise InputError(f"“{name}” cannot be fixed: it is not a wire with a cost")
    statuses = {
        name: "required" for name, stands in fixed.items() if stands and name not in existing
    }
    statuses |= {name: "excluded" for name, stands in fixed.items() if not stands}
    # All are listed, so that each keeps the row by which earlier solves know it.
    wires = (
        w.model_copy(update={"status": statuses.get(w.name, w.status)}) for w in all_wires(scenario)
    )
    return scenario.model_copy(update={"wires": tuple(wires)})


def _with_sites(scenario: Scenario, fixed: Mapping[str, bool]) -> Scenario:
    if not fixed:
        return scenario
    sites = {station.name for station in scenario.stations if station.cost is not None}
    if unknown := [name for name in fixed if name not in sites]:
        raise InputError(f"“{unknown[0]}” cannot be fixed: it is not a station with a cost")
    stations = tuple(
        station.model_copy(update={"status": "required" if fixed[station.name] else "excluded"})
        if station.name in fixed
        else station
        for station in scenario.stations
    )
    return scenario.model_copy(update={"stations": stations})
