"""New names for rows, carried through every table that refers to them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Set

from railcharge.editing.draft import PARTS, TYPED_NAME, Draft, rows_of, with_cells, with_rows
from railcharge.model.choices import choices_in
from railcharge.model.columnar import ColumnarTable
from railcharge.model.names import clean_name, name_key
from railcharge.model.tables import Row


def settle_names(draft: Draft, table: str) -> Draft:
    """Let each typed name take effect, unless it is blank or another row has it."""
    rows: list[Row] = list(draft[table])
    renamed = {}
    for index, name in _free_names(rows).items():
        if "name" in rows[index]:
            renamed[rows[index]["name"]] = name
        rows[index] = with_cells(rows[index], {"name": name, TYPED_NAME: None})
    return rename_references(draft | {table: rows}, table, renamed)


def rename_references(draft: Draft, table: str, renamed: Mapping[str, str]) -> Draft:
    """``renamed`` gives the new name of some of the table's rows, by the old."""
    new_names = {name_key(old): new for old, new in renamed.items()}

    def new(cell: object) -> object:
        if isinstance(cell, list):
            return list(map(new, cell))
        if isinstance(cell, dict):  # a choice of locomotives
            return {new(name): count for name, count in cell.items()}
        return new_names.get(name_key(str(cell)), cell)

    for other, fields in referring_to(draft, table) if renamed else ():
        rows = rows_of(draft, other)
        changed = [row | {f: new(row[f]) for f in fields if f in row} for row in rows]
        if changed != rows:
            draft = with_rows(draft, other, changed)
    return draft


def referring_to(draft: Draft, table: str) -> Iterator[tuple[str, list[str]]]:
    """Each table that names this one's rows, with the fields that do."""
    for name, other in PARTS.items():
        fields = [field for field, target in other.references.items() if target == table]
        if isinstance(held := draft[name], ColumnarTable):  # whose rows are slow to unpack
            fields = list(filter(held.has, fields))
        if fields:
            yield name, fields


def names_used(draft: Draft, table: str) -> set[str]:
    """The names of this table's rows that the other tables hold."""
    return {
        name
        for other, fields in referring_to(draft, table)
        for row in rows_of(draft, other)
        for name in names_in(row, fields)
    }


def names_in(row: Row, fields: list[str]) -> set[str]:
    cells = (row[field] for field in fields if field in row)
    parts = (part for cell in cells for part in (cell if isinstance(cell, list) else [cell]))
    return {name for part in parts for name in (part if isinstance(part, dict) else [part])}


def release_locomotives(draft: Draft, deleted: Set[int]) -> Draft:
    """Without the choices that need these. A train's last choice stays, as a fault to mend."""
    gone = {name_key(draft["locomotives"][row].get("name", "")) for row in deleted}

    def released(train: Row) -> Row:
        choices = choices_in(train.get("traction"))
        left = [choice for choice in choices if gone.isdisjoint(map(name_key, choice))]
        return train | {"traction": left} if left else train

    return draft | {"trains": list(map(released, draft["trains"]))}


def _free_names(rows: list[Row]) -> dict[int, str]:
    typed = {index: clean_name(row.get(TYPED_NAME, "")) for index, row in enumerate(rows)}
    free = {index: name for index, name in typed.items() if name}
    while True:
        # A row that is refused keeps its old name, which may in turn be the one another wants.
        uses = Counter(name_key(free.get(i) or row.get("name", "")) for i, row in enumerate(rows))
        allowed = {index: name for index, name in free.items() if uses[name_key(name)] == 1}
        if allowed == free:
            return free
        free = allowed
