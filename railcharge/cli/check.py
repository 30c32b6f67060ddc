"""``railcharge check``."""

from argparse import Namespace

from railcharge import check
from railcharge.cli.terminal import load
from railcharge.model.names import clean_name


def run(given: Namespace) -> int:
    breaches = check(load(given.files), given.plan)
    # A plan from elsewhere may hold any text, control characters too.
    print("\n".join(clean_name(str(each)) for each in breaches) or "The plan keeps every rule.")
    return 1 if breaches else 0
