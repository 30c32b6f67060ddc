"""When energy is drawn: in its booked hours, or later if the train loses time."""

import math
from collections.abc import Iterator, Sequence
from itertools import count, pairwise, takewhile
from typing import NamedTuple

from railcharge.model.power.prices import prices_at
from railcharge.solvers.general.model import Model, RunVariables
from railcharge.solvers.sums import ZERO, Sum, total

AT_ONCE_HOURS = 1e-5
_SOON_HOURS = 3.0  # after its booked end, within which lateness may push a draw into a dearer price
_LONG_FALL = 5.0
_TAPERS_EARLY = 2.0  # as when a charge slows from half full
_TAILS = 1.3, 1.8, 2.5, 4.0  # in which a charge's power falls by these factors

Steps = Sequence[tuple[float, float]]


class Draw(NamedTuple):
    """Booked from ``start`` to ``end``, which come so late. It is 0 unless it is ``taken``.

    A charge takes at most the share ``fade``, an hour, of what its batteries still miss.
    """

    run: RunVariables
    start: float
    end: float
    starts_late: Sum
    ends_late: Sum
    taken: Sum
    mwh: Sum
    most_mwh: float
    full_mw: float
    fade: float = math.inf
    left_mwh: Sum = ZERO  # that they miss in the end


class DrawPart(NamedTuple):
    """Of a draw, between two hours from the start of its run's period."""

    first: float
    last: float
    mwh: Sum

    @property
    def middle(self) -> float:
        return (self.first + self.last) / 2


def add_parts(
    model: Model, draw: Draw, hours: Sequence[float], once_until: float
) -> list[DrawPart]:
    """Between these hours, which begin at its start and include its end.

    A part after ``once_until`` stands for the same hours of later periods too.
    """
    parts = [DrawPart(a, b, model.amount()) for a, b in pairwise(hours) if b - a > AT_ONCE_HOURS]
    model.exactly(total(part.mwh for part in parts), draw.mwh)
    after = [part for part in parts if part.middle > draw.end]
    model.at_most(total(part.mwh for part in after) / draw.full_mw, draw.ends_late)
    waited = total(max(0.0, part.first - draw.end) * part.mwh for part in after)
    model.at_most(waited / draw.most_mwh, draw.ends_late)
    for first, last, mwh in parts[: len(parts) - len(after)]:
        if (most_mwh := draw.full_mw * (last - first + 10 * AT_ONCE_HOURS)) < draw.most_mwh:
            model.at_most(mwh, most_mwh * draw.taken)
    for at, part in enumerate(parts):
        if part.last <= once_until and (fall := draw.fade * (part.last - part.first)) < _LONG_FALL:
            missing = draw.left_mwh + total(later.mwh for later in parts[at + 1 :])
            model.at_most(part.mwh, math.expm1(fall + AT_ONCE_HOURS) * missing)
    return parts


def add_priced_parts(
    model: Model, draw: Draw, near: Sequence[float], steps: Steps
) -> list[DrawPart]:
    """Between the ``near`` hours, and then one at each price, however late the train is."""
    assert model.period
    period, edges = model.period, [*(hour for hour, _ in steps), model.period]
    # Far enough that each price comes again after any rise that is soon.
    far = takewhile(lambda hour: hour < near[-1] + _SOON_HOURS + period, after(near[-1], edges))
    hours = [*near, *far]
    parts = add_parts(model, draw, [*hours, next(after(hours[-1], edges))], near[-1])
    prices = [price_of(part, steps, period) for part in parts]
    may_be_late = draw.starts_late and model.knows_horizon(draw.run)
    for at, (part, price) in enumerate(zip(parts[1:], prices[1:], strict=True), start=1):
        if part.first > draw.end and price < min(prices[:at]):
            add_waiting_until(model, draw, part.first, parts[at:])
        if price < min(prices[:at]) and draw.fade * draw.most_mwh < _TAPERS_EARLY * draw.full_mw:
            _add_tails(model, draw, part.first, total(p.mwh for p in parts[at:]))
        if part.first < draw.end + _SOON_HOURS and price > prices[at - 1] and may_be_late:
            _add_arriving_by(model, draw, part.first, total(p.mwh for p in parts[:at]))
    return parts


def price_of(part: DrawPart, steps: Steps, period: float) -> float:
    return float(prices_at(steps, part.middle % period))


def after(hour: float, edges: Sequence[float]) -> Iterator[float]:
    """The edges of a period that follow, period after period. The last edge is its length."""
    for lap in count(math.floor(hour / edges[-1])):
        each = (lap * edges[-1] + edge for edge in edges[:-1])
        yield from (own for own in each if own > hour + AT_ONCE_HOURS)


def between(first: float, last: float, edges: Sequence[float]) -> list[float]:
    """Both ends, and the edges between them."""
    return [first, *takewhile(lambda hour: hour < last, after(first, edges)), last]


def add_waiting_until(model: Model, draw: Draw, hour: float, later: Sequence[DrawPart]) -> None:
    """None of the later parts is drawn unless the train is that late."""
    mwh, waits = total(part.mwh for part in later), model.count()
    model.at_most(mwh, draw.most_mwh * waits)
    waited = total((part.first - hour) * part.mwh for part in later) / draw.most_mwh
    for more in mwh / draw.full_mw, waited:
        model.at_most((hour - draw.end) * waits + more, draw.ends_late)


def _add_tails(model: Model, draw: Draw, hour: float, mwh: Sum) -> None:
    """What falls after this hour is the slow end of the charge, and more only if there is time."""
    for fall in _TAILS:
        lead, is_long = hour + math.log(fall) / draw.fade - draw.end, model.count()
        beyond = mwh - (fall - 1) * draw.left_mwh
        model.at_most(beyond, draw.most_mwh * is_long)
        model.at_most(lead * is_long + beyond / draw.full_mw, draw.ends_late)


def _add_arriving_by(model: Model, draw: Draw, hour: float, mwh: Sum) -> None:
    """A dearer price."""
    hours, in_time = hour - draw.start, model.count()
    model.at_most(mwh, min(draw.most_mwh, hours * draw.full_mw) * in_time)
    latest = hours * model.one + model.horizon(draw.run) * (model.one - in_time)
    model.at_most(draw.starts_late + mwh / draw.full_mw, latest)
