"""Download many forecast runs, and keep each as it arrives so that a download can be resumed."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from weather.errors import DownloadError
from weather.services.client import Client
from weather.services.single_runs import RunRefusedError, download_run, issue_stamp
from weather.site import Site

_MOST_REFUSALS = 8
"""How many unexplained refusals in a row raise the suspicion that the request is at fault."""
_SETTLED_AFTER = timedelta(days=2)
"""The age until which a run that is missing or incomplete may only be late."""


class RunSeries:
    """The runs of one site that have been downloaded so far.

    Args:
        client: The client for the Single Runs API.
        site: The location to forecast.
        days: How many days of each run to ask for.
        journal: The file that keeps the runs, a line each. Those already in it are taken as done.
    """

    def __init__(self, client: Client, site: Site, days: int, journal: Path) -> None:
        self._client, self._site, self._days, self._journal = client, site, days, journal
        self.rows: dict[str, str] = {}
        """The CSV rows of each run by its issue time, which are empty if the run is missing."""
        self.refusal: RunRefusedError | None = None
        """The latest error that was taken to mean a missing run, though it did not say so."""
        with suppress(FileNotFoundError):
            for line in journal.read_bytes().splitlines():
                with suppress(ValueError, TypeError):  # An interruption may have cut a line short.
                    self.rows |= json.loads(line)

    def complete(self, runs: Sequence[datetime], on_run: Callable[[], None]) -> None:
        """Download those of `runs` that are not in `rows`, and call `on_run` after each.

        Raises:
            DownloadError: If the service fails or refuses the request. The message names the run.
            OSError: If the journal cannot be written.
        """
        refusals = 0
        for run in runs:
            if issue_stamp(run) in self.rows:
                continue
            try:
                refusals = 0 if self._add(run) else refusals + 1
                if refusals == _MOST_REFUSALS:
                    self._check_request(runs)
                    refusals = 0
            except DownloadError as error:
                raise DownloadError(f"The run of {run:%Y-%m-%d %H:%M} UTC: {error}") from None
            on_run()

    def _add(self, run: datetime) -> bool:
        """Download and keep a run, and return whether the service gave a clear answer."""
        try:
            rows = download_run(self._client, self._site, run, self._days)
        except RunRefusedError as error:
            self.refusal = error
            return False
        self.rows[issue_stamp(run)] = rows
        if datetime.now(UTC) - run > _SETTLED_AFTER:
            self._journal.parent.mkdir(parents=True, exist_ok=True)
            with self._journal.open("a", encoding="utf-8") as journal:
                journal.write(f"\n{json.dumps({issue_stamp(run): rows})}")
        return True

    def _check_request(self, runs: Sequence[datetime]) -> None:
        """Raise the service's refusal, unless the same request works for a run that it has."""
        assert self.refusal
        delivered = [run for run in runs if self.rows.get(issue_stamp(run))]
        control = delivered[-1] if delivered else runs[len(runs) // 2]
        if not download_run(self._client, self._site, control, self._days):
            raise self.refusal
