"""A scenario with some of its rows changed, and the trial of a change before it is advised."""

from collections.abc import Iterable, Mapping
from statistics import median
from typing import Any

from railcharge.model.plan import Shortfall
from railcharge.model.scenario import Scenario, Train
from railcharge.model.trips import build_problem
from railcharge.model.validate import validate
from railcharge.solvers.feasibility import find_shortfalls
from railcharge.solvers.options import Clock

_SECONDS_A_TRIAL = 5
# New values of some fields, by the name of a station or train.
Changes = Mapping[str, Mapping[str, Any]]


def shortfalls_of(scenario: Scenario) -> list[Shortfall]:
    """Empty only if every train gets through. Raises ``TimeoutError`` if that is not decided."""
    problem, clock = build_problem(scenario), Clock(_SECONDS_A_TRIAL)
    found = find_shortfalls(problem, clock)
    clock.check()
    return found


def severity(shortfalls: Iterable[Shortfall]) -> float:
    """The kWh that are lacking, and one for each stretch, since a stretch may lack next to none."""
    return sum(1 + shortfall.short_kwh for shortfall in shortfalls)


def typical_cost(scenario: Scenario) -> float:
    """For a site that has no cost yet."""
    costs = [station.cost for station in scenario.stations if station.cost is not None]
    return round(median(costs), 2) if costs else 0.0


def with_rows(scenario: Scenario, table: str, changes: Changes) -> Scenario:
    data = scenario.to_dict(keep_bulk=True)
    return validate(
        data | {table: [row | dict(changes.get(row["name"], {})) for row in data[table]]}
    )


def with_field(scenario: Scenario, train: Train, field: str, value: float) -> Scenario:
    """The value is not checked."""
    trains = (
        each.model_copy(update={field: value}) if each.name == train.name else each
        for each in scenario.trains
    )
    return scenario.model_copy(update={"trains": tuple(trains)})
