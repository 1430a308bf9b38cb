"""Running the replays that odds are taken from, with the same workers and cache as a sweep."""

from collections.abc import Sequence

from pydantic import TypeAdapter

from design import SolverError
from mpc_ops.cases.case import Case
from mpc_ops.execution.job_cache import JobCache
from mpc_ops.execution.jobs import Jobs
from mpc_ops.execution.workers import MAX_JOBS, Workers
from mpc_ops.odds.record import PlannedReplay
from mpc_ops.odds.replaying import Replayed
from mpc_ops.progress import stage

_REPLAYED = TypeAdapter(Replayed)


class Replayer:
    """Runs replays on one case's weather, prices and archived forecasts."""

    def __init__(self, case: Case, cache: JobCache, workers: Workers, *, progress: bool) -> None:
        self._case, self._cache, self._workers, self._progress = case, cache, workers, progress
        self._jobs = Jobs()
        self.factors = case.factors
        """The capacity factors and prices of all years."""

    def run(self, label: str, planned: Sequence[PlannedReplay], notes: list[str]) -> list[Replayed]:
        """Return the outcome of each replay.

        Args:
            label: The text beside the progress bar.
            planned: The replays to run.
            notes: Gains the notes of the first replay, which the others would only repeat.

        Raises:
            SolverError: If any replay fails. Leaving one out would bias the odds.
        """
        case, cache = self._case, self._cache
        jobs = [
            self._jobs.replaying(each.scenario, case.factors, case.archive, each.variation)
            for each in planned
        ]
        queue = list({job.key: job for job in jobs if cache.get(job) is None}.values())
        with stage(label, len(queue), show=self._progress) as on_replay:
            for job, outcome in self._workers.outcomes(queue, MAX_JOBS):
                cache.put(job, outcome)
                on_replay()

        replays: list[Replayed] = []
        for job in jobs:
            found = cache.get(job) or {}
            if found["status"] != "ok":
                raise SolverError(
                    f"A run of the simulated years failed. {found['reason'].rstrip('.')}. "
                    "Finished runs are kept, so the same command goes on from here."
                )
            notes += [] if replays else found["notes"]
            replays.append(_REPLAYED.validate_python(found["found"]))
        if failures := sum(each.solver_failures for each in replays):
            notes.append(
                f"In {failures:,} simulated hours no plan was found, and the last load was held."
            )
        return replays
