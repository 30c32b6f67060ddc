"""The what-if and research pages, without a browser."""

from functools import partial

import pytest

from railcharge.analysis.sites import with_status
from railcharge.analysis.study.design import StudyDesign
from railcharge.analysis.study.runner import Study
from railcharge.files.examples import load_example
from railcharge.jobs.job import Job
from railcharge.workspace.homes import own_workspace
from tests.jobs import calls
from tests.scenarios import example, line
from tests.ui.apps import document, fill, find, opened, press, run, said, settled
from tests.waiting import until

QUESTIONS = ["sites", "trade_off", "sensitivity", "resilience", "site_load"]


def answers(app, *, whole=True):
    """A slow machine first shows a part, as “So far”."""

    def shown(app):
        assert not app.run().exception
        found = [each.value.replace("\\", "") for each in app.subheader]
        return not (whole and any("So far" in each for each in found)) and found

    return until(partial(shown, app))


@pytest.mark.parametrize("page", QUESTIONS)
def test_an_impossible_scenario_gets_an_answer_too(page):
    assert "no plan" in answers(opened(page, line([9, 9])))[0].lower()


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("sites", "No station needs to be built"),
        ("trade_off", "There is no trade-off"),
        ("sensitivity", "Setup cost is 0.0"),
        ("resilience", "No station is built"),
        ("site_load", "No train is served"),
    ],
)
def test_so_does_a_route_that_needs_no_station(page, words):
    assert words in answers(opened(page, line([1])))[0]


def test_the_battery_count_can_be_swept():
    app = opened("sensitivity", example())
    run(find(app.selectbox, "Input").set_value("battery_count"))
    assert answers(app)[0].endswith("No plan possible at 1 and 2.")


def test_two_scenarios_are_compared():
    other = with_status(example(), {"Station 3": "required"}).model_copy(update={"name": "Forced"})
    app = opened("compare", example(), other)
    assert "“Forced” gains Station 3" in answers(app)[0]
    assert app.dataframe[-1].value.to_numpy().tolist() == [
        ["Stations", "Station 3: Status", "candidate", "required"]
    ]


def test_the_algorithms_are_compared_in_one_click():
    app = opened("algorithms", example())
    app.button("start algorithms").click()
    assert answers(settled(app))[0].startswith("Automatic proves an objective of 94.52")
    assert app.dataframe[0].value.set_index("Figure").loc["Stations"].tolist() == ["3"] * 4


def test_a_finished_folder_is_loaded(tmp_path):
    results = Study(StudyDesign((6,), 1, ("auto", "fa"), 5.0, (3.0,)), tmp_path).result()
    app = opened("study", example())
    run(app.radio[0].set_value("A finished folder"))
    assert "holds no study" in fill(app, "Folder", tmp_path / "nothing").error[0].value
    fill(app, "Folder", tmp_path)
    assert f"auto {results['objective'][0]:,.2f}" in answers(app)[0]


@pytest.fixture
def stuck_after_a_part(monkeypatch):
    """Each analysis reports its first part, and then waits to be cancelled."""

    def stuck(call, *limits):
        return Job(partial(calls.stuck_after_a_part, call), *limits)

    monkeypatch.setattr("railcharge.workspace.results.Job", stuck)


@pytest.mark.usefixtures("stuck_after_a_part")
@pytest.mark.parametrize("page", ["sites", "trade_off", "sensitivity", "resilience"])
def test_a_cancelled_analysis_keeps_its_part_and_never_passes_for_whole(page):
    app = opened(page, line([1.5, 1, 1.5, 2.5], {"B": {"cost": 4}, "C": {"cost": 9}}))
    assert answers(app, whole=False)[0].startswith(":gray[So far:]")
    assert press(app, "Cancel").info[0].value.startswith("Cancelled")
    reloaded = opened(page)
    assert answers(reloaded, whole=False)[0].startswith(":gray[So far:]")
    assert reloaded.get("download_button")[0].label == "Download the unfinished table"


def test_scenarios_on_different_routes_are_compared():
    app = opened("compare", example(), line([2, 2]))
    assert "gains B, and loses Station 1" in answers(app)[0]
    assert "so not on the map: B." in said(app.caption)


def test_the_example_of_a_comparison_comes_with_its_copy_once():
    app = press(opened("compare"), ":primary[Try")
    assert document(app).name == "Queensland coast with larger batteries"
    assert app.multiselect[0].value == [document(app).copied_from, document(app).id]
    press(opened("compare", line([1])), ":primary[Try")
    assert sum("Queensland" in label for label in own_workspace().labels().values()) == 2


def test_the_algorithms_are_not_offered_for_what_only_one_can_plan():
    app = opened("algorithms", load_example("Pilbara ore shuttle"))
    assert "no timetable that repeats" in said(app.markdown)
    assert "Run all four" not in [button.label for button in app.button]


def test_a_sweep_with_no_plan_draws_no_empty_chart():
    app = settled(opened("sensitivity", line([9, 9])))
    assert app.dataframe and not app.get("plotly_chart")


def test_a_site_is_valued_in_money_and_hours():
    app = settled(opened("sites", line([1.5, 1, 1.5], {"B": {"cost": 4}, "C": {"cost": 9}})))
    table = app.dataframe[0].value.set_index("Site")
    assert table.loc["C"].tolist() == ["Not built", 9, 7, 5, -1, "Drop B"]
    assert "objective" not in said([*app.subheader, *app.caption]).lower()
