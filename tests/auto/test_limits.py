"""Limits on a run's delay, against cases worked by hand and a brute force."""

import math
import random
from itertools import combinations

import pytest
from pytest import approx

from railcharge import InputError, check, solve
from railcharge.analysis.remedies import remedies
from railcharge.model.validate import validate
from tests.auto.brute_force import least_cost, least_delay
from tests.scenarios import draw_small, line
from tests.timetable.cases import CHARGE_HOURS, one_site

DECAY = -math.log(0.6)
# At B the train must go from 1.5 missing to 0.5, in 2.15 h. At C from 2.5 to 1.5, in 1 h.
SITES = {"B": {"cost": 1, "spares": 0}, "C": {"cost": 10, "spares": 0}}


def limited(hours, **settings):
    return line([1.5, 1, 1.5], SITES, train={"max_delay_hours": hours}, **settings)


@pytest.mark.parametrize(
    ("hours", "station", "objective"),
    [
        (None, "B", 1 + 3 * math.log(3) / DECAY),
        (2.16, "B", 1 + 3 * math.log(3) / DECAY),
        (2.15, "C", 13),
        (1, "C", 13),
    ],
)
def test_a_limit_on_delay_moves_the_site(hours, station, objective):
    plan = solve(limited(hours))
    assert (plan.status, plan.stations, plan.objective) == ("optimal", [station], approx(objective))


def test_it_holds_where_delay_has_no_weight():
    assert solve(limited(2, delay_weight=0)).stations == ["C"]


def test_check_names_a_run_that_passes_its_limit():
    (breach,) = check(limited(2), solve(limited(None)))
    assert (breach.rule, "has lost 2.15066 h, but max_delay_hours is 2" in breach.message) == (
        13,
        True,
    )


def test_a_limit_that_cannot_be_kept_is_named_with_the_value_that_would_do():
    plan = solve(limited(0.5))
    assert (plan.status, plan.messages) == (
        "infeasible",
        [
            "“T” cannot keep its limits on delay, even with every site built. "
            "To mend that, let “T” lose 1 h on a run in place of 0.5 h (30 min)."
        ],
    )


def test_the_papers_algorithms_refuse_it_by_name():
    with pytest.raises(InputError, match="max_delay_hours"):
        solve(limited(2), "pla")


def least_cost_within_limits(scenario):
    sites = [s for s in scenario.stations if s.buildable]
    designs = (each for n in range(len(sites) + 1) for each in combinations(sites, n))
    best = math.inf
    for chosen in designs:
        if all(s in chosen for s in sites if s.status == "required"):
            built, cost = {s.name: s for s in chosen}, sum(s.cost for s in chosen)
            for train in scenario.trains:
                hours = least_delay(scenario, train, built, {}) if cost < best else math.inf
                cost += (
                    scenario.settings.delay_weight * train.runs * hours
                    if hours <= train.max_delay_hours
                    else math.inf
                )
            best = min(best, cost)
    return best


def held_to(least, scenario, gap, seed):
    """The plan, which must agree with a brute force's least cost."""
    plan = solve(scenario, gap=gap)
    assert plan.found or (plan.status, least) == ("infeasible", math.inf), seed
    if plan.found:
        assert check(scenario, plan) == []
        assert plan.bound <= least + 1e-7 and plan.objective <= (1 + gap) * least, seed
    return plan


def test_it_agrees_with_a_brute_force():
    binding = 0
    for seed in range(60):
        rng = random.Random(seed)
        data = draw_small(rng, plain=seed % 3 > 0).to_dict() | {"settings": {"delay_weight": 0.5}}
        if not (free := solve(validate(data))).found or not free.delay_hours:
            continue
        for train, run in zip(data["trains"], free.trains, strict=True):
            train["max_delay_hours"] = run.delay_hours * rng.choice([0.85, 0.95, 2])
        scenario = validate(data)
        plan = held_to(least_cost_within_limits(scenario), scenario, 0.002, seed)
        binding += plan.found and plan.objective > 1.001 * free.objective
    assert binding > 4


def test_in_a_timetable_it_buys_the_charger_that_spares_the_queue():
    # The second run comes an hour after the first, whose charge takes 3.51 h.
    def planned(hours):
        plan = solve(
            validate(one_site(settings={"charger_cost": 10}, train={"max_delay_hours": hours}))
        )
        return plan.equipment[0].chargers, max(run.delay_hours for run in plan.trains)

    assert planned(7) == (1, approx(2 * CHARGE_HOURS - 1))
    assert planned(4) == (2, approx(CHARGE_HOURS))


def crossing(hours, period=None, sites=SITES, **train):
    """As above, with a train to meet at C."""
    data = line([1.5, 1, 1.5], sites, train=train, period_hours=period).to_dict()
    data["legs"][1]["max_late_hours"] = hours
    return validate(data)


@pytest.mark.parametrize("period", [None, 24])
def test_a_crossing_moves_the_site(period):
    free, kept = (solve(crossing(hours, period)) for hours in (None, 0))
    assert (free.stations, kept.stations, kept.objective) == (["B"], ["C"], approx(13))
    assert kept.status == "optimal"
    assert kept.trains[0].stops[2].arrive == approx(2)
    (breach,) = check(crossing(0, period), free)
    assert "at “C” arrives 2.15066 h late, but max_late_hours is 0" in breach.message


def test_before_a_crossing_it_charges_for_as_long_as_it_may():
    # B is four times as quick, with a decay of 2. Half an hour there leaves 1.5 / e missing.
    sites = {"B": {"charger_kw": 14_000, "spares": 0}, "C": {"charger_kw": 3500, "spares": 0}}
    sites = {name: own | {"status": "required"} for name, own in sites.items()}
    plan = solve(crossing(0.5, sites=sites))
    delays = [stop.delay for stop in plan.trains[0].stops[1:3]]
    assert delays == approx([0.5, math.log((1.5 / math.e + 1) / 1.5) / 0.5], abs=1e-4)
    assert plan.status == "optimal"


@pytest.mark.parametrize("period", [None, 24])
def test_a_crossing_that_cannot_be_kept_is_named_with_the_value_that_would_do(period):
    # To reach C it must go from 2 missing to 1.5 at B, in 0.563 h.
    def scenario(hours):
        data = line([2, 1.5, 1], period_hours=period).to_dict()
        data["legs"][1]["max_late_hours"] = hours
        return validate(data)

    plan = solve(scenario(0.25))
    assert plan.status == "infeasible"
    assert plan.messages[0].endswith("“C” late by 0.57 h (35 min) in place of 0.25 h (15 min).")
    (remedy,) = remedies(scenario(0.25), plan)
    assert (remedy.scenario, solve(remedy.scenario).found) == (scenario(0.57), True)


def test_where_only_the_queue_breaks_a_limit_it_says_what_would_do():
    def scenario(hours):
        data = one_site(chargers=1)
        data["legs"] = [{"train": "Ore", "from": "Ridge", "to": "Mine", "max_late_hours": hours}]
        return validate(data)

    plan = solve(scenario(4))
    # The second run waits 2.51 h, and then charges for 3.51.
    assert (plan.status, plan.messages[-1]) == (
        "no_plan",
        "No plan was found that keeps every limit. "
        "To get one, let “Ore” reach “Mine” late by 6.02 h (6 h 2 min) in place of 4 h.",
    )
    assert solve(scenario(6.02)).found


def test_with_crossings_it_agrees_with_a_brute_force():
    binding = 0
    for seed in range(90):
        rng = random.Random(seed)
        data = draw_small(rng, plain=seed % 3 > 0).to_dict()
        if not (free := solve(validate(data))).found or not free.trains[0].delay_hours:
            continue
        delays = [stop.delay for stop in free.trains[0].stops]
        at = next(at for at, hours in enumerate(delays) if hours)
        data["legs"][at]["max_late_hours"] = delays[at] * rng.choice([0, 0.5, 0.9])
        scenario = validate(data)
        binding += held_to(least_cost(scenario), scenario, 0.005, seed).found
    assert binding > 8
