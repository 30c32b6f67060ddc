"""Where limits leave no plan: which of them, and the values that would do."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from railcharge.model.limits import Limit, advice_on, kept_by, limits_of, with_limits
from railcharge.model.plan import Plan, RaisedLimit
from railcharge.model.scenario import Scenario, Train
from railcharge.model.trips import build_problem
from railcharge.solvers.algorithms import run_algorithm
from railcharge.solvers.general.rules import without_general_rules
from railcharge.solvers.options import Clock, Options, Outcome
from railcharge.solvers.plans import plan_from
from railcharge.solvers.request import Request
from railcharge.solvers.scheduling import seems_timely
from railcharge.solvers.trains import only_trains

_FAIR_GAP, _ANY_GAP = 0.02, 1.0


def too_late(scenario: Scenario, late: Sequence[Train], clock: Clock) -> Outcome:
    """For trains that are proven to be so. Each is searched alone, which is far quicker."""
    raised, messages = dict[Limit, float](), []
    for train in late:
        limits = [limit for limit in limits_of(scenario) if limit.is_on_delay_of(train, scenario)]
        own = _values_that_would_do(scenario, limits, partial(_plan_alone, train), clock)
        said = f"“{train.name}” cannot keep its limits on delay, even with every site built."
        messages.append(f"{said} To mend that, {advice_on(scenario, own)}." if own else said)
        raised |= own
    return Outcome(None, messages=messages, stop_reason="proof", raised_limits=_listed(raised))


def with_reasons(scenario: Scenario, outcome: Outcome, clock: Clock) -> Outcome:
    """For a search that found no plan: the limits to raise, if they are the cause."""
    if not (raised := _values_that_would_do(scenario, [*limits_of(scenario)], _plan, clock)):
        return outcome
    none = "No plan keeps" if outcome.stop_reason == "proof" else "No plan was found that keeps"
    said = f"{none} every limit. To get one, {advice_on(scenario, raised)}."
    if any(limit.field == "crew_hours" for limit in raised):
        said += " A crew change on the way may do instead of longer hours."
    return replace(outcome, messages=[said], raised_limits=_listed(raised))


def _values_that_would_do(
    scenario: Scenario,
    limits: Sequence[Limit],
    find: Callable[[Scenario, float, Clock], Plan | None],
    clock: Clock,
) -> dict[Limit, float]:
    """With these values ``find`` gives a plan, however soon the time is up.

    All the limits are lifted. Each that a plan can keep is put back, and the rest are bisected.
    """
    given = {limit: limit.value_in(scenario) for limit in limits}
    lifted = with_limits(scenario, dict.fromkeys(given))
    if not (given and (plan := find(lifted, _FAIR_GAP, clock.part(0.3)))):
        return {}

    def plan_with(values: dict[Limit, float]) -> Plan | None:
        return find(with_limits(lifted, values), _ANY_GAP, clock.part(0.2))

    kept: dict[Limit, float] = {}
    for limit, own in given.items():
        trial = kept | {limit: own}
        if found := plan if kept_by(plan, scenario, limit) <= own else plan_with(trial):
            plan, kept = found, trial
    enough = {limit: kept_by(plan, scenario, limit) for limit in given if limit not in kept}
    for limit in enough:
        too_little = given[limit]
        while (
            too_little
            < (value := limit.rounded_up((too_little + enough[limit]) / 2))
            < enough[limit]
        ):
            if plan_with(kept | enough | {limit: value}):
                enough[limit] = value
            else:
                too_little = value
    return {limit: value for limit, value in enough.items() if value > given[limit]}


def _plan(scenario: Scenario, gap: float, clock: Clock) -> Plan | None:
    """To prove that a limit is just too tight would take far longer than to give up on it."""
    if clock.expired or not seems_timely(problem := build_problem(scenario), clock):
        return None
    plan = plan_from(problem, "auto", run_algorithm(problem, Request(Options(gap=gap), clock)))
    return plan if plan.found else None


def _plan_alone(train: Train, scenario: Scenario, _: float, clock: Clock) -> Plan | None:
    """Any plan will do, since the first has everything built."""
    (own,) = (each for each in scenario.trains if each.name == train.name)
    return _plan(without_general_rules(only_trains(scenario, [own])), _ANY_GAP, clock)


def _listed(raised: dict[Limit, float]) -> tuple[RaisedLimit, ...]:
    return tuple(RaisedLimit(*limit, value) for limit, value in raised.items())
