"""The answer to "what is the cheapest way through at these prices?"."""

import math
from typing import NamedTuple

from railcharge.model.decisions import Schedule


class Quote(NamedTuple):
    """No way costs less than ``bound``; ``schedules``, one a train, cost ``cost``.

    Without schedules the cost is infinite. So is the bound, once it is proven that none exist.
    """

    bound: float
    cost: float = math.inf
    schedules: tuple[Schedule, ...] = ()


class TooManyLabelsError(Exception):
    """An exact search would take too long: there are too many cheap stops within one range."""
