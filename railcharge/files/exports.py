"""A plan as a file for other programs and other people."""

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, pairwise
from typing import Any

import pandas as pd
from openpyxl import Workbook

from railcharge.files.plan_tables import built_stations, schedule_table, timetable
from railcharge.files.readers.grid import MAX_COLUMNS, MAX_SHEET_ROWS
from railcharge.files.summary import ASSUMPTIONS, certainty, headline
from railcharge.files.workbook import (
    add_sheet,
    new_workbook,
    style_header,
    workbook_bytes,
    wrap_text,
)
from railcharge.files.write import add_scenario_sheets
from railcharge.model.faults import InputError
from railcharge.model.plan import Plan
from railcharge.model.routes import track_km
from railcharge.model.scenario import Scenario

_FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r")
_TWO_DECIMALS = "#,##0.00"


def export_plan(
    scenario: Scenario, plan: Plan, suffix: str, extra_sheets: Mapping[str, pd.DataFrame] = {}
) -> bytes:
    match suffix.lower():
        case ".json":
            return plan.to_json().encode() + b"\n"
        case ".csv":
            return table_csv(timetable(scenario, plan))
        case ".xlsx":
            return _workbook(scenario, plan, extra_sheets)
        case ".geojson":
            features = list(_features(scenario, plan))
            return json.dumps({"type": "FeatureCollection", "features": features}).encode()
    raise InputError(f"a plan cannot be saved as “{suffix}”; use .json, .csv, .xlsx or .geojson")


def table_csv(frame: pd.DataFrame) -> bytes:
    """The table without its index. An apostrophe goes before text that would run as a formula."""
    safe = frame.astype(object).map(_defuse).rename(columns=_defuse)
    text = safe.to_csv(index=False, lineterminator="\r\n")
    # Excel needs the byte-order mark to read other scripts; without them it only gets in the way.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _defuse(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_SIGNS) else value


def _workbook(scenario: Scenario, plan: Plan, extra_sheets: Mapping[str, pd.DataFrame]) -> bytes:
    book = new_workbook()
    wrap_text(add_sheet(book, "Summary", _summary_rows(scenario, plan), _TWO_DECIMALS))
    if plan.found:
        _add_table(book, "Built stations", built_stations(scenario, plan))
        _add_table(book, "Timetable", timetable(scenario, plan))
        _add_schedules(book, plan)
    for title, frame in extra_sheets.items():
        _add_table(book, title, frame)
    add_scenario_sheets(book, scenario)
    return workbook_bytes(book)


def _summary_rows(scenario: Scenario, plan: Plan) -> list[tuple[str, object]]:
    return [
        ("Plan for", scenario.name),
        ("Answer", headline(scenario, plan)),
        ("How sure", certainty(plan)),
        ("Status", plan.status),
        ("Stations built", len(plan.stations) if plan.found else None),
        (f"Setup cost ({scenario.settings.cost_unit})", plan.setup_cost),
        ("Delay, all runs (h)", plan.delay_hours),
        ("Objective", plan.objective),
        ("Proven lower bound", plan.bound),
        ("Weight on setup cost", plan.cost_weight),
        ("Weight on delay", plan.delay_weight),
        ("Algorithm", plan.algorithm),
        ("Solve time (s)", plan.seconds),
        *(("Note", message) for message in plan.messages),
        *(("Assumption", assumption) for assumption in ASSUMPTIONS),
        ("Units", "Times are in hours. Use of a station is over one run of every train."),
    ]


def _add_table(book: Workbook, title: str, frame: pd.DataFrame) -> None:
    if len(frame) >= MAX_SHEET_ROWS:
        raise InputError(f"{title} has more rows than a sheet holds; save the plan as .csv")
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    sheet = add_sheet(book, title, chain([list(map(str, frame.columns))], rows), _TWO_DECIMALS)
    sheet.auto_filter.ref = sheet.dimensions
    for number, name in enumerate(frame.columns, start=1):
        if str(name).startswith("soc_"):
            for (cell,) in sheet.iter_rows(min_row=2, min_col=number, max_col=number):
                cell.number_format = "0.0%"


def _add_schedules(book: Workbook, plan: Plan) -> None:
    """The paper's table for each train, one below the other."""
    rows: list[Sequence[object]] = []
    header_rows = []
    for train in plan.trains:
        table = schedule_table(plan, train.name)
        for first in range(0, len(table.columns), MAX_COLUMNS - 1):
            part = table.iloc[:, first : first + MAX_COLUMNS - 1]
            header_rows.append(len(rows))
            rows += [[train.name, *part.columns], *part.itertuples(name=None), []]
    sheet = add_sheet(book, "Schedule", rows)
    sheet.freeze_panes = "B1"
    for row in header_rows:
        style_header(sheet, row + 1, len(rows[row]))


def _features(scenario: Scenario, plan: Plan) -> Iterator[dict[str, Any]]:
    """A point for each station and a line for each piece of track."""
    use = built_stations(scenario, plan).set_index("station").to_dict("index")
    points = {
        station.name: [station.lon, station.lat]
        for station in scenario.stations
        if station.lat is not None and station.lon is not None
    }
    for station in scenario.stations:
        inputs = station.model_dump(include={"name", "km", "cost", "chargers", "spares", "status"})
        yield _feature(
            "Point",
            points.get(station.name),
            {"kind": "station", **inputs, "built": station.name in use} | use.get(station.name, {}),
        )
    trains: dict[frozenset[str], set[str]] = {}
    for train in plan.trains:
        for ends in pairwise(stop.station for stop in train.stops):
            trains.setdefault(frozenset(ends), set()).add(train.name)
    for (start, end), km in track_km(scenario).items():
        running = len(trains.get(frozenset((start, end)), ()))
        yield _feature(
            "LineString",
            [points[start], points[end]] if start in points and end in points else None,
            {"kind": "track", "from": start, "to": end, "km": km, "trains": running},
        )


def _feature(shape: str, coordinates: object, properties: Mapping[Any, object]) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates} if coordinates else None
    return {"type": "Feature", "geometry": geometry, "properties": properties}
