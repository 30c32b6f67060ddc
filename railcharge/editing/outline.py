"""The routes of a draft, as far as its sound cells tell them."""

from collections.abc import Iterable
from itertools import chain, pairwise
from typing import TypeVar

from pydantic import ValidationError

from railcharge.editing.draft import Draft
from railcharge.model.columnar import ColumnarTable
from railcharge.model.consists import Consist
from railcharge.model.records.locomotives import Choice, Locomotive
from railcharge.model.routes import Network, RouteError
from railcharge.model.run_faults import profile_faults, run_faults
from railcharge.model.scenario import LegRow, Link, Record, Scenario, Station, Train
from railcharge.model.tables import Row
from railcharge.model.trips import Leg, build_problem

R = TypeVar("R", bound=Record)
Step = tuple[str, str]


class Itinerary:
    """A train's places in order, and how it runs each step between two of them."""

    def __init__(self, train: Train, places: list[str], runs: Iterable[Leg]) -> None:
        self.train, self.places = train, places
        self.steps: list[Step] = list(pairwise(places))
        self.legs: dict[Step, Leg] = {}
        for step, run in zip(self.steps, runs, strict=True):
            self.legs.setdefault(step, run)


def journeys(draft: Draft) -> dict[str, Itinerary]:
    """By train, for the trains that have a route."""
    stations = _sound_rows(Station, draft["stations"])
    known = {station.name for station in stations}
    links = [link for link in _sound_rows(Link, draft["links"]) if {link.start, link.end} <= known]
    if not stations or (draft["links"] and not links):
        return {}
    units = tuple(_sound_rows(Locomotive, draft["locomotives"]))
    track = Scenario(stations=tuple(stations), links=tuple(links), locomotives=units)
    network = Network(track)
    trains = [
        _soundly_hauled(track, train)
        for train in _sound_rows(Train, draft["trains"])
        if {train.origin, *train.via, train.destination} <= {None, *known}
        and _has_route(network, train)
    ]
    legs = _sound_rows(LegRow, draft["legs"])
    problem = build_problem(
        _runnable(track.model_copy(update={"trains": trains, "legs": legs}), draft)
    )
    return {
        trip.train.name: Itinerary(
            trip.train,
            [problem.name(stop.station) for stop in trip.stops],
            (visit.leg for visit in trip.stops[1:]),
        )
        for trip in problem.trips
    }


def _runnable(scenario: Scenario, draft: Draft) -> Scenario:
    """Over the draft's profile. Where that cannot be run yet, trains go without their tonnes."""
    if isinstance(draft["profile"], ColumnarTable):
        scenario = scenario.model_copy(update={"profile": draft["profile"]})
    if not any(chain(profile_faults(scenario), run_faults(scenario))):
        return scenario
    trains = tuple(
        train.model_copy(update={"tonnes": None, "trailing_tonnes": None})
        for train in scenario.trains
    )
    return scenario.model_copy(update={"trains": trains})


def _soundly_hauled(track: Scenario, train: Train) -> Train:
    """Without the choices that name an unknown locomotive, or have no power."""
    known = {unit.name for unit in track.locomotives}

    def is_sound(choice: Choice) -> bool:
        return dict(choice).keys() <= known and Consist.of(track, choice).power_kw > 0

    choices = tuple(filter(is_sound, train.traction))
    return train.model_copy(update={"traction": choices, "traction_today": ()})


def _has_route(network: Network, train: Train) -> bool:
    try:
        network.route(train)
    except RouteError:
        return False
    return True


def _sound_rows(record: type[R], rows: list[Row]) -> list[R]:
    return [sound for row in rows if (sound := _sound_row(record, row))]


def _sound_row(record: type[R], row: Row) -> R | None:
    """The row without its bad cells, or None if it cannot do without them."""
    try:
        return record.model_validate(row)
    except ValidationError as error:
        bad = {detail["loc"][0] for detail in error.errors()}
        rest = {field: value for field, value in row.items() if field not in bad}
        return _sound_row(record, rest) if rest != row else None
