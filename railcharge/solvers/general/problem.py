"""What the general model is asked, which part of it one programme holds, and what it learns."""

from collections import defaultdict
from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from railcharge.model.decisions import Decisions
from railcharge.model.money.cash_flow import Operation, TrainYear
from railcharge.model.money.operation import years_at_best
from railcharge.model.scenario import Scenario
from railcharge.model.trips import Problem, Trip, build_problem

# What one more of something adds to a sum, from a stage to the next. It is linear.
Price = Callable[[Operation, int], float]


@dataclass(frozen=True, eq=False)
class Configuration:
    """One way to equip a train. ``given`` is the scenario with only that train, so equipped."""

    row: int
    given: Scenario

    @cached_property
    def problem(self) -> Problem:
        return build_problem(self.given)

    @property
    def trip(self) -> Trip:
        return self.problem.trips[0]

    @cached_property
    def at_best(self) -> TrainYear:
        return years_at_best(self.given)[0]


class StageAnswer(NamedTuple):
    """One stage of an answer. Its decisions are for the runs of these trains, in their order."""

    trains: tuple[Configuration, ...]
    decisions: Decisions


class PricedLimit(NamedTuple):
    price: Price
    most: float


@dataclass(frozen=True)
class GeneralProblem:
    """A train runs in at most one configuration a stage. Those in ``must`` do so in the end.

    ``cost_of`` gives an answer's true cost, which is infinite if it breaks a rule. A gap is a
    share of the cost plus ``off``.
    """

    scenario: Scenario
    configurations: Sequence[Configuration]
    must: Set[int]
    price: Price
    cost_of: Callable[[Sequence[StageAnswer]], float]
    stages: int = 1
    limits: Sequence[PricedLimit] = ()
    off: float = 0.0

    @cached_property
    def line(self) -> Problem:
        """For its sites and wires."""
        return self.configurations[0].problem


class Scope(NamedTuple):
    """The configurations of each stage, and the sites and wires that may stand."""

    running: Sequence[Sequence[Configuration]]
    sites: Set[int]
    wires: Set[int]

    @property
    def key(self) -> object:
        return *map(tuple, self.running), frozenset(self.sites), frozenset(self.wires)

    def size(self, *, averaged: bool) -> int:
        """In batteries at stops that serve."""
        return sum(
            len(train.trip.serving_at(self.sites))
            * train.trip.train.batteries
            * (1 if averaged else len(train.problem.runs))
            for stage in self.running
            for train in stage
        )

    @classmethod
    def using(cls, answer: Sequence[StageAnswer]) -> "Scope":
        last = answer[-1].decisions
        return cls([built.trains for built in answer], last.stations, last.wires)

    @classmethod
    def of(cls, posed: GeneralProblem) -> "Scope":
        every = [posed.configurations] * posed.stages
        return cls(every, posed.line.costs.keys(), posed.line.wire_costs.keys())


class Holder(NamedTuple):
    """Something that may hold a charger, a spare, a loop or a set, so many periods later."""

    train: Configuration
    run: int
    at: int
    part: int
    lap: int = 0


# Holders of one pool that a solution had at once, when the pool was too small for that.
Crowd = tuple[object, tuple[Holder, ...]]


class Shortage(NamedTuple):
    """A visit took ``mwh`` before its last ``tail`` hours, which ``mw`` could not give by then."""

    tail: float
    mwh: float
    mw: float
    hours: float


@dataclass
class Lessons:
    """Where solutions were wrong. Each makes the next programme exact there, and no less true.

    ``points`` are where a curve is cut or touched, by the name of that curve. ``whole_legs``
    are followed stretch by stretch. ``times`` are only for finding plans: how late each call
    came in the last solution, and the delay there.
    """

    points: defaultdict[object, set[float]] = field(default_factory=lambda: defaultdict(set))
    whole_legs: set[tuple[Configuration, int]] = field(default_factory=set)
    crowds: dict[Crowd, None] = field(default_factory=dict)
    caution_hours: float = 0.0  # likewise: by how much a plan keeps within its limits
    times: dict[Holder, tuple[float, float]] = field(default_factory=dict)
    shortages: dict[object, list[Shortage]] = field(default_factory=dict)

    def __len__(self) -> int:
        known = sum(map(len, self.points.values())) + sum(map(len, self.shortages.values()))
        return known + len(self.whole_legs) + len(self.crowds)

    def of(self, curve: object) -> Set[float]:
        return self.points.get(curve, frozenset())

    def add(self, curve: object, point: float) -> None:
        if all(abs(point - known) > 1e-7 * point for known in self.of(curve)):
            self.points[curve].add(point)
