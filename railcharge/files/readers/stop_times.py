"""A train's arrival and departure times, as its departure, running times and planned waits."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from railcharge.files.cells import format_cell
from railcharge.files.cells.cell import Bad, is_nothing, quoted
from railcharge.files.readers.builder import ScenarioBuilder
from railcharge.files.readers.sheet import Sheet, SheetRecord
from railcharge.files.readers.stop_days import Day, day_named, split_day
from railcharge.files.readers.vocabulary import ARRIVAL, DAY, DAY_OF, DEPARTURE, STOP_TIMES
from railcharge.model.clock import duration_text
from railcharge.model.faults import InputError, refusal
from railcharge.model.names import name_key
from railcharge.model.scenario import DEFAULT_TRAIN
from railcharge.model.tables import COLUMNS
from railcharge.model.timetable import DAY_HOURS, WEEK_HOURS

# Differences of clock times are rounded, so that 45 minutes is exactly 0.75.
_DECIMALS = 10

# For each row, the day of each of its times that has one. The row's own is under ``DAY``.
Days = list[dict[str, Day]]


class _Time(NamedTuple):
    row: int
    field: str
    hour: float
    day: Day | None = None


def take_days(sheet: Sheet, train: str) -> Days:
    """The days of a train's times, whose cells then hold the time alone."""
    columns = sheet.columns(train)
    days: Days = [{} for _ in sheet.rows]
    # A column of days that names no train serves the only one that has times.
    own = columns if train not in sheet.timed_trains()[:1] else sheet.columns() | columns
    for row, found in zip(sheet.rows, days, strict=True):
        for field, column in DAY_OF.items():
            if (cell := row.cells.get(own.get(column.name, -1))) and not is_nothing(cell):
                if day := day_named(cell):
                    found[field] = day
                else:
                    message = f"{quoted(cell)} should be a day, such as 2, +1, Tue or 2026-03-31"
                    place = sheet.place(row.number, own[column.name])
                    sheet.builder.refuse(place, message)
        for field in STOP_TIMES:
            if cell := row.cells.get(columns[field]):
                row.cells[columns[field]], day = split_day(cell)
                found.update({field: day} if day else {})
    return days


def timed_run(
    train: str,
    rows: Sequence[SheetRecord],
    days: Days,
    kms: Sequence[Any],
    builder: ScenarioBuilder,
) -> tuple[list[int], dict[str, Any]]:
    """The rows that the train passes, in order, and its own figures. No rows if there are faults.

    Each row's times are replaced by the hours and the wait of the leg that arrives there.
    """
    times = [
        _Time(index, name, row.values.pop(name), days[index].get(name))
        for index, row in enumerate(rows)
        for name in STOP_TIMES
        if name in row.values
    ]
    faults = [(rows[t.row].at(t.field), str(t.hour)) for t in times if isinstance(t.hour, Bad)]
    if times[0].row == times[-1].row:
        message = f"is the only row with times for “{train}”; a run needs two"
        faults.append((rows[times[0].row].at(None), message))
    for place, message in faults:
        builder.refuse(place, message)
    if faults:
        return [], {}
    times = _without_placeholders(_in_running_order(times), rows, days, builder)
    try:
        clocks = _clocks(_with_days_of_rows(times, rows, days, builder), rows, builder)
    except InputError as error:
        builder.abandon(error)
        return [], {}
    first, last = times[0].row, times[-1].row
    step = 1 if first < last else -1
    for (before, left), (time, clock) in pairwise(zip(times, clocks, strict=True)):
        if before.row != time.row:
            passed = range(before.row, time.row + step, step)
            # A wait at a place that lacks one of its two times is no running time.
            start, stop = before.field != ARRIVAL.name, len(passed) - (time.field == ARRIVAL.name)
            waits = passed[start:stop]
            hours = clock - left - _waited([rows[at] for at in waits if at not in (first, last)])
            if hours < 0:
                message = "leaves too little time for the waits before it; mend one or the other"
                builder.refuse(rows[time.row].at(time.field), message)
            _share_hours(hours, passed, rows, kms, builder)
        else:
            _give(rows[time.row], "wait_hours", clock - left, builder)
    notes = ["its departure, running times and waits come from its arrival and departure times"]
    if any(days):
        notes.append("their days count")
    elif clocks[-1] // DAY_HOURS > clocks[0] // DAY_HOURS:
        notes.append("a time that goes back is the next day")
    if len({time.row for time in times}) <= abs(last - first):
        notes.append("between them, time is shared out by distance")
    builder.notes.append(f"Train “{train}”: {'; '.join(notes)}")
    return list(range(first, last + step, step)), {"depart_hour": clocks[0]}


def owner_of(sheet: Sheet, trains: Iterable[str]) -> str | None:
    """The train of arrival and departure columns that name none."""
    names = list({name_key(name): name for name in trains}.values())
    if len(names) <= 1:
        return next(iter(names), DEFAULT_TRAIN)
    message = (
        f"could be the times of any of {len(names)} trains; "
        f"head them “{names[0]} arr” and “{names[0]} dep”"
    )
    place = sheet.header_place(sheet.columns()[ARRIVAL.name])
    sheet.builder.fault(place, message)
    return None


def give_train(
    builder: ScenarioBuilder, train: dict[str, Any], figures: dict[str, Any], place: str
) -> None:
    """They must agree with its own, unless those are only kept from an earlier scenario."""
    if "trains" in builder.kept:
        train.update(figures)
    for field, value in figures.items():
        column = COLUMNS["trains"][field]
        new, own = (format_cell(each, column) for each in (value, train.setdefault(field, value)))
        if name_key(new) != name_key(own) and not isinstance(train[field], Bad):
            message = f"gives “{train['name']}” the {field} {new}, but the trains table has {own}"
            builder.fault(place, f"{message}; keep one")


def differ(hours: float, other_hours: float) -> bool:
    """By more than a timetable's rounding."""
    return abs(hours - other_hours) > 1 / 60


def _waited(rows: Sequence[SheetRecord]) -> float:
    waits = (row.values.get("wait_hours") for row in rows)
    return sum(hours for hours in waits if isinstance(hours, int | float))


def _in_running_order(times: list[_Time]) -> list[_Time]:
    """From its departure to its last arrival.

    A timetable lists the other direction beside the same stations, to be read upwards.
    """
    top, bottom = ([t for t in times if t.row == times[end].row] for end in (0, -1))
    # Beside a time at either end, 00:00 stands for none.
    top, bottom = ([t for t in end if t.hour] or end for end in (top, bottom))
    if [t.field for t in top] == [ARRIVAL.name] and [t.field for t in bottom] == [DEPARTURE.name]:
        times = sorted(times, key=lambda time: -time.row)
    start, end = times[0].row == times[1].row, times[-1].row == times[-2].row
    return times[start : len(times) - end]


def _without_placeholders(
    times: list[_Time], rows: Sequence[SheetRecord], days: Days, builder: ScenarioBuilder
) -> list[_Time]:
    """Exports write 00:00 for "does not stop". It is that where a real one would add a day."""
    zeros = [time for time in times[1:-1] if not time.hour and not time.day]
    real = [time for time in times if time not in zeros]
    adds_a_day = False
    for before, after in pairwise(real if zeros else ()):
        if times.index(after) - times.index(before) > 1:
            by_midnight = _next_time(after.hour, _next_time(0, before.hour))
            adds_a_day |= by_midnight > _next_time(after.hour, before.hour)
    passed = {a.row for a, b in pairwise(zeros) if a.row == b.row and adds_a_day}
    for time in zeros:
        place = rows[time.row].at(time.field)
        if time.row in passed and time.field == ARRIVAL.name:
            message = "00:00 for both times was read as no stop; for midnight itself, write 24:00"
            builder.warnings.append(f"{place}: {message}")
        elif time.row not in passed and not days[time.row]:
            is_pair = sum(each.row == time.row for each in zeros) > 1
            if adds_a_day or (is_pair and time.field == ARRIVAL.name):
                message = "00:00 was read as midnight; if it stands for no time, empty the cell"
                builder.warnings.append(f"{place}: {message}")
    for end, beside in ((times[0], times[1]), (times[-1], times[-2])):
        if adds_a_day and not end.hour and not beside.hour:
            message = "00:00 was read as midnight; if the train does not come here, empty the row"
            builder.warnings.append(f"{rows[end.row].at(end.field)}: {message}")
    return [time for time in times if time.row not in passed]


def _with_days_of_rows(
    times: list[_Time], rows: Sequence[SheetRecord], days: Days, builder: ScenarioBuilder
) -> list[_Time]:
    """A row's day is that of its first time, unless the train waits there over midnight."""
    dated = []
    for at, time in enumerate(times):
        day = days[time.row].get(DAY.name)
        own = [each for each in times[max(at - 1, 0) : at + 2] if each.row == time.row]
        carrier = own[0]
        if day and own[0].hour > own[-1].hour:
            before = times[times.index(own[0]) - 1]
            earlier = days[before.row].get(DAY.name)
            # If the day has changed since the last row with no need to, it is the departure's.
            if earlier and earlier != day and before.hour <= own[0].hour:
                carrier = own[-1]
                builder.warnings.append(
                    f"{rows[time.row].at(DEPARTURE.name)}: the row's day was read as that of this "
                    "departure; if it is the arrival's, write it beside the arrival time"
                )
        dated.append(time._replace(day=time.day or (day if time == carrier else None)))
    return dated


def _clocks(
    times: list[_Time], rows: Sequence[SheetRecord], builder: ScenarioBuilder
) -> list[float]:
    """Each time in hours from the first day. Dates have the day or the month first, to be near."""
    dates = [time.day for time in times if time.day and time.day.kind == "date"]
    readings = [day.number for day in dates], [day.other or day.number for day in dates]
    month_first = bool(dates) and _spread(readings[1]) < _spread(readings[0])
    clocks: list[float] = []
    day_zero: dict[str, int] = {}
    for time in times:
        clock = _next_time(time.hour, clocks[-1]) if clocks else time.hour
        if day := time.day:
            number = (day.other if month_first else None) or day.number
            if not clocks:
                clock += DAY_HOURS * _first_day(day._replace(number=number), builder)
            today = math.floor((clock - time.hour % DAY_HOURS) / DAY_HOURS + 0.5)
            if day.kind == "weekday":
                clock += DAY_HOURS * (
                    (number - day_zero.setdefault(day.kind, number - today) - today) % 7
                )
            else:
                start = -int((clocks or [clock])[0] // DAY_HOURS)
                zero = (
                    start if day.kind == "later" else day_zero.setdefault(day.kind, number - today)
                )
                clock += DAY_HOURS * (number - zero - today)
        if clocks and clock < clocks[-1] - 1e-9:
            message = "is before the train's last time, by its day; mend the day or the time"
            raise refusal(rows[time.row].at(time.field), message)
        clocks.append(clock)
    return clocks


def _spread(numbers: list[int]) -> int:
    return max(numbers) - min(numbers)


def _first_day(day: Day, builder: ScenarioBuilder) -> int:
    """Days from the period's start, which is day 1, or in a period of weeks a Monday."""
    if day.kind in ("numbered", "later"):
        return max(day.number - 1, 0) if day.kind == "numbered" else 0
    if not builder.period_hours or builder.period_hours % WEEK_HOURS:
        return 0
    return day.number if day.kind == "weekday" else (day.number - 1) % 7


def _next_time(hour: float, clock: float) -> float:
    """The first time from ``clock`` on at which a clock shows this hour."""
    return hour + DAY_HOURS * max(0, math.ceil(round((clock - hour) / DAY_HOURS, _DECIMALS)))


def _share_hours(
    hours: float,
    passed: range,
    rows: Sequence[SheetRecord],
    kms: Sequence[Any],
    builder: ScenarioBuilder,
) -> None:
    lengths = [1.0]
    if len(passed) > 2:
        if not all(isinstance(kms[index], int | float) for index in passed):
            message = "has no times, and no km to work them out from; give one or the other"
            builder.refuse(rows[passed[1]].at(ARRIVAL.name), message)
            return
        lengths = [abs(kms[end] - kms[start]) for start, end in pairwise(passed)]
    for index, km in zip(passed[1:], lengths, strict=True):
        _give(rows[index], "hours", hours * km / (sum(lengths) or 1), builder)


def _give(row: SheetRecord, field: str, hours: float, builder: ScenarioBuilder) -> None:
    given = row.values.setdefault(field, round(hours, _DECIMALS))
    if isinstance(given, int | float) and differ(given, hours):
        message = (
            f"is {duration_text(given)}, "
            f"but the arrival and departure times give {duration_text(hours)}; keep one"
        )
        builder.refuse(row.at(field), message)
