"""The profile: from a sheet of its own, from among the stations' rows, or from a track."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from railcharge.files.readers.builder import ScenarioBuilder
from railcharge.files.readers.gradients import add_up_gradients, write_gradients_as_percent
from railcharge.files.readers.sheet import Sheet
from railcharge.files.readers.spans import close_spans
from railcharge.files.readers.vocabulary import ALONG_THE_TRACK, GRADIENT, SPAN_END
from railcharge.model.faults import InputError
from railcharge.model.tables import COLUMNS

if TYPE_CHECKING:
    from railcharge.files.tracks.track_file import TrackFile

_PARTS = {"profile's heights": {"elevation_m", GRADIENT.name}, "speed limits": {"speed_limit_kmh"}}


def claim_profile(sheet: Sheet) -> None:
    """Heights and limits may each come from a sheet of their own."""
    builder, names = sheet.builder, sheet.columns().keys()
    if not builder.tables_at.keys() & _PARTS:
        builder.claim("profile", sheet.place())
    for part, fields in _PARTS.items():
        if names & fields:
            builder.claim(part, sheet.place())


def add_profile(sheet: Sheet) -> None:
    """Call once the stations and links are in, as gradients start from their elevations."""
    columns = sheet.columns()
    heights = sum(cell is not None for cell in sheet.cells(columns.get("elevation_m")))
    if GRADIENT.name in columns and 2 * heights > len(sheet.rows):
        place = sheet.place(None, columns[GRADIENT.name])
        sheet.leave_out(columns[GRADIENT.name], "was left out, as the elevations are given")
        sheet.builder.notes.append(f"{place}: was left out, as the elevations are given")
    write_gradients_as_percent(sheet)
    points = close_spans(sheet.records(), sheet.builder, sheet.place())
    add_up_gradients(points, sheet.builder, sheet.place())
    for point in points:
        point.values.pop(SPAN_END.name, None)
        if point.values.keys() - {"km"}:
            sheet.builder.add("profile", *point)


def split_off_profile(stations: Sheet) -> Sheet | None:
    """A line's own list often has gradients and limits too, and rows that are no station."""
    columns = stations.columns()
    fields = {*COLUMNS["profile"], GRADIENT.name}
    own = {at: stations.headings[at] for name, at in columns.items() if name in fields}
    named = [
        row for row in stations.rows if row.cells.keys() & stations.headings.keys() - own.keys()
    ]
    further = columns.keys() & ALONG_THE_TRACK - {"elevation_m"}
    if not further and ("elevation_m" not in columns or len(named) == len(stations.rows)):
        return None
    if "km" not in columns:
        for name in further:
            stations.leave_out(columns[name], "was left out, as it needs a column of km")
            stations.builder.warnings.append(
                f"{stations.place(None, columns[name])}: was left out, as it needs a column of km"
            )
        return None
    try:
        stations.builder.claim("profile", stations.place())
    except InputError as error:
        stations.builder.abandon(error)
    profile = replace(stations, table="profile", headings=own, rows=list(stations.rows))
    between = len(stations.rows) - len(named)
    stations.rows = named
    for name in further:
        del stations.headings[columns[name]]
    stations.builder.notes.append(
        f"{stations.place()}: also read as the profile"
        + (f", of which the {between:,} rows without a name are points" if between else "")
    )
    return profile


def add_tracks(builder: ScenarioBuilder, tracks: Sequence["TrackFile"]) -> None:
    """Call once all tables are in."""
    if not tracks or builder.incomplete:
        return
    from railcharge.files.tracks.placing import lay_track  # SciPy is slow to import

    given = {table: builder.records(table) for table in ("stations", "links", "profile")}
    if any(rows != (builder.data.get(table) or []) for table, rows in given.items()):
        return  # validation will say what is no row
    try:
        laid = lay_track(tracks, **given, units=builder.units)
    except InputError as error:
        builder.abandon(error)
        return
    place = ", ".join(track.name for track in tracks)
    if laid.order and given["stations"]:
        builder.rows_at["stations"] = [builder.rows_at["stations"][row] for row in laid.order]
    for table in given:
        if rows := getattr(laid, table):
            builder.data[table] = rows
            builder.tables_at.setdefault(table, place)
    builder.notes += laid.notes
    builder.warnings += laid.warnings
