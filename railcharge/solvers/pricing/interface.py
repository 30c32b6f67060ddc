"""The pricing problem: the cheapest way through for some trains, at given prices.

A way costs its hours of delay, and the price of every stop and optional wire that it uses. Under
money it pays for ``units`` too.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from railcharge.model.columns import Floats
from railcharge.model.decisions import Schedule
from railcharge.solvers.options import Clock
from railcharge.solvers.parameters import Effort

# Rules that the master programme holds as rows, so that a pricer for one train need not know them.
MASTERS_RULES = frozenset({"max_delay_hours", "times_a_year"})


class Unit(NamedTuple):
    """A stop's first, second or later charger or spare. At the origin, level 0 is the station."""

    stop: int
    spare: bool
    level: int


class TripPrices(NamedTuple):
    """Of each stop, of an hour's delay, and of the optional wire on the leg to some stops.

    What has an infinite price, or none, cannot be used. But a unit with none is free. A stop's toll
    is for each spare that is kept busy there.
    """

    stops: Floats
    hour: float = 1.0
    wires: Mapping[int, float] = {}
    units: Mapping[Unit, float] = {}
    tolls: Mapping[int, float] = {}

    @classmethod
    def free_at(cls, stops: Iterable[int], length: int, wires: Iterable[int] = ()) -> "TripPrices":
        """At which the cheapest way is the least delay on these stops and wires."""
        prices = np.full(length, math.inf)
        prices[list(stops)] = 0.0
        return cls(prices, 1.0, dict.fromkeys(wires, 0.0))

    @property
    def usable_wires(self) -> set[int]:
        return {at for at, price in self.wires.items() if price < math.inf}

    def padded(self, length: int) -> Floats:
        """Of each stop, where a trip's next start counts as one more."""
        return self.stops if len(self.stops) == length else np.append(self.stops, math.inf)

    def paid(
        self, stops: Iterable[int], wires: Iterable[int] = (), units: Iterable[Unit] = ()
    ) -> float:
        at_stops: float = sum(map(self.stops.item, stops))
        at_stops += sum(self.units.get(unit, 0.0) for unit in units)
        return at_stops + sum(self.wires.get(at, math.inf) for at in wires)

    def paid_for(self, way: "Priced") -> float:
        """All but its delay."""
        tolls = sum(self.tolls.get(at, 0.0) * load for at, load in way.loads.items())
        return self.paid(way.stops, way.wires, way.units) + tolls


class Priced(NamedTuple):
    """No way costs less than ``bound``. The best found costs ``cost``, on these stops and wires.

    With none found the cost is infinite. So is the bound, once it is proven that there is none.
    A relaxation's way has no ``schedules``; any other has one for each train. ``loads`` are the
    spares that it keeps busy, by stop.
    """

    bound: float
    cost: float = math.inf
    stops: Collection[int] = ()
    wires: Collection[int] = ()
    schedules: tuple[Schedule, ...] = ()
    units: Collection[Unit] = ()
    loads: Mapping[int, float] = {}

    def within(self, tolerance: float) -> bool:
        return self.bound == math.inf or self.cost - self.bound <= tolerance

    def delay_hours(self, prices: TripPrices) -> float:
        """As far as its cost tells: 0 where an hour has no price."""
        delay_cost = max(0.0, self.cost - prices.paid_for(self))
        return delay_cost / prices.hour if prices.hour else 0.0

    def best_with(self, other: "Priced") -> "Priced":
        """The cheaper way, and the higher bound."""
        cheaper = other if other.cost < self.cost else self
        return cheaper._replace(bound=max(self.bound, other.bound))


class Pricer(Protocol):
    def relax(self, prices: TripPrices, clock: Clock) -> Priced:
        """A quick bound, and the way that a relaxation takes to reach it."""

    def quick(self, prices: TripPrices, clock: Clock) -> Priced:
        """A good way, and whatever bound comes with it. It finishes even if time is up."""

    def prove(self, prices: TripPrices, tolerance: float, effort: Effort, clock: Clock) -> Priced:
        """A way and a bound within ``tolerance`` of each other, or as close as the effort allows.

        May raise ``TimeoutError``.
        """


class LabelLimitError(Exception):
    """An exact search would take too long: too many labels are each worth keeping."""
