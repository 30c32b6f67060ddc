"""How much battery? Each train's number of batteries, or its one battery's size, by whole life.

A train with locomotives chooses among its listed choices, and their batteries stay as they are.
"""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from railcharge.economics.business_case import Appraisal, appraisal_of, npv_of
from railcharge.economics.known_plans import holds_in_money, name_of_copy
from railcharge.model.judge import judge
from railcharge.model.money.cash_flow import Operation
from railcharge.model.money.operation import with_mass, years_at_best
from railcharge.model.plan import Plan
from railcharge.model.power.prices import has_site_power
from railcharge.model.progress import Progress, Report, report_nothing
from railcharge.model.runs import hauled_trains, runs_of
from railcharge.model.scenario import MAX_BATTERIES, LegRow, Scenario, Train
from railcharge.physics.motion import StallError
from railcharge.solvers.money import train_by_train
from railcharge.solvers.money.answering import best_answer, whole_phase
from railcharge.solvers.money.candidates import Candidate
from railcharge.solvers.money.passes import Found, Watch
from railcharge.solvers.money.question import Aim, Answer, Budget, Question
from railcharge.solvers.money.staging import best_chain
from railcharge.solvers.options import Clock, Options

# The sizes tried for a single battery: about a tenth apart, from an eighth to eight times its own.
_SIZE_STEP, _SIZE_STEPS = 1.1, 22
_FIRST_GAP, _ASSURED_GAP = 0.002, 0.02


@dataclass(frozen=True)
class Sizing:
    """``best`` holds the copy of the scenario, and ``as_given`` the best plan without a change.

    Either is ``None`` where no plan was found. No choice has an NPV above ``bound``.
    """

    scenario: Scenario
    as_given: Appraisal | None
    best: Appraisal | None
    bound: float

    @property
    def proven(self) -> bool:
        npv, cost = (self.best.plan.npv, self.best.plan.objective) if self.best else (None, None)
        on_diesel = (npv or 0.0) + (cost or 0.0)
        return judge(npv, self.bound, "most", on_diesel).status in ("optimal", "infeasible")

    @property
    def changes(self) -> list[tuple[Train, Train]]:
        """Each train that differs, before and after."""
        return changed_batteries(self.scenario, self.best.scenario if self.best else self.scenario)

    def beside(self, plan: Plan) -> "Sizing":
        """No worse than a plan that the scenario has already, perhaps from a longer search."""
        if not holds_in_money(self.scenario, plan):
            return self
        present = _as_copy(self.scenario, plan)
        best, as_given = max(self.best, present, key=_npv_or_least), self.as_given
        if not changed_batteries(self.scenario, present.scenario):
            as_given = max(as_given, present, key=_npv_or_least)
        refuted = judge(_npv_or_least(best), self.bound, "most").defect
        return replace(
            self, as_given=as_given, best=best, bound=math.inf if refuted else self.bound
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "npv_as_given": npv_of(self.as_given),
            "npv": npv_of(self.best),
            "bound": self.bound if math.isfinite(self.bound) else None,
            "proven": self.proven,
            "changes": [train_data(after) for _, after in self.changes],
        }


def train_data(train: Train) -> dict[str, Any]:
    """What it carries, or else its first choice of traction."""
    if train.traction:
        return {"name": train.name, "traction": dict(train.traction[0])}
    return train.model_dump(include={"name", "batteries", "battery_kwh"})


def changed_batteries(before: Scenario, after: Scenario) -> list[tuple[Train, Train]]:
    """A train with traction is taken with its first choice that runs."""
    pairs = zip(hauled_trains(before), hauled_trains(after), strict=True)
    return [(old, new) for old, new in pairs if train_data(old) != train_data(new)]


def size_batteries(
    scenario: Scenario, options: Options | None = None, report: Report = report_nothing
) -> Sizing:
    """All trains at once, since they share stations. The diesel that they replace is held fixed."""
    options = options or Options()
    clock, rows = Clock(options.time_limit), range(len(scenario.trains))
    question = Question.about(scenario, [Budget(0, math.inf)], rows)
    report(Progress("Finding the best plan with the batteries as they are", 0.0))
    first = replace(question, candidates=question.candidates[: len(rows)])
    whole = whole_phase(first, options.gap, clock.part(0.15))
    given = best_chain(question, [whole], "npv") if whole else None
    as_given = _appraisal(given)

    def result(found: Found) -> Sizing:
        return Sizing(scenario, as_given, _appraisal(found.answer), found.bound)

    def watch(found: Found) -> None:
        so_far = result(found)
        report(
            Progress("Trying other batteries", clock.share_used, so_far if so_far.best else None)
        )

    return result(best_with_sizing(question, "npv", options.gap, clock, watch, given))


def best_with_sizing(
    question: Question,
    aim: Aim,
    gap: float | None,
    clock: Clock,
    watch: Watch,
    known: Answer | None,
) -> Found:
    """The same question, with each train's batteries left free too."""
    given, scenario = question.candidates, question.scenario
    free = (each for each in given if not each.given.trains[0].traction)
    others = [other for each in free for other in _worth_trying(question, each, aim, clock)]
    every = replace(question, candidates=[*given, *others])
    if aim == "npv" and train_by_train.suits(question):
        share = 1 if (is_alone := len(scenario.trains) == len(question.must) == 1) else 0.7
        found = train_by_train.train_by_train(every, gap, clock.part(share), watch, known)
        if is_alone and found.answer:
            return found
        known = found.answer
    quick = [each for each in others if _comes_first(each, scenario)]
    if quick and len(quick) < len(others):
        first = replace(question, candidates=[*given, *quick])
        known = best_answer(first, aim, gap or _FIRST_GAP, clock.part(0.4), known=known).answer
    return best_answer(every, aim, gap, clock, watch, known)


def _comes_first(other: Candidate, scenario: Scenario) -> bool:
    """In a large search with a period, those near the train's own go first."""
    old, new = scenario.trains[other.row], other.given.trains[0]
    slow = other.large and bool(scenario.settings.period_hours)
    return slow and 0.5 <= _carried_kwh(new) / _carried_kwh(old) <= 1.5


def _carried_kwh(train: Train) -> float:
    return train.batteries * train.battery_kwh


def _appraisal(answer: Answer | None) -> Appraisal | None:
    if answer is None:
        return None
    scenario, plan = answer.phases[0].scenario, answer.phases[0].plan
    assert scenario and plan
    return _as_copy(scenario, plan)


def _npv_or_least(appraisal: Appraisal | None) -> float:
    return appraisal.case.npv if appraisal and appraisal.case else -math.inf


def _as_copy(scenario: Scenario, plan: Plan) -> Appraisal:
    name = name_of_copy(scenario, "batteries sized")
    return appraisal_of(scenario.model_copy(update={"name": name}), plan)


def _worth_trying(
    question: Question, given: Candidate, aim: Aim, clock: Clock
) -> Iterator[Candidate]:
    """All but those that, even with free sites and no delay, cost more than one with both."""
    assured = -math.inf
    if aim == "npv" and _can_keep_to_itself(question):
        alone = replace(question, candidates=[given], must={given.row})
        own = whole_phase(alone, _ASSURED_GAP, clock.part(0.02))
        assured = question.worth(own.operation, 0, "npv") if own else assured
    for batteries, battery_kwh in _configurations(given.given.trains[0]):
        if clock.expired:
            return  # no search can follow, so nothing will be called proven
        with contextlib.suppress(StallError):
            if changed := with_batteries(given.given, batteries, battery_kwh):
                (at_best,) = years_at_best(changed)
                if question.relaxed.worth(Operation((at_best,)), 0, "npv") >= assured:
                    yield Candidate(changed, given.row, large=given.large)


def _can_keep_to_itself(question: Question) -> bool:
    """Whether a train can always have what it would have alone, at no more cost to the others."""
    scenario = question.scenario
    rated = all(station.charger_kw for station in scenario.stations if station.buildable)
    return (
        [budget.so_far for budget in question.budgets] == [math.inf]
        and not (scenario.settings.period_hours or has_site_power(scenario))
        and (rated or len(scenario.trains) == 1 or not scenario.economics.demand_per_kw_year)
    )


def _configurations(train: Train) -> list[tuple[int, float]]:
    if train.batteries > 1:
        counts = range(1, MAX_BATTERIES + 1)
        return [(count, train.battery_kwh) for count in counts if count != train.batteries]
    steps = range(-_SIZE_STEPS, _SIZE_STEPS + 1)
    sizes = {float(f"{train.battery_kwh * _SIZE_STEP**step:.2g}") for step in steps if step}
    return [(1, kwh) for kwh in sorted(sizes - {train.battery_kwh})]


def with_batteries(alone: Scenario, batteries: int, battery_kwh: float) -> Scenario | None:
    """A scenario of one train, with other batteries on it. ``None`` if nothing else would be left.

    Its mass changes by what the batteries weigh, and its power stays.
    """
    (train,), scale = alone.trains, battery_kwh / alone.trains[0].battery_kwh
    fields: dict[str, float | None] = {"batteries": batteries, "battery_kwh": battery_kwh}
    each_tonnes = (train.battery_tonnes or 0.0) if train.tonnes else 0.0
    added = each_tonnes * (batteries * scale - train.batteries)
    if added:
        fields |= with_mass(train, added) | {"battery_tonnes": each_tonnes * scale}
        if run := runs_of(alone).get(0):
            fields["power_kw"] = run.dynamics.power_kw
    legs = tuple(
        _leg_for(leg, train.battery_kwh if scale != 1 else None, added) for leg in alone.legs
    )
    if any(leg.tonnes is not None and leg.tonnes + added < 1 for leg in alone.legs):
        return None
    return alone.model_copy(update={"trains": (train.model_copy(update=fields),), "legs": legs})


def _leg_for(leg: LegRow, old_battery_kwh: float | None, added_tonnes: float) -> LegRow:
    """Energy in batteries would change with their size, so it is restated in kWh."""
    fields: dict[str, float | None] = {**with_mass(leg, added_tonnes)}
    if old_battery_kwh and leg.energy_batteries is not None:
        fields |= {"energy_kwh": leg.energy_batteries * old_battery_kwh, "energy_batteries": None}
    return leg.model_copy(update=fields)
