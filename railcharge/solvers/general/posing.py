"""One solve, under either objective, as a question to the general model."""

from collections.abc import Sequence
from functools import cache

from railcharge.model.money.cash_flow import Operation, present_cost, prices_of
from railcharge.model.trips import Problem
from railcharge.solvers.general.problem import Built, Configuration, Posed, Price
from railcharge.solvers.money.trimming import replayed_cost
from railcharge.solvers.trains import each_alone, each_choice


def pose(problem: Problem) -> Posed:
    """Every train runs, in one of its choices of traction."""
    scenario = problem.scenario
    alone = enumerate(each_alone(scenario))
    every = [Configuration(row, given) for row, own in alone for given in each_choice(own)]

    def cost_of(answer: Sequence[Built]) -> float:
        return replayed_cost(problem, answer[0].decisions)

    return Posed(scenario, every, set(range(len(scenario.trains))), _price(problem), cost_of)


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
