"""A plan, or the result of a question in money, in the terminal."""

import json
import math
import sys
from functools import partial
from pathlib import Path
from textwrap import fill

from railcharge.analysis.near_misses import SECONDS_IN_ALL, little_used, near_misses
from railcharge.analysis.remedies import Remedy, remedies
from railcharge.analysis.weak_grids import may_want_power, stronger_supplies
from railcharge.cli.terminal import EXIT_CODES, LINE_WIDTH, best_of, print_table
from railcharge.files.atomic import write_atomically
from railcharge.files.summary import against_diesel, certainty, headline
from railcharge.jobs.job import Job, JobError, overrun_seconds
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario
from railcharge.model.wire_stretches import stretch_names
from railcharge.model.wires import all_wires
from railcharge.results.export import money_file
from railcharge.results.in_units import table_in_units
from railcharge.results.money_result import MoneyResult
from railcharge.results.plan import sections
from railcharge.results.report.contents import near_miss_section
from railcharge.results.section import Section
from railcharge.results.supply import STRONGER

_MOST_ROWS = 60


def print_plan(scenario: Scenario, plan: Plan) -> None:
    sureness = certainty(plan, scenario.settings.cost_unit)
    print(scenario.name, headline(scenario, plan), sureness, sep="\n")
    if plan.found:
        _print_objective(scenario, plan)
    every = sections(scenario, plan, "terminal")
    if plan.status == "infeasible" and (found := remedies(scenario, plan)):
        every.append(Section("What would help", lines=[r.text for r in found], caution=True))
    for section in sorted(every, key=lambda section: not section.caution):
        print_section(scenario, section)


def find_near_misses(scenario: Scenario, plan: Plan, time_limit: float) -> list[Remedy]:
    if not little_used(scenario, plan):
        return []
    return _advice(partial(near_misses, scenario, plan), "a near miss", time_limit)


def print_stronger_supplies(scenario: Scenario, plan: Plan, time_limit: float) -> None:
    search = partial(stronger_supplies, scenario, plan)
    if may_want_power(scenario, plan) and (
        found := _advice(search, "a stronger supply", time_limit)
    ):
        print_section(scenario, Section(STRONGER, lines=[each.text for each in found]))


def _advice(search: partial[list[Remedy]], what: str, time_limit: float) -> list[Remedy]:
    """The plan stands without it, so a search that fails is only a warning."""
    seconds = min(SECONDS_IN_ALL, time_limit)
    try:
        return best_of(Job(partial(search, seconds), overrun_seconds(seconds)))
    except JobError as error:
        print(f"warning: the search for {what} ended early. {error}", file=sys.stderr)
        return []


def print_near_misses(scenario: Scenario, found: list[Remedy]) -> None:
    for section in near_miss_section(found):
        print_section(scenario, section)


def deliver(result: MoneyResult, out: Path | None, *, as_json: bool) -> int:
    """Saves it if asked to, prints it, and gives the exit code."""
    scenario, cover = result.scenario, result.cover
    if out:
        write_atomically(out, money_file(result, out.suffix))
    if as_json:
        print(json.dumps(result.data, allow_nan=False))
    else:
        print(scenario.name, cover.headline, cover.certainty, sep="\n")
        if cover.figures:
            print_table(list(cover.figures), [list(cover.figures.values())])
        for section in result.in_terminal:
            print_section(scenario, section)
    return EXIT_CODES[result.status]


def _print_objective(scenario: Scenario, plan: Plan) -> None:
    unit = scenario.settings.cost_unit
    how = f"({plan.status}, by {plan.algorithm} in {plan.seconds:.3f} s)"
    if plan.in_money:
        print(f"\n{against_diesel(plan, unit)}\nPresent cost {plan.objective:,.2f} {unit} {how}")
    else:
        print(
            f"\nObjective {plan.objective:,.4f} = {plan.cost_weight:g} x {plan.setup_cost:,.2f} "
            f"{unit} + {plan.delay_weight:g} x {plan.delay_hours:,.4f} h {how}"
        )
    if plan.model and plan.model.objective is not None:
        print(f"The approximated model's own value is {plan.model.objective:,.4f}.")
    print(f"Stations: {', '.join(plan.stations) or 'none'}")
    if all_wires(scenario):
        print(f"Wires: {', '.join(stretch_names(scenario, plan.wires)) or 'none'}")


def print_section(scenario: Scenario, section: Section) -> None:
    heading = " ".join(filter(None, (f"{section.title}:", section.subtitle, section.lead)))
    print(f"\n{_wrapped(heading)}")
    if section.frame is not None:
        frame = table_in_units(scenario, section.frame)
        shown = frame[:_MOST_ROWS].astype(object).where(frame[:_MOST_ROWS].notna(), math.nan)
        print_table(list(frame.columns), shown.itertuples(index=False, name=None))
        if len(frame) > _MOST_ROWS:
            print(f"And {len(frame) - _MOST_ROWS:,} more. --out writes them all.")
    for line in section.lines:
        print(_wrapped(f"- {line}", indent="  "))


def _wrapped(text: str, indent: str = "") -> str:
    return fill(
        text, LINE_WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
