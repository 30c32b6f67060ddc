"""What to build first?"""

from dataclasses import replace
from functools import partial

import streamlit as st

from railcharge.analysis.cases import Case
from railcharge.charts.money import stage_map
from railcharge.economics.rollout import Rollout, RolloutAim
from railcharge.jobs.job import overrun_seconds
from railcharge.model.scenario import Scenario
from railcharge.model.tables import TABLES
from railcharge.results.money_result import rollout_result
from railcharge.results.report.contents import plans_found
from railcharge.results.rollout import STAGE_BY_STAGE, resized, stage_name, stage_section
from railcharge.solvers.options import Options
from railcharge.ui import state
from railcharge.ui.background import growing_result_of
from railcharge.ui.charts import chart_width_px, show_chart
from railcharge.ui.controls import choice
from railcharge.ui.money.parts import (
    offer_downloads,
    show_cautions,
    show_cover,
    signed,
)
from railcharge.ui.money.prices import edit_prices
from railcharge.ui.money.searches import SIZES_TOO, rollout_call
from railcharge.ui.results import open_case
from railcharge.ui.route.editors import guarded_typing, show_table_editor
from railcharge.ui.route.preview import show_unfinished
from railcharge.ui.sections import show_section
from railcharge.ui.tables import show_frame
from railcharge.ui.text import bullets, plain
from railcharge.workspace.plans import automatic, for_money
from railcharge.workspace.points import HeldSites, Point

_AIMS: dict[RolloutAim, str] = {"npv": "The highest NPV", "co2": "The most CO2 saved"}


def show_rollout() -> None:
    stages, aims = st.columns([3, 2], gap="large")
    with stages, guarded_typing():
        show_table_editor(TABLES["stages"])
    with aims:
        choice("aim", next(iter(_AIMS)), _draw_aims, _AIMS.__contains__)
        choice(SIZES_TOO, False, _draw_sizing)
        st.caption("To make a train convert, set its Must convert under Trains on the Route page.")
    document = state.document()
    show_unfinished(document)
    edit_prices()
    if not document.scenario.stages:
        st.info("Add a stage, with its year and its budget in millions. Year 0 is now.")
        return
    options = Options(time_limit=document.options.time_limit)
    found, complete = growing_result_of(
        "roll-out",
        rollout_call(document),
        limit_seconds=overrun_seconds(options.time_limit),
    )
    if found:
        for_money(state.workspace().results, document).improve(plans_found(found, None))
        # A search that is still running, or was cancelled, has given no reason to stop.
        _show_answer(found if complete else replace(found, stop_reason=None), complete)


def _draw_aims(aim: RolloutAim, key: str) -> None:
    st.radio("Aim for", list(_AIMS), list(_AIMS).index(aim), _AIMS.__getitem__, key)


def _draw_sizing(ticked: bool, key: str) -> None:
    about = "Also choose each train's number of batteries, or their size where it has one."
    st.checkbox("Size the batteries too", ticked, key=key, help=about)


def _offer_copy(sized: Scenario) -> None:
    kept = Point(sized, "the roll-out's batteries", options=automatic(state.document().options))
    state.button(
        "Keep these batteries as a copy",
        lambda space, seen: space.keep_as_copy(seen, kept, f"{seen.name}, batteries sized"),
    )


def _show_answer(found: Rollout, complete: bool) -> None:
    result = rollout_result(replace(found, scenario=signed(found.scenario)))
    show_cover(result.cover, complete)
    every = result.sections
    show_cautions(line for section in every if section.caution for line in section.lines)
    if not found.stages:
        return
    offer_downloads("roll-out", result)
    if found.sized and resized(found):
        _offer_copy(found.sized)
    for section in every:
        if section.subtitle.startswith(stage_name(found, 0)):
            _show_stage(found)
        elif not section.caution and section.title not in (STAGE_BY_STAGE, "Prices"):
            show_section(section)


def _show_stage(found: Rollout) -> None:
    st.subheader(STAGE_BY_STAGE, anchor=False)
    places = range(len(found.stages))

    def draw(at: int, key: str) -> None:
        name = partial(stage_name, found)
        st.radio("Stage", places, at, name, key, horizontal=True, label_visibility="collapsed")

    first_to_buy = next((at for at in places if found.stages[at].spent), 0)
    at = choice("stage", first_to_buy, draw, places.__contains__)
    stage, section = found.stages[at], stage_section(found, at)
    show_chart(stage_map(found, at, chart_width_px("stage map")), "stage map")
    st.markdown(f"**{plain(section.subtitle)}**")
    if section.frame is not None:
        show_frame(section.frame)
    if section.lines:
        st.caption(bullets(section.lines))
    if stage.scenario and stage.plan and st.button("Open this stage's plan"):
        held = HeldSites.of(f"the roll-out in year {stage.year}", stage.plan)
        origin = f"the roll-out's {stage_name(found, at).lower()}"
        open_case(Case(stage.scenario, stage.plan), origin, held)
