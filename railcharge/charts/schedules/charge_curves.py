"""Each battery's state of charge through a trip, between the stops as well as at them."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from railcharge.model.battery import charged
from railcharge.model.plan import TrainPlan, TrainStop
from railcharge.model.trips import Stop, Trip

_STEPS_A_CHARGE = 12


class Piece(NamedTuple):
    """Part of a battery's curve, as (hour, SOC) points."""

    kind: Literal["run", "charge", "swap"]
    points: list[tuple[float, float]]


def charge_curve(trip: Trip, train: TrainPlan, battery: int) -> list[Piece]:
    """The pieces in order. Between them the charge holds. A leg's energy is spread evenly."""
    pieces = []
    for stop, (before, here) in zip(trip.stops[1:], pairwise(train.stops), strict=True):
        pieces.append(_run(stop, before, here, battery))
        pieces += _service(stop, here, battery)
    return pieces


def _run(stop: Stop, before: TrainStop, here: TrainStop, battery: int) -> Piece:
    """A battery holds its charge until its turn: from the front to drain, the rear to refill."""
    pairs = zip(before.batteries, here.batteries, strict=True)
    drawn = [left.soc_depart - arrived.soc_arrive for left, arrived in pairs]
    earlier = sum(drawn[:battery] if stop.energy > 0 else drawn[battery + 1 :])
    start, end = before.batteries[battery].soc_depart, here.batteries[battery].soc_arrive
    points = [(before.depart, start), (here.arrive, end)]
    if drawn[battery] and stop.energy:
        begins = before.depart + stop.hours * earlier / stop.energy
        ends = min(here.arrive, begins + stop.hours * drawn[battery] / stop.energy)
        points[1:1] = [(begins, start), (ends, end)]
    return Piece("run", points)


def _service(stop: Stop, visit: TrainStop, battery: int) -> Iterator[Piece]:
    done = visit.batteries[battery]
    if done.action == "swap":
        hour = visit.arrive + done.hours
        yield Piece("swap", [(hour, done.soc_arrive), (hour, done.soc_depart)])
    elif done.action == "charge":
        steps = min(_STEPS_A_CHARGE, 1 + math.ceil(10 * stop.decay * done.hours))
        start = stop.charge_start_hour(visit.arrive)
        times = (done.hours * step / steps for step in range(steps + 1))
        yield Piece("charge", [(start + t, charged(done.soc_arrive, t, stop.decay)) for t in times])
