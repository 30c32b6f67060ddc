"""Each part of a draft as an editor's table, titled and explained by the scenario's fields."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from railcharge.editing.draft import Draft, editor_text, read_cells, rows_of, shown_columns
from railcharge.editing.grid import Texts
from railcharge.editing.idle import idle_cells
from railcharge.editing.legs import by_key, set_legs
from railcharge.editing.outline import journeys
from railcharge.editing.waits import Call, WaitGrid
from railcharge.model.fields import Column
from railcharge.model.tables import COLUMNS, TABLES
from railcharge.model.track_warnings import mass_of
from railcharge.ui.route.sheet import TableView
from railcharge.ui.tables import column_px

ROWS_AT_ONCE = 5_000
_WIDEST_NAME_PX, _ROOMY_NAME = 220, "A new station"
_WIDEST_TRACTION_PX, _ROOMY_TRACTION = 500, "2 Diesel + 1 Battery"


def rows_view(table: str, first_row: int, fields: Sequence[str], draft: Draft) -> TableView:
    """Any table of rows, with the defaults that apply written out."""
    shown = rows_of(draft, table)[first_row : first_row + ROWS_AT_ONCE]
    idle = (idle_cells(draft, table, row) for row in shown)
    period, own = draft["settings"].get("period_hours"), shown_columns(draft, table)
    columns = [own[name] for name in fields]
    rows = [
        {c.name: "" if c.name in blank else editor_text(row, c, period) for c in columns}
        for row, blank in zip(shown, idle, strict=True)
    ]
    config = {column.name: _config(column) for column in columns}
    if "name" in config:
        # The grid measures only a few of its rows.
        names = (row["name"] for row in rows)
        config["name"]["width"] = min(_WIDEST_NAME_PX, column_px([_ROOMY_NAME, *names]))
    if "traction" in config:
        texts = (row["traction"] for row in rows)
        config["traction"]["width"] = min(_WIDEST_TRACTION_PX, column_px([_ROOMY_TRACTION, *texts]))
    return TableView(table, rows, config, first_row=first_row)


def waits_view(draft: Draft) -> TableView:
    grid = WaitGrid(draft)
    # Trains' names are only labels: as keys they could clash with the editor's own.
    trains = {f"train {number}": train for number, train in enumerate(grid.trains)}
    rows = [
        {"station": _call_label(call)} | {key: grid.text(call, t) for key, t in trains.items()}
        for call in grid.calls
    ]
    config = {"station": st.column_config.TextColumn("Station", disabled=True, pinned=True)} | {
        key: st.column_config.TextColumn(f"{train} (h)", alignment="right")
        for key, train in trains.items()
    }

    def write(draft: Draft, cells: Mapping[int, Texts]) -> Draft:
        changes = {
            (grid.calls[row], trains[key]): text
            for row, texts in cells.items()
            for key, text in texts.items()
        }
        return grid.with_waits(draft, changes)

    return TableView("legs", rows, config, write)


def legs_view(train: str, draft: Draft) -> TableView:
    """Every leg of the train's route, so that an override needs no more than its number."""
    journey = journeys(draft).get(train)
    runs, given = journey.legs if journey else {}, by_key(draft["legs"])
    keys = [(train, *step) for step in runs]
    fixed = [COLUMNS["legs"]["from"], COLUMNS["legs"]["to"], shown_columns(draft, "links")["km"]]
    elsewhere = (*TABLES["legs"].key, "wait_hours")
    if not any(
        mass_of(row)
        for row in (*draft["legs"], *draft["trains"])
        if train in (row.get("train"), row.get("name"))
    ):
        elsewhere += ("tonnes",)
    is_hauled = any(row.get("name") == train and "traction" in row for row in draft["trains"])
    if is_hauled and not any("energy_batteries" in given.get(key, {}) for key in keys):
        elsewhere += ("energy_batteries",)
    columns = fixed + [
        column for name, column in shown_columns(draft, "legs").items() if name not in elsewhere
    ]
    legs = (
        given.get((train, start, end), {})
        | {"from": start, "to": end, "km": run.km and round(run.km, 6)}
        for (start, end), run in runs.items()
    )
    rows = [{column.name: editor_text(leg, column) for column in columns} for leg in legs]

    def write(draft: Draft, cells: Mapping[int, Texts]) -> Draft:
        read = {keys[row]: read_cells(draft, "legs", dict(texts)) for row, texts in cells.items()}
        return set_legs(draft, read)

    config = {column.name: _config(column) | {"disabled": column in fixed} for column in columns}
    return TableView("legs", rows, config, write)


def _call_label(call: Call) -> str:
    station, number = call
    return station if number == 1 else f"{station} (visit {number})"


def _config(column: Column) -> Any:
    """Every cell is text: the grid's own kinds drop what they cannot read, and read 18,5 as 185."""
    choices = f" One of: {', '.join(column.choices)}." if column.choices else ""
    return st.column_config.TextColumn(
        column.title,
        help=column.help + choices,
        pinned=column.name == "name",
        alignment="right" if column.is_numeric else None,
    )
