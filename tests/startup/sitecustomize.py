"""Python runs this as it starts, in every process that the tests start.

Files are loaded by path, as the checkout on ``sys.path`` would hide an installed wheel.
"""

import os
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path


def load(path):
    spec = spec_from_file_location(path.stem, path)
    spec.loader.exec_module(module := module_from_spec(spec))
    return module


TESTS = Path(__file__).parents[1]
load(TESTS / "clocks.py").count_time()
if os.environ.get("RAILCHARGE_TEST_GATE"):
    load(TESTS / "browser" / "gate.py")
