"""Sending jobs to Dask workers, and collecting their outcomes."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from distributed import Client, KilledWorker, wait
from distributed.comm import CommClosedError

from mpc_ops.execution.jobs import Job, Outcome, failure, work
from mpc_ops.execution.remote import CheckedWorkers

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


def outcomes_on(
    client: Client,
    checked: CheckedWorkers | None,
    queue: list[Job],
    feed: Callable[[], bool] | None = None,
) -> Iterator[tuple[Job, Outcome]]:
    """Run the jobs of `queue`, which may grow meanwhile, and yield each with its outcome.

    `feed` is called whenever `queue` has less than a job for each worker. It may add to `queue`,
    and returns False once it has nothing more to add.

    Raises:
        ConnectionError: If the scheduler is lost.
    """
    with _loss_reported(client):
        yield from _outcomes(client, checked, queue, feed)


def _outcomes(
    client: Client,
    checked: CheckedWorkers | None,
    queue: list[Job],
    feed: Callable[[], bool] | None,
) -> Iterator[tuple[Job, Outcome]]:
    """Keep each worker busy with one job at a time.

    A worker does not respond while it solves an LP, so a second job would delay the outcome of the
    first.
    """
    running: dict[Any, _Submitted] = {}

    def send(sent: _Submitted) -> None:
        running[client.submit(work, sent.job.message(), pure=False, workers=sent.workers)] = sent

    while queue or running or feed:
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

        queue.sort(key=lambda job: job.effort.priority)
        places = max(len(present), 1) if usable is None else len(usable)
        for _ in range(min(places - len(running), len(queue))):
            send(_Submitted(queue.pop(), usable))
        if feed and len(queue) < places:
            feed = feed if feed() else None
        else:
            _wait_briefly(client, list(running))
        for future in [future for future in running if future.done()]:
            if outcome := _outcome_of(future):
                yield running.pop(future).job, outcome


def _wait_briefly(client: Client, running: list[Any]) -> None:
    """Wait for a job to end, but return in time to see workers that have joined or gone."""
    if not running:
        time.sleep(0.2)
        return
    with client.as_current(), suppress(TimeoutError):
        wait(running, timeout=1, return_when="FIRST_COMPLETED")


def _present(client: Client) -> list[str]:
    with suppress(OSError):
        if client.status == "running":
            return list(client.nthreads(callback_timeout=_SCHEDULER_TIMEOUT_S))
    raise ConnectionError(_LOST)


def _outcome_of(future: Any) -> Outcome | None:
    """Return a job's outcome, or None if its worker has not delivered the outcome yet."""
    try:
        return future.result(timeout=10)
    except Exception as error:
        if future.status != "error":  # the error is not the job's own
            if isinstance(error, TimeoutError):
                return None
            raise
    if isinstance(future.exception(), KilledWorker):
        return {"status": "failed", "reason": _DIED}
    return failure(future.exception())


@contextmanager
def _loss_reported(client: Client) -> Iterator[None]:
    """Turn the various errors by which Dask shows a lost scheduler into `ConnectionError`."""
    try:
        yield
    except Exception as error:
        if isinstance(error, CancelledError | CommClosedError) or client.status != "running":
            raise ConnectionError(_LOST) from error
        raise
