"""How long work says where it has got to."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    text: str
    share_done: float | None = None


Report = Callable[[Progress], None]


def report_nothing(progress: Progress) -> None:
    """The default for callers that do not watch."""
