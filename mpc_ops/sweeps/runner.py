"""Getting every case's jobs done: each once, and each saved as soon as it ends."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from mpc_ops.case import Case
from mpc_ops.design_figures import design_figures
from mpc_ops.sweeps.jobs import Job, Jobs, Outcome
from mpc_ops.sweeps.store import Store
from mpc_ops.sweeps.workers import Workers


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

    def finish(self, workers: Workers, most: int | None = None) -> None:
        """Do all that is missing, on at most `most` local workers: by default, one a case."""
        missing = len(self._cases) - len(self.records)
        for job, outcome in workers.outcomes(self._queue, most or missing):
            self._store.put(job, outcome)
            for number in self._waiting.pop(job.key):
                self._advance(number)

    def _advance(self, number: int) -> None:
        """Record a case, or queue the first job that it lacks."""
        case = self._cases[number]
        record: Outcome | None
        if given := case.scenario.design.capacity:
            record = {"status": "ok", "design": design_figures(given, case.scenario).to_dict()}
        elif (record := self._outcome(self._jobs.sizing(case), number)) is None:
            return

        if "design" in record and not self._design_only:
            if (run := self._outcome(self._jobs.operating(case, record["design"]), number)) is None:
                return
            record = record | run
        self.records[number] = record
        self._on_case()

    def _outcome(self, job: Job, number: int) -> Outcome | None:
        outcome = self._store.get(job)
        if outcome is None:
            if job.key not in self._waiting:
                self._queue.append(job)
            self._waiting[job.key].append(number)
        return outcome
