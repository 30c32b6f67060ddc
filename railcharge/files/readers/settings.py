"""Sheets with a row for each setting: its value, or its range in the unit of the price named."""

from dataclasses import replace
from functools import partial

from railcharge.files.cells.cell import Cell, cell_text, is_nothing, quoted
from railcharge.files.readers.account import ROWS_SHOWN, ColumnUse
from railcharge.files.readers.grid import GridRow
from railcharge.files.readers.headings import (
    SETTING_NAMES,
    Heading,
    heading,
    near_field,
    without_brackets,
)
from railcharge.files.readers.inferred_columns import reads
from railcharge.files.readers.near_headings import near_headings
from railcharge.files.readers.sheet import Sheet, SheetRecord
from railcharge.files.readers.vocabulary import (
    HEADER_COLUMNS,
    LATER_FIELDS,
    SETTING_TABLES,
    SETTINGS,
)
from railcharge.model.fields import Column
from railcharge.model.names import name_key
from railcharge.model.records.money import SETUP_COST

_MULTIPLE = Heading(Column(SETUP_COST, "Setup cost", "share", kind="number"))
_SETUP_COST_NAMES = {name_key(name) for name in (SETUP_COST, "setup cost", "capex", "site cost")}


def add_settings(sheet: Sheet) -> None:
    """Each row goes to the table that has its setting."""
    builder, columns = sheet.builder, sheet.columns()
    rows: dict[str | None, int] = {}

    def at(name: str | None) -> str:
        return sheet.grid.place(rows.get(name), columns["value"], name or "")

    for row in sheet.rows:
        key, cell, unit = (row.cells.get(columns.get(n, -1)) for n in HEADER_COLUMNS[SETTINGS])
        place, title = sheet.place(row.number), cell_text(key)
        text = title if is_nothing(unit) else f"{title} ({cell_text(unit)})"
        meaning = heading(text, SETTING_NAMES) or _inferred(sheet, text, cell, place)
        if meaning and meaning.column.name == "units" and not _names_a_system(cell, meaning):
            builder.warnings.append(
                f"{place}: {quoted(cell)} is neither metric nor us, so was left out"
            )
            _leave_out(sheet, row, "no known units")
            continue
        if meaning and _may_be_a_remark(meaning, cell):
            said = f"{quoted(key)} was left out, as it does not read as {meaning.column.name}"
            builder.warnings.append(f"{place}: {said}; give a number ({meaning.column.unit})")
            _leave_out(sheet, row, "no value of its setting")
            continue
        if meaning is None:
            near = near_field(title, SETTING_NAMES)
            hint = f"; did you mean “{near.name}”?" if near else ""
            builder.warnings.append(f"{place}: {quoted(key)} is not a known setting{hint}")
            _leave_out(sheet, row, "no known setting")
            continue
        name, use = meaning.column.name, ColumnUse(title)
        table = SETTING_TABLES.get(name)
        held = builder.data.setdefault(table, {}) if table else builder.data
        if name in rows or (isinstance(held, dict) and name in held.keys() - builder.kept):
            other = f"in row {rows[name]}" if name in rows else "in another file or sheet"
            builder.fault(place, f"{name} is also set {other}; keep one")
            continue
        rows[name] = row.number
        builder.kept.discard(name)
        (value,) = sheet.values(sheet.as_typed(meaning, text), [cell], use, place)
        if value not in (None, "") and isinstance(held, dict):
            held[name] = value
        if table:
            builder.rows_at.setdefault(table, [at])
        if use.conversions:
            builder.converted.append((place, use.conversions, meaning.column))
        sheet.account.columns[columns["setting"]].first_values.append(meaning.column.title)
        sheet.account.columns[columns["value"]].first_values.append(value)
    builder.top_level_at = builder.top_level_at or at


def _leave_out(sheet: Sheet, row: GridRow, reason: str) -> None:
    sheet.set_aside(row, "left out", reason)
    sheet.account.data_rows.remove(row.number)


def _may_be_a_remark(meaning: Heading, cell: Cell | None) -> bool:
    """Earlier releases left such a row out, so “Storage cost: TBC” must not get a file refused."""
    name = meaning.column.name
    if (SETTING_TABLES.get(name), name) not in LATER_FIELDS or meaning.own_name:
        return False
    return meaning.misfits or not (cell is None or reads(cell, meaning))


def _names_a_system(cell: Cell | None, meaning: Heading) -> bool:
    """A planner's row of “Units” may well count locomotives."""
    return is_nothing(cell) or name_key(cell_text(cell)) in meaning.column.choices


def _inferred(sheet: Sheet, text: str, value: Cell | None, place: str) -> Heading | None:
    """The one figure that the row is close to, unless another row may give it too."""

    def close(title: str) -> list[Heading]:
        return [near.heading for near in near_headings(title, SETTING_NAMES) if near.is_close]

    found = [
        each for each in close(text) if each.column.is_numeric and value and reads(value, each)
    ]
    titles = map(cell_text, sheet.cells(sheet.columns()["setting"]))
    claims = [each.column for title in titles for each in close(title)]
    if len(found) != 1 or claims.count(found[0].column) > 1:
        return None
    sheet.builder.notes.append(f"{place}: inferred “{text}” as {found[0].column.name}")
    return found[0]


def range_records(sheet: Sheet) -> list[SheetRecord]:
    columns, records = sheet.columns(), []
    for row in sheet.rows:
        cells = {name: row.cells.get(at) for name, at in columns.items()}
        title, unit = cell_text(cells.pop("setting", None)), cells.pop("unit", None)
        meaning = _price(title if is_nothing(unit) else f"{title} ({cell_text(unit)})")
        use, place = ColumnUse(title), sheet.place(row.number)
        ends = sheet.values(meaning or _MULTIPLE, list(cells.values()), use, place)
        values = {name: end for name, end in zip(cells, ends, strict=True) if end is not None}
        values["setting"] = meaning.column.name if meaning else title
        records.append(SheetRecord(values, partial(sheet.locate, row.number, columns)))
        if meaning and use.conversions:
            sheet.builder.converted.append((place, use.conversions, meaning.column))
    for name, at in columns.items():
        sheet.account.columns[at].first_values = [r.values.get(name) for r in records[:ROWS_SHOWN]]
    return records


def _price(title: str) -> Heading | None:
    words, unit, _ = without_brackets(title)
    if name_key(words) in _SETUP_COST_NAMES:
        return replace(_MULTIPLE, unit="%" * (unit == "%"))
    meaning = heading(title, SETTING_NAMES)
    return meaning if meaning and meaning.column.is_numeric else None
