"""Getting every case's jobs done: each once, and each saved as soon as it ends."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from design import Capacity
from mpc_ops.case import Case
from mpc_ops.figures import design_figures
from mpc_ops.sweeps.jobs import Job, Jobs, Outcome, work
from mpc_ops.sweeps.store import Store

if TYPE_CHECKING:
    from distributed import Client

_LOST = "The scheduler was lost. Finished cases are kept: start it, and run the sweep again."


class Runner:
    """Takes each case through sizing and operation, as far as the store does not already."""

    def __init__(
        self, cases: Sequence[Case], store: Store, on_case: Callable[[], None], *, design_only: bool
    ) -> None:
        self.records: dict[int, dict[str, Any]] = {}
        """The status and figures of each finished case, by its position."""
        self._cases, self._store, self._on_case = cases, store, on_case
        self._design_only = design_only
        self._jobs = Jobs()
        self._queue: list[Job] = []
        self._waiting: dict[str, list[int]] = defaultdict(list)
        for number in range(len(cases)):
            self._advance(number)

    def finish(self, workers: int | None, scheduler: str | None) -> None:
        """Do all that is missing. If nothing is, no cluster is started."""
        if not self._queue:
            return
        from mpc_ops.sweeps.cluster import connect  # Dask takes a second to import

        missing = len(self._cases) - len(self.records)
        with connect(scheduler, min(workers or usable_cores(), missing)) as client:
            for job, outcome in _outcomes(client, self._queue):
                self._store.put(job, outcome)
                for number in self._waiting.pop(job.key):
                    self._advance(number)

    def _advance(self, number: int) -> None:
        """Record a case, or queue the first job that it lacks."""
        case = self._cases[number]
        sized: Outcome | None
        if given := case.scenario.design.capacity:
            sized = {"status": "ok", "capacity": given.model_dump()}
        elif (sized := self._outcome(self._jobs.sizing(case), number)) is None:
            return

        record = sized
        if capacity := sized.get("capacity"):
            design = design_figures(Capacity.model_validate(capacity), case.scenario)
            record = {"status": "ok", "design": design.to_dict()}
            if not self._design_only:
                if (run := self._outcome(self._jobs.operating(case, capacity), number)) is None:
                    return
                record |= run
        self.records[number] = record
        self._on_case()

    def _outcome(self, job: Job, number: int) -> Outcome | None:
        outcome = self._store.get(job)
        if outcome is None:
            if job.key not in self._waiting:
                self._queue.append(job)
            self._waiting[job.key].append(number)
        return outcome


def usable_cores() -> int:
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
