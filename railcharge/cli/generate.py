"""``railcharge generate``."""

from argparse import Namespace

from railcharge.analysis.generator import generate
from railcharge.cli.convert import save


def run(given: Namespace) -> int:
    return save(generate(given.places, given.trains, given.seed), given.out)
