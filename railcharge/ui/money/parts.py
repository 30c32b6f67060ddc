"""What the two pages show alike."""

from collections.abc import Iterable
from functools import partial

import streamlit as st

from railcharge.model.scenario import Scenario
from railcharge.results.export import file_name, money_file
from railcharge.results.money_result import MoneyResult
from railcharge.results.section import Cover
from railcharge.ui import state
from railcharge.ui.results import answer
from railcharge.ui.text import bullets, plain

_DOWNLOADS = {".xlsx": "Workbook with live formulas", ".html": "Report"}


def show_cover(cover: Cover, complete: bool = True) -> None:
    answer(cover.headline, complete)
    st.caption(plain(cover.certainty))
    with st.container(horizontal=True, gap="medium"):
        for label, value in cover.figures.items():
            st.metric(label, plain(value), width="content")


def show_cautions(lines: Iterable[str]) -> None:
    if listed := bullets(lines):
        st.markdown(f":orange[**Bear in mind**]\n{listed}")


def signed(scenario: Scenario) -> Scenario:
    """A kept answer has the author of the day that it was worked out."""
    return scenario.signed_by(state.scenario().settings.author)


def offer_downloads(what: str, result: MoneyResult) -> None:
    with st.container(horizontal=True):
        for suffix, label in _DOWNLOADS.items():
            name = file_name(state.subject(), what, suffix)
            file = partial(money_file, result, suffix)
            st.download_button(label, file, name, on_click="ignore", icon=":material/download:")
