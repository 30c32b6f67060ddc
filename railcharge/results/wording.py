"""Pieces of sentences."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from railcharge.model.names import listed as listed

T = TypeVar("T")

AT_ORIGIN = "Given at origin (MWh a year)"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or f'{noun}s'}"


def leaders(items: Iterable[T], score: Callable[[T], float], decimals: int) -> list[T]:
    """All that have the highest score as it will be printed, so that a tie is named as one."""
    scored = [(round(score(item), decimals), item) for item in items]
    highest = max(value for value, _ in scored)
    return [item for value, item in scored if value == highest]


def agreeing(subjects: Sequence[object], singular: str, plural: str) -> str:
    return singular if len(subjects) == 1 else plural


def delay_title(period_hours: float | None) -> str:
    """The heading of a plan's whole delay."""
    return "Delay a day (h)" if period_hours else "Delay, all runs (h)"


def npv_title(cost_unit: str) -> str:
    return f"NPV against diesel ({cost_unit})"


def a_day(period_hours: float | None) -> str:
    """What follows a plan's hours of delay in a sentence."""
    return " a day" if period_hours else ""


def signed(number: float) -> str:
    """A difference to two decimals, never “-0.00”."""
    return f"{round(number, 2) + 0.0:+,.2f}"


def figure_span(values: Iterable[float], unit: str) -> str:
    """“7,000 kWh”, or “7,000 to 14,000 kWh”."""
    ends = sorted(values)
    texts = (f"{end:,.4g}" if abs(end) < 999 else f"{end:,.0f}" for end in (ends[0], ends[-1]))
    return f"{' to '.join(dict.fromkeys(texts))} {unit}".strip()


def money(amount: float, unit: str) -> str:
    return f"{amount:z,.{1 if abs(amount) >= 10 else 2}f} {unit}"
