"""The stations table as railways write it, which may also give trains, their legs and their way."""

import math
from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from itertools import pairwise
from typing import Any

from railcharge.files.cells.cell import Bad
from railcharge.files.readers.builder import ScenarioBuilder, located_at
from railcharge.files.readers.sheet import Sheet, SheetRecord
from railcharge.files.readers.stop_times import give_train, owner_of, take_days, timed_run
from railcharge.files.readers.vocabulary import FROM_PREVIOUS, NEXT_STATION, STOP_TIMES, TO_NEXT
from railcharge.model.names import name_key, some_names
from railcharge.model.scenario import DEFAULT_TRAIN

_WAY = ("origin", "via", "destination")
_MOST_TRAINS_NAMED = 6
# Distances that were added up from rounded figures differ by this much.
_SAME_KM = 0.051


class RouteTable:
    """Each row is a visit. Where the rows run out and back, a station has two."""

    def __init__(self, sheet: Sheet, is_line: bool) -> None:
        self._sheet, self._builder, self._is_line = sheet, sheet.builder, is_line
        self._days = {train: take_days(sheet, train) for train in sheet.timed_trains()}
        self._visits = sheet.records()
        self._names: list[Any] = [visit.values.get("name") for visit in self._visits]
        self._times = [_taken(visit, *STOP_TIMES) for visit in self._visits]
        self._turn: int | None = None

    def add_stations(self) -> None:
        self._add_up_distances()
        self._check_next_stations()
        stations = self._visits
        if self._is_line and (folded := fold_round_trip(self._visits, self._builder)):
            stations, self._turn = folded, len(folded) - 1
            self._names = [visit.values["name"] for visit in self._visits]
            way = f"{self._names[0]} to {self._names[self._turn]} and back to {self._names[-1]}"
            self._builder.notes.append(
                f"{self._sheet.place()}: read as a round trip, {way}, with each station once"
            )
        for station in stations:
            self._builder.add("stations", *station)

    def add_trains(self) -> None:
        """Call once the other tables are in, as they may give more about these trains."""
        known = set(map(name_key, self._builder.names("trains")))
        runs = {train: self._sheet.records(train) for train in self._sheet.trains()}
        self._tell_of_new_trains([train for train in runs if name_key(train) not in known])
        trains = [*self._builder.names("trains"), *runs]
        if "" in self._days and (owner := owner_of(self._sheet, trains)):
            self._days[owner] = self._days[""]
            rows = runs.get(owner, [SheetRecord({}, each.at) for each in self._times])
            runs[owner] = [
                SheetRecord(row.values | times.values, partial(_either, times, row))
                for row, times in zip(rows, self._times, strict=True)
            ]
        if self._turn is not None:
            wayless = (
                t.get("name") for t in self._builder.records("trains") if not t.keys() & _WAY
            )
            spelled = set(map(name_key, runs))
            for train in wayless if known or runs else [DEFAULT_TRAIN]:
                if isinstance(train, str) and name_key(train) not in spelled:
                    runs[train] = [SheetRecord({}, visit.at) for visit in self._visits]
        if all(isinstance(name, str) for name in self._names) and self._names:
            for train, rows in runs.items():
                self._add_run(train, rows)

    def _add_up_distances(self) -> None:
        """Distances between neighbours become positions."""
        name = next(
            (c.name for c in (FROM_PREVIOUS, TO_NEXT) if c.name in self._sheet.columns()), None
        )
        if name is None or not self._visits:
            return
        steps = [_taken(visit, name) for visit in self._visits]
        if name == TO_NEXT.name:
            steps.insert(0, SheetRecord({}, steps.pop().at))
        km = Decimal(0)
        for index, (visit, step) in enumerate(zip(self._visits, steps, strict=True)):
            length = step.values.get(name, None if index else 0)
            if not isinstance(length, int | float) or length < 0:
                message = length if isinstance(length, Bad) else "should be a distance of 0 or more"
                self._builder.refuse(step.at(name), str(message))
                continue
            km += Decimal(repr(length))
            visit.values["km"] = float(km)
        column = self._sheet.place(None, self._sheet.columns()[name])
        self._builder.notes.append(f"{column}: added up, to give each station's position")

    def _check_next_stations(self) -> None:
        """The rows' order is the line's, so a column of next stations has only to agree with it."""
        stated = [_taken(visit, NEXT_STATION.name) for visit in self._visits]
        for (values, at), name in zip(stated, self._names[1:], strict=False):
            said = values.get(NEXT_STATION.name)
            if self._is_line and said and name and name_key(str(said)) != name_key(str(name)):
                message = f"“{said}” is not the next row, “{name}”; put the rows in order"
                self._builder.refuse(at(NEXT_STATION.name), message)

    def _tell_of_new_trains(self, trains: list[str]) -> None:
        lone = [train for train in trains if len(self._sheet.columns(train)) == 1]
        for train in lone[:_MOST_TRAINS_NAMED]:
            (column,) = self._sheet.columns(train).values()
            self._builder.warnings.append(
                f"{self._sheet.place(None, column)}: was read as a train called “{train}”; "
                "if it is no train's, leave the column out or give it another header"
            )
        if others := [train for train in trains if train not in lone[:_MOST_TRAINS_NAMED]]:
            names = some_names(others, _MOST_TRAINS_NAMED)
            self._builder.notes.append(
                f"{self._sheet.place()}: trains were made from the columns of {names}"
            )

    def _add_run(self, train: str, rows: list[SheetRecord]) -> None:
        """A train's columns describe the leg that arrives at each row."""
        order = list(range(len(rows)))
        figures: dict[str, Any] = {}
        if any(row.values.keys() & STOP_TIMES for row in rows):
            kms = [visit.values.get("km") for visit in self._visits]
            order, figures = timed_run(train, rows, self._days[train], kms, self._builder)
            if not order:
                return
        self._take_tonnes(train, [rows[at] for at in order], figures)
        self._add_train(train, figures | self._way(order), rows[order[0]])
        self._check_origin(train, rows[order[0]])
        for start, end in pairwise(order):
            values, at = rows[end]
            ends = {"train": train, "from": self._names[start], "to": self._names[end]}
            if values:
                self._builder.add("legs", ends | self._wait_on_return(end) | values, at)
            elif wait := self._wait_on_return(end):
                before = self._names[self._names.index(ends["to"]) + 1]
                self._builder.add("legs", ends | {"from": before} | wait, self._visits[end].at)

    def _take_tonnes(self, train: str, rows: list[SheetRecord], figures: dict[str, Any]) -> None:
        """The first mass in a train's column is its own, unless the trains table has one."""
        first = next((row for row in rows if "tonnes" in row.values), None)
        own = self._trains_named(train)
        if any(each.get("traction") for each in own):
            return
        if first and (first is rows[0] or not any(each.get("tonnes") for each in own)):
            figures["tonnes"] = first.values.pop("tonnes")

    def _way(self, order: list[int]) -> dict[str, Any]:
        """Only what differs from running from the first station to the last."""
        way: dict[str, Any] = {}
        if order[0]:
            way["origin"] = self._names[order[0]]
        if self._turn in order[1:-1]:
            way["via"] = [self._names[self._turn or 0]]
        if order[-1] != (len(self._names) - 1 if self._turn is None else self._turn):
            way["destination"] = self._names[order[-1]]
        return way

    def _wait_on_return(self, index: int) -> dict[str, Any]:
        """The wait of a row on the way back, where it is not the station's own."""
        if self._turn is None or index <= self._turn:
            return {}
        first = self._visits[self._names.index(self._names[index])]
        wait, usual = (visit.values.get("wait_hours", 0) for visit in (self._visits[index], first))
        return {} if wait == usual else {"wait_hours": wait}

    def _add_train(self, name: str, figures: dict[str, Any], first_row: SheetRecord) -> None:
        train = next(iter(self._trains_named(name)), None)
        if train is None:
            place = self._sheet.header_place(min(self._sheet.columns(name).values(), default=None))
            self._builder.add("trains", {"name": name} | figures, located_at(place))
            return
        give_train(self._builder, train, figures, first_row.at(None))

    def _trains_named(self, name: str) -> list[dict[str, Any]]:
        trains = self._builder.records("trains")
        return [train for train in trains if name_key(str(train.get("name"))) == name_key(name)]

    def _check_origin(self, train: str, row: SheetRecord) -> None:
        for name, value in row.values.items():
            if value and name == "wait_hours":
                self._builder.notes.append(
                    f"{row.at(name)}: left out, as no wait counts at the origin"
                )
            elif value:
                message = (
                    f"is filled, but no leg arrives at the first row of the train “{train}”; "
                    "put each leg's "
                    "figures in the row of the station at its end, "
                    "or leave the column out if it is no train's"
                )
                self._builder.fault(row.at(name), message)


def _taken(record: SheetRecord, *names: str) -> SheetRecord:
    """Those of its values, which it then no longer has."""
    return SheetRecord(
        {name: record.values.pop(name) for name in names if name in record.values}, record.at
    )


def _either(times: SheetRecord, other: SheetRecord, name: str | None) -> str:
    return (times if name in STOP_TIMES else other).at(name)


def fold_round_trip(
    visits: Sequence[SheetRecord], builder: ScenarioBuilder
) -> list[SheetRecord] | None:
    """The stations of the way out, if all later rows retrace it. Those then spell names alike."""
    keys = [name_key(str(visit.values.get("name", index))) for index, visit in enumerate(visits)]
    first_rows: dict[str, int] = {}
    rows = [first_rows.setdefault(key, index) for index, key in enumerate(keys)]
    turn = len(first_rows) - 1
    back = rows[turn:]
    if len(back) < 2 or back != sorted(set(back), reverse=True) or back[0] != turn:
        return None
    if back[-1] and not _adds_up(visits[back[-1]], visits[turn], visits[-1]):
        return None  # a row that was pasted twice is likelier than a train that stops half-way back
    stations = [SheetRecord(dict(visit.values), visit.at) for visit in visits[: turn + 1]]
    for row, again in zip(back[1:], visits[turn + 1 :], strict=True):
        again.values["name"] = stations[row].values["name"]
        _check_distance(stations[row], stations[turn], again, builder)
        for field, value in again.values.items():
            if (
                field not in ("km", "wait_hours")
                and stations[row].values.setdefault(field, value) != value
            ):
                message = (
                    f"is {value} on the way back, but {stations[row].values[field]} on the way "
                    f"out; a station has one {field}"
                )
                builder.fault(again.at(field), message)
    return stations


def _kms(*visits: SheetRecord) -> list[float]:
    kms = [visit.values.get("km") for visit in visits]
    return [km for km in kms if isinstance(km, int | float)]


def _adds_up(out: SheetRecord, turn: SheetRecord, back: SheetRecord) -> bool:
    """Whether km that count on through the turn give the same distance both ways."""
    match _kms(out, turn, back):
        case [out_km, turn_km, back_km]:
            return math.isclose(turn_km - out_km, back_km - turn_km, abs_tol=_SAME_KM)
    return False


def _check_distance(
    out: SheetRecord, turn: SheetRecord, back: SheetRecord, builder: ScenarioBuilder
) -> None:
    match _kms(out, turn, back):
        case [out_km, turn_km, back_km] if out_km != back_km and not _adds_up(out, turn, back):
            message = (
                f"puts “{out.values['name']}” {abs(back_km - turn_km):g} km from "
                f"“{turn.values['name']}” on the way back, "
                f"but it is {abs(turn_km - out_km):g} km on the way out; "
                "make the distances the same, or give the two tracks as links"
            )
            builder.fault(back.at("km"), message)
