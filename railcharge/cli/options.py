"""``railcharge options``."""

from argparse import Namespace
from functools import partial
from pathlib import Path

from railcharge.cli.summary import deliver
from railcharge.cli.terminal import RESULT_SUFFIXES, best_of, check_destination, load
from railcharge.economics.options import NAMES, compare_options
from railcharge.files.atomic import write_atomically
from railcharge.files.write import scenario_file
from railcharge.jobs.job import Job, overrun_seconds
from railcharge.results.money_result import options_result
from railcharge.solvers.options import Options


def run(given: Namespace) -> int:
    options, scenario = Options(time_limit=given.time_limit, gap=given.gap), load(given.files)
    check_destination(given.out, RESULT_SUFFIXES, given.files)
    paths: dict[str, Path] = {}
    if given.scenarios:
        given.scenarios.mkdir(exist_ok=True)
        paths = {name: given.scenarios / f"{name}.json" for name in NAMES[1:]}
    for path in paths.values():
        check_destination(path, (".json",), given.files)
    seconds = overrun_seconds(options.time_limit, scenario.size)
    table = best_of(Job(partial(compare_options, scenario, options), seconds))
    for name, row in table.rows.items():
        if name in paths and (own := row.on_its_own()):
            write_atomically(paths[name], scenario_file(own[0], ".json"))
    return deliver(options_result(table), given.out, as_json=given.json)
