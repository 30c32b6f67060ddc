import math
import random

import pytest
from pytest import approx

from railcharge import check, solve
from railcharge.economics.business_case import business_case
from railcharge.economics.rollout import rollout
from railcharge.model.faults import InputError
from railcharge.model.validate import validate
from railcharge.results.rollout import rollout_headline, rollout_sections
from railcharge.solvers.money.passes import ConversionSearch
from railcharge.solvers.money.question import Budget, Question
from railcharge.solvers.options import Clock, Options
from railcharge.solvers.trains import each_alone
from tests.economics.brute_force import best_rollout
from tests.economics.priced import PRICES, corridor, draw_staged
from tests.scenarios import stored


def assert_valid(found):
    """Each stage keeps the rules as a scenario of its own, and keeps to the budgets so far."""
    left = 0
    for stage in found.stages:
        left += stage.budget - stage.spent
        assert left >= -1e-6
        if stage.plan:
            assert check(validate(stage.scenario.to_dict()), stage.plan) == []
    assert found.bound >= found.value - 1e-6


def assert_as_brute_force(scenario, aim):
    found, best = rollout(scenario, aim), best_rollout(scenario, aim)
    if best is None:
        assert found.status == "infeasible"
        assert "must convert" in found.messages[0]
        return
    assert_valid(found)
    assert found.status == "optimal"
    assert (found.value, found.case.npv) == approx(best[:2], rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_it_equals_a_brute_force(seed):
    assert_as_brute_force(
        draw_staged(random.Random(seed), stages=2 + seed % 2, busy=seed > 5), "npv"
    )


@pytest.mark.parametrize("seed", range(20, 24))
def test_the_most_co2_equals_a_brute_force(seed):
    assert_as_brute_force(draw_staged(random.Random(seed)), "co2")


@pytest.mark.parametrize("seed", range(30, 35))
def test_with_wire_it_equals_a_brute_force(seed):
    assert_as_brute_force(draw_staged(random.Random(seed), wire=True), "npv")


def three_branches(budgets, **must):
    """Big has the best NPV and the best return, but East and West share one station."""
    ends = {"Big": ("P", "Q", "R", 3), "East": ("A", "B", "C", 2), "West": ("C", "B", "A", 2)}
    return validate(
        {
            "settings": {"spare_cost": 0},
            "stations": [
                {"name": name, "cost": {"B": 8, "Q": 6}.get(name), "chargers": 0}
                for name in "ABCPQR"
            ],
            "trains": [
                {"name": name, "origin": a, "destination": c, "runs": runs, "batteries": 1}
                | {"must_convert": must.get(name, False)}
                for name, (a, _, c, runs) in ends.items()
            ],
            "legs": [
                {"train": name, "from": start, "to": end, "energy_batteries": 0.9}
                | {"hours": 2, "wait_hours": 0}
                for name, (a, b, c, _) in ends.items()
                for start, end in ((a, b), (b, c))
            ],
            "economics": PRICES | {"years": 15},
            "stages": [{"year": year, "budget": budget} for year, budget in budgets.items()],
        }
    )


def test_taking_the_best_train_first_is_wrong():
    scenario = three_branches({0: 9.5, 5: 7})
    found = rollout(scenario)
    assert [stage.to_dict() for stage in found.stages] == [
        {"year": 0, "spent": approx(9.4), "stations": ["B"], "wires": []}
        | {"trains": ["East", "West"], "traction": []}
        | {"equipment": [{"station": "B", "chargers": 0, "spares": 2}]},
        {"year": 5, "spent": approx(6.7), "stations": ["Q"], "wires": []}
        | {"trains": ["Big"], "traction": []}
        | {"equipment": [{"station": "Q", "chargers": 0, "spares": 2}]},
    ]
    assert found.value == approx(best_rollout(scenario)[0])
    assert found.value > best_rollout(scenario, first="Big")[0] + 1
    one_train = rollout(three_branches({0: 9}))
    assert one_train.stages[0].trains == ["Big"]


def test_one_stage_with_money_for_all_is_the_business_case():
    scenario = corridor(stages=[{"year": 0, "budget": 100}])
    assert rollout(scenario).value == approx(business_case(scenario, solve(scenario)).npv)


def test_what_is_not_spent_carries_over_and_batteries_age_from_their_own_year():
    # 3 is first afforded in year 2. Then 2.8 a year twice, and a third of the battery is left.
    found = rollout(corridor(stages=[{"year": 0, "budget": 2}, {"year": 2, "budget": 1}]))
    assert list(found.case.net) == approx([0, 0, -3, 2.8, 2.8 + 1 / 3])
    assert found.case.co2_tonnes_saved == approx(2000)
    assert (found.stages[0].scenario, found.stages[1].trains) == (None, ["T"])


def test_converting_nothing_is_an_answer():
    found = rollout(corridor({"diesel_per_litre": 0.5}, stages=[{"year": 0, "budget": 100}]))
    assert (found.status, found.value, found.bound) == ("optimal", 0, approx(0))
    assert rollout_headline(found).startswith("Convert nothing")
    (trains,) = (s for s in rollout_sections(found) if s.title == "Which trains go first")
    assert trains.frame["Why"][0].endswith("diesel is cheaper, even if its sites were free.")


def test_a_train_that_cannot_get_through_is_no_obstacle_to_the_others():
    data = three_branches({0: 100}).to_dict()
    data["legs"][0]["energy_batteries"] = 1.2
    found = rollout(validate(data))
    assert (found.status, found.stages[0].trains) == ("optimal", ["East", "West"])
    data["trains"][0]["must_convert"] = True
    (message,) = rollout(validate(data)).messages
    assert "“Big” must convert, but no budget would help" in message
    assert "1,400 kWh short" in message


@pytest.mark.parametrize(
    ("budget", "said"),
    [
        (
            7,
            "“East” must convert, but it needs at least 8.70 M$, and the budgets come to "
            "7.00 M$: 1.70",
        ),
        (9, "“Big” and “East” must convert, but together they need at least 15.40 M$"),
    ],
)
def test_a_train_that_must_convert_is_named_with_the_shortfall(budget, said):
    found = rollout(three_branches({0: 3, 4: budget - 3}, Big=True, East=True))
    assert (found.status, len(found.messages)) == ("infeasible", 1)
    assert found.messages[0].startswith(said)


def test_the_bound_stays_true_where_braking_and_demand_depend_on_the_plan(monkeypatch):
    legs = [
        {"train": "T", "from": "A", "to": "B", "energy_batteries": 0.9},
        {"train": "T", "from": "B", "to": "C", "energy_batteries": -0.3},
        {"train": "T", "from": "C", "to": "D", "energy_batteries": 0.8},
    ]
    data = corridor(
        {"demand_per_kw_year": 20}, stages=[{"year": 0, "budget": 9}], legs=legs[:2]
    ).to_dict()
    data["stations"].append({"name": "D", "km": 500})
    scenario = validate(data | {"legs": legs})
    found = rollout(scenario)
    assert_valid(found)
    assert found.value == approx(business_case(scenario, solve(scenario)).npv)
    assert found.status == "optimal"
    # A swap at B loses the descent, which the pricers' bound takes as stored: 3,000 kWh a trip.
    monkeypatch.setattr("railcharge.solvers.money.answering.is_small", lambda _: False)
    found = rollout(scenario)
    assert found.status == "feasible"
    assert found.bound - found.value == approx(3000 * 500 / 0.8 * 0.1 / 1e6 * 3.169865, rel=1e-3)


def test_with_a_period_each_stages_equipment_fits_its_trains():
    data = three_branches({0: 12, 5: 30}).to_dict()
    data["settings"] |= {"period_hours": 24, "spare_cost": 1, "charger_cost": 1}
    for train in data["trains"]:
        train["timetable"] = [0, 6, 15][: int(train.pop("runs"))]
    found = rollout(validate(data), options=Options(time_limit=20))
    assert_valid(found)
    assert found.stages[0].trains
    assert len(found.stages[1].operation.trains) == 3
    first, second = ({e.station: e.spares for e in s.plan.equipment} for s in found.stages)
    assert all(second[station] >= spares > 0 for station, spares in first.items())
    assert sum(stage.spent for stage in found.stages) == approx(
        found.stages[1].plan.setup_cost
        + 0.7 * sum(t.sets for t in found.stages[1].operation.trains)
    )


def test_with_a_period_the_shortfall_counts_the_equipment():
    # The station is 2, its one spare 90 and the train's battery 1.
    tables = {"settings": {"period_hours": 24}, "stages": [{"year": 0, "budget": 50}]}
    found = rollout(corridor(None, {"must_convert": True}, {"spare_cost": 90}, **tables))
    assert found.status == "infeasible"
    assert found.messages[0].startswith("“T” must convert, but it needs at least 93.00")
    assert found.messages[0].endswith("43.00 M$ short.")


def test_a_second_search_with_the_cuts_of_the_first_agrees_with_it():
    """With them the upper level comes to this train's chain with two sets first; one is best."""
    network = stored("data/australia.json")
    (alone,) = (s for s in each_alone(network) if s.trains[0].name == "Melbourne-Adelaide")
    question = Question.about(alone, [Budget(0, math.inf)], [0])
    first, second = (ConversionSearch(question, None).run("npv", Clock()) for _ in range(2))
    assert first.answer.phases[0].operation.trains[0].sets == 1
    assert [second.bound, second.answer.value("npv")] == approx([first.bound] * 2)


def test_it_needs_stages():
    with pytest.raises(InputError, match="at least one stage"):
        rollout(corridor())
