import pytest

from railcharge.model.decisions import Decisions, Service
from railcharge.model.replay import replay
from railcharge.model.trips import build_problem
from railcharge.model.validate import validate


@pytest.fixture
def planned():
    """A scenario, and the plan in which its one train follows the given schedule."""

    def plan_by_hand(data, schedule):
        scenario = validate(data)
        problem = build_problem(scenario)
        built = frozenset(problem.trips[0].stops[at].station for at in schedule)
        plan, breaches = replay(problem, Decisions(built, (schedule,) * len(problem.trips)))
        assert not breaches
        return scenario, plan

    return plan_by_hand


@pytest.fixture
def ore_line():
    """A battery lasts 100 km and one hour. The legs take 1.5, 1 and 1 of the train's two."""
    return {
        "settings": {"charge_rate": 0.5, "connect_hours": 0.25},
        "stations": [
            {"name": "Port", "km": 0},
            {"name": "Ridge", "km": 150, "cost": 20, "wait_hours": 0.5},
            {"name": "Flat", "km": 250, "cost": 12.5, "spares": 1},
            {"name": "Mine", "km": 350},
        ],
        "trains": [{"name": "Ore", "batteries": 2, "battery_kwh": 1000, "kwh_per_km": 10}],
    }


@pytest.fixture
def ore_schedule():
    """At Ridge, from hour 1.5 to 2.75, SOCs 0 and 0.5 become 0.5 and 0.75.

    At Flat, from hour 3.75 to 5.75, SOCs 0 and 0.25 become 1 and 0.25.
    """
    return {1: Service.charge([0, 1], 1.0), 2: Service.swap([0])}


@pytest.fixture
def trace():
    def named(figure, name):
        return next(each for each in figure.data if each.name == name)

    return named
