"""Handing jobs to workers, and taking back what comes of them."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Any

from mpc_ops.sweeps.jobs import Job, Outcome, work

if TYPE_CHECKING:
    from distributed import Client

MAX_JOBS = 512

_LOST = "The scheduler was lost. Finished cases are kept: start it, and run the command again."


class Workers(ExitStack):
    """Those of `scheduler`, or `jobs` local ones. They start at the first job, if there is one."""

    def __init__(self, jobs: int | None, scheduler: str | None) -> None:
        super().__init__()
        self._jobs, self._scheduler = jobs, scheduler
        self._client: Client | None = None

    def outcomes(self, queue: list[Job], most: int) -> Iterator[tuple[Job, Outcome]]:
        """Each job of `queue` as it ends. No more than `most` local workers are started."""
        if not queue:
            return
        if self._client is None:
            from mpc_ops.sweeps.cluster import connect  # Dask takes a second to import

            count = min(self._jobs or _usable_cores(), most)
            self._client = self.enter_context(connect(self._scheduler, count))
        yield from _outcomes(self._client, queue)


def worker_problems(jobs: int | None, scheduler: str | None) -> list[str]:
    """What is wrong with this choice of workers."""
    problems = []
    if jobs is not None and not 1 <= jobs <= MAX_JOBS:
        problems.append(f"--jobs: {jobs} is out of range. Give 1 to {MAX_JOBS}, or leave it out.")
    if jobs is not None and scheduler is not None:
        problems.append("--jobs is for local workers and --scheduler for others. Give only one.")
    return problems


def _usable_cores() -> int:
    """The cores that this process may use, within any limit of its container."""
    from dask.system import cpu_count

    return cpu_count()


def _outcomes(client: "Client", queue: list[Job]) -> Iterator[tuple[Job, Outcome]]:
    """Empty `queue`, which may grow meanwhile, with one job on each worker at a time.

    A worker inside an LP answers no one, so a second job would hold up the first one's outcome.
    """
    from distributed import wait

    running: dict[Any, Job] = {}
    while queue or running:
        queue.sort(key=lambda job: job.effort)
        for _ in range(min(max(_workers(client), 1) - len(running), len(queue))):
            job = queue.pop()
            running[client.submit(work, job.message(), pure=False)] = job
        with client.as_current(), suppress(TimeoutError):  # look again for workers that have joined
            wait(list(running), timeout=1, return_when="FIRST_COMPLETED")
        for future in [future for future in running if future.done()]:
            yield running.pop(future), _outcome_of(future)


def _workers(client: "Client") -> int:
    with suppress(OSError):
        if client.status == "running":
            return len(client.nthreads())
    raise ConnectionError(_LOST)


def _outcome_of(future: Any) -> Outcome:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        reason = "Its worker died each time, perhaps for lack of memory. Try fewer workers."
    except Exception as error:
        if future.cancelled():
            raise ConnectionError(_LOST) from error
        reason = f"{type(error).__name__}: {error}"
    return {"status": "failed", "reason": reason}
