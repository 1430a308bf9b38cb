import gc
import os
import signal

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.internal.conjecture import providers
from typer.testing import CliRunner

from design.compiling.cache import FOLDER_VARIABLE
from mpc_ops.cli.commands import app
from mpc_ops.execution import jobs, workers

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.explicit, Phase.generate],  # shrinking a closed loop takes minutes
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis also draws from the literals of whichever of our modules are loaded. That would make
# the examples depend on the order of the tests.
if hasattr(providers, "_get_local_constants"):
    providers._get_local_constants = providers.Constants


def pytest_configure(config):
    """Keeps the tests' machine code in pytest's own cache folder, and out of the user's."""
    if hasattr(config, "cache"):
        os.environ.setdefault(FOLDER_VARIABLE, str(config.cache.mkdir("machine-code")))


def pytest_collection_finish():
    """Spares the garbage collector from walking through every imported library again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


@pytest.fixture
def ctrl_c():
    """Python's own handler, which a job in the background starts without."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


@pytest.fixture
def done_here(monkeypatch):
    """Does jobs in this process, to save starting workers, and lists the kind of each."""
    kinds = []

    def outcomes(self, queue, most):
        while queue:
            job = queue.pop(0)
            kinds.append("operate" if "operation" in job.scenario else "size")
            yield job, jobs.work(job.message())

    monkeypatch.setattr(workers.Workers, "outcomes", outcomes)
    return kinds
