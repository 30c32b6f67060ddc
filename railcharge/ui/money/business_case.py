"""Does it beat diesel?"""

from functools import partial

import streamlit as st

from railcharge.economics.business_case import appraisal_of
from railcharge.model.plan import Plan
from railcharge.results.business_case import BY_WEIGHTS, CO2, case_cautions, what_weights_lose
from railcharge.results.money_result import MoneyResult, case_result
from railcharge.results.prices import CASH_FLOW
from railcharge.ui import state
from railcharge.ui.current import current_plan, solved_for_money
from railcharge.ui.money.outlook import edit_prices_and_outlook
from railcharge.ui.money.parts import offer_downloads, show_cautions, show_cover
from railcharge.ui.plan.controls import set_objective
from railcharge.ui.results import answer_no_plan
from railcharge.ui.sections import show_section
from railcharge.ui.text import plain
from railcharge.workspace.plans import Solved

_SIDE_BY_SIDE = (("Whole life", CASH_FLOW), ("Capital", CO2))


def show_business_case() -> None:
    # The prices keep their place on the page, whatever comes and goes above them.
    top, prices, details = st.container(), st.container(), st.container()
    with prices:
        edit_prices_and_outlook()
    with top:
        result = _show_answer(current_plan())
    with details:
        if result:
            _show_details(result)


def _show_answer(solved: Solved | None) -> MoneyResult | None:
    if not solved:
        return None
    # An opened point is valued as it is.
    weighted = None if solved.plan.in_money or solved.origin else solved
    if weighted and not (solved := solved_for_money(weighted)):
        return None
    scenario, plan = solved.scenario, solved.plan
    if not plan.found:
        answer_no_plan(plan)
        _offer_money(weighted, plan)
        return None
    appraisal = appraisal_of(scenario, plan)
    result = case_result(appraisal)
    show_cover(result.cover, solved.final)
    _offer_money(weighted, plan)
    show_cautions([*([] if plan.in_money else [BY_WEIGHTS]), *case_cautions(appraisal)])
    return result


def _offer_money(weighted: Solved | None, for_money: Plan) -> None:
    if weighted:
        loss = what_weights_lose(weighted.scenario, weighted.plan, for_money)
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            st.markdown(f"**This page plans for money.** {plain(loss)}", width="stretch")
            switch = partial(set_objective, objective="money")
            state.button("Plan for money everywhere", switch, type="primary", latest=True)


def _show_details(result: MoneyResult) -> None:
    offer_downloads("business-case", result)
    sections = {each.title: each for each in result.sections if not each.caution}
    del sections["Prices"]
    for titles in _SIDE_BY_SIDE:
        for column, title in zip(st.columns(len(titles), gap="large"), titles, strict=True):
            with column:
                show_section(sections.pop(title))
    for section in sections.values():
        show_section(section)
