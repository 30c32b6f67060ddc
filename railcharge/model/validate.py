"""From plain data to a ``Scenario``, or to one report of everything wrong with the data."""

from collections.abc import Iterator, Mapping
from itertools import chain, islice
from typing import Any
from weakref import WeakValueDictionary

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from railcharge.model.choices import parse_field
from railcharge.model.consistency import route_faults, table_faults
from railcharge.model.departures import expand_departures
from railcharge.model.extensions import extension_faults, extension_warnings
from railcharge.model.faults import Fault, InputError
from railcharge.model.money.faults import money_faults, money_warnings
from railcharge.model.names import clean_name, name_key, suggest
from railcharge.model.power.faults import power_faults, power_warnings
from railcharge.model.run_faults import profile_faults, run_faults
from railcharge.model.scenario import DEFAULT_TRAIN, FORMAT, Scenario
from railcharge.model.tables import COLUMNS, MAX_ROWS, NAMED_TABLES, ROW_TABLES, TABLES
from railcharge.model.timetable import timetable_faults, timetable_warnings
from railcharge.model.track_warnings import track_warnings
from railcharge.model.traction import traction_faults, traction_warnings
from railcharge.model.unit_warnings import unit_warnings
from railcharge.model.units import Units, units_in
from railcharge.model.wires import wire_faults

MAX_FAULTS = 200

_PLAIN_WORDS = {
    "model_type": "should be an object with named fields",
    "tuple_type": "should be a list",
    "float_parsing": "should be a number",
    "float_type": "should be a number",
    "int_parsing": "should be a whole number",
    "int_type": "should be a whole number",
    "int_from_float": "should be a whole number",
    "string_type": "should be text",
}

# What ``validate`` has given out, by identity. A scenario is frozen, so it stays valid.
_known_valid: WeakValueDictionary[int, Scenario] = WeakValueDictionary()


def validate(data: Mapping[str, Any]) -> Scenario:
    """The scenario that ``data`` describes, in the shape of the JSON file."""
    _raise_any(_size_faults(data))
    data = {key: value for key, value in data.items() if (key, value) != ("trains", [])}
    rows = {table: _copy_rows(data.get(table)) for table in ROW_TABLES}
    faults = list(islice(chain(_read_choices(rows), _resolve_names(rows)), MAX_FAULTS))
    faults += islice(expand_departures(rows["trains"], data.get("settings")), MAX_FAULTS)
    try:
        scenario = Scenario.model_validate(data | {key: rows[key] for key in rows if rows[key]})
    except ValidationError as error:
        units = units_in(data)
        faults += (_explain(each, units) for each in error.errors()[:MAX_FAULTS])
        raise InputError([*faults, *_faults_among_sound_cells(rows, error, units)]) from None
    faults += islice(timetable_faults(scenario), MAX_FAULTS)
    _raise_any(iter([*faults, *islice(table_faults(scenario), MAX_FAULTS)]))
    _raise_any(traction_faults(scenario))
    _raise_any(
        chain(
            route_faults(scenario),
            extension_faults(scenario),
            wire_faults(scenario),
            profile_faults(scenario),
        )
    )
    _raise_any(run_faults(scenario))
    _raise_any(chain(money_faults(scenario), power_faults(scenario)))
    _known_valid[id(scenario)] = scenario
    return scenario


def checked(scenario: object) -> Scenario:
    """A scenario from outside, which may have been made or changed without validation."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"a {type(scenario).__name__} is not a scenario; get one from load")
    if _known_valid.get(id(scenario)) is scenario:
        return scenario
    return validate(scenario.as_given())


def doubts(scenario: Scenario) -> Iterator[Fault]:
    """What is allowed but calls for a look, whether it was read from a file or typed."""
    yield from unit_warnings(scenario)
    yield from track_warnings(scenario)
    yield from money_warnings(scenario)
    yield from power_warnings(scenario)
    yield from extension_warnings(scenario)
    yield from timetable_warnings(scenario)
    yield from traction_warnings(scenario)


def with_tables(scenario: Scenario, **tables: object) -> Scenario:
    """The scenario with these tables, each in the shape of the JSON file, in place of its own."""
    return validate(scenario.to_dict(keep_bulk=True) | tables)


def with_settings(scenario: Scenario, **changes: object) -> Scenario:
    """The scenario with some settings changed. A change to ``None`` is no change."""
    given = {name: value for name, value in changes.items() if value is not None}
    if not given:
        return scenario
    return with_tables(scenario, settings=scenario.settings.model_dump(mode="json") | given)


def with_weights(
    scenario: Scenario, cost_weight: float | None, delay_weight: float | None
) -> Scenario:
    """A call that gives a weight uses the weights, whatever the scenario's objective."""
    if cost_weight is None and delay_weight is None:
        return scenario
    scenario = scenario.under("weights")
    return with_settings(scenario, cost_weight=cost_weight, delay_weight=delay_weight)


def _raise_any(faults: Iterator[Fault]) -> None:
    if found := list(islice(faults, MAX_FAULTS)):
        raise InputError(found)


def _size_faults(data: Mapping[str, Any]) -> Iterator[Fault]:
    version = data.get("format")
    if isinstance(version, int | float) and version > FORMAT:
        yield Fault(f"this is format {version}, and railcharge reads format {FORMAT}; upgrade it")
    for table, limit in MAX_ROWS.items():
        if isinstance(rows := data.get(table), list | tuple) and len(rows) > limit:
            yield Fault(f"{len(rows):,} rows are more than the limit of {limit:,}", table)


def _copy_rows(rows: object) -> list[Any]:
    if not isinstance(rows, list | tuple):
        return []
    return [dict(row) if isinstance(row, Mapping) else row for row in rows]


def _records(rows: list[Any]) -> Iterator[tuple[int, dict[str, Any]]]:
    return ((index, row) for index, row in enumerate(rows) if isinstance(row, dict))


def _text(value: object) -> str:
    return clean_name(str(value)) if isinstance(value, str | int | float) else ""


def _read_choices(rows: dict[str, list[Any]]) -> Iterator[Fault]:
    """Traction that is given as text, which only the locomotives' names can settle."""
    names = [_text(row.get("name")) for _, row in _records(rows["locomotives"])]
    for index, row in _records(rows["trains"]):
        for field in ("traction", "traction_today"):
            text = row.get(field)
            if isinstance(text, list) and all(isinstance(each, str) for each in text):
                text = " or ".join(text)
            if field == "traction_today" and isinstance(text, list) and len(text) == 1:
                row[field] = text[0] if isinstance(text[0], Mapping) else text
            if not isinstance(text, str):
                continue
            try:
                row[field] = parse_field(text, field, names) if text.strip() else ()
            except InputError as error:
                row[field] = ()
                yield Fault(str(error), "trains", index, field)


def _resolve_names(rows: dict[str, list[Any]]) -> Iterator[Fault]:
    """Spell each reference as its own table does, and report repeated and unknown names."""
    known: dict[str, dict[str, str]] = {table: {} for table in NAMED_TABLES}
    for table, names in known.items():
        for index, row in _records(rows[table]):
            name = _text(row.get("name"))
            if name_key(name) in names:
                yield Fault(f"“{name}” is used twice; give each its own name", table, index, "name")
            elif name:
                names[name_key(name)] = name
    if not rows["trains"]:
        known["trains"] = {name_key(DEFAULT_TRAIN): DEFAULT_TRAIN}
    for table in ROW_TABLES:
        references = TABLES[table].references
        for index, row in _records(rows[table]):
            for field in filter(row.__contains__, references):
                target = references[field]
                respell = _respell_choices if target == "locomotives" else _respell
                for name in respell(row, field, known[target]):
                    hint = suggest(name, known[target].values(), f"use a name from the {target}")
                    yield Fault(
                        f"there is no {TABLES[target].noun} “{name}”{hint}", table, index, field
                    )


def _respell(row: dict[str, Any], field: str, names: Mapping[str, str]) -> list[str]:
    """Respell the name or names in a cell, and return those that are unknown."""
    many = isinstance(row[field], list | tuple)
    given = row[field] if many else [row[field]]
    spelled = [names.get(name_key(_text(name))) for name in given]
    merged = [new or old for new, old in zip(spelled, given, strict=True)]
    row[field] = merged if many else merged[0]
    return [_text(old) for new, old in zip(spelled, given, strict=True) if not new and _text(old)]


def _respell_choices(row: dict[str, Any], field: str, names: Mapping[str, str]) -> list[str]:
    """The same for a choice of locomotives, or a list of them."""
    unknown: list[str] = []

    def respelt(given: object) -> object:
        if isinstance(given, Mapping):
            return [respelt(pair) for pair in given.items()]
        if not isinstance(given, list | tuple):
            return given
        if not (given and isinstance(given[0], str)):
            return list(map(respelt, given))
        if not (name := names.get(name_key(_text(given[0])))):
            unknown.append(_text(given[0]))
        return [name or given[0], *given[1:]]

    one = field == "traction" and isinstance(row[field], Mapping)
    row[field] = respelt([row[field]] if one else row[field])
    return list(dict.fromkeys(unknown))


def _faults_among_sound_cells(
    rows: dict[str, list[Any]], error: ValidationError, units: Units
) -> list[Fault]:
    """What else is wrong once the bad cells are set aside, so that one report holds it all."""
    bad_cells = {detail["loc"][:3] for detail in error.errors()}
    sound = {
        table: [
            {field: value for field, value in row.items() if (table, index, field) not in bad_cells}
            for index, row in _records(rows[table])
        ]
        for table in ROW_TABLES
        if rows[table]
    }
    try:
        scenario = Scenario.model_validate(sound | {"settings": {"units": units.name}})
    except ValidationError:
        return []
    bad_rows = {cell[:2] for cell in bad_cells}
    faults = (fault for fault in table_faults(scenario) if (fault.table, fault.row) not in bad_rows)
    return list(islice(faults, MAX_FAULTS))


def _explain(error: ErrorDetails, units: Units) -> Fault:
    place = error["loc"]
    table = str(place[0]) if len(place) > 1 or (place and place[0] in ROW_TABLES) else None
    row = next((part for part in place[1:2] if isinstance(part, int)), None)
    field = next((part for part in place[bool(table) :] if isinstance(part, str)), None)
    if error["type"] == "missing":
        message = "is needed, but is missing or empty"
    elif error["type"] == "extra_forbidden":
        known = COLUMNS[table] if table else Scenario.model_fields
        message = f"“{field}” is not a known key{suggest(str(field), known)}"
    else:
        wanted = _PLAIN_WORDS.get(error["type"]) or error["msg"]
        wanted = wanted.removeprefix("Input ").removeprefix("Value error, ").removeprefix("String ")
        given, column = error["input"], COLUMNS.get(table or "", {}).get(field or "")
        shown = column and column.shown_in(units)
        if shown and shown.size != 1 and error["type"].startswith(("greater_than", "less_than")):
            (bound,) = error["ctx"].values()
            wanted = f"{wanted.rpartition(' ')[0]} {shown.number(bound):,.12g} {shown.unit}"
            given = f"{shown.number(given):.12g}" if isinstance(given, int | float) else given
        message = f"“{clean_name(str(given))[:60]}” {wanted}"
    return Fault(message, table, row, field)
