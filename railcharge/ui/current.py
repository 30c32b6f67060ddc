"""The one current plan, for every page that examines a plan."""

from dataclasses import replace

import streamlit as st

from railcharge.economics.known_plans import best_known
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario
from railcharge.solvers.options import ALGORITHMS, Options
from railcharge.ui import state
from railcharge.ui.background import asker, show_status
from railcharge.ui.point import show_point
from railcharge.ui.text import plain
from railcharge.workspace.plans import (
    CurrentPlan,
    Solve,
    Solved,
    at_point,
    current,
    for_money,
    shown,
)


def current_plan() -> Solved | None:
    """The opened point's plan on a page that sees it, or else the scenario's own, if there is one.

    This draws whatever qualifies it: a solve's progress, an algorithm that has not been run, or
    how the point differs. Its ``scenario`` need not be the open one.
    """
    found = _current()
    if point := state.point():
        show_point(point, found.solved)
    elif why := state.why_point_is_closed():
        st.info(plain(f"This is the scenario's own plan, as {why}."))
    if found.passed_over:
        asked, result = found.passed_over
        title = ALGORITHMS[asked.options.algorithm].title
        st.warning(f"“{title}” has given no plan for these inputs yet. This is the Automatic plan.")
        show_status("chosen algorithm", result, asked.start, f"Solve with {title}", about=title)
    if found.solve:
        asked, result = found.solve
        show_status("plan", result, asked.start, "Solve again")
    return found.solved


def plan_of(name: str, scenario: Scenario, options: Options) -> Plan | None:
    """Any scenario's final plan, or ``None`` after drawing why not. It is solved only once."""
    asked = Solve(state.workspace().results, asker(name), scenario, options)
    result = asked.started()
    show_status(name, result, asked.start, about=f"The {name}")
    return result.value if result.complete else None


def solved_for_money(weighted: Solved) -> Solved | None:
    """The best plan for money so far, of a scenario on weights. It draws the search's progress."""
    asked = for_money(state.workspace().results, state.document())
    asked.improve([weighted.plan])
    show_status("plan for money", result := asked.started(), asked.start, about="For money")
    if not (solved := shown(asked, result).solved):
        return None
    return replace(solved, plan=best_known(asked.scenario, solved.plan, [weighted.plan]))


def is_being_improved() -> bool:
    solve = _current().solve
    return bool(solve and solve[1].job)


def adopt(better: Plan) -> None:
    """Make a better plan of the saved scenario its own."""
    results, document = state.workspace().results, state.document()
    if solve := current(results, document).solve:
        results.keep(solve[0].call, better)
    elif kept := document.chosen:
        state.act(lambda space, seen: space.keep_plan(seen, replace(kept, plan=better)), document)
    st.rerun()


def _current() -> CurrentPlan:
    results, document = state.workspace().results, state.document()
    if point := state.point():
        return at_point(results, asker("point"), point, document.name)
    return current(results, document)
