"""One call in a child process. CBC cannot be interrupted, so to cancel is to end the process."""

import logging
import math
import pickle
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, Literal, TypeVar, cast

import psutil

from railcharge.jobs.worker import CORES as CORES
from railcharge.jobs.worker import JobError as JobError
from railcharge.jobs.worker import NotBegunError, Worker
from railcharge.model.faults import InputError
from railcharge.model.plan import Plan, StopReason
from railcharge.model.progress import Progress

T = TypeVar("T")

# A job that has run this long no longer keeps another waiting.
SHORT_SECONDS = 3.0
UNSEEN_SECONDS = 15.0
_JOB_BYTES = 500_000_000
MOST_RUNNING = max(CORES + 1, min(12 * CORES, psutil.virtual_memory().total // _JOB_BYTES))
_POLL_SECONDS = 0.05
_log = logging.getLogger(__name__)
# Jobs that are running or waiting, oldest first.
_line: list["Job[Any]"] = []


def overrun_seconds(time_limit: float, size: int = 0) -> float:
    """When to give up on a solve: starting takes a moment, and CBC notices its limit late.

    ``size`` is a scenario's: a first plan is always finished, replayed and sent.
    """
    return 1.25 * time_limit + 20 + size / 5000


class Job(Generic[T]):
    """Runs ``call(report=...)`` in its turn. The call and its result are pickled.

    The job ends early when it has run for ``limit_seconds``, or once ``wanted()`` is false.
    However it ends, ``so_far`` has the last part of its answer that it reported.
    """

    def __init__(
        self,
        call: Callable[..., T],
        limit_seconds: float = math.inf,
        wanted: Callable[[], bool] = lambda: True,
    ) -> None:
        self.state: Literal["queued", "running", "done", "failed", "cancelled"] = "queued"
        self.progress = Progress("Starting")
        self._limit_seconds, self._wanted = limit_seconds, wanted
        self._started: float | None = None
        self._seen_at = math.inf
        self._why_cancelled = "Cancelled."
        self._results: list[T] = []
        self._failure: Exception | None = None
        self._cancelled = threading.Event()
        # Not Thread.join: once Ctrl-C has interrupted that, it takes the thread to have ended.
        self._ended = threading.Event()
        request = pickle.dumps(call)
        supervisor = threading.Thread(target=self._run, args=(request,), daemon=True)
        _line.append(self)
        supervisor.start()

    @property
    def finished(self) -> bool:
        return self.state not in ("queued", "running")

    @property
    def so_far(self) -> T | None:
        return cast(T | None, self.progress.so_far)

    @property
    def jobs_ahead(self) -> int:
        """How many jobs must end, or turn out to be long, before this one starts."""
        line = list(_line)
        ahead = line[: line.index(self)] if self in line else []
        short = sum(job.running_seconds < SHORT_SECONDS for job in ahead)
        return max(0, short - CORES + 1, len(ahead) - MOST_RUNNING + 1)

    @property
    def running_seconds(self) -> float:
        return 0.0 if self._started is None else time.monotonic() - self._started

    def mark_seen(self) -> None:
        """A page is showing it. Once none has for a while, it is the first to go for room."""
        self._seen_at = time.monotonic()

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the job has finished, after waiting at most this long for it."""
        return self._ended.wait(seconds)

    def result(self) -> T:
        """Wait for the whole answer. Raises the call's ``InputError``, or else ``JobError``."""
        self.wait()
        if not self._results:
            raise self._failure or JobError("The solver gave no answer.")
        return self._results[0]

    def cancel(self) -> None:
        """Returns once the process has gone."""
        self._cancelled.set()
        self.wait()

    def _abandoned(self) -> bool:
        if not self._wanted():
            self._cancelled.set()
        elif self._is_in_the_way():
            self._why_cancelled = "Stopped to make room for other work, as no tab was showing it."
            self._cancelled.set()
        return self._cancelled.is_set()

    def _is_in_the_way(self) -> bool:
        line, since = list(_line), time.monotonic() - UNSEEN_SECONDS
        unseen = (job for job in line if job._seen_at < since)
        return len(line) > MOST_RUNNING and next(unseen, None) is self

    def _run(self, request: bytes) -> None:
        try:
            while self.jobs_ahead and not self._abandoned():
                time.sleep(_POLL_SECONDS)
            if not self._abandoned():
                self._started, self.state = time.monotonic(), "running"
                self._attempt(request)
        except JobError as error:
            self._failure = error
        except OSError as error:
            _log.exception("The worker could not be run")
            self._failure = JobError(f"The solver could not be run: {error.strerror}.")
        finally:
            _line.remove(self)
            if self._results:
                self.state = "done"
            elif self._cancelled.is_set():
                self._failure, self.state = JobError(self._why_cancelled), "cancelled"
            else:
                self._mark_plan("time_limit" if self._overran() else "solver_failure")
                self.state = "failed"
            self._ended.set()

    def _attempt(self, request: bytes) -> None:
        """Only a call can show that a kept worker is alive: one just killed still seems to be."""
        if kept := Worker.kept():
            self._supervise(kept, request)
            if not isinstance(self._failure, NotBegunError) or self._abandoned():
                return
        self._supervise(Worker(), request)

    def _supervise(self, worker: Worker, request: bytes) -> None:
        talk = threading.Thread(target=self._talk, args=(worker, request), daemon=True)
        talk.start()
        niceness = 0
        try:
            while talk.is_alive() and not self._abandoned() and not self._overran():
                talk.join(_POLL_SECONDS)
                if (due := self._niceness()) > niceness:
                    worker.give_way(niceness := due)
        finally:
            if talk.is_alive():
                worker.kill()
                talk.join()
                if self._overran():
                    self._failure = JobError("The solver overran its time limit and was stopped.")
            worker.release()

    def _niceness(self) -> int:
        """When jobs outnumber the cores, each gives way a step more whenever its age doubles."""
        if sum(job.state == "running" for job in list(_line)) <= CORES:
            return 0
        return min(19, 5 * int(self.running_seconds / SHORT_SECONDS).bit_length())

    def _overran(self) -> bool:
        return self.running_seconds > self._limit_seconds

    def _talk(self, worker: Worker, request: bytes) -> None:
        try:
            self._results.append(worker.call(request, self._hear))
        except (InputError, JobError) as error:
            self._failure = error

    def _hear(self, progress: Progress) -> None:
        # A report with no part of the answer does not take back the last one.
        so_far = self.progress.so_far if progress.so_far is None else progress.so_far
        self.progress = replace(progress, so_far=so_far)

    def _mark_plan(self, reason: StopReason) -> None:
        """A plan from a search that was still going on now says why that ended."""
        if isinstance(plan := self.progress.so_far, Plan):
            ended = replace(plan, stop_reason=reason, seconds=self.running_seconds)
            self.progress = replace(self.progress, so_far=ended)
