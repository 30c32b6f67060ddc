"""Which search takes a scenario. Each is imported late, since most solves need only one."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from railcharge.model.scenario import Scenario
from railcharge.solvers.auto import search
from railcharge.solvers.auto.context import WarmStart
from railcharge.solvers.general.rules import needs_general_model
from railcharge.solvers.kernels import COMPILER
from railcharge.solvers.options import Outcome, Solver
from railcharge.solvers.parameters import Parameters


def solver_for(
    scenario: Scenario, algorithm: str, parameters: Parameters, warm_start: WarmStart, cutoff: float
) -> Solver:
    if algorithm != "auto":
        solver: Solver = import_module(f"railcharge.solvers.paper.{algorithm}").solve
        return solver
    COMPILER.start()
    auto: Callable[..., Outcome] = search.solve
    if scenario.in_money:
        from railcharge.solvers.money import solving

        auto = solving.solve
    elif scenario.settings.period_hours is not None:
        from railcharge.solvers.timetable import search as timetable

        auto = timetable.solve
    pricing = partial(auto, parameters=parameters, warm_start=warm_start, cutoff=cutoff)
    if not (scenario.in_money or needs_general_model(scenario)):
        return pricing
    from railcharge.solvers.general import solving as general

    return partial(general.solve, pricing=pricing, cutoff=cutoff)
