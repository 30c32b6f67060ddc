"""A plan as any of the files that the dashboard and ``--out`` offer."""

import pandas as pd

from railcharge.analysis.site_load import LOAD_ASSUMPTIONS, load_table, site_loads
from railcharge.files.exports import export_plan
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario


def plan_file(scenario: Scenario, plan: Plan, suffix: str) -> bytes:
    if suffix.lower() == ".html":
        from railcharge.charts.report.page import report_html  # loads Plotly

        return report_html(scenario, plan).encode()
    sheets = {}
    if suffix.lower() == ".xlsx" and plan.found:
        sheets["Site load"] = load_table(site_loads(scenario, plan))
        sheets["Site load notes"] = pd.DataFrame({"Assumed": LOAD_ASSUMPTIONS})
    return export_plan(scenario, plan, suffix, sheets)
