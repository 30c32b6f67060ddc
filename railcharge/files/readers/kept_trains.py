"""An earlier scenario's trains on a new line of stations."""

from itertools import pairwise

from railcharge.files.readers.draft import Draft
from railcharge.model.names import name_key
from railcharge.model.scenario import Scenario, Train


def keep_trains(draft: Draft, earlier: Scenario) -> None:
    """A train that names a lost station runs end to end. Legs stay where they still fit."""
    rows = {name_key(name): row for row, name in enumerate(draft.names("stations"))}
    stretches = {}
    for train in earlier.trains:
        record = train.model_dump(exclude_defaults=True)
        if (waypoints := _waypoints(train, rows)) is None:
            waypoints = [0, len(rows) - 1]
            record = train.model_dump(exclude={"origin", "via", "destination"})
            draft.warnings.append(
                f"“{train.name}” does not fit the new stations, so it now runs from first to last"
            )
        stretches[train.name] = list(pairwise(waypoints))
        draft.add("trains", record, _earlier_place)
    for leg in earlier.legs:
        start, end = rows.get(name_key(leg.start), -2), rows.get(name_key(leg.end), -2)
        if abs(end - start) == 1 and any(
            first <= start < end <= last or first >= start > end >= last
            for first, last in stretches[leg.train]
        ):
            draft.add("legs", leg.model_dump(), _earlier_place)
    kept = len(draft.records("legs"))
    draft.notes.append(f"The current trains were kept, with {kept:,} of their legs' own figures")
    if kept < len(earlier.legs):
        draft.warnings.append(
            f"{len(earlier.legs) - kept:,} of the current legs are not on the new line, "
            "and were left out"
        )


def _waypoints(train: Train, rows: dict[str, int]) -> list[int] | None:
    def row(name: str | None, default: int) -> int:
        return default if name is None else rows.get(name_key(name), -1)

    vias = (row(name, -1) for name in train.via)
    waypoints = [row(train.origin, 0), *vias, row(train.destination, len(rows) - 1)]
    return waypoints if -1 not in waypoints and len(set(waypoints)) > 1 else None


def _earlier_place(_field: str | None) -> str:
    return "the current trains"
