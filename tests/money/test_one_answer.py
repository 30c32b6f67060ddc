"""Railways on which the best plan for two weights is the wrong one in money."""

import math

import pytest
from pytest import approx

import railcharge
from railcharge import check, solve
from railcharge.economics.batteries import size_batteries
from railcharge.economics.business_case import appraise
from railcharge.economics.rollout import rollout
from railcharge.model.validate import validate
from railcharge.operations.equipment import purchases
from railcharge.results.rollout import rollout_certainty
from railcharge.solvers.options import Options

ANNUITY = (1 - 1.07**-20) / 0.07
AT_ONCE = [{"year": 0, "budget": 1000}]


def line(places, trains, **tables):
    """``places`` has each one's km, with its cost and its charger's kW if it is a site."""
    stations = [
        {"name": name, "km": km} | dict(zip(("cost", "charger_kw"), site, strict=False))
        for name, (km, *site) in places.items()
    ]
    spares = tables.pop("spares", 0)
    stations = [station | {"spares": spares} for station in stations]
    trains = [{"taper_soc": 0.8} | train for train in trains]
    return validate({"stations": stations, "trains": trains, "stages": AT_ONCE} | tables)


def one_answer(scenario):
    """The plan for money, once the business case and the roll-out have agreed with it."""
    plan, case = solve(scenario.under("money")), railcharge.business_case(scenario)
    assert (plan.status, check(scenario, plan)) == ("optimal", [])
    assert (case["npv"], case["stations"]) == (approx(plan.npv), plan.stations)
    assert railcharge.rollout(scenario)["npv"] == approx(max(0, plan.npv))
    return plan


def npv_by_weights(scenario):
    return railcharge.business_case(scenario, solve(scenario))["npv"]


def on_losses(rated_kw):
    """Demand is billed at the meter, so also on what the chargers lose."""
    return rated_kw * (1 / 0.9 - 1) * 150 * ANNUITY / 1e6


def test_a_demand_charge_makes_the_slow_charger_the_one_that_beats_diesel():
    scenario = line(
        {"A": [0], "Fast": [200, 5, 12_000], "Slow": [201, 5, 4000], "B": [400]},
        [{"name": "T", "batteries": 1, "battery_kwh": 7000, "kwh_per_km": 25, "runs": 2}],
        economics={"demand_per_kw_year": 150, "diesel_per_litre": 2},
    )
    plan = one_answer(scenario)
    assert (plan.stations, plan.npv) == (["Slow"], approx(6.36 - on_losses(4000), abs=0.005))
    assert npv_by_weights(scenario) == approx(-3.35 - on_losses(12_000), abs=0.005)


FREIGHT = {"name": "Freight", "battery_kwh": 14_000, "kwh_per_km": 70, "speed_kmh": 60}
FREIGHT |= {"batteries": 2, "conversion_cost": 3}


def cheap_or_quick(batteries):
    return line(
        {"A": [0], "B": [280, 1, 1500], "C": [300, 4, 6000], "D": [450]},
        [FREIGHT | {"batteries": batteries, "runs": 3, "diesel_litres_per_km": 18}],
        economics={"delay_cost_per_hour": 100},
        settings={"cost_weight": 1.212, "delay_weight": 0.3867},
    )


def test_the_dearer_site_saves_a_set():
    plan = one_answer(scenario := cheap_or_quick(2))
    assert (plan.stations, plan.npv) == (["C"], approx(33.3, abs=0.05))
    assert npv_by_weights(scenario) == approx(16.0, abs=0.05)
    sized = size_batteries(scenario).best.plan
    assert (sized.stations, sized.npv) == (["C"], approx(plan.npv))


def test_a_sized_copys_own_plan_has_the_npv_that_was_promised():
    best = size_batteries(cheap_or_quick(4)).best
    copy = best.scenario.to_dict()
    edited = copy | {"economics": copy["economics"] | {"grid_co2_kg_per_kwh": 0.1}}
    assert best.plan.npv == approx(33.3, abs=0.05)
    assert [solve(validate(each)).npv for each in (copy, edited)] == approx([best.plan.npv] * 2)


@pytest.mark.parametrize(("diesel", "least"), [(1.14, 30.25), (0.95, 10.45)])
def test_a_timetable_counts_the_demand_charge(diesel, least):
    scenario = line(
        {"A": [0], "B": [280, 3, 2000], "C": [300, 3, 8000], "D": [450]},
        [FREIGHT | {"diesel_litres_per_km": 30, "timetable": [6, 18], "sets": 2}],
        economics={"demand_per_kw_year": 150, "diesel_per_litre": diesel},
        settings={"period_hours": 24, "charger_cost": 0.5},
    )
    case = railcharge.business_case(scenario)
    assert case["npv"] >= least - on_losses(4000)
    assert railcharge.rollout(scenario)["npv"] == approx(case["npv"])


def test_batteries_that_are_too_many_to_pay_are_sized():
    """Empty up a valley and loaded down it, so that a round trip needs far less than three."""
    profile = [
        {"km": km, "elevation_m": 1.5 * km + 15 * math.sin(km / 9)} for km in range(0, 161, 4)
    ]
    train = {"name": "Ore", "battery_kwh": 14_500, "tonnes": 5000, "return_tonnes": 20_000}
    train |= {"via": ["Mine"], "destination": "Port", "turnaround_hours": 5, "speed_kmh": 60}
    train |= {"timetable": [0, 8, 16], "power_kw": 10_000, "battery_tonnes": 90}
    scenario = line(
        {"Port": [0, 6, 2800], "Mid": [80, 5, 2800], "Mine": [160, 6, 2800]},
        [train | {"batteries": 6, "rolling_n_per_tonne": 11, "conversion_cost": 1.5}],
        profile=profile,
        economics={"diesel_per_litre": 2},
        settings={"period_hours": 24, "charger_cost": 1},
    )
    kept, options = rollout(scenario), Options(gap=0.02)
    assert (kept.value, "as given" in rollout_certainty(kept)) == (0, True)
    sized, staged = (
        size_batteries(scenario, options),
        rollout(scenario, "npv", options, sizing=True),
    )
    assert sized.best.scenario.trains[0].batteries == staged.sized.trains[0].batteries < 6
    assert 0 < staged.value == approx(sized.best.plan.npv, abs=0.02 * sized.best.plan.objective)


def test_a_railway_with_no_chargers_does_not_beat_diesel():
    train = {"batteries": 1, "battery_kwh": 14_500, "kwh_per_km": 55, "runs": 2}
    scenario = line(
        {"A": [0, 8, 2800], "B": [200, 8, 2800]},
        [train | {"name": a, "origin": a, "destination": b} for a, b in ("AB", "BA")],
        economics={"demand_per_kw_year": 150},
    )
    plan = one_answer(scenario)
    assert (plan.stations, plan.setup_cost) == (["A", "B"], 16)
    # With neither it would be 7.23. Each has one charger, as 8 GWh take 2,868 h.
    terminals = 16 * (1 + 0.02 * ANNUITY) + 2 * 2800 * 150 / 0.9 / 1e6 * ANNUITY
    assert plan.npv == approx(7.23 - terminals, abs=0.005)


def two_way(out, back):
    common = {"speed_kmh": 75, "conversion_cost": 1}
    return [
        common | {"name": "Out", "timetable": [6, 7, 23], "diesel_litres_per_km": 9} | out,
        common
        | {"name": "Back", "timetable": [6.5], "diesel_litres_per_km": 7, "kwh_per_km": 25}
        | {"origin": "D", "destination": "A"}
        | back,
    ]


def test_spares_are_paid_for_and_come_out_of_the_budget():
    scenario = line(
        {"A": [0], "B": [150, 6, 3000], "C": [300, 5, 2000], "D": [450]},
        two_way(
            {"batteries": 2, "battery_kwh": 5000, "kwh_per_km": 30},
            {"batteries": 2, "battery_kwh": 4000},
        ),
        spares=None,
        settings={"period_hours": 24, "swap_hours": 0.25},
        economics={"diesel_per_litre": 1.6},
        stages=[{"year": 0, "budget": 20}],
    )

    def setup_cost(plan):
        """With each size's spares at 400 a kWh, where any swap at all is one spare or more."""
        swaps = {
            (stop.station, run.name)
            for run in plan.trains
            for stop in run.stops
            if any(battery.action == "swap" for battery in stop.batteries)
        }
        sites = sum({"B": 6, "C": 5}[name] for name in plan.stations)
        return sites + sum({"Out": 2, "Back": 1.6}[name] for _, name in swaps)

    plan = solve(scenario)
    assert setup_cost(plan) > plan.setup_cost  # under weights they are still free
    assert appraise(scenario, plan=plan).plan.setup_cost >= setup_cost(plan) - 1e-9
    (stage,) = rollout(scenario, options=Options(gap=0.02)).stages
    a_set = {"Out": 5, "Back": 4.2}
    fleet = sum(train.sets * a_set[train.name] for train in stage.operation.trains)
    assert setup_cost(stage.plan) + fleet - 1e-9 <= stage.spent <= 20


def test_a_site_is_billed_for_the_peak_that_it_shows_and_too_few_sets_are_named(tmp_path):
    scenario = line(
        {"A": [0], "C": [300, 5], "D": [450]},
        two_way(
            {"batteries": 1, "battery_kwh": 14_000, "kwh_per_km": 35, "sets": 1},
            {"batteries": 3, "battery_kwh": 3000},
        ),
        spares=None,
        settings={"period_hours": 24, "charger_cost": 1, "spare_cost": 1.5, "swap_hours": 0.5},
        economics={"demand_per_kw_year": 100},
    )
    appraisal = appraise(scenario, Options(gap=0.05))
    (site,) = purchases(appraisal.scenario, appraisal.plan)
    assert appraisal.case.lines["Demand"][1] == approx(-site.connection_kw * 100 / 1e6)
    railcharge.save(path := tmp_path / "s.json", scenario)
    with pytest.warns(UserWarning, match="1 is too few for “Out”"):
        railcharge.load(path)
