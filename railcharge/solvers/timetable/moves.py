"""What a train can do from one service to the next, worked out once for all its runs."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railcharge.model.battery import NO_SHORTFALL, RESIDUE
from railcharge.model.decisions import Schedule, Service
from railcharge.model.trips import Leg
from railcharge.solvers.calendars import exact
from railcharge.solvers.timetable.instance import RunGroup
from railcharge.solvers.timetable.services import (
    UseBlock,
    charge_block,
    charges_for,
    charges_within,
    in_turn,
    swap_block,
    with_starts,
)

Socs = tuple[float, ...]

_REMEMBERED_STATES = 40_000
_FULL = 1 - 1e-9


class RunMove(NamedTuple):
    """A service at stop ``at``, and the run from there to stop ``to``, arriving with ``socs``."""

    at: int
    to: int
    service: Service
    blocks: tuple[UseBlock, ...]
    socs: Socs
    charge: float
    leaves_missing: float


class RunMoves:
    """A run group under some wires. ``end`` is its last stop, or its next start."""

    def __init__(self, group: RunGroup, wires: frozenset[int]) -> None:
        self.group, self.trip = group, group.trip.under(wires).one_cycle()
        stops = self.trip.stops
        self.end = len(stops) - 1
        self.waits = [exact(visit.wait_hours) for visit in stops]
        # From leaving the origin to reaching each stop with no delay.
        booked = self.trip.booked_hours
        self.planned_hours = [exact(hour - booked[0]) for hour in booked]
        self._hops: dict[tuple[int, int], tuple[float, list[Leg]]] = {}
        self._known: dict[object, list[RunMove]] = {}

    def may_miss(self, at: int, to: int) -> float:
        """The most that the train may miss on leaving ``at``. Below 0, ``to`` is out of range."""
        return self._hop(at, to)[0]

    def first(self, to: int) -> RunMove | None:
        return self._move(0, to, tuple(self.trip.start_socs), Service(), ())

    def between(
        self, at: int, to: int, socs: Socs, chargers: int, spares: int, extras: tuple[float, ...]
    ) -> list[RunMove]:
        """The services worth trying with so many units to hand.

        Each of ``extras`` gives a charge that leaves that share less missing than would just do.
        """
        key = at, to, socs, chargers, spares, extras
        if (moves := self._known.get(key)) is None:
            if len(self._known) > _REMEMBERED_STATES:
                self._known.clear()
            services = self._services(at, self.may_miss(at, to), socs, chargers, spares, extras)
            found = (self._move(at, to, socs, *each) for each in services)
            moves = self._known[key] = list(filter(None, found))
        return moves

    def following(self, schedule: Schedule) -> list[RunMove] | None:
        """A schedule from elsewhere. Without ``starts``, its batteries are served side by side."""
        stops = [*sorted(schedule), self.end]
        moves = [self.first(stops[0])]
        for at, to in pairwise(stops):
            if (last := moves[-1]) is None:
                return None
            service, equipment = schedule[at], self.trip.stops[at].equipment
            chargers, spares = self.group.pools[at]
            blocks = []
            if swapped := service.swapped:
                blocks.append(swap_block(spares, last.socs, swapped, len(swapped), equipment))
            if hours := service.charge_hours:
                blocks.append(charge_block(chargers, hours, [[b] for b in hours], equipment))
            if service.starts:
                blocks = [with_starts(block, service.starts) for block in blocks]
            moves.append(self._move(at, to, last.socs, service, tuple(blocks)))
        return list(filter(None, moves[1:])) if moves[-1] else None

    def _services(
        self,
        at: int,
        may_miss: float,
        socs: Socs,
        chargers: int,
        spares: int,
        extras: tuple[float, ...],
    ) -> Iterator[tuple[Service, tuple[UseBlock, ...]]]:
        equipment = self.trip.stops[at].equipment
        drained = sorted((b for b, soc in enumerate(socs) if soc < _FULL), key=socs.__getitem__)
        missing = len(socs) - sum(socs)
        for count in range(min(equipment.spares if spares else 0, len(drained)) + 1):
            swapped, swap = tuple(drained[:count]), []
            missing -= 1 - socs[swapped[-1]] if swapped else 0.0
            enough = missing < may_miss + NO_SHORTFALL
            if swapped and (enough or equipment.mixes):
                swap = [swap_block(self.group.pools[at][1], socs, swapped, spares, equipment)]
                if enough:
                    yield Service(swapped=swapped), (*swap,)
            rest = drained[count:][: equipment.chargers]
            if chargers and rest and may_miss >= RESIDUE and (equipment.mixes or not swapped):
                free_hours = max([self.waits[at], *(block.busy_hours for block in swap)])
                energies = [missing - may_miss * (1 - extra) for extra in extras]
                for hours, block in self._charges(at, socs, rest, chargers, energies, free_hours):
                    yield Service(hours, swapped), (*swap, block)

    def _charges(
        self,
        at: int,
        socs: Socs,
        batteries: Sequence[int],
        chargers: int,
        energies: Sequence[float],
        free_hours: float,
    ) -> Iterator[tuple[dict[int, float], UseBlock]]:
        equipment = self.trip.stops[at].equipment
        # On every charger that it can use, and on those that another such train would leave.
        for units in filter(None, {min(chargers, len(batteries)), chargers % len(batteries)}):
            lanes = in_turn(batteries, units)
            wanted = [energy for energy in energies if energy > NO_SHORTFALL]
            choices = [charges_for(socs, lanes, energy, equipment) for energy in wanted]
            if free_hours > equipment.connect_hours:
                choices.append(charges_within(socs, lanes, free_hours, equipment))
            for hours in filter(None, choices):
                yield hours, charge_block(self.group.pools[at][0], hours, lanes, equipment)

    def _move(
        self, at: int, to: int, socs: Socs, service: Service, blocks: tuple[UseBlock, ...]
    ) -> RunMove | None:
        leaving = service.apply(socs, self.trip.stops[at])
        if (after := self._run(at, to, leaving)) is None:
            return None
        # Rounded, so that ways to the same state meet.
        arriving = tuple(round(soc, 11) for soc in after)
        return RunMove(at, to, service, blocks, arriving, sum(after), len(socs) - sum(leaving))

    def _run(self, at: int, to: int, socs: list[float]) -> list[float] | None:
        for leg in self._hop(at, to)[1]:
            socs, shortfall = leg.run(socs, self.trip.train)
            if shortfall > NO_SHORTFALL * 0.9:
                return None
        return socs

    def _hop(self, at: int, to: int) -> tuple[float, list[Leg]]:
        if (hop := self._hops.get((at, to))) is None:
            drain, capacity = self.trip.drain(at, to), self.trip.capacity
            legs = [visit.leg for visit in self.trip.stops[at + 1 : to + 1]]
            charging = any(leg.peak_wire_charge for leg in legs)
            if drain.gross == drain.net and not charging:
                legs = [Leg((drain.net,))]
            in_range = drain.deepest < capacity + NO_SHORTFALL
            hop = self._hops[at, to] = max(0.0, capacity - drain.peak) if in_range else -1.0, legs
            if charging and in_range:
                hop = self._hops[at, to] = self._may_miss_by_trial(at, to, hop[0]), legs
        return hop

    def _may_miss_by_trial(self, at: int, to: int, at_most: float) -> float:
        """A wire's charge slows as batteries fill, which a sum of the legs leaves out."""
        batteries = self.trip.train.batteries

        def arrives(missing: float) -> bool:
            return self._run(at, to, [1 - missing / batteries] * batteries) is not None

        low, high = 0.0, at_most
        if arrives(high) or not arrives(low):
            return high if arrives(high) else -1.0
        while high - low > NO_SHORTFALL:
            middle = (low + high) / 2
            low, high = (middle, high) if arrives(middle) else (low, middle)
        return max(0.0, low - NO_SHORTFALL)
