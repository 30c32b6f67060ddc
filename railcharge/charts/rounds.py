"""How the paper's algorithms reached their plans, round by round."""

from collections.abc import Sequence

import plotly.graph_objects as go

from railcharge.charts import palette
from railcharge.charts.labels import label
from railcharge.charts.palette import escape
from railcharge.model.plan import BendersRound, FixRound

_REASONS = {
    "supply": ("Picked to cover the trains' energy", "circle"),
    "no_solution": ("Picked because there was still no schedule", "diamond"),
}
_RIVALS_SHOWN = 10
_MOST_NAMED_ROUNDS = 30


def benders_bounds(rounds: Sequence[BendersRound]) -> go.Figure:
    """The best plan's cost and the proven bound, closing in on each other."""
    figure = palette.new_figure(320)
    notes = [
        f"After {each.seconds:.1f} s<br>Cuts added: {each.optimality_cuts} optimality, "
        f"{each.feasibility_cuts} feasibility"
        for each in rounds
    ]
    for name, colour, symbol, bounds in (
        ("Upper bound", palette.BUILT, "circle", [each.upper_bound for each in rounds]),
        ("Lower bound", palette.NEUTRAL, "triangle-up", [each.lower_bound for each in rounds]),
    ):
        figure.add_scatter(
            name=name,
            x=list(range(1, len(rounds) + 1)),
            y=bounds,
            mode="lines+markers",
            line={"color": colour, "shape": "hv"},
            marker={"symbol": symbol, "size": 8},
            hovertext=notes,
            hovertemplate=f"<b>{name} %{{y:,.2f}}</b><br>%{{hovertext}}<extra></extra>",
        )
    figure.update_xaxes(title_text="Round", dtick=1 + len(rounds) // 20, showgrid=False)
    return figure.update_yaxes(title_text="Objective in the paper's model")


def fix_picks(rounds: Sequence[FixRound]) -> go.Figure:
    """Each round's pick, above the benefits of its closest rivals."""
    figure = palette.new_figure(320)
    numbered = list(enumerate(rounds, start=1))

    def add(name: str, points: list[tuple[int, str]], **marker: object) -> None:
        figure.add_scatter(
            name=name,
            x=[number for number, _ in points],
            y=[rounds[number - 1].benefits[station] for number, station in points],
            mode="markers",
            marker=marker,
            hovertext=[escape(station) for _, station in points],
            hovertemplate="<b>%{hovertext}</b><br>Round %{x}, benefit %{y:,.2f}<extra></extra>",
        )

    rivals = [(number, station) for number, each in numbered for station in _rivals(each)]
    add("Closest rivals", rivals, color=palette.NEUTRAL, symbol="circle-open", size=8)
    for reason, (name, symbol) in _REASONS.items():
        if picks := [(number, each.picked) for number, each in numbered if each.reason == reason]:
            add(name, picks, color=palette.BUILT, symbol=symbol, size=13)
    if len(rounds) <= _MOST_NAMED_ROUNDS:
        figure.update_xaxes(
            tickvals=[number for number, _ in numbered],
            ticktext=[f"{number}: {label(each.picked)}" for number, each in numbered],
        )
    figure.update_xaxes(title_text="Round", showgrid=False)
    return figure.update_yaxes(title_text="Benefit")


def _rivals(fix_round: FixRound) -> list[str]:
    best_first = sorted(fix_round.benefits, key=lambda station: -fix_round.benefits[station])
    return [station for station in best_first if station != fix_round.picked][:_RIVALS_SHOWN]
