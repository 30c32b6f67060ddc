"""One run group alone on the railway, paying for each site, unit and hour that it would use.

It is the cost to go of ``pricing``, with services that a timetable's pools can give. So no real run
is cheaper than the cheapest way found here.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railcharge.model.battery import NO_SHORTFALL
from railcharge.model.columns import Floats, Indices
from railcharge.model.trips import Equipment, Trip, Visit
from railcharge.solvers.options import Clock
from railcharge.solvers.pricing.interface import TripPrices
from railcharge.solvers.pricing.steps import Stop, steps_of
from railcharge.solvers.pricing.value_function import CostToGo, ValueFunction, cheapest_entries
from railcharge.solvers.timetable.instance import Instance, RunGroup
from railcharge.solvers.timetable.least_times import NEVER, LeastTimes, charge_times, swap_times

_SWAP_CELLS = 128  # a swap's time hardly depends on the charge, so its grid can be coarser
_REMEMBERED_NUMBERS = 12_000_000


class AssetShare(NamedTuple):
    """One visit's share in something that is paid for once: a site, a wire, or a pool's unit."""

    what: str
    row: int
    unit: int = 0


class RelaxedRun(NamedTuple):
    """For all runs of the group: the cost, the links used, and the hours held of each pool."""

    cost: float
    links: list[int]
    held: list[tuple[int, float]]


class _PoolLinks(NamedTuple):
    """A pool that a visit could use, with the number of its first link, and how many it has."""

    pool: int
    first: int
    levels: int


class _UnitsTaken(NamedTuple):
    """For each entry of a value function: the last link that it takes, and its hours held."""

    units: _PoolLinks
    last: Indices
    held: Floats


class _GroupPrices(NamedTuple):
    """For all runs of the group: of an hour's delay, an hour's use of each pool, and each link."""

    hour: float
    tolls: Floats
    links: Floats


class RunRelaxation:
    """``links`` lists the prices that ``cheapest`` takes, and ``traffic`` how many pay each."""

    def __init__(self, instance: Instance, cells: int) -> None:
        self.instance, self.cells = instance, cells
        self.links: list[AssetShare] = []
        self.traffic: list[int] = []
        self._trips = {group: group.trip.one_cycle() for group in instance.groups}
        # For each visit, the number of its site's link and each pool's first link and levels.
        self._offers: dict[tuple[RunGroup, int], tuple[int, list[_PoolLinks]]] = {}
        self._wires: dict[tuple[RunGroup, int], int] = {}
        self._times: dict[object, LeastTimes] = {}
        for group in instance.groups:
            for at, visit in enumerate(group.trip.stops):
                self._list_links(group, at, visit)
            self.traffic += [len(group.runs)] * (len(self.links) - len(self.traffic))

    def cheapest(
        self, group: RunGroup, weight: float, prices: Floats, tolls: Floats, clock: Clock
    ) -> RelaxedRun:
        """``weight`` is the cost of an hour's delay to one run, and ``tolls`` of an hour's use."""
        trip, runs = self._trips[group], len(group.runs)
        rates = _GroupPrices(runs * weight, runs * tolls, prices)
        sites = np.full(len(trip.stops), math.inf)
        sites[list(group.pools)] = [prices[self._offers[group, at][0]] for at in group.pools]
        wires = {at: prices[self._wires[group, at]] for at in trip.optional_wire}
        made: list[list[_UnitsTaken]] = []
        size = self.cells + 1  # a choice is a number in ``made``, and an entry there

        def services(stop: Stop, after: ValueFunction) -> Iterator[ValueFunction]:
            clock.check()
            for before, uses in self._services(trip, group, stop.at, after, rates):
                made.append(uses)
                choices = len(made) * size + np.arange(len(before.costs))
                yield before._replace(costs=before.costs + stop.price, choices=choices)

        to_go = CostToGo(
            trip, steps_of(trip, TripPrices(sites, wires=wires)), services, 4 * self.cells
        )
        links, held = [], []
        for step, choice in to_go.choices() if to_go.bound < math.inf else ():
            if not isinstance(step, Stop):
                links += [self._wires[group, step.at]] if step.at in wires else []
                continue
            links.append(self._offers[group, step.at][0])
            for (pool, first, _), last, hours in made[choice // size - 1]:
                links += range(first, last[choice % size] + 1)
                held.append((pool, runs * float(hours[choice % size])))
        return RelaxedRun(min(to_go.bound, NEVER), links, held)

    def _services(
        self, trip: Trip, group: RunGroup, at: int, after: ValueFunction, rates: _GroupPrices
    ) -> Iterator[tuple[ValueFunction, list[_UnitsTaken]]]:
        visit, (chargers, spares) = trip.stops[at], self._offers[group, at][1]
        for units in filter(lambda each: each.levels, (chargers, spares)):
            before, uses = self._served(trip, visit, units, after, visit.wait_hours, rates)
            yield before, [uses]
        if visit.equipment.mixes and chargers.levels and spares.levels:
            standing = max(visit.wait_hours, visit.equipment.swap_hours)
            charged, charges = self._served(trip, visit, chargers, after, standing, rates)
            if not len(order := cheapest_entries(charged)):
                return
            before, swaps = self._served(
                trip, visit, spares, charged.take(order), visit.wait_hours, rates
            )
            then = order[before.parents]
            charges = _UnitsTaken(chargers, charges.last[then], charges.held[then])
            yield before._replace(parents=charged.parents[then]), [swaps, charges]

    def _served(
        self,
        trip: Trip,
        visit: Visit,
        units: _PoolLinks,
        after: ValueFunction,
        free_hours: float,
        rates: _GroupPrices,
    ) -> tuple[ValueFunction, _UnitsTaken]:
        """What holds before one pool's service, by the cell of arrival."""
        pool, first, levels = units
        swaps = self.instance.pools[pool].battery_kwh is not None
        size = min(self.cells // 2, _SWAP_CELLS) if swaps else self.cells
        grid = np.linspace(0, trip.capacity, size + 1)
        times = self._least_times(pool, visit.equipment, trip.usable, grid, levels)
        # Of the cells in which an entry holds, the emptiest is the quickest to reach.
        cells = np.minimum((after.limits + NO_SHORTFALL) // grid[1], size).astype(np.intp)
        cells, entries = np.unique(np.maximum(cells, 0), return_index=True)
        held = times.held[:, cells]
        costs = np.maximum(times.busy[:, :, cells], free_hours) - free_hours
        costs *= rates.hour
        costs += after.costs[entries] + np.where(held < NEVER, rates.tolls[pool] * held, NEVER)
        targets, rows = costs.argmin(axis=2), np.arange(size + 1)
        each_level = costs[np.arange(levels)[:, None], rows, targets]
        each_level += rates.links[first : first + levels].cumsum()[:, None]
        level = each_level.argmin(axis=0)
        target, cost = targets[level, rows], each_level[level, rows]
        cost[cost > NEVER / 1e6] = math.inf
        limits = np.minimum(grid + grid[1], trip.capacity)
        uses = _UnitsTaken(units, first + level, held[rows, target])
        return ValueFunction(limits, cost, entries[target], rows), uses

    def _least_times(
        self, pool: int, equipment: Equipment, usable: float, grid: Floats, levels: int
    ) -> LeastTimes:
        times = charge_times if self.instance.pools[pool].battery_kwh is None else swap_times
        key = times, equipment, usable, grid[-1], len(grid), levels
        if key not in self._times:
            if sum(each.busy.size for each in self._times.values()) > _REMEMBERED_NUMBERS:
                self._times.clear()
            self._times[key] = times(equipment, usable, grid, levels)
        return self._times[key]

    def _list_links(self, group: RunGroup, at: int, visit: Visit) -> None:
        if (wire := visit.leg.wire) and wire.optional:
            self._wires[group, at] = len(self.links)
            self.links.append(AssetShare("wire", wire.row))
        if at not in group.pools:
            return
        site, offers = len(self.links), []
        self.links.append(AssetShare("site", visit.station))
        per_visit = visit.equipment.chargers, visit.equipment.spares
        for pool, most in zip(group.pools[at], per_visit, strict=True):
            levels = int(min(most, self.instance.room(pool)))
            offers.append(_PoolLinks(pool, len(self.links), levels))
            self.links += [AssetShare("unit", pool, unit) for unit in range(levels)]
        self._offers[group, at] = site, offers
