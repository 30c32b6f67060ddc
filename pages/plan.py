"""Where to build, and what each train does at each stop."""

import streamlit as st

from railcharge.solvers.options import ALGORITHMS
from railcharge.ui import state
from railcharge.ui.plan import answer, header, no_plan, views
from railcharge.ui.plan.controls import controls
from railcharge.ui.plan.current import Solved, choose_options, current_plan
from railcharge.ui.plan.site_rules import show_cost_of_rules
from railcharge.ui.shell import start_page

start_page("Plan")
scenario = state.scenario()

with (top := st.container(horizontal=True, vertical_alignment="center", gap="xsmall")):
    st.title("Plan", anchor=False, width="stretch")
    header.example_buttons()
options = controls(scenario)
choose_options(options)

# Containers hold each part's place, so that a message coming or going does not rebuild the charts.
with st.container(gap="xsmall"):
    if state.has_unfinished_edits():
        st.warning("The Route page has unfinished edits. This plan leaves them out.")
    button = f"Solve with {ALGORITHMS[options.algorithm].title}"
    plan = current_plan(None if options.algorithm == "auto" else button)
    solved = Solved(scenario, options, plan) if plan else answer.stand_in(scenario)
with st.container(gap="xsmall"):
    if solved:
        answer.show_answer(solved)
        if plan and plan.status == "infeasible":
            no_plan.show_remedies(solved)
        if plan and plan.found:
            show_cost_of_rules(solved)
        if solved.plan.found:
            answer.show_cautions(solved)
with top:
    header.downloads(scenario, solved)

if solved is None:
    views.show_map(scenario, None)
else:
    views.show_map(solved.scenario, solved.plan)
    views.show_rounds(solved.plan)
    if solved.plan.found:
        views.show_schedules(solved.scenario, solved.plan)
        views.show_stations(solved.scenario, solved.plan)
    else:
        no_plan.show_reasons(solved.plan)
answer.show_assumptions()
