"""From laid-out tables to the draft's records."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence, Set
from functools import partial
from typing import Any

from railcharge.files.readers import units
from railcharge.files.readers.draft import Draft, KnownColumn
from railcharge.files.readers.footers import drop_footers
from railcharge.files.readers.grid import Cell, cell_text, quoted
from railcharge.files.readers.headers import HEADER_COLUMNS, SETTINGS, Heading, heading
from railcharge.files.readers.layout import Table
from railcharge.files.readers.values import NumberColumn, decimal_marks, is_numeric, text_value
from railcharge.model.faults import Fault
from railcharge.model.names import name_key, suggest


def add_tables(draft: Draft, tables: Sequence[Table]) -> None:
    """Stations go first, because the other tables name them."""
    drop_footers(tables, draft)
    marks: defaultdict[str, set[str]] = defaultdict(set)
    for table in tables:
        for column, each in table.headings.items():
            if is_numeric(each.column) or each.column.name == "value":
                marks[table.grid.file] |= decimal_marks(table.cells(column))
    readers = [_TableReader(draft, table, marks[table.grid.file]) for table in tables]
    readers.sort(key=lambda reader: list(HEADER_COLUMNS).index(reader.table.name))
    for reader in readers:
        if reader.table.name == "settings":
            reader.add_settings()
        else:
            reader.add_records()
    for reader in readers:
        reader.add_trains_of_route()
        reader.label_costs()


class _TableReader:
    def __init__(self, draft: Draft, table: Table, file_marks: Set[str]) -> None:
        self.draft, self.table, self._file_marks = draft, table, file_marks
        self._currencies: set[str] = set()

    def add_records(self) -> None:
        columns = self.table.columns()
        self.draft.data.setdefault(self.table.name, [])
        for row, record in zip(self.table.rows, self._records(columns), strict=True):
            if record or any(at in self.table.headings for at in row.cells):
                self.draft.add(self.table.name, record, partial(self._place, row.number, columns))
            else:
                message = "skipped, as its known columns are empty"
                self.draft.notes.append(f"{self.table.place(row.number)}: {message}")

    def add_trains_of_route(self) -> None:
        """A train's columns describe the leg that arrives at each row."""
        if not (trains := self.table.trains()):
            return
        self.table.rows = [row for row in self.table.rows if row.cells.keys() & self.table.headings]
        stations = [record.get("name") for record in self.draft.records("stations")]
        known = set(map(name_key, self.draft.names("trains")))
        for train in trains:
            columns = self.table.columns(train)
            if name_key(train) not in known:
                at = partial(self._place, self.table.header.number, {"name": min(columns.values())})
                self.draft.add("trains", {"name": train}, at)
            for index, record in enumerate(self._records(columns)):
                at = partial(self._place, self.table.rows[index].number, columns)
                ends = stations[index - 1], stations[index]
                if index == 0:
                    self._check_origin(record, at)
                elif record and all(isinstance(end, str) for end in ends):
                    self.draft.add(
                        "legs", {"train": train, "from": ends[0], "to": ends[1]} | record, at
                    )

    def add_settings(self) -> None:
        columns = self.table.columns()
        rows: dict[str | None, int] = {}
        settings = self.draft.data["settings"] = {}
        for row in self.table.rows:
            key, cell, unit = (
                row.cells.get(columns.get(name, -1)) for name in HEADER_COLUMNS["settings"]
            )
            place = self.table.place(row.number)
            meaning = heading(cell_text(key), "setting names", cell_text(unit))
            if meaning is None:
                hint = suggest(cell_text(key)[:60], SETTINGS)
                self.draft.warnings.append(f"{place}: {quoted(key)} is not a known setting{hint}")
            elif (name := meaning.column.name) in rows:
                message = f"{name} is also set in row {rows[name]}; keep one"
                self.draft.faults.append(Fault(message, place=place))
            else:
                rows[name] = row.number
                (value,) = self._values(meaning, [cell], place, cell_text(key))
                if value not in (None, ""):
                    (self.draft.data if name in ("name", "format") else settings)[name] = value

        def at(name: str | None) -> str:
            return self.table.grid.place(rows.get(name), columns.get("value"), name or "")

        self.draft.rows_at["settings"] = [at]
        self.draft.top_level_at = self.draft.top_level_at or at

    def label_costs(self) -> None:
        """Costs in euros should not be shown as dollars."""
        currencies = sorted(self._currencies - {""})
        if len(currencies) > 1:
            message = f"has costs in {' and '.join(currencies)}; give them all in one currency"
            self.draft.faults.append(Fault(message, place=self.table.place(None)))
        elif currencies and currencies != ["$"]:
            settings = self.draft.data.setdefault("settings", {})
            if isinstance(settings, dict):
                settings.setdefault("cost_unit", f"M{currencies[0]}")

    def _check_origin(self, record: Mapping[str, Any], at: Callable[[str], str]) -> None:
        for name, value in record.items():
            if value and name == "wait_hours":
                self.draft.notes.append(f"{at(name)}: skipped, as no wait counts at the origin")
            elif value:
                message = (
                    "is filled, but no leg arrives at the first row; "
                    "put each leg's figures in the row of the station at its end"
                )
                self.draft.faults.append(Fault(message, place=at(name)))

    def _place(self, row: int, columns: Mapping[str, int], name: str | None) -> str:
        place = self.table.place(row, columns.get(name or ""))
        return f"{place}, {name}" if name and name not in columns and name != "via" else place

    def _records(self, columns: Mapping[str, int]) -> list[dict[str, Any]]:
        records: list[dict[str, Any]] = [{} for _ in self.table.rows]
        for name, column in columns.items():
            place = self.table.place(self.table.header.number, column)
            meaning, cells = self.table.headings[column], self.table.cells(column)
            values = self._values(meaning, cells, place, self.table.title(column))
            for record, value in zip(records, values, strict=True):
                if value is not None:
                    record[name] = value
        return records

    def _values(
        self, meaning: Heading, cells: Sequence[Cell | None], place: str, title: str
    ) -> Sequence[object]:
        """A column's values. What was made of the column goes on record."""
        column, table = meaning.column, "legs" if meaning.train else self.table.name
        values: Sequence[object]
        conversions = []
        if is_numeric(column):
            self._check_unit(meaning, table, place)
            numbers = NumberColumn(
                meaning, cells, self._file_marks, self.table.grid.separator == ","
            )
            values = numbers.values()
            for unit, size in numbers.units_met.items():
                if size != 1:
                    conversions.append(f"{unit} to {column.unit}")
                elif units.factor(unit, column.unit) == units.PLAIN_MONEY:
                    message = (
                        f"the costs are too small to be plain {unit}, so were read as millions"
                    )
                    self.draft.warnings.append(f"{place}: {message}")
            if column.unit == "million":
                self._currencies.update(map(units.currency, numbers.units_met))
        else:
            stations = set(map(name_key, self.draft.names("stations")))
            values = [text_value(cell, column, stations) for cell in cells]
        known = KnownColumn(
            self.table.place(None), title, table, column.name, ", ".join(conversions)
        )
        self.draft.columns.append(known)
        return values

    def _check_unit(self, meaning: Heading, table: str, place: str) -> None:
        unit, column = meaning.unit, meaning.column
        if meaning.misfits:
            message = f"“{unit}” does not suit {column.name}; use {units.choices(column.unit)}"
            self.draft.faults.append(Fault(message, table, None, column.name, place))
        elif unit and column.unit and not units.is_unit(unit):
            message = f"“{unit}” is not a known unit, so the numbers were read as {column.unit}"
            self.draft.warnings.append(f"{place}: {message}")
