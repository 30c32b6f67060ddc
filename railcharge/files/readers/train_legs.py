"""Figures that are given by train and station, laid on the legs that each train runs."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

from pydantic import ValidationError

from railcharge.files.cells.cell import Bad
from railcharge.files.readers.builder import Locator, ScenarioBuilder
from railcharge.files.readers.sheet import Sheet, SheetRecord
from railcharge.model.names import name_key, suggest
from railcharge.model.routes import Network, RouteError
from railcharge.model.scenario import DEFAULT_TRAIN, MAX_STOPS, Scenario
from railcharge.model.tables import TABLES

Step = tuple[str, str]


class TrainLegs:
    """Make one once the stations, links and trains are in. It spells names as those do."""

    def __init__(self, builder: ScenarioBuilder) -> None:
        self.builder = builder
        self.names = {
            "stations": {name_key(name): name for name in builder.names("stations")},
            "trains": {name_key(n): n for n in builder.names("trains") or [DEFAULT_TRAIN]},
        }
        self._network: Network | None = None
        self._arrivals: dict[str, dict[str, list[Step]]] = {}

    def spelled(self, table: str, name: object) -> str | None:
        return self.names[table].get(name_key(str(name)))

    def known(self, table: str, name: object, place: str) -> str | None:
        """As its table spells it. An unknown name is a fault, unless a whole file is missing."""
        if (spelled := self.spelled(table, name)) is None and not self.builder.incomplete:
            hint = suggest(
                str(name)[:60], self.names[table].values(), f"use a name from the {table}"
            )
            self.builder.fault(place, f"there is no {TABLES[table].noun} “{str(name)[:60]}”{hint}")
        return spelled

    @cached_property
    def routes(self) -> dict[str, list[str]]:
        """Of the trains that have one. Validation will say why any other has none."""
        routes: dict[str, list[str]] = {}
        with suppress(ValidationError, LookupError, TypeError):
            scenario = Scenario.model_validate(dict(self._track_and_trains()))
            network, room = Network(scenario), MAX_STOPS
            self._network = network
            for train in scenario.trains:
                with suppress(RouteError):
                    routes[train.name] = network.route(train, room)
                    if (room := room - len(routes[train.name])) < 0:
                        return {}
        return routes

    def steps(self, train: str) -> list[Step]:
        return list(dict.fromkeys(pairwise(self.routes.get(train, ()))))

    def kms(self, train: str) -> list[float | None]:
        """Of each place on its route, from the origin. None if any length is unknown."""
        route, network = self.routes[train], self._network
        lengths = [network.km(*step) if network else None for step in pairwise(route)]
        known = [km for km in lengths if km is not None]
        return [*accumulate(known, initial=0.0)] if known == lengths else [None] * len(route)

    def arrivals(self, train: str, station: str) -> list[Step]:
        """The legs that bring the train there."""
        if train not in self._arrivals:
            self._arrivals[train] = {}
            for step in self.steps(train):
                self._arrivals[train].setdefault(step[1], []).append(step)
        return self._arrivals[train].get(station, [])

    def figures(self, train: str, step: Step) -> Mapping[str, Any]:
        row = self._rows.get((train, *step))
        return {} if row is None else self.builder.data["legs"][row]

    def give(self, train: str, step: Step, field: str, value: object, place: str) -> None:
        """A figure that the leg has already must be the same."""
        builder, key = self.builder, (train, *step)
        if key not in self._rows:
            self._rows[key] = len(builder.rows_at["legs"])
            builder.add("legs", {"train": train, "from": step[0], "to": step[1]}, lambda _: place)
        row = self._rows[key]
        leg, at = builder.data["legs"][row], builder.rows_at["legs"][row]
        if leg.get(field) in (None, ""):
            leg[field], builder.rows_at["legs"][row] = value, _also(at, field, place)
        elif not _is_same(leg[field], value):
            message = f"gives “{train}” a second {field} on its way to “{step[1]}”"
            self.builder.fault(place, f"{message}; the first is in {at(field)}; keep one")

    @cached_property
    def _rows(self) -> dict[tuple[str | None, ...], int]:
        if not isinstance(self.builder.data.setdefault("legs", []), list):
            self.builder.data["legs"] = []
            self.builder.fault(self.builder.tables_at["legs"], "should be a list")
        return {
            (
                self.spelled("trains", leg.get("train")),
                *(self.spelled("stations", leg.get(end)) for end in ("from", "to")),
            ): row
            for row, leg in enumerate(self.builder.data["legs"])
            if isinstance(leg, dict)
        }

    def _track_and_trains(self) -> Iterator[tuple[str, list[dict[str, Any]]]]:
        """Just what decides the routes, so that a fault in another cell does not hide them."""
        needed = {"stations": ("name", "km"), "links": ("km",), "trains": ("name",)}
        for table, fields in needed.items():
            rows = []
            for record in self.builder.records(table):
                rows.append({name: record.get(name) for name in fields})
                for name in filter(record.get, TABLES[table].references):
                    rows[-1][name] = self._respelled(record[name])
            if rows:
                yield table, rows

    def _respelled(self, names: object) -> str | list[str]:
        stations = self.names["stations"]
        if isinstance(names, list | tuple):
            return [stations[name_key(str(name))] for name in names]
        return stations[name_key(str(names))]


def _is_same(one: object, other: object) -> bool:
    """Twenty minutes from two clock times differ from a third of an hour in the last digits."""
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, abs_tol=1e-9)
    return one == other


def _also(at: Locator, field: str, place: str) -> Locator:
    return lambda name: place if name == field else at(name)


def sound_records(sheet: Sheet, legs: TrainLegs, train: str = "") -> Iterator[SheetRecord | None]:
    """None stands for a row with a fault."""
    needed: list[str] = [name for name in ("train", "station") if name in sheet.columns(train)]
    for record in sheet.records(train):
        faults = {name: "is needed, but is empty" for name in needed if name not in record.values}
        faults |= {name: str(v) for name, v in record.values.items() if isinstance(v, Bad)}
        for name, message in faults.items():
            legs.builder.fault(record.at(name), message)
        yield None if faults else record


def add_wait_rows(sheet: Sheet, legs: TrainLegs) -> None:
    """Without a column of trains, a wait is that of every train that calls there."""
    count = 0
    for values, at in filter(None, sound_records(sheet, legs)):
        if not (station := legs.known("stations", values["station"], at("station"))):
            continue
        trains = [train for train in legs.routes if legs.arrivals(train, station)]
        if "train" in values:
            trains = list(filter(None, [legs.known("trains", values["train"], at("train"))]))
        for train in trains:
            sheet.builder.waits_given.add(train)
            if (hours := values.get("wait_hours")) is not None:
                count += give_on_arrival(
                    legs, train, station, "wait_hours", hours, at("wait_hours")
                )
            if (late := values.get("max_late_hours")) is not None:
                give_on_arrival(legs, train, station, "max_late_hours", late, at("max_late_hours"))
    sheet.builder.notes.append(f"{sheet.place()}: read as waiting times, {count:,} of them")


def give_on_arrival(
    legs: TrainLegs, train: str, station: str, field: str, value: object, place: str
) -> bool:
    """To the leg that brings the train there, on each visit. Whether there is such a leg."""
    steps, route = legs.arrivals(train, station), legs.routes.get(train)
    for step in steps:
        legs.give(train, step, field, value, place)
    if route and value and not steps:
        if station == route[0]:
            legs.builder.notes.append(f"{place}: left out, as “{train}” starts at “{station}”")
        else:
            way = f"which runs from “{route[0]}” to “{route[-1]}”"
            legs.builder.fault(place, f"“{station}” is not on the route of “{train}”, {way}")
    return bool(steps)
