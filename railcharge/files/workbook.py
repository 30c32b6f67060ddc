"""Formatted sheets in which text stays text."""

import io
import re
from collections.abc import Iterable, Sequence

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from railcharge.model.faults import InputError

_MAX_CELL_CHARACTERS = 32_767
_WIDTHS = range(11, 71)
_ROWS_MEASURED = 200
# Spreadsheets read _x0041_ as "A" unless its first sign is itself escaped.
_LOOKS_ESCAPED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


def new_workbook() -> Workbook:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "railcharge"
    return book


def workbook_bytes(book: Workbook) -> bytes:
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def add_sheet(
    book: Workbook, title: str, rows: Iterable[Sequence[object]], decimals: str = "General"
) -> Worksheet:
    """Add a sheet whose first row is its header. ``decimals`` is how fractions are shown."""
    sheet: Worksheet = book.create_sheet(title)
    widths: dict[int, int] = {}
    for row, values in enumerate(rows, start=1):
        for column, value in enumerate(values, start=1):
            _put(sheet, row, column, value, decimals)
            if row <= _ROWS_MEASURED and isinstance(value, str):
                widths[column] = max(widths.get(column, _WIDTHS[0]), len(value) + 3)
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = min(width, _WIDTHS[-1])
    style_header(sheet, 1, len(sheet[1]))
    sheet.freeze_panes = "B2"
    return sheet


def style_header(sheet: Worksheet, row: int, columns: int) -> None:
    for column in range(1, columns + 1):
        cell = sheet.cell(row, column)
        cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor="1F4E79")


def wrap_text(sheet: Worksheet) -> None:
    for row in sheet.iter_rows():
        for cell in row:
            cell.alignment = Alignment(wrap_text=True, horizontal="left", vertical="top")


def _put(sheet: Worksheet, row: int, column: int, value: object, decimals: str) -> None:
    if isinstance(value, str) and value:
        text = _LOOKS_ESCAPED.sub("_x005F_", value)
        if len(text) > _MAX_CELL_CHARACTERS:
            raise InputError(f"“{value[:40]}…” is too long for a workbook's cell; save as .json")
        cell = sheet.cell(row, column, text)
        # Never a formula or an error value, now or after the cell is edited.
        cell.data_type = "s"
        cell.quotePrefix = True
    elif isinstance(value, float):
        sheet.cell(row, column, value).number_format = decimals
    elif isinstance(value, int):
        sheet.cell(row, column, value)
