"""The search as it suits a question: from the plan for all trains, and with a period by proposals.

The plan for all trains comes first, since its parts make a roll-out by themselves. Without a period
the search goes on from there.

With one, the scenario without its period is a relaxation. Its search gives a true bound, and
proposes which trains convert when. Each proposed stage is solved with its timetable, and what its
equipment cost beyond the proposal's is charged to its trains in the next. The answer is the best
chain of all the plans so found. Crews, loops and a site's power are left out and put back in the
same way, and the general model then closes what gap it can. Traction goes to that model at once.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from railcharge.model.traction import has_traction
from railcharge.solvers.general.rules import is_small, needs_general_model
from railcharge.solvers.money.candidates import Candidate, in_order
from railcharge.solvers.money.in_general import general_answer
from railcharge.solvers.money.passes import ConversionSearch, Found, Watch
from railcharge.solvers.money.question import NOTHING_YET, Aim, Answer, Phase, Question
from railcharge.solvers.money.staging import best_chain, parts_of, phase_on
from railcharge.solvers.options import Clock, Options
from railcharge.solvers.session import Session
from railcharge.solvers.trains import with_trains

_PROPOSALS = 6
_PROPOSAL_GAP = 0.002
# A stage that is over budget is solved again, with delay counting for less.
_DELAY_SHARES = (1.0, 0.2, 0.001)


def best_answer(
    question: Question,
    aim: Aim,
    gap: float | None,
    clock: Clock,
    watch: Watch | None = None,
    known: Answer | None = None,
) -> Found:
    """It is no worse than one that is ``known``."""
    found = Found(known or question.nothing, math.inf)
    if not needs_general_model(question.scenario):
        found = _priced(question, aim, gap, clock, watch, found.answer)
        is_open = found.stop_reason == "exhausted" and not question.is_sizing
        if not (is_open and is_small(question.scenario)):
            return found
    elif not has_traction(question.scenario):
        found = _priced(question, aim, gap, clock.part(0.6), watch, found.answer)
    if found.stop_reason == "false_bound":
        return found
    return general_answer(question, aim, gap, clock, watch, found)


def _priced(
    question: Question,
    aim: Aim,
    gap: float | None,
    clock: Clock,
    watch: Watch | None,
    best: Answer | None,
) -> Found:
    bound, phases = math.inf, list[Phase]()

    def add(more: Iterable[Phase]) -> None:
        nonlocal best
        phases.extend(more)
        if (answer := best_chain(question, phases, aim)) and answer.beats(best, aim):
            best = answer
            if watch:
                watch(Found(answer, bound))

    def add_the_whole(share: float) -> None:
        if aim != "saving" and (whole := whole_phase(question, gap, clock.part(share))):
            add(parts_of(question, whole, aim, clock.part(share / 2)))

    if not (question.scenario.settings.period_hours or needs_general_model(question.scenario)):
        add_the_whole(0.5 if question.budgets[0].so_far == math.inf else 0.1)
        gap = question.default_gap if gap is None else gap
        if not question.is_sizing and any(c.large and c.block.pools for c in question.candidates):
            best = _charging_only(question, aim, gap, clock.part(0.5), watch, best)
        return ConversionSearch(question, gap, watch, best).run(aim, clock)
    relaxed = _relaxed(question, aim, gap, clock)
    if (bound := relaxed.bound) > (best.value(aim) if best else -math.inf):
        add_the_whole(0.5)
    for found in _proposed(question, aim, gap, clock) if relaxed.answer else ():
        add(found)
    if relaxed.stop_reason == "false_bound":
        return relaxed._replace(answer=best)
    cut_short = clock.expired or relaxed.stop_reason == "time_limit"
    return Found(best, bound, "time_limit" if cut_short else "exhausted").judged(question, aim)


def least_spend(question: Question, clock: Clock) -> float:
    """A proven lower bound."""
    if has_traction(question.scenario):
        return -best_answer(question, "saving", None, clock).bound
    return -ConversionSearch(question.relaxed, None).run("saving", clock).bound


def whole_phase(question: Question, gap: float | None, clock: Clock) -> Phase | None:
    """The plan for all the trains that can get through, whatever it costs.

    There is no such thing while a train has a choice of configurations.
    """
    if question.is_sizing:
        return None
    able = tuple(each for each in question.candidates if each.least_delay_hours(clock) < math.inf)
    return next(_plans(question, able, NOTHING_YET, [1.0], gap, clock), None) if able else None


def _charging_only(
    question: Question,
    aim: Aim,
    gap: float | None,
    clock: Clock,
    watch: Watch | None,
    known: Answer | None,
) -> Answer | None:
    """Priced spares slow the search several times over and seldom pay, so it first does without."""
    charging = replace(question, candidates=[c.charging_only() for c in question.candidates])
    unproven = watch and (lambda found: watch(Found(found.answer, math.inf)))
    found = ConversionSearch(charging, gap or _PROPOSAL_GAP, unproven, known).run(aim, clock)
    for each, other in zip(question.candidates, charging.candidates, strict=True):
        each.cuts(clock).follow(other.cuts(clock))
    return found.answer


def _relaxed(question: Question, aim: Aim, gap: float | None, clock: Clock) -> Found:
    """The search of the relaxation, in a part of the time, or in more if that finds nothing."""
    bound, question = math.inf, question.relaxed
    for share in (0.15, 0.5):
        found = ConversionSearch(question, gap or _PROPOSAL_GAP).run(aim, clock.part(share))
        bound = min(bound, found.bound)
        if found.stop_reason == "false_bound":
            return found
        if found.answer or found.stop_reason != "time_limit":
            break
    return found._replace(bound=bound)


def _proposed(
    question: Question, aim: Aim, gap: float | None, clock: Clock
) -> Iterator[list[Phase]]:
    """The plans for each proposal's stages, until one is proposed a second time."""
    delay_shares, tried = _DELAY_SHARES[-1:] if aim == "saving" else _DELAY_SHARES, set[object]()
    question = replace(question, candidates=[each.likely() for each in question.candidates])
    while len(tried) < _PROPOSALS and not clock.expired:
        if not (proposal := _relaxed(question, aim, gap, clock).answer):
            return
        chain = [in_order(phase.candidates) for phase in proposal.phases]
        if (key := tuple(tuple(map(question.candidates.index, each)) for each in chain)) in tried:
            return
        tried.add(key)
        found = list(_stage_by_stage(question, chain, delay_shares, gap, clock.part(0.6)))
        if not found:
            return
        yield found
        likely = next(p for p in proposal.phases if p.candidates == found[-1].candidates)
        charged = [_charged(each, found[-1], likely) for each in question.candidates]
        question = replace(question, candidates=charged)


def _stage_by_stage(
    question: Question,
    chain: Sequence[tuple[Candidate, ...]],
    delay_shares: Sequence[float],
    gap: float | None,
    clock: Clock,
) -> Iterator[Phase]:
    """As far as there are plans, within the budgets or not. Each stage builds on the last."""
    before = NOTHING_YET
    for stage, candidates in enumerate(chain):
        if candidates == before.candidates:
            continue
        own_clock = clock.part(1 / len(set(chain[stage:]) - {()}))
        for phase in _plans(question, candidates, before, delay_shares, gap, own_clock):
            yield (before := phase)
            if question.affords(stage, phase):
                break
        if candidates != before.candidates:
            return


def _plans(
    question: Question,
    candidates: tuple[Candidate, ...],
    before: Phase,
    delay_shares: Sequence[float],
    gap: float | None,
    clock: Clock,
) -> Iterator[Phase]:
    """For these trains, keeping what stood ``before``: one at each share of the price of delay."""
    scenario = with_trains(question.scenario, [each.given for each in candidates])
    for left, share in zip(range(len(delay_shares), 0, -1), delay_shares, strict=True):
        cheaper = {"delay_cost_per_hour": share * scenario.economics.delay_cost_per_hour}
        priced = scenario.model_copy(
            update={"economics": scenario.economics.model_copy(update=cheaper)}
        )
        plan = Session(priced, Options(gap=gap)).solve(
            fixed=dict.fromkeys(before.plan.stations if before.plan else (), True),
            fixed_wires=dict.fromkeys(before.plan.wires if before.plan else (), True),
            time_limit=clock.part(0.6 if left > 1 else 1).limit_seconds,
        )
        if plan.found and (phase := phase_on(question, candidates, plan, before)):
            yield phase
        if not plan.found or clock.expired:
            return


def _charged(candidate: Candidate, phase: Phase, proposed: Phase) -> Candidate:
    """With the sets that it turned out to need, and its share of more equipment as their cost."""
    if candidate not in phase.candidates:
        return candidate
    train = candidate.given.trains[0]
    own, likely = (each.operation.shares()[train.name] for each in (phase, proposed))
    more = sum(s.equipment_cost for s in own.sites) - sum(s.equipment_cost for s in likely.sites)
    cost = train.conversion_cost + max(0.0, more) / max(sets := own.trains[0].sets, 1)
    return candidate.likely(sets=sets, conversion_cost=cost)
