"""The three ways of asking, against each other and against a brute force."""

import math
import random

import pytest
from pytest import approx

import railcharge
from railcharge.model.validate import validate
from tests.money.brute_force import Line, draw

# In 9, 23, 36 and 39 a train must not charge for all of its wait. In 123 it must pass a busy site.
# In 84 and 91 it must arrive fuller than it need, to save at its origin.
# In 18, 52 and 10 a descent refills a front battery, which the general model's bound must allow.
CASES = [(seed, False) for seed in (0, 1, 3, 4, 9, 18, 23, 36, 52, 123)]
CASES += [(seed, True) for seed in (0, 1, 3, 10, 39, 84, 91)]


@pytest.mark.parametrize(("seed", "period"), CASES)
def test_one_npv_and_none_better(seed, period):
    data = draw(random.Random(seed), period=period)
    line, trains = Line(data), [train | {"must_convert": True} for train in data["trains"]]
    scenario = validate(data | {"trains": trains, "stages": [{"year": 0, "budget": 1e5}]})
    least, plan = line.least_cost(), railcharge.solve(scenario)
    assert least < math.inf
    assert railcharge.check(scenario, plan) == []
    assert plan.bound <= least * (1 + 1e-6)
    assert plan.objective <= least * (1 + 1e-4)
    assert plan.npv == approx(line.diesel_cost() - plan.objective)
    staged, case = railcharge.rollout(scenario), railcharge.business_case(scenario)
    assert [staged["npv"], case["npv"]] == approx([plan.npv] * 2, abs=1e-4 * plan.objective)
    assert min(staged["bound"], case["bound"]) >= line.diesel_cost() - least * (1 + 1e-6)


def test_chargers_that_are_rated_for_the_larger_battery_are_priced_so():
    """The figures here and below are the brute force's, which takes long."""
    plan = railcharge.solve(validate(draw(random.Random(219), period=False)))
    assert (plan.status, plan.objective) == ("optimal", approx(44.007435))


def test_a_gap_that_the_pricers_leave_goes_to_the_general_model():
    plan = railcharge.solve(validate(draw(random.Random(208), period=False)), gap=0.04)
    assert plan.objective < 77.957741
