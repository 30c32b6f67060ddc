"""The Fix Algorithm: pick stations by their benefit, and let CBC schedule the trains on them."""

import math
import random
from collections.abc import Set
from dataclasses import replace

import numpy as np

from railcharge.model.battery import NO_SHORTFALL
from railcharge.model.plan import BendersRound, FixRound
from railcharge.model.progress import Progress, Report
from railcharge.model.trips import Problem, Trip
from railcharge.solvers.options import Clock, Options, Outcome
from railcharge.solvers.paper.formulation import build_model, building_clock
from railcharge.solvers.paper.search import (
    Findings,
    conclude,
    grid_of,
    refuse_downhill_legs,
    run_cbc,
)
from railcharge.solvers.paper.solution import Calls, Goal, PaperSolution, can_hop
from railcharge.solvers.paper.start import quicker, simple_calls, simple_solutions

_STOPPED = "Time ran out before enough stations were picked, so the plan is only a simple start."
_NONE_LEFT = (
    "The Fix Algorithm picked every station and still had too little supply or no solution, "
    "although the rules allow a plan. Use the automatic algorithm."
)
# The authors' published picks come from weights of 0.01 and 0.03, where the objective has 1 and 3.
_WEIGHT_DIVISOR = 100


class Benefits:
    """What a station is worth, with energy in batteries.

    That is ``supply + energy from the last built station + energy to the next - cost + waits``.
    """

    def __init__(self, problem: Problem) -> None:
        trips, stations = problem.trips, problem.scenario.stations
        most = max(trip.train.batteries for trip in trips)
        self.supply = {
            row: _or_else(stations[row].spares, len(trips) * most)
            + len(trips) * _or_else(stations[row].chargers, most)
            for row in problem.costs
        }
        self.energy_lacking = sum(
            sum(stop.leg.energy for stop in trip.stops) - trip.capacity for trip in trips
        )
        self._rows = [np.array([stop.station for stop in trip.stops]) for trip in trips]
        self._used = [np.cumsum([stop.leg.energy for stop in trip.stops]) for trip in trips]
        self._fixed_part: dict[int, float] = {}
        for stop in (stop for trip in trips for stop in trip.stops[1:-1]):
            if (row := stop.station) in problem.costs:
                cost = problem.cost_weight / _WEIGHT_DIVISOR * problem.costs[row]
                waiting = problem.delay_weight / _WEIGHT_DIVISOR * stop.wait_hours
                self._fixed_part[row] = self._fixed_part.get(row, self.supply[row] - cost) + waiting
        self._station_count = len(stations)

    def of_candidates(self, built: Set[int]) -> dict[int, float]:
        """For each station that is not built yet, and that some train passes mid-route."""
        is_built = np.zeros(self._station_count, dtype=bool)
        is_built[list(built)] = True
        energy = np.zeros(self._station_count)
        for rows, used in zip(self._rows, self._used, strict=True):
            passed = is_built[rows[1:-1]]
            stretches = np.diff(used[np.concatenate(([True], passed, [True]))])
            np.add.at(energy, rows[1:-1], stretches[np.cumsum(passed)])
        candidates = sorted(self._fixed_part.keys() - built)
        return {row: self._fixed_part[row] + float(energy[row]) for row in candidates}


def _or_else(count: int | None, unlimited: int) -> int:
    return unlimited if count is None else count


def solve(problem: Problem, options: Options, clock: Clock, report: Report) -> Outcome:
    refuse_downhill_legs(problem, "fa")
    benefits, rng = Benefits(problem), random.Random(options.seed)
    built = problem.required
    trace: list[FixRound | BendersRound] = []
    while not clock.expired:
        supply = sum(benefits.supply[row] for row in built)
        supplied = supply > benefits.energy_lacking - NO_SHORTFALL
        fixed = replace(problem, required=built)
        if supplied and (findings := _schedule_trains(fixed, options, clock, report)):
            outcome = conclude(problem, replace(findings, trace=trace), clock)
            if outcome.decisions:
                return outcome
        if not (candidates := benefits.of_candidates(built)):
            break
        best = max(candidates.values())
        pick = rng.choice([row for row, value in candidates.items() if math.isclose(value, best)])
        built |= {pick}
        by_name = {problem.name(row): value for row, value in candidates.items()}
        trace.append(FixRound(problem.name(pick), by_name, "no_solution" if supplied else "supply"))
        report(Progress(f"Stations picked: {len(trace)}", clock.share_used))
    if not clock.expired:
        return Outcome(None, trace=trace, messages=[_NONE_LEFT], stop_reason="exhausted")
    starts = simple_solutions(replace(problem, required=built), grid_of(options), clock)
    return conclude(problem, Findings(starts, None, trace, [_STOPPED] if starts else []), clock)


def _schedule_trains(
    problem: Problem, options: Options, clock: Clock, report: Report
) -> Findings | None:
    """Solve the model with just the required stations built. It falls apart into one a train."""
    trips, built = problem.trips, problem.required
    if not all(can_hop(trip, built) for trip in trips):
        return None
    starts = [simple_calls(trip, built, grid_of(options), clock) for trip in trips]
    bound = problem.cost_weight * sum(problem.costs[row] for row in built)
    # The gap is a share of the whole objective, so the trains share the setup cost's part of it.
    hour_price = problem.delay_weight * sum(trip.train.runs for trip in trips)
    slack_hours = options.target_gap * bound / hour_price if hour_price else 0.0
    found: dict[int, Calls] = {}
    cut_short = False
    # Trains with no start go first: if one has no solution, the others need none.
    for train in sorted(range(len(trips)), key=lambda train: starts[train] is not None):
        trip, start = trips[train], starts[train]
        report(Progress(f"Scheduling train {len(found) + 1} of {len(trips)}", clock.share_used))
        trains_left = len(trips) - len(found)
        own_clock = clock.part(1 / trains_left if start is not None else 1 / 3)
        calls, least_hours, closed = _schedule_train(
            problem, trip, start, slack_hours, options, own_clock
        )
        if calls is None:
            return None
        found[train], cut_short = calls, cut_short or not closed
        bound += problem.delay_weight * trip.train.runs * least_hours
    solution = PaperSolution.of(problem, [found[train] for train in sorted(found)])
    return Findings([solution], bound, stop_reason="time_limit" if cut_short else "gap")


def _schedule_train(
    problem: Problem,
    trip: Trip,
    start: Calls | None,
    slack_hours: float,
    options: Options,
    clock: Clock,
) -> tuple[Calls | None, float, bool]:
    """The calls with the least delay found, a bound on that delay, and whether CBC finished."""
    one_run = replace(trip, train=trip.train.model_copy(update={"runs": 1.0}))
    alone = replace(problem, trips=(one_run,), costs=dict.fromkeys(problem.required, 0.0))
    try:
        formulation = build_model(alone, Goal(0.0, 1.0), grid_of(options), building_clock(clock))
    except TimeoutError:
        return start, 0.0, False
    model = formulation.model
    model.max_mip_gap_abs = max(model.max_mip_gap_abs, slack_hours / formulation.objective_unit)
    known = None if start is None else PaperSolution.of(alone, [start])
    verdict = run_cbc(formulation, known, options.target_gap, clock)
    calls = (
        quicker(trip, formulation.journeys[0].solved_calls(), start) if verdict.solved else start
    )
    return calls, verdict.bound or 0.0, verdict.closed
