"""Time limits as amounts of work, so that no test depends on the machine's speed or load.

Every process that the tests start loads this file, so it imports nothing of railcharge's.
"""

import itertools
import math
import sys
import time
from concurrent.futures import wait
from importlib.machinery import PathFinder
from types import SimpleNamespace

# Near the engine's real pace. A power of two keeps every difference exact.
_SECONDS_A_LOOK = 2**-12
_CBC_NODES_A_SECOND = 100
_PATIENCE = 100  # times a limit that only guards against a hang


def counted_time(seconds_a_look=_SECONDS_A_LOOK):
    """Stands in for the module ``time``. It passes only as it is read."""
    looks = itertools.count()
    return SimpleNamespace(perf_counter=lambda: next(looks) * seconds_a_look)


def count_time():
    """Change each of these modules when it is imported, or now if it has been."""
    if any(getattr(each, "counts_time", False) for each in sys.meta_path):
        return  # a worker of xdist's has been here as it started
    sys.meta_path.insert(0, _Importer)
    for name in _CHANGES.keys() & sys.modules.keys():
        _CHANGES[name](sys.modules[name])


def _is_counted():
    """A test with the fixture ``real_time`` has every limit as a user does."""
    return getattr(sys.modules.get("railcharge.solvers.options"), "time", time) is not time


def _count_looks(options):
    options.time = counted_time()


def _lift_the_limit_of_highs(highspy):
    """Each of its solves has a limit on iterations or nodes too."""
    run = highspy.Highs.run

    def to_its_end(highs):
        if _is_counted():
            highs.setOptionValue("time_limit", math.inf)
        return run(highs)

    highspy.Highs.run = to_its_end


def _count_the_nodes_of_cbc(mip):
    optimize = mip.Model.optimize

    def in_nodes(model, max_seconds=math.inf, **others):
        if not _is_counted():
            return optimize(model, max_seconds, **others)
        nodes = int(min(_CBC_NODES_A_SECOND * max_seconds, 1e9))
        return optimize(model, max_nodes=nodes, **others)

    mip.Model.optimize = in_nodes


def _leave_sweeps_unwatched(sweep):
    """The watch keeps fewer labels where the machine is slow."""
    watch = sweep.Sweep._watch

    def unless_counted(self, running, *arguments, **named):
        return wait([running]) if _is_counted() else watch(self, running, *arguments, **named)

    sweep.Sweep._watch = unless_counted


def _let_jobs_overrun(job):
    usual = job.overrun_seconds
    job.overrun_seconds = lambda *arguments: _PATIENCE * usual(*arguments)


def _keep_slow_workers(child):
    child._LONG_SECONDS *= _PATIENCE


def _work_alone(team):
    """Tasks go to whoever is free, and another process's work would not be counted."""
    team._ALONE_SECONDS = None


def _wait_for_locks(lock):
    lock.PATIENCE_SECONDS *= _PATIENCE


_CHANGES = {
    "highspy": _lift_the_limit_of_highs,
    "mip": _count_the_nodes_of_cbc,
    "railcharge.jobs.child": _keep_slow_workers,
    "railcharge.jobs.job": _let_jobs_overrun,
    "railcharge.jobs.team": _work_alone,
    "railcharge.solvers.options": _count_looks,
    "railcharge.solvers.pricing.sweep": _leave_sweeps_unwatched,
    "railcharge.workspace.lock": _wait_for_locks,
}


class _Importer:
    """To import them all ahead would slow each process, and hide what it loads by itself."""

    counts_time = True

    @staticmethod
    def find_spec(name, path=None, target=None):
        if name not in _CHANGES or not (spec := PathFinder.find_spec(name, path)):
            return None
        execute = spec.loader.exec_module

        def execute_and_change(module):
            execute(module)
            _CHANGES[name](module)

        spec.loader.exec_module = execute_and_change
        return spec
