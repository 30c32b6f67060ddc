"""Where in a grid its table lies: its header, its rows of data, and the rows that are neither."""

import re
from itertools import pairwise

from railcharge.files.cells import units
from railcharge.files.cells.cell import cell_text, quoted
from railcharge.files.cells.notation import is_bare_number
from railcharge.files.readers.account import AS_CHOSEN, ColumnUse, SheetAccount, SheetChoices
from railcharge.files.readers.builder import ScenarioBuilder
from railcharge.files.readers.columns import match_columns, settle_columns
from railcharge.files.readers.grid import Grid, GridRow
from railcharge.files.readers.header_rows import Header, is_rule
from railcharge.files.readers.headings import heading
from railcharge.files.readers.inferred_columns import offer_fields
from railcharge.files.readers.sheet import Sheet
from railcharge.files.readers.vocabulary import HEADER_COLUMNS, row_limit
from railcharge.model.faults import Fault, InputError, refusal
from railcharge.model.names import joined
from railcharge.model.scenario import MAX_STOPS
from railcharge.model.tables import TABLES

# Room for totals and footnotes, which are set aside only later.
_SPARE_ROWS = 10


def open_account(grid: Grid, table: str | None, builder: ScenarioBuilder) -> SheetAccount:
    head = {row.number: ", ".join(map(cell_text, row.cells.values()))[:100] for row in grid.head}
    builder.accounts.append(SheetAccount(grid.place(), grid.sheet or grid.file, table, head))
    return builder.accounts[-1]


def lay_out(grid: Grid, header: Header, choices: SheetChoices, builder: ScenarioBuilder) -> Sheet:
    if not grid.head:
        raise refusal(grid.place(), "is empty")
    if {"soc_arrive", "soc_depart"} <= set(header.titles.values()):
        raise refusal(grid.place(), "is a plan's timetable; give the scenario that was solved")
    sheet = Sheet(header.table, grid, open_account(grid, header.table, builder), builder)
    last_header_row = _account_for_header(sheet, header)
    match_columns(sheet, header, choices)
    _require_columns(sheet, header)
    _read_rows(sheet, header, last_header_row)
    settle_columns(sheet, choices)
    _check_widths(sheet, header)
    return sheet


def finish_account(sheet: Sheet) -> None:
    """Call once no more rows or columns will be set aside."""
    for row in sheet.rows:
        if not row.cells.keys() & sheet.headings:
            sheet.set_aside(row, "left out", "no value in a column that is read")
    sheet.rows = [row for row in sheet.rows if row.number not in sheet.account.other_rows]
    sheet.account.data_rows = [row.number for row in sheet.rows]
    _account_for_columns(sheet)
    for at, use in sheet.account.columns.items():
        if use.column is None and use.reason != AS_CHOSEN:
            sheet.builder.warnings.append(f"{sheet.place(None, at)}: {use.reason}")
        elif use.column and use.doubtful:
            sheet.builder.warnings.append(
                f"{sheet.place(None, at)}: was inferred to be {use.column.name}, {use.inferred}; "
                "if it is something else, leave the column out or give it another header"
            )
    grid = sheet.grid
    if grid.merged:
        sheet.builder.notes.append(
            f"{grid.place()}: each cell of the merged {joined(grid.merged[:6])} has the same value"
        )
    if grid.unworked:
        sheet.builder.warnings.append(
            f"{grid.place()}: "
            f"the formulas in {joined(grid.unworked[:6])} were read as their stored "
            "0, which may never have been calculated; to be sure, open the workbook and save it"
        )


def _account_for_columns(sheet: Sheet) -> None:
    for at, meaning in sheet.headings.items():
        use = sheet.account.columns[at]
        use.column, use.train, use.unit = meaning.column, meaning.train, meaning.unit
    offer_fields(sheet)


def _account_for_header(sheet: Sheet, header: Header) -> int:
    if not header.rows:
        return 0
    first, *second = header.rows
    sheet.account.header_row = first.number
    for row in sheet.grid.head[: sheet.grid.head.index(first)]:
        sheet.set_aside(row, "title", "a title, above the header")
        if row.cells.keys() <= header.titles.keys() and _looks_like_data(row, header):
            message = "is above the header, and was left out; move it below if it is data"
            sheet.builder.warnings.append(f"{sheet.grid.place(row.number)}: {message}")
    sheet.set_aside(first, "header", "the header")
    for row in second:
        if any(units.is_unit(cell_text(cell)) for cell in row.cells.values()):
            sheet.set_aside(row, "units", "part of the header, with its units")
        else:
            sheet.set_aside(row, "header", "the header's second row")
    for row in sheet.grid.head:
        if first.number < row.number < header.rows[-1].number:
            sheet.set_aside(row, "left out", "a ruled line")
    return header.rows[-1].number


def _looks_like_data(row: GridRow, header: Header) -> bool:
    """Whether it has several cells, with numbers just where the header's fields take them."""
    meanings = {at: heading(header.titles[at], header.table) for at in row.cells}
    return (
        len(row.cells) > 1
        and all(
            meaning and meaning.column.is_numeric == is_bare_number(row.cells[at])
            for at, meaning in meanings.items()
        )
        and any(map(is_bare_number, row.cells.values()))
    )


def _require_columns(sheet: Sheet, header: Header) -> None:
    """Before the rows are read, so that a long table of something else is not just "too long"."""
    missing = [
        name
        for name, column in HEADER_COLUMNS[sheet.table].items()
        if column.required and name not in sheet.columns()
    ]
    if not missing:
        return
    _account_for_columns(sheet)
    example = ", ".join(list(HEADER_COLUMNS[sheet.table])[:2])
    if not header.rows:
        message = f"has no header; add a first row that names the columns, such as {example}"
    elif missing == ["name"]:
        noun = TABLES[sheet.table].noun
        message = f"has no {noun} names; add a column headed “{noun}”"
    else:
        headers = joined([f"“{name}”" for name in missing])
        message = f"the {sheet.table} table has no column headed {headers}"
    message += sheet.builder.unknown_hint(sheet.table)
    raise InputError([Fault(message, sheet.table, None, missing[0], sheet.header_place())])


def _read_rows(sheet: Sheet, header: Header, after: int) -> None:
    trains, most_trains = len(sheet.trains()), TABLES["trains"].limit
    if trains > most_trains:
        raise refusal(sheet.place(), f"has {trains:,} trains; the limit is {most_trains}")
    limit, noun = row_limit(sheet.table)
    for row in sheet.grid.rows(after):
        if is_rule(row):
            sheet.set_aside(row, "left out", "a ruled line")
        elif any(row.cells == each.cells for each in header.rows):
            sheet.set_aside(row, "left out", "the header again")
        else:
            sheet.rows.append(_trimmed(sheet, row))
        count = len(sheet.rows) - _SPARE_ROWS
        if count > limit:
            raise refusal(sheet.place(), f"has more than the limit of {limit:,} {noun}s")
        if count * trains > MAX_STOPS:
            raise refusal(sheet.place(), f"has more than the limit of {MAX_STOPS:,} stops")


def _trimmed(sheet: Sheet, row: GridRow) -> GridRow:
    """The row without most cells that are not read, which would only take memory."""
    unread = sorted(row.cells.keys() - sheet.headings.keys())
    for at in unread:
        if at not in sheet.account.columns:
            reason = f"has no header, so {quoted(row.cells[at])} was left out"
            sheet.account.columns[at] = ColumnUse("", reason=reason)
    # The outer two can mark a totals row or one that spills over.
    dropped = set(unread[1:-1])
    return (
        row._replace(cells={at: c for at, c in row.cells.items() if at not in dropped})
        if dropped
        else row
    )


def _check_widths(sheet: Sheet, header: Header) -> None:
    """Catch lines of text whose cells have slipped into the wrong columns, or are cut off."""
    width = max((row.width for row in header.rows), default=0)
    if not width or not sheet.rows:
        return
    all_wider = all(row.width > width for row in sheet.rows)
    for row in sheet.rows:
        spills = max(row.cells) >= width
        if spills or (row.width > width and not all_wider and _has_split_number(sheet, row)):
            message = (
                f"has {row.width} cells, but the header has {width}; "
                f"put quotes round any value that holds “{sheet.grid.separator}”"
            )
            sheet.builder.refuse(sheet.place(row.number), message)
    *others, last = sheet.rows
    if others and last.width < width and all(row.width >= width for row in others):
        message = f"has only {last.width} of {width} cells; is the file cut off?"
        sheet.builder.warnings.append(f"{sheet.place(last.number)}: {message}")


def _has_split_number(sheet: Sheet, row: GridRow) -> bool:
    return sheet.grid.separator == "," and any(
        right == left + 1
        and re.fullmatch(r"\D{0,3}\d+,\d[\d.]*", f"{row.cells[left]},{row.cells[right]}")
        for left, right in pairwise(row.cells)
    )
