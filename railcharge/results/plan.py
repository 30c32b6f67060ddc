"""A plan's sections. To show something new in every medium, add a line to ``_SECTIONS``."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, get_args

import pandas as pd

from railcharge.analysis.site_load import LOAD_ASSUMPTIONS, site_loads
from railcharge.charts.route_map import route_map
from railcharge.files.plan_tables import built_stations, delay_by_station
from railcharge.model.ledger import Ledger
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario
from railcharge.model.timetable import DAY_HOURS, buys_equipment
from railcharge.model.traction import has_traction
from railcharge.model.wires import all_wires
from railcharge.operations.working import Working
from railcharge.results.assumptions import assumptions, premises
from railcharge.results.business_case import case_in_report
from railcharge.results.charging import wire_section
from railcharge.results.energy import along_the_line, energy_by_leg, energy_table
from railcharge.results.period import EQUIPMENT, equipment_section, runs_section
from railcharge.results.prices import costs_left_out, price_cautions
from railcharge.results.recommendation import how_chosen, to_build
from railcharge.results.schedules import schedules_in_report, schedules_in_workbook
from railcharge.results.section import Medium, Section, with_times_as_text
from railcharge.results.sheets import (
    CLASH,
    GRAPH,
    REMEDY,
    clash_lines,
    graphs,
    sheets_in_report,
    sheets_in_workbook,
    stops_in_terminal,
)
from railcharge.results.site_load import load_lead, load_table
from railcharge.results.supply import supply_charts, supply_section
from railcharge.results.traction import traction_section

NOTES = "Notes from the solver"

Builder = Callable[[Scenario, Plan], Iterator[Section]]


def sections(scenario: Scenario, plan: Plan, medium: Medium) -> list[Section]:
    builders = (build for build, media in _SECTIONS if medium in media)
    every = [section for build in builders for section in build(scenario, plan)]
    return every if medium == "workbook" else [*map(_in_words, every)]


def workings(scenario: Scenario, plan: Plan) -> list[Section]:
    """The report's sections but for what to build and its worth, which may be another plan's."""
    own = to_build, case_in_report
    rest = (build for build, media in _SECTIONS if "report" in media and build not in own)
    return [_in_words(section) for build in rest for section in build(scenario, plan)]


def outline_sections(scenario: Scenario, plan: Plan) -> list[Section]:
    """The plan in brief, for the report of something that rests on it."""
    builders = _cautions, _map, traction_section, _built_stations, _assumptions
    return [section for build in builders for section in build(scenario, plan)]


def plan_frames(scenario: Scenario, plan: Plan) -> dict[str, pd.DataFrame]:
    """The workbook's tables, by title."""
    every = map(_in_words, sections(scenario.in_metric_units(), plan, "workbook"))
    return {_full_title(each): each.frame for each in every if each.frame is not None}


def plan_figures(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    """The report's charts, by title."""
    every = sections(scenario.in_metric_units(), plan, "report")
    figures = {_full_title(each): each.figure() for each in every if each.figure}
    # Programs know a repeating timetable's graphs by this title too.
    graphs = [title for title in figures if plan.period_hours and title.startswith(GRAPH)]
    return figures | {t.replace(GRAPH, "Time and distance", 1): figures[t] for t in graphs}


def _in_words(section: Section) -> Section:
    if section.frame is None:
        return section
    return replace(section, frame=with_times_as_text(section.frame))


def _full_title(section: Section) -> str:
    return ": ".join(filter(None, (section.title, section.subtitle)))


def _cautions(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    # A timetable's plan has what its trains need together.
    clashes = [] if plan.period_hours else clash_lines(Working(scenario, plan))
    for title, lines in {
        "Bear in mind": premises(scenario, plan),
        CLASH: clashes and [*clashes, REMEDY],
        NOTES if plan.found else "Why there is no plan": plan.messages_in(scenario.units),
    }.items():
        if lines:
            yield Section(title, lines=lines, caution=True)


def _about_the_npv(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    """The report says it in the business case."""
    if not (plan.found and plan.in_money):
        return
    if lines := list(costs_left_out(scenario, plan)):
        yield Section("Left out of the NPV", lines=lines, caution=True)
    if lines := list(price_cautions(scenario)):
        yield Section("About the prices", lines=lines, part="Assumptions")


def _map(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    yield Section("Route", figure=partial(route_map, scenario, plan))


def _shortfalls(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    rows = [
        {
            "Train": each.train,
            "From": each.start,
            "To": each.end,
            "Needs (kWh)": each.needs_kwh,
            "Can carry (kWh)": each.carries_kwh,
            "Short by (kWh)": each.short_kwh,
        }
        | ({"Shortest at": each.summit.text(scenario.units)} if each.summit else {})
        | ({"Needs includes": "The charge for its next trip"} if each.turnaround else {})
        for each in plan.shortfalls
    ]
    if rows:
        lead = f"With every allowed station{' and wire' if all_wires(scenario) else ''} built."
        yield Section("Stretches out of range", lead, pd.DataFrame(rows))


def _built_stations(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    if not plan.stations:
        return
    per_day = DAY_HOURS / plan.period_hours if plan.period_hours else 1
    runs = {train.name: train.runs * per_day for train in scenario.trains}
    delay_hours = delay_by_station(plan, runs)
    use = built_stations(scenario, plan)
    cost = "Site cost" if buys_equipment(scenario) else "Setup cost"
    # A train's battery locomotives are served as one.
    served = "Consists" if has_traction(scenario) else "Batteries"
    frame = {
        "Station": use["station"],
        f"{cost} ({scenario.settings.cost_unit})": use["cost"],
        "Trains served": use["trains"],
        f"{served} charged": use["charges"],
        f"{served} swapped": use["swaps"],
        "Energy given (MWh)": use["energy_kwh"] / 1000,
        "Delay, one run (h)": use["delay_hours"],
        "Delay, all runs (h)": use["station"].map(delay_hours),
    }
    if set(runs.values()) == {1}:
        del frame["Delay, one run (h)"]
    lead = (
        f"{served} and energy are for one run of every train. The delays for all runs add up to "
        "the plan's."
    )
    if plan.period_hours:
        frame.pop("Delay, one run (h)", None)
        frame["Delay a day (h)"] = frame.pop("Delay, all runs (h)")
        lead = f"{served} and energy are for one period. The delays add up to the plan's."
    if plan.in_money and any(each.origin for each in Ledger(scenario, plan).accounts.values()):
        lead += f" What an origin gives before trains set out is under “{EQUIPMENT}”."
    yield Section("Built stations", lead, pd.DataFrame(frame))


def _site_load(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    if plan.stations and not (plan.period_hours or Ledger(scenario, plan).has_site_power):
        loads = site_loads(scenario, plan)
        yield Section("Site load", load_lead(loads), load_table(loads), lines=LOAD_ASSUMPTIONS)


def _assumptions(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    yield Section("Assumptions", lines=assumptions(scenario, plan), part="Assumptions")


_EVERYWHERE = get_args(Medium)
# The Plan page draws the map, the line and the schedules itself, with their controls.
_SECTIONS: tuple[tuple[Builder, tuple[Medium, ...]], ...] = (
    (_cautions, _EVERYWHERE),
    (to_build, ("report",)),
    (how_chosen, ("report",)),
    (_map, ("report",)),
    (case_in_report, ("report",)),
    (equipment_section, ("terminal", "workbook", "report")),
    (supply_section, _EVERYWHERE),
    (supply_charts, ("report",)),
    (graphs, ("report",)),
    (_shortfalls, ("page", "workbook", "report")),
    (traction_section, _EVERYWHERE),
    (_built_stations, _EVERYWHERE),
    (wire_section, _EVERYWHERE),
    (energy_table, _EVERYWHERE),
    (along_the_line, ("report",)),
    (runs_section, ("page", "workbook", "report")),
    (stops_in_terminal, ("terminal",)),
    (sheets_in_workbook, ("workbook",)),
    (schedules_in_workbook, ("workbook",)),
    (schedules_in_report, ("report",)),
    (energy_by_leg, ("workbook",)),
    (_site_load, ("workbook", "report")),
    (sheets_in_report, ("report",)),
    (_about_the_npv, ("page", "terminal", "workbook")),
    (_assumptions, _EVERYWHERE),
)
