"""The study: its runs in child processes, its folder, its statistics and its charts."""

import json
import math
from dataclasses import replace

import pandas as pd
import pytest

from railcharge.analysis.algorithms import algorithm_figures, compare_algorithms
from railcharge.analysis.study import runner, statistics
from railcharge.analysis.study.design import PAPER, StudyDesign, StudyRun
from railcharge.analysis.study.folder import (
    JOURNAL,
    append_to_journal,
    load_results,
    saved_studies,
    write_design,
)
from railcharge.analysis.study.measures import MEASURES, RunResult, measure
from railcharge.analysis.study.runner import Study
from railcharge.charts.study import by_instance, weight_effect
from railcharge.jobs.job import CORES, Job
from railcharge.model.faults import InputError
from railcharge.results.study import study_sentence
from railcharge.solvers.options import Options
from railcharge.solvers.solve import solve
from tests.jobs import calls
from tests.paper.lines import line
from tests.scenarios import example

TINY = StudyDesign(sizes=(4,), instances=2, algorithms=("auto", "fa"), delay_weights=(3,))
ONE_RUN = replace(TINY, instances=1, algorithms=("auto",))


def journal_lines(folder):
    return (folder / JOURNAL).read_text().splitlines()


def made_up(folder, objectives):
    """Results with these objectives, by (algorithm, weight), for instances 1, 2, ..."""
    for (algorithm, weight), values in objectives.items():
        for instance, value in enumerate(values, start=1):
            figures = {} if value is None else dict.fromkeys(MEASURES, value)
            run = StudyRun(6 if instance < 3 else 15, instance, weight, algorithm)
            append_to_journal(
                folder, RunResult(run, 60, "feasible" if figures else "failed", figures)
            )
    return load_results(folder)


def test_the_papers_design_has_240_runs_and_a_repeat_adds_none():
    assert len(PAPER.runs) == 3 * 10 * 4 * 2
    assert replace(PAPER, sizes=(6, 15, 25, 6)).runs == PAPER.runs


@pytest.mark.parametrize(
    "change",
    [
        {"sizes": ()},
        {"sizes": (1,)},
        {"instances": 0},
        {"algorithms": ("best",)},
        {"time_limit": math.nan},
        {"delay_weights": (-1,)},
    ],
)
def test_a_bad_design_is_refused(change):
    with pytest.raises(InputError):
        StudyDesign(**change)


def test_measures_sum_hours_over_batteries():
    # Three batteries swap for 2 h at B. At C they are empty, and 0.6 takes each 0.5 h.
    sites = [{"cost": 4, "chargers": 0}, {"cost": 6, "spares": 0}]
    figures = measure(solve(line([3, 3, 0.6], sites), Options("pla", gap=0)))
    expected = [10 + 3 * 2.5, 2, 10, 2.5, 1.5, 6, 0.75, 3]
    assert [figures[name] for name in list(MEASURES)[:8]] == pytest.approx(expected)


def test_a_study_writes_its_tables_and_resumes_after_a_torn_write(tmp_path):
    study = Study(TINY, tmp_path / "new")
    results = study.result()
    assert study.progress.share_done == 1
    assert list(results["algorithm"]) == ["auto", "fa"] * 2
    assert (results["objective"] > 0).all()
    folder = study.folder
    assert list(pd.read_csv(folder / "averages.csv")["plans"]) == [2] * 4
    assert len(pd.read_csv(folder / "algorithm-tests.csv")) == len(MEASURES)

    before = journal_lines(folder)
    (folder / JOURNAL).write_text("\n".join(before)[:-20])
    assert len(load_results(folder)) == 3
    resumed = Study(TINY, folder).result()
    assert list(resumed["objective"]) == pytest.approx(list(results["objective"]))
    assert journal_lines(folder)[:3] == before[:3]
    assert len(journal_lines(folder)) == 5


def test_a_failed_run_is_a_row_and_is_tried_again(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(runner, "overrun_seconds", lambda limit: 0.0)
        study = Study(TINY, tmp_path)
        results = study.result()
    assert list(results["status"]) == ["failed"] * 4
    assert "4 failed" in study.progress.text
    assert by_instance(results, "objective", 3).data
    assert list(Study(ONE_RUN, tmp_path).result()["status"]) == ["optimal", *["failed"] * 3]


@pytest.mark.parametrize("how", ["cancel", "unwanted"])
def test_a_study_takes_no_more_than_the_cores_and_can_be_stopped(tmp_path, monkeypatch, how):
    jobs, wanted = [], [True]

    def endless(_call, *limits):
        jobs.append(Job(calls.forever, *limits))
        return jobs[-1]

    monkeypatch.setattr(runner, "Job", endless)
    design = StudyDesign(sizes=(6,), instances=CORES, algorithms=("pla",))
    study = Study(design, tmp_path, lambda: wanted[0])
    while len(jobs) < CORES:
        assert not study.wait(0.01)
    study.wait(0.1)
    if how == "cancel":
        study.cancel()
    wanted[0] = False
    assert study.wait()
    assert [job.state for job in jobs] == ["cancelled"] * CORES
    assert journal_lines(tmp_path) == []


def test_another_time_limit_is_refused_and_nothing_is_lost(tmp_path):
    made_up(tmp_path, {("pla", 3): [1]})
    before = journal_lines(tmp_path)
    with pytest.raises(InputError, match=r"time limit of 60 s.*5 s"):
        Study(replace(TINY, time_limit=5), tmp_path)
    assert journal_lines(tmp_path) == before


def test_what_is_no_study_is_named(tmp_path):
    with pytest.raises(InputError, match="holds no study"):
        load_results(tmp_path)
    (tmp_path / JOURNAL).write_text(json.dumps({"mine": 1}))
    with pytest.raises(InputError, match="line 1: is not the result"):
        load_results(tmp_path)
    with pytest.raises(InputError, match="cannot be used for a study"):
        Study(TINY, tmp_path / JOURNAL)


def test_averages_and_tests_leave_out_runs_with_no_plan(tmp_path):
    results = made_up(tmp_path, {("pla", 3): [10, 20, 30, 40], ("fa", 3): [11, 22, 33, None]})
    averages = statistics.averages(results).set_index(["places", "algorithm"])
    assert list(averages.loc[("6", "fa"), ["plans", "objective"]]) == [2, 16.5]
    assert list(averages.loc[("all", "fa"), ["plans", "objective"]]) == [3, 22]
    # The instance that only pla solved would make it look the worse of the two.
    assert study_sentence(statistics.averages(results), "objective", 3) == (
        "Objective, on average over the 3 instances that all of these solved: pla 20.00, fa 22.00."
    )
    test = statistics.algorithm_tests(results).iloc[0]
    # Differences 1, 2, 3: t = 2 * sqrt(3). With two degrees of freedom p = 1 - t / sqrt(t² + 2).
    assert list(test[["first", "second", "pairs", "first_mean"]]) == ["pla", "fa", 3, 20]
    assert (test["t"], test["p"]) == pytest.approx((math.sqrt(12), 1 - math.sqrt(12 / 14)))


@pytest.mark.parametrize(
    ("at_five", "p"), [([1, 2 + 1e-12, 3], 1), ([2, 3, 4], 0), ([2, None, None], math.nan)]
)
def test_pairs_with_no_spread(tmp_path, at_five, p):
    results = made_up(tmp_path, {("fa", 3): [1, 2, 3], ("fa", 5): at_five})
    assert statistics.weight_tests(results)["p"][0] == pytest.approx(p, nan_ok=True)


def test_studies_are_listed_with_what_they_lack(tmp_path):
    for name in ("old", "new", "torn"):
        (tmp_path / name).mkdir()
        made_up(tmp_path / name, {("pla", 3): [1, 2, 3], ("fa", 3): [1, 2]})
    write_design(tmp_path / "new", StudyDesign((6,), 10, ("fa",), 60, (3,)))
    (tmp_path / "torn" / JOURNAL).write_text("[]")
    studies, (problem,) = saved_studies(tmp_path)
    # With no design stored, 2 sizes of 3 instances for 2 algorithms is the least that fits.
    assert {s.folder.name: (s.done, s.left) for s in studies} == {"old": (5, 7), "new": (5, 8)}
    assert "torn" in str(problem)


def test_rounding_is_no_difference(tmp_path):
    results = made_up(tmp_path, {("pla", 3): [1, 2], ("fa", 3): [1 + 1.5e-10, 2]})
    assert statistics.algorithm_tests(results)["difference"][0] == 0


def test_charts_show_each_instance_and_the_weights_difference(tmp_path):
    results = made_up(tmp_path, {("pla", 3): [1, 2, 3], ("pla", 5): [2, 4, 8]})
    assert by_instance(results, "objective", 5).data[0].y == (2, 4, None, 8, None)
    assert weight_effect(results, "objective").data[0].y == (1, 2, None, 5, None)
    assert weight_effect(results[results["delay_weight"] == 3], "objective").data == ()


def test_comparing_algorithms_on_the_example():
    heard = []
    table = algorithm_figures(compare_algorithms(example(), Options(gap=0), heard.append))
    # As published: two trains swap nine batteries for 2 h each, at three stations.
    pla = table.iloc[1]
    assert (pla["swap_hours_per_train"], pla["swap_hours_per_station"]) == (9, 6)
    assert round(pla["delay_hours_per_train"], 1) == 3.6
    assert list(table["algorithm"]) == ["auto", "pla", "fa", "bd"]
    gaps = [1 - 94.5243 / objective for objective in (94.5243, 94.82, 108.44, 94.82)]
    assert list(table["gap"]) == pytest.approx(gaps, abs=2e-4)
    assert table["built"][2] == "Station 1, Station 3, Station 4"
    shares = [progress.share_done for progress in heard]
    assert shares == sorted(shares)


def test_a_refusal_is_a_row_and_so_is_an_impossible_route():
    table = algorithm_figures(compare_algorithms(line([1, -0.5], [{"cost": 1}]), Options()))
    assert list(table["status"]) == ["optimal", *["refused"] * 3]
    assert "from “B” to “C”" in table["note"][1]
    impossible = algorithm_figures(compare_algorithms(line([4], []), Options()))
    assert set(impossible["status"]) == {"infeasible"}
