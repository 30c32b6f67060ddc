"""The ways forward side by side, each at its own best.

Each is the one question in money with some choices taken away. Every plan that a search finds is
offered to each option that allows it, so none is above ``best``.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

from railcharge.analysis.sites import with_status
from railcharge.economics.batteries import Sizing, best_with_sizing, changed_batteries, train_data
from railcharge.economics.business_case import Appraisal, appraisal_of
from railcharge.economics.known_plans import holding_sites, holds_in_money, name_of_copy
from railcharge.economics.risk import RISK_FIGURES, Risk
from railcharge.economics.valuation import BusinessCase
from railcharge.model.consists import consist_of
from railcharge.model.facilities import built_wires, choices, standing
from railcharge.model.judge import PROVEN_GAP, Status, Verdict, judge
from railcharge.model.origins import filled_at
from railcharge.model.plan import Plan
from railcharge.model.progress import Progress, Report, report_nothing
from railcharge.model.scenario import Scenario, Train
from railcharge.model.traction import has_traction, with_traction
from railcharge.solvers.money.candidates import Candidate
from railcharge.solvers.money.passes import Found
from railcharge.solvers.money.question import Answer, Budget, Question
from railcharge.solvers.money.staging import phase_on
from railcharge.solvers.options import Clock, Options
from railcharge.solvers.solve import solve
from railcharge.solvers.trains import each_alone, with_trains

OptionName = Literal["diesel", "as_given", "build_nothing", "battery", "wire", "best"]
NAMES: tuple[OptionName, ...] = get_args(OptionName)

# In the order of their searches, with their shares of the time. The best often settles the last.
_SHARES: dict[OptionName, float] = {
    "as_given": 2,
    "build_nothing": 1,
    "wire": 1,
    "best": 12,
    "battery": 3,
}
_MAY_STAY_DIESEL = "diesel", "build_nothing", "best"
UNSEEN = 0.005  # of a million, in two decimals
_NO_GAIN = 1e-9
_TURNS = 2
_LARGE_GAP_WITH_TRACTION = 0.01


@dataclass(frozen=True)
class Option:
    """``appraisal`` has only the trains that convert, and is ``None`` where none does.

    No plan that the option allows has an NPV above ``bound``. A gap is a share of the present
    cost, which is ``on_diesel`` less the NPV.
    """

    name: OptionName
    on_diesel: float
    appraisal: Appraisal | None = None
    bound: float = math.inf
    messages: list[str] = field(default_factory=list)

    @property
    def case(self) -> BusinessCase | None:
        return self.appraisal.case if self.appraisal else None

    @property
    def npv(self) -> float | None:
        return self.figure("npv")

    def figure(self, name: str) -> float | None:
        """One of its business case. Staying diesel changes nothing, and no plan has no figures."""
        if not (case := self.case):
            return 0.0 if self.name in _MAY_STAY_DIESEL else None
        return float(getattr(case.risk if name in RISK_FIGURES else case, name))

    @property
    def risk(self) -> Risk | None:
        return self.case.risk if self.case else None

    @property
    def verdict(self) -> Verdict:
        return judge(self.npv, self.bound, "most", self.on_diesel)

    @property
    def stations(self) -> list[str]:
        return self.appraisal.plan.stations if self.appraisal else []

    @property
    def wires(self) -> list[str]:
        return built_wires(self.appraisal.scenario, self.appraisal.plan) if self.appraisal else []

    @property
    def trains(self) -> tuple[Train, ...]:
        return self.appraisal.scenario.trains if self.appraisal else ()

    def on_its_own(self) -> tuple[Scenario, Plan] | None:
        """As a scenario whose own plan has this NPV, with that plan."""
        if not self.appraisal:
            return None
        scenario, plan = self.appraisal.scenario, self.appraisal.plan
        name = name_of_copy(scenario, self.name.replace("_", " "))
        bound, least = self.verdict.bound, None
        # Its own scenario may build an origin, which the bound on building nothing leaves out.
        if bound is not None and not (self.name == "build_nothing" and _own_origins(scenario)):
            least = (plan.objective or 0.0) - (bound - (self.npv or 0.0))
        plan = replace(plan, stop_reason=None).judged(least)
        return holding_sites(scenario, plan, name), plan

    def to_dict(self, *, with_risk: bool) -> dict[str, Any]:
        status, bound, *_ = self.verdict
        return {
            "option": self.name,
            "status": status,
            "npv": self.npv,
            "bound": bound,
            **{name: self.figure(name) for name in ("capital", "co2_tonnes_saved")},
            "stations": self.stations,
            "wires": self.wires,
            "trains": [train_data(train) for train in self.trains],
            **{name: self.figure(name) for name in RISK_FIGURES * with_risk},
        }


@dataclass(frozen=True)
class OptionTable:
    """``rows`` are the options that apply to the scenario, in the order of ``NAMES``."""

    scenario: Scenario
    rows: dict[OptionName, Option]

    @property
    def status(self) -> Status:
        return self.rows["best"].verdict.status

    @property
    def sizing(self) -> Sizing:
        """How much battery, if every train is to convert."""
        count = len(self.scenario.trains)
        whole = [row for row in self.rows.values() if len(row.trains) == count]
        best = max(whole, key=lambda row: row.npv or 0.0, default=None)
        plain = not ("wire" in self.rows or any(t.traction for t in self.scenario.trains))
        bound = self.rows["battery" if plain else "best"].bound
        return Sizing(
            self.scenario, self.rows["as_given"].appraisal, best.appraisal if best else None, bound
        )

    @property
    def own_plans(self) -> list[Plan]:
        """Those that are plans of the scenario itself: every train converts, and as it allows."""
        found = (row.appraisal for row in self.rows.values() if row.appraisal)
        given = [train_data(train) for train in self.scenario.trains if not train.traction]
        return [
            each.plan
            for each in found
            if len(each.scenario.trains) == len(self.scenario.trains)
            and [train_data(train) for train in each.scenario.trains if not train.traction] == given
        ]

    def beside(self, plan: Plan, *, preferred: bool = False) -> "OptionTable":
        """No worse than a plan that the scenario has already, perhaps from a longer search.

        A ``preferred`` plan also takes the place of one that is better by too little to see.
        """
        scenario, counts = self.scenario.under("money"), holds_in_money(self.scenario, plan)
        margin = -UNSEEN if preferred else _NO_GAIN
        return self.offered(appraisal_of(scenario, plan), margin) if counts else self

    def offered(self, found: Appraisal, margin: float = _NO_GAIN) -> "OptionTable":
        npv = found.case.npv if found.case else -math.inf
        better = {
            name: replace(row, appraisal=found)
            for name, row in self.rows.items()
            if npv > (-math.inf if row.npv is None else row.npv + margin)
            and _allows(name, self.scenario, found)
        }
        return replace(self, rows=self.rows | better)

    def bounded(self, name: OptionName, bound: float) -> "OptionTable":
        """What bounds the best bounds every option."""
        bound = max(0.0, bound) if name in _MAY_STAY_DIESEL else bound
        rows = (self.rows[each] for each in (self.rows if name == "best" else [name]))
        tighter = {row.name: replace(row, bound=bound) for row in rows if bound < row.bound}
        return replace(self, rows=self.rows | tighter)

    def to_list(self) -> list[dict[str, Any]]:
        return [row.to_dict(with_risk=bool(self.scenario.ranges)) for row in self.rows.values()]


def compare_options(
    scenario: Scenario, options: Options | None = None, report: Report = report_nothing
) -> OptionTable:
    """The time limit is for all the searches. What one does not use goes to those after it."""
    options = options or Options()
    clock = Clock(options.time_limit)
    search = _Searches(
        scenario, options.gap, lambda text, so_far: report(Progress(text, clock.share_used, so_far))
    )
    had_seconds = dict.fromkeys(_SHARES, 0.0)
    for _ in range(_TURNS):
        for name, part in _turns(_SHARES, search.is_open, clock):
            # A search starts afresh, so it is worth another turn only with more time than it had.
            if part.limit_seconds > had_seconds[name]:
                had_seconds[name] = part.limit_seconds
                search.run(name, part)
    return search.table


def _turns(
    shares: Mapping[OptionName, float], is_open: Callable[[OptionName], bool], clock: Clock
) -> Iterator[tuple[OptionName, Clock]]:
    waiting = list(shares)
    while waiting := [name for name in waiting if is_open(name)]:
        yield waiting[0], clock.part(shares[waiting[0]] / sum(shares[name] for name in waiting))
        del waiting[0]


class _Searches:
    """Each option's question, and the table as it stands."""

    def __init__(
        self, scenario: Scenario, gap: float | None, tell: Callable[[str, OptionTable], None]
    ) -> None:
        self._whole = whole = _about(scenario)
        if gap is None and whole.default_gap and has_traction(scenario):
            gap = _LARGE_GAP_WITH_TRACTION
        self._gap, self._tell = gap, tell
        self._questions = dict(_questions(whole))
        applying = (name for name in NAMES if name in ("diesel", "as_given", *self._questions))
        rows = {name: Option(name, whole.on_diesel) for name in applying}
        self.table = OptionTable(scenario, rows).bounded("diesel", 0.0)
        self._ended: set[OptionName] = set()

    def is_open(self, name: OptionName) -> bool:
        if name not in self.table.rows or name in self._ended:
            return False
        status, _, gap, _ = self.table.rows[name].verdict
        enough = (self._whole.default_gap or PROVEN_GAP) if self._gap is None else self._gap
        return status != "infeasible" and (gap is None or gap > enough)

    def run(self, name: OptionName, clock: Clock) -> None:
        text = f"Working out the option “{name.replace('_', ' ')}”"
        self._tell(text, self.table)
        if name == "as_given":
            return self._solve_as_given(clock)
        question, seen = self._questions[name], set[float]()

        def watch(found: Found) -> None:
            if found.answer and (npv := found.answer.value("npv")) not in seen:
                seen.add(npv)
                self._offer(found.answer)
                self._tell(text, self.table)

        known = _as_answer(question, self.table.rows[name].appraisal)
        watch(found := best_with_sizing(question, "npv", self._gap, clock, watch, known))
        asked = {each for each, other in self._questions.items() if other is question}
        for each in asked:
            self.table = self.table.bounded(each, found.bound)
        if found.stop_reason != "time_limit":
            rows = self.table.rows
            if name == "best" and (best := rows["best"].appraisal):
                asked |= {each for each, row in rows.items() if row.appraisal is best}
            self._ended |= asked
        return None

    def _solve_as_given(self, clock: Clock) -> None:
        whole = self._whole
        first = whole.candidates[: len(whole.scenario.trains)]
        chosen = {t.name: t.traction[0] for c in first for t in c.given.trains if t.traction}
        scenario = with_traction(whole.scenario, chosen)
        plan = solve(scenario, Options(time_limit=clock.limit_seconds, gap=self._gap))
        if plan.stop_reason != "time_limit":
            self._ended.add("as_given")
        found = appraisal_of(scenario, plan)
        bound = math.inf if found.bound is None else found.bound
        table = self.table.bounded("as_given", -math.inf if plan.status == "infeasible" else bound)
        why = [] if plan.found else plan.messages_in(scenario.units)
        row = replace(table.rows["as_given"], messages=why)
        self.table = replace(table, rows=table.rows | {row.name: row}).offered(found)

    def _offer(self, answer: Answer) -> None:
        """Under the scenario's own site rules and costs."""
        _, scenario, plan, *_ = answer.phases[0]
        if scenario and plan:
            own = {name: getattr(self._whole.scenario, name) for name in ("stations", "wires")}
            self.table = self.table.offered(appraisal_of(scenario.model_copy(update=own), plan))


def _about(scenario: Scenario) -> Question:
    return Question.about(scenario, [Budget(0, math.inf)], range(len(scenario.trains)))


def _questions(whole: Question) -> Iterator[tuple[OptionName, Question]]:
    """Of the options that apply. Required sites are built in each, as they are in the best."""
    scenario, wires = whole.scenario, _on_offer(whole.scenario, "wires")

    def or_diesel(question: Question) -> Question:
        """One train converts or does not, so the search for it converted is enough."""
        is_alone = len(scenario.trains) == 1
        return question if is_alone else replace(question, must=frozenset())

    def about(changed: Scenario) -> Question:
        return whole if changed is scenario else _about(changed)

    yield "best", or_diesel(whole)
    yield "build_nothing", or_diesel(about(_with_nothing_new(whole)))
    unwired = with_status(scenario, dict.fromkeys(wires, "excluded"))
    if battery := _without_engines(about(_engines_off(unwired))):
        yield "battery", battery
    if wires:
        yield "wire", about(with_status(scenario, dict.fromkeys(wires, "required")))


def _allows(name: OptionName, scenario: Scenario, found: Appraisal) -> bool:
    stands, wires = set(standing(found.plan)), _on_offer(scenario, "wires")
    if name in _MAY_STAY_DIESEL:
        is_new = not stands.isdisjoint([*_on_offer(scenario, "stations"), *wires])
        return name == "best" or (name == "build_nothing" and not is_new)
    if len(found.scenario.trains) < len(scenario.trains):
        return False
    if name == "as_given":
        return not changed_batteries(scenario, found.scenario)
    if name == "wire":
        return stands.issuperset(wires)
    return stands.isdisjoint(wires) and not _has_engines(found.scenario)


def _on_offer(scenario: Scenario, table: str) -> list[str]:
    return [f.label for f in choices(scenario) if f.table == table and f.status == "candidate"]


def _own_origins(scenario: Scenario) -> set[str]:
    """Those that are built only if a train needs filling up there."""
    able = {station.name for station in scenario.stations if station.chargers != 0}
    return able.intersection(_on_offer(scenario, "stations"), filled_at(scenario))


def _with_nothing_new(whole: Question) -> Scenario:
    """An excluded origin is somebody else's depot, and free. So it is priced out instead."""
    scenario, origins = whole.scenario, _own_origins(whole.scenario)
    every = {*_on_offer(scenario, "stations"), *_on_offer(scenario, "wires")}
    scenario = with_status(scenario, dict.fromkeys(every - origins, "excluded"))
    if not origins:
        return scenario
    too_much = {"cost": 10 * (whole.on_diesel + 1) / max(1 - scenario.economics.grant, 0.01)}
    stations = (
        s.model_copy(update=too_much) if s.name in origins else s for s in scenario.stations
    )
    return scenario.model_copy(update={"stations": tuple(stations)})


def _engines_off(scenario: Scenario) -> Scenario:
    """A locomotive with a battery can do without its engine. Today's stay as they are."""
    today = {name for train in scenario.trains for name, _ in train.traction_today or ()}
    units = tuple(
        u.model_copy(update={"engine_kw": 0.0}) if u.battery_kwh and u.name not in today else u
        for u in scenario.locomotives
    )
    same = units == scenario.locomotives
    return scenario if same else scenario.model_copy(update={"locomotives": units})


def _without_engines(question: Question) -> Question | None:
    """``None`` if some train has no such choice. A candidate for each train still comes first."""
    able = [each for each in question.candidates if not _has_engines(each.given)]
    if len(able) == len(question.candidates):
        return question
    first = {each.row: each for each in reversed(able)}
    if len(first) < len(question.scenario.trains):
        return None
    rest = [each for each in able if each is not first[each.row]]
    return replace(question, candidates=[*(first[row] for row in sorted(first)), *rest])


def _has_engines(scenario: Scenario) -> bool:
    consists = (consist_of(scenario, train) for train in scenario.trains)
    return any(consist and consist.engine_kw for consist in consists)


def _as_answer(question: Question, known: Appraisal | None) -> Answer | None:
    """A plan from another search, with this question's own candidates where it has them."""
    if not known:
        return None
    rows = {train.name: row for row, train in enumerate(question.scenario.trains)}

    def candidate(alone: Scenario) -> Candidate:
        same = (each for each in question.candidates if each.given.trains == alone.trains)
        return next(same, None) or Candidate(
            with_trains(question.scenario, [alone]),
            rows[alone.trains[0].name],
            large=question.candidates[0].large,
        )

    phase = phase_on(question, tuple(map(candidate, each_alone(known.scenario))), known.plan)
    return question.answer([phase]) if phase else None
