"""One train's service at one stop, laid out on so many chargers or spares side by side."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from railcharge.model.battery import FULL_CHARGE, charged, hours_to_charge
from railcharge.model.sharing import spare_held_hours
from railcharge.model.trips import Equipment
from railcharge.solvers.calendars import exact

_NO_TIME_HOURS = 1e-9
_ROUNDING_HOURS = 1e-7
_CLOSE_ENOUGH = 1e-12  # batteries


class UseBlock(NamedTuple):
    """Uses of one pool that move together. All fit within ``units`` for ``hours``.

    The train can leave after ``busy_hours``. ``starts`` and ``held`` are each battery's, and each
    of ``uses`` has a start, a length and a number of units. Times count from the block's start.
    """

    pool: int
    units: int
    hours: float
    busy_hours: float
    held_hours: float
    starts: dict[int, float]
    uses: tuple[tuple[float, float, int], ...]
    held: Mapping[int, float]
    swap_hours: float | None

    def on_one_unit(self) -> "UseBlock":
        return _block(self.pool, self.held, [list(self.held)], self.swap_hours)


def charge_block(
    pool: int, hours: Mapping[int, float], lanes: Sequence[Sequence[int]], equipment: Equipment
) -> UseBlock:
    """Each lane is the batteries that one charger serves in turn."""
    held = {battery: _ticks(each + equipment.connect_hours) for battery, each in hours.items()}
    return _block(pool, held, [[b for b in lane if b in held] for lane in lanes], None)


def swap_block(
    pool: int, socs: Sequence[float], batteries: Sequence[int], spares: int, equipment: Equipment
) -> UseBlock:
    """With too few spares, the train waits for its own batteries, the fullest first, to refill."""
    held = {b: _ticks(spare_held_hours(socs[b], equipment)) for b in batteries}
    lanes = in_turn(sorted(batteries, key=held.__getitem__), spares)
    return _block(pool, held, lanes, exact(equipment.swap_hours))


def with_starts(block: UseBlock, starts: Mapping[int, float]) -> UseBlock:
    """The same services, each at a start of its own."""
    first = min(starts[battery] for battery in block.held)
    own = {battery: exact(starts[battery] - first) for battery in block.held}
    # A hair short, so that rounding makes no overlap of uses that follow one another.
    uses = tuple((own[b], exact(max(h - _ROUNDING_HOURS, h / 2)), 1) for b, h in block.held.items())
    hours = max(own[battery] + held for battery, held in block.held.items())
    busy_hours = hours if block.swap_hours is None else max(own.values()) + block.swap_hours
    return block._replace(hours=hours, busy_hours=busy_hours, starts=own, uses=uses)


def in_turn(batteries: Sequence[int], units: int) -> list[Sequence[int]]:
    return [batteries[lane::units] for lane in range(min(units, len(batteries)))]


def charges_within(
    socs: Sequence[float], lanes: Sequence[Sequence[int]], stand_hours: float, equipment: Equipment
) -> dict[int, float]:
    """Each battery's hours, for the most energy in this time. A lane's batteries end level."""
    hours: dict[int, float] = {}
    for lane in lanes:
        if len(lane) == 1:
            hours[lane[0]] = stand_hours - equipment.connect_hours
            continue
        # How long the emptiest takes to catch up with each.
        emptiest = 1 - socs[lane[0]]
        leads = [
            hours_to_charge(emptiest, 1 - socs[battery], equipment.decay, equipment.taper_soc)
            for battery in lane
        ]
        choices = []
        for count in range(1, len(lane) + 1):
            level = (stand_hours - count * equipment.connect_hours + sum(leads[:count])) / count
            if level > leads[count - 1]:
                choices.append({lane[n]: level - leads[n] for n in range(count)})
        if equipment.connect_hours:
            choices.sort(key=lambda choice: _gain(socs, choice, equipment))
        hours |= choices[-1] if choices else {}
    return {battery: each for battery, each in hours.items() if each > _NO_TIME_HOURS}


def charges_for(
    socs: Sequence[float], lanes: Sequence[Sequence[int]], energy: float, equipment: Equipment
) -> dict[int, float] | None:
    """Each battery's hours, for this much energy in the least time, if it can be had."""
    batteries = [battery for lane in lanes for battery in lane]
    missing = [1 - socs[battery] for battery in batteries]
    if (total := sum(missing)) - energy < _CLOSE_ENOUGH:
        return None
    # Exact if each has its own charger and they slow down alike, and otherwise too short.
    count, decay = len(batteries), equipment.decay
    low = hours_to_charge(total / count, (total - energy) / count, decay, equipment.taper_soc)
    if len(lanes) == count and (not equipment.taper_soc or min(missing) == max(missing)):
        return dict.fromkeys(batteries, low)

    def lacking(stand_hours: float) -> float:
        return energy - _gain(socs, charges_within(socs, lanes, stand_hours, equipment), equipment)

    from scipy.optimize import brentq

    turns = len(lanes[0])
    high = turns * (low + equipment.connect_hours)
    while lacking(high) > 0:
        high *= 2
        if high > 4 * turns * (FULL_CHARGE / decay + equipment.connect_hours):
            return None
    stand_hours = brentq(lacking, 0.0, high, xtol=_CLOSE_ENOUGH / max(1.0, decay))
    return charges_within(socs, lanes, stand_hours, equipment)


def _ticks(hours: float) -> float:
    """Above 0, so that a use that takes no time still needs a unit."""
    return exact(max(hours, _NO_TIME_HOURS))


def _gain(socs: Sequence[float], hours: Mapping[int, float], equipment: Equipment) -> float:
    decay, taper_soc = equipment.decay, equipment.taper_soc
    return sum(charged(socs[b], each, decay, taper_soc) - socs[b] for b, each in hours.items())


def _block(
    pool: int, held: Mapping[int, float], lanes: Sequence[Sequence[int]], swap_hours: float | None
) -> UseBlock:
    starts, ends = {}, []
    for lane in filter(None, lanes):
        clock = 0.0
        for battery in lane:
            starts[battery], clock = clock, clock + held[battery]
        ends.append(clock)
    busy_hours = max(ends) if swap_hours is None else max(starts.values()) + swap_hours
    alike = Counter((start, held[battery]) for battery, start in starts.items())
    uses = tuple((start, hours, units) for (start, hours), units in alike.items())
    total = sum(held.values())
    return UseBlock(pool, len(ends), max(ends), busy_hours, total, starts, uses, held, swap_hours)
