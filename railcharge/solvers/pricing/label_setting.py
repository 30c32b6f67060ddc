"""A fast path for one train: label setting on its total missing charge, with no rounding.

Exact on the paper's curve where every station serves all of the batteries or none, whatever the
rates, connect times and hills. Where stations serve only some it is a relaxation: its bound holds,
but its schedule may run short.

How long to charge is not decided at the stop. A label keeps its last paid charge *open*, and
lengthens it when a later leg needs that. The loop is in ``kernels.label_setting``.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np

from railcharge.model.columns import Floats
from railcharge.model.trips import Trip
from railcharge.solvers.kernels import COMPILER
from railcharge.solvers.kernels.label_setting import SWAP, cheapest_path
from railcharge.solvers.options import Clock
from railcharge.solvers.parameters import Effort, Parameters
from railcharge.solvers.pricing.arrays import hours_of, schedule_of, stop_table, totals_table
from railcharge.solvers.pricing.interface import MASTERS_RULES, Priced, TripPrices
from railcharge.solvers.pricing.steps import (
    RelaxedService,
    ServiceOffer,
    relaxed_way,
    steps_of,
)
from railcharge.solvers.pricing.units import LOAD_STEPS, least_loads
from railcharge.solvers.pricing.value_function import cost_to_go

SOLVES = MASTERS_RULES | {"start_soc", "turnaround_hours", "connect_hours", "unlike_chargers"}
BOUNDS = SOLVES | {"few_units", "chargers_priced", "spares_priced"}

_Path = tuple[float, list[tuple[int, float]], bool]


class _UnitTable:
    """Priced units as the loop takes them. It is a relaxation: one charger serves a train.

    It has each swap's gain and load, with the axes (stop, batteries less 1, step of the gain).
    """

    def __init__(self, trip: Trip) -> None:
        shape = len(trip.stops), trip.train.batteries, LOAD_STEPS
        self._gains, self._loads = np.zeros(shape), np.zeros(shape)
        self._barred = np.full(shape[:2], math.inf)
        for at in trip.serving:
            equipment = trip.stops[at].equipment
            for count in range(equipment.spares):
                steps = least_loads(trip.usable, trip.times_a_year, equipment, count + 1)
                self._gains[at, count], self._loads[at, count] = np.array(steps).T
            self._loads[at] *= bool(equipment.spares_priced)
            self._barred[at, : equipment.spares] = 0.0

    def extras(self, prices: TripPrices, *, fine: bool) -> Floats:
        """For the loop. Unless ``fine``, a number of batteries gains its most at its least load."""
        table = np.zeros((len(self._gains), 1 + 2 * self._gains[0].size))
        spares, tolls = self._barred.copy(), np.zeros((len(table), 1, 1))
        for (at, spare, level), price in prices.units.items():
            if spare:
                spares[at, level - 1] += price
            elif level == 1:
                table[at, 0] = price
        tolls[list(prices.tolls), 0, 0] = list(prices.tolls.values())
        costs = spares.cumsum(axis=1)[:, :, None] + tolls * self._loads
        coarse = ~(tolls > 0).ravel() | (not fine)
        costs[coarse, :, -1], costs[coarse, :, :-1] = costs[coarse, :, 0], math.inf
        table[:, 1::2], table[:, 2::2] = (
            own.reshape(len(table), -1) for own in (self._gains, costs)
        )
        return table

    def chosen(self, path: list[tuple[int, float]]) -> dict[int, RelaxedService]:
        chosen = {}
        for at, hours in hours_of(path).items():
            chosen[at] = RelaxedService(ServiceOffer(0, 1, 0.0), 0.0, 0.0, 0.0)
            if hours <= SWAP:
                place = at, *divmod(round(hours / SWAP) - 1, LOAD_STEPS)
                gain, load = self._gains.item(place), self._loads.item(place)
                chosen[at] = RelaxedService(ServiceOffer(place[1] + 1, 0, 0.0), gain, load, 0.0)
        return chosen


class LabelSettingPricer:
    def __init__(self, trip: Trip, parameters: Parameters) -> None:
        self._trip, self._parameters = trip.one_cycle(), parameters

    def relax(self, prices: TripPrices, clock: Clock) -> Priced:
        return self.prove(prices, 0.0, self._parameters.efforts[0], clock)

    def quick(self, prices: TripPrices, clock: Clock) -> Priced:
        return self._cheapest(prices, self._parameters.quick_labels)[0]

    def prove(self, prices: TripPrices, tolerance: float, effort: Effort, clock: Clock) -> Priced:
        found, exact = self._cheapest(prices, self._parameters.exact_labels)
        if exact:
            return found
        steps = steps_of(self._trip, prices)
        cells = self._parameters.cells_for(effort.cells, len(steps))
        return found._replace(bound=cost_to_go(self._trip, steps, prices.hour, cells).bound)

    def least_cost(self, prices: TripPrices) -> float:
        """The quick bound alone."""
        cost, _, exact = self._path(prices, self._parameters.quick_labels)
        return cost if exact else 0.0

    def relaxed(self, prices: TripPrices) -> Priced | None:
        """Where units are priced: the bound and its way, unless there are too many labels."""
        cost, path, exact = self._path(prices, self._parameters.exact_labels)
        if not exact:
            return None
        return relaxed_way(self._trip, cost, self._units.chosen(path) if cost < math.inf else {})

    @cached_property
    def _arrays(self) -> tuple[Floats, Floats, Floats]:
        stops = stop_table(self._trip)
        free_swaps = np.outer(stops[:, 3] * self._trip.usable, [0, 1, 0])
        return totals_table(self._trip), stops, free_swaps

    @cached_property
    def _lists(self) -> list[Any]:
        return [each.tolist() for each in self._arrays]

    @cached_property
    def _units(self) -> _UnitTable:
        return _UnitTable(self._trip)

    def _path(self, prices: TripPrices, most_labels: int) -> _Path:
        """It is exact unless labels had to be dropped undominated."""
        if not self._trip.pays_for_units:
            return self._run(prices, None, most_labels)
        # Few ways swap under a toll, and only those need its finer steps.
        cost, path, exact = self._run(prices, self._units.extras(prices, fine=False), most_labels)
        if any(hours <= SWAP and prices.tolls.get(at) for at, hours in path):
            return self._run(prices, self._units.extras(prices, fine=True), most_labels)
        return cost, path, exact

    def _run(self, prices: TripPrices, extras: Floats | None, most_labels: int) -> _Path:
        trip, parameters, stops = self._trip, self._parameters, prices.padded(len(self._trip.stops))
        limits = trip.capacity, prices.hour, most_labels, parameters.quick_labels
        if loops := COMPILER.loops(parameters.kernel_load_seconds):
            legs, offers, free = self._arrays
            extras = free if extras is None else extras
            cost, path, exact = loops.label_setting(legs, offers, stops, extras, *limits)
        else:
            with COMPILER.doing_without():
                legs, offers, free = self._lists
                listed = stops.tolist(), free if extras is None else extras.tolist()
                cost, path, exact = cheapest_path(legs, offers, *listed, *limits)  # type: ignore[arg-type]
        return cost, path, exact

    def _cheapest(self, prices: TripPrices, most_labels: int) -> tuple[Priced, bool]:
        cost, path, exact = self._path(prices, most_labels)
        bound = cost if exact else 0.0
        if cost == math.inf:
            return Priced(bound), exact
        chosen = self._units.chosen(path) if self._trip.pays_for_units else {}
        swaps = {at: own.offer.swaps for at, own in chosen.items() if own.gain}
        schedule = schedule_of(self._trip, path, swaps)
        return Priced(bound, cost, schedule.keys(), (), (schedule,)), exact
