"""The legs' figures from grids of trains by stations, and from square tables between stations."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from railcharge.files.cells.cell import Bad, Cell, cell_text
from railcharge.files.cells.quantities import Decimals, Quantities, decimal_marks
from railcharge.files.readers.account import SetAside
from railcharge.files.readers.builder import ScenarioBuilder, located_at
from railcharge.files.readers.grid import GridRow
from railcharge.files.readers.headings import Heading, heading, without_brackets
from railcharge.files.readers.layout import open_account
from railcharge.files.readers.matrices import SquareTable
from railcharge.files.readers.train_legs import TrainLegs, give_on_arrival
from railcharge.model.faults import refusal
from railcharge.model.names import joined, listed, name_key, some_names
from railcharge.model.scenario import MAX_STOPS
from railcharge.model.tables import MAX_ROWS


class _Entry(NamedTuple):
    train: str
    step: tuple[str, str]
    cell: Cell | None
    place: str


def add_places_and_trains(builder: ScenarioBuilder, matrices: Sequence[SquareTable]) -> None:
    """The ends and trains that only square tables name. Call before the routes are found."""
    squares = [matrix for matrix in matrices if matrix.is_square]
    for square in squares:
        _add_ends(builder, square)
    if builder.data.get("trains"):
        return
    stations = set(map(name_key, builder.names("stations")))
    edges = [
        name
        for grid in matrices
        if not grid.is_square
        for name in (
            grid.first_names if _has_stations_on_top(grid, stations) else grid.top.values()
        )
    ]
    for square in squares:
        name = square.train_among([*edges, *builder.names("trains")]) or square.own_train
        if name and name not in builder.names("trains"):
            builder.add("trains", {"name": name}, located_at(square.grid.place()))
    if trains := builder.names("trains"):
        builder.notes.append(f"Trains were made for the square tables: {some_names(trains)}")


def add_matrix(matrix: SquareTable, legs: TrainLegs) -> None:
    builder, grid = legs.builder, matrix.grid
    meaning = matrix.meaning or matrix.meaning_as("wait_hours")
    account = open_account(grid, matrix.table, builder)
    account.header_row = matrix.header.number
    rows = []
    for row in matrix.rows():
        rows.append(row)
        if len(rows) > MAX_ROWS["stations"]:
            raise refusal(grid.place(), f"has more than the limit of {len(rows) - 1:,} stations")
    account.data_rows = [row.number for row in rows]
    for number in account.head.keys() - set(account.data_rows):
        is_title = number < matrix.header.number
        aside = SetAside("title", "a title") if is_title else SetAside("total", "totals or units")
        account.other_rows[number] = aside
    account.other_rows[matrix.header.number] = SetAside("header", "the header")
    for at in sorted({at for row in rows for at in row.cells} - {matrix.side, *matrix.top}):
        builder.warnings.append(f"{grid.place(None, at)}: has no name above it, and was left out")
    (_add_square if matrix.is_square else _add_grid)(matrix, rows, meaning, legs)


def _add_ends(builder: ScenarioBuilder, square: SquareTable) -> None:
    """Among stations with km, an unknown end is likelier to be misspelt, and is a fault."""
    stations, top = builder.records("stations"), square.places
    if not stations or any("km" in station for station in stations):
        return
    known = set(map(name_key, builder.names("stations")))
    is_reversed = [name_key(n) for n in top if name_key(n) in known][:1] == [
        name_key(builder.names("stations")[-1])
    ] and len(known) > 1
    ends = (top[-1], top[0]) if is_reversed else (top[0], top[-1])
    added = [name for name in ends if name_key(name) not in known]
    for name in added:
        row = 0 if name == ends[0] else len(builder.data["stations"])
        builder.data["stations"].insert(row, {"name": name})
        builder.rows_at["stations"].insert(row, located_at(square.grid.place(square.header.number)))
    if added:
        builder.notes.append(f"{square.grid.place()}: added {some_names(added)}, with no site")


def _has_stations_on_top(matrix: SquareTable, stations: set[str]) -> bool:
    def share(names: Sequence[str]) -> float:
        keys = (
            name_key(without_brackets(n)[0]) in stations or name_key(n) in stations for n in names
        )
        return sum(keys) / (len(names) or 1)

    return share(list(matrix.top.values())) > share(matrix.first_names)


def _edges(
    matrix: SquareTable, rows: list[GridRow], legs: TrainLegs, top: str, side: str
) -> tuple[dict[str, int], dict[str, GridRow]]:
    """The columns and the rows, by their names in the tables ``top`` and ``side``."""
    grid, columns, named = matrix.grid, dict[str, int](), dict[str, GridRow]()
    for at, label in matrix.top.items():
        place = grid.place(matrix.header.number, at)
        name = legs.spelled(top, label) or legs.spelled(top, _without_unit(label))
        own = heading(label, side)
        is_other = (own and not own.train) or (matrix.is_square and label not in matrix.places)
        if not name and (is_other or matrix.holds_words(at)):  # "Notes", or "km"
            legs.builder.warnings.append(
                f"{place}: “{label}” is none of the {top}, and was left out"
            )
            continue
        name = name or legs.known(top, _without_unit(label), place)
        if name and columns.setdefault(name, at) != at:
            legs.builder.fault(place, f"“{name}” has a second column; keep one")
    for row in rows:
        label, place = cell_text(row.cells.get(matrix.side)), grid.place(row.number, matrix.side)
        if not legs.spelled(side, label) and not row.cells.keys() & matrix.top:
            legs.builder.warnings.append(f"{place}: has no figures and no known name; left out")
        elif (name := legs.known(side, label, place)) and named.setdefault(name, row) != row:
            legs.builder.fault(place, f"“{name}” has a second row; keep one")
    return columns, named


def _without_unit(label: str) -> str:
    words, unit, _ = without_brackets(label)
    return words if unit else label


def _add_grid(matrix: SquareTable, rows: list[GridRow], meaning: Heading, legs: TrainLegs) -> None:
    grid, field = matrix.grid, meaning.column.name
    if len(rows) * len(matrix.top) > 5 * MAX_STOPS:
        raise refusal(grid.place(), f"has more than the limit of {MAX_STOPS:,} stops")
    on_top = _has_stations_on_top(matrix, set(legs.names["stations"]))
    tables = ("stations", "trains") if on_top else ("trains", "stations")
    columns, named = _edges(matrix, rows, legs, *tables)
    if field == "wait_hours":
        legs.builder.waits_given.update(named if on_top else columns)
    count, said = 0, set()
    for label, at in columns.items():
        unit = matrix.unit_under(at, meaning) or meaning.unit
        cells = [row.cells.get(at) for row in named.values()]
        said.add(unit)
        for (name, row), value in zip(
            named.items(), _values(matrix, meaning, unit, cells), strict=True
        ):
            train, station = (name, label) if on_top else (label, name)
            place = grid.place(row.number, at, label)
            if isinstance(value, Bad):
                legs.builder.fault(place, value.message)
            elif value is not None:
                count += give_on_arrival(legs, train, station, field, value, place)
    read_in = joined(sorted({unit or meaning.column.unit for unit in said}))
    told = f"{grid.place()}: read as {field} by train and station, {count:,} of them, in {read_in}"
    if matrix.meaning:
        legs.builder.notes.append(told)
    else:
        legs.builder.warnings.append(
            f"{told}; to be sure, put “Wait (min)” or the like in its corner"
        )


def _add_square(
    matrix: SquareTable, rows: list[GridRow], meaning: Heading, legs: TrainLegs
) -> None:
    trains = list(legs.names["trains"].values())
    named = matrix.train_among(trains)
    if not named and matrix.own_train and len(trains) > 1:
        legs.known("trains", matrix.own_train, matrix.grid.place())
        return
    columns, starts = _edges(matrix, rows, legs, "stations", "stations")
    entries = [
        entry
        for train in ([named] if named else trains)
        for entry in _between_neighbours(matrix, train, columns, starts, legs)
    ]
    values = _values(matrix, meaning, meaning.unit, [entry.cell for entry in entries])
    for (train, step, _, place), value in zip(entries, values, strict=True):
        if value is not None:
            legs.give(train, step, meaning.column.name, value, place)
    legs.builder.notes.append(
        f"{matrix.grid.place()}: read as {meaning.column.name} between neighbours, "
        f"in {meaning.unit or meaning.column.unit}, for {some_names([named] if named else trains)}"
    )


def _between_neighbours(
    matrix: SquareTable,
    train: str,
    columns: dict[str, int],
    rows: dict[str, GridRow],
    legs: TrainLegs,
) -> Iterator[_Entry]:
    """From the row's station to the column's. Half a table serves both ways."""
    mirrored, missing = False, []
    for step in legs.steps(train):
        filled = [
            (start, end)
            for start, end in (step, step[::-1])
            if start in rows and columns.get(end) in rows[start].cells
        ]
        if not filled:
            missing.append(f"“{step[0]}” to “{step[1]}”")
            continue
        (start, end), *_ = filled
        mirrored |= (start, end) != step
        place = matrix.grid.place(rows[start].number, columns[end], end)
        yield _Entry(train, step, rows[start].cells[columns[end]], place)
    place = matrix.grid.place()
    if mirrored:
        legs.builder.notes.append(
            f"{place}: where a cell is empty, “{train}” has that of the way back"
        )
    if missing:
        legs.builder.warnings.append(f"{place}: has nothing for “{train}” from {listed(missing)}")


def _values(
    matrix: SquareTable, meaning: Heading, unit: str, cells: Sequence[Cell | None]
) -> list[float | Bad | None]:
    first = (
        cell for row in matrix.first_rows for at, cell in row.cells.items() if at != matrix.side
    )
    marks = decimal_marks(islice(first, 2000))
    decimals = Decimals(marks, matrix.grid.separator == ",")
    return Quantities(meaning.column, cells, unit, decimals=decimals).values()
