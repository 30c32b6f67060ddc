"""Trains planned again on sites that stand, where engines, crews or loops rule out the pricers."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from railcharge.analysis.pace import session_for
from railcharge.model.judge import PROVEN_GAP
from railcharge.model.money.cash_flow import TrainYear
from railcharge.model.money.operation import operation_of
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario, Train
from railcharge.solvers.options import Clock
from railcharge.solvers.trains import only_trains

_SECONDS_A_SOLVE = 10
_ANY_PLAN = 1.0  # as a gap
_FACTOR_WITHIN = 5e-4


class Replanned(NamedTuple):
    """The plan of the trains that get through, with a year of each by its name."""

    plan: Plan | None
    years: dict[str, TrainYear]
    stranded: list[str]
    proven: bool


def replanned(scenario: Scenario, clock: Clock) -> Replanned:
    """If they cannot all run, each in turn runs if it can beside those before it.

    Raises ``TimeoutError`` once the clock has run out.
    """
    trains: Sequence[Train] = scenario.trains
    solves = [_solved(scenario, clock, PROVEN_GAP)]
    if not solves[0].found:
        trains = []
        for train in scenario.trains if len(scenario.trains) > 1 else ():
            solves.append(_solved(only_trains(scenario, [*trains, train]), clock, PROVEN_GAP))
            trains = [*trains, train] if solves[-1].found else trains
    plan = next((each for each in reversed(solves) if each.found), None)
    years = operation_of(only_trains(scenario, trains), plan).trains if plan else ()
    stranded = [train.name for train in scenario.trains if train not in trains]
    proven = all(each.proven for each in solves)
    return Replanned(plan, {year.name: year for year in years}, stranded, proven)


def largest_factor(scaled: Callable[[float], Scenario], most: float, clock: Clock) -> float:
    """From 1 up to ``most``, by bisection: the largest at which a plan is found."""
    if _solved(scaled(most), clock, _ANY_PLAN).found:
        return most
    works = 1.0
    while most - works > _FACTOR_WITHIN * works:
        middle = (works * most) ** 0.5
        found = _solved(scaled(middle), clock, _ANY_PLAN).found
        works, most = (middle, most) if found else (works, middle)
    return works


def without_limits_on_delay(scenario: Scenario) -> Scenario:
    """In an outage a train is late rather than stranded. Its crew's hours still hold."""
    trains = tuple(t.model_copy(update={"max_delay_hours": None}) for t in scenario.trains)
    legs = tuple(leg.model_copy(update={"max_late_hours": None}) for leg in scenario.legs)
    return scenario.model_copy(update={"trains": trains, "legs": legs})


def _solved(scenario: Scenario, clock: Clock, gap: float) -> Plan:
    clock.check()
    plan = session_for(scenario).solve(
        time_limit=min(_SECONDS_A_SOLVE, clock.left_seconds), gap=gap
    )
    if plan.status == "no_plan":
        clock.check()  # a search that was cut short strands no train
    return plan
