"""The track as a graph, and each train's way along it."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

from railcharge.model.scenario import MAX_STOPS, Scenario, Train

if TYPE_CHECKING:
    import networkx as nx


class RouteError(ValueError):
    """A train has no route, or more than one."""


def track_km(scenario: Scenario) -> dict[tuple[str, str], float | None]:
    """Each piece of track once, with its length where that is known."""
    position = {station.name: station.km for station in scenario.stations}

    def between(start: str, end: str) -> float | None:
        start_km, end_km = position[start], position[end]
        return None if start_km is None or end_km is None else abs(end_km - start_km)

    if not scenario.links:
        return {ends: between(*ends) for ends in pairwise(position)}
    return {
        (link.start, link.end): between(link.start, link.end) if link.km is None else link.km
        for link in scenario.links
    }


def round_trip(origin: str, via: Sequence[str], end: str) -> dict[str, object]:
    """The fields of a train that runs to ``end`` and back the same way."""
    return {"origin": origin, "via": [*via, end, *via[::-1]], "destination": origin}


class Network:
    """Finds routes, remembering the searches that trains share."""

    def __init__(self, scenario: Scenario) -> None:
        self._places = [station.name for station in scenario.stations]
        self._rows = {name: row for row, name in enumerate(self._places)}
        self._ends, self._is_line = (self._places[0], self._places[-1]), not scenario.links
        self._track = track_km(scenario)
        self._km = self._track | {(end, start): km for (start, end), km in self._track.items()}
        self._searches: dict[str, dict[str, list[str]]] = {}

    @cached_property
    def graph(self) -> "nx.Graph[str]":
        import networkx as nx  # which takes longer to load than a line does to solve

        graph: nx.Graph[str] = nx.Graph()
        graph.add_nodes_from(self._places)
        for (start, end), km in self._track.items():
            # Whole millimetres, so that rounding cannot hide a tie between two tracks.
            graph.add_edge(start, end, km=km, weight=max(1, round((km or 0) * 1e6)))
        return graph

    def km(self, start: str, end: str) -> float | None:
        return self._km[start, end]

    def is_shortest(self, start: str, end: str) -> bool:
        """Whether a link joins these places, and is shorter than any other way between them."""
        if (start, end) not in self._km or self._is_line:
            return (start, end) in self._km
        from networkx import dijkstra_predecessor_and_distance

        within = self.graph[start][end]["weight"]
        return dijkstra_predecessor_and_distance(self.graph, start, within)[0][end] == [start]

    def route(self, train: Train, max_stops: int = MAX_STOPS) -> list[str]:
        """Every place that the train passes, ends included; cut short once past ``max_stops``."""
        route = [train.origin or self._ends[0]]
        for waypoint in (*train.via, train.destination or self._ends[1]):
            route += self.shortest(route[-1], waypoint)
            if len(route) > max_stops:
                return route
        if len(route) < 2:
            raise RouteError(
                f"“{train.name}” starts and ends at “{route[0]}”; "
                "for a round trip, name its turning point in via"
            )
        return route

    def shortest(self, start: str, end: str) -> list[str]:
        """The places after ``start``, up to ``end``."""
        if self._is_line:
            first, last = self._rows[start], self._rows[end]
            return self._places[first + 1 : last + 1] or self._places[last:first][::-1]
        if start not in self._searches:
            from networkx import dijkstra_predecessor_and_distance

            self._searches[start] = dijkstra_predecessor_and_distance(self.graph, start)[0]
        previous = self._searches[start]
        if end not in previous:
            raise RouteError(f"no track joins “{start}” to “{end}”; add the missing link")
        backwards, place = [], end
        while place != start:
            backwards.append(place)
            place, *rivals = previous[place]
            if rivals:
                raise RouteError(
                    f"two tracks from “{start}” to “{end}” are equally short, through "
                    f"“{place}” and through “{rivals[0]}”; name a station on one of them in via"
                )
        return backwards[::-1]


def short_loops(scenario: Scenario, train: Train) -> list[str]:
    """The sites on its way that could serve it but for their ``loop_m``."""
    short = {s.name for s in scenario.stations if s.buildable and not s.fits(train.length_m)}
    if not short:
        return []
    calls = Network(scenario).route(train)[1 : -1 if train.turnaround_hours is None else None]
    return [name for name in dict.fromkeys(calls) if name in short]
