"""The one result of a question in money, which every page, command and file is written over."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from railcharge.economics.batteries import Sizing
from railcharge.economics.business_case import Appraisal
from railcharge.economics.options import OptionTable
from railcharge.economics.rollout import Rollout
from railcharge.economics.valuation import BusinessCase
from railcharge.files.summary import certainty, headline
from railcharge.model.judge import Status
from railcharge.model.scenario import Scenario
from railcharge.results import options, rollout
from railcharge.results.batteries import sizing_headline, sizing_section
from railcharge.results.business_case import CO2, case_headline, case_sections, key_figures
from railcharge.results.prices import CASH_FLOW
from railcharge.results.report.contents import case_html, options_html, rollout_html
from railcharge.results.section import Cover, Section


@dataclass(frozen=True)
class MoneyResult:
    """``case`` is that of the way forward which it leads with, and ``data`` is its JSON.

    Where it compares several, its ``tables`` lead the workbook, and the first of them is the CSV.
    """

    scenario: Scenario
    status: Status
    case: BusinessCase | None
    cover: Cover
    sections: list[Section]
    data: object
    report: Callable[[], str]
    tables: list[Section] = field(default_factory=list)

    @property
    def in_terminal(self) -> list[Section]:
        """Without the tables that have a row a year."""
        every = options.options_in_terminal(self.sections) if self.tables else self.sections
        return [
            replace(s, frame=None) if s.title == CO2 else s for s in every if s.title != CASH_FLOW
        ]


def case_result(appraisal: Appraisal, sizing: Sizing | None = None) -> MoneyResult:
    scenario, plan, case = appraisal.scenario, appraisal.plan, appraisal.case
    which = "The plan with the best NPV" if plan.proven else "The plan"
    the_plan = f"{which}: {headline(scenario, plan)} " if case else ""
    sized = f" {sizing_headline(sizing)}" if sizing and sizing.changes else ""
    cover = Cover(
        "Business case",
        case_headline(appraisal) + sized,
        the_plan + certainty(plan, scenario.settings.cost_unit),
        key_figures(case, scenario.units) if case else {},
    )
    every = case_sections(appraisal) + ([sizing_section(sizing)] if sizing else [])
    data = appraisal.to_dict() | ({"sizing": sizing.to_dict()} if sizing else {})
    report = partial(case_html, appraisal, cover, sizing)
    return MoneyResult(scenario, plan.status, case, cover, every, data, report)


def options_result(table: OptionTable) -> MoneyResult:
    cover = Cover("Options", options.options_headline(table), options.options_certainty(table))
    every, case = options.options_sections(table), table.rows["best"].case
    compared, *_, trains = (each for each in every if each.part != "Assumptions")
    tables = [replace(compared, title="Options"), replace(trains, title="Trains")]
    data, report = table.to_list(), partial(options_html, table)
    return MoneyResult(table.scenario, table.status, case, cover, every, data, report, tables)


def rollout_result(found: Rollout) -> MoneyResult:
    figures = rollout.rollout_figures(found) if found.stages else {}
    said = rollout.rollout_headline(found), rollout.rollout_certainty(found)
    cover, every = Cover("Roll-out", *said, figures), rollout.rollout_sections(found)
    data, report = found.to_dict(), partial(rollout_html, found, cover, every)
    return MoneyResult(found.scenario, found.status, found.case, cover, every, data, report)
