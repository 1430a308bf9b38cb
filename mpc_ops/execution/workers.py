"""Choosing where jobs are done: in this process, on local workers, or on the user's cluster."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING

from mpc_ops.execution.jobs import Job, Outcome, failure, work
from mpc_ops.execution.run_times import RunTimes, parallel_saving_s
from mpc_ops.signals import interrupt_kept

if TYPE_CHECKING:
    from distributed import Client

    from mpc_ops.execution.remote import CheckedWorkers

MAX_JOBS = 512

_START_UP_S = 4.0
"""About how long it takes to start local workers, load the model in each, and stop them again."""


class Workers(ExitStack):
    """The workers of a remote `scheduler`, or else this process and up to `jobs` local workers.

    No worker is contacted until there is a job to do. Local workers are started only once they
    would save more time than they take to start, and then do all of the remaining jobs.
    """

    def __init__(self, jobs: int | None, scheduler: str | None) -> None:
        super().__init__()
        self._jobs, self._scheduler = jobs, scheduler
        self._client: Client | None = None
        self._checked: CheckedWorkers | None = None
        self._times = RunTimes()
        self._missed_s = 0.0
        """The time that workers would have saved on earlier queues. A search has many short queues,
        none of which repays the start alone.
        """

    def outcomes(self, queue: list[Job], most: int) -> Iterator[tuple[Job, Outcome]]:
        """Yield each job of `queue` with its outcome, starting at most `most` local workers.

        The caller may add jobs to `queue` meanwhile.
        """
        if not queue:
            return
        most = min(most, self._jobs or MAX_JOBS, os.cpu_count() or 1)
        if self._client is None and self._scheduler is None:
            yield from self._outcomes_here(queue, most)
        if queue:
            yield from self.on_workers(queue, most)

    def on_workers(
        self, queue: list[Job], most: int, feed: Callable[[], bool] | None = None
    ) -> Iterator[tuple[Job, Outcome]]:
        """Like `outcomes`, but never in this process. `feed` adds jobs, as in `outcomes_on`."""
        from mpc_ops.execution.dispatch import outcomes_on  # Dask is slow to import.

        if self._client is None:
            self._client = self._connect(most)
        yield from outcomes_on(self._client, self._checked, queue, feed)

    def worth_starting(self, cases: int, seconds_each: float) -> int:
        """Return how many local workers to start for cases of equal length, or 1 for none."""
        most = min(cases, self._jobs or MAX_JOBS, os.cpu_count() or 1)
        is_worth_it = most > 1 and self._workers_pay([seconds_each] * cases, most)
        return min(most, _usable_cores()) if is_worth_it else 1

    def _outcomes_here(self, queue: list[Job], most: int) -> Iterator[tuple[Job, Outcome]]:
        """Do jobs in this process, until none is left or local workers should do the rest."""
        done = []
        while queue and (position := self._next_here(queue, most)) is not None:
            job = queue.pop(position)
            outcome = outcome_here(job, self._times)
            done.append(job.effort)
            yield job, outcome
        self._missed_s += parallel_saving_s([self._times.expected_s(e) for e in done], most)

    def _next_here(self, queue: list[Job], most: int) -> int | None:
        """Return the position in `queue` of the job to do here, or None to start workers."""
        expected_s = [self._times.expected_s(job.effort) for job in queue]
        if not self._workers_pay(expected_s, most):
            return max(range(len(queue)), key=lambda at: queue[at].effort.priority)
        # The first job of a kind may compile code. Done here, it spares every worker from that.
        firsts = [
            at
            for at, job in enumerate(queue)
            if not self._times.has_seen(job.effort) and expected_s[at] < _START_UP_S / 2
        ]
        return min(firsts, key=expected_s.__getitem__, default=None)

    def _workers_pay(self, expected_s: Sequence[float], most: int) -> bool:
        def pay(workers: int) -> bool:
            saving_s = parallel_saving_s(expected_s, workers)
            return saving_s > 0 and saving_s + self._missed_s > _START_UP_S

        return pay(most) and pay(min(most, _usable_cores()))  # The second test imports Dask.

    def _connect(self, most: int) -> "Client":
        from mpc_ops.execution.cluster import local_client
        from mpc_ops.execution.remote import CheckedWorkers, remote_client

        if self._scheduler is None:
            return self.enter_context(local_client(min(most, _usable_cores())))
        client = self.enter_context(remote_client(self._scheduler))
        self._checked = CheckedWorkers(client, self._scheduler)
        return client


def outcome_here(job: Job, times: RunTimes) -> Outcome:
    """Do a job in this process, and record its time. An error is an outcome, as on a worker."""
    started = time.perf_counter()
    with interrupt_kept():
        try:
            outcome = work(job.message())
        except Exception as error:
            outcome = failure(error)
    times.record(job.effort, time.perf_counter() - started if outcome["status"] == "ok" else None)
    return outcome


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
