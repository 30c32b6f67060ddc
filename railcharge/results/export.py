"""Each result as any of the files that the dashboard and ``--out`` offer, and what to call them."""

import io
import json
import re
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import pandas as pd

from railcharge.analysis.remedies import Remedy
from railcharge.files.geojson import plan_geojson
from railcharge.files.table_csv import table_csv
from railcharge.model.energy import energy_json
from railcharge.model.faults import InputError
from railcharge.model.money.cash_flow import CashFlow, prices_of
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario
from railcharge.results.energy import energy_by_leg, energy_sections
from railcharge.results.in_units import sections_in_units
from railcharge.results.money_result import MoneyResult
from railcharge.results.money_workbook import money_workbook
from railcharge.results.prices import cash_flow_table
from railcharge.results.report.contents import report_html
from railcharge.results.report.page import sections_html
from railcharge.results.schedules import consist_table
from railcharge.results.section import Cover
from railcharge.results.workbook import plan_workbook, sections_workbook

_LONGEST_STEM = 60


def file_name(subject: str, what: str, suffix: str) -> str:
    """Such as ``sydney-to-perth-plan.xlsx``. Only letters and digits of the subject are kept."""
    stem = "-".join(re.findall(r"[^\W_]+", subject.lower()))[:_LONGEST_STEM].rstrip("-")
    return "-".join(filter(None, (stem, what))) + suffix


def plan_file(
    scenario: Scenario, plan: Plan, suffix: str, near_misses: Sequence[Remedy] = ()
) -> bytes:
    return _file(
        suffix,
        json=plan.json_parts,
        csv=lambda: consist_table(scenario, plan),
        xlsx=lambda: plan_workbook(scenario, plan),
        html=lambda: report_html(scenario, plan, near_misses=near_misses),
        geojson=lambda: plan_geojson(scenario, plan),
    )


def energy_file(scenario: Scenario, suffix: str) -> bytes:
    return _file(
        suffix,
        json=lambda: [json.dumps(energy_json(scenario))],
        csv=lambda: next(energy_by_leg(scenario.in_metric_units(), None)).frame,
        xlsx=lambda: sections_workbook(scenario, energy_sections(scenario)),
        html=lambda: sections_html(
            scenario, Cover("Energy along the line"), energy_sections(scenario)
        ),
    )


def money_file(result: MoneyResult, suffix: str) -> bytes:
    scenario, cover, unit = result.scenario, result.cover, result.scenario.settings.cost_unit
    flow = result.case or CashFlow(prices_of(scenario), [])
    words = {cover.kind: scenario.name, "Answer": cover.headline, "How sure": cover.certainty}
    words |= {"The live figures": "Are those of the best option."} if result.tables else {}
    sheets = sections_in_units(scenario, result.tables)
    return _file(
        suffix,
        json=lambda: [json.dumps(result.data, allow_nan=False)],
        csv=lambda: result.tables[0].frame if result.tables else cash_flow_table(flow, unit),
        xlsx=lambda: money_workbook(flow, unit, words, result.sections, scenario.units, sheets),
        html=result.report,
    )


def _file(suffix: str, **forms: Callable[[], Any]) -> bytes:
    """Only the form that is asked for is made: bytes, text, a table, or the parts of its JSON."""
    if not (make := {f".{name}": form for name, form in forms.items()}.get(suffix.lower())):
        raise InputError(f"this cannot be saved as “{suffix}”; use .{', .'.join(forms)}")
    match made := make():
        case bytes():
            return made
        case str():
            return made.encode()
        case pd.DataFrame():
            return table_csv(made)
    file = io.BytesIO()
    file.writelines(part.encode() for part in chain(made, "\n"))
    return file.getvalue()
