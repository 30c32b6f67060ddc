"""A first or a new period for the timetable, in which each train leaves as often as it did."""

import math

from railcharge.editing.draft import Draft, with_cells
from railcharge.model.departures import format_departures
from railcharge.model.scenario import MAX_RUNS, Scenario, Train
from railcharge.model.tables import Row
from railcharge.model.timetable import DAY_HOURS, WEEK_HOURS, divides
from railcharge.model.validate import validate

# Departures are compared in whole seconds.
_TICKS_AN_HOUR = 3600


def as_daily_timetable(scenario: Scenario) -> Scenario:
    """Each train leaves at its time of day. Several runs a day are spread evenly from then."""
    data = scenario.to_dict(keep_bulk=True)
    data["settings"] = data.get("settings", {}) | {"period_hours": DAY_HOURS}
    data["trains"] = [
        row | _departures(train) for row, train in zip(data["trains"], scenario.trains, strict=True)
    ]
    return validate(data)


def keep_departures(before: Draft, after: Draft) -> Draft:
    """``after``, with the timetables that were written for the period of ``before``.

    One that does not fit the new period is put in words, such as "Mon-Fri 06:00". Those are a
    fault until the period suits them, just as in a file.
    """
    old, new = (draft["settings"].get("period_hours") for draft in (before, after))
    if old == new or not old or old * _TICKS_AN_HOUR < 1:
        return after
    return after | {"trains": [_kept(train, old, new) for train in after["trains"]]}


def lacks_its_period(draft: Draft) -> bool:
    in_words = any(isinstance(train.get("timetable"), str) for train in draft["trains"])
    return in_words and not draft["settings"].get("period_hours")


def without_timetables(draft: Draft) -> Draft:
    return draft | {"trains": [with_cells(row, {"timetable": None}) for row in draft["trains"]]}


def _kept(train: Row, old_hours: float, new_hours: float | None) -> Row:
    given, first = train.get("timetable"), train.get("depart_hour", 0.0)
    if isinstance(given, str) or any(not 0 <= hour < old_hours for hour in given or ()):
        return train
    hours, cycle = _shortest_cycle(given or [first % old_hours], old_hours)
    if new_hours and (repeated := _repeated(hours, cycle, new_hours)):
        return train | {"timetable": repeated} if given or len(repeated) > 1 else train
    if not given:
        return train
    if len(hours) == 1 and cycle < DAY_HOURS and _ticks(first % cycle) == _ticks(hours[0]):
        return train | {"timetable": f"every {cycle:g} h"}
    if week := _repeated(hours, cycle, WEEK_HOURS):
        words = format_departures(week, WEEK_HOURS)
        return train | {"timetable": words} if words[0].isalpha() else train
    return train


def _shortest_cycle(hours: list[float], period_hours: float) -> tuple[list[float], float]:
    """The departures of the shortest time in which they repeat, and that time."""
    hours = sorted(hours)
    for count in (n for n in range(1, len(hours)) if len(hours) % n == 0):
        cycle = period_hours * count / len(hours)
        later = zip(hours, hours[count:], strict=False)
        if all(_ticks(hour + cycle) == _ticks(again) for hour, again in later):
            return hours[:count], cycle
    return hours, period_hours


def _repeated(hours: list[float], cycle: float, period_hours: float) -> list[float]:
    """Empty unless the cycle fills the period evenly, within the limit on runs."""
    if not divides(cycle, period_hours) or period_hours / cycle * len(hours) > MAX_RUNS:
        return []
    turns = range(round(period_hours / cycle))
    return [_ticks(hour + turn * cycle) / _TICKS_AN_HOUR for turn in turns for hour in hours]


def _ticks(hour: float) -> int:
    return round(hour * _TICKS_AN_HOUR)


def _departures(train: Train) -> dict[str, object]:
    if train.timetable or train.runs <= 1:
        return {}
    count = math.ceil(train.runs)
    hours = ((train.depart_hour + n * DAY_HOURS / count) % DAY_HOURS for n in range(count))
    return {"timetable": sorted(hours), "runs": train.runs / count}
