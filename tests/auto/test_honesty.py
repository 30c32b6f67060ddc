"""A plan claims no more than was proven, and says why the search stopped."""

from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import mip
import pytest
from highspy import Highs, HighsModelStatus
from pytest import approx

from benchmarks.instances import close_candidates, few_chargers, two_way
from railcharge import check, solve
from railcharge.model.plan import Plan
from railcharge.model.validate import validate
from railcharge.solvers import solve as solving
from railcharge.solvers.auto import search
from railcharge.solvers.linear import LinearProgramme
from railcharge.solvers.options import Clock, Options, Outcome, SolverError
from railcharge.solvers.paper import search as paper_search
from railcharge.solvers.pricing.label_setting import LabelSettingPricer
from railcharge.solvers.pricing.sweep import Sweep
from tests.scenarios import example, line, stored

JUNCTION = stored("tests/cases/junction.json")


def assert_no_proof(scenario, solver_errors):
    plan = solve(scenario)
    assert (plan.status, plan.bound, plan.stop_reason) == ("feasible", None, "false_bound")
    assert ("defect" in plan.messages[0], check(scenario, plan)) == (True, [])
    assert "above" in solver_errors[-1]
    solver_errors.clear()


def test_a_false_bound_from_the_sweep_proves_nothing(monkeypatch, solver_errors):
    sweep = Sweep.beam
    monkeypatch.setattr(Sweep, "beam", lambda *a: sweep(*a)._replace(cost=200.0))
    assert_no_proof(example(), solver_errors)


def test_a_false_bound_from_pricing_proves_nothing(monkeypatch, solver_errors):
    def inflated(*arguments, prove=LabelSettingPricer.prove):
        result = prove(*arguments)
        return result._replace(bound=1.02 * result.bound)

    monkeypatch.setattr(LabelSettingPricer, "prove", inflated)
    assert_no_proof(JUNCTION, solver_errors)


def test_a_false_bound_that_the_search_misses_is_caught_by_the_replay(monkeypatch, solver_errors):
    honest = search.solve
    monkeypatch.setattr(search, "solve", lambda *a, **k: replace(honest(*a, **k), bound=94.6))
    assert_no_proof(example(), solver_errors)


@pytest.mark.parametrize("algorithm", ["auto", "pla"])
def test_a_solvers_failure_is_not_called_a_time_limit(algorithm, monkeypatch, solver_errors):
    monkeypatch.setattr(paper_search, "optimize", lambda *a, **k: mip.OptimizationStatus.ERROR)
    monkeypatch.setattr(Highs, "getModelStatus", lambda self: HighsModelStatus.kSolveError)
    scenario = two_way(close_candidates(20, 2, 150))
    plan = solve(scenario, algorithm)
    assert (plan.status, plan.stop_reason) == ("feasible", "solver_failure")
    assert ("ERROR" in " ".join(plan.messages).upper(), check(scenario, plan)) == (True, [])
    assert "the solver failed" in solver_errors.pop()


@pytest.mark.parametrize(
    ("scenario", "options", "reason"),
    [
        (example(), {}, "proof"),
        (line([4]), {}, "proof"),
        (few_chargers(6, 12), {"gap": 0.2}, "gap"),
        (JUNCTION, {"time_limit": 1e-9}, "time_limit"),
        (line([2, 2]), {"algorithm": "pla"}, "gap"),
        (line([2, 2]), {"algorithm": "fa"}, "gap"),
        (line([2, 2]), {"algorithm": "bd"}, "gap"),
        (example(), {"algorithm": "pla", "time_limit": 1e-9}, "time_limit"),
    ],
)
def test_a_plan_says_why_the_search_stopped(scenario, options, reason):
    assert Plan.from_dict(solve(scenario, **options).to_dict()).stop_reason == reason


@pytest.mark.parametrize(
    ("claims", "words"),
    [
        ({"bound": 94.53}, "above the objective"),
        ({"bound": 94.53, "status": "feasible"}, "above the objective"),
        ({"bound": 94.51}, "the gap is 0.015%"),
        ({"bound": None}, "no bound"),
        ({"status": "infeasible"}, "trains that run"),
    ],
)
def test_check_tests_the_bound_and_the_status(claims, words):
    # The plan costs 94.5243.
    plan = solve(example())
    (breach,) = check(example(), replace(plan, **claims))
    assert (breach.rule, words in breach.message) == (9, True)
    assert check(example(), replace(plan, bound=94.52)) == []


@pytest.mark.parametrize(
    ("scenario", "algorithm"), [(two_way(close_candidates(30, 4, 150)), "auto"), (example(), "pla")]
)
def test_a_running_solve_reports_valid_plans(scenario, algorithm):
    reports = []
    last = solving.solve(scenario, Options(algorithm), reports.append)
    plans = [each.so_far for each in reports if each.so_far]
    assert plans and reports[-1].so_far is plans[-1]
    assert all(check(scenario, plan) == [] and plan.stop_reason is None for plan in plans)
    if algorithm == "auto":
        costs = [plan.objective for plan in [*plans, last]]
        assert costs == approx(sorted(costs, reverse=True)) and costs[0] > costs[-1]


@pytest.mark.parametrize(
    ("bound", "text"),
    [
        (95, "Searching: no plan beats the best so far by more than 5.00%"),
        *((bound, "Searching") for bound in (None, 0, 0.001)),
    ],
)
def test_progress_leaves_out_a_gap_that_says_nothing(bound, text):
    assert search.progress(example(), Outcome(None, bound), 100, Clock()).text == text


def test_it_shares_a_process_with_the_users_own_highs():
    def own_solve():
        highs = Highs()
        highs.silent()
        highs.setOptionValue("threads", 2)
        highs.maximize(highs.addVariable(0, 4))
        return highs.getModelStatus()

    statuses = [own_solve(), solve(JUNCTION).status, own_solve()]
    assert statuses == [HighsModelStatus.kOptimal, "optimal", HighsModelStatus.kOptimal]


def test_rows_that_highs_refuses_are_not_dropped_in_silence():
    programme = LinearProgramme()
    programme.row([(programme.variable(cost=1), -1e300)], -1)
    with pytest.raises(SolverError, match="refused"):
        programme.solve(Clock())


@pytest.mark.usefixtures("real_time")
def test_highs_is_stopped_when_time_runs_out_within_a_solve():
    programme = LinearProgramme()
    variables = [programme.variable(cost=1 + number % 7) for number in range(200)]
    for pair in pairwise(variables):
        programme.row([(each, -1) for each in pair], -1)
    with pytest.raises(TimeoutError):
        programme.solve(SimpleNamespace(check=lambda: None, left_seconds=0.0))
    assert programme.solve(Clock()) > 0


@pytest.mark.parametrize("objective", ["weights", "money"])
def test_no_wait_is_long_enough_to_charge_to_quite_full(objective):
    """From B the rest takes all the battery, so the train must charge at C as well."""
    site = {"charger_kw": 4000, "spares": 0, "wait_hours": 9}
    stations = [{"name": "A", "km": 0}, {"name": "B", "km": 200, "cost": 2} | site]
    stations += [{"name": "C", "km": 210, "cost": 5} | site, {"name": "D", "km": 400}]
    train = {"name": "T", "batteries": 1, "battery_kwh": 8000, "kwh_per_km": 40, "taper_soc": 0.9}
    settings = {"objective": objective, "charger_cost": 0.5}
    plan = solve(validate({"stations": stations, "trains": [train], "settings": settings}))
    assert (plan.status, plan.stations) == ("optimal", ["B", "C"])
