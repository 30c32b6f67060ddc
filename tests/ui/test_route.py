import errno
import json
import os

import pytest
import streamlit as st

from railcharge.analysis.generator import generate
from railcharge.editing.new_line import even_line
from railcharge.editing.topics import TOPICS
from railcharge.model.tables import COLUMNS
from railcharge.ui import visitor
from railcharge.workspace import store
from tests.ui.apps import document, fill, find, opened, press, run, said

CSV = (
    "Küstenstrecke 2026\nLocation;Chainage (km);Budget line\nPort;0;\nRidge;410,5;21,5\nMine;900;\n"
)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("RAILCHARGE_HOME", str(tmp_path))
    monkeypatch.delenv("RAILCHARGE_SHARED", raising=False)
    listen_on(monkeypatch, "127.0.0.1")
    return tmp_path


def listen_on(monkeypatch, address):
    option = st.get_option
    monkeypatch.setattr(
        st, "get_option", lambda key: address if key == "server.address" else option(key)
    )


def visit():
    return opened("route")


@pytest.fixture
def app():
    """Start, Site 1 at 300 km, Site 2 at 600 km, and End at 900 km, with two trains."""
    return opened("route", even_line("Line", 900, 300, 20, 2))


def scenario(app):
    return document(app).scenario


def show(app, tab):
    app.session_state[app.session_state["tab"].controls["editor"].key] = tab
    return run(app)


def on_routes(app):
    return run(show(app, "Trains").pills[0].set_value("Route and times"))


def editor(app, name):
    if not any(each.key.startswith(name) for each in app.data_editor):
        show(app, "Waiting times" if name == "waits" else name.title())
    (found,) = app.data_editor
    return found


def edit(app, name, cells=None, added=(), deleted=()):
    """As the browser does, report all the edits made in this editor so far."""
    app.session_state[editor(app, name).key] = {
        "edited_rows": cells or {},
        "added_rows": list(added),
        "deleted_rows": list(deleted),
    }
    run(app)


def choose(app, action):
    run(find(app.menu_button, "This scenario").click(action))


def test_a_newcomer_sees_the_example_solved():
    app = visit()
    assert len(editor(app, "stations").value) == 6
    assert "Station 1, Station 2 and Station 4" in said(app.success)


def test_a_changed_cell_changes_the_answer_and_is_there_after_a_reload(app):
    edit(app, "stations", {1: {"cost": 99}})
    assert "(Site 2) for 20.00" in said(app.success)
    assert editor(visit(), "stations").value["cost"][1] == "99"


def test_an_editor_stands_still_while_it_is_typed_in(app):
    identity = editor(app, "stations").proto.id
    edit(app, "stations", added=[{}])
    assert not app.error
    for row in ({"name": "New"}, {"name": "New", "km": 450}):
        edit(app, "stations", added=[row])
        assert editor(app, "stations").proto.id == identity
    assert [station.km for station in scenario(app).stations] == [0, 300, 450, 600, 900]
    press(app, "Show in route order")
    assert editor(app, "stations").value["name"][2] == "New"


def test_edits_in_two_tables_both_hold_and_undo_takes_back_the_last(app):
    edit(app, "stations", {1: {"name": "Ridge"}})
    assert list(editor(app, "waits").value["station"]) == ["Ridge", "Site 2"]
    edit(app, "waits", {0: {"train 1": 1.5}})
    edit(app, "legs", {0: {"energy_kwh": 4000}})
    assert scenario(app).to_dict()["legs"] == [
        {"train": "Train 2", "from": "Start", "to": "Ridge", "wait_hours": 1.5},
        {"train": "Train 1", "from": "Start", "to": "Ridge", "energy_kwh": 4000},
    ]
    press(app, "Undo")
    assert len(scenario(app).legs) == 1
    assert editor(app, "legs").value["energy_kwh"].eq("").all()


def test_wrong_cells_are_kept_listed_and_not_used(app):
    edit(app, "stations", {1: {"cost": -5}})
    edit(on_routes(app), "trains", {0: {"via": "Site 3"}})
    for each in (app, visit()):
        assert "Stations › Site 1 › Setup cost (million)" in said(each.error)
        assert "Trains › Train 1 › Via: there is no station “Site 3”" in said(each.error)
        assert editor(each, "stations").value["cost"][1] == "-5"
        assert scenario(each).stations[1].cost == 20
    press(app, "Go back to the last valid")
    assert not app.error


def test_a_wait_off_a_trains_route_is_pointed_out(app):
    edit(on_routes(app), "trains", {0: {"destination": "Site 2"}})
    edit(app, "waits", {0: {"train 0": -1}, 1: {"train 0": 2}})
    assert "does not count" in said(app.warning)
    assert "Waiting times › Train 1, Start – Site 1 ›" in said(app.error)


@pytest.mark.parametrize("table", TOPICS)
def test_each_column_is_under_one_topic(table):
    fields = " ".join(TOPICS[table].values()).split()
    assert sorted(["name", *fields]) == sorted(COLUMNS[table])


def test_a_setting_is_saved_and_follows_undo(app):
    fill(show(app, "Settings"), "Swap time", "0,5")
    assert scenario(visit()).settings.swap_hours == 0.5
    press(app, "Undo")
    assert find(app.text_input, "Swap time").value == "2"


def test_a_train_that_cannot_cross_a_gap_is_shown_first(app):
    edit(app, "trains", {1: {"batteries": 1}})
    table = next(each.value for each in app.dataframe if "Crosses it" in each.value)
    assert table[["Train", "Crosses it"]].values.tolist() == [["Train 2", "No"], ["Train 1", "Yes"]]
    assert "No plan is possible" in said(app.warning)


def test_a_route_from_a_length_and_a_spacing(app):
    press(app, "New route")
    fill(app, "Length", "1250,0")
    press(app, "Create route")
    assert [station.km for station in scenario(app).stations] == [0, 250, 500, 750, 1000, 1250]
    run(app.sidebar.selectbox[0].select_index(app.sidebar.selectbox[0].options.index("Line")))
    assert len(scenario(app).stations) == 4


def test_a_route_from_the_generator(app):
    press(app, "New route")
    run(find(app.number_input, "Seed").set_value(7))
    press(app, "Generate route")
    assert scenario(visit()) == generate(places=15, trains=2, seed=7)


def test_a_route_from_a_pasted_list(app):
    press(app, "New route")
    run(app.text_area[0].set_value("Port\t0\nRidge\t410\t21.5\nMine\t900"))
    press(app, "Open as a new scenario")
    assert "(Ridge) for 21.50" in said(app.success)


def test_an_upload_is_shown_first_and_can_be_explained_and_keep_the_trains(app):
    press(app, "Upload")
    run(app.file_uploader[0].upload("coast.csv", CSV.encode("cp1252")))
    assert "Found 3 stations, Port to Mine" in said(app.warning)
    run(find(app.selectbox, "“Budget line”").select("Setup cost"))
    run(find(app.checkbox, "There are only stations").check())
    assert scenario(app).name == "Line"
    press(app, "Open as a new scenario")
    ridge = scenario(app).stations[1]
    assert (ridge.km, ridge.cost, len(scenario(app).trains)) == (410.5, 21.5, 2)


def test_a_file_that_equals_a_saved_scenario_opens_as_a_new_one(app):
    original = document(app)
    press(app, "Upload")
    run(app.file_uploader[0].upload("line.json", json.dumps(scenario(app).to_dict()).encode()))
    press(app, "Open as a new scenario")
    edit(app, "stations", {1: {"cost": 5}})
    assert scenario(app).name == "Line (2)"
    assert scenario(opened("route", link=original.id)) == original.scenario


def test_a_route_with_no_site_is_not_shown_as_a_success(app):
    press(app, "Upload")
    run(app.file_uploader[0].upload("x.csv", b"station,km,Train 1 hours\nA,0,\nB,90,2\n"))
    assert "No site can be built" in said(app.warning)
    assert find(app.selectbox, "“Train 1 hours”").value == "Running time of “Train 1”"


def test_a_doubt_stays_on_the_page_until_it_is_mended(app):
    edit(app, "stations", {1: {"cost": 18500000}})
    assert "Site 1 › Setup cost (million): 18,500,000 million is unusually" in said(visit().warning)
    edit(app, "stations", {1: {"cost": 18.5}})
    assert not app.warning


def test_columns_that_were_left_out_are_offered_in_place_of_a_refusal(app):
    press(app, "Upload")
    table = b"Alpha,Beta,km,Zeta\nPort,PRT,0,\nRidge,RDG,410,21.5\nMine,MIN,900,\n"
    run(app.file_uploader[0].upload("x.csv", table))
    assert not app.error
    press(app, "Use “Alpha”")
    press(app, "Use “Zeta”")
    assert find(app.selectbox, "“Zeta”").value == "Setup cost"
    press(app, "Open as a new scenario")
    assert "(Ridge) for 21.50" in said(app.success)


def test_pasted_waits_are_one_step_and_wrong_ones_change_nothing(app):
    before = scenario(app)
    press(app, "Replace a table")
    run(app.text_area[0].set_value("Train\tStation\tWait (min)\nTrain 2\tSite 3\t45"))
    assert "Pasted list, row 2" in said(app.error)
    assert "Use it in this scenario" not in [button.label for button in app.button]
    run(app.text_area[0].set_value("Train\tStation\tWait (min)\nTrain 2\tSite 2\t45"))
    assert "Added the planned wait Train 2 at Site 2" in said(app.info)
    assert scenario(app) == before
    press(app, "Use it in this scenario")
    assert [(leg.train, leg.end, leg.wait_hours) for leg in scenario(app).legs] == [
        ("Train 2", "Site 2", 0.75)
    ]
    assert "from min" in " ".join(document(app).notes)
    assert scenario(press(app, "Undo")) == before


def test_an_upload_of_trains_alone_goes_into_the_open_scenario(app):
    press(app, "Upload")
    run(app.file_uploader[0].upload("trains.csv", b"train,batteries\nOre,4\n"))
    press(app, "Use it in this scenario")
    assert (scenario(app).name, [train.name for train in scenario(app).trains]) == ("Line", ["Ore"])


def test_a_wrong_upload_lists_its_faults_and_changes_nothing(app):
    press(app, "Upload")
    run(app.file_uploader[0].upload("x.csv", b"station,km,cost\nA,0,TBC\nB,far,1\nC,9,\n"))
    assert "TBC" in said(app.error)
    assert "far" in said(app.error)
    assert "Open as a new scenario" not in [button.label for button in app.button]
    assert scenario(app).name == "Line"


def test_rename_duplicate_and_delete_with_confirmation(app):
    choose(app, "Rename")
    find(app.text_input, "Name").set_value("[a](b)")
    press(app, "Rename")
    assert app.title[0].value == r"Route: \[a\]\(b\)"
    choose(app, "Duplicate")
    choose(app, "Delete")
    press(app, "Keep it")
    assert "[a](b) (2)" in app.sidebar.selectbox[0].options
    choose(app, "Delete")
    press(app, "Delete")
    assert "[a](b) (2)" not in visit().sidebar.selectbox[0].options


def test_a_failed_save_is_shown_until_it_succeeds(app, monkeypatch):
    def disk_full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(store, "RETRY_SECONDS", 0)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", disk_full)
        edit(app, "stations", {1: {"cost": 5}})
        assert "could not be saved: No space left" in said(app.error)
    assert not run(app).error
    assert scenario(visit()).stations[1].cost == 5


def test_a_damaged_file_is_named(app, home):
    (home / "scenarios" / "cut.json").write_text(json.dumps(scenario(app).to_dict())[:50])
    assert "cut.json cannot be opened" in said(run(app).sidebar.warning)


@pytest.mark.parametrize(
    ("address", "shared"),
    [("127.0.0.1", False), ("localhost", False), ("::1", False), ("0.0.0.0", True), (None, True)],
)
def test_only_loopback_is_private(monkeypatch, address, shared):
    listen_on(monkeypatch, address)
    assert visitor.is_shared() is shared


def test_visitors_have_a_workspace_each(app, home, monkeypatch):
    monkeypatch.setenv("RAILCHARGE_SHARED", "1")
    first = visit()
    assert "no login" in said(first.sidebar.caption)
    assert "Line" not in first.sidebar.selectbox[0].options
    edit(first, "stations", {1: {"cost": 5}})
    (folder,) = (home / "visitors").iterdir()
    for cookie, cost in ((folder.name, 5), ("../scenarios", 21.72), (None, 21.72)):
        monkeypatch.setattr(type(st.context), "cookies", {visitor.COOKIE: cookie})
        assert scenario(visit()).stations[1].cost == cost
