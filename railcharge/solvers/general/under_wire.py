"""What a battery gains under wire. An emptier one gains more, but ever less so."""

from functools import partial
from itertools import pairwise

import numpy as np

from railcharge.model.curve import missing_at, potential
from railcharge.model.power.prices import has_site_power
from railcharge.solvers.general.model import Model, RunVariables
from railcharge.solvers.sums import ZERO, Sum, Values, total

_TANGENTS = 6
_NEGLIGIBLE = 1e-8


def add_wires_charge(model: Model, run: RunVariables, at: int, missing: Sum, wired: Sum) -> Sum:
    """Each tangent lies above the gain."""
    trip = run.trip
    if not (nominal := trip.stops[at].leg.peak_wire_charge):
        return ZERO
    gain, tapering = model.amount(trip.usable), min(trip.usable, trip.knee + nominal)
    model.at_most(gain, min(nominal, trip.usable) * wired)
    model.at_most(gain, missing)
    first = np.linspace(0, tapering, _TANGENTS + 1)[1:].tolist()
    for point in sorted({*first, *model.lessons.of((run.train, at, "wire"))}):
        left = point - _gain(run, at, point)
        slope = 1 - min(left, trip.knee) / min(point, trip.knee)
        model.at_most(gain, (point - left - slope * point) * wired + slope * missing)
    if has_site_power(model.scenario):
        cuts = {0.0, tapering, trip.usable, *model.lessons.of((run.train, at, "all of the wire"))}
        model.at_most(_least_gain(model, run, at, sorted(cuts), missing, wired), gain)
    model.teachers.append(partial(_learn, model, run, at, (missing, wired, gain)))
    return gain


def _least_gain(
    model: Model, run: RunVariables, at: int, cuts: list[float], missing: Sum, wired: Sum
) -> Sum:
    """A train cannot refuse the charge, even where its power is dear. Chords lie below it."""
    chosen, parts, least = [model.choice() for _ in cuts[1:]], Sum(), Sum()
    for (low, high), taken in zip(pairwise(cuts), chosen, strict=True):
        model.at_most(more := model.amount(), (high - low) * taken)
        parts.gaining(low * taken + more)
        bottom, top = _gain(run, at, low), _gain(run, at, high)
        least.gaining(bottom * taken + (top - bottom) / (high - low) * more)
    model.exactly(total(chosen), wired)
    model.at_most(missing - parts, run.trip.usable * (run.running - wired))
    return least


def _gain(run: RunVariables, at: int, missing: float) -> float:
    nominal, knee = run.trip.stops[at].leg.peak_wire_charge, run.trip.knee
    return missing and missing - missing_at(potential(missing, knee) - nominal, knee)


def _learn(
    model: Model, run: RunVariables, at: int, of: tuple[Sum, Sum, Sum], values: Values
) -> None:
    missing, wired, gain = (each.at(values) for each in of)
    if wired < 0.5 or not _NEGLIGIBLE < missing < run.trip.usable:
        return
    if gain > _gain(run, at, missing) + _NEGLIGIBLE:
        model.lessons.add((run.train, at, "wire"), missing)
    elif has_site_power(model.scenario) and gain < _gain(run, at, missing) - 1e-5:
        model.lessons.add((run.train, at, "all of the wire"), missing)
