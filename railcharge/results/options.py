"""The table of options in sentences and sections, the same in every medium."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from railcharge.charts.money import amounts_figure
from railcharge.economics.options import Option, OptionName, OptionTable
from railcharge.files.summary import what_is_built
from railcharge.model.facilities import choices
from railcharge.model.names import joined
from railcharge.model.plan import gap_in_money
from railcharge.model.runs import hauled_trains
from railcharge.model.scenario import Scenario
from railcharge.model.traction import has_traction
from railcharge.results.batteries import (
    among_sizes,
    batteries_text,
    other_batteries,
    weightless_batteries,
)
from railcharge.results.business_case import chance_text
from railcharge.results.fleet import locomotives_added
from railcharge.results.prices import (
    assumption_sections,
    caution_sections,
    costs_left_out,
    money_assumptions,
    price_cautions,
)
from railcharge.results.section import Section
from railcharge.results.wording import agreeing, counted, listed, money, npv_title

TITLE, BY_TRAIN = "The options", "The options, train by train"
TITLES: dict[OptionName, str] = {
    "diesel": "Stay on diesel",
    "as_given": "As given",
    "build_nothing": "Build nothing",
    "battery": "Batteries only",
    "wire": "All the wire",
    "best": "Best",
}
_WELL_SHORT = 0.01
_LOW_AND_HIGH = "Eight times in ten, the NPV is between its low and its high."


def meaning(table: OptionTable, name: OptionName) -> str:
    hauled = [bool(train.traction) for train in table.scenario.trains]
    given = ["its first choice of traction"] * any(hauled)
    given += ["its batteries as typed"] * (not all(hauled))
    return {
        "diesel": "Today.",
        "as_given": f"Every train with {' or '.join(given)}.",
        "build_nothing": "The best with no new station or wire.",
        "battery": "The best that burns no diesel and builds no wire.",
        "wire": "Every candidate wire built, for every train.",
        "best": "Anything allowed. Trains may stay diesel.",
    }[name]


def options_headline(table: OptionTable) -> str:
    best, scenario = table.rows["best"], table.scenario
    unit, years = scenario.settings.cost_unit, counted(scenario.economics.years, "year")
    if not best.appraisal:
        none = "no option beats it" if table.status == "optimal" else "none was found to beat it"
        losing = [(row.npv, TITLES[name]) for name, row in table.rows.items() if row.npv]
        nearest = ""
        if losing:
            npv, title = max(losing)
            nearest = f" The nearest is “{title}”, which costs {money(-npv, unit)} more."
        return f"Stay on diesel: over {years}, {none}.{nearest}"
    converted, trains = len(best.trains), len(scenario.trains)
    which = "every train" if converted == trains else f"{converted:,} of {trains:,} trains"
    which = f"“{best.trains[0].name}”" if converted == 1 else which
    built = what_is_built(best.appraisal.scenario, best.appraisal.plan) or "nothing"
    to = {batteries_text(train) for train in best.trains}
    if len(to) == 1:
        which += f" to {to.pop()}"
    elif other_batteries(scenario, best.trains):
        which += ", with other batteries than were given"
    return (
        f"The best option beats diesel by {money(best.npv or 0.0, unit)} over {years}: convert "
        f"{which}, and build {built}."
    )


def options_certainty(table: OptionTable) -> str:
    rows, among = table.rows.values(), among_sizes(table.scenario)
    unproven = [row for row in rows if row.verdict.status not in ("optimal", "infeasible")]
    if not unproven:
        return f"Proven{among}: each option is at its own best."
    if (most := max(map(_could_gain, unproven))) == math.inf:
        which = joined([f"“{TITLES[row.name]}”" for row in unproven if _could_gain(row) == most])
        return f"Not proven best: more time may find better for {which}."
    gain = gap_in_money(most, table.scenario.settings.cost_unit)
    return f"Not proven best{among}, but more time can add at most {gain} to any option."


def doubt(table: OptionTable, row: Option) -> str:
    """Empty unless its search stopped well short."""
    if row.npv is None or (row.verdict.gap is not None and row.verdict.gap <= _WELL_SHORT):
        return ""
    if (most := _could_gain(row)) == math.inf:
        return "Not proven: more time may find better."
    return f"Not proven: it could gain up to {gap_in_money(most, table.scenario.units.cost_unit)}."


def _could_gain(row: Option) -> float:
    bound = row.verdict.bound
    return math.inf if bound is None or row.npv is None else bound - row.npv


def without_a_plan(row: Option) -> str:
    proven = row.verdict.status == "infeasible"
    return "Not possible: not every train can get through" if proven else "No plan was found"


def builds(row: Option) -> str:
    found = row.appraisal
    return (what_is_built(found.scenario, found.plan) if found else "") or "Nothing"


def buys(scenario: Scenario, row: Option) -> str:
    if not (row.appraisal and row.case):
        return "Nothing"
    operation = row.case.operation
    added: Counter[str] = +locomotives_added(row.appraisal.scenario, operation)
    mwh = sum(train.sets * train.kwh_per_set for train in operation.trains) / 1000
    locomotives = joined([f"{count:,} × {name}" for name, count in added.items()])
    batteries = f"{mwh:,.{0 if mwh >= 100 else 1}f} MWh of batteries" * bool(mwh)
    both = f"{locomotives}, with {batteries} in all"
    bought = both if locomotives and batteries else locomotives or batteries or "Nothing"
    sets = counted(sum(train.sets for train in operation.trains), "train set")
    left = len(scenario.trains) - len(row.trains)
    stay = f"; {counted(left, 'train stays', 'trains stay')} diesel" * bool(left)
    return f"{bought}, for {sets}{stay}"


def risk_text(table: OptionTable, row: Option) -> str:
    """Empty without ranges, or where nothing changes."""
    if not (risk := row.risk):
        return ""
    low, high = (money(end, table.scenario.units.cost_unit) for end in (risk.npv_p10, risk.npv_p90))
    return f"Chance of beating diesel: {chance_text(risk)}. Eight times in ten, {low} to {high}."


def figure_titles(table: OptionTable) -> dict[str, str]:
    """The headings of the figures that the options are compared on, by their names in a case."""
    unit = table.scenario.settings.cost_unit
    return {
        "npv": npv_title(unit),
        "capital": f"Capital ({unit})",
        "co2_tonnes_saved": "CO2 saved in all (t)",
    }


def options_figure(table: OptionTable, figure: str) -> object:
    """A bar for each option that has a plan."""
    amounts = {TITLES[n]: r.figure(figure) for n, r in table.rows.items()}
    shown = {title: amount for title, amount in amounts.items() if amount is not None}
    decimals = 0 if figure == "co2_tonnes_saved" else 1
    return amounts_figure(shown, figure_titles(table)[figure], decimals, TITLES["best"])


def options_frame(table: OptionTable) -> pd.DataFrame:
    rows, unit = list(table.rows.values()), table.scenario.settings.cost_unit
    titles = figure_titles(table)
    if table.scenario.ranges:
        titles |= {"npv_p10": f"NPV, low ({unit})", "npv_p90": f"NPV, high ({unit})"}
    frame = pd.DataFrame({"Option": [TITLES[row.name] for row in rows]})
    for name, title in titles.items():
        frame[title] = pd.Series([row.figure(name) for row in rows], dtype=float)
    if table.scenario.ranges:
        risks = (row.risk for row in rows)
        frame["Chance it beats diesel"] = [chance_text(risk) if risk else "" for risk in risks]
    co2 = titles["co2_tonnes_saved"]
    frame[co2] = frame[co2].round().astype("Int64")
    frame["Builds"] = [without_a_plan(row) if row.npv is None else builds(row) for row in rows]
    frame["Buys"] = ["" if row.npv is None else buys(table.scenario, row) for row in rows]
    return frame


def trains_section(table: OptionTable) -> Section:
    trains = hauled_trains(table.scenario)
    frame = pd.DataFrame({"Train": [train.name for train in trains]})
    for name, row in table.rows.items():
        if name != "diesel" and row.npv is not None:
            own = {train.name: batteries_text(train) for train in row.trains}
            frame[TITLES[name]] = [own.get(train.name, "Stays diesel") for train in trains]
    what = "What hauls each train" if has_traction(table.scenario) else "Each train's batteries"
    return Section(BY_TRAIN, f"{what}, in each option.", frame)


def options_notes(table: OptionTable) -> Iterator[str]:
    scenario = table.scenario
    if "battery" not in table.rows:
        yield f"There is no “{TITLES['battery']}”: some train has no choice that burns no diesel."
    if required := [f"“{site.label}”" for site in choices(scenario) if site.status == "required"]:
        yield (
            f"{listed(required)} {agreeing(required, 'is', 'are')} required, and so built in "
            "every option that converts a train."
        )
    for message in table.rows["as_given"].messages if table.rows["as_given"].npv is None else ():
        yield f"{TITLES['as_given']}: {message}"


def options_cautions(table: OptionTable) -> list[str]:
    best = table.rows["best"].appraisal
    left_out = [*costs_left_out(best.scenario, best.plan)] if best else []
    left_out += weightless_batteries(table.scenario, table.rows["best"].trains)
    return [*price_cautions(table.scenario), *(f"In the best option: {x}" for x in left_out)]


def options_sections(table: OptionTable) -> list[Section]:
    scenario, cautions = table.scenario, options_cautions(table)
    meanings = [f"{TITLES[name]}: {meaning(table, name)}" for name in table.rows]
    chart = partial(options_figure, table, "npv")
    lines = [*meanings[1:], *options_notes(table)]
    doubts = ((TITLES[name], doubt(table, row)) for name, row in table.rows.items())
    lines += (f"{title}. {said}" for title, said in doubts if said)
    lines += [_LOW_AND_HIGH] * bool(scenario.ranges)
    return [
        Section(TITLE, "", options_frame(table), chart, lines, part="Recommendation"),
        *caution_sections(cautions),
        trains_section(table),
        *assumption_sections(scenario, [*money_assumptions(scenario)]),
    ]


def options_in_terminal(every: list[Section]) -> list[Section]:
    """What each builds and buys is too long for a row there."""
    whole, *rest = every
    assert whole.frame is not None
    lines = [
        f"{title}. Builds: {built}. Buys: {bought}." if bought else f"{title}. {built}."
        for title, built, bought in whole.frame[["Option", "Builds", "Buys"]].to_numpy()[1:]
    ]
    figures = replace(whole, frame=whole.frame.drop(columns=["Builds", "Buys"]))
    return [figures, Section("What each builds and buys", lines=lines), *rest]


def options_in_report(table: OptionTable) -> Iterator[Section]:
    """The report's first page has the table."""
    whole = options_sections(table)[0]
    lines = [line for line in whole.lines if line != _LOW_AND_HIGH]
    yield Section("The options compared", options_certainty(table), None, whole.figure, lines)
    yield trains_section(table)
