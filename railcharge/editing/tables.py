"""Edits to one table, applied to the whole draft. Any table is edited the same way."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from railcharge.editing.draft import (
    TYPED_NAME,
    Draft,
    names,
    read_cells,
    rows_of,
    with_cells,
    with_rows,
)
from railcharge.editing.legs import refit_legs
from railcharge.editing.period import keep_departures
from railcharge.editing.renaming import release_locomotives, settle_names
from railcharge.editing.track import keep_ends, newcomers, placed, release_stations
from railcharge.model.tables import NAMED_TABLES, TABLES, Row


@dataclass(frozen=True)
class Edits:
    """Changed cells and deleted rows, both by their row before any of this, and added rows.

    A cell given as text is read as a file's cell is. ``None`` empties it.
    """

    cells: Mapping[int, Row] = field(default_factory=dict)
    added: Sequence[Row] = ()
    deleted: Set[int] = frozenset()


class EditedTable(NamedTuple):
    """``places`` has the row that each surviving row, and then each added one, has become."""

    draft: Draft
    places: list[int]


def edit_table(draft: Draft, table: str, edits: Edits) -> Draft:
    """A table of settings is one row: row 0."""
    return edit_rows(draft, table, edits).draft


def set_cells(draft: Draft, table: str, cells: Mapping[str, Row]) -> Draft:
    """Change cells of stations, trains or other named rows, by name."""
    rows = {row.get("name"): index for index, row in enumerate(draft[table])}
    return edit_table(draft, table, Edits({rows[name]: each for name, each in cells.items()}))


def edit_rows(draft: Draft, table: str, edits: Edits) -> EditedTable:
    if table == "stations":
        return _edit_stations(draft, edits)
    if table == "trains":
        edits = replace(edits, added=[_on_the_fleets_curve(draft, row) for row in edits.added])
    if table == "locomotives" and edits.deleted:
        draft = release_locomotives(draft, edits.deleted)
    renamed, edited = _edited(_without(draft, table, edits.deleted), table, edits)
    if table in ("trains", "links"):
        edited = refit_legs(renamed if table == "trains" else draft, edited, same_track=False)
    if table == "settings":
        edited = keep_departures(draft, edited)
    return EditedTable(edited, list(range(len(rows_of(edited, table)))))


def _on_the_fleets_curve(draft: Draft, cells: Row) -> Row:
    """A new train takes the taper that all the others have, and not the paper's."""
    tapers = [train.get("taper_soc") for train in draft["trains"]]
    shared = tapers[0] if tapers and tapers.count(tapers[0]) == len(tapers) else None
    return (
        cells | {"taper_soc": shared} if shared and cells.get("taper_soc") in (None, "") else cells
    )


def _edit_stations(draft: Draft, edits: Edits) -> EditedTable:
    """Stations are the track too: one that comes or goes splits or joins the legs over it."""
    if edits.deleted:
        remaining = _without(release_stations(draft, edits.deleted), "stations", edits.deleted)
        draft = refit_legs(draft, remaining, same_track=True)
    renamed, edited = _edited(draft, "stations", edits)
    arriving = newcomers(draft["stations"], edited)
    order = placed(edited, arriving)
    settled = [row for index, row in enumerate(renamed["stations"]) if index not in arriving]
    before = renamed | {"stations": settled}
    after = edited | {"stations": [edited["stations"][index] for index in order]}
    if after["links"]:
        after = keep_ends(after, names(before, "stations"))
    if names(after, "stations") != names(draft, "stations"):
        after = refit_legs(before, after, same_track=True)
    return EditedTable(after, sorted(range(len(order)), key=order.__getitem__))


def _without(draft: Draft, table: str, deleted: Set[int]) -> Draft:
    if not deleted:
        return draft
    return draft | {table: [row for i, row in enumerate(rows_of(draft, table)) if i not in deleted]}


def _edited(draft: Draft, table: str, edits: Edits) -> tuple[Draft, Draft]:
    """The draft, already without the deleted rows, with its new names, and then with the rest."""
    surviving = range(len(rows_of(draft, table)) + len(edits.deleted))
    changes = [edits.cells.get(index, {}) for index in surviving if index not in edits.deleted]
    named = table in NAMED_TABLES

    def renaming(row: Row, cells: Row) -> Row:
        return row | {TYPED_NAME: cells["name"] or ""} if named and "name" in cells else row

    def changed(row: Row, cells: Row) -> Row:
        others = {field: value for field, value in cells.items() if not named or field != "name"}
        return (
            _tidy(table, with_cells(row, read_cells(draft, table, others, row))) if others else row
        )

    if named:
        draft = settle_names(draft | {table: list(map(renaming, draft[table], changes))}, table)
    added = (changed(renaming({}, cells), cells) for cells in edits.added)
    rows = rows_of(draft, table)
    new_rows = [*map(changed, rows, changes), *added]
    edited = draft if new_rows == rows else with_rows(draft, table, new_rows)
    return draft, settle_names(edited, table) if named else edited


def _tidy(table: str, row: Row) -> Row:
    """As a scenario's own draft has it: the settings are written out, and other defaults not."""
    if TABLES[table].shape == "settings":
        return TABLES[table].record().model_dump(mode="json") | row
    defaults = {name: column.default for name, column in TABLES[table].columns.items()}
    return {field: value for field, value in row.items() if value != defaults.get(field)}
