"""The trade-off between setup cost and delay: the corners of its lower convex hull.

Between two known corners, solve at the weights that make them tie. A better plan there is a new
corner; if there is none, they are neighbours. So none is sampled for, and none is missed that
wins by more than a millionth of the objective.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railcharge.analysis.cases import Case, PackedPlan
from railcharge.analysis.pace import TimeShare, clock_for, session_for, team_for, time_limit_after
from railcharge.model.facilities import built_labels, built_wires, standing
from railcharge.model.plan import Plan
from railcharge.model.progress import Progress, Report, report_nothing
from railcharge.model.scenario import Scenario
from railcharge.model.traction import traction_of
from railcharge.model.validate import with_weights
from railcharge.model.wire_stretches import stretch_names
from railcharge.solvers.auto.context import WarmStart
from railcharge.solvers.options import Options
from railcharge.solvers.session import Session

BETWEEN_CORNERS = "Other sensible plans can lie between corners, though none wins at any weights."
UNPROVEN = "Some solves stopped short of a proof, so a corner may be missing or not the best."
# A corner may win by far less than the gap at which a plan is called optimal.
_GAP = 1e-6
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Corner:
    """A plan that is best while ``delay_weight / cost_weight`` lies between the two ratios."""

    setup_cost: float
    delay_hours: float
    stations: list[str]
    plan: PackedPlan
    from_ratio: float
    to_ratio: float
    wires: Sequence[str] = ()  # those that it builds
    stretches: Sequence[str] = ()  # what those make, for a reader

    @property
    def built(self) -> str:
        return built_labels(self.stations, self.stretches or self.wires)

    def span(self, cost_weight: float = 1.0) -> str:
        """In words, the delay weights at which this plan is best."""
        low, high = (f"{cost_weight * ratio:,.4g}" for ratio in (self.from_ratio, self.to_ratio))
        if self.to_ratio == math.inf:
            return f"{low} and above" if self.from_ratio else "any"
        return f"{low} to {high}"

    @property
    def ratio(self) -> float:
        """A round figure well inside the range."""
        low = self.from_ratio
        high = self.to_ratio if self.to_ratio < math.inf else 3 * low or 6.0
        middle, margin = (low + high) / 2, (high - low) / 4
        rounded = (float(f"{middle:.{digits}g}") for digits in range(1, 16))
        return next((ratio for ratio in rounded if abs(ratio - middle) <= margin), middle)


@dataclass(frozen=True)
class Frontier:
    """``corners`` run from the cheapest to the least delay. ``solves`` have no timetables."""

    corners: list[Corner]
    solves: list[Plan]

    @property
    def cheapest(self) -> Plan:
        """The solve with no weight on delay. It says why, if there are no corners."""
        return self.solves[0]

    @property
    def proven(self) -> bool:
        return all(plan.proven for plan in self.solves)

    def best_at(self, cost_weight: float, delay_weight: float) -> Corner:
        """Where two tie, the cheaper."""
        return min(
            self.corners, key=lambda c: cost_weight * c.setup_cost + delay_weight * c.delay_hours
        )

    def case(self, scenario: Scenario, corner: Corner) -> Case:
        """The corner's own plan, under weights at which it wins: the scenario's, if they do."""
        cost_weight, delay_weight = scenario.settings.cost_weight, scenario.settings.delay_weight
        if corner != self.best_at(cost_weight, delay_weight):
            cost_weight = cost_weight or 1.0
            delay_weight = min(1e12, cost_weight * corner.ratio)
        objective = cost_weight * corner.setup_cost + delay_weight * corner.delay_hours
        unfinished = (plan.stop_reason for plan in self.solves if not plan.proven)
        weights = {"cost_weight": cost_weight, "delay_weight": delay_weight}
        plan = replace(
            corner.plan.unpack(),
            cost_weight=cost_weight,
            delay_weight=delay_weight,
            objective=objective,
            stop_reason=next(unfinished, None),
        ).judged(self._bound(cost_weight, delay_weight))
        if plan.proven:
            plan = replace(plan, stop_reason="proof")
        return Case(with_weights(scenario, **weights), plan)

    def _bound(self, cost_weight: float, delay_weight: float) -> float:
        """The optimum is concave in the weights, so it lies above any chord between bounds."""
        bounds = {1.0: 0.0}
        for plan in self.solves:
            both = plan.cost_weight + plan.delay_weight
            bounds[plan.delay_weight / both] = (plan.bound or 0.0) / both
        shares, both = sorted(bounds), cost_weight + delay_weight
        return both * float(np.interp(delay_weight / both, shares, [bounds[s] for s in shares]))


class _SolvedPlan(NamedTuple):
    cost: float
    delay: float
    stations: list[str]
    plan: PackedPlan
    wires: list[str]
    learnt: WarmStart
    stretches: Sequence[str] = ()


class _Question(NamedTuple):
    cost_weight: float
    delay_weight: float
    time: TimeShare
    learnt: Sequence[WarmStart] = ()  # in finding the corners on either side


def frontier(
    scenario: Scenario, report: Report = report_nothing, time_limit: float | None = None
) -> Frontier:
    """Always under weights.

    Time is kept for twice the questions at hand, since each corner found raises two more.
    """
    clock, scenario = clock_for(time_limit), scenario.under("weights")
    points: list[_SolvedPlan] = []
    solves: list[Plan] = []
    tried: set[float] = set()
    questions = [_Question(1, 0, TimeShare(clock, 4)), _Question(0, 1, TimeShare(clock, 3))]
    report(Progress("Finding the cheapest plan, and the least delay"))
    with team_for(partial(_answer, session_for(scenario, Options(gap=_GAP)))) as team:
        while questions:
            for packed, learnt in team.answers(questions):
                solves.append(packed.totals)
                points += _points(scenario, packed, learnt)
                found = Frontier(_corners(hull := _hull(points)), [*solves])
                if not points:
                    return found
                if len(solves) > 1:
                    text = f"Solve {len(solves) + 1}: {len(hull)} corners so far"
                    report(Progress(text, so_far=found))
            untried = [pair for pair in pairwise(hull) if _tie_ratio(*pair) not in tried]
            tried.update(_tie_ratio(*pair) for pair in untried)
            # The widest gap first, so that the shape shows early.
            untried.sort(key=lambda pair: -_area(*pair))
            seconds = min(map(time_limit_after, solves[-len(questions) :]))
            questions = [
                _between(*pair, TimeShare(clock, 2 * len(untried) - done, seconds))
                for done, pair in enumerate(untried)
            ]
    return found


def _points(scenario: Scenario, packed: PackedPlan, learnt: WarmStart) -> list[_SolvedPlan]:
    plan = packed.totals
    if plan.setup_cost is None or plan.delay_hours is None:
        return []
    wires = built_wires(scenario, plan)
    built = plan.stations, packed, wires, learnt, stretch_names(scenario, wires)
    return [_SolvedPlan(plan.setup_cost, plan.delay_hours, *built)]


def _between(cheaper: _SolvedPlan, quicker: _SolvedPlan, time: TimeShare) -> _Question:
    ratio = _tie_ratio(cheaper, quicker)
    return _Question(1 / max(1, ratio), min(1, ratio), time, (cheaper.learnt, quicker.learnt))


def _answer(first: Session, question: _Question) -> tuple[PackedPlan, WarmStart]:
    session = first.branch(*question.learnt)
    plan = question.time.solve(
        session, cost_weight=question.cost_weight, delay_weight=question.delay_weight
    )
    return PackedPlan.of(plan), session.learnt


def _corners(hull: list[_SolvedPlan]) -> list[Corner]:
    ranges = pairwise([0.0, *(_tie_ratio(*pair) for pair in pairwise(hull)), math.inf])
    return [
        Corner(*point[:4], *span, point.wires, point.stretches)
        for point, span in zip(hull, ranges, strict=False)
    ]


def _area(cheaper: _SolvedPlan, quicker: _SolvedPlan) -> float:
    return (quicker.cost - cheaper.cost) * (cheaper.delay - quicker.delay)


def _tie_ratio(cheaper: _SolvedPlan, quicker: _SolvedPlan) -> float:
    return (quicker.cost - cheaper.cost) / (cheaper.delay - quicker.delay)


def _hull(points: list[_SolvedPlan]) -> list[_SolvedPlan]:
    """The lower convex hull, cheapest first. Of points that all but coincide, the first stays."""
    distinct: dict[frozenset[object], _SolvedPlan] = {}
    for point in points:
        totals = point.plan.totals
        built = frozenset([*standing(totals), *totals.equipment, *traction_of(totals).items()])
        known = distinct.setdefault(built, point)
        if point.delay < known.delay * (1 - _GAP):
            distinct[built] = point
    hull: list[_SolvedPlan] = []
    for point in sorted(distinct.values(), key=lambda each: (each.cost, each.delay)):
        if hull and point.delay >= hull[-1].delay - _ROUNDING:
            continue
        while hull and _is_redundant(hull, point):
            hull.pop()
        hull.append(point)
    return hull


def _is_redundant(hull: list[_SolvedPlan], following: _SolvedPlan) -> bool:
    """Whether the hull's last point wins at no weights once the following one is known."""
    if following.cost - hull[-1].cost <= _ROUNDING * following.cost:
        return True
    wins_from = _tie_ratio(hull[-2], hull[-1]) if len(hull) > 1 else 0.0
    return _tie_ratio(hull[-1], following) <= wins_from * (1 + _ROUNDING)
