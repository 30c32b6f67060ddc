"""A timetable beside the stations, with a row for each call of a train, or columns for each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from railcharge.files.readers.builder import Locator, ScenarioBuilder, located_at
from railcharge.files.readers.sheet import Sheet, SheetRecord
from railcharge.files.readers.stop_days import Day
from railcharge.files.readers.stop_times import differ, give_train, owner_of, take_days, timed_run
from railcharge.files.readers.train_legs import TrainLegs, sound_records
from railcharge.files.readers.vocabulary import ARRIVAL, DEPARTURE, STOP_TIMES
from railcharge.model.clock import duration_text
from railcharge.model.names import name_key, some_names
from railcharge.model.timetable import DAY_HOURS

_WAIT = "wait_hours"


class TimetableCall(NamedTuple):
    station: str
    values: dict[str, Any]
    at: Locator
    days: dict[str, Day]

    @property
    def times(self) -> list[str]:
        return [name for name in STOP_TIMES if name in self.values]


Calls = dict[str, list[TimetableCall]]


def add_trains_and_ways(builder: ScenarioBuilder, sheets: Sequence[Sheet]) -> Calls:
    """Each train's calls, in running order. They give it what the trains table does not."""
    calls: Calls = {}
    makes_trains = bool(sheets) and not builder.records("trains")
    for sheet in sheets:
        for train, own in _calls_in(sheet, makes_trains).items():
            if calls.setdefault(train, own) is not own:
                message = f"times “{train}” again, after {calls[train][0].at(None)}; keep one"
                builder.fault(own[0].at(None), message)
    if makes_trains and (made := builder.names("trains")):
        builder.notes.append(f"Trains were made from the timetable: {some_names(made)}")
    _give_ways(builder, calls)
    return calls


def add_times(calls: Calls, legs: TrainLegs) -> None:
    """Call once any other waits are in, as a running time leaves them out."""
    for train, own in calls.items():
        if not (route := legs.routes.get(train)):
            continue
        if len(stops := _stops(own, route)) == len(own):
            _add_run(train, _along(route, own, stops), legs)
            continue
        stray = own[len(stops)]
        after = f" after “{own[len(stops) - 1].station}”" if stops else ""
        legs.builder.fault(
            stray.at("station"),
            f"“{stray.station}” is not on the route of “{train}”{after}; it runs from "
            f"“{route[0]}” to “{route[-1]}”, and its calls must be in that order",
        )


def _calls_in(sheet: Sheet, makes_trains: bool) -> Calls:
    legs, calls = TrainLegs(sheet.builder), defaultdict[str, list[TimetableCall]](list)
    made = set(map(name_key, sheet.builder.names("trains")))
    for name, call in _rows(sheet, legs):
        if makes_trains and name_key(name) not in made:
            sheet.builder.add("trains", {"name": name}, located_at(call.at("train")))
            made.add(name_key(name))
            legs.names["trains"][name_key(name)] = name
        if train := legs.known("trains", name, call.at("train")):
            calls[train].append(call)
    for own in calls.values():
        if _arrives_then_leaves(own[0], own[-1]):
            own.reverse()  # the other direction, listed to be read upwards
    return calls


def _rows(sheet: Sheet, legs: TrainLegs) -> Iterator[tuple[str, TimetableCall]]:
    """Each call that has a figure, with its train's name as it is written."""
    days = {train: take_days(sheet, train) for train in sheet.timed_trains()}
    rows = list(sound_records(sheet, legs))
    stations = [r and legs.known("stations", r.values["station"], r.at("station")) for r in rows]
    for group, dated in days.items():
        is_named = group or "train" in sheet.columns()
        owner = group if is_named else owner_of(sheet, legs.names["trains"].values())
        own = sound_records(sheet, legs, group) if group else rows
        for station, row, day in zip(stations, own, dated, strict=True):
            if station and row and (train := row.values.pop("train", owner)):
                row.values.pop("station", None)
                if row.values:
                    yield train, TimetableCall(station, row.values, row.at, day)


def _give_ways(builder: ScenarioBuilder, calls: Calls) -> None:
    """Where the trains table leaves a way open, a train runs as it is timed."""
    trains, given = _records(builder), []
    for name in _astray(builder, calls):
        ends = {"origin": calls[name][0].station, "destination": calls[name][-1].station}
        if missing := {end: ends[end] for end in ends if not trains[name].get(end)}:
            trains[name].update(missing)
            given.append(name)
    turning = _astray(builder, {name: calls[name] for name in given})
    for name in given:
        train, own = trains[name], calls[name]
        said = (
            f"{own[0].at(None)}: “{name}” runs from “{train['origin']}” to “{train['destination']}”"
        )
        # A second run under one name has a gap, which must not become a way back.
        has_gap = any(
            _arrives_then_leaves(a, b) and a.station != b.station for a, b in pairwise(own)
        )
        if name in turning and not train.get("via") and not has_gap:
            train["via"] = [call.station for call in own[1:-1]]
            builder.warnings.append(f"{said}, by its calls in the order of their rows")
        else:
            builder.notes.append(f"{said}, as it is timed")


def _astray(builder: ScenarioBuilder, calls: Calls) -> list[str]:
    """The trains whose routes so far do not fit their calls."""
    legs = TrainLegs(builder)
    return [
        train
        for train, own in calls.items()
        if len(own) > 1 and not _runs_as_timed(own, legs.routes.get(train, []))
    ]


def _records(builder: ScenarioBuilder) -> dict[str, dict[str, Any]]:
    return {str(train.get("name")): train for train in builder.records("trains")}


def _runs_as_timed(calls: Sequence[TimetableCall], route: Sequence[str]) -> bool:
    """A first call with no arrival is where it starts, and a last with no departure its end."""
    stops = _stops(calls, route)
    return (
        len(stops) == len(calls)
        and (calls[0].times != [DEPARTURE.name] or stops[0] == 0)
        and (calls[-1].times != [ARRIVAL.name] or stops[-1] == len(route) - 1)
    )


def _arrives_then_leaves(call: TimetableCall, following: TimetableCall) -> bool:
    return (call.times, following.times) == ([ARRIVAL.name], [DEPARTURE.name])


def _stops(calls: Sequence[TimetableCall], route: Sequence[str]) -> list[int]:
    """Each call's place along the route, as far as they lie in order."""
    stops: list[int] = []
    for call in calls:
        start = stops[-1] + 1 if stops else 0
        if stops and _arrives_then_leaves(calls[len(stops) - 1], call):
            start -= 1  # an arrival and a departure may have a row each
        try:
            stops.append(route.index(call.station, start))
        except ValueError:
            break
    return stops


def _along(
    route: Sequence[str], calls: Sequence[TimetableCall], stops: Sequence[int]
) -> list[TimetableCall]:
    """A call for every place on the route, with no figures where the train is not timed."""
    along = [
        TimetableCall(station, {}, located_at(f"{calls[0].at(None)}, and on at “{station}”"), {})
        for station in route
    ]
    for call, stop in zip(calls, stops, strict=True):
        earlier = along[stop]
        along[stop] = call._replace(
            values=earlier.values | call.values, days=earlier.days | call.days
        )
    return along


def _add_run(train: str, along: list[TimetableCall], legs: TrainLegs) -> None:
    builder, record = legs.builder, _records(legs.builder).get(train, {})
    steps = list(pairwise(call.station for call in along))
    builder.waits_given.add(train)
    last = next((call for call in reversed(along) if call.times), along[-1])
    if last is not along[-1] and last.times == [ARRIVAL.name] and _WAIT not in last.values:
        onward = f"“{train}” runs on to “{along[-1].station}”, as the trains table says"
        builder.warnings.append(f"{last.at(DEPARTURE.name)}: is empty, but {onward}")
    if not along[0].times and isinstance(hour := record.get("depart_hour"), int | float):
        along[0].values[DEPARTURE.name] = hour
        builder.notes.append(f"“{train}” leaves “{along[0].station}” as the trains table says")
    elif not along[0].times:
        builder.warnings.append(
            f"{along[0].at(None)}: “{train}” has no departure, so its booked times will differ "
            "from these; give it a row for its origin"
        )
    rows = _timed(train, along, legs)
    for step, (values, at) in zip(steps, rows[1:], strict=True):
        for field, value in values.items():
            legs.give(train, step, field, value, at(field if field != "hours" else None))


def _timed(train: str, along: list[TimetableCall], legs: TrainLegs) -> list[SheetRecord]:
    """The figures of the leg that arrives at each call. The train gets its departure."""
    builder = legs.builder
    usual = {each.get("name"): each.get(_WAIT) for each in builder.records("stations")}
    rows, stood, borrowed = [SheetRecord(dict(call.values), call.at) for call in along], {}, []
    for stop, (before, call) in enumerate(pairwise(along), start=1):
        if len(call.times) > 1:
            stood[stop] = rows[stop].values.pop(_WAIT, None)
        elif _WAIT not in call.values:
            leg = legs.figures(train, (before.station, call.station))
            rows[stop].values[_WAIT] = leg.get(_WAIT, usual.get(call.station))
            borrowed.append(stop)
    if sum(bool(call.times) for call in along) > 1:
        days = [call.days for call in along]
        order, figures = timed_run(train, rows, days, legs.kms(train), builder)
        record = _records(builder).get(train, {})
        if order[:1] == [0] and not record.get("timetable"):
            give_train(builder, record, figures, along[0].at(DEPARTURE.name))
    for stop, given in stood.items():
        if stop < len(along) - 1:
            _settle_wait(along[stop], rows[stop], given, builder)
    for stop in borrowed:
        del rows[stop].values[_WAIT]
    return [
        SheetRecord({k: v for k, v in r.values.items() if k not in STOP_TIMES}, r.at) for r in rows
    ]


def _settle_wait(
    call: TimetableCall, row: SheetRecord, given: float | None, builder: ScenarioBuilder
) -> None:
    """The times win. The run itself has no wait at the first and last places that are timed."""
    between = (call.values[DEPARTURE.name] - call.values[ARRIVAL.name]) % DAY_HOURS
    hours = row.values.setdefault(_WAIT, round(between, 10))
    if given is not None and differ(given, hours):
        builder.warnings.append(
            f"{call.at(_WAIT)}: is {duration_text(given)}, but the arrival and departure are "
            f"{duration_text(hours) if hours else 'no time'} apart, and they were used"
        )
