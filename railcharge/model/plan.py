"""A plan, field for field as its JSON file holds it. Times are in hours, charges from 0 to 1."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Annotated, Any, Literal, TypeGuard

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError, with_config

from railcharge.model.faults import Fault, InputError
from railcharge.model.judge import Status, judge, relative_gap
from railcharge.model.names import joined
from railcharge.model.records.line import Objective
from railcharge.model.stops import Action as Action
from railcharge.model.stops import BatteryStop as BatteryStop
from railcharge.model.stops import Stops, Timetabled
from railcharge.model.stops import TrainStop as TrainStop
from railcharge.model.units import METRIC, Units

StopReason = Literal[
    "proof", "gap", "cutoff", "time_limit", "exhausted", "solver_failure", "false_bound"
]

NOTHING_PROVEN = "Nothing is proven: a bound was false, which is a defect in railcharge."
_NO_STOPS = Stops.of([])

# Each completes "The search stopped because ...".
STOP_REASONS: dict[StopReason, str] = {
    "proof": "it proved its answer",
    "gap": "it came within the gap that it was to reach",
    "cutoff": "it proved that no plan costs less than the cutoff",
    "time_limit": "it reached the time limit",
    "exhausted": "it had nothing left to try, so more time would not help",
    "solver_failure": "the solver failed",
    "false_bound": "its bound was above a valid plan, which is a defect in railcharge",
}


@dataclass(frozen=True)
class TrainPlan:
    """With a period, one run of the train."""

    name: str
    stops: Stops
    depart_hour: Timetabled = None
    # What hauls it: each locomotive's name, with how many.
    traction: Annotated[dict[str, int] | None, Field(exclude_if=lambda own: not own)] = None

    def __post_init__(self) -> None:
        """Its stops may be given as a list of rows."""
        object.__setattr__(self, "stops", Stops.of(self.stops))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """So may those of a pickle."""
        vars(self).update(state, stops=Stops.of(state["stops"]))

    @property
    def delay_hours(self) -> float:
        """The delay of one run."""
        return float(sum(self.stops.delay.tolist()))


@dataclass(frozen=True)
class SiteEquipment:
    station: str
    chargers: int = 0
    spares: int = 0


@dataclass(frozen=True)
class SiteSupply:
    """At the meter."""

    station: str
    connection_kw: float
    storage_kwh: float = 0.0
    storage_kw: float = 0.0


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
class Statistics:
    """How much work ``auto`` did. docs/engine/auto.md defines the terms."""

    plans: int = 0  # each better than the one before
    pricing_rounds: int = 0
    columns: int = 0
    nodes: int = 0


@dataclass(frozen=True)
class Summit:
    """Where a train is shortest: ``km`` beyond a place on its trip, or ``None`` if not known.

    ``line_km`` is the same point in the stations' own km, where they form one line.
    """

    after: str
    after_stop: int
    km: float | None
    line_km: float | None = None

    def __str__(self) -> str:
        return self.text(METRIC)

    def text(self, units: Units) -> str:
        if self.km is None:
            return f"the summit beyond “{self.after}”"
        where = f"{units(self.km, 'km'):,.1f} beyond" if self.km else "at"
        place = f"{where} “{self.after}”"
        if self.line_km is None:
            return f"the summit {place}"
        return f"the summit at {units.post(self.line_km)}, {place}"


@dataclass(frozen=True)
class ShortLoops:
    """Sites whose ``loop_m`` is less than a train's length."""

    stations: tuple[str, ...]
    length_m: float

    def __str__(self) -> str:
        return self.text(METRIC)

    def text(self, units: Units) -> str:
        names, length = joined([f"“{name}”" for name in self.stations]), units(self.length_m, "m")
        return (
            f"It is too long to be served at {names}; a loop_m of "
            f"{math.ceil(round(length.number, 6)):,} {length.symbol} would do."
        )


@dataclass(frozen=True)
class Shortfall:
    """Two places that a train cannot get between, by name and by position on its trip.

    There is a ``summit`` if the train is shortest before ``end``, and ``needs_kwh`` is to there.
    With ``turnaround``, ``needs_kwh`` includes the charge to leave ``end`` with for the next trip.
    ``stalls_at`` has the sites between the two from which the train could not start again,
    ``short_loops`` those that it does not fit, and ``no_loops_at`` those whose ``loops`` is 0.
    """

    train: str
    start: str
    end: str
    start_stop: int
    end_stop: int
    needs_kwh: float
    carries_kwh: float
    summit: Summit | None = None
    turnaround: bool = False
    stalls_at: Annotated[tuple[str, ...], Field(exclude_if=lambda names: not names)] = ()
    short_loops: Annotated[ShortLoops | None, Field(exclude_if=lambda loops: not loops)] = None
    no_loops_at: Annotated[tuple[str, ...], Field(exclude_if=lambda names: not names)] = ()

    @property
    def short_kwh(self) -> float:
        return max(0.0, self.needs_kwh - self.carries_kwh)


@dataclass(frozen=True)
class RaisedLimit:
    """A limit that leaves no plan, by its field and its row in that field's table."""

    field: str
    row: int
    would_do: float


@with_config(ConfigDict(allow_inf_nan=False))
@dataclass(frozen=True, kw_only=True)
class Plan:
    format: Literal[1] = 1
    algorithm: str = ""
    status: Status = "feasible"
    objective: float | None = None
    bound: float | None = None
    objective_kind: Annotated[Objective, Field(exclude_if="weights".__eq__)] = "weights"
    # Under money: the present cost on diesel, less the objective.
    npv: Annotated[float | None, Field(exclude_if=lambda npv: npv is None)] = None
    seconds: float = 0.0
    cost_weight: float
    delay_weight: float
    model: ModelResult | None = None
    setup_cost: float | None = None
    delay_hours: float | None = None
    stations: list[str] = field(default_factory=list)
    wires: list[str] = field(default_factory=list)  # all that stand, existing ones too
    period_hours: Timetabled = None
    equipment: list[SiteEquipment] = field(default_factory=list)
    # Under money: each built station's.
    supply: Annotated[list[SiteSupply] | None, Field(exclude_if=lambda own: own is None)] = None
    messages: list[str] = field(default_factory=list)
    trains: list[TrainPlan] = field(default_factory=list)
    shortfalls: list[Shortfall] = field(default_factory=list)
    raised_limits: Annotated[tuple[RaisedLimit, ...], Field(exclude_if=lambda own: not own)] = ()
    trace: list[FixRound | BendersRound] = field(default_factory=list)
    stop_reason: StopReason | None = None  # none while the search goes on
    statistics: Statistics | None = None

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def in_money(self) -> bool:
        return self.objective_kind == "money"

    @property
    def most_saved(self) -> float | None:
        """The most that any plan could take off the objective."""
        return None if self.objective is None or self.bound is None else self.objective - self.bound

    @property
    def proven(self) -> bool:
        return self.status in ("optimal", "infeasible")

    @property
    def gap(self) -> float | None:
        """The most that any plan could save, as a share of this one's objective."""
        return relative_gap(self.objective, self.bound)

    def judged(self, bound: float | None) -> "Plan":
        """A valid plan, with the status that a lower bound on every plan earns it."""
        status, bound, _, defect = judge(self.objective, bound)
        if defect:
            return self._refuted(defect)
        reason = "proof" if status == "optimal" and self.stop_reason == "gap" else self.stop_reason
        return replace(self, status=status, bound=bound, stop_reason=reason)

    def tested_by(self, objective: float) -> "Plan":
        """Without its proof, if another valid plan of this objective refutes its bound."""
        defect = judge(objective, self.bound).defect
        return self._refuted(defect) if defect else self

    def _refuted(self, defect: str) -> "Plan":
        said = [NOTHING_PROVEN, defect, *self.messages]
        return replace(
            self, status="feasible", bound=None, stop_reason="false_bound", messages=said
        )

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = _adapter().dump_python(self, mode="json")
        return data

    def messages_in(self, units: Units) -> list[str]:
        """A plan is the same in any units, so its own ``messages`` are metric."""
        said = list(self.messages)
        parts = {part for each in self.shortfalls for part in (each.summit, each.short_loops)}
        for part in filter(None, parts) if units.is_us else ():
            said = [message.replace(str(part), part.text(units)) for message in said]
        return said

    def to_json(self) -> str:
        return "".join(self.json_parts())

    def json_parts(self) -> Iterator[str]:
        """The JSON of ``to_dict``, a run at a time, since all of it may take hundreds of MB."""
        bare = replace(self, trains=[replace(run, stops=_NO_STOPS) for run in self.trains])
        # Quotes within a name are escaped, so this is found only where a run's stops belong.
        first, *rest = json.dumps(bare.to_dict(), allow_nan=False).split('"stops": []')
        yield first
        for run, following in zip(self.trains, rest, strict=True):
            yield f'"stops": {run.stops.to_json()}{following}'

    @staticmethod
    def from_dict(data: object) -> "Plan":
        try:
            return _adapter().validate_python(data)
        except ValidationError as error:
            raise InputError(
                Fault(detail["msg"], place=" / ".join(map(str, ("plan", *detail["loc"]))))
                for detail in error.errors()[:20]
            ) from None


def is_worth_saying(gap: float | None) -> TypeGuard[float]:
    """A gap that would read 100% or more says nothing of how good the answer is."""
    return gap is not None and gap <= 0.9999


def gap_in_words(gap: float) -> str:
    """Rounded up, so that it claims no more than was proven."""
    return f"{math.ceil(round(gap * 1e4, 6)) / 1e4:.2%}"


def gap_in_money(millions: float, cost_unit: str) -> str:
    """Rounded up likewise, to two figures or to whole millions, and to no less than 0.01."""
    step = 0.01 if millions < 1 else 0.1 if millions < 10 else 1
    return f"{max(1, math.ceil(round(millions / step, 6))) * step:,.12g} {cost_unit}"


@cache
def _adapter() -> TypeAdapter[Plan]:
    return TypeAdapter(Plan)
