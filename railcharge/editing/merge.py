"""Repeat a change on a draft that has moved on since, or refuse it if the two clash."""

from railcharge.editing.changes import pair_rows
from railcharge.editing.draft import PARTS, TYPED, Draft, row_label, rows_of, with_rows
from railcharge.editing.legs import refit_legs
from railcharge.model.faults import InputError
from railcharge.model.tables import Row


class ClashError(InputError):
    """What the change would replace is no longer there. The text names it."""


def merge(before: Draft, after: Draft, into: Draft) -> Draft:
    """``into``, changed as ``before`` was to give ``after``. Raises ``ClashError``."""
    if into == before:
        return after
    merged = into
    for key in (key for key in after if before[key] != after[key] != into[key]):
        if into[key] == before[key]:
            merged = merged | {key: after[key]}
        elif key in PARTS:
            rows = _merged_rows(key, *(rows_of(draft, key) for draft in (before, after, into)))
            merged = with_rows(merged, key, rows)
        else:
            raise ClashError(f"the scenario's {key}")
    return refit_legs(into, merged, same_track=False)


def _merged_rows(table: str, before: list[Row], after: list[Row], into: list[Row]) -> list[Row]:
    if PARTS[table].shape == "settings":
        return [_patched(table, before[0], after[0], into[0])]
    mine, theirs = (pair_rows(before, rows, PARTS[table].key) for rows in (after, into))
    if [mine[index] for index in sorted(mine)] != sorted(mine.values()):
        raise ClashError(f"the order of the {table}")
    rows: list[list[Row]] = [[row] for row in into]
    for index, row in enumerate(before):
        if index in mine and after[mine[index]] == row:
            continue
        if index in mine and index in theirs:
            rows[theirs[index]] = [_patched(table, row, after[mine[index]], into[theirs[index]])]
        elif index in theirs and into[theirs[index]] == row:
            rows[theirs[index]] = []
        else:
            raise ClashError(_named(table, row))
    # An added row follows the row that it followed in ``after``: a line's order matters.
    origins, first = {new: old for old, new in mine.items()}, list[Row]()
    following = first
    for index, row in enumerate(after):
        if index not in origins:
            _refuse_twin(table, row, into)
            following.append(row)
        elif origins[index] in theirs:
            following = rows[theirs[origins[index]]]
    return [row for group in (first, *rows) for row in group]


def _refuse_twin(table: str, added: Row, into: list[Row]) -> None:
    key = PARTS[table].row_key(added)
    if key and None not in key and any(PARTS[table].row_key(row) == key for row in into):
        raise ClashError(_named(table, added))


def _patched(table: str, before: Row, after: Row, into: Row) -> Row:
    def cell(row: Row, field: str) -> Row:
        return {key: row[key] for key in (field, TYPED + field) if key in row}

    patched = dict(into)
    for field, column in PARTS[table].columns.items():
        old, new, found = (cell(row, field) for row in (before, after, into))
        if old == new:
            continue
        if found not in (old, new):
            raise ClashError(f"“{column.label}” of {_named(table, before)}")
        patched = {key: value for key, value in patched.items() if key not in found} | new
    return patched


def _named(table: str, row: Row) -> str:
    label = row_label(table, row)
    return f"the {PARTS[table].noun} {label}" if label else f"the {table}"
