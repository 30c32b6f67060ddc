"""What may be believed of CBC's answers."""

from types import SimpleNamespace

import pytest
from mip import OptimizationStatus

from railcharge.solvers.paper.cbc import proven_bound


@pytest.mark.parametrize(
    ("status", "value", "stated", "believed"),
    [
        ("OPTIMAL", 10, 10, 10),
        ("FEASIBLE", 10, 8, 8),
        ("FEASIBLE", 10, 10 - 1e-9, None),  # had it proven that, it would have said optimal
        ("NO_SOLUTION_FOUND", None, 8, 8),
        ("NO_SOLUTION_FOUND", None, 1.8e308, None),
        ("INFEASIBLE", None, None, None),
    ],
)
def test_a_bound_is_believed_only_where_it_was_proven(status, value, stated, believed):
    model = SimpleNamespace(
        status=OptimizationStatus[status], objective_value=value, objective_bound=stated
    )
    assert proven_bound(model) == believed
