"""Pricing for a train that pays for units: a choice of how full to arrive, and then its way."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from railcharge.model.trips import Trip
from railcharge.solvers.options import Clock
from railcharge.solvers.parameters import Effort, Parameters
from railcharge.solvers.postprocess import tidy_schedule
from railcharge.solvers.pricing.interface import Priced, Pricer, TripPrices, Unit
from railcharge.solvers.pricing.units import UnitCounts, costed, stock_at, stocked

_MOST_ARRIVALS = 6
_REMEMBERED_PRICERS, _REMEMBERED_WAYS = 16, 128


class UnitPricer:
    """``pricer_for`` gives the pricer of a trip that needs nothing of its origin."""

    def __init__(
        self, trip: Trip, parameters: Parameters, pricer_for: Callable[[Trip, Parameters], Pricer]
    ) -> None:
        self._trip, self._parameters, self._pricer_for = trip, parameters, pricer_for
        self._pricer = lru_cache(_REMEMBERED_PRICERS)(self._new_pricer)
        self._proven: dict[object, tuple[float, Priced]] = {}  # with the tolerance asked for

    def relax(self, prices: TripPrices, clock: Clock) -> Priced:
        return self._best(prices, 0.0, lambda pricer, own: pricer.relax(own, clock), real=False)

    def quick(self, prices: TripPrices, clock: Clock) -> Priced:
        return self._best(prices, 0.0, lambda pricer, own: pricer.quick(own, clock))

    def prove(self, prices: TripPrices, tolerance: float, effort: Effort, clock: Clock) -> Priced:
        """A tree comes to the same prices again and again, as it branches on others' units."""

        def search(pricer: Pricer, own: TripPrices) -> Priced:
            others = (tuple(each.items()) for each in (own.wires, own.units, own.tolls))
            key = pricer, effort, own.stops.tobytes(), own.hour, *others
            tried, found = self._proven.get(key, (math.inf, None))
            if found is None or not (tried <= tolerance or found.within(tolerance)):
                found = pricer.prove(own, tolerance, effort, clock)
                if len(self._proven) >= _REMEMBERED_WAYS:
                    self._proven.clear()
                if not clock.expired:
                    self._proven[key] = tolerance, found
            return found

        return self._best(prices, tolerance, search)

    def _best(
        self,
        prices: TripPrices,
        tolerance: float,
        search: Callable[[Pricer, TripPrices], Priced],
        *,
        real: bool = True,
    ) -> Priced:
        """The emptiest arrival first, since no fuller one costs less on the way."""
        on_the_way = {unit: price for unit, price in prices.units.items() if unit.stop}
        stock, own = None, prices._replace(units=on_the_way)
        settled = {*on_the_way.values()} <= {0, math.inf} and not any(prices.tolls.values())
        if not self._trip.pays_for_units or (settled and real):
            stock, own = stock_at(self._trip, prices), TripPrices(*prices[:3])
        best, bound, least = Priced(0.0), math.inf, 0.0
        for most_missing, units in self._arrivals(prices):
            paid = prices.paid((), (), units)
            if paid + least < best.cost - tolerance:
                found = search(self._pricer(stock, most_missing), own)
                least = max(least, found.bound)
                if found.schedules:
                    trip = self._trip.wired_at(found.wires)
                    schedule = tidy_schedule(trip, found.schedules[0])
                    best = best.best_with(costed(trip, schedule, found, prices))
                elif found.cost < math.inf and not real:
                    way = found._replace(cost=paid + found.cost, units=[*units, *found.units])
                    best = best.best_with(way)
            bound = min(bound, paid + least)
        return best._replace(bound=bound)

    def _arrivals(self, prices: TripPrices) -> list[tuple[float, list[Unit]]]:
        """Ranges of what it may miss on arrival: the most, and what the origin then needs."""
        limits = list(enumerate(self._trip.origin_limits))
        priced = {limit for n, limit in limits if prices.units.get(Unit(0, False, n))}
        edges = sorted(priced - {-math.inf})
        if len(edges) > _MOST_ARRIVALS:
            barred = [e for n, e in limits if prices.units.get(Unit(0, False, n)) == math.inf]
            some = np.linspace(0, len(edges) - 1, _MOST_ARRIVALS).astype(int)
            edges = sorted({*(edges[n] for n in some), *barred[:1]} - {-math.inf})
        ranges = zip([-math.inf, *edges], [*edges, math.inf], strict=True)
        return [
            (most, [Unit(0, False, n) for n, limit in limits if limit <= least])
            for least, most in reversed(list(ranges))
        ]

    def _new_pricer(self, stock: UnitCounts | None, most_missing: float) -> Pricer:
        """With a ``stock``, units are free and the fast paths may take the trip."""
        trip = replace(self._trip, origin_limits=())
        trip = trip if stock is None else stocked(trip, stock)
        return self._pricer_for(trip.arriving_with(most_missing), self._parameters)
