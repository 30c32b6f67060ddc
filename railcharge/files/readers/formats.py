"""What a spreadsheet's number format says of the number under it."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from railcharge.files.readers.grid import Bad, Cell, Quantity

# The formats that a workbook uses by number alone, as far as they matter here.
_BUILT_IN = (
    dict.fromkeys((9, 10), "0%")
    | dict.fromkeys((18, 19, 20, 21, 32, 33, 45, 46, 47), "h:mm")
    | dict.fromkeys((14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 36, *range(50, 59)), "d/m/y")
)
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|(?<=s)\.0+')
_DAY_ZERO = date(1899, 12, 30)


@dataclass(frozen=True)
class CellFormat:
    """``code`` is the format without its colours, labels and split seconds."""

    code: str
    verbatim: bool

    def cell(self, number: float) -> Cell:
        if not self.code or not math.isfinite(number):
            return number
        if "%" in self.code:
            return Quantity(float(f"{number * 100:.15g}"), "%")
        if not re.search("[#?0]", self.code):
            if re.search("[hs]", self.code) and ("y" not in self.code or number < 1):
                return Quantity(round(number * 86_400, 4) / 3_600, "h")
            if re.search("[dmy]", self.code):
                return Bad(f"{_date(number)} is a date; format the cell as text and type it again")
        if re.fullmatch("00+", self.code) and number.is_integer():
            return f"{number:0{len(self.code)}.0f}"
        return number


@lru_cache(maxsize=256)
def cell_format(number: int, code: str | None, verbatim: bool) -> CellFormat:
    code = (code or _BUILT_IN.get(number, ""))[:255].lower()
    return CellFormat(_DECORATION.sub("", code).partition(";")[0], verbatim)


def _date(days: float) -> str:
    with suppress(OverflowError):
        return f"“{_DAY_ZERO + timedelta(days)}”"
    return f"“{days:g}”"
