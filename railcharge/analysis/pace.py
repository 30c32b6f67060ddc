"""How an analysis's many solves are run: in sessions, on every core, and each for so long."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from railcharge.jobs.team import Answer, Task, Team
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario
from railcharge.solvers.kernels import COMPILER
from railcharge.solvers.options import Clock, Options
from railcharge.solvers.parameters import Parameters
from railcharge.solvers.session import Session

NOT_TRIED = "Not tried: the time limit had been reached."
HURRIED_SECONDS = 10.0
_LEAST_SECONDS = 1.0  # better some solves done than all of them begun
_WEIGHTS = "cost_weight", "delay_weight"
_TIMETABLE_SECONDS = 6.0  # its search is seldom a proof, and takes the time that it is given
# With many solves to come, compiled loops repay their loading sooner.
_MANY_SOLVES = Parameters(kernel_load_seconds=0.05)


def session_for(scenario: Scenario, options: Options | None = None) -> Session:
    return Session(scenario, options, _MANY_SOLVES)


def team_for(work: Callable[[Task], Answer]) -> Team[Task, Answer]:
    return Team(work, warm_up=_load_if_cached)


def _load_if_cached() -> None:
    COMPILER.loops(0.0)


def time_limit_after(last: Plan | None) -> float:
    """A good plan comes early. Where the last proof did not come at all, the next may not."""
    if last and last.period_hours:
        return HURRIED_SECONDS if last.proven else _TIMETABLE_SECONDS
    return HURRIED_SECONDS if last and last.stop_reason == "time_limit" else Options.time_limit


def clock_for(time_limit: float | None) -> Clock:
    """For a whole analysis. With no limit of its own, each of its solves still has one."""
    return Clock() if time_limit is None else Clock(Options(time_limit=time_limit).time_limit)


class TimeShare(NamedTuple):
    """One solve's part of an analysis's clock: an equal one among the solves that are left."""

    clock: Clock
    solves_left: int
    most_seconds: float = Options.time_limit

    def solve(self, session: Session, **question: Any) -> Plan:
        """A solve that finds nothing in its part goes on. Once time is up, none is begun."""
        weights = {name: getattr(session.scenario.settings, name) for name in _WEIGHTS}
        weights |= {name: question[name] for name in _WEIGHTS if name in question}
        plan = Plan(status="no_plan", stop_reason="time_limit", messages=[NOT_TRIED], **weights)
        plan = replace(plan, objective_kind=session.scenario.objective)
        least = min(_LEAST_SECONDS, self.clock.limit_seconds / 4)
        part = max(least, self.clock.left_seconds / self.solves_left)
        for seconds in sorted({min(part, self.most_seconds), self.most_seconds}):
            left = self.clock.left_seconds
            if left and plan.status == "no_plan" and plan.stop_reason == "time_limit":
                plan = session.solve(time_limit=min(seconds, left), **question)
        return plan
