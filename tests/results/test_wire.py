"""Wire, tapers and turnarounds in a plan's tables, charts and exports."""

import json

import pytest
from pytest import approx

import railcharge
from railcharge.analysis.site_load import load_over_time
from railcharge.charts.route_map import route_map
from railcharge.files.geojson import plan_geojson
from railcharge.model.validate import validate
from railcharge.results.assumptions import assumptions
from railcharge.results.export import plan_file
from railcharge.results.plan import plan_frames
from railcharge.results.schedules import consist_table
from tests.auto.extended_cases import shuttle, wire_or_station
from tests.charts.timelines import timeline


def solved(data):
    scenario = validate(data)
    return scenario, railcharge.solve(scenario)


def legend(figure):
    return {trace.name for trace in figure.data if trace.showlegend}


def test_the_wire_table_has_its_energy():
    # 140 km at 30 kWh, and 1.4 h at 1,000 kW, which stays below the taper.
    data = wire_or_station(5, charge_kw=1000)
    data["trains"][0]["start_soc"] = 0.5
    scenario, plan = solved(data)
    (row,) = plan_frames(scenario, plan)["Overhead wire"].to_dict("records")
    assert list(row.values()) == [
        "Climb",
        "Port",
        "Ridge",
        140,
        "Built",
        5,
        1,
        approx(4.2),
        approx(1.4),
    ]
    assert consist_table(scenario, plan)["wire"].tolist() == ["", "Climb", ""]


@pytest.mark.parametrize(("price", "stands"), [(5, True), (50, False)])
def test_only_wire_that_stands_is_shown_as_standing(price, stands):
    scenario, plan = solved(wire_or_station(price))
    assert ("Under wire" in legend(timeline(scenario, plan))) == stands
    assert ("Wire built" if stands else "Wire not built") in legend(route_map(scenario, plan))
    features = json.loads(plan_geojson(scenario, plan))["features"]
    track = [each["properties"] for each in features if each["properties"]["kind"] == "track"]
    assert [each.get("wire_stands") for each in track] == [stands, None]
    assert any("Wire gives" in line for line in assumptions(scenario, plan)) == stands


@pytest.mark.parametrize("data", [wire_or_station(5), shuttle(start_soc=1)])
def test_a_plans_workbook_gives_its_scenario_back(data, tmp_path):
    scenario, plan = solved(data | {"name": "Ore"})
    (path := tmp_path / "plan.xlsx").write_bytes(plan_file(scenario, plan, ".xlsx"))
    assert railcharge.load(path) == scenario
    assert b"Ore" in plan_file(scenario, plan, ".html")


def test_the_assumptions_are_those_that_hold():
    def assumed(**fields):
        return " ".join(assumptions(*solved(shuttle(**fields))))

    assert "origins is not costed" in assumed(turnaround_hours=None)
    assert "origins" not in assumed() and "full batteries" not in assumed()
    assert "levelled" in assumed(batteries=2)
    assert "levelled" not in assumed() + assumed(batteries=2, taper_soc=0)
    assert "slows from empty" in assumed(taper_soc=0) and "slows from empty" not in assumed()


def test_a_charger_draws_full_power_up_to_the_taper():
    # It arrives at hour 1.4 with 0.3, reaches 0.8 an hour later, and ends at 0.9 on half power.
    load = load_over_time(*solved(shuttle()), "Port").query("drawn_mw > 0")
    assert load.query("hour < 2.4")["drawn_mw"].to_numpy() == approx(3.5)
    assert load["drawn_mw"].iloc[-1] == approx(1.75, rel=1e-4)
