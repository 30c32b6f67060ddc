"""How the analysis pages show an answer: a question, a sentence, and tables to download."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from railcharge.analysis.cases import Case
from railcharge.files.summary import headline
from railcharge.files.table_csv import table_csv
from railcharge.model.facilities import built_stretches
from railcharge.model.plan import Plan
from railcharge.results.assumptions import given_premises, premises
from railcharge.results.export import file_name
from railcharge.results.period import gap_caution
from railcharge.results.wording import counted
from railcharge.ui import state
from railcharge.ui.contents import PAGE_OF, VIEWS
from railcharge.ui.current import current_plan
from railcharge.ui.examples import show_needs
from railcharge.ui.point import as_set
from railcharge.ui.shell import show_tabs, start_page
from railcharge.ui.tables import show_frame
from railcharge.ui.text import plain
from railcharge.workspace.plans import Solved, automatic
from railcharge.workspace.points import HeldSites, Point


def start_analysis(page: str) -> str:
    """Draws the page's heading, and gives the view that goes under it."""
    view = start_page(page)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title(PAGE_OF[page].title, anchor=False, width="content")
        st.space("stretch")
        show_needs(VIEWS[view])
    show_tabs(view)
    if state.document().unfinished and view != "study":
        st.warning("Some edits are not valid yet, and are left out here. Route lists them.")
    return view


def answer(sentence: str, complete: bool = True) -> None:
    st.subheader(plain(sentence) if complete else f":gray[So far:] {plain(sentence)}", anchor=False)


def answer_no_plan(plan: Plan) -> None:
    answer(headline(state.scenario(), plan))
    lead_to("plan", "See why on the Plan page")


def lead_to(view: str, advice: str) -> None:
    """A page's link would look like plain text."""
    state.page_link(view, f":primary[{advice}]", icon=":material/arrow_forward:")


def plan_to_analyse() -> Solved | None:
    """The current plan, named, or ``None`` after showing why there is none yet."""
    if not (solved := current_plan()):
        return None
    if not solved.plan.found:
        answer_no_plan(solved.plan)
        return None
    scenario, plan = solved.scenario, solved.plan
    wires = len(built_stretches(scenario, plan))
    built = counted(len(plan.stations), "station") + f" and {counted(wires, 'wire')}" * bool(wires)
    if not ((point := state.point()) and point.held and point.held.out):
        unit = scenario.settings.cost_unit
        built += f" for {plan.setup_cost:,.2f} {unit}"
        built += f", with an NPV of {plan.npv:,.2f} {unit}" if plan.in_money else ""
    subject = f"This page examines {solved.name}: {built}."
    st.caption(plain(" ".join([subject, *premises(as_set(scenario), plan)])))
    return solved


def name_the_scenario(doing: str) -> None:
    """For a page that makes plans of its own, from the scenario as it is saved."""
    document = state.document()
    subject = f"This page solves “{document.name}” {doing}."
    st.caption(plain(" ".join([subject, *given_premises(document.scenario)])))


def open_case(
    case: Case, origin: str, held: HeldSites | None = None, hidden_from: tuple[str, ...] = ()
) -> None:
    options = automatic(state.document().options)
    state.open_point(Point(case.scenario, origin, case.plan, options, held, hidden_from))


def warn_if_unproven(proven: bool, plans: Sequence[Plan] = ()) -> None:
    if caution := gap_caution(plans, state.scenario().settings.cost_unit):
        st.warning(caution)
    elif not proven:
        st.warning("Some solves stopped short of a proof, so figures marked unproven may be off.")


def show_table(
    table: pd.DataFrame,
    name: str,
    *,
    complete: bool = True,
    number_format: str = "%,.2f",
    pick: str = "",
    unshown: Sequence[str] = (),
) -> list[int]:
    """As ``show_frame``, with a download. That alone has the ``unshown`` columns."""
    picked = show_frame(table.drop(columns=list(unshown)), number_format, pick)
    offer_table(table, name, complete=complete)
    return picked


def offer_table(
    table: pd.DataFrame, name: str, *, complete: bool = True, label: str = "Download table"
) -> None:
    """A part of an answer says that it is one, in its name and in every row."""
    whole = table if complete else table.assign(**{"Analysis ": "unfinished"})
    subject = "" if name.startswith("study") else state.subject()
    st.download_button(
        label if complete else "Download the unfinished table",
        lambda: table_csv(whole),
        file_name(subject, name if complete else f"{name}-unfinished", ".csv"),
        "text/csv",
        key=f"download {name}",
        on_click="ignore",
        icon=":material/download:",
    )
