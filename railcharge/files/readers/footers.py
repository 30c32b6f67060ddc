"""Rows that sum up a table's data, and footnotes below it."""

import math
import re
from collections.abc import Iterator, Sequence, Set

from railcharge.files.cells.cell import Cell, Verbatim, cell_text
from railcharge.files.cells.notation import WrittenNumber, written_number
from railcharge.files.readers.grid import GridRow
from railcharge.files.readers.sheet import Sheet
from railcharge.files.readers.vocabulary import HEADER_COLUMNS
from railcharge.model.names import name_key

_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|average|mean|summe|gesamt|totaal|totale|итого|合计|合計)"
    r"( (cost|costs|capex|km|length|route|line|stations)| ?\(.*\))? ?:?",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(r"(sources?|notes?) ?:.*|[#*]+ .+", re.IGNORECASE)
_MOST_FOOTERS = 10


def is_total_label(cell: Cell | None) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell_text(cell)))


def drop_footers(sheets: Sequence[Sheet]) -> None:
    mentioned = {name_key(name) for sheet in sheets for name in set(_references(sheet))}
    for sheet in sheets:
        _drop_footers(sheet, mentioned)
        _drop_subtotals(sheet, mentioned)


def _references(sheet: Sheet) -> Iterator[str]:
    """Names of other tables' rows. A row that is referred to is no total, whatever its name."""
    fields = HEADER_COLUMNS[sheet.table]
    columns = sheet.columns()
    required = [at for name, at in columns.items() if fields[name].required]
    referring = [at for name, at in columns.items() if fields[name].refers_to]
    for row in sheet.rows:
        if all(map(row.cells.__contains__, required)):
            for cell in map(row.cells.get, referring):
                yield from cell.split(">") if isinstance(cell, str) else ()


def _drop_footers(sheet: Sheet, mentioned: Set[str]) -> None:
    name_column = sheet.columns().get("name", -1)
    tail: list[GridRow] = []
    while len(sheet.rows) > 1 and len(tail) < _MOST_FOOTERS:
        name = sheet.rows[-1].cells.get(name_column)
        if _is_name(name, mentioned) or not _may_be_footer(sheet, sheet.rows[-1]):
            break
        tail.insert(0, sheet.rows.pop())
    for row in tail:
        place = sheet.place(row.number)
        if _is_footnote(row):
            sheet.set_aside(row, "left out", "a footnote")
        elif _holds_sums(sheet, row):
            sheet.set_aside(row, "total", "totals")
        elif not any(map(is_total_label, row.cells.values())):
            sheet.rows.append(row)
        elif _is_record(sheet, row):
            sheet.rows.append(row)
            sheet.builder.warnings.append(
                f"{place}: read as one of the {sheet.table}; delete it if it holds totals"
            )
        else:
            sheet.set_aside(row, "total", "totals, by its label")
            sheet.builder.warnings.append(f"{place}: skipped as totals; rename it if it is not")


def _drop_subtotals(sheet: Sheet, mentioned: Set[str]) -> None:
    for row, name in zip(sheet.rows, sheet.cells(sheet.columns().get("name")), strict=True):
        key = name_key(cell_text(name))
        if key.startswith("sub") and is_total_label(name) and not _is_name(name, mentioned):
            sheet.set_aside(row, "total", "a subtotal")


def _is_name(cell: Cell | None, mentioned: Set[str]) -> bool:
    return isinstance(cell, Verbatim) or name_key(cell_text(cell)) in mentioned


def _may_be_footer(sheet: Sheet, row: GridRow) -> bool:
    name = row.cells.get(sheet.columns().get("name", -1))
    return _is_footnote(row) or is_total_label(name) or _lacks_names(sheet, row)


def _is_footnote(row: GridRow) -> bool:
    return len(row.cells) == 1 and bool(_FOOTNOTE.fullmatch(cell_text(*row.cells.values())))


def _lacks_names(sheet: Sheet, row: GridRow) -> bool:
    fields = HEADER_COLUMNS[sheet.table]
    return any(
        fields[name].required and at not in row.cells for name, at in sheet.columns().items()
    )


def _numbers(sheet: Sheet, row: GridRow) -> Iterator[tuple[int, float]]:
    for column, heading in sheet.headings.items():
        if heading.column.is_numeric and (number := written_number(row.cells.get(column))):
            yield column, min(number.values.values(), key=abs)


def _holds_sums(sheet: Sheet, row: GridRow) -> bool:
    """Whether most of the row's numbers are the sums of their columns.

    One sum can be chance: a line may run 0, 100, 200, 300, and a row may copy the only one above.
    """
    totals = [at for at, total in _numbers(sheet, row) if total]
    sums = [at for at in totals if _is_sum(sheet, row, at)]
    if len(sums) == 1 and not _lacks_names(sheet, row):
        is_position = sheet.headings[sums[0]].column.name == "km"
        if len(_terms(sheet, sums[0])) < (4 if is_position else 2):
            return False
    return bool(sums) and 2 * len(sums) >= len(totals)


def _terms(sheet: Sheet, column: int) -> list[WrittenNumber]:
    return list(filter(None, map(written_number, sheet.cells(column))))


def _is_sum(sheet: Sheet, row: GridRow, column: int) -> bool:
    terms, total = _terms(sheet, column), written_number(row.cells[column])
    return total is not None and any(
        math.isclose(value, sum(term.values.get(mark, math.nan) for term in terms), rel_tol=0.005)
        for mark, value in total.values.items()
    )


def _is_record(sheet: Sheet, row: GridRow) -> bool:
    """Whether a row called Total, which holds no sums, carries on from the rows above."""
    if _lacks_names(sheet, row):
        return False
    numbers = dict(_numbers(sheet, row))
    km = sheet.columns().get("km", -1)
    posts = [dict(_numbers(sheet, each)).get(km) for each in (sheet.rows[0], sheet.rows[-1], row)]
    first, last, own = posts
    if first is not None and last is not None:
        return own is not None and own != last and (own - last) * (last - first) >= 0
    if sheet.table == "stations":
        return any(
            sheet.headings[at].train or sheet.headings[at].column.unit == "°" for at in numbers
        )
    return len(row.cells) > 1
