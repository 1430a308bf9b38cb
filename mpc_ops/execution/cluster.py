"""A Dask cluster on this machine."""

import logging
import os
import sys
import tempfile
import types
from collections.abc import Iterator
from contextlib import contextmanager

import dask
from distributed import Client, LocalCluster

_LOOPBACK = "127.0.0.1"
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_SPAWN_SETTINGS = "distributed.nanny.pre-spawn-environ"
NO_MESSAGE_LOG = {"distributed.admin.low-level-log-length": 0}
"""Dask would keep the last 1,000 messages of each connection, and so the weather of each job."""
_LOCAL_SETTINGS = {
    **NO_MESSAGE_LOG,
    # PIQP holds the GIL while it solves a small LP, so a silent worker may be busy and not dead.
    "distributed.scheduler.worker-ttl": None,
    # Dask's profilers serve only its dashboard, and slow the jobs that they sample.
    "distributed.worker.profile.enabled": False,
    # Dask would have freed memory returned at once, which slows the making of each large array.
    f"{_SPAWN_SETTINGS}.MALLOC_TRIM_THRESHOLD_": None,
    **{f"{_SPAWN_SETTINGS}.{name}": 1 for name in _THREAD_LIMITS},
}


@contextmanager
def local_client(workers: int) -> Iterator[Client]:
    """Start a cluster of `workers` processes on the loopback interface, and yield its client."""
    # The filter is never removed, since the message can come after the cluster has closed.
    logging.getLogger("distributed.batched").addFilter(_is_news)
    with (
        dask.config.set(_LOCAL_SETTINGS),
        _main_hidden(),
        _environment_kept(),
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=_LOOPBACK,
            dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            local_directory=scratch,
            silence_logs=logging.CRITICAL + 1,
            preload=["mpc_ops.execution.worker_setup"],
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        try:
            yield client
        except BaseException:
            # Kill the workers, so as not to wait for their jobs to end.
            for nanny in cluster.workers.values():
                nanny.auto_restart = False
                if nanny.process and nanny.process.process:
                    cluster.sync(nanny.process.process.kill)
            raise


def _is_news(record: logging.LogRecord) -> bool:
    """Return whether a message is more than Dask's report of a send to a stopped worker."""
    return not str(record.msg).startswith("Batched Comm Closed")


@contextmanager
def _environment_kept() -> Iterator[None]:
    """Restore this process's environment variables after the block.

    Dask sets its workers' variables in this process, and later subprocesses would inherit them.
    """
    before = {name: os.environ.get(name) for name in dask.config.get(_SPAWN_SETTINGS)}
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


@contextmanager
def _main_hidden() -> Iterator[None]:
    """Keep new workers from importing the user's script, which would start its sweep again.

    The workers need nothing from the script, so it needs no `if __name__ == "__main__"` guard.
    """
    main = sys.modules["__main__"]
    sys.modules["__main__"] = types.ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main
