"""``railcharge energy``."""

import json
from argparse import Namespace

from railcharge.cli.terminal import RESULT_SUFFIXES, check_destination, load
from railcharge.files.atomic import write_atomically
from railcharge.model.energy import energy_json


def run(given: Namespace) -> int:
    check_destination(given.out, RESULT_SUFFIXES)
    scenario = load(given.files)
    if given.out or not given.json:
        # Tables and charts are slow to import, and JSON needs neither.
        from railcharge.cli.summary import print_section
        from railcharge.results.energy import energy_sections
        from railcharge.results.export import energy_file
    if given.out:
        write_atomically(given.out, energy_file(scenario, given.out.suffix))
    if given.json:
        print(json.dumps(energy_json(scenario)))
        return 0
    print(scenario.name)
    for section in energy_sections(scenario):
        if not section.figure:
            print_section(scenario, section)
    return 0
