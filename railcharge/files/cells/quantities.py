"""A column of cells as numbers in a field's own unit."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from railcharge.files.cells import units
from railcharge.files.cells.cell import Bad, Cell, Formatted, cell_text, is_nothing, quoted
from railcharge.files.cells.notation import WrittenNumber, written_number
from railcharge.model.fields import Column
from railcharge.model.names import name_key

_NO_LIMIT: dict[str, float | None] = {"unlimited": None, "nolimit": None}
_WORDS: dict[str, dict[str, float | None]] = {
    "cost": {"none": None},
    "chargers": _NO_LIMIT,
    "spares": _NO_LIMIT,
    "arrival": {"pass": None},
    "runs": {"daily": 1, "weekly": 1 / 7},
}
# No station costs as little as this in plain money, or as much in millions.
_PLAIN_MONEY_FROM = 10_000
_NO_COLON = re.compile(r"([01]?\d|2[0-4])([0-5]\d)(?: ?(?:h|hrs?|hours))?", re.IGNORECASE)
_PLAIN = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]{1,30})?")
# The families in which a plain number can mean nothing else.
_NO_NOTATION = ("km", "m", "km/h", "latitude", "longitude", "h", "batteries", "kWh", "t")
_POINT_FOR_COLON = re.compile(r"[012]?\d[.,][0-5]\d")
# Two statements of one amount differ by rounding.
_RESTATED_SHARE, _RESTATED_UNITS = 0.02, 1.0


class _UnreadableError(Exception):
    """What is wrong with a cell, to follow its text in a message."""


@dataclass(frozen=True)
class Decimals:
    """What a file says of its decimal mark: those that its numbers prove, and its separator."""

    marks: Set[str] = frozenset()
    comma_separated: bool = False


def decimal_marks(cells: Iterable[Cell | None]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marks: set[str] = set()
    for cell in cells:
        tells_nothing_new = isinstance(cell, Formatted) or (
            "." in marks and isinstance(cell, str) and _PLAIN.fullmatch(cell)
        )
        if not tells_nothing_new and (number := written_number(cell)) and number.mark:
            marks.add(number.mark)
    return marks


@dataclass
class Quantities:
    """Reads a column whose header gives ``unit``, if any. A cell's own unit comes first.

    Under the field's ``own_name`` a plain number always means just that. Plain tons are read
    only ``with_short_tons``, or in a column that is shown in US units.
    """

    column: Column
    cells: Sequence[Cell | None]
    unit: str = ""
    own_name: bool = False
    decimals: Decimals = Decimals()
    with_short_tons: bool = False
    units_met: dict[str, Fraction] = field(default_factory=dict)

    def values(self) -> list[float | Bad | None]:
        if self._is_plain:
            return [None if cell is None else _tidy(float(str(cell))) for cell in self.cells]
        return [self._value(cell) if isinstance(cell, str) else cell for cell in self.cells]

    @property
    def conversions(self) -> list[str]:
        """The units and notations that were turned into the field's own."""
        notations = (units.CHAINAGE, units.NO_COLON)
        return [unit for unit, size in self.units_met.items() if size != 1 or unit in notations]

    def doubts(self) -> Iterator[str]:
        """Readings that are the likeliest, but not certain."""
        says_millions = self._size(self.unit) == 1
        for unit, size in self.units_met.items():
            if size == 1 and self._size(unit) == units.PLAIN_MONEY and not says_millions:
                yield f"the costs are too small to be plain {unit}, so were read as millions"
        if self.with_short_tons and any(map(units.means_any_ton, self.units_met)):
            yield "beside other US units, tons were read as short tons of 2,000 lb"
        if self._expects_time_of_day:
            texts = [cell for cell in self.cells if isinstance(cell, str)]
            if texts and all(map(_POINT_FOR_COLON.fullmatch, texts)):
                yield (
                    f"{quoted(texts[0])} was read as hours with decimals; "
                    "a clock time needs a colon"
                )

    @staticmethod
    def has_own_unit(cell: Cell | None) -> bool:
        number = written_number(cell)
        return bool(number and number.unit)

    def _value(self, cell: str) -> float | Bad | None:
        number = written_number(cell)
        try:
            if number is None or not all(map(math.isfinite, number.values.values())):
                return self._word(cell)
            value, unit = self._without_colon(cell) or (self._settled(number), number.unit)
            value = self._converted(value, unit)
            self._check_restated(number, value)
        except _UnreadableError as error:
            return Bad(f"{quoted(cell)} {error}")
        return _tidy(value)

    def _word(self, cell: str) -> float | None:
        words = _WORDS.get(self.column.name, {})
        if (word := name_key(cell_text(cell))) in words or is_nothing(cell):
            return words.get(word)
        raise self._no_number()

    def _settled(self, number: WrittenNumber) -> float:
        """Which of its readings a number such as 1,250 has."""
        if len(readings := set(number.values.values())) == 1:
            return readings.pop()
        small, large = sorted(readings, key=abs)
        if abs(large) > (self.column.maximum or math.inf) and self.column.kind == "number":
            return small
        if len(marks := self._marks or self.decimals.marks) == 1:
            return number.values[next(iter(marks))]
        if self.decimals.comma_separated and not self._marks and number.values["."] == small:
            return small
        both = " or ".join(f"{each:.15g}" for each in number.values.values())
        raise _UnreadableError(f"could be {both}; write it as one of those, with no grouping")

    def _without_colon(self, cell: str) -> tuple[float, str] | None:
        """A time such as 0730, where the column is one of such times."""
        if self._size(units.NO_COLON) is None or not (found := _NO_COLON.fullmatch(cell)):
            return None
        hours = int(found[1]) + int(found[2]) / 60
        if self._has_times_without_colon:
            return hours, units.NO_COLON
        if self._expects_time_of_day:
            clock = f"{found[1]}:{found[2]}"
            plain = f"{found[1]}{found[2]}"
            raise _UnreadableError(f"could be {clock} or hour {plain}; write {clock} or {plain}.0")
        return None

    def _converted(self, value: float, unit: str) -> float:
        if abs(value) > 1e100:
            raise _UnreadableError("is far too large a number")
        unit = self._unit_meant(value, unit)
        size = self._size(unit) if unit else Fraction(1)
        if size is None:
            if not units.is_unit(unit):
                raise self._no_number()
            suited = suited_units(self.column)
            raise _UnreadableError(f"is in a unit that does not suit this column; use {suited}")
        if units.means_any_ton(unit) and not (self.with_short_tons or self.column.size != 1):
            raise _UnreadableError(
                "could be in short, long or metric tons; write which, as in “short tons” or “t”"
            )
        if size == units.PLAIN_MONEY and not self._has_plain_money:
            size = Fraction(1)
        if unit and value:
            self.units_met[unit] = size
        return units.scaled(value, abs(size) if value < 0 else size)  # -33 S is south, not north

    def _unit_meant(self, value: float, own: str) -> str:
        """The unit of a number, from its ``own`` and the header's."""
        header_size = self._size(self.unit)
        if own == units.CLOCK and units.means_minutes_and_seconds(self.unit):
            return self.unit
        if own in (units.CLOCK, units.CLOCK_SECONDS) and (header_size or 1) < 1 <= value:
            raise _UnreadableError(f"could be hours or minutes; give a number of {self.unit}")
        if self.column.family == "km":
            return self._length_meant(value, own)
        says_less = own == "°" or units.size(own, "million") == units.PLAIN_MONEY
        if says_less and header_size:
            self.units_met.setdefault(own, header_size)
            return self.unit
        return units.as_rate(own, self.unit, self.column.family) or self.unit

    def _length_meant(self, value: float, own: str) -> str:
        """Among miles, ``m`` is no longer surely metres, nor 12.34 surely a decimal."""
        in_miles = self._size(self.unit) == units.MILE
        if own.lower() == "m" and units.MILES_AND_CHAINS in self._units_in_cells:
            return "mi"
        if own.lower() == "m" and in_miles and value:
            raise _UnreadableError(f"could be {value:g} miles or metres; write mi or metres")
        if own == units.STATIONING and self._size(self.unit) != units.FOOT:
            raise _UnreadableError(
                "could be hundreds of feet, or km and metres; put (ft) in the header, "
                "or write three figures after the +"
            )
        if own == units.CHAINAGE and in_miles:
            raise _UnreadableError("is km and metres, but the header says miles; mend one of them")
        if not own and value % 1 and units.means_miles_and_chains(self.unit):
            raise _UnreadableError("could be miles, or miles and chains; write it as 12m 34ch")
        return own or self.unit

    def _check_restated(self, number: WrittenNumber, value: float) -> None:
        if again := number.restated:
            size = self._size(again.unit)
            if size is None or not any(
                math.isclose(
                    value, each * size, rel_tol=_RESTATED_SHARE, abs_tol=_RESTATED_UNITS * size
                )
                for each in again.values.values()
            ):
                raise _UnreadableError("gives two amounts that differ; keep one")

    def _size(self, unit: str) -> Fraction | None:
        return units.size(unit, self.column.family)

    def _no_number(self) -> _UnreadableError:
        unit = f" ({self.column.unit})" if self.column.unit else ""
        wanted = "a whole number" if self.column.kind == "whole" else f"a finite number{unit}"
        return _UnreadableError(f"is not a number; give {wanted}, or leave the cell empty")

    @property
    def _is_plain(self) -> bool:
        """Whether every cell is just its number, as in a long profile. That is far quicker."""
        marks = self.decimals.marks
        has_point = marks == {"."} or (not marks and self.decimals.comma_separated)
        plain = str if has_point else Formatted
        return (
            self.column.family in _NO_NOTATION
            and (not self.unit or self._size(self.unit) == 1)
            and self.unit.lower() not in (units.CHAINAGE, units.NO_COLON)
            and all(c is None or (isinstance(c, plain) and _PLAIN.fullmatch(c)) for c in self.cells)
        )

    @cached_property
    def _marks(self) -> set[str]:
        return decimal_marks(self.cells)

    @cached_property
    def _numbers(self) -> list[WrittenNumber]:
        return list(filter(None, map(written_number, self.cells)))

    @cached_property
    def _units_in_cells(self) -> set[str]:
        return {number.unit for number in self._numbers}

    @cached_property
    def _has_plain_money(self) -> bool:
        return any(min(number.values.values()) >= _PLAIN_MONEY_FROM for number in self._numbers)

    @property
    def _expects_time_of_day(self) -> bool:
        in_hours = not self.unit or self._size(self.unit) == 1
        return self.column.family == "time of day" and in_hours and not self.own_name

    @cached_property
    def _has_times_without_colon(self) -> bool:
        """The header says so, or a cell has four figures: with a leading 0, or as a time of day."""
        if self.unit and self._size(self.unit) != 1:
            return False
        whole = (c for c in self.cells if isinstance(c, str) and re.fullmatch(r"\d{3,4}", c))
        if self.unit.lower() != units.NO_COLON and not all(map(_NO_COLON.fullmatch, whole)):
            return False  # beside 672, which is no time, 1008 may be none either
        found = filter(None, (_NO_COLON.fullmatch(c) for c in self.cells if isinstance(c, str)))
        hours = [each[1] for each in found if len(each[1]) == 2]
        return self.unit.lower() == units.NO_COLON or any(
            self._expects_time_of_day or hour.startswith("0") for hour in hours
        )


def _tidy(value: float) -> float:
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def suited_units(column: Column) -> str:
    """For a message."""
    return ", ".join(units.choices(column.family)) if column.family else "no unit"
