"""A plan with locomotives, in every table, chart and file."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import railcharge
from railcharge.analysis.along_line import along_line
from railcharge.analysis.site_load import site_loads
from railcharge.charts.schedules.charge_curves import charge_curve
from railcharge.files.summary import headline
from railcharge.model.decisions import Service
from railcharge.model.energy import energy_json, train_energies
from railcharge.model.validate import validate, with_settings
from railcharge.operations.equipment import purchases
from railcharge.operations.working import Working
from railcharge.results.assumptions import assumptions, premises
from railcharge.results.export import plan_file
from railcharge.results.in_units import sections_in_units
from railcharge.results.plan import sections
from tests.results.hauled import BATTERIES, DIESELS, MIXED, hilly, level, planned

approx = pytest.approx


def csv_of(scenario, plan):
    return pd.read_csv(io.BytesIO(plan_file(scenario, plan, ".csv")), encoding="utf-8-sig")


def charged_at_b(chargers):
    """The second of its choices. It reaches B with 1,000 kWh, and takes 3,500 more."""
    scenario = level(DIESELS, MIXED)
    service = Service({0: 1 / chargers}, chargers=chargers)
    return scenario, planned(scenario, MIXED, {2: 1500 * 0.88}, {1: service})


def test_the_plan_says_what_hauls_each_train_and_what_it_burns():
    scenario = level(DIESELS, MIXED)
    plan = planned(scenario, MIXED, {2: 5000 * 0.88})
    assert headline(scenario, plan).endswith("Haul Ore with 1 Diesel + 2 Battery.")
    (row,) = railcharge.tables(scenario, plan)["Traction"].to_dict("records")
    assert (row["Hauled by"], row["Battery (kWh)"]) == ("1 Diesel + 2 Battery", 7000)
    assert row["Engines' share (%)"] == approx(100 * 5 / 12)
    assert row["Diesel, one run (L)"] == 1222
    assert row["Diesel (L a year)"] == approx(365 * 4400 / 3.6, abs=1)


def test_a_consist_keeps_each_of_its_chargers_busy():
    """Two chargers for half an hour a day."""
    (found,) = purchases(*charged_at_b(2))
    assert (found.chargers, found.chargers_busy) == (2, approx(0.5 / 24))


def test_a_consist_has_a_job_for_each_of_its_chargers():
    scenario, plan = charged_at_b(2)
    tables = railcharge.tables(scenario, plan)
    work = tables["Station work"]
    assert list(work["Unit"]) == ["Charger 1", "Charger 2"]
    assert list(work["Energy (kWh)"]) == [1750, 1750]
    assert tables["Working timetable"]["Work"][1].startswith("Charge on 2 chargers for")
    (load,) = site_loads(scenario, plan)
    assert (load.most_chargers, load.peak_rated_mw) == (2, approx(7))


@pytest.mark.parametrize("chargers", [1, 2])
def test_the_timeline_follows_the_chargers_taken(chargers):
    (run,) = Working(*charged_at_b(chargers)).runs
    _, charge, last = charge_curve(run.trip, run.planned, 0)
    assert charge.points[-1] == approx((2 + 1 / chargers, 4500 / 7000))
    assert last.points[-1][1] == approx(0, abs=1e-9)


def test_new_csv_columns_come_last_and_only_with_traction():
    scenario, plan = charged_at_b(2)
    frame = csv_of(scenario, plan)
    new = ["traction", "engine_kwh", "diesel_litres", "chargers", "units"]
    assert list(frame.columns[-6:]) == ["unit", *new]
    assert list(frame["diesel_litres"]) == approx([0, 0, 1320 / 3.6])
    assert list(frame.loc[1, ["unit", "chargers", "units"]]) == [1, 2, "1, 2"]
    plain = level(train={"traction": []})
    assert csv_of(plain, planned(plain, {}, {})).columns[-1] == "unit"


def test_the_map_layer_has_the_litres_on_each_piece_of_track():
    features = json.loads(plan_file(*charged_at_b(2), ".geojson"))["features"]
    assert [f["properties"]["diesel_litres"] for f in features[3:]] == approx([0, 1320 / 3.6])


def test_diesels_alone_show_no_battery():
    scenario = hilly(MIXED, DIESELS)
    plan = planned(scenario, DIESELS, {})
    assert csv_of(scenario, plan)[["soc_arrive", "soc_depart"]].isna().all(axis=None)
    for title, frame in railcharge.tables(scenario, plan).items():
        assert not any("Consist 1" in str(text) for text in (*frame, *frame.iloc[:, 0])), title
    for title, figure in railcharge.figures(scenario, plan).items():
        assert "State of charge" not in figure.to_json(), title
    assert not any("full batteries" in line for line in assumptions(scenario, plan))


def test_the_chart_has_the_true_charge_and_where_the_engines_work():
    scenario = hilly(DIESELS, MIXED)
    plan = planned(scenario, MIXED, {1: 1500, 2: 3200})
    (energy,) = train_energies(scenario, plan)
    along = along_line(energy.run, energy.legs)
    arrivals = [along.soc[np.searchsorted(along.km, km - 1e-6)] for km in (40, 150)]
    assert arrivals == approx(plan.trains[0].stops.batteries.soc_arrive[1:])
    assert along.soc.min() >= -1e-9
    assert along.engine_kwh.sum() == approx(4700)
    assert not along.engine_kwh[(along.km > 85) & (along.km < 135)].any()
    figure = railcharge.figures(scenario, plan)["Along the line: Ore"]
    (engines,) = figure.select_traces({"name": "Engines"})
    assert max(engines.y) > 1 and figure.layout.yaxis4.title.text == "At the wheel (MW)"


def test_energy_without_a_plan_names_the_traction_and_the_engines_least():
    (train,) = energy_json(hilly(DIESELS))
    assert train["traction"] == DIESELS
    assert all(leg["engine_kwh"] == approx(leg["traction_kwh"]) for leg in train["legs"])
    assert "traction" not in energy_json(level(train={"traction": []}))[0]


def test_the_assumptions_are_those_of_the_chosen_traction():
    scenario = level(DIESELS, BATTERIES, mid={"loop_m": 900}, train={"crew_hours": 8})
    said = " ".join(assumptions(scenario, plan := planned(scenario, DIESELS, {})))
    assert "Engines burn 278 L for each MWh" in said and "charge together" not in said
    assert "“Ore” is 1,500 m long, so the loop at “B” cannot serve it." in said
    assert "Crews change at each trip's ends, and nowhere else." in said
    assert "battery size" not in said
    assert premises(scenario, plan) == []
    assert "no price on diesel" in premises(scenario.under("weights"), plan)[0]


def test_litres_are_gallons_in_us_units():
    scenario, plan = charged_at_b(2)
    us = with_settings(scenario, units="us")
    book = {s.title: s.frame for s in sections_in_units(us, sections(us, plan, "workbook"))}
    assert book["Traction"]["Diesel, one run (gal)"][0] == 97
    assert book["Timetable"]["Diesel (gal)"].sum() == approx(96.86, abs=0.01)
    assert " L " not in " ".join(line for s in sections(us, plan, "page") for line in s.lines)


def test_the_timeline_charges_at_the_power_that_the_plan_allows():
    """It reaches B with 1,000 of its 7,000 kWh, and takes 1,750 kW for two hours."""
    scenario = level(DIESELS, MIXED)
    service = Service({0: 2.0}, chargers=1, kw={0: 1750})
    plan = planned(scenario, MIXED, {2: 1500 * 0.88}, {1: service})
    working = Working(scenario, plan)
    (charge,) = (
        p for p in charge_curve(working.runs[0].trip, plan.trains[0], 0) if p.kind == "charge"
    )
    assert charge.points[-1][1] == approx(4500 / 7000)
    assert railcharge.tables(scenario, plan)["Built stations"]["Consists charged"].tolist() == [1]


def test_a_crew_change_that_takes_no_time_is_in_the_working_timetable():
    data = level(DIESELS, MIXED).to_dict()
    data["stations"][1]["crew_change"], data["trains"][0]["crew_hours"] = True, 12
    scenario = validate(data)
    timetable = railcharge.tables(scenario, planned(scenario, MIXED, {2: 5000 * 0.88}))[
        "Working timetable"
    ]
    assert timetable[["Place", "Work"]].to_numpy().tolist() == [
        ["A", ""],
        ["B", "Change crew"],
        ["C", ""],
    ]
