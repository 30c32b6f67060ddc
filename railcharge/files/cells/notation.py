"""Numbers as people write them: decimals, clock times, angles and a railway's distances."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from railcharge.files.cells import units
from railcharge.files.cells.cell import Cell, Formatted, cell_text

_MAX_CHARACTERS = 60
_SIGNS = str.maketrans("−–‒‐’′″º", "----''\"°")
_CITATIONS = re.compile(r"(?<=\S) ?(\[(\d{1,3}|[a-z]|note \d+)\])+(?= |$)")
_NUMBER = re.compile(
    r"(?P<before>[^\d.,]*)(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)(?P<exponent>[eE][+-]?\d{1,3})?"
    r"(?P<after>[^\d]*|\s*kWh/100 ?km|\s*[a-zA-Z ]+/1,?000 [a-zA-Z -]+|[^\d]*CO2[^\d]*)"
)
# For each decimal mark: the whole part, bare or in groups (of two as well, in India), and the rest.
_READINGS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})(?:[{mark}](\d+))?"
    )
    for mark, other in (".,", ",.")
}
_RESTATED = re.compile(r"(.*\d[^\d(]*)\((.*\d.*[^\d\s])\)")
_PART = r"(?:[.,]\d+)?"
_CLOCK = re.compile(rf"(\d+)(?::([0-5]\d)(?::([0-5]\d{_PART}))?)? ?(?:([ap])\.?m\.?|h|hrs?)?")
_ANGLE = re.compile(
    rf"([nsew]?) ?(\d+)(?: ?[°:d] ?| )([0-5]?\d{_PART})"
    rf"(?:(?: ?[':m] ?| )([0-5]?\d{_PART}) ?(?:\"|'')?| ?'?) ?([nsew]?)"
)
_MILES, _MINUTES = "(?:m|mi|miles?)", "(?:m|mins?|minutes?)"
# A whole number and a part of it: the pattern, how many parts make one, and the unit of the sum.
_COMPOUNDS = [
    (re.compile(pattern), parts, unit)
    for pattern, parts, unit in (
        (rf"(?:k|dk|km|pk|kp|ch\.?)? ?(\d+) ?\+ ?(\d{{3}}{_PART})(?: ?k?m)?", 1000, units.CHAINAGE),
        (rf"(?:sta\.?)? ?(\d+) ?\+ ?(\d\d{_PART})", 100, units.STATIONING),
        (rf"(\d+) ?km ?\+? ?(\d{{1,3}}{_PART}) ?m", 1000, units.CHAINAGE),
        (rf"(\d+) ?{_MILES} ?([0-7]?\d{_PART}) ?(?:c|chs?|chains?)", 80, units.MILES_AND_CHAINS),
        (rf"(\d+) ?{_MILES} ?(\d{{1,4}}) ?(?:y|yds?|yards?)", 1760, "mi"),
        (rf"(\d+) ?(?:h|hrs?|hours?) ?([0-5]?\d) ?{_MINUTES}?", 60, "h"),
        (rf"(\d+) ?{_MINUTES} ?([0-5]?\d) ?(?:s|secs?|seconds?)", 60, "min"),
    )
]


class WrittenNumber(NamedTuple):
    """A number's value for each decimal mark that it may be using, and the unit beside it.

    ``restated`` is the same amount in brackets after it, as in ``12.3 km (7.6 mi)``.
    """

    values: dict[str, float]
    unit: str = ""
    restated: "WrittenNumber | None" = None

    @property
    def mark(self) -> str | None:
        """The decimal mark that this number proves, if it does."""
        return next(iter(self.values)) if len(self.values) == 1 else None


def written_number(cell: Cell | None) -> WrittenNumber | None:
    number = _parse(str(cell)) if isinstance(cell, str) else None
    if number and isinstance(cell, Formatted):
        return _certain(number.values["."], number.unit)
    return number


def is_bare_number(cell: Cell | None) -> bool:
    """Whether it is a number that could not be a header, as ``Train 1`` could."""
    return written_number(cell) is not None and not cell_text(cell)[:1].isalpha()


def _certain(value: float, unit: str) -> WrittenNumber:
    return WrittenNumber(dict.fromkeys(_READINGS, value), unit)


@lru_cache(maxsize=65_536)
def _parse(text: str) -> WrittenNumber | None:
    if not text.isascii():
        # Normalising would turn the footnote in 22¹ into a digit.
        if any(unicodedata.category(each) == "No" for each in text[:_MAX_CHARACTERS]):
            return None
        text = unicodedata.normalize("NFKC", cell_text(text).translate(_SIGNS))
    if len(text) > _MAX_CHARACTERS:
        return None
    text = _CITATIONS.sub("", text.strip().removeprefix("'"))
    if pair := _RESTATED.fullmatch(text):
        first, second = _parse(pair[1]), _parse(pair[2])
        return first._replace(restated=second) if first and second else None
    unsigned = text.lower().removeprefix("-")
    if found := _compound(unsigned) or _clock(unsigned):
        return _certain(float(-found[0] if text.startswith("-") else found[0]), found[1])
    if (decimal := _NUMBER.fullmatch(text)) and (number := _decimal(decimal)):
        return number
    if found := _angle(unsigned):
        return _certain(float(-found[0] if text.startswith("-") else found[0]), found[1])
    return None


def _decimal(found: re.Match[str]) -> WrittenNumber | None:
    around = f"{found['before']} {found['after']}".strip()
    around = re.sub(r"(?<=[a-zA-Z])-(?=[a-zA-Z])", "\u2010", around)  # kW-month has no minus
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
    unit = re.sub(r"[-+()]", "", around).replace("\u2010", "-").strip(" .")
    return WrittenNumber(values, unit) if values else None


def _compound(text: str) -> tuple[Fraction, str] | None:
    """Such as 12+345, 12m 34ch or 1h 30m."""
    for pattern, parts, unit in _COMPOUNDS:
        if found := pattern.fullmatch(text):
            return _exact(found[1]) + _exact(found[2]) / parts, unit
    return None


def _clock(text: str) -> tuple[Fraction, str] | None:
    """Such as 0:15, 18:30:00 or 6 pm."""
    if not (found := _CLOCK.fullmatch(text)) or not (found[2] or found[4]):
        return None
    hours, minutes, seconds, half = found.groups()
    if half:
        hours = str(int(hours) % 12 + 12 * (half == "p"))
    return _sixtieths(hours, minutes, seconds), units.CLOCK_SECONDS if seconds else units.CLOCK


def _angle(text: str) -> tuple[Fraction, str] | None:
    """Such as 33°52'08"S or 33 52 08 S. Bare figures with spaces between are no angle."""
    found = _ANGLE.fullmatch(text)
    if not found or not ((compass := found[1] + found[5]) or "°" in text):
        return None
    return _sixtieths(found[2], found[3], found[4]), f"°{compass.upper()}"


def _sixtieths(whole: str, minutes: str | None, seconds: str | None) -> Fraction:
    return _exact(whole) + _exact(minutes) / 60 + _exact(seconds) / 3600


def _exact(digits: str | None) -> Fraction:
    return Fraction((digits or "0").replace(",", "."))
