import os
from functools import partial

import psutil
import pytest

from benchmarks.instances import close_candidates, two_way
from railcharge import InputError
from railcharge.analysis.frontier import frontier
from railcharge.analysis.sensitivity import sweep_input
from railcharge.analysis.sites import site_values
from railcharge.jobs import team
from railcharge.jobs.job import Job
from railcharge.jobs.team import Team
from tests.jobs import calls
from tests.waiting import PATIENCE_SECONDS, gone, until


@pytest.fixture(autouse=True)
def _two_cores_at_once(monkeypatch):
    monkeypatch.setattr(team, "CORES", 2)
    monkeypatch.setattr(team, "_ALONE_SECONDS", 0)


def shared_out(work, folder):
    """The first task is held here until a worker has taken another."""
    with Team(work, os.getpid) as both:
        return list(both.answers((number, os.getpid(), folder / "taken") for number in range(6)))


def test_answers_come_in_order_from_both_cores_and_the_worker_ends(tmp_path):
    squares, processes = zip(*shared_out(calls.square, tmp_path), strict=True)
    (worker,) = set(processes) - {os.getpid()}
    assert squares == (0, 1, 4, 9, 16, 25)
    assert not psutil.pid_exists(worker)


def test_the_task_of_a_worker_that_dies_is_done_here(tmp_path):
    answers = shared_out(calls.square_or_die, tmp_path)
    assert answers == [(number**2, os.getpid()) for number in range(6)]


def test_a_job_has_a_team_too_and_a_cancel_ends_its_worker(tmp_path):
    job = Job(partial(calls.with_a_team_forever, tmp_path))
    until(lambda: job.progress.text.isdigit() or job.finished)
    worker = psutil.Process(int(job.progress.text))
    job.cancel()
    assert until(lambda: gone(worker))


def test_a_refusal_reaches_the_caller():
    with Team(calls.refuse, os.getpid) as both, pytest.raises(InputError, match="no such leg"):
        list(both.answers(range(3)))


def test_answers_do_not_depend_on_who_finds_them(monkeypatch):
    scenario, work = two_way(close_candidates(16, 2, 150)), Team.answers

    def found():
        corners, (_, values) = frontier(scenario).corners, site_values(scenario)
        plans = [each.plan.unpack() for each in (*corners, *values)]
        plans += [each.packed.unpack() for each in sweep_input(scenario, "swap_time", [50, 150])]
        return [(plan.objective, plan.bound, plan.trains) for plan in plans]

    def by_the_worker(self, tasks):
        for task in tasks:
            self._waiting.put((task, future := team.Future()))
            yield future.result(PATIENCE_SECONDS)

    monkeypatch.setattr(Team, "answers", by_the_worker)
    elsewhere = found()
    monkeypatch.setattr(Team, "answers", work)
    monkeypatch.setattr(team, "CORES", 1)
    assert len(elsewhere) > 16 and found() == elsewhere
