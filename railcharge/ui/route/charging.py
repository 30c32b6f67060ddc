"""The Charging tab: the curve on which trains charge, how they start, and whether they repeat."""

import math
from collections.abc import Sequence
from functools import partial

import streamlit as st

from railcharge.charts.charger import charger_figure
from railcharge.editing.draft import Draft, editor_text, names
from railcharge.editing.round_trips import set_repeating
from railcharge.editing.tables import set_cells
from railcharge.model.battery import hours_to_charge
from railcharge.model.consists import Consist
from railcharge.model.scenario import Scenario, Train
from railcharge.model.tables import COLUMNS, Row
from railcharge.model.trips import charge_decay
from railcharge.results.wording import listed
from railcharge.ui import state
from railcharge.ui.charts import show_chart
from railcharge.ui.controls import choice, control
from railcharge.ui.text import plain
from railcharge.workspace.document import Document
from railcharge.workspace.workspace import Workspace

_ALL = ""  # no train has this name


def show_charging() -> None:
    document = state.document()
    if not (trains := names(document.draft, "trains")):
        return
    form, chart = st.columns([2, 3], gap="medium")
    with form:
        chosen = _choose_trains(trains)
        rows = [row for row in document.draft["trains"] if row.get("name") in chosen]
        with st.container(horizontal=True):
            _field("taper_soc", rows)
            _field("start_soc", rows, "1, or 0.9 if it repeats")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            _repeats_tick(rows)
            if _repeat(rows):
                _field("turnaround_hours", rows)
        if not _repeat(rows) and (some := [f"“{row['name']}”" for row in rows if _repeat([row])]):
            st.caption(plain(f"Only some trains repeat: {listed(some)}. Choose one above."))
    if train := next((t for t in document.scenario.trains if t.name in chosen), None):
        with chart:
            _show_curve(document.scenario, train)


def _choose_trains(trains: list[str]) -> list[str]:
    if len(trains) == 1:
        return trains
    options = [_ALL, *trains]

    def draw(name: str, key: str) -> None:
        st.selectbox("For", options, options.index(name), lambda n: n or "All trains", key)

    name = choice("train that charges", _ALL, draw, options.__contains__)
    return [name] if name else trains


def _repeat(rows: Sequence[Row]) -> bool:
    return all("turnaround_hours" in row for row in rows)


def _field(name: str, rows: Sequence[Row], placeholder: str = "") -> None:
    column = COLUMNS["trains"][name]
    shown, *others = dict.fromkeys(editor_text(row, column) for row in rows)

    def draw(text: str, key: str) -> None:
        hint = "Differs by train" if others else placeholder
        st.text_input(column.title, text, key=key, help=column.help, placeholder=hint, width=190)

    def edit(text: str, draft: Draft) -> Draft:
        return set_cells(draft, "trains", {row["name"]: {name: text} for row in rows})

    def write(space: Workspace, seen: Document, text: str) -> Document:
        return space.apply(seen, partial(edit, text), "trains")

    control(f"{name} of {[row['name'] for row in rows]}", "" if others else shown, draw, write)


def _repeats_tick(rows: Sequence[Row]) -> None:
    trains = [row["name"] for row in rows]

    def draw(repeats: bool, key: str) -> None:
        about = (
            "The train works its round trip again and again, so it must get back the charge that "
            "it started with. A one-way train is brought back the way that it went."
        )
        st.checkbox("Repeats", repeats, key=key, help=about, width=190)

    def write(space: Workspace, seen: Document, repeats: bool) -> Document:
        return space.apply(seen, partial(set_repeating, trains=trains, repeats=repeats), "trains")

    control(f"repeats of {trains}", _repeat(rows), draw, write)


def _show_curve(scenario: Scenario, train: Train) -> None:
    sites = [s for s in scenario.stations if s.buildable and s.chargers != 0] or scenario.stations
    kwh, most, what = train.battery_kwh, math.inf, "battery"
    if train.traction:
        units = (u for choice in train.traction for u in Consist.of(scenario, choice).battery_units)
        if not (unit := next(units, None)):
            st.caption(plain(f"No locomotive of “{train.name}” has a battery."))
            return
        kwh, most, what = unit.battery_kwh, unit.charge_kw or math.inf, f"“{unit.name}”"
    decays = {min(most / kwh, charge_decay(site, scenario.settings, kwh)) for site in sites}
    ends = sorted({max(decays), min(decays)}, reverse=True)
    show_chart(charger_figure(ends, train.taper_soc, train.reserve, kwh), "curve")
    hours = partial(hours_to_charge, 1 - train.reserve, decay=ends[0], taper_soc=train.taper_soc)
    socs = (soc for soc in (0.8, 0.99) if soc > train.reserve)
    times = " and ".join(f"{soc:.0%} in {hours(1 - soc):,.1f} h" for soc in socs)
    st.caption(
        plain(f"One {what} of “{train.name}”, from {train.reserve:.0%}")
        + (", on the strongest charger and the weakest. The strongest" if ends[1:] else ". It")
        + f" reaches {times}. A charger's power is under Stations, or its rate under Settings."
    )
