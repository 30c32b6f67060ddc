"""A scenario's plan, and a document's one current plan."""

import math
import threading
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

from railcharge.economics.known_plans import best_known
from railcharge.jobs.job import overrun_seconds
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario
from railcharge.solvers.options import ALGORITHMS, Options
from railcharge.solvers.solve import solve
from railcharge.workspace.document import Document, as_felt
from railcharge.workspace.points import Point
from railcharge.workspace.results import Asker, CallState, Results

_QUICK_SECONDS = 0.7
# Stations times trains. Beyond this, just setting the problem up would hold up the page.
_QUICK_SIZE = 20_000
# CBC is not safe in two threads at once, and all tabs share this process.
_one_at_a_time = threading.Lock()


@dataclass(frozen=True)
class Solved:
    """A plan with the inputs that it answers. ``final`` is false for a search's best so far.

    ``origin`` names the chart's point that it was opened from, if it was.
    """

    scenario: Scenario
    options: Options
    plan: Plan
    origin: str = ""
    final: bool = True

    @property
    def name(self) -> str:
        """Which plan this is, for the middle of a sentence."""
        if self.origin:
            return self.origin
        title = ALGORITHMS[self.options.algorithm].title
        return f"the {title} plan" if self.final else f"the best {title} plan so far"


@dataclass(frozen=True)
class Solve:
    """A solve that a page may wait for."""

    results: Results
    asker: Asker
    scenario: Scenario
    options: Options

    @property
    def call(self) -> partial[Plan]:
        return partial(solve, as_felt(self.scenario), _as_felt(self.options))

    def look_up(self) -> CallState[Plan]:
        return self.results.look_up(self.call, self.asker)

    def start(self) -> CallState[Plan]:
        """At once if ``auto`` settles it quickly, or else as a job that shows that first plan."""
        known = self.look_up()
        if known.complete or known.job:
            return known
        plan = None if known.value else _quick_attempt(self.scenario, self.options)
        if plan and _is_settled(plan, self.options):
            return self.results.keep(self.call, plan)
        limit_seconds = overrun_seconds(self.options.time_limit, self.scenario.size)
        first = plan if plan and plan.found else None
        return self.results.start(self.call, self.asker, limit_seconds, first, _better)

    def improve(self, others: Iterable[Plan | None]) -> None:
        """Under money, once it has ended: a better plan from another search becomes its answer."""
        known = self.look_up()
        if known.complete and known.value:
            best = best_known(self.scenario, known.value, others)
            if best is not known.value:
                self.results.keep(self.call, best)

    def started(self) -> CallState[Plan]:
        """Work that failed or was cancelled never starts again by itself."""
        known = self.look_up()
        return known if known.started else self.start()


@dataclass(frozen=True)
class CurrentPlan:
    """The plan that every page shows, if there is one yet, and the solve that it waits for.

    ``passed_over`` is the chosen algorithm's solve, when that has given no plan to show.
    """

    solved: Solved | None
    solve: tuple[Solve, CallState[Plan]] | None = None
    passed_over: tuple[Solve, CallState[Plan]] | None = None


def current(results: Results, document: Document) -> CurrentPlan:
    """The scenario's own plan: the one kept with it, or the chosen algorithm's, or ``auto``'s.

    Only ``auto`` starts by itself.
    """
    scenario, options = document.scenario, document.options
    if kept := document.kept_plan:
        return CurrentPlan(Solved(scenario, options, kept))
    usual = Solve(results, (document.id, "plan"), scenario, automatic(options))
    if options.algorithm == "auto" or scenario.in_money:
        return shown(usual, usual.started())
    asked = Solve(results, (document.id, "chosen algorithm"), scenario, options)
    if (result := asked.look_up()).value:
        return shown(asked, result)
    return replace(shown(usual, usual.started()), passed_over=(asked, result))


def for_money(results: Results, document: Document) -> Solve:
    """The very solve that the scenario would have under money."""
    scenario, options = document.scenario.under("money"), automatic(document.options)
    return Solve(results, (document.id, "plan for money"), scenario, options)


def at_point(results: Results, asker: Asker, point: Point, scenario_name: str) -> CurrentPlan:
    """The very plan that was charted, or else the point's scenario solved."""
    scenario = point.scenario.model_copy(update={"name": point.name_beside(scenario_name)})
    if point.plan:
        return CurrentPlan(Solved(scenario, point.options, point.plan, point.origin))
    asked = Solve(results, asker, scenario, point.options)
    return shown(asked, asked.started(), point.origin)


def shown(asked: Solve, result: CallState[Plan], origin: str = "") -> CurrentPlan:
    if (plan := result.value) is None:
        return CurrentPlan(None, (asked, result))
    if not result.complete:
        # Its reason is that of the quick attempt, or of one step: the search itself gave none.
        plan = replace(plan, stop_reason=None)
    solved = Solved(asked.scenario, asked.options, plan, origin, final=result.complete)
    return CurrentPlan(solved, (asked, result))


def automatic(options: Options) -> Options:
    """``auto`` in the same time. A gap that was set for another algorithm is not meant for it."""
    return options if options.algorithm == "auto" else Options(time_limit=options.time_limit)


def _is_settled(plan: Plan, options: Options) -> bool:
    """A timetable's search that ends by itself gives the same plan in any more time."""
    if plan.period_hours and plan.stop_reason in ("gap", "exhausted"):
        return True
    return plan.proven or (plan.gap is not None and plan.gap <= options.target_gap)


def _better(earlier: Plan, later: Plan) -> Plan:
    """A search that starts afresh first finds plans that are worse than one already known."""
    return min(
        later, earlier, key=lambda plan: math.inf if plan.objective is None else plan.objective
    )


def _as_felt(options: Options) -> Options:
    """Without what the algorithm ignores, so that changing that solves nothing again."""
    if options.algorithm == "auto":
        return Options("auto", options.time_limit, options.gap)
    return options


def _quick_attempt(scenario: Scenario, options: Options) -> Plan | None:
    if options.algorithm != "auto" or scenario.size > _QUICK_SIZE:
        return None
    if not _one_at_a_time.acquire(timeout=_QUICK_SECONDS):
        return None
    try:
        return solve(scenario, replace(options, time_limit=min(_QUICK_SECONDS, options.time_limit)))
    except Exception:
        # The job will meet the same fault, and report it.
        return None
    finally:
        _one_at_a_time.release()
