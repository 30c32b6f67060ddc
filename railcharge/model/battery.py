"""What running and charging do to batteries. A state is each one's SOC, front first."""

import math
from collections.abc import Sequence

# In batteries: a smaller shortfall is none.
NO_SHORTFALL = 1e-9


def run_leg(socs: Sequence[float], energy: float, reserve: float) -> tuple[list[float], float]:
    """The SOCs after a leg, and the energy left over.

    A leg drains from the front, and what is left over is its shortfall. Braking refills from the
    rear, and what is left over, a negative figure, is lost.
    """
    after = list(socs)
    if energy >= 0:
        for battery, soc in enumerate(socs):
            after[battery] = max(reserve, soc - energy)
            energy = max(0.0, energy - (soc - reserve))
    else:
        for battery, soc in reversed(list(enumerate(socs))):
            after[battery] = min(1.0, soc - energy)
            energy = min(0.0, energy + (1 - soc))
    return after, energy


def charged(soc: float, hours: float, decay: float) -> float:
    """``1 - (1 - soc) * (1 - rate)^hours``, where ``decay = -ln(1 - rate)``."""
    return 1 - (1 - soc) * math.exp(-decay * hours)
