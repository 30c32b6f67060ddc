"""One table from a file or a paste takes the place of a scenario's own, and the rest stays."""

import pytest

from railcharge.editing.offers import offers
from railcharge.editing.pasted import pasted_table
from railcharge.editing.replacing import compare, read_into
from railcharge.files.read import ReadError, Source, read
from railcharge.model.validate import validate

LINE = validate(
    {
        "name": "Coast",
        "settings": {"delay_weight": 5},
        "stations": [
            {"name": "Port", "km": 0},
            {"name": "Dingo", "km": 120, "cost": 20},
            {"name": "Mine", "km": 300},
        ],
        "trains": [{"name": "Ore"}, {"name": "Grain"}],
        "legs": [
            {"train": "Ore", "from": "Port", "to": "Dingo", "wait_hours": 1},
            {"train": "Grain", "from": "Port", "to": "Dingo", "wait_hours": 2},
        ],
    }
)


def pasted(text, into=LINE):
    return read_into(into, [pasted_table(text)]).scenario


def waits(scenario):
    return {(leg.train, leg.end): leg.wait_hours for leg in scenario.legs}


def test_new_trains_keep_the_waits_of_those_that_still_run():
    after = pasted("train\tbatteries\nOre\t5\nSalt\t3")
    assert waits(after) == {("Ore", "Dingo"): 1}
    assert (after.name, after.stations, after.settings) == ("Coast", LINE.stations, LINE.settings)
    found = compare(LINE, after)
    assert found.unchanged == ["the settings", "3 stations", "1 planned wait"]
    assert "Deleted the planned wait Grain at Dingo." in found.changed
    assert not any("follow the new name" in line for line in found.changed)


def test_pasted_waits_change_only_themselves():
    after = pasted("Train, Station, Wait (min)\nOre, Dingo, 45")
    assert waits(after) == {("Ore", "Dingo"): 0.75, ("Grain", "Dingo"): 2}
    assert compare(LINE, after).changed == [
        "Changed Planned wait (h) of Ore at Dingo from 1 h to 45 min."
    ]


def test_the_same_table_again_changes_nothing():
    assert not compare(LINE, pasted("station,km,cost\nPort,0,\nDingo,120,20\nMine,300,")).changed


def test_a_period_from_a_file_keeps_daily_trains_daily():
    trains = [{"name": "Ore", "timetable": "daily 06:00"}]
    daily = validate(
        LINE.to_dict() | {"settings": {"period_hours": 24}, "trains": trains, "legs": []}
    )
    assert pasted("setting,value\nperiod_hours,72", daily).trains[0].timetable == (6, 30, 54)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("train,station,wait\nOre,Dingo,1\nOre,Dungo,1", "w.csv, row 3.*“Dungo”"),
        ("train,batteries\nOre,2\nGrain,many", "w.csv, row 3.*“many”"),
    ],
)
def test_a_fault_names_its_file_row_and_cause(text, fault):
    with pytest.raises(ReadError, match=fault):
        read_into(LINE, [Source("w.csv", text.encode())])


def offered(*texts):
    try:
        reading = read([Source(f"{at}.csv", text.encode()) for at, text in enumerate(texts)])
    except ReadError as error:
        reading = error
    return {
        each.field.name: [each.account.columns[at].header for at in each.columns]
        for each in offers(reading)
    }


def test_columns_left_out_are_offered_only_for_what_is_missing():
    assert offered("station,km,Zeta,Remark\nA,0,,x\nB,9,4.5,y") == {"cost": ["Zeta"]}
    assert offered("station,km,cost,Zeta\nA,0,,\nB,9,3,4.5") == {}
    assert offered("station,Zeta,cost\nA,0,\nB,9,3") == {"km": ["Zeta"]}
    assert offered("Alpha,Beta,km,cost\nA,C,0,\nB,D,9,3") == {"name": ["Alpha", "Beta"]}
    hills = "station,km,cost,elevation_m\nA,0,,0\nB,9,3,40"
    assert offered(hills, "train,batteries,Trailing tons\nOre,2,6500") == {
        "tonnes": ["Trailing tons"]
    }
    trains = "train,battery_kwh,kwh_per_km,speed_kmh,Zeta\nOre,5000,30,80,4"
    assert offered("station,km,cost\nA,0,\nB,9,3", trains) == {"batteries": ["Zeta"]}
