"""Sending jobs to Dask workers, and collecting their outcomes."""

import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from design import SolverError
from mpc_ops.execution.jobs import Job, Outcome, work

if TYPE_CHECKING:
    from distributed import Client

    from mpc_ops.execution.remote import CheckedWorkers

MAX_JOBS = 512

_MAX_DEATHS = 3  # the default of Dask's distributed.scheduler.allowed-failures
_SCHEDULER_TIMEOUT_S = 120
"""The time after which a scheduler that does not answer is considered lost."""
_LOST = (
    "The scheduler was lost. Start it, and run the same command again to resume: finished cases "
    "are kept in the output folder or the cache, if there is one."
)
_DIED = "Its worker died each time, perhaps for lack of memory. Try fewer workers."


class _Submitted(NamedTuple):
    """A job that has been submitted to the scheduler."""

    job: Job
    workers: list[str] | None
    """The checked workers that may do the job. None allows any, as local ones need no check."""
    deaths: int = 0
    """The number of times that all of the job's allowed workers left before it ended."""


class Workers(ExitStack):
    """The workers of a remote `scheduler`, or else `jobs` local workers.

    No worker is started or contacted until there is a job to do.
    """

    def __init__(self, jobs: int | None, scheduler: str | None) -> None:
        super().__init__()
        self._jobs, self._scheduler = jobs, scheduler
        self._client: Client | None = None
        self._checked: CheckedWorkers | None = None

    def outcomes(self, queue: list[Job], most: int) -> Iterator[tuple[Job, Outcome]]:
        """Yield each job of `queue` with its outcome, starting at most `most` local workers."""
        if not queue:
            return
        if self._client is None:
            self._client = self._connect(most)
        with _loss_reported(self._client):
            yield from _outcomes(self._client, self._checked, queue)

    def _connect(self, most: int) -> "Client":
        # Dask takes a second to import.
        from mpc_ops.execution.cluster import local_client
        from mpc_ops.execution.remote import CheckedWorkers, remote_client

        if self._scheduler is None:
            return self.enter_context(local_client(min(self._jobs or _usable_cores(), most)))
        client = self.enter_context(remote_client(self._scheduler))
        self._checked = CheckedWorkers(client, self._scheduler)
        return client


def worker_problems(jobs: int | None, scheduler: str | None) -> list[str]:
    """Return a message for each mistake in the `jobs` and `scheduler` arguments."""
    problems = []
    if jobs is not None and not 1 <= jobs <= MAX_JOBS:
        problems.append(f"--jobs: {jobs} is out of range. Give 1 to {MAX_JOBS}, or leave it out.")
    if jobs is not None and scheduler is not None:
        problems.append("--jobs is for local workers and --scheduler for others. Give only one.")
    return problems


def _usable_cores() -> int:
    """Return the number of cores that this process may use, within any container limit."""
    from dask.system import cpu_count

    return cpu_count()


def _outcomes(
    client: "Client", checked: "CheckedWorkers | None", queue: list[Job]
) -> Iterator[tuple[Job, Outcome]]:
    """Run the jobs of `queue`, which may grow meanwhile, and yield each with its outcome.

    Each worker has one job at a time. A worker does not respond while it solves an LP, so a second
    job would delay the outcome of the first.
    """
    running: dict[Any, _Submitted] = {}

    def send(sent: _Submitted) -> None:
        running[client.submit(work, sent.job.message(), pure=False, workers=sent.workers)] = sent

    while queue or running:
        present = _present(client)
        usable = checked.usable(present) if checked else None
        for future, sent in list(running.items()):
            # Dask would wait for ever for one of the job's own workers to come back.
            if usable and sent.workers and set(present).isdisjoint(sent.workers):
                if future.status == "error":
                    continue
                del running[future]
                future.cancel()
                if sent.deaths < _MAX_DEATHS:
                    send(_Submitted(sent.job, usable, sent.deaths + 1))
                else:
                    yield sent.job, {"status": "failed", "reason": _DIED}

        queue.sort(key=lambda job: job.effort)
        places = max(len(present), 1) if usable is None else len(usable)
        for _ in range(min(places - len(running), len(queue))):
            send(_Submitted(queue.pop(), usable))
        _wait_briefly(client, list(running))
        for future in [future for future in running if future.done()]:
            if outcome := _outcome_of(future):
                yield running.pop(future).job, outcome


def _wait_briefly(client: "Client", running: list[Any]) -> None:
    """Wait for a job to end, but return in time to see workers that have joined or gone."""
    from distributed import wait

    if not running:
        time.sleep(0.2)
        return
    with client.as_current(), suppress(TimeoutError):
        wait(running, timeout=1, return_when="FIRST_COMPLETED")


def _present(client: "Client") -> list[str]:
    with suppress(OSError):
        if client.status == "running":
            return list(client.nthreads(callback_timeout=_SCHEDULER_TIMEOUT_S))
    raise ConnectionError(_LOST)


def _outcome_of(future: Any) -> Outcome | None:
    """Return a job's outcome, or None if its worker has not delivered the outcome yet."""
    from distributed import KilledWorker

    try:
        return future.result(timeout=10)
    except Exception as error:
        if future.status != "error":  # the error is not the job's own
            if isinstance(error, TimeoutError):
                return None
            raise
    failure = future.exception()
    if isinstance(failure, KilledWorker):
        reason = _DIED
    elif isinstance(failure, SolverError):
        reason = str(failure)
    else:
        reason = f"{type(failure).__name__}: {failure}"
    return {"status": "failed", "reason": reason}


@contextmanager
def _loss_reported(client: "Client") -> Iterator[None]:
    """Turn the various errors by which Dask shows a lost scheduler into `ConnectionError`."""
    from distributed.comm import CommClosedError

    try:
        yield
    except Exception as error:
        if isinstance(error, CancelledError | CommClosedError) or client.status != "running":
            raise ConnectionError(_LOST) from error
        raise
