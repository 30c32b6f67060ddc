"""The timetable as if no run ever queued, which ``auto`` solves like any other scenario."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from railcharge.model.trips import Problem
from railcharge.solvers.auto import search
from railcharge.solvers.money.purchases import charging_only
from railcharge.solvers.options import Outcome
from railcharge.solvers.postprocess import postprocess
from railcharge.solvers.request import Request
from railcharge.solvers.timetable.instance import Instance


def at_least(instance: Instance) -> Problem:
    """A site that is used has at least one unit, and queues only add delay: a relaxation."""

    def one_unit(pools: Iterable[int]) -> float:
        return min(
            (instance.true_price(instance.pools[n]) for n in pools if instance.room(n)), default=0
        )

    free = instance.problem.required
    units = {row: one_unit(pools) for row, pools in instance.pools_at.items() if row not in free}
    return _unqueued(instance, units)


def without_swaps(instance: Instance, crowding: float) -> Problem:
    """A guess: a site has chargers for a whole train, and queues multiply delay by ``crowding``."""
    chargers = {row: pools[0] for row, pools in instance.pools_at.items()}
    units = {
        row: instance.prices[pool] * min(instance.widths[pool], instance.room(pool))
        for row, pool in chargers.items()
    }
    return charging_only(_unqueued(instance, units, crowding))


def solve_unqueued(problem: Problem, request: Request) -> Outcome:
    """One schedule for each run group."""
    found = search.solve(problem, request)
    return replace(found, decisions=found.decisions and postprocess(problem, found.decisions))


def _unqueued(instance: Instance, at_sites: Mapping[int, float], times: float = 1.0) -> Problem:
    """Sites cost so much more, and delay so many ``times`` as much."""
    problem, trips = instance.problem, []
    for group in instance.groups:
        runs = times * group.trip.train.runs * len(group.runs)
        trips.append(replace(group.trip, train=group.trip.train.model_copy(update={"runs": runs})))
    weight = problem.cost_weight or 1
    costs = {row: cost + at_sites.get(row, 0.0) / weight for row, cost in problem.costs.items()}
    return replace(problem, trips=tuple(trips), costs=costs)
