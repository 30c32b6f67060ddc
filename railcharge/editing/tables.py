"""What a planner did in a table's editor, applied to the whole draft."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import reduce
from itertools import zip_longest

from railcharge.editing.draft import TYPED_NAME, Draft, Row, names, with_cells
from railcharge.editing.legs import refit_legs
from railcharge.editing.renaming import settle_names
from railcharge.editing.track import add_station, is_astray, remove_stations


@dataclass(frozen=True)
class Edits:
    """Changed cells and deleted rows, both by their row before any of this, and added rows."""

    cells: Mapping[int, Row] = field(default_factory=dict)
    added: Sequence[Row] = ()
    deleted: Set[int] = frozenset()

    def surviving(self, rows: int) -> list[Row]:
        """The changed cells of each row that is not deleted."""
        return [self.cells.get(index, {}) for index in range(rows) if index not in self.deleted]


def edit_stations(draft: Draft, edits: Edits) -> Draft:
    changes = edits.surviving(len(draft["stations"]))
    if edits.deleted:
        draft = remove_stations(draft, edits.deleted)
    renamed = _with_names(draft, "stations", changes)
    edited = _with_rows(renamed, "stations", changes, edits.added)
    on_route, placed, arriving = [], [], []
    for old, named, row in zip_longest(*(each["stations"] for each in (draft, renamed, edited))):
        # A new station's name or km may be typed long after its row was added.
        if old is None or (not {"name", "km"} <= old.keys() and is_astray(edited, row)):
            arriving.append(row)
            continue
        placed.append(row)
        if "name" in old:
            on_route.append(named)
    before = renamed | {"stations": on_route}
    after = reduce(add_station, arriving, edited | {"stations": placed})
    if names(after, "stations") == names(before, "stations"):
        return after
    return refit_legs(before, after, same_track=True)


def edit_trains(draft: Draft, edits: Edits) -> Draft:
    changes = edits.surviving(len(draft["trains"]))
    gone = {draft["trains"][index].get("name") for index in edits.deleted}
    legs = [leg for leg in draft["legs"] if leg["train"] not in gone]
    before = _with_names(_without(draft, "trains", edits) | {"legs": legs}, "trains", changes)
    after = _with_rows(before, "trains", changes, edits.added)
    return refit_legs(before, after, same_track=False)


def edit_links(draft: Draft, edits: Edits) -> Draft:
    rows = _without(draft, "links", edits)["links"]
    links = [*map(with_cells, rows, edits.surviving(len(draft["links"])))]
    links += [with_cells({}, row) for row in edits.added]
    return refit_legs(draft, draft | {"links": links}, same_track=False)


def edit_settings(draft: Draft, cells: Row) -> Draft:
    return draft | {"settings": with_cells(draft["settings"], cells)}


def _without(draft: Draft, table: str, edits: Edits) -> Draft:
    return draft | {table: [row for i, row in enumerate(draft[table]) if i not in edits.deleted]}


def _with_names(draft: Draft, table: str, changes: list[Row]) -> Draft:
    rows = [
        row | {TYPED_NAME: cells["name"] or ""} if "name" in cells else row
        for row, cells in zip(draft[table], changes, strict=True)
    ]
    return settle_names(draft | {table: rows}, table)


def _with_rows(draft: Draft, table: str, changes: list[Row], added: Sequence[Row]) -> Draft:
    """Every cell but the names of the rows there were, and the added rows after them."""
    rows = [
        with_cells(row, cells | {"name": row.get("name")})
        for row, cells in zip(draft[table], changes, strict=True)
    ]
    rows += [with_cells({}, row | {"name": None, TYPED_NAME: row.get("name")}) for row in added]
    return settle_names(draft | {table: rows}, table)
