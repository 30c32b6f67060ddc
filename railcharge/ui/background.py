"""Long library calls for any page: run in a child process, watched, and remembered.

A call is a ``functools.partial`` of a function that also takes ``report``. Its arguments are its
inputs: an answer is given only for equal ones. Everything here belongs to one browser session.
"""

import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar, cast

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from railcharge.jobs.job import Job, JobError
from railcharge.model.faults import InputError
from railcharge.model.scenario import Scenario
from railcharge.ui.text import plain

T = TypeVar("T")

_ANSWERS_KEPT = 3
_POLL_SECONDS = 0.5
# A part of an answer is redrawn once the job has run this much longer: often at first, then seldom.
_REDRAW_SECONDS, _REDRAW_FACTOR = 1.5, 1.2
_RECONNECT_SECONDS = 3.0


@dataclass
class _Task:
    """The latest job under one name, and the last few answers with their inputs."""

    job: Job[Any] | None = None
    inputs: object = None
    answers: deque[tuple[object, Any]] = field(default_factory=lambda: deque(maxlen=_ANSWERS_KEPT))
    reads_scenario: bool = False

    def collect(self) -> None:
        if self.job and self.job.state == "done":
            self.answers.append((self.inputs, self.job.result()))
            self.job = None

    def drop_job(self) -> None:
        self.collect()
        if self.job:
            self.job.cancel()
        self.job = None


def result_of(
    name: str,
    call: partial[T],
    *,
    limit_seconds: float = math.inf,
    button: str | None = None,
    shortcut: Callable[[], T | None] = lambda: None,
) -> T | None:
    """The call's answer, or ``None`` after drawing why not: progress, a failure, or the button.

    The call starts at once, or when the ``button`` so labelled is pressed, and the page runs again
    when it ends. A new call under the same ``name`` cancels the old one. ``shortcut`` is tried
    first, in this process, and spares the job if it has the answer.
    """
    task = _tasks().setdefault(name, _Task())
    inputs = (call.func, call.args, call.keywords)
    task.collect()
    if task.inputs != inputs:
        task.drop_job()
    for known, answer in task.answers:
        if known == inputs:
            return cast(T, answer)
    job = task.job
    if job is None or job.state in ("failed", "cancelled"):
        if not _may_start(f"start {name}", button, job):
            return None
        if (answer := shortcut()) is not None:
            task.answers.append((inputs, answer))
            return answer
        job = _start(name, call, inputs, limit_seconds)
    _watch(name, job, job.progress.so_far, _REDRAW_FACTOR * job.running_seconds + _REDRAW_SECONDS)
    return None


def growing_result_of(name: str, call: partial[T]) -> tuple[T | None, bool]:
    """As much of the call's answer as is known, even after a cancel, and whether that is all."""
    if (answer := result_of(name, call)) is not None:
        return answer, True
    job = _tasks()[name].job
    return cast(T | None, job and job.progress.so_far), False


def cancel_outdated(scenario: Scenario) -> None:
    """End every page's work on a scenario once the planner has changed it, on whichever page."""
    if st.session_state.get("background scenario", scenario) != scenario:
        for task in _tasks().values():
            if task.reads_scenario and task.job and not task.job.finished:
                task.drop_job()
    st.session_state["background scenario"] = scenario


def _tasks() -> dict[str, _Task]:
    return cast(dict[str, _Task], st.session_state.setdefault("background tasks", {}))


def _may_start(key: str, button: str | None, failed: Job[Any] | None) -> bool:
    """Work that failed or was cancelled never starts again by itself."""
    if st.session_state.get(key) or not (button or failed):
        return True
    if failed:
        _explain_failure(failed)
    st.button(button or "Try again", key=key, type="primary")
    return False


def _start(name: str, call: partial[T], inputs: object, limit_seconds: float) -> Job[T]:
    # Looked up afresh: reading the session stops this run if a newer one has taken over.
    task = _tasks()[name]
    task.drop_job()
    task.job, task.inputs = Job(call, limit_seconds, tab_is_open()), inputs
    task.reads_scenario = any(isinstance(argument, Scenario) for argument in call.args)
    return task.job


def tab_is_open() -> Callable[[], bool]:
    """Asks the server, since a hidden tab, or one on another page, stops polling."""
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    server, session_id, last_seen = runtime.get_instance(), context.session_id, time.monotonic()

    def is_open() -> bool:
        nonlocal last_seen
        if server.is_active_session(session_id):
            last_seen = time.monotonic()
        return time.monotonic() - last_seen < _RECONNECT_SECONDS

    return is_open


def _explain_failure(job: Job[Any]) -> None:
    try:
        job.result()
    except (InputError, JobError) as error:
        (st.info if job.state == "cancelled" else st.error)(plain(str(error)))


@st.fragment(run_every=_POLL_SECONDS)
def _watch(name: str, job: Job[Any], drawn: object, redraw_at_seconds: float) -> None:
    has_news = job.progress.so_far is not drawn and job.running_seconds > redraw_at_seconds
    if job.finished or has_news:
        st.rerun()
    if job.state == "queued":
        text = f"Waiting for a free core: number {max(1, job.jobs_ahead)} in the queue"
    else:
        text = f"{job.progress.text} ({job.running_seconds:.0f} s)"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(min(1.0, max(0.0, job.progress.share_done or 0.0)), plain(text))
        st.button("Cancel", key=f"cancel {name}", on_click=job.cancel)
