"""From files to a scenario and an account of how they were read, or to one report of faults."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from railcharge.files.readers.account import ColumnChoice, SheetAccount, SheetChoices, conversion
from railcharge.files.readers.builder import GivenUp, ReadError, ScenarioBuilder
from railcharge.files.readers.calls import Calls, add_times, add_trains_and_ways
from railcharge.files.readers.default_train import (
    bring_back_trains_with_two_masses,
    keep_default_train_on_track,
    train_notes,
)
from railcharge.files.readers.delimited import text_grid
from railcharge.files.readers.erailopt import add_erailopt, is_erailopt
from railcharge.files.readers.grid import Grid
from railcharge.files.readers.guesses import (
    blamed_guesses,
    columns_giving,
    suspected_guesses,
    trust_traction_beside_locomotives,
)
from railcharge.files.readers.header_rows import Header
from railcharge.files.readers.json_file import add_json, looks_like_json, parse_json
from railcharge.files.readers.kept_tables import keep_legs, keep_tables
from railcharge.files.readers.kinds import MAX_FILE_BYTES, refuse_other_kinds, refuse_wrong_size
from railcharge.files.readers.layout import lay_out
from railcharge.files.readers.matrices import SquareTable
from railcharge.files.readers.matrix_legs import add_matrix, add_places_and_trains
from railcharge.files.readers.profiles import add_tracks, claim_profile
from railcharge.files.readers.records import add_sheets, merge_two_way_links
from railcharge.files.readers.sheet import Sheet
from railcharge.files.readers.sheets import AllChoices, choices_for, sort_grids, without_replaced
from railcharge.files.readers.text import decode
from railcharge.files.readers.train_legs import TrainLegs, add_wait_rows
from railcharge.files.readers.vocabulary import (
    BY_CALL,
    LATER_FIELDS,
    SETTINGS,
    TIMES,
    WAITS,
    table_named,
)
from railcharge.files.tracks.archives import ZIP
from railcharge.files.tracks.formats import read_track
from railcharge.files.tracks.track_file import TrackFile
from railcharge.model.faults import Fault, InputError, refusal
from railcharge.model.names import clean_name, joined
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario
from railcharge.model.tables import ROW_TABLES, TABLES
from railcharge.model.units import METRIC, Units
from railcharge.model.validate import doubts

__all__ = [
    "ColumnChoice",
    "ReadError",
    "Reading",
    "SheetAccount",
    "SheetChoices",
    "Source",
    "read",
    "read_paths",
    "read_plan",
]

_NAME_CHARACTERS = 100


@dataclass(frozen=True)
class Source:
    """A file or pasted text. Its content, not its name, tells what kind it is.

    ``warnings`` say what was made up to get it from what the planner gave. ``typed_in`` are the
    units of the page that it was pasted into.
    """

    name: str
    data: bytes = field(repr=False)
    warnings: tuple[str, ...] = ()
    typed_in: Units = METRIC


@dataclass(frozen=True)
class Reading:
    """``notes`` tell what was inferred, and ``warnings`` call for a look.

    There is an account of each CSV file and sheet. ``given`` names the tables that the files gave.
    """

    scenario: Scenario
    warnings: list[str]
    notes: list[str]
    accounts: tuple[SheetAccount, ...]
    stations_only: bool
    given: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Request:
    sources: list[Source]
    choices: AllChoices = field(default_factory=dict)
    trains_from: Scenario | None = None
    into: Scenario | None = None
    tables: Mapping[str, object] = field(default_factory=dict)
    unopened: Sequence[InputError] = ()
    us_if_in_miles: bool = False


def read(
    sources: Iterable[Source],
    *,
    choices: AllChoices | None = None,
    trains_from: Scenario | None = None,
    into: Scenario | None = None,
    us_if_in_miles: bool = False,
) -> Reading:
    """The one scenario that the sources hold between them. Raises ``ReadError``.

    ``choices`` overrule an earlier reading, by the place of each account.
    Where the sources hold only stations, the trains are those of ``trains_from``.
    With ``into``, the sources replace its tables that they give, and the rest of it stays.
    With ``us_if_in_miles``, files in miles that do not name their units are shown in US units.
    """
    request = _Request(
        list(sources), choices or {}, trains_from, into, us_if_in_miles=us_if_in_miles
    )
    return _despite_guesses(request)


def read_paths(paths: Iterable[str | Path], tables: Mapping[str, object] | None = None) -> Reading:
    """``tables`` are a program's own, by name, and replace those of the files."""
    sources, unopened = [], []
    for path in paths:
        try:
            sources.append(Source(str(path), _file_bytes(path, MAX_FILE_BYTES + 1)))
        except InputError as error:
            unopened.append(error)
    # They may be read more than once.
    held = {
        name: list(rows) if isinstance(rows, Iterator) else rows
        for name, rows in (tables or {}).items()
    }
    return _despite_guesses(_Request(sources, tables=held, unopened=unopened))


def read_plan(path: str | Path) -> Plan:
    """A plan's JSON file. It may be far larger than its scenario, so no limit applies."""
    file, data = str(path), _file_bytes(path)
    refuse_other_kinds(file, data)
    text = "" if data.startswith(ZIP) else decode(file, data, ScenarioBuilder())
    content = parse_json(file, text) if text and looks_like_json(file, text) else None
    if not isinstance(content, dict) or "cost_weight" not in content:
        raise refusal(file, "is not a plan with its weights; give a plan that was saved as .json")
    try:
        return Plan.from_dict(content)
    except InputError as error:
        faults = (Fault(fault.message, place=f"{file}, {fault.place}") for fault in error.faults)
        raise InputError(faults) from None


def _file_bytes(path: str | Path, most: int = -1) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise refusal(str(path), f"cannot be opened: {error.strerror}") from None


def _despite_guesses(request: _Request) -> Reading:
    """If the files can be read without the guesses that led to faults, they are."""
    given_up: GivenUp = {}
    errors = []
    while True:
        try:
            return _read(request, given_up)
        except ReadError as error:
            errors.append(error.with_traceback(None))
        if not (blamed := blamed_guesses(errors[-1])):
            break
        given_up |= blamed
    for suspect in suspected_guesses(errors[-1]):
        with suppress(ReadError):
            return _read(request, given_up | suspect)
    raise errors[0]


def _read(request: _Request, given_up: GivenUp) -> Reading:
    sources, choices, into = request.sources, request.choices, request.into
    builder = ScenarioBuilder(given_up=given_up)
    for error in request.unopened:
        builder.abandon(error)
    files, tracks = _open(sources, builder, choices)
    own_grids, own_tables = _own_tables(request.tables, builder)
    choices = {
        **choices,
        **{grid.place(): SheetChoices(table) for grid, table in own_grids.items()},
    }
    files += ([grid] for grid in own_grids if grid.head)
    tables, matrices = sort_grids(files, choices, builder, _names_beside_files(into, own_tables))
    tables, matrices = without_replaced(tables, matrices, own_grids, builder)
    sheets = list(_sheets(tables, builder, choices))
    if into:
        keep_tables(builder, into, [name for name in TABLES if name not in ("legs", "profile")])
        builder.data.setdefault("name", into.name)
        builder.kept.add("name")
    add_sheets(builder, sheets)
    if request.us_if_in_miles and (builder.has_miles or any(s.typed_in.is_us for s in sources)):
        _show_in_us_units(builder)
    merge_two_way_links(builder)
    if request.tables:
        from railcharge.files.frames import put_tables

        put_tables(builder, own_tables)
    if WAITS in request.tables:
        for leg in builder.records("legs"):
            leg.pop("wait_hours", None)
    add_tracks(builder, tracks)
    _require_stations(builder, sources)
    add_places_and_trains(builder, matrices)
    by_call = [sheet for sheet in sheets if sheet.table in BY_CALL]
    others = (table for table in ROW_TABLES if table not in ("stations", "profile", *builder.kept))
    stations_only = not (any(map(builder.data.get, others)) or by_call or matrices)
    stations_only &= "stations" not in builder.kept
    earlier = into or (request.trains_from if stations_only else None)
    if earlier:
        keep_tables(builder, earlier, ["profile"] if into else ["trains", "locomotives"])
    if "trains" not in builder.kept:
        bring_back_trains_with_two_masses(builder)
    elif not into:
        builder.notes.append("The current trains were kept, with the legs that they still run")
    calls = add_trains_and_ways(builder, [sheet for sheet in by_call if sheet.timed_trains()])
    keep_default_train_on_track(builder)
    waits = [s for s in by_call if "wait_hours" in s.columns() and not s.timed_trains()]
    _add_to_legs(builder, waits, matrices, calls, earlier)
    if builder.data.get("name") in (None, ""):
        builder.data["name"] = _name_from_file(sources, builder)
    _trust_spellings_beside_later_tables(builder, bool(tracks))
    trust_traction_beside_locomotives(builder)
    scenario = builder.scenario()
    builder.warnings += builder.taken_as_metric if scenario.units.is_us else ()
    placed = (f"{builder.place(w.table, w.row, w.field)}: {w.message}" for w in doubts(scenario))
    given = [
        *(account.table for account in builder.accounts),
        *builder.tables_at.keys() - builder.kept,
    ]
    return Reading(
        scenario,
        warnings=[*map(clean_name, [*dict.fromkeys(builder.warnings), *placed])],
        notes=[*map(clean_name, _notes(scenario, builder))],
        accounts=tuple(builder.accounts),
        stations_only=stations_only,
        given=tuple(table for table in (*TABLES, *BY_CALL) if table in given),
    )


def _show_in_us_units(builder: ScenarioBuilder) -> None:
    settings = builder.data.get("settings") or {}
    if isinstance(settings, dict) and not settings.get("units"):
        builder.data["settings"] = settings | {"units": "us"}
        builder.notes.append("US units are shown, which Settings can change")


def _own_tables(
    tables: Mapping[str, object], builder: ScenarioBuilder
) -> tuple[dict[Grid, str], dict[str, object]]:
    if not tables:
        return {}, {}
    from railcharge.files.frames import sort_tables  # pandas is slow to import

    return sort_tables(tables, builder)


def _names_beside_files(
    into: Scenario | None, tables: Mapping[str, object]
) -> dict[str, list[str]]:
    """Of the stations and trains in the open scenario, or in a program's own tables."""
    if into:
        return {name: [row.name for row in getattr(into, name)] for name in ("stations", "trains")}
    if not tables:
        return {}
    from railcharge.files.frames import names_in

    return names_in(tables)


def _open(
    sources: list[Source], builder: ScenarioBuilder, choices: AllChoices
) -> tuple[list[list[Grid]], list[TrackFile]]:
    files, tracks = [], []
    for source in sources:
        builder.warnings += source.warnings
        builder.typed_in[source.name] = source.typed_in
        try:
            refuse_wrong_size(source.name, source.data)
            if track := read_track(source.name, source.data):
                tracks.append(track)
            else:
                grids = _grids(source, builder, choices)
                files.append([grid for grid in grids if grid.head or not grid.sheet])
        except InputError as error:
            builder.abandon(error)
    return files, tracks


def _add_to_legs(
    builder: ScenarioBuilder,
    waits: list[Sheet],
    matrices: list[SquareTable],
    calls: Calls,
    earlier: Scenario | None,
) -> None:
    """What can be placed only once the routes are known."""
    legs = TrainLegs(builder)
    for sheet in waits:
        add_wait_rows(sheet, legs)
    for matrix in matrices:
        try:
            add_matrix(matrix, legs)
        except InputError as error:
            builder.abandon(error)
    add_times(calls, legs)
    if earlier:
        keep_legs(legs, earlier)


def _trust_spellings_beside_later_tables(builder: ScenarioBuilder, has_tracks: bool) -> None:
    """Beside a track or a period, "Mass" and "Schedule" are surely meant, and no guess."""
    has_profile = any(account.table == "profile" for account in builder.accounts)
    if has_tracks or has_profile or builder.period_hours:
        uses = {(a.place, at): use for a in builder.accounts for at, use in a.columns.items()}
        timetables = {account.place for account in builder.accounts if account.table == TIMES}
        later = columns_giving(builder, LATER_FIELDS)
        builder.guesses = [
            g
            for g in builder.guesses
            if g not in uses or uses[g].inferred or g[0] in timetables or g in later
        ]


def _require_stations(builder: ScenarioBuilder, sources: list[Source]) -> None:
    if "stations" not in builder.data and not builder.incomplete:
        message = "no stations were given; add a table with columns such as station, km and cost"
        if "profile" in builder.data:
            message = f"has a profile but no station names; {message.partition('; ')[2]}"
        if near := [key for key in builder.data if table_named(key) == "stations"]:
            message = f"“{near[0]}” is not a known key; did you mean “stations”?"
        builder.refuse(", ".join(source.name for source in sources), message)


def _sheets(
    tables: list[tuple[Grid, Header]], builder: ScenarioBuilder, choices: AllChoices
) -> Iterator[Sheet]:
    for grid, header in tables:
        try:
            sheet = lay_out(grid, header, choices_for(grid, choices), builder)
            if sheet.table == "profile":
                claim_profile(sheet)
            elif sheet.table not in (SETTINGS, *BY_CALL):  # which may come from several sheets
                builder.claim(sheet.table, grid.place())
        except InputError as error:
            builder.abandon(error)
        else:
            yield sheet


def _grids(source: Source, builder: ScenarioBuilder, choices: AllChoices) -> list[Grid]:
    """A source's plain tables. JSON and the authors' workbooks go straight into the builder."""
    file = source.name
    refuse_other_kinds(file, source.data)
    if source.data.startswith(ZIP):
        from railcharge.files.readers.xlsx import sheet_grids  # openpyxl is slow to import

        grids = sheet_grids(file, source.data)
        if not is_erailopt(grids):
            return grids
        add_erailopt(builder, grids, choices)
        return []
    text = decode(file, source.data, builder)
    if not looks_like_json(file, text):
        return [text_grid(file, text)]
    add_json(builder, file, text)
    return []


def _name_from_file(sources: list[Source], builder: ScenarioBuilder) -> str | None:
    """The stem of the file that has the stations."""
    place = builder.tables_at.get("stations", "")
    files = (source.name for source in sources if place.startswith(source.name))
    return clean_name(PurePath(max(files, key=len, default="")).stem[:_NAME_CHARACTERS]) or None


def _notes(scenario: Scenario, builder: ScenarioBuilder) -> Iterator[str]:
    for account in builder.accounts:
        yield from account.notes(scenario.units)
    for place, written, column in builder.converted:
        if said := conversion(written, column, scenario.units):
            yield f"{place}: converted {said}"
    yield from builder.notes
    if sheets := [f"“{sheet}”" for sheet in builder.sheets_left_out]:
        yield f"Sheets that hold no inputs were left out: {joined(sheets)}"
    if all(station.cost is None for station in scenario.stations):
        yield "No station has a cost, so none can be built"
    yield from train_notes(scenario, from_tables=bool(builder.accounts))
