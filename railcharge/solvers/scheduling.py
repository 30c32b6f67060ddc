"""One train on stations that are already built."""

import math
from collections.abc import Sequence, Set
from itertools import product
from typing import NamedTuple

from railcharge.model.decisions import Schedule, is_timely
from railcharge.model.scenario import Train
from railcharge.model.trips import NO_LATENESS, Problem, Trip
from railcharge.solvers.options import Clock
from railcharge.solvers.parameters import Effort, Parameters
from railcharge.solvers.pricing import pricer_for
from railcharge.solvers.pricing.interface import Priced, Pricer, TripPrices

HOURS_TOLERANCE = 0.01  # the last digit shown; battery by battery, the next costs 100 times more


class Scheduled(NamedTuple):
    """The best schedule found, and the delay of one run: ``None`` and infinite if there is none.

    It is ``proven`` if no schedule has 0.01 h less delay, or if it is certain that there is none.
    """

    schedule: Schedule | None
    delay_hours: float
    proven: bool


class Scheduler:
    """One train on one set of stations after another. What it works out serves them all."""

    def __init__(self, trip: Trip) -> None:
        self._trip, self._pricer = trip, pricer_for(trip, Parameters())

    def on(self, stations: Set[int], clock: Clock, proofs: Clock) -> Scheduled:
        return least_delay(self._pricer, _free(self._trip, stations), clock, proofs)


def least_delay(pricer: Pricer, free: TripPrices, clock: Clock, proofs: Clock) -> Scheduled:
    """Where a first effort, on ``clock``, proves nothing, greater ones have ``proofs``."""
    best = Priced(0.0)
    for effort in Parameters.efforts:
        best = best.best_with(pricer.prove(free, HOURS_TOLERANCE, effort, clock))
        clock = proofs
        if best.within(HOURS_TOLERANCE) or clock.expired:
            break
    return Scheduled(next(iter(best.schedules), None), best.cost, best.within(HOURS_TOLERANCE))


def least_delay_hours(trip: Trip, clock: Clock, stations: Set[int] | None = None) -> float:
    """A quick lower bound, with everything or these stations built. It is 0 once time is up."""
    try:
        return pricer_for(trip, Parameters()).relax(_free(trip, stations), clock).bound
    except TimeoutError:
        return 0.0


def schedule_train(trip: Trip, stations: Set[int], clock: Clock) -> Scheduled:
    """The least delay on these stations, given by their rows, and under all the trip's wire."""
    return Scheduler(trip).on(stations, clock, clock)


def timely_schedule(
    trip: Trip, clock: Clock, efforts: Sequence[Effort] = Parameters.efforts
) -> Priced:
    """The least delay with everything built, worked at until it keeps the limits or cannot."""
    pricer, best = pricer_for(trip, Parameters()), Priced(0.0)
    for effort, tolerance in product(efforts, (HOURS_TOLERANCE, NO_LATENESS)):
        best = best.best_with(pricer.prove(_free(trip), tolerance, effort, clock))
        if _is_kept(trip, best) or _is_too_late(trip, best) or clock.expired:
            break
    return best


def late_trains(problem: Problem, clock: Clock) -> list[Train]:
    """Those that are proven to pass a limit on delay, with everything built."""
    return [t.train for t in _limited(problem) if _is_too_late(t, timely_schedule(t, clock))]


def seems_timely(problem: Problem, clock: Clock) -> bool:
    """Whether the least effort finds each train a way within its limits on delay."""
    least = Parameters.efforts[:1]
    return all(_is_kept(trip, timely_schedule(trip, clock, least)) for trip in _limited(problem))


def _limited(problem: Problem) -> list[Trip]:
    """The pricers know nothing of locomotives."""
    return [trip for trip in problem.trips if trip.is_limited and not trip.consist]


def _free(trip: Trip, stations: Set[int] | None = None) -> TripPrices:
    """With these stations built or else all, and all the trip's wire."""
    stops = trip.serving if stations is None else trip.serving_at(stations)
    return TripPrices.free_at(stops, len(trip.stops), trip.optional_wire)


def _is_kept(trip: Trip, found: Priced) -> bool:
    return any(is_timely(trip, schedule) for schedule in found.schedules)


def _is_too_late(trip: Trip, found: Priced) -> bool:
    return found.bound == math.inf or found.bound > trip.max_delay_hours + 2 * NO_LATENESS
