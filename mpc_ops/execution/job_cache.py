"""Finished jobs, kept so that no sweep does them twice."""

import json
from pathlib import Path

from mpc_ops.config.load import PathLike
from mpc_ops.execution.jobs import Job, Outcome
from mpc_ops.results.run_result import stamp
from mpc_ops.storage.files import why_not_writable, write_files


class JobCache:
    """A JSON file for each job, named by its key. Without a folder, nothing outlives the sweep."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._known: dict[str, Outcome] = {}

    @staticmethod
    def within(out: PathLike | None, cache: PathLike | None) -> "JobCache":
        """The store in `cache`, or else in `cases` in the output folder."""
        if cache is not None:
            return JobCache(Path(cache))
        return JobCache(None if out is None else Path(out, "cases"))

    def get(self, job: Job) -> Outcome | None:
        """The job's outcome, if it has one."""
        if job.key not in self._known and self._folder:
            try:
                saved = json.loads((self._folder / f"{job.key}.json").read_bytes())
                if saved["scenario"] == job.scenario:
                    self._known[job.key] = saved["outcome"]
            except (OSError, ValueError, LookupError, TypeError):
                return None  # missing or damaged: it is done again
        return self._known.get(job.key)

    def put(self, job: Job, outcome: Outcome) -> None:
        """Keep an outcome. A failure may be the machine's, so the next sweep tries that again."""
        self._known[job.key] = outcome
        if self._folder and outcome["status"] != "failed":
            saved = {**stamp(), "scenario": job.scenario, "outcome": outcome}
            write_files(self._folder, {f"{job.key}.json": json.dumps(saved, allow_nan=False)})


def cache_problems(cache: PathLike | None) -> list[str]:
    """What would keep finished jobs from being saved in this folder."""
    why = None if cache is None else why_not_writable(Path(cache))
    return [f"cache: {why}. Choose another folder."] if why else []
