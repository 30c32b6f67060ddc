"""A list of places, pasted or typed, as a file for the readers. Each line keeps its number."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from railcharge.files.cells import units
from railcharge.files.cells.notation import is_bare_number, written_number
from railcharge.files.read import ColumnChoice, SheetChoices, Source
from railcharge.files.readers.headings import heading
from railcharge.model.units import METRIC, Units

PASTED = "Pasted list"
_FIELDS = ("name", "km", "cost")
_SPACING = 100
_BETWEEN_DIGITS = re.compile(r"(?<=\d),(?=\d)")
_OTHER_COMMA = re.compile(r"(?<!\d),|,(?!\d)")

Cells = list[str]


class PastedList(NamedTuple):
    """``choices`` name the columns of a list that has no header."""

    source: Source
    choices: dict[str, SheetChoices]


def pasted_places(text: str, shown: Units = METRIC) -> PastedList:
    """Without a header, the columns are name, km, cost, and then any for the planner to name.

    A number whose unit is not named is in the units ``shown``.
    """
    source, choices = _places(text, shown)
    return PastedList(replace(source, typed_in=shown), choices)


def _places(text: str, shown: Units) -> PastedList:
    lines = text.splitlines()
    try:
        rows, doubts = _split(lines)
    except csv.Error:
        return PastedList(pasted_table(text), {})  # the reader will say what is wrong
    first = next((row for row in rows if any(row[1:])), None)
    if first is None:
        return PastedList(pasted_table(text), {}) if "|" in text else _evenly_spaced(rows, shown)
    if not written_number(first[1]):
        return PastedList(_source(rows, *doubts), {})
    titles, km = rows.index(first), shown.words("km")
    if any(cell for row in rows[:titles] for cell in row):
        doubts.append(f"{PASTED}: what stands above row {titles + 1} has no {km}, so was left out")
    return _headless([[] for _ in range(titles)] + rows[titles:], *doubts)


def pasted_table(text: str, shown: Units = METRIC) -> Source:
    return Source(PASTED, text.encode(errors="replace"), typed_in=shown)


def _split(lines: list[str]) -> tuple[list[Cells], list[str]]:
    """Each line's cells, and what is uncertain in that."""
    if separator := next((sign for sign in "\t;" if any(sign in line for line in lines)), None):
        return [_cells(line, separator) for line in lines], []
    by_spaces = _split_at_spaces(lines)
    rows = [by_spaces.get(at) or _split_at_commas(line) for at, line in enumerate(lines)]
    doubts = [*_comma_doubts(lines, rows)]
    if by_spaces:
        at = max(by_spaces, key=lambda at: len(by_spaces[at]))
        parts = ", ".join(f"“{cell}”" for cell in by_spaces[at])
        doubts.append(
            f"{PASTED}: lines without commas were split at their spaces, as row {at + 1} into "
            f"{parts}; where a name ends in a number, put a comma after it"
        )
    return rows, doubts


def _cells(line: str, separator: str) -> Cells:
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _split_at_commas(line: str) -> Cells:
    """Where commas are followed by a space, one with a digit on each side is part of a number."""
    if ", " not in line or '"' in line:
        return _cells(line, ",")
    parts = (part.strip() for part in _OTHER_COMMA.split(line))
    return [
        cell for part in parts for cell in ([part] if is_bare_number(part) else part.split(","))
    ]


def _comma_doubts(lines: list[str], rows: list[Cells]) -> Iterator[str]:
    """``120,18`` could be one number or two, whichever way it was read."""
    has_header = not any(map(is_bare_number, next((row for row in rows if any(row[1:])), [])))
    for number, (line, row) in enumerate(zip(lines, rows, strict=True), start=1):
        if '"' in line or not _BETWEEN_DIGITS.search(line):
            continue
        if kept := next((cell for cell in row if _BETWEEN_DIGITS.search(cell)), None):
            yield (
                f"{PASTED}, row {number}: “{kept}” was read as one number; "
                "if it is two, put a space after the comma"
            )
        elif not has_header and len(row) > len(_FIELDS) and all(map(str.isdigit, row[2:4])):
            yield (
                f"{PASTED}, row {number}: “{row[2]},{row[3]}” was read as two numbers; "
                f"if it is one, write {row[2]}.{row[3]}"
            )


def _split_at_spaces(lines: list[str]) -> dict[int, Cells]:
    """By line, those such as ``Dingo 120 18.5``, unless the numbers are part of the names."""
    plain = {at: line.split() for at, line in enumerate(lines) if _has_no_separator(line)}
    split = {at: cells for at, words in plain.items() if len(cells := _with_numbers(words)) > 1}
    uses = Counter(cells[0] for cells in split.values())
    for at, cells in split.items():
        # In "Loop 1 120" and "Loop 2 300", the first number tells the two apart.
        if uses[cells[0]] > 1:
            split[at] = [" ".join(cells[:2]), *cells[2:]]
    split = {at: cells for at, cells in split.items() if len(cells) > 1}
    if 2 * (len(plain) - len(split)) >= sum(map(bool, map(str.strip, lines))):
        return {}
    above = ((at, plain[at]) for at in range(min(split, default=0)) if at in plain)
    return {at: words for at, words in above if heading(words[0], "stations")} | split


def _has_no_separator(line: str) -> bool:
    return bool(line.strip()) and not _OTHER_COMMA.search(line) and "|" not in line


def _with_numbers(words: list[str]) -> Cells:
    """A name, and then each of the numbers that end the line, with any unit."""
    numbers: Cells = []
    while len(words) > 1:
        count = 2 if len(words) > 2 and units.is_unit(words[-1]) else 1
        if not is_bare_number(words[-count]):
            break
        numbers.insert(0, " ".join(words[-count:]))
        words = words[:-count]
    return [" ".join(words), *numbers]


def _evenly_spaced(rows: list[Cells], shown: Units) -> PastedList:
    named = [at for at, row in enumerate(rows) if any(row)]
    if named and (title := heading(rows[named[0]][0], "stations")) and title.column.name == "name":
        del named[0]
    km = {at: str(place * _SPACING) for place, at in enumerate(named)}
    return _headless(
        [[row[0], km[at]] if at in km else [] for at, row in enumerate(rows)],
        f"The list has no distances, so its places were put {_SPACING} {shown['km'].symbol} apart; "
        f"type the real {shown.words('km')} and costs next",
    )


def _headless(rows: list[Cells], *warnings: str) -> PastedList:
    fields = _FIELDS[: max(map(len, rows), default=0)]
    columns = {at: ColumnChoice(field) for at, field in enumerate(fields)}
    return PastedList(_source(rows, *warnings), {PASTED: SheetChoices("stations", 0, columns)})


def _source(rows: list[Cells], *warnings: str) -> Source:
    """All rows are equally wide, which leaves no doubt of the separator."""
    text, width = io.StringIO(), max(map(len, rows), default=0)
    csv.writer(text).writerows(row + [""] * (width - len(row)) for row in rows)
    return Source(PASTED, text.getvalue().encode(errors="replace"), warnings)
