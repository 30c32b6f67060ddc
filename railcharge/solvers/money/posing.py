"""A question as the engine takes it: a price for each decision, and the limits on them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from railcharge.model.money.cash_flow import Operation
from railcharge.solvers.auto.formulation import Conversion, Costs, DesignProblem, SideConstraint
from railcharge.solvers.money.candidates import Candidate
from railcharge.solvers.money.question import Aim, Question
from railcharge.solvers.options import Clock

_FLOOR_SIZE = 1e3  # a floor's row is scaled to this, well clear of the solver's tolerances


@dataclass(frozen=True)
class AimAndFloors:
    """The aim, and the least that other aims must reach."""

    aim: Aim
    floors: Mapping[Aim, float] = field(default_factory=dict)


def with_any_of(
    question: Question, goal: AimAndFloors, candidates: Sequence[Candidate], clock: Clock
) -> DesignProblem:
    """Any of these may convert, in any stage."""
    conversion = Conversion({each.block: each.row for each in candidates}, question.must)
    problem = with_chain(question, goal, [candidates] * len(question.budgets), clock)
    return replace(problem, conversion=conversion)


def with_chain(
    question: Question, goal: AimAndFloors, chain: Sequence[Sequence[Candidate]], clock: Clock
) -> DesignProblem:
    """These run in each stage."""
    last, blocks = len(chain) - 1, [each.block for each in chain[-1]]
    usable = question.required.union(
        *(b.assets for b in blocks), *(b.pools.values() for b in blocks)
    )
    assets = {asset: question.operations[asset] for asset in sorted(usable)}

    def priced(stage: int, price: Callable[[Operation], float]) -> Costs:
        own = [(each.block, *map(price, each.units)) for each in chain[stage]]
        hours, running, sets = ({row[0]: row[n] for row in own} for n in (1, 2, 3))
        return Costs({asset: price(site) for asset, site in assets.items()}, hours, running, sets)  # type: ignore[arg-type]

    def by_stage(aim: Aim, scale: float = 1.0, until: int = last) -> dict[int, Costs]:
        def lost(stage: int, unit: Operation) -> float:
            return -scale * question.worth(unit, stage, aim, until)

        return {stage: priced(stage, partial(lost, stage)) for stage in range(until + 1)}

    budgets = enumerate(budget.so_far for budget in question.budgets)
    limits = [
        SideConstraint(by_stage("saving", until=at), most)
        for at, most in budgets
        if most < math.inf
    ]
    for aim, least in goal.floors.items():
        scale = _FLOOR_SIZE / max(1.0, abs(least))
        limits.append(SideConstraint(by_stage(aim, scale), -scale * least))
    objective = list(by_stage(goal.aim).values())
    largest = max((abs(price) for own in objective[-1] for price in own.values()), default=0.0)
    return DesignProblem(
        objective,
        typical_cost=100 * largest or 1.0,
        certain={asset for asset, site in assets.items() if not question.worth(site, last, "npv")},
        required=question.required,
        limits=limits,
        fleets={
            each.block: each.fleet(clock)
            for each in chain[-1]
            if question.worth(each.units.one_set, last, "npv")
        },
    )
