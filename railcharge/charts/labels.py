"""Which names fit on a chart, and on which side of their point. All sizes are in pixels."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from railcharge.charts.palette import FONT_PX, escape

Key = TypeVar("Key")

# Plotly's text positions, as steps right and up from the point.
SIDES = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
    "top right": (1, 1),
    "bottom left": (-1, -1),
    "top left": (-1, 1),
    "bottom right": (1, -1),
}
_LONGEST_LABEL = 24
_CLEARANCE_PX = 7
_MARKER_HALF_PX = 4


def label(name: str) -> str:
    """The name as a chart shows it. The hover has the whole of a long one."""
    return escape(_shortened(name))


def fit_labels(
    wanted: Mapping[Key, tuple[str, float, float]],
    width_px: float,
    markers: Iterable[tuple[float, float]] = (),
    lines: Iterable[tuple[float, float]] = (),
    sides: Sequence[str] = tuple(SIDES),
) -> dict[Key, str]:
    """A side for each (name, x, y) that has room, serving them in the order given.

    Names keep off each other, the ``markers``, and the points along ``lines``.
    """
    boxes = [(x, y, _MARKER_HALF_PX, _MARKER_HALF_PX) for x, y in markers]
    boxes += [(x, y, 1, 1) for x, y in lines]
    taken = np.array(boxes, dtype=float).reshape(-1, 4)
    fitted = {}
    for key, (name, x, y) in wanted.items():
        half = np.array([_width_px(name) / 2, FONT_PX / 2])
        for side in sides:
            centre = np.array([x, y]) + np.array(SIDES[side]) * (half + _CLEARANCE_PX)
            overlaps = (abs(taken[:, :2] - centre) < taken[:, 2:] + half).all(axis=1)
            if half[0] <= centre[0] <= width_px - half[0] and not overlaps.any():
                taken = np.vstack([taken, [*centre, half[0] + 7, half[1] + 1]])
                fitted[key] = side
                break
    return fitted


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"


def _width_px(name: str) -> float:
    wide = (unicodedata.east_asian_width(letter) in "WF" for letter in _shortened(name))
    return FONT_PX * sum(1.0 if is_wide else 0.54 for is_wide in wide)
