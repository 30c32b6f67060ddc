"""``railcharge solve``."""

import sys
from argparse import Namespace
from functools import partial
from importlib import import_module

from railcharge.cli.terminal import EXIT_CODES, RESULT_SUFFIXES, best_of, check_destination, load
from railcharge.files.atomic import write_atomically
from railcharge.jobs.job import Job, overrun_seconds
from railcharge.model.trips import build_problem
from railcharge.model.validate import with_weights
from railcharge.solvers.options import Options
from railcharge.solvers.solve import solve


def run(given: Namespace) -> int:
    options = Options(
        given.algorithm,
        given.time_limit,
        given.gap,
        given.soc_cells,
        given.hour_segments,
        not given.no_extra_cuts,
        given.seed,
    )
    scenario = with_weights(load(given.files), given.cost_weight, given.delay_weight)
    check_destination(given.out, (*RESULT_SUFFIXES, ".geojson"), given.files)
    limit = overrun_seconds(options.time_limit, scenario.size)
    job = Job(partial(solve, scenario, options), limit)
    try:
        if not given.json:
            # The summary needs both, which may take seconds, and this process would only wait.
            import_module("railcharge.cli.summary")
            build_problem(scenario)
        plan = best_of(job)
    finally:
        job.cancel()
    misses = []
    try:
        if given.json:
            sys.stdout.writelines(plan.json_parts())
            print()
        else:
            from railcharge.cli import summary  # loads pandas

            summary.print_plan(scenario, plan)
            sys.stdout.flush()
            summary.print_stronger_supplies(scenario, plan, options.time_limit)
            misses = summary.find_near_misses(scenario, plan, options.time_limit)
            summary.print_near_misses(scenario, misses)
    finally:
        # Whether or not anyone is still reading the output.
        if given.out:
            from railcharge.results.export import plan_file

            write_atomically(given.out, plan_file(scenario, plan, given.out.suffix, misses))
    return EXIT_CODES[plan.status]
