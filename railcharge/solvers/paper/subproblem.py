"""Benders' subproblem: one train's charges and times, once the master has made its choices."""

from dataclasses import dataclass

from mip import Column, OptimizationStatus, xsum

from railcharge.model.trips import Problem, Trip
from railcharge.solvers.options import Clock
from railcharge.solvers.paper.cbc import new_model, optimize
from railcharge.solvers.paper.formulation import (
    add_battery_drain,
    add_charge_curve,
    add_drain_order,
    add_standing_time,
)
from railcharge.solvers.paper.journey import Journey
from railcharge.solvers.paper.rectangle import CurveGrid

_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class BendersCut:
    """``constant + slopes * discrete variables``, which is ``value`` at the master's proposal.

    If the proposal is ``feasible``, no solution's delay is less. Otherwise no solution has it
    above 0.
    """

    feasible: bool
    value: float
    constant: float
    slopes: dict[int, float]


class Subproblem:
    """A linear program. The discrete variables are fixed, so their reduced costs are the duals."""

    def __init__(self, problem: Problem, trip: Trip, grid: CurveGrid, clock: Clock) -> None:
        self._model = new_model()
        self.journey = Journey(self._model, trip, problem.costs.keys(), grid, clock)
        add_battery_drain(self.journey)
        add_drain_order(self.journey)
        add_charge_curve(self.journey)
        self._delay_hours = add_standing_time(self.journey)
        self._discrete = self.journey.discrete_variables()
        self._slacks = [
            self._model.add_var(ub=0, column=Column([balance], [sign]))
            for balance in self.journey.balances
            for sign in (1, -1)
        ]

    def solve(self, proposal: list[float], clock: Clock) -> BendersCut:
        for variable, value in zip(self._discrete, proposal, strict=True):
            variable.lb = variable.ub = min(1.0, max(0.0, value))
        if self._minimise(self._delay_hours, 0.0, clock):
            return self._cut(proposal, feasible=True)
        # CBC gives no extreme ray. The duals of the least slack that mends the balances are one.
        if self._minimise(xsum(self._slacks), float("inf"), clock):
            return self._cut(proposal, feasible=False)
        raise TimeoutError

    def _minimise(self, objective: object, most_slack: float, clock: Clock) -> bool:
        for slack in self._slacks:
            slack.ub = most_slack
        self._model.objective = objective
        status = optimize(self._model, clock.left_seconds, relax=True)
        return bool(status == OptimizationStatus.OPTIMAL)

    def _cut(self, proposal: list[float], *, feasible: bool) -> BendersCut:
        duals = enumerate(variable.rc for variable in self._discrete)
        slopes = {n: dual for n, dual in duals if abs(dual) > _NEGLIGIBLE}
        value = self._model.objective_value
        constant = value - sum(slope * proposal[n] for n, slope in slopes.items())
        return BendersCut(feasible, value, constant, slopes)
