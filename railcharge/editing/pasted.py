"""A list of places, pasted or typed, as a file for the readers."""

import csv
import re

from railcharge.files.read import Source

_HEADER = ("station", "km", "cost")
_STARTS_AS_NUMBER = re.compile(r"\s*[-+−]?[.,]?\d")


def pasted_places(text: str) -> Source:
    """A list without a header gets one: name, km, cost, then columns for the planner to name."""
    lines = text.splitlines()
    separator = next((sign for sign in "\t;" if sign in text), ",")
    try:
        rows = [next(csv.reader([line], delimiter=separator)) for line in lines]
    except csv.Error:
        rows = []  # the reader will say what is wrong
    first = next((index for index, row in enumerate(rows) if "".join(row[1:]).strip()), None)
    if first is not None and _STARTS_AS_NUMBER.match(rows[first][1]):
        width = max(map(len, rows))
        extra = (f"column {number}" for number in range(len(_HEADER) + 1, width + 1))
        lines.insert(first, separator.join([*_HEADER[:width], *extra]))
    return Source("Pasted list", "\n".join(lines).encode(errors="replace"))
