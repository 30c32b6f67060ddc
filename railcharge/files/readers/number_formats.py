"""A spreadsheet's number as the text that its format shows, so that it reads as in a CSV file.

It departs from the screen only to keep what the screen hides: digits past the rounding, a minus
shown as a colour, a 0 shown as a dash, and the unit of a time in minutes.
"""

import operator
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from railcharge.files.cells import units
from railcharge.files.cells.cell import Bad, Cell, Dated, Formatted, OnDate

# Formats that a workbook gives by number alone and that differ by language.
LOCAL_FORMATS = dict.fromkeys((27, 28, 29, 30, 31, 36, *range(50, 59)), "d/m/y") | dict.fromkeys(
    (32, 33, 34, 35), "h:mm"
)
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[+-]0+|\?+/[?\d]+|.', re.I | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+\.?\d*)\]")
_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">": operator.gt,
    ">=": operator.ge,
    "<>": operator.ne,
}
_DAY_ZERO = date(1899, 12, 30)
# A time further from day zero than this is a moment on some date, not a length of time.
LONGEST_DAYS = 366


class _FormatSection(NamedTuple):
    """``pattern`` has the signs that stand for the number, and ``marked`` a 0 for each digit."""

    applies: Callable[[float], bool] | None
    pattern: str
    marked: str


def shown(number: float, code: str) -> Cell:
    if code == "General" and (not number or 1e-4 < abs(number) < 1e15):  # as most cells are
        return Formatted(repr(number).removesuffix(".0"))
    sections = _sections(code)
    section = next((each for each in sections if each.applies and each.applies(number)), None)
    if section is None:
        conditional = any(each.applies for each in sections)
        section = sections[-1] if conditional else sections[min(number < 0, len(sections) - 1)]
    if "\0" in section.marked:
        return _amount(number, section)
    if re.search(r"[hs]|\[m", section.pattern) and ("y" not in section.pattern or number < 1):
        return _time(number, section.pattern)
    if re.search("[dmy]", section.pattern):
        advice = "is a date; format the cell as text and type it again"
        if day := _date(number):
            time = _time(number % 1, "h:mm") if "h" in section.pattern else ""
            return Dated(f"“{day}” {advice}", day, time)
        return Bad(f"“{number:g}” {advice}")
    return Formatted(_digits(Decimal(repr(number))))


@lru_cache(maxsize=256)
def _sections(code: str) -> list[_FormatSection]:
    sections = [_FormatSection(None, "", "")]
    for token in _TOKEN.findall(code[:255]):
        applies, pattern, marked = sections[-1]
        if token == ";":
            sections.append(_FormatSection(None, "", ""))
            continue
        if condition := _CONDITION.fullmatch(token):
            applies = _test(condition[1], float(condition[2]))
        elif token.startswith("[$"):
            marked += token[2:-1].partition("-")[0]
        elif token[0] in '"\\':
            marked += token[1:].removesuffix('"')
        elif token.lower() in ("0", "#", "?", "general") and not re.search(r"s\.0*$", pattern):
            pattern, marked = pattern + token.replace("General", "#"), marked + "\0"
        elif len(token) == 1 or re.fullmatch(r"\[[hms]+\]", token.lower()):
            pattern, marked = pattern + token.lower(), marked + token.strip(",@")
        sections[-1] = _FormatSection(applies, pattern, marked)
    return [each for each in sections if "@" not in each.pattern] or [_FormatSection(None, "", "")]


def _test(sign: str, limit: float) -> Callable[[float], bool]:
    return lambda number: bool(_TESTS[sign](number, limit))


def _amount(number: float, section: _FormatSection) -> Formatted:
    _, pattern, marked = section
    thousands = len(re.findall(r",(?![,.]*[0#?])", pattern))
    amount = abs(Decimal(repr(number))).scaleb(2 * pattern.count("%") - 3 * thousands)
    first, last = marked.index("\0"), marked.rindex("\0")
    before, after = (re.sub(r"[-+()]", "", part) for part in (marked[:first], marked[last + 1 :]))
    if before.endswith(".") and not before[:-1].strip():
        before = ""
    digits = _digits(amount)
    whole, point, part = digits.partition(".")
    if split := re.match("\0+([+:])(\0+)", marked[first:]):  # 12345 as 12+345, or 730 as 07:30
        width = len(split[2])
        whole = whole.zfill(width + 1)
        digits = f"{whole[:-width]}{split[1]}{whole[-width:]}{point}{part}"
    elif re.fullmatch("00+", pattern):
        digits = whole.zfill(len(pattern)) + point + part
    return Formatted(f"{'-' * (number < 0)}{before.lstrip()}{digits}{after.lstrip('.')}".strip())


def _digits(amount: Decimal) -> str:
    return f"{amount.normalize():f}" if abs(amount.adjusted()) < 16 else f"{amount:e}"


def _time(days: float, pattern: str) -> Formatted:
    seconds = round(abs(days % 1 if days > LONGEST_DAYS else days) * 86_400, 3)
    sign = "-" * (days < 0)
    if "h" not in pattern or "m" not in pattern:
        unit = "h" if "h" in pattern else "min" if "m" in pattern else "s"
        return Formatted(f"{sign}{seconds / 3600 / (units.size(unit, 'h') or 1):.15g} {unit}")
    minutes, seconds = divmod(seconds, 60)
    clock = f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}"
    if seconds or "s" in pattern:
        clock += f":{seconds:06.3f}".removesuffix(".000")
    if days > LONGEST_DAYS and (day := _date(days)):
        time = OnDate(clock)
        time.day = day
        return time
    return Formatted(clock)


def _date(days: float) -> date | None:
    with suppress(OverflowError):
        return _DAY_ZERO + timedelta(days)
    return None
