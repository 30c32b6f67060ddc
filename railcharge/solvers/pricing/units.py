"""Under money, a way also pays for the chargers and spares that it needs.

That is each unit that it takes at one visit, the time for which it keeps spares busy, and what its
origin must have to make up the charge that it arrives without.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from railcharge.model.columns import Floats
from railcharge.model.curve import potentials
from railcharge.model.decisions import Schedule, schedule_delay_hours
from railcharge.model.draws import SPARE_READY_MISSING
from railcharge.model.replay import walk
from railcharge.model.timetable import HOURS_A_YEAR
from railcharge.model.trips import Equipment, Trip
from railcharge.solvers.pricing.interface import Priced, TripPrices, Unit

# Where a spare's time has a price, a bound tells these shares of the last battery swapped apart.
_SHARES = (0.0, 0.15, 0.35, 0.55, 0.72, 0.87, 1.0)
LOAD_STEPS = len(_SHARES) - 1
_ROUNDING = 1e-7

UnitCounts = tuple[tuple[int, int], ...]


def units_on_offer(trip: Trip) -> list[Unit]:
    found = [Unit(0, False, level) for level in range(len(trip.origin_limits))]
    for at in trip.serving if trip.pays_for_units else ():
        equipment = trip.stops[at].equipment
        found += units_taken(at, equipment, equipment.chargers, equipment.spares)
    return found


def units_taken(at: int, equipment: Equipment, charges: int, swaps: int) -> list[Unit]:
    counts = min(charges, equipment.chargers_priced), min(swaps, equipment.spares_priced)
    each = zip((False, True), counts, strict=True)
    return [Unit(at, spare, level + 1) for spare, count in each for level in range(count)]


def units_used(trip: Trip, schedule: Schedule) -> tuple[list[Unit], dict[int, float]]:
    """The priced units that a schedule needs, and the spares that it keeps busy at each stop."""
    units, loads, missing = list[Unit](), dict[int, float](), 0.0
    if not (trip.pays_for_units or trip.origin_limits):
        return units, loads
    for at, (socs, leaving, _) in enumerate(walk(trip, schedule)):
        missing = len(leaving) - sum(leaving)
        if service := schedule.get(at):
            equipment = trip.stops[at].equipment
            units += units_taken(at, equipment, len(service.charge_hours), len(service.swapped))
            if service.swapped and equipment.spares_priced:
                taken_off = 1 - np.array(socs)[list(service.swapped)]
                loads[at] = float(kept_busy(trip.times_a_year, equipment, taken_off).sum())
    needed = (n for n, limit in enumerate(trip.origin_limits) if missing > limit + _ROUNDING)
    return [*(Unit(0, False, level) for level in needed), *units], loads


def costed(trip: Trip, schedule: Schedule, way: Priced, prices: TripPrices) -> Priced:
    """The way with this schedule, and what that costs on a trip that has just the way's wire."""
    way = Priced(
        way.bound, 0.0, schedule.keys(), way.wires, (schedule,), *units_used(trip, schedule)
    )
    return way._replace(
        cost=prices.hour * schedule_delay_hours(trip, schedule) + prices.paid_for(way)
    )


def kept_busy(times_a_year: float, equipment: Equipment, missing: Floats) -> Floats:
    """The share of a spare's year that it takes to swap, on every trip, a battery so far down."""
    ready, knee = np.array(SPARE_READY_MISSING), 1 - equipment.taper_soc
    refill = potentials(np.maximum(missing, ready), knee) - potentials(ready, knee)
    return (equipment.swap_hours + refill / equipment.decay) * (times_a_year / HOURS_A_YEAR)


@lru_cache(maxsize=4096)
def least_loads(
    usable: float, times_a_year: float, equipment: Equipment, swaps: int
) -> list[tuple[float, float]]:
    """For a gain that fewer batteries could not hold: its most, and the least that it keeps busy.

    Refilling is concave in the energy, so it takes least where all batteries but one are empty.
    """
    idle, full = kept_busy(times_a_year, equipment, np.array([0.0, usable])).tolist()
    gains = (swaps - 1 + np.array(_SHARES)) * usable
    refilled = np.maximum(gains[:-1] - SPARE_READY_MISSING * equipment.spares, 0)
    whole, part = np.divmod(refilled, usable)
    loads = whole * (full - idle) + (swaps - 1) * idle + kept_busy(times_a_year, equipment, part)
    return list(zip(gains[1:].tolist(), loads.tolist(), strict=True))


def counts_worth_trying(
    prices: TripPrices, at: int, spare: bool, most: int
) -> Iterator[tuple[int, float]]:
    """Each number of units that can be had, with its price, unless one more comes free."""
    paid = 0.0
    for count in range(1, most + 1):
        if (paid := paid + prices.units.get(Unit(at, spare, count), 0.0)) == math.inf:
            return
        last = count == most or prices.units.get(Unit(at, spare, count + 1), 0.0)
        if last or (spare and prices.tolls.get(at)):
            yield count, paid


def stock_at(trip: Trip, prices: TripPrices) -> UnitCounts:
    """The chargers and spares that can be had at each stop that serves."""

    def most(at: int, spare: bool, offered: int) -> int:
        return max(counts_worth_trying(prices, at, spare, offered), default=(0, 0.0))[0]

    offers = ((at, trip.stops[at].equipment) for at in trip.serving)
    return tuple((most(at, False, e.chargers), most(at, True, e.spares)) for at, e in offers)


def stocked(trip: Trip, stock: UnitCounts) -> Trip:
    """With these units, and all of them free."""
    visits, free = list(trip.stops), {"chargers_priced": 0, "spares_priced": 0}
    for at, (chargers, spares) in zip(trip.serving, stock, strict=True):
        mixes = visits[at].equipment.mixes and chargers > 0 and 0 < spares < trip.train.batteries
        visits[at] = visits[at].with_equipment(
            chargers=chargers, spares=spares, mixes=mixes, **free
        )
    return replace(trip, stops=tuple(visits))
