"""All four algorithms on the open scenario."""

from dataclasses import replace
from functools import partial

import streamlit as st

from railcharge.analysis.algorithms import algorithm_figures, compare_algorithms
from railcharge.charts.algorithms import objectives_figure, seconds_figure
from railcharge.jobs.job import overrun_seconds
from railcharge.model.scenario import Scenario
from railcharge.results.algorithms import (
    MEASURES_NOTE,
    against_the_paper,
    algorithm_notes,
    algorithms_sentence,
    algorithms_table,
)
from railcharge.solvers.options import ALGORITHMS
from railcharge.solvers.paper.scope import beyond_the_paper
from railcharge.ui import state
from railcharge.ui.background import growing_result_of
from railcharge.ui.charts import show_chart
from railcharge.ui.results import answer, name_the_scenario, offer_table
from railcharge.ui.tables import show_frame
from railcharge.ui.text import bullets
from railcharge.workspace.keys import key_of
from railcharge.workspace.points import Point


def show_algorithms(scenario: Scenario) -> None:
    if uses := beyond_the_paper(scenario):
        answer("The paper's algorithms cannot plan this scenario, so there is nothing to compare.")
        st.markdown(bullets(f"The paper's model has no {use.message}." for use in uses))
        return
    # Which algorithm the Plan page has chosen makes no difference here.
    options = replace(state.document().options, algorithm="auto")
    name_the_scenario(
        f"with each algorithm, in up to {options.time_limit:g} s each (set under Advanced on the "
        "Plan page)"
    )
    call = partial(compare_algorithms, scenario, options)
    limit_seconds = len(ALGORITHMS) * overrun_seconds(options.time_limit)
    attempts, complete = growing_result_of(
        "algorithms", call, limit_seconds=limit_seconds, button="Run all four"
    )
    if not attempts:
        return
    figures = algorithm_figures(attempts)
    answer(algorithms_sentence(figures), complete)
    st.caption(
        "Objectives are those of the plans on the true charge curve. Click a bar to open one."
    )
    picked = []
    for column, draw in zip(st.columns(2), (objectives_figure, seconds_figure), strict=True):
        with column:
            picked += show_chart(draw(figures), draw.__name__, pick=key_of(call))
    show_frame(algorithms_table(figures, scenario.settings))
    st.caption(f"{MEASURES_NOTE} {against_the_paper(scenario)}")
    st.caption(bullets(algorithm_notes(figures)))
    offer_table(figures, "algorithms", complete=complete)
    for attempt in (attempts[place] for place in picked):
        if attempt.plan:
            origin = f"the {ALGORITHMS[attempt.options.algorithm].title} plan of the comparison"
            state.open_point(Point(scenario, origin, attempt.plan.unpack(), attempt.options))
