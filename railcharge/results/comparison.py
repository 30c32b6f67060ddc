"""Which scenario?"""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from railcharge.files.summary import verdict
from railcharge.model.facilities import choices, gained_and_lost
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario
from railcharge.results.period import within_gap
from railcharge.results.traction import hauled_otherwise, litres_a_year, traction_column
from railcharge.results.wording import a_day, delay_title, listed, signed


class ComparedPlan(NamedTuple):
    """A scenario and its plan, under the name that the comparison knows them by."""

    name: str
    scenario: Scenario
    plan: Plan

    @property
    def unit(self) -> str:
        return self.scenario.settings.cost_unit

    @property
    def is_daily(self) -> bool:
        """Whether its delay is a day's, and not that of all runs."""
        return self.scenario.settings.period_hours is not None


def site_changes(before: Plan, after: Plan) -> list[str]:
    each = zip(("gains", "loses"), gained_and_lost(before, after), strict=True)
    return [f"{verb} {listed(sites)}" for verb, sites in each if sites]


def comparison_sentence(base: ComparedPlan, other: ComparedPlan) -> str:
    if without := [entry.name for entry in (base, other) if not entry.plan.found]:
        return f"There is no plan for {' or '.join(without)}."
    more = _differences(base, other)
    if "setup_cost" in more:
        cost = f"{signed(more['setup_cost'])} {other.unit}"
    else:
        cost = " against ".join(f"{e.plan.setup_cost:,.2f} {e.unit}" for e in (other, base))
    if "delay_hours" in more:
        delay = f"{signed(more['delay_hours'])} h{a_day(other.plan.period_hours)}"
    else:
        delay = " against ".join(
            f"{e.plan.delay_hours:,.2f} h {'a day' if e.is_daily else 'in all'}"
            for e in (other, base)
        )
    stations = ", and ".join(site_changes(base.plan, other.plan)) or "builds the same stations"
    if hauled := hauled_otherwise(base.plan, other.plan):
        stations += f", and hauls {listed(hauled)}"
    if _is_outage(base, other):
        paid = "A site that is out costs the same as one in use"
        return f"Against “{base.name}”, “{other.name}” {stations}: delay {delay}. {paid}."
    npv = f"NPV {signed(more['npv'])} {other.unit}, " if "npv" in more else ""
    return (
        f"Against “{base.name}”, “{other.name}” {stations}: {npv}setup cost {cost}, delay {delay}."
    )


def unpaid_sites_caution(base: ComparedPlan, other: ComparedPlan) -> str:
    """Whichever of the two has the outage."""
    for whole, out in ((base, other), (other, base)):
        if unpaid := _unpaid_sites(whole, out):
            return (
                f"{out.name} excludes {listed(list(unpaid))}, so its setup cost leaves out at "
                f"least {sum(unpaid.values()):,.2f} {out.unit}. In an outage that is no saving: "
                "a site that fails has been paid for. Costs and objectives are not subtracted."
            )
    return ""


def _is_outage(base: ComparedPlan, other: ComparedPlan) -> bool:
    return bool(unpaid_sites_caution(base, other))


def _unpaid_sites(base: ComparedPlan, other: ComparedPlan) -> dict[str, float]:
    """Their costs, where a scenario only rules sites out of a plan, as an outage's copy does."""
    if not (base.plan.found and other.plan.found):
        return {}
    gained, lost = gained_and_lost(base.plan, other.plan)
    sites = choices(other.scenario)
    if gained or any(site.status == "candidate" for site in sites):
        return {}
    return {s.label: s.cost for s in sites if s.label in lost and s.status == "excluded" and s.cost}


def what_does_not_compare(entries: Sequence[ComparedPlan]) -> str:
    if len({entry.unit for entry in entries}) > 1:
        return "Costs and objectives in different currencies are not subtracted."
    if len({entry.plan.in_money for entry in entries}) > 1:
        return (
            "Only a plan for money has an NPV, and only its setup cost includes its origins and "
            "all its equipment. Give every scenario one objective to compare them."
        )
    if len({entry.is_daily for entry in entries}) > 1:
        return (
            "With a period, delay is a day's; without, it is that of all runs. Such delays and "
            "objectives are not subtracted."
        )
    if len({_weights(entry.plan) for entry in entries}) > 1:
        return "Objectives under different weights are not subtracted."
    base, *others = entries
    if any(entry.plan.period_hours or entry.plan.in_money for entry in entries) and (
        close := [other.name for other in others if within_gap(base.plan, other.plan)]
    ):
        return f"For {listed(close)}, the difference is within the gap."
    return ""


def comparison_table(entries: Sequence[ComparedPlan]) -> pd.DataFrame:
    """A row for each scenario, with its differences from the first."""
    one_unit = len({entry.unit for entry in entries}) == 1
    delays = {delay_title(entry.scenario.settings.period_hours) for entry in entries}
    unit, kinds = entries[0].unit if one_unit else "millions", {e.plan.in_money for e in entries}
    titles = {
        **({"npv": f"NPV ({unit})"} if True in kinds else {}),
        "stations": "Stations",
        "setup_cost": f"Setup cost ({unit})",
        "delay_hours": delays.pop() if len(delays) == 1 else "Delay (h)",
        **({"objective": "Objective"} if False in kinds else {}),
    }
    table = pd.DataFrame({"Scenario": [entry.name for entry in entries]})
    differences = [{}, *(_differences(entries[0], entry) for entry in entries[1:])]
    for figure, title in titles.items():
        kind = "Int64" if figure == "stations" else "float64"
        table[title] = pd.Series([_figures(e.plan).get(figure) for e in entries], dtype=kind)
        if figure == "setup_cost" and not one_unit:
            table["Currency"] = [entry.unit for entry in entries]
        name = f"Δ {title.split(',')[0].split(' (')[0].lower()}".replace("npv", "NPV")
        table[name] = pd.Series([more.get(figure) for more in differences], dtype=kind)
    hauled = pd.DataFrame([traction_column(entry.plan) for entry in entries])
    if len(hauled.columns):
        litres = (litres_a_year(e.scenario, e.plan) if e.plan.found else None for e in entries)
        table["Diesel (L a year)"] = pd.Series(list(litres), dtype=float).round().astype("Int64")
    return table.join(hauled).assign(Result=[verdict(entry.plan) for entry in entries])


def _weights(plan: Plan) -> tuple[float, float] | None:
    return None if plan.in_money else (plan.cost_weight, plan.delay_weight)


def _figures(plan: Plan) -> dict[str, float]:
    if not plan.found:
        return {}
    names = "setup_cost", "delay_hours", "npv" if plan.in_money else "objective"
    totals = {name: getattr(plan, name) for name in names}
    return {"stations": len(plan.stations), **totals}


def _differences(base: ComparedPlan, other: ComparedPlan) -> dict[str, float]:
    """Only of the figures that mean the same in both."""
    before, after = _figures(base.plan), _figures(other.plan)
    alike = before.keys() & after.keys()
    if base.unit != other.unit or _is_outage(base, other):
        alike -= {"setup_cost", "objective", "npv"}
    if base.is_daily != other.is_daily:
        alike -= {"delay_hours", "objective"}
    if _weights(base.plan) != _weights(other.plan):
        alike -= {"objective"}
    return {figure: round(after[figure] - before[figure], 9) + 0 for figure in alike}
