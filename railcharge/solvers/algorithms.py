"""Which search takes a problem. Each is imported late, since most solves need only one."""

from importlib import import_module

from railcharge.model.trips import Problem
from railcharge.solvers.auto import search
from railcharge.solvers.general.rules import needs_general_model
from railcharge.solvers.kernels import COMPILER
from railcharge.solvers.options import Outcome, SolverError
from railcharge.solvers.request import Request


def run_algorithm(problem: Problem, request: Request) -> Outcome:
    try:
        return (_auto if request.options.algorithm == "auto" else _paper)(problem, request)
    except SolverError as error:
        return Outcome(None).ended_by(error)


def _paper(problem: Problem, request: Request) -> Outcome:
    module = import_module(f"railcharge.solvers.paper.{request.options.algorithm}")
    outcome: Outcome = module.solve(problem, request.options, request.clock, request.report)
    return outcome


def _auto(problem: Problem, request: Request) -> Outcome:
    COMPILER.start()
    if not (problem.scenario.in_money or needs_general_model(problem.scenario)):
        return _by_pricing(problem, request)
    from railcharge.solvers.general import solving

    return solving.solve(problem, request, _by_pricing)


def _by_pricing(problem: Problem, request: Request) -> Outcome:
    if problem.scenario.in_money:
        from railcharge.solvers.money import solving

        return solving.solve(problem, request)
    if problem.period_hours is not None:
        from railcharge.solvers.timetable import search as timetable

        return timetable.solve(problem, request)
    return search.solve(problem, request)
