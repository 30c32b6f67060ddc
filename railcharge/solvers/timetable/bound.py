"""A Lagrangian bound for a timetable, and a proof that its runs cannot fit.

A pool's units are each there for the period's hours, so each hour of use can be charged a toll.
What is left of each unit's price, and each site's and wire's cost, is split among the visits that
might use it. No plan pays less than its runs' shares and tolls, so for any tolls and any split
the runs' cheapest ways add up to a lower bound. Queues, which only add to a plan's cost, are left
out.
"""

import contextlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from railcharge.model.columns import Flags, Floats
from railcharge.solvers.options import Clock
from railcharge.solvers.subgradient import Rounds, Shares, averaged
from railcharge.solvers.timetable.instance import Instance
from railcharge.solvers.timetable.relaxation import RunRelaxation

_ROUNDS = Rounds(130, 0.8, 0.04, time_share=0.55, momentum=0.5)
_FEW_ROUNDS = _ROUNDS._replace(most=30, first_step=1.2, last_step=0.2)
_COARSE_CELLS, _FINE_CELLS = 64, (256, 800)
_OVERLOAD_ROUNDS = 60


class _DualValue(NamedTuple):
    value: float
    used: Flags  # by link
    excess: Floats  # each pool's load, in units, less the units that were paid for


class _Dual:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.relaxation = instance, RunRelaxation(instance, _COARSE_CELLS)
        self.budgets = sorted(set(self.relaxation.links))
        numbers = {budget: number for number, budget in enumerate(self.budgets)}
        self.owner = np.array([numbers[link] for link in self.relaxation.links], dtype=np.intp)
        self.prices = np.array([instance.true_price(pool) for pool in instance.pools])
        self.rooms = np.array([instance.room(pool) for pool in range(len(instance.pools))], float)

    def evaluate(self, shares: Floats, unit_duals: Floats, clock: Clock) -> _DualValue:
        """``unit_duals`` are the tolls for one unit's whole period."""
        instance, problem = self.instance, self.instance.problem
        costs = {row: problem.cost_weight * cost for row, cost in problem.costs.items()}
        value = problem.cost_weight * sum(problem.wire_costs[w] for w in problem.certain_wires)
        value += sum(costs[row] for row in problem.required - instance.pools_at.keys())
        # A dual above the unit's price earns the station something, which comes off its cost.
        filled, left, built = np.zeros(len(unit_duals)), {}, {}
        for row in instance.pools_at:
            earned, counts = most_earned(instance, row, unit_duals - self.prices)
            filled[list(counts)] = list(counts.values())
            built[row] = float(row in problem.required or earned > costs[row])
            value += built[row] * (costs[row] - earned)
            left[row] = (1 - built[row]) * (costs[row] - earned)
        amounts = {
            "site": left,
            "wire": {row: problem.cost_weight * cost for row, cost in problem.wire_costs.items()},
            "unit": dict(enumerate(np.maximum(self.prices - unit_duals, 0.0))),
        }
        prices = (
            np.array([amounts[what][row] for what, row, _ in self.budgets])[self.owner] * shares
        )
        used, loads = np.zeros(len(shares), dtype=bool), np.zeros(len(unit_duals))
        for group in instance.groups:
            weight = problem.delay_weight * group.trip.train.runs
            way = self.relaxation.cheapest(
                group, weight, prices, unit_duals / instance.period, clock
            )
            value += way.cost
            used[way.links] = True
            for pool, hours in way.held:
                loads[pool] += hours / instance.period
        units = np.zeros(len(unit_duals))
        taken = np.bincount(self.owner, used * shares)
        for (what, row, _), share in zip(self.budgets, taken, strict=True):
            if what == "site":
                built[row] = max(built[row], share)
            elif what == "unit" and unit_duals[row] <= self.prices[row]:
                units[row] += share
        units += filled * [built[pool.station] for pool in instance.pools]
        return _DualValue(value, used, loads - units)


def lower_bound(
    instance: Instance, clock: Clock, enough: Callable[[float], bool], *, roughly: bool = False
) -> float:
    """Multiplicative weights on a coarse grid find the split, and a fine grid values it."""
    dual = _Dual(instance)
    unit_duals, best = np.zeros(len(instance.pools)), 0.0
    if not instance.pools and not dual.budgets:
        return best
    shares = Shares(dual.owner, np.array(dual.relaxation.traffic, dtype=float), _ROUNDS)
    # A unit that is not limited would earn without end at any dual above its price.
    highest, mean_duals = np.where(np.isinf(dual.rooms), dual.prices, np.inf), unit_duals
    with contextlib.suppress(TimeoutError):
        for step in (_FEW_ROUNDS if roughly else _ROUNDS).steps(Clock()):
            found = dual.evaluate(shares.now, unit_duals, clock)
            best = max(best, found.value)
            if enough(best):
                return best
            shares.move(found.used, step)
            reach = np.maximum(np.maximum(dual.prices, unit_duals), 0.02 * instance.scale)
            unit_duals = np.clip(
                unit_duals + step * reach * np.clip(found.excess / 4, -0.5, 0.5), 0, highest
            )
            mean_duals = np.minimum(averaged(mean_duals, unit_duals), highest)
    for cells in _FINE_CELLS[: 1 if roughly else None]:
        dual.relaxation.cells = cells
        with contextlib.suppress(TimeoutError):
            best = max(best, dual.evaluate(shares.mean, mean_duals, clock).value)
    return best


def prove_overload(instance: Instance, clock: Clock) -> dict[int, float] | None:
    """Tolls at which the runs' least use is worth more than all that the stations can hold.

    They prove that there is no plan. The answer has each tolled pool's part in that worth.
    """
    relaxation = RunRelaxation(instance, 3 * _COARSE_CELLS)
    free, numbers = np.zeros(len(relaxation.links)), range(len(instance.pools))
    rooms = np.array([instance.room(pool) for pool in numbers], dtype=float)

    def loads_at(unit_duals: Floats) -> tuple[bool, Floats]:
        loads, needed = np.zeros(len(unit_duals)), 0.0
        for group in instance.groups:
            way = relaxation.cheapest(group, 0.0, free, unit_duals / instance.period, clock)
            needed += way.cost
            for pool, hours in way.held:
                loads[pool] += hours / instance.period
        most = sum(most_earned(instance, row, unit_duals)[0] for row in instance.pools_at)
        return needed > most * (1 + 1e-6) + 1e-12, loads

    unit_duals = np.where(np.isinf(rooms) | (rooms == 0), 0.0, 1.0)
    with contextlib.suppress(TimeoutError):
        for turn in range(_OVERLOAD_ROUNDS):
            proven, loads = loads_at(unit_duals)
            if proven:
                return _fewest(unit_duals, lambda fewer: loads_at(fewer)[0])
            if not unit_duals.any():
                break
            held = np.zeros(len(unit_duals))
            for row in instance.pools_at:
                counts = most_earned(instance, row, unit_duals)[1]
                held[list(counts)] = list(counts.values())
            lacking = np.clip((loads - held) / np.maximum(np.minimum(rooms, 1e9), 1), -1, 1)
            unit_duals = unit_duals * np.exp(lacking * 3 / (3 + turn) ** 0.75)
            unit_duals /= unit_duals.max()
    return None


def most_earned(instance: Instance, row: int, unit_duals: Floats) -> tuple[float, dict[int, int]]:
    """The most that a station's units can earn within its limits, and how many of each that is."""
    counts = dict.fromkeys(instance.pools_at[row], 0)
    for pool in sorted(counts, key=lambda pool: -unit_duals[pool]):
        if unit_duals[pool] > 0:
            counts[pool] = int(instance.room(pool, counts))
    return float(sum(unit_duals[pool] * count for pool, count in counts.items())), counts


def _fewest(unit_duals: Floats, proves: Callable[[Floats], bool]) -> dict[int, float]:
    """A proof with fewer pools points at the trouble."""
    with contextlib.suppress(TimeoutError):
        for pool in np.argsort(unit_duals):
            if unit_duals[pool] and proves(
                fewer := np.where(np.arange(len(unit_duals)) == pool, 0, unit_duals)
            ):
                unit_duals = fewer
    return {int(pool): float(unit_duals[pool]) for pool in np.flatnonzero(unit_duals)}
