"""A trains table that is a timetable: days beside times, or a row for each departure."""

import re
from dataclasses import replace

from railcharge.files.cells.cell import Bad, Cell, cell_text, is_nothing, quoted
from railcharge.files.readers.sheet import Sheet, SheetRecord
from railcharge.files.readers.vocabulary import RUNNING_DAYS
from railcharge.model.departures import DeparturesError, parse_departures
from railcharge.model.names import name_key
from railcharge.model.tables import COLUMNS
from railcharge.model.timetable import DAYS, WEEK_HOURS

_TIMETABLE = COLUMNS["trains"]["timetable"]
_OWN_TO_A_ROW = ("name", "depart_hour", _TIMETABLE.name)
# Monday is 1, or the first of seven places: 135, 1-5, M-W-F--.
_NUMBERED_DAYS = re.compile(r"[1-7](?:[-,. ]*[1-7])*")
_MARKED_DAYS = re.compile(r"[m\-._][t\-._][w\-._][t\-._][f\-._][s\-._][s\-._]")


def settle_departures(sheet: Sheet) -> None:
    """What the period, and the cells themselves, say of the columns of days and times."""
    if (
        not sheet.builder.period_hours
        and (at := sheet.columns().get(RUNNING_DAYS.name)) is not None
    ):
        reason = "was left out, as days need period_hours in the settings, such as 168"
        sheet.leave_out(at, reason)
    _notice_lists_of_departures(sheet)


def train_records(sheet: Sheet) -> list[SheetRecord]:
    records = sheet.records()
    if not sheet.builder.period_hours:
        return records
    for record in records:
        if (days := record.values.pop(RUNNING_DAYS.name, None)) is not None:
            record.values[_TIMETABLE.name] = _on_days(days, record.values.get(_TIMETABLE.name))
    return _one_a_train(sheet, records)


def _notice_lists_of_departures(sheet: Sheet) -> None:
    """A column such as Departs is the timetable if a cell has days or several times."""
    columns = sheet.columns()
    at = columns.get("depart_hour")
    if at is None or _TIMETABLE.name in columns or sheet.headings[at].own_name:
        return
    if any(map(_is_more_than_a_time, sheet.cells(at))):
        sheet.headings[at] = replace(sheet.headings[at], column=_TIMETABLE, unit="")


def _is_more_than_a_time(cell: Cell | None) -> bool:
    text = cell_text(cell)
    try:
        hours = [] if is_nothing(cell) else parse_departures(text, WEEK_HOURS, 0.0)
    except DeparturesError:
        return False
    return len(hours) > 1 or (bool(hours) and text[0].isalpha())


def _on_days(days: object, times: object) -> object:
    """Days with no times leave at the row's own ``depart_hour``."""
    if not isinstance(days, str) or isinstance(times, Bad):
        return times if isinstance(times, Bad) else days
    if _MARKED_DAYS.fullmatch(days.lower()):
        days = ", ".join(day for day, mark in zip(DAYS, days, strict=True) if mark.isalpha())
    elif _NUMBERED_DAYS.fullmatch(days):
        days = re.sub(r"\d", lambda digit: f" {DAYS[int(digit[0]) - 1]} ", days.replace(".", ""))
    elif re.search(r"\d", re.sub(r"(?i)week\s*\d+", "", days)):
        return Bad(f"{quoted(days)} should be days, such as Mon-Fri, daily or 135")
    return f"{days} {_text(times)}".strip()


def _one_a_train(sheet: Sheet, records: list[SheetRecord]) -> list[SheetRecord]:
    """Rows of one name are that train's departures. A figure need only be on one of them."""
    if not sheet.columns().keys() & {"depart_hour", _TIMETABLE.name}:
        return records
    trains: dict[object, list[SheetRecord]] = {}
    for row, record in enumerate(records):
        name = record.values.get("name")
        trains.setdefault(name_key(name) if isinstance(name, str) else row, []).append(record)
    if len(trains) < len(records):
        sheet.builder.notes.append(
            f"{sheet.place()}: rows of one name were read as the departures of one train."
        )
    return [rows[0] if len(rows) == 1 else _merged(sheet, rows) for rows in trains.values()]


def _merged(sheet: Sheet, rows: list[SheetRecord]) -> SheetRecord:
    values, texts = {"name": rows[0].values["name"]}, []
    for own, at in rows:
        for name, value in own.items():
            if isinstance(value, Bad):
                sheet.builder.fault(at(name), value.message)
            elif name not in _OWN_TO_A_ROW and values.setdefault(name, value) != value:
                message = (
                    f"differs from an earlier row of “{values['name']}”; a train's departures "
                    "share its figures, so give this one a name of its own"
                )
                sheet.builder.fault(at(name), message)
        given, hour = _text(own.get(_TIMETABLE.name)), _text(own.get("depart_hour"))
        if not given and not hour:
            sheet.builder.fault(at("depart_hour"), "has no departure")
        elif "every" in given.lower() and hour and not re.search(r"(?i)every\s*day", given):
            values.setdefault("depart_hour", own["depart_hour"])
        has_time = re.search(r"\d", re.sub(r"(?i)week\s*\d+", "", given))
        texts.append(given if has_time else f"{given} {hour}".strip())
    return SheetRecord(values | {_TIMETABLE.name: "; ".join(texts)}, rows[0].at)


def _text(times: object) -> str:
    """Hours as a clock time or with a point, so that none reads as another."""
    if isinstance(times, int | float):
        minutes = round(times * 60)
        is_whole = minutes >= 0 and abs(times * 60 - minutes) < 1e-7
        return "{}:{:02}".format(*divmod(minutes, 60)) if is_whole else repr(float(times))
    if isinstance(times, list):
        return ", ".join(map(_text, times))
    return times if isinstance(times, str) else ""
