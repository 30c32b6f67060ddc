"""How fast a train runs, and the work that it takes, in short steps along the track.

The state is the kinetic energy of a kilogram, ``v² / 2``. Over a step the force at the wheel and
the gradient are constant and air resistance is proportional to that state, so each step has an
exact solution: ``after = before * kept + reach * acceleration``.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railcharge.physics.profile import Floats, Profile

GRAVITY = 9.81  # m/s²
AIR_DENSITY = 1.225  # kg/m³
# Wheels and motors spin up with the train, so it is this much heavier when changing speed.
ROTATING_MASS = 1.04
BRAKING = 0.15  # m/s²
# Below this speed (18 km/h) adhesion, not power, limits the force at the wheel.
BASE_SPEED = 5.0  # m/s
JOULES_PER_KWH = 3.6e6
KMH = 1 / 3.6  # in m/s

# A way is cut into so many steps, within these lengths.
_STEPS, _STEP_M = 10_000, (25.0, 100.0)
# The force falls quickly as a train gathers speed, so its first steps from rest are shorter.
_STARTING_CUTS_M = np.cumsum(np.linspace(2, 50, 40))


@dataclass(frozen=True)
class Dynamics:
    """All that the run needs of a train but its mass, which may change from leg to leg."""

    length_m: float
    power_kw: float
    top_speed_kmh: float
    rolling_n_per_tonne: float
    drag_area_m2: float
    efficiency: float
    regeneration: float
    auxiliary_kw: float
    energy_factor: float = 1.0  # on what the battery gives, and not on what it takes back
    # Among diesels: the most that the batteries give at the wheel, and what the engines may.
    battery_power_kw: float | None = None
    engine_kw: float = 0.0

    def air_n(self, speed_ms: float) -> float:
        return 0.5 * AIR_DENSITY * self.drag_area_m2 * speed_ms**2


def restart_kwh(tonnes: float, speed_kmh: float, efficiency: float) -> float:
    """What the battery gives to bring a train from rest back to a speed."""
    kinetic = 0.5 * ROTATING_MASS * tonnes * 1000 * (speed_kmh * KMH) ** 2
    return kinetic / efficiency / JOULES_PER_KWH


@dataclass(frozen=True, eq=False)
class Way:
    """Legs run in one direction, from rest to rest. ``rests_m`` has the stops between.

    Legs end on whole centimetres, so that there is room to move between any two ends.
    """

    profile: Profile
    leg_ends_m: Floats
    leg_tonnes: Floats
    rests_m: Floats


@dataclass(frozen=True, eq=False)
class Motion:
    """``at_m`` and ``speed_kmh`` are at the steps' ends, from 0; the rest are for each step.

    Traction and braking are at the wheel. ``regenerated_kwh`` is what braking offers the battery,
    and ``battery_kwh`` all that the battery gives, less that. ``restart_stalls`` has the legs
    from whose end the train would stall if it stopped there, with the power that would do.

    Engines give ``least_engine_kwh`` at the wheel, where the batteries' power is not enough, and
    could take on ``engine_room_kwh`` more of what the battery gives.
    """

    at_m: Floats
    speed_kmh: Floats
    hours: Floats
    traction_kwh: Floats
    braking_kwh: Floats
    regenerated_kwh: Floats
    battery_kwh: Floats
    restart_stalls: dict[int, float]
    least_engine_kwh: Floats
    engine_room_kwh: Floats


class StallError(ValueError):
    """The train stops short. ``power_kw`` would hold the base speed on every climb of the way."""

    def __init__(self, at_m: float, power_kw: float) -> None:
        super().__init__(at_m, power_kw)
        self.at_m, self.power_kw = at_m, power_kw


class _Steps(NamedTuple):
    """For each step: the force against the train but for the air's, and the exact solution."""

    resistance: Floats
    kept: Floats
    gain: Floats


def drive(train: Dynamics, way: Way) -> Motion:
    """Full power up to the limit, hold it, and brake for what lies ahead."""
    at = _step_ends(train, way)
    step, ceiling = np.diff(at), _ceiling(train, way, at)
    resistance, kept, gain = steps = _steps(train, way, at)
    kinetic = _pull(train, steps, ceiling)
    if len(kinetic) < len(at):
        raise StallError(float(at[len(kinetic) - 1]), _power_to_climb(train, resistance))

    speed = np.sqrt(2 * kinetic)
    mean_speed = (speed[1:] + speed[:-1]) / 2
    hours = step / mean_speed / 3600
    force = (kinetic[1:] - kinetic[:-1] * kept) / gain + resistance
    work = force * step / JOULES_PER_KWH
    traction, braking = np.maximum(work, 0), np.maximum(-work, 0)
    kwh_a_kw = 1000 / np.maximum(mean_speed, BASE_SPEED) * step / JOULES_PER_KWH
    battery_kw = train.power_kw if train.battery_power_kw is None else train.battery_power_kw
    regenerated = train.regeneration * np.minimum(braking, battery_kw * kwh_a_kw)
    engine = np.maximum(traction - battery_kw * kwh_a_kw, 0) * (battery_kw < train.power_kw)
    auxiliary = train.auxiliary_kw * hours * (battery_kw > 0)
    battery = (traction - engine) / train.efficiency + auxiliary - regenerated
    room = np.minimum((train.engine_kw * kwh_a_kw - engine) / train.efficiency, battery)
    room = np.maximum(room, 0) * train.energy_factor
    battery[battery > 0] *= train.energy_factor
    stalls = _restart_stalls(train, way, at, resistance, ceiling)
    flows = traction, braking, regenerated, battery
    return Motion(at, speed / KMH, hours, *flows, stalls, engine, room)


def _steps(train: Dynamics, way: Way, at: Floats) -> _Steps:
    step = np.diff(at)
    tonnes = way.leg_tonnes[np.searchsorted(way.leg_ends_m, at[1:])]
    inertia = tonnes * 1000 * ROTATING_MASS
    gradient = np.diff(way.profile.mean_height(at, train.length_m)) / step
    resistance = tonnes * (train.rolling_n_per_tonne + 1000 * GRAVITY * gradient)
    drag = np.maximum(AIR_DENSITY * train.drag_area_m2 * step / inertia, 1e-12)
    return _Steps(resistance, np.exp(-drag), -np.expm1(-drag) / drag * step / inertia)


def _power_to_climb(train: Dynamics, resistance: Floats) -> float:
    return float(resistance.max() + train.air_n(BASE_SPEED)) * BASE_SPEED / 1000


def _restart_stalls(
    train: Dynamics, way: Way, at: Floats, resistance: Floats, ceiling: Floats
) -> dict[int, float]:
    """Only a climb that takes more than the train's greatest force can stop it.

    A train that reaches a place from which it could start has got away, so each start is driven
    no further than that, and the legs are taken from the last to the first.
    """
    too_steep = np.append(0, np.cumsum(resistance >= train.power_kw * 1000 / BASE_SPEED))
    *ends, away = np.searchsorted(at, way.leg_ends_m).tolist()
    stalls = {}
    for leg, start in reversed(list(enumerate(ends))):
        if ceiling[start] > 0 and too_steep[away] > too_steep[start]:
            span = slice(start, away + 1)
            cuts = np.round(at[start] + _STARTING_CUTS_M, 3)
            ahead = np.union1d(at[span], cuts[cuts < at[away]])
            steps = _steps(train, way, ahead)
            if len(_pull(train, steps, np.interp(ahead, at[span], ceiling[span]))) < len(ahead):
                stalls[leg] = _power_to_climb(train, steps.resistance)
                continue
        away = start
    return stalls


def _step_ends(train: Dynamics, way: Way) -> Floats:
    """Even steps, cut wherever a leg ends or a limit begins or is cleared. Whole millimetres."""
    ends, limits = way.leg_ends_m, way.profile.limit_from_m
    # However short a leg between two stops, the train must be moving somewhere on it.
    middles = ends - np.diff(ends, prepend=0) / 2
    starting = np.add.outer(np.append(0, way.rests_m), _STARTING_CUTS_M).ravel()
    even = np.arange(0, ends[-1], np.clip(ends[-1] / _STEPS, *_STEP_M))
    cuts = np.concatenate((even, starting, middles, limits, limits + train.length_m))
    return np.union1d(np.round(cuts[cuts < ends[-1]], 3), np.append(0, ends))


def _ceiling(train: Dynamics, way: Way, at: Floats) -> Floats:
    """The most kinetic energy at each position that keeps every limit and makes every stop."""
    limit = _lowest_limit_under(train, way.profile, (at[1:] + at[:-1]) / 2)
    most = (np.minimum(limit, train.top_speed_kmh) * KMH) ** 2 / 2
    ceiling = np.minimum(np.append(0, most), np.append(most, 0))
    ceiling[np.searchsorted(at, way.rests_m)] = 0
    braked_from = np.minimum.accumulate((ceiling + BRAKING * at)[::-1])[::-1]
    # Rounding must not lift a level ceiling, nor turn a crawl into a stop.
    return np.where(braked_from < ceiling + BRAKING * at, braked_from - BRAKING * at, ceiling)


def _lowest_limit_under(train: Dynamics, profile: Profile, head_m: Floats) -> Floats:
    limits = np.concatenate(([np.inf], profile.limit_kmh, [np.inf]))
    tail = np.searchsorted(profile.limit_from_m, head_m - train.length_m, "right")
    head = np.searchsorted(profile.limit_from_m, head_m, "right")
    # The same few limits lie under the train for many steps, so each span is looked at once.
    new = np.diff(tail + head, prepend=-1) > 0
    spans = np.column_stack((tail[new], head[new] + 1)).ravel()
    lowest: Floats = np.minimum.reduceat(limits, spans)[::2][np.cumsum(new) - 1]
    return lowest


def _pull(train: Dynamics, steps: _Steps, ceiling: Floats) -> Floats:
    """Kinetic energy at each position from rest, cut short at a stall.

    Each step starts from the one before, so this is the only loop. ``pushed`` over the speed is
    what full power adds in a step, and ``resisted`` what the gradient and the wheels take.
    """
    pushed, resisted = steps.gain * (train.power_kw * 1000), steps.gain * steps.resistance
    now, kinetic = 0.0, [0.0]
    record, sqrt, base = kinetic.append, math.sqrt, BASE_SPEED**2 / 2
    columns = steps.kept.data, (pushed / math.sqrt(2)).data, resisted.data, ceiling[1:].data
    for keep, push, resist, most in zip(*columns, strict=True):
        now = now * keep + push / sqrt(now if now > base else base) - resist
        if now > most:
            now = most
        elif now <= 0:
            break
        record(now)
    return np.array(kinetic)
