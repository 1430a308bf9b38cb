"""Taking many cases through the pipeline. Each job is done once, and cached when it ends."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from pydantic import TypeAdapter

from design import Capacity
from mpc_ops.built.built_plant import BuiltPlant, LpFigures
from mpc_ops.built.design_summary import Design, design_summary
from mpc_ops.built.from_lp import plant_from_lp
from mpc_ops.cases.case import Case
from mpc_ops.config.schema import Scenario
from mpc_ops.execution.job_cache import JobCache
from mpc_ops.execution.jobs import Job, Jobs, Outcome
from mpc_ops.execution.workers import Workers
from mpc_ops.metrics.operation_summary import Operation
from mpc_ops.pipeline import Completed, build, complete
from weather.archive import Archive

_LP_FIGURES, _OPERATION = TypeAdapter(LpFigures), TypeAdapter(Operation)


@dataclass(frozen=True)
class Unfinished:
    """A case that gave no result."""

    status: str
    """Either "no solution" or "failed"."""
    reason: str
    design: Design | None
    """The plant's design, if sizing succeeded and only the operation failed."""


class Runner:
    """Takes each case through the pipeline. Workers do the steps that are not in the cache."""

    def __init__(
        self,
        cases: Sequence[Case],
        cache: JobCache,
        on_case: Callable[[], None],
        *,
        design_only: bool,
    ) -> None:
        self.ended: dict[int, Completed | Unfinished] = {}
        """The result of each case that needs no more work, by its index in `cases`."""
        self._cases, self._cache, self._on_case = cases, cache, on_case
        self._design_only = design_only
        self._steps = _CachedSteps(cache)
        self.queue: list[Job] = []
        """The jobs that the cases need next, and that nobody has taken yet."""
        self._waiting: dict[str, list[int]] = defaultdict(list)
        for number in range(len(cases)):
            self._advance(number)

    def finish(self, workers: Workers, most: int | None = None) -> None:
        """Do the remaining jobs on at most `most` local workers, by default one per case."""
        missing = len(self._cases) - len(self.ended)
        for job, outcome in workers.outcomes(self.queue, most or missing):
            self.accept(job, outcome)

    def accept(self, job: Job, outcome: Outcome) -> None:
        """Cache the outcome of a job from `queue`, and advance the cases that waited for it."""
        self._cache.put(job, outcome)
        for number in self._waiting.pop(job.key):
            self._advance(number)

    def _advance(self, number: int) -> None:
        """Complete a case from the cache, or queue the first job that the case still needs."""
        case = self._cases[number]
        try:
            self.ended[number] = complete(case, self._steps, size_only=self._design_only)
        except _NoResultError as stop:
            if stop.outcome is None:
                if stop.job.key not in self._waiting:
                    self.queue.append(stop.job)
                self._waiting[stop.job.key].append(number)
                return
            is_built = stop.job.step == "operate"
            design = design_summary(build(case, self._steps, [])) if is_built else None
            self.ended[number] = Unfinished(stop.outcome["status"], stop.outcome["reason"], design)
        self._on_case()


class _NoResultError(Exception):
    """Stops the pipeline at a step whose job failed or, if `outcome` is None, has not run yet."""

    def __init__(self, job: Job, outcome: Outcome | None) -> None:
        self.job, self.outcome = job, outcome


class _CachedSteps:
    """The pipeline's `Steps`, answered from the job cache."""

    def __init__(self, cache: JobCache) -> None:
        self._cache, self._jobs = cache, Jobs()

    def size(self, scenario: Scenario, factors: pd.DataFrame, notes: list[str]) -> BuiltPlant:
        job = self._jobs.designing("size", scenario, factors)
        design = self._cached_result(job, notes)
        lp = _LP_FIGURES.validate_python(design)
        return plant_from_lp(Capacity(**design["capacity"]), lp, scenario, job.factors.index)

    def estimate_bill(self, scenario: Scenario, factors: pd.DataFrame, notes: list[str]) -> float:
        return self._cached_result(self._jobs.designing("estimate_bill", scenario, factors), notes)

    def operate(
        self,
        scenario: Scenario,
        factors: pd.DataFrame,
        archive: Archive | None,
        notes: list[str],
    ) -> Operation:
        job = self._jobs.operating(scenario, factors, archive)
        return _OPERATION.validate_python(self._cached_result(job, notes))

    def _cached_result(self, job: Job, notes: list[str]) -> Any:
        outcome = self._cache.get(job)
        if outcome is None or outcome["status"] != "ok":
            raise _NoResultError(job, outcome)
        notes += outcome["notes"]
        return outcome["found"]
