"""``railcharge rollout``."""

import sys
from argparse import Namespace
from functools import partial

from railcharge.cli.summary import deliver
from railcharge.cli.terminal import (
    RESULT_SUFFIXES,
    SCENARIO_SUFFIXES,
    best_of,
    check_destination,
    load,
)
from railcharge.economics.rollout import require_stages, rollout
from railcharge.files.atomic import write_atomically
from railcharge.files.write import scenario_file
from railcharge.jobs.job import Job, overrun_seconds
from railcharge.results.money_result import rollout_result
from railcharge.solvers.options import Options


def run(given: Namespace) -> int:
    options, scenario = Options(time_limit=given.time_limit, gap=given.gap), load(given.files)
    require_stages(scenario)
    check_destination(given.out, RESULT_SUFFIXES, given.files)
    check_destination(copy := given.size_batteries, SCENARIO_SUFFIXES, given.files)
    seconds = overrun_seconds(options.time_limit)
    found = best_of(Job(partial(rollout, scenario, given.aim, options, sizing=bool(copy)), seconds))
    if found.sized and found.stages:
        write_atomically(copy, scenario_file(found.sized, copy.suffix))
    for message in found.messages if given.json else ():
        print(message, file=sys.stderr)
    return deliver(rollout_result(found), given.out, as_json=given.json)
