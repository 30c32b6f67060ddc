"""Tables from files, in place of a scenario's own. The rest of it stays."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from railcharge.editing.changes import changes, pair_rows
from railcharge.editing.draft import Draft, draft_of, finish
from railcharge.editing.effects import new_routes
from railcharge.editing.legs import running_of, wait_of
from railcharge.editing.period import keep_departures
from railcharge.files.read import Reading, SheetChoices, Source, read
from railcharge.model.faults import InputError
from railcharge.model.scenario import Scenario
from railcharge.model.tables import TABLES, Row
from railcharge.model.validate import with_tables

# What a file replaces of a profile as a whole, if it gives any of it.
_PARTS = {
    "heights": ("elevation_m",),
    "speed limits": ("speed_limit_kmh",),
    "shape": ("lat", "lon"),
}


@dataclass(frozen=True)
class Comparison:
    """A sentence for each kind of change, and a few words for each table that has none."""

    changed: list[str]
    unchanged: list[str]


def read_into(
    scenario: Scenario, sources: Sequence[Source], choices: Mapping[str, SheetChoices] | None = None
) -> Reading:
    """The scenario as it would be with these files' tables. Raises ``InputError``."""
    reading = _with_old_profile(scenario, read(sources, choices=choices, into=scenario))
    if "trains" not in reading.given and "settings" in reading.given:
        kept = finish(keep_departures(draft_of(scenario), draft_of(reading.scenario)))
        reading = replace(reading, scenario=kept)
    return replace(reading, scenario=reading.scenario.model_copy(update={"name": scenario.name}))


def with_profile_from(scenario: Scenario, sources: Sequence[Source]) -> Reading:
    """Raises ``InputError``, also for files that hold no profile."""
    reading = read_into(scenario, sources)
    if "profile" not in reading.given:
        raise InputError("these files hold no profile; give km with elevation, gradient or limit")
    return reading


def compare(before: Scenario, after: Scenario) -> Comparison:
    drafts = draft_of(before), draft_of(after)
    changed = [*changes(*drafts), *new_routes(before, after, drafts)]
    return Comparison(changed, list(_unchanged(*drafts)))


def _unchanged(before: Draft, after: Draft) -> Iterator[str]:
    for name, table in TABLES.items():
        if name == "legs":
            yield from _unchanged_legs(before[name], after[name])
        elif before[name] and before[name] == after[name]:
            yield f"the {name}" if table.shape != "rows" else _count(len(after[name]), table.noun)


def _unchanged_legs(before: list[Row], after: list[Row]) -> Iterator[str]:
    """These may outlast a change to their trains or stations in part, so each is counted."""
    for part, key, noun in (
        (wait_of, ("train", "to"), "planned wait"),
        (running_of, TABLES["legs"].key, "leg"),
    ):
        old, new = (
            [{field: row[field] for field in key} | part(row) for row in rows if part(row)]
            for rows in (before, after)
        )
        if same := len(pair_rows(old, new, ())):
            yield _count(same, noun)


def _count(rows: int, noun: str) -> str:
    return f"{rows:,} {noun}{'s' * (rows > 1)}"


def _with_old_profile(scenario: Scenario, reading: Reading) -> Reading:
    """What the files do not give of the old profile stays."""
    old, new = scenario.profile, reading.scenario.profile
    kept = [part for part, (name, *_) in _PARTS.items() if old.has(name) and not new.has(name)]
    fields = {name for part in kept for name in _PARTS[part]}
    if not fields:
        return reading
    rows = [
        {name: row[name] for name in row if name in fields or name in ("from", "to", "km")}
        for row in old.rows()
        if row.keys() & fields
    ]
    merged = with_tables(reading.scenario, profile=new.rows() + rows)
    note = f"The route keeps its {' and '.join(kept)}, as these files give none"
    return replace(reading, scenario=merged, notes=[*reading.notes, note])
