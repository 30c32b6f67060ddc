"""A fast path for one train, which charges just enough to reach its next service.

Where stations serve every battery at one power, and no braking gives charge back, a paid hour is
never better spent early than late, whatever the taper and the wire. So only the stops are left to
choose, and this is exact. Any other trip can be *relaxed* until that holds, which gives a bound:
stations serve every battery at the highest power, and what braking gives back is saved for later
legs. On the trip as it is, the same search gives a valid schedule, serving the emptiest batteries.

The loop is in ``kernels.just_enough``.
"""

import math
from functools import cached_property

import numpy as np

from railcharge.model.columns import Floats
from railcharge.model.replay import first_short_stop
from railcharge.model.trips import Trip
from railcharge.solvers.kernels import COMPILER
from railcharge.solvers.kernels.just_enough import cheapest_hops
from railcharge.solvers.parameters import Parameters
from railcharge.solvers.pricing.arrays import leg_table, schedule_of, stop_table
from railcharge.solvers.pricing.interface import MASTERS_RULES, Priced, TripPrices

_SOLVES = MASTERS_RULES | {"taper_soc", "start_soc", "turnaround_hours", "connect_hours", "wire"}
BOUNDS = _SOLVES | {"optional_wire", "unlike_chargers", "few_units", "mixes", "max_late_hours"}


def solves(trip: Trip) -> bool:
    return trip.rules <= _SOLVES and not trip.brakes


class JustEnoughPricer:
    """For a trip that does not repeat. It makes no choice of wire: each must be free or barred."""

    def __init__(self, trip: Trip, parameters: Parameters) -> None:
        self._trip, self._parameters = trip, parameters
        self._stops, self._start = stop_table(trip), 1 - np.array(trip.start_socs)
        self._needs_relaxing = trip.brakes or bool(trip.rules & {"unlike_chargers", "few_units"})

    def quick(self, prices: TripPrices) -> Priced:
        wires = prices.usable_wires
        if any(map(prices.wires.__getitem__, wires)):
            return Priced(0.0)
        trip, legs, most = self._trip, self._legs, self._parameters.exact_labels
        if unwired := [at for at in trip.optional_wire if at not in wires]:
            legs = legs.copy()
            legs[unwired] = self._unwired_legs[unwired]
        if not self._needs_relaxing:
            cost, path, exact = self._cheapest(legs, self._stops, prices, most)
            bound = cost if exact else 0.0
        else:
            cost, path, exact = self._cheapest(_braking_saved(legs), self._best_stops, prices, most)
            bound = cost if exact else 0.0
            trip = trip.wired_at(wires)
            if cost < math.inf and first_short_stop(trip, schedule_of(trip, path)) is not None:
                cost, path, _ = self._cheapest(
                    legs, self._stops, prices, self._parameters.quick_labels
                )
        if cost == math.inf:
            return Priced(bound)
        schedule = schedule_of(trip, path)
        return Priced(bound, cost, schedule.keys(), wires, (schedule,))

    def _cheapest(
        self, legs: Floats, stops: Floats, prices: TripPrices, most_labels: int
    ) -> tuple[float, list[tuple[int, float]], bool]:
        trip, at_stop = self._trip, prices.padded(len(legs))
        arguments = legs, stops, at_stop, self._start, trip.usable, trip.knee, prices.hour
        if loops := COMPILER.loops(self._parameters.kernel_load_seconds):
            cost, path, exact = loops.just_enough(*arguments, most_labels)
        else:
            with COMPILER.doing_without():
                cost, path, exact = cheapest_hops(*arguments, most_labels)
        return float(cost), path, exact

    @cached_property
    def _legs(self) -> Floats:
        return leg_table(self._trip)

    @cached_property
    def _unwired_legs(self) -> Floats:
        return leg_table(self._trip.wired_at(()))

    @cached_property
    def _best_stops(self) -> Floats:
        stops, batteries = self._stops.copy(), self._trip.train.batteries
        decay, _, _, swaps, _, charges, _ = stops.T
        decay[:], swaps[swaps > 0], charges[charges > 0] = decay.max(), batteries, batteries
        return stops


def _braking_saved(legs: Floats) -> Floats:
    """Legs that only drain: a net gain is put towards the legs that follow."""
    relaxed, saved = legs.tolist(), 0.0
    for leg in relaxed:
        net, peak, _, deepest, *_ = leg
        used = max(0.0, net - saved)
        leg[:5], saved = (used, peak - saved, 0.0, deepest - saved, used), max(0.0, saved - net)
    return np.array(relaxed)
