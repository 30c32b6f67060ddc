"""What if inputs change?"""

from functools import partial

import pandas as pd
import streamlit as st

from railcharge.analysis.sensitivity import INPUTS, Point, always_chosen, sweep_input
from railcharge.charts.what_if import sweep_figure
from railcharge.model.scenario import MAX_BATTERIES, Scenario
from railcharge.ui.background import growing_result_of
from railcharge.ui.results import answer, listed, show_table, warn_if_unproven
from railcharge.ui.shell import show_chart

_MOST_VALUES = 15


def show_sensitivity(scenario: Scenario) -> None:
    lead = st.container()
    name, values = _choose(scenario)
    with lead:
        call = partial(sweep_input, scenario, name, values)
        points, complete = growing_result_of("sensitivity", call)
    if not points:
        return
    swept, unit = INPUTS[name], scenario.settings.cost_unit
    labels = [_label(scenario, swept.counted, point.value) for point in points]
    with lead:
        answer(_sentence(points, labels, unit), complete)
        warn_if_unproven(all(point.plan is None or point.plan.proven for point in points))
    figures = {"setup_cost": f"Setup cost ({unit})", "delay_hours": "Delay, all runs (h)"}
    for column, (field, title) in zip(st.columns(2), figures.items(), strict=True):
        figure = sweep_figure(points, labels, field, title).update_xaxes(title_text=swept.title)
        with column:
            show_chart(figure, field)
    rows = (
        {
            swept.title: label,
            "Result": point.verdict,
            **{title: getattr(point.plan, field, None) for field, title in figures.items()},
            "Objective": point.plan and point.plan.objective,
            "Built": ", ".join(point.plan.stations) if point.plan else point.problem,
        }
        for point, label in zip(points, labels, strict=True)
    )
    show_table(pd.DataFrame(rows), "sensitivity")


def _choose(scenario: Scenario) -> tuple[str, tuple[int, ...]]:
    left, right = st.columns([1, 2])
    name = left.selectbox(
        "Input",
        list(INPUTS),
        format_func=lambda n: INPUTS[n].title,
        key="swept",
        persist_state="session",
    )
    st.caption(INPUTS[name].note)
    if INPUTS[name].counted:
        counts = [train.batteries for train in scenario.trains]
        least, most = 1 - min(counts), max(1, MAX_BATTERIES - max(counts))
        start = max(least, -2), min(most, 3)
        low, high = right.slider("Batteries added to each train", least, most, start, format="%+d")
        return name, tuple(range(low, high + 1))
    low, high = right.slider("Share of today's value", 10, 300, (60, 140), 10, format="%d%%")
    step = 10 if high - low < 10 * _MOST_VALUES else 20
    return name, tuple(sorted({*range(low, high, step), high}))


def _label(scenario: Scenario, counted: bool, value: float) -> str:
    counts = {train.batteries for train in scenario.trains}
    if not counted:
        return f"{value:g}%"
    return f"{counts.pop() + value:g}" if len(counts) == 1 else f"{value:+g}".replace("-", "−")


def _sentence(points: list[Point], labels: list[str], unit: str) -> str:
    costs = {
        label: point.plan.setup_cost if point.plan else None
        for point, label in zip(points, labels, strict=True)
    }
    if not (found := [(label, cost) for label, cost in costs.items() if cost is not None]):
        return "There is no plan anywhere in this range."
    (first, first_cost), (last, last_cost) = found[0], found[-1]
    text = f"Setup cost is {first_cost:,.1f} {unit} at {first}"
    text += f", and {last_cost:,.1f} at {last}." if last != first else "."
    steady = always_chosen(points)
    text += f" Chosen throughout: {listed(steady)}." if steady else " No station is always chosen."
    without = [label for label, cost in costs.items() if cost is None]
    return f"{text} There is no plan at {listed(without)}." if without else text
