"""Fills in the report. It carries Plotly within it, so it opens with no internet."""

import re
from collections.abc import Callable
from datetime import date
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, get_args

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from railcharge.charts.embedding import figure_html, plotly_script
from railcharge.charts.in_units import chart_in
from railcharge.charts.palette import WIDTH_PX
from railcharge.charts.train_graph.figure import LANDSCAPE_PX
from railcharge.model.scenario import Scenario
from railcharge.model.units import Units
from railcharge.results.in_units import sections_in_units
from railcharge.results.report.inputs import input_sections
from railcharge.results.section import Cover, Part, Section, cell_text, in_pieces, thousands_whole

# It begins with a letter, or counts something, as “2 stations” does.
_PHRASE = re.compile(r"[^\W\d_]|[\d,.]+ (?:× |.*[a-z]{4})")
# Beside the first column, which names the rows.
_COLUMNS_ACROSS_A_PAGE = 9
_STOPS_ACROSS_A_PAGE = 5
# A short cell, such as a time, is never broken. A column with a long one is made wider.
_SHORT_LETTERS, _SHORT_NAME_LETTERS, _LONG_LETTERS = 10, 16, 20


def sections_html(
    scenario: Scenario,
    cover: Cover,
    every: list[Section],
    algorithm: str = "",
    *,
    first_page: bool = False,
) -> str:
    """With ``first_page``, the recommendation has a printed page to itself."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
    )
    environment.filters |= {
        "cell": cell_text,
        "pieces": _pieces,
        "chart": partial(_chart, scenario.units),
    }
    environment.filters["alignments"] = _alignments
    every = sections_in_units(scenario, every)
    details = [*(section for section in every if not section.caution), *input_sections(scenario)]
    return environment.get_template("report.html").render(
        scenario=scenario,
        algorithm=algorithm,
        cover=cover,
        first_page=first_page,
        today=date.today(),
        plotly_js=plotly_script(),
        width_px=WIDTH_PX,
        landscape_px=LANDSCAPE_PX[0],
        cautions=_cautions(every),
        parts={part: _chapters(details, part) for part in get_args(Part)},
    )


def _cautions(every: list[Section]) -> dict[str, list[str]]:
    by_title: dict[str, list[str]] = {}
    for section in (each for each in every if each.caution):
        by_title.setdefault(section.title, []).extend(section.lines)
    return by_title


def _chapters(every: list[Section], part: Part) -> list[list[Section]]:
    """A section with its part's own title comes first, and needs no second heading."""
    own = sorted((s for s in every if s.part == part), key=lambda section: section.title != part)
    return [list(same) for _, same in groupby(own, key=lambda section: section.title)]


def _chart(units: Units, draw: Callable[[], Any], landscape: bool) -> str:
    return figure_html(chart_in(units, draw()), LANDSCAPE_PX[0] if landscape else WIDTH_PX)


def _alignments(frame: pd.DataFrame) -> list[str]:
    """Each column's classes. Names go to the left; stops across a page hold figures too."""
    is_short = max(map(len, map(cell_text, frame.iloc[:, 0])), default=0) <= _SHORT_NAME_LETTERS
    classes = ["words" + " short" * is_short]
    for column in frame.to_numpy(dtype=object).T[1:]:
        texts = [*filter(None, map(cell_text, column))]
        longest = max(map(len, texts), default=0)
        kind = "words" if all(map(_PHRASE.match, texts)) else "numbers"
        size = " short" if longest <= _SHORT_LETTERS else " long" * (longest > _LONG_LETTERS)
        classes.append(kind + size)
    return classes


def _pieces(frame: pd.DataFrame) -> list[pd.DataFrame]:
    has_stops_across = not frame.columns[0]
    return in_pieces(
        thousands_whole(frame), _STOPS_ACROSS_A_PAGE if has_stops_across else _COLUMNS_ACROSS_A_PAGE
    )
