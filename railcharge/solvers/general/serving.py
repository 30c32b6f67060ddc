"""What is done at a stop: each battery's charge or swap, the time that takes, and the units.

A charge takes the potential on arrival less that on leaving, and the potential is concave. So
tangents bound the second. Chords bound the first, on the piece in which the battery arrives.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from railcharge.model.curve import potential, tangent
from railcharge.model.draws import SPARE_READY_MISSING, refill_hours
from railcharge.solvers.general.model import (
    BatteryVariables,
    CallVariables,
    Hold,
    Model,
    RunVariables,
)
from railcharge.solvers.sums import ZERO, Sum, Values, total

LEAST_MISSING = 1e-5  # no tangent is taken nearer to full, where it would be too steep
_TANGENTS = [*np.geomspace(1, 0.03, 9).tolist(), 0.005]  # as shares of the knee
_SAFE_TANGENTS = 0.012, 1e-3, 1e-4
_LONG_TAPER, _CUTS_OF_A_LONG_TAPER = 0.5, (0.3, 0.6)
_NEGLIGIBLE = 1e-7


def add_stop(
    model: Model, run: RunVariables, at: int, arriving: list[Sum], most_missing: list[float]
) -> list[Sum]:
    """Gives what each battery misses on leaving."""
    visit, site = run.trip.stops[at], model.stage.sites[run.trip.stops[at].station]
    run.delays[at] = model.amount()
    run.calls[at] = call = CallVariables(run, at, run.late(at), model.choice(), run.delays[at])
    site.calls.append(call)
    model.at_most(call.served, run.running)
    model.needs(run, at, call.served, site.built)
    model.avoided.gaining(call.served)
    nominals = [
        _add_battery(model, call, *each) for each in zip(arriving, most_missing, strict=True)
    ]
    if visit.equipment.chargers:
        _add_chargers(model, call, total(nominals))
    if visit.equipment.spares:
        _add_spares(model, call)
    return [work.leaving for work in call.works]


def _add_battery(model: Model, call: CallVariables, arriving: Sum, most: float) -> Sum:
    """It is charged or swapped at most once, while the train stands. Gives its nominal charge."""
    has, knee = call.visit.equipment, call.run.trip.knee
    curve = call.run.train, call.at, len(call.works)
    charges, swaps = list[tuple[Sum, Sum, Sum, Sum]](), list[tuple[Sum, Sum, Sum]]()
    for low, high in _pieces(model, curve, knee, most):
        if has.chargers:
            taken, missing = _arriving_within(model, low, high)
            gain, nominal = model.amount(high), model.amount()
            model.at_most(gain, missing)
            for least in _least_nominals(model, curve, knee, (low, high), taken, missing, gain):
                model.at_most(least, nominal)
            charges.append((taken, missing, gain, nominal))
        if has.spares:
            taken, missing = _arriving_within(model, low, high)
            first = max(low, min(high, SPARE_READY_MISSING))
            ends = [refill_hours(1 - each, has.decay, has.taper_soc) for each in (first, high)]
            slope = (ends[1] - ends[0]) / (high - first) if high > first else 0.0
            model.at_most(
                ends[0] * taken + slope * (missing - first * taken), hours := model.amount()
            )
            swaps.append((taken, missing, hours + has.swap_hours * taken))
    charged, charged_from, charge, nominal = (total(c[n] for c in charges) for n in range(4))
    swapped, swap, spare_hours = (total(each[n] for each in swaps) for n in range(3))
    untouched = arriving - charged_from - swap
    model.at_most(charged + swapped, call.served)
    model.at_most(ZERO, untouched)
    model.at_most(untouched, most * (call.run.running - charged - swapped))
    hours, start = model.amount() if charges else ZERO, model.amount() if model.period else ZERO
    model.at_most(nominal / has.decay, hours)
    model.at_most(
        start + hours + has.connect_hours * charged + has.swap_hours * swapped, call.stand
    )
    call.works.append(
        BatteryVariables(arriving, charged, charge, hours, swapped, swap, spare_hours, start)
    )
    model.teachers.append(partial(_learn, model, call, curve, call.works[-1], nominal))
    return nominal


def _pieces(model: Model, curve: object, knee: float, most: float) -> Iterator[tuple[float, float]]:
    if most > _NEGLIGIBLE:
        first = (min(most, knee) * share for share in _CUTS_OF_A_LONG_TAPER if knee > _LONG_TAPER)
        cuts = {knee, *first, *model.lessons.of(("arriving", curve))}
        yield from pairwise([0.0, *sorted(cut for cut in cuts if cut < most - _NEGLIGIBLE), most])


def _arriving_within(model: Model, low: float, high: float) -> tuple[Sum, Sum]:
    taken, missing = model.choice(), model.amount(high)
    model.at_most(missing, high * taken)
    if low:
        model.at_most(low * taken, missing)
    return taken, missing


def _least_nominals(
    model: Model,
    curve: object,
    knee: float,
    piece: tuple[float, float],
    taken: Sum,
    missing: Sum,
    gain: Sum,
) -> Iterator[Sum]:
    """The fullest piece has no chord. There a gain is quickest in the emptiest battery."""
    low, high = piece
    top, steepest = tangent(high, knee)
    yield steepest * gain
    if low:
        bottom = potential(low, knee)
        arriving = bottom * taken + (top - bottom) / (high - low) * (missing - low * taken)
    else:
        arriving, missing = top * taken, high * taken
    left, learnt = missing - gain, model.lessons.of(("leaving", curve))
    shares = *_TANGENTS[:: 1 if low else 3], *_SAFE_TANGENTS * model.safe
    first = (knee * share for share in shares)
    for point in sorted(each for each in {*first, *learnt} if each < min(high, knee)):
        level, slope = tangent(point, knee)
        yield arriving - (level - slope * point) * taken - slope * left


def _add_chargers(model: Model, call: CallVariables, nominal: Sum) -> None:
    """A consist's units share the chargers that it takes. With a period, batteries take turns."""
    run, has, works = call.run, call.visit.equipment, call.works
    pool = model.stage.sites[call.visit.station].pools[None]
    charged, decays = total(work.charged for work in works), has.decays
    call.on_chargers = [model.choice() for _ in range(len(decays) or has.chargers)]
    counted = total((n + 1) * share for n, share in enumerate(call.on_chargers))
    for n, level in enumerate(pool.levels[: len(call.on_chargers)]):
        model.needs(run, call.at, total(call.on_chargers[n:]), level)
    if decays:
        model.exactly(total(call.on_chargers), charged)
    else:
        model.at_most(total(call.on_chargers), call.served)
        model.at_most(charged, has.chargers * call.served if model.period else counted)
        for work in works:
            model.at_most(work.charged, total(call.on_chargers))
    hours = _hours_on_chargers(model, call, nominal)
    if len(hours) > 1:
        # Implied once the shares are whole: each has only its own part of the planned wait.
        lost = [model.amount() for _ in hours]
        for own, share, late in zip(hours, call.on_chargers, lost, strict=True):
            model.at_most(own + (has.connect_hours - call.visit.wait_hours) * share, late)
        model.at_most(total(lost), call.delay)
    if decays:
        model.at_most(total(hours), works[0].hours)
        spare = works[0].hours - total(hours)
        call.charger_hours = total((n + 1) * own for n, own in enumerate(hours)) + spare
        call.charger_hours += has.connect_hours * counted
    else:
        model.at_most(total(hours) + has.connect_hours * total(call.on_chargers), call.stand)
        call.charger_hours = total(work.hours for work in works) + has.connect_hours * charged
    for battery, work in enumerate(works):
        start, units = call.late + work.start, counted if decays else work.charged
        end = start + work.hours + has.connect_hours * work.charged
        hold = Hold(call.booked_hour, start, end, units, len(decays) or 1, call.visit.wait_hours)
        model.hold((call.visit.station, None), pool.units, run.holder(call.at, battery), hold)


def _hours_on_chargers(model: Model, call: CallVariables, nominal: Sum) -> list[Sum]:
    """The least that the work takes, on each number of chargers: 0 on all but one of them."""
    trip, has = call.run.trip, call.visit.equipment
    decays = has.decays or [has.decay * (n + 1) for n in range(has.chargers)]
    if len(decays) == 1:
        return [nominal / decays[0]]
    level, slope = tangent(LEAST_MISSING, trip.knee)
    longest = potential(trip.usable, trip.knee) - level + slope * LEAST_MISSING
    gains, tapers = [model.amount() for _ in decays], [model.amount() for _ in decays]
    gain = total(work.charge for work in call.works)
    model.exactly(total(gains), gain)
    model.at_most(nominal - gain, total(tapers))
    for share, own, taper in zip(call.on_chargers, gains, tapers, strict=True):
        model.at_most(own, trip.capacity * share)
        model.at_most(taper, trip.train.batteries * longest * share)
        # Likewise implied: even from empty, a large gain runs into the taper.
        for left in (
            trip.knee * part for part in _TANGENTS[1:6:2] if trip.knee * part < trip.usable
        ):
            level, slope = tangent(left, trip.knee)
            least = potential(trip.usable, trip.knee) - level - slope * (trip.usable - left)
            model.at_most(trip.train.batteries * least * share + (slope - 1) * own, taper)
    return [(own + taper) / decay for own, taper, decay in zip(gains, tapers, decays, strict=True)]


def _add_spares(model: Model, call: CallVariables) -> None:
    run, has, size = call.run, call.visit.equipment, call.run.trip.train.battery_kwh
    pool = model.stage.sites[call.visit.station].pools[size]
    swapped, swaps = total(work.swapped for work in call.works), model.choice()
    model.at_most(swapped, has.spares * swaps)
    model.needs(run, call.at, swaps, pool.levels[0])
    if not model.period:
        model.needs(run, call.at, swapped, pool.units)
    model.at_most(has.swap_hours * swaps, call.stand)
    for battery, work in enumerate(call.works):
        model.at_most(work.swapped, swaps)
        if not model.scenario.settings.charge_while_swapping:
            model.at_most(work.charged, call.served - swaps)
        start = call.late + work.start
        after = call.visit.wait_hours + refill_hours(0.0, has.decay, has.taper_soc)
        hold = Hold(call.booked_hour, start, start + work.spare_hours, work.swapped, 1, after)
        model.hold((call.visit.station, size), pool.units, run.holder(call.at, battery), hold)


def _learn(
    model: Model,
    call: CallVariables,
    curve: object,
    work: BatteryVariables,
    nominal: Sum,
    values: Values,
) -> None:
    """Where a service takes longer than the solution has it."""
    has, knee = call.visit.equipment, call.run.trip.knee
    if (running := call.run.running.at(values)) < 0.5 or call.served.at(values) < 0.5:
        return
    arriving, leaving = (each.at(values) / running for each in (work.arriving, work.leaving))
    if work.swapped.at(values) > 0.5:
        hours = has.swap_hours + refill_hours(1 - arriving, has.decay, has.taper_soc)
        is_wrong = hours > work.spare_hours.at(values) + 1e-6
    else:
        leaving = max(leaving, LEAST_MISSING)
        true = potential(arriving, knee) - potential(leaving, knee)
        if is_wrong := arriving > leaving and true > nominal.at(values) + _NEGLIGIBLE:
            model.lessons.add(("leaving", curve), leaving)
    if is_wrong and LEAST_MISSING < arriving < knee:
        model.lessons.add(("arriving", curve), arriving)
