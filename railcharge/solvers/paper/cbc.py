"""CBC through python-mip, with its known traps closed."""

import contextlib
import os
import sys
import threading
from collections.abc import Iterable, Iterator

import mip

# CBC keeps state in globals, and the dashboard's sessions are threads.
_one_at_a_time = threading.Lock()


def new_model() -> mip.Model:
    model = mip.Model(sense=mip.MINIMIZE, solver_name="CBC")
    model.verbose = 0
    model.threads = 1
    return model


def weighted_sum(terms: Iterable[tuple[float, mip.Var]]) -> mip.LinExpr:
    """Several times faster than ``xsum`` over products. No variable may come twice."""
    return mip.LinExpr(expr={variable: weight for weight, variable in terms if weight})


def optimize(model: mip.Model, seconds: float, *, relax: bool = False) -> mip.OptimizationStatus:
    """Solve in silence. ``OPTIMAL`` only means that the model's ``max_mip_gap`` was reached."""
    with _one_at_a_time, _silence():
        return model.optimize(max_seconds=min(max(seconds, 0.01), 1e8), relax=relax)


def proven_bound(model: mip.Model) -> float | None:
    """The last solve's lower bound, where CBC's can be believed."""
    status, bound = model.status, model.objective_bound
    stopped = status in (mip.OptimizationStatus.FEASIBLE, mip.OptimizationStatus.NO_SOLUTION_FOUND)
    # CBC says "no bound" with a huge number.
    if (
        not (stopped or status == mip.OptimizationStatus.OPTIMAL)
        or bound is None
        or abs(bound) >= 1e30
    ):
        return None
    # Stopped in its first linear program, it gives its best solution's value as the bound.
    if status == mip.OptimizationStatus.FEASIBLE:
        value = model.objective_value
        if bound > value - 1e-6 * (1 + abs(value)):
            return None
    return float(bound)


@contextlib.contextmanager
def _silence() -> Iterator[None]:
    """LP solves print to descriptor 1 even when told not to."""
    sys.stdout.flush()
    saved = os.dup(1)
    try:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
