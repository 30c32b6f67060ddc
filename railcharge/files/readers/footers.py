"""Rows below a table's data: totals and footnotes."""

import math
import re
from collections.abc import Iterator, Sequence, Set

from railcharge.files.readers.draft import Draft
from railcharge.files.readers.grid import Cell, Row, Verbatim, cell_text
from railcharge.files.readers.headers import HEADER_COLUMNS
from railcharge.files.readers.layout import Table
from railcharge.files.readers.numbers import Typed
from railcharge.files.readers.values import is_numeric, typed
from railcharge.model.names import name_key

_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|average|mean|summe|gesamt|totaal|totale|итого|合计|合計)"
    r"( (cost|costs|capex|km|length|route|line|stations)| ?\(.*\))? ?:?",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(r"(sources?|notes?) ?:.*|[#*]+ .+", re.IGNORECASE)
_MOST_FOOTERS = 10
_REFERRING = ("train", "from", "to", "origin", "via", "destination")


def is_total_label(cell: Cell | None) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell_text(cell)))


def drop_footers(tables: Sequence[Table], draft: Draft) -> None:
    mentioned = {name_key(name) for table in tables for name in set(_references(table))}
    for table in tables:
        _drop_footers(table, mentioned, draft)


def _references(table: Table) -> Iterator[str]:
    """Names of other tables' rows. A row that is referred to is no total, whatever its name."""
    fields = HEADER_COLUMNS[table.name]
    columns = table.columns()
    required = [at for name, at in columns.items() if fields[name].required]
    referring = [at for name, at in columns.items() if name in _REFERRING]
    for row in table.rows:
        if all(map(row.cells.__contains__, required)):
            for cell in map(row.cells.get, referring):
                yield from cell.split(">") if isinstance(cell, str) else ()


def _drop_footers(table: Table, mentioned: Set[str], draft: Draft) -> None:
    name_column = table.columns().get("name", -1)
    tail: list[Row] = []
    while len(table.rows) > 1 and len(tail) < _MOST_FOOTERS:
        name = table.rows[-1].cells.get(name_column)
        is_name = isinstance(name, Verbatim) or name_key(cell_text(name)) in mentioned
        if is_name or not _may_be_footer(table, table.rows[-1]):
            break
        tail.insert(0, table.rows.pop())
    for row in tail:
        place = table.place(row.number)
        if _is_footnote(row):
            draft.notes.append(f"{place}: skipped, as it is a footnote")
        elif _holds_sums(table, row):
            draft.notes.append(f"{place}: skipped, as it holds totals")
        elif not any(map(is_total_label, row.cells.values())):
            table.rows.append(row)
        elif _is_record(table, row):
            table.rows.append(row)
            draft.warnings.append(
                f"{place}: read as one of the {table.name}; delete it if it holds totals"
            )
        else:
            draft.warnings.append(f"{place}: skipped as totals; rename it if it is not")


def _may_be_footer(table: Table, row: Row) -> bool:
    name = row.cells.get(table.columns().get("name", -1))
    return _is_footnote(row) or is_total_label(name) or _lacks_names(table, row)


def _is_footnote(row: Row) -> bool:
    return len(row.cells) == 1 and bool(_FOOTNOTE.fullmatch(cell_text(*row.cells.values())))


def _lacks_names(table: Table, row: Row) -> bool:
    fields = HEADER_COLUMNS[table.name]
    return any(
        fields[name].required and at not in row.cells for name, at in table.columns().items()
    )


def _numbers(table: Table, row: Row) -> Iterator[tuple[int, float]]:
    for column, heading in table.headings.items():
        if is_numeric(heading.column) and (number := typed(row.cells.get(column))):
            yield column, min(number.values.values(), key=abs)


def _holds_sums(table: Table, row: Row) -> bool:
    """Whether most of the row's numbers are the sums of their columns.

    One sum can be chance: a line may run 0, 100, 200, 300, and a row may copy the only one above.
    """
    totals = [at for at, total in _numbers(table, row) if total]
    sums = [at for at in totals if _is_sum(table, row, at)]
    if len(sums) == 1 and not _lacks_names(table, row):
        is_position = table.headings[sums[0]].column.name == "km"
        if len(_terms(table, sums[0])) < (4 if is_position else 2):
            return False
    return bool(sums) and 2 * len(sums) >= len(totals)


def _terms(table: Table, column: int) -> list[Typed]:
    return list(filter(None, map(typed, table.cells(column))))


def _is_sum(table: Table, row: Row, column: int) -> bool:
    terms, total = _terms(table, column), typed(row.cells[column])
    return total is not None and any(
        math.isclose(value, sum(term.values.get(mark, math.nan) for term in terms), rel_tol=0.005)
        for mark, value in total.values.items()
    )


def _is_record(table: Table, row: Row) -> bool:
    """Whether a row called Total, which holds no sums, carries on from the rows above."""
    if _lacks_names(table, row):
        return False
    numbers = dict(_numbers(table, row))
    km = table.columns().get("km", -1)
    posts = [dict(_numbers(table, each)).get(km) for each in (table.rows[0], table.rows[-1], row)]
    first, last, own = posts
    if first is not None and last is not None:
        return own is not None and own != last and (own - last) * (last - first) >= 0
    if table.name == "stations":
        return any(
            table.headings[at].train or table.headings[at].column.unit == "°" for at in numbers
        )
    return len(row.cells) > 1
