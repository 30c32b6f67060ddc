"""A result's sections on a page."""

import streamlit as st

from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario
from railcharge.results.plan import sections
from railcharge.results.prices import CASH_FLOW
from railcharge.results.section import Section
from railcharge.ui.charts import show_chart
from railcharge.ui.tables import show_frame
from railcharge.ui.text import bullets, plain

# More lines than this are folded away, so that the map stays in sight.
_MOST_UNFOLDED = 2


def show_cautions(scenario: Scenario, plan: Plan) -> None:
    """What a planner should know before acting on the answer."""
    for section in (each for each in sections(scenario, plan, "page") if each.caution):
        if len(section.lines) <= _MOST_UNFOLDED:
            st.markdown(f":orange[**{section.title}:**] {plain(' '.join(section.lines))}")
            continue
        with st.expander(f":orange[**{section.title}**] ({len(section.lines):,})"):
            st.markdown(bullets(section.lines))


def show_sections(scenario: Scenario, plan: Plan) -> None:
    for section in (each for each in sections(scenario, plan, "page") if not each.caution):
        show_section(section)


def show_section(section: Section) -> None:
    """Where a chart says the same as the table, the table is folded away."""
    st.subheader(plain(section.subtitle or section.title), anchor=False)
    if section.lead:
        st.caption(plain(section.lead))
    if section.figure:
        show_chart(section.figure(), f"{section.title} {section.subtitle}")
    if section.title == CASH_FLOW:
        st.caption("The workbook has the table.")
    elif section.frame is not None:
        with st.expander("The figures") if section.figure else st.container():
            show_frame(section.frame)
    if section.lines:
        st.caption(bullets(section.lines))
