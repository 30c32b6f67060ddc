"""Which of a pool's chargers or spares each use gets, with no more units than are held at once.

Without a period, giving each use the lowest free number does that. With one, a use that outlasts
the period must also end on the unit that it began on. That is the colouring of circular arcs, which
can need more colours than ever overlap. The units then change numbers from period to period.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from random import Random
from typing import NamedTuple

from railcharge.model.sharing import NO_OVERLAP_HOURS, Span

_TRIES = 200


class UnitNumber(NamedTuple):
    """Units count from 0. ``next_period`` is the unit's number then, if it changes while in use."""

    unit: int
    next_period: int | None = None


class _Piece(NamedTuple):
    """A use within one period. It has no start if it was carried in, and no end if carried out."""

    start: float
    end: float
    use: int
    lap: int


class _Event(NamedTuple):
    """A lane, which is a row of pieces that one unit could do, takes a piece or else comes free."""

    lane: int
    piece: _Piece | None = None


def number_units(spans: Sequence[Span], period_hours: float | None) -> list[UnitNumber]:
    pieces = [piece for use, span in enumerate(spans) for piece in _cut(use, span, period_hours)]
    events = list(_in_lanes(pieces))
    lanes = {piece: lane for lane, piece in events if piece}
    carried = [(out, back) for out, back in pairwise(pieces) if back.lap]
    wanted = {lanes[out]: lanes[back] for out, back in carried}
    for attempt in range(_TRIES):
        units = _manned(events, wanted, Random(attempt) if attempt else None)
        if all(units[out] == units[back] for out, back in carried):
            break
    else:
        units = _manned(events, wanted, None)
    numbers = {piece.use: UnitNumber(units[piece]) for piece in pieces if not piece.lap}
    for out, back in carried:
        if units[out] != units[back] and not out.lap:
            numbers[out.use] = UnitNumber(units[out], units[back])
    # A swap that takes no time holds nothing.
    return [numbers.get(use, UnitNumber(0)) for use in range(len(spans))]


def _cut(use: int, span: Span, period_hours: float | None) -> Iterator[_Piece]:
    start, hours = span
    if hours <= NO_OVERLAP_HOURS:
        return
    if period_hours is None:
        yield _Piece(start, start + hours - NO_OVERLAP_HOURS, use, 0)
        return
    start %= period_hours
    laps, end = divmod(start + hours - NO_OVERLAP_HOURS, period_hours)
    for lap in range(int(laps) + 1):
        yield _Piece(-math.inf if lap else start, math.inf if lap < laps else end, use, lap)


def _in_lanes(pieces: Sequence[_Piece]) -> Iterator[_Event]:
    """Each piece takes the lowest lane that is free."""
    free: list[int] = []
    busy: list[tuple[float, int]] = []
    for piece in sorted(pieces, key=lambda piece: piece.start):
        while busy and busy[0][0] <= piece.start:
            _, lane = heapq.heappop(busy)
            heapq.heappush(free, lane)
            yield _Event(lane)
        lane = heapq.heappop(free) if free else len(busy)
        heapq.heappush(busy, (piece.end, lane))
        yield _Event(lane, piece)


def _manned(
    events: Sequence[_Event], wanted: dict[int, int], random: Random | None
) -> dict[_Piece, int]:
    """Each piece's unit. Unit n begins on lane n, and idle lanes exchange their units.

    They do so to put on each lane the unit that is ``wanted`` there at the period's end, and with
    ``random`` by chance too, which can pass a unit along to a lane that its own is never idle with.
    """
    count = 1 + max((event.lane for event in events), default=0)
    idle = {lane: lane for lane in range(count)}
    busy: dict[int, int] = {}
    units = {}
    for lane, piece in events:
        if piece is None:
            idle[lane] = busy.pop(lane)
            continue
        if piece.lap == 0 and wanted:
            _exchange(idle, wanted)
            if random and piece.end < math.inf and random.random() < 0.5:
                other = random.choice(list(idle))
                idle[lane], idle[other] = idle[other], idle[lane]
        units[piece] = busy[lane] = idle.pop(lane)
    return units


def _exchange(idle: dict[int, int], wanted: dict[int, int]) -> None:
    lane_of = {unit: lane for lane, unit in idle.items()}
    for lane in idle:
        if (unit := wanted.get(lane)) in lane_of:
            other = lane_of[unit]
            idle[lane], idle[other] = unit, idle[lane]
            lane_of[unit], lane_of[idle[other]] = lane, other
