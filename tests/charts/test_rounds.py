from railcharge.charts.rounds import benders_bounds, fix_picks
from railcharge.model.plan import BendersRound, FixRound


def test_benders_bounds_are_drawn_round_by_round(trace):
    figure = benders_bounds([BendersRound(None, 120, 2, 0, 0.1), BendersRound(90, 95, 1, 3, 0.4)])
    assert trace(figure, "Upper bound").y == (120, 95)
    assert trace(figure, "Lower bound").y == (None, 90)
    assert "1 optimality, 3 feasibility" in trace(figure, "Lower bound").hovertext[1]


def test_each_pick_stands_above_its_rivals():
    figure = fix_picks(
        [
            FixRound("<i>B", {"A": 3, "<i>B": 9, "C": 5}, "supply"),
            FixRound("A", {"A": 4, "C": 2}, "no_solution"),
        ]
    )
    rivals, for_supply, for_a_schedule = (list(zip(t.x, t.y, strict=True)) for t in figure.data)
    assert (rivals, for_supply, for_a_schedule) == ([(1, 5), (1, 3), (2, 2)], [(1, 9)], [(2, 4)])
    assert figure.layout.xaxis.ticktext == ("1: &lt;i&gt;B", "2: A")
