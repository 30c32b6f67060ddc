"""Storage and upgrades, tried where a weak grid leaves no plan or a dear one."""

from collections.abc import Iterator
from statistics import median

from railcharge.analysis.pace import TimeShare, session_for
from railcharge.analysis.remedies import Remedy
from railcharge.analysis.supply import is_held_back
from railcharge.analysis.trials import with_rows
from railcharge.model.ledger import Ledger
from railcharge.model.money.cash_flow import prices_of
from railcharge.model.names import joined
from railcharge.model.plan import Plan
from railcharge.model.progress import Progress, Report, report_nothing
from railcharge.model.scenario import Scenario, Station
from railcharge.model.validate import validate, with_tables
from railcharge.solvers.options import Clock

SECONDS_IN_ALL = 16.0
_UPGRADE_COST_PER_MW = 1.0  # where no site has a price of its own
_LEAST_GAIN = 0.005  # of the present cost


def may_want_power(scenario: Scenario, plan: Plan) -> bool:
    """This only reads the ledger, so ask it before starting a search."""
    if not _limited(scenario.under("money")):
        return False
    if not plan.found:
        return not plan.shortfalls
    accounts = Ledger(scenario, plan).accounts.values() if plan.in_money else ()
    stores = scenario.economics.storage_cost_per_kwh is not None
    held = (account.station for account in accounts if is_held_back(account))
    return any(not stores or station.upgrade_cost_per_mw is None for station in held)


def stronger_supplies(
    scenario: Scenario, plan: Plan, seconds: float = SECONDS_IN_ALL, report: Report = report_nothing
) -> list[Remedy]:
    """Each has been solved, and gave a plan where there was none, or a cheaper one."""
    unit, priced = scenario.settings.cost_unit, validate(scenario.under("money").as_given())
    clock, offers, found = Clock(seconds), list(_offers(priced, scenario.in_money)), list[Remedy]()
    for done, (advice, changed) in enumerate(offers):
        report(Progress("Trying a stronger supply", done / len(offers), found[:]))
        other = TimeShare(clock, len(offers) - done).solve(session_for(changed))
        if other.npv is None or other.objective is None:
            continue
        least, bought = "" if other.proven else "at least ", _bought(changed, other)
        if plan.npv is None:
            worth = f"The NPV is then {least}{other.npv:,.2f} {unit}."
        elif other.npv - plan.npv > _LEAST_GAIN * other.objective:
            worth = f"The NPV rises by {least}{other.npv - plan.npv:,.2f} {unit}."
        else:
            continue
        if bought or changed is priced:
            buys = f" The plan buys {joined(bought)}." if bought else ""
            found.append(Remedy(f"{advice}.{buys} {worth}", changed))
    return found


def _limited(scenario: Scenario) -> list[Station]:
    return [each for each in scenario.stations if each.buildable and each.grid_kw is not None]


def _offers(scenario: Scenario, was_in_money: bool) -> Iterator[tuple[str, Scenario]]:
    if not was_in_money:
        yield "Plan for money, under which a charger may run below its rating", scenario
    offer = "Offer" if was_in_money else "Plan for money, and offer"
    if scenario.economics.storage_cost_per_kwh is None:
        price = prices_of(scenario).battery_cost_per_kwh
        economics = scenario.economics.given | {"storage_cost_per_kwh": price}
        advice = f"{offer} storage, at the trains' battery price of {price:,g} a kWh"
        yield advice, with_tables(scenario, economics=economics)
    limited = _limited(scenario)
    if unpriced := [each.name for each in limited if each.upgrade_cost_per_mw is None]:
        given = [cost for each in limited if (cost := each.upgrade_cost_per_mw) is not None]
        price = median(given or [_UPGRADE_COST_PER_MW])
        whence = "as at your other sites" if given else "which is a guess"
        advice = f"{offer} grid upgrades at {price:g} {scenario.settings.cost_unit} a MW, {whence}"
        changes = {name: {"upgrade_cost_per_mw": price} for name in unpriced}
        yield advice, with_rows(scenario, "stations", changes)


def _bought(scenario: Scenario, plan: Plan) -> list[str]:
    said = []
    for name, account in Ledger(scenario, plan).accounts.items():
        if kwh := account.supply.storage_kwh:
            said.append(f"{kwh / 1000:,.2f} MWh of storage at “{name}”")
        if account.upgrade.units:
            said.append(f"{account.upgrade.kw / 1000:,.2f} MW more at “{name}”")
    return said
