"""How a solve divides its time."""

from railcharge.solvers.options import Clock


class OutOfTimeError(Exception):
    """The model is too large to build and solve in the time left."""


def share_of(clock: Clock, share: float) -> Clock:
    """A clock for this share of the time left."""
    return Clock(max(1e-9, share * clock.left_seconds))


def building_clock(clock: Clock) -> Clock:
    """A model that takes longer than this to build is beyond CBC in the rest of the time."""
    return share_of(clock, 0.25)
