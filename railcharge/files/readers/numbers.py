"""Numbers as people type them."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_MAX_CHARACTERS = 60
_SIGNS = str.maketrans("−–‒‐’′″", "----''\"")
_NUMBER = re.compile(
    r"(?P<before>[^\d.,]*)(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)(?P<exponent>[eE][+-]?\d{1,3})?"
    r"(?P<after>[^\d]*|\s*kWh/100 ?km)"
)
# For each decimal mark: the whole part, bare or in groups (of two as well, in India), and the rest.
_READINGS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})(?:[{mark}](\d+))?"
    )
    for mark, other in (".,", ",.")
}
_CLOCK = re.compile(r"(-?)(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?(am|pm|h|hrs?)?", re.IGNORECASE)
_HOURS_AND_MINUTES = re.compile(r"(\d+) ?(?:h|hrs?|hours?) ?([0-5]?\d) ?(?:m|mins?|minutes?)?")
_ANGLE = re.compile(r"(-?)(\d+) ?° ?(\d+(?:\.\d+)?) ?'(?: ?(\d+(?:\.\d+)?) ?(?:\"|''))? ?([NSEW]?)")


class Typed(NamedTuple):
    """A number's value for each decimal mark that it may be using, and the unit beside it."""

    values: dict[str, float]
    unit: str = ""

    @property
    def mark(self) -> str | None:
        """The decimal mark that this number proves, if it does."""
        return next(iter(self.values)) if len(self.values) == 1 else None


@lru_cache(maxsize=65_536)
def parse_number(text: str) -> Typed | None:
    # Normalising would turn the footnote in 22¹ into a digit.
    if len(text) > _MAX_CHARACTERS or any(unicodedata.category(each) == "No" for each in text):
        return None
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS)).strip().removeprefix("'")
    if found := _NUMBER.fullmatch(text):
        return _decimal(found)
    return _sexagesimal(text)


def _decimal(found: re.Match[str]) -> Typed | None:
    around = f"{found['before']} {found['after']}".strip()
    signs = re.sub(r"[^-+()]", "", around)
    bracketed = "(" in found["before"] and signs == "()"
    if not bracketed and signs not in ("", "+", "-"):
        return None
    sign = "-" if bracketed or signs == "-" else ""
    values = {}
    for mark, reading in _READINGS.items():
        if parts := reading.fullmatch(found["digits"]):
            whole = re.sub(r"\D", "", parts[1])
            values[mark] = float(f"{sign}{whole}.{parts[2] or 0}{found['exponent'] or ''}")
    unit = re.sub(r"[-+()]", "", around).strip(" .")
    return Typed(values, unit) if values else None


def _sexagesimal(text: str) -> Typed | None:
    """A time such as 0:15, 6:30 pm or 1h 30m, or an angle such as 33°52'12"S."""
    if clock := _CLOCK.fullmatch(text):
        hours, half = int(clock[2]), (clock[5] or "").lower()
        if half in ("am", "pm"):
            hours = hours % 12 + 12 * (half == "pm")
        return _sixtieths(clock[1], hours, clock[3], clock[4], "h:mm")
    if span := _HOURS_AND_MINUTES.fullmatch(text):
        return _sixtieths("", int(span[1]), span[2], None, "h")
    if angle := _ANGLE.fullmatch(text):
        return _sixtieths(angle[1], int(angle[2]), angle[3], angle[4], f"°{angle[5]}")
    return None


def _sixtieths(sign: str, whole: int, minutes: str, seconds: str | None, unit: str) -> Typed:
    value = (whole * 3600 + float(minutes) * 60 + float(seconds or 0)) / 3600
    return Typed(dict.fromkeys(_READINGS, -value if sign else value), unit)
