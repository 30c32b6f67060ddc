"""A good split of the stations' costs for a large scenario, by multiplicative weights.

A train that keeps using a station takes on more of its cost. Every split gives a bound.
"""

from typing import NamedTuple

import numpy as np

from railcharge.solvers.auto.fleet import Fleet, Floats
from railcharge.solvers.auto.incumbent import Incumbent

_ROUNDS = 160
_CELLS, _FINE_CELLS = 128, 2048
_FIRST_STEP, _LAST_STEP = 0.9, 0.06
_MEMORY = 0.6
# Keeps a price from vanishing, so that it can rise again.
_LEAST_SHARE = 1e-4
_MOST_STOPS = 100_000  # for the memory that a round needs


class Advice(NamedTuple):
    """``prices`` has the axes (stop, train); ``shares`` says how much each station is wanted."""

    prices: Floats
    shares: dict[int, float]


def ascend(best: Incumbent) -> Advice | None:
    """Raise the incumbent's bound, in at most about half of the time that is left."""
    problem, clock = best.problem, best.clock
    if len(problem.trips) * max(len(trip.stops) for trip in problem.trips) > _MOST_STOPS:
        return None
    fleet = Fleet(problem.trips, [problem.delay_weight * trip.train.runs for trip in problem.trips])
    station, rows = fleet.station, range(len(problem.scenario.stations))
    costs = np.array([best.costs.get(row, 0.0) for row in rows])[station]

    def split(wishes: Floats) -> Floats:
        totals = np.bincount(station.ravel(), (wishes * fleet.serves).ravel())[station]
        prices: Floats = costs * wishes * fleet.serves / np.maximum(totals, 1e-300)
        return prices

    prices = mean_prices = split(np.ones(station.shape))
    use = mean_use = np.zeros(station.shape)
    stop_at_seconds = clock.left_seconds / 2
    for step in np.geomspace(_FIRST_STEP, _LAST_STEP, _ROUNDS):
        bound, used = fleet.use(prices, _CELLS)
        best.prove(best.sunk_cost + bound)
        use = _MEMORY * use + (1 - _MEMORY) * used
        prices = split((prices + _LEAST_SHARE * costs) * np.exp(step * use))
        mean_prices, mean_use = 0.9 * mean_prices + 0.1 * prices, 0.9 * mean_use + 0.1 * used
        if clock.left_seconds <= stop_at_seconds or best.settled:
            break
    else:
        best.prove(best.sunk_cost + fleet.bound(mean_prices, _FINE_CELLS))
    wanted = np.zeros(len(rows))
    np.maximum.at(wanted, station, mean_use)
    return Advice(mean_prices, {row: float(wanted[row]) for row in best.costs})
