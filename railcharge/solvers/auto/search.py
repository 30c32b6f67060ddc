"""The order of work: known plans, the sweep where it applies, an estimate, branch and price."""

import contextlib
import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from railcharge.model.columns import Floats
from railcharge.model.decisions import Decisions, Schedule, schedule_delay_hours
from railcharge.model.judge import relative_gap
from railcharge.model.plan import StopReason, gap_in_money, gap_in_words, is_worth_saying
from railcharge.model.progress import Progress, report_nothing
from railcharge.model.scenario import Scenario
from railcharge.model.trips import Problem, Trip
from railcharge.solvers.auto.blocks import Block, form_blocks, single_blocks
from railcharge.solvers.auto.column_generation import ColumnGeneration, NodeDuals
from railcharge.solvers.auto.context import Context, WarmStart
from railcharge.solvers.auto.estimate import estimate
from railcharge.solvers.auto.formulation import Costs, DesignProblem
from railcharge.solvers.auto.heuristics import Heuristics
from railcharge.solvers.auto.incumbent import BestPlan, MoneyTerms
from railcharge.solvers.auto.one_route import Fixings, has_one_route, sweep_one_route
from railcharge.solvers.auto.tree import Node, Tree
from railcharge.solvers.feasibility import strongest_schedule
from railcharge.solvers.options import Clock, FalseBoundError, Options, Outcome, SolverError
from railcharge.solvers.parameters import Parameters
from railcharge.solvers.pricing import sweep
from railcharge.solvers.request import Request
from railcharge.solvers.scheduling import schedule_train, timely_schedule

_log = logging.getLogger(__name__)


def solve(problem: Problem, request: Request, money: MoneyTerms | None = None) -> Outcome:
    clock, report, parameters = request.clock, request.report, request.parameters
    warm_start, gap = request.warm_start, _target_gap(problem, request.options, parameters)
    best = BestPlan(problem, gap, request.cutoff, money)

    def watch() -> None:
        report(progress(problem.scenario, Outcome(best.decisions, best.bound), best.cost, clock))

    context = Context(best, parameters, clock, None if report is report_nothing else watch)
    try:
        _search(context, warm_start)
        best.prove(best.bound)
        outcome = Outcome(None, best.bound, stop_reason=_stop_reason(context))
    except (SolverError, FalseBoundError) as error:
        outcome = Outcome(None, best.bound).ended_by(error)
    if (decisions := best.decisions) is not None:
        if 0 in (problem.cost_weight, problem.delay_weight) and outcome.stop_reason == "gap":
            decisions = _break_ties(context, decisions)
        hurried, value = _hurry_uncounted_trains(problem, decisions, clock), best.money.value
        if hurried != decisions and not (value and value(hurried) > best.cost * (1 + 1e-12)):
            decisions = hurried
        warm_start.plans = [*warm_start.plans, decisions][-parameters.remembered_plans :]
    return replace(outcome, decisions=decisions, statistics=context.statistics)


def progress(scenario: Scenario, so_far: Outcome, cost: float, clock: Clock) -> Progress:
    text, unit = "Searching", scenario.settings.cost_unit
    if is_worth_saying(gap := relative_gap(cost, so_far.bound)):
        said = gap_in_money(gap * abs(cost), unit) if scenario.in_money else gap_in_words(gap)
        text += f": no plan beats the best so far by more than {said}"
    return Progress(text, clock.share_used, so_far)


def _target_gap(problem: Problem, options: Options, parameters: Parameters) -> float:
    """On long routes that are not plain, the last digit of the proof costs more than it tells."""
    large = sum(len(trip.stops) for trip in problem.trips) > parameters.large_stops
    if options.gap is None and large and any(trip.rules - sweep.SOLVES for trip in problem.trips):
        uneven = any(trip.train.taper_soc and trip.train.batteries > 1 for trip in problem.trips)
        return parameters.large_taper_gap if uneven else parameters.large_gap
    return options.target_gap


def _stop_reason(context: Context[BestPlan]) -> StopReason:
    best = context.best
    if best.settled:
        return "cutoff" if best.cutoff == best.ceiling else "gap"
    return "time_limit" if context.clock.expired else "exhausted"


def _search(context: Context[BestPlan], warm_start: WarmStart) -> None:
    best, problem, parameters = context.best, context.best.problem, context.parameters
    for plan in warm_start.plans:
        if plan.stations <= problem.costs.keys() and plan.wires <= problem.wire_costs.keys():
            best.offer(plan.schedules, plan.wires)
    one_route = parameters.fast_paths and has_one_route(problem)
    fixings = sweep_one_route(context) if one_route else Fixings({})
    if best.decisions and (best.settled or (one_route and context.clock.expired)):
        return
    large = _is_large(best, parameters)
    heuristics = Heuristics(
        form_blocks(problem, parameters, large=large), context, warm_start, large=large
    )
    _find_first_plans(heuristics, context)
    if not best.decisions:
        return
    shares = None
    if large and not context.over:
        # On one route whose stations serve every battery, the sweep's plan is as good.
        if not one_route or any(trip.served_in_part for trip in problem.trips):
            heuristics.take_turns(dict.fromkeys(best.costs, 1 - 1 / len(heuristics.blocks)))
        if _priced_stops(best) > parameters.large_stops:
            _log.info("Subgradient rounds")
            shares = estimate(heuristics, context)
    blocks = heuristics.blocks
    shares = _branch_and_price(heuristics, context, warm_start, fixings, shares)
    # A relaxation's bound can fall short where one train's does not, and so can the sweep's.
    if not context.over and any(block.relaxed or block.is_swept for block in blocks):
        heuristics = Heuristics(
            single_blocks(problem, parameters), context, warm_start, large=large
        )
        shares = shares and _by_train(blocks, shares)
        _branch_and_price(heuristics, context, warm_start, fixings, shares)
    # Blocks that chose at prices may have passed by stations that others had built anyway.
    if not (large and context.clock.expired):
        heuristics.build(best.design)


def _priced_stops(best: BestPlan) -> int:
    paid = {asset.row for asset, cost in best.costs.items() if cost and asset.table == "stations"}
    return sum(trip.stops[at].station in paid for trip in best.problem.trips for at in trip.serving)


def _is_large(best: BestPlan, parameters: Parameters) -> bool:
    trips = best.problem.trips
    by_battery = sum(len(trip.serving) for trip in trips if trip.served_in_part)
    return (
        _priced_stops(best) > parameters.large_stops
        or by_battery > parameters.large_stops_by_battery
        or len(best.problem.wire_costs) - len(best.problem.certain_wires) > parameters.large_wires
    )


def _find_first_plans(heuristics: Heuristics, context: Context[BestPlan]) -> None:
    best, problem = context.best, context.best.problem
    if not best.decisions:
        heuristics.build(best.costs.keys())
    if not best.decisions:
        with contextlib.suppress(TimeoutError):
            found = [own for trip in problem.trips for own in _any_schedule(trip, context.clock)]
            if len(found) == len(problem.trips):
                best.offer(found, problem.wire_costs)
    context.announce(before_long_step=True)


def _any_schedule(trip: Trip, clock: Clock) -> tuple[Schedule, ...]:
    if trip.is_limited:
        return timely_schedule(trip, clock).schedules
    schedule, impasses = strongest_schedule(trip, trip.serving, clock)
    return () if impasses else (schedule,)


def _branch_and_price(
    heuristics: Heuristics,
    context: Context[BestPlan],
    warm_start: WarmStart,
    fixings: Fixings,
    shares: list[Floats] | None,
) -> list[Floats] | None:
    """It starts from the links' ``shares`` of their assets' costs, and gives the root's best."""
    best, blocks = context.best, heuristics.blocks
    if context.over:
        return shares
    assert best.decisions
    context.announce(before_long_step=True)
    _log.info("Branch and price on %d blocks, from a bound of %.4f", len(blocks), best.bound)
    for block in blocks:
        block.keep(block.way_in(best.decisions), block.free_on(best.design))
        block.recall(warm_start.columns.get(block.key, {}))
    in_part = bool(best.money.value and not heuristics.large)
    relaxation = ColumnGeneration(_posed(best, blocks), context, heuristics, priced_in_part=in_part)
    duals = relaxation.master.duals_from(shares or _recalled_shares(blocks, warm_start))
    assets = relaxation.model.stages[0].assets
    bounds = {assets[asset]: (float(built),) * 2 for asset, built in fixings.fixed.items()}
    root = Node(0, best.bound, relaxation, bounds, learnt=NodeDuals(duals))
    relaxed = any(block.relaxed for block in blocks)
    tight = best.money.value or any(block.is_swept for block in blocks)
    patience = context.clock.part(1 if tight else context.parameters.relaxed_time_share)
    with contextlib.suppress(TimeoutError):
        tree = Tree(context, root, fixings.elsewhere)
        tree.search(lambda: relaxed and (tree.is_stuck or patience.expired))
    return relaxation.master.shares_at(root.learnt.best)


def _posed(best: BestPlan, blocks: Sequence[Block]) -> DesignProblem:
    money = best.money
    fleets = {b: money.fleets[b.rows[0]] for b in blocks if b.rows[0] in money.fleets}
    costs = Costs(
        best.weighted,
        delay_hours={block: best.hour_cost(block) for block in blocks},
        running={blocks[0]: money.fixed},
        sets={block: price for block, (price, _) in fleets.items()},
    )
    each = {block: fleet for block, (_, fleet) in fleets.items()}
    return DesignProblem([costs], abs(best.cost) or 1.0, best.certain, fleets=each)


def _recalled_shares(blocks: Sequence[Block], warm_start: WarmStart) -> list[Floats]:
    known = [warm_start.shares.get(block.key, {}) for block in blocks]
    return [
        np.array([own.get(p, 0.0) for p in b.places]) for b, own in zip(blocks, known, strict=True)
    ]


def _by_train(blocks: Sequence[Block], shares: list[Floats]) -> list[Floats]:
    each = zip(blocks, shares, strict=True)
    by_row = {row: own / len(block.rows) for block, own in each for row in block.rows}
    return [by_row[row] for row in sorted(by_row)]


def _break_ties(first: Context[BestPlan], decisions: Decisions) -> Decisions:
    """With a weight of 0, look again for a plan that is as good and better on the other count."""
    problem, share = first.best.problem, first.parameters.tie_break_share
    if first.clock.expired:
        return decisions
    typical_cost = max([*problem.costs.values(), *problem.wire_costs.values(), 0.0]) or 1.0
    nudged = replace(
        problem,
        cost_weight=problem.cost_weight or share * problem.delay_weight / typical_cost,
        delay_weight=problem.delay_weight or share * problem.cost_weight * typical_cost,
    )
    gap = first.best.gap * share
    if any(trip.served_in_part for trip in problem.trips):
        # Battery by battery, delays cannot be proven so finely in useful time.
        gap = first.best.gap if problem.delay_weight else 0.01 * share
    second = BestPlan(nudged, gap)
    _log.info("Breaking ties")
    try:
        _search(Context(second, first.parameters, first.clock), WarmStart([decisions]))
    except (SolverError, FalseBoundError):
        _log.exception("The search among equal plans failed")
    found = second.decisions or decisions
    as_good = first.best.offer(found.schedules, found.wires) <= first.best.cost * (1 + 1e-9)
    return found if as_good else decisions


def _hurry_uncounted_trains(problem: Problem, decisions: Decisions, clock: Clock) -> Decisions:
    """A train whose delay adds nothing to the objective should not dawdle for that."""
    built, schedules = decisions.stations | problem.required, list(decisions.schedules)
    for row, trip in enumerate(problem.trips):
        if not (problem.delay_weight and trip.train.runs) and not clock.expired:
            known = schedules[row]
            found = schedule_train(trip.under(decisions.wires), built, clock).schedule
            each = (known, known if found is None else found)
            schedules[row] = min(each, key=partial(schedule_delay_hours, trip))
    return replace(decisions, schedules=tuple(schedules))
