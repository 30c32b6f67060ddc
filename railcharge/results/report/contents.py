"""What each report holds, in its order. The decision comes first, and then what it rests on."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from railcharge.analysis.remedies import Remedy
from railcharge.economics.batteries import Sizing
from railcharge.economics.business_case import Appraisal, appraisal_of
from railcharge.economics.known_plans import best_known
from railcharge.economics.options import OptionTable, compare_options
from railcharge.economics.rollout import Rollout
from railcharge.files.summary import certainty, headline
from railcharge.model.money.cash_flow import prices_of
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario
from railcharge.results.batteries import batteries_kept, sizing_in_report
from railcharge.results.business_case import case_in_report, key_figures, what_weights_lose
from railcharge.results.options import TITLE, options_frame, options_headline, options_in_report
from railcharge.results.plan import NOTES, outline_sections, sections, workings
from railcharge.results.prices import CASH_FLOW, has_prices, price_cautions, prices_section
from railcharge.results.recommendation import plan_cover, to_build
from railcharge.results.report.decision import BEAR_IN_MIND, Decision, proven_range
from railcharge.results.report.page import sections_html
from railcharge.results.report.sums import Sums
from railcharge.results.rollout import rollout_in_report
from railcharge.results.section import Cover, Part, Section
from railcharge.solvers.options import Options

NEAR_MISS = "A near miss"
_OWN_PLAN = "The scenario's own plan"
# For options that have not been compared yet.
_LEAST_SECONDS, _MOST_SECONDS = 5.0, 20.0
# The first page has these as sums.
_SUMMED = "Capital", "Whole life"


def report_html(
    scenario: Scenario,
    plan: Plan,
    rollout: Rollout | None = None,
    options: OptionTable | None = None,
    near_misses: Sequence[Remedy] = (),
    for_money: Plan | None = None,
    *,
    alone: bool = False,
) -> str:
    """With prices it recommends the best option, which takes a short search if none are given.

    A plan that is reported ``alone`` is set against diesel only.
    """
    misses = [*near_miss_section(near_misses)]
    if not (plan.found and has_prices(scenario)):
        every = [*sections(scenario, plan, "report"), *misses]
        every = [_moved(each, "Assumptions") if each.title == NOTES else each for each in every]
        every += _at_default_prices(scenario, options, rollout) if plan.found else ()
        return sections_html(scenario, plan_cover(scenario, plan), every, plan.algorithm)
    rivals = [for_money, *plans_found(rollout, options)]
    if plan.in_money and (better := best_known(scenario, plan, rivals)) is not plan:
        plan, misses = better, []
    table = None if alone else _compared(scenario, plan, options, rivals)
    decision = (
        Decision.among(table) if table else Decision.of_one_plan(appraisal_of(scenario, plan))
    )
    is_own = decision.appraisal and decision.appraisal.plan is plan
    rest = [
        *_of_the_decision(decision),
        *(options_in_report(table) if table else ()),
        *(rollout_in_report(rollout) if rollout else ()),
        *(_beside(scenario, plan, table) if table and not is_own else ()),
        *misses,
        *workings(scenario, plan),
    ]
    return _decision_html(scenario, decision, rest, plan.algorithm)


def case_html(appraisal: Appraisal, cover: Cover, sizing: Sizing | None = None) -> str:
    """``cover`` is for a scenario with no plan, and so with no decision."""
    scenario, plan = appraisal.scenario, appraisal.plan
    rest = [*(sizing_in_report(sizing) if sizing else ()), *outline_sections(scenario, plan)]
    if not appraisal.case:
        return sections_html(scenario, cover, rest)
    decision = Decision.of_one_plan(appraisal)
    return _decision_html(scenario, decision, [*_of_the_decision(decision), *rest])


def options_html(table: OptionTable) -> str:
    decision = Decision.among(table)
    rest = [*_of_the_decision(decision), *options_in_report(table)]
    if found := decision.appraisal:
        rest += outline_sections(found.scenario, found.plan)
    return _decision_html(table.scenario, decision, rest)


def rollout_html(found: Rollout, cover: Cover, every: list[Section]) -> str:
    """The first page has the proven range, and how the search ended goes among the assumptions."""
    every = [replace(each, frame=None) if each.title == CASH_FLOW else each for each in every]
    if found.stages:
        how = Section("How the roll-out was chosen", lines=[cover.certainty], part="Assumptions")
        unit = found.scenario.units.cost_unit
        proven = proven_range(found.value, found.bound, unit) if found.aim == "npv" else ""
        scope = "It keeps to the budgets." + batteries_kept(found.scenario) * (not found.sized)
        cover, every = replace(cover, certainty=f"{scope} {proven}"), [*every, how]
    if converts := bool(found.stages and found.case.operation.trains):
        sums, figures = (
            Sums(found.scenario, found.case),
            key_figures(found.case, found.scenario.units),
        )
        cover = replace(
            cover,
            certainty=f"{cover.certainty} {sums.risk}",
            figures={**cover.figures, "IRR": figures["IRR"]},
        )
        every += sums.worth()
    return sections_html(found.scenario, cover, every, first_page=converts)


def near_miss_section(found: Sequence[Remedy]) -> Iterator[Section]:
    if found:
        yield Section(NEAR_MISS, lines=[each.text for each in found], caution=True)


def plans_found(rollout: Rollout | None, options: OptionTable | None) -> list[Plan | None]:
    """Those that these searches made on their way, with the batteries as given."""
    stages = rollout.stages if rollout and not rollout.sized else []
    return [*(stage.plan for stage in stages), *(options.own_plans if options else ())]


def _at_default_prices(
    scenario: Scenario, table: OptionTable | None, rollout: Rollout | None
) -> Iterator[Section]:
    """Prices that nobody gave decide nothing, so what was found with them follows the plan."""
    said = "No prices were given, so there is no NPV, and the trains' batteries are not costed."
    if table or rollout:
        said = "No prices were given. Any NPV in this report rests on default prices."
        yield Section(BEAR_IN_MIND, lines=[*price_cautions(scenario)], caution=True)
        yield prices_section(prices_of(scenario), scenario.units)
    yield Section("Against diesel", said, part="Recommendation")
    if table:
        yield Section(TITLE, options_headline(table), options_frame(table))
        yield from options_in_report(table)
    if rollout:
        yield from (_moved(each, "Evidence") for each in rollout_in_report(rollout))


def _compared(
    scenario: Scenario, plan: Plan, table: OptionTable | None, rivals: Iterable[Plan | None]
) -> OptionTable:
    # A plan that ran out of time tells how long its planner will wait.
    waited = plan.seconds if plan.stop_reason == "time_limit" else _MOST_SECONDS
    seconds = min(max(waited, _LEAST_SECONDS), _MOST_SECONDS)
    table = table or compare_options(scenario, Options(time_limit=seconds))
    every_train = {train.name for train in scenario.trains}
    for rival in rivals:
        if rival and {run.name for run in rival.trains} == every_train:
            table = table.beside(rival)
    return table.beside(plan, preferred=True)


def _decision_html(
    scenario: Scenario, decision: Decision, rest: Iterable[Section], algorithm: str = ""
) -> str:
    """Nothing is said twice. Of another answer, the first page has only the sentence."""
    every = list(decision.sections())
    said = {line for each in every for line in each.lines}
    for section in rest:
        lines = [line for line in section.lines if line not in said]
        if section.part == "Recommendation" and section.frame is None:
            every.append(replace(section, lines=()))
        if section.title == BEAR_IN_MIND:
            every.append(section)
        elif lines or not section.caution:
            part = "Assumptions" if section.title == NOTES else section.part
            kept = replace(section, lines=lines)
            every.append(_moved(kept, "Evidence" if part == "Recommendation" else part))
    return sections_html(scenario, decision.cover(), every, algorithm, first_page=True)


def _of_the_decision(decision: Decision) -> Iterator[Section]:
    if not (decision.detailed and (found := decision.appraisal)):
        yield prices_section(prices_of(decision.scenario), decision.scenario.units)
        return
    answer, *rest = case_in_report(found.scenario, found.plan)
    title = f"“{decision.detailed.title}” against diesel" * (len(decision.rows) > 2)
    yield replace(answer, title=title or answer.title)
    yield from to_build(found.scenario, found.plan)
    yield from (section for section in rest if section.title not in _SUMMED)


def _beside(scenario: Scenario, plan: Plan, table: OptionTable) -> Iterator[Section]:
    """The plan whose workings follow, where it is not the one that the first page details."""
    lead, sureness = headline(scenario, plan), certainty(plan, scenario.units.cost_unit)
    if not plan.in_money:
        sureness = f"For the weights, and not for money: {sureness}"
        if for_money := max(table.own_plans, key=lambda each: each.npv or 0.0, default=None):
            lead = what_weights_lose(scenario, plan, for_money)
    which = (
        "From here on, the report shows this plan. For an option's route and schedules, open it "
        "on the page “Which way forward?”, and download its report."
    )
    where = f"It is not the option above, and is under “{_OWN_PLAN}”, with its schedules."
    yield Section(
        BEAR_IN_MIND,
        lines=[f"The Plan page says: {headline(scenario, plan)} {where}"],
        caution=True,
    )
    yield Section(_OWN_PLAN, lead, lines=[which, sureness])
    yield from to_build(scenario, plan)


def _moved(section: Section, part: Part) -> Section:
    return replace(section, part=part, caution=False)
