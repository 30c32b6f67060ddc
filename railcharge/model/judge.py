"""The one judge of what a search has proven: a value and a bound in, a status and a gap out."""

import logging
import math
from typing import Literal, NamedTuple

Status = Literal["optimal", "feasible", "infeasible", "no_plan"]
Sense = Literal["least", "most"]

# An answer this close to a proven bound is optimal.
PROVEN_GAP = 1e-4
# How far rounding may carry a true bound past a valid answer, as a share of it.
_ROUNDING = 1e-6

_log = logging.getLogger(__name__)


class Verdict(NamedTuple):
    """``defect`` says how a bound was refuted. Such a bound proves nothing, and is not kept."""

    status: Status
    bound: float | None = None
    gap: float | None = None
    defect: str | None = None


def judge(
    value: float | None, bound: float | None, sense: Sense = "least", off: float | None = None
) -> Verdict:
    """``value`` is that of a valid answer, and ``bound`` the best that any answer could have.

    Either may be ``None``, for none found. Pass the bound as it was found, never clamped.
    A gain that is taken ``off`` some cost has its gap as a share of what is left of that.
    """
    worst = math.inf if sense == "least" else -math.inf
    if value is None:
        if bound == worst:
            return Verdict("infeasible")
        return Verdict("no_plan", None if bound == -worst else bound)
    if bound is None or bound == -worst:
        return Verdict("feasible")
    if is_false_bound(bound, value, sense):
        side = "above" if sense == "least" else "below"
        defect = f"A bound of {bound:,.6f} lay {side} a valid answer's {value:,.6f}."
        _log.error(defect)
        return Verdict("feasible", defect=defect)
    gap = _gap(value, bound, sense)
    if off is not None:
        gap = _gap(off - value, off - bound, "least")
    if gap <= 0:  # only rounding lies between them
        return Verdict("optimal", value, 0.0)
    return Verdict("optimal" if gap <= PROVEN_GAP else "feasible", bound, gap)


def is_false_bound(bound: float, value: float, sense: Sense = "least") -> bool:
    """Whether it lies past a valid answer by more than rounding explains."""
    if math.isinf(bound) or math.isinf(value):
        return bound > value if sense == "least" else bound < value
    return abs(bound - value) > 1e-12 and _gap(value, bound, sense) < -_ROUNDING


def relative_gap(value: float | None, bound: float | None) -> float | None:
    """For figures that claim no status, such as an approximate model's. Below 0 if they cross."""
    if value is None or bound is None:
        return None
    gap = _gap(value, bound, "least")
    return 0.0 if -_ROUNDING <= gap < 0 else gap


def _gap(value: float, bound: float, sense: Sense) -> float:
    # A gain, unlike a cost, may well be near 0, where a share of it would mean nothing.
    size = max(abs(value), abs(bound), 1e-300 if sense == "least" else 1.0)
    return (value - bound if sense == "least" else bound - value) / size
