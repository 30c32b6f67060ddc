"""Tables that a program gives by name, as data frames or records."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta
from difflib import get_close_matches
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from railcharge.files.cells import parse_cell
from railcharge.files.cells.cell import Bad, Cell, Formatted
from railcharge.files.cells.texts import format_names, parse_text
from railcharge.files.readers.builder import ScenarioBuilder
from railcharge.files.readers.grid import Grid, GridRow
from railcharge.files.readers.header_rows import best_header
from railcharge.files.readers.headings import SETTING_NAMES, near_field
from railcharge.files.readers.near_headings import likeliest_heading
from railcharge.files.readers.vocabulary import BY_CALL, WAITS
from railcharge.model.columnar import ColumnarTable
from railcharge.model.faults import Fault, InputError, refusal
from railcharge.model.fields import Column
from railcharge.model.scenario import Record, Scenario
from railcharge.model.tables import ROW_TABLES, TABLES, Row, Table

# A scenario's name and format. As in a workbook, they may stand among the settings.
_OWN = tuple(key for key in Scenario.model_fields if key not in TABLES)
_LIKE_A_FIELD = re.compile(r"[a-z_]+")


def sort_tables(
    tables: Mapping[str, object], builder: ScenarioBuilder
) -> tuple[dict[Grid, str], dict[str, object]]:
    """Those to be read as files are, with the table of each, and those with the fields' names."""
    grids, others = {}, {}
    for name, given in tables.items():
        try:
            if name == WAITS:
                grid = _grid(name, _as_frame(name, given))
                grids[grid] = best_header(grid.head, BY_CALL).table
            elif name in ROW_TABLES and _has_planners_headers(TABLES[name], given):
                grids[_grid(name, _as_frame(name, given))] = name
            else:
                others[name] = given
        except InputError as error:
            builder.abandon(error)
    return grids, others


def put_tables(builder: ScenarioBuilder, tables: Mapping[str, object]) -> None:
    """Each takes the place of the one that the files gave."""
    for name, given in tables.items():
        try:
            if name in TABLES:
                _put(builder, TABLES[name], given)
            elif name in _OWN:
                builder.data[name] = given
            else:
                near = get_close_matches(str(name).lower(), [*TABLES, WAITS], n=1, cutoff=0.8)
                hint = _hint(next(iter(near), None), [*TABLES, WAITS])
                raise refusal(str(name), f"is not a table{hint}")
        except InputError as error:
            builder.abandon(error)


def names_in(tables: Mapping[str, object]) -> dict[str, list[str]]:
    """Of the stations and trains. What is wrong with their tables is told when they are put."""
    named = {name: tables[name] for name in ("stations", "trains") if name in tables}
    put_tables(builder := ScenarioBuilder(), named)
    return {name: [str(row.get("name", "")) for row in builder.records(name)] for name in named}


def _hint(near: str | None, known: Iterable[str]) -> str:
    return f"; did you mean “{near}”?" if near else f"; use one of {', '.join(known)}"


def _has_planners_headers(table: Table, given: object) -> bool:
    """Among the fields' own names, a word that is written like them is a slip, and an error."""
    if isinstance(given, pd.DataFrame):
        headers = {*given.columns, *filter(None, given.index.names)}
    elif isinstance(given, list | tuple) and all(isinstance(row, Mapping) for row in given):
        headers = {header for row in given for header in row}
    else:
        return False
    others = headers - table.columns.keys()
    has_names = all(name in headers for name, column in table.columns.items() if column.required)
    return bool(others) and not (has_names and all(_LIKE_A_FIELD.fullmatch(str(h)) for h in others))


def _as_frame(name: str, given: object) -> pd.DataFrame:
    if not isinstance(given, pd.DataFrame):
        return pd.DataFrame(_listed_rows(name, given), dtype=object)
    has_labels = any(given.index.names) or not pd.api.types.is_integer_dtype(given.index)
    is_new = set(given.index.names).isdisjoint(given.columns)
    return (
        given.reset_index(names=[n or "" for n in given.index.names])
        if has_labels and is_new
        else given
    )


def _grid(name: str, frame: pd.DataFrame) -> Grid:
    """The header is row 0, so that a fault's row is counted as in any other frame."""
    lines = enumerate(chain[Iterable[Any]]([frame.columns], frame.itertuples(False, None)))
    rows = (GridRow(n, {at: c for at, c in enumerate(map(_cell, line)) if c}) for n, line in lines)
    return Grid(name, (row for row in rows if row.cells))


def _cell(value: Any) -> Cell:
    """As a sheet would show it."""
    match value := _plain(value):
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case int():
            return Formatted(value)
        case float():
            return Formatted(np.format_float_positional(value, trim="-"))
        case timedelta():
            return Formatted(f"{_cell(value / timedelta(hours=1))} h")
        case {} | [{}, *_]:
            return _as_json(value)
        case list() | tuple() if all(isinstance(each, str) for each in value):
            return format_names(value)
        case list() | tuple():
            return ", ".join(str(_cell(each)) for each in value)
    return str(value).strip()


def _as_json(choices: object) -> str:
    def plain(count: object) -> object:
        return count.item() if isinstance(count, np.generic) else str(count)

    return json.dumps(choices, default=plain, skipkeys=True) if choices else ""


def _put(builder: ScenarioBuilder, table: Table, given: object) -> None:
    name, is_settings = table.name, table.shape == "settings"
    builder.tables_at[name] = name
    rows = [_settings(table, given)] if is_settings else _rows(table, given)
    if name == "settings":
        builder.data |= {key: rows[0].pop(key) for key in _OWN if key in rows[0]}
    if faults := list(_unknown_fields(table, rows)):
        raise InputError(faults)
    records = [_record(table, row) for row in rows]
    builder.data[name] = records[0] if is_settings else records
    numbers = [None] if is_settings else range(len(rows))
    builder.rows_at[name] = [partial(_place, name, number) for number in numbers]


def _place(table: str, row: int | None, field: str | None) -> str:
    return Fault("", table, row, field).where


def _rows(table: Table, given: object) -> list[Row]:
    if isinstance(given, pd.DataFrame):
        _refuse_too_many(table, len(given))
        return _frame_rows(table, given)
    rows = _listed_rows(table.name, given)
    _refuse_too_many(table, len(rows))
    return rows


def _listed_rows(name: str, given: object) -> list[Row]:
    if given is None:
        return []
    if isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping):
        rows = given.rows() if isinstance(given, ColumnarTable) else list(given)
        if all(isinstance(row, Mapping | Record) for row in rows):
            return [row.as_given() if isinstance(row, Record) else dict(row) for row in rows]
    raise refusal(name, "should be a data frame, or a list with a dictionary for each row")


def _refuse_too_many(table: Table, rows: int) -> None:
    if rows > table.limit:
        raise refusal(table.name, f"{rows:,} rows are more than the limit of {table.limit:,}")


def _frame_rows(table: Table, frame: pd.DataFrame) -> list[Row]:
    """An index that has a field's name is a column like the others."""
    if levels := [n for n in frame.index.names if n in table.columns and n not in frame.columns]:
        frame = frame.reset_index(levels)
    if repeated := list(frame.columns[frame.columns.duplicated()]):
        raise refusal(table.name, f"has two columns “{repeated[0]}”; keep one")
    names = list(frame.columns)
    return [dict(zip(names, row, strict=True)) for row in frame.itertuples(False, None)]


def _settings(table: Table, given: object) -> Row:
    if isinstance(given, Mapping | pd.Series):
        return dict(given)
    rows = _rows(table, [given] if isinstance(given, Record) else given)
    if all(row.keys() == {"setting", "value"} for row in rows):  # as in a workbook
        if len(settings := {row["setting"]: row["value"] for row in rows}) == len(rows):
            return settings
    elif len(rows) == 1:
        return rows[0]
    raise refusal(
        table.name, "should give each setting once, in a dictionary or a frame of one row"
    )


def _unknown_fields(table: Table, rows: list[Row]) -> Iterator[Fault]:
    """Once each, and not for every row."""
    for field in dict.fromkeys(field for row in rows for field in row):
        if field not in table.columns:
            vocabulary = SETTING_NAMES if table.shape == "settings" else table.name
            meaning = likeliest_heading(str(field), vocabulary)
            near = meaning.column if meaning else near_field(str(field), vocabulary)
            hint = _hint(near.name if near and near.name in table.columns else None, table.columns)
            yield Fault(f"“{field}” is not a field{hint}", table.name)


def _record(table: Table, row: Row) -> Row:
    cells = ((field, _value(cell, table.columns[field])) for field, cell in row.items())
    return {field: value for field, value in cells if value is not None}


def _plain(cell: Any) -> Any:
    """Python's own value, or None for one that is missing."""
    if isinstance(cell, np.generic | np.ndarray):
        cell = cell.tolist()
    return None if cell is pd.NA or cell is pd.NaT or cell != cell else cell


def _value(cell: Any, column: Column) -> object:
    """Text is read as it would be in a file."""
    cell = _plain(cell)
    if column.kind == "text":
        # One missing value turns a column of names such as 101 into floats.
        return int(cell) if isinstance(cell, float) and cell.is_integer() else cell
    if column.kind == "traction" and isinstance(cell, str):
        return parse_text(cell, column, set())
    try:
        return parse_cell(cell, column) if isinstance(cell, str) else cell
    except InputError as error:
        return Bad(str(error))
