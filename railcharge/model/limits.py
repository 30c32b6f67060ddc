"""The limits that operations set on a plan, and the values of them that a plan keeps."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from railcharge.model.clock import duration_text
from railcharge.model.names import joined
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario, Train
from railcharge.model.traction import as_planned
from railcharge.model.trips import NO_LATENESS, build_problem

_HOURS_STEP = 0.01


def _hours_text(hours: float) -> str:
    """The field's value, with the minutes that cover it: ``0.57 h (35 min)``."""
    if not hours % 1:
        return f"{hours:g} h"
    return f"{hours:g} h ({duration_text(math.ceil(round(hours * 60, 6)) / 60)})"


class _Field(NamedTuple):
    """A value that would do is rounded up to a ``step``. ``words`` take a record and a value."""

    table: str
    step: float
    words: str
    text: Callable[[float], str] = _hours_text


_FIELDS = {
    "crew_hours": _Field("trains", _HOURS_STEP, "let the crew of “{0.name}” work {1}"),
    "max_late_hours": _Field("legs", _HOURS_STEP, "let “{0.train}” reach “{0.end}” late by {1}"),
    "max_delay_hours": _Field("trains", _HOURS_STEP, "let “{0.name}” lose {1} on a run"),
    "loops": _Field("stations", 1, "give “{0.name}” {1} loops", "{:g}".format),
    "grid_kw": _Field("stations", 10, "give “{0.name}” a connection of {1}", "{:,.0f} kW".format),
}


class Limit(NamedTuple):
    field: str
    row: int

    @property
    def table(self) -> str:
        return _FIELDS[self.field].table

    def value_in(self, scenario: Scenario) -> float:
        value: float = getattr(getattr(scenario, self.table)[self.row], self.field)
        return value

    def is_on_delay_of(self, train: Train, scenario: Scenario) -> bool:
        """Whether it is a limit on this train's delay."""
        if self.field == "max_late_hours":
            return scenario.legs[self.row].train == train.name
        return self.field == "max_delay_hours" and scenario.trains[self.row].name == train.name

    def rounded_up(self, value: float) -> float:
        step = _FIELDS[self.field].step
        return round(math.ceil((value - NO_LATENESS / 2) / step) * step, 2)

    def advice(self, scenario: Scenario, value: float) -> str:
        """``let the crew of “Ore” work 9 h in place of 8 h``."""
        _, _, words, text = _FIELDS[self.field]
        record = getattr(scenario, self.table)[self.row]
        return f"{words.format(record, text(value))} in place of {text(self.value_in(scenario))}"


def advice_on(scenario: Scenario, raised: Mapping[Limit, float]) -> str:
    return joined([limit.advice(scenario, value) for limit, value in raised.items()])


def with_limits(scenario: Scenario, values: Mapping[Limit, float | None]) -> Scenario:
    for limit, value in values.items():
        rows = list(getattr(scenario, limit.table))
        rows[limit.row] = rows[limit.row].model_copy(update={limit.field: value})
        scenario = scenario.model_copy(update={limit.table: tuple(rows)})
    return scenario


def limits_of(scenario: Scenario) -> Iterator[Limit]:
    idle = {"loops": not scenario.settings.period_hours, "grid_kw": not scenario.in_money}
    for field, (table, *_) in _FIELDS.items():
        for row, record in enumerate(() if idle.get(field) else getattr(scenario, table)):
            if getattr(record, field) is not None:
                yield Limit(field, row)


def kept_by(plan: Plan, scenario: Scenario, limit: Limit) -> float:
    """A value of the limit that this plan keeps."""
    record, needs = getattr(scenario, limit.table)[limit.row], [0.0]
    is_crews = limit.field == "crew_hours"
    shifts = build_problem(as_planned(scenario, plan)).trips[limit.row].shifts if is_crews else ()
    for run in plan.trains:
        stops = run.stops
        if limit.field == "loops":
            hours = stops.depart - stops.arrive
            here = (
                own
                for own, stop in zip(hours, stops, strict=True)
                if stop.served and stop.station == record.name
            )
            needs[0] += sum(math.ceil(own / (plan.period_hours or math.inf)) for own in here)
        elif limit.field == "max_late_hours" and run.name == record.train:
            legs = enumerate(zip(stops.station, stops.station[1:], strict=False), start=1)
            needs += (
                stops.delay[:at].sum() for at, ends in legs if ends == (record.start, record.end)
            )
        elif limit.field == "max_delay_hours" and run.name == record.name:
            needs.append(run.delay_hours)
        elif is_crews and run.name == record.name:
            needs += (stops.arrive[last] - stops.depart[first] for first, last, _ in shifts)
    if limit.field == "grid_kw":
        needs += (own.connection_kw for own in plan.supply or () if own.station == record.name)
    return limit.rounded_up(float(max(needs)))
