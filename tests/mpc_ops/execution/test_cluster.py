"""Clusters that the user runs: real schedulers and workers on loopback, some of them unfit."""

import json
import operator
import os
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import pytest
from distributed import Client

import mpc_ops
from mpc_ops.execution import dispatch, workers
from mpc_ops.execution.run_times import Effort
from tests.local_workers import start_at_once
from tests.plants import gusty

SWEEP = ["sweep", "--weather", "site.csv", "--vary", "operation.horizon_hours=2,3"]
ON_LOOPBACK = "from distributed.comm import inproc; inproc.global_manager._ip = '127.0.0.1'"
HIDDEN = "import sys; sys.modules['mpc_ops'] = None"
# As in Dask 2025.1, whose scheduler lacks an argument that later clients send.
OLD_SCHEDULER = """
def dask_setup(scheduler):
    scheduler.handlers["identity"] = lambda: scheduler.identity()
"""
# Faked versions also make Dask itself warn.
pytestmark = pytest.mark.filterwarnings("ignore::distributed.versions.VersionMismatchWarning")


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class Cluster:
    """A scheduler, and the workers that a test adds."""

    def __init__(self, folder, **scheduler):
        self.folder, self.processes = folder, []
        self.scheduler = self._start("scheduler", ["--port", "0"], **scheduler)
        found = folder / "at.json"
        wait_for(lambda: found.exists() and found.read_text().endswith("}"))
        self.address = json.loads(found.read_text())["address"]

    def add_worker(self, **options):
        return self._start("worker", ["--nthreads", "1", "--no-nanny"], **options)

    def wait_for_workers(self, count):
        with Client(self.address, set_as_default=False) as client:
            wait_for(lambda: len(client.nthreads()) == count)

    def stop(self, keep=0):
        while len(self.processes) > keep:
            process = self.processes.pop()
            process.kill()
            process.wait()

    def _start(self, program, options, preload="pass", versions=()):
        """`versions` are those that the process finds in its packages' metadata."""
        own = self.folder / f"{program}-{time.monotonic_ns()}"
        own.mkdir()
        for name, number in dict(versions).items():
            (record := own / f"{name}-{number}.dist-info").mkdir()
            (record / "METADATA").write_text(f"Name: {name}\nVersion: {number}\n")
        (own / "prepare.py").write_text(f"{ON_LOOPBACK}\n{preload}\n")
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--host", "127.0.0.1"]
        command += ["--dashboard-address", "127.0.0.1:0", "--no-dashboard", *options]
        command += ["--scheduler-file", self.folder / "at.json", "--preload", own / "prepare.py"]
        environment = environment_with(own) | {"DASK_TEMPORARY_DIRECTORY": str(own)}
        process = subprocess.Popen(command, cwd=own, env=environment, stderr=subprocess.DEVNULL)
        self.processes.append(process)
        return process


def environment_with(*folders):
    path = os.pathsep.join(map(str, [*folders, Path(mpc_ops.__file__).parents[1]]))
    return os.environ | {"PYTHONPATH": path}


@contextmanager
def guarded(cluster, keep=0):
    """Ends the test's processes after it. If it hangs, losing the scheduler makes it fail."""
    watchdog = threading.Timer(120, cluster.scheduler.kill)
    watchdog.start()
    try:
        yield cluster
    finally:
        watchdog.cancel()
        cluster.stop(keep)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    cluster.stop()


@pytest.fixture
def cluster(shared):
    """The shared scheduler, with no workers yet."""
    shared.wait_for_workers(0)
    with guarded(shared, keep=1):
        yield shared


@pytest.fixture
def site(cli):
    gusty(24, seed=3).to_csv("site.csv")


@pytest.fixture
def job(monkeypatch):
    """Makes a job that evaluates an expression wherever it is done."""
    monkeypatch.setattr(dispatch, "work", operator.call)
    monkeypatch.setattr(workers, "work", operator.call)
    return lambda text: SimpleNamespace(
        effort=Effort("any", 1), message=lambda: partial(eval, text, {})
    )


def test_a_scheduler_without_mpc_ops_is_refused(cli, site, tmp_path):
    with guarded(Cluster(tmp_path, preload=HIDDEN)) as cluster:
        refused = cli(*SWEEP, "--scheduler", cluster.address)
    assert (refused.exit_code, Path("sweep").exists()) == (2, False)
    assert f"the scheduler at {cluster.address} cannot import mpc-ops" in refused.stderr
    assert f"Install mpc-ops {mpc_ops.__version__} there" in refused.stderr


def test_a_scheduler_with_another_dask_is_refused_with_both_versions(cli, site, tmp_path):
    old = {"preload": OLD_SCHEDULER, "versions": {"distributed": "2024.1.0"}}
    with guarded(Cluster(tmp_path, **old)) as cluster:
        refused = cli(*SWEEP, "--scheduler", cluster.address)
    assert refused.exit_code == 2, refused.stderr
    assert f"Dask 2024.1.0, and this machine has Dask {version('distributed')}" in refused.stderr
    assert "must match" in refused.stderr


def test_an_address_where_no_scheduler_answers_is_refused(cli, site, monkeypatch):
    monkeypatch.setattr("mpc_ops.execution.remote._CONNECT_TIMEOUT_S", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        for address in (f"tcp://127.0.0.1:{silent.getsockname()[1]}", "127.0.0.1", "a://127.0.0.1"):
            refused = cli(*SWEEP, "--scheduler", address)
            assert (refused.exit_code, "no Dask scheduler answers" in refused.stderr) == (2, True)


def test_unfit_workers_are_each_named_before_any_case_is_sent(cli, site, cluster):
    cluster.add_worker(preload=HIDDEN)
    cluster.add_worker(versions={"mpc_ops": "0.0.1"})
    cluster.add_worker(versions={"distributed": "2024.1.0"})
    cluster.wait_for_workers(3)
    for words in (SWEEP, ["tune", "--weather", "site.csv"], ["robust", "--weather", "site.csv"]):
        refused = cli(*words, "--scheduler", cluster.address)

        assert (refused.exit_code, Path(words[0]).exists()) == (2, False), refused.stderr
        assert "cannot import mpc-ops (ModuleNotFoundError" in refused.stderr
        assert f"0.0.1, and this machine has mpc-ops {mpc_ops.__version__}" in refused.stderr
        assert "has Dask 2024.1.0, and this machine has" in refused.stderr
    cluster.wait_for_workers(3)  # none has died of a task


def test_a_worker_without_the_controllers_libraries_is_refused(cli, site, cluster):
    cluster.add_worker(preload="import sys; sys.modules['casadi'] = None")
    cluster.wait_for_workers(1)
    refused = cli(*SWEEP, "--scheduler", cluster.address)

    assert refused.exit_code == 2
    assert "cannot import mpc-ops (ModuleNotFoundError: import of casadi" in refused.stderr


def test_workers_come_and_go_and_only_fit_ones_get_a_job(cluster, job, capsys, tmp_path):
    said, gate = [], tmp_path / "gate"
    pid = "__import__('os').getpid()"
    held = f"any(__import__('time').sleep(0.01) or __import__('os').path.exists({str(gate)!r})"
    held = f"{held} for _ in range(12000)) and {pid}"

    def has_said(words):
        out, error = capsys.readouterr()
        said.append(error)
        assert not out
        return words in "".join(said)

    def come_and_go():
        try:
            wait_for(lambda: has_said("Waiting for workers"))
            first = cluster.add_worker()
            with Client(cluster.address, set_as_default=False) as client:
                wait_for(lambda: any(client.processing().values()))
                unfit = cluster.add_worker(preload=HIDDEN)
                wait_for(lambda: has_said("Going on with the other workers"))
                second = cluster.add_worker()
                wait_for(lambda: sum(map(bool, client.processing().values())) == 2)
            first.kill()  # its job was sent when it was the only fit worker
            first.wait()
            return unfit, second
        finally:
            gate.touch()

    with workers.Workers(None, cluster.address) as pool, ThreadPoolExecutor(1) as thread:
        changes = thread.submit(come_and_go)
        done_by = [pid for _, pid in pool.outcomes([job(held) for _ in range(3)], 3)]
        unfit, second = changes.result()
        assert (done_by, unfit.poll()) == ([second.pid] * 3, None)
        assert "".join(said).count("cannot import mpc-ops") == 1
        assert not pool._client.scheduler_comm.recent_message_log

        with pytest.raises(ConnectionError, match=r"No usable worker .* cannot import mpc-ops"):
            list(pool.outcomes([job("__import__('os')._exit(1)")], 1))


@pytest.mark.parametrize("on_a_worker", [True, False])
def test_a_solver_that_gives_up_is_a_failure_with_its_message(job, on_a_worker, monkeypatch):
    if on_a_worker:
        start_at_once(monkeypatch.setattr)
    fail = "(_ for _ in ()).throw({})"
    errors = ["__import__('design').SolverError('It gave up.')", "TimeoutError('Too slow.')"]
    with workers.Workers(1, None) as pool:
        outcomes = [each for _, each in pool.outcomes([job(fail.format(e)) for e in errors], 1)]
        # Dask's log of messages would hold on to the weather of each job.
        assert not (on_a_worker and pool._client.scheduler_comm.recent_message_log)
    assert {(each["status"], each["reason"]) for each in outcomes} == {
        ("failed", "It gave up."),
        ("failed", "TimeoutError: Too slow."),
    }


def test_a_sweep_says_that_it_waits_and_how_to_resume_if_the_scheduler_stops(
    cli, site, tmp_path, done_here
):
    one_job_only = (
        "import pathlib, time\nfrom distributed import WorkerPlugin\n"
        "class Stall(WorkerPlugin):\n"
        "    seen = 0\n"
        "    def transition(self, key, start, finish, **_):\n"
        "        self.seen += finish == 'executing'\n"
        "        if self.seen == 2:\n"
        f"            pathlib.Path({str(tmp_path / 'stalled')!r}).touch()\n"
        "            time.sleep(120)\n"
        "async def dask_setup(worker):\n"
        "    worker.plugins['stall'] = Stall()\n"
    )
    with guarded(Cluster(tmp_path)) as cluster:
        command = [sys.executable, "-m", "mpc_ops", *SWEEP, "--scheduler", cluster.address]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, env=environment_with(), **pipes) as sweep:
            cluster.add_worker(preload=f"{one_job_only}\n{after_file(tmp_path / 'go')}")
            try:
                waiting = sweep.stderr.readline()
                Path("go").touch()
                wait_for(lambda: Path("stalled").exists() or sweep.poll() is not None)
            finally:
                cluster.scheduler.kill()
            out, error = sweep.communicate()

    assert waiting.startswith(f"Waiting for workers: the scheduler at {cluster.address}")
    assert (sweep.returncode, out, error.count("\n")) == (1, "", 1), error
    assert error.startswith("Error: The scheduler was lost. Start it, and run the same command")
    assert (cli(*SWEEP).exit_code, done_here) == (0, ["operate"] * 2)


def after_file(path):
    """Code that keeps a worker from joining until the file exists, or for half a minute."""
    return f"any(pathlib.Path({str(path)!r}).exists() or time.sleep(0.02) for _ in range(1500))"
