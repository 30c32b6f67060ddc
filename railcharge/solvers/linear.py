"""A linear programme that is solved again and again, as it grows and its bounds change.

It is on HiGHS, which restarts from the last basis two to four times as fast as CBC.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from railcharge.model.columns import Floats, Indices
from railcharge.solvers.options import Clock, SolverError

Terms = Iterable[tuple[int, float]]
Bounds = Mapping[int, tuple[float, float]]

_DEVEX = 1  # steepest edge would work its weights out afresh at every solve
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "threads": 1,
    "simplex_dual_edge_weight_strategy": _DEVEX,
}
_PRESOLVED: dict[str, Any] = {"presolve": "on", "simplex_dual_edge_weight_strategy": -1}
_WHOLE: dict[str, Any] = _PRESOLVED | {
    "mip_rel_gap": 1e-5,
    "mip_feasibility_tolerance": 1e-7,
    # There is a good plan already, so the time goes on the bound.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
}
_SEARCH: dict[str, Any] = _PRESOLVED | {
    "mip_rel_gap": 1e-6,
    "mip_feasibility_tolerance": 1e-7,
    "mip_heuristic_run_feasibility_jump": False,
}
_AFRESH: tuple[dict[str, Any], ...] = _PRESOLVED, {}, {"solver": "ipm", "presolve": "on"}
_PATIENCE = 100  # simplex iterations for each row and variable, once begun afresh
_SETTLED = ("kOptimal", "kInfeasible", "kTimeLimit")


class Matrix(NamedTuple):
    """A programme as arrays, with the row, the variable and the coefficient of each term."""

    costs: Floats
    lower: Floats
    upper: Floats
    limits: Floats
    rows: Indices
    variables: Indices
    coefficients: Floats


class IntegerResult(NamedTuple):
    """No solution is below ``bound``. If ``solved``, ``values`` has one below the cutoff."""

    bound: float
    solved: bool
    finished: bool
    cost: float = math.inf


class LinearProgramme:
    """It minimises. Variables and rows are known by number, and variables are 0 or more."""

    def __init__(self) -> None:
        self._highs = _new_highs()
        self._variables: list[tuple[float, float, float]] = []  # cost, lower and upper
        self._rows: list[tuple[float, float]] = []
        # HiGHS takes many at once far quicker, so new terms wait: by variable if that is new too.
        self._new_variables: dict[int, dict[int, float]] = {}
        self._new_rows: list[dict[int, float]] = []
        self._narrowed: Bounds = {}
        self._solution: Any = None
        self.values = self.duals = np.zeros(0)

    def variable(
        self, lower: float = 0.0, upper: float = math.inf, *, cost: float = 0.0, rows: Terms = ()
    ) -> int:
        self._new_variables[len(self._variables)] = dict(rows)
        self._variables.append((cost, lower, upper))
        return len(self._variables) - 1

    def cost_of(self, variable: int) -> float:
        return self._variables[variable][0]

    def set_costs(self, costs: Mapping[int, float]) -> None:
        """Before it is first solved."""
        for variable, cost in costs.items():
            self._variables[variable] = cost, *self._variables[variable][1:]

    def row(self, terms: Terms, limit: float = 0.0, *, equal: bool = False) -> int:
        """The terms add up to no more than the limit. No variable may come twice."""
        row, own = len(self._rows), {}
        for variable, coefficient in terms:
            if variable in self._new_variables:
                self._new_variables[variable][row] = coefficient
            else:
                own[variable] = coefficient
        self._new_rows.append(own)
        self._rows.append((limit if equal else -math.inf, limit))
        return row

    def matrix(self) -> Matrix:
        """Of a programme that has not yet been solved or narrowed."""
        each = self._new_variables.items()
        terms = [(row, x, entry) for x, rows in each for row, entry in rows.items()]
        rows, variables, coefficients = np.array(terms).reshape(-1, 3).T
        costs, lower, upper = np.array(self._variables).reshape(-1, 3).T
        limits = np.array([limit for _, limit in self._rows])
        places = rows.astype(np.intp), variables.astype(np.intp)
        return Matrix(costs, lower, upper, limits, *places, coefficients)

    def narrow(self, bounds: Bounds) -> None:
        """These bounds hold until the next call. Every other variable has its own again."""
        self._hand_over()
        for variable in self._narrowed.keys() | bounds.keys():
            if (new := bounds.get(variable, self._variables[variable][1:])) != self.bounds(
                variable
            ):
                _require(self._highs.changeColBounds(variable, *new), "bounds")
        self._narrowed = bounds

    def bounds(self, variable: int) -> tuple[float, float]:
        return self._narrowed.get(variable, self._variables[variable][1:])

    def solve(self, clock: Clock, *, presolve: bool = False) -> float:
        """The least cost, infinite with no solution. Raises ``TimeoutError`` if time runs out.

        It sets ``values``, and ``duals``: how the least cost changes as each row's limit rises.
        To ``presolve`` pays only where there is no basis yet, and the programme is large.
        """
        highs = self._highs
        if not self._variables:
            self.variable(upper=0.0)  # HiGHS would not look at the rows
        self._hand_over()
        status = self._run_with(_PRESOLVED if presolve else {}, clock, 3)
        # Rounding can leave an old basis unusable, and old scaling may not suit new columns.
        for method in _AFRESH:
            if status not in _SETTLED:
                self._highs = _new_highs()
                _require(self._highs.passModel(highs.getLp()), "rows")
                highs, status = self._highs, self._run_with(method, clock, _PATIENCE)
        if status == "kTimeLimit":
            raise TimeoutError
        if status == "kInfeasible":
            return math.inf
        if status != "kOptimal":
            raise SolverError(f"HiGHS ended a linear programme with the status {status}.")
        self._solution = solution = highs.getSolution()
        self.values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
        return float(highs.getObjectiveValue())

    def solve_whole(
        self, whole: Sequence[int], cutoff: float, nodes: int, clock: Clock
    ) -> IntegerResult:
        """Once, with these variables whole, and in so many nodes. Raises ``TimeoutError``."""
        found = self._branch(whole, _WHOLE, cutoff, nodes, clock)
        if self._highs.getModelStatus().name == "kTimeLimit":
            raise TimeoutError
        return found

    def search(
        self,
        whole: Sequence[int],
        cutoff: float,
        slack: float,
        clock: Clock,
        nodes: int,
    ) -> IntegerResult:
        """The same, to within ``slack``. It seeks solutions too, and keeps one when time is up."""
        return self._branch(whole, _SEARCH | {"mip_abs_gap": slack}, cutoff, nodes, clock)

    def _branch(
        self, whole: Sequence[int], options: dict[str, Any], cutoff: float, nodes: int, clock: Clock
    ) -> IntegerResult:
        highs = self._highs
        self._hand_over()
        kinds = np.ones(len(whole), np.uint8)
        _require(
            highs.changeColsIntegrality(len(whole), np.array(whole, np.int32), kinds), "bounds"
        )
        for name, value in (options | {"mip_max_nodes": nodes}).items():
            highs.setOptionValue(name, value)
        # HiGHS has no cutoff of its own for an integer programme.
        highs.cbMipInterrupt.subscribe(
            lambda at: at.interrupt(at.data_out.mip_dual_bound >= cutoff)
        )
        if (status := self._run(clock, _PATIENCE)) in ("kInfeasible", "kInterrupt"):
            return IntegerResult(cutoff, False, True)
        if status not in ("kOptimal", "kSolutionLimit", "kTimeLimit"):
            raise SolverError(f"HiGHS ended an integer programme with the status {status}.")
        info, solution = highs.getInfo(), highs.getSolution()
        self.values = np.array(solution.col_value)
        solved = solution.value_valid and info.objective_function_value < cutoff
        cost = info.objective_function_value if solved else math.inf
        return IntegerResult(min(cutoff, info.mip_dual_bound), solved, status == "kOptimal", cost)

    def reduced_costs(self) -> list[float]:
        """Of each variable in the last solution."""
        return list(self._solution.col_dual) if self._solution else []

    def _hand_over(self) -> None:
        if rows := self._new_rows:
            _require(self._highs.addRows(*_packed(self._rows[-len(rows) :], rows)), "rows")
        if columns := list(self._new_variables.values()):
            figures = self._variables[-len(columns) :]
            _require(self._highs.addCols(*_packed(figures, columns)), "variables")
        self._new_rows, self._new_variables = [], {}

    def _run_with(self, options: Mapping[str, Any], clock: Clock, patience: int) -> str:
        """Only for this run."""
        own = {name: self._highs.getOptionValue(name)[1] for name in options}
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        status = self._run(clock, patience)
        for name, value in own.items():
            self._highs.setOptionValue(name, value)
        return status

    def _run(self, clock: Clock, patience: int = 3) -> str:
        clock.check()
        highs = self._highs
        # Its limit is on the time of all its solves together.
        highs.setOptionValue("time_limit", highs.getRunTime() + clock.left_seconds)
        # One that cycles is begun afresh.
        size = len(self._rows) + len(self._variables)
        highs.setOptionValue("simplex_iteration_limit", 1000 + patience * size)
        # A thread keeps the thread count of its first run, which may be the user's own.
        highs.resetGlobalScheduler(True)
        highs.run()
        highs.resetGlobalScheduler(True)
        return str(highs.getModelStatus().name)


def _new_highs() -> Any:
    from highspy import Highs  # slow to load, and most small solves never need it

    highs = Highs()  # type: ignore[no-untyped-call]
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    return highs


def _require(status: Any, what: str) -> None:
    """HiGHS drops a whole batch that it refuses, which would leave another problem."""
    if status.name == "kError":
        raise SolverError(f"HiGHS refused some {what} of a linear programme.")


def _packed(figures: Iterable[tuple[float, ...]], terms: list[dict[int, float]]) -> tuple[Any, ...]:
    starts = np.cumsum([0, *map(len, terms)], dtype=np.int32)
    places = np.array([place for own in terms for place in own], np.int32)
    entries = np.array([entry for own in terms for entry in own.values()], float)
    return len(terms), *np.array(figures, float).T.copy(), len(places), starts[:-1], places, entries
