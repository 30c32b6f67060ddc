"""Trains with tonnes on the pages."""

from railcharge.files.examples import load_example
from railcharge.workspace.homes import own_workspace
from tests.physics.lines import summit
from tests.scenarios import example
from tests.ui.apps import find, opened, run, said, settled


def train_columns(scenario):
    space = own_workspace()
    added = space.add(scenario)
    space.choices.set(added.id, "editor", "Trains")
    space.choices.set(added.id, "columns of trains", "All")
    return set(opened("route").session_state["tab"].controls["sheet"].view.columns)


def test_only_the_columns_that_apply_are_shown():
    plain, heavy = train_columns(example()), train_columns(summit())
    assert plain - heavy == {"kwh_per_km"}
    assert {"power_kw", "length_m", "regeneration"} <= heavy - plain and "tonnes" in plain


def test_the_papers_example_shows_only_its_own_inputs_until_all_are_asked_for():
    assert not train_columns(example()) & {"taper_soc", "timetable", "sets", "return_tonnes"}
    app = opened("route")
    usual = ["Stations", "Trains", "Waiting times", "Links", "Legs", "Settings"]
    assert [tab.label for tab in app.tabs] == usual
    run(find(app.toggle, "All inputs").set_value(True))
    assert {"Charging", "Profile", "Wires", "Stages"} < {tab.label for tab in app.tabs}
    assert "timetable" in app.session_state["tab"].controls["sheet"].view.columns


def test_no_plan_names_the_summit_and_charts_the_line():
    app = settled(opened("plan", summit()))
    assert "the summit at km 80." in said([*app.markdown, *app.error, *app.warning])
    assert "Along the line" in said(app.subheader)


def test_mass_can_be_varied():
    app = opened("sensitivity", load_example("Ore line over a range"))
    app = settled(run(find(app.selectbox, "Input").select("tonnes")))
    assert "may stall" in said(app.caption)
