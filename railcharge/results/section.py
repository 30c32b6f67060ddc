"""A part of a result, which each medium shows in its own way."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from railcharge.model.clock import ClockTime

Medium = Literal["page", "terminal", "workbook", "report"]
# The parts of a report, in their order.
Part = Literal["Recommendation", "Evidence", "Assumptions", "Inputs"]


@dataclass(frozen=True)
class Section:
    """``lead`` says what the figures of ``frame`` are of, whose headings carry their units.

    ``figure`` draws a chart, for the media that show one. A ``caution`` stands beside the answer.
    Sections of one ``title`` share a heading and a sheet, and each then has a ``subtitle``.
    The report puts a section in its ``part``, and its ``strong_rows`` in bold. In print, a
    ``landscape`` chart has a page to itself, and the rows at ``page_starts`` each begin one.
    """

    title: str
    lead: str = ""
    frame: pd.DataFrame | None = None
    figure: Callable[[], Any] | None = None
    lines: Sequence[str] = ()
    subtitle: str = ""
    caution: bool = False
    part: Part = "Evidence"
    strong_rows: Sequence[int] = ()
    landscape: bool = False
    page_starts: Sequence[int] | None = None


@dataclass(frozen=True)
class Cover:
    """What a result leads with: its kind, the answer, how sure that is, and its key figures."""

    kind: str
    headline: str = ""
    certainty: str = ""
    figures: Mapping[str, str] = field(default_factory=dict)


def cell_text(value: Any) -> str:
    if pd.isna(value):
        return ""
    if type(value) in (int, np.int64):
        return f"{value:,}"
    return f"{value:z,.2f}" if isinstance(value, float) else str(value)


def thousands_whole(table: pd.DataFrame) -> pd.DataFrame:
    """A column whose every figure has four digits needs no decimals."""
    floats = table.select_dtypes("float")
    large = [name for name, own in floats.items() if own.abs().dropna().between(1e3, 1e15).all()]
    return table.round(dict.fromkeys(large, 0)).astype(dict.fromkeys(large, "Int64"))


def with_times_as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """Only a workbook has cells for clock times. Where a column of them has none, it is empty."""
    shown = frame.copy()
    for at, (_, column) in enumerate(frame.items()):
        if column.dtype == object and any(isinstance(cell, ClockTime) for cell in column):
            shown.isetitem(at, column.map(cell_text).array)
    return shown


def in_pieces(frame: pd.DataFrame, most_columns: int) -> list[pd.DataFrame]:
    """A wide table as several of about equal width, each led by its first column."""
    others = range(1, len(frame.columns))
    if len(others) <= most_columns:
        return [frame]
    pieces = np.array_split(others, math.ceil(len(others) / most_columns))
    return [frame.iloc[:, [0, *piece]] for piece in pieces]
