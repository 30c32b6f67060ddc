"""A business case in sentences and sections, the same in every medium."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from railcharge.charts.money import amounts_figure, co2_figure, spread_figure, swings_figure
from railcharge.economics.business_case import Appraisal, appraisal_of, business_case
from railcharge.economics.risk import DRAWS, Risk
from railcharge.economics.valuation import SWING, BusinessCase
from railcharge.files.cells.units import currency
from railcharge.files.summary import headline
from railcharge.model.money.cash_flow import CAPITAL, RENEWAL, Operation
from railcharge.model.money.operation import ledger_in_money
from railcharge.model.plan import Plan
from railcharge.model.scenario import Economics, Scenario
from railcharge.model.tables import COLUMNS
from railcharge.model.units import Units
from railcharge.results.fleet import locomotives_section
from railcharge.results.prices import (
    CASH_FLOW,
    assumption_sections,
    cash_flow_section,
    caution_sections,
    costs_left_out,
    has_prices,
    money_assumptions,
    price_cautions,
    ranges_table,
    year_text,
)
from railcharge.results.section import Section
from railcharge.results.wording import counted, listed, money

CO2 = "CO2"
# In a report. The workbook has their tables.
_CHART_IS_ENOUGH = "Capital", "Whole life", CASH_FLOW, CO2
BY_WEIGHTS = (
    "This plan was chosen by weights, and not for its NPV. The plan for money may do better."
)


def _price(amount: float, unit: str, decimals: int = 2) -> str:
    """In whole units of the currency whose millions are ``unit``."""
    return f"{amount:,.{decimals}f} {currency(unit)}".rstrip()


def _diesel_price(per_litre: float, units: Units) -> str:
    return f"{_price(units['per L'].number(per_litre), units.cost_unit)} {units.words('a litre')}"


def _tonne_price(per_tonne: float, units: Units) -> str:
    return _price(units["per t"].number(per_tonne), units.cost_unit, 0)


def case_headline(appraisal: Appraisal) -> str:
    """The answer for a board."""
    scenario, case = appraisal.scenario, appraisal.case
    if case is None:
        return f"There is no business case. {headline(scenario, appraisal.plan)}"
    unit, over = scenario.settings.cost_unit, f"over {counted(case.prices.years, 'year')}"
    capital, price = money(case.capital, unit), case.break_even_diesel_per_litre
    repaid = "is never paid back"
    if case.payback_year is not None:
        repaid = f"is paid back in {year_text(case.prices, case.payback_year)}"
    if case.npv >= 0:
        verdict = (
            f"Batteries beat diesel by {money(case.npv, unit)} {over}: {capital} of capital "
            f"{repaid}."
        )
    else:
        repaid += " only if nothing is discounted" if case.payback_year is not None else ""
        verdict = (
            f"Diesel wins: batteries cost {money(-case.npv, unit)} more {over}, and their "
            f"{capital} of capital {repaid}."
        )
        if price is not None:
            verdict += (
                f" Diesel would have to cost {_diesel_price(price, scenario.units)}, not "
                f"{scenario.units['per L'].number(case.prices.diesel_per_litre):,.2f}"
            )
            moves = "diesel_per_litre" in case.prices.changing
            verdict += ", and more in later years too." if moves else "."
    if case.prices.grant:
        verdict += (
            f" That is after a grant of {money(case.grant, unit)}; without it the NPV is "
            f"{money(case.npv_without_grant, unit)}."
        )
    if case.risk:
        verdict += f" The chance that batteries beat diesel is {chance_text(case.risk)}."
    if burnt := case.diesel_litres_burnt_per_year:
        today = burnt + case.diesel_litres_per_year
        verdict += f" Engines still burn {burnt / today:.0%} of today's diesel." if today else ""
    return f"{verdict} {_co2_sentence(case, scenario.units)}"


def _co2_today(operation: Operation, prices: Economics) -> float:
    return operation.diesel_co2_tonnes(prices) + operation.engine_co2_tonnes(prices)


def _co2_as_planned(operation: Operation, prices: Economics) -> float:
    return operation.grid_co2_tonnes(prices) + operation.engine_co2_tonnes(prices)


def chance_text(risk: Risk) -> str:
    """Draws never show that a thing is certain."""
    chance = risk.chance_beats_diesel
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


def _grid_changes(case: BusinessCase) -> bool:
    return "grid_co2_kg_per_kwh" in case.prices.changing


def _co2_sentence(case: BusinessCase, units: Units) -> str:
    saved, diesel = case.co2_tonnes_saved, _co2_today(case.operation, case.prices)
    share = f" ({abs(saved) / diesel / case.prices.years:.0%})" if diesel else ""
    amount = f"{units(abs(case.co2_tonnes_saved_per_year), 't'):,.0f} a year{share}"
    if _grid_changes(case):
        amount = f"{units(abs(saved), 't'):,.0f} in all{share}"
    return f"On this grid, CO2 rises by {amount}." if saved < 0 else f"CO2 falls by {amount}."


def key_figures(case: BusinessCase, units: Units) -> dict[str, str]:
    unit = units.cost_unit
    prices, price, tonne = case.prices, case.break_even_diesel_per_litre, case.cost_per_tonne_saved
    payback = "never" if case.payback_year is None else year_text(prices, case.payback_year)
    figures = {
        "NPV against diesel": money(case.npv, unit),
        "Capital after the grant" if prices.grant else "Capital": money(case.capital, unit),
        "Payback": payback.capitalize(),
    }
    if _grid_changes(case):
        figures["CO2 saved in all"] = f"{units(case.co2_tonnes_saved, 't'):,.0f}"
    else:
        figures["CO2 saved a year"] = f"{units(case.co2_tonnes_saved_per_year, 't'):,.0f}"
    return figures | {
        "IRR": "None" if case.irr is None else f"{case.irr:z,.1%}",
        units.words("Cost of a tonne saved"): "None saved"
        if tonne is None
        else _tonne_price(tonne, units),
        "Break-even diesel price": "No diesel" if price is None else _diesel_price(price, units),
    }


def case_cautions(appraisal: Appraisal) -> list[str]:
    """What the answer must not be read without."""
    scenario = appraisal.scenario
    return [*price_cautions(scenario), *costs_left_out(scenario, appraisal.plan)]


def case_sections(appraisal: Appraisal) -> list[Section]:
    scenario, case = appraisal.scenario, appraisal.case
    if case is None:
        why = appraisal.plan.messages_in(scenario.units)
        return [Section("Why there is no plan", lines=why, caution=True)]
    unit = scenario.settings.cost_unit
    saved = "What batteries save against diesel in each year, less what they cost."
    assumed = [*money_assumptions(scenario), *_unqueued(appraisal)]
    return [
        *caution_sections(case_cautions(appraisal)),
        _capital(case, unit),
        *locomotives_section(scenario, case.operation),
        _whole_life(case, unit),
        cash_flow_section(case, unit, saved),
        _co2(case, scenario.units),
        *_risk(case, scenario.units),
        _train_shares(case, unit),
        *_swings(case, unit),
        *assumption_sections(scenario, assumed),
    ]


def case_in_report(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    """For a plan's own report, once the scenario has prices."""
    if not (plan.found and has_prices(scenario)):
        return
    appraisal = appraisal_of(scenario, plan)
    assert appraisal.case
    yield Section(
        "Against diesel",
        case_headline(appraisal),
        lines=list(_notes(scenario, plan, appraisal.case)),
    )
    for section in case_sections(appraisal):
        if not section.caution:
            yield replace(section, frame=None) if section.title in _CHART_IS_ENOUGH else section


def what_weights_lose(scenario: Scenario, weighted: Plan, for_money: Plan) -> str:
    if not weighted.found:
        return "The scenario is planned on weights, under which no plan was found."
    unit, share = scenario.settings.cost_unit, scenario.under("money").capacity_share
    said = f"The scenario is planned on weights, which say: b{headline(scenario, weighted)[1:]}"
    loss = None if for_money.npv is None else for_money.npv - business_case(scenario, weighted).npv
    if loss is not None and round(loss, 2) > 0:
        return f"{said} That would lose {loss:,.2f} {unit} against the best plan for money."
    if share < 1:
        return (
            f"{said} That counts on all of each battery, where a plan for money must work with "
            f"{100 * share:.4g}%."
        )
    if loss is None or round(loss, 2) < 0:
        return f"{said} That leaves out what a plan for money must buy, such as origins' chargers."
    return f"{said} That is worth as much as the best plan for money."


def _notes(scenario: Scenario, plan: Plan, case: BusinessCase) -> Iterator[str]:
    if not plan.in_money:
        yield BY_WEIGHTS
    added = [n for n in ledger_in_money(scenario, plan).accounts if n not in plan.stations]
    if added:
        yield f"Capital includes {listed(added)}, where trains charge before they set out."
    yield (
        "The net present value (NPV) is what is saved less what is spent, discounted at "
        f"{100 * case.prices.discount_rate:.4g}% a year. Payback is not discounted."
    )


def _unqueued(appraisal: Appraisal) -> Iterator[str]:
    if appraisal.plan.stations and not appraisal.plan.period_hours:
        yield "Without a period, visits never meet: no train waits for a charger or a spare."
    if (other := appraisal.without_swaps) and other.case:
        npv = money(other.case.npv, other.scenario.settings.cost_unit)
        yield f"This plan swaps; with swapping off, the NPV is {npv}."
    elif other:
        none = "no plan is possible" if other.plan.proven else "no plan was found"
        yield f"This plan swaps; with swapping off, {none}."


def _capital(case: BusinessCase, unit: str) -> Section:
    amounts = {kind: cost for kind, cost in case.operation.capital(case.prices).items() if cost}
    rows = [*amounts.items(), ("Total", case.capital)]
    sets = sum(train.sets for train in case.operation.trains)
    return Section(
        "Capital",
        f"Paid in {year_text(case.prices, 0)}, for {counted(sets, 'train set')} and what serves "
        "them.",
        pd.DataFrame(rows, columns=["Kind", f"Cost ({unit})"]),
        partial(amounts_figure, amounts, f"Capital ({unit})") if amounts else None,
    )


def present_values(case: BusinessCase) -> dict[str, float]:
    """Each saving and cost, from the largest saving down. They add up to the NPV."""
    values = {name: case.present_value(line) for name, line in case.lines.items()}
    merged = {
        "Capital": sum(values.pop(name) for name in CAPITAL),
        "Battery renewal": sum(values.pop(name) for name in RENEWAL),
    }
    by_size = sorted((values | merged).items(), key=lambda item: -item[1])
    return {name: value for name, value in by_size if value}


def _whole_life(case: BusinessCase, unit: str) -> Section:
    amounts = present_values(case) | {"NPV": case.npv}
    title = f"Present value ({unit})"
    return Section(
        "Whole life",
        f"Each saving and cost over {counted(case.prices.years, 'year')}, discounted at "
        f"{100 * case.prices.discount_rate:.4g}%. They add up to the net present value (NPV).",
        pd.DataFrame(amounts.items(), columns=["Line", title]),
        partial(amounts_figure, amounts, title),
    )


def _co2(case: BusinessCase, units: Units) -> Section:
    prices, burnt = case.prices, case.diesel_litres_burnt_per_year
    kinds = {"On diesel": _co2_today, "As planned" if burnt else "On batteries": _co2_as_planned}
    years = prices.named_years[1:]
    tonnes = {name: case.each_year(figure)[1:].tolist() for name, figure in kinds.items()}
    lines = [
        f"Each year {case.electricity_kwh_per_year / 1000:,.0f} MWh at the meter take the place "
        f"of {units(case.diesel_litres_per_year, 'L'):,.0f} of diesel."
        + f" Engines still burn {units(burnt, 'L'):,.0f}."
        * bool(burnt)
    ]
    if (grid := case.break_even_grid_co2_kg_per_kwh) is not None:
        unit, shape = units["kg/kWh"], ",.0f" if units.is_us else ".3g"
        first, last = (
            unit.number(prices.in_year(y).grid_co2_kg_per_kwh) for y in (1, prices.years)
        )
        ours = f"{first:{shape}}" + f" at first, and {last:{shape}} at last" * _grid_changes(case)
        lines.append(
            f"Batteries are cleaner on a grid below {units(grid, 'kg/kWh'):{shape}} of CO2; this "
            f"one has {ours}. Making the batteries is not counted."
        )
    if (cost := case.cost_per_tonne_saved) is not None:
        tonne, amount = units.words("tonne"), _tonne_price(abs(cost), units)
        lines.append(
            f"A {tonne} saved costs {amount}: the steady carbon price at which the NPV is 0."
            if cost > 0
            else f"Each {tonne} saved also saves {amount}, before any carbon price."
        )
    frame = pd.DataFrame({f"{name} (t)": [*map(round, each)] for name, each in tonnes.items()})
    frame.insert(0, "Year", list(map(str, years)))
    lead = _co2_sentence(case, units)
    return Section(CO2, lead, frame, partial(co2_figure, years, tonnes), lines)


def _risk(case: BusinessCase, units: Units) -> Iterator[Section]:
    if not (risk := case.risk):
        return
    unit = units.cost_unit
    yield Section(
        "Risk",
        f"The chance that batteries beat diesel is {chance_text(risk)}. Eight times in ten the "
        f"NPV is between {money(risk.npv_p10, unit)} and {money(risk.npv_p90, unit)}.",
        ranges_table(case.ranges, case.prices, units),
        partial(spread_figure, risk, case.npv, unit),
        [
            f"The plan as it is, valued {DRAWS:,} times. Each price with a range is drawn apart "
            "from the others, from a triangle that peaks at its given value. The rest are held."
        ],
    )


def _train_shares(case: BusinessCase, unit: str) -> Section:
    rows, co2_unit = [], "t" if _grid_changes(case) else "t a year"
    for name, part in case.operation.shares().items():
        own = BusinessCase(case.prices, [(0, part)])
        co2 = own.co2_tonnes_saved if _grid_changes(case) else own.co2_tonnes_saved_per_year
        litres = {"Diesel": own.diesel_litres_per_year}
        if case.diesel_litres_burnt_per_year:
            litres = {"Diesel saved": litres["Diesel"], "Burnt": own.diesel_litres_burnt_per_year}
        rows.append(
            {
                "Train": name or "Sites that no train uses",
                "Trips a year": round(sum(train.trips for train in part.trains)),
                "Sets": sum(train.sets for train in part.trains),
                f"Capital ({unit})": own.capital,
                **{f"{kind} (kL a year)": round(each / 1000) for kind, each in litres.items()},
                "Electricity (MWh a year)": round(own.electricity_kwh_per_year / 1000),
                f"CO2 saved ({co2_unit})": round(co2),
                f"NPV ({unit})": own.npv,
            }
        )
    lead = (
        "Trains share a station's cost by the energy that they take there, and a wire's by their "
        "hours under it. The shares add up to the whole; dropping a train would not save its share."
    )
    return Section("Each train's share", lead, pd.DataFrame(rows))


def _swings(case: BusinessCase, unit: str) -> Iterator[Section]:
    if not (swings := case.swings()):
        return
    labels = [COLUMNS["economics"][swing.price].label for swing in swings]
    frame = {
        "Price": labels,
        f"NPV if {SWING:.0%} lower ({unit})": [swing.npv_at_low for swing in swings],
        f"NPV if {SWING:.0%} higher ({unit})": [swing.npv_at_high for swing in swings],
    }
    yield Section(
        "Which prices matter most",
        f"The NPV with one price {SWING:.0%} lower or higher in every year, and the plan as it is. "
        "A price that starts at 0 is left out, and an efficiency stops at 100%.",
        pd.DataFrame(frame),
        partial(swings_figure, swings, case.npv, unit),
    )
