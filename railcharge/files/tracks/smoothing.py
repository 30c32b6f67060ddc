"""Heights with their noise taken out, since every false rise would cost a train energy."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import make_smoothing_spline
from scipy.ndimage import median_filter

from railcharge.physics.profile import Floats

_CELL_M = 100.0
# The noise is judged by the means over these lengths: a receiver's error drifts as well as jumps.
_JUDGED_OVER_M = 200.0, 600.0
# Between points further apart than this, noise cannot be told from hills.
_SURVEYED_M = 1_200.0
# What noise may leave in the gradient: half of what the wheels resist.
_FALSE_GRADIENT = 0.00075
# The smoother's reach. Undulations of 2π times this length are halved.
_REACH_M = 50.0, 800.0
_SPIKE_TIMES, _LEAST_SPIKE_M = 6.0, 10.0


@dataclass(frozen=True, eq=False)
class SmoothedHeights:
    """``over_m`` is the length of an undulation that is halved. Longer ones hardly change.

    Rise and fall are summed over the whole line, before and after.
    """

    at_m: Floats
    height_m: Floats
    over_m: float
    rise_and_fall_before_m: float
    rise_and_fall_m: float


def smoothed(at_m: Floats, height_m: Floats) -> SmoothedHeights | None:
    """By a smoothing spline, as stiff as the noise calls for. NaN is no height."""
    known = ~np.isnan(height_m)
    order = np.argsort(at_m[known], kind="stable")
    at, raw = at_m[known][order], height_m[known][order]
    if len(at) < 2:
        return None
    before = _rise_and_fall(raw)
    cell_at, heights = _means(at, _without_spikes(at, raw), _CELL_M)
    if len(cell_at) < 5:
        return SmoothedHeights(cell_at, heights, 0.0, before, _rise_and_fall(heights))
    reach = reach_for_noise_m(cell_at, heights, _FALSE_GRADIENT)
    heights = spline(cell_at, heights, reach, np.gradient(cell_at))
    return SmoothedHeights(cell_at, heights, 2 * math.pi * reach, before, _rise_and_fall(heights))


def reach_for_noise_m(at_m: Floats, height_m: Floats, false_gradient: float) -> float:
    """The least reach of a spline that leaves only so much false gradient."""
    # White noise of power p leaves a gradient of variance p / (8 √2 reach³).
    power = max(_noise_power(at_m, height_m, over) for over in _JUDGED_OVER_M)
    return float(np.clip((power / (8 * math.sqrt(2) * false_gradient**2)) ** (1 / 3), *_REACH_M))


def spline(at_m: Floats, height_m: Floats, reach_m: float, weight_m: Floats) -> Floats:
    """Least squared error plus ``reach_m⁴`` times squared curvature, both summed along the line.

    It needs five points. ``weight_m`` is the length of line that each one stands for.
    """
    at = at_m / reach_m
    fitted: Floats = make_smoothing_spline(at, height_m, weight_m / reach_m, lam=1.0)(at)
    return fitted


def _without_spikes(at: Floats, heights: Floats) -> Floats:
    """A spike is far from its neighbours' median, and steeper than any track could be."""
    usual = median_filter(heights, size=7, mode="nearest")
    off = np.abs(heights - usual)
    steepest = 0.05 * np.gradient(at)
    spike = off > np.maximum(max(_LEAST_SPIKE_M, _SPIKE_TIMES * float(np.median(off))), steepest)
    return np.where(spike, usual, heights)


def _means(at: Floats, heights: Floats, over_m: float) -> tuple[Floats, Floats]:
    """Of the points nearest to each multiple of a length, so that no two means nearly coincide."""
    _, cell, count = np.unique(np.round(at / over_m), return_inverse=True, return_counts=True)
    return np.bincount(cell, at) / count, np.bincount(cell, heights) / count


def _noise_power(at: Floats, heights: Floats, over_m: float) -> float:
    """Variance times spacing, from how far each mean lies off the cubic through its neighbours.

    A cubic follows real hills, and the median passes over sharp summits.
    """
    at, heights = _means(at, heights, over_m)
    if len(at) < 5 or (spacing := float(np.median(np.diff(at)))) > _SURVEYED_M:
        return 0.0
    x, h = sliding_window_view(at, 5).T, sliding_window_view(heights, 5).T
    around = 0, 1, 3, 4
    shares = np.array(
        [np.prod([(x[2] - x[j]) / (x[i] - x[j]) for j in around if j != i], axis=0) for i in around]
    )
    off = (h[2] - (shares * h[list(around)]).sum(axis=0)) / np.sqrt(1 + (shares**2).sum(axis=0))
    return float((1.4826 * np.median(np.abs(off))) ** 2 * spacing)


def _rise_and_fall(heights: Floats) -> float:
    return float(np.abs(np.diff(heights)).sum())
