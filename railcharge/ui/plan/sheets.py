"""The plan's tables of times: working timetables, stations' work, and the paper's schedule."""

import streamlit as st

from railcharge.editing.period import as_daily_timetable
from railcharge.operations.working import Working, WorkingRun, halts
from railcharge.results.algorithms import against_the_paper
from railcharge.results.schedules import schedule_table
from railcharge.results.section import with_times_as_text
from railcharge.results.sheets import (
    STATION_WORK,
    TIMETABLE,
    station_work,
    timetable_lead,
    work_lead,
    working_timetable,
)
from railcharge.ui import state
from railcharge.ui.choosing import one_of
from railcharge.ui.tables import is_too_wide, pieces_across, show_frame
from railcharge.ui.text import plain
from railcharge.workspace.document import Document
from railcharge.workspace.plans import Solved
from railcharge.workspace.workspace import Workspace


def show_sheets(working: Working, runs: list[WorkingRun]) -> None:
    """The railway's sheets lead on the clock, and the paper's table otherwise."""
    if working.times.on_clock:
        _show_working_sheets(working, runs)
        with st.expander("Schedule, in the paper's layout"):
            _show_schedules(working, runs)
        return
    if runs:
        st.subheader("Schedule", anchor=False)
        _show_schedules(working, runs)
    with st.expander("Working timetable and station work"):
        _show_working_sheets(working, runs)


def offer_daily_timetable(solved: Solved) -> None:
    """Where trains that were planned apart clash at a station."""
    if solved.plan.period_hours or not Working(solved.scenario, solved.plan).clashes:
        return
    about = "Each train leaves at its time every day, and waits its turn at a station."
    if any(train.runs > 1 for train in solved.scenario.trains):
        about += " A train with several runs a day has them spread evenly."
    with st.container(horizontal=True, vertical_alignment="center"):
        state.button("Plan as a daily timetable", _plan_daily)
        st.caption(about, width="stretch")


def _plan_daily(space: Workspace, seen: Document) -> Document:
    """The paper's algorithms take no period."""
    daily = space.change(seen, as_daily_timetable(seen.scenario))
    return space.set_options(daily, algorithm="auto")


def _show_working_sheets(working: Working, runs: list[WorkingRun]) -> None:
    if runs:
        st.subheader(TIMETABLE, anchor=False)
        st.caption(plain(timetable_lead(working)))
    for run in runs:
        st.markdown(f"**{plain(run.label)}**")
        frame = working_timetable(working, [run], brief=True).drop(columns="Train")
        show_frame(with_times_as_text(frame))
    if working.jobs:
        st.subheader(STATION_WORK, anchor=False)
        st.caption(work_lead(working))
        station = one_of("Work at", {name: name for name in working.jobs})
        frame = station_work(working, [station], brief=True).drop(columns="Station")
        show_frame(with_times_as_text(frame))


def _show_schedules(working: Working, runs: list[WorkingRun]) -> None:
    tables = [schedule_table(working, run).astype(str).rename_axis(run.label) for run in runs]
    can_shorten = any(
        is_too_wide(table.reset_index(allow_duplicates=True)) and len(run.stands) < len(run.timings)
        for table, run in zip(tables, runs, strict=True)
    )
    every_place = not can_shorten or st.toggle("Include the places that a train only passes")
    for table, run in zip(tables, runs, strict=True):
        for piece in pieces_across(table if every_place else table.iloc[:, halts(run.planned)]):
            st.dataframe(piece, height="content", row_height=28)
    if note := against_the_paper(working.scenario):
        st.caption(note)
