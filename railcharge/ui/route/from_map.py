"""A new route from a map of track, which is uploaded or fetched. This loads the map libraries."""

from dataclasses import replace
from uuid import uuid4

import pandas as pd
import streamlit as st

from railcharge.charts.from_map import picking_map, points_to_pick
from railcharge.charts.route_map import route_map
from railcharge.editing.new_line import with_usual_batteries
from railcharge.files.cells import parse_cell
from railcharge.files.read import Source
from railcharge.files.tracks.track_file import TrackFile
from railcharge.maps.fetch import FetchedMap, fetch_track
from railcharge.maps.map_files import credit, read_map
from railcharge.maps.places import stations_among
from railcharge.maps.route import Route, route_on
from railcharge.maps.services import overpass, place_search
from railcharge.model.faults import InputError, refusal
from railcharge.model.tables import COLUMNS
from railcharge.model.units import Units
from railcharge.results.in_units import table_in_units
from railcharge.ui.charts import show_chart
from railcharge.ui.route.dialogs import new_scenario_button
from railcharge.ui.route.faults import show_faults
from railcharge.ui.route.import_sheets import fingerprint
from railcharge.ui.route.terrain import ask_terrain, remembered, show_level
from railcharge.ui.text import bullets, plain

_FETCHED = "fetched map"


def from_uploaded_map(name: str, units: Units, sources: list[Source]) -> None:
    key = fingerprint(sources)
    if track := remembered(key, lambda: read_map(sources), "Reading the map…"):
        _offer(name, units, key, FetchedMap(track, [], []))


def from_fetched_map(name: str, units: Units) -> None:
    search, track = place_search(), overpass()
    text = st.text_area(
        "Places to run through, one on each line: a name, or lat,lon",
        placeholder="Erfurt Hbf\nHalle (Saale)",
    )
    st.caption(
        f"Fetching sends the names to **{plain(search.host)}**, and the area between the places to "
        f"**{plain(track.host)}**. Both serve OpenStreetMap's data, and may take a few minutes."
    )
    if st.button("Fetch the track"):
        st.session_state.pop(_FETCHED, None)
        try:
            with st.spinner("Fetching…"):
                places = [line.strip() for line in text.splitlines() if line.strip()]
                st.session_state[_FETCHED] = uuid4().hex, fetch_track(places, search, track, units)
        except InputError as error:
            show_faults("The track was not fetched.", map(str, error.faults))
    if _FETCHED in st.session_state:
        _offer(name, units, *st.session_state[_FETCHED])


def _offer(name: str, units: Units, key: str, given: FetchedMap) -> None:
    """``key`` tells this map from any other."""
    if given.notes:
        st.caption(bullets(given.notes))
    places = _pick_places(key, given.track, given.places)
    cost_text = st.text_input("Cost a site (million)", "22", key="cost a site on the map")
    if not (terrain := ask_terrain()) or len(places) < 2:
        return

    def make() -> Route:
        found = route_on(
            given.track,
            [places],
            terrain.heights,
            site_cost=_site_cost(cost_text),
            ruling_gradient=terrain.ruling_gradient,
            units=units,
        )
        return replace(found, notes=[*found.notes, *terrain.notes])

    if route := remembered((key, places, cost_text, terrain.key, units), make, "Finding the way…"):
        _preview(name, route, given.notes)


def _pick_places(key: str, track: TrackFile, at_first: list[str]) -> list[str]:
    stations = stations_among(track.places)
    points, box = points_to_pick(track.lines, stations), f"places on {key}"
    picked = st.session_state.setdefault(box, at_first)
    # Each click draws a new chart, so that it is never counted twice.
    clicks = st.session_state.setdefault(f"clicks on {key}", 0)
    figure = picking_map(track.lines, points, len(stations), picked)
    if clicked := show_chart(figure, "map to pick on", pick=f"{key} {clicks}"):
        st.session_state[box] = list(dict.fromkeys([*picked, points[clicked[0]]["name"]]))
        st.session_state[f"clicks on {key}"] += 1
        st.rerun()
    st.caption(plain(f"Click a station or the track to add a place. {credit(track) or ''}"))
    names = sorted({*picked, *(station["name"] for station in stations)})
    return st.multiselect(
        "Places to run through, in order",
        names,
        key=box,
        accept_new_options=True,
        placeholder="Choose a station, or type lat,lon",
    )


def _site_cost(text: str) -> float | None:
    try:
        cost = parse_cell(text, COLUMNS["stations"]["cost"])
    except InputError as error:
        raise refusal("Cost a site", str(error)) from None
    return cost if isinstance(cost, int | float) else None


def _preview(name: str, route: Route, notes: list[str]) -> None:
    scenario = with_usual_batteries(route.scenario)
    scenario = scenario.model_copy(update={"name": name or scenario.name})
    new_scenario_button("Create this route", scenario, [*route.warnings, *route.notes, *notes])
    show_level(route)
    drawing, table = st.columns([3, 2])
    with drawing:
        show_chart(route_map(scenario, width_px=480), "way on the map", units=scenario.units)
    rows = [
        {"Station": each.name, "Position (km)": each.km, "Loop (m)": each.loop_m}
        for each in scenario.stations
    ]
    table.dataframe(
        table_in_units(scenario, pd.DataFrame(rows)).round(2), hide_index=True, placeholder=""
    )
