"""A plan as a board reads it: what to build and buy, and what that takes in money, hours and MW."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from railcharge.analysis.site_load import site_loads
from railcharge.files.summary import certainty, headline
from railcharge.model.facilities import built_stretches, wire_label
from railcharge.model.judge import PROVEN_GAP
from railcharge.model.ledger import Account, AssetKind, Ledger
from railcharge.model.money.cash_flow import prices_of
from railcharge.model.money.operation import site_of
from railcharge.model.plan import Plan, gap_in_words, is_worth_saying
from railcharge.model.power.prices import has_site_power
from railcharge.model.scenario import Scenario
from railcharge.model.timetable import buys_equipment
from railcharge.model.wire_stretches import WireStretch, km_by_the_km
from railcharge.model.wires import all_wires
from railcharge.operations.working import Working
from railcharge.results.section import Cover, Section
from railcharge.results.site_load import meeting_caution
from railcharge.results.supply import NEVER_MEETING, storage_text
from railcharge.results.wording import counted

_MOST_ROWS = 10
_BOUGHT = (
    "A station's cost includes its chargers and spare batteries. Each spare comes with a charger "
    "of its own, which the grid connection counts too."
)
_SUPPLIED = "A station's cost includes its chargers and spare batteries."
_STORAGE = "Storage is capital beside the setup cost, as the trains' batteries are."
_IN_USE = (
    "Chargers and spare batteries are those that the stations' work sheets use, and add nothing "
    "to a station's cost."
)
_LACKING = (
    "Where trains clash, they are all that the station can hold, and its sheet marks the jobs "
    "that are left over."
)
_ONE_VISIT = "The grid connection is the rating of the most that one visit uses."


class _Need(NamedTuple):
    """A wire, an upgrade or storage has only a cost."""

    name: str
    chargers: int | None
    spares: int | None
    connection_mw: float | None
    cost: float


def plan_cover(scenario: Scenario, plan: Plan) -> Cover:
    """Of a plan that is not set against diesel."""
    kind, answer = "Charging and swapping plan", headline(scenario, plan)
    if not plan.found:
        return Cover(kind, answer, certainty(plan))
    sureness = "A better plan has not been ruled out."
    if is_worth_saying(gap := 0.0 if plan.proven else plan.gap):
        most = gap_in_words(max(gap, PROVEN_GAP))
        sureness = f"It is proven that no plan is better by more than {most}."
    return Cover(
        kind, answer, f"{sureness} {how_compared(scenario, plan)}", _figures(scenario, plan)
    )


def to_build(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    wires = [
        _Need(_wire_title(scenario, each), None, None, None, each.cost)
        for each in built_stretches(scenario, plan)
    ]
    working = Working(scenario, plan)
    if not (needs := [*_stations(working), *_supplies(scenario, plan), *wires]):
        return
    rows = needs
    if len(needs) > _MOST_ROWS:
        dearest = sorted(needs, key=lambda need: -need.cost)
        others = dearest[_MOST_ROWS - 1 :]
        rows = [*dearest[: _MOST_ROWS - 1], _sum(f"{len(others):,} others", others)]
    cost = f"Cost ({scenario.settings.cost_unit})"
    frame = pd.DataFrame(
        [*rows, _sum("Total", needs)] if len(needs) > 1 else rows,
        columns=["Where", "Chargers", "Spare batteries", "Grid connection (MW)", cost],
        dtype=object,
    ).dropna(axis="columns", how="all")
    lead = _about_stations(working) if plan.stations else ""
    if not plan.in_money and any(train.turnaround_hours is None for train in scenario.trains):
        lead = f"{lead} Charging a train at its origin, before it leaves, is not included.".strip()
    title = "What to build and buy" if buys_equipment(scenario) else "What to build"
    yield Section(title, lead, frame, part="Recommendation")


def _wire_title(scenario: Scenario, wire: WireStretch) -> str:
    return f"Wire {wire.in_words(scenario.units)}" if wire.by_the_km else wire_label(wire.name)


def how_chosen(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    if not plan.found:
        return
    lines = ["Delay is time spent standing beyond the planned waits.", _objective(scenario, plan)]
    lines.append(certainty(plan, scenario.settings.cost_unit))
    if is_worth_saying(plan.gap) and not (plan.proven or plan.in_money):
        lines.append(
            "That limits what a better plan could save; it does not say that there is one."
        )
    lines.append("The plan was replayed against the model's rules, and keeps them all.")
    yield Section("How the plan was chosen", lines=lines, part="Assumptions")


def how_compared(scenario: Scenario, plan: Plan | None = None) -> str:
    """What “better” means. A plan's proof holds for its own weights."""
    if scenario.in_money:
        years = counted(scenario.economics.years, "year")
        return f"Plans are compared on their present cost over {years}."
    settings = scenario.settings
    weights = plan or settings
    if not (weights.cost_weight and weights.delay_weight):
        return f"Plans are compared on {'setup cost' if weights.cost_weight else 'delay'} alone."
    worth = f"{weights.delay_weight / weights.cost_weight:,.4g} {settings.cost_unit}"
    hour = "an hour of delay a day" if settings.period_hours else "an hour of delay"
    return f"Plans are compared on setup cost and delay, with {hour} counted as {worth}."


def largest_connection_mw(scenario: Scenario, plan: Plan) -> float:
    accounts = Ledger(scenario, plan).accounts.values()
    return max((account.peak_kw / 1000 for account in accounts), default=0)


def _objective(scenario: Scenario, plan: Plan) -> str:
    if plan.in_money:
        unit = scenario.settings.cost_unit
        return (
            "The search makes the present cost of running the trains as small as it can, which "
            f"makes the NPV as large. This plan's cost is {plan.objective:,.2f} {unit}."
        )
    over = "a day" if plan.period_hours else "over all runs"
    return (
        f"The search makes its objective as small as it can: {plan.cost_weight:g} × setup cost + "
        f"{plan.delay_weight:g} × hours of delay {over}. This plan's is {plan.objective:,.2f}."
    )


def _figures(scenario: Scenario, plan: Plan) -> dict[str, str]:
    figures = {
        "Setup cost": f"{plan.setup_cost:,.2f} {scenario.settings.cost_unit}",
        "Delay a day" if plan.period_hours else "Delay, all runs": f"{plan.delay_hours:,.2f} h",
    }
    if largest := largest_connection_mw(scenario, plan):
        figures["Largest grid connection"] = f"{largest:,.1f} MW"
    if all_wires(scenario):
        wires = built_stretches(scenario, plan)
        figures["New wire"] = counted(len(wires), "section") if wires else "None"
        if (km := km_by_the_km(wires)) is not None:
            figures["New wire"] = f"{scenario.units(km, 'km'):,.0f}"
    return figures


def _stations(working: Working) -> list[_Need]:
    """A plan for a timetable or for money buys its equipment. Any other needs what trains use."""
    bought = buys_equipment(working.scenario)

    def units(name: str, account: Account, kind: AssetKind) -> int:
        return account.units(kind) if bought else working.units[name, kind].built

    return [
        _Need(
            name,
            units(name, account, "charger"),
            units(name, account, "spare"),
            account.peak_kw / 1000,
            (account.station.cost or 0.0) + account.equipment_cost,
        )
        for name, account in Ledger(working.scenario, working.plan).accounts.items()
    ]


def _supplies(scenario: Scenario, plan: Plan) -> Iterator[_Need]:
    for name, account in Ledger(scenario, plan).accounts.items():
        site, upgrade = site_of(account, {}), account.upgrade
        if upgrade.units:
            what = f"{name}: grid upgrade of {upgrade.kw / 1000:,.2f} MW"
            yield _Need(what, None, None, None, upgrade.cost)
        if site.storage_kwh:
            what = f"{name}: storage of {storage_text(site.storage_kwh, site.storage_kw)}"
            yield _Need(what, None, None, None, site.storage_cost(prices_of(scenario)))


def _about_stations(working: Working) -> str:
    if working.plan.in_money and has_site_power(working.scenario):
        stores = any(each.storage_kwh for each in working.plan.supply or ())
        lines = [_SUPPLIED, _STORAGE * stores]
        if not working.plan.period_hours:
            meeting = meeting_caution(site_loads(working.scenario, working.plan))
            lines += NEVER_MEETING, meeting
        return " ".join(filter(None, lines))
    if working.plan.period_hours:
        return _BOUGHT
    meeting = meeting_caution(site_loads(working.scenario, working.plan))
    if working.plan.in_money:
        return f"{_BOUGHT} {meeting}".strip()
    return " ".join(filter(None, (_IN_USE, _LACKING * bool(working.clashes), _ONE_VISIT, meeting)))


def _sum(name: str, needs: list[_Need]) -> _Need:
    """Connections are at different places, so they are not added."""
    stations = [need for need in needs if need.chargers is not None]
    return _Need(
        name,
        sum(need.chargers or 0 for need in stations) if stations else None,
        sum(need.spares or 0 for need in stations) if stations else None,
        None,
        sum(need.cost for need in needs),
    )
