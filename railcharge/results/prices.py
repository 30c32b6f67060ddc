"""The prices behind a result, where each came from, and what the sums leave out."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from railcharge.charts.money import cash_flow_figure
from railcharge.economics.valuation import default_prices
from railcharge.model.features import TRAINS_MONEY
from railcharge.model.money.cash_flow import CashFlow, prices_of
from railcharge.model.money.operation import ledger_in_money
from railcharge.model.money.outlook import Prices
from railcharge.model.plan import Plan
from railcharge.model.power.prices import has_site_power
from railcharge.model.records.money import PRICE_NAMES, SETUP_COST, Range, speaks_of_money
from railcharge.model.scenario import Economics, Scenario
from railcharge.model.tables import COLUMNS
from railcharge.model.units import Units
from railcharge.results.fleet import fleet_assumptions
from railcharge.results.section import Section
from railcharge.results.supply import overload_cautions
from railcharge.results.wording import agreeing, counted, listed

CASH_FLOW = "Cash flow"
WHOSE_DEFAULTS = "The defaults are rough Australian figures, not converted to your currency."
_SOURCES = {
    "years": "No source; a usual length for such a case",
    "discount_rate": "Infrastructure Australia's real rate",
    "diesel_per_litre": "ACCC, September quarter 2025, less GST and the fuel tax credit",
    "diesel_efficiency": "ALTRIOS, a train simulator, gave 0.32 to 0.40",
    "diesel_co2_kg_per_litre": "Popovich and others, Nature Energy, 2021",
    "grid_co2_kg_per_kwh": "The grid of New South Wales",
    "charger_efficiency": "The default of ALTRIOS, a train simulator",
    "battery_cost_per_kwh": "No source for an installed price; Popovich has US$50 to 200 for packs",
    "delay_cost_per_hour": "What the paper's weights imply for a daily train",
}


def has_prices(scenario: Scenario) -> bool:
    """Whether the planner has said anything about money beyond setup costs."""
    columns = COLUMNS["trains"]
    fields = ((train, name) for train in scenario.trains for name in TRAINS_MONEY)
    own = any(getattr(train, name) != columns[name].default for train, name in fields)
    return (
        own
        or scenario.in_money
        or speaks_of_money(scenario.economics.given)
        or bool(scenario.outlook or scenario.ranges)
    )


def source_of(prices: Economics, name: str) -> str:
    if name in prices.given:
        return "Given"
    return f"Default. {_SOURCES.get(name, 'No source')}" if name in PRICE_NAMES else "Not given"


def price_text(name: str, value: float, units: Units) -> str:
    column = COLUMNS["economics"][name].shown_in(units)
    unit = column.unit
    if name == "start_year":
        return str(value)
    return f"{100 * value:.4g}%" if unit == "share" else f"{column.number(value):,.6g} {unit}"


def year_text(prices: Economics, year: int) -> str:
    return str(prices.start_year + year) if prices.start_year else f"year {year}"


def _over_the_years(prices: Prices, name: str, units: Units) -> str:
    (_, now), *later = prices.points(name).items()
    number = COLUMNS["economics"][name].shown_in(units).number
    steps = ", ".join(f"{number(then):,.6g} in {year_text(prices, year)}" for year, then in later)
    return price_text(name, now, units) + f", then {steps}" * bool(later)


def prices_section(prices: Prices, units: Units) -> Section:
    rows = [
        (column.label, _over_the_years(prices, name, units), source_of(prices, name))
        for name, column in COLUMNS["economics"].items()
        if name in PRICE_NAMES or name in prices.given
    ]
    frame = pd.DataFrame(rows, columns=["Price", "Value", "From"])
    lead = "Real prices, with no inflation, in whole currency."
    if default_prices(prices):
        lead += f" {WHOSE_DEFAULTS}"
    if prices.outlook:
        lead += " Each runs straight between the years that give it, and is level after the last."
    return Section("Prices", lead, frame, part="Assumptions")


def cash_flow_table(cash_flow: CashFlow, unit: str) -> pd.DataFrame:
    """A row a year, less the lines that are 0 throughout."""
    lines = {name: line for name, line in cash_flow.lines.items() if line.any()}
    columns = lines | {"Net": cash_flow.net, "Running total": cash_flow.net.cumsum()}
    titled = {f"{name} ({unit})": line for name, line in columns.items()}
    years = pd.Series(cash_flow.prices.named_years)
    # As a number, a calendar year would be shown as 2,030.
    shown = years.astype(str) if cash_flow.prices.start_year else years
    return pd.DataFrame({"Year": shown} | titled)


def price_cautions(scenario: Scenario) -> Iterator[str]:
    if defaults := default_prices(prices_of(scenario)):
        labels = [
            COLUMNS["economics"][name].label.lower().replace("co2", "CO2") for name in defaults
        ]
        which = listed(labels) if len(defaults) < len(PRICE_NAMES) else "every price"
        yield (
            f"Still at rough Australian defaults: {which}. "
            f"Replace {agreeing(defaults, 'it', 'them')} with your own before relying on this."
        )


def costs_left_out(scenario: Scenario, plan: Plan) -> Iterator[str]:
    """What a plan needs and does not pay for, to be said beside its NPV."""
    ledger = ledger_in_money(scenario, plan)
    unpriced = {
        f"“{name}”": account.units("charger")
        for name, account in ledger.accounts.items()
        if account.units("charger") and account.station.charger_cost is None
    }
    if unpriced and scenario.settings.charger_cost is None:
        yield (
            f"No charger cost is given, so the NPV counts nothing beyond the setup cost for "
            f"{counted(sum(unpriced.values()), 'charger')} at {listed(list(unpriced))}."
        )
    yield from overload_cautions(ledger)
    if depots := ledger.depots:
        names = [f"“{depot.station.name}”" for depot in depots]
        mwh = sum(sum(depot.kwh.values()) for depot in depots) / 1000
        yield (
            f"Trains set out with {mwh:,.0f} MWh a year from {listed(names)}, taken as somebody "
            f"else's {agreeing(names, 'depot', 'depots')}. That energy is billed, but "
            f"{counted(sum(depot.chargers for depot in depots), 'charger')} and the demand charge "
            "are left out. To count them, let the origin be built, with a setup cost and chargers."
        )


def money_assumptions(scenario: Scenario) -> Iterator[str]:
    yield (
        "Diesel means the same trains on the same trips, with no delay for fuel. Only fuel and "
        "carbon are saved: any difference in maintenance, crews or tax is not counted."
    )
    if unrated := [
        f"“{train.name}”"
        for train in scenario.trains
        if train.diesel_litres_per_km is train.diesel_litres_per_1000_gtk is None
    ]:
        yield (
            f"No fuel burn was given for {listed(unrated)}, so it follows from traction at the "
            "wheel and the diesel efficiency, with no idling."
        )
    yield (
        "Electricity is all that the trains use, wherever they take it: at origins, at stations or "
        "from wire. Demand charges count "
    ) + (
        "the connections of the stations that are built, and the most that trains draw from each "
        "wire at once. A site's or an hour's own price moves in step with the general one."
        if has_site_power(scenario.under("money"))
        else "only the stations that are built, and not wire."
    )
    if scenario.economics.storage_cost_per_kwh is not None:
        yield (
            "Storage is bought again like a train's batteries, but not its inverter. It keeps its "
            f"size, gives back {scenario.economics.storage_efficiency:.0%} of what it takes, and "
            "does not export."
        )
    yield from fleet_assumptions(scenario)
    if not any(train.conversion_cost or train.traction for train in scenario.trains):
        yield "No train has a conversion cost: batteries apart, it costs what a diesel does."
    yield (
        "Batteries are bought again each time their life ends, at that year's price, and what is "
        "left of it in the last year is credited. Nothing else keeps a value. Each year's money "
        "counts at its end."
    )
    if scenario.economics.grant:
        yield "The grant is on first capital, and not on upkeep or on batteries bought again."


def caution_sections(lines: Sequence[str]) -> list[Section]:
    return [Section("About these figures", lines=lines, caution=True)] if lines else []


def cash_flow_section(cash_flow: CashFlow, unit: str, lead: str) -> Section:
    chart = partial(cash_flow_figure, cash_flow, unit)
    return Section(CASH_FLOW, lead, cash_flow_table(cash_flow, unit), chart)


def assumption_sections(scenario: Scenario, lines: Sequence[str]) -> list[Section]:
    """What a business case, a roll-out and the options each end with."""
    assumed = Section("What the sums assume", lines=lines, part="Assumptions")
    return [prices_section(prices_of(scenario), scenario.units), assumed]


def ranges_table(ranges: Sequence[Range], prices: Prices, units: Units) -> pd.DataFrame:
    rows = []
    for each in ranges:
        ends = each.low, each.peak(prices), each.high
        if each.setting == SETUP_COST:
            rows.append(("Setup cost", *(f"{end:.0%}" for end in ends)))
        else:
            label = COLUMNS["economics"][each.setting].label
            rows.append((label, *(price_text(each.setting, end, units) for end in ends)))
    return pd.DataFrame(rows, columns=["Price", "Low", "Given", "High"])
