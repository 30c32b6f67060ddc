"""Mending a solution of the model that runs short on the true curve."""

import math

import pytest

from railcharge.model.decisions import Service
from railcharge.model.trips import build_problem
from railcharge.solvers.options import Clock
from railcharge.solvers.paper.rectangle import CurvePiece, Rectangle
from railcharge.solvers.paper.solution import PaperSolution, ServedStop
from railcharge.solvers.paper.true_curve import decisions_from, lengthened
from tests.paper.lines import line


def test_only_the_last_charge_is_lengthened():
    # An hour at B gives 0.4, all used by C. The two legs from C need 0.5, so 0.6^t = 0.5.
    trip = build_problem(line([1, 0.4, 0.3, 0.2], [{}] * 3, batteries=1)).trips[0]
    schedule = lengthened(trip, {1: Service.charge([0], 1.0), 2: Service.charge([0], 0.1)})
    hours = {at: service.charge_hours[0] for at, service in schedule.items()}
    assert hours == pytest.approx({1: 1.0, 2: math.log(0.5) / math.log(0.6)})


@pytest.mark.parametrize("spares", [1, 0])
def test_where_no_charge_is_long_enough_the_train_is_scheduled_anew(spares):
    problem = build_problem(line([0.02, 1], [{"spares": spares}], batteries=1))
    charge = ServedStop((Rectangle("charge", 0, 0.1, CurvePiece(1.0)),), 0, charge_hours=0.5)
    decisions = decisions_from(problem, PaperSolution.of(problem, [{1: charge}]), Clock())
    if spares:
        assert decisions.schedules[0][1].swapped == (0,)
    else:
        assert decisions is None
