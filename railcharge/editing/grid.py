"""An editor's running report of all its edits, turned into what is new since its last report."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from railcharge.editing.draft import Draft
from railcharge.editing.tables import Edits, edit_rows

Texts = Mapping[str, str]


@dataclass(frozen=True)
class EditorReport:
    """All that was done in an editor since it was drawn, by the rows that it was drawn with."""

    cells: Mapping[int, Texts] = field(default_factory=dict)
    added: Sequence[Texts] = ()
    deleted: Set[int] = frozenset()


@dataclass(frozen=True)
class EditorGrid:
    """An editor: the text that it was drawn with, and what has been typed in it.

    ``places`` has the row of the table that each of its rows, drawn or added, now is. A deleted
    row has none, and nor has an added row in which nothing is typed yet.
    """

    drawn: Sequence[Texts]
    places: Sequence[int | None]
    typed: EditorReport = EditorReport()

    @staticmethod
    def of(drawn: Sequence[Texts], first_row: int = 0) -> "EditorGrid":
        return EditorGrid(drawn, range(first_row, first_row + len(drawn)))

    def new_cells(self, typed: EditorReport) -> dict[int, dict[str, str]]:
        """By drawn row, the cells whose text differs from the last report's."""
        rows = sorted({*typed.cells, *self.typed.cells} - typed.deleted)
        changed = {
            row: _changed(
                *({**self.drawn[row], **t.cells.get(row, {})} for t in (self.typed, typed))
            )
            for row in rows
        }
        return {row: cells for row, cells in changed.items() if cells}

    def step(self, draft: Draft, table: str, typed: EditorReport) -> tuple[Draft, "EditorGrid"]:
        """Make the new edits to the table that the editor shows, and follow its rows."""
        count, places = len(self.drawn), list(self.places)
        cells = {places[row]: texts for row, texts in self.new_cells(typed).items()}
        deleted = {places[row] for row in typed.deleted} | set(places[count:])
        places[count:], added = [], {}
        for row, (old, texts) in enumerate(_aligned(self.typed.added, typed.added), start=count):
            places.append(place := None if old is None else self.places[count + old])
            if old is not None and place is not None:
                cells[place] = _changed(self.typed.added[old], texts)
                deleted.remove(place)
            elif any(texts.values()):
                added[row] = _changed({}, texts)
        edits = Edits(
            {place: texts for place, texts in cells.items() if place is not None},
            list(added.values()),
            {place for place in deleted if place is not None},
        )
        edited = edit_rows(draft, table, edits)
        rows = range(len(edited.places) - len(added) + len(edits.deleted))
        kept = (place for place in rows if place not in edits.deleted)
        moved: dict[int | None, int] = dict(zip(kept, edited.places, strict=False))
        arrived = dict(zip(added, edited.places[len(moved) :], strict=True))
        places = [arrived.get(row, moved.get(place)) for row, place in enumerate(places)]
        return edited.draft, EditorGrid(self.drawn, places, typed)

    @property
    def in_order(self) -> bool:
        """Whether the editor shows the rows in the table's order."""
        places = [place for place in self.places if place is not None]
        return places == sorted(places)


def _changed(old: Texts, new: Texts) -> dict[str, str]:
    return {key: new.get(key, "") for key in {**old, **new} if old.get(key, "") != new.get(key, "")}


def _aligned(old: Sequence[Texts], new: Sequence[Texts]) -> Iterator[tuple[int | None, Texts]]:
    """Each added row with its place in the last report. Deleting one moves up those below it."""
    a, b = ([tuple(sorted(_changed({}, row).items())) for row in each] for each in (old, new))
    for _, start, end, first, last in SequenceMatcher(None, a, b, autojunk=False).get_opcodes():
        for was, row in enumerate(range(first, last), start=start):
            yield was if was < end else None, new[row]
