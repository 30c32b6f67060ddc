"""A table as it lies in a grid, and the values of its columns."""

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from railcharge.files.cells import units
from railcharge.files.cells.cell import Bad, Cell, is_nothing, quoted
from railcharge.files.cells.quantities import Decimals, Quantities, suited_units
from railcharge.files.cells.texts import parse_text
from railcharge.files.readers.account import ROWS_SHOWN, ColumnUse, Role, SetAside, SheetAccount
from railcharge.files.readers.builder import Locator, ScenarioBuilder
from railcharge.files.readers.grid import Grid, GridRow
from railcharge.files.readers.header_rows import is_rule
from railcharge.files.readers.headings import Heading
from railcharge.files.readers.vocabulary import STOP_DAYS, STOP_TIMES
from railcharge.model.names import name_key
from railcharge.model.units import METRIC, US

_METRIC_WORD = re.compile(r"km|kw|kg|tonne|litre|metre|chainage", re.IGNORECASE)


class SheetRecord(NamedTuple):
    """A row's values by field, and where they stand."""

    values: dict[str, Any]
    at: Locator


@dataclass
class Sheet:
    """``headings`` has the columns that are read, and ``rows`` the rows of data."""

    table: str
    grid: Grid
    account: SheetAccount
    builder: ScenarioBuilder
    headings: dict[int, Heading] = field(default_factory=dict)
    rows: list[GridRow] = field(default_factory=list)
    decimals: Decimals = field(default_factory=Decimals)

    def title(self, column: int) -> str:
        return self.account.columns[column].header

    def place(self, row: int | None = None, column: int | None = None) -> str:
        return self.grid.place(row, column, "" if column is None else self.title(column)[:60])

    def header_place(self, column: int | None = None) -> str:
        return self.place(self.account.header_row or None, column)

    def cells(self, column: int | None) -> list[Cell | None]:
        return [None if column is None else row.cells.get(column) for row in self.rows]

    def first_rows(self) -> list[GridRow]:
        """Those of the grid's head that may be data, for before the rows are read."""
        rows = (row for row in self.grid.head if row.number not in self.account.other_rows)
        return [row for row in rows if not is_rule(row)]

    def first_cells(self, column: int) -> list[Cell]:
        cells = (row.cells.get(column) for row in self.first_rows())
        return [cell for cell in cells if cell is not None and not is_nothing(cell)]

    def columns(self, train: str = "") -> dict[str, int]:
        """The column of each field: the table's own, or those of one train."""
        return {each.column.name: at for at, each in self.headings.items() if each.train == train}

    def trains(self) -> list[str]:
        return list(dict.fromkeys(each.train for each in self.headings.values() if each.train))

    def timed_trains(self) -> list[str]:
        """Those with arrivals and departures, and "" for such columns that name no train."""
        return [
            each for each in ("", *self.trains()) if STOP_TIMES.keys() <= self.columns(each).keys()
        ]

    def as_typed(self, meaning: Heading, title: str) -> Heading:
        """Pasted under a header that names no unit, a number is in that of the page."""
        shown = meaning.column.shown_in(self.builder.typed_in.get(self.grid.file, METRIC))
        if shown.size == 1 or meaning.unit or meaning.own_name or _METRIC_WORD.search(title):
            return meaning
        return replace(meaning, unit=shown.unit)

    def set_aside(self, row: GridRow, role: Role, reason: str) -> None:
        self.account.other_rows[row.number] = SetAside(role, reason)

    def leave_out(self, column: int, reason: str) -> None:
        self.headings.pop(column, None)
        self.account.columns[column] = ColumnUse(self.title(column), reason=reason)

    def records(self, train: str = "") -> list[SheetRecord]:
        """A record for each row, from the table's own columns or from one train's."""
        columns = self.columns(train)
        records = [SheetRecord({}, partial(self.locate, row.number, columns)) for row in self.rows]
        for name, column in columns.items():
            use = self.account.columns[column]
            if name in STOP_DAYS:  # which are read with their times
                use.first_values = [cell and str(cell) for cell in self.cells(column)[:ROWS_SHOWN]]
                continue
            values = self.values(
                self.headings[column], self.cells(column), use, self.header_place(column)
            )
            for record, value in zip(records, values, strict=True):
                if value is not None:
                    record.values[name] = value
        return records

    def locate(self, row: int, columns: dict[str, int], name: str | None) -> str:
        place = self.place(row, columns.get(name or ""))
        return f"{place}, {name}" if name and name not in columns and name != "via" else place

    def values(
        self, meaning: Heading, cells: Sequence[Cell | None], use: ColumnUse, place: str
    ) -> Sequence[object]:
        """The cells' values. What was made of them goes into ``use``."""
        column = meaning.column
        values: Sequence[object]
        if not column.is_numeric:
            names: Set[str] = set(map(name_key, self.builder.names(column.refers_to)))
            values = [parse_text(cell, column, names) for cell in cells]
        elif meaning.misfits:
            message = f"“{meaning.unit}” does not suit {column.name}; use {suited_units(column)}"
            self.builder.refuse(place, message)
            values = [None] * len(cells)
        else:
            values = self._quantities(meaning, cells, use, place)
        use.first_values = list(values[:ROWS_SHOWN])
        return values

    def _quantities(
        self, meaning: Heading, cells: Sequence[Cell | None], use: ColumnUse, place: str
    ) -> Sequence[object]:
        column = meaning.column
        unit = meaning.unit if units.size(meaning.unit, column.family) else ""
        is_us = self.builder.has_us_lengths or self.builder.units.is_us
        quantities = Quantities(column, cells, unit, meaning.own_name, self.decimals, is_us)
        values = quantities.values()
        if meaning.needs_unit:
            values = [
                Bad(f"{quoted(cell)} needs a unit; put (kWh) or (batteries) in the header")
                if isinstance(value, int | float) and not quantities.has_own_unit(cell)
                else value
                for cell, value in zip(cells, values, strict=True)
            ]
        use.conversions = quantities.conversions
        doubts = list(quantities.doubts())
        if meaning.remark and column.unit and not unit:
            doubts.append(
                f"“{meaning.remark}” is no known unit, so the numbers were read as {column.unit}"
            )
        self.builder.warnings += (f"{place}: {doubt}" for doubt in doubts)
        plain = (v for c, v in zip(cells, values, strict=True) if not quantities.has_own_unit(c))
        us_unit = column.shown_in(US).unit
        if not (unit or meaning.own_name) and us_unit != column.unit and any(plain):
            advice = f"if they are not, give their unit, such as {us_unit}"
            said = f"{place}: numbers with no unit were read as {column.unit}; {advice}"
            self.builder.taken_as_metric.append(said)
        if column.family == "million":
            for currency in filter(None, map(units.currency, quantities.units_met)):
                self.builder.currencies.setdefault(currency, place)
        return values
