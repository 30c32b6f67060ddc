"""From a solution to decisions that can be replayed."""

import math
from collections.abc import Callable, Iterator, Mapping, Set
from dataclasses import replace
from itertools import repeat
from operator import itemgetter

from railcharge.model.decisions import Decisions
from railcharge.model.power.prices import has_site_power
from railcharge.model.replay import walk
from railcharge.model.sharing import Pool
from railcharge.model.trips import Problem, Trip, build_problem
from railcharge.solvers.general.booking import BookedRuns, book
from railcharge.solvers.general.charges import charges_of, over_the_stand
from railcharge.solvers.general.model import Model, StageVariables
from railcharge.solvers.general.pacing import paced
from railcharge.solvers.general.problem import Configuration, Scope, StageAnswer
from railcharge.solvers.general.schedules import RunSchedule, worked
from railcharge.solvers.options import Clock
from railcharge.solvers.postprocess import replayed_cost
from railcharge.solvers.sums import Values
from railcharge.solvers.trains import with_trains

_STANDS = 0.5


def scope_of(model: Model, values: Values, least: float = _STANDS) -> Scope:
    """Each train's likeliest configuration, and what stands by more than this share."""

    def running(stage: StageVariables) -> list[Configuration]:
        shares = sorted(stage.running.items(), key=lambda pair: pair[1].at(values))
        likeliest = {train.row: train for train, share in shares if share.at(values) > 1e-6}
        return [likeliest[row] for row in sorted(likeliest)]

    last = model.stages[-1]
    sites = {row for row, site in last.sites.items() if site.built.at(values) > least}
    wires = {row for row, stands in last.wires.items() if stands.at(values) > least}
    return Scope(list(map(running, model.stages)), sites, wires)


def answer_of(model: Model, values: Values, clock: Clock) -> list[StageAnswer] | None:
    """Of a solution that is whole. ``None`` if no valid plan came of it."""
    answer, standing = list[StageAnswer](), frozenset[int]()
    for stage in model.stages:
        if not (built := _built(model, stage, values, standing, clock)):
            return None
        answer.append(built)
        standing = built.decisions.stations
    return answer


def _built(
    model: Model, stage: StageVariables, values: Values, standing: Set[int], clock: Clock
) -> StageAnswer | None:
    running = (train for train, share in stage.running.items() if share.at(values) > _STANDS)
    if not (trains := tuple(sorted(running, key=lambda train: train.row))):
        return StageAnswer((), Decisions(frozenset(), ()))
    problem = build_problem(with_trains(model.scenario, [train.given for train in trains]))
    wires = frozenset(row for row, stands in stage.wires.items() if stands.at(values) > _STANDS)
    runs: list[RunSchedule] = []
    for run in (run for train in trains for run in stage.runs if run.train is train):
        if not (own := worked(model, run, values, wires)):
            return None
        runs += [own] * run.count
    pairs = zip(problem.runs, runs, strict=True)
    used = {trip.stops[at].station for trip, run in pairs for at in run.schedule}
    decisions = Decisions(
        frozenset({*used, *standing, *problem.required}),
        tuple(run.schedule for run in runs),
        wires,
        traction={t.train.name: t.consist.choice for t in problem.trips if t.consist},
        engine_kwh={number: run.engine_kwh for number, run in enumerate(runs) if run.engine_kwh},
    )
    if not model.period:
        if has_site_power(problem.scenario):
            _, decisions = paced(problem, decisions, clock)
        return StageAnswer(trains, decisions)
    units = {
        Pool(row, size): round(stage.pools[row, size][0].at(values))
        for row, site in stage.sites.items()
        for size in site.pools
    }
    most_kw = {row: s.most_kw.at(values) for row, s in stage.sites.items() if s.most_kw is not None}
    tries = [(runs, dict[int, float]())]
    if most_kw.keys() & used:
        tries += [(runs, most_kw), (list(map(_gentle, problem.runs, runs, repeat(wires))), most_kw)]
    booked = (_best_booking(problem, decisions, *each, units, clock) for each in tries)
    cost, best = min(booked, key=itemgetter(0))
    return StageAnswer(trains, best) if cost < math.inf else None


def _finished(problem: Problem, decisions: Decisions, clock: Clock) -> tuple[float, Decisions]:
    """With its cost, which is infinite if it breaks a rule."""
    if has_site_power(problem.scenario):
        return paced(problem, decisions, clock)
    return replayed_cost(problem, decisions), decisions


def _gentle(trip: Trip, run: RunSchedule, wires: Set[int]) -> RunSchedule:
    """With each charge spread over the stand that the solution gives it."""
    trip, schedule, late = trip.under(wires), dict(run.schedule), 0.0
    for at, (socs, _, _) in enumerate(walk(trip, run.schedule, run.engine_kwh)):
        stand = trip.stops[at].wait_hours - late + (late := run.leaves_late.get(at, late))
        if service := schedule.get(at):
            schedule[at] = over_the_stand(service, charges_of(trip, at, service, socs), stand)
    return run._replace(schedule=schedule)


def _best_booking(
    problem: Problem,
    decisions: Decisions,
    runs: list[RunSchedule],
    most_kw: Mapping[int, float],
    units: Mapping[Pool, int],
    clock: Clock,
) -> tuple[float, Decisions]:
    """On the solution's equipment, and with more of it for as long as that pays."""
    trips = [trip.under(decisions.wires) for trip in problem.runs]

    def tried(units: Mapping[Pool, int]) -> tuple[float, Decisions, BookedRuns | None]:
        if not (booked := book(problem, trips, runs, units, most_kw)):
            return math.inf, decisions, None
        own = replace(decisions, schedules=booked.schedules, equipment=booked.equipment)
        return *_finished(problem, own, clock), booked

    best = tried(units)
    if best[0] == math.inf:
        best = tried(units := {pool: _room(problem, pool, count) for pool, count in units.items()})
    improving = True
    while improving and not clock.expired:
        improving = False
        for other in _other_units(units, best[2], lambda p, n: _room(problem, p, n)):
            if (found := tried(other))[0] < best[0] - 1e-9:
                best, units, improving = found, other, True
                break
            if clock.expired:
                break
    return best[:2]


def _other_units(
    units: Mapping[Pool, int], booked: BookedRuns | None, room: Callable[[Pool, int], int]
) -> Iterator[dict[Pool, int]]:
    """More where runs queue longest: one unit, or enough for another train."""
    for pool, hours in sorted(booked.queues.items(), key=lambda q: -q[1]) if booked else ():
        for more in sorted({1, units[pool]}) if hours > 1e-3 else ():
            if units[pool] + more <= room(pool, units[pool]):
                yield {**units, pool: units[pool] + more}


def _room(problem: Problem, pool: Pool, units: int) -> int:
    station = problem.scenario.stations[pool.station]
    limit = station.spares if pool.battery_kwh else station.chargers
    return (len(problem.runs) + 1) * units if limit is None else limit
