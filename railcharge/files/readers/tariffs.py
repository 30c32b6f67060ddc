"""A tariff as planners write it, by spans of hours, as the steps that a scenario holds."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple

from railcharge.files.cells.cell import Cell, Formatted, cell_text, is_nothing, quoted
from railcharge.files.cells.day_spans import (
    DaySpan,
    HoursError,
    check_every_day,
    day_spans,
    has_hours,
    means_other_hours,
)
from railcharge.files.readers.account import ROWS_SHOWN
from railcharge.files.readers.builder import WHOLE_SHEET
from railcharge.files.readers.grid import GridRow
from railcharge.files.readers.sheet import Sheet, SheetRecord
from railcharge.files.readers.vocabulary import TARIFF_HOURS
from railcharge.model.faults import Fault
from railcharge.model.names import joined, listed, name_key
from railcharge.model.timetable import DAY_HOURS, clock_text

_PRICE = "electricity_per_kwh"
_EVERY_STATION = re.compile(r"(all|every|any)?(others?)?((station|site|location)s?)?|default|\*")
_OFF_PEAK = re.compile(r"off[- ]?peak", re.IGNORECASE)
_IN_CENTS = re.compile(r"(?<=\d) ?(c|¢|p|cents?)$", re.IGNORECASE)
_CLOCK = re.compile(r"\d ?(:|h|[ap]\.?m)|\b0\d", re.IGNORECASE)
_MINUTE = 1 / 60 + 1e-9


class _Band(NamedTuple):
    """A row of the sheet. With no ``spans`` it has the hours that no other row has."""

    number: int
    spans: list[DaySpan]
    record: SheetRecord


class _DayPart(NamedTuple):
    """Of the day, with the rows that price it."""

    start: float
    end: float
    bands: list[_Band]


def tariff_records(sheet: Sheet) -> list[SheetRecord]:
    by_station, faults = defaultdict[str, list[_Band]](list), []
    if (hours_at := _hours_column(sheet)) is None:
        message = "has no column of hours; add one headed “hours”, with such as 07:00-22:00"
        sheet.builder.refuse(sheet.header_place(), message)
        return []
    for row, record in zip(sheet.rows, _priced_rows(sheet, hours_at), strict=True):
        try:
            spans = _spans(sheet, row, hours_at)
        except HoursError as error:
            faults.append(Fault(str(error), place=sheet.place(row.number, hours_at)))
            continue
        for station in _stations(sheet, record.values.get("station")):
            own = {"station": station, _PRICE: record.values.get(_PRICE)}
            band = _Band(row.number, spans, record._replace(values=own))
            by_station[name_key(str(station or ""))].append(band)
    sheet.builder.faults += faults
    return [] if faults else [step for own in by_station.values() for step in _steps(sheet, own)]


def _hours_column(sheet: Sheet) -> int | None:
    """“Period” and “Time” may hold hours or only their names, so the cells decide."""
    columns = sheet.columns()
    rivals = [columns[name] for name in TARIFF_HOURS if name in columns]
    return min(rivals, key=lambda at: not any(map(has_hours, sheet.cells(at))), default=None)


def _priced_rows(sheet: Sheet, hours_at: int) -> list[SheetRecord]:
    """Each with its station and its price, which may have its unit in a column beside it."""
    columns, station = sheet.columns(), sheet.columns().get("station")
    for at in columns.values():
        shown = sheet.cells(at)[:ROWS_SHOWN]
        sheet.account.columns[at].first_values = [cell_text(cell) or None for cell in shown]

    def values(at: int, cells: Sequence[Cell | None]) -> Sequence[object]:
        use = sheet.account.columns[at]
        return sheet.values(sheet.headings[at], cells, use, sheet.header_place(at))

    cells = map(_with_unit, sheet.cells(columns[_PRICE]), sheet.cells(columns.get("unit")))
    prices = values(columns[_PRICE], list(cells))
    names = [None] * len(prices) if station is None else values(station, sheet.cells(station))
    places = columns | {"from_hour": hours_at}
    return [
        SheetRecord({"station": name, _PRICE: price}, partial(sheet.locate, row.number, places))
        for row, name, price in zip(sheet.rows, names, prices, strict=True)
    ]


def _with_unit(price: Cell | None, unit: Cell | None) -> Cell | None:
    if not isinstance(price, str) or is_nothing(price):
        return price
    text = _IN_CENTS.sub(" c/kWh", price)
    if text == price and not is_nothing(unit):
        text = f"{price} {cell_text(unit)}"
    return Formatted(text) if isinstance(price, Formatted) else text


def _stations(sheet: Sheet, name: object) -> list[object]:
    """None stands for every station. One cell may name several."""
    known = set(map(name_key, sheet.builder.names("stations")))
    if not isinstance(name, str) or name_key(name) in known:
        return [name]
    if _EVERY_STATION.fullmatch(name_key(name)):
        return [None]
    several = re.split(r"[,;&>/]| and ", name)
    return [*several] if all(name_key(each) in known for each in several) else [name]


def _spans(sheet: Sheet, row: GridRow, hours_at: int) -> list[DaySpan]:
    columns = sheet.columns()
    cells = {name: row.cells.get(at) for name, at in columns.items()}
    words = [cells.get(name) for name in (*TARIFF_HOURS, "to_hour", "days")]
    for cell in words:
        check_every_day(cell)
    hours, end = row.cells.get(hours_at), cells.get("to_hour")
    in_decimals = sheet.headings[hours_at].own_name and hours_at == columns.get("from_hour")
    if hours_at == columns.get("band") and not _CLOCK.search(cell_text(hours)):
        hours = None if has_hours(hours) else hours  # “Period” may count years
    spans = day_spans(hours, in_decimals)
    if spans and not is_nothing(end):
        ends = day_spans(end, in_decimals)
        if len(ends) != len(spans) or any(each.end is not None for each in (*spans, *ends)):
            raise HoursError(f"{quoted(hours)} to {quoted(end)} is not understood as hours")
        spans = [DaySpan(a.start, b.start) for a, b in zip(spans, ends, strict=True)]
    if spans or any(map(means_other_hours, words)):
        return spans
    if all(is_nothing(cell) or _OFF_PEAK.fullmatch(cell_text(cell)) for cell in words[:-1]):
        said = "gives no hours, so its price was taken for all that no other row gives"
        sheet.builder.notes.append(f"{sheet.place(row.number)}: {said}")
        return []
    raise HoursError("has no hours; give them as 07:00-22:00, or write “all other times”")


def _steps(sheet: Sheet, bands: list[_Band]) -> Iterator[SheetRecord]:
    """Of one station. Times with no end are steps already."""
    ends = [span.end for band in bands for span in band.spans]
    if all(band.spans for band in bands) and set(ends) == {None}:
        steps = [(span.start, band) for band in bands for span in band.spans]
    elif None in ends:
        band = next(band for band in bands if any(span.end is None for span in band.spans))
        message = "has no end, though other rows are spans of hours; write it as 07:00-22:00"
        sheet.builder.fault(band.record.at("from_hour"), message)
        return
    else:
        parts = list(_parts(bands))
        if faults := list(_cover_faults(sheet, parts, bands[0].record.values["station"])):
            sheet.builder.faults += faults
            _trust(sheet)
            return
        steps = [(part.start, part.bands[0]) for part in parts]
        # A row whose hours are all taken would otherwise go unread, and unchecked.
        for band in (band for band in bands if all(band is not own for _, own in steps)):
            said = "was left out, as the other rows price every hour"
            sheet.builder.warnings.append(f"{sheet.place(band.number)}: {said}")
    for hour, band in steps:
        yield band.record._replace(values=band.record.values | {"from_hour": hour})


def _parts(bands: list[_Band]) -> Iterator[_DayPart]:
    """The day, cut wherever the rows that price it change. One part may run over midnight."""
    starts = {span.start % DAY_HOURS for band in bands for span in band.spans}

    def ending(hour: float) -> float:
        """A span to 06:59 meets one from 07:00."""
        return next((s for s in starts if (s - hour) % DAY_HOURS <= _MINUTE), hour % DAY_HOURS)

    spans = [(s.start % DAY_HOURS, ending(s.end or 0), band) for band in bands for s in band.spans]
    others = [band for band in bands if not band.spans]

    def pricing(ends: tuple[float, float]) -> list[_Band]:
        own = [
            band
            for start, end, band in spans
            if (ends[0] - start) % DAY_HOURS < ((end - start) % DAY_HOURS or DAY_HOURS)
        ]
        return own or others

    cuts = sorted({hour for span in spans for hour in span[:2]}) or [0]
    for own, run in groupby(pairwise([*cuts, cuts[0]]), pricing):
        pieces = list(run)
        yield _DayPart(pieces[0][0], pieces[-1][1], own)


def _cover_faults(sheet: Sheet, parts: list[_DayPart], station: object) -> Iterator[Fault]:
    def hours(part: _DayPart) -> str:
        return " to ".join(clock_text(hour, DAY_HOURS) for hour in (part.start, part.end))

    whose = f" at “{station}”" if station else ""
    if bare := [hours(part) for part in parts if not part.bands]:
        message = (
            f"has no price{whose} from {listed(bare)}; "
            "add a row for those hours, or one for “all other times”"
        )
        yield Fault(message, place=sheet.place())
    for part in (part for part in parts if part.bands[1:]):
        rows = list(dict.fromkeys(str(band.number) for band in part.bands))
        when = "all day" if part.start == part.end else f"from {hours(part)}"
        where = f"rows {joined(rows)}" if rows[1:] else f"row {rows[0]}"
        message = f"has more than one price{whose} {when}, in {where}; give each hour one"
        yield Fault(message, place=part.bands[-1].record.at("from_hour"))


def _trust(sheet: Sheet) -> None:
    """Prices by the hour, beside a period, are surely meant. Their faults are then errors."""
    if sheet.builder.period_hours:
        guess = sheet.account.place, WHOLE_SHEET
        sheet.builder.guesses = [each for each in sheet.builder.guesses if each != guess]
