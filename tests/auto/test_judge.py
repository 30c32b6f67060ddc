"""One judge says what is proven, and a false bound in any search proves nothing."""

import math
import random
from dataclasses import replace

import pytest
from pytest import approx

from railcharge import solve
from railcharge.analysis.sites import site_values
from railcharge.economics.batteries import size_batteries
from railcharge.economics.rollout import rollout
from railcharge.model.judge import judge
from railcharge.model.validate import validate
from railcharge.solvers.auto.master import Master
from railcharge.solvers.options import Options
from railcharge.solvers.session import Session
from railcharge.solvers.timetable import search as timetable
from tests.economics.priced import corridor, draw_staged
from tests.scenarios import example
from tests.timetable.cases import one_site


@pytest.mark.parametrize(
    ("value", "bound", "sense", "verdict"),
    [
        (100, 99.995, "least", ("optimal", 99.995, 0.00005)),
        (100, 99.98, "least", ("feasible", 99.98, 0.0002)),
        (100, 100.00001, "least", ("optimal", 100, 0)),
        (0, 0, "least", ("optimal", 0, 0)),
        (100, None, "least", ("feasible", None, None)),
        (None, 3, "least", ("no_plan", 3, None)),
        (None, math.inf, "least", ("infeasible", None, None)),
        (80, 100, "most", ("feasible", 100, 0.2)),
        (0, 0.00002, "most", ("optimal", 0.00002, 0.00002)),
        (5, math.inf, "most", ("feasible", None, None)),
        (None, -math.inf, "most", ("infeasible", None, None)),
    ],
)
def test_the_verdict(value, bound, sense, verdict):
    assert judge(value, bound, sense) == approx((*verdict, None))


@pytest.mark.parametrize(
    ("value", "bound", "sense"),
    [(100, 100.01, "least"), (0, 0.01, "least"), (1, math.inf, "least"), (6.695, 6.285, "most")],
)
def test_a_bound_on_the_wrong_side_is_a_logged_defect(value, bound, sense, solver_errors):
    assert judge(value, bound, sense) == ("feasible", None, None, solver_errors.pop())


@pytest.mark.parametrize("exact", [True, False])
def test_a_false_bound_on_a_timetable(monkeypatch, solver_errors, exact):
    monkeypatch.setattr(timetable, "is_small", lambda *_, **__: exact)
    owner, name = (timetable.Finisher, "bound") if exact else (timetable, "lower_bound")
    monkeypatch.setattr(owner, name, lambda *_, **__: 1000.0)
    plan = solve(validate(one_site(settings={"charger_cost": 10})))
    assert (plan.status, plan.bound, plan.stop_reason) == ("feasible", None, "false_bound")
    solver_errors.clear()


def test_a_false_bound_that_only_another_choice_of_sites_refutes(solver_errors):
    poor = Session(example()).solve(fixed={"Station 3": True})
    best, values = site_values(example(), replace(poor, status="optimal", bound=poor.objective))
    assert (best.status, best.bound, best.stop_reason) == ("feasible", None, "false_bound")
    assert not any(value.proven for value in values)
    assert min(value.extra for value in values) == approx(94.5243 - poor.objective, abs=1e-3)
    assert len(solver_errors) == 1
    solver_errors.clear()


@pytest.fixture
def _too_low(monkeypatch, solver_errors):
    def lowered(*arguments, honest=Master.flow_prices):
        """The search takes the NPV's negative as its cost."""
        return (prices := honest(*arguments))._replace(base=prices.base + 0.2 * abs(prices.base))

    monkeypatch.setattr(Master, "flow_prices", lowered)
    yield
    assert solver_errors
    solver_errors.clear()


@pytest.mark.usefixtures("_too_low")
def test_a_false_bound_on_a_rollout():
    found = [rollout(draw_staged(random.Random(seed))) for seed in range(15)]
    # Converting nothing can still be proven, where even the cuts show that no train pays.
    assert all(each.value == 0 for each in found if each.status == "optimal")
    assert sum(each.stop_reason == "false_bound" and each.bound is None for each in found) > 10


@pytest.mark.usefixtures("_too_low")
def test_a_false_bound_on_sizing():
    sized = size_batteries(corridor(), Options(time_limit=20))
    assert (sized.best.case.npv > 0, sized.proven, sized.to_dict()["bound"]) == (True, False, None)
