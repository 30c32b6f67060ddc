"""A site's period, cut into slots: each has a price, a load, and its storage's work.

A charge falls in the slots of its booked stand, or later if the train loses time. A spare's refill
never grows faster. Without a period, the mean day is one slot.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import partial
from itertools import islice, pairwise

import numpy as np

from railcharge.model.draws import SPARE_READY_MISSING
from railcharge.model.power.prices import Offer
from railcharge.model.timetable import DAY_HOURS, DAYS_A_YEAR
from railcharge.solvers.general.model import CallVariables, Model
from railcharge.solvers.general.timing import (
    AT_ONCE_HOURS,
    Draw,
    DrawPart,
    add_parts,
    add_priced_parts,
    add_waiting_until,
    after,
    between,
)
from railcharge.solvers.sums import ZERO, Sum, Values, total

_FEW_CALLS = 400  # in a stage, with which each booked stand begins and ends a slot
_NEAR_SLOTS = 2  # after a stand. Beyond them a charge only keeps to the steps of the tariff
_MORE_DELAY_HOURS = 0.0, 0.1, 0.4
_LONGEST_SLOT_HOURS = 1.5  # within a stand, to find a plan
_DIGITS = 6


def add_slots(
    model: Model,
    calls: Sequence[CallVariables],
    offer: Offer,
    supply: tuple[Sum, Sum, Sum],
    excesses: Sequence[tuple[CallVariables, Sum]],
) -> None:
    """``supply`` is the connection, the storage and its inverter."""
    (grid, stored, inverter), span = supply, model.period or DAY_HOURS
    edges = _edges(model, calls, offer, span)
    loads = _loads(model, calls, edges, offer)
    prices = offer.prices_at(np.diff(edges) / 2 + edges[:-1]).tolist()
    # Where runs come unequally often, each sum takes the count that makes it least.
    times = [call.run.times / _weight(model, call) for call in calls if _weight(model, call)] or [0]
    filled, given, held = ([model.amount() if stored else ZERO for _ in loads] for _ in range(3))
    for at, (load, price, hours) in enumerate(zip(loads, prices, np.diff(edges), strict=True)):
        model.at_most(load + filled[at] - given[at], float(hours) * grid)
        model.buy_mwh(price, min(times) * (load + filled[at]) - max(times) * given[at])
        model.buy_mwh(min(prices), -min(times) * load)
        if stored:
            model.exactly(
                held[at], held[at - 1] + offer.storage_efficiency * filled[at] - given[at]
            )
            model.at_most(held[at], stored)
            model.at_most(given[at], load)
        if stored and model.period and offer.storage_kw:
            model.at_most(filled[at] + given[at], float(hours) * inverter)
    model.at_most(total(_weight(model, call) * mwh for call, mwh in excesses), total(given))
    if model.period and not model.averaged:
        model.teachers.append(partial(_learn, model, calls))


def _weight(model: Model, call: CallVariables) -> float:
    """How often it comes in the span."""
    return call.run.count if model.period else call.run.times / DAYS_A_YEAR


def _edges(model: Model, calls: Sequence[CallVariables], offer: Offer, span: float) -> list[float]:
    hours = {*offer.hours, span}
    is_few = sum(len(site.calls) for site in model.stage.sites.values()) <= _FEW_CALLS
    if model.period and not model.averaged and is_few:
        hours |= {hour % span for call in calls for hour in _marks(model, call)}
    return sorted({round(hour, _DIGITS) for hour in hours})


def _marks(model: Model, call: CallVariables) -> list[float]:
    """The start and the end of its booked stand.

    To find a plan it is taken to come as late as it last did, and its delay has marks too.
    """
    start, hours = call.visit.charge_start_hour(call.booked_hour), call.visit.free_charge_hours
    if not model.safe:
        return [start, start + hours]
    late, delay = model.lessons.times.get(call.run.holder(call.at), (0.0, 0.0))
    beyond = (hours + delay + more for more in _MORE_DELAY_HOURS)
    within = np.linspace(0, hours + delay, 1 + math.ceil((hours + delay) / _LONGEST_SLOT_HOURS))
    return [start + late + each for each in (0.0, hours, *beyond, *within[1:-1].tolist())]


def _learn(model: Model, calls: Sequence[CallVariables], values: Values) -> None:
    for call in calls:
        if call.run.running.at(values) > 0.5:
            times = round(call.late.at(values), 2), round(call.delay.at(values), 2)
            model.lessons.times[call.run.holder(call.at)] = times


def _loads(
    model: Model, calls: Sequence[CallVariables], edges: list[float], offer: Offer
) -> list[Sum]:
    """In each slot."""
    steps, span = [round(hour, _DIGITS) for hour in offer.hours], edges[-1]
    loads, by_step, anywhere = [Sum() for _ in edges[1:]], [Sum() for _ in steps], Sum()
    plugged_in = [Sum() for _ in loads]
    for call in calls:
        refills = total(work.swap - SPARE_READY_MISSING * work.swapped for work in call.works)
        refill_mwh = call.run.metered_mwh * refills
        if model.averaged or len(loads) == 1:
            anywhere.gaining(call.charged_mwh + refill_mwh, _weight(model, call))
            continue
        parts = _add_charge(model, call, edges, offer) if call.on_chargers else []
        if refills:
            parts += ((own, False) for own in _add_refills(model, call, refill_mwh, [*steps, span]))
        for (first, last, mwh), is_in_one_slot in parts:
            own, begins = (loads, edges) if is_in_one_slot else (by_step, steps)
            own[at := bisect_right(begins, (first + last) / 2 % span) - 1].gaining(mwh)
            if is_in_one_slot:
                plugged_in[at].gaining(mwh, 1 / call.charger_mw)
    for hours, (first, last) in zip(plugged_in, pairwise(edges), strict=True):
        chargers = model.stage.sites[calls[0].visit.station].pools[None].units
        model.at_most(hours, (last - first + 10 * AT_ONCE_HOURS) * chargers if hours else ZERO)
    rest = [model.amount() for _ in loads]
    model.exactly(total(rest), total(by_step) + anywhere)
    for (first, last), mwh in zip(pairwise([*steps, math.inf]), by_step, strict=True):
        within = (own for own, hour in zip(rest, edges, strict=False) if first <= hour < last)
        model.at_most(mwh, total(within))
    return [load + own for load, own in zip(loads, rest, strict=True)]


def _add_charge(
    model: Model, call: CallVariables, edges: list[float], offer: Offer
) -> list[tuple[DrawPart, bool]]:
    """Its parts, and whether each lies in one slot."""
    start, end, *beyond = (round(hour, _DIGITS) for hour in _marks(model, call))
    near = sorted([*between(start, max([end, *beyond]), edges), end, *beyond])
    near += islice(after(near[-1], edges), _NEAR_SLOTS)
    late = (ZERO, call.delay) if beyond else (call.late, call.late + call.delay)
    draw = Draw(
        call.run,
        start,
        end,
        *late,
        call.served,
        call.charged_mwh,
        call.most_mwh,
        call.full_mw,
        call.fade,
        call.left_mwh,
    )
    if beyond:
        parts = add_parts(model, draw, near, near[-1])
        if beyond[0] > end:
            add_waiting_until(model, draw, beyond[0], [p for p in parts if p.middle > beyond[0]])
    else:
        parts = add_priced_parts(model, draw, near, offer.steps)
    return [(part, part.middle < near[-1]) for part in parts]


def _add_refills(model: Model, call: CallVariables, mwh: Sum, steps: list[float]) -> list[DrawPart]:
    """They begin after the swap, and their power never rises but by the train's lateness."""
    has, start = call.visit.equipment, call.booked_hour + call.visit.equipment.swap_hours
    spans = pairwise(between(start, start + steps[-1], steps))
    parts = [DrawPart(a, b, model.amount()) for a, b in spans if b - a > AT_ONCE_HOURS]
    model.at_most(mwh, total(part.mwh for part in parts))
    model.at_most(total(part.mwh for part in parts), call.run.metered_mwh * call.given)
    shifts = has.spares * call.late + total(work.start for work in call.works)
    missed = call.run.metered_mwh * has.decay * shifts
    for one, other in pairwise(parts):
        share = (one.last - one.first) / (other.last - other.first)
        model.at_most(share * other.mwh, one.mwh + missed)
    held = total(work.spare_hours - has.swap_hours * work.swapped for work in call.works)
    waited = total((part.first - start) * part.mwh for part in parts)
    model.at_most(waited / call.run.metered_mwh, shifts + held / 2)
    return parts
