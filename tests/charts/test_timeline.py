import pytest
from pytest import approx

from railcharge.analysis.generator import generate
from railcharge.charts.schedules.charge_curves import charge_curve
from railcharge.model.decisions import Service
from railcharge.model.trips import build_problem
from tests.charts.timelines import timeline


@pytest.fixture
def ore(planned, ore_line, ore_schedule):
    return planned(ore_line, ore_schedule)


def curve(scenario, plan, battery):
    return charge_curve(build_problem(scenario).trips[0], plan.trains[0], battery)


def corners(piece):
    return list(dict.fromkeys((round(hour, 9), round(soc, 9)) for hour, soc in piece.points))


def socs_on_axis(figure, ys):
    """Reads heights in the first lane against the axis, as a person would."""
    empty, full = figure.layout.yaxis3.tickvals[:2]
    assert figure.layout.yaxis3.ticktext[:2] == ("0%", "100%")
    return [(y - empty) / (full - empty) for y in ys]


@pytest.mark.parametrize(
    ("kind", "bars"),
    [
        ("Charge", [(1.625, 1.0)] * 2),  # after half of 0.25 h to connect
        ("Swap", [(3.75, 2.0)]),  # the front consist alone
        ("Planned wait", [(1.5, 0.5)] * 2),
        ("Delay", [(2.0, 0.75), (3.75, 2.0)] * 2),
    ],
)
def test_each_bar_starts_and_lasts_as_the_plan_says(ore, trace, kind, bars):
    drawn = trace(timeline(*ore), kind)
    assert list(zip(drawn.base, drawn.x, strict=True)) == bars


def test_running_fills_the_time_between_stops(ore, trace):
    assert (
        trace(timeline(*ore), "Running").x == (0, 1.5, None, 2.75, 3.75, None, 5.75, 6.75, None) * 2
    )


def test_rows_and_stations_are_named(ore, trace):
    figure = timeline(*ore)
    assert figure.layout.yaxis.ticktext == ("Consist 1", "Consist 2")
    assert [each.text for each in figure.layout.annotations] == ["<b>Ore</b>"] * 2
    assert figure.layout.yaxis2.ticktext == figure.layout.yaxis.ticktext
    assert trace(figure, "Stations").text == ("Port", "Ridge", "Flat", "Mine")


def test_a_phone_shows_the_whole_name_of_a_run(planned, ore_line, ore_schedule):
    ore_line["trains"][0]["name"] = name = "Intermodal north, Wed 18:30"
    figure = timeline(*planned(ore_line, ore_schedule), width_px=320)
    assert figure.layout.annotations[0].text == f"<b>{name}</b>"


def test_both_charts_are_on_one_time_axis(ore, trace):
    figure = timeline(*ore)
    assert (trace(figure, "Charge").xaxis, trace(figure, "SOC").xaxis) == (None, None)
    assert (trace(figure, "Charge").yaxis, trace(figure, "SOC").yaxis) == (None, "y2")


def test_the_front_battery_drains_first(ore):
    assert corners(curve(*ore, 0)[0]) == [(0, 1), (1, 0), (1.5, 0)]
    assert corners(curve(*ore, 1)[0]) == [(0, 1), (1, 1), (1.5, 0.5)]


def test_braking_refills_the_rear_battery_first(planned, ore_line):
    # From SOCs 0 and 0.5, one battery's worth comes back in an hour.
    ore_line["legs"] = [{"train": "Ore", "from": "Ridge", "to": "Flat", "energy_batteries": -1}]
    downhill = planned(ore_line, {})
    assert corners(curve(*downhill, 1)[1]) == [(2, 0.5), (2.5, 1), (3, 1)]
    assert corners(curve(*downhill, 0)[1]) == [(2, 0), (2.5, 0), (3, 0.5)]


def test_a_charge_follows_the_true_curve(ore):
    points = curve(*ore, 0)[1].points
    assert len(points) > 4
    assert [soc for _, soc in points] == approx([1 - 0.5 ** (hour - 1.625) for hour, _ in points])
    assert points[-1] == approx((2.625, 0.5))


def test_a_swap_is_a_jump_to_full(ore, trace):
    figure = timeline(*ore)
    jump = trace(figure, "Swapping")
    assert jump.x == (5.75, 5.75, None)
    assert socs_on_axis(figure, jump.y[:2]) == approx([0, 1])


def test_the_reserve_is_drawn(planned, ore_line, trace):
    ore_line["trains"][0]["reserve"] = 0.2
    ore_line["stations"][2]["spares"] = 2
    figure = timeline(*planned(ore_line, dict.fromkeys([1, 2], Service.swap([0, 1]))))
    assert socs_on_axis(figure, trace(figure, "Reserve").y[:2]) == approx([0.2, 0.2])


def test_a_brief_charge_in_a_long_trip_keeps_some_width(planned, trace):
    stations = [
        {"name": "A", "km": 0},
        {"name": "B", "km": 2500, "cost": 1},
        {"name": "C", "km": 5000},
    ]
    data = {"stations": stations, "trains": [{"name": "T", "kwh_per_km": 1}]}
    charge = trace(timeline(*planned(data, {1: Service.charge([0], 0.2)})), "Charge")
    assert charge.x == (0.2,)
    assert charge.marker.line.width >= 2


def test_many_trains_and_stops_take_no_more_traces(planned, ore):
    data = generate(40, trains=5).to_dict()
    for station in data["stations"]:
        station.pop("spares", None)
    many = planned(data, dict.fromkeys(range(1, 39), Service.swap(range(3))))
    assert len(timeline(*many).data) <= len(timeline(*ore).data)
    picked = timeline(*many, trains=["Train 4"]).layout
    assert {each.text for each in picked.annotations} == {"<b>Train 4</b>"}


def test_a_window_names_only_its_own_stations(ore, trace):
    assert trace(timeline(*ore, hours=(1, 5)), "Stations").text == ("Ridge", "Flat")


def test_a_window_draws_only_the_legs_that_reach_into_it(ore, trace):
    assert trace(timeline(*ore, hours=(3, 3.5)), "Running").x == (2.75, 3.75, None) * 2
    assert not trace(timeline(*ore, hours=(20, 30)), "Running").x


def test_a_long_trip_names_only_where_the_train_halts(planned, trace):
    stations = [{"name": f"S{at}", "km": 10 * at, "cost": 1} for at in range(20)]
    stations[5]["wait_hours"] = 0.5
    figure = timeline(*planned({"stations": stations}, {12: Service.swap([0])}))
    assert trace(figure, "Stations").text == ("S0", "S5", "S12", "S19")


def test_names_stay_text(planned, ore_line, ore_schedule, trace):
    ore_line["stations"][1]["name"], ore_line["trains"][0]["name"] = "<i>x</i>", "<u>y</u>"
    figure = timeline(*planned(ore_line, ore_schedule))
    assert "&lt;i&gt;x&lt;/i&gt;" in trace(figure, "Stations").text
    assert "<i>" not in str(figure.to_dict())
    assert "<u>" not in str(figure.to_dict())
