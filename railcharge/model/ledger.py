"""A plan's one ledger: what it buys, and what it draws. Every page, sum and export reads this."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from railcharge.model.columns import Flags, Floats, where
from railcharge.model.decisions import Supply
from railcharge.model.draws import Draws, StationDraws, WireDraws, station_draws, wire_draws
from railcharge.model.origins import DRAWING_HOURS, Origin, origins
from railcharge.model.plan import Plan, SiteEquipment
from railcharge.model.power.load import Load, Pulses
from railcharge.model.power.prices import (
    Offer,
    demand_premium,
    has_site_power,
    mean_price,
    period_steps,
)
from railcharge.model.power.supply import NO_SUPPLY, SitePower, at_work, cheapest_supply
from railcharge.model.scenario import MAX_STOPS, Scenario, Station
from railcharge.model.sharing import units_needed
from railcharge.model.timetable import HOURS_A_YEAR, times_a_year, unit_price
from railcharge.model.traction import as_planned
from railcharge.model.trips import Problem, Trip, build_problem
from railcharge.model.wires import all_wires

AssetKind = Literal["site", "wire", "charger", "spare", "upgrade"]


class Asset(NamedTuple):
    """Units that are alike. ``price``, in millions, and ``kw`` are for one of them.

    A spare has a charger of its own. A unit that no run uses has no rating and no size.
    """

    kind: AssetKind
    site: str
    price: float
    units: int = 1
    kw: float = 0.0
    battery_kwh: float | None = None

    @property
    def cost(self) -> float:
        return self.units * self.price


class Account(NamedTuple):
    """A built station's part of the ledger. Under money it fills the trains of an ``origin``.

    Under money, its connection is at the meter, of whose power ``efficiency`` reaches a battery.
    ``power`` is its supply at work, where the plan chooses one: see ``has_site_power``.
    """

    station: Station
    equipment: list[Asset]
    draws: StationDraws
    origin: Origin | None = None
    efficiency: float = 1.0
    power: SitePower | None = None
    demand_premium: float = 0.0

    @property
    def rated_kw(self) -> float:
        """Of all its chargers, at the battery."""
        return sum((asset.units * asset.kw for asset in self.equipment), 0.0)

    @property
    def supply(self) -> Supply:
        return self.power.supply if self.power else Supply(self.rated_kw / self.efficiency)

    @property
    def peak_kw(self) -> float:
        """The grid connection that it needs, and pays demand on."""
        return self.supply.connection_kw

    @property
    def upgrade(self) -> Asset:
        """Of its connection, beyond what the grid gives today."""
        kw, price = self.power.upgrade_kw if self.power else 0.0, self.station.upgrade_cost_per_mw
        return Asset("upgrade", self.station.name, kw * (price or 0.0) / 1000, int(kw > 0), kw)

    @property
    def equipment_cost(self) -> float:
        return sum((asset.cost for asset in self.equipment), 0.0)

    @property
    def origin_kwh_a_year(self) -> float:
        return sum(self.origin.kwh.values()) if self.origin else 0.0

    def units(self, kind: AssetKind) -> int:
        return sum(asset.units for asset in self.equipment if asset.kind == kind)


@dataclass(frozen=True)
class Ledger:
    """Of a plan that was found. Draws are for each of its runs once, whatever a train's ``runs``.

    Each table is worked out when it is first read. A station whose supply the plan does not list
    takes the cheapest, with no less than it ``had``.
    """

    scenario: Scenario
    plan: Plan
    had: Mapping[str, Supply] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "scenario", as_planned(self.scenario, self.plan))

    @cached_property
    def bought(self) -> list[Asset]:
        """Its costs add up to the plan's setup cost."""
        stations = (
            asset
            for name, account in self.accounts.items()
            for asset in (
                Asset("site", name, account.station.cost or 0.0),
                *account.equipment,
                account.upgrade,
            )
            if asset.units
        )
        wires = (all_wires(self.scenario)[row] for row in self.by_wire)
        return [*stations, *(Asset("wire", wire.name, wire.setup_cost) for wire in wires)]

    @cached_property
    def from_stations(self) -> StationDraws:
        """A train that repeats starts as it did before, so what it ends above that is not drawn."""
        draws = self._as_served
        kwh = draws.kwh.copy()
        for run in where(self._repeats & (self._used_up_kwh < 0)):
            own = np.flatnonzero(draws.run == run)[::-1]
            kwh[own] = np.clip(kwh[own].cumsum() + self._used_up_kwh[run], 0, kwh[own])
        return replace(draws, kwh=kwh)

    @cached_property
    def from_wire(self) -> WireDraws:
        return wire_draws(self._trips, self.plan.trains)

    @cached_property
    def from_origin_kwh(self) -> Floats:
        """By each run: what it sets out with, less what it ends with and was not left undrawn."""
        undrawn = self._as_served.kwh - self.from_stations.kwh
        return self._used_up_kwh + np.bincount(self._as_served.run, undrawn, len(self._trips))

    @cached_property
    def accounts(self) -> dict[str, Account]:
        """Each built station's, in the table's order."""
        built, own = set(self.plan.stations), {o.row: o for o in self._origins if not o.is_depot}
        stocks = {each.station: each for each in self.plan.equipment}
        stations = enumerate(self.scenario.stations)
        rows = [row for row, each in stations if each.name in built or row in own]
        accounts = {}
        for row, draws in self.from_stations.split(self.from_stations.site, rows) if rows else ():
            station = self.scenario.stations[row]
            stock = stocks.get(station.name, SiteEquipment(station.name))
            chargers = self._chargers(station, stock, draws, own.get(row))
            equipment = [a for a in (chargers, *self._spares(station, stock, draws)) if a.units]
            accounts[station.name] = Account(
                station,
                equipment,
                draws,
                own.get(row),
                self.scenario.economics.charger_efficiency if self.plan.in_money else 1.0,
                self._power(row, draws, own.get(row)) if self.has_site_power else None,
                demand_premium(self.scenario, station),
            )
        return accounts

    @cached_property
    def has_site_power(self) -> bool:
        return self.plan.in_money and has_site_power(self.scenario)

    def power_at(self, station: str) -> SitePower:
        """Where the plan chooses no supply, the grid gives whatever the chargers take."""
        account = self.accounts[station]
        if account.power:
            return account.power
        row = self.scenario.stations.index(account.station)
        load, offer = self._load(account.draws), self._offer(row, account.origin)
        return at_work(load, offer, Supply(load.peak_kw + offer.steady_kw))

    def wire_peak_kw(self, row: int) -> float:
        """At the meter: the most that its trains draw at once, each at its leg's mean power."""
        return self._load(self.by_wire[row]).peak_kw

    @cached_property
    def paid(self) -> Floats:
        """By each run: what it takes, each kWh at the price of its site and hour in year 0."""
        scenario, period = self.scenario, self.plan.period_hours
        starts = [trip.stops[0].station for trip in self._trips]
        at_origin = {row: mean_price(scenario, row) for row in set(starts)}
        paid = self.from_origin_kwh * [at_origin[row] for row in starts]
        served = self.from_stations
        by_site: list[tuple[int | None, Draws]] = [(None, each) for each in self.by_wire.values()]
        by_site += served.split(served.site, np.unique(served.site).tolist())
        for row, draws in by_site:
            steps = period_steps(scenario, row)
            prices = Pulses.of(draws, 1.0).mean_prices(steps, period or HOURS_A_YEAR)
            paid += np.bincount(draws.run, draws.kwh * prices, len(paid))
        return paid

    @property
    def depots(self) -> list[Origin]:
        """Under money: the origins that are somebody else's, whose chargers are not counted."""
        return [origin for origin in self._origins if origin.is_depot]

    @cached_property
    def by_wire(self) -> dict[int, WireDraws]:
        """The draws from each wire that stands, by its row."""
        rows = sorted(self._problem.wire_rows(self.plan.wires))
        return dict(self.from_wire.split(self.from_wire.site, rows)) if rows else {}

    @cached_property
    def taken_kwh(self) -> Floats:
        """By each run: what stations and wire give it, and what it uses up of its first charge."""
        taken = self.from_origin_kwh.copy()
        for draws in (self.from_stations, *self.by_wire.values()):
            taken += np.bincount(draws.run, draws.kwh, len(taken))
        return taken

    @cached_property
    def times_a_year(self) -> Floats:
        """How often each run comes."""
        return np.array([times_a_year(self.scenario, trip.train) for trip in self._trips])

    @cached_property
    def _problem(self) -> Problem:
        return build_problem(self.scenario)

    @cached_property
    def _trips(self) -> list[Trip]:
        problem = self._problem
        standing = problem.wire_rows(self.plan.wires)
        trips = {
            t.train.name: t.under(standing) if problem.wire_costs else t for t in problem.trips
        }
        return [trips[run.name] for run in self.plan.trains]

    @cached_property
    def _as_served(self) -> StationDraws:
        return station_draws(self._trips, self.plan.trains)

    @cached_property
    def _repeats(self) -> Flags:
        return np.array([trip.repeats for trip in self._trips], bool)

    @cached_property
    def _used_up_kwh(self) -> Floats:
        ends = (run.stops.by_stop(run.stops.batteries.soc_depart) for run in self.plan.trains)
        each = zip(ends, self._trips, strict=True)
        return np.array([(s[0] - s[-1]).sum() * trip.train.battery_kwh for s, trip in each])

    @cached_property
    def _origins(self) -> list[Origin]:
        if not self.plan.in_money:
            return []
        return origins(self.scenario, self._trips, self._used_up_kwh.tolist())

    def _load(self, draws: Draws) -> Load:
        efficiency = self.scenario.economics.charger_efficiency
        return Load.of(draws, efficiency, self.times_a_year, self.plan.period_hours)

    def _offer(self, row: int, origin: Origin | None) -> Offer:
        steady_kw = sum(origin.kwh.values()) / DRAWING_HOURS if origin else 0.0
        return Offer.at(self.scenario, row, steady_kw / self.scenario.economics.charger_efficiency)

    def _power(self, row: int, draws: StationDraws, origin: Origin | None) -> SitePower:
        name = self.scenario.stations[row].name
        load, offer = self._load(draws), self._offer(row, origin)
        for listed in (each for each in self.plan.supply or () if each.station == name):
            given = listed.connection_kw, listed.storage_kwh, listed.storage_kw
            return at_work(load, offer, Supply(*(max(0.0, each) for each in given)))
        return at_work(load, offer, cheapest_supply(load, offer, self.had.get(name, NO_SUPPLY)))

    def _chargers(
        self, station: Station, stock: SiteEquipment, draws: StationDraws, origin: Origin | None
    ) -> Asset:
        """With a period, what the plan buys; and enough for its origin and its year's work."""
        pool, price = ~draws.swapped, self._price(station, None)
        units = self._unshared(draws, pool) if self.plan.period_hours is None else stock.chargers
        if origin is None:
            return Asset("charger", station.name, price, units, _rating_kw(draws, pool))
        origin = origin._replace(kw=max(origin.kw, _rating_kw(draws, pool)))
        in_all = _kept_busy(origin.hours + self._hours_a_year(draws, pool))
        return Asset("charger", station.name, price, max(units, origin.chargers, in_all), origin.kw)

    def _spares(
        self, station: Station, stock: SiteEquipment, draws: StationDraws
    ) -> Iterator[Asset]:
        """Those of each size are a pool of their own."""
        period, unused = self.plan.period_hours, stock.spares
        for size in dict.fromkeys(draws.battery_kwh[draws.swapped].tolist()):
            pool = draws.swapped & (draws.battery_kwh == size)
            spans = zip(draws.held[pool].tolist(), draws.held_hours[pool].tolist(), strict=True)
            units = units_needed(list(spans), period) if period else self._unshared(draws, pool)
            unused -= units
            price, whole_kwh = self._price(station, size), size / self.scenario.capacity_share
            yield Asset("spare", station.name, price, units, _rating_kw(draws, pool), whole_kwh)
        if period:
            yield Asset("spare", station.name, self._price(station, 0.0), max(0, unused))

    def _unshared(self, draws: StationDraws, pool: Flags) -> int:
        """Without a period visits never meet: the most that one uses, or a year's work needs."""
        visits = (draws.run * MAX_STOPS + draws.stop)[pool]
        most = int(
            np.unique(visits.repeat(draws.units[pool]), return_counts=True)[1].max(initial=0)
        )
        return (
            max(most, _kept_busy(self._hours_a_year(draws, pool))) if self.plan.in_money else most
        )

    def _hours_a_year(self, draws: StationDraws, pool: Flags) -> float:
        return float((draws.held_hours * draws.units)[pool] @ self.times_a_year[draws.run[pool]])

    def _price(self, station: Station, battery_kwh: float | None) -> float:
        return unit_price(self.scenario, station, battery_kwh)


def _kept_busy(hours_a_year: float) -> int:
    return math.ceil(hours_a_year / HOURS_A_YEAR - 1e-9)


def _rating_kw(draws: StationDraws, pool: Flags) -> float:
    """Where a station gives a charge rate, a charger is rated for the largest battery it takes."""
    return float(draws.rating_kw[pool].max(initial=0.0))
