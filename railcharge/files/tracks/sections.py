"""Lines in any order and direction, cut into sections where they meet, and the gaps among them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from railcharge.files.tracks.course import (
    CHORD_M,
    Rows,
    apart_m,
    between,
    feet,
    filling_rows,
    in_space,
    steps_m,
)
from railcharge.files.tracks.tags import Tags, says, weight
from railcharge.physics.profile import Floats

# An end this near another line is on it.
_TOUCH_M = 1.0
# Two running lines that end head to head, this near, are one line drawn carelessly.
SLIP_M = 25.0
# Any other loose end has a gap to the lines beside it, and to the nearest loose ends.
_BESIDE_M, _NEAREST_ENDS = 2 * CHORD_M, 8
_POINTS_NEAR_AN_END, _POINTS_NEAR_A_PLACE = 16, 256
_HEADING_OVER_M, _ABREAST_M, _HEADROOM_M = 20.0, 30.0, 5.0


class NearestPoints(NamedTuple):
    """For some places, the nearest point of each line near them: its row, and how far off it is."""

    place: Rows
    row: Floats
    off_m: Floats

    def where(self, kept: np.ndarray) -> "NearestPoints":
        return NearestPoints(self.place[kept], self.row[kept], self.off_m[kept])


class Sections:
    """A *section* is a stretch of one line between two *nodes*, with no junction inside it.

    ``points`` holds all the lines end to end, and a *row* of it need not be whole. Each section has
    its two ``rows``, its two ``nodes``, its ``line`` and its ``length_m``. Lines are also cut at
    the ``stops`` near ``places``. ``gaps`` are pairs of nodes, of which ``slips`` are no real gap.
    ``abreast`` pairs each line's end with the nodes level with it on parallel tracks.
    """

    def __init__(self, lines: Sequence[Floats], tags: Sequence[Tags], places: Floats) -> None:
        spots = self._lay_out(lines)
        self._tree = KDTree(self._space, balanced_tree=False)
        firsts = np.flatnonzero(np.diff(self._line, prepend=-1))
        ends = np.column_stack((firsts, np.append(firsts[1:], len(spots)) - 1)).ravel()
        _, first_at_spot, spot, sharing = np.unique(
            spots, return_index=True, return_inverse=True, return_counts=True
        )
        shared = np.flatnonzero(sharing[spot] > 1)
        shared = np.column_stack((shared, first_at_spot[spot[shared]]))
        shared = shared[np.isin(shared, ends).any(axis=1) | ~self._pass_over(shared, tags)]
        loose = ends[sharing[spot[ends]] == 1]
        beside = self._feet(self._space[ends], _POINTS_NEAR_AN_END, self._line[ends])
        abreast = np.column_stack((ends[beside.place], beside.row))[beside.off_m <= _ABREAST_M]
        beside = beside.where((beside.off_m <= _BESIDE_M) & np.isin(ends[beside.place], loose))
        touches = beside.where(beside.off_m <= _TOUCH_M)
        joints = np.vstack((shared, np.column_stack((ends[touches.place], touches.row))))
        free = np.setdiff1d(loose, joints[len(shared) :])
        is_running = np.array([weight(each) == 1 for each in tags])
        slips = self._slips(free[is_running[self._line[free]]], ends)
        free = np.setdiff1d(free, slips)
        beside = beside.where(np.isin(ends[beside.place], free))
        gaps = np.vstack(
            (
                np.column_stack((ends[beside.place], beside.row)),
                self._to_nearest_ends(free),
                self._to_largest_part(free, np.vstack((joints, slips))),
            )
        )
        self.stops = self._feet(in_space(places), _POINTS_NEAR_A_PLACE)
        self._cut(np.concatenate((ends, self.stops.row, gaps, joints, abreast), axis=None), joints)
        self.line_ends, self.abreast = self.node_at(ends), self.node_at(abreast)
        pairs = np.sort(self.node_at(np.vstack((slips, gaps))), axis=1)
        pairs, first = np.unique(pairs, axis=0, return_index=True)
        apart = pairs[:, 0] != pairs[:, 1]
        self.gaps, self.slips = pairs[apart], first[apart] < len(slips)
        space = in_space(self.node_points)
        self.gap_m = apart_m(space[self.gaps[:, 0]], space[self.gaps[:, 1]])

    def node_at(self, rows: np.ndarray) -> Rows:
        nodes: Rows = self._cut_nodes[np.searchsorted(self._cuts, rows)]
        return nodes

    def shape(self, first: float, last: float) -> Floats:
        """The points from one row to another, either way."""
        low, high = sorted((first, last))
        rows = np.concatenate(([low], np.arange(np.floor(low) + 1, np.ceil(high)), [high]))
        return between(self.points, rows if first < last else rows[::-1])

    def headings(self, rows: np.ndarray, towards: np.ndarray) -> Floats:
        """Unit vectors in space along the line, from each row towards another."""
        at, goal = self._metres(rows), self._metres(towards)
        ahead = at + np.clip(goal - at, -_HEADING_OVER_M, _HEADING_OVER_M)
        step = np.column_stack(
            [np.diff(np.interp([at, ahead], self._at_m, axis), axis=0)[0] for axis in self._space.T]
        )
        unit: Floats = step / np.maximum(np.linalg.norm(step, axis=1, keepdims=True), 1e-9)
        return unit

    def _lay_out(self, lines: Sequence[Floats]) -> Rows:
        """Gives a number for each point, which is the same where lines share one."""
        points = np.concatenate(lines)
        line = np.repeat(np.arange(len(lines)), [len(each) for each in lines])
        lat, lon = np.round((points[:, :2] + (90, 180)) * 1e7).astype(np.int64).T
        spots = lat * 2**32 + lon % 3_600_000_000
        moves = (np.diff(spots, prepend=-1) != 0) | (np.diff(line, prepend=-1) != 0)
        points, line, spots = points[moves], line[moves], spots[moves]
        # Points are added to long steps, so that a search for near points finds every near line.
        rows = filling_rows(steps_m(points) * (np.diff(line) == 0))
        self.points, self._line = between(points, rows), line[rows.astype(int)]
        self._space = in_space(self.points)
        steps = np.where(np.diff(self._line), 1.0, apart_m(self._space[1:], self._space[:-1]))
        self._at_m = np.append(0, np.cumsum(steps))
        return np.where(rows % 1, -1 - np.arange(len(rows)), spots[rows.astype(int)])

    def _pass_over(self, pairs: Rows, tags: Sequence[Tags]) -> np.ndarray:
        """Whether the two points of each pair, which share a spot, are one above the other."""
        level = np.array([says(each, "bridge") - says(each, "tunnel") for each in tags])
        heights, levels = self.points[pairs, 2], level[self._line[pairs]]
        apart: np.ndarray = (np.ptp(heights, axis=1) > _HEADROOM_M) | (np.ptp(levels, axis=1) > 0)
        return apart

    def _metres(self, rows: np.ndarray) -> Floats:
        at_m: Floats = np.interp(rows, np.arange(len(self._at_m)), self._at_m)
        return at_m

    def _feet(self, places: Floats, points: int, own_line: Rows | None = None) -> NearestPoints:
        count = len(self._space)
        near = self._tree.query(places, k=np.arange(min(points, count)) + 1)[1]
        place = np.repeat(np.arange(len(places)), 2 * near.shape[1])
        row = np.clip(np.hstack((near - 1, near)).ravel(), 0, count - 2)
        kept = self._line[row] == self._line[row + 1]
        if own_line is not None:
            kept &= self._line[row] != own_line[place]
        place, row = place[kept], row[kept]
        share, off_m = feet(places[place], self._space[row], self._space[row + 1])
        step_m = self._at_m[row + 1] - self._at_m[row]
        share = np.where(np.minimum(share, 1 - share) * step_m < _TOUCH_M, share.round(), share)
        order = np.argsort(off_m, kind="stable")
        _, best = np.unique((place * count + self._line[row])[order], return_index=True)
        return NearestPoints(place, row + share, off_m).where(order[best])

    def _slips(self, loose: Rows, ends: Rows) -> Rows:
        pairs = self._to_nearest_ends(loose)
        pairs = pairs[apart_m(self._space[pairs[:, 0]], self._space[pairs[:, 1]]) <= SLIP_M]
        one, other = (self.headings(end, ends[np.searchsorted(ends, end) ^ 1]) for end in pairs.T)
        head_to_head: Rows = pairs[(one * other).sum(axis=1) < -0.5]
        return head_to_head

    def _to_nearest_ends(self, loose: Rows) -> Rows:
        if not len(loose):
            return np.empty((0, 2), dtype=int)
        space = self._space[loose]
        near = KDTree(space).query(space, k=np.arange(min(_NEAREST_ENDS, len(loose))) + 1)[1]
        pairs = np.column_stack((np.repeat(loose, near.shape[1]), loose[near].ravel()))
        of_two_lines: Rows = pairs[self._line[pairs[:, 0]] != self._line[pairs[:, 1]]]
        return of_two_lines

    def _to_largest_part(self, loose: Rows, joints: np.ndarray) -> Rows:
        """So that nothing is cut off, as a yard is whose ends are nearest to each other."""
        part = groups(self._line[-1] + 1, self._line[joints.astype(int)])[self._line]
        largest = np.bincount(part, np.gradient(self._at_m)).argmax()
        outside, inside = loose[part[loose] != largest], np.flatnonzero(part == largest)
        if not len(outside):
            return np.empty((0, 2), dtype=int)
        tree = KDTree(self._space[inside], balanced_tree=False)
        return np.column_stack((outside, inside[tree.query(self._space[outside])[1]]))

    def _cut(self, rows: Floats, joints: Floats) -> None:
        self._cuts = cuts = np.unique(rows)
        self._cut_nodes = groups(len(cuts), np.searchsorted(cuts, joints))
        self.node_points = between(
            self.points, cuts[np.unique(self._cut_nodes, return_index=True)[1]]
        )
        line = self._line[cuts.astype(int)]
        first = np.flatnonzero(np.diff(line) == 0)
        self.line, self.rows = line[first], np.column_stack((cuts[first], cuts[first + 1]))
        self.nodes = self.node_at(self.rows)
        self.length_m = np.diff(self._metres(self.rows), axis=1)[:, 0]


def groups(count: int, pairs: np.ndarray) -> Rows:
    """A label for each of so many things, shared by those that the pairs connect."""
    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    labels: Rows = connected_components(graph, directed=False)[1].astype(np.intp)
    return labels
