"""Which of a workbook's sheets hold which tables."""

from collections.abc import Iterator, Sequence

from railcharge.files.readers.draft import Draft
from railcharge.files.readers.grid import Grid
from railcharge.files.readers.headers import HEADER_COLUMNS, Header, best_header
from railcharge.model.names import name_key

_TABLE_NAMES = {spelling: table for table in HEADER_COLUMNS for spelling in (table, table[:-1])}


def table_named(name: str) -> str | None:
    return _TABLE_NAMES.get(name_key(name))


def choose_sheets(grids: Sequence[Grid], draft: Draft) -> Iterator[tuple[Grid, Header]]:
    """A sheet with a table's name is that table. The others are told by their headers."""
    named = {grid: table for grid in grids if (table := table_named(grid.sheet))}
    headers = {
        grid: best_header(grid.head, [named[grid]] if grid in named else list(HEADER_COLUMNS))
        for grid in grids
        if grid.head
    }
    taken = {named[grid] for grid in headers if grid in named}
    chosen = [
        grid
        for grid, header in headers.items()
        if grid in named or (header.table not in taken and header.complete and header.known > 1)
    ]
    if headers and not chosen:
        chosen = [max(headers, key=lambda grid: (headers[grid].known, len(grid.head)))]
    # Beside all five tables, as in our own files, other sheets can only be results or help.
    remarks = draft.notes if taken == HEADER_COLUMNS.keys() else draft.warnings
    for grid, header in headers.items():
        if grid in chosen:
            yield grid, header
        else:
            remarks.append(f"{grid.place()}: skipped, as it is not one of the scenario's tables")
