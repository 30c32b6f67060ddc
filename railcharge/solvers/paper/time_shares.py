"""How a solve divides its time."""

from railcharge.solvers.options import Clock


class OutOfTimeError(Exception):
    """The model is too large to build and solve in the time left."""


def building_clock(clock: Clock) -> Clock:
    """A model that takes longer than this to build is beyond CBC in the rest of the time."""
    return clock.part(0.25)
