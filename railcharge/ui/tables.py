"""A result's table on a page."""

import math
from collections.abc import Iterable
from textwrap import wrap
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from railcharge.results.in_units import table_in_units
from railcharge.results.section import cell_text, thousands_whole
from railcharge.ui import state
from railcharge.ui.text import plain

_MOST_ROWS_UNSCROLLED, _SCROLLING_TABLE_PX = 15, 480
_MOST_ROWS_WRAPPED, _MOST_ROWS_MEASURED, _MOST_PIECES = 60, 1_000, 3
_LAPTOP_PX, _TICKS_PX = 900, 34
_LETTER_PX, _PADDING_PX, _LINE_PX = 6.3, 20, 19
_MOST_LINES, _MOST_LETTERS_UNWRAPPED = 8, 14
# A grid wraps its text only in rows of more than 4 rem.
_LEAST_WRAPPING_ROW_PX = 61


def show_frame(table: pd.DataFrame, number_format: str = "%,.2f", pick: str = "") -> list[int]:
    """Given a key to ``pick`` by, a row can be ticked, and its place is returned."""
    table = thousands_whole(table_in_units(state.scenario(), table))
    if not pick and is_too_wide(table) and len(table) <= _MOST_ROWS_WRAPPED:
        show_wrapped(table)
        return []
    scrolls = len(table) > _MOST_ROWS_UNSCROLLED
    # Left to itself, a grid keeps the widths of its first rows, and cuts the later ones.
    widths_px, row_px = fitted(table[:_MOST_ROWS_MEASURED]) if pick or scrolls else ({}, None)
    formats = dict.fromkeys(table.select_dtypes("float"), number_format)
    formats |= dict.fromkeys(table.select_dtypes("integer"), "%,d")
    shown: Any = st.dataframe(
        without_minus_zero(table, number_format),
        height=_SCROLLING_TABLE_PX if scrolls else "content",
        hide_index=True,
        column_config={
            name: st.column_config.NumberColumn(format=formats[name], width=widths_px.get(name))
            if name in formats
            else st.column_config.Column(width=widths_px.get(name))
            for name in map(str, table)
        },
        row_height=row_px if pick else None,
        placeholder="",
        key=pick or None,
        on_select="rerun" if pick else "ignore",
        selection_mode="single-row",
    )
    return shown["selection"]["rows"] if pick else []


def without_minus_zero(table: pd.DataFrame, number_format: str) -> pd.DataFrame:
    """A grid would show a small negative figure as -0.00."""
    shape, shown = number_format.replace(",", ""), table.copy()
    for name in table.select_dtypes("float"):
        shown[name] = table[name].map(lambda value: value if float(shape % value) else 0.0)
    return shown


def column_px(texts: Iterable[str]) -> int:
    """The width at which a grid cuts none of these."""
    return math.ceil(_LETTER_PX * max(map(len, texts)) + _PADDING_PX)


def is_too_wide(table: pd.DataFrame) -> bool:
    """For a laptop's page, in a grid, which keeps each heading on one line."""
    return sum(_widths_px(table[:_MOST_ROWS_WRAPPED]).values()) > _LAPTOP_PX


def pieces_across(table: pd.DataFrame) -> list[pd.DataFrame]:
    """A table with an index, as a few that each fit a laptop's page, or else whole."""
    room_px = _LAPTOP_PX - column_px(map(str, [table.index.name, *table.index]))
    widths_px = np.array([*_widths_px(table).values()])
    for count in range(1, min(_MOST_PIECES, len(widths_px)) + 1):
        pieces = np.array_split(range(len(widths_px)), count)
        if all(widths_px[piece].sum() <= room_px for piece in pieces):
            return [table.iloc[:, piece] for piece in pieces]
    return [table]


def fitted(table: pd.DataFrame) -> tuple[dict[str, int], int | None]:
    """Columns' widths for a laptop's page, and the rows' height if the widest must then wrap."""
    widths_px, lines = _widths_px(table), 1
    # Only cells wrap: neither a heading nor a word does.
    least_px = {
        str(name): column_px([str(name), *" ".join(map(cell_text, own)).split()])
        for name, own in table.items()
    }
    spare_px = _LAPTOP_PX - _TICKS_PX - sum(least_px.values())
    for place, name in enumerate(sorted(widths_px, key=lambda n: widths_px[n] - least_px[n])):
        share_px = least_px[name] + max(0, spare_px) // (len(widths_px) - place)
        if widths_px[name] > share_px:
            widths_px[name], letters = share_px, int((share_px - _PADDING_PX) / _LETTER_PX)
            lines = max([lines, *(len(wrap(cell_text(cell), letters)) for cell in table[name])])
        spare_px -= widths_px[name] - least_px[name]
    row_px = max(_LEAST_WRAPPING_ROW_PX, _LINE_PX * min(lines, _MOST_LINES) + 8)
    return widths_px, row_px if lines > 1 else None


def _widths_px(table: pd.DataFrame) -> dict[str, int]:
    return {str(name): column_px([str(name), *map(cell_text, own)]) for name, own in table.items()}


def show_wrapped(table: pd.DataFrame) -> None:
    """Its cells are read as Markdown."""
    headed = table.rename(columns=lambda name: plain(str(name)))
    cells = headed.style.format(lambda value: plain(cell_text(value)) or " ")
    st.table(cells.map(_wrapping), hide_index=True)


def _wrapping(value: object) -> str:
    return "white-space: nowrap" * (len(cell_text(value)) <= _MOST_LETTERS_UNWRAPPED)
