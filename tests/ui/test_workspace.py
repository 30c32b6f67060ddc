import errno
import os
import shutil
from pathlib import Path

import pytest

from railcharge.editing.new_line import even_line
from railcharge.editing.tables import Edits, edit_stations
from railcharge.files.read import read_paths
from railcharge.model.faults import InputError
from railcharge.model.validate import with_settings
from railcharge.ui import workspace
from railcharge.ui.session import Session


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("RAILCHARGE_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


def new_tab():
    return Session(workspace.own_workspace())


@pytest.fixture
def tab():
    session = new_tab()
    session.open_new(even_line("Line", 900, 300, 20, 1))
    return session


def set_cost(session, million):
    session.edit(lambda draft: edit_stations(draft, Edits({1: {"cost": million}})))


def cost(session):
    return session.version.scenario.stations[1].cost


def costs(session):
    saved = session.scenarios()
    return {name: saved[name].stations[1].cost for name in saved if name.startswith("Line")}


def disk_full(_descriptor):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_stored_workspace_still_opens(home):
    shutil.copytree(Path(__file__).parent / "stored_workspace", home)
    session = new_tab()
    saved = session.scenarios()
    assert list(saved) == ["Coast line", "Half done"]
    assert saved["Coast line"].settings.delay_weight == 5
    assert saved["Coast line"].legs[0].wait_hours == 0.5
    session.open(home / "scenarios" / "b81d5e6600aa.json")
    assert {(fault.row, fault.field) for fault in session.version.faults} == {
        (0, "cost"),
        (1, "name"),
    }
    visitor = Session(workspace.visitor_workspace("0123456789abcdef" * 2))
    assert list(visitor.scenarios()) == ["A visitor’s line"]


def test_looking_leaves_nothing_on_disk(home):
    session = new_tab()
    session.refresh()
    assert session.version.scenario.name.startswith("Illustrative example")
    assert not home.exists()


def test_an_edit_is_saved_as_an_ordinary_scenario_file(tab):
    set_cost(tab, 7)
    assert read_paths([tab.document.path]).scenario.stations[1].cost == 7
    assert cost(new_tab()) == 7


def test_the_last_opened_scenario_opens_next_time(tab):
    first = tab.document.path
    tab.duplicate()
    assert new_tab().version.scenario.name == "Line (2)"
    tab.open(first)
    assert new_tab().version.scenario.name == "Line"


def test_unfinished_edits_outlast_a_restart_and_a_change_of_weights(tab):
    set_cost(tab, -1)
    tab.change(with_settings(tab.version.scenario, delay_weight=9))
    later = new_tab()
    assert (cost(later), later.version.draft["stations"][1]["cost"]) == (20, -1)
    set_cost(later, 1)
    assert (cost(later), later.version.scenario.settings.delay_weight) == (1, 9)
    assert not tab.document.path.with_suffix(".draft").exists()


def test_undo_steps_through_unfinished_edits_and_is_saved(tab):
    set_cost(tab, -1)
    set_cost(tab, 7)
    tab.undo()
    assert tab.version.faults
    tab.undo()
    assert (cost(new_tab()), tab.version.faults) == (20, ())
    tab.redo()
    tab.redo()
    assert cost(new_tab()) == 7


def test_a_second_tab_catches_up(tab):
    other = new_tab()
    set_cost(tab, 7)
    other.refresh()
    set_cost(other, cost(other) + 1)
    assert costs(new_tab()) == {"Line": 8}


@pytest.mark.parametrize("newer", [7, -1])
def test_a_stale_tab_saves_a_copy_and_says_so(tab, newer):
    stale = new_tab()
    set_cost(tab, newer)
    stored = workspace.read(tab.document.path)
    set_cost(stale, 8)
    assert workspace.read(tab.document.path) == stored
    assert costs(new_tab())["Line (2)"] == 8
    assert "Another tab" in stale.notices[0]


def test_a_scenario_deleted_elsewhere_stays_in_the_tab_that_has_it_open(tab):
    new_tab().delete()
    tab.refresh()
    assert costs(new_tab()) == {}
    set_cost(tab, 7)
    assert costs(new_tab()) == {"Line": 7}


def test_deleting_takes_the_unfinished_edits_too(tab):
    set_cost(tab, -1)
    path = tab.document.path
    tab.delete()
    assert not list(path.parent.glob(f"{path.stem}*"))
    assert tab.version.scenario.name.startswith("Illustrative example")


def test_opening_the_same_scenario_again_makes_no_copy_unless_it_was_edited(tab):
    original = tab.version.scenario
    tab.open_new(original)
    assert costs(tab) == {"Line": 20}
    set_cost(tab, 7)
    tab.open_new(original)
    assert costs(tab) == {"Line": 7, "Line (2)": 20}


@pytest.mark.parametrize("suffix", [".json", ".draft"])
@pytest.mark.parametrize("damage", [b'{"stations": [{"na', b"\xff\x00", b"[]", b'{"format": 2}'])
def test_a_damaged_file_is_reported_and_kept(tab, suffix, damage):
    path = tab.document.path
    path.with_suffix(suffix).write_bytes(damage)
    assert [entry.path for entry in tab.workspace.entries() if entry.damage] == [path]
    assert costs(new_tab()) == {}
    tab.refresh()
    set_cost(tab, 7)
    assert path.with_suffix(suffix).read_bytes() == damage
    assert costs(new_tab()) == {"Line": 7}


def test_a_full_disk_keeps_the_old_file_and_the_new_work(tab, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", disk_full)
        set_cost(tab, 7)
        tab.duplicate()
        set_cost(tab, 8)
        assert tab.document.save_error == "No space left on device"
        assert costs(new_tab()) == {"Line": 20}
        assert costs(tab) == {"Line": 7, "Line (2)": 8}
    tab.refresh()
    assert (costs(new_tab()), tab.unsaved) == ({"Line": 7, "Line (2)": 8}, {})


def test_a_folder_that_cannot_be_made_is_a_failed_save(home):
    home.write_text("a file is in the way")
    session = new_tab()
    set_cost(session, 7)
    assert cost(session) == 7
    assert session.document.save_error


@pytest.mark.parametrize("name", ["../x", "/x", "C:\\x", "CON", "</script>", "é" * 200])
def test_a_name_never_chooses_a_path(tab, home, name):
    before = set(home.parent.rglob("*"))
    tab.rename(name)
    assert set(home.parent.rglob("*")) == before
    assert new_tab().version.scenario.name == name
    tab.duplicate()
    assert tab.document.path.parent == home / "scenarios"


def test_a_blank_name_is_refused(tab):
    with pytest.raises(InputError, match="needs a name"):
        tab.rename("  ")


@pytest.mark.parametrize("key", ["", "..", "../scenarios", "a" * 31, "a" * 32 + "\n", "A" * 32])
def test_only_a_well_formed_key_reaches_a_path(key):
    with pytest.raises(ValueError, match="key"):
        workspace.visitor_workspace(key)
