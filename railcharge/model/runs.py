"""The run of each train that has tonnes. It is remembered while the track and the train stand."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary, proxy

import numpy as np

from railcharge.model.consists import Consist, consist_of
from railcharge.model.records.locomotives import Choice
from railcharge.model.routes import Network
from railcharge.model.scenario import LegRow, Scenario, Station, Train
from railcharge.model.track import Track, track_of
from railcharge.physics.legs import LegRun, leg_runs
from railcharge.physics.motion import Dynamics, StallError, Way, drive

POWER_KW_PER_TONNE = 1.0
DRAG_M2_PER_METRE = 0.3
# Twice the most trains of a scenario, out and back.
_REMEMBERED_SECTIONS = 2_000


class RoutePart(NamedTuple):
    """A part of a route on which the train never turns back.

    ``tonnes`` and ``rests`` are for each leg: its mass, and whether a planned wait ends it.
    """

    places: tuple[str, ...]
    tonnes: tuple[float, ...]
    rests: tuple[bool, ...]


_Driver = Callable[[Dynamics, RoutePart], tuple[LegRun, ...]]
_drivers: WeakKeyDictionary[Track, _Driver] = WeakKeyDictionary()


@dataclass(frozen=True)
class Run:
    train: Train
    track: Track
    sections: tuple[RoutePart, ...]
    consist: Consist | None = None

    @cached_property
    def tonnes(self) -> list[float]:
        """On each leg."""
        return [tonnes for section in self.sections for tonnes in section.tonnes]

    @cached_property
    def dynamics(self) -> Dynamics:
        if not self.consist:
            return self._on_batteries
        engine_kw = math.inf if self._engines_suffice else self.consist.engine_kw
        own = self.consist.battery_power_kw
        return replace(self._on_batteries, battery_power_kw=own, engine_kw=engine_kw)

    @property
    def leans_on_its_engines(self) -> bool:
        """Whether they may stand in for more power than they have."""
        weaker = bool(self.consist and self.consist.engine_kw < self.consist.power_kw)
        return weaker and self._engines_suffice

    @property
    def stalls(self) -> bool:
        return self._stalls(self.dynamics)

    @cached_property
    def _engines_suffice(self) -> bool:
        kw = self.consist.engine_kw if self.consist else 0.0
        return kw > 0 and not self._stalls(replace(self._on_batteries, power_kw=kw))

    def _stalls(self, dynamics: Dynamics) -> bool:
        try:
            for section in self.sections:
                self._driver(dynamics, section)
        except StallError:
            return True
        return False

    @cached_property
    def _on_batteries(self) -> Dynamics:
        train = self.train
        area = train.drag_area_m2
        return Dynamics(
            length_m=train.length_m,
            power_kw=train.power_kw or POWER_KW_PER_TONNE * max(self.tonnes),
            top_speed_kmh=train.speed_kmh,
            rolling_n_per_tonne=train.rolling_n_per_tonne,
            drag_area_m2=DRAG_M2_PER_METRE * train.length_m if area is None else area,
            efficiency=train.efficiency,
            regeneration=train.regeneration,
            auxiliary_kw=train.auxiliary_kw,
            energy_factor=train.energy_factor,
        )

    @cached_property
    def legs(self) -> list[LegRun]:
        """Raises ``StallError``, which a valid scenario does not."""
        return [leg for section in self.sections for leg in self.legs_of(section)]

    def legs_of(self, section: RoutePart) -> tuple[LegRun, ...]:
        return self._driver(self.dynamics, section)

    @property
    def _driver(self) -> _Driver:
        if self.track not in _drivers:
            # The memory goes when the track does, so it must not keep the track alive.
            _drivers[self.track] = lru_cache(_REMEMBERED_SECTIONS)(
                partial(_legs, proxy(self.track))
            )
        return _drivers[self.track]


class Runs:
    """A scenario's runs. Nothing is driven until a run's ``legs`` are asked for."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    def of(self, train: Train, route: Sequence[str]) -> Run | None:
        """Of one of ``hauled_trains``. ``None`` without tonnes, or on a track without km."""
        if train.tonnes is None or not self._track.has_km:
            return None
        sections = tuple(self._sections(train, train.tonnes, route))
        return Run(train, self._track, sections, consist_of(self._scenario, train))

    def _sections(self, train: Train, tonnes: float, route: Sequence[str]) -> Iterator[RoutePart]:
        for count, places in enumerate(directions(route)):
            if count == 1:
                tonnes = train.return_tonnes or tonnes
            masses, rests = [], []
            for start, end in pairwise(places):
                given = self._given.get((train.name, start, end))
                masses.append(tonnes := (given and given.tonnes) or tonnes)
                rests.append(planned_wait(self._stations[end], given) > 0)
            yield RoutePart(places, tuple(masses), tuple(rests))

    @cached_property
    def _track(self) -> Track:
        return track_of(self._scenario)

    @cached_property
    def _given(self) -> Mapping[tuple[str, str, str], LegRow]:
        return {(leg.train, leg.start, leg.end): leg for leg in self._scenario.legs}

    @cached_property
    def _stations(self) -> Mapping[str, Station]:
        return {station.name: station for station in self._scenario.stations}


def runs_of(scenario: Scenario) -> dict[int, Run]:
    """By their trains' rows."""
    if not any(train.tonnes or train.trailing_tonnes for train in scenario.trains):
        return {}
    network, runs = Network(scenario), Runs(scenario)
    heavy = ((row, train) for row, train in enumerate(hauled_trains(scenario)) if train.tonnes)
    return {row: run for row, train in heavy if (run := runs.of(train, network.route(train)))}


def hauled_trains(scenario: Scenario) -> list[Train]:
    """Each train with its batteries, mass and power: with traction, by its first choice to run."""

    def hauled(train: Train) -> Train:
        several = len(train.traction) > 1
        first, *_ = (several and choices_that_run(scenario, train)) or train.traction
        return Consist.of(scenario, first).hauling(train)

    return [hauled(train) if train.traction else train for train in scenario.trains]


def choices_that_run(scenario: Scenario, train: Train) -> list[Choice]:
    """Its choices of traction, less those that stall."""
    choices = list(dict.fromkeys(train.traction))
    if not (choices and train.trailing_tonnes):
        return choices
    runs, route = Runs(scenario), Network(scenario).route(train)
    each = ((c, runs.of(Consist.of(scenario, c).hauling(train), route)) for c in choices)
    return [choice for choice, run in each if not (run and run.stalls)]


def directions(route: Sequence[str]) -> list[tuple[str, ...]]:
    """A route, cut at each place where the train turns back."""
    turns = [at for at in range(1, len(route) - 1) if route[at - 1] == route[at + 1]]
    return [tuple(route[first : last + 1]) for first, last in pairwise([0, *turns, len(route) - 1])]


def way_along(track: Track, section: RoutePart) -> Way:
    profile, ends_m = track.along(section.places)
    return Way(profile, ends_m, np.array(section.tonnes), ends_m[np.array(section.rests)])


def _legs(track: Track, dynamics: Dynamics, section: RoutePart) -> tuple[LegRun, ...]:
    way = way_along(track, section)
    return leg_runs(drive(dynamics, way), way.leg_ends_m)


def planned_wait(station: Station, given: LegRow | None) -> float:
    """The hours that a train is to stand at a leg's end."""
    return station.wait_hours if given is None or given.wait_hours is None else given.wait_hours
