"""A roll-out in sentences and sections, the same in every medium."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from railcharge.charts.money import stage_map
from railcharge.economics.batteries import changed_batteries
from railcharge.economics.rollout import Move, Rollout, StageBuilt
from railcharge.model.judge import PROVEN_GAP
from railcharge.model.money.cash_flow import CashFlow, Operation, Site
from railcharge.model.names import joined
from railcharge.model.plan import STOP_REASONS, gap_in_money
from railcharge.model.records.locomotives import choice_text
from railcharge.model.scenario import Train
from railcharge.model.traction import has_traction
from railcharge.model.wire_stretches import stretch_names
from railcharge.results.batteries import batteries_kept, batteries_text
from railcharge.results.prices import (
    assumption_sections,
    cash_flow_section,
    caution_sections,
    costs_left_out,
    money_assumptions,
    price_cautions,
    year_text,
)
from railcharge.results.section import Section
from railcharge.results.supply import storage_text
from railcharge.results.wording import agreeing, counted, listed, money

STAGE_BY_STAGE = "Stage by stage"


def _when(found: Rollout, stage: StageBuilt) -> str:
    return year_text(found.case.prices, stage.year)


def _tonnes(found: Rollout, tonnes: float) -> str:
    return f"{found.scenario.units(tonnes, 't'):,.0f}"


def rollout_headline(found: Rollout) -> str:
    if not found.stages:
        proven = found.status == "infeasible"
        return "No roll-out is possible." if proven else "No roll-out was found."
    unit, case = found.scenario.settings.cost_unit, found.case
    first = next((stage for stage in found.stages if stage.trains), None)
    if first is None:
        gains = "beats diesel" if found.aim == "npv" else "saves CO2"
        none = "no train" if found.status == "optimal" else "nothing was found that"
        return f"Convert nothing: at these prices and within these budgets, {none} {gains}."
    converted, trains = len(found.case.operation.trains), len(found.scenario.trains)
    which = f"{converted:,} of {trains:,} trains" if trains > 1 else _quoted(first.trains)
    which = "every train" if converted == trains > 1 else which
    start = f", starting with {_quoted(first.trains)}" if len(first.trains) < converted else ""
    if not start and any(stage.spent for stage in found.stages if stage.year > first.year):
        start = ", starting"
    worth = (
        f"beats diesel by {money(case.npv, unit)}"
        if case.npv >= 0
        else f"costs {money(-case.npv, unit)} more than diesel"
    )
    saved = case.co2_tonnes_saved
    co2 = f"{'saves' if saved >= 0 else 'adds'} {_tonnes(found, abs(saved))}"
    moved = dict.fromkeys(m.train for stage in found.stages for m in stage.traction if m.before)
    later = f" {_quoted([*moved])} later {agreeing([*moved], 'moves', 'move')} to other traction."
    return (
        f"Convert {which} for {money(case.capital, unit)}{start} in {_when(found, first)}. Over "
        f"{counted(case.prices.years, 'year')} that {worth} and {co2} of CO2." + later * bool(moved)
    )


def rollout_certainty(found: Rollout) -> str:
    return _certainty(found) + ("" if found.sized else batteries_kept(found.scenario))


def _certainty(found: Rollout) -> str:
    if found.status == "infeasible":
        return "Proven: the trains that must convert cannot."
    unit, for_npv = found.scenario.settings.cost_unit, found.aim == "npv"
    converts = any(stage.trains for stage in found.stages)
    claim = "A valid roll-out. A better one may exist."
    if found.status == "no_plan":
        claim = "Not proven impossible."
    elif found.bound is not None:
        more = found.bound - found.value
        co2 = found.scenario.units(more, "t")
        most = (
            gap_in_money(more, unit)
            if for_npv
            else f"{math.ceil(round(co2.number, 6)):,} {co2.symbol}"
        )
        better = f"no roll-out {'has a higher NPV' if for_npv else 'saves more CO2'} by more than"
        if found.status == "optimal":
            return f"Proven optimal: {better} {most if for_npv else f'{PROVEN_GAP:.2%}'}."
        claim = f"A valid roll-out: {better} {most}."
        if not converts:
            gain = "beat diesel by" if for_npv else "save"
            claim = f"Not proven: some roll-out may yet {gain} up to {most}."
    elif not converts:
        claim = "Not proven: some roll-out may yet do better than diesel."
    if found.stop_reason in (None, "proof", "gap"):
        return claim
    if found.stop_reason == "exhausted" and found.scenario.settings.period_hours:
        return f"{claim} That bound leaves out queues, and most of the equipment."
    if found.stop_reason == "exhausted":
        left_out = "some chargers and lost braking"
        return f"{claim} More time would not help: that bound can leave out {left_out}."
    return f"{claim} The search stopped because {STOP_REASONS[found.stop_reason]}."


def rollout_figures(found: Rollout) -> dict[str, str]:
    unit, case = found.scenario.settings.cost_unit, found.case
    converted = len(case.operation.trains)
    return {
        "NPV against diesel": money(case.npv, unit),
        "Spent": money(case.capital, unit),
        "Trains converted": f"{converted:,} of {len(found.scenario.trains):,}",
        "CO2 saved in all": _tonnes(found, case.co2_tonnes_saved),
    }


def rollout_sections(found: Rollout) -> list[Section]:
    if not found.stages:
        return [Section("Why there is no roll-out", lines=found.messages, caution=True)]
    scenario, unit = found.scenario, found.scenario.settings.cost_unit
    every, trains = [*_cautions(found)], [*_batteries(found), _trains(found)]
    if found.case.operation.trains:
        saved = "What the roll-out saves against diesel in each year, less what it costs."
        every += [
            _budgets(found),
            *trains,
            *map(partial(stage_section, found), range(len(found.stages))),
            cash_flow_section(found.case, unit, saved),
        ]
    else:
        every += trains
    return every + assumption_sections(scenario, [*_rules(found), *money_assumptions(scenario)])


def rollout_in_report(found: Rollout) -> Iterator[Section]:
    """For a plan's own report, which has the prices already."""
    lead, lines = rollout_headline(found), [*found.messages, rollout_certainty(found)]
    yield Section("What to build first?", lead, lines=lines, part="Recommendation")
    if not found.stages:
        return
    if found.case.operation.trains:
        yield replace(
            _budgets(found), title="The roll-out", lines=[*_rules(found)], part="Evidence"
        )
        yield from map(partial(stage_section, found), range(len(found.stages)))
    yield from _batteries(found)
    yield _trains(found)


def stage_name(found: Rollout, at: int) -> str:
    return f"Stage {at + 1}, {_when(found, found.stages[at])}"


def stage_section(found: Rollout, at: int) -> Section:
    stage, unit = found.stages[at], found.scenario.settings.cost_unit
    rows = list(_purchases(found, at))
    return Section(
        STAGE_BY_STAGE,
        frame=pd.DataFrame(rows, columns=["Buys", "What", f"Cost ({unit})"]) if rows else None,
        figure=partial(stage_map, found, at) if stage.stations or stage.wires else None,
        lines=[] if rows else ["It buys nothing, and its budget carries over."],
        subtitle=f"{stage_name(found, at)}: {money(stage.spent, unit)}",
    )


def _cautions(found: Rollout) -> Iterator[Section]:
    lines = list(price_cautions(found.scenario))
    last, case = found.stages[-1], found.case
    if last.scenario and last.plan:
        lines += costs_left_out(last.scenario, last.plan)
    if case.grant:
        unit = found.scenario.settings.cost_unit
        lines.append(
            f"Spending is after a grant of {money(case.grant, unit)}. Without it, these stages "
            f"would have an NPV of {money(case.npv_without_grant, unit)}."
        )
    yield from caution_sections(lines)


def resized(found: Rollout) -> list[tuple[Train, Train]]:
    """Each train whose batteries the roll-out changes, before and after."""
    return changed_batteries(found.scenario, found.sized or found.scenario)


def _batteries(found: Rollout) -> Iterator[Section]:
    if changes := resized(found):
        rows = [(old.name, batteries_text(old), batteries_text(new)) for old, new in changes]
        frame = pd.DataFrame(rows, columns=["Train", "As given", "Converts with"])
        yield Section("Batteries in the roll-out", "Other trains keep theirs as given.", frame)
    elif found.sized:
        yield Section("Batteries in the roll-out", "Others were tried, and none was found better.")


def _from_and_to(move: Move) -> str:
    before = f"from {choice_text(move.before)} " if move.before else ""
    return f"{before}to {choice_text(move.traction)}"


def _budgets(found: Rollout) -> Section:
    unit, left, rows = found.scenario.settings.cost_unit, 0.0, []
    for number, stage in enumerate(found.stages, start=1):
        left += round(stage.budget, 2) - round(stage.spent, 2)  # so that it adds up as printed
        wires = stretch_names(found.scenario, stage.wires)
        trains = {name: name for name in stage.trains}
        trains |= {m.train: f"{m.train} (to {choice_text(m.traction)})" for m in stage.traction}
        rows.append(
            {
                "Stage": number,
                "Year": stage.year,
                f"Budget ({unit})": stage.budget,
                f"Spent ({unit})": stage.spent,
                f"Carried over ({unit})": max(0.0, left),
                "Trains": joined([*trains.values()]) or "None",
                "Sites": listed([*stage.stations, *wires]) or "None",
            }
        )
    return Section("Stages", "What each stage adds.", pd.DataFrame(rows), part="Recommendation")


def _purchases(found: Rollout, at: int) -> Iterator[tuple[str, str, float]]:
    stage = found.stages[at]
    prices = found.case.prices.in_year(stage.year)
    before = found.stages[at - 1].operation if at else Operation()
    trains, sites = {t.name: t for t in before.trains}, {s.key: s for s in before.sites}
    moves = {move.train: move for move in stage.traction}
    for train in stage.operation.trains:
        move, had = moves.get(train.name), (trains[train.name],) if train.name in trains else ()
        if (sets := train.sets - sum(each.sets for each in had)) or move or not had:
            new, old = (sum(Operation(t).capital(prices).values()) for t in ((train,), had))
            what = counted(sets, "more set" if had else "train set")
            what = f"{counted(train.sets, 'train set')} {_from_and_to(move)}" if move else what
            yield train.name, f"Conversion of {what}", new - old
    own = 1 - prices.grant
    for site in stage.operation.sites:
        if _is_new(site, stage):
            yield site.name, "Wire" if site.is_wire else "Station", own * site.cost
        if site.name in stage.equipment and not site.is_wire:
            chargers, spares = stage.equipment[site.name]
            cost = own * (site.equipment_cost - sites.get(site.key, Site()).equipment_cost)
            units = (chargers, "charger"), (spares, "spare")
            yield site.name, f"Equipment: {joined([counted(*u) for u in units if u[0]])}", cost
        was = sites.get(site.key, Site())
        if (cost := site.upgrade_cost - was.upgrade_cost) > 0:
            yield site.name, f"Grid upgrade, to {site.demand_kw / 1000:,.2f} MW", own * cost
        if any(more := (site.storage_kwh - was.storage_kwh, site.storage_kw - was.storage_kw)):
            cost = site.storage_cost(prices) - was.storage_cost(prices)
            yield site.name, f"Storage: {storage_text(*more)}", own * cost


def _trains(found: Rollout) -> Section:
    unit, prices = found.scenario.settings.cost_unit, found.case.prices
    trains, rows = {train.name: train for train in found.scenario.trains}, []
    for stage in found.stages:
        parts = stage.operation.shares()
        for name in sorted(stage.trains, key=lambda name: -_return_on(found, stage, parts[name])):
            capital = sum(parts[name].capital(prices.in_year(stage.year)).values())
            why = _why_converted(found, stage, trains.pop(name), parts[name])
            rows.append((name, _when(found, stage).capitalize(), f"{capital:,.1f}", why))
    rows += [(name, "Stays diesel", "", _why_not(found, name)) for name in trains]
    lead = (
        "Trains are chosen together, since they share sites. A train's capital is its own sets and "
        "its share of the sites that stand when it converts."
    )
    frame = pd.DataFrame(rows, columns=["Train", "Converts", f"Capital ({unit})", "Why"])
    return Section("Which trains go first", lead, frame)


def _return_on(found: Rollout, stage: StageBuilt, part: Operation) -> float:
    """Its first year's gain on the aim, for each million of capital."""
    when_built, prices = map(found.case.prices.in_year, (stage.year, stage.year + 1))
    gain = (
        sum(part.yearly(prices).values()) if found.aim == "npv" else part.co2_tonnes_saved(prices)
    )
    return gain / max(sum(part.capital(when_built).values()), 1e-9)


def _why_converted(found: Rollout, stage: StageBuilt, train: Train, part: Operation) -> str:
    unit = found.scenario.settings.cost_unit
    prices = found.case.prices.in_year(stage.year + 1)
    a_year = "in its first year" if found.scenario.outlook else "a year"
    saving, has_capital = sum(part.yearly(prices).values()), any(part.capital(prices).values())
    if found.aim == "co2":
        gain = f"Saves {_tonnes(found, part.co2_tonnes_saved(prices))} of CO2 {a_year}"
        gain += f", {_tonnes(found, _return_on(found, stage, part))} for each million" * has_capital
    elif saving >= 0:
        gain = f"Saves {money(saving, unit)} {a_year}"
        gain += f", {_return_on(found, stage, part):.0%} of its capital" * has_capital
    else:
        gain = f"Costs {money(-saving, unit)} {a_year} more than on diesel"
    used = part.sites
    earlier = sum(not _is_new(site, stage) for site in used)
    shared = sum(site.users.keys() != {train.name} for site in part.sites)
    sites = f"Uses {counted(len(used), 'site')}: {earlier} already there, {shared} shared."
    return (
        f"{'It must convert. ' * train.must_convert}{gain}. {sites if used else 'Needs no site.'}"
    )


def _why_not(found: Rollout, name: str) -> str:
    unit, prices = found.scenario.settings.cost_unit, found.case.prices
    hauled = any(train.traction for train in found.scenario.trains if train.name == name)
    if (best := found.at_best.get(name)) is None:
        how = "with any of its traction" if hauled else "on batteries as given"
        return f"It cannot get through {how}, even with every site built."
    flows = [CashFlow(prices, [(stage.year, each)]) for stage in found.stages for each in best]
    if found.aim == "co2" and max(flow.co2_tonnes_saved for flow in flows) <= 0:
        return "On this grid it would emit no less than on diesel."
    npv = max(flow.npv for flow in flows)
    if found.aim == "npv" and npv <= 0:
        how = "any of its traction" if hauled else "its batteries as given"
        return f"With {how}, diesel is cheaper, even if its sites were free."
    left = max(0.0, sum(stage.budget - stage.spent for stage in found.stages))
    if (own := min(flow.spent[0] for flow in flows)) > left:
        return f"Its sets alone cost {money(own, unit)}, and {money(left, unit)} is left."
    for_sites = f"the {money(left - own, unit)} that would be left for them"
    if found.aim == "co2":
        return f"No set of sites for it was found within {for_sites}."
    return (
        f"With free sites it would gain up to {money(npv, unit)}. No sites were found that cost "
        f"less than it gains, within {for_sites}."
    )


def _rules(found: Rollout) -> Iterator[str]:
    yield (
        "A stage pays in its own year, out of the budgets so far, and earns from the next year. "
        "Nothing is taken down or changed back. Batteries bought again are not in the budgets."
    )
    if has_traction(found.scenario):
        yield (
            "A train that moves to other traction pays the difference in its locomotives and "
            "batteries, so those that it gives up are credited in full."
        )
    if "required" in [s.status for s in found.scenario.stations] + [
        w.status for w in found.scenario.wires
    ]:
        yield "Required sites are built with the first train that converts."


def _is_new(site: Site, stage: StageBuilt) -> bool:
    return site.name in (stage.wires if site.is_wire else stage.stations)


def _quoted(names: list[str]) -> str:
    return listed([f"“{name}”" for name in names])
