"""What the files have given so far: the data, where each part came from, and what was noticed."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from railcharge.files.cells.cell import Bad
from railcharge.files.readers.account import SheetAccount
from railcharge.model.faults import Fault, InputError, refusal
from railcharge.model.fields import Column
from railcharge.model.names import clean_name
from railcharge.model.scenario import Scenario
from railcharge.model.tables import COLUMNS, ROW_TABLES
from railcharge.model.units import Units, units_in
from railcharge.model.validate import MAX_FAULTS, validate

# Names the place of one of a record's fields, or of the whole record.
Locator = Callable[[str | None], str]
# Columns, each by its account's place and its number, with the reason to leave it out.
GivenUp = dict[tuple[str, int], str]
# In place of a column's number.
WHOLE_SHEET = -1


def located_at(place: str) -> Locator:
    """For a record whose fields have no places of their own."""
    return lambda _field: place


class ReadError(InputError):
    """Files that cannot be used. Other choices for their ``accounts`` may mend that."""

    accounts: tuple[SheetAccount, ...] = ()
    guesses: tuple[tuple[str, int], ...] = ()


@dataclass
class ScenarioBuilder:
    data: dict[str, Any] = field(default_factory=dict)
    tables_at: dict[str, str] = field(default_factory=dict)
    rows_at: dict[str, list[Locator]] = field(default_factory=lambda: defaultdict(list))
    top_level_at: Locator | None = None
    accounts: list[SheetAccount] = field(default_factory=list)
    sheets_left_out: list[str] = field(default_factory=list)
    # Each currency that costs were given in, with the first place.
    currencies: dict[str, str] = field(default_factory=dict)
    # Each setting that was given in other units: its place, those units and its field.
    converted: list[tuple[str, list[str], Column]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    # A whole file or column is missing, so that checks across cells would only add noise.
    incomplete: bool = False
    # Columns whose field is only a guess, and those that an earlier attempt found to be wrong.
    guesses: list[tuple[str, int]] = field(default_factory=list)
    given_up: GivenUp = field(default_factory=dict)
    # The tables and settings that are an earlier scenario's, and the trains whose waits are not.
    kept: set[str] = field(default_factory=set)
    waits_given: set[str] = field(default_factory=set)
    # Whether some table has its distances in miles, and whether some has miles or feet.
    has_miles: bool = False
    has_us_lengths: bool = False
    # A warning for each column of plain numbers that someone who works in US units meant in those.
    taken_as_metric: list[str] = field(default_factory=list)
    typed_in: dict[str, Units] = field(default_factory=dict)

    @property
    def units(self) -> Units:
        return units_in(self.data)

    @property
    def period_hours(self) -> float | None:
        settings = self.data.get("settings")
        period = settings.get("period_hours") if isinstance(settings, dict) else None
        return period if isinstance(period, int | float) else None

    def claim(self, table: str, place: str) -> None:
        if table in self.tables_at:
            raise refusal(
                place, f"gives the {table}, and so does {self.tables_at[table]}; keep one"
            )
        self.tables_at[table] = place

    def add(self, table: str, record: dict[str, Any], at: Locator) -> None:
        if isinstance(rows := self.data.setdefault(table, []), list):
            rows.append(record)
            self.rows_at[table].append(at)

    def records(self, table: str) -> list[dict[str, Any]]:
        rows = self.data.get(table)
        return [row for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []

    def names(self, table: str) -> list[str]:
        return [row["name"] for row in self.records(table) if isinstance(row.get("name"), str)]

    def fault(self, place: str, message: str) -> None:
        self.faults.append(Fault(message, place=place))

    def refuse(self, place: str, message: str) -> None:
        """A fault that leaves the data ``incomplete``."""
        self.abandon(refusal(place, message))

    def abandon(self, error: InputError) -> None:
        self.faults += error.faults
        self.incomplete = True

    def place(self, table: str | None, row: int | None, name: str | None) -> str:
        rows = self.rows_at.get(table or "", [])
        if rows and (table not in ROW_TABLES or (row is not None and row < len(rows))):
            return rows[row or 0](name)
        if table is None and name and self.top_level_at:
            return self.top_level_at(name)
        return self.tables_at.get(table or "") or self.tables_at.get("stations", "")

    def unknown_hint(self, table: str) -> str:
        """A clause for when a column is missed that may be there under another header."""
        uses = (
            use for each in self.accounts if each.table == table for use in each.columns.values()
        )
        headers = [f"“{use.header}”" for use in uses if use.header and use.reason]
        return f" (left out: {', '.join(headers[:10])})" if headers else ""

    def scenario(self) -> Scenario:
        """The valid scenario, or a ``ReadError`` with all that is wrong."""
        try:
            scenario = validate(self.data)
        except InputError as error:
            self.faults += self._placed(error.faults)
        else:
            if not self.faults:
                return scenario
        faults = list(dict.fromkeys(map(_printable, self.faults)))
        if len(faults) >= MAX_FAULTS:
            faults[MAX_FAULTS:] = [Fault("There may be more; mend these first.")]
        report = ReadError(faults)
        report.accounts, report.guesses = tuple(self.accounts), tuple(self.guesses)
        raise report

    def _placed(self, faults: tuple[Fault, ...]) -> Iterator[Fault]:
        told: set[tuple[str | None, str | None]]
        told = {(fault.table, fault.field) for fault in self.faults if fault.field}
        tables = list(COLUMNS)
        in_order = sorted(faults, key=lambda f: (tables.index(f.table or "settings"), f.row or 0))
        for fault in in_order:
            value = self._value(fault)
            if isinstance(value, Bad):
                message = value.message
            elif self.incomplete or (fault.table, fault.field) in told:
                continue
            else:
                message = fault.message + _percent_hint(fault, value)
            if fault.table == "stations" and fault.row is None:
                told.add((fault.table, fault.field))  # once, and not for each leg without km
                message += self.unknown_hint("stations")
            place = self.place(fault.table, fault.row, fault.field)
            yield Fault(message, fault.table, fault.row, fault.field, place)

    def _value(self, fault: Fault) -> object:
        value: Any = self.data
        for step in (fault.table, fault.row, fault.field):
            if isinstance(value, dict) and isinstance(step, str):
                value = value.get(step)
            elif isinstance(value, list) and isinstance(step, int) and step < len(value):
                value = value[step]
        return value


def _percent_hint(fault: Fault, value: object) -> str:
    column = COLUMNS.get(fault.table or "", {}).get(fault.field or "")
    is_share = column is not None and column.unit.startswith("share")
    said = "%, write" in fault.message
    if is_share and not said and isinstance(value, int | float) and 1 < value < 100:
        return f"; for {value:g}% give {value / 100:g}"
    return ""


def _printable(fault: Fault) -> Fault:
    place = fault.place and clean_name(fault.place)
    return Fault(clean_name(fault.message), fault.table, fault.row, fault.field, place)
