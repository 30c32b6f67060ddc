"""The workbooks of E-RailOpt, the tool of the paper's authors."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any

from railcharge.files.cells.cell import Bad, Cell, cell_text, is_nothing, quoted
from railcharge.files.cells.quantities import Quantities
from railcharge.files.cells.units import is_unit, scaled
from railcharge.files.readers.builder import ScenarioBuilder
from railcharge.files.readers.footers import is_total_label
from railcharge.files.readers.grid import Grid, GridRow
from railcharge.files.readers.header_rows import best_header
from railcharge.files.readers.layout import lay_out
from railcharge.files.readers.records import add_sheets
from railcharge.files.readers.sheets import AllChoices, choices_for
from railcharge.model.faults import refusal
from railcharge.model.fields import Column
from railcharge.model.names import name_key, suggest
from railcharge.model.scenario import MAX_STOPS
from railcharge.model.tables import COLUMNS

_MATRICES = {"energy_batteries": "Power_", "hours": "TravelTime_"}
_PENALTIES = {
    name_key("Penalty of one unit of fixed cost"): "cost_weight",
    name_key("Penalty of one delayed hour"): "delay_weight",
}
_PENALTY_TO_WEIGHT = Fraction(100)
_SHEET_NAME_CHARACTERS = 31

# Values by the names of their row and column, each with its place.
Entries = dict[tuple[str, str], tuple[object, str]]


def is_erailopt(grids: Sequence[Grid]) -> bool:
    sheets = [name_key(grid.sheet) for grid in grids]
    prefixes = tuple(map(name_key, _MATRICES.values()))
    return {"stations", "trains"} <= set(sheets) and any(s.startswith(prefixes) for s in sheets)


def add_erailopt(builder: ScenarioBuilder, grids: Sequence[Grid], choices: AllChoices) -> None:
    sheets = {name_key(grid.sheet): grid for grid in grids}
    _add_stations_and_trains(builder, sheets.pop("stations"), sheets.pop("trains"), choices)
    stations, trains = builder.names("stations"), builder.names("trains")
    if len(stations) * len(trains) > MAX_STOPS:
        raise refusal(grids[0].file, f"has more than the limit of {MAX_STOPS:,} stops")
    waits: Entries = {}
    if grid := sheets.pop("waittime", None):
        waits = _entries(builder, grid, "wait_hours", dict.fromkeys(trains, stations), stations)
        for train in sorted(set(trains) - {train for train, _ in waits}):
            builder.warnings.append(
                f"{grid.place()}: has no row for “{train}”, which will not wait"
            )
    for train in trains:
        matrices = {}
        for field, prefix in _MATRICES.items():
            title = (prefix + train)[:_SHEET_NAME_CHARACTERS]
            if (grid := sheets.pop(name_key(title), None)) is None:
                builder.refuse(grids[0].file, f"has no sheet “{title}” for “{train}”")
                continue
            neighbours = {start: [end] for start, end in pairwise(stations)}
            matrices[field] = grid, _entries(builder, grid, field, neighbours, stations)
        _add_legs(builder, train, stations, matrices, waits)
    if grid := sheets.pop(name_key("Parameters and Conclusions"), None):
        _add_weights(builder, grid)
    builder.sheets_left_out += (grid.sheet for grid in sheets.values())
    builder.notes.append(
        f"{grids[0].file}: read as an E-RailOpt workbook: the first and last stations have no "
        "cost, power is in batteries, and the weights are 100 times the penalties"
    )


def _add_stations_and_trains(
    builder: ScenarioBuilder, stations: Grid, trains: Grid, choices: AllChoices
) -> None:
    tables = []
    for name, grid in (("stations", stations), ("trains", trains)):
        builder.claim(name, grid.place())
        chosen = choices_for(grid, choices)
        tables.append(
            lay_out(grid, best_header(grid.head, [name], chosen.header_row), chosen, builder)
        )
    add_sheets(builder, tables)
    records = builder.records("stations")
    for end in records[:1] + records[-1:]:
        end.pop("cost", None)


def _entries(
    builder: ScenarioBuilder,
    grid: Grid,
    field: str,
    wanted: Mapping[str, list[str]],
    stations: list[str],
) -> Entries:
    """A matrix's numbers. ``wanted`` has, for each row's name, the stations to read in it."""
    header, columns = _station_columns(builder, grid, stations)
    names = {name_key(name): name for name in (wanted if field == "wait_hours" else stations)}
    cells: dict[tuple[str, str], tuple[Cell | None, str]] = {}
    for name, row in _named_rows(builder, grid, header, set(columns.values()), names):
        for station in filter(columns.__contains__, wanted.get(name, ())):
            place = grid.place(row.number, columns[station], station)
            cells[name, station] = row.cells.get(columns[station]), place
    values = _numbers(COLUMNS["legs"][field], [cell for cell, _ in cells.values()])
    return {key: (value, cells[key][1]) for key, value in zip(cells, values, strict=True)}


def _station_columns(
    builder: ScenarioBuilder, grid: Grid, stations: list[str]
) -> tuple[GridRow, dict[str, int]]:
    names = {name_key(name): name for name in stations}

    def columns(row: GridRow) -> dict[str, int]:
        keys = {name_key(cell_text(cell)): at for at, cell in row.cells.items()}
        return {names[key]: at for key, at in keys.items() if key in names}

    header = max(grid.head, key=lambda row: len(columns(row)), default=GridRow(0, {}))
    found = columns(header)
    for name in stations[1:-1]:
        if name not in found:
            hint = suggest(name, map(cell_text, header.cells.values()))
            raise refusal(grid.place(header.number), f"has no column for “{name}”{hint}")
    return header, found


def _named_rows(
    builder: ScenarioBuilder,
    grid: Grid,
    header: GridRow,
    value_columns: set[int],
    names: Mapping[str, str],
) -> Iterator[tuple[str, GridRow]]:
    unseen = dict(names)
    for row in grid.rows(after=header.number):
        labels = [cell for at, cell in row.cells.items() if at not in value_columns]
        keys = (name_key(cell_text(label)) for label in labels)
        if (key := next(filter(names.__contains__, keys), None)) in unseen:
            yield unseen.pop(key), row
        elif any(map(is_total_label, labels)) or _is_units(row, value_columns):
            builder.notes.append(f"{grid.place(row.number)}: skipped, as it holds totals or units")
        else:
            label = cell_text(labels[0] if labels else None)
            cause = "has a second row; keep one" if key else "is not a known name"
            hint = "" if key else suggest(label[:60], names.values())
            raise refusal(grid.place(row.number), f"{quoted(label)} {cause}{hint}")


def _is_units(row: GridRow, value_columns: set[int]) -> bool:
    cells = (row.cells.get(at) for at in value_columns)
    return all(is_nothing(cell) or is_unit(cell_text(cell)) for cell in cells)


def _numbers(column: Column, cells: Sequence[Cell | None]) -> list[float | Bad | None]:
    return Quantities(column, cells).values()


def _add_legs(
    builder: ScenarioBuilder,
    train: str,
    stations: list[str],
    matrices: Mapping[str, tuple[Grid, Entries]],
    waits: Entries,
) -> None:
    for start, end in pairwise(stations):
        entries = {}
        for field, (grid, matrix) in matrices.items():
            value, place = matrix.get((start, end), (None, grid.place()))
            missing = Bad(f"needs a number from “{start}” to “{end}”, above the diagonal")
            entries[field] = missing if value is None else value, place
        if (train, end) in waits:
            entries["wait_hours"] = waits[train, end]
        record: dict[str, Any] = {"train": train, "from": start, "to": end}
        record |= {field: value for field, (value, _) in entries.items()}
        builder.add("legs", record, partial(_place, entries, builder.tables_at["trains"]))


def _add_weights(builder: ScenarioBuilder, grid: Grid) -> None:
    entries = {}
    for row in grid.head:
        for at, cell in row.cells.items():
            if field := _PENALTIES.get(name_key(cell_text(cell))):
                (value,) = _numbers(COLUMNS["settings"][field], [row.cells.get(at + 1)])
                if isinstance(value, int | float):
                    value = scaled(value, _PENALTY_TO_WEIGHT)
                entries[field] = value, grid.place(row.number, at + 1)
    builder.claim("settings", grid.place())
    builder.data["settings"] = {field: value for field, (value, _) in entries.items()}
    builder.rows_at["settings"] = [partial(_place, entries, grid.place())]


def _place(entries: Mapping[str, tuple[object, str]], otherwise: str, field: str | None) -> str:
    return entries[field][1] if field and field in entries else otherwise
