"""One programme of the general model: its variables, and how rules add rows and costs."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from railcharge.model.battery import RESIDUE
from railcharge.model.curve import potential
from railcharge.model.money.cash_flow import Operation
from railcharge.model.power.prices import kwh_a_year
from railcharge.model.timetable import DAY_HOURS
from railcharge.model.trips import Trip, Visit
from railcharge.solvers.general.problem import (
    Configuration,
    GeneralProblem,
    Holder,
    Lessons,
    Price,
    Scope,
)
from railcharge.solvers.sums import Sum, SumProgramme, Values, total

_PERIODS_LATE = 3


class PoolVariables(NamedTuple):
    """A site's chargers or its spares of one size. ``levels`` are whether it has one, two..."""

    units: Sum
    levels: list[Sum]
    least_mw: float  # on which each pays demand


@dataclass
class SiteVariables:
    """``most_kw`` is what its chargers may give together, where nothing on offer raises that."""

    built: Sum
    origin_kwh: Sum = field(default_factory=Sum)  # a year, for the trains that set out from it
    origin_hours: Sum = field(default_factory=Sum)  # of its chargers, for that
    most_kw: Sum | None = None
    pools: dict[float | None, PoolVariables] = field(default_factory=dict)  # by a spare's size
    calls: list["CallVariables"] = field(default_factory=list)


class BatteryVariables(NamedTuple):
    """On one battery at one stop. Charge is in batteries, and ``start`` counts from arrival."""

    arriving: Sum
    charged: Sum
    charge: Sum
    hours: Sum
    swapped: Sum
    swap: Sum
    spare_hours: Sum
    start: Sum

    @property
    def leaving(self) -> Sum:
        return self.arriving - self.charge - self.swap


@dataclass
class CallVariables:
    """A run at a stop that can serve it. ``late`` is the delay that it arrives with.

    ``on_chargers`` is whether it takes one charger, two and so on.
    """

    run: "RunVariables"
    at: int
    late: Sum
    served: Sum
    delay: Sum
    works: list[BatteryVariables] = field(default_factory=list)
    on_chargers: list[Sum] = field(default_factory=list)
    charger_hours: Sum = field(default_factory=Sum)

    @property
    def visit(self) -> Visit:
        return self.run.trip.stops[self.at]

    @property
    def stand(self) -> Sum:
        return self.visit.wait_hours * self.served + self.delay

    @property
    def booked_hour(self) -> float:
        return self.run.trip.booked_hours[self.at]

    @property
    def given(self) -> Sum:
        return total(work.charge + work.swap for work in self.works)

    @property
    def charged_mwh(self) -> Sum:
        return self.run.metered_mwh * total(work.charge for work in self.works)

    @property
    def most_mwh(self) -> float:
        return self.run.metered_mwh * self.run.trip.capacity

    @property
    def left_mwh(self) -> Sum:
        """What its batteries miss on leaving."""
        return self.run.metered_mwh * total(work.leaving for work in self.works)

    @property
    def fade(self) -> float:
        """A battery takes at most this share, an hour, of what it misses."""
        return self.visit.equipment.decay / self.run.trip.knee

    @property
    def charger_mw(self) -> float:
        has = self.visit.equipment
        return self.run.metered_mwh * (has.rating or has.decay)

    @property
    def full_mw(self) -> float:
        has = self.visit.equipment
        return self.run.metered_mwh * has.decay * has.chargers


@dataclass(eq=False)
class RunVariables:
    """One run of a configuration, which stands for ``count`` of its departures.

    All its variables are 0 unless it is ``running``. The dictionaries are by stop.
    """

    train: Configuration
    number: int
    trip: Trip
    running: Sum
    count: int
    times: float  # that it comes in a year; under weights, the weight of its delay
    calls: dict[int, CallVariables] = field(default_factory=dict)
    delays: dict[int, Sum] = field(default_factory=dict)
    arriving: dict[int, Sum] = field(default_factory=dict)  # missing in all, before wire's charge
    relief: dict[int, Sum] = field(default_factory=dict)  # what engines spare the batteries
    wired: dict[int, Sum] = field(default_factory=dict)  # what wire gives
    used_up: Sum = field(default_factory=Sum)

    def late(self, at: int, since: int = -1) -> Sum:
        """The delay gathered between two stops."""
        return total(hours for stop, hours in self.delays.items() if since < stop < at)

    @property
    def delay(self) -> Sum:
        return total(self.delays.values())

    @property
    def metered_mwh(self) -> float:
        """What one battery's worth takes at the meter."""
        return self.trip.train.battery_kwh / 1000 / self.train.given.economics.charger_efficiency

    @property
    def most_useful_delay(self) -> float:
        """At full power. A service that waits a whole period could as well come a period sooner."""
        trip, period = self.trip, self.train.problem.period_hours or math.inf
        offers = (trip.stops[at].equipment for at in self.delays)
        work = potential(trip.usable, trip.knee) - potential(RESIDUE, trip.knee)
        longest = (
            work / min(o.decays or [o.decay]) + o.connect_hours + o.swap_hours for o in offers
        )
        return sum(2 * period + hours for hours in longest)

    def holder(self, at: int, part: int = 0) -> Holder:
        return Holder(self.train, self.number, at, part)


class Hold(NamedTuple):
    """So many ``units`` of a pool, of at ``most``, from ``start`` to ``end`` hours after ``hour``.

    The work itself ends no more than ``after_hours`` after the train's wait and delay.
    """

    hour: float
    start: Sum
    end: Sum
    units: Sum
    most: int
    after_hours: float


@dataclass
class StageVariables:
    number: int
    sites: dict[int, SiteVariables] = field(default_factory=dict)
    wires: dict[int, Sum] = field(default_factory=dict)
    running: dict[Configuration, Sum] = field(default_factory=dict)
    runs: list[RunVariables] = field(default_factory=list)
    # All that is never taken down or sold, by any name that is the same in each stage.
    kept: dict[object, Sum] = field(default_factory=dict)
    pools: dict[object, tuple[Sum, dict[Holder, Hold]]] = field(default_factory=dict)


class Model(SumProgramme):
    """If runs are ``averaged``, one stands for all of a train's departures, and they never meet.

    A ``safe`` one has margins, to find a plan, and so is no relaxation.
    Unless it ``orders_crowds``, who goes first at a pool is left to the booking.
    No run in a solution worth having loses more than ``most_delay`` gives for it.
    """

    def __init__(
        self,
        posed: GeneralProblem,
        scope: Scope,
        lessons: Lessons,
        most_delay: Callable[[RunVariables], float],
        *,
        safe: bool,
        averaged: bool,
        orders_crowds: bool,
    ) -> None:
        super().__init__()
        self.posed, self.scope, self.lessons, self._most_delay = posed, scope, lessons, most_delay
        self.scenario, self.safe, self.averaged = posed.scenario, safe, averaged
        self.orders_crowds, self.is_relaxation = orders_crowds, not safe
        self.period = posed.scenario.settings.period_hours
        self.stages: list[StageVariables] = []
        self.design: set[int] = set()
        self.bought: defaultdict[tuple[Operation, int], Sum] = defaultdict(Sum)
        self.avoided = Sum()  # of plans that cost the same, the one with the least of this
        self.teachers: list[Callable[[Values], None]] = []
        self._shared: defaultdict[object, Sum] = defaultdict(Sum)
        self._assets: dict[object, Sum] = {}
        self._kwh: dict[float, Operation] = {}

    @property
    def stage(self) -> StageVariables:
        """The one that is being written."""
        return self.stages[-1]

    @property
    def margin(self) -> float:
        return 2e-6 * self.safe

    def within(self, late: Sum, hours: float, run: RunVariables) -> None:
        """A limit on delay."""
        if self.safe and hours > 0:
            hours = max(0.0, hours - self.lessons.caution_hours)
        self.at_most(late, hours * run.running)

    def horizon(self, run: RunVariables) -> float:
        """The most that a run loses. Where that must be assumed, the programme bounds nothing."""
        if self.knows_horizon(run):
            return self._most_delay(run)
        self.is_relaxation = False
        return _PERIODS_LATE * max(DAY_HOURS, self.period or 0.0)

    def knows_horizon(self, run: RunVariables) -> bool:
        return self._most_delay(run) <= 10 * _PERIODS_LATE * max(DAY_HOURS, self.period or 0.0)

    def built(self, most: float = 1) -> Sum:
        """How many of something the design has, which is settled before all else."""
        self.design.update(variable := self.count(most))
        return variable

    def choice(self) -> Sum:
        """Whether something is done on a run. The mean of several runs need not be whole."""
        return self.count() if self.safe or not self.averaged else self.amount(1)

    def needs(self, run: RunVariables, what: object, share: Sum, asset: Sum) -> None:
        """A run takes this share of an asset. One row holds all its train's configurations."""
        self._shared[key := (run.train.row, run.number, what, *asset)].gaining(share)
        self._assets[key] = asset

    def add_needs(self) -> None:
        for key, shares in self._shared.items():
            self.at_most(shares, self._assets[key])
        self._shared.clear()

    def buy(self, unit: Operation, amount: Sum) -> None:
        self.bought[unit, self.stage.number].gaining(amount)

    def buy_mwh(self, price: float, mwh: Sum) -> None:
        """A year, at the meter."""
        if price not in self._kwh:
            self._kwh[price] = kwh_a_year(self.scenario, price)
        self.buy(self._kwh[price], 1000 * mwh)

    def at_prices(self, price: Price) -> Sum:
        return total(price(*key) * amount for key, amount in self.bought.items())

    def hold(self, pool: object, units: Sum, holder: Holder, hold: Hold) -> None:
        if self.period and not self.averaged:
            self.stage.pools.setdefault(pool, (units, {}))[1][holder] = hold
