import random
from itertools import pairwise

import pytest
from pytest import approx

import railcharge
from railcharge import solve
from railcharge.economics.business_case import appraise, business_case
from railcharge.model.money.cash_flow import npv
from railcharge.model.validate import validate
from railcharge.results.business_case import case_headline, case_sections
from railcharge.results.plan import sections
from tests.economics.priced import PRICES, corridor
from tests.scenarios import example, stored

ANNUITY = 1 / 1.1 + 1 / 1.1**2 + 1 / 1.1**3 + 1 / 1.1**4


def case_of(scenario):
    return business_case(scenario, solve(scenario))


def test_a_case_worked_by_hand():
    # 500 trips of 6 h keep one set busy. Year 0: station 2, battery 1, conversion 2.5.
    # 8 GWh a year is 2 ML of diesel (4.0) or 10 GWh bought (1.0); upkeep 0.1; 1,000 h late 0.1.
    # The battery is bought again in year 3, and two thirds of its life are left in year 4.
    case = case_of(corridor(train={"conversion_cost": 2.5}))
    flows = [-5.5, 2.8, 2.8, 1.8, 2.8 + 2 / 3]
    assert case.cash_flows == approx(flows)
    assert case.npv == approx(-5.5 + 2.545455 + 2.314050 + 1.352367 + 2.367780, abs=1e-5)
    assert (case.capital, case.payback_year) == (approx(5.5), 2)
    assert (case.diesel_litres_per_year, case.electricity_kwh_per_year) == approx((2e6, 1e7))
    assert case.co2_tonnes_saved_per_year == approx(5000 - 4000)
    assert case.break_even_diesel_per_litre == approx(2 - 3.079651 / (2 * ANNUITY), abs=1e-5)
    assert case.cost_per_tonne_saved == approx(-3_079_651 / (1000 * ANNUITY), abs=0.01)


@pytest.mark.parametrize(
    ("price", "figure"),
    [
        ("diesel_per_litre", "break_even_diesel_per_litre"),
        ("carbon_per_tonne", "cost_per_tonne_saved"),
    ],
)
def test_the_npv_is_nothing_at_a_break_even_price(price, figure):
    dear = {"diesel_per_litre": 0.7, "carbon_per_tonne": 30}
    even = getattr(case_of(corridor(dear)), figure)
    assert case_of(corridor(dear | {price: even})).npv == approx(0, abs=1e-9)


def test_payback_waits_for_the_last_time_that_the_sum_is_behind():
    # 2.8 a year against 2 + 5 at first: ahead in year 3, behind again after the new battery in 4.
    case = case_of(corridor({"battery_cost_per_kwh": 500, "battery_life_years": 4, "years": 8}))
    assert case.cash_flows == approx([-7, 2.8, 2.8, 2.8, -2.2, 2.8, 2.8, 2.8, 2.8])
    assert case.payback_year == 5


def test_it_says_plainly_when_diesel_wins_and_when_co2_rises():
    # 1.0 saved, against 1.2 of costs a year; 5,000 t against 6,600.
    appraisal = appraise(corridor({"diesel_per_litre": 0.5, "grid_co2_kg_per_kwh": 0.66}))
    assert case_headline(appraisal) == (
        "Diesel wins: batteries cost 3.93 M$ more over 4 years, and their 3.00 M$ of capital is "
        "never paid back. Diesel would have to cost 1.12 $ a litre, not 0.50. On this grid, CO2 "
        "rises by 1,600 t a year (32%)."
    )
    assert appraisal.case.cost_per_tonne_saved is None


@pytest.mark.parametrize(
    ("train", "litres"),
    [
        ({"diesel_litres_per_km": 9}, 9 * 400 * 500),
        ({"diesel_litres_per_1000_gtk": 4, "tonnes": 2000, "battery_kwh": 20_000}, 4 * 800 * 500),
        ({"efficiency": 0.44}, 1e6),
    ],
)
def test_fuel_burn(train, litres):
    assert case_of(corridor(train=train)).diesel_litres_per_year == approx(litres)


@pytest.mark.parametrize(
    ("train", "sets"),
    [({"trips_per_year": 1460}, 1), ({"trips_per_year": 1461}, 2), ({"sets": 7}, 7)],
)
def test_sets_follow_from_the_trips_hours_with_delay(train, sets):
    assert case_of(corridor(train=train)).operation.trains[0].sets == sets


def test_demand_is_what_one_visit_uses_at_a_chargers_peak():
    scenario = corridor({"demand_per_kw_year": 100}, middle={"charger_kw": 3000, "spares": 9})
    assert case_of(scenario).lines["Demand"][1] == approx(-0.3 / 0.8)


def test_a_plan_that_swaps_is_also_valued_with_swapping_off():
    # Charging from 20% to 80% takes ln 4 / -ln 0.6 = 2.7138 h, which is 0.7138 h more a trip.
    appraisal = appraise(corridor(middle={"chargers": 1}))
    slower = 0.7138 * 500 * 100 / 1e6 * ANNUITY
    assert appraisal.without_swaps.case.npv == approx(appraisal.case.npv - slower, abs=1e-4)
    assert "with swapping off, the NPV is 5.47 M$" in case_sections(appraisal)[-1].lines[-1]
    assert "no plan is possible" in case_sections(appraise(corridor()))[-1].lines[-1]


def test_the_trains_shares_add_up_to_the_whole():
    scenario = validate(stored("data/paper-example.json").to_dict() | {"economics": PRICES})
    case = case_of(scenario)
    parts = [npv(case.prices, part) for part in case.operation.shares().values()]
    assert len(parts) == 2
    assert sum(parts) == approx(case.npv)


def test_the_widest_swing_comes_first():
    first = case_of(corridor()).swings()
    by_name = {swing.price: swing for swing in first}
    diesel = by_name["diesel_per_litre"]
    assert diesel.npv_at_high - diesel.npv_at_low == approx(2 * ANNUITY)
    assert first[0].price == "diesel_efficiency"
    assert "carbon_per_tonne" not in by_name


def test_a_plans_report_has_the_case_once_there_are_prices():
    def titles(scenario):
        return {section.title for section in sections(scenario, solve(scenario), "report")}

    assert {"Against diesel", "Cash flow", "Prices"} <= titles(corridor())
    assert "Against diesel" not in titles(example())


def test_defaults_are_marked_with_their_source_or_the_lack_of_one():
    scenario = validate(example().to_dict() | {"economics": {"discount_rate": 0.07}})
    (prices,) = (s for s in case_sections(appraise(scenario)) if s.title == "Prices")
    source = dict(zip(prices.frame["Price"], prices.frame["From"], strict=True))
    assert source["Discount rate"] == "Given"
    assert source["Electricity price"] == "Default. No source"
    assert source["Diesel price"].startswith("Default. ACCC")


def hilly_and_wired(rng):
    names, batteries = "ABCDEFG", rng.randint(1, 2)
    repeats = rng.random() < 0.3
    route = "ABCDCBA" if repeats else names
    train = {
        "name": "T",
        "batteries": batteries,
        "via": list(route[1:-1]),
        "destination": route[-1],
    }
    train |= {"turnaround_hours": 3} if repeats else {"start_soc": rng.choice([1, 0.8])}
    first = rng.randrange(3)
    wire = {"name": "W", "from": names[first], "to": names[first + rng.randint(1, 2)], "cost": 1}
    wire |= {"status": rng.choice(["existing", "candidate"]), "charge_kw": rng.choice([0, 2500])}
    return validate(
        {
            "stations": [{"name": n, "cost": 3, "spares": rng.choice([0, None])} for n in names],
            "trains": [train],
            "legs": [
                {"train": "T", "from": start, "to": end, "hours": 1}
                | {
                    "energy_batteries": batteries
                    * rng.choice([-0.45, -0.2, 0.31, 0.43, 0.57, 0.61])
                }
                for start, end in pairwise(route)
            ],
            "wires": [wire],
        }
    )


@pytest.mark.parametrize("seed", range(25))
def test_electricity_is_what_the_trains_took(seed):
    """By the meters: stations, the wire's traction and charge, and the origin's refill."""
    scenario = hilly_and_wired(random.Random(seed))
    plan, (train,), (wire,) = solve(scenario), scenario.trains, scenario.wires
    stops = plan.trains[0].stops
    arrive = [sum(battery.soc_arrive for battery in stop.batteries) for stop in stops]
    depart = [sum(battery.soc_depart for battery in stop.batteries) for stop in stops]
    took = sum(depart) - sum(arrive) + depart[0] - depart[-1]
    for at, leg in enumerate(scenario.legs):
        if (
            plan.wires
            and wire.start <= min(leg.start, leg.end) < max(leg.start, leg.end) <= wire.end
        ):
            braked = min(train.batteries, depart[at] + max(0, -leg.energy_batteries))
            took += max(0, leg.energy_batteries) + arrive[at + 1] - braked
    bought = max(0, took) * 7000 * 365 / 0.9
    assert business_case(scenario, plan).electricity_kwh_per_year == approx(bought, abs=0.01)


def test_a_timetable_counts_its_departures_sets_equipment_and_spares():
    # Two runs an hour apart are under way at once, and each holds a spare of its own.
    settings, middle = {"period_hours": 24}, {"charger_kw": 8000, "spare_cost": 1.5}
    train = {"timetable": [0, 1], "trips_per_year": None}
    scenario = corridor({"demand_per_kw_year": 10}, train, middle, settings=settings)
    case = case_of(validate(scenario.to_dict() | {"settings": settings | {"delay_weight": 100}}))
    (year,), lines = case.operation.trains, case.lines
    assert (year.trips, year.sets) == (730, 2)
    assert case.capital == approx(2 + 2 * 1.5 + 2 * 1)
    assert lines["Batteries bought again"][3] == approx(-4)
    assert lines["Demand"][1] == approx(-2 * 8000 / 0.8 * 10 / 1e6)
    assert lines["Upkeep"][1] == approx(-0.05 * 5)


@pytest.mark.parametrize(("paid", "battery"), [(0, 0), (None, 1), (0.4, 0.4), (5, 1)])
def test_a_spare_is_renewed_and_credited_at_no_more_than_was_paid(paid, battery):
    # The train's one battery costs 1, lasts 3 years, and has 2 of them left after year 4.
    scenario = corridor(middle={"spare_cost": paid}, settings={"period_hours": 24})
    lines = appraise(scenario).case.lines
    assert lines["Batteries bought again"][3] == approx(-1 - battery)
    assert lines["Battery life left"][4] == approx((1 + battery) * 2 / 3)


def test_free_spares_do_not_lift_a_rollout_above_its_bound():
    prices, stages = {"years": 4, "battery_life_years": 10}, [{"year": 0, "budget": 100}]
    found = railcharge.rollout(corridor(prices, settings={"period_hours": 24}, stages=stages))
    assert found["npv"] == approx(6.285, abs=1e-3)
    assert found["npv"] <= found["bound"] + 1e-6
