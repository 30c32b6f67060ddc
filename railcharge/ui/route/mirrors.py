"""The offer to join trains that mirror each other."""

from contextlib import suppress
from functools import partial
from itertools import islice

import streamlit as st

from railcharge.editing.round_trips import RoundTrip, join, mirrors
from railcharge.model.faults import InputError
from railcharge.model.scenario import Scenario
from railcharge.ui import state
from railcharge.ui.tab import this_tab
from railcharge.ui.text import bullets, plain
from railcharge.workspace.workspace import Workspace

_MOST_OFFERS = 3


def offer_round_trips() -> None:
    document, memos = state.document(), this_tab().memos
    scenario, offers = memos.get("round trips", (None, {}))
    if scenario is not document.scenario:
        memos["round trips"] = document.scenario, (offers := _offers(document.scenario))
    for number, (pair, joined) in enumerate(offers.items()):
        with st.expander(plain(f"{pair} mirror each other. Are they one train, out and back?")):
            lead = "As one round trip, it keeps the legs, waits, masses and departures of both."
            st.markdown(f"{lead}\n\n{bullets(joined.said)}")
            state.button(
                "Join into a round trip",
                partial(Workspace.change, scenario=joined.scenario),
                key=f"join {number} {document.revision}",
            )


def _offers(scenario: Scenario) -> dict[str, RoundTrip]:
    offers = {}
    for up, down in islice(mirrors(scenario), _MOST_OFFERS):
        with suppress(InputError):  # what would not be valid is not offered
            offers[f"“{up.name}” and “{down.name}”"] = join(scenario, up, down)
    return offers
