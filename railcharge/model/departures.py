"""Departures as planners write them, such as ``Mon-Sat 18:30``, as hours in the period, and back.

Days hold for the times that follow them, up to the next days or a semicolon. They may instead
all follow their times. Days with no time leave at the train's ``depart_hour``.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise

from pydantic import ValidationError

from railcharge.model.faults import Fault
from railcharge.model.names import clean_name
from railcharge.model.scenario import MAX_RUNS, Settings, Train
from railcharge.model.timetable import DAY_HOURS, DAYS, WEEK_HOURS, divides, hours_and_minutes

_DAY = (
    r"(?:mon?|tu(?:es?)?|we(?:ds?|dnes)?|th(?:u(?:rs?)?)?|fri?|sa(?:t(?:ur)?)?|sun?)"
    r"(?:days?)?(?![a-z])\.?"
)
_TOKEN = re.compile(
    rf"""[\s,/&+]*(?:(?:and|at|on)\b[\s,]*)?(?:
      (?P<every>every\s*(?P<step>\d+(?:\.\d+)?)?\s*(?P<unit>h(?:ou)?rs?|h|min(?:ute)?s?|days?)\b)
    | (?P<week>week\s*\d{{1,4}}\b)
    | (?P<days>daily|weekdays?|weekends?|except|{_DAY}(?:\s*(?:[-–—]|to\b)\s*{_DAY})?)
    | (?P<time>(?:\d+[:h][0-5]\d(?::[0-5]\d)?|\d*\.?\d+(?:e-\d+)?)(?![\d:.])(?:\s*[ap]\.?m\b\.?)?)
      (?:\s*h(?:rs?)?\b)?
    )[\s,]*""",
    re.VERBOSE,
)
_NAMED_DAYS = {"dai": range(7), "weekd": range(5), "weeke": range(5, 7)}
_HOURS_IN = {"h": 1.0, "m": 1 / 60, "d": 24.0}
_EXAMPLES = "write departures as “Mon-Sat 18:30”, “daily 06:00, 18:30” or “every 4 h”"

_Token = re.Match[str]


class DeparturesError(ValueError):
    """What is wrong with the text, for the planner."""


def expand_departures(trains: Sequence[object], settings: object) -> Iterator[Fault]:
    """Turn each train's ``timetable`` into hours, where it is text or one number."""
    period = settings.get("period_hours") if isinstance(settings, Mapping) else None
    for row, train in enumerate(trains):
        if not isinstance(train, dict):
            continue
        if isinstance(given := train.get("timetable"), int | float):
            train["timetable"] = [given]
        elif isinstance(given, str):
            train["timetable"] = []
            try:
                hours = Settings.model_validate({"period_hours": period}).period_hours
                first = Train.model_validate({"name": "-", "depart_hour": train.get("depart_hour")})
                train["timetable"] = parse_departures(given, hours, first.depart_hour)
            except DeparturesError as error:
                yield Fault(f"“{clean_name(given)[:60]}” {error}", "trains", row, "timetable")
            except ValidationError:
                pass  # The period or the departure is at fault, and is reported as such.


def parse_departures(text: str, period_hours: float | None, depart_hour: float) -> list[float]:
    """Plain hours stay in their order. With days or ``every``, they come sorted."""
    if re.fullmatch(r"\d{1,3},\d{1,2}", text.strip()):
        raise DeparturesError("could be one hour or two; use a point, or a space after the comma")
    parts = [_tokens(part) for part in re.split(r"[;\n]", text.lower().strip("[] "))]
    plain = all(token["time"] for tokens in parts for token in tokens)
    if plain and _are_hours([token["time"] for tokens in parts for token in tokens], period_hours):
        return [float(token["time"]) for tokens in parts for token in tokens]
    hours: list[float] = []
    for tokens in parts:
        for days, times in _groups(tokens):
            hours += _expand(days, times, period_hours, depart_hour)
            _refuse_too_many(len(hours))
    return hours if plain else sorted(hours)


def format_departures(hours: Sequence[float], period_hours: float | None = None) -> str:
    """Text that ``parse_departures`` reads as the same hours, in the same period."""
    whole_minutes = all(round(hour * 60) / 60 == hour >= 0 for hour in hours)
    if period_hours is None or not whole_minutes or any(hour >= period_hours for hour in hours):
        return ", ".join(
            repr(float(h)) if h >= 1000 else f"{h!r}".removesuffix(".0") for h in hours
        )
    if period_hours != WEEK_HOURS or any(a >= b for a, b in pairwise(hours)):
        return ", ".join(map(_clock, hours))
    days_at: dict[str, list[int]] = {}
    for hour in hours:
        days_at.setdefault(_clock(hour % DAY_HOURS), []).append(int(hour // DAY_HOURS))
    times_on: dict[str, list[str]] = {}
    for time, days in days_at.items():
        times_on.setdefault(_days_text(days), []).append(time)
    return "; ".join(f"{days} {', '.join(times)}" for days, times in times_on.items())


def weekday_named(text: str) -> int | None:
    """From 0 for Monday, if the text is one day's name."""
    return _weekdays(text)[0] if re.fullmatch(_DAY, text) else None


def _are_hours(times: list[str], period: float | None) -> bool:
    """Whether four figures, in a period that has such an hour, are that hour and no clock time."""
    long = [time for time in times if re.fullmatch(r"[1-9]\d{3}", time)]
    if not long or period is None or min(map(int, long)) >= period:
        return False
    if not all(re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", time) for time in times):
        return False
    if len(long) == len(times) and all(int(t) <= 2400 and int(t[2:]) < 60 for t in long):
        clock = f"{long[0][:2]}:{long[0][2:]}"
        raise DeparturesError(f"could be {clock} or hour {long[0]}; write {clock} or {long[0]}.0")
    _refuse_too_many(len(times))
    return True


def _tokens(text: str) -> list[_Token]:
    tokens, at = [], 0
    while at < len(text.rstrip()):
        if not (token := _TOKEN.match(text, at)):
            raise DeparturesError(f"cannot be read from “{text[at:].strip()[:20]}”; {_EXAMPLES}")
        tokens.append(token)
        _refuse_too_many(len(tokens) // 4)
        at = token.end()
    return tokens


def _groups(tokens: list[_Token]) -> Iterator[tuple[list[_Token], list[_Token]]]:
    """Each set of days, with its times."""
    runs = [list(run) for _, run in groupby(tokens, _names_days)]
    if runs and not _names_days(runs[0][0]):
        if _names_days(runs[-1][0]):
            yield from zip(runs[1::2], runs[::2], strict=True)
            return
        runs.insert(0, [])
    yield from zip(runs[::2], [*runs[1::2], []], strict=False)


def _names_days(token: _Token) -> bool:
    return bool(token["days"] or token["week"] or (token["unit"] == "day" and not token["step"]))


def _expand(
    days: list[_Token], times: list[_Token], period: float | None, depart_hour: float
) -> list[float]:
    span = DAY_HOURS if days else period
    hours = [hour for token in times for hour in _hours(token, span, depart_hour)]
    if not days:
        return hours
    hours = hours or [depart_hour % DAY_HOURS]
    # A timetable writes 26:35 for a run of one day that leaves early on the next.
    is_clock = all(re.search("[:h]", token["time"] or ":") for token in times)
    if max(hours) > DAY_HOURS and not is_clock:
        raise DeparturesError(f"has hour {max(hours):g} of a day; a clock time needs a colon")
    if max(hours) >= 2 * DAY_HOURS:
        raise DeparturesError(f"has hour {max(hours):g} of a day; name the day on which it leaves")
    numbers = _day_numbers(days, period)
    assert period is not None
    _refuse_too_many(len(numbers) * len(hours))
    return [_to_minute((day * DAY_HOURS + hour) % period) for day in numbers for hour in hours]


def _day_numbers(tokens: list[_Token], period: float | None) -> list[int]:
    """Days of the period, from 0."""
    weeks = {int(token["week"][4:]) - 1 for token in tokens if token["week"]}
    words = [token["days"] or "daily" for token in tokens if not token["week"]]
    cut = words.index("except") if "except" in words else len(words)
    days = {day for word in words[:cut] or ["daily"] for day in _weekdays(word)}
    days -= {day for word in words[cut:] if word != "except" for day in _weekdays(word)}
    every_day = len(days) == len(DAYS) and not weeks
    if period is None or not divides(DAY_HOURS if every_day else WEEK_HOURS, period):
        whole, example = ("days", "24 or 168") if every_day else ("weeks", "168")
        raise DeparturesError(
            f"needs a period of whole {whole}; set period_hours in the settings to {example}"
        )
    if not all(0 <= week < period / WEEK_HOURS for week in weeks):
        raise DeparturesError(f"names a week that a period of {period:g} h does not have")
    if not days:
        raise DeparturesError("leaves no day to run on")
    numbers = range(round(period / DAY_HOURS))
    return [n for n in numbers if n % 7 in days and (not weeks or n // 7 in weeks)]


def _weekdays(word: str) -> list[int]:
    for start, days in _NAMED_DAYS.items():
        if word.startswith(start):
            return list(days)
    starts = [name[:2].lower() for name in DAYS]
    ends = [starts.index(name[:2]) for name in re.findall(_DAY, word)]
    return [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]


def _hours(token: _Token, span: float | None, depart_hour: float) -> list[float]:
    if token["time"]:
        return [_time(token["time"])]
    step = float(token["step"] or 1) * _HOURS_IN[token["unit"][0]]
    if span is None:
        raise DeparturesError("needs a period; set period_hours in the settings to 24 or 168")
    if not step or not divides(step, span):
        raise DeparturesError(f"does not repeat evenly: {step:g} h does not divide {span:g} h")
    _refuse_too_many(count := round(span / step))
    return [_to_minute(depart_hour + turn * step) % span for turn in range(count)]


def _time(text: str) -> float:
    number, half = re.sub(r"\s*[ap].*", "", text), re.search("[ap]", text)
    if re.fullmatch(r"\d{4}", number):
        if int(number) > 2400 or int(number[2:]) >= 60:
            raise DeparturesError(f"has {number}, which is no clock time; hours need a point")
        number = f"{number[:2]}:{number[2:]}"
    elif re.fullmatch(r"0\d\d|[012]?\d\.[1-5]0|0\d\.[0-5]\d", number):
        raise DeparturesError(f"has {number}, which could be hours or a clock time; use a colon")
    parts = [float(part) for part in re.split("[:h]", number)]
    hour = sum(part / 60**place for place, part in enumerate(parts))
    if half:
        if not 1 <= hour < 13:
            raise DeparturesError(f"has {text}, which is no time of day")
        hour = hour % 12 + (12 if half[0] == "p" else 0)
    return _to_minute(hour)


def _to_minute(hour: float) -> float:
    """One number for each whole minute, however it was summed."""
    minutes = hour * 60
    return round(minutes) / 60 if minutes < 1e15 and abs(minutes - round(minutes)) < 1e-7 else hour


def _refuse_too_many(runs: int) -> None:
    if runs > MAX_RUNS:
        raise DeparturesError(f"gives more than the limit of {MAX_RUNS:,} runs a period")


def _clock(hour: float) -> str:
    return hours_and_minutes(round(hour * 60))


def _days_text(days: list[int]) -> str:
    if len(days) == len(DAYS):
        return "daily"
    texts = []
    for _, run in groupby(enumerate(days), lambda pair: pair[1] - pair[0]):
        names = [DAYS[day] for _, day in run]
        texts += [f"{names[0]}-{names[-1]}"] if len(names) > 2 else names
    return ", ".join(texts)
