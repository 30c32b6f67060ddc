"""Which way forward?"""

from dataclasses import replace

import streamlit as st

from railcharge.analysis.cases import Case
from railcharge.economics.batteries import Sizing
from railcharge.economics.options import Option, OptionTable
from railcharge.jobs.job import overrun_seconds
from railcharge.results import batteries
from railcharge.results import options as words
from railcharge.results.money_result import options_result
from railcharge.results.report.contents import plans_found
from railcharge.results.wording import money
from railcharge.solvers.options import Options
from railcharge.ui import state
from railcharge.ui.background import growing_result_of
from railcharge.ui.charts import show_chart
from railcharge.ui.money.parts import (
    offer_downloads,
    show_cautions,
    show_cover,
    signed,
)
from railcharge.ui.money.prices import edit_prices
from railcharge.ui.money.searches import options_call
from railcharge.ui.results import open_case
from railcharge.ui.sections import show_section
from railcharge.ui.text import bullets, plain
from railcharge.workspace.plans import current, for_money
from railcharge.workspace.points import HeldSites, Point

_CARDS_ACROSS = 3


def show_options() -> None:
    # The prices keep their place on the page, whatever comes and goes above them.
    top, prices = st.container(), st.container()
    with prices:
        edit_prices()
    with top:
        _show_answer()


def _show_answer() -> None:
    document, results = state.document(), state.workspace().results
    limit_seconds = overrun_seconds(document.options.time_limit)
    table, complete = growing_result_of(
        "options", options_call(document), limit_seconds=limit_seconds
    )
    if not table:
        return
    for_money(results, document).improve(plans_found(None, table))
    solved = current(results, document).solved
    for plan in solved.plan if solved else None, for_money(results, document).look_up().value:
        table = table.beside(plan) if plan else table
    result = options_result(replace(table, scenario=signed(table.scenario)))
    show_cover(result.cover, complete)
    figures = words.figure_titles(table)
    for column, figure in zip(st.columns(len(figures)), figures, strict=True):
        with column:
            show_chart(words.options_figure(table, figure), f"options by {figure}")
    # The best comes first. Staying on diesel is the zero of each chart, and needs no card.
    _, *others, best = table.rows.values()
    rows = [best, *others]
    for start in range(0, len(rows), _CARDS_ACROSS):
        for column, row in zip(st.columns(_CARDS_ACROSS), rows[start:], strict=False):
            with column, st.container(border=True, height="stretch", gap="xsmall"):
                _show_card(table, row, complete)
    if notes := list(words.options_notes(table)):
        st.caption(bullets(notes))
    show_cautions(words.options_cautions(table))
    offer_downloads("options", result)
    show_section(words.trains_section(table))
    if not all(train.traction for train in table.scenario.trains):
        _show_sizing(table.sizing)


def _show_card(table: OptionTable, row: Option, complete: bool) -> None:
    title, units = words.TITLES[row.name], table.scenario.units
    st.markdown(f"**:primary[{title}]**" if row.name == "best" else f"**{title}**")
    st.caption(words.meaning(table, row.name))
    if row.npv is None:
        is_known = complete or row.verdict.status == "infeasible"
        st.markdown(f"{words.without_a_plan(row)}." if is_known else "Not worked out yet.")
        return
    st.metric("NPV against diesel", plain(money(row.npv, units.cost_unit)))
    if doubt := words.doubt(table, row):
        st.caption(plain(doubt))
    if not (own := row.on_its_own()):
        st.markdown("Every train stays diesel. Nothing is built or bought.")
        return
    facts = {
        "Capital": money(row.figure("capital") or 0.0, units.cost_unit),
        "CO2 saved": f"{units(row.figure('co2_tonnes_saved') or 0.0, 't'):z,.0f}",
        "Builds": words.builds(row),
        "Buys": words.buys(table.scenario, row),
    }
    st.markdown("  \n".join(f":gray[{name}:] {plain(fact)}" for name, fact in facts.items()))
    if risk := words.risk_text(table, row):
        st.caption(plain(risk))
    if st.button(f"Open “{title}”", type="primary" if row.name == "best" else "secondary"):
        origin = f"the option “{title}”"
        open_case(Case(*own), origin, HeldSites.of(origin, own[1]))


def _show_sizing(sizing: Sizing) -> None:
    st.subheader(batteries.TITLE, anchor=False)
    advice = batteries.sizing_headline(sizing)
    st.markdown(plain(f"If every train converts: {advice[0].lower()}{advice[1:]}"))
    section = batteries.sizing_section(sizing)
    st.caption(bullets([batteries.sizing_certainty(sizing), *section.lines]))
    if sizing.best and sizing.changes:
        options = Options(time_limit=state.document().options.time_limit)
        point = Point(sizing.best.scenario, "the best batteries", sizing.best.plan, options)
        state.button(
            "Keep these batteries as a copy",
            lambda space, seen: space.keep_as_copy(seen, point, f"{seen.name}, batteries sized"),
        )
