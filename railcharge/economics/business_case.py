"""One plan against running the same trains on diesel."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from railcharge.economics.valuation import BusinessCase, default_prices, no_figures
from railcharge.model.money.cash_flow import prices_of
from railcharge.model.money.operation import ledger_in_money, operation_of, valued
from railcharge.model.plan import Plan
from railcharge.model.progress import Progress, Report, report_nothing
from railcharge.model.scenario import Scenario
from railcharge.solvers.options import Clock, Options
from railcharge.solvers.solve import solve

_FIRST_SHARE = 0.85  # of the time, where a second solve may follow


@dataclass(frozen=True)
class Appraisal:
    """A scenario and a plan, both under money, with the case. A plan that was not found has none.

    Where a plan with no period swaps, ``without_swaps`` is the same for the best that does not.
    """

    scenario: Scenario
    plan: Plan
    case: BusinessCase | None
    without_swaps: "Appraisal | None" = None

    @property
    def bound(self) -> float | None:
        """No plan has a higher NPV."""
        more = self.plan.most_saved
        return self.case.npv + more if self.case and more is not None else None

    @property
    def swaps_freely(self) -> bool:
        """Whether it swaps with no period, and so with no train ever waiting for a spare."""
        return _may_swap(self.scenario) and any(each.spares for each in self.plan.equipment)

    def to_dict(self) -> dict[str, Any]:
        figures = self.case.to_dict() if self.case else no_figures(self.scenario)
        return figures | {
            "bound": self.bound,
            "npv_without_swapping": npv_of(self.without_swaps),
            "status": self.plan.status,
            "stations": self.plan.stations,
            "default_prices": default_prices(prices_of(self.scenario)),
        }


def npv_of(appraisal: Appraisal | None) -> float | None:
    return appraisal.case.npv if appraisal and appraisal.case else None


def business_case(scenario: Scenario, plan: Plan) -> BusinessCase:
    return BusinessCase.of(scenario, operation_of(scenario, plan))


def appraise(
    scenario: Scenario,
    options: Options | None = None,
    plan: Plan | None = None,
    report: Report = report_nothing,
) -> Appraisal:
    """Of ``plan``, or else of the plan with the best NPV. The time limit is for both solves."""
    options, scenario = options or Options(), scenario.under("money")
    clock = Clock(options.time_limit)

    def within(share: float) -> Options:
        return replace(options, time_limit=clock.part(share).limit_seconds)

    first = within(_FIRST_SHARE if _may_swap(scenario) else 1)
    found = appraisal_of(scenario, plan or solve(scenario, first, _appraising(scenario, report)))
    if not found.swaps_freely:
        return found
    report(Progress("Solving again with swapping off", so_far=found))
    other = without_swapping(scenario.model_copy(update={"economics": found.scenario.economics}))
    return replace(found, without_swaps=appraisal_of(other, solve(other, within(1))))


def _appraising(scenario: Scenario, report: Report) -> Report:
    """For a solve to report to. Each better plan goes on priced, in case the solve is cut short."""
    objective = None

    def pass_on(progress: Progress) -> None:
        nonlocal objective
        so_far = None
        if isinstance(plan := progress.so_far, Plan) and plan.objective != objective:
            objective, so_far = plan.objective, appraisal_of(scenario, plan)
        report(replace(progress, so_far=so_far))

    return report if report is report_nothing else pass_on


def appraisal_of(scenario: Scenario, plan: Plan) -> Appraisal:
    """A plan made under weights or at other prices gains what it lacks, and loses its proof."""
    if not plan.found:
        return Appraisal(scenario.under("money"), plan, None)
    scenario = ledger_in_money(scenario, plan).scenario
    now = valued(scenario, plan)
    if not plan.in_money or not np.allclose([now.objective, now.npv], [plan.objective, plan.npv]):  # type: ignore[arg-type]
        plan = replace(now, stop_reason=None)
    return Appraisal(scenario, plan, business_case(scenario, plan))


def _may_swap(scenario: Scenario) -> bool:
    has_spares = any(station.buildable and station.spares != 0 for station in scenario.stations)
    return has_spares and not scenario.settings.period_hours


def without_swapping(scenario: Scenario) -> Scenario:
    stations = tuple(station.model_copy(update={"spares": 0}) for station in scenario.stations)
    return scenario.model_copy(update={"stations": stations})
