"""Plans that are known: the best for money among them, and a plan's sites held as site rules."""

from collections.abc import Iterable
from dataclasses import replace

from railcharge.analysis.sites import with_status
from railcharge.model.check import check
from railcharge.model.facilities import choices, standing
from railcharge.model.money.operation import valued
from railcharge.model.origins import filled_at
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario

_NO_GAIN = 1e-6


def holds_in_money(scenario: Scenario, plan: Plan) -> bool:
    """A plan for the weights may count on more of each battery than there is."""
    return plan.found and (plan.in_money or scenario.under("money").capacity_share == 1)


def best_known(scenario: Scenario, searched: Plan, others: Iterable[Plan | None]) -> Plan:
    """The plan of a search under money, unless one of the others is valid there and costs less."""
    scenario, best = scenario.under("money"), searched
    names = {train.name for train in scenario.trains}
    for other in others:
        if not other or other is searched or not holds_in_money(scenario, other):
            continue
        if {run.name for run in other.trains} != names:
            continue
        rival = valued(scenario, other)
        gains = best.objective is None or (rival.objective or 0.0) < best.objective - _NO_GAIN
        if gains and not check(scenario, rival):
            own = replace(rival, model=None, trace=[], stop_reason=searched.stop_reason)
            best = own.judged(searched.bound)
    return best


def name_of_copy(scenario: Scenario, what: str) -> str:
    """Short enough to be a name."""
    return f"{scenario.name[:180]}, {what}"


def holding_sites(scenario: Scenario, plan: Plan, name: str) -> Scenario:
    """What stands is required and the rest excluded, with no stages left to choose.

    An origin is never excluded: it would become somebody else's depot, and free.
    """
    stands, origins = set(standing(plan)), filled_at(scenario)
    statuses = {
        site.label: "required" if site.label in stands else "excluded"
        for site in choices(scenario)
        if site.label in stands or site.label not in origins
    }
    trains = tuple(train.model_copy(update={"must_convert": False}) for train in scenario.trains)
    changes = {"name": name, "trains": trains, "stages": ()}
    return with_status(scenario, statuses).model_copy(update=changes)
