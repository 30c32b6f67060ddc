"""Legs of several stretches, some negative, on problems that are built directly."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from benchmarks.instances import close_candidates
from railcharge import InputError
from railcharge.model.battery import Drain
from railcharge.model.plan import Plan
from railcharge.model.trips import build_problem
from railcharge.solvers.options import Clock, Options
from railcharge.solvers.parameters import Parameters
from railcharge.solvers.pricing import pricer_for
from railcharge.solvers.pricing.sweep import Sweep
from railcharge.solvers.request import Request
from railcharge.solvers.session import solve_problem
from tests.auto import brute_force
from tests.auto.pricing import at_price, bound_to_go
from tests.scenarios import draw_small, line

DECAY = -math.log(0.6)


def with_stretches(scenario, stretches, ends_km=()):
    problem = build_problem(scenario)

    def changed(trip):
        visits = [trip.stops[0]]
        for before, visit in pairwise(trip.stops):
            key = trip.train.name, problem.name(before.station), problem.name(visit.station)
            own = tuple(stretches.get(key, visit.leg.stretches))
            visits.append(visit._replace(leg=visit.leg._replace(stretches=own, ends_km=ends_km)))
        return replace(trip, stops=tuple(visits))

    return replace(problem, trips=tuple(map(changed, problem.trips)))


def draw_hills(scenario, rng, height):
    """Each leg's energy, with climbs and descents of up to ``height`` of a full train."""
    problem, stretches = build_problem(scenario), {}
    for trip in problem.trips:
        for before, visit in pairwise(trip.stops):
            count = rng.randint(1, 4)
            key = trip.train.name, problem.name(before.station), problem.name(visit.station)
            stretches[key] = [
                0.8 * visit.leg.energy / count + rng.uniform(-height, height) * trip.capacity
                for _ in range(count)
            ]
    return stretches


def solved(problem, algorithm="auto", **options):
    return solve_problem(problem, Request(Options(algorithm, **options), Clock(60)))


def test_a_summit_inside_a_leg_gets_a_station():
    # The net energy is 2 of 3, but the summit lies 3.5 from the origin: B must take 1.5 to 1.
    plan = solved(with_stretches(line([1.5, 0.5]), {("T", "B", "C"): [2, -1.5]}))
    assert (plan.status, plan.stations) == ("optimal", ["B"])
    assert plan.delay_hours == approx(math.log(1.5) / DECAY)


def test_a_full_train_loses_the_descent_before_a_climb():
    # Of the 2 that come back only 0.5 fit, so it reaches B missing 2.5, and must leave missing 2.
    plan = solved(with_stretches(line([1, 1]), {("T", "A", "B"): [0.5, -2, 2.5]}))
    assert plan.delay_hours == approx(math.log(2.5 / 2) / DECAY)


def test_a_shortfall_says_where_in_the_leg_the_summit_is():
    stretches = {("T", "B", "C"): [1, -0.5, 2, -2]}
    plan = solved(with_stretches(line([1, 1], {"B": {"cost": None}}), stretches, (10, 20, 45, 60)))
    (shortfall,) = Plan.from_dict(plan.to_dict()).shortfalls
    summit = shortfall.summit
    assert (summit.after, summit.km, shortfall.short_kwh) == ("B", 45, approx(3500))
    assert "24,500 kWh to reach the summit" in plan.messages[0]
    assert "45.0 km beyond “B”" in plan.messages[0]


@pytest.mark.parametrize("algorithm", ["pla", "fa", "bd"])
def test_the_papers_algorithms_refuse_a_negative_stretch(algorithm):
    with pytest.raises(InputError, match="use auto"):
        solved(with_stretches(line([1, 1]), {("T", "A", "B"): [1.5, -0.5]}), algorithm)


def test_a_summed_up_leg_does_what_its_stretches_do_to_each_battery():
    rng, arrived = random.Random(0), 0
    trip = build_problem(line([1], train={"batteries": 4, "reserve": 0.1})).trips[0]
    for _ in range(500):
        stretches = [rng.uniform(-1, 1.2) for _ in range(rng.randint(0, 6))]
        socs = [rng.choice([0.1, 1, rng.uniform(0.1, 1)]) for _ in range(4)]
        cut = rng.randint(0, len(stretches))
        drain = Drain.of(stretches[:cut]).then(Drain.of(stretches[cut:]))
        (after,), (arrives,) = drain.run(1 - np.array([socs]), trip.usable)
        expected = brute_force.run(socs, stretches, 0.1)
        assert arrives == (expected is not None)
        assert not arrives or 1 - after == approx(expected)
        arrived += arrives
    assert 100 < arrived < 450


@pytest.mark.parametrize("plain", [True, False])
def test_agrees_with_brute_force_and_proves_it(plain):
    found = 0
    for seed in range(60):
        rng = random.Random(seed)
        scenario = draw_small(rng, plain=plain)
        stretches = draw_hills(scenario, rng, 0.35)
        cost = brute_force.least_cost(scenario, stretches)
        plan = solved(with_stretches(scenario, stretches))
        assert plan.status == ("optimal" if cost < math.inf else "infeasible"), seed
        if plan.found:
            assert plan.bound <= cost + 1e-7 and plan.objective <= cost * 1.0001 + 1e-9, seed
            found += bool(plan.stations)
    assert found > 20


def test_the_sweep_and_the_cost_to_go_agree_with_label_setting():
    parameters, exact_sweeps = Parameters(), 0
    for seed in range(40):
        rng = random.Random(seed)
        scenario = close_candidates(16, 1, 140, seed)
        (trip,) = with_stretches(scenario, draw_hills(scenario, rng, 0.2)).trips
        prices = at_price(trip, [rng.choice([0, 0.1, 2]) for _ in trip.stops], hour=3.0)
        least = pricer_for(trip, parameters).prove(prices, 0.0, parameters.efforts[0], Clock())
        swept = Sweep([trip], [1.0], parameters).bound(prices, 10_000, Clock()).cost
        on_grid = bound_to_go(trip, prices, 8192)
        assert least.bound == least.cost
        assert 0.98 * least.cost - 0.01 <= min(swept, on_grid)
        assert max(swept, on_grid) <= least.cost + 1e-9
        exact_sweeps += swept == approx(least.cost)
    assert exact_sweeps >= 36


def test_a_hilly_line_of_many_trains_is_proven_by_the_sweep_alone():
    scenario = close_candidates(60, 6, 100)
    plan = solved(with_stretches(scenario, draw_hills(scenario, random.Random(0), 0.08)))
    assert (plan.status, plan.statistics.nodes) == ("optimal", 0)
