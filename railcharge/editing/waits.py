"""Planned waits as a grid: a row for each visit to a station, a column for each train."""

from collections import Counter
from collections.abc import Mapping

from railcharge.editing.draft import Draft, names
from railcharge.editing.legs import LegKey, legs_by_key, set_legs
from railcharge.editing.outline import journeys

Visit = tuple[str, int]  # the station, and which of a train's visits to it, from 1


class WaitGrid:
    """A wait belongs to the leg that arrives, so a round trip's two visits each have their own."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self._legs = draft, legs_by_key(draft)
        self._usual = {row.get("name"): row.get("wait_hours", 0.0) for row in draft["stations"]}
        self._arrivals: dict[tuple[Visit, str], LegKey] = {}
        routes = journeys(draft)
        for train, journey in routes.items():
            visits: Counter[str] = Counter()
            for start, end in dict.fromkeys(journey.steps[:-1]):
                visits[end] += 1
                self._arrivals[(end, visits[end]), train] = train, start, end
        order = {name: index for index, name in enumerate(names(draft, "stations"))}
        self.trains = list(routes)
        self.visits = sorted(
            {visit for visit, _ in self._arrivals}, key=lambda visit: (order[visit[0]], visit[1])
        )

    def hours(self, visit: Visit, train: str) -> float | None:
        """None where the train makes no such visit."""
        if (leg := self._arrivals.get((visit, train))) is None:
            return None
        return float(self._legs.get(leg, {}).get("wait_hours", self._usual[visit[0]]))

    def with_hours(self, changes: Mapping[tuple[Visit, str], float | None]) -> Draft:
        """The draft with these waits. None gives a visit its station's own wait again."""
        legs = {
            self._arrivals[cell]: {"wait_hours": hours}
            for cell, hours in changes.items()
            if cell in self._arrivals
        }
        return set_legs(self._draft, legs)
