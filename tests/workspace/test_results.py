import os
from functools import partial

import pytest

from railcharge.editing.new_line import even_line
from railcharge.model.validate import validate, with_settings
from railcharge.solvers.options import Options
from railcharge.solvers.solve import solve
from railcharge.workspace import plans
from railcharge.workspace.keys import key_of
from railcharge.workspace.results import Results
from railcharge.workspace.workspace import Workspace
from tests.scenarios import ROOT
from tests.waiting import is_kept, until
from tests.workspace.calls import dies, held

LINE = even_line("Line", 900, 300, 20, 1)
ME, YOU = ("a", "question"), ("b", "question")


@pytest.fixture(autouse=True)
def _workers_find_the_calls(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)


@pytest.fixture
def results(tmp_path):
    yield Results(tmp_path / "results")
    (tmp_path / "go").touch()


def ended(results, call):
    return until(lambda: (result := results.look_up(call)).job is None and result)


def test_two_askers_share_one_job_whose_answer_outlasts_the_server(results, tmp_path):
    call = partial(held, tmp_path, "x")
    job = results.start(call, ME).job
    assert results.start(call, YOU).job is job
    results.release("a")
    (tmp_path / "go").touch()
    until(lambda: is_kept(tmp_path / "results"))
    later = Results(tmp_path / "results").start(call, ME)
    assert (later.value, later.complete, (tmp_path / "ran").read_text()) == (
        "all of x",
        True,
        "x\n",
    )


def test_cancel_keeps_the_latest_part_and_not_the_first(results, tmp_path):
    call = partial(held, tmp_path, "x")
    started = results.start(call, ME, first="a guess")
    assert started.value == "a guess"
    until(lambda: started.job.progress.text == "Still held")
    started.job.cancel()
    for each in (results, Results(tmp_path / "results")):
        result = each.look_up(call)
        assert (result.value, result.complete, result.cancelled) == ("half of x", False, True)
    (tmp_path / "go").touch()
    results.start(call, ME)
    assert ended(results, call).value == "all of x"


def test_a_part_that_is_better_than_the_jobs_own_is_kept(results, tmp_path):
    call = partial(held, tmp_path, "x")
    job = results.start(call, ME, first="a good guess", prefer=min).job
    until(lambda: job.progress.text == "Still held")
    job.cancel()
    assert results.look_up(call).value == "a good guess"


def test_a_new_question_ends_the_old_job_and_leaves_no_trace_of_it(results, tmp_path):
    old = partial(held, tmp_path, "x")
    job = results.start(old, ME).job
    results.look_up(partial(held, tmp_path, "y"), ME)
    assert job.wait(60)
    assert (job.state, results.look_up(old).started) == ("cancelled", False)


def test_an_edit_ends_the_scenarios_jobs_but_a_new_name_does_not(tmp_path):
    space = Workspace(tmp_path / "scenarios")
    line, call = space.add(LINE), partial(held, tmp_path, "x")
    job = space.results.start(call, (line.id, "question")).job
    line = space.rename(line, "Other")
    assert space.results.look_up(call).job is job
    space.change(line, with_settings(LINE, delay_weight=9))
    assert job.wait(60)
    assert job.state == "cancelled"


def test_a_worker_that_dies_ends_in_a_message_that_a_restart_forgets(results, tmp_path):
    results.start(partial(dies), ME)
    assert "stopped unexpectedly" in ended(results, partial(dies)).problem
    assert not Results(tmp_path / "results").look_up(partial(dies)).started


def test_a_job_that_overruns_ends_in_a_message_and_keeps_its_best(results, tmp_path):
    call = partial(held, tmp_path, "x")
    job = results.start(call, ME).job
    until(lambda: job.progress.text == "Still held")
    job._limit_seconds = 0
    assert "overran" in ended(results, call).problem
    later = Results(tmp_path / "results").look_up(call)
    assert (later.value, later.complete, "overran" in later.problem) == ("half of x", False, True)


def test_a_key_changes_with_any_point_of_the_profile():
    def key(height_m):
        profile = [{"km": 0, "elevation_m": 0}, {"km": 450, "elevation_m": height_m}]
        return key_of(partial(solve, validate(LINE.to_dict() | {"profile": profile})))

    assert key(100) == key(100)
    assert len({key(100), key(101), key_of(partial(solve, LINE))}) == 3


def test_a_key_changes_with_every_input_but_the_scenarios_name():
    renamed = LINE.model_copy(update={"name": "Other"})
    assert key_of(partial(solve, LINE, Options())) == key_of(partial(solve, renamed, Options()))
    calls = [
        partial(solve, LINE, Options()),
        partial(print, LINE, Options()),
        partial(solve, LINE, Options(time_limit=5)),
        partial(solve, with_settings(LINE, swap_hours=1), Options()),
        partial(solve, even_line("Line", 900, 300, 21, 1), Options()),
    ]
    assert len(set(map(key_of, calls))) == len(calls)


def test_a_plan_is_solved_once_for_a_copy_a_new_name_and_an_undone_edit(tmp_path, monkeypatch):
    solved = []

    def counting(scenario, options):
        solved.append(scenario.settings.delay_weight)
        return solve(scenario)

    monkeypatch.setattr(plans, "_quick_attempt", counting)
    space = Workspace(tmp_path)

    def plan(document):
        assert plans.current(space.results, document).solved.scenario == document.scenario
        return document

    line = plan(space.rename(plan(space.add(LINE)), "Other"))
    plan(space.duplicate(line))
    plan(space.undo(plan(space.change(line, with_settings(LINE, delay_weight=9)))))
    assert solved == [3, 9]
