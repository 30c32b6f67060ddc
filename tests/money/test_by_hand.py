"""What a plan in money pays for, worked by hand on the corridor of ``priced.py``."""

import json
from dataclasses import replace

import pytest
from pytest import approx

import railcharge
from railcharge import InputError, check, solve
from railcharge.cli import main
from railcharge.model.ledger import Ledger
from railcharge.model.money.cash_flow import (
    Operation,
    Site,
    Spare,
    TrainYear,
    present_cost,
    prices_of,
)
from railcharge.model.plan import SiteEquipment
from railcharge.model.validate import validate
from railcharge.solvers.auto.master import Master
from tests.economics.priced import corridor

ANNUITY = 1 / 1.1 + 1 / 1.1**2 + 1 / 1.1**3 + 1 / 1.1**4
# Of each million: a site with its upkeep, and a battery's renewal in year 3 less its life left.
SITE, RENEWAL = 1 + 0.05 * ANNUITY, 1 / 1.1**3 - 2 / 3 / 1.1**4
# The station of 2, the battery of 1, and each year 1.0 of electricity and 0.1 of delay.
PLAIN = 2 * SITE + 1 + RENEWAL + 1.1 * ANNUITY
ORIGIN = {"cost": 3, "charger_kw": 500, "charger_cost": 0.5}


def in_money(prices=None, train=None, middle=None, origin=None, **tables):
    data = corridor(prices, train, {"charger_kw": 5000} | (middle or {}), **tables).to_dict()
    data["stations"][0] |= origin or {}
    return validate(data).under("money")


def test_the_objective_is_the_present_cost_and_the_npv_is_diesels_less_that():
    plan = solve(in_money())
    assert (plan.status, plan.objective_kind) == ("optimal", "money")
    assert (plan.objective, plan.npv) == approx((PLAIN, 4 * ANNUITY - PLAIN))


def test_an_origin_is_built_with_chargers_for_half_the_years_hours():
    # 500 trips arrive 8,000 kWh down. That is 8,000 h at 500 kW, and a charger has 4,380.
    plan = solve(in_money({"demand_per_kw_year": 100}, origin=ORIGIN))
    assert plan.equipment == [SiteEquipment("A", 2, 0), SiteEquipment("B", 0, 1)]
    demand = (2 * 500 + 5000) / 0.8 * 100 / 1e6
    assert plan.status == "optimal"
    assert plan.objective == approx(PLAIN + 4 * SITE + demand * ANNUITY)


@pytest.mark.parametrize("depot", [{"cost": None}, {"status": "excluded"}, {"chargers": 0}])
def test_a_depots_energy_is_billed_and_nothing_is_built_there(depot):
    plan = solve(scenario := in_money(origin=ORIGIN | depot))
    (origin,) = Ledger(scenario, plan).depots
    assert (plan.stations, plan.objective) == (["B"], approx(PLAIN))
    assert (origin.kwh, origin.chargers) == (approx({"T": 4e6}), 2)


def test_a_plan_under_weights_is_valued_with_the_origin_that_it_lacks():
    plan = solve(scenario := in_money(origin=ORIGIN), cost_weight=1)
    assert (plan.objective_kind, plan.npv, plan.stations) == ("weights", None, ["B"])
    assert plan.objective == approx(2 + 3 * 2)
    case = railcharge.business_case(scenario, plan)
    assert (case["stations"], case["npv"]) == (["A", "B"], approx(4 * ANNUITY - PLAIN - 4 * SITE))


@pytest.mark.parametrize(
    ("middle", "trips", "chargers", "spares"),
    [
        # A swap holds a spare for 2 + 2 ln 80 = 10.76 h, so a year has room for 813.
        ({}, 813, 0, 1),
        ({}, 814, 0, 2),
        # A charge takes 2 ln 4 = 2.77 h, so it has room for 3,159.
        ({"chargers": None, "spares": 0}, 3159, 1, 0),
        ({"chargers": None, "spares": 0}, 3160, 2, 0),
    ],
)
def test_a_site_holds_what_its_years_work_keeps_busy(middle, trips, chargers, spares):
    prices = {"charger_cost": 0.5, "spare_cost": 0.5}
    plan = solve(in_money(train={"trips_per_year": trips}, middle=middle | prices))
    assert plan.equipment == [SiteEquipment("B", chargers, spares)]
    assert plan.setup_cost == 2 + 0.5 * (chargers + spares)


@pytest.mark.parametrize("capacity", [1, 0.85])
def test_a_spare_with_no_price_costs_its_whole_battery(capacity):
    plan = solve(in_money({"end_of_life_capacity": capacity}, middle={"spare_cost": None}))
    assert (plan.setup_cost, plan.objective) == approx((3, PLAIN + SITE + RENEWAL))


def test_under_money_a_plan_must_work_with_worn_batteries():
    worn = in_money({"end_of_life_capacity": 0.75})
    plan = solve(worn)
    assert plan.status == "infeasible"
    assert "500 kWh short" in plan.messages[0]  # 8,000 against 7,500
    assert solve(worn, delay_weight=3).status == "optimal"


def test_what_a_repeating_train_ends_with_above_its_start_is_not_drawn():
    # It reaches B at 65%, swaps, and is home at 85%: of the 3,500 kWh, it keeps 500 too many.
    train = {"via": ["B"], "destination": "A", "turnaround_hours": 2}
    scenario = in_money(train=train | {"start_soc": 0.8, "kwh_per_km": 7.5})
    plan = solve(scenario)
    assert Ledger(scenario, plan).from_stations.kwh.tolist() == approx([3000])
    case = railcharge.business_case(scenario, plan)
    assert case["electricity_kwh_per_year"] == approx(3000 * 500 / 0.8)


def test_delay_never_earns_a_credit_for_diesel_locomotives():
    # 1,500 trips of 4 h need one set. The swap's 2 h make it two, and the second earns nothing.
    scenario = in_money(train={"trips_per_year": 1500, "conversion_cost": -50})
    plan = solve(scenario)
    assert (plan.status, plan.delay_hours) == ("optimal", 2)
    assert plan.objective == approx(2 * SITE + 2 * (1 + RENEWAL) + 3.3 * ANNUITY - 50)


def test_the_diesel_train_hauls_no_batteries():
    train = {"diesel_litres_per_1000_gtk": 4, "tonnes": 2000, "battery_kwh": 20_000}
    case = railcharge.business_case(in_money(train=train | {"battery_tonnes": 150}))
    assert case["diesel_litres_per_year"] == approx(4 * 1850 * 400 / 1000 * 500)


@pytest.mark.parametrize("grant", [0.5, 0.95])
@pytest.mark.parametrize("years", [1, 2, 11])
def test_no_grant_makes_a_battery_earn(grant, years):
    prices = {"grant": grant, "years": years, "battery_life_years": 10}
    prices = prices_of(corridor(prices | {"discount_rate": 0, "upkeep": 0}))
    one_set = Operation((TrainYear(sets=1, kwh_per_set=10_000),))
    spare = Operation(sites=(Site(equipment_cost=1, spares=(Spare(10_000, 1),)),))
    # What was paid, less a tenth for each year of life that is left.
    cost = 1 - grant + 0.1 if years == 11 else max(0, years / 10 - grant)
    assert [present_cost(prices, each) for each in (one_set, spare)] == approx([cost] * 2)


def test_a_free_wait_is_not_used_to_fill_a_battery_that_braking_would():
    legs = [
        {"train": "T", "from": "A", "to": "B", "energy_kwh": 9000, "wait_hours": 9},
        {"train": "T", "from": "B", "to": "C", "energy_kwh": -5000},
        {"train": "T", "from": "C", "to": "D", "energy_kwh": 8000},
    ]
    data = in_money(
        middle={"chargers": 1, "spares": 0}, stages=[{"year": 0, "budget": 9}]
    ).to_dict()
    scenario = validate(
        data | {"stations": [*data["stations"], {"name": "D", "km": 500}], "legs": legs}
    )
    case = railcharge.business_case(scenario)
    assert (case["status"], case["electricity_kwh_per_year"]) == (
        "optimal",
        approx(12e3 * 500 / 0.8),
    )
    assert railcharge.rollout(scenario)["npv"] == approx(case["npv"])


def test_check_follows_the_plans_objective_and_not_the_scenarios():
    money = in_money(origin=ORIGIN)
    weights = money.under("weights")
    assert check(weights, solve(money)) == check(money, solve(weights)) == []
    mislabelled = replace(solve(money), objective_kind="weights", equipment=[])
    assert {breach.rule for breach in check(money, mislabelled)} == {9}


def test_check_catches_a_missing_origin_or_charger():
    plan = solve(scenario := in_money(origin=ORIGIN))
    at_b = {"stations": ["B"], "equipment": plan.equipment[1:], "supply": plan.supply[1:]}
    (breach,) = check(scenario, replace(plan, **at_b))
    assert (breach.rule, "“A”" in breach.message) == (8, True)
    fewer = [SiteEquipment("A", 1, 0), *plan.equipment[1:]]
    (breach,) = check(scenario, replace(plan, equipment=fewer))
    assert str(breach).endswith("“A” needs 2 chargers and 0 spares, and has 1 and 0")
    (breach,) = check(scenario, replace(plan, npv=plan.npv + 1))
    assert breach.message.startswith("npv is stated as")


@pytest.mark.parametrize("algorithm", ["pla", "fa", "bd"])
def test_the_papers_algorithms_refuse_money_by_name(algorithm):
    with pytest.raises(InputError, match=f"objective.*money.*{algorithm} cannot plan it"):
        solve(in_money(), algorithm)


def test_a_false_bound_proves_nothing(monkeypatch, solver_errors):
    def raised(*arguments, honest=Master.flow_prices):
        return (prices := honest(*arguments))._replace(base=prices.base + 1)

    monkeypatch.setattr(Master, "flow_prices", raised)
    plan = solve(in_money(origin=ORIGIN))
    assert (plan.status, plan.bound, plan.stop_reason) == ("feasible", None, "false_bound")
    assert plan.objective == approx(PLAIN + 4 * SITE)
    solver_errors.clear()


def test_the_business_case_takes_a_gap(tmp_path, capfd):
    railcharge.save(path := tmp_path / "s.json", in_money(middle={"spare_cost": None}))
    assert main(["business-case", str(path), "--gap", "0.9", "--json"]) == 0
    case = json.loads(capfd.readouterr().out)
    # The first plan is near enough to what any plan must pay, which is all but the delay.
    assert case["status"] == "feasible"
    assert 0.1 * ANNUITY - 1e-6 <= case["bound"] - case["npv"] <= 0.9 * (4 * ANNUITY - case["npv"])


def test_the_rollout_sizes_batteries_only_when_asked(tmp_path, capfd):
    # A budget of 2 cannot buy the station, but a battery of 16,000 kWh needs none.
    scenario = in_money(stages=[{"year": 0, "budget": 2}])
    railcharge.save(path := tmp_path / "s.json", scenario)
    assert railcharge.rollout(scenario)["npv"] == 0
    flags = "--json", "--size-batteries", str(copy := tmp_path / "sized.json")
    assert main(["rollout", str(path), *flags]) == 0
    npv = 3 * ANNUITY - 1.6 * (1 + RENEWAL)
    assert json.loads(capfd.readouterr().out)["npv"] == approx(npv)
    assert railcharge.rollout(railcharge.load(copy))["npv"] == approx(npv)
