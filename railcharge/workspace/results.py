"""A workspace's long work: each call runs once, whoever asks, and its answer is kept."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from railcharge.jobs.job import Job, JobError
from railcharge.model.faults import InputError
from railcharge.workspace.answers import AnswerCache, KeptAnswer
from railcharge.workspace.keys import key_of

T = TypeVar("T")
# Who waits for a job: a document's id, and a name for the question, such as "plan".
Asker = tuple[str, str]
# Of an earlier part of an answer and a later one, the one to show.
Prefer = Callable[[T, T], T]


class Task(Protocol):
    """Long work that keeps its own results, such as a study."""

    @property
    def finished(self) -> bool: ...


TaskT = TypeVar("TaskT", bound=Task)


@dataclass(frozen=True)
class CallState(Generic[T]):
    """A call as it stands. ``value`` is its answer if ``complete``, or else any part that is known.

    ``job`` is there while it runs. ``problem`` says why it ended early.
    """

    value: T | None = None
    complete: bool = False
    job: Job[T] | None = None
    problem: str = ""
    cancelled: bool = False

    @property
    def started(self) -> bool:
        return self.complete or self.job is not None or bool(self.problem)


class _LiveJob(Generic[T]):
    """A job that ends itself once it is ``dropped``."""

    def __init__(
        self, call: partial[T], limit_seconds: float, first: T | None, prefer: Prefer[T]
    ) -> None:
        self.dropped, self.function = False, call.func
        self.job = Job(call, limit_seconds, lambda: not self.dropped)
        self._first, self._prefer = first, prefer

    @property
    def so_far(self) -> T | None:
        if (reported := self.job.so_far) is None:
            return self._first
        return reported if self._first is None else self._prefer(self._first, reported)


class Results:
    """Safe in many threads. A job outlives the tab that started it, and ends when nobody waits."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._answers = AnswerCache(folder)
        self._running: dict[str, _LiveJob[Any]] = {}
        self._asked: dict[Asker, str] = {}
        self._tasks: dict[str, Any] = {}
        self._lock = threading.RLock()

    @property
    def is_idle(self) -> bool:
        return not self._running and all(task.finished for task in list(self._tasks.values()))

    def look_up(self, call: partial[T], asker: Asker | None = None) -> CallState[T]:
        """Starts nothing. An ``asker`` now waits for this call, and no longer for its last."""
        key = key_of(call)
        with self._lock:
            if asker:
                self._asked[asker] = key
                self._drop_unwanted()
            return self._result(key, call.func)

    def start(
        self,
        call: partial[T],
        asker: Asker,
        limit_seconds: float = math.inf,
        first: T | None = None,
        prefer: Prefer[T] = lambda earlier, later: later,
    ) -> CallState[T]:
        """Run it unless it is running or done. ``first`` is a part that is known already."""
        key = key_of(call)
        with self._lock:
            known = self.look_up(call, asker)
            if not (known.complete or known.job):
                first = known.value if first is None else first
                running = self._running[key] = _LiveJob(call, limit_seconds, first, prefer)
                threading.Thread(target=self._await, args=(key, running), daemon=True).start()
            return self._result(key, call.func)

    def keep(self, call: partial[T], value: T) -> CallState[T]:
        """An answer that was worked out elsewhere. Someone who only looks leaves no folder."""
        with self._lock:
            on_disk = self._folder.parent.exists()
            self._answers.put(key_of(call), call.func, KeptAnswer(value), on_disk=on_disk)
        return CallState(value, complete=True)

    def release(self, document_id: str) -> None:
        """The document has changed, so it waits for none of its jobs any more."""
        with self._lock:
            self._asked = {who: key for who, key in self._asked.items() if who[0] != document_id}
            self._drop_unwanted()

    def task(self, name: str, start: Callable[[], TaskT] | None = None) -> TaskT | None:
        """The latest task of this name. Given ``start``, a new one, unless it is still running."""
        with self._lock:
            if start and (name not in self._tasks or self._tasks[name].finished):
                self._tasks[name] = start()
            return self._tasks.get(name)

    def _result(self, key: str, function: Callable[..., T]) -> CallState[T]:
        if (running := self._running.get(key)) and not running.job.finished:
            return CallState(running.so_far, job=running.job)
        if running:
            self._collect(key)
        if (answer := self._answers.get(key, function)) is None:
            return CallState()
        return CallState(answer.value, not answer.problem, None, answer.problem, answer.cancelled)

    def _drop_unwanted(self) -> None:
        """Nobody cancelled such a job, so it leaves no trace, and starts again when next wanted."""
        for key in self._running.keys() - self._asked.values():
            if self._running[key].job.finished:
                self._collect(key)
            else:
                self._running.pop(key).dropped = True

    def _await(self, key: str, running: _LiveJob[Any]) -> None:
        running.job.wait()
        with self._lock:
            if self._running.get(key) is running:
                self._collect(key)

    def _collect(self, key: str) -> None:
        running = self._running.pop(key)
        try:
            answer = KeptAnswer(running.job.result())
        except (InputError, JobError) as error:
            answer = KeptAnswer(running.so_far, str(error), running.job.state == "cancelled")
        # A failure may not happen again, so one that found nothing is forgotten with the server.
        on_disk = running.job.state != "failed" or answer.value is not None
        self._answers.put(key, running.function, answer, on_disk=on_disk)
