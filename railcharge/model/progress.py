"""How long work says where it has got to."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """``so_far`` is a part of the answer, of the answer's own type, if there is one to show."""

    text: str
    share_done: float | None = None
    so_far: object = None


Report = Callable[[Progress], None]


def report_nothing(progress: Progress) -> None:
    """The default for callers that do not watch."""
