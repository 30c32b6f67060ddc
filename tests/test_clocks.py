"""The tests' own clocks reach every solver and process, which a renamed module could undo."""

import subprocess
import sys
from functools import partial
from importlib.util import find_spec

from benchmarks.instances import few_chargers
from railcharge.jobs.job import Job
from railcharge.solvers.options import Options
from railcharge.solvers.solve import solve
from tests import clocks
from tests.scenarios import ROOT


def test_every_module_that_is_changed_exists():
    assert [name for name in clocks._CHANGES if not find_spec(name)] == []


def test_time_stands_still_in_another_python_until_it_is_read():
    program = (
        "import time; from railcharge.solvers.options import Clock;"
        "clock = Clock(); time.sleep(0.01); print(clock.elapsed_seconds)"
    )
    said = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT)
    assert float(said) == clocks._SECONDS_A_LOOK


def test_a_solve_that_is_cut_short_ends_at_the_same_point_in_a_worker():
    call = partial(solve, few_chargers(2, places=7, trains=1, seed=1), Options("auto", 0.05, 0))
    here, there = call(report=lambda _: None), Job(call).result()
    assert here.stop_reason == "time_limit"
    assert here.to_dict() == there.to_dict()


def test_cbc_is_cut_short_at_the_same_point_each_time():
    """In fresh processes, as its search depends on what it has solved before."""
    program = (
        "from benchmarks.instances import few_chargers; from railcharge.solvers.solve import *;"
        "line = few_chargers(2, places=7, trains=1, seed=1);"
        "print(solve(line, Options('pla', 0.3, 0, soc_cells=4)).to_dict())"
    )
    first, second = (
        subprocess.check_output([sys.executable, "-c", program], cwd=ROOT) for _ in "12"
    )
    assert b"time_limit" in first
    assert first == second
