"""The prices, which are saved with the scenario."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from railcharge.economics.valuation import default_prices
from railcharge.files.cells import format_cell
from railcharge.model.features import dormant_in
from railcharge.model.records.money import PRICE_NAMES
from railcharge.model.tables import COLUMNS
from railcharge.model.validate import with_tables
from railcharge.results.prices import WHOSE_DEFAULTS, source_of
from railcharge.ui import state
from railcharge.ui.controls import field
from railcharge.ui.text import plain
from railcharge.workspace.document import Document
from railcharge.workspace.workspace import Workspace

_BOX_PX = 205


def edit_prices() -> None:
    with prices_expander():
        todays_prices("Their outlook is on the page “Does it beat diesel?”")


def prices_expander() -> DeltaGenerator:
    return st.expander("Prices", icon=":material/payments:")


def todays_prices(more: str = "") -> None:
    prices = state.scenario().economics
    st.caption(
        f"Real prices in whole currency, saved with the scenario. {len(default_prices(prices))} of "
        f"{len(PRICE_NAMES)} are at their defaults, shown in grey. {WHOSE_DEFAULTS} Each train's "
        f"fuel burn, trips, sets and conversion cost are under Trains on the Route page. {more}"
    )
    # The rest of storage's fields wait for its price.
    hidden = dormant_in(state.scenario(), "economics") - {"storage_cost_per_kwh"}
    with st.container(horizontal=True):
        for name, column in COLUMNS["economics"].items():
            if name in hidden:
                continue
            with st.container(width=_BOX_PX, gap=None):
                default = format_cell(column.default, column.shown_in(state.units()))
                field(column, prices.given.get(name), partial(_set, name), placeholder=default)
                st.caption(plain(source_of(prices, name)))


def _set(name: str, space: Workspace, seen: Document, value: float | None) -> Document:
    prices = seen.scenario.economics.given | {name: value}
    return space.change(seen, with_tables(seen.scenario, economics=prices))
