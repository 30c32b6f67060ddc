"""Every answer about a plan for money is of that plan, and is said in money."""

import io
import re
from dataclasses import replace

import openpyxl
import pytest
from pytest import approx

import railcharge
from railcharge import solve
from railcharge.analysis.frontier import frontier
from railcharge.analysis.remedies import remedies
from railcharge.analysis.sensitivity import sweep_input, varied
from railcharge.analysis.sites import site_values, with_status
from railcharge.cli.summary import print_plan
from railcharge.economics.known_plans import best_known
from railcharge.economics.options import compare_options
from railcharge.economics.rollout import rollout
from railcharge.files.summary import certainty
from railcharge.model.plan import gap_in_money
from railcharge.operations.margins import unit_changes
from railcharge.results.business_case import what_weights_lose
from railcharge.results.comparison import ComparedPlan, comparison_sentence, comparison_table
from railcharge.results.report.contents import report_html
from railcharge.results.rollout import rollout_certainty, rollout_sections
from railcharge.results.sensitivity import point_labels, sweep_sentence
from railcharge.results.sites import cost_of_rules, sites_sentence
from railcharge.results.workbook import plan_workbook
from tests.economics.priced import corridor
from tests.results.for_money import ANNUITY, from_own_yard, slow_or_fast
from tests.results.test_report import parts

# What a million of setup costs with its upkeep.
WITH_UPKEEP = 1 + 0.05 * ANNUITY


@pytest.mark.parametrize(
    ("millions", "words"),
    [(0, "0.01"), (0.391, "0.4"), (0.4, "0.4"), (1.21, "1.3"), (1200.2, "1,201")],
)
def test_a_gap_in_money_is_rounded_up(millions, words):
    assert gap_in_money(millions, "M$") == f"{words} M$"


def test_the_terminal_and_the_workbook_speak_in_money(capsys):
    plan = solve(scenario := slow_or_fast("money"))
    unproven = replace(plan, status="feasible", bound=plan.objective - 0.4, stop_reason="gap")
    assert certainty(unproven, "M$") == "A valid plan. No plan is better by more than 0.4 M$."
    print_plan(scenario, plan)
    said = capsys.readouterr().out
    assert "Batteries beat diesel by 33.3" in said
    assert "“A”" in said and "somebody" in said
    assert "Objective" not in said
    book = openpyxl.load_workbook(io.BytesIO(plan_workbook(scenario, plan)))
    summary = {row[0]: row[1] for row in book["Summary"].values}
    assert summary["NPV against diesel (M$)"] == approx(33.3, abs=0.05)
    assert "Weight on delay" not in summary


def test_a_report_on_weights_recommends_the_plan_for_money():
    said = parts(slow_or_fast())
    first = said["Recommendation"]
    assert re.match(r"The best option beats diesel by 33\.3 M\$.* build 1 station \(C\)", first)
    assert re.search(r"build 1 station \(B\).* would lose 17\.\d\d M\$", said["Evidence"])
    assert set(re.findall(r"(?:NPV against diesel|beats diesel by) ([\d.]+)", first)) == {"33.3"}
    assert "For the weights, and not for money: Proven optimal" in said["Evidence"]


def test_a_report_recommends_no_worse_a_plan_than_the_options_have_found():
    scenario = slow_or_fast("money")
    worse = solve(with_status(scenario, {"C": "excluded"})).judged(None)
    assert "Build 1 station (B)" in report_html(scenario, worse)
    page = report_html(scenario, worse, options=compare_options(scenario))
    assert "Build 1 station (C)" in page
    assert "Build 1 station (B)" not in page


def test_a_plan_that_counts_on_whole_batteries_is_no_rival():
    scenario = slow_or_fast(prices={"end_of_life_capacity": 0.5})
    weighted, priced = solve(scenario), solve(scenario.under("money"))
    assert best_known(scenario, priced, [weighted]).status == "infeasible"
    assert "must work with 50%" in what_weights_lose(scenario, weighted, priced)


def test_a_site_is_chosen_below_the_cost_of_its_rival_and_an_origin_is_no_choice():
    scenario = from_own_yard()
    plan, (yard, near, far) = site_values(scenario)
    assert (plan.status, plan.stations) == ("optimal", ["A", "B"])
    assert far.extra == approx(3 * WITH_UPKEEP)
    assert (near.break_even_cost, far.break_even_cost) == approx((5, 2))
    assert (yard.origin, yard.break_even_cost) == (True, None)
    sentence = sites_sentence(plan, [yard, near, far], "M$")
    assert "filled at A" in sentence
    assert f"changes the NPV by -{3 * WITH_UPKEEP:.2f} M$" in sentence
    table = railcharge.site_values(scenario)
    assert table["Δ NPV (M$)"].tolist()[1:] == approx([-3 * WITH_UPKEEP] * 2)


def test_a_timetable_does_not_adopt_the_plan_without_its_origin():
    plan, _ = site_values(from_own_yard(period_hours=24), time_limit=4)
    assert plan.stations == ["A", "B"]


def test_excluding_an_origin_is_no_saving():
    ruled = with_status(free := from_own_yard(), {"A": "excluded"})
    assert "That is no saving" in cost_of_rules(ruled, solve(ruled), solve(free))


def test_an_outage_is_priced_and_an_origin_fills_no_train():
    scenario = with_status(slow_or_fast("money"), {"B": "required", "C": "required"})
    outages = railcharge.resilience(scenario, solve(scenario))["Outages"].set_index("Station out")
    hours = outages.loc["C", "Others' extra delay (h)"]
    assert outages.loc["C", "Its cost a day ($)"] == approx(3 * hours * 100) != 0
    outages = railcharge.resilience(yard := from_own_yard(), solve(yard))["Outages"]
    assert outages["Cannot be filled"].tolist() == ["T", ""]


def test_a_charger_that_stands_idle_costs_its_price_upkeep_and_demand():
    scenario = from_own_yard({"demand_per_kw_year": 100}, period_hours=24)
    fewer, more, _ = unit_changes(scenario, solve(scenario, time_limit=3), "B")
    assert fewer.result == "no_way"
    assert more.objective == approx(0.5 * WITH_UPKEEP + 4000 / 0.8 * 100 * ANNUITY / 1e6, abs=1e-4)


def test_a_remedy_says_what_it_is_worth():
    scenario = from_own_yard({"end_of_life_capacity": 0.7})
    (whole,) = (each for each in remedies(scenario, solve(scenario)) if "part" not in each.text)
    assert whole.text.endswith(f"The NPV is then {solve(whole.scenario).npv:,.2f} M$.")


def test_scenarios_are_compared_on_their_npv():
    ruled = with_status(free := from_own_yard(), {"B": "excluded"})
    entries = [
        ComparedPlan(name, each, solve(each)) for name, each in (("One", free), ("Two", ruled))
    ]
    assert f"NPV -{3 * WITH_UPKEEP:.2f} M$" in comparison_sentence(*entries)
    table = comparison_table(entries)
    assert table["Δ NPV"][1] == approx(-3 * WITH_UPKEEP)
    assert "Objective" not in table


def test_the_trade_off_is_under_weights():
    found = frontier(scenario := from_own_yard())
    opened, plan = found.case(scenario, found.corners[0])
    assert (plan.stations, plan.setup_cost, opened.objective) == (["B"], 2, "weights")
    assert railcharge.check(opened, plan) == []


def test_the_price_of_diesel_moves_the_npv_by_the_litres_saved():
    table = railcharge.sensitivity(from_own_yard(), "diesel_per_litre", [50, 100])
    low, high = table["NPV against diesel (M$)"]
    assert high - low == approx(365 * 16_000 * 0.25 * ANNUITY / 1e6)
    assert table["Diesel price (per L)"].tolist() == [1, 2]


def test_a_price_is_swept_under_money_and_says_where_the_plan_changes():
    scenario = slow_or_fast(train={"conversion_cost": 0}, prices={"delay_cost_per_hour": 0})
    points = sweep_input(scenario, "battery_cost_per_kwh", [5, 10, 100])
    assert [point.plan.stations for point in points] == [["B"], ["B"], ["C"]]
    sentence = sweep_sentence(scenario, points, point_labels(scenario, points))
    assert sentence.endswith("The best plan changes between 40 per kWh and 400 per kWh.")


def test_an_outlook_moves_with_its_price_and_a_price_of_0_is_given_outright():
    scenario = slow_or_fast(
        outlook=[{"year": 5, "diesel_per_litre": 2}],
        ranges=[{"setting": "diesel_per_litre", "low": 1, "high": 1.3}],
    )
    halved = varied(scenario, "diesel_per_litre", 50)
    assert (halved.economics.diesel_per_litre, halved.outlook[0].diesel_per_litre) == (0.57, 1)
    assert varied(scenario, "carbon_per_tonne", 80).economics.carbon_per_tonne == 80


def test_a_rollout_says_whether_it_sized_the_batteries():
    scenario = corridor(stages=[{"year": 0, "budget": 2}])
    assert rollout_certainty(rollout(scenario)).endswith("batteries were kept as given.")
    sized = rollout(scenario, sizing=True)
    assert rollout_certainty(sized).endswith("higher NPV by more than 0.01 M$.")
    (table,) = (s.frame for s in rollout_sections(sized) if s.title.startswith("Batteries"))
    assert table.to_numpy().tolist() == [["T", "1 × 10,000 kWh", "1 × 16,000 kWh"]]
