"""A study's averages, plots and t-tests."""

import pandas as pd
import streamlit as st

from railcharge.analysis.study import statistics
from railcharge.analysis.study.measures import MEASURES
from railcharge.charts.study import by_instance, weight_effect
from railcharge.ui.results import answer, offer_table, show_table
from railcharge.ui.shell import show_chart

_TITLES = MEASURES | {
    "model_value": "Model's value",
    "model_gap": "Model's gap",
    "t": "t",
    "p": "p",
}


def show_study(results: pd.DataFrame) -> None:
    if statistics.with_plans(results).empty:
        answer("No run has found a plan.")
        return
    averages, weights = statistics.averages(results), sorted(results["delay_weight"].unique())
    lead = st.container()
    with st.container(horizontal=True):
        measure = st.selectbox(
            "Measure", list(MEASURES), format_func=MEASURES.__getitem__, width=260
        )
        weight = st.selectbox("Delay weight", weights, format_func="{:g}".format, width=150)
    at_weight = averages[averages["delay_weight"] == weight]
    pooled = at_weight[at_weight["places"] == statistics.ALL_SIZES].sort_values(measure)
    means = (
        f"{name} {mean:,.2f}"
        for name, mean in zip(pooled["algorithm"], pooled[measure], strict=True)
    )
    with lead:
        answer(f"{MEASURES[measure]}, on average: {', '.join(means)}.")
    each, tests, effect, table = st.tabs(
        ["Each instance", "Paired t-tests", "Effect of the delay weight", "Averages"]
    )
    with each:
        show_chart(by_instance(results, measure, weight), "by instance")
        offer_table(results, "study-runs")
    with tests:
        between = statistics.algorithm_tests(results)
        _show_tests(between[between["delay_weight"] == weight], measure, "algorithm-tests")
    with effect:
        show_chart(weight_effect(results, measure), "weight effect")
        _show_tests(statistics.weight_tests(results), measure, "weight-tests")
    with table:
        show_table(_titled(at_weight), "study-averages")


def _show_tests(tests: pd.DataFrame, measure: str, name: str) -> None:
    st.caption("The difference is the second less the first, with all sizes pooled.")
    shown = tests[tests["measure"] == measure].drop(columns="measure")
    show_table(_titled(shown), name, number_format="%.4g")


def _titled(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(
        columns=lambda name: _TITLES.get(name) or name.replace("_", " ").capitalize()
    )
