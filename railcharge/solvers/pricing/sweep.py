"""A fast path for many trains on one route: label setting over the choice of stations.

Exact for plain trips, and a relaxation for others. A label stands for a choice of stations up to
the last one built. For each train it holds a few *pairs*: the delay beyond that train's least, and
the total charge that it then misses.

A pair's *potential* is its delay plus its missing charge in hours of charging, so charging leaves
it unchanged. To match pair b, pair a needs ``max(delay_a - delay_b, potential_a - potential_b)``
more hours. A label dominates a dearer one if its lead pays for matching all that one's pairs.

After a net descent, charging longer before it beats charging here. So a pair has two more figures:
back there it missed ``offset`` more, and a longer charge there helps until it misses ``floor``.

The loop is in ``kernels.sweep``.
"""

import math
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from railcharge.model.battery import NO_SHORTFALL
from railcharge.model.columns import Floats, Indices
from railcharge.model.trips import Trip
from railcharge.solvers.kernels import COMPILER
from railcharge.solvers.kernels.sweep import NEVER
from railcharge.solvers.kernels.sweep import sweep as plain_sweep
from railcharge.solvers.options import Clock
from railcharge.solvers.parameters import Effort, Parameters
from railcharge.solvers.pricing.arrays import stop_table, totals_table
from railcharge.solvers.pricing.interface import Priced, Pricer, TripPrices

SOLVES = frozenset[str]()
NEARLY_SOLVES = frozenset({"taper_soc", "start_soc", "turnaround_hours", "wire"})
BOUNDS = NEARLY_SOLVES | {"connect_hours", "unlike_chargers", "few_units", "mixes"}

_LOOK_SECONDS = 0.25  # between two looks at a sweep's pace
_FEWEST_LABELS = 8
_TIME_AIMED_AT = 0.95  # of what is left
_PLAIN_SECONDS = 2e-4  # that a train takes at a stop, at the least, uncompiled
_BRIEF_STOPS = 1000  # times trains, up to which a compiled sweep needs no watching


class Swept(NamedTuple):
    """The stops to use and their cost. ``exact`` is false if labels had to be dropped or merged."""

    cost: float
    stops: list[int]
    exact: bool


class _SweepArrays:
    """Trips on one route as the sweep sees them, with whatever is not plain made better.

    ``by_stop`` has the axes (figure, stop, train), and ``by_train`` (figure, train).
    Every station gets the fastest rate, no connect time and enough chargers, and enough spares if
    it has any. A train's missing charge lies evenly in its batteries, where it charges fastest.
    """

    def __init__(self, trips: Sequence[Trip], weights: Sequence[float]) -> None:
        self.by_stop = np.stack([_stops(trip.one_cycle()) for trip in trips], axis=2)
        self.by_train = np.array([*zip(*map(_train, trips), strict=True), weights], dtype=float)
        self.serves = np.zeros(self.by_stop.shape[1], dtype=bool)
        self.serves[trips[0].serving] = True

    @cached_property
    def first_in_range(self) -> Indices:
        """For each stop, the first from which every train, if full, can get there."""
        (used, most_used, least_used, *_), capacity = self.by_stop, self.by_train[2]
        firsts, least_since = [0], used.copy()
        for at in range(1, len(used)):
            least = least_since[firsts[-1] : at]
            too_far = (most_used[at] - least - capacity).max(axis=1) >= NO_SHORTFALL
            firsts.append(firsts[-1] + int(too_far.sum()))
            np.minimum(least, least_used[at], out=least)
        return np.array(firsts, dtype=np.intp)


def _stops(trip: Trip) -> Floats:
    """Energy used by each stop, the most and the least on the leg to it, its wait and its swap."""
    net, peak, floor, _ = totals_table(trip).T
    *_, swaps, swap_delay, _, wait_hours = stop_table(trip).T
    used, swap_delay = net.cumsum(), np.where(swaps > 0, swap_delay, NEVER)
    return np.array([used, used + (peak - net), used - floor, wait_hours, swap_delay])


def _train(trip: Trip) -> tuple[float, float, float]:
    """All its batteries as one: the peak rate, the knee of the curve, and the capacity."""
    decay = max((offer.decay for offer in trip.offers if offer.chargers), default=1.0)
    batteries = trip.train.batteries
    return batteries * decay, batteries * trip.knee, trip.capacity


class Sweep:
    """An hour's delay to each train costs its ``share`` of the price of an hour."""

    def __init__(
        self, trips: Sequence[Trip], shares: Sequence[float], parameters: Parameters
    ) -> None:
        self.trips, self.shares = trips, shares
        self._arrays = _SweepArrays(trips, shares)
        self._load_seconds = parameters.kernel_load_seconds

    def beam(self, prices: TripPrices, pairs: int, clock: Clock) -> Swept:
        """A good choice. A stop keeps the cheapest ``pairs / trains`` labels, or one if late."""
        return self._swept(prices, max(4, pairs // len(self.trips)), clock, bounding=False)

    def bound(self, prices: TripPrices, labels: int, clock: Clock) -> Swept:
        """No choice costs less. With more ``labels`` at a stop, or too little time, it is inexact.

        Then a label that all but dominates another stands for both, at a cost lowered by what it
        lacks. Raises ``TimeoutError``.
        """
        clock.check()
        return self._swept(prices, labels, clock, bounding=True)

    def _swept(self, prices: TripPrices, labels: int, clock: Clock, *, bounding: bool) -> Swept:
        arrays, length = self._arrays, len(prices.stops)
        offered, by_train = np.full(len(arrays.serves), math.inf), arrays.by_train.copy()
        np.copyto(offered[:length], prices.stops, where=arrays.serves[:length])
        by_train[3] *= prices.hour
        pace = np.array([1 if clock.expired else labels, 0, 0], np.intp)
        arguments = arrays.by_stop, by_train, arrays.first_in_range, offered, pace, bounding
        size = length * len(self.trips)
        loops = COMPILER.loops(self._load_seconds, size * _PLAIN_SECONDS)
        if loops and size <= _BRIEF_STOPS and labels <= _BRIEF_STOPS:
            cost, used, exact = loops.sweep(*arguments)
            return Swept(cost, used[::-1], exact)
        # In a thread, so that this one can watch the clock and hear Ctrl-C.
        with ThreadPoolExecutor(1) as thread:
            running = thread.submit(loops.sweep if loops else _plain, *arguments)
            try:
                self._watch(running, pace, clock, bounding, compiled=bool(loops))
            finally:
                pace[2] = 1
        cost, used, exact = running.result()
        if cost > -math.inf:
            return Swept(float(cost), used[::-1], exact)
        if bounding:
            clock.check()
        COMPILER.loops(0.0)
        return self._swept(prices, labels, clock, bounding=bounding)

    def _watch(
        self, running: Future[Any], pace: Indices, clock: Clock, bounding: bool, *, compiled: bool
    ) -> None:
        """Keep fewer labels while it would not end in time. Returns early if it should give up."""
        aim = most = float(pace[0])
        reached, stops = 0, len(self._arrays.serves)
        while wait([running], min(_LOOK_SECONDS, clock.left_seconds or _LOOK_SECONDS)).not_done:
            stops_a_second = max(pace[1] - reached, 0.5) / _LOOK_SECONDS
            ahead, reached = (stops - pace[1]) / stops_a_second, pace[1]
            if bounding and clock.expired:
                return
            if not compiled and COMPILER.is_due(self._load_seconds, ahead + _LOOK_SECONDS):
                return
            speed = _TIME_AIMED_AT * min(clock.left_seconds, 1e9) / ahead
            aim = min(most, max(_FEWEST_LABELS, aim * np.clip(speed, 0.4, 2.5) ** 0.2))
            pace[0] = 1 if clock.expired else aim


def _plain(*arguments: Any) -> Any:
    with COMPILER.doing_without():
        return plain_sweep(*arguments)


class SweepPricer:
    """The sweep chooses the stops, and a pricer for each train ``alone`` schedules it there."""

    def __init__(self, sweep: Sweep, alone: Sequence[Pricer], parameters: Parameters) -> None:
        self._sweep, self._alone, self._parameters = sweep, alone, parameters

    def relax(self, prices: TripPrices, clock: Clock) -> Priced:
        cost, stops, _ = self._sweep.bound(prices, self._parameters.sweep_pricing_labels, clock)
        return Priced(cost, cost, stops)

    def quick(self, prices: TripPrices, clock: Clock) -> Priced:
        swept = self._sweep.beam(prices, self._parameters.sweep_quick_pairs, clock)
        return self._scheduled(swept.cost if swept.exact else 0.0, swept.stops, prices, clock)

    def prove(self, prices: TripPrices, tolerance: float, effort: Effort, clock: Clock) -> Priced:
        bound, _, stops, *_ = self.relax(prices, clock)
        return self._scheduled(bound, stops, prices, clock)

    def _scheduled(
        self, bound: float, stops: Iterable[int], prices: TripPrices, clock: Clock
    ) -> Priced:
        chosen = TripPrices.free_at(stops, len(prices.stops))
        found = each_alone(self._alone, self._sweep.shares, chosen, clock)
        if not found.schedules:
            return Priced(bound)
        return found._replace(bound=bound, cost=prices.hour * found.cost + prices.paid(found.stops))


def each_alone(
    pricers: Sequence[Pricer], shares: Sequence[float], free: TripPrices, clock: Clock
) -> Priced:
    """A quick schedule for each train, at prices at which its cost is its delay."""
    each = []
    for pricer in pricers:
        each.append(pricer.quick(free, clock))
        if not each[-1].schedules:
            return Priced(0.0)
    hours = sum(share * found.cost for share, found in zip(shares, each, strict=True))
    stops = set[int]().union(*(found.stops for found in each))
    schedules = tuple(found.schedules[0] for found in each)
    return each[0]._replace(bound=0.0, cost=hours, stops=stops, schedules=schedules)
