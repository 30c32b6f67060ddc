"""Trains that are priced together, the assets that they could use, and their known ways."""

import math
from collections.abc import Iterable, Iterator, Mapping, Set
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from railcharge.model.columns import Floats, Indices
from railcharge.model.decisions import Decisions, schedule_delay_hours
from railcharge.model.trips import Problem, Trip
from railcharge.solvers.options import Clock
from railcharge.solvers.parameters import Effort, Parameters
from railcharge.solvers.pricing import is_solved, pricer_for, sweep
from railcharge.solvers.pricing.interface import Priced, Pricer, TripPrices, Unit
from railcharge.solvers.pricing.units import units_on_offer, units_used

_REMEMBERED_DESIGNS = 64
_ROUNDING, _HOURS = 1e-14, 1e-4


class AssetKey(NamedTuple):
    """Something that a plan can build: a row of the stations or of the wires.

    Under money also a station's first, second or later charger, or spare of one size. Level 0 of
    its spares is the number that it holds beyond those, for its year's work.
    """

    table: Literal["stations", "wires", "chargers", "spares"]
    row: int
    level: int = 0
    battery_kwh: float = 0.0

    @property
    def pool(self) -> "AssetKey":
        return self._replace(level=0)

    @property
    def is_site(self) -> bool:
        return self.table in ("stations", "wires")

    @property
    def is_count(self) -> bool:
        return self.table == "spares" and not self.level


def asset_of(trip: Trip, unit: Unit) -> AssetKey:
    row = trip.stops[unit.stop].station
    if unit.spare:
        return AssetKey("spares", row, unit.level, trip.train.battery_kwh)
    return AssetKey("chargers", row, unit.level) if unit.level else AssetKey("stations", row)


def needs_at_origin(trip: Trip) -> list[AssetKey]:
    """Whatever way it takes."""
    limits = enumerate(trip.origin_limits)
    return [asset_of(trip, Unit(0, False, level)) for level, most in limits if most == -math.inf]


def asset_costs(problem: Problem) -> dict[AssetKey, float]:
    """Of all that may stand, in millions."""
    stations = {AssetKey("stations", row): cost for row, cost in problem.costs.items()}
    return stations | {AssetKey("wires", row): cost for row, cost in problem.wire_costs.items()}


def assets_of(stations: Iterable[int], wires: Iterable[int]) -> frozenset[AssetKey]:
    return frozenset(
        [*(AssetKey("stations", r) for r in stations), *(AssetKey("wires", r) for r in wires)]
    )


def rows_of(assets: Iterable[AssetKey], table: str) -> frozenset[int]:
    return frozenset(asset.row for asset in assets if asset.table == table)


class BlockColumn(NamedTuple):
    """A part of a block's way, from one stop where all its trains are full to the next.

    Such parts join up freely, so each new way stands for many. It uses these stops, wires and
    units, and keeps so many spares busy at some stops.
    """

    start: int
    end: int
    stops: tuple[int, ...]
    wires: tuple[int, ...]
    units: tuple[Unit, ...] = ()
    loads: tuple[tuple[int, float], ...] = ()


class Block:
    """Trains on one route, by their ``rows`` among the problem's trips.

    Its *links* are the stops that could serve it, its legs under optional wire and its priced
    units, and ``assets`` has what each needs. ``pools`` has the priced spares by stop. Its delay is
    that of one run of its busiest train, with the others' in proportion. A ``relaxed`` block is
    priced on a relaxation, which is quicker.
    """

    def __init__(
        self,
        problem: Problem,
        rows: Iterable[int],
        parameters: Parameters,
        *,
        relaxed: bool = False,
    ) -> None:
        self.rows, self.relaxed, self._parameters = tuple(rows), relaxed, parameters
        self.trips = [problem.trips[row] for row in self.rows]
        self.trip, self.runs = self.trips[0], max(trip.train.runs for trip in self.trips)
        self.shares = [trip.train.runs / self.runs if self.runs else 1.0 for trip in self.trips]
        self.serving, self.wired = self.trip.serving, self.trip.optional_wire
        stops = self.trip.stops
        self.assets = [AssetKey("stations", stops[at].station) for at in self.serving]
        self.assets += [AssetKey("wires", w.row) for at in self.wired if (w := stops[at].leg.wire)]
        self.units = units_on_offer(self.trip)
        self.assets += [asset_of(self.trip, unit) for unit in self.units]
        self.pools = {u.stop: asset_of(self.trip, u).pool for u in self.units if u.spare}
        self.columns: dict[BlockColumn, float] = {}  # with their delay
        self.added: list[tuple[BlockColumn, float]] = []  # the same, in the order that they came
        self._seen: dict[BlockColumn, float] = {}
        self._scheduled: dict[frozenset[AssetKey], Priced] = {}

    @cached_property
    def key(self) -> object:
        """Equal for blocks that can use each other's columns."""
        stops = self.trip.stops
        optional = {wire.row for at in self.wired if (wire := stops[at].leg.wire)}
        return self.rows, self.relaxed, self.trip.wires - optional, self.trip.times_a_year

    @cached_property
    def places(self) -> list[tuple[int, AssetKey]]:
        """Each link's stop and asset."""
        at_units = (unit.stop for unit in self.units)
        return list(zip([*self.serving, *self.wired, *at_units], self.assets, strict=True))

    @cached_property
    def is_quick(self) -> bool:
        """Whether a fast path schedules it on any design."""
        return not any(trip.served_in_part for trip in self.trips)

    @cached_property
    def charges_quickly(self) -> bool:
        """The same, where its stations have all their chargers and no spares."""
        offers = (self.trip.stops[at].equipment for at in self.serving)
        return all(offer.chargers >= self.trip.train.batteries for offer in offers)

    @cached_property
    def sweep(self) -> sweep.Sweep:
        return sweep.Sweep(self.trips, self.shares, self._parameters)

    @property
    def is_swept(self) -> bool:
        return len(self.trips) > 1

    @cached_property
    def pricer(self) -> Pricer:
        if self.is_swept:
            return sweep.SweepPricer(self.sweep, self._alone, self._parameters)
        return self._alone[0]

    def prices(
        self, by_link: Floats, hour: float, tolls: Mapping[AssetKey, float] | None = None
    ) -> TripPrices:
        stops, count = np.full(len(self.trip.stops), math.inf), len(self.serving)
        stops[self._serving] = by_link[:count]
        rest = iter(by_link[count:].tolist())
        wires, units = (dict(zip(own, rest, strict=False)) for own in (self.wired, self.units))
        by_stop = {at: tolls[pool] for at, pool in self.pools.items()} if tolls else {}
        return TripPrices(stops, hour, wires, units, by_stop)  # type: ignore[arg-type]

    def free_on(self, design: Set[AssetKey]) -> TripPrices:
        return self.prices(np.array([0.0 if a in design else math.inf for a in self.assets]), 1.0)

    def links(self, way: Priced | BlockColumn) -> list[int]:
        """Their places in ``assets``."""
        at_stop, under_wire, of_unit = self._links
        links = [at_stop[at] for at in way.stops] + [under_wire[at] for at in way.wires]
        return links + [of_unit[unit] for unit in way.units]

    def used(self, found: Priced) -> set[AssetKey]:
        return {self.assets[link] for link in self.links(found)}

    def priced(self, prices: TripPrices, tolerance: float, effort: Effort, clock: Clock) -> Priced:
        clock.check()
        if self.relaxed:
            return self.pricer.relax(prices, clock)
        return self.pricer.prove(prices, tolerance, effort, clock)

    def scheduled_on(self, design: Set[AssetKey], clock: Clock) -> Priced:
        """A good schedule for each train on these assets, if each finds one."""
        own = frozenset(design).intersection(self.assets)
        if own not in self._scheduled:
            if len(self._scheduled) >= _REMEMBERED_DESIGNS / len(self.trips):
                del self._scheduled[next(iter(self._scheduled))]
            free, parameters = self.free_on(own), self._parameters
            found = sweep.each_alone(self._alone, self.shares, free, clock)
            sites = sum(asset.is_site for asset in own)
            short = len(self.trips) == 1 and sites <= parameters.long_route_stops
            if short and not is_solved(self.trip) and not clock.expired:
                # Where a fast path's schedule is only valid, the beam often has a better one.
                found = found.best_with(
                    self.pricer.prove(free, _HOURS, parameters.beam_only, clock)
                )
            self._scheduled[own] = found
        return self._scheduled[own]

    def way_in(self, decisions: Decisions) -> Priced:
        """Its part of a plan, with its delay as the cost."""
        schedules = tuple(decisions.schedules[row] for row in self.rows)
        wires = [at for at, a in self.places if a.table == "wires" and a.row in decisions.wires]
        needs = units_used(self.trip.under(decisions.wires), schedules[0])
        each = zip(self.shares, self.trips, schedules, strict=True)
        hours = sum(share * schedule_delay_hours(trip, own) for share, trip, own in each)
        return Priced(0.0, hours, set[int]().union(*schedules), wires, schedules, *needs)

    def recall(self, columns: Mapping[BlockColumn, float]) -> None:
        """Take those of an earlier search's columns whose assets may still be built."""
        at_stop, under_wire, of_unit = self._links
        for column, hours in columns.items():
            stops, wires = {column.start, *column.stops} - {0}, set(column.wires)
            if (
                stops <= at_stop.keys()
                and wires <= under_wire.keys()
                and of_unit.keys() >= {*column.units}
            ):
                self.add(column, hours)

    def keep(self, found: Priced, prices: TripPrices) -> int:
        """Keep a way as columns. Returns how many were new or cheaper."""
        if found.cost == math.inf:
            return 0
        whole = self._column(found, 0, len(self.trip.stops))
        hours = found.delay_hours(prices)
        if not found.schedules:
            return self.add(whole, hours)
        if prices.hour:  # most ways have been seen before
            if hours + _ROUNDING * found.cost / prices.hour >= self._seen.get(whole, math.inf):
                return 0
            self._seen[whole] = hours
        return sum(self.add(*each) for each in self._parts(found))

    def add(self, column: BlockColumn, delay_hours: float) -> bool:
        if delay_hours + 1e-12 >= self.columns.get(column, math.inf):
            return False
        self.columns[column] = delay_hours
        self.added.append((column, delay_hours))
        return True

    def _parts(self, found: Priced) -> Iterator[tuple[BlockColumn, float]]:
        """The way, cut wherever all the trains swap every battery."""
        end = len(self.trip.stops)
        hours, cuts = dict.fromkeys(sorted(found.stops), 0.0), set(found.stops) - {end - 1}
        for trip, share, schedule in zip(self.trips, self.shares, found.schedules, strict=True):
            whole = trip.train.batteries
            cuts = {at for at in cuts if at in schedule and len(schedule[at].swapped) == whole}
            for at, service in schedule.items():
                hours[at] += share * service.delay_hours(trip.stops[at])
        for first, last in pairwise([0, *sorted(cuts), end]):
            column = self._column(found, first, last)
            yield column, sum(hours[at] for at in column.stops)

    def _column(self, found: Priced, first: int, last: int) -> BlockColumn:
        """What the origin needs follows from how the train arrives, so it goes with the last."""
        end = len(self.trip.stops)
        return BlockColumn(
            first,
            last,
            tuple(sorted(at for at in found.stops if first < at <= last)),
            tuple(sorted(at for at in found.wires if first < at <= last)),
            tuple(unit for unit in found.units if first < (unit.stop or end) <= last),
            tuple((at, round(n, 9)) for at, n in found.loads.items() if first < at <= last),
        )

    @cached_property
    def _alone(self) -> list[Pricer]:
        return [pricer_for(trip, self._parameters) for trip in self.trips]

    @cached_property
    def _serving(self) -> Indices:
        return np.array(self.serving, dtype=np.intp)

    @cached_property
    def _links(self) -> tuple[dict[int, int], dict[int, int], dict[Unit, int]]:
        numbers = iter(range(len(self.assets)))
        at_stop = dict(zip(self.serving, numbers, strict=False))
        under_wire = dict(zip(self.wired, numbers, strict=False))
        return at_stop, under_wire, dict(zip(self.units, numbers, strict=False))


def route_of(trip: Trip) -> object:
    """Equal for trips that call at the same stations, and could be served at the same ones."""
    return tuple(visit.station for visit in trip.stops), trip.repeats, tuple(trip.serving)


def form_blocks(problem: Problem, parameters: Parameters, *, large: bool) -> list[Block]:
    """Trains share a block where the sweep is exact for them.

    In a ``large`` scenario they also do where it is nearly so and their route is long, and what no
    fast path solves is relaxed.
    """
    families: dict[object, list[int]] = {}
    for row, trip in enumerate(problem.trips):
        long = large and len(trip.serving) > parameters.long_route_stops
        joins = trip.rules <= (sweep.NEARLY_SOLVES if long else sweep.SOLVES)
        families.setdefault(route_of(trip) if joins and parameters.fast_paths else row, []).append(
            row
        )
    blocks = []
    for rows in families.values():
        # Dealt out by range, so that each block wants much the same stations as the whole.
        if len(rows) > 1:
            rows.sort(key=lambda row: _ranges_needed(problem.trips[row]))
        count = math.ceil(len(rows) / parameters.block_trains)
        for own in (rows[first::count] for first in range(count)):
            trips = [problem.trips[row] for row in own]
            exact = all(t.rules <= sweep.SOLVES for t in trips) if own[1:] else is_solved(trips[0])
            blocks.append(Block(problem, own, parameters, relaxed=large and not exact))
    return blocks


def single_blocks(problem: Problem, parameters: Parameters) -> list[Block]:
    return [Block(problem, [row], parameters) for row in range(len(problem.trips))]


def _ranges_needed(trip: Trip) -> float:
    return sum(visit.leg.energy for visit in trip.stops) / trip.capacity
