"""The browser reports all its edits each time, by the rows that it was given."""

import random

import pytest

from railcharge.editing.draft import draft_of
from railcharge.editing.grid import EditorGrid, EditorReport
from railcharge.editing.new_line import even_line


@pytest.mark.parametrize("seed", range(20))
def test_the_table_always_holds_what_the_editor_shows(seed):
    rng = random.Random(seed)
    draft = draft_of(even_line("Line", 900, 150, 20, 1))
    drawn = [{"name": row["name"], "cost": "20" * ("cost" in row)} for row in draft["stations"]]
    grid, cells, added, deleted = EditorGrid.of(drawn), {}, [], set()
    for step in range(25):
        rows = [row for row in range(len(drawn)) if row not in deleted]
        texts = rng.choice([{"cost": str(step)}, {"cost": ""}, {"name": f"New {step}"}])
        match rng.randrange(5):
            case 0:
                added.append({"name": f"Added {step}", "km": str(rng.randrange(-99, 999))})
            case 1 if added:
                at = rng.randrange(len(added))
                added[at] = added[at] | texts
            case 2 if added:
                del added[rng.randrange(len(added))]
            case 3 if len(rows) > 3:
                deleted.add(rng.choice(rows))
            case _:
                row = rng.choice(rows)
                cells[row] = cells.get(row, {}) | texts
        draft, grid = grid.step(
            draft, "stations", EditorReport(dict(cells), [*added], set(deleted))
        )
        shown = [row | cells.get(at, {}) for at, row in enumerate(drawn) if at not in deleted]
        assert {row["name"]: row.get("cost") for row in draft["stations"]} == {
            row["name"]: float(row["cost"]) if row.get("cost") else None for row in shown + added
        }


def test_an_added_row_is_no_row_of_the_table_until_it_is_typed_in():
    before = draft_of(even_line("Line", 900, 300, 20, 1))
    draft, grid = EditorGrid.of([{}] * 4).step(before, "stations", EditorReport(added=[{}]))
    assert draft == before
    draft, grid = grid.step(draft, "stations", EditorReport(added=[{"name": "X", "km": "450"}]))
    assert (draft["stations"][2]["name"], grid.in_order) == ("X", False)
