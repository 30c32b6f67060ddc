"""All that one search is given, beside its problem."""

import math
from dataclasses import dataclass, field

from railcharge.model.progress import Report, report_nothing
from railcharge.solvers.auto.context import WarmStart
from railcharge.solvers.options import Clock, Options
from railcharge.solvers.parameters import Parameters


@dataclass(frozen=True)
class Request:
    """``auto`` adds to ``warm_start``, and stops once no plan can cost less than ``cutoff``."""

    options: Options
    clock: Clock
    report: Report = report_nothing
    parameters: Parameters = field(default_factory=Parameters)
    warm_start: WarmStart = field(default_factory=WarmStart)
    cutoff: float = math.inf

    def aside(self, gap: float, time_share: float, warm_start: WarmStart) -> "Request":
        """For an easier problem on the way, which has no cutoff and reports nothing."""
        clock = self.clock.part(time_share)
        return Request(Options(gap=gap), clock, report_nothing, self.parameters, warm_start)
