"""Editing locomotives, and the trains that they haul."""

from functools import partial

import pytest

from railcharge.analysis.comparison import input_differences
from railcharge.editing.catalogue import CATALOGUE, with_catalogue
from railcharge.editing.changes import changes
from railcharge.editing.draft import draft_of, editor_text, finish
from railcharge.editing.effects import doubts_of
from railcharge.editing.idle import idle_cells, unused_fields
from railcharge.editing.outline import journeys
from railcharge.editing.presets import PRESETS, with_preset_train
from railcharge.editing.ranges import ranges
from railcharge.editing.round_trips import join, mirrors
from railcharge.editing.tables import Edits, edit_table, set_cells
from railcharge.model.faults import InputError
from railcharge.model.tables import COLUMNS
from railcharge.model.validate import validate
from railcharge.workspace.workspace import Workspace

LINE = {"stations": [{"name": "Port", "km": 0}, {"name": "Mine", "km": 400}]}
UNITS = [
    {"name": "Diesel", "tonnes": 200, "power_kw": 3000, "engine_kw": 3000},
    {"name": "Battery", "tonnes": 200, "power_kw": 3000, "battery_kwh": 7000},
]
NEW = {"traction", "traction_today", "trailing_tonnes", "crew_hours"}


def hauled(traction="2 Diesel + 1 Battery or 3-4 Battery", **fields):
    train = {"name": "Ore", "traction": traction} | fields
    return validate(LINE | {"trains": [train], "locomotives": UNITS})


def traction(draft):
    return editor_text(draft["trains"][0], COLUMNS["trains"]["traction"])


def test_a_new_name_goes_through_the_trains():
    before = draft_of(hauled(traction_today="3 Diesel"))
    after = set_cells(before, "locomotives", {"Diesel": {"name": "Class 66"}})
    assert traction(after) == "2 Class 66 + 1 Battery or 3-4 Battery"
    assert finish(after).trains[0].traction_today == (("Class 66", 3),)
    assert changes(before, after)[-1] == "The trains follow the new name."


def test_a_deleted_locomotive_takes_its_choices_but_never_a_trains_last():
    before = draft_of(hauled())
    after = edit_table(before, "locomotives", Edits(deleted={0}))
    assert traction(draft_of(finish(after))) == "3-4 Battery"
    assert "to “3-4 Battery”." in changes(before, after, "locomotives")[1]
    emptied = edit_table(after, "locomotives", Edits(deleted={0}))
    with pytest.raises(InputError, match="there is no locomotive “Battery”"):
        finish(emptied)
    assert journeys(emptied)["Ore"].places == ["Port", "Mine"]


def test_traction_may_be_typed_before_its_locomotive():
    draft = set_cells(draft_of(hauled()), "trains", {"Ore": {"traction": "2x Class 66"}})
    unit = {"name": "Class 66", "power_kw": "2 MW", "engine_kw": "2000"}
    scenario = finish(edit_table(draft, "locomotives", Edits(added=[unit])))
    assert scenario.trains[0].traction == ((("Class 66", 2),),)


def test_what_cannot_be_read_waits_in_its_cell():
    draft = set_cells(draft_of(hauled()), "trains", {"Ore": {"traction": "2 Diesel, 1 Battery"}})
    assert traction(draft) == "2 Diesel, 1 Battery"
    with pytest.raises(InputError, match="could mean"):
        finish(draft)


def test_undo_brings_back_a_choice_in_its_order(tmp_path):
    space, scenario = Workspace(tmp_path), hauled()
    document = space.change(space.add(scenario), hauled("3 Battery"))
    reopened = Workspace(tmp_path)
    assert reopened.undo(reopened.documents()[document.id]).scenario == scenario


def test_unfinished_edits_beside_hauled_trains_open_again(tmp_path):
    space = Workspace(tmp_path)
    document = space.add(hauled(traction_today="3 Diesel"))
    edits = Edits({0: {"speed_kmh": "soon"}})
    document = space.apply(document, partial(edit_table, table="trains", edits=edits))
    assert document.unfinished
    assert Workspace(tmp_path).documents()[document.id].version == document.version


def test_a_comparison_shows_the_choices_as_they_are_typed():
    frame = input_differences({"a": hauled(), "b": hauled("Battery", traction_today="Diesel")})
    assert frame[["a", "b"]].to_numpy().tolist() == [
        ["2 Diesel + 1 Battery or 3-4 Battery", "1 Battery"],
        ["empty", "1 Diesel"],
    ]


def test_fields_appear_only_where_they_apply():
    plain = draft_of(validate(LINE))
    assert unused_fields(plain, "trains") >= NEW
    assert unused_fields(plain, "stations") >= {"loops", "loop_m", "crew_change"}
    assert unused_fields(with_catalogue(plain), "trains") & NEW == {"crew_hours"}
    crewed = set_cells(plain, "trains", {"Train 1": {"crew_hours": "10"}})
    assert "crew_change" not in unused_fields(crewed, "stations")

    def idle(**fields):
        draft = draft_of(hauled(**fields))
        return idle_cells(draft, "trains", draft["trains"][0])

    asked = {"batteries", "tonnes", "kwh_per_km", "efficiency", "regeneration", "trailing_tonnes"}
    assert idle() & asked == {"batteries", "tonnes", "regeneration"}
    assert idle(trailing_tonnes=4000) & asked == {"batteries", "tonnes", "kwh_per_km"}


def test_a_hauled_train_over_a_profile_draws_no_false_doubt():
    data = hauled(trailing_tonnes=4000, length_m=900, regeneration=0.8).to_dict()
    data["profile"] = [{"km": 0, "elevation_m": 0}, {"km": 400, "elevation_m": 100}]
    assert doubts_of(validate(data)) == []
    (doubt,) = doubts_of(hauled(regeneration=0.8))
    assert "“Ore” has no trailing tonnes" in doubt


def test_a_station_splits_a_hauled_trains_energy():
    legs = [{"train": "Ore", "from": "Port", "to": "Mine", "energy_kwh": 8000}]
    for choices in ("2 Diesel", "Diesel + Battery"):
        draft = draft_of(validate(hauled(choices).to_dict() | {"legs": legs}))
        split = edit_table(draft, "stations", Edits(added=[{"name": "Ridge", "km": "100"}]))
        assert [leg["energy_kwh"] for leg in split["legs"]] == pytest.approx([2000, 6000])


def test_a_range_is_that_of_the_first_choice_with_no_engine():
    (found,) = ranges(hauled())
    assert (found.train, found.carries_kwh) == ("Ore, 3 Battery", 21_000)
    assert ranges(hauled("2 Diesel")) == []


def test_hauled_mirrors_join_with_a_load_each_way():
    data = hauled(trailing_tonnes=9000).to_dict()
    back = {"name": "Empty", "origin": "Mine", "destination": "Port", "trailing_tonnes": 2000}
    scenario = validate(data | {"trains": [*data["trains"], data["trains"][0] | back]})
    (train,) = join(scenario, *next(mirrors(scenario))).scenario.trains
    assert (train.trailing_tonnes, train.return_trailing_tonnes) == (9000, 2000)
    assert train.return_tonnes is None


def test_the_catalogue_leaves_a_planners_own_figures():
    scenario = finish(with_catalogue(draft_of(hauled())))
    assert [unit.name for unit in scenario.locomotives[2:]] == [e.name for e in CATALOGUE[1:]]
    assert (scenario.locomotives[0].power_kw, doubts_of(scenario)) == (3000, [])


@pytest.mark.parametrize("kind", PRESETS)
def test_a_typical_train_with_locomotives_weighs_today_what_it_does_without(kind):
    preset = PRESETS[kind]
    masses = map(str, preset.masses(hauled=True))
    scenario = finish(
        with_preset_train(draft_of(validate(LINE)), kind, ("Port", "Mine"), *masses, True)
    )
    (train,), (diesel, *_) = scenario.trains, scenario.locomotives
    today = dict(train.traction_today)[diesel.name] * diesel.tonnes
    assert (train.trailing_tonnes + today, doubts_of(scenario)) == (preset.loaded_tonnes, [])
