import pytest

from railcharge.editing import history
from railcharge.editing.draft import draft_of, finish
from railcharge.editing.merge import merge
from railcharge.editing.new_line import even_line
from railcharge.editing.pasted import pasted_places
from railcharge.editing.ranges import ranges
from railcharge.editing.tables import Edits, edit_settings, edit_stations
from railcharge.editing.via import via_names
from railcharge.editing.waits import WaitGrid
from railcharge.files.read import read
from railcharge.model.faults import InputError
from railcharge.model.names import via_text
from railcharge.model.validate import validate

STATIONS = [
    {"name": "A", "km": 0},
    {"name": "B", "km": 100, "cost": 1, "wait_hours": 0.25},
    {"name": "C", "km": 300},
    {"name": "D", "km": 600},
]


def test_a_round_trips_two_visits_wait_apart():
    trains = [{"name": "Loop", "via": ["C"], "destination": "A"}, {"name": "Up", "origin": "B"}]
    grid = WaitGrid(draft_of(validate({"stations": STATIONS, "trains": trains})))
    assert grid.visits == [("B", 1), ("B", 2), ("C", 1)]
    assert [grid.hours(visit, "Up") for visit in grid.visits] == [None, None, 0]

    draft = grid.with_hours({(("B", 2), "Loop"): 2.0, (("B", 1), "Up"): 9.0})
    assert draft["legs"] == [{"train": "Loop", "from": "C", "to": "B", "wait_hours": 2.0}]
    grid = WaitGrid(draft)
    assert [grid.hours(visit, "Loop") for visit in grid.visits] == [0.25, 2.0, 0]
    assert grid.with_hours({(("B", 2), "Loop"): None})["legs"] == []


@pytest.mark.parametrize(
    ("length", "spacing", "expected"),
    [(1000, 400, [0, 400, 800, 1000]), (2.1, 0.7, [0, 0.7, 1.4, 2.1]), (50, 80, [0, 50])],
)
def test_an_even_line_has_sites_between_its_ends(length, spacing, expected):
    stations = even_line("Line", length, spacing, 20, 2).stations
    assert [station.km for station in stations] == expected
    assert [station.cost for station in stations] == [None, *[20] * (len(expected) - 2), None]


@pytest.mark.parametrize(("spacing", "words"), [(0, "above 0"), (1e-6, "limit"), (1e-320, "limit")])
def test_an_impossible_spacing_is_refused(spacing, words):
    with pytest.raises(InputError, match=words):
        even_line("Line", 1000, spacing, 20, 2)


@pytest.mark.parametrize(
    "text",
    [
        "Port\t0\t\nRidge\t410\t21.5\nMine\t900\t\n",
        "\nPort, 0\nRidge, 410, 21.5\nMine, 900",
        "Port;0\r\nRidge;410;21,5\r\nMine;900",
        "Coast line\nPort\t0\nRidge\t410\t21.5\nMine\t900",
        "Coast line\nCapex\tLocation\tChainage\n\tPort\t0\n21.5\tRidge\t410\n\tMine\t900",
    ],
)
def test_a_pasted_list_needs_no_header(text):
    stations = read([pasted_places(text)]).scenario.stations
    found = [(station.name, station.km, station.cost) for station in stations]
    assert found == [("Port", 0, None), ("Ridge", 410, 21.5), ("Mine", 900, None)]


def test_a_pasted_lists_further_columns_are_left_to_the_planner():
    reading = read([pasted_places("Port\t0\t\t2\nMine\t900\t5\t3")])
    assert [column.header for column in reading.unknown_columns] == ["column 4"]


def test_the_longest_gap_runs_past_places_where_nothing_can_be_built():
    train = {"name": "T", "batteries": 2, "reserve": 0.25}
    (found,) = ranges(validate({"stations": STATIONS, "trains": [train]}))
    # 500 km at 30 kWh/km, against 2 × 7,000 × 0.75 = 10,500 kWh, which lasts 350 km.
    assert (found.start, found.end, found.gap_km) == ("B", "D", 500)
    assert (found.gap_kwh, found.carries_kwh, found.range_km) == pytest.approx((15000, 10500, 350))


@pytest.mark.parametrize(("energies", "expected"), [((9000, -4000), 9000), ((-4000, 9000), 9000)])
def test_a_descent_does_not_shorten_the_climb(energies, expected):
    legs = [
        {"train": "Train 1", "from": start, "to": end, "energy_kwh": kwh}
        for (start, end), kwh in zip(("BC", "CD"), energies, strict=True)
    ]
    (found,) = ranges(validate({"stations": STATIONS, "legs": legs}))
    assert found.gap_kwh == pytest.approx(expected)


@pytest.mark.parametrize("via", [[], ["A"], ["A", "B"], ["a > b", "A"], ["[1]"], ["007"]])
def test_waypoints_survive_their_cell(via):
    assert via_names(via_text(via), via) == via


def test_waypoints_are_spelt_as_their_stations():
    assert via_names("port  hill>Nowhere >", ["Port Hill"]) == ["Port Hill", "Nowhere"]


def test_a_merge_keeps_both_sides_edits():
    before = draft_of(validate({"stations": STATIONS}))
    theirs = Edits({1: {"status": "required"}}, [{"name": "X", "km": 400}], {2})
    after = edit_settings(edit_stations(before, theirs), {"delay_weight": 5})
    ours = edit_settings(edit_stations(before, Edits({1: {"cost": 7}})), {"swap_hours": 1})
    merged = finish(merge(before, after, into=ours))
    assert [station.name for station in merged.stations] == ["A", "B", "X", "D"]
    assert (merged.stations[1].cost, merged.stations[1].status) == (7, "required")
    assert (merged.settings.delay_weight, merged.settings.swap_hours) == (5, 1)


def test_history_goes_back_and_forth_until_a_new_edit():
    steps = history.History(len)
    steps.record("a")
    assert (steps.undo("b"), steps.undo("a"), steps.redo("a")) == ("a", "a", "b")
    steps.undo("b")
    steps.record("a")
    assert steps.redo("c") == "c"


@pytest.mark.parametrize(("size", "kept"), [(1, 100), (5_000_000, 4), (10**9, 1)])
def test_history_is_bounded_in_steps_and_bytes(size, kept):
    steps = history.History(lambda _: size)
    for number in range(150):
        steps.record(number)
    assert steps.past == list(range(150 - kept, 150))
