"""Connecting to the user's own Dask cluster, and checking it before any job is sent.

A worker dies on a task that it cannot unpickle, and the scheduler unpickles each task too. So the
checks send only a function of the standard library, which any Python can load.
"""

import asyncio
import logging
import sys
import time
from collections.abc import Awaitable, Callable, Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from functools import partial
from importlib.metadata import version
from pkgutil import resolve_name
from typing import Any

import dask
from distributed import Client, Security, rpc
from distributed.comm import CommClosedError

from mpc_ops.errors import InputError
from mpc_ops.execution.cluster import NO_MESSAGE_LOG
from mpc_ops.execution.jobs import work

_CONNECT_TIMEOUT_S = 10
_CHECK_TIMEOUT_S = 120
"""The time allowed for a check. The first import of mpc-ops can be slow on a shared disk."""
_IMPORTED_BY_JOBS = "mpc_ops.operation.whole_life:__name__"
"""A name in the closed loop's code, which a job imports only once it operates a plant."""
_PACKAGES = ("distributed", "dask")
_NOISY_LOGGERS = ("distributed.client", "distributed.batched")


@contextmanager
def remote_client(address: str) -> Iterator[Client]:
    """Connect to the Dask scheduler at `address`, and yield its client.

    Raises:
        InputError: If the scheduler does not answer, has another version of Dask, or cannot import
            mpc-ops.
    """
    with _quiet():
        try:
            # A Dask client cannot connect to some other versions of Dask, so ask for the versions
            # without a client. Use a new thread, as a notebook's already runs an event loop.
            with futures.ThreadPoolExecutor(1) as pool:
                versions = pool.submit(asyncio.run, _scheduler_versions(address)).result()
            if fault := _dask_fault(versions):
                raise InputError(f"--scheduler: the scheduler at {address} {fault}")
            with dask.config.set(NO_MESSAGE_LOG):
                client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise _no_answer(address) from error
        try:
            _check_scheduler(client, address)
            yield client
        finally:
            with suppress(OSError):  # the scheduler may have stopped answering
                client.close()


class CheckedWorkers:
    """A scheduler's workers, each checked for matching packages when it is first seen."""

    def __init__(self, client: Client, address: str) -> None:
        self._client, self._address = client, address
        self._checks: dict[str, futures.Future[str | None]] = {}
        self._faults: dict[str, str | None] = {}
        """For each connected worker that has answered, why it cannot be used, or None."""
        self._left_out: set[str] = set()
        self._has_started = self._is_waiting = False

    def usable(self, present: list[str]) -> list[str]:
        """Return the addresses in `present` of the workers that can be sent a job.

        Raises:
            InputError: If any worker fails its check before the first job is sent.
            ConnectionError: If, later on, every remaining worker has failed its check.
        """
        self._check(present)
        unfit = {worker: fault for worker, fault in self._faults.items() if fault}
        fit = [worker for worker in self._faults if worker not in unfit]
        if unfit and not self._has_started:
            raise InputError(*(f"--scheduler: {each}" for each in _grouped(unfit)))
        if unfit and len(unfit) == len(present):
            raise ConnectionError(
                f"No usable worker is left: {' Also, '.join(_grouped(unfit))} Then run the same "
                "command again: it does only the cases that are not yet saved."
            )
        for each in _grouped({w: fault for w, fault in unfit.items() if w not in self._left_out}):
            _say(f"Going on with the other workers, because {each}")
        self._left_out = set(unfit)
        if not fit and not self._is_waiting:
            _say(
                f"Waiting for workers: the scheduler at {self._address} has none that is ready. "
                f"Start one with 'dask worker {self._address} --nthreads 1', where mpc-ops "
                f"{version('mpc-ops')} and Dask {version('distributed')} are installed."
            )
        self._is_waiting = not fit
        self._has_started = self._has_started or bool(fit)
        return fit

    def _check(self, present: list[str]) -> None:
        """Start a check of each new worker, and collect the checks that have finished.

        Only the first call waits for the answers, so that a slow worker cannot delay running jobs.
        """
        loop = self._client.loop.asyncio_loop
        for worker in present:
            if worker not in self._faults and worker not in self._checks:
                check = _worker_fault(self._client, worker)
                self._checks[worker] = asyncio.run_coroutine_threadsafe(check, loop)
        wait_s = 0 if self._has_started or self._is_waiting else _CHECK_TIMEOUT_S
        deadline = time.monotonic() + wait_s
        while self._client.status == "running" and time.monotonic() < deadline:
            if not futures.wait(self._checks.values(), timeout=0.2).not_done:
                break
        for worker in [worker for worker, check in self._checks.items() if check.done()]:
            with suppress(OSError, futures.CancelledError):  # ask again if the worker is present
                self._faults[worker] = self._checks.pop(worker).result()
        # A worker that has gone may come back at the same address, with other packages.
        self._faults = {each: self._faults[each] for each in present if each in self._faults}


async def _scheduler_versions(address: str) -> dict[str, Any]:
    security = Security().get_connection_args("client")
    async with rpc(address, timeout=_CONNECT_TIMEOUT_S, connection_args=security) as scheduler:
        return await asyncio.wait_for(scheduler.versions(), _CONNECT_TIMEOUT_S)


def _check_scheduler(client: Client, address: str) -> None:
    run = partial(client.run_on_scheduler, resolve_name)

    async def check() -> str | None:
        return await _import_fault(run, is_worker=False)

    try:
        fault = client.sync(check, callback_timeout=_CHECK_TIMEOUT_S)
    except OSError as error:
        raise _no_answer(address) from error
    if fault:
        raise InputError(f"--scheduler: the scheduler at {address} {fault}")


async def _worker_fault(client: Client, worker: str) -> str | None:
    """Return why a worker cannot be used, or None. Raise `OSError` if it does not answer."""

    async def run(name: str) -> Any:
        return (await client.run(resolve_name, name, workers=[worker]))[worker]

    if client.scheduler is None:
        raise ConnectionError
    asked = {"msg": {"op": "versions"}, "workers": [worker], "on_error": "ignore"}
    if worker not in (answers := await client.scheduler.broadcast(**asked)):
        raise ConnectionError
    return _dask_fault(answers[worker]) or await _import_fault(run, is_worker=True)


def _dask_fault(versions: dict[str, Any]) -> str | None:
    for package in _PACKAGES:
        theirs, ours = versions["packages"].get(package), version(package)
        if theirs != ours:
            return (
                f"has Dask {theirs}, and this machine has Dask {ours}. The versions must match: "
                f"install 'dask[distributed]=={ours}' there, and restart it."
            )
    return None


async def _import_fault(run: Callable[[str], Awaitable[Any]], *, is_worker: bool) -> str | None:
    """Return why a remote process cannot load mpc-ops jobs, or None if it can.

    `run` looks up a "module:name" in that process. A scheduler only unpacks the jobs, so its
    version of mpc-ops may differ.
    """
    ours = version("mpc-ops")
    remedy = f"Install mpc-ops {ours} there, and restart it."
    try:
        if is_worker and (theirs := await run("mpc_ops:__version__")) != ours:
            return f"has mpc-ops {theirs}, and this machine has mpc-ops {ours}. {remedy}"
        await run(f"{work.__module__}:{work.__name__}")
        if is_worker:
            await run(_IMPORTED_BY_JOBS)
    except (CommClosedError, ConnectionError, TimeoutError):
        raise
    except Exception as error:
        return f"cannot import mpc-ops ({type(error).__name__}: {error}). {remedy}"
    return None


def _grouped(faults: dict[str, str]) -> list[str]:
    """Return one sentence for each distinct fault, however many workers have it."""
    sentences = []
    for fault in dict.fromkeys(faults.values()):
        first, *others = (worker for worker in faults if faults[worker] == fault)
        more = f" The same holds for {len(others)} more." if others else ""
        sentences.append(f"the worker at {first} {fault}{more}")
    return sentences


def _no_answer(address: str) -> InputError:
    return InputError(
        f"--scheduler: no Dask scheduler answers at {address!r}. Check that it is running, and "
        "give its address as tcp://HOST:PORT."
    )


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


@contextmanager
def _quiet() -> Iterator[None]:
    """Suppress the tracebacks that Dask logs on losing a scheduler, as mpc-ops reports the loss."""

    def drop(_: logging.LogRecord) -> bool:
        return False

    for name in _NOISY_LOGGERS:
        logging.getLogger(name).addFilter(drop)
    try:
        yield
    finally:
        for name in _NOISY_LOGGERS:
            logging.getLogger(name).removeFilter(drop)
