"""The part of the plane that a map shows, and its size on the page."""

import math
from dataclasses import dataclass

import numpy as np

from railcharge.charts.maps.outlines import Points
from railcharge.charts.maps.positions import Point, Positions
from railcharge.charts.palette import WIDTH_PX

_GEOGRAPHIC_PX = (280, 440)
_ROW_PX = 64
_TALLEST_DIAGRAM_PX = 540
_BORDER_PX = np.array([60, 30])


@dataclass(frozen=True)
class View:
    """Two corners in the units of the positions. ``y_scale`` is a unit of y in units of x."""

    low: Points
    high: Points
    height_px: int
    y_scale: float

    def pixels(self, point: Point) -> Point:
        x, y = (point - self.low) / (self.high - self.low) * (WIDTH_PX, self.height_px)
        return x, y


def view_of(where: Positions) -> View:
    points = np.array(list(where.points.values()), dtype=float)
    low, high = points.min(axis=0), points.max(axis=0)
    middle, extent = (low + high) / 2, high - low
    if where.geographic:
        y_scale = 1 / max(0.1, math.cos(math.radians(middle[1])))
        steepness = extent[1] * y_scale / max(extent[0], 1e-9)
        height_px = int(np.clip(WIDTH_PX * steepness + 4 * _BORDER_PX[1], *_GEOGRAPHIC_PX))
    else:
        y_scale, height_px = 1.0, int(min(_TALLEST_DIAGRAM_PX, _ROW_PX * extent[1] + 76))
    size_px = np.array([WIDTH_PX, height_px])
    units_a_px = extent / (size_px - 2 * _BORDER_PX)
    if where.geographic:
        units_a_px = (units_a_px * (1, y_scale)).max() / np.array([1, y_scale])
    half = np.where(units_a_px > 0, units_a_px * size_px / 2, 1.0)
    return View(middle - half, middle + half, height_px, y_scale)
