"""A page says only what is so."""

from dataclasses import replace
from functools import partial

import pytest

import railcharge
from railcharge.analysis.comparison import input_differences
from railcharge.analysis.study.folder import saved_studies
from railcharge.economics.rollout import rollout
from railcharge.editing.changes import changes
from railcharge.editing.draft import draft_of
from railcharge.files.examples import load_example
from railcharge.files.summary import certainty
from railcharge.files.write import scenario_file
from railcharge.model.validate import with_settings
from railcharge.operations.lateness import Lateness
from railcharge.results.period import why_later_loses_less
from railcharge.results.report.contents import report_html
from railcharge.results.rollout import rollout_certainty, rollout_headline
from railcharge.results.wording import money
from railcharge.solvers.solve import solve
from railcharge.ui.contents import VIEWS
from railcharge.workspace import plans
from railcharge.workspace.homes import own_workspace
from tests.economics.priced import corridor
from tests.scenarios import example, line
from tests.ui.apps import fill, find, opened, press, run, said, settled
from tests.waiting import until

# The train reaches B with two batteries empty, and each takes a charger of 4 MW.
CHARGING = partial(line, [2, 2], {"B": {"charger_kw": 4000, "spares": 0, "grid_kw": 5000}})


def test_a_need_is_named_only_while_it_is_not_met():
    assert "Needs a second scenario" in said(opened("compare", example()).caption)
    assert "Needs" not in said(settled(opened("compare", line([1]))).caption)
    assert "Needs your own prices and budgets by stage." in said(opened("rollout").caption)
    assert "Needs budgets by stage." in said(opened("rollout", corridor()).caption)


@pytest.mark.parametrize("page", [each for each in VIEWS.values() if each.needs])
def test_a_pages_example_has_all_that_it_needs(page):
    assert all(need.is_met(load_example(page.example)) for need in page.needs)


def test_converting_nothing_is_not_within_a_share_of_anything():
    found = rollout(corridor(stages=[{"year": 0, "budget": 0.001}]))
    unproven = replace(found, status="feasible", bound=2.5, stop_reason=None)
    assert rollout_headline(unproven).startswith("Convert nothing")
    assert rollout_certainty(unproven) == (
        "Not proven: some roll-out may yet beat diesel by up to 2.5 M$. "
        "Each train's batteries were kept as given."
    )


def test_a_stages_year_is_not_told_as_its_number():
    before, after = (corridor(stages=[{"year": 2, "budget": sum}]) for sum in (1, 5))
    assert changes(draft_of(corridor()), draft_of(before))[0].startswith(
        "Added the stage in year 2"
    )
    assert "of the stage in year 2 from 1 to 5" in changes(draft_of(before), draft_of(after))[0]
    assert input_differences({"a": before, "b": after})["Input"][0].startswith(
        "The stage in year 2"
    )


def test_inputs_differ_only_where_the_table_can_show_it(tmp_path):
    mine = with_settings(example(), connect_hours=1 / 6)
    (path := tmp_path / "again.xlsx").write_bytes(scenario_file(mine, ".xlsx"))
    assert input_differences({"a": mine, "b": railcharge.load(path)}).empty
    close = input_differences({"a": mine, "b": with_settings(mine, connect_hours=0.16667)})
    assert close[["a", "b"]].to_numpy().tolist() == [["10 min", "0.16667"]]


def test_the_report_calls_no_typed_value_a_default():
    typed = line([2, 2], train={"batteries": 3, "battery_kwh": 7000}, swap_hours=2)
    report = report_html(typed, solve(typed))
    assert "battery size 7,000 kWh" in report
    assert "their defaults" not in report


def test_a_grid_limit_without_a_period_is_set_against_the_load():
    warning = said(settled(opened("site_load", CHARGING())).warning)
    assert "once the scenario has a period. B needs 8.0 MW and has 5.0 MW." in warning


def test_lateness_is_typed_and_the_algorithm_pickers_absence_is_explained():
    daily = line([2, 2], period_hours=24)
    app = settled(opened("plan", daily))
    assert "the paper's model has no timetable that repeats" in said(app.markdown)
    app = settled(fill(settled(opened("late_trains")), "Late on average", "7,5"))
    assert said(app.subheader).startswith("Trains that leave 7.5 minutes late")
    assert app.dataframe[0].value.iloc[:, 0].tolist() == [7.5, 15, 30, 60, 120]
    assert "from 1 to 720" in said(fill(app, "Late on average", "soon").error)


def test_a_loss_that_falls_as_trains_get_later_is_explained():
    def losing(*hours):
        return [Lateness(late, 10, {"B": h}, 0, 0, 0) for late, h in enumerate(hours, start=1)]

    assert why_later_loses_less(losing(3, 4)) == ""
    assert "less to each other at 120 minutes than at 60" in why_later_loses_less(losing(4, 3))


def test_a_search_that_goes_on_is_not_said_to_have_stopped(monkeypatch):
    early = replace(solve(example()), status="feasible", bound=50.0, stop_reason="time_limit")
    monkeypatch.setattr(plans, "_quick_attempt", lambda *_: early)
    space = own_workspace()
    found = plans.current(space.results, space.add(example()))
    found.solve[1].job.cancel()
    assert "stopped" in certainty(early) and "stopped" not in certainty(found.solved.plan)


def test_a_second_study_with_the_same_time_limit_stands_alone():
    def study(app, instances):
        run(app.radio[0].set_value("Quick, about a minute"))
        run(find(app.multiselect, "Places").set_value([6]))
        run(find(app.multiselect, "Algorithms").set_value(["auto"]))
        run(find(app.number_input, "Instances").set_value(instances))
        press(app, "Run the study")
        return until(lambda: said(settled(app).subheader))

    app = opened("study", example())
    assert "over the 2 instances" in study(app, 2)
    assert "over the 1 instance " in study(app, 1)
    studies, _ = saved_studies(own_workspace().folder / "studies")
    assert sorted(each.done for each in studies) == [2, 4]


def test_money_is_rounded_once():
    said = [money(amount, "M$") for amount in (34.5527, 239.251, -0.001)]
    assert said == ["34.6 M$", "239.3 M$", "0.00 M$"]
