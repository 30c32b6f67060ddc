"""What differs between two drafts, in words. It is read off them, so nothing can be missed."""

from collections import deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from railcharge.editing.draft import (
    SET_ASIDE,
    Draft,
    editor_text,
    row_label,
    rows_of,
    shown_columns,
)
from railcharge.editing.legs import running_of, wait_of
from railcharge.editing.renaming import names_used, rename_references
from railcharge.model.clock import duration_text, is_whole_minutes
from railcharge.model.fields import Column
from railcharge.model.names import joined, listed
from railcharge.model.tables import NAMED_TABLES, TABLES, Row, Table

_Shown = Callable[[Row, Column], str]

_MOST_NAMED = 4
_LEGS = TABLES["legs"]
_WAITS = replace(_LEGS, noun="planned wait", key=("train", "to"))


class Difference:
    """One table's rows that changed, came and went. A row renamed in its place has changed."""

    def __init__(self, table: Table, old: list[Row], new: list[Row]) -> None:
        pairs = {0: 0} if table.shape == "settings" else pair_rows(old, new, table.key)
        self.reordered = [pairs[index] for index in sorted(pairs)] != sorted(pairs.values())
        free = set(range(len(new))) - set(pairs.values())
        if table.name != "legs" and len(old) == len(new):
            pairs |= {index: index for index in free if index not in pairs}
        taken = set(pairs.values())
        self.changed = [(i, old[i], new[j]) for i, j in sorted(pairs.items()) if old[i] != new[j]]
        self.added = [row for index, row in enumerate(new) if index not in taken]
        self.gone = [row for index, row in enumerate(old) if index not in pairs]
        self.fields = {
            field
            for _, before, after in self.changed
            for field in {*before, *after}
            if before.get(field) != after.get(field)
        }


def changes(before: Draft, after: Draft, first: str = "") -> list[str]:
    """A sentence for each kind of change, starting with those to the table ``first``."""
    lines = []
    if before["name"] != after["name"]:
        lines.append(f"Renamed the scenario from “{before['name']}” to “{after['name']}”.")
    followed = with_new_names(before, after)
    for name in sorted(TABLES, key=lambda name: name != first):
        if name == "legs":
            lines += _leg_changes(followed, after)
        elif followed[name] != after[name]:
            old, new = (rows_of(draft, name) for draft in (followed, after))
            if TABLES[name].shape == "bulk" and (whole := _whole_change(TABLES[name], old, new)):
                lines.append(whole)
            else:
                periods = (draft["settings"].get("period_hours") for draft in (before, after))
                table = replace(TABLES[name], columns=shown_columns(after, name))
                lines += _table_changes(table, Difference(table, old, new), *periods)
    if before[SET_ASIDE] and not after[SET_ASIDE] and not lines:
        lines.append("Forgot the legs that were set aside.")
    if renamed_in := [name for name in TABLES if followed[name] != before[name]]:
        lines.append(f"The {joined(renamed_in)} follow the new name.")
    return lines


def new_names(before: Draft, after: Draft, table: str) -> dict[str, str]:
    """By the old name."""
    if before[table] == after[table]:
        return {}
    renamed = {
        old["name"]: new["name"]
        for _, old, new in Difference(TABLES[table], before[table], after[table]).changed
        if "name" in old and new.get("name", old["name"]) != old["name"]
    }
    if not renamed:
        return {}
    # A row of a new table can stand where another stood. What named that one has then not followed.
    was_used, is_used = (names_used(draft, table) for draft in (before, after))
    return {old: new for old, new in renamed.items() if old not in was_used or new in is_used}


def with_new_names(before: Draft, after: Draft) -> Draft:
    """``before``, referring to each renamed row by its new name."""
    followed = before
    for table in NAMED_TABLES:
        followed = rename_references(followed, table, new_names(before, after, table))
    return followed


def _whole_change(table: Table, old: list[Row], new: list[Row]) -> str:
    """For a long table, whose rows are too many to name. Empty if only a few were touched."""
    pairs = pair_rows(old, new, ())
    if min(len(old), len(new)) - len(pairs) <= _MOST_NAMED:
        return ""
    places = {"from", "to", "km"}
    old_rest, new_rest = (
        [{field: row[field] for field in row.keys() - places} for row in rows]
        for rows in (old, new)
    )
    old_links, new_links = ({(row.get("from"), row.get("to")) for row in r} for r in (old, new))
    if old_links != new_links and len(pair_rows(old_rest, new_rest, ())) == len(old):
        return f"The {table.name} is the same, and is now measured along the links."
    return f"Replaced the {table.name}: it had {len(old):,} {table.noun}s, and has {len(new):,}."


def _table_changes(
    table: Table,
    difference: Difference,
    old_period_hours: float | None = None,
    period_hours: float | None = None,
) -> Iterator[str]:
    was_shown, shown = (partial(_shown, period_hours=p) for p in (old_period_hours, period_hours))
    if difference.gone:
        yield f"Deleted {_rows(table, difference.gone)}."
    if difference.added:
        yield f"Added {_rows(table, difference.added)}{_cells(table, difference.added, shown)}."
    edited = []
    for index, old, new in difference.changed:
        if _is_another(table, old, new):
            name = _label(table, new)
            yield f"Replaced {_rows(table, [old])} with {name}{_cells(table, [new], shown)}."
        else:
            edited.append((index, old, new))
    yield from _cell_changes(table, edited, was_shown, shown)
    if difference.reordered and table.name == "stations":
        yield "Put the stations in a new order."


def _is_another(table: Table, old: Row, new: Row) -> bool:
    """Whether a row has both a new name and too many new cells to be the same thing."""
    cells = sum(old.get(field) != new.get(field) for field in {*old, *new})
    return cells > _MOST_NAMED and "" != _label(table, new) != _label(table, old)


def _cell_changes(
    table: Table, changed: list[tuple[int, Row, Row]], was_shown: _Shown, shown: _Shown
) -> Iterator[str]:
    for column in table.columns.values():
        exact = TABLES[table.name].columns[column.name]
        cells = [
            f"{_owner(table, old, index)}from {was_shown(old, column)} to {shown(new, column)}"
            for index, old, new in changed
            if editor_text(old, exact) != editor_text(new, exact)
        ]
        if cells:
            yield f"Changed {column.title} {listed(cells, _MOST_NAMED)}."


def _leg_changes(before: Draft, after: Draft) -> Iterator[str]:
    if before["legs"] == after["legs"]:
        return
    legs = replace(_LEGS, columns=shown_columns(after, "legs"))
    for table, part in ((_WAITS, wait_of), (legs, running_of)):
        old, new, was_aside, aside = (
            [
                {field: row.get(field) for field in table.key} | cells
                for row in rows
                if (cells := part(row))
            ]
            for rows in (before["legs"], after["legs"], before[SET_ASIDE], after[SET_ASIDE])
        )
        difference = Difference(table, old, new)
        kept, difference.gone = _among(difference.gone, aside)
        back, difference.added = _among(difference.added, was_aside)
        yield from _table_changes(table, difference)
        if kept:
            yield f"Set aside, until the train runs there again, {_rows(table, kept)}."
        if back:
            yield f"Brought back {_rows(table, back)}."


def _among(rows: list[Row], others: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows that ``others`` holds too, and the rest."""
    found = pair_rows(rows, others, ())
    return [rows[i] for i in sorted(found)], [r for i, r in enumerate(rows) if i not in found]


def _rows(table: Table, rows: list[Row]) -> str:
    count = f"the {table.noun}" if len(rows) == 1 else f"{len(rows):,} {table.noun}s:"
    labels = [_label(table, row) for row in rows[: _MOST_NAMED + 1]]
    if not all(labels):
        return f"a {table.noun}" if len(rows) == 1 else count.removesuffix(":")
    labels += [""] * (len(rows) - len(labels))
    return f"{count} {listed(labels, _MOST_NAMED)}"


def _cells(table: Table, rows: list[Row], shown: _Shown) -> str:
    """What a new row holds, if there is only one and it has a name."""
    if len(rows) > 1 or not _label(table, rows[0]):
        return ""
    given = (c for c in table.columns.values() if c.name not in table.key and c.name in rows[0])
    cells = [f"{column.title} {shown(rows[0], column)}" for column in given]
    return f", with {listed(cells, _MOST_NAMED)}" if cells else ""


def _label(table: Table, row: Row) -> str:
    if table is _WAITS:
        return f"{row['train']} at {row['to']}"
    return row_label(table.name, row)


def _owner(table: Table, row: Row, index: int) -> str:
    if table.shape == "settings":
        return ""
    noun = {"stages": "the stage ", "outlook": "the outlook "}.get(table.name, "")
    return f"of {noun}{_label(table, row) or f'row {index + 1}'} "


def _shown(row: Row, column: Column, period_hours: float | None) -> str:
    if isinstance(value := row.get(column.name), float) and abs(value) > 0.01 and column.size == 1:
        if not is_whole_minutes(value) or column.unit != "h":
            row = row | {column.name: round(value, 6)}
        elif column.family == "h":
            return duration_text(value)
    text = editor_text(row, column, period_hours)
    return "empty" if not text else text if column.is_numeric else f"“{text}”"


def pair_rows(old: list[Row], new: list[Row], key: Sequence[str]) -> dict[int, int]:
    """The new place of each old row that has one: an equal row, or else one with the same key."""
    pairs: dict[int, int] = {}
    _pair_by(
        lambda row: frozenset(zip(row, map(_frozen, row.values()), strict=True)), old, new, pairs
    )
    if key:
        _pair_by(lambda row: tuple(_frozen(row.get(field)) for field in key), old, new, pairs)
    return pairs


def _pair_by(
    identity: Callable[[Row], Hashable], old: list[Row], new: list[Row], pairs: dict[int, int]
) -> None:
    taken = set(pairs.values())
    free: dict[Hashable, deque[int]] = {}
    for index, row in enumerate(new):
        if index not in taken:
            free.setdefault(identity(row), deque()).append(index)
    for index, row in enumerate(old):
        if index not in pairs and (places := free.get(identity(row))):
            pairs[index] = places.popleft()


def _frozen(cell: object) -> Hashable:
    if isinstance(cell, dict):
        return tuple(cell.items())
    return tuple(map(_frozen, cell)) if isinstance(cell, list) else cell
