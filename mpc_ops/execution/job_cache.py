"""The cache of finished jobs, which lets a sweep or search resume without repeating work."""

import json
from pathlib import Path

from mpc_ops.config.load import PathLike
from mpc_ops.execution.jobs import Job, Outcome
from mpc_ops.results.run_result import stamp
from mpc_ops.storage.files import why_not_writable, write_files


class JobCache:
    """The outcomes of finished jobs, each saved as a JSON file named by the job's key.

    Without a folder, the outcomes are kept only in memory.
    """

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._known: dict[str, Outcome] = {}

    @staticmethod
    def within(out: PathLike | None, cache: PathLike | None) -> "JobCache":
        """Return a cache in the folder `cache` or, if that is None, in `cases` under `out`."""
        if cache is not None:
            return JobCache(Path(cache))
        return JobCache(None if out is None else Path(out, "cases"))

    @property
    def keys(self) -> set[str]:
        """Return the key of each job whose outcome this object has read or been given."""
        return set(self._known)

    def get(self, job: Job) -> Outcome | None:
        """Return the job's cached outcome, or None if there is none."""
        if job.key not in self._known and self._folder:
            try:
                saved = json.loads((self._folder / f"{job.key}.json").read_bytes())
                if saved["scenario"] == job.scenario:
                    self._known[job.key] = saved["outcome"]
            except (OSError, ValueError, LookupError, TypeError):
                return None  # the file is missing or damaged, so the job is done again
        return self._known.get(job.key)

    def put(self, job: Job, outcome: Outcome) -> None:
        """Cache a job's outcome.

        A failure is kept only in memory. The machine may have caused it, so the next sweep retries.
        """
        self._known[job.key] = outcome
        if self._folder and outcome["status"] != "failed":
            saved = {**stamp(), "scenario": job.scenario, "outcome": outcome}
            write_files(self._folder, {f"{job.key}.json": json.dumps(saved, allow_nan=False)})


def cache_problems(cache: PathLike | None) -> list[str]:
    """Return a message if finished jobs cannot be saved in the folder `cache`."""
    why = None if cache is None else why_not_writable(Path(cache))
    return [f"cache: {why}. Choose another folder."] if why else []
