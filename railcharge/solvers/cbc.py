"""CBC through python-mip, with its known traps closed."""

import contextlib
import math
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
    """CBC says "no bound" with a huge number."""
    bound: float | None = model.objective_bound
    return bound if bound is not None and math.fabs(bound) < 1e30 else None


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
