"""The scenario's tables, as the report's last part."""

import pandas as pd

from railcharge.analysis.comparison import input_in_row, input_text
from railcharge.model.clock import Times
from railcharge.model.features import dormant_in
from railcharge.model.money.cash_flow import prices_of
from railcharge.model.scenario import Scenario
from railcharge.model.tables import TABLES, Table
from railcharge.model.track_warnings import idle_fields
from railcharge.results.prices import ranges_table
from railcharge.results.section import Section


def input_sections(scenario: Scenario) -> list[Section]:
    """But for the prices, which are among the assumptions with their sources."""
    given = scenario.to_dict(keep_bulk=True).keys() - {"economics"}
    return [_input(table, scenario) for table in TABLES.values() if table.name in given]


def _input(table: Table, scenario: Scenario) -> Section:
    """Columns at their default are named below the table. One with no key is only counted."""
    records, title = table.records(scenario), table.name.capitalize()
    if table.name == "ranges":
        frame = ranges_table(scenario.ranges, prices_of(scenario), scenario.units)
        return Section(title, frame=frame, part="Inputs")
    if table.shape != "settings" and not table.key:
        count = f"{len(records):,} rows, which are in the workbook."
        return Section(title, lines=[count], part="Inputs")
    rows, shown, defaults = table.dumped(scenario), {}, []
    period = scenario.settings.period_hours
    dormant = set(dormant_in(scenario, table.name))
    if table.name == "trains":
        has_loops = any(station.loop_m for station in scenario.stations)
        dormant |= set.intersection(*(set(idle_fields(row, has_loops)) for row in rows))
    for field, metric in table.columns.items():
        column = metric.shown_in(scenario.units)
        values = [row.get(field, column.default) for row in rows]
        if field == "depart_hour" and any(values):
            shown[column.label] = [*map(Times.of(scenario).text, values)]
        elif field in table.key or any(value not in (column.default, {}) for value in values):
            shown[column.title] = [input_in_row(row, column, period) for row in rows]
        elif field not in dormant and (text := input_text(column.default, column, period)):
            defaults.append(f"{column.title} {text}")
    same = "As usual" if table.shape == "settings" else "The same throughout"
    lines = [f"{same}, used or not: {'; '.join(defaults)}."] if defaults else []
    return Section(title, frame=pd.DataFrame(shown) if shown else None, lines=lines, part="Inputs")
