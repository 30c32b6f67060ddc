"""Fields for the columns that no spelling names, from their headers and their cells together."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from railcharge.files.cells.cell import Bad, Cell, cell_text, is_nothing
from railcharge.files.cells.notation import is_bare_number, written_number
from railcharge.files.cells.quantities import Decimals, Quantities
from railcharge.files.cells.texts import parse_text
from railcharge.files.readers.account import AS_CHOSEN, ColumnUse
from railcharge.files.readers.gradients import as_percent
from railcharge.files.readers.headings import Heading, heading_as, near_field
from railcharge.files.readers.near_headings import NearHeading, near_headings
from railcharge.files.readers.sheet import Sheet
from railcharge.files.readers.stop_days import day_named, split_day
from railcharge.files.readers.vocabulary import (
    GRADIENT,
    HEADER_COLUMNS,
    POSITIONS,
    SETTINGS,
    SPAN_END,
    STOP_DAYS,
    STOP_TIMES,
)
from railcharge.model.fields import Column
from railcharge.model.names import joined, name_key
from railcharge.model.unit_warnings import MOST_USUAL_LOOPS

# A table gives at most one of each group.
_ALTERNATIVES = (POSITIONS, ("charge_rate", "charger_kw"), ("energy_batteries", "energy_kwh"))
_MOST_COLUMNS = 200


def infer_columns(sheet: Sheet) -> None:
    """Take a near match where the column has one field, and the field one column."""
    if sheet.table == SETTINGS:
        return
    _take_numbered_ends_as_a_span(sheet)
    claims: defaultdict[str, dict[int, NearHeading]] = defaultdict(dict)
    for at in _open_columns(sheet):
        nears = _borne_out(sheet, at)
        best = [near for near in nears if near.merit == nears[0].merit]
        if len(best) > 1:
            fields = " or ".join(near.heading.column.name for near in best)
            sheet.leave_out(at, f"was left out, as it could be {fields}")
        elif best and best[0].could_be_taken(sheet.table):
            claims[best[0].heading.column.name][at] = best[0]
    for name, columns in claims.items():
        _settle_claims(sheet, name, columns)
    _take_the_column_of_words_as_names(sheet)


def offer_fields(sheet: Sheet) -> None:
    """Say which of the free fields each column that was left out could give."""
    free = [each for each in HEADER_COLUMNS[sheet.table].values() if not _giver(sheet, each.name)]
    for at in _open_columns(sheet):
        title, cells = sheet.title(at), sheet.first_cells(at)
        nears = near_headings(title, sheet.table)
        near = [each.heading.column for each in nears]
        # A header that plainly names a mass is not offered for a speed.
        kinds = {each.heading.column.family for each in nears if each.is_close}
        is_figures = all(map(written_number, cells))
        sheet.account.columns[at].could_be = tuple(
            column.name
            for column in dict.fromkeys([*near, near_field(title, sheet.table), *free])
            if column in free
            and column is not None
            and cells
            and (column in near or column.is_numeric == is_figures)
            and (column in near or not kinds or column.family in kinds)
            and all(reads(cell, heading_as(title, column)) for cell in cells[:6])
        )


def reads(cell: Cell, meaning: Heading) -> bool:
    """Whether the cell could be a value of the field, in one way or in two."""
    column = meaning.column
    if column.name in STOP_TIMES:
        cell = split_day(cell)[0]
    if column.name in STOP_DAYS:
        return day_named(cell) is not None
    if isinstance(cell, Bad) or meaning.misfits:
        return False
    if not column.is_numeric:
        value = parse_text(cell, column, set())
        return not isinstance(value, Bad) and (not column.choices or value in column.choices)
    if column.name == GRADIENT.name:
        return bool(written_number(cell) or written_number(as_percent(cell, meaning.unit)))
    readings = (
        Quantities(column, [cell], meaning.unit, True, Decimals({mark}), True).values()[0]
        for mark in ".,"
    )
    return any(value is None or _is_allowed(value, column) for value in readings)


def _is_allowed(value: float | Bad, column: Column) -> bool:
    if isinstance(value, Bad) or (column.kind == "whole" and value % 1):
        return False
    return (column.minimum is None or value >= column.minimum) and (
        column.maximum is None or value <= column.maximum
    )


def _open_columns(sheet: Sheet) -> list[int]:
    uses = sheet.account.columns.items()
    left_out = (at for at, use in uses if at not in sheet.headings and use.reason != AS_CHOSEN)
    return list(left_out)[:_MOST_COLUMNS]


def _borne_out(sheet: Sheet, at: int) -> list[NearHeading]:
    """The header's near matches that the first cells do not gainsay."""
    if (sheet.account.place, at) in sheet.builder.given_up:
        return []
    cells = sheet.first_cells(at)
    nears = near_headings(sheet.title(at), sheet.table)
    found = [near for near in nears if _suits(near, cells)]
    if nears and cells and not found and nears[0].is_close:
        sheet.leave_out(at, none_reads(nears[0].heading))
    return found


def none_reads(meaning: Heading) -> str:
    return f"was left out, as none of its cells reads as {meaning.column.name}"


def _suits(near: NearHeading, cells: Sequence[Cell]) -> bool:
    column = near.heading.column
    if cells and not any(reads(cell, near.heading) for cell in cells):
        return False
    if column.name == "loops":  # "Passing loop" may as well hold its length
        column = replace(column, maximum=MOST_USUAL_LOOPS)
        if not all(reads(cell, replace(near.heading, column=column)) for cell in cells):
            return False
    if column.kind == "traction":
        return _are_words(cells)
    if near.is_close:  # but in a profile, a "To" with figures is a span's end
        return column.name not in ("from", "to") or not cells or _are_words(cells)
    if not column.is_numeric:
        return _are_words(cells) and (column.name != "name" or _are_distinct(cells))
    if column.name == "km":
        kms = [min(n.values.values()) for n in filter(None, map(written_number, cells))]
        if kms not in (sorted(kms), sorted(kms, reverse=True)):
            return False
    has_unit = bool(near.heading.unit) or any(map(Quantities.has_own_unit, cells))
    return bool(cells) and (has_unit or column.unit in ("", "°"))


def _giver(sheet: Sheet, name: str) -> str:
    """The header of the column that already gives this field, or one in its stead."""
    names = next((group for group in _ALTERNATIVES if name in group), (name,))
    columns = sheet.columns()
    return next((f"“{sheet.title(columns[each])}”" for each in names if each in columns), "")


def _settle_claims(sheet: Sheet, name: str, claims: dict[int, NearHeading]) -> None:
    def merit(at: int) -> tuple[bool, ...]:
        # Of "Station id" and "Station label", the one with words in it has the names.
        is_text = not claims[at].heading.column.is_numeric
        return is_text and _are_words(sheet.first_cells(at)), claims[at].is_close

    best = [at for at in claims if merit(at) == max(map(merit, claims))]
    if len(best) == 1 and not _giver(sheet, name):
        near = claims.pop(best[0])
        _take(sheet, best[0], near.heading, "by its header and its cells", near.is_close)
    for at, near in claims.items():
        if giver := _giver(sheet, name):
            if near.is_close:
                sheet.leave_out(at, f"was left out, as {giver} gives the {name}")
        else:
            rivals = joined([f"“{sheet.title(each)}”" for each in claims][:4])
            sheet.leave_out(at, f"was left out, as each of {rivals} could be the {name}")


def _take(sheet: Sheet, at: int, meaning: Heading, why: str, is_close: bool = True) -> None:
    sheet.headings[at] = meaning
    sheet.account.columns[at] = ColumnUse(sheet.title(at), inferred=why, doubtful=not is_close)


def _take_the_column_of_words_as_names(sheet: Sheet) -> None:
    column = HEADER_COLUMNS[sheet.table].get("name")
    if column is None or "name" in sheet.columns() or not sheet.headings:
        return
    rows = len(sheet.first_rows())
    found = [
        at
        for at in _open_columns(sheet)
        if _are_words(cells := sheet.first_cells(at))
        and _are_distinct(cells)
        and len(cells) >= max(2, rows - 1)  # a row of totals may have none
    ]
    if len(found) == 1:
        meaning = Heading(column, exact=False, firm=False)
        _take(sheet, found[0], meaning, "as the one column of distinct words")


def _take_numbered_ends_as_a_span(sheet: Sheet) -> None:
    """In a profile with no other km, a "From" and a "To" that hold figures are no stations."""
    columns = sheet.columns()
    if sheet.table != "profile" or "km" in columns or not {"from", "to"} <= columns.keys():
        return
    ends = {columns["from"]: HEADER_COLUMNS["profile"]["km"], columns["to"]: SPAN_END}
    if all(written_number(cell) for at in ends for cell in sheet.first_cells(at)):
        for at, column in ends.items():
            meaning = replace(heading_as(sheet.title(at), column), exact=False, firm=False)
            _take(sheet, at, meaning, "as its cells are figures", bool(meaning.unit))


def _are_words(cells: Sequence[Cell]) -> bool:
    words = (any(map(str.isalpha, str(cell))) and not is_bare_number(cell) for cell in cells)
    return 2 * sum(words) > len(cells)


def _are_distinct(cells: Sequence[Cell]) -> bool:
    names = [name_key(cell_text(cell)) for cell in cells if not is_nothing(cell)]
    return len(set(names)) == len(names)
