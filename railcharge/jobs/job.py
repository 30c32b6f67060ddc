"""One call in one child process. CBC cannot be interrupted, so to cancel is to end the process."""

import contextlib
import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Generic, Literal, TypeVar

from railcharge.model.faults import InputError
from railcharge.model.progress import Progress

T = TypeVar("T")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_POLL_SECONDS = 0.05
# Jobs that are running or waiting, oldest first. The first CORES of them may run.
_line: list[object] = []


class JobError(Exception):
    """The work ended without an answer. The text says why, for the user."""


def overrun_seconds(time_limit: float) -> float:
    """When to give up on a solve: starting takes a moment, and CBC notices its limit late."""
    return 1.25 * time_limit + 20


class Job(Generic[T]):
    """Runs ``call(report=...)`` as soon as a core is free. The call and its result are pickled.

    The job ends early when it has run for ``limit_seconds``, or once ``wanted()`` is false.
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
        self._results: list[T] = []
        self._error: Exception = JobError("The solver stopped unexpectedly. Nothing was changed.")
        self._cancelled = threading.Event()
        # Not Thread.join: once Ctrl-C has interrupted that, it takes the thread to have ended.
        self._ended = threading.Event()
        supervisor = threading.Thread(target=self._run, args=(pickle.dumps(call),), daemon=True)
        _line.append(self)
        supervisor.start()

    @property
    def finished(self) -> bool:
        return self.state not in ("queued", "running")

    @property
    def jobs_ahead(self) -> int:
        """How many jobs must end before this one starts."""
        line = list(_line)
        return max(0, line.index(self) - CORES + 1) if self in line else 0

    @property
    def running_seconds(self) -> float:
        return 0.0 if self._started is None else time.monotonic() - self._started

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the job has finished, after waiting at most this long for it."""
        return self._ended.wait(seconds)

    def result(self) -> T:
        """Wait for the answer. Raises the call's ``InputError``, or else ``JobError``."""
        self.wait()
        if not self._results:
            raise self._error
        return self._results[0]

    def cancel(self) -> None:
        """Returns once the process has gone."""
        self._cancelled.set()
        self.wait()

    def _abandoned(self) -> bool:
        if not self._wanted():
            self._cancelled.set()
        return self._cancelled.is_set()

    def _run(self, call: bytes) -> None:
        try:
            while self.jobs_ahead and not self._abandoned():
                time.sleep(_POLL_SECONDS)
            if not self._abandoned():
                self._supervise(call)
        except OSError as error:
            self._error = JobError(f"The solver could not be run: {error.strerror}.")
        finally:
            _line.remove(self)
            if self._results:
                self.state = "done"
            elif self._cancelled.is_set():
                self._error, self.state = JobError("Cancelled."), "cancelled"
            else:
                self.state = "failed"
            self._ended.set()

    def _supervise(self, call: bytes) -> None:
        self._started, self.state = time.monotonic(), "running"
        with contextlib.suppress(BrokenPipeError), _start_worker() as process:
            talk = threading.Thread(
                target=self._talk, args=(call, process.stdin, process.stdout), daemon=True
            )
            talk.start()
            try:
                while talk.is_alive() and not self._abandoned() and not self._overran():
                    talk.join(_POLL_SECONDS)
            finally:
                process.kill()
                talk.join()

    def _overran(self) -> bool:
        if overran := self.running_seconds > self._limit_seconds:
            self._error = JobError("The solver overran its time limit and was stopped.")
        return overran

    def _talk(self, call: bytes, calls: IO[bytes], answers: IO[bytes]) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            calls.write(call)
            calls.flush()
            kind, value = pickle.load(answers)
            while kind == "progress":
                self.progress = value
                kind, value = pickle.load(answers)
            if kind == "result":
                self._results.append(value)
            elif isinstance(value, InputError):
                self._error = value
            else:
                self._error = JobError(f"The solver failed ({value}). Nothing was changed.")


def _start_worker() -> subprocess.Popen[bytes]:
    # Not multiprocessing: under Streamlit its spawn would run app.py again.
    package_parent = str(Path(__file__).parents[2])
    path = os.pathsep.join(filter(None, (package_parent, os.environ.get("PYTHONPATH"))))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "railcharge.jobs.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": path},
        # Ctrl-C is for the parent alone; the worker ends when the parent does.
        start_new_session=True,
    )
