"""The workbook's formulas, recalculated by LibreOffice."""

import io
import subprocess
from dataclasses import replace

import openpyxl
import pytest
from pytest import approx

from railcharge.economics.business_case import appraise
from railcharge.economics.valuation import BusinessCase
from railcharge.model.money.cash_flow import CashFlow, Operation, Site, Spare, TrainYear
from railcharge.model.money.outlook import Prices
from railcharge.model.records.money import CHANGING_PRICES, PRICE_NAMES, Economics, Outlook
from railcharge.model.units import US
from railcharge.results.export import money_file
from railcharge.results.money_result import case_result
from railcharge.results.money_workbook import money_workbook
from tests.economics.priced import PRICES, corridor
from tests.files.test_other_programs import program
from tests.units.scenarios import GALLON, TON, assert_none_metric

NAME = "=1+1"
SCENARIO = corridor(train={"name": NAME, "conversion_cost": 2.5}, middle={"spare_cost": 0})
EVERY_PRICE_CHANGED = {name: round(value * 1.1, 3) for name, value in PRICES.items()} | {
    "years": 23,
    "battery_life_years": 7,
    "demand_per_kw_year": 30,
    "carbon_per_tonne": 80,
    "grant": 0.3,
}
ORE = TrainYear("Ore", 300, 2, 9000, 1.5, burn_litres=3e6, taken_kwh=8e6, delay_hours=500)
OUTLOOK = (
    Outlook(year=3, diesel_per_litre=2.2, carbon_per_tonne=10),
    Outlook(year=12, diesel_per_litre=1.5, grid_co2_kg_per_kwh=0.1, battery_cost_per_kwh=120),
    Outlook(year=120, electricity_per_kwh=0.5, battery_cost_per_kwh=900),
)
STAGED = CashFlow(
    Prices(
        demand_per_kw_year=40,
        carbon_per_tonne=50,
        battery_life_years=17,
        grant=0.95,
        outlook=OUTLOOK,
    ),
    [
        (1, Operation((ORE,), (Site("X", False, 5, 2, 4000, (Spare(9000, 1.5),)),))),
        (
            4,
            Operation(
                (
                    TrainYear("Ore", 300, 3, 9000, 1.5, 3e6, 0, 8e6, 200),
                    TrainYear("Box", 1, 3, 7000, -2, 0, 6e6, 7e6, credited_sets=2),
                ),
                (
                    Site("X", False, 5, 3, 8000, (Spare(9000, 1.5), Spare(2000, 1.5))),
                    Site("X", True, 11),
                ),
            ),
        ),
    ],
)


MIXED = TrainYear("Ore", 300, 2, 7000, 0, 0, 9e6, 3e6, 50, 2, 10, 9, engine_kwh=6e6)
BOX = replace(MIXED, name="Box", locomotives_per_set=7)
# The ore train's diesels give way to more battery in year 5, and it then needs a third set.
MOVED = CashFlow(
    Prices(carbon_per_tonne=50, grant=0.3, battery_life_years=8, outlook=OUTLOOK),
    [
        (0, Operation((MIXED, BOX))),
        (5, Operation((TrainYear("Ore", 300, 3, 21000, 0, 0, 9e6, 1e7, 400, 2, 12, 9), BOX))),
    ],
)

DEAR = replace(ORE, lost_kwh=4e5, electricity_premium=2e5)
WEAK = Site(
    "X", False, 5, 2, 4000, demand_premium=9e4, upgrade_cost=1, storage_kwh=5e3, storage_kw=3e3
)
STORAGE = {"storage_cost_per_kwh": 300, "storage_cost_per_kw": 100, "battery_life_years": 7}
POWERED = CashFlow(
    Prices.of(Economics(demand_per_kw_year=40, carbon_per_tonne=50, grant=0.3, **STORAGE), OUTLOOK),
    [
        (0, Operation((DEAR,), (WEAK,))),
        (4, Operation((DEAR,), (replace(WEAK, upgrade_cost=1.5, storage_kwh=8e3),))),
    ],
)


def with_prices(data, prices):
    book = openpyxl.load_workbook(io.BytesIO(data))
    for _, value, _, _, name in book["Prices"].iter_rows(min_row=2):
        value.value = prices.get(name.value, value.value)
    return book


def with_outlook(book, rows):
    for row in rows:
        for column, name in enumerate(CHANGING_PRICES, start=2):
            book["Outlook"].cell(row.year + 2, column, getattr(row, name))
    return book


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    folder, data = (
        tmp_path_factory.mktemp("money"),
        money_file(case_result(appraise(SCENARIO)), ".xlsx"),
    )
    books = {
        "saved": with_prices(data, {}),
        "diesel": with_prices(data, {"diesel_per_litre": 0.5}),
        "every": with_prices(data, EVERY_PRICE_CHANGED),
        "outlook": with_outlook(with_prices(data, EVERY_PRICE_CHANGED), OUTLOOK[:2]),
        "staged": with_prices(money_workbook(STAGED, "M$", {}, []), {}),
        "moved": with_prices(money_workbook(MOVED, "M$", {}, []), {}),
        "powered": with_prices(money_workbook(POWERED, "M$", {}, []), {}),
        "us": with_prices(money_workbook(STAGED, "M$", {}, [], US), {}),
        "nothing": with_prices(money_workbook(CashFlow(Prices(), []), "M$", {}, []), {}),
    }
    for name, book in books.items():
        book.save(folder / f"{name}.xlsx")
    command = [
        program("soffice", "LibreOffice"),
        f"-env:UserInstallation={folder.as_uri()}/profile",
    ]
    command += [
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        "out",
        *(f"{n}.xlsx" for n in books),
    ]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=180)
    return {n: openpyxl.load_workbook(folder / f"out/{n}.xlsx", data_only=True) for n in books}


def live(book):
    return [row[1] for row in book["Summary"].iter_rows(min_row=2, max_row=9, values_only=True)]


def test_it_gives_the_case_worked_by_hand(recalculated):
    assert live(recalculated["saved"])[:6] == approx(
        [3.079651, 5.5, 2, 4000, 1.514230, -971.540], rel=1e-5
    )


def test_the_npv_follows_a_changed_price(recalculated):
    # 1.50 less on each of 2 ML, for an annuity of 3.169865.
    npv, _, payback, *_ = live(recalculated["diesel"])
    assert (npv, payback) == (approx(3.079651 - 3 * 3.169865, abs=1e-5), "Never")


@pytest.mark.parametrize(("book", "outlook"), [("every", ()), ("outlook", OUTLOOK[:2])])
def test_every_price_is_live(recalculated, book, outlook):
    assert set(EVERY_PRICE_CHANGED) == {*PRICE_NAMES, "grant"}
    prices = Prices(**EVERY_PRICE_CHANGED, outlook=outlook)
    case = BusinessCase(prices, appraise(SCENARIO).case.phases)
    co2, even = case.co2_tonnes_saved, case.break_even_diesel_per_litre
    expected = [case.npv, case.capital, case.payback_year, co2, even, case.cost_per_tonne_saved]
    assert live(recalculated[book]) == approx([*expected, case.irr, case.npv_without_grant])


def columns_of(book):
    return {top: cells for top, *cells in book["Cash flow"].iter_cols(values_only=True)}


def test_locomotives_and_engines_are_live_and_shown_only_where_there_are_any(recalculated):
    columns = columns_of(recalculated["moved"])
    # Year 0: 2 × (10 - 9) + 2 × (7 - 9). Year 5: 3 × 12 in place of 2 × 10.
    assert columns["Locomotives (M$)"][:6] == approx([2, 0, 0, 0, 0, -16])
    assert columns["Diesel still burnt (L)"][5:7] == approx([12e6 / 3.6, 6e6 / 3.6])
    cells = (cell.value for sheet in recalculated["staged"] for row in sheet for cell in row)
    assert not [text for text in map(str, cells) if "ocomotive" in text or "engine" in text]


@pytest.mark.parametrize(
    ("book", "flow"), [("staged", STAGED), ("moved", MOVED), ("powered", POWERED)]
)
def test_stages_give_the_same_lines_year_by_year(recalculated, book, flow):
    columns = columns_of(recalculated[book])
    for line, amounts in flow.lines.items():
        assert columns.get(f"{line} (M$)", [0] * 101) == approx([*amounts, *[0] * 80]), line
    assert live(recalculated[book])[:2] == approx([flow.npv, sum(flow.spent)])
    no_grant = CashFlow(flow.prices.model_copy(update={"grant": 0}), flow.phases)
    assert live(recalculated[book])[-1] == approx(no_grant.npv)
    assert live(recalculated["nothing"])[:4] == [0, 0, 0, 0]


def test_in_us_units_the_money_is_the_same(recalculated):
    npv, capital, payback, tonnes, a_litre, a_tonne, *rest = live(recalculated["staged"])
    us = [tonnes / TON, a_litre * GALLON, a_tonne * TON]
    assert live(recalculated["us"]) == approx([npv, capital, payback, *us, *rest])
    cells = (str(row) for sheet in recalculated["us"] for row in sheet.values)
    assert_none_metric("\n".join(cells).replace("_", " "))


def test_names_stay_text(recalculated):
    assert recalculated["saved"]["Fleet"]["A2"].value == NAME
