"""The rectangle method: the charge curve as linear pieces, one for each SOC cell and hour.

In cell ``u`` and hour ``v``, with ``q = 1 - rate``, a battery that lacks ``m`` and charges for the
fraction ``eta`` of that hour then lacks ``m * q^v - eta * (1 - u / cells) * rate * q^v``, or 0.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from railcharge.model.battery import NO_SHORTFALL
from railcharge.model.plan import Action
from railcharge.model.trips import Trip, Visit


class CurvePiece(NamedTuple):
    """A battery that lacked ``m`` lacks ``kept * m - gained - gain_per_hour * extra_hours``."""

    kept: float
    gained: float = 0.0
    gain_per_hour: float = 0.0

    def missing_after(self, missing: float, extra_hours: float) -> float:
        return self.kept * missing - self.gained - self.gain_per_hour * extra_hours


class Rectangle(NamedTuple):
    """One thing that a pack can do at a stop, and the arrivals for which it holds.

    The pack arrives with ``drained`` batteries at the reserve, each lacking ``usable``. The next,
    the one in use, lacks ``least`` to ``most``, and the rest are full. A charge lasts ``hours``,
    and up to ``spare_hours`` more.
    """

    action: Action
    least: float
    most: float
    in_use: CurvePiece
    drained: int = 0
    usable: float = 0.0
    front: CurvePiece = CurvePiece(0.0)
    hours: float = 0.0
    spare_hours: float = 0.0

    @property
    def front_missing(self) -> float:
        return self.drained * self.usable

    def front_missing_after(self, extra_hours: float) -> float:
        return self.drained * self.front.missing_after(self.usable, extra_hours)

    def missing_after(self, missing: float, extra_hours: float) -> float:
        """What the whole pack lacks on leaving, if it lacked ``missing`` on arrival."""
        in_use = self.in_use.missing_after(missing - self.front_missing, extra_hours)
        return max(0.0, self.front_missing_after(extra_hours)) + max(0.0, in_use)

    @property
    def least_after(self) -> float:
        return self.missing_after(self.front_missing + self.least, self.spare_hours)

    @property
    def most_gain(self) -> float:
        emptiest = self.front_missing + self.most
        return emptiest - self.missing_after(emptiest, self.spare_hours)

    def delay_hours(self, stop: Visit) -> float:
        """The delay before any extra hours, each of which adds one more."""
        if self.action == "charge":
            return max(0.0, self.hours + stop.equipment.connect_hours - stop.wait_hours)
        return stop.swap_delay_hours if self.action == "swap" else 0.0


@dataclass(frozen=True)
class Packs:
    """A train's batteries as ``count`` packs of ``size``. The model has one charge for each pack.

    Where every station serves all the batteries alike, the train is one pack. Where chargers or
    spares are too few it matters which battery is which, and each is a pack of its own.
    """

    count: int
    size: int
    usable: float

    @classmethod
    def of(cls, trip: Trip) -> "Packs":
        batteries = trip.train.batteries
        if trip.served_in_part:
            return cls(batteries, 1, trip.usable)
        return cls(1, batteries, trip.usable)

    @property
    def capacity(self) -> float:
        """Of one pack."""
        return self.size * self.usable

    @property
    def idle(self) -> Rectangle:
        return Rectangle("none", 0.0, self.capacity, CurvePiece(1.0))

    @property
    def swap(self) -> Rectangle:
        return Rectangle("swap", 0.0, self.capacity, CurvePiece(0.0))


@dataclass(frozen=True)
class CurveGrid:
    soc_cells: int = 10
    hour_segments: int = 10

    def choices(self, stop: Visit, packs: Packs, least_missing: float) -> list[Rectangle]:
        """All that a pack which arrives lacking ``least_missing`` or more can do."""
        choices = list(self.charges(stop, packs, least_missing, packs.capacity))
        if stop.equipment.spares:
            choices.append(packs.swap)
        if stop.equipment.serves_only_some(packs.count * packs.size):
            choices.append(packs.idle)
        return choices

    def charges(self, stop: Visit, packs: Packs, least: float, most: float) -> Iterator[Rectangle]:
        """The pieces of the curve for a pack that arrives lacking ``least`` to ``most``."""
        usable, hours = packs.usable, self._useful_hours(stop, packs)
        front_top = self._cells(usable, usable)[-1] / self.soc_cells
        for drained in range(packs.size):
            ahead = drained * usable
            for cell in self._cells(least - ahead, min(usable, most - ahead)):
                top = cell / self.soc_cells
                span = min(usable, (cell - 1) / self.soc_cells), min(usable, top)
                for hour in hours:
                    # Charging through the planned wait is free, so no charge need be shorter.
                    free = min(1.0, max(0.0, stop.free_charge_hours - hour))
                    in_use = _piece(stop, top, hour, free)
                    front = _piece(stop, front_top, hour, free)
                    pairs = [(in_use, front)]
                    # A piece can end above the start of the next, so a battery may do better by
                    # stopping on the hour while the others go on.
                    if hour and drained:
                        pairs.append((_piece(stop, top, hour - 1, 1.0), front))
                        if front_top > usable + NO_SHORTFALL:
                            pairs.append((in_use, _piece(stop, front_top, hour - 1, 1.0)))
                    for one, rest in pairs:
                        yield Rectangle(
                            "charge", *span, one, drained, usable, rest, hour + free, 1 - free
                        )

    def _cells(self, least: float, most: float) -> range:
        """The cells that touch this span of missing charge, from 1 for the fullest."""
        if least > most + NO_SHORTFALL:
            return range(0)
        first = math.ceil((least - NO_SHORTFALL) * self.soc_cells)
        last = math.floor((most + NO_SHORTFALL) * self.soc_cells) + 1
        return range(max(1, first), min(self.soc_cells, last) + 1)

    def _useful_hours(self, stop: Visit, packs: Packs) -> range:
        """Not those well within the planned wait, nor those by which a full swap is done."""
        end = self.hour_segments if stop.equipment.chargers else 0
        if stop.equipment.spares == packs.count * packs.size:
            end = min(end, math.ceil(stop.equipment.swap_hours - stop.equipment.connect_hours))
        return range(max(0, min(end, math.floor(stop.free_charge_hours)) - 1), end)


def _piece(stop: Visit, cell_top: float, hour: int, fraction_done: float) -> CurvePiece:
    kept = math.exp(-stop.equipment.decay * hour)
    gain_per_hour = cell_top * stop.equipment.charge_rate * kept
    return CurvePiece(
        kept, gain_per_hour * fraction_done, gain_per_hour if fraction_done < 1 else 0.0
    )
