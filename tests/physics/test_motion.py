"""A train's run against sums worked by hand, and against the balance of energy."""

import numpy as np
import pytest
from pytest import approx

from railcharge.physics.legs import leg_runs
from railcharge.physics.motion import Dynamics, StallError, Way, drive
from railcharge.physics.profile import joined, surveyed

NAN = float("nan")


def train(**changes):
    plain = {
        "length_m": 1000,
        "power_kw": 5000,
        "top_speed_kmh": 72,
        "rolling_n_per_tonne": 15,
        "drag_area_m2": 400,
        "efficiency": 0.8,
        "regeneration": 0.5,
        "auxiliary_kw": 0,
    }
    return Dynamics(**plain | changes)


def profile(*points):
    """Of (km, height) or (km, height, limit)."""
    km, heights, limits = np.array([(*p, NAN)[:3] for p in points], float).reshape(-1, 3).T
    return surveyed(km * 1000, heights, limits)


def way(track, *ends_km, tonnes=2000, rests_km=()):
    ends = np.round(np.array(ends_km) * 1000.0, 2)
    return Way(track, ends, np.ones(len(ends)) * tonnes, np.round(np.array(rests_km) * 1000.0, 2))


def legs(dynamics, path):
    return leg_runs(drive(dynamics, path), path.leg_ends_m)


def test_level_track_at_speed():
    # At 20 m/s: 2,000 t * 15 = 30 kN, and 0.5 * 1.225 * 400 * 20² = 98 kN. Over 72 km: 2,560 kWh.
    _, leg, _ = legs(train(auxiliary_kw=100), way(profile(), 20, 92, 112))
    assert (leg.hours, leg.traction_kwh, leg.braking_kwh) == approx((1, 2560, 0))
    assert leg.stretches_kwh == approx((2560 / 0.8 + 100,))
    assert leg.stretch_ends_km == approx((72,))


def test_from_rest_to_rest_without_resistance():
    # 2,080 t in effect. 1,000 kN to 5 m/s: 10.4 s, 26 m. 5 MW to 20 m/s: m(20² - 5²)/2P = 78 s,
    # m(20³ - 5³)/3P = 1,092 m. Braking: 133.3 s, 1,333 m. The other 7,549 m take 377.4 s.
    (leg,) = legs(train(rolling_n_per_tonne=0, drag_area_m2=0), way(profile(), 10))
    assert leg.hours * 3600 == approx(10.4 + 78 + 133.3 + 377.4, abs=1.5)
    kinetic = 0.5 * 2080e3 * 20**2 / 3.6e6
    assert (leg.traction_kwh, leg.braking_kwh) == approx((kinetic, kinetic))
    # 312 kN of braking is more than 5 MW above 16.03 m/s, where the first 477 m are run.
    offered = (5e6 * (20 - 16.03) / 0.15 + 312e3 * 16.03**2 / 0.3) / 3.6e6
    assert leg.regenerated_kwh == approx(0.5 * offered, rel=0.01)


def test_a_steady_climb_is_run_at_the_balancing_speed():
    # 1 in 100: 196.2 + 30 kN, and at 10 m/s 24.5 kN of air. That is 2,507 kW, for 1 h over 36 km.
    _, leg, _ = legs(train(power_kw=2507), way(profile((0, 0), (100, 1000)), 30, 66, 100))
    assert (leg.hours, leg.traction_kwh, leg.end_speed_kmh) == approx((1, 2507, 36))


def test_a_descent_past_the_power_of_the_brakes():
    # 1 in 40: 490.5 kN less 128 of resistance, at 20 m/s, is 7,250 kW. The motors take 5,000.
    _, leg, _ = legs(train(), way(profile((0, 2500), (100, 0)), 10, 82, 100))
    assert (leg.hours, leg.traction_kwh, leg.braking_kwh) == approx((1, 0, 7250))
    assert leg.stretches_kwh == approx((-0.5 * 5000,))


def test_a_stall_has_its_place_and_the_power_that_would_do():
    # 5 m/s, 200 kN, and a climb of 2% that takes 392.4 + 30 kN. The train is too short to matter,
    # so 0.5 * 2,080 t * 5² of kinetic energy lasts 117 m.
    weak = {"length_m": 1, "top_speed_kmh": 18, "drag_area_m2": 0}
    climb = way(profile((10, 0), (20, 200)), 30)
    with pytest.raises(StallError) as stall:
        drive(train(power_kw=1000, **weak), climb)
    assert stall.value.at_m == approx(10_117, abs=100)
    assert stall.value.power_kw == approx(422.4 * 5)
    drive(train(power_kw=2113, **weak), climb)


def test_momentum_carries_a_train_over_a_short_rise_that_it_cannot_start_on():
    rise = profile((30, 0), (30.5, 10))
    short = train(power_kw=1500, length_m=100, drag_area_m2=0)
    drive(short, way(rise, 30.2, 40))
    with pytest.raises(StallError):
        drive(short, way(rise, 30.2, 40, rests_km=[30.2]))


def test_a_limit_holds_until_the_tail_is_clear():
    motion = drive(train(), way(profile((20.03, NAN, 36), (22.03, NAN, 200)), 40))
    slow = motion.at_m[np.isclose(motion.speed_kmh, 36)]
    assert (slow.min(), slow.max()) == approx((20_030, 23_030))
    # From 20 to 10 m/s at 0.15 m/s² takes 1,000 m.
    assert np.interp([19_000, 19_530], motion.at_m, motion.speed_kmh) == approx(
        [72, 3.6 * 250**0.5], rel=1e-3
    )


def test_ripples_shorter_than_the_train_cost_nothing():
    ripples = profile(*((km / 4, 5 * (km % 2)) for km in range(401)))
    assert legs(train(), way(ripples, 20, 92, 100))[1].traction_kwh == approx(2560)


def test_a_limit_covers_the_same_track_both_ways():
    back = profile((0, 5), (10, 25, 40), (30, NAN, 90), (50, 105)).between(40_000, 5_000)
    assert back.limit(np.array([0, 9e3, 11e3, 29e3, 31e3])).tolist() == [90, 90, 40, 40, np.inf]
    assert back.height(np.array([0, 30e3, 35e3])) == approx([85, 25, 15])


def test_parts_measured_from_different_levels_join_without_a_cliff():
    part = profile((0, 0), (10, 50)).between(0, 10_000)
    assert joined([part, part], [0, 10_000]).height(np.array([15e3, 20e3])) == approx([75, 100])


@pytest.mark.parametrize("ends_km", [(0,), (0, 0, 5, 5), (0.00001, 0.00002)])
def test_legs_of_little_or_no_length(ends_km):
    runs = legs(train(), way(profile(), *ends_km, rests_km=ends_km))
    for run, km in zip(runs, np.diff(ends_km, prepend=0), strict=True):
        assert (0 < run.hours < 1) if km else (run.hours == 0 and run.stretches_kwh == ())


@pytest.mark.parametrize("seed", range(25))
def test_energy_balances_on_random_profiles(seed):
    random = np.random.default_rng(seed)
    km = np.cumsum(random.uniform(0.05, 3, 80))
    heights = np.cumsum(np.diff(km, prepend=0) * random.uniform(-15, 15, 80))
    limits = np.where(random.random(80) < 0.2, random.uniform(25, 110, 80), NAN)
    ends = np.round(np.append(np.sort(random.uniform(1, km[-1], 3)), km[-1] + 4), 3)
    tonnes, length = random.uniform(500, 20_000), random.uniform(200, 3000)
    dynamics = train(length_m=length, power_kw=tonnes * random.uniform(1, 3), auxiliary_kw=50)
    track = profile(*zip(km, heights, limits, strict=True))
    path = way(track, *ends, tonnes=tonnes, rests_km=ends[:1])
    motion, runs = drive(dynamics, path), legs(dynamics, path)

    # From rest to rest on level track, the work at the wheel went on height, wheels and air.
    lifted = tonnes * 1000 * 9.81 * (heights[-1] - heights[0])
    air = np.trapezoid(0.5 * 1.225 * 400 * (motion.speed_kmh / 3.6) ** 2, motion.at_m)
    spent = (lifted + tonnes * 15 * ends[-1] * 1000 + air) / 3.6e6
    traction = sum(run.traction_kwh for run in runs)
    assert traction - sum(run.braking_kwh for run in runs) == approx(spent, abs=traction * 1e-5)
    for run in runs:
        at_battery = run.traction_kwh / 0.8 + 50 * run.hours - run.regenerated_kwh
        assert sum(run.stretches_kwh) == approx(at_battery)
        assert run.regenerated_kwh <= 0.5 * run.braking_kwh + 1e-9
        assert run.traction_kwh <= dynamics.power_kw * run.hours * 1.01
        assert all(np.diff(np.sign(run.stretches_kwh)))
    assert runs[0].end_speed_kmh == runs[-1].end_speed_kmh == 0
    assert all(motion.speed_kmh <= np.minimum(track.limit(motion.at_m), 72) + 1e-6)
