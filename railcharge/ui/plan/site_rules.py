"""Requiring or excluding sites, and what that costs against a free choice."""

from dataclasses import replace

import streamlit as st

from railcharge.analysis.sites import unconstrained, with_status
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario
from railcharge.ui import state
from railcharge.ui.plan.current import Solved, plan_of
from railcharge.ui.text import plain

_LABELS = {"required": "Must be built", "excluded": "Must not be built"}


def site_rules_popover(scenario: Scenario) -> None:
    sites = [each.name for each in scenario.stations if each.cost is not None]
    with st.popover("Require or exclude", key="site rules"):
        for status, label in _LABELS.items():
            if st.session_state.get(status) != (chosen := _sites_with(scenario, status)):
                st.session_state[status] = chosen
            st.multiselect(
                label,
                sites,
                placeholder="Choose sites",
                key=status,
                on_change=_rule,
                args=(status,),
                width=320,
            )


def show_cost_of_rules(solved: Solved) -> None:
    """Both sides are solved by ``auto``, so that the difference is the rules' alone."""
    scenario, options = solved.scenario, solved.options
    if not any(_sites_with(scenario, status) for status in _LABELS):
        return
    ruled: Plan | None = solved.plan
    if options.algorithm != "auto":
        options = replace(options, algorithm="auto", gap=None)
        ruled = plan_of("plan under the site rules", scenario, options)
    free = plan_of("plan with a free choice of sites", unconstrained(scenario), options)
    if ruled and free and ruled.found and free.found:
        st.info(plain(_comparison(scenario, ruled, free)))


def _comparison(scenario: Scenario, ruled: Plan, free: Plan) -> str:
    def more(figure: str) -> float:
        return float(getattr(ruled, figure) - getattr(free, figure))

    doubt = "" if ruled.proven and free.proven else " One of the two is not proven optimal."
    if more("objective") < 0.005:
        return f"The required and excluded sites cost nothing against a free choice.{doubt}"
    return (
        f"The required and excluded sites add {more('objective'):,.2f} to the objective, against "
        f"{free.objective:,.2f} with a free choice: setup cost {more('setup_cost'):+,.2f} "
        f"{scenario.settings.cost_unit}, delay {more('delay_hours'):+,.2f} h.{doubt}"
    )


def _sites_with(scenario: Scenario, status: str) -> list[str]:
    return [
        each.name for each in scenario.stations if each.status == status and each.cost is not None
    ]


def _rule(status: str) -> None:
    scenario = state.scenario()
    released = dict.fromkeys(_sites_with(scenario, status), "candidate")
    state.change(with_status(scenario, released | dict.fromkeys(st.session_state[status], status)))
