"""Every time on every sheet, against the plan and against the timetable worked out in minutes."""

import csv
import io
from datetime import datetime, time
from functools import cache

import openpyxl
import pytest
from pytest import approx

import railcharge
from railcharge.cli.summary import print_plan
from railcharge.editing.period import as_daily_timetable
from railcharge.files.read import Source, read
from railcharge.model.clock import Times
from railcharge.model.decisions import Decisions, Service, Stock
from railcharge.model.replay import replay
from railcharge.model.trips import build_problem
from railcharge.model.validate import validate
from railcharge.operations.working import Working
from railcharge.results import workbook
from railcharge.results.export import plan_file
from railcharge.results.recommendation import to_build
from tests.scenarios import example
from tests.schedules.corridor import PLACES, TRAINS, WAITS, corridor

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
SERVICES = {
    "2MB4": {"Albury": Service.swap(range(3)), "Cootamundra": Service.swap(range(3))},
    "3BM7": {"Cootamundra": Service.swap(range(3)), "Albury": Service.charge([0, 1], 2.2)},
    "4WM2": {"Cootamundra": Service.charge(range(4), 2.6), "Albury": Service.swap(range(4))},
    "9C21": {"Cootamundra": Service.charge([0], 1.3), "Goulburn": Service.swap(range(2))},
}
SERVICES["2MB4"]["Goulburn"] = SERVICES["3BM7"]["Goulburn"] = Service.charge([0, 1], 0.7)
PERIODS = [None, 24, 168]


@cache
def planned(period):
    """The same services on every run. In a week, Sunday's trains run into Monday."""
    data = corridor(period, days=(0, 6) if period == 168 else (0,)).to_dict()
    for station in data["stations"] if period else ():
        station |= {"chargers": None, "spares": None}
    problem = build_problem(scenario := validate(data))
    schedules = tuple(
        {
            at: service
            for at, visit in enumerate(run.stops)
            if (service := SERVICES[run.train.name].get(problem.name(visit.station)))
        }
        for run in problem.runs
    )
    built = frozenset({3, 6, 9})
    stock = dict.fromkeys(built, Stock(9, 9)) if period else {}
    plan, breaches = replay(problem, Decisions(built, schedules, equipment=stock))
    assert breaches == []
    return scenario, plan


@cache
def book(period):
    return openpyxl.load_workbook(io.BytesIO(plan_file(*planned(period), ".xlsx")))


def records(sheet):
    headings, *rows = sheet.rows
    return [dict(zip((cell.value for cell in headings), row, strict=True)) for row in rows]


def booked(run):
    """Minutes of arrival and departure at each place, from the speed and the waits alone."""
    km = {name: km for name, km, *_ in PLACES}
    origin, _, minute, speed_kmh, *_ = TRAINS[run.name]
    waits = {place: minutes for train, _, place, minutes in WAITS if train == run.name}
    start, waited, times = 1440 * (run.stops[0].depart // 24) + minute, 0, {}
    for place in (stop.station for stop in run.stops):
        arrive = start + waited + 60 * abs(km[place] - km[origin]) / speed_kmh
        waited += waits.get(place, 0)
        times[place] = arrive, arrive + waits.get(place, 0)
    return times


def assert_time(cell, minutes, period):
    """A real time cell that holds these minutes, and names their day."""
    if isinstance(cell.value, time):
        held = 60 * cell.value.hour + cell.value.minute
    else:
        held = (cell.value - datetime(1899, 12, 31)).total_seconds() / 60
    assert held == approx(minutes, abs=0.5001)
    day = int(held // 1440)
    shapes = {True: f'"{DAYS[day % 7]} "hh:mm', False: f'hh:mm" +{day}"' if day else "hh:mm"}
    assert cell.number_format == shapes[period == 168]


@pytest.mark.parametrize("period", PERIODS)
def test_the_working_timetable_is_the_plan_to_the_minute(period):
    sheet = book(period)["Working timetable"]
    rows, firsts = iter(records(sheet)), []
    for run in planned(period)[1].trains:
        stands = [s for s in run.stops[1:-1] if s.wait or s.station in SERVICES[run.name]]
        for stop in (run.stops[0], *stands, run.stops[-1]):
            row, (arrive, depart) = next(rows), booked(run)[stop.station]
            assert (row["Train"].value, row["Place"].value) == (run.name, stop.station)
            if stop == run.stops[0]:
                firsts.append(row["Train"].row)
            else:
                assert_time(row["Booked arrive"], arrive, period)
                assert_time(row["Planned arrive"], 60 * stop.arrive, period)
            if stop != run.stops[-1]:
                assert_time(row["Booked depart"], depart, period)
                assert_time(row["Planned depart"], 60 * stop.depart, period)
            assert row["Late in (min)"].value == approx(60 * stop.arrive - arrive, abs=1)
            assert row["Late out (min)"].value == approx(60 * stop.depart - depart, abs=1)
            charges = [row[f"Consist 2 {way} (%)"].value / 100 for way in ("in", "out")]
            second = stop.batteries[1]
            assert charges == approx([second.soc_arrive, second.soc_depart], abs=0.005)
    assert next(rows, None) is None
    assert [each.id + 1 for each in sheet.row_breaks.brk] == firsts[1:]


@pytest.mark.parametrize("period", PERIODS)
def test_station_work_is_the_plan_to_the_minute(period):
    sheet, jobs = book(period)["Station work"], []
    for run in planned(period)[1].trains:
        for stop in run.stops:
            start = stop.arrive % period if period else stop.arrive
            served = (each for each in enumerate(stop.batteries, 1) if each[1].action != "none")
            jobs += ((stop.station, start, run.name, *each) for each in served)
    rows = records(sheet)
    for row, (station, start, train, consist, battery) in zip(rows, sorted(jobs), strict=True):
        assert [row[n].value for n in ("Station", "Train", "Consist")] == [station, train, consist]
        free = end = start + battery.hours
        while battery.action == "swap" and (1 - battery.soc_arrive) * 0.6 ** (free - end) > 0.01:
            free += 1e-4
        assert_time(row["Plug in or lift off"], 60 * start, period)
        assert_time(row["Unplug or lift on"], 60 * end, period)
        assert_time(row["Free again"], round(60 * free), period)
        gain = battery.soc_depart - battery.soc_arrive
        assert row["Energy (kWh)"].value == approx(5000 * gain, abs=0.5)
    starts = [sheet.cell(each.id + 1, 1).value for each in sheet.row_breaks.brk]
    assert starts == ["Cootamundra", "Goulburn"]
    assert (sheet.print_title_rows, sheet.page_setup.fitToHeight) == ("$1:$1", 0)


@pytest.mark.parametrize("period", PERIODS)
def test_the_csv_file_adds_clocks_days_booked_hours_and_units(period):
    scenario, plan = planned(period)
    rows = csv.DictReader(io.StringIO(plan_file(scenario, plan, ".csv").decode()))
    assert rows.fieldnames[-8:] == [
        "start" if period else "energy_kwh",
        *("arrive_clock", "depart_clock", "arrive_day", "depart_day"),
        *("booked_arrive", "booked_depart", "unit"),
    ]
    every = [(run, stop, b) for run in plan.trains for stop in run.stops for b in stop.batteries]
    for row, (run, stop, battery) in zip(rows, every, strict=True):
        midnight = 24 * (run.stops[0].depart // 24)
        for way, minutes in zip(("arrive", "depart"), booked(run)[stop.station], strict=True):
            hour, minute = map(int, row[f"{way}_clock"].split(":"))
            said = 60 * (24 * int(row[f"{way}_day"]) + hour) + minute
            assert said == approx(60 * (getattr(stop, way) - midnight), abs=0.5001)
            assert float(row[f"booked_{way}"]) == approx(minutes / 60)
        assert row["unit"].isdigit() == (battery.action != "none")


def test_the_terminal_has_a_crossing_booked_beside_planned(capsys):
    # The swap at Albury takes 100 minutes more than the wait there.
    print_plan(*planned(None))
    lines = capsys.readouterr().out.splitlines()[2:]
    wanted = "2MB4 Junee 01:39 +1 02:24 +1 03:19 +1 04:04 +1 100 wait"
    assert wanted.split() in [line.split() for line in lines]
    assert max(map(len, lines)) <= 100


@pytest.mark.parametrize(
    ("period", "hour", "text"),
    [
        (None, 23.9999, "00:00 +1"),
        (None, -0.5, "23:30 -1"),
        (12, 13, "13:00"),
        (36, 37, "13:00 +1"),
        (48, 49, "day 1 01:00"),
        (168, 167.9999, "Mon 00:00"),
        (336, 170, "week 2 Mon 02:00"),
    ],
)
def test_how_a_time_reads(period, hour, text):
    assert Times(True, period).text(hour) == text


def test_without_a_departure_times_stay_hours():
    scenario = example()
    frame = railcharge.tables(scenario, railcharge.solve(scenario))["Working timetable"]
    assert frame["Planned arrive (h)"][1] == frame["Booked arrive (h)"][1] == approx(7)


def test_a_clash_is_marked_and_what_is_recommended_can_be_built():
    """Cootamundra holds four spares and needs six; Albury holds six and needs seven."""
    rows = [r for r in records(book(None)["Station work"]) if r["Station"].value == "Cootamundra"]
    notes = {row["Unit"].value: row["Note"].value for row in rows if row["Note"].value}
    assert list(notes) == ["Spare 5", "Spare 6"]
    assert "has 4" in notes["Spare 5"] and "daily timetable" in notes["Spare 5"]
    (section,) = to_build(*planned(None))
    spares = dict(zip(section.frame["Where"], section.frame["Spare batteries"], strict=True))
    assert spares == {"Albury": 6, "Cootamundra": 4, "Goulburn": 2, "Total": 12}
    assert "trains clash" in section.lead


def test_a_daily_timetable_spreads_a_trains_runs_and_ends_the_clash():
    data = {
        "stations": [
            {"name": "A", "km": 0},
            {"name": "B", "km": 200, "cost": 1, "chargers": 1, "spares": 0},
            {"name": "C", "km": 400},
        ],
        "trains": [
            {"name": "One", "batteries": 1, "depart_hour": 42, "runs": 1.5},
            {"name": "Two", "batteries": 1, "depart_hour": 43},
        ],
    }
    apart = validate(data)
    assert Working(apart, railcharge.solve(apart)).clashes == [("B", "charger", 2, 1)]
    daily = as_daily_timetable(apart)
    assert [(t.timetable, t.runs) for t in daily.trains] == [((6, 18), 0.75), ((), 1)]
    plan = railcharge.solve(daily)
    assert ([run.depart_hour for run in plan.trains], Working(daily, plan).clashes) == (
        [6, 18, 19],
        [],
    )


@pytest.mark.parametrize("name", ["=1+1", "<r>x</r>", "_x0041_", "&P", "12:30"])
def test_names_stay_text_and_the_workbook_opens_as_its_scenario(name):
    stations = [{"name": "A", "km": 0}, {"name": name, "km": 500, "cost": 1}]
    train = {"name": name, "depart_hour": 22}
    scenario = validate({"stations": [*stations, {"name": "C", "km": 1000}], "trains": [train]})
    data = plan_file(scenario, railcharge.solve(scenario), ".xlsx")
    reading = read([Source("plan.xlsx", data)])
    assert (reading.scenario, reading.warnings) == (scenario, [])
    cells = openpyxl.load_workbook(io.BytesIO(data))["Station work"][2][:2]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s")] * 2


def test_more_runs_than_a_sheet_has_page_breaks_go_on_to_another(monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_PAGES", 3)
    made = openpyxl.load_workbook(io.BytesIO(plan_file(*planned(None), ".xlsx")))
    first, second = made["Working timetable"], made["Working timetable 2"]
    assert (len(first.row_breaks.brk), first["A"][-1].value) == (2, "4WM2")
    assert {cell.value for cell in second["A"]} == {"Train", "9C21"}
