"""Each battery's state of charge through a trip, between the stops as well as at them."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from railcharge.model.battery import charged, run_stretch
from railcharge.model.plan import TrainPlan, TrainStop
from railcharge.model.trips import Trip, Visit

_STEPS_A_CHARGE = 12
_POINTS_A_LEG = 60


class CurvePart(NamedTuple):
    """Part of a battery's curve, as (hour, SOC) points."""

    kind: Literal["run", "wire", "charge", "swap"]
    points: list[tuple[float, float]]


def charge_curve(trip: Trip, train: TrainPlan, battery: int) -> list[CurvePart]:
    """The pieces in order. Between them the charge holds. A stretch's energy is spread evenly."""
    pieces = []
    for visit, (before, here) in zip(trip.stops[1:], pairwise(train.stops), strict=True):
        if visit.leg.engines:
            socs = [each.soc_depart for each in before.batteries]
            as_run = visit.leg.with_engines_at(here.engine_kwh or 0.0, socs, trip.train)
            visit = visit._replace(leg=as_run)
        if visit.leg.wire:
            pieces.append(_wired_run(trip, visit, before, battery))
        elif len(visit.leg.stretches) > 1 and visit.leg.ends_km:
            pieces.append(_hilly_run(trip, visit, before, here, battery))
        else:
            pieces.append(_run(visit, before, here, battery))
        pieces += _service(visit, here, battery, trip.train.battery_kwh)
    if trip.repeats:
        last = train.stops[-1]
        pieces.append(CurvePart("run", [(last.depart, last.batteries[battery].soc_depart)]))
    return pieces


def _run(visit: Visit, before: TrainStop, here: TrainStop, battery: int) -> CurvePart:
    """A battery holds its charge until its turn: from the front to drain, the rear to refill."""
    pairs = zip(before.batteries, here.batteries, strict=True)
    drawn = [left.soc_depart - arrived.soc_arrive for left, arrived in pairs]
    earlier = sum(drawn[:battery] if visit.leg.energy > 0 else drawn[battery + 1 :])
    start, end = before.batteries[battery].soc_depart, here.batteries[battery].soc_arrive
    points = [(before.depart, start), (here.arrive, end)]
    if drawn[battery] and visit.leg.energy:
        begins = before.depart + visit.leg.hours * earlier / visit.leg.energy
        ends = min(here.arrive, begins + visit.leg.hours * drawn[battery] / visit.leg.energy)
        points[1:1] = [(begins, start), (ends, end)]
    return CurvePart("run", points)


def _wired_run(trip: Trip, visit: Visit, before: TrainStop, battery: int) -> CurvePart:
    """At each point, what so much of the leg's hours and of its braking would give."""
    leg, socs, points = visit.leg, [each.soc_depart for each in before.batteries], []
    for share in (step / _STEPS_A_CHARGE for step in range(_STEPS_A_CHARGE + 1)):
        part = leg._replace(
            stretches=(share * sum(leg.battery_stretches),), hours=share * leg.hours
        )
        points.append((before.depart + part.hours, part.run(socs, trip.train)[0][battery]))
    return CurvePart("wire", points)


def _hilly_run(
    trip: Trip, visit: Visit, before: TrainStop, here: TrainStop, battery: int
) -> CurvePart:
    """A point at the end of each stretch, timed by its km. A long leg shows only some."""
    leg, socs = visit.leg, [each.soc_depart for each in before.batteries]
    points = [(before.depart, socs[battery])]
    for energy, km in zip(leg.battery_stretches[:-1], leg.ends_km, strict=False):
        socs, _ = run_stretch(socs, energy, trip.train.reserve)
        points.append((before.depart + leg.hours * km / leg.ends_km[-1], socs[battery]))
    stride = math.ceil(len(points) / _POINTS_A_LEG)
    return CurvePart("run", [*points[::stride], (here.arrive, here.batteries[battery].soc_arrive)])


def _service(
    visit: Visit, planned: TrainStop, battery: int, battery_kwh: float
) -> Iterator[CurvePart]:
    done = planned.batteries[battery]
    if done.action == "swap":
        hour = planned.start_of(done) + done.hours
        yield CurvePart("swap", [(hour, done.soc_arrive), (hour, done.soc_depart)])
    elif done.action == "charge":
        curve = visit.equipment.curve(done.chargers, done.kw / battery_kwh if done.kw else None)
        steps = min(_STEPS_A_CHARGE, 1 + math.ceil(10 * curve[0] * done.hours))
        start = visit.charge_start_hour(planned.start_of(done))
        times = (done.hours * step / steps for step in range(steps + 1))
        yield CurvePart("charge", [(start + t, charged(done.soc_arrive, t, *curve)) for t in times])
