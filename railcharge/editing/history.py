"""Undo and redo, in bounded memory."""

from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")

MAX_STEPS = 100
MAX_BYTES = 20_000_000


class History(Generic[T]):
    """The states before and after the present one. The last step can always be undone."""

    def __init__(self, size_bytes: Callable[[T], int]) -> None:
        self.past: list[T] = []
        self.future: list[T] = []
        self._size_bytes = size_bytes

    def record(self, outgoing: T) -> None:
        self.past, self.future = [*self.past, outgoing][-MAX_STEPS:], []
        while len(self.past) > 1 and sum(map(self._size_bytes, self.past)) > MAX_BYTES:
            del self.past[0]

    def undo(self, present: T) -> T:
        return _step(present, self.past, self.future)

    def redo(self, present: T) -> T:
        return _step(present, self.future, self.past)


def _step(present: T, ahead: list[T], behind: list[T]) -> T:
    if not ahead:
        return present
    behind.append(present)
    return ahead.pop()
