"""A train that could convert, in one configuration of batteries."""

import math
from collections.abc import Sequence, Set
from copy import copy
from dataclasses import replace

from railcharge.model.money.cash_flow import Operation
from railcharge.model.money.operation import years_at_best
from railcharge.model.scenario import Scenario
from railcharge.model.timetable import trips_per_year
from railcharge.model.trips import Problem, build_problem
from railcharge.solvers.auto.blocks import AssetKey, Block
from railcharge.solvers.auto.cuts import Cuts
from railcharge.solvers.auto.formulation import Fleet
from railcharge.solvers.feasibility import find_shortfalls
from railcharge.solvers.general.rules import without_general_rules
from railcharge.solvers.money.purchases import TrainUnits, charging_only, fleet_of, paying_for_units
from railcharge.solvers.options import Clock
from railcharge.solvers.parameters import Parameters
from railcharge.solvers.scheduling import Scheduled, least_delay

# With so many trains and configurations to price, none gets more than the least effort.
PARAMETERS = Parameters(efforts=Parameters.efforts[:1])


class Candidate:
    """``given`` is the scenario with only that train, and ``alone`` the same as pricers take it.

    In a ``large`` search it is priced on a relaxation. With a period, it is priced so as to bound
    the timetable, unless it is given as it would ``likely`` be.
    """

    def __init__(
        self, given: Scenario, row: int, *, large: bool, likely: Scenario | None = None
    ) -> None:
        self.given, self.row, self.large = given, row, large
        self.alone = alone = likely or _without_period(without_general_rules(given))
        (self.at_best,) = years_at_best(alone)
        in_turn = bool(given.settings.period_hours) and not likely
        self.units = TrainUnits.of(self.at_best)
        self._pose(paying_for_units(build_problem(alone), among_others=True, in_turn=in_turn))

    def _pose(self, problem: Problem) -> None:
        self.problem, (self.trip,) = problem, problem.trips
        self.block = Block(
            problem, [0], PARAMETERS, relaxed=self.large and self.trip.pays_for_units
        )
        self._scheduled: dict[frozenset[AssetKey], Scheduled] = {}
        self._cuts: Cuts | None = None

    def charging_only(self) -> "Candidate":
        other = copy(self)
        other._pose(charging_only(self.problem))
        return other

    def likely(self, **fields: float) -> "Candidate":
        alone = _with_fields(self.alone, **fields)
        return Candidate(self.given, self.row, large=self.large, likely=alone)

    def fleet(self, clock: Clock) -> Fleet:
        return fleet_of(self.alone, self.trip, self.least_delay_hours(clock))

    def with_free_sites(self, clock: Clock) -> Operation | None:
        """Better than any plan can do for it. ``None`` if it cannot get through."""
        if (hours := self.least_delay_hours(clock)) == math.inf:
            return None
        if self.trip.consist:
            kwh = self.at_best.trips * self.trip.least_engine_kwh
            return Operation((replace(self.at_best, engine_kwh=kwh),))
        best, sets = self.at_best, self.fleet(clock).fewest
        return Operation((replace(best, sets=sets, delay_hours=best.trips * hours),))

    def cuts(self, clock: Clock) -> Cuts:
        self._cuts = self._cuts or Cuts(self.block, PARAMETERS.efforts[0], clock)
        return self._cuts

    def least_delay_hours(self, clock: Clock) -> float:
        """A proven lower bound with everything built, infinite if it cannot get through."""
        if self.trip.consist:
            return math.inf if find_shortfalls(self.problem, clock) else 0.0
        return self.cuts(clock).least_delay_hours

    def scheduled_on(self, built: Set[AssetKey], clock: Clock) -> Scheduled:
        if (own := frozenset(built).intersection(self.block.assets)) not in self._scheduled:
            proofs = Clock(0) if self.large else clock
            self._scheduled[own] = least_delay(
                self.block.pricer, self.block.free_on(own), clock, proofs
            )
        return self._scheduled[own]


def in_order(candidates: Sequence[Candidate]) -> tuple[Candidate, ...]:
    """As the scenario lists their trains, which is how results pair them with those."""
    return tuple(sorted(candidates, key=lambda candidate: candidate.row))


def _without_period(alone: Scenario) -> Scenario:
    """The train keeps its trips, and has the sets that its timetable needs with no delay."""
    if not alone.settings.period_hours:
        return alone
    settings = alone.settings.model_copy(update={"period_hours": None})
    return _with_fields(
        alone.model_copy(update={"settings": settings}),
        timetable=(),
        sets=years_at_best(alone)[0].sets,
        trips_per_year=trips_per_year(alone, alone.trains[0]),
    )


def _with_fields(alone: Scenario, **fields: object) -> Scenario:
    return alone.model_copy(update={"trains": (alone.trains[0].model_copy(update=fields),)})
