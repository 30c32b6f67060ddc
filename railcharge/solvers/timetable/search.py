"""The order of work: a first plan, and then rounds of better bounds, designs and bookings.

Every step counts its own work, and the clock can only cut the sequence short. So one input gives
one plan, and more time never gives a worse one.
"""

import logging
import math
from collections import Counter
from collections.abc import Iterator, Set
from dataclasses import replace
from functools import cached_property, partial
from itertools import count
from operator import itemgetter
from random import Random

from railcharge.model.decisions import Decisions
from railcharge.model.judge import PROVEN_GAP
from railcharge.model.plan import Statistics, StopReason
from railcharge.model.trips import Problem
from railcharge.solvers.auto.context import WarmStart
from railcharge.solvers.auto.incumbent import Incumbent, MoneyTerms
from railcharge.solvers.auto.search import progress
from railcharge.solvers.options import Clock, FalseBoundError, Outcome, SolverError
from railcharge.solvers.request import Request
from railcharge.solvers.timetable.bound import lower_bound
from railcharge.solvers.timetable.changes import changed_design, restocked_designs
from railcharge.solvers.timetable.designs import DesignTree, can_be_priced
from railcharge.solvers.timetable.dispatch import Dispatch, book_all, in_order_of_arrival
from railcharge.solvers.timetable.exact import Finisher, is_small
from railcharge.solvers.timetable.improving import on_design, rebook_runs, trim_equipment
from railcharge.solvers.timetable.instance import Design, Instance
from railcharge.solvers.timetable.overload import (
    explain_overload,
    fullest_designs,
    in_any_order,
    squeeze_in,
)
from railcharge.solvers.timetable.routing import NARROW, Router
from railcharge.solvers.timetable.sequencing import resequence
from railcharge.solvers.timetable.siting import Estimate, Estimator, anneal
from railcharge.solvers.timetable.unqueued import at_least, solve_unqueued, without_swaps

_log = logging.getLogger(__name__)

# Without a gap given, it stops this close to the bound, as a share of what a plan can change.
_USUAL_GAP = 0.005
_GUESSED_CROWDINGS, _GUESS_GAP = (1.6, 2.4, 3.6, 5.5), 0.03
_RUNS_A_STEP = 100  # with more, a step works on each run for less long
_LEAST_SECONDS_FOR_A_PLAN = 2.0
_CROWDINGS = (0.4, 0.2, 0.3, 0.7)
_EFFORTS = (1, 2, 4)  # of the first rounds; later ones keep to the last
_IDLE_ROUNDS = 4  # in a row, after which it gives up
_FEW_NODES, _MANY_NODES = 200, 4000  # for the exact search
_SHORT_STOPS = 100  # with more that serve, branching on designs would get nowhere
_EARLIER_DESIGNS = 4
_TRIES_A_DESIGN = 3
_AVOIDABLE = 0.5  # of the waiting in runs that are booked as they come
_RIVALS, _RIVAL_MARGIN = 5, 1.015
_FEW_RUNS = 40  # up to here, every design that is tried gets a search of its own


def solve(problem: Problem, request: Request, money: MoneyTerms | None = None) -> Outcome:
    # The replay of thousands of runs needs a moment too.
    clock, spare_seconds = request.clock, 0.8 + 1e-4 * sum(len(run.stops) for run in problem.runs)
    working = Clock(max(clock.left_seconds - spare_seconds, 0.8 * clock.left_seconds, 1e-3))
    search = _TimetableSearch(Instance(problem, money), replace(request, clock=working))
    outcome = search.run()
    if search.best:
        request.warm_start.designs.append(search.instance.kept(search.design_in_use()))
    return outcome


class _TimetableSearch:
    def __init__(self, instance: Instance, request: Request) -> None:
        self.instance, self.request, self.clock = instance, request, request.clock
        self.gap, self.cutoff = request.options.gap, request.cutoff - instance.fixed_cost
        self.router, self.random = Router(instance), Random(0)
        self.estimator = Estimator(self.router, _CROWDINGS[0])
        self.best: Dispatch | None = None
        self.decisions: Decisions | None = None
        self.cost, self.value, self.bound, self.plans = math.inf, math.inf, 0.0, 0
        self.rivals: list[tuple[float, Dispatch]] = []  # the best few with different sites
        self.next_report_seconds, self.hurried = 0.0, False
        self.to_be_proven, self.polished = is_small(instance), set[Design]()
        self.nodes, self.cut_short = _MANY_NODES, False
        self.share = min(1.0, _RUNS_A_STEP / len(instance.group_of)) ** 0.7
        self.branching, self.tried = Incumbent(0.0), Counter[Design]()

    def run(self) -> Outcome:
        estimate = self._first_plan()
        if self.best is None and (refusal := self._plan_at_any_delay(estimate)):
            return refusal
        self.router.clock = self.clock
        try:
            for step in self._steps():
                if self._settled(self.bound):
                    break
                self.clock.check()
                step()
                _log.info("%s: %.4f, bound %.4f", step.func.__name__, self.cost, self.bound)
                self._announce()
            self.clock.check()
            self._trim()
        except TimeoutError:
            self.hurried = True
        except (SolverError, FalseBoundError) as error:
            return self._outcome().ended_by(error)
        return self._outcome()

    def _steps(self) -> Iterator[partial[None]]:
        """Rounds of them, until several in a row have gained nothing."""
        instance, idle = self.instance, 0
        short = sum(len(group.pools) for group in instance.groups) <= _SHORT_STOPS
        if self.to_be_proven:
            yield partial(self._try_estimates, 1, _CROWDINGS[0])
            yield partial(self._try_designs, 1)
            yield partial(self._finish, _FEW_NODES)
        if not short:
            yield partial(self._try_without_swaps)
        for turn in count():
            before, effort = (self.cost, self.bound), _EFFORTS[min(turn, len(_EFFORTS) - 1)]
            if short:
                yield partial(self._branch_on_designs, effort)
            yield partial(self._try_estimates, effort, _CROWDINGS[turn % len(_CROWDINGS)])
            yield partial(self._polish_rivals, effort)
            if not (short or turn):
                yield partial(self._prove, roughly=True)
            if short or turn % len(_CROWDINGS) == len(_CROWDINGS) - 1:
                yield partial(self._try_designs, effort)
                yield partial(self._rebook, effort if short else 1)
                yield partial(self._trim)
            if turn == (1 if short else len(_CROWDINGS)):
                yield partial(self._prove, roughly=False)
            if turn == 1 and self.to_be_proven:
                yield partial(self._finish, _MANY_NODES)
            gained = before[0] - self.cost + self.bound - before[1] > PROVEN_GAP * self.cost
            if (idle := 0 if gained else idle + 1) == _IDLE_ROUNDS:
                return

    def _first_plan(self) -> Estimate | None:
        instance, warm_start = self.instance, self.request.warm_start
        priced = any(map(instance.price, instance.pools))
        first = self.request.aside(max(self.gap or PROVEN_GAP, 0.02 * priced), 0.4, warm_start)
        unqueued = solve_unqueued(at_least(instance), first)
        self.bound, self.hurried = unqueued.bound or 0.0, first.clock.expired
        designs = fullest_designs(instance)
        if unqueued.decisions:
            designs = [_only(instance, design, unqueued.decisions) for design in designs]
            self._follow(designs, unqueued.decisions)
            if self._settled(self.bound):
                return None
        # Any plan is worth a moment past a very short limit.
        patience = Clock(max(self.clock.left_seconds, _LEAST_SECONDS_FOR_A_PLAN))
        self.router.clock = self.clock if self.best else patience
        earlier = list(map(instance.restored, warm_start.designs[-_EARLIER_DESIGNS:]))
        for design in earlier:
            self._try_design(design)
        estimates = list(map(self.estimator.estimate, [*earlier, *_by_service(instance, designs)]))
        if not any(estimates):
            estimates = list(map(self.estimator.estimate, fullest_designs(instance)))
        if not any(estimates):
            return None
        estimate = min(filter(None, estimates), key=lambda each: each.cost)
        if self._book(estimate) == math.inf:
            steps = 5 * len(instance.pools_at)
            estimate = anneal(self.estimator, estimate, steps, 0.0, self.random, self.clock)
            if self._book(estimate) == math.inf:
                self._offer(self._run_by_run(estimate))
        return estimate

    def _run_by_run(self, estimate: Estimate) -> Dispatch | None:
        """Runs of one group can then take different ways, and fit where all alike would not."""
        dispatch, runs = Dispatch(self.router, estimate.design), self.instance.runs_by_urgency
        tolls = self.estimator.tolls(estimate)
        return dispatch if book_all(dispatch, runs, tolls, NARROW, self.clock.part(0.5)) else None

    def _follow(self, designs: list[Design], decisions: Decisions) -> None:
        """Every run keeps to its group's schedule, and queues where it must."""
        for design in designs:
            pairs = zip(self.instance.groups, decisions.schedules, strict=True)
            ways = {k: self.router.moves(k, design.wires).following(own) for k, own in pairs}
            dispatch = Dispatch(self.router, design)
            if all(
                (way := ways[group]) is not None and dispatch.follow(run, way)
                for run, group in enumerate(self.instance.group_of)
            ):
                self._offer(dispatch)

    def _plan_at_any_delay(self, estimate: Estimate | None) -> Outcome | None:
        """Gives an outcome only if there is no plan."""
        proven, messages = explain_overload(self.instance, (), self.clock.part(0.2))
        overfull: list[int] = []
        if not proven:
            steps, designs = 100 * len(self.instance.pools_at), fullest_designs(self.instance)
            if estimate:
                clock = self.clock.part(0.2)
                designs.append(
                    anneal(self.estimator, estimate, steps, 0.1, self.random, clock).design
                )
            for design in reversed(designs):
                dispatch, crowded = squeeze_in(self.estimator, design, self.clock.part(0.5))
                dispatch = dispatch or in_any_order(self.router, design, self.random, self.clock)
                overfull = crowded or overfull
                if dispatch:
                    self._offer(dispatch)
                    return None
            proven, messages = explain_overload(self.instance, overfull, self.clock)
        reason: StopReason = "time_limit" if self.clock.expired else "exhausted"
        return Outcome(None, messages=messages, stop_reason="proof" if proven else reason)

    def _finish(self, nodes: int) -> None:
        """Where the tree cannot take the sites one set at a time, all of them at once.

        A search that is not over in a few nodes waits until there is a better plan to beat.
        """
        self.nodes, self.cut_short, self.tree = nodes, False, self._new_tree()
        if not can_be_priced(self.instance):
            self.bound = max(self.bound, self._bound_on(None))
        while self.tree and not self.clock.expired:
            self._branch_on_designs(1)
        self.to_be_proven = self.clock.expired or (self.cut_short and nodes < _MANY_NODES)

    def _bound_on(self, stations: Set[int] | None) -> float:
        """Of the plans that use just these, as far as they are small enough to search exactly."""
        bound = 0.0
        for alone in (False, True) if self.to_be_proven else (True,):
            if not bound and is_small(self.instance, stations, alone=alone):
                finisher = Finisher(self.router, stations, alone=alone)
                bound = finisher.bound(self._enough, self._try_design, self.nodes, self.clock)
                self.cut_short |= finisher.cut_short
        return bound

    def _branch_on_designs(self, effort: int) -> None:
        if self.tree:
            try:
                self.tree = self.tree if self.tree.search(50 * effort) else None
            finally:
                self.bound = max(self.bound, self.branching.bound)

    @cached_property
    def tree(self) -> DesignTree | None:
        return self._new_tree()

    def _new_tree(self) -> DesignTree | None:
        if not can_be_priced(self.instance):
            return None
        given = self.branching, self._try_design, self._bound_on, self.request
        return DesignTree(self.instance, *given)

    def _prove(self, *, roughly: bool) -> None:
        found = lower_bound(self.instance, self.clock, self._settled, roughly=roughly)
        self.bound = max(self.bound, found)

    def _try_design(self, design: Design, booked: Dispatch | None = None) -> None:
        self._offer(booked)
        for resize in False, True:
            if estimate := self.estimator.estimate(design, resize=resize):
                self._book(estimate)

    def _try_without_swaps(self) -> None:
        """A start for a long timetable, whose first plan took its swaps to be nearly free."""
        instance, known, least = self.instance, WarmStart(), math.inf
        for crowding in _GUESSED_CROWDINGS:
            problem = without_swaps(instance, crowding)
            found = solve_unqueued(problem, self.request.aside(_GUESS_GAP, 1, known))
            if not found.decisions or self.clock.expired:
                return
            everything = _only(instance, fullest_designs(instance)[0], found.decisions)
            estimate = self.estimator.estimate(_with_only(instance, everything, "charger"))
            if (cost := self._book(estimate) if estimate else math.inf) > least:
                return
            least = cost

    def _try_estimates(self, effort: int, crowding: float) -> None:
        """Far afield by the estimate alone, then nearby with each design's runs booked."""
        random, steps = self.random, effort * len(self.instance.pools_at)
        estimator = Estimator(self.router, crowding)
        if estimate := estimator.estimate(self.design_in_use()):
            heat = 0.06 * effort
            estimate = anneal(estimator, estimate, 10 * steps, heat, random, self.clock)
            self.clock.check()
            anneal(
                estimator,
                estimate,
                int(12 * steps * self.share),
                heat / 3,
                random,
                self.clock,
                self._book,
            )

    def _polish_rivals(self, effort: int) -> None:
        """The design that is best as first booked is often not the best once polished."""
        few = len(self.instance.group_of) <= _FEW_RUNS
        fresh = [each for each in self.rivals if each[1].design not in self.polished]
        rivals, self.rivals = fresh[: effort if few else min(effort, 2)], []
        for cost, rival in rivals:
            self.polished.add(rival.design)
            if cost < self.cost * _RIVAL_MARGIN:
                self._offer(
                    resequence(
                        rival, (10 + 10 * effort) * self.share**3, 0.1, self.random, self.clock
                    )
                )

    def _try_designs(self, effort: int) -> None:
        """With few runs, their very times decide: each design gets a search of its own."""
        listed, waiting, runs = None, list[Design](), len(self.instance.group_of)
        for turn in range(effort * 120 // runs if runs <= _FEW_RUNS else 0):
            if self.clock.expired or self._settled(self.bound):
                return
            current = self.design_in_use()
            if current != listed:
                nearby = restocked_designs(self.instance, current)
                listed, waiting = current, sorted(nearby, key=lambda each: -self.tried[each])
            at_random = turn % 2 or not waiting
            design = (
                changed_design(self.instance, current, self.random) if at_random else waiting.pop()
            )
            self.tried[design] += 1
            hopeful = self.instance.setup_cost(*design) < self.cost
            if hopeful and self.tried[design] <= _TRIES_A_DESIGN:
                self._offer(self._searched(current, design, self.tried[design], self.clock))

    def _searched(
        self, current: Design, design: Design, turn: int, clock: Clock
    ) -> Dispatch | None:
        assert self.best is not None
        runs = [run for group in self.estimator.touched(current, design) for run in group.runs]
        tolls = self._tolls(design) if turn == 1 else [0.0] * len(design.counts)
        found = on_design(self.best, design, runs, tolls, self.random, clock)
        if found is None and turn == 1:
            # Where pools are nearly full, runs that are booked one by one leave no room.
            found = squeeze_in(self.estimator, design, clock)[0]
        return found and rebook_runs(found, tolls, 3 * len(runs), 0.0, self.random, clock, runs)

    def _rebook(self, effort: int) -> None:
        assert self.best is not None
        self.best.design = self.design_in_use()
        tolls, runs = self._tolls(self.best.design), len(self.instance.group_of)
        heat = 0.05 * effort
        self._offer(
            resequence(self.best, 40 * effort * self.share**3, heat, self.random, self.clock)
        )
        self.clock.check()
        rebooked = rebook_runs(
            self.best,
            tolls,
            effort * (10 + min(runs, _RUNS_A_STEP) // 2),
            heat,
            self.random,
            self.clock,
        )
        self._offer(rebooked, even_if_late=True)

    def _trim(self) -> None:
        assert self.best is not None
        self._offer(trim_equipment(self.best, self.random, self.clock), even_if_late=True)

    def design_in_use(self) -> Design:
        assert self.best is not None
        return Design(tuple(self.best.needed), self.best.design.wires)

    def _tolls(self, design: Design) -> list[float]:
        estimate = self.estimator.estimate(design, resize=False)
        return self.estimator.tolls(estimate) if estimate else [0.0] * len(design.counts)

    def _book(self, estimate: Estimate) -> float:
        """Offers the estimate's runs as a plan, and gives what that may cost once polished."""
        if self.estimator.overloaded(estimate.design, estimate.loads):
            return math.inf
        ways = [estimate.ways[group] for group in self.instance.group_of]
        self._offer(dispatch := in_order_of_arrival(self.router, estimate.design, ways))
        if dispatch is None:
            return math.inf
        promise = dispatch.cost - _AVOIDABLE * dispatch.queue_cost
        rivals = sorted([*self.rivals, (promise, dispatch)], key=itemgetter(0))
        unlike: dict[frozenset[int], tuple[float, Dispatch]] = {}
        for rival in rivals:
            unlike.setdefault(frozenset(self.instance.stations(rival[1].design.counts)), rival)
        self.rivals = list(unlike.values())[:_RIVALS]
        return promise

    def _offer(self, dispatch: Dispatch | None, *, even_if_late: bool = False) -> None:
        """What comes after the limit may be what a longer search would never have met."""
        if self.best and self.clock.expired and not even_if_late:
            return
        if not dispatch:
            return
        self._value(dispatch, cost := dispatch.cost)
        if cost < self.cost * (1 - 1e-12):
            self.best, self.cost = dispatch, cost
            self.plans += 1
            self.branching.cost, self.branching.ceiling = cost, self._enough()
            self._announce()

    def _value(self, dispatch: Dispatch, cost: float) -> None:
        """Under money the ledger may find more to pay for than the search has priced."""
        if (value := cost + self.instance.fixed_cost) < self.value - 1e-12 * abs(value):
            decisions, true_value = dispatch.decisions(), self.instance.money.value
            if true_value and len(dispatch.bookings) <= _FEW_RUNS:
                value = true_value(decisions)
            if value < self.value or self.decisions is None:
                self.decisions, self.value = decisions, value

    @property
    def _unpriced(self) -> float:
        """How much more the best plan costs than the cheapest one seemed to."""
        return max(0.0, self.value - self.cost - self.instance.fixed_cost)

    def _enough(self) -> float:
        """A bound this high ends the search."""
        if self.best is None:
            return self.cutoff
        whole = abs(self.cost + self.instance.fixed_cost)
        if self.gap is None and not self.to_be_proven:
            slack = max(_USUAL_GAP * self.cost, PROVEN_GAP * whole)
        else:
            slack = max(PROVEN_GAP if self.gap is None else self.gap, 1e-6) * whole
        return min(self.cutoff, self.cost - 0.99 * slack)

    def _settled(self, bound: float) -> bool:
        return bound >= self._enough()

    def _outcome(self) -> Outcome:
        reason: StopReason = "time_limit" if self.hurried else "exhausted"
        bound, statistics = self.bound + self.instance.fixed_cost, Statistics(plans=self.plans)
        if self.bound >= self.cutoff:
            reason = "cutoff"
        elif self._settled(self.bound - self._unpriced + 1e-9):
            reason = "gap"
        return Outcome(self.decisions, bound, stop_reason=reason, statistics=statistics)

    def _announce(self) -> None:
        """Report the best plan and bound, unless that would take too much of the time."""
        if (started := self.clock.elapsed_seconds) < self.next_report_seconds:
            return
        scenario = self.instance.problem.scenario
        self.request.report(progress(scenario, self._outcome(), self.value, self.clock))
        taken = self.clock.elapsed_seconds - started
        self.next_report_seconds = started + taken / self.request.parameters.report_share


def _only(instance: Instance, design: Design, decisions: Decisions) -> Design:
    """With no more sites and wires than these decisions have."""
    pairs = zip(instance.pools, design.counts, strict=True)
    counts = tuple(count * (pool.station in decisions.stations) for pool, count in pairs)
    return Design(counts, decisions.wires | instance.problem.certain_wires)


def _by_service(instance: Instance, designs: list[Design]) -> list[Design]:
    """Each design as it is, and with only chargers or only spares wherever it has those."""
    kinds = (_with_only(instance, each, kept) for each in designs for kept in ("charger", "spare"))
    return list(dict.fromkeys([*designs, *kinds]))


def _with_only(instance: Instance, design: Design, kept: str) -> Design:
    counts = list(design.counts)
    for pools in instance.pools_at.values():
        if any(counts[pool] and instance.pools[pool].noun == kept for pool in pools):
            for pool in pools:
                counts[pool] *= instance.pools[pool].noun == kept
    return Design(tuple(counts), design.wires)
