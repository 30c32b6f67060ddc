"""One visit's charge comes from the connection while the train stands, and from the storage.

Power times hours is no linear term, so a power is cut into steps, and each counts at its top.
Where a solution gains by that, a shortage is learnt, which makes the product exact there.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railcharge.model.power.prices import Offer
from railcharge.solvers.general.model import CallVariables, Model
from railcharge.solvers.general.problem import Shortage
from railcharge.solvers.sums import ZERO, Sum, Values, total

_FIRST_STEPS = 0.25, 0.5  # of the most that any visit takes
_FIRST_TAILS = 2.0, 5.0  # in which a charge's power falls by these factors
_LONGEST_TAIL = 1e4
_NEGLIGIBLE_MWH, _NEGLIGIBLE_SHARE = 1e-5, 1e-5
_LONGEST_STAND_HOURS = 1000.0


class _Power(NamedTuple):
    """``steps`` have their ends, and whether it reaches into them."""

    name: object
    mw: Sum
    steps: list[tuple[float, float, Sum]]


def add_visits(
    model: Model, row: int, offer: Offer, grid: Sum, stored: Sum, inverter: Sum
) -> list[tuple[CallVariables, Sum]]:
    """Gives what each takes from the storage."""
    if not (calls := [call for call in model.stage.sites[row].calls if call.on_chargers]):
        return []
    top, is_free = max(call.full_mw for call in calls), not offer.connection
    first = {offer.grid_kw / 1000}
    if not is_free or offer.upgrade is not None:
        first |= {top * s for s in _FIRST_STEPS if not is_free or top * s > offer.grid_kw / 1000}
    from_grid = _power(model, ("grid", row), grid, first, min(top, offer.most_kw / 1000))
    first = {top * share for share in _FIRST_STEPS}
    is_priced = bool(stored and offer.storage_kw)
    from_storage = _power(model, ("inverter", row), inverter, first, top) if is_priced else None
    excesses = []
    for call in calls:
        if excess := model.amount() if stored else ZERO:
            model.needs(call.run, call.at, excess, stored)
            excesses.append((call, excess))
        _add_limit(model, call, from_grid, call.charged_mwh - excess, tapers=True)
        if from_storage:
            _add_limit(model, call, from_storage, excess, tapers=False)
    return excesses


def _power(model: Model, name: object, mw: Sum, first: set[float], top: float) -> _Power:
    cuts = sorted(cut for cut in first if 0 < cut < top * (1 - 1e-7))
    reached = [model.one, *(model.count() for _ in cuts)]
    for lower, higher in pairwise(reached):
        model.at_most(higher, lower)
    ends = list(pairwise([0.0, *cuts, top]))
    passed = zip(ends, reached[1:], strict=False)
    model.at_most(total((high - low) * beyond for (low, high), beyond in passed), mw)
    return _Power(name, mw, [(*own, each) for own, each in zip(ends, reached, strict=True)])


def _add_limit(model: Model, call: CallVariables, power: _Power, mwh: Sum, *, tapers: bool) -> None:
    """In the last hours of a stand, its *tail*, a battery takes no more than its curve allows."""
    fade, free_hours = call.fade, call.visit.free_charge_hours
    tails = (hours for ratio in _FIRST_TAILS if (hours := math.log(ratio) / fade) <= free_hours)
    for tail in 0.0, *(tails if tapers else ()):
        waiting, late = _hours_before(model, call, tail)
        given = waiting * power.mw + total(_while_late(model, call, power, late))
        model.at_most(_mwh_before(call, mwh, tail), given)
    for shortage in model.lessons.shortages.get((power.name, call.run.train, call.at), ()):
        _add_shortage(model, call, power, mwh, shortage)
    plugged_in = call.stand - call.visit.equipment.connect_hours * total(call.on_chargers)
    model.at_most(mwh, power.steps[-1][1] * plugged_in)
    model.teachers.append(partial(_learn, model, call, power, mwh, tapers))


def _mwh_before(call: CallVariables, mwh: Sum, tail: float) -> Sum:
    return mwh - math.expm1(call.fade * tail) * call.left_mwh


def _hours_before(model: Model, call: CallVariables, tail: float) -> tuple[float, Sum]:
    """Those of its planned wait, and those of its delay."""
    lead = tail + call.visit.equipment.connect_hours - call.visit.wait_hours
    if lead <= 0:
        return -lead, call.delay
    if not tail:
        return 0.0, call.delay - lead * total(call.on_chargers)
    is_long, hours = model.choice(), model.amount()
    model.at_most(hours, call.delay - lead * is_long)
    model.at_most(hours, _LONGEST_STAND_HOURS * is_long)
    return 0.0, hours


def _while_late(model: Model, call: CallVariables, power: _Power, hours: Sum) -> Iterator[Sum]:
    """No less than the power gives in that time, or than the train could want."""
    for low, high, reached in power.steps:
        if (high := min(high, call.full_mw)) > low > 0:
            model.at_most(mwh := model.amount(), (high - low) * hours)
            model.at_most(mwh, (high - low) / high * call.most_mwh * reached)
            yield mwh
        elif not low:
            yield high * hours


def _add_shortage(
    model: Model, call: CallVariables, power: _Power, mwh: Sum, known: Shortage
) -> None:
    """The mean of a power and its hours, scaled alike, is at least the root of their energy.

    The root is concave, so it lies above its chord on whichever side of the known energy.
    """
    waiting, late = _hours_before(model, call, known.tail)
    scale, root = math.sqrt(known.hours / known.mw), math.sqrt(known.mwh)
    is_more, less, more = model.choice(), model.amount(known.mwh), model.amount()
    model.at_most(_mwh_before(call, mwh, known.tail), less + more)
    model.at_most(known.mwh * is_more, less)
    model.at_most(more, max(0.0, call.most_mwh - known.mwh) * is_more)
    mean = (scale * power.mw + (waiting * call.served + late) / scale) / 2
    model.at_most(less / root + more / (root + math.sqrt(call.most_mwh)), mean)
    given = waiting * power.mw + total(_while_late(model, call, power, late))
    model.at_most(_mwh_before(call, mwh, known.tail), given)


def _learn(
    model: Model, call: CallVariables, power: _Power, mwh: Sum, tapers: bool, values: Values
) -> None:
    if mwh.at(values) < _NEGLIGIBLE_MWH or call.run.running.at(values) < 0.5:
        return
    mw, left, fade = max(power.mw.at(values), 1e-3), call.left_mwh.at(values), call.fade
    hours = call.visit.wait_hours + call.delay.at(values) - call.visit.equipment.connect_hours
    fall = min(_LONGEST_TAIL, max(1.0, mw / fade / max(left, 1e-9))) if tapers else 1.0
    tail = min(math.log(fall) / fade, 0.9 * max(0.0, hours))
    before, hours = _mwh_before(call, mwh, tail).at(values), max(hours - tail, 1e-3)
    if before > mw * hours * (1 + _NEGLIGIBLE_SHARE) + _NEGLIGIBLE_MWH:
        known = model.lessons.shortages.setdefault((power.name, call.run.train, call.at), [])
        new = Shortage(tail, before, mw, hours)
        if not any(np.allclose(new, old, rtol=1e-5) for old in known):
            known.append(new)
