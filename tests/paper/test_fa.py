"""The Fix Algorithm's benefits and picks, against sums done by hand."""

import pytest

from railcharge.model.trips import build_problem
from railcharge.model.validate import validate
from railcharge.solvers.options import Options
from railcharge.solvers.paper.fa import Benefits
from railcharge.solvers.solve import solve
from tests.paper.lines import line
from tests.scenarios import example


def test_the_examples_rounds():
    first, second, third = solve(example(), Options("fa")).trace
    # The trains use 8.5 + 7.48 in all. Station 1: 8 + 2 * 7 + 15.98 - 0.2172 + 0.03 * 0.28.
    assert first.benefits["Station 1"] == pytest.approx(37.7712)
    # They use 3.14 to reach Station 1. Station 3: 9 + 2 * 6 + 12.84 - 0.2902 + 0.03 * 0.14.
    assert second.benefits["Station 3"] == pytest.approx(33.554)
    # Station 1's supply of 22 covers the 9.98 that they lack, but they cannot get through.
    assert [(each.picked, each.reason) for each in (first, second, third)] == [
        ("Station 1", "supply"),
        ("Station 3", "no_solution"),
        ("Station 4", "no_solution"),
    ]
    assert list(third.benefits) == ["Station 2", "Station 4"]


def test_a_round_trip_counts_both_visits_and_no_limit_counts_as_the_largest_train():
    stations = [
        {"name": "Port", "km": 0, "cost": 1},
        {"name": "Ridge", "km": 100, "cost": 20, "wait_hours": 0.5},
        {"name": "Mine", "km": 300, "cost": 10, "chargers": 1, "spares": 0},
    ]
    train = {"battery_kwh": 3000, "runs": 7}  # a battery for each 100 km
    trains = [
        {"name": "Ore", "via": ["Mine"], "destination": "Port", "batteries": 4, **train},
        {"name": "Local", "destination": "Ridge", "batteries": 2, "reserve": 0.25, **train},
    ]
    benefits = Benefits(build_problem(validate({"stations": stations, "trains": trains})))
    assert benefits.energy_lacking == pytest.approx(6 + 1 - 4 - 1.5)
    # Ridge supplies 2 * 4 + 2 * 4. No train passes Port, and the local ends at Ridge.
    ridge = 16 - 0.2 + 0.03 * 2 * 0.5
    assert benefits.of_candidates(set()) == pytest.approx({1: ridge + 6 + 6, 2: 2 - 0.1 + 6})
    assert benefits.of_candidates({2}) == pytest.approx({1: ridge + 3 + 3})
    assert benefits.of_candidates({1}) == pytest.approx({2: 2 - 0.1 + 4})


def test_a_pick_stays_built_though_no_train_uses_it():
    sites = [{"cost": 1, "spares": 50}, {"cost": 1}]
    plan = solve(line([0, 3, 2], sites), Options("fa"))
    assert (plan.stations, plan.setup_cost) == (["B", "C"], 2)
    assert {battery.action for battery in plan.trains[0].stops[1].batteries} == {"none"}


def test_a_required_station_starts_built():
    sites = [{"cost": 1, "spares": 50}, {"cost": 9, "status": "required"}]
    plan = solve(line([1, 1, 2], sites), Options("fa"))
    assert (plan.stations, plan.trace) == (["C"], [])


def test_ties_go_to_a_seeded_draw():
    scenario = line([2, 0.1, 2], [{"cost": 1, "chargers": 0}] * 2)

    def picks():
        return [solve(scenario, Options("fa", seed=seed)).stations[0] for seed in range(8)]

    first = picks()
    assert set(first) == {"B", "C"}
    assert picks() == first
