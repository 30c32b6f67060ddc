"""The train graph, and the Gantt chart's names."""

from pytest import approx

from railcharge.charts.train_graph.figure import train_graph
from railcharge.files.examples import load_example
from railcharge.model.trips import build_problem
from railcharge.model.validate import validate
from railcharge.operations.corridors import corridors
from railcharge.operations.working import Working
from tests.charts.timelines import timeline
from tests.scenarios import example
from tests.schedules.corridor import TRAINS
from tests.schedules.test_sheets import planned


def graph(period, **options):
    working = Working(*planned(period))
    (corridor,) = corridors(working.problem)
    return train_graph(working, corridor, **options)


def traces(figure, name):
    return [trace for trace in figure.data if trace.name == name]


def test_each_train_has_its_colour_its_name_and_its_booked_path():
    figure = graph(None)
    colours = {name: traces(figure, name)[0].line.color for name in TRAINS}
    assert len(set(colours.values())) == 4
    assert {each.text: each.font.color for each in figure.layout.annotations} == colours
    (booked,) = (t for t in traces(figure, "Booked") if t.line.color == colours["2MB4"])
    assert booked.x[-2] == approx(19.5 + 935 / 80 + 95 / 60)
    assert figure.layout.xaxis.minor.dtick == 1
    assert "00:00 +1" in figure.layout.xaxis.ticktext


def test_two_swaps_at_once_are_drawn_apart():
    (swaps,) = traces(graph(None), "Swap")
    one, other = (y for y, text in zip(swaps.y, swaps.hovertext, strict=True) if "Coota" in text)
    assert abs(one - other) > swaps.width


def test_sundays_runs_come_back_in_on_monday():
    (waits,) = traces(graph(168, hours=(0, 24)), "Planned wait")
    starts = [x for x, text in zip(waits.base, waits.hovertext, strict=True) if "Sun 19:30" in text]
    assert min(x for x in starts if x > 0) == approx(19.5 + 465 / 80 + 2 - 24)


def test_which_corridors_there_are():
    def titles(scenario):
        return [each.title for each in corridors(build_problem(scenario))]

    stations = [{"name": name, "km": 100 * at} for at, name in enumerate("ABCD")]
    trains = [{"name": "1", "destination": "C"}, {"name": "2", "origin": "B"}]
    assert titles(validate({"stations": stations, "trains": trains})) == [
        "Along the whole line",
        "Along the route of 1",
        "Along the route of 2",
    ]
    assert titles(example()) == []
    assert "Along the route of Sydney-Perth" in titles(
        load_example("Australian interstate network")
    )


def test_the_gantt_chart_names_the_ends_and_every_stand_first():
    figure = timeline(*planned(None), trains=["2MB4"], width_px=320)
    wanted = {"Melbourne Dynon", "Albury", "Junee", "Cootamundra", "Goulburn", "Sydney Chullora"}
    assert wanted <= set(traces(figure, "Stations")[0].text)
    assert "00:00 +1" in figure.layout.xaxis.ticktext
