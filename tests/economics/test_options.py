"""The table of options, on cases worked by hand at the round prices of ``priced``."""

import json
from dataclasses import replace

import openpyxl
import pytest
from pytest import approx

import railcharge
from railcharge.economics.options import compare_options
from railcharge.model.validate import validate, with_settings
from railcharge.results.export import money_file
from railcharge.results.money_result import options_result
from railcharge.solvers.options import Options
from tests.economics.priced import corridor
from tests.economics.test_commands import run_on  # noqa: F401
from tests.units.scenarios import assert_none_metric

ANNUITY = 3.169865
# Of 1 spent on batteries: bought again in year 3, with two thirds left in year 4.
BATTERIES = 1 + 1 / 1.1**3 - 2 / 3 / 1.1**4
# Of 1 spent on a site, with its upkeep.
SITE = 1 + 0.05 * ANNUITY
KEYS = [
    "option",
    "status",
    "npv",
    "bound",
    "capital",
    "co2_tonnes_saved",
    "stations",
    "wires",
    "trains",
]
WIRE = {"name": "W", "from": "A", "to": "B", "cost": 3}
# 16,000 kWh a trip, 500 times: 4.0 of diesel saved a year, and 1.0 of electricity paid.
RUNNING = 3 * ANNUITY
PAIR = {"batteries": 2, "battery_kwh": 5_000}


def by_name(scenario):
    return {row["option"]: row for row in railcharge.options(scenario)}


def assert_each_opens_as_itself(table):
    best = table.rows["best"].npv
    for row in table.rows.values():
        assert row.npv is None or row.npv <= best
        if own := row.on_its_own():
            scenario, plan = validate(own[0].to_dict()), own[1]
            assert not railcharge.check(scenario, plan)
            again = railcharge.solve(scenario)
            assert (plan.npv, again.npv) == approx((row.npv, row.npv), abs=2e-3), row.name


@pytest.fixture(scope="module")
def wired():
    return compare_options(corridor(train=PAIR, wires=[WIRE]))


def test_each_option_is_at_its_own_best(wired):
    rows = {row["option"]: row for row in wired.to_list()}
    assert list(rows) == ["diesel", "as_given", "build_nothing", "battery", "wire", "best"]
    assert all(list(row) == KEYS and row["status"] == "optimal" for row in rows.values())
    swapping = RUNNING - BATTERIES - 2 * SITE - 0.1 * ANNUITY
    four, under_wire = RUNNING - 2 * BATTERIES, RUNNING - BATTERIES - 3 * SITE
    npvs = [0, swapping, four, four, under_wire, four]
    assert [row["npv"] for row in rows.values()] == approx(npvs, abs=1e-5)
    assert [row["capital"] for row in rows.values()] == approx([0, 3, 2, 2, 4, 2])
    assert [row["stations"] + row["wires"] for row in rows.values()] == [
        [],
        ["B"],
        [],
        [],
        ["W"],
        [],
    ]
    assert rows["best"]["trains"] == [{"name": "T", "batteries": 4, "battery_kwh": 5_000}]
    assert (rows["best"]["co2_tonnes_saved"], rows["diesel"]["trains"]) == (approx(4000), [])


def test_each_opens_as_a_scenario_with_that_npv(wired):
    assert_each_opens_as_itself(wired)


def test_only_the_best_and_building_nothing_may_leave_a_train_on_diesel():
    trains = [PAIR | {"name": "T", "trips_per_year": 500, "kwh_per_km": 40}]
    trains.append(trains[0] | {"name": "Rare", "trips_per_year": 5})
    table = compare_options(corridor(trains=trains, middle={"cost": 20}))
    converted = {name: [train.name for train in row.trains] for name, row in table.rows.items()}
    assert converted["best"] == converted["build_nothing"] == ["T"]
    assert converted["battery"] == ["T", "Rare"] and "wire" not in converted
    assert table.rows["best"].npv == approx(RUNNING - 2 * BATTERIES)
    assert table.rows["battery"].npv == approx(1.01 * RUNNING - 4 * BATTERIES)
    assert_each_opens_as_itself(table)


def test_building_nothing_does_not_make_the_origin_a_free_depot():
    stations = [{"name": "A", "km": 0, "cost": 1}, {"name": "C", "km": 400}]
    rows = by_name(corridor(train=PAIR, stations=stations))
    assert (rows["build_nothing"]["npv"], rows["build_nothing"]["status"]) == (0, "optimal")
    assert rows["best"]["npv"] == approx(RUNNING - 2 * BATTERIES - SITE)
    assert rows["as_given"] == dict.fromkeys(KEYS) | {
        "option": "as_given",
        "status": "infeasible",
        **{key: [] for key in KEYS[-3:]},
    }


def test_wire_by_the_km_is_all_built_or_none():
    table = compare_options(with_settings(corridor(train=PAIR), wire_cost_per_km=0.001))
    assert (table.rows["wire"].wires, table.rows["battery"].wires) == (["A to B", "B to C"], [])
    assert table.rows["wire"].npv == approx(RUNNING - BATTERIES / 2 - 0.4 * SITE)
    assert_each_opens_as_itself(table)


def test_where_diesel_wins_the_best_is_to_stay_and_ranges_give_each_row_its_risk():
    ranges = [{"setting": "diesel_per_litre", "low": 0.5, "high": 0.7}]
    rows = by_name(corridor({"diesel_per_litre": 0.6}, PAIR, ranges=ranges))
    best, battery = rows["best"], rows["battery"]
    assert (best["npv"], best["bound"], best["trains"], best["npv_p90"]) == (0, 0, [], 0)
    assert battery["npv"] == approx(0.2 * ANNUITY - 2 * BATTERIES, abs=1e-5)
    # A tenth of a triangle lies more than 1 - √0.2 of its half-width from its peak.
    assert battery["npv"] - battery["npv_p10"] == approx(0.5528 * 0.2 * ANNUITY, rel=0.05)
    assert battery["chance_beats_diesel"] == 0


def test_with_no_time_every_row_is_there_and_none_claims_a_proof():
    table = compare_options(corridor(wires=[WIRE]), Options(time_limit=1e-9))
    assert len(table.rows) == 6 and table.status == "feasible"
    assert "Not proven best" in money_file(options_result(table), ".html").decode()


def test_the_command_prints_saves_and_writes_each_scenario(run_on, tmp_path):  # noqa: F811
    scenario = corridor(train=PAIR | {"name": "=1+1"}, wires=[WIRE | {"name": "<b>W</b>"}])
    code, out, _ = run_on(scenario, "options", "--json", "--out", "o.xlsx", "--scenarios", "each")
    rows = {row["option"]: row for row in json.loads(out)}
    assert code == 0 and {p.stem for p in tmp_path.glob("each/*")} == rows.keys() - {"diesel"}
    own = railcharge.solve(railcharge.load(tmp_path / "each/wire.json"))
    assert own.npv == approx(rows["wire"]["npv"])
    book = openpyxl.load_workbook(tmp_path / "o.xlsx")
    assert [cell.value for cell in book["Options"]["B"][1:7]] == approx(
        [r["npv"] for r in rows.values()]
    )
    assert (book["Trains"]["A2"].value, book["Trains"]["A2"].data_type) == ("=1+1", "s")
    code, out, _ = run_on(scenario, "options", "--out", "o.html")
    assert "The best option beats diesel by 6.92 M$ over 4 years" in out and "All the wire" in out
    assert "<b>W</b>" not in (tmp_path / "o.html").read_text(encoding="utf-8")
    assert "ocomotive" not in out and "choice of traction" not in out


def test_the_files_keep_to_us_units_but_for_csv(wired):
    def in_us(result):
        return result and replace(result, scenario=with_settings(result.scenario, units="us"))

    rows = {name: replace(row, appraisal=in_us(row.appraisal)) for name, row in wired.rows.items()}
    table = replace(in_us(wired), rows=rows)
    page = money_file(options_result(table), ".html").decode()
    assert_none_metric(page[page.index("<body>") : page.index("Inputs</h2>")].split("<script")[0])
    assert "CO2 saved in all (t)" not in page
    assert b"CO2 saved in all (t)" in money_file(options_result(table), ".csv")
