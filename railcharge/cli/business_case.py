"""``railcharge business-case``."""

from argparse import Namespace
from dataclasses import replace
from functools import partial

from railcharge.cli.summary import deliver
from railcharge.cli.terminal import (
    RESULT_SUFFIXES,
    SCENARIO_SUFFIXES,
    best_of,
    check_destination,
    load,
)
from railcharge.economics.batteries import size_batteries
from railcharge.economics.business_case import appraise
from railcharge.files.atomic import write_atomically
from railcharge.files.write import scenario_file
from railcharge.jobs.job import Job, overrun_seconds
from railcharge.results.money_result import case_result
from railcharge.solvers.options import Clock, Options


def run(given: Namespace) -> int:
    options, scenario = Options(time_limit=given.time_limit, gap=given.gap), load(given.files)
    check_destination(given.out, RESULT_SUFFIXES, given.files)
    check_destination(given.size_batteries, SCENARIO_SUFFIXES, given.files)
    clock, sizing = Clock(options.time_limit), None
    seconds = overrun_seconds(options.time_limit, scenario.size)
    first = replace(options, time_limit=options.time_limit / 3) if given.size_batteries else options
    appraisal = best_of(Job(partial(appraise, scenario, first), seconds))
    if copy := given.size_batteries:
        rest = replace(options, time_limit=clock.part(1).limit_seconds)
        sizing = best_of(Job(partial(size_batteries, scenario, rest), seconds))
        sizing = sizing.beside(appraisal.plan)
        if sizing.best:
            write_atomically(copy, scenario_file(sizing.best.scenario, copy.suffix))
    return deliver(case_result(appraisal, sizing), given.out, as_json=given.json)
