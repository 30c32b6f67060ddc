"""Locomotives and limits, on lines whose best plan can be worked out by hand."""

import pytest
from pytest import approx

import railcharge
from railcharge.model.validate import validate
from railcharge.solvers.linear import LinearProgramme
from tests.results.hauled import BATTERIES, DIESELS, LOCOMOTIVES, MIXED, level

G = 9.81


def solved(scenario, **options):
    plan = railcharge.solve(scenario, **options)
    assert not plan.found or railcharge.check(scenario, plan) == []
    return plan


def engine_kwh(plan):
    return sum(stop["engine_kwh"] for stop in plan.to_dict()["trains"][0]["stops"])


def test_the_engine_gives_what_a_full_battery_lacks():
    scenario = level(MIXED, mid={"cost": None})
    plan = solved(scenario)
    assert (plan.status, engine_kwh(plan)) == ("optimal", approx(5000 * 0.88))
    case = railcharge.business_case(scenario)
    assert case["diesel_litres_burnt_per_year"] / 365 == approx(1222, abs=0.5)
    assert case["diesel_litres_per_year"] / 365 == approx(2933 - 1222, abs=1)


def test_a_site_is_built_where_its_wait_saves_enough_diesel():
    plan = solved(level(MIXED, mid={"wait_hours": 1}))
    assert (plan.stations, engine_kwh(plan)) == (["B"], approx(0, abs=1e-3))


def slope(choice, rise_m, **train):
    """100 km at 36 km/h with no resistance but the slope, and 3,000 t in all behind two units."""
    own = {"name": "Ore", "traction": choice, "trailing_tonnes": 2600, "speed_kmh": 36}
    own |= {"rolling_n_per_tonne": 0.001, "drag_area_m2": 0.001, "length_m": 10, "efficiency": 1}
    heights = [{"km": 0, "elevation_m": 3000}, {"km": 100, "elevation_m": 3000 + rise_m}]
    units = [
        LOCOMOTIVES[0],
        LOCOMOTIVES[1] | {"battery_kwh": 30_000, "power_kw": 1000},
        LOCOMOTIVES[0] | {"name": "Shunter", "power_kw": 300, "engine_kw": 300},
    ]
    stations = [{"name": "A", "km": 0}, {"name": "B", "km": 100}]
    tables = {"stations": stations, "locomotives": units, "trains": [own | train]}
    return tables | {"profile": heights}


def battery_kwh(plan):
    """What the one battery gave, net."""
    first, *_, last = (s["batteries"][0] for s in plan.to_dict()["trains"][0]["stops"])
    return (first["soc_depart"] - last["soc_arrive"]) * 30_000


def test_on_a_climb_the_battery_must_help_though_diesel_is_cheaper():
    # 1 in 300 at 10 m/s takes 981 kW for 2.78 h. The shunter has 300 kW, and would stall alone.
    data = slope("Shunter + Battery", 1000 / 3) | {"economics": {"diesel_per_litre": 0.01}}
    plan = solved(validate(data))
    assert engine_kwh(plan) == approx(300 * 100 / 36, rel=0.02)
    assert battery_kwh(plan) == approx((3000 * G / 30 - 300) * 100 / 36, rel=0.03)


def test_on_a_climb_the_battery_gives_no_more_than_its_units_power():
    # 1 in 100 takes 2,943 kW.
    plan = solved(validate(slope("Diesel + Battery", 1000)))
    assert battery_kwh(plan) == approx(1000 * 100 / 36, rel=0.02)
    assert engine_kwh(plan) == approx(1943 * 100 / 36, rel=0.02)


def test_on_a_descent_only_the_battery_units_power_is_stored():
    data = slope("Diesel + Battery", -1000, start_soc=0.5, regeneration=1)
    assert battery_kwh(solved(validate(data))) == approx(-1000 * 100 / 36, rel=0.02)


def test_a_choice_that_stalls_is_left_out_with_a_note():
    plan = solved(validate(slope("Shunter or Diesel + Battery", 1000)))
    assert plan.trains[0].traction == {"Diesel": 1, "Battery": 1}
    assert any("1 Shunter" in note and "stall" in note for note in plan.messages)


def two_sites(cheap=None, dear=None, train=None, **tables):
    """A train needs 5,000 kWh at either site. That loses 1 h at Cheap, and nothing at Dear."""
    site = {"spares": 0, "charger_kw": 5000}
    own = {"name": "T", "batteries": 1, "battery_kwh": 7000, "taper_soc": 0.99}
    stations = [
        {"name": "A", "km": 0},
        {"name": "Cheap", "km": 190, "cost": 1} | site | (cheap or {}),
        {"name": "Dear", "km": 210, "cost": 20, "wait_hours": 1} | site | (dear or {}),
        {"name": "Z", "km": 400},
    ]
    return railcharge.load({"stations": stations, "trains": [own | (train or {})]} | tables)


DAILY = {"period_hours": 24}
LATE = [{"train": "T", "from": "Dear", "to": "Z", "max_late_hours": 0.5}]


@pytest.mark.parametrize("objective", ["weights", "money"])
@pytest.mark.parametrize(
    "limit",
    [
        {"cheap": {"loop_m": 1000}},
        {"train": {"max_delay_hours": 0.5}},
        {"train": {"crew_hours": 5.5}},
        {"legs": LATE},
    ],
    ids=str,
)
def test_a_limit_changes_the_site(limit, objective):
    settings = {"objective": objective}
    assert solved(two_sites(settings=settings)).stations == ["Cheap"]
    plan = solved(two_sites(**limit, settings=settings))
    assert (plan.status, plan.stations) == ("optimal", ["Dear"])


def test_time_at_a_crew_change_counts_for_no_crew():
    assert solved(two_sites({"crew_change": True}, train={"crew_hours": 5.5})).stations == ["Cheap"]


def test_one_loop_changes_the_site_of_trains_that_come_together():
    train, cheap = {"timetable": [0, 0.25, 0.5]}, {"cost": 9}
    assert solved(two_sites(cheap, train=train, settings=DAILY)).stations == ["Cheap"]
    # With one loop the second would wait 0.75 h and the third 1.5 h: 9 + 3 × 5.25 against 20.
    plan = solved(two_sites(cheap | {"loops": 1}, train=train, settings=DAILY))
    assert (plan.status, plan.stations, plan.objective) == ("optimal", ["Dear"], approx(20))


def test_a_train_is_held_for_the_loop_ahead():
    scenario = two_sites(None, {"loops": 1, "cost": 0.5}, {"timetable": [0, 0.25]}, settings=DAILY)
    plan = solved(scenario)
    assert (plan.stations, plan.delay_hours) == (["Dear"], approx(0.75, abs=1e-3))


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"train": {"crew_hours": 5.5}}, "let the crew of “T” work 6 h in place of 5.5 h"),
        (
            {"cheap": {"grid_kw": 100}, "settings": {"objective": "money"} | DAILY},
            # 5,000 kWh a day is 231.5 kW at the meter.
            "give “Cheap” a connection of 240 kW in place of 100 kW",
        ),
        (
            {
                "cheap": {"loops": 1},
                "train": {"timetable": [0, 0.25], "max_delay_hours": 1.01},
                "settings": DAILY,
            },
            "give “Cheap” 2 loops in place of 1",
        ),
    ],
    ids=["crew", "grid", "loops"],
)
def test_a_limit_that_leaves_no_plan_is_named_with_a_value_that_would_do(changes, said):
    plan = solved(two_sites(dear={"cost": None}, **changes))
    assert plan.status == "infeasible"
    assert said in plan.messages[0]


def test_a_roll_out_moves_a_train_to_a_later_choice():
    # Year 0 can pay for two batteries, at 1.4 M$, but not for a third or for the site.
    stages = [{"year": 0, "budget": 1.5}, {"year": 2, "budget": 50}]
    train, later = {"traction_today": DIESELS, "kwh_per_km": 45}, {"Battery": 3}
    tables = {"stages": stages, "economics": {"battery_cost_per_kwh": 200}}
    scenario = level(MIXED, later, mid={"cost": 3, "wait_hours": 1}, train=train, **tables)
    first, second = railcharge.rollout(scenario)["stages"]
    assert first["traction"] == [{"name": "Ore", "traction": MIXED, "before": None}]
    assert (second["stations"], second["traction"][0]["traction"]) == (["B"], later)


def test_a_false_bound_proves_nothing(monkeypatch, solver_errors):
    def raised(*arguments, presolve=False, honest=LinearProgramme.solve):
        return honest(*arguments, presolve=presolve) + 5 * presolve

    monkeypatch.setattr(LinearProgramme, "solve", raised)
    plan = railcharge.solve(level(BATTERIES))
    assert (plan.status, plan.bound, plan.stop_reason) == ("feasible", None, "false_bound")
    solver_errors.clear()
