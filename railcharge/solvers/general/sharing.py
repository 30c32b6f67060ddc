"""Runs that meet at a pool: of chargers, spares, loops or sets.

The rule is written only for the crowds that an earlier solution got wrong.
"""

import math
from collections.abc import Iterator, Mapping
from functools import cache, partial
from itertools import combinations

from railcharge.solvers.calendars import laps_over
from railcharge.solvers.general.model import Hold, Model, RunVariables, StageVariables
from railcharge.solvers.general.problem import Holder
from railcharge.solvers.sums import ZERO, Sum, Values, total

_NO_OVERLAP_HOURS = 1e-6


def add_holds(model: Model, run: RunVariables) -> None:
    """Where it is not served, a train may be held until a loop ahead is free."""
    if model.period and any(station.loops for station in model.scenario.stations):
        for at, visit in enumerate(run.trip.stops[1:-1], start=1):
            if not (visit.stalls or (visit.serves and visit.station in model.stage.sites)):
                run.delays[at] = model.amount()


def add_loops(model: Model) -> None:
    """A train that is served holds a loop for as long as it stands."""
    for row, site in model.stage.sites.items():
        if model.period and (loops := model.scenario.stations[row].loops):
            held = total(call.run.count / model.period * call.stand for call in site.calls)
            model.at_most(held, loops * model.one)
            for call in site.calls:
                times = call.late, call.late + call.stand
                hold = Hold(call.booked_hour, *times, call.served, 1, call.visit.wait_hours)
                model.hold(("loops", row), loops * model.one, call.run.holder(call.at), hold)


def add_crowds(model: Model) -> None:
    """A pool has room for all of a crowd, less one holder of each pair that take turns."""
    stage, runs = model.stage, {(run.train, run.number): run for run in model.stage.runs}

    @cache
    def before(pool: object, first: Holder, second: Holder, laps: int) -> Sum:
        """Whether one ends before the other, so many periods later, begins."""
        one, other = (stage.pools[pool][1][each] for each in (first, second))
        lead = other.hour + laps * (model.period or 0.0) - one.hour
        own, others = (model.horizon(runs[each.train, each.run]) for each in (first, second))
        if lead + others + other.after_hours < 0:
            return ZERO
        is_before, slack = model.count(), max(0.0, own + one.after_hours - lead) + 1
        lead -= 50 * model.margin * (lead > _NO_OVERLAP_HOURS and one.end != one.start)
        model.at_most(one.end - other.start + slack * is_before, (lead + slack) * model.one)
        for hold in one, other:
            model.at_most(is_before, hold.units)
        return is_before

    for pool, crowd in model.lessons.crowds if model.orders_crowds else ():
        units, holds = stage.pools.get(pool, (ZERO, {}))
        here = [(h._replace(lap=0), h.lap) for h in crowd if h._replace(lap=0) in holds]
        turns = (
            min(holds[a].most, holds[b].most)
            * (before(pool, a, b, lap_b - lap_a) + before(pool, b, a, lap_a - lap_b))
            for (a, lap_a), (b, lap_b) in combinations(here, 2)
        )
        model.at_most(total(holds[each].units for each, _ in here) - total(turns), units)
    model.teachers.append(partial(_learn, model, stage))


def _learn(model: Model, stage: StageVariables, values: Values) -> None:
    for pool, (units, holds) in stage.pools.items():
        for crowd in _crowds(holds, units.at(values), model.period or math.inf, values):
            model.lessons.crowds[pool, crowd] = None


def _crowds(
    holds: Mapping[Holder, Hold], units: float, period: float, values: Values
) -> Iterator[tuple[Holder, ...]]:
    """At each start, those that hold too many units between them."""
    spans = {
        holder: (hold.hour + hold.start.at(values), hold.hour + hold.end.at(values), held)
        for holder, hold in holds.items()
        if (held := hold.units.at(values)) > 0.5
    }
    for moment in (start + _NO_OVERLAP_HOURS for start, _, _ in spans.values()):
        crowd = [
            (holder, lap, held)
            for holder, (start, end, held) in spans.items()
            for lap in laps_over(moment, start, end, period)
        ]
        if sum(held for _, _, held in crowd) > units + 0.5:
            yield tuple(holder._replace(lap=lap - crowd[0][1]) for holder, lap, _ in crowd)
