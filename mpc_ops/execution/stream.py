"""Taking cases through the pipeline as they are read, so that only a few are in memory at once."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from mpc_ops.cases.case import Case
from mpc_ops.execution.job_cache import JobCache
from mpc_ops.execution.jobs import Job, Outcome
from mpc_ops.execution.run_times import RunTimes
from mpc_ops.execution.runner import Runner, Unfinished
from mpc_ops.execution.workers import Workers, outcome_here
from mpc_ops.pipeline import Completed


class Ended(NamedTuple):
    """A case that needs no more work."""

    number: int
    case: Case
    result: Completed | Unfinished
    is_reused: bool
    """Whether all of the case's jobs had been cached before the stream began."""


class _Begun(NamedTuple):
    """A case with a runner and a cache object of its own, which are dropped when it ends."""

    number: int
    case: Case
    runner: Runner
    cache: JobCache


class CaseStream:
    """Draws numbered cases from an iterator only as fast as they are done."""

    def __init__(
        self,
        cases: Iterator[tuple[int, Case]],
        new_cache: Callable[[], JobCache],
        on_end: Callable[[Ended], None],
        *,
        design_only: bool,
    ) -> None:
        self._cases, self._new_cache, self._on_end = cases, new_cache, on_end
        self._design_only = design_only
        self.times = RunTimes()
        """The times of the jobs that were done in this process."""
        self._queue: list[Job] = []
        self._waiting: dict[str, list[_Begun]] = defaultdict(list)
        self._done_now: set[str] = set()

    def next_unfinished(self) -> Case | None:
        """Draw cases until one needs work, and return that case. Return None if none is left."""
        while not self._queue:
            if not self._draw():
                return None
        return self._waiting[self._queue[0].key][0].case

    def finish_drawn_here(self) -> None:
        """Finish the cases that have been drawn, in this process."""
        while self._queue:
            job = self._queue.pop()
            self._accept(job, outcome_here(job, self.times))

    def finish_here(self) -> None:
        """Finish every case in this process."""
        while self.next_unfinished():
            self.finish_drawn_here()

    def finish_on(self, workers: Workers, most: int) -> None:
        """Finish every case on a scheduler's workers, or else on at most `most` local ones."""
        if self.next_unfinished():
            for job, outcome in workers.on_workers(self._queue, most, self._draw):
                self._accept(job, outcome)

    def _draw(self) -> bool:
        """Begin the next case, or return False if none is left."""
        if (drawn := next(self._cases, None)) is None:
            return False
        (number, case), cache = drawn, self._new_cache()
        runner = Runner([case], cache, lambda: None, design_only=self._design_only)
        self._queue_or_end(_Begun(number, case, runner, cache))
        return True

    def _accept(self, job: Job, outcome: Outcome) -> None:
        self._done_now.add(job.key)
        for begun in self._waiting.pop(job.key):
            begun.runner.accept(job, outcome)
            self._queue_or_end(begun)

    def _queue_or_end(self, begun: _Begun) -> None:
        if begun.runner.ended:
            is_reused = self._done_now.isdisjoint(begun.cache.keys)
            self._on_end(Ended(begun.number, begun.case, begun.runner.ended[0], is_reused))
            return
        job = begun.runner.queue.pop()
        if job.key not in self._waiting:  # Cases with the same weather share their jobs.
            self._queue.insert(0, job)  # Jobs are taken from the end, so the oldest goes first.
        self._waiting[job.key].append(begun)
