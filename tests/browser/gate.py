"""A gated server and its workers run this as they start: see ``Server.start_gated``."""

import math
import os
import sys
import time
from dataclasses import replace
from pathlib import Path

FOLDER = Path(os.environ["RAILCHARGE_HOME"])


def hold_solves():
    from railcharge.model.progress import Progress
    from railcharge.solvers import solve as module

    solve = module.solve

    def held(scenario, options, report):
        with (FOLDER / "solves").open("a") as log:
            log.write(f"{options.algorithm} {os.getpid()}\n")
        plan = solve(scenario, options)
        report(Progress("Held by the test", 0.5, replace(plan, status="feasible", bound=None)))
        while (FOLDER / "gate").exists():
            time.sleep(0.05)
        return plan

    module.solve = held


def send_every_solve_to_one_core():
    from railcharge.jobs import job
    from railcharge.workspace import plans

    job.MOST_RUNNING, job.UNSEEN_SECONDS, plans._QUICK_SIZE = 1, math.inf, 0


if "loky.backend.popen_loky_posix" in sys.orig_argv:
    hold_solves()
elif "railcharge" in " ".join(sys.orig_argv):
    send_every_solve_to_one_core()
