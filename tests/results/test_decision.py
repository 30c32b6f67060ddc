"""The first page of each report: it is dated and signed, adds up, and has no solver's word."""

import html
import math
import re
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial

import pytest
from pytest import approx

from railcharge import solve
from railcharge.economics.business_case import appraise
from railcharge.economics.options import compare_options
from railcharge.economics.rollout import rollout
from railcharge.model.validate import with_settings
from railcharge.results.export import money_file
from railcharge.results.money_result import case_result, options_result, rollout_result
from railcharge.results.report.contents import report_html
from railcharge.results.report.decision import proven_range
from railcharge.results.report.sums import rounded_to_add_up
from railcharge.workspace.document import same_inputs
from railcharge.workspace.keys import key_of
from tests.economics.priced import corridor
from tests.scenarios import example

SOLVERS_WORDS = re.compile(
    r"optim|objective|\bgap|bound\b|solve|algorithm|feasib|heuristic|relax|branch|benders"
    r"|\bmodel|\bweights?\b|\bsearch|time limit|\bvalid\b|\bauto\b|\bpla\b|\bM?I?LP\b",
    re.IGNORECASE,
)
RANGES = [{"setting": "diesel_per_litre", "low": 0.1, "high": 3}]
SETUP_RANGE = {"setting": "setup_cost", "low": 0.9, "high": 1.5}


def first_page(report):
    report = report if isinstance(report, str) else report.decode()
    return report.split("<body>")[1].split("<section")[0].split("Made with")[0]


def words(markup):
    return " ".join(html.unescape(re.sub("<.*?>", " ", markup)).split())


def tables(markup):
    """Each one's rows of text by their first cell, under its title."""
    found = {}
    for title, body in re.findall(r"(?s)<h3>(.*?)</h3>.*?<tbody>(.*?)</tbody>", markup):
        rows = (re.findall("<td.*?>(.*?)</td>", row) for row in body.split("</tr>")[:-1])
        found[title] = {words(name): [*map(words, cells)] for name, *cells in rows}
    return found


def plan_report(scenario, **changes):
    return report_html(scenario, replace(solve(scenario), **changes))


def awkward(diesel):
    """Prices at which no line is a round figure."""
    prices = {"diesel_per_litre": diesel, "battery_cost_per_kwh": 333.3, "grant": 0.137}
    return corridor(train={"conversion_cost": 0.777}, prices=prices, ranges=RANGES)


@pytest.mark.parametrize("diesel", [0.4, 1.234, 2.917])
def test_it_adds_up_as_printed(diesel):
    scenario = awkward(diesel)
    appraisal = appraise(scenario)
    page = tables(first_page(money_file(case_result(appraisal), ".html")))
    capital, npv = (
        {name: Decimal(cell.replace(",", "")) for name, (cell,) in page[title].items()}
        for title in ("Capital", "Net present value (NPV)")
    )
    total, net = capital.pop("Total"), npv.pop("NPV")
    assert {"Batteries on trains", "Converting trains", "Grant"} < set(capital)
    assert (sum(capital.values()), sum(npv.values()), npv["Capital"]) == (total, net, -total)
    assert [*page["The options"].values()][-1][1:3] == [str(total), str(net)]
    assert (float(total), float(net)) == approx(
        (appraisal.case.capital, appraisal.case.npv), abs=0.05
    )


def test_locomotives_are_shown_even_where_todays_credit_cancels_them():
    units = [
        {"name": "D", "cost": 3, "power_kw": 3000, "engine_kw": 3000},
        {"name": "B", "cost": 3, "power_kw": 3000, "battery_kwh": 10_000},
    ]
    train = {"name": "T", "traction": "2 B", "traction_today": "2 D", "sets": 2}
    report = money_file(case_result(appraise(corridor(locomotives=units, trains=[train]))), ".html")
    assert tables(first_page(report))["Capital"] == {
        "Batteries on trains": ["4.00"],  # 2 sets of 20,000 kWh, at 100 a kWh
        "Locomotives": ["12.00"],
        "Today's locomotives, not needed": ["-12.00"],
        "Total": ["4.00"],
    }


def test_rounding_goes_to_the_largest_remainders():
    thirds = rounded_to_add_up({"a": 0.33, "b": 0.34, "c": 0.33}, 1.0, 1)
    assert thirds == {"a": 0.3, "b": 0.4, "c": 0.3}
    assert rounded_to_add_up({"a": 0.26, "b": 0.27, "c": -0.1}, 0.43, 1)["a"] == 0.2


def test_a_proven_range_is_rounded_outwards_at_its_top():
    assert proven_range(33.31, 33.41, "M$").endswith("is between 33.3 and 33.5 M$.")
    assert proven_range(0, 0, "M$").endswith("is 0.00 M$.")
    assert "proven" not in proven_range(5, None, "M$")


REPORTS = {
    "the paper's example": lambda: plan_report(example()),
    "an unproven plan with notes": lambda: plan_report(
        example(), status="feasible", stop_reason="time_limit", messages=["The solver gave up."]
    ),
    "a plan for the weights": lambda: plan_report(corridor(ranges=RANGES)),
    "a plan for money": lambda: plan_report(with_settings(corridor(), objective="money")),
    "a loss": lambda: plan_report(corridor(prices={"diesel_per_litre": 0.01})),
    "the options": lambda: money_file(options_result(compare_options(corridor())), ".html"),
    "the business case": lambda: money_file(case_result(appraise(corridor())), ".html"),
    "the roll-out": lambda: money_file(
        rollout_result(rollout(corridor(stages=[{"year": 0, "budget": 9}]))), ".html"
    ),
}


def test_a_roll_out_has_its_npv_line_by_line_with_capital_discounted():
    """The one station and the one train set are bought in year 2."""
    found = rollout(corridor(stages=[{"year": 2, "budget": 9}], ranges=RANGES))
    page = first_page(money_file(rollout_result(found), ".html"))
    lines = {name: Decimal(x) for name, (x,) in tables(page)["Net present value (NPV)"].items()}
    discount = (1 + found.case.prices.discount_rate) ** 2
    assert float(lines["Capital, discounted"]) == pytest.approx(
        -found.stages[0].spent / discount, abs=0.005
    )
    assert lines.pop("NPV") == sum(lines.values())
    assert "What it most depends on" in tables(page)
    assert "IRR" in words(page) and "the chance of beating diesel" in words(page)


def test_what_a_stage_carries_over_adds_up_as_printed():
    """It spends 0.004 more than is printed, and has 0.004 less."""
    scenario = corridor(middle={"cost": 2.004}, stages=[{"year": 0, "budget": 8.996}])
    page = first_page(money_file(rollout_result(rollout(scenario)), ".html"))
    budget, spent, carried = map(Decimal, tables(page)["Stages"]["1"][1:4])
    assert spent > 2 and budget - spent == carried


def test_the_inputs_name_each_range_in_words():
    report = plan_report(corridor(ranges=[*RANGES, SETUP_RANGE]))
    ranges = tables(report.split('<section class="inputs">')[1])["Ranges"]
    assert list(ranges) == ["Diesel price", "Setup cost"]
    assert ranges["Setup cost"] == ["90%", "100%", "150%"]


def test_the_first_page_says_what_its_answer_rests_on():
    """Two batteries need no station, and with no mass given they take no more energy."""
    scenario = corridor(middle={"cost": 9})
    said = words(first_page(plan_report(scenario)))
    assert "“T” uses the same energy with any batteries" in said
    assert "The Plan page says: Build 1 station (B)" in said and said.count("Bear in mind") == 1
    for kind in ("the business case", "the roll-out"):
        assert "batteries were kept as given" in words(first_page(REPORTS[kind]()))


@pytest.mark.parametrize("kind", REPORTS)
def test_it_is_dated_and_has_no_solvers_word(kind):
    before = date.today()
    report = REPORTS[kind]()
    said = words(first_page(report))
    assert any(f"{day.day} {day:%B %Y} · Author" in said for day in (before, date.today()))
    assert "Recommendation" in said
    assert SOLVERS_WORDS.findall(said) == []
    assert "<th class" in str(report) and "Running total (" not in str(report)


def test_it_has_the_options_the_risk_and_what_matters_most():
    scenario = corridor(ranges=RANGES)
    best = compare_options(scenario).rows["best"]
    page = first_page(plan_report(scenario))
    found, said = tables(page), words(page)
    (chosen,) = (cells for name, cells in found["The options"].items() if "recommended" in name)
    assert {"Stay on diesel", "As given"} < set(found["The options"])
    assert chosen[2:4] == [f"{best.npv:.2f}", f"{best.appraisal.case.irr:.1%}"]
    assert f"{best.appraisal.case.co2_tonnes_saved:,.0f}" == chosen[-1]
    assert "it is proven that the highest NPV" in said
    assert f"between {best.risk.npv_p10:.2f} M$" in said
    assert "Diesel price" in found["What it most depends on"]


def test_where_diesel_wins_the_figures_are_the_nearest_options():
    page = first_page(plan_report(corridor(prices={"diesel_per_litre": 0.01})))
    assert "Stay on diesel (recommended)" in tables(page)["The options"]
    assert "The figures that follow are those of “" in words(page)


def test_with_no_proof_for_the_best_the_range_is_the_recommended_options_own():
    table = compare_options(corridor())
    unproven = replace(table.rows["best"], bound=math.inf)
    said = words(
        first_page(
            money_file(
                options_result(replace(table, rows=table.rows | {"best": unproven})), ".html"
            )
        )
    )
    assert re.search("the best NPV of “.*?” is proven to be .* another option has not been", said)


def test_the_author_is_text_and_changes_no_result():
    signed = with_settings(example(), author="<b>Planning</b>")
    assert "Author: &lt;b&gt;Planning&lt;/b&gt;" in first_page(plan_report(signed))
    assert same_inputs(signed, example())
    assert key_of(partial(solve, signed)) == key_of(partial(solve, example()))
    assert "author" not in example().to_dict()["settings"]
