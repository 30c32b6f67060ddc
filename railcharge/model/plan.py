"""A plan, field for field as its JSON file holds it. Times are in hours, charges from 0 to 1."""

import json
import math
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

from pydantic import ConfigDict, TypeAdapter, ValidationError, with_config

from railcharge.model.faults import Fault, InputError

Status = Literal["optimal", "feasible", "infeasible", "no_plan"]
Action = Literal["none", "charge", "swap"]

# A plan this close to a proven bound is optimal.
PROVEN_GAP = 1e-4


@dataclass(frozen=True, slots=True)
class BatteryStop:
    action: Action
    hours: float
    soc_arrive: float
    soc_depart: float


@dataclass(frozen=True, slots=True)
class TrainStop:
    station: str
    arrive: float
    depart: float
    wait: float
    delay: float
    batteries: list[BatteryStop]

    @property
    def served(self) -> bool:
        return any(battery.action != "none" for battery in self.batteries)


@dataclass(frozen=True)
class TrainPlan:
    name: str
    stops: list[TrainStop]

    @property
    def delay_hours(self) -> float:
        """The delay of one run."""
        return sum(stop.delay for stop in self.stops)


@dataclass(frozen=True)
class ModelResult:
    """The approximated model's own value and bound, which say nothing certain of the rules."""

    objective: float | None
    bound: float | None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


@dataclass(frozen=True)
class FixRound:
    """A round of the Fix Algorithm: each candidate's benefit, the pick, and why one was needed."""

    picked: str
    benefits: dict[str, float]
    reason: Literal["supply", "no_solution"]


@dataclass(frozen=True)
class BendersRound:
    """A round of Benders decomposition: the best bounds so far, and the cuts that it added."""

    lower_bound: float | None
    upper_bound: float | None
    optimality_cuts: int
    feasibility_cuts: int
    seconds: float


@dataclass(frozen=True)
class Shortfall:
    """A stretch that a train cannot cross, by station name and by position on its trip."""

    train: str
    start: str
    end: str
    start_stop: int
    end_stop: int
    needs_kwh: float
    carries_kwh: float

    @property
    def short_kwh(self) -> float:
        return max(0.0, self.needs_kwh - self.carries_kwh)


@with_config(ConfigDict(allow_inf_nan=False))
@dataclass(frozen=True, kw_only=True)
class Plan:
    format: Literal[1] = 1
    algorithm: str = ""
    status: Status = "feasible"
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    cost_weight: float
    delay_weight: float
    model: ModelResult | None = None
    setup_cost: float | None = None
    delay_hours: float | None = None
    stations: list[str] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    trains: list[TrainPlan] = field(default_factory=list)
    shortfalls: list[Shortfall] = field(default_factory=list)
    trace: list[FixRound | BendersRound] = field(default_factory=list)

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def proven(self) -> bool:
        return self.status in ("optimal", "infeasible")

    @property
    def gap(self) -> float | None:
        """The most that any plan could save, as a share of this one's objective."""
        return relative_gap(self.objective, self.bound)

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = _adapter().dump_python(self, mode="json")
        return data

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False)

    @staticmethod
    def from_dict(data: object) -> "Plan":
        try:
            return _adapter().validate_python(data)
        except ValidationError as error:
            raise InputError(
                Fault(detail["msg"], place=" / ".join(map(str, ("plan", *detail["loc"]))))
                for detail in error.errors()[:20]
            ) from None


def gap_in_words(gap: float) -> str:
    """Rounded up, so that it claims no more than was proven."""
    return f"{math.ceil(round(gap * 1e4, 6)) / 1e4:.2%}"


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return max(0.0, 1 - bound / objective) if objective > 0 else 0.0


@cache
def _adapter() -> TypeAdapter[Plan]:
    return TypeAdapter(Plan)
