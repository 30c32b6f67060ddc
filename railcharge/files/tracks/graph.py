"""The track graph: the way that a train would take through a set of lines."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from railcharge.files.tracks.course import Rows, in_space, steps_m
from railcharge.files.tracks.sections import Sections
from railcharge.files.tracks.tags import NARROW, Tags, gauges, weight
from railcharge.model.faults import InputError
from railcharge.physics.profile import Floats

GAP = -1

# A metre off the track, over a gap or to a place, counts for this many along it.
_OFF_TRACK_WEIGHT = 20.0
# Turning back at a place that was asked for counts as this far.
_TURNING_BACK_M = 5_000.0
# The cosines of the sharpest turns that are no reversal: at points, where only two lines meet, and
# where two lines cross.
_AT_POINTS, _END_TO_END, _AT_A_CROSSING = (math.cos(math.radians(turn)) for turn in (100, 135, 45))
_STRAIGHT_ON = math.cos(math.radians(20))
_MOST_TURNS = 30_000_000


@dataclass(frozen=True)
class RoutingRules:
    """How far round a way goes to avoid a reversal or a gap, and the widest gap that it crosses.

    It may call at any track that is within ``place_width_m`` of being the nearest to a place.
    """

    reversal_m: float
    gap_m: float
    widest_gap_m: float
    place_width_m: float
    keeps_to_one_gauge: bool


# A file of one railway's own track, which may be sketched, and broken anywhere.
DRAWN = RoutingRules(5_000, 0, math.inf, 30, keeps_to_one_gauge=False)
# A map of many lines, on which those that do not meet are seldom meant to.
MAPPED = RoutingRules(300_000, 1_000_000, 1_000, 300, keeps_to_one_gauge=True)


@dataclass(frozen=True, eq=False)
class TrackPath:
    """``points`` in order, and the section under each step between them, or ``GAP``.

    ``calls`` has the row of each place, and ``reversals`` the rows where the train changes ends.
    """

    points: Floats
    sections: Rows
    calls: list[int]
    reversals: list[int]

    def gaps(self) -> list[tuple[float, float, float]]:
        """The width of each in metres, and its latitude and longitude. The widest is first."""
        rows = np.flatnonzero(self.sections == GAP)
        found = zip(steps_m(self.points)[rows], *self.points[rows, :2].T, strict=True)
        return sorted(found, reverse=True)


class TrackGraph:
    """Each of ``places`` has one or more (lat, lon) rows, such as a station's stopping points.

    The search is over *runs*, so that it knows which way a train faces: run ``2 s`` is section
    ``s`` forwards, and ``2 s + 1`` the same backwards. A *turn* leads from one run to the next.
    """

    def __init__(
        self,
        lines: Sequence[Floats],
        tags: Sequence[Tags],
        places: Sequence[Floats],
        rules: RoutingRules,
        diamonds: Sequence[tuple[float, float]] = (),
    ) -> None:
        self.tags, self._rules = tags, rules
        self._place = np.repeat(np.arange(len(places)), [len(each) for each in places])
        self.sections = cut = Sections(lines, tags, np.vstack([np.empty((0, 2)), *places]))
        self._weights = np.array([weight(each) for each in tags])[cut.line]
        self._tail, self._head = cut.nodes.ravel(), cut.nodes[:, ::-1].ravel()
        self._cost = np.repeat(cut.length_m * self._weights, 2) + 1e-6
        self._find_turns(diamonds)
        self._by_gauge = list(self._gauges())

    def off_m(self, place: int) -> float:
        """From a place to the nearest track."""
        stops = self.sections.stops
        return float(stops.off_m[self._place[stops.place] == place].min(initial=math.inf))

    def way(self, places: Sequence[int]) -> TrackPath | None:
        """The best way through these places in turn, if there is one."""
        calls = [self._stops(place) for place in places]
        found = (self._search(calls, *each) for each in self._by_gauge)
        _, legs = min(found, key=lambda each: each[0])
        return self._way(legs) if legs else None

    def furthest_apart(self, places: Sequence[int]) -> Floats:
        """The (lat, lon) of the two places with most track between them; with none, of line ends.

        A gap counts against a pair of ends, so that a detached siding is never one of them.
        Parallel tracks count as one, or the furthest would be out along one and back on the other.
        """
        cut = self.sections
        nodes = np.array([self._stops(place).argmin() for place in places] or cut.line_ends)
        pairs = np.sort(np.vstack((cut.nodes, cut.gaps, cut.abreast)), axis=1)
        gap_m = np.append(cut.gap_m, np.zeros(len(cut.abreast)))
        cost = np.append(cut.length_m * self._weights, gap_m * _OFF_TRACK_WEIGHT) + 1e-6
        gain = np.append(cut.length_m / self._weights, gap_m * (1 if places else -1))
        order = np.argsort(cost)
        cheapest = order[np.unique(pairs[order], axis=0, return_index=True)[1]]
        shape = (len(cut.node_points),) * 2
        graph = coo_array((cost[cheapest], tuple(pairs[cheapest].T)), shape=shape).tocsr()
        gains = dict(zip(map(tuple, pairs[cheapest].tolist()), gain[cheapest], strict=True))

        def furthest(start: int) -> int:
            far, before = dijkstra(graph, directed=False, indices=start, return_predecessors=True)
            total = np.where(np.isfinite(far), 0.0, -np.inf)
            for node in np.argsort(far)[1 : np.isfinite(far).sum()].tolist():
                total[node] = total[before[node]] + gains[tuple(sorted((node, before[node])))]
            return int(nodes[total[nodes].argmax()])

        one = furthest(nodes[0] if places else cut.nodes[cut.length_m.argmax(), 0])
        ends = sorted((one, furthest(one)), key=nodes.tolist().index)
        return cut.node_points[ends, :2]

    def _find_turns(self, diamonds: Sequence[tuple[float, float]]) -> None:
        cut, rules, count = self.sections, self._rules, len(self.sections.node_points)
        crossed = cut.gap_m <= rules.widest_gap_m
        gap_cost = (cut.gap_m * _OFF_TRACK_WEIGHT + rules.gap_m * ~cut.slips)[crossed]
        hops = np.vstack((np.arange(count).repeat(2).reshape(-1, 2), cut.gaps[crossed]))
        hops = np.vstack((hops, hops[count:, ::-1]))
        degree = np.bincount(self._tail, minlength=count)
        if degree[hops].prod(axis=1).sum() > _MOST_TURNS:
            raise InputError("too many lines meet at the same points; remove those drawn twice")
        runs, ones = np.arange(len(self._tail)), np.ones(len(self._tail))
        turns = (
            csr_array((ones, (runs, self._head)), shape=(len(runs), count))
            @ csr_array((np.arange(len(hops)) + 1.0, tuple(hops.T)), shape=(count, count))
            @ csr_array((ones, (self._tail, runs)), shape=(count, len(runs)))
        ).tocoo()
        before, after, hop = turns.row, turns.col, turns.data.astype(int) - 1
        leaving = cut.headings(cut.rows.ravel(), cut.rows[:, ::-1].ravel())
        cosine = -(leaving[before ^ 1] * leaving[after]).sum(axis=1)
        node, is_gap = self._head[before], hop >= count
        straightest = np.full(len(runs), -1.0)
        np.maximum.at(straightest, before[~is_gap], cosine[~is_gap])
        crosses = ~is_gap & (degree[node] >= 4) & (straightest[before] > _STRAIGHT_ON)
        one_line = cut.line[before // 2] == cut.line[after // 2]
        sharpest = np.select(
            [crosses, is_gap | (degree[node] > 2), one_line],
            [_AT_A_CROSSING, _AT_POINTS, -np.inf],
            _END_TO_END,
        )
        reverses = (cosine < sharpest) | (after == before ^ 1)
        cost = self._cost[after] + reverses * rules.reversal_m
        cost += np.concatenate((np.zeros(count), gap_cost, gap_cost))[hop]
        at_diamond = self._are_among(diamonds)[node] & (degree[node] == 4)
        kept = ~at_diamond | (cosine == straightest[before])
        self._turns = before[kept], after[kept], cost[kept]
        self._reverses = csr_array((reverses, (before, after)), shape=turns.shape)

    def _are_among(self, points: Sequence[tuple[float, float]]) -> np.ndarray:
        """Whether each node is at one of these points."""
        tree = KDTree(in_space(np.reshape(points, (-1, 2))))
        found: np.ndarray = np.isfinite(
            tree.query(in_space(self.sections.node_points), 1, 0, 2, 0.1)[0]
        )
        return found

    def _gauges(self) -> Iterator[tuple[np.ndarray, Any]]:
        """For each gauge, the runs that have it and the turns onto them."""
        of_line = [gauges(each) if self._rules.keeps_to_one_gauge else () for each in self.tags]
        known = {gauge for each in of_line for gauge in each}
        before, after, cost = self._turns
        for gauge in sorted(known if known - {NARROW} else known | {""}):
            fits = np.array([gauge in each if each else gauge != NARROW for each in of_line])
            usable = np.repeat(fits[self.sections.line], 2)
            kept, count = usable[before] & usable[after], len(usable)
            turns = (cost[kept], (before[kept], after[kept]))
            yield usable, csr_array(turns, shape=(count, count + 1))

    def _stops(self, place: int) -> Floats:
        """For each node, what it costs to call there for this place."""
        stops = self.sections.stops.where(self._place[self.sections.stops.place] == place)
        further_m = stops.off_m - self.off_m(place)
        near = further_m <= self._rules.place_width_m
        cost = np.full(len(self.sections.node_points), np.inf)
        nodes = self.sections.node_at(stops.row[near])
        np.minimum.at(cost, nodes, further_m[near] * _OFF_TRACK_WEIGHT)
        return cost

    def _search(
        self, calls: Sequence[Floats], usable: np.ndarray, turns: Any
    ) -> tuple[float, list[list[int]]]:
        """The cost of the best way, and the runs of each of its legs."""
        source, runs = len(usable), np.arange(len(usable))
        start = np.where(usable, calls[0][self._tail] + self._cost, np.inf)
        trees, origins = [], [runs]
        for call in calls[1:]:
            first = np.flatnonzero(np.isfinite(start))
            row = csr_array((start[first], (0 * first, first)), shape=(1, source + 1))
            far, before = dijkstra(vstack((turns, row)), indices=source, return_predecessors=True)
            arrived = far[:-1] + call[self._head]
            start, origin = self._onwards(arrived, turns)
            trees.append(before)
            origins.append(origin)
        run, legs = int(arrived.argmin()), list[list[int]]()
        if not np.isfinite(cost := float(arrived[run])):
            return cost, legs
        for before, origin in zip(trees[::-1], origins[-2::-1], strict=True):
            leg = [run]
            while before[leg[-1]] != source:
                leg.append(int(before[leg[-1]]))
            legs.insert(0, leg[::-1])
            run = int(origin[leg[-1]])
        return cost, legs

    def _onwards(self, arrived: Floats, turns: Any) -> tuple[Floats, Rows]:
        """The cost to the end of each first run beyond a call, and the run that it follows."""
        start, origin = np.full(len(arrived), np.inf), np.zeros(len(arrived), dtype=np.intp)
        for run in np.flatnonzero(np.isfinite(arrived)).tolist():
            row = slice(*turns.indptr[run : run + 2])
            onto = zip(turns.indices[row], turns.data[row], strict=True)
            for after, cost in (*onto, (run ^ 1, self._cost[run] + _TURNING_BACK_M)):
                if arrived[run] + cost < start[after]:
                    start[after], origin[after] = arrived[run] + cost, run
        return start, origin

    def _way(self, legs: list[list[int]]) -> TrackPath:
        cut, runs = self.sections, np.concatenate(legs)
        shapes, sections = [], list[int]()
        rows, starts = cut.rows.ravel(), []
        for at, run in enumerate(runs.tolist()):
            shape = cut.shape(rows[run], rows[run ^ 1])
            follows_on = at > 0 and self._head[runs[at - 1]] == self._tail[run]
            sections += [GAP] * (at > 0 and not follows_on)
            starts.append(len(sections))
            sections += [run // 2] * (len(shape) - 1)
            shapes.append(shape[1:] if follows_on else shape)
        starts.append(len(sections))
        turned = [at for at in range(1, len(runs)) if self._reverses[runs[at - 1], runs[at]]]
        calls = np.cumsum([0, *map(len, legs)])
        return TrackPath(
            np.concatenate(shapes),
            np.array(sections),
            [starts[at] for at in calls],
            [starts[at] for at in turned],
        )
