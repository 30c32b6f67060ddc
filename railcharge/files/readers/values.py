"""From a column's cells to a field's values."""

import json
import math
import re
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field
from fractions import Fraction

from railcharge.files.readers import units
from railcharge.files.readers.grid import Bad, Cell, Quantity, Verbatim, cell_text, quoted
from railcharge.files.readers.headers import Heading
from railcharge.files.readers.numbers import Typed, parse_number
from railcharge.model.fields import Column
from railcharge.model.names import name_key

_NOTHING = {"", "-", "--", "–", "—", "−", "n/a", "na", "n.a.", "null"}
_ALSO_NOTHING = {"cost": {"none"}} | {
    limit: {"unlimited", "nolimit"} for limit in ("chargers", "spares")
}
_COMPASS = {"lat": ("n", "s"), "lon": ("e", "w")}
# No station costs as little as this in plain money, or as much in millions.
_PLAIN_MONEY_FROM = 10_000


def is_nothing(cell: Cell | None) -> bool:
    return cell is None or (isinstance(cell, str) and name_key(cell_text(cell)) in _NOTHING)


def is_numeric(column: Column) -> bool:
    return column.kind in ("number", "whole")


def typed(cell: Cell | None) -> Typed | None:
    if isinstance(cell, str):
        return parse_number(cell)
    if isinstance(cell, Quantity):
        return Typed(dict.fromkeys(".,", cell.number), cell.unit)
    return Typed(dict.fromkeys(".,", cell)) if isinstance(cell, float) else None


def decimal_marks(cells: Iterable[Cell | None]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    numbers = (parse_number(cell) for cell in cells if isinstance(cell, str))
    return {number.mark for number in numbers if number and number.mark}


def text_value(cell: Cell | None, column: Column, stations: Set[str]) -> object:
    """``stations`` has the key of each station's name, since one may be called "-" or "n/a"."""
    if cell is None or isinstance(cell, Bad):
        return cell
    if isinstance(cell, Quantity):
        return Bad(f"has become the number {quoted(cell)}; format it as text and type it again")
    text = cell_text(cell)
    is_name = column.required or isinstance(cell, Verbatim) or name_key(text) in stations
    if is_nothing(text) and not is_name:
        return None
    if column.kind == "names":
        return _names(text, stations)
    return name_key(text) if column.kind == "choice" else text


def _names(text: str, stations: Set[str]) -> list[object] | Bad:
    if text.startswith("["):
        try:
            return list(json.loads(text))
        except (ValueError, RecursionError):
            if text.startswith('["'):
                return Bad(f'{quoted(text)} should be a list such as ["A", "B"], or A > B')
    joined, arrowed = (
        [name.strip() for name in re.split(sign, text) if name.strip()] for sign in (">", "-?>|→")
    )
    readings = (joined, [text], arrowed)
    known = (names for names in readings if all(name_key(name) in stations for name in names))
    return [*next(known, joined)]


@dataclass
class NumberColumn:
    """Reads one column's numbers. ``file_marks`` are the decimal marks proven in its file."""

    heading: Heading
    cells: Sequence[Cell | None]
    file_marks: Set[str]
    comma_separated: bool = False
    units_met: dict[str, Fraction] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._column = self.heading.column
        self._marks = decimal_marks(self.cells)
        self._header_size = units.factor(self.heading.unit, self._column.unit)
        numbers = filter(None, map(typed, self.cells if self._column.unit == "million" else ()))
        amounts = (self._settle(number) or 0 for number in numbers)
        self._has_plain_money = max(amounts, default=0) >= _PLAIN_MONEY_FROM

    def values(self) -> list[float | Bad | None]:
        return [None if cell is None else self._value(cell) for cell in self.cells]

    def _value(self, cell: Cell) -> float | Bad | None:
        if isinstance(cell, Bad):
            return cell
        number = typed(cell_text(cell) if isinstance(cell, str) else cell)
        if number is None or not all(map(math.isfinite, number.values.values())):
            is_word = name_key(cell_text(cell)) in _ALSO_NOTHING.get(self._column.name, ())
            return None if is_word or is_nothing(cell) else self._no_number(cell)
        value = self._settle(number)
        if value is None:
            both = " or ".join(f"{each:.15g}" for each in number.values.values())
            return Bad(
                f"{quoted(cell)} could be {both}; write it as one of those, with no grouping"
            )
        size = self._size(cell, number, value)
        if isinstance(size, Bad):
            return size
        if abs(value) > 1e100:
            return Bad(f"{quoted(cell)} is far too large a number")
        value = units.scaled(value, size)
        return int(value) if value.is_integer() and abs(value) < 1e15 else value

    def _mark(self) -> str | None:
        marks = self._marks or self.file_marks
        return next(iter(marks)) if len(marks) == 1 else None

    def _settle(self, number: Typed) -> float | None:
        """Which of its readings a number such as 1,250 has."""
        if len(readings := set(number.values.values())) == 1:
            return readings.pop()
        small = min(readings, key=abs)
        if self._column.unit in ("°", "share", "share/h"):
            return small
        if mark := self._mark():
            return number.values[mark]
        is_usual = self.comma_separated and not self._marks and number.values["."] == small
        return small if is_usual else None

    def _size(self, cell: Cell, number: Typed, value: float) -> Fraction | Bad:
        """The size of the cell's unit, which is the header's unless the cell has its own."""
        unit = number.unit
        if unit.casefold().strip("° ") in _COMPASS.get(self._column.name, ()):
            unit = f"°{unit.strip('° ')}"
        size = units.factor(unit, self._column.unit) if unit else None
        if unit and size is None:
            if not units.is_unit(unit):
                return self._no_number(cell)
            suited = units.choices(self._column.unit)
            return Bad(f"{quoted(cell)} is in a unit that does not suit this column; use {suited}")
        if unit == "h:mm" and (self._header_size or 1) < 1 and value >= 1:
            return Bad(
                f"{quoted(cell)} could be hours or minutes; give a number of {self.heading.unit}"
            )
        if size is None or (size == units.PLAIN_MONEY and self._header_size):
            if self.heading.needs_unit:
                return Bad(f"{quoted(cell)} needs a unit; put (kWh) or (batteries) in the header")
            unit, size = self.heading.unit, self._header_size or Fraction(1)
        if size == units.PLAIN_MONEY and not self._has_plain_money:
            size = Fraction(1)
        if unit and value:
            self.units_met[unit] = size
        return abs(size) if value < 0 else size  # -33 S is south, not north

    def _no_number(self, cell: Cell) -> Bad:
        unit = f" ({self._column.unit})" if self._column.unit else ""
        wanted = "a whole number" if self._column.kind == "whole" else f"a finite number{unit}"
        return Bad(f"{quoted(cell)} is not a number; give {wanted}, or leave the cell empty")
