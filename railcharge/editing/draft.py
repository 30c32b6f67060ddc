"""A draft: a scenario in the shape of its JSON file, which need not be valid yet.

Edits never change a draft in place. They return a new one that shares the untouched rows.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

from railcharge.files.cells import format_cell, parse_cell
from railcharge.model.columnar import ColumnarTable
from railcharge.model.faults import Fault, InputError
from railcharge.model.fields import Column
from railcharge.model.names import clean_name
from railcharge.model.scenario import Scenario
from railcharge.model.tables import COLUMNS, NAMED_TABLES, TABLES, Row, in_row
from railcharge.model.units import Units, units_in
from railcharge.model.validate import validate

Draft = dict[str, Any]

# Text that cannot take effect yet waits under "typed_<field>", while the field keeps its value.
TYPED = "typed_"
TYPED_NAME = f"{TYPED}name"
# Rows of legs that no train runs at present. They are no part of the scenario.
SET_ASIDE = "set_aside"
PARTS = TABLES | {SET_ASIDE: TABLES["legs"]}


def draft_of(scenario: Scenario) -> Draft:
    """A bulk table stays as the scenario holds it, until one of its rows is edited."""
    return completed(scenario.to_dict(keep_bulk=True))


def completed(draft: Draft) -> Draft:
    """With an empty table for each that it lacks."""
    return {name: {} if part.shape == "settings" else [] for name, part in PARTS.items()} | draft


def rows_of(draft: Draft, table: str) -> list[Row]:
    """A table of settings is one row."""
    held = draft[table]
    return (
        held.rows()
        if isinstance(held, ColumnarTable)
        else [held]
        if isinstance(held, dict)
        else held
    )


def with_rows(draft: Draft, table: str, rows: list[Row]) -> Draft:
    return draft | {table: rows[0] if PARTS[table].shape == "settings" else rows}


def with_cells(row: Row, cells: Row) -> Row:
    """The row with these cells set. An emptied cell is left out, which means its default."""
    emptied = {field for field, value in cells.items() if value in (None, "", [])}
    return {field: value for field, value in (row | cells).items() if field not in emptied}


def names(draft: Draft, table: str) -> list[str]:
    """The names by which other tables may refer to this table's rows."""
    return [row["name"] for row in draft[table] if "name" in row]


def shown_columns(draft: Draft, table: str) -> dict[str, Column]:
    """The table's fields, in the units that the draft is shown and typed in."""
    return _shown_columns(table, units_in(draft))


@cache
def _shown_columns(table: str, units: Units) -> dict[str, Column]:
    return {name: column.shown_in(units) for name, column in COLUMNS[table].items()}


def read_cells(draft: Draft, table: str, cells: Row, row: Row | None = None) -> Row:
    """For ``with_cells``: text is read as a file's cell would be, and waits if it cannot be."""
    read: Row = {}
    columns = shown_columns(draft, table)
    for field, given in cells.items():
        column = in_row(columns[field], (row or {}) | cells | read)
        try:
            value = _parse(draft, column, given) if isinstance(given, str) else given
        except InputError:
            read[TYPED + field] = given
        else:
            read |= {field: list(value) if isinstance(value, tuple) else value, TYPED + field: None}
    return read


def editor_text(row: Row, column: Column, period_hours: float | None = None) -> str:
    """What the cell's editor shows: the text that waits there, its value, or its default."""
    if TYPED + column.name in row:
        return str(row[TYPED + column.name])
    value = row.get(column.name, column.default)
    if isinstance(value, int | float) and (own := in_row(column, row)) is not column:
        return f"{format_cell(value, own)} {own.unit}"
    return value if isinstance(value, str) else format_cell(value, column, period_hours)


def finish(draft: Draft) -> Scenario:
    """The scenario that the draft describes. Raises ``InputError`` with all of its faults."""
    if not draft["trains"]:
        # A file without trains is given one, but a planner who deleted them all did not mean that.
        raise InputError([Fault("a route needs at least one train", "trains")])
    data = {key: value for key, value in draft.items() if key != SET_ASIDE}
    faults: list[Fault] = []
    for table in (name for name in TABLES if not isinstance(draft[name], ColumnarTable)):
        faults += _waiting_cells(draft, table)
        data = with_rows(data, table, list(map(_in_effect, rows_of(draft, table))))
    try:
        scenario = validate(data)
    except InputError as error:
        named = {(fault.table, fault.row, fault.field) for fault in faults}
        others = (f for f in error.faults if (f.table, f.row, f.field) not in named)
        raise InputError([*faults, *others]) from None
    if faults:
        raise InputError(faults)
    return scenario


def describe(fault: Fault, draft: Draft) -> str:
    """The fault, placed by the words that the editors show."""
    if fault.table is None:
        return str(fault)
    in_wait_grid = (fault.table, fault.field) == ("legs", "wait_hours")
    place = ["Waiting times" if in_wait_grid else fault.table.capitalize()]
    if fault.row is not None:
        label = row_label(fault.table, rows_of(draft, fault.table)[fault.row])
        place.append(label or f"row {fault.row + 1}")
    if column := shown_columns(draft, fault.table).get(fault.field or ""):
        place.append(column.title)
    return f"{' › '.join(place)}: {fault.message}"


def row_label(table: str, row: Row) -> str:
    """The row's key in words, such as "Coal, Alpha – Dingo". Empty if it has none."""
    key = PARTS[table].key
    texts = {field: str(row.get(field, row.get(TYPED + field, ""))) for field in key}
    if texts.get("year"):
        # A bare year would read as the stage's number.
        texts["year"] = f"in year {texts['year']}"
    if {"from", "to"} <= texts.keys():
        texts["from"] = f"{texts['from'] or '?'} – {texts.pop('to') or '?'}"
    return ", ".join(filter(None, texts.values()))


def _parse(draft: Draft, column: Column, text: str) -> object:
    return parse_cell(text, column, names(draft, column.refers_to) if column.refers_to else ())


def _in_effect(row: Row) -> Row:
    cells = {field: value for field, value in row.items() if not field.startswith(TYPED)}
    return {"name": row[TYPED_NAME]} | cells if TYPED_NAME in row else cells


def _waiting_cells(draft: Draft, table: str) -> Iterator[Fault]:
    for index, row in enumerate(rows_of(draft, table)):
        number = None if TABLES[table].shape == "settings" else index
        for key in (key for key in row if key.startswith(TYPED)):
            field = key.removeprefix(TYPED)
            if key == TYPED_NAME and table in NAMED_TABLES:
                typed = clean_name(row[key])
                problem = f"“{typed}” is used twice" if typed else "is empty"
                yield Fault(f"{problem}; give it a name of its own", table, number, field)
            elif column := shown_columns(draft, table).get(field):
                yield Fault(_why_unread(draft, column, str(row[key])), table, number, field)


def _why_unread(draft: Draft, column: Column, text: str) -> str:
    try:
        _parse(draft, column, text)
    except InputError as error:
        return str(error)
    return f"“{text}” could not be read when it was typed; type it again"
