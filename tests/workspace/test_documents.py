import errno
import json
import os
import shutil
from dataclasses import replace
from functools import partial

import pytest

from railcharge.editing.new_line import even_line
from railcharge.editing.tables import Edits, edit_table
from railcharge.files.read import read_paths
from railcharge.model.faults import InputError
from railcharge.model.validate import validate, with_settings
from railcharge.solvers.options import Options
from railcharge.solvers.solve import solve
from railcharge.workspace import document_files, homes, store
from railcharge.workspace.points import Point
from railcharge.workspace.workspace import Workspace
from tests.scenarios import ROOT

LINE = even_line("Line", 900, 300, 20, 1)


@pytest.fixture
def space(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "RETRY_SECONDS", 0)
    return Workspace(tmp_path / "home" / "scenarios")


@pytest.fixture
def line(space):
    return space.add(LINE)


def restarted(space):
    return Workspace(space.folder)


def reread(space, document):
    return restarted(space).documents()[document.id]


def set_cost(space, seen, million, row=1):
    edits = Edits({row: {"cost": million}})
    return space.apply(seen, partial(edit_table, table="stations", edits=edits))


def cost(document, row=1):
    return document.scenario.stations[row].cost


def costs(space):
    return {d.name: cost(d) for d in space.documents().values() if d.name.startswith("Line")}


def path_of(space, document, suffix="json"):
    return space.folder / f"{document.id}.{suffix}"


def disk_full(_descriptor):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_stored_workspace_still_opens():
    home = homes.own_workspace().folder.parent
    shutil.copytree(ROOT / "tests" / "ui" / "stored_workspace", home, dirs_exist_ok=True)
    coast, half_done = homes.own_workspace().documents().values()
    assert (coast.name, half_done.name) == ("Coast line", "Half done")
    assert coast.scenario.settings.delay_weight == 5
    assert coast.scenario.legs[0].wait_hours == 0.5
    assert {(f.row, f.field) for f in half_done.version.faults} == {(0, "cost"), (1, "name")}
    visitor = homes.visitor_workspace("0123456789abcdef" * 2)
    assert list(visitor.labels().values()) == ["A visitor’s line"]


def test_drafts_that_the_first_release_saved_open_whole_and_can_be_finished():
    home = homes.own_workspace().folder.parent
    shutil.copytree(ROOT / "tests" / "workspace" / "saved_by_0.1.0", home, dirs_exist_ok=True)
    own, visitor = homes.own_workspace(), homes.visitor_workspace("fedcba9876543210" * 2)
    for space in (own, visitor):
        assert (len(space.documents()), space.damaged()) == (
            len(list(space.folder.glob("*.json"))),
            {},
        )
        for document in space.documents().values():
            assert document.scenario == read_paths([path_of(space, document)]).scenario
            if (path := path_of(space, document, "draft")).exists():
                stored = json.loads(path.read_bytes())
                assert {key: document.draft[key] for key in stored} == stored
    assert [d.unfinished for d in visitor.documents().values()] == [False, True]
    document = next(each for each in own.documents().values() if each.unfinished)
    for table, edits in {
        "stations": Edits({1: {"name": "Bluff"}, 4: {"cost": "24"}}, deleted={8}),
        "links": Edits(deleted={7}),
        "trains": Edits({0: {"via": ""}}),
    }.items():
        assert document.unfinished
        document = own.apply(document, partial(edit_table, table=table, edits=edits))
    assert not document.unfinished
    assert (document.scenario.stations[4].chargers, len(document.scenario.legs)) == (2, 12)


def test_a_bulk_table_is_stored_once_and_outlasts_edits_undo_and_a_restart(space):
    profile = [{"km": km / 2, "elevation_m": 1234.5} for km in range(1800)]
    line = space.add(validate(LINE.to_dict() | {"profile": profile}))
    line = set_cost(space, set_cost(space, line, 7), "soon")
    space = restarted(space)
    line = space.undo(space.undo(set_cost(space, space.documents()[line.id], 8)))
    assert reread(space, line).scenario.to_dict()["profile"] == profile
    files = [path for path in space.folder.rglob("*") if path.is_file()]
    assert sum(b"1234.5" in path.read_bytes() for path in files) == 1

    def raise_point(seen, row):
        edits = Edits({row: {"elevation_m": "9"}})
        return space.apply(seen, partial(edit_table, table="profile", edits=edits))

    assert raise_point(line, 3).past[-1].said == (
        "Changed Elevation (m) of row 4 from 1234.5 to 9.",
    )
    heights = raise_point(line, 5).scenario.profile.numbers("elevation_m")
    assert list(heights[2:7]) == [1234.5, 9, 1234.5, 9, 1234.5]


def test_looking_leaves_nothing_on_disk_and_every_server_names_the_example_alike(space):
    assert space.last_used().name.startswith("Illustrative example")
    assert space.last_used().id == restarted(space).last_used().id
    assert not space.folder.parent.exists()


def test_an_edit_is_saved_as_an_ordinary_scenario_file(space, line):
    set_cost(space, line, 7)
    assert read_paths([path_of(space, line)]).scenario.stations[1].cost == 7
    assert cost(reread(space, line)) == 7


def test_the_last_opened_scenario_opens_next_time(space, line):
    copy = space.duplicate(line)
    assert (restarted(space).last_used().name, reread(space, copy).copied_from) == (
        "Line (2)",
        line.id,
    )
    space.mark_used(line.id)
    assert restarted(space).last_used().name == "Line"


def test_unfinished_edits_outlast_a_restart_and_a_change_of_weights(space, line):
    line = set_cost(space, line, -1)
    space.change(line, with_settings(line.scenario, delay_weight=9))
    space = restarted(space)
    line = space.documents()[line.id]
    assert (cost(line), line.draft["stations"][1]["cost"]) == (20, -1)
    assert line.scenario.settings.delay_weight == 9
    line = set_cost(space, line, 1)
    assert (cost(line), line.scenario.settings.delay_weight) == (1, 9)
    assert not path_of(space, line, "draft").exists()


def test_undo_steps_through_unfinished_edits_after_a_restart(space, line):
    set_cost(space, set_cost(space, line, -1), 7)
    space = restarted(space)
    line = space.undo(space.documents()[line.id])
    assert line.unfinished
    space.undo(line)
    space = restarted(space)
    line = space.documents()[line.id]
    assert (line.scenario, line.unfinished, line.past) == (LINE, False, ())
    assert cost(reread(space, space.redo(space.redo(line)))) == 7


def test_what_is_set_aside_outlasts_a_restart(space):
    leg = {"train": "Train 1", "from": "Start", "to": "Site 1", "wait_hours": 2}
    line = space.apply(space.add(LINE), partial(edit_table, table="legs", edits=Edits(added=[leg])))

    def start_from(space, origin):
        command = partial(edit_table, table="trains", edits=Edits({0: {"origin": origin}}))
        return space.apply(space.documents()[line.id], command).scenario.legs

    assert start_from(space, "Site 2") == ()
    assert start_from(restarted(space), "") == line.scenario.legs


@pytest.mark.parametrize(
    ("limit", "value", "kept"), [("MAX_STEPS", 3, 3), ("MAX_HISTORY_BYTES", 1, 1)]
)
def test_history_is_capped_on_disk_too(space, line, monkeypatch, limit, value, kept):
    monkeypatch.setattr(document_files, limit, value)
    counts = []
    for million in range(8):
        line = set_cost(space, line, million)
        counts.append(len(list(path_of(space, line, "history").iterdir())))
    assert (len(line.past), counts[-1]) == (kept, counts[4])
    assert cost(space.undo(line)) == 6


def test_a_tab_that_is_behind_loses_nothing_of_another_and_makes_no_copy(space, line):
    set_cost(space, line, 7)
    merged = set_cost(space, line, 8, row=2)
    assert (cost(merged), cost(merged, row=2)) == (7, 8)
    with pytest.raises(InputError, match=r"Setup cost.*Site 1 was changed elsewhere"):
        set_cost(space, line, 9)
    for step in (space.undo, space.delete):
        with pytest.raises(InputError, match="changed elsewhere"):
            step(line)
    assert costs(restarted(space)) == {"Line": 7}


def test_another_servers_edit_is_seen_and_can_be_undone(space, line):
    other = restarted(space)
    set_cost(other, other.documents()[line.id], 7)
    assert cost(space.undo(space.documents()[line.id])) == 20


def test_a_file_changed_by_hand_is_seen_and_can_be_undone(space, line):
    path = path_of(space, line)
    path.write_text(path.read_text().replace('"cost": 20.0', '"cost": 3'))
    line = space.documents()[line.id]
    assert (cost(line), "another program" in line.past[-1].said[0]) == (3, True)
    assert cost(space.undo(line)) == 20


def test_a_history_from_a_release_with_fewer_settings_is_no_change_by_hand(space, line):
    line = set_cost(space, line, 7)
    older = replace(line.version, draft=line.draft | {"settings": {"delay_weight": 3.0}})
    document_files.DocumentFiles(space.folder, line.id).write(replace(line, version=older))
    assert reread(space, line).past == line.past


def test_a_deleted_scenario_stays_deleted_until_it_is_restored(space, line):
    line = set_cost(space, line, -1)
    space.delete(line)
    with pytest.raises(InputError, match="deleted"):
        set_cost(space, line, 7)
    space.add(even_line("Other", 900, 450, 1, 1))
    assert costs(space) == costs(restarted(space)) == {}
    space.restore(line.id)
    assert space.documents()[line.id].version == line.version


def test_only_the_last_few_deleted_scenarios_are_kept(space):
    for number in range(13):
        space.delete(space.add(even_line(f"Line {number}", 900, 300, 20, 1)))
    assert len(space.deleted()) == 10
    assert len(list(space.folder.glob("*.history"))) == 10 + len(space.documents())


def test_opening_the_same_scenario_again_makes_no_copy_unless_it_was_edited(space, line):
    assert space.add(LINE).id == line.id
    set_cost(space, line, 7)
    space.add(LINE)
    assert costs(space) == {"Line": 7, "Line (2)": 20}


def test_namesakes_are_told_apart_by_their_files(space, line):
    shutil.copy(path_of(space, line), space.folder / "mine.json")
    assert (space.labels()["mine"], space.labels()[line.id]) == ("Line [mine]", f"Line [{line.id}]")


def test_options_notes_and_a_kept_plan_outlast_a_restart_and_an_edit_drops_the_plan(space):
    line = space.add(LINE, ["Miles were converted."])
    point, options = with_settings(LINE, delay_weight=50), Options(time_limit=7)
    plan = solve(point, options)
    copy = space.keep_as_copy(line, Point(point, "the quick plan", plan, options), "Quick")
    again = reread(space, copy)
    assert (again.options, again.notes) == (options, ("Miles were converted.",))
    assert (again.kept_plan, again.point_left_open) == (plan, None)
    assert space.rename(copy, "Other").kept_plan == plan
    assert set_cost(space, copy, 7).chosen is None


@pytest.mark.parametrize("suffix", ["json", "draft"])
@pytest.mark.parametrize("damage", [b'{"stations": [{"na', b"\xff\x00", b"[]", b'{"format": 2}'])
def test_a_damaged_file_is_reported_and_kept(space, line, suffix, damage):
    path_of(space, line, suffix).write_bytes(damage)
    assert list(space.damaged()) == [path_of(space, line)]
    assert costs(space) == {}
    with pytest.raises(InputError, match="cannot be read"):
        set_cost(space, line, 7)
    assert path_of(space, line, suffix).read_bytes() == damage


def test_a_damaged_history_costs_only_the_history(space, line):
    line = set_cost(space, line, 7)
    for path in path_of(space, line, "history").iterdir():
        path.write_text("{")
    space = restarted(space)
    line = set_cost(space, space.documents()[line.id], 8)
    assert cost(space.undo(line)) == 7


def test_a_full_disk_keeps_the_old_file_and_the_new_work(space, line, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", disk_full)
        copy = set_cost(space, space.duplicate(set_cost(space, line, 7)), 8)
        assert copy.save_error == "No space left on device"
        assert costs(restarted(space)) == {"Line": 20}
        assert costs(space) == {"Line": 7, "Line (2)": 8}
        assert cost(space.undo(copy)) == 7
    assert not any(document.save_error for document in space.documents().values())
    assert costs(restarted(space)) == {"Line": 7, "Line (2)": 7}


def test_a_folder_that_cannot_be_made_is_a_failed_save(space):
    space.folder.parent.write_text("a file is in the way")
    document = set_cost(space, space.last_used(), 7)
    assert (cost(space.last_used()), bool(document.save_error)) == (7, True)


@pytest.mark.parametrize("name", ["../x", "/x", "C:\\x", "CON", "</script>", "é" * 200])
def test_a_name_never_chooses_a_path(space, line, name):
    before = set(space.folder.parent.glob("*")) | set(space.folder.glob("*"))
    line = space.rename(line, name)
    assert set(space.folder.parent.glob("*")) | set(space.folder.glob("*")) == before
    assert reread(space, line).name == name
    assert path_of(space, space.duplicate(line)).parent == space.folder


@pytest.mark.parametrize(("name", "words"), [("  ", "needs a name"), ("Line (2)", "another")])
def test_a_blank_or_taken_name_is_refused(space, line, name, words):
    space.duplicate(line)
    with pytest.raises(InputError, match=words):
        space.rename(line, name)


@pytest.mark.parametrize("key", ["", "..", "../scenarios", "a" * 31, "a" * 32 + "\n", "A" * 32])
def test_only_a_well_formed_key_reaches_a_path(key):
    with pytest.raises(ValueError, match="key"):
        homes.visitor_workspace(key)
