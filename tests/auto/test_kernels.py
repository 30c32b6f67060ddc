"""Compiled loops give what plain ones do, and a small solve does not wait for them."""

import math
import random
import shutil
import subprocess
import sys
from itertools import chain
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from benchmarks.instances import close_candidates
from railcharge import solve
from railcharge.model.validate import validate
from railcharge.solvers import kernels
from railcharge.solvers.kernels import COMPILER, Compiler
from railcharge.solvers.options import Clock
from railcharge.solvers.parameters import Parameters
from railcharge.solvers.pricing import sweep
from railcharge.solvers.pricing.just_enough import JustEnoughPricer
from railcharge.solvers.pricing.label_setting import LabelSettingPricer
from railcharge.solvers.pricing.sweep import Sweep
from tests.auto.pricing import at_price
from tests.auto.test_extended_pricing import draw_trip
from tests.auto.test_hills import draw_hills, with_stretches
from tests.scenarios import ROOT, draw_small

NEVER, AT_ONCE = Parameters(kernel_load_seconds=math.inf), Parameters(kernel_load_seconds=0)


@pytest.fixture(autouse=True)
def _not_yet_loaded(monkeypatch):
    monkeypatch.setattr(COMPILER, "loaded", None)


def swept(trips, price, labels, parameters=AT_ONCE, clock=None):
    prices = at_price(trips[0], price, hour=3.0)
    return Sweep(trips, [1] * 4, parameters).bound(prices, labels, clock or Clock())


def test_label_setting():
    trips = []
    for seed in range(80):
        rng = random.Random(seed)
        scenario = draw_small(rng) if seed % 2 else close_candidates(20, 1, 120, seed)
        trips += with_stretches(scenario, draw_hills(scenario, rng, 0.15)).trips
    plain, compiled = (
        [LabelSettingPricer(t, each).quick(at_price(t, 0.4, 2.0), Clock()) for t in trips]
        for each in (NEVER, AT_ONCE)
    )
    assert COMPILER.loaded
    assert sum(0 < each.cost < math.inf for each in plain) > 60
    for one, other in zip(plain, compiled, strict=True):
        assert one[:2] == approx(other[:2])
        assert [each.keys() for each in one.schedules] == [each.keys() for each in other.schedules]


def test_just_enough():
    trips = [draw_trip(random.Random(seed)) for seed in range(60)]
    plain, compiled = (
        [JustEnoughPricer(t, each).quick(at_price(t, 0.4, 2.0))[:2] for t in trips]
        for each in (NEVER, AT_ONCE)
    )
    assert COMPILER.loaded and sum(0 < cost < math.inf for _, cost in plain) > 30
    assert [*chain(*plain)] == approx([*chain(*compiled)])


def drawn_route(seed):
    """Four trains, with hills on odd seeds, and on most a taper or a low start."""
    data = close_candidates(40, 4, 60, seed).to_dict()
    own = [{}, {"taper_soc": 0.7}, {"taper_soc": 0.8, "start_soc": 0.6}]
    data["trains"] = [train | own[seed // 2 % 3] for train in data["trains"]]
    for station in data["stations"][2::3] if seed % 3 else []:
        station["spares"] = 0
    scenario = validate(data)
    hills = draw_hills(scenario, random.Random(seed), 0.05) if seed % 2 else {}
    return with_stretches(scenario, hills).trips


def test_the_sweep():
    routes = [drawn_route(seed) for seed in range(12)]
    plain, compiled = ([swept(t, 8.0, 10**4, each) for t in routes] for each in (NEVER, AT_ONCE))
    assert COMPILER.loaded
    assert all(each.exact and each.cost < math.inf for each in (*plain, *compiled))
    assert [each.cost for each in plain] == approx([each.cost for each in compiled])


def test_with_too_many_labels_the_sweep_gives_a_lower_bound():
    shortfalls = []
    for seed in range(8):
        exact, loose = (swept(drawn_route(seed), 2.0, labels) for labels in (10**4, 2))
        assert exact.exact and not loose.exact
        shortfalls.append(1 - loose.cost / exact.cost)
    assert min(shortfalls) >= 0 and max(shortfalls) > 1e-4


def test_a_compiled_sweep_stops_when_time_is_up():
    trips = drawn_route(0)
    late = Sweep(trips, [1] * 4, AT_ONCE).beam(at_price(trips[0], 8.0, 3.0), 200, Clock(0))
    assert swept(trips, 8.0, 10**4).cost <= late.cost < math.inf
    with pytest.raises(TimeoutError):
        swept(trips, 8.0, 10**4, clock=Clock(0))


@pytest.mark.usefixtures("real_time")
@pytest.mark.parametrize(
    ("left_seconds", "fewest", "most"), [(1e6, 1000, 1000), (1, 8, 500), (0, 1, 1)]
)
def test_a_sweep_keeps_fewer_labels_only_if_it_would_end_late(
    monkeypatch, left_seconds, fewest, most
):
    """It passes one of its 40 stops between two looks, and so needs ten seconds."""
    pace = np.array([1000, 0, 0])

    def one_stop_on(running, _seconds):
        pace[1] += 1
        return SimpleNamespace(not_done=running if pace[1] < 10 else [])

    monkeypatch.setattr(sweep, "wait", one_stop_on)
    clock = SimpleNamespace(left_seconds=left_seconds, expired=not left_seconds)
    Sweep(drawn_route(0), [1] * 4, AT_ONCE)._watch(None, pace, clock, False, compiled=True)
    assert fewest <= pace[0] <= most


@pytest.fixture
def started(monkeypatch):
    """The commands that would compile in the background."""
    commands = []
    monkeypatch.setattr(
        kernels.subprocess, "Popen", lambda command, **_: commands.append(command) or command
    )
    return commands


def test_a_cold_compiler_starts_in_the_background_and_nobody_waits(tmp_path, started):
    cold = Compiler(tmp_path)
    cold.start()
    cold.start()
    assert (cold.loops(0.0), len(started)) == (None, 1)
    assert started[0][-2:] == ["railcharge.solvers.kernels", str(cold._folder)]


def test_a_damaged_cache_is_compiled_again(tmp_path, started):
    damaged = Compiler(tmp_path)
    shutil.copytree(COMPILER._folder, damaged._folder, dirs_exist_ok=True)
    for index in damaged._folder.glob("*/*.nbi"):
        index.write_bytes(b"")
    assert (damaged.loops(0.0), len(started), damaged._folder.exists()) == (None, 1, False)


def test_with_nowhere_to_keep_a_cache_it_compiles_for_this_process(tmp_path, started):
    (tmp_path / "file").touch()
    homeless = Compiler(tmp_path / "file")
    homeless.start()
    assert (homeless._folder.parent.is_dir(), len(started)) == (True, 1)


def test_without_numba_the_plain_loops_give_the_same_plan(tmp_path, started, monkeypatch):
    scenario = close_candidates(14, 3, 100)
    usual = solve(scenario)
    monkeypatch.setattr(kernels, "find_spec", lambda _: None)
    monkeypatch.setattr(COMPILER, "loaded", None)
    monkeypatch.setattr(COMPILER, "_folder", Compiler(tmp_path)._folder)
    plain = solve(scenario)
    assert (plain.status, plain.objective) == ("optimal", approx(usual.objective))
    assert (COMPILER.loops(0.0), started) == (None, [])


def test_the_example_loads_no_compiler_and_nothing_else_that_is_slow():
    program = (
        "import sys, railcharge; railcharge.solve(railcharge.load('data/paper-example.json'));"
        "sys.exit(bool({'numba', 'networkx', 'pandas', 'mip', 'highspy'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)
