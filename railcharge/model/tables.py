"""A scenario's tables, read off ``Scenario``. Whatever deals with every table loops over these."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, cast, get_args

from railcharge.model.columnar import ColumnarTable
from railcharge.model.fields import Column, columns_of
from railcharge.model.scenario import AboutTable, Record, Scenario, Shape

# A record as plain data, by the names of its fields in files.
Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Table:
    """``key`` has the fields that tell one row from another, and ``limit`` is the most rows."""

    name: str
    record: type[Record]
    columns: dict[str, Column]
    noun: str
    help: str
    key: tuple[str, ...]
    limit: int
    shape: Shape

    @property
    def references(self) -> dict[str, str]:
        """The fields that name rows of other tables, each with that table."""
        return {name: each.refers_to for name, each in self.columns.items() if each.refers_to}

    def records(self, scenario: Scenario) -> tuple[Record, ...] | ColumnarTable[Record]:
        """Its rows in a scenario. A table of settings is one row."""
        held = getattr(scenario, self.name)
        return (held,) if self.shape == "settings" else cast("tuple[Record, ...]", held)

    def dumped(self, scenario: Scenario) -> list[Row]:
        """Its rows as plain data, with their defaults. A bulk table's leave out what is empty."""
        held = self.records(scenario)
        return (
            held.rows() if isinstance(held, ColumnarTable) else [row.model_dump() for row in held]
        )

    def row_key(self, row: Mapping[str, Any]) -> tuple[Any, ...]:
        return tuple(map(row.get, self.key))


def _tables() -> Iterator[Table]:
    for name, field in Scenario.model_fields.items():
        for about in (item for item in field.metadata if isinstance(item, AboutTable)):
            record: Any = (get_args(field.annotation) or (field.annotation,))[0]
            yield Table(name, record, columns_of(record), **vars(about))


TABLES = {table.name: table for table in _tables()}
# The names of the tables that are lists of rows, and of those whose rows others may name.
ROW_TABLES = tuple(name for name, table in TABLES.items() if table.shape != "settings")
NAMED_TABLES = tuple(name for name, table in TABLES.items() if table.key == ("name",))
MONEY_TABLES = ("economics", "stages", "outlook", "ranges", "tariff")
COLUMNS = {name: table.columns for name, table in TABLES.items()}
MAX_ROWS = {name: TABLES[name].limit for name in ROW_TABLES}


def in_row(column: Column, row: Mapping[str, Any]) -> Column:
    """The column of one cell. A range's ends are shown in the unit of the price that it names."""
    price = COLUMNS["economics"].get(str(row.get("setting")))
    if price and column.name in ("low", "high"):
        shown = price.shown_in(column.units)
        if shown.size != 1:
            return replace(column, unit=shown.unit, measures=shown.family, size=shown.size)
    return column
