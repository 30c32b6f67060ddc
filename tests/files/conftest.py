import io

import openpyxl
import pytest

from railcharge.files.read import ReadError, Source, read


def _sources(content, name):
    if isinstance(content, dict):
        return [source for each in content for source in _sources(content[each], each)]
    return [Source(name, content.encode() if isinstance(content, str) else content)]


@pytest.fixture
def opened():
    """Reads text, bytes, or a dict of them by file name."""
    return lambda content, name="route.csv", **options: read(_sources(content, name), **options)


@pytest.fixture
def refused(opened):
    """The lines of the report on something that must be refused."""

    def report(content, name="route.csv"):
        with pytest.raises(ReadError) as caught:
            opened(content, name)
        return [str(fault) for fault in caught.value.faults]

    return report


@pytest.fixture
def xlsx():
    """Makes a workbook from rows by sheet name. A cell may be (value, number format)."""

    def make(sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row, cells in enumerate(rows, start=1):
                for column, cell in enumerate(cells, start=1):
                    if isinstance(cell, tuple):
                        sheet.cell(row, column, cell[0]).number_format = cell[1]
                    else:
                        sheet.cell(row, column, cell)
        buffer = io.BytesIO()
        book.save(buffer)
        return buffer.getvalue()

    return make
