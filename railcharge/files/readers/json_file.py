"""JSON text as data that remembers where each value stood."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

from railcharge.files.cells.cell import Bad
from railcharge.files.readers.builder import ScenarioBuilder
from railcharge.model.faults import refusal
from railcharge.model.tables import MAX_ROWS, ROW_TABLES, TABLES

_MAX_CONTAINERS = sum(MAX_ROWS.values()) + 10_000
_STRING = re.compile(r'"(?:[^"\\\n]|\\.)*+"?')
_PUNCTUATION = re.compile(r"[\s,:]*")
_COMMENT = ("//", "/*", "#")


def looks_like_json(file: str, text: str) -> bool:
    opening = re.match(r'\s*(?:(?://|/\*).*\s*)?(\{\s*(["\'}/]|$)|\[\s*([\[{\]]|$))', text[:2000])
    first_line = text.lstrip().partition("\n")[0]
    is_table = re.match(r"[^\W\d].*[,;\t]", first_line[:2000])
    return bool(opening) or (file.lower().endswith("json") and not is_table)


def parse_json(file: str, text: str) -> Any:
    """Repeated keys, NaN and infinity come back as ``Bad`` values."""
    try:
        return json.loads(text, object_pairs_hook=_object, parse_constant=_constant, parse_int=_int)
    except json.JSONDecodeError as error:
        place = f"{file}, line {error.lineno}, column {error.colno}"
        raise refusal(place, f"is not valid JSON: {_cause(error)}") from None
    except RecursionError:
        raise refusal(file, "is nested too deeply to be a scenario or a plan") from None


def add_json(builder: ScenarioBuilder, file: str, text: str) -> None:
    if _containers(text) > _MAX_CONTAINERS and _containers(_STRING.sub("", text)) > _MAX_CONTAINERS:
        limits = ", ".join(f"{limit:,} {table}" for table, limit in MAX_ROWS.items())
        raise refusal(file, f"holds more than the limits of {limits}")
    data = parse_json(file, text)
    if not isinstance(data, dict):
        raise refusal(file, 'is not a scenario, which is an object: {"stations": [...]}')
    if is_plan(data):
        raise refusal(file, "is a plan, not a scenario; give the file that was solved")
    places = _ValueFinder(file, text)
    builder.top_level_at = places.of
    for key, value in data.items():
        if value is None or (value == [] and key in ROW_TABLES and key != "stations"):
            continue
        builder.claim(key, f"{file}, {key}")
        builder.data[key] = 1 if (key, value) == ("format", "1") else value
        if key in ROW_TABLES and isinstance(value, list):
            if len(value) > MAX_ROWS[key]:
                raise refusal(file, f"has {len(value):,} {key}; the limit is {MAX_ROWS[key]:,}")
            builder.rows_at[key] = [partial(places.of, key, row) for row in range(len(value))]
        elif key in TABLES:
            builder.rows_at[key] = [partial(places.of, key)]


def is_plan(data: object) -> bool:
    return isinstance(data, dict) and len(data.keys() & {"algorithm", "status", "objective"}) > 1


def _containers(text: str) -> int:
    return text.count("{") + text.count("[")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        for key, count in Counter(key for key, _ in pairs).items():
            if count > 1:
                members[key] = Bad(f"the key “{key}” is given {count} times; keep one")
    return members


def _constant(text: str) -> Bad:
    return Bad(f"“{text}” is not a finite number; give a number, or null for the default")


def _int(text: str) -> int | Bad:
    return int(text) if len(text) <= 200 else Bad(f"“{text[:20]}…” is far too large a number")


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not after or error.msg.startswith("Unterminated"):
        return "it ends too early; is the file cut off?"
    if after.startswith(_COMMENT):
        return "comments are not allowed; remove this one"
    if re.search(r",\s*[\]}]", before[-1:] + after[:100].partition('"')[0]):
        return "remove the comma after the last item"
    if after[0] in "'“”‘’":
        return 'put text in plain double quotes (")'
    return f"{error.msg.removesuffix(' at').lower()} at “{after[:20].splitlines()[0]}”"


class _ValueFinder:
    """Finds a value's line and column, reading only the containers on the way to it."""

    def __init__(self, file: str, text: str) -> None:
        self._file, self._text = file, text
        self._members: dict[int, dict[str | int, int]] = {}

    def of(self, *path: str | int | None) -> str:
        steps = [step for step in path if step is not None]
        offset = self._next_value(0)
        for step in steps:
            if offset not in self._members:
                self._members[offset] = dict(self._read_members(offset))
            if step not in self._members[offset]:
                break
            offset = self._members[offset][step]
        line = self._text.count("\n", 0, offset) + 1
        column = offset - self._text.rfind("\n", 0, offset)
        names = (f"row {step + 1}" if isinstance(step, int) else step for step in steps)
        return f"{self._file}, line {line}, column {column} ({', '.join(names)})"

    def _read_members(self, start: int) -> Iterator[tuple[str | int, int]]:
        if self._text[start] not in "[{":
            return
        decoder = json.JSONDecoder(parse_int=str)
        offset, index = self._next_value(start + 1), 0
        while self._text[offset] not in "]}":
            key: str | int = index
            if self._text[start] == "{":
                key, end = decoder.raw_decode(self._text, offset)
                offset = self._next_value(end)
            yield key, offset
            offset, index = self._next_value(decoder.raw_decode(self._text, offset)[1]), index + 1

    def _next_value(self, offset: int) -> int:
        skipped = _PUNCTUATION.match(self._text, offset)
        return skipped.end() if skipped else offset
