"""New names for stations and trains, carried through the tables that refer to them."""

from collections import Counter
from collections.abc import Mapping

from railcharge.editing.draft import TYPED_NAME, Draft, Row, with_cells
from railcharge.model.names import clean_name, name_key

# For each table of named things, the fields of other tables that hold those names.
REFERENCES: dict[str, dict[str, tuple[str, ...]]] = {
    "stations": {
        "links": ("from", "to"),
        "trains": ("origin", "via", "destination"),
        "legs": ("from", "to"),
    },
    "trains": {"legs": ("train",)},
}


def settle_names(draft: Draft, table: str) -> Draft:
    """Let each typed name take effect, unless it is blank or another row has it."""
    rows: list[Row] = list(draft[table])
    renamed = {}
    for index, name in _free_names(rows).items():
        if "name" in rows[index]:
            renamed[rows[index]["name"]] = name
        rows[index] = with_cells(rows[index], {"name": name, TYPED_NAME: None})
    referring = {
        other: [_renamed(row, fields, renamed) for row in draft[other]]
        for other, fields in REFERENCES[table].items()
        if renamed
    }
    return draft | referring | {table: rows}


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


def _renamed(row: Row, fields: tuple[str, ...], renamed: Mapping[str, str]) -> Row:
    def new(cell: str | list[str]) -> object:
        return [new(name) for name in cell] if isinstance(cell, list) else renamed.get(cell, cell)

    return row | {field: new(row[field]) for field in fields if field in row}
