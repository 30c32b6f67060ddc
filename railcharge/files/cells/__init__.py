"""A cell's text as a field's value, and back, for files and the dashboard's tables alike."""

from collections.abc import Iterable

from railcharge.files.cells.cell import Bad
from railcharge.files.cells.quantities import Decimals, Quantities
from railcharge.files.cells.texts import format_names, parse_text
from railcharge.model.choices import choices_in, choices_text, parse_field
from railcharge.model.clock import duration_text, is_whole_minutes, minutes
from railcharge.model.departures import format_departures
from railcharge.model.faults import InputError
from railcharge.model.fields import Column
from railcharge.model.names import name_key
from railcharge.model.timetable import hours_and_minutes


def parse_cell(text: str, column: Column, names: Iterable[str] = ()) -> object:
    """The value, or None for an empty cell. 14,000 is fourteen thousand, as the pages print it.

    ``names`` are those that the field may refer to. Raises ``InputError`` with what is wrong.
    """
    cell = text.strip() or None
    names = list(names)
    value: object
    if column.is_numeric:
        unit = "" if column.size == 1 else column.unit
        (value,) = Quantities(column, [cell], unit, decimals=Decimals({"."})).values()
    else:
        value = parse_text(cell, column, set(map(name_key, names)))
    if isinstance(value, Bad):
        raise InputError(value.message)
    if column.kind == "traction" and isinstance(value, str):
        return parse_field(value, column.name, names)
    return value


def time_text(hours: float, column: Column) -> str:
    """A time of day on the clock, or minutes that decimals of an hour cannot hold. Else empty."""
    if not is_whole_minutes(hours) or hours >= 100:
        return ""
    if column.family == "time of day":
        return hours_and_minutes(minutes(hours))
    return duration_text(hours) if column.family == "h" and minutes(hours) % 3 else ""


def format_cell(value: object, column: Column, period_hours: float | None = None) -> str:
    """Text that ``parse_cell`` reads as the same value. With the period, departures name days."""
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case list() | tuple() | dict() if column.kind == "traction":
            return choices_text(choices_in(value))
        case list() | tuple() if column.kind == "departures":
            return format_departures(value, period_hours)
        case list() | tuple():
            return format_names(value)
        case int() | float() if column.family == "time of day" and value >= 100:
            return repr(float(value))  # or 1830 would be half past six
        case int() | float() if text := time_text(value, column):
            return text
        case int() | float() if column.size != 1:
            return repr(column.number(value)).removesuffix(".0")
        case float():
            return repr(value).removesuffix(".0")
    return str(value)
