"""What the search is asked, and the exact value of an answer."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from itertools import accumulate
from typing import Literal, NamedTuple

from railcharge.model import ledger
from railcharge.model.check import decisions_of
from railcharge.model.decisions import Decisions, Supply, used_stations
from railcharge.model.judge import Verdict, judge
from railcharge.model.money.cash_flow import CashFlow, Operation, npv, present_cost, prices_of
from railcharge.model.money.operation import operation_from, site_of, valued_from, years_at_best
from railcharge.model.money.outlook import Prices
from railcharge.model.plan import Plan
from railcharge.model.replay import replay
from railcharge.model.scenario import MAX_YEARS, Scenario
from railcharge.model.trips import build_problem
from railcharge.solvers.auto.blocks import AssetKey, assets_of, rows_of
from railcharge.solvers.general.rules import without_general_rules
from railcharge.solvers.money.candidates import Candidate, in_order
from railcharge.solvers.money.purchases import operations_of
from railcharge.solvers.options import Clock
from railcharge.solvers.parameters import Parameters
from railcharge.solvers.postprocess import postprocess, replayed_cost, trimmed
from railcharge.solvers.trains import each_alone, each_choice, with_trains

# Each is made as large as it can be. "saving" is the spend, with its sign changed.
Aim = Literal["npv", "co2", "saving"]

_ROUNDING = 1e-7


class Budget(NamedTuple):
    """A stage's year, and all the money that there has been by then. It may be infinite."""

    year: int
    so_far: float


class Choice(NamedTuple):
    """The candidates that run on batteries once a stage is built, and the assets that stand."""

    candidates: tuple[Candidate, ...]
    built: frozenset[AssetKey]


class Phase(NamedTuple):
    """The railway once a stage is built. Until a train converts it has no scenario and no plan."""

    candidates: tuple[Candidate, ...]
    scenario: Scenario | None
    plan: Plan | None
    operation: Operation
    equipment: Mapping[str, Sequence[ledger.Asset]] = {}  # all that each station has been given

    def as_choice(self) -> Choice:
        if not (self.scenario and self.plan):
            return Choice((), frozenset())
        problem = build_problem(self.scenario)
        decisions = decisions_of(problem, self.plan)
        built = {*assets_of(decisions.stations, decisions.wires)}
        for row in decisions.stations:
            for held in self.equipment[problem.name(row)]:
                kwh = (held.battery_kwh or 0.0) * self.scenario.capacity_share
                table: Literal["spares", "chargers"] = "spares" if kwh else "chargers"
                built |= {AssetKey(table, row, n + 1, kwh) for n in range(held.units)}
        return Choice(self.candidates, frozenset(built))


NOTHING_YET = Phase((), None, None, Operation())


@dataclass(frozen=True)
class Answer:
    phases: Sequence[Phase]
    cash_flow: CashFlow

    def value(self, aim: Aim) -> float:
        return value_of(self.cash_flow, aim)

    def beats(self, other: "Answer | None", aim: Aim) -> bool:
        """Ties go to the higher NPV, and then to the lower spend."""
        if other is None:
            return True
        for each in (aim, "npv", "saving"):
            ours, theirs = self.value(each), other.value(each)
            if abs(ours - theirs) > _ROUNDING * max(1.0, abs(theirs)):
                return ours > theirs
        return False


@dataclass(frozen=True)
class Question:
    """A train converts in at most one of its configurations. Those in ``must`` do so in the end."""

    scenario: Scenario
    required: frozenset[AssetKey]
    candidates: Sequence[Candidate]
    budgets: Sequence[Budget]
    must: Set[int]

    @classmethod
    def about(
        cls, scenario: Scenario, budgets: Sequence[Budget], must: Iterable[int]
    ) -> "Question":
        """With each train as it is, and then with each of its further choices of traction."""
        problem = build_problem(scenario := scenario.under("money"))
        large = sum(len(trip.serving) for trip in problem.trips) > Parameters.large_stops_by_battery
        first, others = list[Candidate](), list[Candidate]()
        for row, alone in enumerate(each_alone(scenario)):
            own, *rest = (Candidate(each, row, large=large) for each in each_choice(alone))
            first.append(own)
            others += rest
        candidates = [*first, *others]
        required = assets_of(problem.required, problem.certain_wires)
        return cls(scenario, required, candidates, budgets, frozenset(must))

    @property
    def is_sizing(self) -> bool:
        """Whether some train has a choice of configurations."""
        return len({each.row for each in self.candidates}) < len(self.candidates)

    @property
    def default_gap(self) -> float | None:
        """As for a solve. ``None`` asks for a proof."""
        stops = {each.row: len(each.trip.serving) for each in self.candidates}
        large = sum(stops.values()) > Parameters.large_stops_in_money
        return Parameters.large_gap_in_money if large else None

    @cached_property
    def relaxed(self) -> "Question":
        """At the prices at which its candidates are ``alone``, which no plan can beat."""
        return replace(self, scenario=without_general_rules(self.scenario))

    @cached_property
    def operations(self) -> dict[AssetKey, Operation]:
        return operations_of(each.problem for each in self.candidates)

    @cached_property
    def on_diesel(self) -> float:
        """The present cost of converting nothing."""
        prices, every = prices_of(self.scenario), Operation(tuple(years_at_best(self.scenario)))
        return npv(prices, every) + present_cost(prices, every)

    def verdict(self, value: float | None, bound: float, aim: Aim) -> Verdict:
        """An NPV's gap is a share of the present cost."""
        return judge(value, bound, "most", self.on_diesel if aim == "npv" else None)

    @property
    def nothing(self) -> Answer | None:
        """Converting no train, where that is allowed."""
        return None if self.must else self.answer([NOTHING_YET] * len(self.budgets))

    def worth(self, operation: Operation, stage: int, aim: Aim, until: int = MAX_YEARS) -> float:
        """Of having this from one stage to the next. The sums are linear, so worths add up.

        Stages after ``until`` are left out.
        """
        now, *later = (
            _value_from(self._prices, budget.year, operation, aim)
            for budget in self.budgets[stage : min(stage + 1, until) + 1]
        )
        return now - sum(later)

    def answer(self, phases: Sequence[Phase]) -> Answer:
        dated = [(b.year, phase.operation) for b, phase in zip(self.budgets, phases, strict=True)]
        return Answer(phases, CashFlow(self._prices, dated))

    def affords(self, stage: int, phase: Phase) -> bool:
        """At the prices of the best year so far to buy it in."""
        stages = range(stage % len(self.budgets) + 1)
        least = min(-self.worth(phase.operation, at, "saving", until=at) for at in stages)
        return least <= self.budgets[stage].so_far + _ROUNDING

    def keeps_to_the_budgets(self, answer: Answer) -> bool:
        each = zip(accumulate(answer.cash_flow.spent), self.budgets, strict=True)
        return all(spent <= budget.so_far + _ROUNDING for spent, budget in each)

    def carry_out(self, choices: Sequence[Choice], clock: Clock) -> Answer | None:
        """Each train at its least delay, and each site built only once a train uses it.

        It takes no account of a period. ``None`` if a train or a budget would run short.
        """
        phases, standing, wires = [NOTHING_YET], frozenset[int](), frozenset[int]()
        for stage, choice in enumerate(choices):
            if not choice.candidates:
                phases.append(NOTHING_YET)
                continue
            candidates = in_order(choice.candidates)
            scenario = with_trains(candidates[0].alone, [each.alone for each in candidates])
            problem, built = build_problem(scenario), choice.built | self.required
            found = [each.scheduled_on(built, clock).schedule for each in candidates]
            if len(schedules := tuple(s for s in found if s is not None)) < len(found):
                return None
            standing |= used_stations(problem.trips, schedules) | problem.required
            decisions = Decisions(standing, schedules, rows_of(built, "wires") | wires)
            decisions = postprocess(problem, decisions, keep_unused=True)
            wires |= decisions.wires
            decisions = replace(decisions, wires=wires)
            decisions = trimmed(problem, decisions, partial(replayed_cost, problem))
            plan, breaches = replay(problem, decisions)
            plan, standing = replace(plan, algorithm="auto"), decisions_of(problem, plan).stations
            phases.append(next_phase(phases[-1], candidates, scenario, plan))
            if breaches or not self.affords(stage, phases[-1]):
                return None
        answer = self.answer(phases[1:])
        return answer if self.keeps_to_the_budgets(answer) else None

    @cached_property
    def _prices(self) -> Prices:
        return prices_of(self.scenario)


def next_phase(
    before: Phase, candidates: tuple[Candidate, ...], scenario: Scenario, plan: Plan
) -> Phase:
    """Nothing is taken down, so a train keeps its sets and a site its power and its spares."""
    own = ledger.Ledger(scenario, plan)
    if own.has_site_power and (had := _supply_of(before.operation)):
        own = ledger.Ledger(scenario, replace(plan, supply=None), had)
        plan = valued_from(own)
    operation, accounts = operation_from(own), own.accounts
    sets = {train.name: train.sets for train in before.operation.trains}
    trains = (replace(t, sets=max(t.sets, sets.get(t.name, 0))) for t in operation.trains)
    equipment = {n: _kept(before.equipment.get(n, ()), a.equipment) for n, a in accounts.items()}
    sites = (
        s if s.is_wire else site_of(accounts[s.name]._replace(equipment=equipment[s.name]), s.users)
        for s in operation.sites
    )
    return Phase(candidates, scenario, plan, Operation(tuple(trains), tuple(sites)), equipment)


def _supply_of(operation: Operation) -> dict[str, Supply]:
    stations = (site for site in operation.sites if not site.is_wire)
    return {s.name: Supply(s.demand_kw, s.storage_kwh, s.storage_kw) for s in stations}


def _kept(had: Sequence[ledger.Asset], needed: Sequence[ledger.Asset]) -> list[ledger.Asset]:
    """The larger of each pool. A spare that no run uses is one that it had."""
    pools: dict[object, ledger.Asset] = {}
    for asset in (*had, *(each for each in needed if each.battery_kwh or each.kind == "charger")):
        old = pools.get(key := asset.battery_kwh, asset)
        pools[key] = asset._replace(units=max(old.units, asset.units), kw=max(old.kw, asset.kw))
    return list(pools.values())


def value_of(cash_flow: CashFlow, aim: Aim) -> float:
    if aim == "saving":
        return -sum(cash_flow.spent)
    return cash_flow.npv if aim == "npv" else cash_flow.co2_tonnes_saved


@lru_cache(maxsize=20_000)
def _value_from(prices: Prices, year: int, operation: Operation, aim: Aim) -> float:
    return value_of(CashFlow(prices, [(year, operation)]), aim)
