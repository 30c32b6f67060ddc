"""Which table each CSV file and each of a workbook's sheets holds."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath

from railcharge.files.cells.notation import is_bare_number, written_number
from railcharge.files.readers.account import SheetChoices
from railcharge.files.readers.builder import WHOLE_SHEET, ScenarioBuilder
from railcharge.files.readers.grid import Grid
from railcharge.files.readers.header_rows import Header, best_header
from railcharge.files.readers.headings import heading
from railcharge.files.readers.layout import open_account
from railcharge.files.readers.matrices import SquareTable, field_told_by, has_known_edges, matrix_in
from railcharge.files.readers.near_headings import likeliest_heading
from railcharge.files.readers.vocabulary import (
    ALONG_THE_TRACK,
    HEADER_COLUMNS,
    LATER_TABLES,
    SETTINGS,
    STOP_DAYS,
    STOP_TIMES,
    TIMES,
    WAITS,
    table_named,
)
from railcharge.files.readers.words import words_of
from railcharge.model.names import name_key
from railcharge.model.scenario import DEFAULT_TRAIN

# By the place of the file or sheet, as its account gives it.
AllChoices = Mapping[str, SheetChoices]
_FOR_ENERGY = re.compile(r"(/|per)[ _]?[km]wh|electricity", re.IGNORECASE)


def choices_for(grid: Grid, choices: AllChoices) -> SheetChoices:
    return choices.get(grid.place(), SheetChoices())


def sort_grids(
    files: Sequence[Sequence[Grid]],
    choices: AllChoices,
    builder: ScenarioBuilder,
    beside: Mapping[str, Sequence[str]],
) -> tuple[list[tuple[Grid, Header]], list[SquareTable]]:
    """The plain tables and the matrices among each file's grids.

    ``beside`` has the names of the stations, and of the trains, that come from no file.
    """
    grids = [grid for file in files for grid in file]
    named = {grid: _table_given(grid, choices) for grid in grids}
    results = {grid for file in files for grid in _results(file, named)}
    for grid in results:
        named[grid] = ""
    builder.sheets_left_out += (grid.sheet for grid in grids if grid in results)
    headers = {
        grid: Header("")
        if grid in results
        else _header(grid, named[grid], choices_for(grid, choices))
        for grid in grids
    }
    shaped = (matrix_in(grid) for grid in grids if named[grid] in (None, WAITS))
    matrices = _matrices(list(filter(None, shaped)), headers, builder, beside)
    for matrix in matrices:
        del headers[matrix.grid]
    _tell_locomotives_from_trains(
        headers, named, choices, "trains" in (*beside, *builder.tables_at)
    )
    for table in ("stations", "trains", WAITS):
        rivals = [grid for grid, header in headers.items() if header.table == table]
        has_rival = table == WAITS or len(rivals) + (table in (*beside, *builder.tables_at)) > 1
        headers |= {g: _calls_instead(g, headers[g], has_rival) for g in rivals if named[g] is None}
    if "stations" not in {*beside, *builder.tables_at, *(h.table for h in headers.values())}:
        headers |= {g: _stations_instead(g, h) for g, h in headers.items() if named[g] is None}
    tables: list[tuple[Grid, Header]] = []
    for file in files:
        own = {grid: headers[grid] for grid in file if grid in headers}
        is_whole = len(own) == len(file)
        chosen = list(_choose(own, {grid: named[grid] for grid in own}, is_whole, builder))
        tables += _without_given_up(chosen, choices, builder)
    return tables, [matrix for matrix in matrices if _is_told(matrix, builder)]


def without_replaced(
    tables: list[tuple[Grid, Header]],
    matrices: list[SquareTable],
    own: Mapping[Grid, str],
    builder: ScenarioBuilder,
) -> tuple[list[tuple[Grid, Header]], list[SquareTable]]:
    """A program's ``own`` grids take the place of the files' tables of the same name."""
    replaced = {*own.values(), *([WAITS] if TIMES in own.values() else [])}
    for table in replaced:
        for held in (builder.data, builder.tables_at, builder.rows_at):
            held.pop(table, None)
    return (
        [(g, header) for g, header in tables if g in own or header.table not in replaced],
        [m for m in matrices if m.grid in own or m.table not in replaced],
    )


def _results(file: Sequence[Grid], named: Mapping[Grid, str | None]) -> list[Grid]:
    """Beside sheets named for these, as in our own files, others are results or help.

    That is unless one is named for waits, is square, or is plainly a timetable or a missing table.
    """
    taken = {named[grid] for grid in file}
    if not {"stations", "trains", "legs", SETTINGS} <= taken:
        return []
    headers = {grid: _header(grid, None, SheetChoices()) for grid in file if named[grid] is None}
    return [
        grid
        for grid, header in headers.items()
        if not (header.table not in (*taken, WAITS) and header.complete and header.known > 1)
        and not (field_told_by(grid.sheet) == "wait_hours" or _is_square(grid))
        and not _is_a_planners_timetable(grid, header)
        and table_named(grid.sheet) != "locomotives"
    ]


def _is_a_planners_timetable(grid: Grid, header: Header) -> bool:
    """Those of a plan all tell of its consists."""
    is_ours = any("consist" in str(c).casefold() for row in grid.head for c in row.cells.values())
    return not is_ours and _calls_instead(grid, header, True).table == TIMES


def _is_square(grid: Grid) -> bool:
    return bool((matrix := matrix_in(grid)) and matrix.is_square)


def _matrices(
    shaped: list[SquareTable],
    headers: Mapping[Grid, Header],
    builder: ScenarioBuilder,
    beside: Mapping[str, Sequence[str]],
) -> list[SquareTable]:
    """Those whose edges hold names that other tables have too."""
    names = [DEFAULT_TRAIN, *builder.names("stations"), *builder.names("trains")]
    names += (name for table in beside.values() for name in table)
    plain = {grid for grid, header in headers.items() if header.complete and header.known > 2}
    squares = [m for m in shaped if m.is_square and (m.meaning or m.grid not in plain)]
    names += (name for square in squares for name in square.top.values())

    def known_beside(matrix: SquareTable) -> set[str]:
        cells = (
            cell
            for grid, header in headers.items()
            if grid is not matrix.grid and header.table in ("stations", "trains") and header.rows
            for at, title in header.titles.items()
            if (meaning := likeliest_heading(title, header.table)) and meaning.column.required
            for row in grid.head
            if row.number > header.rows[-1].number and (cell := row.cells.get(at))
        )
        return {name_key(str(name)) for name in (*names, *cells)}

    return [
        m
        for m in shaped
        if m in squares or (not m.is_square and has_known_edges(m, known_beside(m)))
    ]


def _is_told(matrix: SquareTable, builder: ScenarioBuilder) -> bool:
    """A square table may as well hold distances or fares."""
    is_of_energy = any("energy" in words_of(caption) for caption in matrix.captions)
    if (matrix.is_square or is_of_energy) and not matrix.meaning:
        open_account(matrix.grid, None, builder)
        builder.warnings.append(
            f"{matrix.grid.place()}: left out, as it does not say what it holds; "
            "put “Time (h)”, “Energy (kWh)” or “Energy (batteries)” in its corner cell"
        )
        return False
    return True


def _tell_locomotives_from_trains(
    headers: dict[Grid, Header],
    named: dict[Grid, str | None],
    choices: AllChoices,
    has_trains: bool,
) -> None:
    """A name, a mass, a power and a battery could be either's. Locomotives alone are of no use."""
    trains = [
        grid for grid, header in headers.items() if header.table == "trains" and header.known > 1
    ]
    for grid, header in headers.items():
        if choices_for(grid, choices).table:
            continue
        if header.table == "locomotives" and not (trains or has_trains):
            rival = best_header(grid.head, ["stations", "trains"], header.rows[0].number)
            is_trains = rival.table == "trains" and rival.complete and rival.known > 1
            if is_trains and not _has_engines(header, rival):
                headers[grid], named[grid] = rival, None
        elif grid in trains and named[grid] is None and len(trains) > 1:
            rival = best_header(grid.head, ["locomotives"], header.rows[0].number)
            if rival.complete and rival.known > header.known:
                headers[grid] = rival


def _has_engines(header: Header, rival: Header) -> bool:
    """Whether it is plainly a table of locomotives, whatever its name."""
    is_better = header.table == "locomotives" and header.known > rival.known
    return is_better and "engine_kw" in _columns(header)


def _calls_instead(grid: Grid, header: Header, has_rival: bool) -> Header:
    """Beside other stations or trains, a list with no equipment gives the times or the waits.

    With no rival, only a timetable does whose trains have several rows each.
    """
    if not header.rows or header.table not in ("stations", "trains", WAITS):
        return header
    own = _columns(header).keys()
    if own & {"batteries", "traction"} or own >= {"km", "cost"}:
        return header
    for table in (TIMES, WAITS) if has_rival else (TIMES,):
        calls = best_header(grid.head, [table], header.rows[0].number)
        train = _columns(calls).get("train")
        if has_rival:
            is_calls = train is not None or own <= {"name", "wait_hours", *STOP_TIMES, *STOP_DAYS}
        else:
            rows = (row.cells for row in grid.head if row.number > header.rows[-1].number)
            names = [cells[train] for cells in rows if train is not None and train in cells]
            is_calls = (header.table == "stations") < len(set(names)) < len(names)
        if calls.nearly_complete and is_calls:
            return calls
    # With one column of times it is still no table of stations, and is told what it lacks.
    times = best_header(grid.head, [TIMES], header.rows[0].number)
    has_one = own - {*STOP_TIMES} == {"name"} and len(own) > 1 and "train" in _columns(times)
    return times if has_rival and has_one and header.table == "stations" else header


def _columns(header: Header) -> dict[str, int]:
    """Of each field, before any cell has been seen."""
    meanings = {at: likeliest_heading(title, header.table) for at, title in header.titles.items()}
    return {each.column.name: at for at, each in meanings.items() if each}


def _stations_instead(grid: Grid, header: Header) -> Header:
    """Where nothing else gives the stations, heights beside what may be names do."""
    if header.table != "profile" or not header.rows:
        return header
    stations = best_header(grid.head, ["stations"], header.rows[0].number)
    return stations if stations.nearly_complete else header


def _choose(
    headers: Mapping[Grid, Header],
    named: Mapping[Grid, str | None],
    needs_one: bool,
    builder: ScenarioBuilder,
) -> Iterator[tuple[Grid, Header]]:
    """Of one file. A sheet with a table's name is that table; others are told by their headers."""
    taken = set(filter(None, named.values()))
    unnamed = [grid for grid, table in named.items() if table is None]
    chosen = [grid for grid, table in named.items() if table] + [
        grid
        for grid in unnamed
        if headers[grid].table not in taken and headers[grid].complete and headers[grid].known > 1
    ]
    for grid in sorted(unnamed, key=lambda grid: -headers[grid].known - headers[grid].near):
        header = headers[grid]
        is_free = all(headers[other].table != header.table for other in chosen)
        if is_free and header.nearly_complete and header.known + header.near > 2:
            chosen.append(grid)
    if unnamed and not chosen and needs_one:
        chosen = [max(unnamed, key=lambda grid: (headers[grid].known, len(grid.head)))]
    for grid, header in headers.items():
        if grid in chosen:
            yield grid, header
            continue
        open_account(grid, None, builder)
        if named[grid] is None and table_named(grid.sheet) == "locomotives":
            builder.warnings.append(f"{grid.place()}: left out, as it has no column of power (kW)")
        elif named[grid] is None and not _is_prose(grid):
            builder.warnings.append(
                f"{grid.place()}: left out, as it is not one of the scenario's tables"
            )
        elif named[grid] is None:
            builder.sheets_left_out.append(grid.sheet)


def _without_given_up(
    tables: Sequence[tuple[Grid, Header]], choices: AllChoices, builder: ScenarioBuilder
) -> Iterator[tuple[Grid, Header]]:
    """Beside a file's other tables, a later one is a guess, unless it is headed as we head it."""
    has_others = any(header.table not in LATER_TABLES for _, header in tables)
    for grid, header in tables:
        guess = grid.place(), WHOLE_SHEET
        if reason := builder.given_up.get(guess):
            open_account(grid, None, builder)
            builder.warnings.append(f"{grid.place()}: {reason}")
            continue
        if header.table in LATER_TABLES and has_others and not choices_for(grid, choices).table:
            fields = {title.partition(" (")[0] for title in header.titles.values()}
            is_short = header.table == "locomotives" and fields.isdisjoint(
                ("engine_kw", "battery_kwh")
            )
            if is_short or not fields <= HEADER_COLUMNS[header.table].keys():
                builder.guesses.append(guess)
        yield grid, header


def _is_prose(grid: Grid) -> bool:
    """Such as a sheet of notes: one column, and no figures."""
    cells = (list(row.cells.values()) for row in grid.head)
    return all(len(row) == 1 and not is_bare_number(row[0]) for row in cells)


def _table_given(grid: Grid, choices: AllChoices) -> str | None:
    chosen = choices_for(grid, choices).table
    if chosen is not None:
        return chosen
    table = table_named(grid.sheet)
    if table not in LATER_TABLES:
        return table
    header = best_header(grid.head, [table])
    # The locomotives' names may stand under any word.
    has_power = table == "locomotives" and "power_kw" in _columns(header)
    return table if header.complete or has_power else None


def _header(grid: Grid, table: str | None, choices: SheetChoices) -> Header:
    # In a tie the file's name decides, and then the order of the tables, but for trains and legs.
    words = re.findall(r"[^\W\d_]+", PurePath(grid.file).stem)
    hint = next(filter(None, map(table_named, reversed(words))), None)
    likeliest = sorted(HEADER_COLUMNS, key=lambda name: (name != hint, name == "trains"))
    # The stations and the trains may have times too.
    likeliest = [name for name in likeliest if name not in (TIMES, *LATER_TABLES)]
    header = best_header(grid.head, [table] if table else likeliest, choices.header_row)
    is_free = not table and (hint in LATER_TABLES or not (header.complete and header.known > 1))
    if not table and (tariff := _tariff_instead(grid, header, hint, choices)):
        return tariff
    others = [name for name in LATER_TABLES if name != "tariff"]
    if not table and (later := best_header(grid.head, others, choices.header_row)).complete:
        is_worse = later.table == "locomotives" and later.known < header.known
        if (is_free and not is_worse) or _has_engines(later, header):
            return later
    if header.table == "wires" and "wires" not in (table, hint) and not _says_wire(header):
        likeliest.remove("wires")
        return best_header(grid.head, likeliest, choices.header_row)
    if header.table == "links" and not table and _has_spans(grid, header):
        return best_header(grid.head, ["profile"], header.rows[0].number)
    return header


def _tariff_instead(
    grid: Grid, header: Header, hint: str | None, choices: SheetChoices
) -> Header | None:
    """A from, a to and a price could be a link's. The file's name or the price's unit must tell."""
    tariff = best_header(grid.head, ["tariff"], choices.header_row)
    if not tariff.complete or tariff.known < header.known + (hint != "tariff" and header.complete):
        return None
    cells = (str(cell) for row in grid.head for cell in row.cells.values())
    return tariff if hint == "tariff" or any(map(_FOR_ENERGY.search, cells)) else None


def _has_spans(grid: Grid, header: Header) -> bool:
    """Whether "From" and "To" hold figures, beside gradients or limits and no other km."""
    columns = _columns(header._replace(table="profile"))
    rows = (row for row in grid.head if header.rows and row.number > header.rows[-1].number)
    return (
        "km" not in columns
        and not ALONG_THE_TRACK.isdisjoint(columns)
        and all(written_number(row.cells.get(columns.get("from", -1))) for row in rows)
    )


def _says_wire(header: Header) -> bool:
    """A name, two ends and a cost could as well be a train's or a link's."""
    meanings = {title: heading(title, "wires") for title in header.titles.values()}
    return any(
        meaning and ("wire" in title.casefold() or meaning.column.name == "charge_kw")
        for title, meaning in meanings.items()
    )
