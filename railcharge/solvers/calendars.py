"""Booking runs into pools of equipment, over a period that is a circle."""

import heapq
import math
from bisect import bisect_right
from collections.abc import Callable, Mapping

from railcharge.model.decisions import Stock
from railcharge.model.sharing import Pool

_TICKS = 2.0**30


def exact(hours: float) -> float:
    """To a whole number of ticks of 3 microseconds. Sums of such times have no rounding error."""
    return round(hours * _TICKS) / _TICKS


class Calendar:
    """Of one pool, ``held[i]`` units are held from ``times[i]`` on. Times must be ``exact``."""

    def __init__(self, period_hours: float) -> None:
        self.period = exact(period_hours)
        self.times = [0.0, self.period]
        self.held = [0]

    def wait(self, start: float, hours: float, units: int, capacity: int) -> float | None:
        """How long after ``start`` so many units are first free for so long, if they ever are."""
        period, times, held = self.period, self.times, self.held
        if hours > period:
            # The use meets itself a period later.
            laps, hours = divmod(hours, period)
            capacity -= int(laps) * units
            if max(held) > capacity:
                return None
        most = capacity - units
        first = begins = start % period
        at, lap = bisect_right(times, first) - 1, 0.0
        while lap + times[at] < begins + hours and hours:
            if held[at] > most:
                begins = lap + times[at + 1]
                if begins >= first + period:
                    return None
            at += 1
            if at == len(held):
                at, lap = 0, lap + period
        return begins - first

    def book(self, start: float, hours: float, units: int) -> None:
        """Negative ``units`` cancel a booking."""
        laps, hours = divmod(hours, self.period)
        if laps:
            self.held = [count + int(laps) * units for count in self.held]
        start %= self.period
        self._add(start, min(start + hours, self.period), units)
        self._add(0.0, start + hours - self.period, units)

    def _add(self, start: float, end: float, units: int) -> None:
        if end <= start:
            return
        first, last = self._split(start), self._split(end)
        held = self.held
        held[first:last] = [count + units for count in held[first:last]]
        for at in (last, first):
            if 0 < at < len(held) and held[at - 1] == held[at]:
                del held[at], self.times[at]

    def _split(self, time: float) -> int:
        at = bisect_right(self.times, time)
        if self.times[at - 1] == time:
            return at - 1
        self.times.insert(at, time)
        self.held.insert(at, self.held[at - 1])
        return at


def laps_over(moment: float, start: float, end: float, period: float) -> range:
    """How many periods later a use comes, each time that it covers this moment."""
    last = math.floor((moment - start) / period + 1e-12)
    return range(math.floor((moment - end) / period) + 1, last + 1)


def book_as_they_come(
    runs: int, next_hour: Callable[[int], float | None], book_next: Callable[[int], bool]
) -> bool:
    """Whether every call of every run fits, taken by its hour. A run that is done has no hour."""
    coming = sorted((hour, run) for run in range(runs) if (hour := next_hour(run)) is not None)
    while coming:
        if not book_next(run := heapq.heappop(coming)[1]):
            return False
        if (hour := next_hour(run)) is not None:
            heapq.heappush(coming, (hour, run))
    return True


def stocks_of(units: Mapping[Pool, int]) -> dict[int, Stock]:
    """By station."""
    stocks: dict[int, Stock] = {}
    for (row, battery_kwh), count in units.items():
        chargers, spares = stocks.get(row, Stock())
        stocks[row] = Stock(chargers, spares + count) if battery_kwh else Stock(count, spares)
    return stocks
