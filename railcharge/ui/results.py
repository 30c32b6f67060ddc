"""How the analysis pages show an answer: a question, a sentence, and tables to download."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from railcharge.files.exports import table_csv
from railcharge.files.summary import headline
from railcharge.model.names import joined
from railcharge.model.plan import Plan
from railcharge.ui import state
from railcharge.ui.plan.current import current_options, current_plan, latest
from railcharge.ui.shell import start_page
from railcharge.ui.text import plain

_MOST_NAMED = 6
_MOST_ROWS_UNSCROLLED, _SCROLLING_TABLE_PX = 15, 480


def start_analysis(question: str) -> None:
    start_page(question)
    st.title(question, anchor=False)
    if state.has_unfinished_edits():
        st.warning("The Route page has edits that are not valid yet. They are left out here.")


def answer(sentence: str, complete: bool = True) -> None:
    st.subheader(plain(sentence) if complete else f":gray[So far:] {plain(sentence)}", anchor=False)


def answer_no_plan(plan: Plan) -> None:
    answer(headline(state.scenario(), plan))
    st.page_link("pages/plan.py", label="See why on the Plan page")


def plan_to_analyse() -> Plan | None:
    """The open scenario's plan, or ``None`` after showing why there is none yet."""
    plan, first = current_plan(), latest()
    if not plan and first and first.answers(state.scenario(), current_options()):
        st.caption("Below is for a first plan. A full search may improve on it.")
        plan = first.plan
    if plan and not plan.found:
        answer_no_plan(plan)
    return plan if plan and plan.found else None


def warn_if_unproven(proven: bool) -> None:
    if not proven:
        st.warning("Some solves stopped short of a proof, so figures marked unproven may be off.")


def show_table(table: pd.DataFrame, name: str, *, number_format: str = "%.2f") -> None:
    """``name`` names the download. It is never the user's text."""
    formats = {
        str(column): st.column_config.NumberColumn(format=number_format)
        for column in table.select_dtypes("float")
    }
    st.dataframe(
        table,
        height="content" if len(table) <= _MOST_ROWS_UNSCROLLED else _SCROLLING_TABLE_PX,
        hide_index=True,
        column_config=formats,
        placeholder="",
    )
    offer_table(table, name)


def offer_table(table: pd.DataFrame, name: str) -> None:
    st.download_button(
        "Download table",
        lambda: table_csv(table),
        f"{name}.csv",
        "text/csv",
        key=f"download {name}",
        on_click="ignore",
        icon=":material/download:",
    )


def listed(names: Sequence[str]) -> str:
    """For a sentence: a few names in full, or the first few and a count."""
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return joined(names)
