"""The roll-out: what to build and which trains to convert, stage by stage, within budgets."""

import math
from collections.abc import Iterator, Set
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any, Literal

from railcharge.economics.batteries import best_with_sizing
from railcharge.economics.known_plans import holding_sites, name_of_copy
from railcharge.economics.valuation import BusinessCase
from railcharge.model.faults import Fault, InputError
from railcharge.model.judge import Status
from railcharge.model.money.cash_flow import Operation, prices_of
from railcharge.model.names import joined
from railcharge.model.plan import (
    NOTHING_PROVEN,
    Plan,
    StopReason,
    gap_in_money,
    gap_in_words,
    is_worth_saying,
)
from railcharge.model.progress import Progress, Report, report_nothing
from railcharge.model.records.locomotives import Choice
from railcharge.model.scenario import Scenario
from railcharge.model.traction import traction_of
from railcharge.model.trips import build_problem
from railcharge.model.wires import all_wires
from railcharge.solvers.feasibility import explain, find_shortfalls
from railcharge.solvers.money.answering import best_answer, least_spend
from railcharge.solvers.money.passes import Found
from railcharge.solvers.money.question import Budget, Question
from railcharge.solvers.options import Clock, Options
from railcharge.solvers.trains import each_alone, with_trains

RolloutAim = Literal["npv", "co2"]


@dataclass(frozen=True)
class Move:
    """A train takes a choice of traction: as it converts, or in place of the one ``before``."""

    train: str
    traction: Choice
    before: Choice | None

    def to_dict(self) -> dict[str, Any]:
        before = dict(self.before) if self.before else None
        return {"name": self.train, "traction": dict(self.traction), "before": before}


@dataclass(frozen=True)
class StageBuilt:
    """What one stage adds. ``equipment`` has each station's new chargers and spares.

    ``operation`` is all that works once it is built. ``scenario`` and ``plan`` are the same as a
    scenario of its own, or ``None`` while no train has converted.
    """

    year: int
    budget: float
    spent: float
    stations: list[str]
    wires: list[str]
    trains: list[str]
    equipment: dict[str, tuple[int, int]]
    operation: Operation
    scenario: Scenario | None
    plan: Plan | None
    traction: list[Move]

    def to_dict(self) -> dict[str, Any]:
        listed = {name: getattr(self, name) for name in ("year", "spent", "stations", "wires")}
        equipment = [
            {"station": station, "chargers": chargers, "spares": spares}
            for station, (chargers, spares) in self.equipment.items()
        ]
        traction = [move.to_dict() for move in self.traction]
        return listed | {"trains": self.trains, "equipment": equipment, "traction": traction}


@dataclass(frozen=True)
class Rollout:
    """``bound`` is on the aim. ``at_best`` has each train with free sites and its least delay,
    in each of its choices.

    A train that cannot get through is missing from ``at_best``. With no roll-out there are no
    ``stages``, and ``messages`` say why.
    """

    scenario: Scenario
    aim: RolloutAim
    status: Status
    bound: float | None
    stages: list[StageBuilt]
    at_best: dict[str, list[Operation]]
    messages: list[str]
    stop_reason: StopReason | None
    gap: float | None = None  # of the present cost, or of the CO2 saved
    # If batteries were sized: the scenario with each train as it converts.
    sized: Scenario | None = None

    @cached_property
    def case(self) -> BusinessCase:
        phases = [(stage.year, stage.operation) for stage in self.stages]
        return BusinessCase(prices_of(self.scenario), phases, self.scenario.ranges)

    @property
    def value(self) -> float:
        return self.case.npv if self.aim == "npv" else self.case.co2_tonnes_saved

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "aim": self.aim,
            "npv": self.case.npv if self.stages else None,
            "bound": self.bound,
            "gap": self.gap,
            "co2_tonnes_saved": self.case.co2_tonnes_saved if self.stages else None,
            "stages": [stage.to_dict() for stage in self.stages],
            "messages": self.messages,
        }


def rollout(
    scenario: Scenario,
    aim: RolloutAim = "npv",
    options: Options | None = None,
    report: Report = report_nothing,
    *,
    sizing: bool = False,
) -> Rollout:
    """The best found in the options' time limit. Only with ``sizing`` may batteries change."""
    require_stages(scenario)
    options = options or Options()
    clock, stages = Clock(options.time_limit), scenario.stages
    so_far = accumulate(stage.budget for stage in stages)
    budgets = [Budget(stage.year, total) for stage, total in zip(stages, so_far, strict=True)]
    must = [row for row, train in enumerate(scenario.trains) if train.must_convert]
    question = Question.about(scenario, budgets, must)
    at_best: dict[str, list[Operation]] = {}
    for each in question.candidates:
        if operation := each.with_free_sites(clock):
            at_best.setdefault(each.at_best.name, []).append(operation)

    def result(found: Found) -> Rollout:
        status, bound, gap, _ = found.verdict(question, aim)
        built = list(_stages(scenario, found)) if found.answer else []
        messages = [NOTHING_PROVEN] if found.stop_reason == "false_bound" else []
        sized = _as_sized(question, found) if sizing else None
        given = scenario, aim, status, bound, built, at_best, messages, found.stop_reason
        return Rollout(*given, gap, sized)

    def watch(found: Found) -> None:
        best = result(found) if found.answer else None
        text = f"Best roll-out {best.value:,.1f}" if best else "Looking for a roll-out"
        if best and best.gap and best.bound is not None and is_worth_saying(best.gap):
            in_money = gap_in_money(best.bound - best.value, scenario.settings.cost_unit)
            said = in_money if aim == "npv" else gap_in_words(best.gap)
            text += f"; none is better by more than {said}"
        report(Progress(text, clock.share_used, best))

    searching = clock.part(0.8 if must else 1)
    best = best_answer(
        question, aim, options.gap, searching.part(0.25 if sizing else 1), None if sizing else watch
    )
    if sizing:
        best = best_with_sizing(question, aim, options.gap, searching, watch, best.answer)
    found = result(best)
    return found if found.stages else _explained(found, question, clock)


def require_stages(scenario: Scenario) -> None:
    if not scenario.stages:
        message = "a roll-out needs at least one stage, with its year and its budget in millions"
        raise InputError([Fault(message, "stages")])


def _as_sized(question: Question, found: Found) -> Scenario:
    converted = found.answer.phases[-1].candidates if found.answer else ()
    each = dict(enumerate(each_alone(question.scenario))) | {c.row: c.given for c in converted}
    return with_trains(question.scenario, [*each.values()])


def _stages(scenario: Scenario, found: Found) -> Iterator[StageBuilt]:
    assert found.answer
    seen: set[tuple[str, str]] = {
        ("wire", w.name) for w in all_wires(scenario) if w.status == "existing"
    }
    had: dict[str, tuple[int, int]] = {}
    hauled: dict[str, Choice] = {}

    def new(kind: str, names: list[str]) -> list[str]:
        added = [name for name in names if (kind, name) not in seen]
        seen.update((kind, name) for name in added)
        return added

    each = zip(scenario.stages, found.answer.phases, found.answer.cash_flow.spent, strict=True)
    for number, (stage, phase, spent) in enumerate(each, start=1):
        plan, equipment = phase.plan, {}
        for station, assets in phase.equipment.items():
            chargers, spares = (
                sum(a.units for a in assets if a.kind == k) for k in ("charger", "spare")
            )
            before, had[station] = had.get(station, (0, 0)), (chargers, spares)
            if had[station] != before:
                equipment[station] = chargers - before[0], spares - before[1]
        now, name = traction_of(plan) if plan else {}, name_of_copy(scenario, f"stage {number}")
        traction = [Move(n, own, hauled.get(n)) for n, own in now.items() if own != hauled.get(n)]
        hauled |= now
        yield StageBuilt(
            stage.year,
            stage.budget,
            spent,
            stations=new("station", plan.stations if plan else []),
            wires=new("wire", plan.wires if plan else []),
            trains=new("train", [train.name for train in phase.operation.trains]),
            equipment=equipment,
            operation=phase.operation,
            scenario=holding_sites(phase.scenario, plan, name) if phase.scenario and plan else None,
            plan=plan,
            traction=traction,
        )


def _explained(found: Rollout, question: Question, clock: Clock) -> Rollout:
    """Which of the trains that must convert cannot, and what is lacking."""
    messages = []
    for row in sorted(question.must):
        own = (each.alone for each in question.candidates if each.row == row)
        by_choice = [find_shortfalls(build_problem(alone), clock.part(0.2)) for alone in own]
        shortfalls = by_choice[0] if all(by_choice) else []
        name = f"“{question.scenario.trains[row].name}” must convert"
        messages += [f"{name}, but no budget would help. {explain(s)}" for s in shortfalls[:1]]
        if not shortfalls:
            messages += _lacking(question, {row}, clock.part(1 / (len(question.must) + 1)))
    if not messages and len(question.must) > 1:
        messages = _lacking(question, question.must, clock.part(0.7))
    if messages:
        return replace(found, status="infeasible", messages=messages, stop_reason="proof")
    return replace(found, messages=_cheapest_found(question, clock))


def _lacking(question: Question, rows: Set[int], clock: Clock) -> list[str]:
    """A sentence, if it is proven that these trains need more than all the budgets."""
    least = least_spend(_with_no_budget(question, rows), clock)
    if not question.budgets[-1].so_far < least < math.inf:
        return []
    needs = "together they need" if len(rows) > 1 else "it needs"
    return [_short(question, rows, f"{needs} at least", least)]


def _cheapest_found(question: Question, clock: Clock) -> list[str]:
    """Where nothing is proven, as when it is a timetable's equipment that cannot be paid for."""
    answer = best_answer(_with_no_budget(question, question.must), "saving", None, clock).answer
    if not answer or question.affords(-1, answer.phases[0]):
        return ["None was found that converts every train that must. One may still exist."]
    return [
        _short(question, question.must, "the cheapest plan found needs", -answer.value("saving"))
    ]


def _with_no_budget(question: Question, rows: Set[int]) -> Question:
    candidates = [each for each in question.candidates if each.row in rows]
    return replace(question, candidates=candidates, budgets=[Budget(0, math.inf)], must=rows)


def _short(question: Question, rows: Set[int], needs: str, spend: float) -> str:
    there_is, unit = question.budgets[-1].so_far, question.scenario.settings.cost_unit
    names = joined([f"“{question.scenario.trains[row].name}”" for row in sorted(rows)])
    return (
        f"{names} must convert, but {needs} {spend:,.2f} {unit}, and the budgets come to "
        f"{there_is:,.2f} {unit}: {spend - there_is:,.2f} {unit} short."
    )
