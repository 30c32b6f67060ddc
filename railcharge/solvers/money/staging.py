"""Roll-outs put together from plans that are known already, with no further solve.

Take some trains out of a valid plan, and the rest can keep their times, on no more sites and
equipment than before. So the parts of one plan can be built one after another.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from railcharge.model.check import TOLERANCE, decisions_of
from railcharge.model.decisions import Decisions, Stock
from railcharge.model.ledger import Asset
from railcharge.model.money.cash_flow import Site
from railcharge.model.plan import Plan
from railcharge.model.replay import replay
from railcharge.model.sharing import units_needed, uses_by_pool
from railcharge.model.trips import Problem, build_problem
from railcharge.solvers.calendars import stocks_of
from railcharge.solvers.money.candidates import Candidate, in_order
from railcharge.solvers.money.question import NOTHING_YET, Aim, Answer, Phase, Question, next_phase
from railcharge.solvers.options import Clock
from railcharge.solvers.trains import with_trains

# Every part of a plan with eight trains.
_MOST_PARTS = 2**8


def phase_on(
    question: Question, candidates: tuple[Candidate, ...], plan: Plan, before: Phase = NOTHING_YET
) -> Phase | None:
    """These trains as the plan runs them, on what they need of it and all that stood ``before``.

    ``None`` if that breaks a rule, as when the two together overload a grid connection.
    """
    scenario = with_trains(question.scenario, [each.given for each in candidates])
    problem = build_problem(scenario)
    decisions = _needed(problem, plan)
    if before.plan:
        decisions = _keeping(decisions, decisions_of(problem, replace(before.plan, trains=[])))
    own, breaches = replay(problem, decisions, TOLERANCE)
    own = replace(own, algorithm=plan.algorithm)
    return None if breaches else next_phase(before, candidates, scenario, own)


def parts_of(question: Question, whole: Phase, aim: Aim, clock: Clock) -> Iterator[Phase]:
    """The whole, and as many of its parts as there is time for, the likeliest first."""
    assert whole.plan
    yield whole
    seen = {frozenset(), frozenset(whole.candidates)}
    for trains in _near_the_best(_ranked(question, whole, aim)):
        if clock.expired or len(seen) >= min(_MOST_PARTS, 2 ** len(whole.candidates)):
            return
        if trains not in seen:
            seen.add(trains)
            if part := phase_on(question, in_order(list(trains)), whole.plan):
                yield part


def best_chain(question: Question, phases: Sequence[Phase], aim: Aim) -> Answer | None:
    """One of the phases for each stage, within its budget and with all that the last one has."""
    every = [NOTHING_YET, *phases]
    trains = [{id(each.given) for each in phase.candidates} for phase in every]
    chains: dict[int, tuple[float, list[Phase]]] = {0: (0.0, [])}
    for stage in range(len(question.budgets)):
        so_far, chains = sorted(chains.items(), key=lambda item: -item[1][0]), {}
        for at, phase in enumerate(every):
            if question.affords(stage, phase):
                value, chain = next(
                    found
                    for last, found in so_far
                    if trains[last] <= trains[at] and _keeps_all(phase, every[last])
                )
                chains[at] = value + question.worth(phase.operation, stage, aim), [*chain, phase]
    best = None
    for _, chain in chains.values():
        if question.must <= {each.row for each in chain[-1].candidates}:
            answer = question.answer(chain)
            if answer.beats(best, aim) and question.keeps_to_the_budgets(answer):
                best = answer
    return best


def _needed(problem: Problem, plan: Plan) -> Decisions:
    """A wire that a train runs under stays, since its charges and times rest on that."""
    names = {trip.train.name for trip in problem.trips}
    runs = [run for run in plan.trains if run.name in names]
    served = {stop.station for run in runs for stop in run.stops if stop.served}
    decisions = decisions_of(problem, replace(plan, stations=list(served), equipment=[], supply=[]))
    passed = {row for trip in problem.trips for row in trip.wires}
    equipment: dict[int, Stock] = {}
    if period := problem.period_hours:
        pools = uses_by_pool(problem.runs, runs).items()
        equipment = stocks_of({pool: units_needed(uses, period) for pool, uses in pools})
    stations, wires = decisions.stations | problem.required, decisions.wires & passed
    wires |= problem.certain_wires
    return replace(decisions, stations=stations, wires=wires, equipment=equipment)


def _keeping(new: Decisions, old: Decisions) -> Decisions:
    stations = new.stations | old.stations
    equipment = {
        row: Stock(*map(max, new.equipment.get(row, Stock()), old.equipment.get(row, Stock())))
        for row in stations
    }
    return replace(new, stations=stations, wires=new.wires | old.wires, equipment=equipment)


def _keeps_all(after: Phase, before: Phase) -> bool:
    """Whether nothing would be taken down, given that it has the trains."""
    if not (before.plan and after.plan):
        return True
    sets = {train.name: train.sets for train in after.operation.trains}
    sites = {site.key: site for site in after.operation.sites}

    def is_supplied(had: Site) -> bool:
        sizes = () if had.is_wire else ("demand_kw", "storage_kwh", "storage_kw")
        return all(getattr(had, n) <= getattr(sites[had.key], n) + 1e-3 for n in sizes)

    def is_kept(had: Asset) -> bool:
        now = (each for each in after.equipment[had.site] if each.battery_kwh == had.battery_kwh)
        return any(had.units <= each.units and had.kw <= each.kw for each in now)

    return (
        all(train.sets <= sets[train.name] for train in before.operation.trains)
        and all(site.key in sites and is_supplied(site) for site in before.operation.sites)
        and all(is_kept(had) for own in before.equipment.values() for had in own)
    )


def _ranked(question: Question, whole: Phase, aim: Aim) -> list[Candidate]:
    """Those that must convert, and then by what each gains for its share of the capital."""
    parts, last = whole.operation.shares(), len(question.budgets) - 1

    def merit(candidate: Candidate) -> tuple[bool, float]:
        own = parts[candidate.at_best.name]
        capital = -question.worth(own, last, "saving")
        return candidate.row in question.must, question.worth(own, last, aim) / max(capital, 1e-9)

    return sorted(whole.candidates, key=merit, reverse=True)


def _near_the_best(ranked: list[Candidate]) -> Iterator[frozenset[Candidate]]:
    """The first so many, then those with one train more or less, then two, and so on."""
    for changes in range(len(ranked) + 1):
        for changed in combinations(ranked, changes):
            for count in range(len(ranked) + 1):
                yield frozenset(ranked[:count]).symmetric_difference(changed)
