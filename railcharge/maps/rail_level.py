"""The level of the rail, from that of the ground, which has trees, cuttings and banks in it."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import binary_dilation

from railcharge.files.tracks.smoothing import reach_for_noise_m, spline
from railcharge.model.faults import InputError
from railcharge.model.units import Units
from railcharge.physics.motion import Dynamics, Way, drive
from railcharge.physics.profile import Floats, Profile

RULING_GRADIENT = 0.025
SAMPLE_M = 25.0

_GRADIENTS = 0.001, 0.07
_GRADIENT = re.compile(r"(?P<one_in>1\s*(?:in|:)\s*)?(?P<number>\d*\.?\d+)\s*(?P<sign>[%‰]?)")
_SAMPLES_A_CELL = 4
# A terrain model smears a hill or a valley this far beyond a portal or an abutment.
_SMEARED_SAMPLES = 2
# More false gradient is allowed than in a recording, as the fit also passes over outliers.
_LEAST_REACH_M, _FALSE_GRADIENT = 150.0, 0.0015
# Ground further from the fit than this many times the usual counts for less, over a few rounds.
_OUTLYING, _LEAST_USUAL_M, _ROUNDS = 2.5, 0.5, 4
_BLEND_M = 2_000.0
_TRIAL_TONNES = 3_000.0
_TRIAL_TRAIN = Dynamics(
    length_m=750,
    power_kw=12_000,
    top_speed_kmh=80,
    rolling_n_per_tonne=15,
    drag_area_m2=225,
    efficiency=1,
    regeneration=0,
    auxiliary_kw=0,
)


@dataclass(frozen=True, eq=False)
class Ground:
    """Along one piece of track. ``height_m`` is NaN where it is unknown.

    ``clear`` marks where the rail is clear of it: in a tunnel or on a bridge.
    """

    at_m: Floats
    height_m: Floats
    clear: np.ndarray


def samples_m(length_m: float) -> Floats:
    """Where along a track to take the ground's height."""
    return np.linspace(0, length_m, max(math.ceil(length_m / SAMPLE_M), 1) + 1)


def parse_ruling_gradient(text: str) -> float:
    """From ``2.5%``, ``25‰``, ``1 in 40``, ``2.5`` or ``0.025``. Raises ``InputError``."""
    low, high = _GRADIENTS
    gradient = 0.0
    if (found := _GRADIENT.fullmatch(text.strip())) and (number := float(found["number"])):
        # The range is so narrow that a plain number fits it as a share or in percent, never both.
        parts = {"%": 100, "‰": 1000}.get(found["sign"], 1 if number <= high else 100)
        gradient = 1 / number if found["one_in"] else number / parts
    if not low <= gradient <= high:
        raise InputError(
            f"the ruling gradient should be from {low:.1%} to {high:.0%}, such as 2.5%"
        )
    return gradient


def rail_level_m(ground: Ground, ruling_gradient: float, stiffness: float = 1.0) -> Floats | None:
    """At each of the ground's points, or ``None`` if it has no height at all."""
    at_m = ground.at_m
    usable = ~np.isnan(ground.height_m) & ~ground.clear
    away = usable & ~binary_dilation(ground.clear, iterations=_SMEARED_SAMPLES)
    if not len(rows := np.flatnonzero(away if away.any() else usable)):
        return None
    _, cell, count = np.unique(rows // _SAMPLES_A_CELL, return_inverse=True, return_counts=True)
    cell_m, heights = (np.bincount(cell, each[rows]) / count for each in (at_m, ground.height_m))
    if len(count) >= 5:
        reach_m = stiffness * max(
            _LEAST_REACH_M, reach_for_noise_m(cell_m, heights, _FALSE_GRADIENT)
        )
        heights = _robust_spline(cell_m, heights, count.astype(float) * SAMPLE_M, reach_m)
    level = _no_steeper(at_m, np.interp(at_m, cell_m, heights), ruling_gradient)
    straightened: Floats = np.interp(at_m, at_m[usable], level[usable])
    return straightened


def pinned(at_m: Floats, level_m: Floats, start_m: float | None, end_m: float | None) -> Floats:
    """Eased to these heights at its ends, where it meets other track."""
    for end, height, away_m in ((0, start_m, at_m - at_m[0]), (-1, end_m, at_m[-1] - at_m)):
        if height is not None:
            share = np.maximum(1 - away_m / min(_BLEND_M, away_m.max()), 0)
            level_m = level_m + (height - level_m[end]) * share
    return level_m


def level_notes(grounds: Sequence[Ground], ruling_gradient: float, units: Units) -> Iterator[str]:
    """What was fitted, and how much the energy depends on the fit."""
    usual, stiffer, looser = (
        sum(_traction_kwh(each, ruling_gradient, stiffness) for each in grounds)
        for stiffness in (1, 2, 0.5)
    )
    if usual:
        yield (
            f"Rail level is fitted to the ground, with a ruling gradient of {ruling_gradient:.1%}. "
            f"A fit twice as stiff changes the traction of a train of "
            f"{units(_TRIAL_TONNES, 't'):,.0f}, out and back, by {stiffer / usual - 1:+z.1%}, "
            f"and one half as stiff by {looser / usual - 1:+z.1%}"
        )


def level_warnings(grounds: Sequence[Ground], units: Units) -> Iterator[str]:
    missing_km = (
        sum((np.isnan(each.height_m) & ~each.clear).mean() * each.at_m[-1] for each in grounds)
        / 1000
    )
    if all(np.isnan(each.height_m).all() for each in grounds):
        yield "The terrain covers none of the way, so the track has no heights"
    elif missing_km >= 0.1:
        yield (
            f"The terrain is missing under {units(missing_km, 'km'):,.1f} of the way. The rail is "
            "taken as straight across that, and level beyond the last height"
        )


def _robust_spline(at_m: Floats, height_m: Floats, weight_m: Floats, reach_m: float) -> Floats:
    """Reweighted for Cauchy's loss, so that a wood or a cutting hardly moves it."""
    trust = np.ones(len(at_m))
    for _ in range(_ROUNDS):
        fitted = spline(at_m, height_m, reach_m, weight_m * trust / trust.mean())
        off = np.abs(height_m - fitted)
        trust = 1 / (1 + (off / (_OUTLYING * max(float(np.median(off)), _LEAST_USUAL_M))) ** 2)
    return fitted


def _no_steeper(at_m: Floats, height_m: Floats, gradient: float) -> Floats:
    """Midway between the nearest such lines below and above, so that cut and fill balance."""
    rise = gradient * at_m

    def below(height: Floats) -> Floats:
        ahead = np.minimum.accumulate((height + rise)[::-1])[::-1] - rise
        return np.minimum(np.minimum.accumulate(height - rise) + rise, ahead)

    return (below(height_m) - below(-height_m)) / 2


def _traction_kwh(ground: Ground, ruling_gradient: float, stiffness: float) -> float:
    if (level_m := rail_level_m(ground, ruling_gradient, stiffness)) is None:
        return 0.0
    none, length_m = np.empty(0), round(float(ground.at_m[-1]), 2)
    out = Profile(ground.at_m, level_m, none, none)
    ways = (
        Way(profile, np.array([length_m]), np.array([_TRIAL_TONNES]), none)
        for profile in (out, out.between(length_m, 0))
    )
    return sum(float(drive(_TRIAL_TRAIN, way).traction_kwh.sum()) for way in ways)
