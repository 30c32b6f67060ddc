import pytest

from railcharge.files.read import read_paths, read_plan
from railcharge.model.faults import InputError
from railcharge.model.plan import Plan

LINE = '{"stations": [\n {"name": "Ä", "km": 0},\n {"name": "B", "km": 5}\n]}'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_and_the_name_from_the_file(opened, encoding):
    scenario = opened(LINE.encode(encoding), "plans/coast.v2.txt").scenario
    assert (scenario.name, scenario.stations[0].name) == ("coast.v2", "Ä")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("5", '"far"', "line 3, column 22 (stations, row 2, km): “far” should be a number"),
        ("5", "NaN", "line 3, column 22 (stations, row 2, km): “NaN” is not a finite"),
        ('"B"', "Infinity", "(stations, row 2, name): “Infinity”"),
        ("5", "1e999", "finite"),
        ("5", "9" * 5000, "far too large"),
        ("5", '5, "km": 6', "the key “km” is given 2 times"),
        ("5", '5, "cots": 6', "did you mean “cost”"),
        ("5", "[" * 100_000, "nested too deeply"),
        ("5", "[" * 900 + "]" * 900, "should be a number"),
        ("5}", "5},", "remove the comma"),
        ("5}\n]}", "5", "cut off"),
        ("5", "5 // far", "line 3, column 24: is not valid JSON: comments"),
        ('"B"', "'B'", "double quotes"),
        ("]}", '], "format": 2}', "format 2"),
        ("]}", '], "trian": []}', "did you mean “trains”"),
        ("]}", '], "stations": []}', "the key “stations” is given 2 times"),
        ("]}", '], "settings": {"swap_hours": -1}}', "line 4, column 31 (settings, swap_hours)"),
        ("stations", "Stations", "did you mean “stations”"),
        (LINE, "[1, 2]", "is not a scenario"),
        (LINE, '{"type": "FeatureCollection"}', "GeoJSON"),
    ],
    ids=lambda text: text[:20],
)
def test_faults(refused, old, new, words):
    (fault,) = refused(LINE.replace(old, new), "a.json")
    assert fault.startswith("a.json")
    assert words in fault


def test_json_can_be_joined_by_a_table(opened):
    scenario = opened({"a.json": LINE, "b.csv": "train,batteries\nOre,5\n"}).scenario
    assert scenario.trains[0].batteries == 5


def test_a_plan_and_a_scenario_are_not_taken_for_each_other(tmp_path):
    plan = Plan(cost_weight=1, delay_weight=2, stations=["B"])
    (tmp_path / "plan.json").write_text(plan.to_json(), encoding="utf-16")
    (tmp_path / "line.json").write_text(LINE, encoding="utf-8")
    assert read_plan(tmp_path / "plan.json") == plan
    with pytest.raises(InputError, match="is a plan, not a scenario"):
        read_paths([tmp_path / "plan.json"])
    with pytest.raises(InputError, match="is not a plan"):
        read_plan(tmp_path / "line.json")


def test_paths_that_cannot_be_opened_are_all_named(tmp_path):
    with pytest.raises(InputError) as caught:
        read_paths([tmp_path / "gone.csv", tmp_path])
    assert ["cannot be opened" in str(fault) for fault in caught.value.faults] == [True, True]
