"""The what-if questions and the fixes, with locomotives, loops and crews.

On the level line a train needs 6,000 kWh to B and as much again to C. Two battery units hold 7,000.
"""

import math
from dataclasses import replace

import pytest

import railcharge
from railcharge.analysis.remedies import remedies
from railcharge.analysis.resilience import resilience
from railcharge.analysis.sensitivity import inputs_for, varied
from railcharge.analysis.sites import site_values
from railcharge.analysis.trials import with_rows
from railcharge.model.facilities import standing
from railcharge.model.plan import Plan, RaisedLimit
from railcharge.model.traction import as_planned
from railcharge.model.units import Units
from railcharge.operations.lateness import simulate
from railcharge.operations.margins import unit_changes
from railcharge.results.resilience import outage_sentence
from railcharge.results.sites import sites_sentence, sites_table
from tests.results.hauled import BATTERIES, DIESELS, MIXED, hilly, level

approx = pytest.approx
# The 5,000 kWh that the batteries lack, at the wheel and as diesel.
LITRES = 5000 * 0.88 / 3.6
FREE_WAIT = {"wait_hours": 1, "cost": 0.1}
PRICES = {"diesel_per_litre": 2, "electricity_per_kwh": 0.1, "charger_efficiency": 1}


def outcome(scenario):
    plan = railcharge.solve(scenario)
    return resilience(as_planned(scenario, plan), standing(plan))


def fixes(scenario):
    plan = railcharge.solve(scenario)
    assert plan.status == "infeasible"
    return plan, {each.text: each.scenario for each in remedies(scenario, plan)}


def fix(found, start):
    (changed,) = (scenario for text, scenario in found.items() if text.startswith(start))
    assert railcharge.solve(changed).found
    return changed


def test_a_train_with_engines_burns_diesel_where_one_without_is_stranded():
    found = outcome(level(MIXED, mid=FREE_WAIT, economics=PRICES))
    (outage,) = found.outages
    assert not outage.stranded and outage.proven
    assert outage.extra_litres == {"Ore": approx(LITRES, rel=1e-3)}
    assert outage.cost_a_day == approx(2 * LITRES - 0.1 * 5000, rel=1e-3)
    assert "burns 1,222 L more diesel" in outage_sentence(found.outages, 1)
    assert found.margins[0].share == math.inf
    found = outcome(level(BATTERIES, mid=FREE_WAIT))
    assert found.outages[0].stranded == ["Ore"]
    assert found.margins[0].percent == approx(16.6)


def test_a_train_with_engines_sets_out_empty_from_an_origin_that_is_out():
    scenario = level(MIXED, mid={"status": "excluded"}, economics=PRICES)
    scenario = with_rows(scenario, "stations", {"A": {"cost": 0.1}})
    (outage,) = outcome(scenario).outages
    assert (outage.station, outage.empty, outage.unfilled) == ("A", ["Ore"], [])
    assert outage.extra_litres["Ore"] == approx(7000 * 0.88 / 3.6, rel=2e-3)


def test_a_crew_s_hours_end_the_margin():
    """Four hours of running leave 0.8 to charge 5,600 kWh, so it can use 12,600."""
    (margin,) = outcome(level(BATTERIES, train={"crew_hours": 4.8})).margins
    assert margin.crew and margin.share == approx(0.05, abs=2e-3)


def test_why_not_here_names_a_short_loop_and_a_change_of_traction():
    plan, values = site_values(level(MIXED, mid=FREE_WAIT | {"loop_m": 900}))
    assert "The loop at B is too short for a train." in sites_sentence(plan, values, "M$")
    assert "too short to serve Ore" in sites_table(values, "M$", plan)["If reversed"][0]
    dear = PRICES | {"diesel_per_litre": 5}
    plan, values = site_values(level(MIXED, BATTERIES, mid=FREE_WAIT, economics=dear))
    assert sites_table(values, "M$", plan)["If reversed"][0] == "Haul Ore with 1 Diesel + 2 Battery"


def test_battery_inputs_act_on_the_locomotives_or_are_not_offered():
    scenario = hilly(MIXED, DIESELS)
    assert {"battery_size", "tonnes"} <= set(offered := inputs_for(scenario))
    assert not {"battery_count", "swap_time"} & set(offered)
    assert [u.battery_kwh for u in varied(scenario, "battery_size", 120).locomotives] == [0, 4200]
    assert varied(scenario, "tonnes", 80).trains[0].trailing_tonnes == 2000


def test_a_short_loop_is_named_and_lengthened():
    plan, found = fixes(level(BATTERIES, mid={"loop_m": 900}))
    assert "too long to be served at “B”; a loop_m of 1,500 m would do." in plan.messages[0]
    assert "a loop_m of 4,922 ft would do" in plan.messages_in(Units("us"))[0]
    assert fix(found, "Lengthen the loop at “B” to 1,500 m").stations[1].loop_m == 1500


def test_more_locomotives_take_the_place_of_more_batteries():
    _, found = fixes(level(BATTERIES, mid={"status": "excluded"}))
    assert dict(fix(found, "Haul “Ore” with 4 Battery.").trains[0].traction[1]) == {"Battery": 4}
    fix(found, "Haul “Ore” with 2 Battery + 1 Diesel.")
    assert not any("batteries" in text for text in found)


def test_too_few_crew_hours_are_raised():
    """Charging 5,000 kWh at 7,000 kW takes 0.72 h."""
    _, found = fixes(level(BATTERIES, train={"crew_hours": 4.5}))
    raised = fix(found, "Let the crew of “Ore” work")
    assert raised.trains[0].crew_hours == approx(4.72, abs=0.011)


def test_a_crew_change_is_advised_where_it_gives_a_plan():
    plan, found = fixes(level(BATTERIES, train={"crew_hours": 4.5}))
    assert "crew change" in plan.messages[0]
    assert "crew_hours" not in plan.messages[0]
    changed = fix(found, "Change crews at “B”.")
    assert (changed.stations[1].crew_change, changed.trains[0].crew_hours) == (True, 4.5)
    _, found = fixes(level(BATTERIES, train={"crew_hours": 1.5}))
    assert not any("Change crews" in text for text in found)


def test_the_values_that_would_do_are_kept_with_the_plan():
    plan = railcharge.solve(level(BATTERIES, train={"crew_hours": 4.5}))
    (raised,) = Plan.from_dict(plan.to_dict()).raised_limits
    assert raised == RaisedLimit("crew_hours", 0, 4.72)


def test_a_loop_too_short_for_the_crew_s_hours_is_lengthened():
    scenario = level(BATTERIES, mid={"loop_m": 900}, train={"crew_hours": 5})
    slow = {"name": "Slow", "km": 210, "cost": 1, "charger_kw": 500}
    data = scenario.to_dict()
    data["stations"].insert(2, slow)
    _, found = fixes(railcharge.load(data))
    fix(found, "Lengthen the loop at “B”")


def daily(mid, **train):
    """Two runs an hour apart, each charging for 0.72 h at B."""
    train = {"timetable": [0, 1]} | train
    return level(BATTERIES, mid=mid, train=train, settings={"period_hours": 24})


def test_too_few_loops_are_added():
    _, found = fixes(daily({"loops": 1, "wait_hours": 1.5}))
    assert fix(found, "Give “B” 2 loops").stations[1].loops == 2
    plan, found = fixes(daily({"loops": 0}))
    assert "“B”, where loops is 0; 1 would do." in plan.messages[0]
    fix(found, "Give “B” a loop")


def test_late_trains_queue_for_a_loop_and_pass_their_crew_s_hours():
    scenario = daily({"loops": 1, "wait_hours": 0.9}, crew_hours=5)
    plan = railcharge.solve(scenario)
    assert simulate(scenario, plan, 0).total_added_hours == 0
    # With chargers for both, only the loop holds a train up.
    ample = [replace(each, chargers=4) for each in plan.equipment]
    plan = replace(plan, equipment=ample)
    late = simulate(scenario, plan, 1)
    assert late.total_added_hours > 0.05 and 0 < late.over_hours_share < late.held_up_share
    free = simulate(with_rows(scenario, "stations", {"B": {"loops": 2}}), plan, 1)
    assert (free.total_added_hours, free.over_hours_share) == (0, 0)


def test_one_charger_fewer_doubles_a_consist_s_charge():
    scenario = daily({"charger_cost": 0.01}, timetable=[0])
    fewer, more = unit_changes(scenario, railcharge.solve(scenario), "B")
    assert (fewer.cost, fewer.delay_hours) == (-0.01, approx(5000 / 7000, abs=0.01))
    assert more.delay_hours == approx(0, abs=0.01) and more.objective > 0
