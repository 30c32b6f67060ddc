"""The outlook, the grant, the IRR and risk, against values worked by hand.

The corridor pays 2 for its station, 1 for its battery and 2.5 to convert. Each year it saves 2 ML
of diesel, and buys 10 GWh. Upkeep and delay take 0.2.
"""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from railcharge import solve
from railcharge.economics.business_case import appraise
from railcharge.economics.rollout import rollout
from railcharge.economics.valuation import BusinessCase, internal_rate
from railcharge.model.faults import InputError
from railcharge.model.money.cash_flow import CashFlow, Operation, Site, Spare, TrainYear, prices_of
from railcharge.results.business_case import case_cautions, case_headline, case_sections
from railcharge.results.plan import sections
from railcharge.results.report.decision import Decision
from railcharge.results.rollout import rollout_sections
from tests.economics.priced import corridor

TRAIN = TrainYear("T", 500, 1, 10_000, 2.5, burn_litres=2e6, taken_kwh=8e6, delay_hours=1000)
OPERATION = Operation((TRAIN,), (Site("B", cost=2),))
DISCOUNT = 1.1 ** -np.arange(5)
ANNUITY, NPV = 3.169865, 3.079651
OUTLOOK = [
    {"year": 2, "diesel_per_litre": 3, "carbon_per_tonne": 100},
    {"year": 4, "electricity_per_kwh": 0.2, "grid_co2_kg_per_kwh": 0, "battery_cost_per_kwh": 60},
]


def case(prices=None, operation=OPERATION, **tables):
    return BusinessCase.of(corridor(prices, **tables), operation)


def ranged(*rows, **tables):
    keys = "setting", "low", "high"
    return case(ranges=[dict(zip(keys, row, strict=True)) for row in rows], **tables)


def test_each_line_follows_the_outlook():
    found = case(outlook=OUTLOOK)
    lines = found.lines
    assert lines["Diesel saved"] == approx([0, 5, 6, 6, 6])
    assert lines["Electricity"] == approx([0, -1.25, -1.5, -1.75, -2])
    # 5,000 t from diesel, less 3,000, 2,000, 1,000 and 0 from the grid.
    assert lines["Carbon"] == approx([0, 0.1, 0.3, 0.4, 0.5])
    assert (found.co2_tonnes_saved_per_year, found.co2_tonnes_saved) == approx((2000, 14_000))
    # Bought again in year 3 at 70 a kWh, and credited at that, not at year 4's 60.
    assert lines["Batteries bought again"] == approx([0, 0, 0, -0.7, 0])
    assert lines["Battery life left"] == approx([0, 0, 0, 0, 0.7 * 2 / 3])


def test_calendar_years_and_any_order_give_the_same():
    calendar = [row | {"year": 2026 + row["year"]} for row in reversed(OUTLOOK)]
    assert case({"start_year": 2026}, outlook=calendar).npv == case(outlook=OUTLOOK).npv


def test_a_row_for_year_0_is_the_price_now():
    assert case(outlook=[{"year": 0, "diesel_per_litre": 0.5}]).npv == approx(NPV - 3 * ANNUITY)


def test_a_spare_is_renewed_at_no_more_than_was_paid():
    spares = Operation(sites=(Site(spares=(Spare(10_000, 1.5), Spare(10_000, 9))),))
    lines = case(None, spares, outlook=[{"year": 3, "battery_cost_per_kwh": 200}]).lines
    assert lines["Batteries bought again"][3] == approx(-1.5 - 2)
    assert lines["Battery life left"][4] == approx(3.5 * 2 / 3)


def test_a_stage_pays_its_own_years_price_after_the_grant():
    prices = prices_of(corridor({"grant": 0.2}, outlook=OUTLOOK))
    assert CashFlow(prices, [(2, OPERATION)]).spent == approx([0.8 * (2 + 0.8 + 2.5)])
    assert hash(prices) != hash(prices_of(corridor({"grant": 0.2})))


def test_a_grant_pays_for_first_capital_alone():
    found = case({"grant": 0.2})
    assert found.cash_flows == approx([-4.4, 2.8, 2.8, 1.8, 2.8 + 2 / 3])
    figures = found.to_dict()
    assert [figures[k] for k in ("capital", "grant", "npv", "npv_without_grant")] == approx(
        [4.4, 1.1, NPV + 1.1, NPV]
    )


def test_buying_batteries_with_a_grant_never_earns():
    batteries = Operation((TrainYear(sets=1, kwh_per_set=10_000),))
    found = case({"grant": 0.9, "battery_life_years": 40, "discount_rate": 0}, batteries)
    assert found.cash_flows == approx([-0.1, 0, 0, 0, 0.1])


def test_a_credit_counts_its_own_sets_and_has_no_grant():
    train = replace(TRAIN, sets=3, conversion_per_set=-2, credited_sets=2)
    assert case({"grant": 0.5}, Operation((train,))).capital == approx(3 / 2 - 2 * 2)
    assert case(None, Operation((replace(train, conversion_per_set=2),))).capital == approx(9)


def test_break_even_prices_make_the_npv_0_under_an_outlook():
    found = case(outlook=OUTLOOK)
    price, tonne = found.break_even_diesel_per_litre, found.cost_per_tonne_saved
    moved = [OUTLOOK[0] | {"diesel_per_litre": 1.5 * price}, OUTLOOK[1]]
    assert case({"diesel_per_litre": price}, outlook=moved).npv == approx(0, abs=1e-9)
    no_carbon = found.npv - DISCOUNT @ [0, 0.1, 0.3, 0.4, 0.5]
    assert tonne == approx(-no_carbon * 1e6 / (DISCOUNT @ [0, 2000, 3000, 4000, 5000]))


@pytest.mark.parametrize(
    ("flows", "rate"),
    [
        ([-100, 110], 0.1),
        ([-100, 0, 81], -0.1),
        ([-100, 50, 50], 0),
        ([-100, 160, -15], 0.5),  # its other root is -90%
        ([-100, 230, -132], None),  # 10% and 20%
        ([100, -110], None),  # a loan
        ([-1, -1], None),
        ([1, 1], None),
        ([0, 0], None),
    ],
)
def test_the_internal_rate(flows, rate):
    assert internal_rate(np.array(flows, float)) == approx(rate, abs=1e-9)


def test_one_range_gives_the_quantiles_of_its_triangle():
    # From 1 to 3 with its peak at 2, a share (x - 1)² / 2 lies below x. The NPV is 0 at 1.51423.
    risk, reach = ranged(("diesel_per_litre", 1, 3)).risk, (1 - 0.2**0.5) * 2 * ANNUITY
    assert (risk.npv_p10, risk.npv_p90) == approx((NPV - reach, NPV + reach), abs=0.1)
    assert risk.chance_beats_diesel == approx(1 - 0.51423**2 / 2, abs=0.01)
    assert len(risk.npvs) == 10_000


def test_the_setup_cost_brings_its_upkeep():
    risk = ranged(("setup_cost", 1, 2)).risk
    assert risk.npv_p10 == approx(NPV - (1 - 0.1**0.5) * (2 + 0.1 * ANNUITY), abs=0.03)


def test_draws_are_fixed_whatever_the_order_of_the_rows():
    rows = ("years", 2, 9), ("discount_rate", 0.05, 0.2), ("upkeep", 0.05, 0.05)
    assert ranged(*rows).risk.to_dict() == ranged(*reversed(rows)).risk.to_dict()


def test_many_valuations_at_once_are_those_one_by_one():
    instead = {
        "years": [3, 11],
        "battery_life_years": [5, 2],
        "discount_rate": [0, 0.2],
        "charger_efficiency": [1, 0.5],
        "battery_cost_per_kwh": [50, 300],
        "carbon_per_tonne": [0, 30],
    }
    flow = case(outlook=OUTLOOK)
    for at, npv in enumerate(flow.npvs_at({k: np.array(v, float) for k, v in instead.items()})):
        prices = {name: values[at] for name, values in instead.items()}
        outlook = [
            OUTLOOK[0] | {"carbon_per_tonne": 100 + prices["carbon_per_tonne"]},
            OUTLOOK[1] | {"battery_cost_per_kwh": 0.6 * prices["battery_cost_per_kwh"]},
        ]
        assert npv == approx(case(prices, outlook=outlook).npv)


def test_risk_is_given_only_with_ranges():
    risk = {"npv_p10", "npv_p90", "chance_beats_diesel"}
    figures = appraise(corridor()).to_dict()
    assert {"irr", "co2_tonnes_saved"} <= figures.keys() and not risk & figures.keys()
    assert not {"grant", "start_year"} & {*figures["default_prices"]}
    assert risk <= ranged(("upkeep", 0, 0.1)).to_dict().keys()


def test_the_answer_says_the_grant_the_chance_and_the_calendar_year():
    scenario = corridor(
        {"grant": 0.2, "start_year": 2030},
        {"conversion_cost": 2.5},
        {"spare_cost": 0},
        outlook=[{"year": 2034, "grid_co2_kg_per_kwh": 0}],
        ranges=[{"setting": "upkeep", "low": 0, "high": 0.1}],
    )
    appraisal = appraise(scenario)
    assert case_headline(appraisal) == (
        "Batteries beat diesel by 4.18 M$ over 4 years: 4.40 M$ of capital is paid back in 2032. "
        "That is after a grant of 1.10 M$; without it the NPV is 3.08 M$. The chance that "
        "batteries beat diesel is over 99%. CO2 falls by 14,000 t in all (70%)."
    )
    charts = {each.title: each.figure() for each in case_sections(appraisal) if each.figure}
    assert charts["CO2"].data[1].x == (2031, 2032, 2033, 2034)
    assert charts["CO2"].data[1].y == approx((3000, 2000, 1000, 0))
    assert sum(sum(bars.y) for bars in charts["Risk"].data) == approx(1)


def test_a_rollout_speaks_of_its_grant_and_of_its_own_years_prices():
    stages = [{"year": 1, "budget": 1.5}]
    outlook = [{"year": 2, "diesel_per_litre": 3}]
    scenario = corridor({"grant": 0.5}, None, {"spare_cost": 0}, stages=stages, outlook=outlook)
    cautions, _, trains, *_ = rollout_sections(rollout(scenario))
    # -3 in year 1, 4.8 in each year after, and the battery's life ends with year 4.
    without = DISCOUNT @ [0, -3, 4.8, 4.8, 4.8]
    assert cautions.lines[-1].endswith(f"would have an NPV of {without:.2f} M$.")
    assert "Saves 4.80 M$ in its first year, 320% of its capital" in trains.frame["Why"][0]


def test_what_is_not_paid_for_is_named_beside_the_npv():
    # It sets out full and arrives empty, 500 times: 5,000 MWh.
    middle = {"chargers": 1, "spares": 0, "charger_kw": 5000}
    scenario = corridor(middle=middle)
    chargers, depot = case_cautions(appraise(scenario))[-2:]
    assert "1 charger at “B”" in chargers
    assert "5,000 MWh a year from “A”" in depot and "1 charger and" in depot
    assert chargers not in case_cautions(appraise(corridor(middle=middle | {"charger_cost": 0})))
    first_page = Decision.of_one_plan(appraise(scenario)).sections()
    assert any(chargers in each.lines for each in first_page)
    report = sections(scenario, solve(scenario), "report")
    notes = next(each.lines for each in report if each.title == "Against diesel")
    assert "chosen by weights" in notes[0]


@pytest.mark.parametrize(
    ("prices", "years", "message"),
    [
        ({}, [2030], "2030 is a calendar year; give start_year"),
        ({"start_year": 2031}, [2030], "2030 is before start_year, 2031"),
        ({"start_year": 2026}, [4, 2030], "year 2030 has two rows"),
        ({}, [203], "203 is neither"),
    ],
)
def test_an_outlook_with_a_wrong_year_is_refused(prices, years, message):
    with pytest.raises(InputError, match=message):
        corridor(prices, outlook=[{"year": year, "diesel_per_litre": 1} for year in years])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("grant", 0, 0.5)], "cannot have a range"),
        ([("diesel_per_litre", 3, 1)], "3 is above the high, 1"),
        ([("diesel_per_litre", 2.5, 3)], "diesel_per_litre is 2, outside its range"),
        ([("setup_cost", 10, 30)], "a multiple of the plan's"),
        ([("discount_rate", 0.05, 12)], "for 12%, write 0.12"),
        ([("years", 0, 10)], "0 as years should be"),
        ([("upkeep", 0, 0.1)] * 2, "two ranges"),
    ],
)
def test_a_wrong_range_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        ranged(*rows)
