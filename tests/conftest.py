import logging
import os
import time
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from railcharge.solvers import options
from railcharge.solvers.kernels import COMPILER
from tests.clocks import count_time

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure():
    # Its threads would spin on the other core in each of the many processes that the tests start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    paths = str(Path(__file__).with_name("startup")), os.environ.get("PYTHONPATH")
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    count_time()


def pytest_collection_modifyitems(items):
    """The longest go first, so that neither process is left alone with one at the end."""

    def turn(item):
        if not item.get_closest_marker("browser"):
            return 2
        return 0 if item.get_closest_marker("slow") else 1

    items.sort(key=turn)


@pytest.fixture
def real_time(monkeypatch):
    """For a test of the limits themselves. It may assert only what holds at any speed."""
    monkeypatch.setattr(options, "time", time)


@pytest.fixture(autouse=True, scope="session")
def _compiled_loops():
    """No test's result may depend on how far the compiler has got."""
    COMPILER.wait()
    COMPILER.loops(0.0)


@pytest.fixture(autouse=True)
def _own_workspace(tmp_path_factory, monkeypatch):
    """No test may touch the workspace of the person who runs it."""
    monkeypatch.setenv("RAILCHARGE_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture(autouse=True)
def solver_errors():
    """A false bound or a solver's failure fails any test that does not expect it and clear this."""
    errors, handler = [], logging.Handler(logging.ERROR)
    handler.emit = lambda record: errors.append(record.getMessage())
    handler.addFilter(lambda record: not record.name.startswith("railcharge.jobs"))
    logging.getLogger("railcharge").addHandler(handler)
    yield errors
    logging.getLogger("railcharge").removeHandler(handler)
    assert errors == []
