"""Where new sites would bridge a stretch that trains cannot cross.

Every position that is named has been tried: the site is put there, and the trains are run.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, pairwise

from railcharge.analysis.splitting import Spot, with_sites_at
from railcharge.analysis.trials import severity, shortfalls_of, typical_cost
from railcharge.model.faults import InputError
from railcharge.model.names import joined
from railcharge.model.plan import Shortfall
from railcharge.model.routes import Network
from railcharge.model.scenario import Scenario, Train
from railcharge.solvers.options import Clock
from railcharge.solvers.trains import only_trains

_SECONDS = 15
_SAMPLES = 8
_SITES_A_WAY = (1, 2, 3, 4, 5, 6, 8, 12, 16, 24)


@dataclass(frozen=True)
class _Line:
    """Track with no place on it twice. ``marks`` are its places' positions, rising.

    ``wording`` has a gap for a position. A *step* is a position in units of its last decimal.
    """

    places: list[str]
    marks: list[float]
    wording: str

    @property
    def decimals(self) -> int:
        return max(0, 2 - math.floor(math.log10(self.marks[-1] - self.marks[0])))

    @property
    def steps(self) -> range:
        first, last = (round(self.marks[end] * 10**self.decimals, 6) for end in (0, -1))
        return range(math.floor(first) + 1, math.ceil(last))

    def spot(self, step: int) -> Spot:
        mark = step / 10**self.decimals
        at = bisect_right(self.marks, mark) - 1
        share = (mark - self.marks[at]) / (self.marks[at + 1] - self.marks[at])
        return Spot(self.places[at], self.places[at + 1], max(share, 1e-7))

    def words(self, step: int) -> str:
        return self.wording.replace("{}", f"{step / 10**self.decimals:,.{self.decimals}f}", 1)


_Site = tuple[_Line, int]
# What is still lacking on a stretch with these sites added. 0 if they bridge it.
_Trial = Callable[[Sequence[_Site]], float]


def new_sites(scenario: Scenario, stranded: list[Train]) -> Iterator[tuple[str, Scenario]]:
    """Advice for each stretch, with the scenario that follows it. ``TimeoutError`` ends it."""
    network, cost, clock = Network(scenario), typical_cost(scenario), Clock(_SECONDS)
    routes = {train.name: network.route(train) for train in stranded}
    shortfalls = shortfalls_of(only_trains(scenario, stranded))
    paths = {each: routes[each.train][each.start_stop : each.end_stop + 1] for each in shortfalls}
    price = f"{cost:g} {scenario.settings.cost_unit}"
    for stretch in _sharing_track(paths):
        ways = list(_ways(scenario, network, [paths[each] for each in stretch]))
        trains = [train for train in stranded if any(s.train == train.name for s in stretch)]
        elsewhere = [each for each in shortfalls if each not in stretch]
        lacking = _trial(only_trains(scenario, trains), elsewhere, clock)
        if advice := _one_site(ways, lacking) or _several_sites(ways, lacking):
            text, sites = advice
            spots = [way.spot(step) for way, step in sites]
            each = " each" if len(sites) > 1 else ""
            yield f"{text}, for {price}{each}", with_sites_at(scenario, spots, cost)


def _sharing_track(paths: dict[Shortfall, list[str]]) -> list[list[Shortfall]]:
    groups: list[tuple[set[frozenset[str]], list[Shortfall]]] = []
    for shortfall, path in paths.items():
        track, members = set(map(frozenset, pairwise(path))), [shortfall]
        for group in [group for group in groups if group[0] & track]:
            groups.remove(group)
            track, members = track | group[0], group[1] + members
        groups.append((track, members))
    return [members for _, members in groups]


def _ways(scenario: Scenario, network: Network, paths: list[list[str]]) -> Iterator[_Line]:
    """The paths' track, each piece once, although a round trip runs over it twice."""
    seen: set[frozenset[str]] = set()
    runs: list[list[str]] = []
    for start, end in (piece for path in paths for piece in pairwise(path)):
        if frozenset((start, end)) not in seen:
            seen.add(frozenset((start, end)))
            last = runs[-1] if runs else []
            measured = last and network.km(*last[-2:]) and network.km(start, end)
            if measured and last[-1] == start and end not in last:
                last.append(end)
            else:
                runs.append([start, end])
    km = {station.name: station.km for station in scenario.stations}
    unit, post = scenario.units["km"], f"{scenario.units.post_word} {{}}"
    for places in runs:
        marks = [0.0, *accumulate(network.km(*piece) or 0.0 for piece in pairwise(places))]
        first, final = km[places[0]], km[places[-1]]
        if not marks[-1]:
            yield _Line(places, [0, 100], f"{{}}% of the way from “{places[0]}”")
        elif first is None or final is None or not math.isclose(abs(final - first), marks[-1]):
            yield _Line(
                places, [*map(unit.number, marks)], f"{{}} {unit.symbol} beyond “{places[0]}”"
            )
        elif first < final:
            yield _Line(places, [unit.number(first + mark) for mark in marks], post)
        else:
            yield _Line(places[::-1], [unit.number(first - mark) for mark in marks[::-1]], post)


def _trial(scenario: Scenario, elsewhere: list[Shortfall], clock: Clock) -> _Trial:
    """Stretches elsewhere are not this one's to mend."""
    others = {(each.train, each.start, each.end) for each in elsewhere}

    def lacking(sites: Sequence[_Site]) -> float:
        clock.check()
        try:
            changed = with_sites_at(scenario, [way.spot(step) for way, step in sites], cost=0)
        except InputError:
            return math.inf
        return severity(
            s for s in shortfalls_of(changed) if (s.train, s.start, s.end) not in others
        )

    return lacking


def _one_site(ways: list[_Line], lacking: _Trial) -> tuple[str, list[_Site]] | None:
    for way in ways:
        at = cache(lambda step, way=way: lacking([(way, step)]))
        if (step := _working_step(way.steps, at)) is not None:
            low, high = _edge(step, way.steps.start - 1, at), _edge(step, way.steps.stop, at)
            step = step if at((low + high) // 2) else (low + high) // 2
            text = f"Add a site between “{way.places[0]}” and “{way.places[-1]}”"
            if low < high:
                text += f", anywhere from {way.words(low)} to {way.words(high)}"
            return f"{text}: {'say ' * (low < high)}at {way.words(step)}", [(way, step)]
    return None


def _working_step(steps: range, lacking: Callable[[int], float]) -> int | None:
    """Samples the way, then closes in on where the least is lacking."""
    while True:
        stride = math.ceil(len(steps) / _SAMPLES)
        best = min(steps[stride // 2 :: stride], key=lacking)
        if not lacking(best):
            return best
        if stride == 1:
            return None
        steps = range(max(steps.start, best - stride), min(steps.stop, best + stride + 1))


def _edge(working: int, beyond: int, lacking: Callable[[int], float]) -> int:
    """By bisection, the last step towards ``beyond`` that works."""
    while abs(beyond - working) > 1:
        middle = (working + beyond) // 2
        working, beyond = (working, middle) if lacking(middle) else (middle, beyond)
    return working


def _several_sites(ways: list[_Line], lacking: _Trial) -> tuple[str, list[_Site]] | None:
    """Ever more, evenly spaced, until they work. Then without those that are not needed."""
    for count in _SITES_A_WAY:
        sites = [
            (way, way.steps[len(way.steps) * number // (count + 1)])
            for way in ways
            for number in range(1, count + 1)
        ]
        if not lacking(sites):
            for site in [*sites]:
                rest = [other for other in sites if other != site]
                sites = sites if lacking(rest) else rest
            places = [
                f"between “{way.places[0]}” and “{way.places[-1]}”: say at {joined(positions)}"
                for way in ways
                if (positions := [way.words(step) for own, step in sites if own is way])
            ]
            number = f"{len(sites)} sites" if len(sites) > 1 else "a site"
            return f"Add {number} {'; and '.join(places)}", sites
    return None
