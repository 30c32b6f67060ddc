"""Planned waits as a grid: a row for each visit to a station, a column for each train."""

from collections import Counter
from collections.abc import Mapping

from railcharge.editing.draft import Draft, editor_text, names, read_cells
from railcharge.editing.legs import LegKey, by_key, set_legs, wait_of
from railcharge.editing.outline import journeys
from railcharge.model.tables import COLUMNS

Call = tuple[str, int]  # the station, and which of a train's calls there, from 1
_WAIT = COLUMNS["legs"]["wait_hours"]


class WaitGrid:
    """A round trip's two calls at a station each have a wait of their own."""

    def __init__(self, draft: Draft) -> None:
        self._legs = by_key(draft["legs"])
        self._usual = {row.get("name"): row.get("wait_hours", 0.0) for row in draft["stations"]}
        self._arrivals: dict[tuple[Call, str], LegKey] = {}
        routes = journeys(draft)
        for train, journey in routes.items():
            calls: Counter[str] = Counter()
            for start, end in dict.fromkeys(journey.steps[:-1]):
                calls[end] += 1
                self._arrivals[(end, calls[end]), train] = train, start, end
        order = {name: index for index, name in enumerate(names(draft, "stations"))}
        self.trains = list(routes)
        self.calls = sorted(
            {call for call, _ in self._arrivals}, key=lambda call: (order[call[0]], call[1])
        )

    def text(self, call: Call, train: str) -> str:
        """Empty where the train makes no such call."""
        if (leg := self._arrivals.get((call, train))) is None:
            return ""
        usual = {"wait_hours": self._usual[call[0]]}
        return editor_text(usual | wait_of(self._legs.get(leg, {})), _WAIT)

    def with_waits(self, draft: Draft, changes: Mapping[tuple[Call, str], str]) -> Draft:
        """Empty text gives a call its station's own wait again. Calls not made are left out."""
        legs = {
            self._arrivals[cell]: read_cells(draft, "legs", {"wait_hours": text})
            for cell, text in changes.items()
            if cell in self._arrivals
        }
        return set_legs(draft, legs)
