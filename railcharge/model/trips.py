"""A scenario as solvers and the replay see it: each train's stops, with every default filled in."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from railcharge.model.routes import Network
from railcharge.model.scenario import Leg, Scenario, Settings, Station, Train


class Stop(NamedTuple):
    """One visit: the leg that arrives there, and what the station offers if it is built.

    ``chargers`` and ``spares`` are capped at the train's batteries. Both are 0 at the route's
    ends and where nothing can be built.
    """

    station: int  # row of the stations table
    energy: float  # in batteries
    hours: float
    km: float | None
    wait_hours: float
    chargers: int
    spares: int
    decay: float  # an hour's charging multiplies the missing charge by exp(-decay)
    swap_hours: float
    connect_hours: float

    @property
    def serves(self) -> bool:
        return self.chargers > 0 or self.spares > 0

    @property
    def charge_rate(self) -> float:
        return -math.expm1(-self.decay)

    @property
    def free_charge_hours(self) -> float:
        """How long a battery can charge within the planned wait."""
        return max(0.0, self.wait_hours - self.connect_hours)

    @property
    def swap_delay_hours(self) -> float:
        return max(0.0, self.swap_hours - self.wait_hours)

    def serves_only_some(self, batteries: int) -> bool:
        return 0 < self.chargers < batteries or 0 < self.spares < batteries

    def charge_start_hour(self, arrive_hour: float) -> float:
        """Half the connect time goes on plugging in, and half on unplugging."""
        return arrive_hour + self.connect_hours / 2


@dataclass(frozen=True)
class Trip:
    train: Train
    stops: tuple[Stop, ...]

    @property
    def usable(self) -> float:
        """The share of one battery above the reserve."""
        return 1 - self.train.reserve

    @property
    def capacity(self) -> float:
        """The energy that a full train can use, in batteries."""
        return self.train.batteries * self.usable

    @property
    def serving(self) -> list[int]:
        """The positions of the stops that could serve the train."""
        return [at for at, stop in enumerate(self.stops) if stop.serves]


@dataclass(frozen=True)
class Problem:
    """``costs`` has the stations that can be built, by their row in the stations table."""

    scenario: Scenario
    trips: tuple[Trip, ...]
    costs: dict[int, float]
    required: frozenset[int]
    cost_weight: float
    delay_weight: float

    def name(self, station: int) -> str:
        return self.scenario.stations[station].name


def build_problem(scenario: Scenario) -> Problem:
    network = Network(scenario)
    rows = {station.name: row for row, station in enumerate(scenario.stations)}
    legs = {(leg.train, leg.start, leg.end): leg for leg in scenario.legs}

    def trip(train: Train) -> Trip:
        route = network.route(train)
        stops = [_end_stop(rows[route[0]], 0.0, 0.0, 0.0)]
        for count, (start, end) in enumerate(pairwise(route), start=2):
            leg, km, row = legs.get((train.name, start, end)), network.km(start, end), rows[end]
            energy, hours = _leg_energy(train, leg, km), _leg_hours(train, leg, km)
            if count == len(route):
                stops.append(_end_stop(row, energy, hours, km))
            else:
                offer = _offer(scenario.stations[row], scenario.settings, train, leg)
                stops.append(Stop(row, energy, hours, km, *offer))
        return Trip(train, tuple(stops))

    stations = list(enumerate(scenario.stations))
    return Problem(
        scenario,
        trips=tuple(map(trip, scenario.trains)),
        costs={row: station.cost or 0.0 for row, station in stations if station.buildable},
        required=frozenset(row for row, station in stations if station.status == "required"),
        cost_weight=scenario.settings.cost_weight,
        delay_weight=scenario.settings.delay_weight,
    )


def charge_decay(station: Station, settings: Settings, train: Train) -> float:
    """``-ln(1 - rate)``, which times the battery's size is the charger's peak power."""
    if station.charger_kw is not None:
        return station.charger_kw / train.battery_kwh
    return -math.log1p(-(station.charge_rate or settings.charge_rate))


def _end_stop(row: int, energy: float, hours: float, km: float | None) -> Stop:
    return Stop(row, energy, hours, km, 0.0, 0, 0, 1.0, 0.0, 0.0)


def _leg_energy(train: Train, leg: Leg | None, km: float | None) -> float:
    if leg and leg.energy_batteries is not None:
        return leg.energy_batteries
    if leg and leg.energy_kwh is not None:
        return leg.energy_kwh / train.battery_kwh
    return (km or 0.0) * train.kwh_per_km / train.battery_kwh


def _leg_hours(train: Train, leg: Leg | None, km: float | None) -> float:
    return leg.hours if leg and leg.hours is not None else (km or 0.0) / train.speed_kmh


def _offer(
    station: Station, settings: Settings, train: Train, leg: Leg | None
) -> tuple[float, int, int, float, float, float]:
    most = train.batteries if station.buildable else 0
    return (
        station.wait_hours if leg is None or leg.wait_hours is None else leg.wait_hours,
        most if station.chargers is None else min(most, station.chargers),
        most if station.spares is None else min(most, station.spares),
        charge_decay(station, settings, train),
        settings.swap_hours if station.swap_hours is None else station.swap_hours,
        settings.connect_hours if station.connect_hours is None else station.connect_hours,
    )
