"""What a solver is asked, and what it answers."""

import math
import time
from dataclasses import dataclass, field, replace

from railcharge.model.decisions import Decisions
from railcharge.model.faults import InputError
from railcharge.model.judge import PROVEN_GAP
from railcharge.model.plan import (
    BendersRound,
    FixRound,
    ModelResult,
    RaisedLimit,
    Statistics,
    StopReason,
)


@dataclass(frozen=True)
class Algorithm:
    title: str
    advice: str
    default_gap: float


ALGORITHMS = {
    "auto": Algorithm(
        "Automatic",
        "Choose this to plan: the fastest, on the true charge curve, with a proof.",
        PROVEN_GAP,
    ),
    "pla": Algorithm(
        "Piecewise linear (PLA)",
        "Choose this to reproduce the paper: its whole model on CBC, the curve approximated.",
        0.01,
    ),
    "fa": Algorithm(
        "Fix Algorithm",
        "Choose this for the paper's rule of thumb: it picks stations greedily, and CBC "
        "schedules the trains. Quick, but it often builds too many.",
        0.01,
    ),
    "bd": Algorithm(
        "Benders decomposition",
        "Choose this to watch bounds close on the paper's model, with a master and "
        "subproblems on CBC.",
        0.05,
    ),
}


@dataclass(frozen=True)
class Options:
    """``time_limit`` is in seconds. The grid, cuts and seed concern the paper's algorithms only."""

    algorithm: str = "auto"
    time_limit: float = 60.0
    gap: float | None = None
    soc_cells: int = 10
    hour_segments: int = 10
    extra_cuts: bool = True
    seed: int = 0

    def __post_init__(self) -> None:
        if self.algorithm not in ALGORITHMS:
            raise InputError(f"“{self.algorithm}” is no algorithm; use {', '.join(ALGORITHMS)}")
        if not 0 < self.time_limit < math.inf:
            raise InputError(f"the time limit is {self.time_limit:g}; give seconds above 0")
        if self.gap is not None and not 0 <= self.gap <= 1:
            raise InputError(f"the gap is {self.gap:g}; give a fraction, such as 0.01 for 1%")
        if not (1 <= self.soc_cells <= 100 and 1 <= self.hour_segments <= 100):
            raise InputError("the grid takes 1 to 100 SOC cells and 1 to 100 hour segments")

    @property
    def target_gap(self) -> float:
        return ALGORITHMS[self.algorithm].default_gap if self.gap is None else self.gap


class Clock:
    """Wall-clock time against a limit."""

    def __init__(self, limit_seconds: float = math.inf) -> None:
        self.limit_seconds = limit_seconds
        self._start = time.perf_counter()

    @property
    def elapsed_seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def left_seconds(self) -> float:
        return max(0.0, self.limit_seconds - self.elapsed_seconds)

    @property
    def expired(self) -> bool:
        return self.left_seconds == 0

    def part(self, share: float) -> "Clock":
        """A clock for this share of the time left."""
        return Clock(max(1e-9, share * self.left_seconds))

    def check(self) -> None:
        """For searches that have nothing to show when they are cut short."""
        if self.expired:
            raise TimeoutError

    @property
    def share_used(self) -> float:
        return min(1.0, self.elapsed_seconds / self.limit_seconds)


class SolverError(Exception):
    """CBC or HiGHS failed for some other reason than the time limit. The text is for the user."""


class FalseBoundError(Exception):
    """A bound lies past something valid. That is a defect, and no bound can be trusted."""


@dataclass(frozen=True)
class Outcome:
    """A solver's answer. ``bound`` is proven under the rules; ``model`` is not."""

    decisions: Decisions | None
    bound: float | None = None
    model: ModelResult | None = None
    trace: list[FixRound | BendersRound] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    stop_reason: StopReason = "time_limit"
    statistics: Statistics | None = None
    raised_limits: tuple[RaisedLimit, ...] = ()

    def ended_by(self, error: SolverError | FalseBoundError) -> "Outcome":
        """Its plan stands in any case, and its bound unless one was false."""
        if isinstance(error, FalseBoundError):
            return replace(self, bound=None, messages=[str(error)], stop_reason="false_bound")
        return replace(self, messages=[str(error)], stop_reason="solver_failure")
