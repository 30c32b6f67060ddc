"""A workbook's sheets as grids."""

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.datetime import to_excel
from openpyxl.utils.escape import unescape

from railcharge.files.cells.cell import Bad, Cell, Verbatim
from railcharge.files.cells.notation import is_bare_number
from railcharge.files.readers.archive import checked_workbook
from railcharge.files.readers.grid import Grid, GridRow
from railcharge.files.readers.number_formats import LOCAL_FORMATS, LONGEST_DAYS, shown
from railcharge.model.faults import InputError, refusal

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, SyntaxError, OSError, EOFError),
    *(ValueError, LookupError, RuntimeError, ArithmeticError, TypeError, AttributeError),
)
# Spreadsheets escape only control characters and the escape's own first sign. openpyxl undoes the
# latter in shared strings, so any other that is left, such as _x0041_, is the text itself.
_ESCAPE = re.compile(r"_x00(?:[01][0-9A-F]|5F)_", re.IGNORECASE)
_NOT_CALCULATED = Bad("is a formula with no saved value; open the workbook and save it again")


def sheet_grids(file: str, data: bytes) -> list[Grid]:
    with _damage_reported(file):
        return _OpenWorkbook(file, data).grids()


@contextmanager
def _damage_reported(file: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except _DAMAGE:
        raise refusal(file, "is a workbook that is damaged or cut off; save it again") from None


class _OpenWorkbook:
    def __init__(self, file: str, data: bytes) -> None:
        self._file = file
        self._data, self._never_calculated = checked_workbook(file, data)
        self._book = load_workbook(io.BytesIO(self._data), keep_links=False)

    def grids(self) -> list[Grid]:
        grids = []
        for sheet in self._book.worksheets:
            grid = Grid(self._file, iter(()), sheet.title)
            grid.unread = self._rows(sheet, grid)
            grids.append(grid)
        return grids

    @cached_property
    def _results(self) -> Any:
        """The formulas' saved values. openpyxl gives either those or the formulas."""
        with _damage_reported(self._file):
            return load_workbook(io.BytesIO(self._data), data_only=True, keep_links=False)

    def _rows(self, sheet: Any, grid: Grid) -> Iterator[GridRow]:
        # iter_rows would make a cell of every gap, out to the farthest that was ever formatted.
        stored = sheet._cells
        merged = self._merged(sheet, grid)
        for number, places in groupby(sorted(stored), itemgetter(0)):
            cells, is_filled = {}, False
            for place in places:
                own = self._cell(stored.pop(place), grid)  # so that its memory is free again
                if cell := own or merged.get(place):
                    cells[place[1] - 1], is_filled = cell, is_filled or bool(own)
            if is_filled:
                yield GridRow(number, cells)

    def _merged(self, sheet: Any, grid: Grid) -> dict[tuple[int, int], Cell]:
        """A merged cell's value holds for each row that it covers, and a number for each column."""
        covered = {}
        for area in sorted(sheet.merged_cells.ranges, key=lambda area: area.bounds[1::-1]):
            if value := self._cell(sheet.cell(area.min_row, area.min_col), grid):
                # Text across columns is a title or a label, which a CSV file has just once.
                places = list(area.cells) if is_bare_number(value) else area.left
                covered.update(dict.fromkeys(places, value))
                grid.merged += [area.coord] * (len(places) > 1)
        return covered

    def _cell(self, stored: Any, grid: Grid) -> Cell | None:
        if stored.data_type == "f":
            stored = self._results[grid.sheet][stored.coordinate]
            if stored.value is None and stored.data_type == "n":
                return _NOT_CALCULATED
            if stored.value == 0 and self._never_calculated:
                grid.unworked.append(stored.coordinate)
        match value := stored.value:
            case None:
                return None
            case _ if stored.data_type == "e":
                return Bad(f"“{value}” is a spreadsheet error; mend the formula or type the value")
            case bool():
                return str(value).upper()
            case int() | float():
                return shown(value, _format(stored))
            case datetime() | time() | timedelta():
                return shown(self._days(value), _format(stored))
        text = _ESCAPE.sub(lambda escape: unescape(escape[0]), str(value)).strip()
        return Verbatim(text) if stored.quotePrefix else text

    def _days(self, value: datetime | time | timedelta) -> float:
        """A length of time as stored, and a date from 1900 even if the book counts from 1904."""
        days: float = to_excel(value, self._book.epoch)  # type: ignore[no-untyped-call]
        return days if days <= LONGEST_DAYS else to_excel(value)  # type: ignore[no-untyped-call]


def _format(stored: Any) -> str:
    return LOCAL_FORMATS.get(stored._style.numFmtId) or str(stored.number_format)
