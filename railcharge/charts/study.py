"""A study's results instance by instance, as the paper plots them."""

import pandas as pd
import plotly.graph_objects as go

from railcharge.analysis.study.measures import MEASURES
from railcharge.analysis.study.statistics import INSTANCE, weight_differences
from railcharge.charts import palette
from railcharge.solvers.options import ALGORITHMS

# Open marks of falling size stay visible when algorithms agree, as they often do.
_MARKS = {
    "auto": (palette.NEUTRAL, "circle", 5),
    "pla": (palette.CHARGE, "circle-open", 12),
    "fa": (palette.BUILT, "diamond-open", 9),
    "bd": (palette.TROUBLE, "triangle-up-open", 8),
}


def by_instance(results: pd.DataFrame, measure: str, delay_weight: float) -> go.Figure:
    """One of ``MEASURES`` for each instance and algorithm, at one delay weight."""
    figure = _plot(results[results["delay_weight"] == delay_weight], measure, results)
    return figure.update_yaxes(title_text=MEASURES[measure], rangemode="tozero")


def weight_effect(results: pd.DataFrame, measure: str) -> go.Figure:
    """How a measure changes from the lowest delay weight to the highest. Empty with only one."""
    low, high = results["delay_weight"].min(), results["delay_weight"].max()
    return _plot(weight_differences(results), measure, results).update_yaxes(
        title_text=f"{MEASURES[measure]}<br>at weight {high:g} less at weight {low:g}",
        rangemode="tozero",
        zeroline=True,
        zerolinecolor=palette.TRACK,
    )


def _plot(values: pd.DataFrame, measure: str, results: pd.DataFrame) -> go.Figure:
    """Instances are numbered through all the sizes, and each size is a band."""
    instances = results[INSTANCE].drop_duplicates().sort_values(INSTANCE)
    instances["number"] = range(1, len(instances) + 1)
    figure = palette.new_figure()
    for algorithm, (colour, symbol, size) in _MARKS.items():
        own = values[values["algorithm"] == algorithm]
        if own.empty:
            continue
        x, y, notes = [], [], []
        for places, band in instances.merge(own, on=INSTANCE, how="left").groupby("places"):
            # A gap after each size, so that no line joins one size to the next.
            x += [*band["number"], None]
            y += [*band[measure], None]
            notes += [*(f"{places} places, seed {seed}" for seed in band["instance"]), ""]
        title = ALGORITHMS[algorithm].title
        figure.add_scatter(
            name=f"{algorithm}: {title}",
            x=x,
            y=y,
            mode="lines+markers",
            line={"color": colour, "width": 1},
            marker={"symbol": symbol, "size": size, "line": {"width": 1.5, "color": colour}},
            hovertext=notes,
            hovertemplate=f"<b>{title}: %{{y:,.2f}}</b><br>%{{hovertext}}<extra></extra>",
        )
    bands = instances.groupby("places")["number"].agg(["min", "max"])
    for first, last in bands.iloc[1::2].itertuples(index=False):
        figure.add_vrect(
            first - 0.5, last + 0.5, fillcolor=palette.WASH, line_width=0, layer="below"
        )
    figure.update_layout(showlegend=True)
    return figure.update_xaxes(
        title_text="Instances",
        range=[0.5, len(instances) + 0.5],
        tickvals=list(bands.mean(axis=1)),
        ticktext=[f"{places} places" for places in bands.index],
        showgrid=False,
    )
