"""Which field each of a sheet's columns gives, or why it is left out."""

import re
from collections import Counter
from dataclasses import replace

from railcharge.files.cells import units
from railcharge.files.cells.cell import cell_text, is_nothing
from railcharge.files.cells.notation import written_number
from railcharge.files.readers.account import AS_CHOSEN, ColumnUse, SheetChoices
from railcharge.files.readers.header_rows import Header
from railcharge.files.readers.headings import Heading, heading, heading_as, near_field
from railcharge.files.readers.inferred_columns import infer_columns, none_reads, reads
from railcharge.files.readers.near_headings import near_headings
from railcharge.files.readers.sheet import Sheet
from railcharge.files.readers.vocabulary import (
    ALONG_THE_TRACK,
    ARRIVAL,
    HEADER_COLUMNS,
    LATER_FIELDS,
    NEXT_STATION,
    POSITIONS,
    STOP_DAYS,
    STOP_TIMES,
    TIMES,
)
from railcharge.model.features import TRACTION, TRAILING
from railcharge.model.names import name_key

_LINE_START = re.compile(r"origin|start|beginning|zero|datum|terminus|first", re.IGNORECASE)
_OFF_THE_LINE = re.compile(
    r"grid|substation|transmission|power|supply|network|nearest|road|highway|town|city|coast"
    r"|water|depot|line|track|river",
    re.IGNORECASE,
)


def match_columns(sheet: Sheet, header: Header, choices: SheetChoices) -> None:
    """By their headers, their first cells and the planner's choices."""
    below = (row for row in sheet.grid.head if row.number not in sheet.account.other_rows)
    for at in sorted(
        {*header.titles, *choices.columns, *(at for row in below for at in row.cells)}
    ):
        title = header.titles.get(at, "")
        sheet.account.columns[at] = ColumnUse(title)
        meaning = heading(title, sheet.table) if title else None
        if choice := choices.columns.get(at):
            meaning = _chosen(sheet, title, meaning, choice.field, choice.unit)
            sheet.account.columns[at].reason = "" if meaning else AS_CHOSEN
        elif reason := sheet.builder.given_up.get((sheet.account.place, at)):
            sheet.leave_out(at, reason)
            continue
        elif meaning and meaning.misfits and not meaning.exact:
            sheet.leave_out(
                at, f"was left out, as {meaning.unit} is no unit of {meaning.column.name}"
            )
            continue
        if meaning:
            sheet.headings[at] = meaning
        elif not choice:
            sheet.leave_out(at, _why_unknown(title, sheet.table))
    _settle_trains(sheet)
    infer_columns(sheet)
    sheet.headings |= {at: sheet.as_typed(h, sheet.title(at)) for at, h in sheet.headings.items()}


def settle_columns(sheet: Sheet, choices: SheetChoices) -> None:
    """What can be decided only once the rows are known."""
    _leave_out_other_distances(sheet)
    _leave_out_what_never_reads(sheet)
    _leave_out_lone_times(sheet)
    _leave_out_what_needs_traction(sheet, choices)
    sheet.builder.guesses += (
        (sheet.account.place, at) for at in sheet.headings if _is_guess(sheet, at)
    )
    if sheet.table == TIMES and sheet.grid.sheet and choices.table is None:
        # Earlier releases left such a sheet out, so its workbook must still open.
        sheet.builder.guesses += (
            (sheet.account.place, at) for at, e in sheet.headings.items() if e.column == ARRIVAL
        )
    _leave_out_rivals(sheet, choices)


def _is_guess(sheet: Sheet, at: int) -> bool:
    """A field's own name is none if its cells bear it out, nor is a timetable's pair of columns."""
    meaning = sheet.headings[at]
    is_timetable = meaning.column.name in (*STOP_TIMES, *STOP_DAYS)
    is_named = meaning.own_name and meaning.column.kind not in ("departures", "traction")
    if (sheet.table, meaning.column.name) in LATER_FIELDS:  # "Loops" is also plain English
        is_named &= sheet.title(at).partition(" (")[0] == meaning.column.name
    is_named |= meaning.exact and meaning.column == NEXT_STATION
    return not (meaning.firm or is_named or is_timetable or meaning.column.required)


def _leave_out_what_needs_traction(sheet: Sheet, choices: SheetChoices) -> None:
    columns = sheet.columns()
    for name in () if sheet.table != "trains" or "traction" in columns else TRACTION:
        if (at := columns.get(name)) is not None and at not in choices.columns:
            advice = "; for the whole train's mass, head it “tonnes”" * (name == TRAILING[0])
            sheet.leave_out(at, f"was left out, as no train has traction{advice}")


def _leave_out_what_never_reads(sheet: Sheet) -> None:
    for at, meaning in list(sheet.headings.items()):
        if meaning.firm or meaning.column.required:
            continue
        cells = (row.cells[at] for row in sheet.rows if at in row.cells)
        readings = (reads(cell, meaning) for cell in cells if not is_nothing(cell))
        if not next(readings, True) and not any(readings):
            sheet.leave_out(at, none_reads(meaning))


def _chosen(
    sheet: Sheet, title: str, read: Heading | None, name: str | None, unit: str
) -> Heading | None:
    if name is None:
        return None
    if read is None or read.column.name != name:
        read = heading_as(title, HEADER_COLUMNS[sheet.table][name])
    return replace(
        read,
        unit=unit or read.unit,
        exact=True,
        firm=True,
        measured_from="",
        remark="",
        needs_unit=False,
    )


def _why_unknown(title: str, table: str) -> str:
    if not title:
        return "has no header, and was left out"
    near = near_field(title, table)
    return "is not a known column, and was left out" + (
        f"; did you mean “{near.name}”?" if near else ""
    )


def _settle_trains(sheet: Sheet) -> None:
    """Spell each train one way, and leave out what is too little to make one of."""
    spelled = {name_key(each.train): each.train for each in reversed(sheet.headings.values())}
    for at, each in sheet.headings.items():
        sheet.headings[at] = replace(each, train=spelled[name_key(each.train)])
    over_a_profile = bool(sheet.columns().keys() & ALONG_THE_TRACK)
    counts = Counter(each.train for each in sheet.headings.values())
    for at, each in list(sheet.headings.items()):
        is_sure = each.exact and (each.column.name != "tonnes" or over_a_profile)
        # "Battery swap hours" is the stations' own column, and no train's.
        is_near = any(near.is_close for near in near_headings(sheet.title(at), sheet.table)[:1])
        is_lone = counts[each.train] == 1 and (is_near or not is_sure)
        # In a timetable, "Booked arr" and "Actual arr" are no trains'.
        is_qualified = sheet.table == TIMES and (is_near or "train" in sheet.columns())
        if each.train and (is_lone or is_qualified):
            sheet.leave_out(at, _why_unknown(sheet.title(at), sheet.table))  # "Lead time"


def _leave_out_lone_times(sheet: Sheet) -> None:
    timed = sheet.timed_trains()
    for at, each in list(sheet.headings.items()):
        if each.column.name in STOP_TIMES and each.train not in timed:
            sheet.leave_out(
                at, "was left out, as times need both an arrival and a departure column"
            )
        elif (
            each.column.name in STOP_DAYS
            and each.train not in timed
            and (each.train or len(timed) != 1)
        ):
            sheet.leave_out(at, "was left out, as it is the day of no one train's times")


def _leave_out_other_distances(sheet: Sheet) -> None:
    """A distance from somewhere is a position only if that place is on the line."""
    names = [name_key(cell_text(cell)) for cell in sheet.cells(sheet.columns().get("name"))]
    for at, meaning in list(sheet.headings.items()):
        place = name_key(meaning.measured_from)
        if not place or place in names or _LINE_START.search(place):
            continue
        if not _OFF_THE_LINE.search(place) and _runs_one_way(sheet, at):
            message = (
                "was read as the position along the line, "
                f"although no station is called “{meaning.measured_from}”"
            )
            sheet.builder.warnings.append(f"{sheet.place(None, at)}: {message}")
        else:
            sheet.leave_out(
                at, f"was left out, as “{meaning.measured_from}” is no place on the line"
            )


def _runs_one_way(sheet: Sheet, column: int) -> bool:
    numbers = filter(None, map(written_number, sheet.cells(column)))
    values = [next(iter(number.values.values())) for number in numbers]
    return values in (sorted(values), sorted(values, reverse=True))


def _leave_out_rivals(sheet: Sheet, choices: SheetChoices) -> None:
    """Keep one column for each field: the one that names it best, if one does."""

    def rank(at: int) -> tuple[bool, ...]:
        each = sheet.headings[at]
        converted = units.size(each.unit, each.column.family) not in (None, 1)
        return (
            at not in choices.columns,
            each.column.name in POSITIONS[1:],
            not each.firm,
            not each.exact,
            converted,
        )

    kept: dict[tuple[str, str], int] = {}
    for at in sorted(sheet.headings, key=rank):
        each = sheet.headings[at]
        name = POSITIONS[0] if each.column.name in POSITIONS else each.column.name
        if (first := kept.setdefault((each.train, name), at)) == at:
            continue
        if rank(at) == rank(first) and each.column == sheet.headings[first].column:
            message = f"gives {name}, and so does “{sheet.title(first)}”; keep one"
            sheet.builder.fault(sheet.header_place(at), message)
        sheet.leave_out(at, f"was left out, as “{sheet.title(first)}” gives the {name}")
