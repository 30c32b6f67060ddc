"""One solve that may need the general model, under either objective."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from railcharge.model.decisions import Decisions, Service
from railcharge.model.judge import PROVEN_GAP
from railcharge.model.money.cash_flow import Operation, present_cost, prices_of
from railcharge.model.plan import Statistics
from railcharge.model.power.prices import has_site_power
from railcharge.model.progress import Progress
from railcharge.model.traction import has_traction
from railcharge.model.trips import Problem, Trip, build_problem
from railcharge.solvers.auto.context import WarmStart
from railcharge.solvers.auto.search import progress
from railcharge.solvers.general.pacing import paced
from railcharge.solvers.general.problem import (
    Configuration,
    GeneralProblem,
    Price,
    Scope,
    StageAnswer,
)
from railcharge.solvers.general.rules import (
    is_small,
    needs_general_model,
    prices_vary,
    with_derated_chargers,
    without_general_rules,
)
from railcharge.solvers.general.search import AnswerAndBound, GeneralSearch
from railcharge.solvers.options import FalseBoundError, Outcome, SolverError
from railcharge.solvers.postprocess import postprocess, replayed_cost
from railcharge.solvers.request import Request
from railcharge.solvers.trains import each_alone, each_choice

Solver = Callable[[Problem, Request], Outcome]

_NO_PLAN = "The trains cannot all be served on the chargers and spares that the stations allow."


def solve(problem: Problem, request: Request, pricing: Solver) -> Outcome:
    """Plain batteries go to ``pricing`` first, without any rules that it cannot take.

    With no such rule its answer stands, unless it leaves a gap in a small problem.
    """
    priced = None
    if not needs_general_model(problem.scenario):
        priced = pricing(problem, request)
        is_open = priced.decisions and priced.stop_reason == "exhausted"
        if not (is_open and is_small(problem.scenario)):
            return priced
    scenario, clock, gap = problem.scenario, request.clock, request.options.gap

    def outcome(result: AnswerAndBound) -> Outcome:
        decisions = result.answer[0].decisions if result.answer else None
        bound = result.bound if math.isfinite(result.bound) else None
        reason = result.stop_reason or "time_limit"
        statistics = priced.statistics if priced else Statistics()
        return Outcome(decisions, bound, stop_reason=reason, statistics=statistics)

    def watch(result: AnswerAndBound) -> None:
        request.report(progress(scenario, outcome(result), search.best.cost, clock))

    search = GeneralSearch(_posed(problem), gap, clock.part(0.97), watch, request.cutoff)
    try:
        if priced and priced.decisions:
            search.best.prove(-math.inf if priced.bound is None else priced.bound)
            starts = [_offered(problem, problem, priced.decisions, search)]
        else:
            starts = [] if has_traction(scenario) else _priced(problem, search, pricing, request)
        found = outcome(search.run(starts))
    except (SolverError, FalseBoundError) as error:
        return outcome(AnswerAndBound(search.answer, search.best.bound)).ended_by(error)
    return replace(found, messages=[_NO_PLAN]) if found.stop_reason == "proof" else found


def _posed(problem: Problem) -> GeneralProblem:
    """Every train runs, in one of its choices of traction."""
    scenario = problem.scenario
    alone = enumerate(each_alone(scenario))
    every = [Configuration(row, given) for row, own in alone for given in each_choice(own)]

    def cost_of(answer: Sequence[StageAnswer]) -> float:
        return replayed_cost(problem, answer[0].decisions)

    return GeneralProblem(
        scenario, every, set(range(len(scenario.trains))), _price(problem), cost_of
    )


def _price(problem: Problem) -> Price:
    prices = prices_of(problem.scenario)

    @cache
    def price(unit: Operation, _: int) -> float:
        if problem.scenario.in_money:
            return present_cost(prices, unit)
        setup_cost = sum(site.cost + site.equipment_cost for site in unit.sites)
        delay_hours = sum(train.delay_hours for train in unit.trains)
        return problem.cost_weight * setup_cost + problem.delay_weight * delay_hours

    return price


def _priced(
    problem: Problem, search: GeneralSearch, pricing: Solver, request: Request
) -> list[Scope]:
    """The pricers' bound holds with more rules too. Their plan may, and its sites are a start."""
    easier = build_problem(without_general_rules(problem.scenario))

    last: Decisions | None = None

    def take(progress: Progress) -> None:
        """Any may be the only valid one. With a period each takes long, so one will do."""
        nonlocal last
        is_wanted = not (search.answer and problem.period_hours)
        if is_wanted and isinstance(own := progress.so_far, Outcome) and own.decisions:
            if own.decisions is not last:
                _offered(problem, easier, own.decisions, search)
            last = own.decisions

    # Where prices differ, their bound is of little use, and a rough plan will do.
    is_rough = not search.is_too_large and prices_vary(problem.scenario)
    clock = search.clock.part(0.04 if is_rough else 0.3)
    found = pricing(easier, replace(request, clock=clock, report=take))
    if found.bound is not None:
        search.best.prove(found.bound)
    if not found.decisions:
        return []
    starts = [_offered(problem, easier, found.decisions, search)]
    if found.stop_reason == "gap" and request.options.gap is None and not is_rough:
        # Their own default says how close is close enough.
        reached = 1 - (found.bound or 0.0) / (replayed_cost(easier, found.decisions) or 1.0)
        search.best.gap = max(search.best.gap, 1.02 * reached * (reached > PROVEN_GAP))
    if not search.best.settled and (derated := with_derated_chargers(problem.scenario)):
        # What the warm start knows is of other chargers.
        harder, afresh = build_problem(derated), request.aside(search.best.gap, 0.3, WarmStart())
        if own := pricing(harder, replace(afresh, cutoff=request.cutoff)).decisions:
            starts.insert(0, _offered(problem, harder, own, search))
    return starts


def _offered(
    problem: Problem, priced: Problem, decisions: Decisions, search: GeneralSearch
) -> Scope:
    """With each service at the power that it was priced at."""
    if not priced.period_hours:
        decisions = postprocess(priced, decisions)

    def at_its_power(trip: Trip, at: int, service: Service) -> Service:
        kw = trip.stops[at].equipment.decay * trip.train.battery_kwh
        return replace(service, kw=dict.fromkeys((*service.charge_hours, *service.swapped), kw))

    if has_site_power(problem.scenario):
        each = zip(priced.runs, decisions.schedules, strict=True)
        own = ({at: at_its_power(t, at, s) for at, s in run.items()} for t, run in each)
        _, decisions = paced(problem, replace(decisions, schedules=tuple(own)), search.clock)
    search.offer([StageAnswer(tuple(search.posed.configurations), decisions)])
    return search.whole._replace(sites=decisions.stations, wires=decisions.wires)
