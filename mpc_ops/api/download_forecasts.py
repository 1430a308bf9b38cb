"""`fetch` with `forecasts=True`, which downloads archived forecast runs into one table."""

import contextlib
import gzip
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from itertools import groupby
from pathlib import Path

from mpc_ops.api.download_checks import file_problems, parts_folder, service_problems, site_problems
from mpc_ops.api.download_pacing import open_meteo_limiter
from mpc_ops.errors import InputError
from mpc_ops.progress import stage
from mpc_ops.storage.failures import SaveError, explained, save_error
from mpc_ops.storage.files import write_files
from mpc_ops.years import parse_years
from weather import DownloadError, Site
from weather.parsing.unpacking import DAMAGED_ARCHIVE
from weather.services import open_meteo, single_runs
from weather.services.client import Client
from weather.services.run_series import RunSeries
from weather.services.single_runs import FIRST_DAY, HEADER, MOST_DAYS, RUN_HOURS, issue_stamp

_USUAL_DAYS = 4
"""These days hold the model's hourly steps, which end at 90 hours."""
_MOST_GAPS_SHOWN = 5


@dataclass(frozen=True)
class RunChoice:
    """The arguments of `fetch` that choose the runs, as the user gave them. None is the default."""

    runs: int | str | Sequence[int] | None
    days: int | None
    first_day: date | str | None
    last_day: date | str | None


def fetch_forecasts(
    latitude: float,
    longitude: float,
    years: object,
    out: Path,
    choice: RunChoice,
    *,
    service: str,
    url: str | None,
    timeout_s: float,
    progress: bool,
) -> list[str]:
    """Download forecasts to `out` as `fetch` describes, and return the notes for the user."""
    problems, notes = list[str](), list[str]()
    days = _USUAL_DAYS if choice.days is None else choice.days
    if type(days) is not int or not 1 <= days <= MOST_DAYS:
        problems.append(f"--days: {days!r:.20} is out of range. Give from 1 to {MOST_DAYS} days.")
    if service != "open-meteo":
        problems.append("--service: only open-meteo has archived forecasts. Leave the option out.")
    runs = _chosen_runs(years, choice, problems, notes)
    heading = f"# Downloaded by mpc-ops: {days}-day forecasts at {latitude} and {longitude}."
    earlier = _earlier_rows(out, heading)
    problems += file_problems(out, heading) + service_problems("open-meteo", url, timeout_s)
    problems += site_problems(latitude, longitude)
    if runs and earlier.keys() - set(map(issue_stamp, runs)):
        problems.append(f"--out: {out} holds other runs, which would be lost. Choose another name.")
    if problems:
        raise InputError(*problems)

    site, folder = Site.at(latitude, longitude), parts_folder(out)
    journal = folder / f"forecasts_{site.latitude}_{site.longitude}_{days}.jsonl"
    series = RunSeries(_client(url, timeout_s), site, days, journal)
    series.rows = _complete_runs(earlier) | series.rows
    kept = f" The runs so far are kept in {folder}: the same command goes on from there."
    try:
        with stage("Forecast runs from Open-Meteo", len(runs), show=progress) as on_runs:
            on_runs(sum(issue_stamp(run) in series.rows for run in runs))
            series.complete(runs, on_runs)
    except DownloadError as error:
        raise DownloadError(f"{error}{kept if journal.exists() else ''}") from None
    except OSError as error:
        raise save_error(explained(journal, "written", error), error) from error

    rows = {
        run: series.rows.get(issue_stamp(run)) or earlier.get(issue_stamp(run), "") for run in runs
    }
    if not any(rows.values()):
        _remove(journal)
        raise series.refusal or DownloadError(
            f"Open-Meteo has none of the {len(runs):,} runs. Choose other days, or other --runs: "
            "its early archive may lack those of 06 and 18 UTC."
        )
    comments = [heading, f"# {single_runs.TERMS}"]
    comments += [f"# Latitude: {site.latitude}", f"# Longitude: {site.longitude}"]
    comments.append("# Valid times mark the start of each hour.")
    if gaps := _gaps(rows):
        comments.append(f"# Missing runs: {' and '.join(gaps)}")
    try:
        write_files(out.parent, {out.name: "\n".join([*comments, HEADER, "".join(rows.values())])})
    except SaveError as error:
        raise save_error(f"{error}{kept if journal.exists() else ''}", error) from error
    _remove(journal)
    return notes + _notes_on_what_is_missing(rows, series.refusal)


def _chosen_runs(
    years: object, choice: RunChoice, problems: list[str], notes: list[str]
) -> list[datetime]:
    """Return the start of each run to download, or nothing if the choice has a mistake."""
    mistakes, now = list[str](), datetime.now(UTC)
    try:
        wanted = parse_years(years)
    except ValueError as error:
        mistakes.append(f"--years: {error}.")
    hours = _run_hours(choice.runs, mistakes)
    first = _day("--first-day", choice.first_day, mistakes) or date.min
    last = _day("--last-day", choice.last_day, mistakes) or date.max
    problems += mistakes
    if mistakes:
        return []
    first, last = max(first, date(wanted[0], 1, 1)), min(last, date(wanted[-1], 12, 31))
    runs = [
        run for run in single_runs.available_runs(first, last, hours, now) if run.year in wanted
    ]
    if not runs:
        problems.append(
            f"--years: forecasts are archived from {FIRST_DAY} until six hours ago, and none of "
            "them is in the period asked for. Choose years, and any days, within that."
        )
    elif first < FIRST_DAY:
        notes.append(f"The archive starts on {FIRST_DAY}, so there are no earlier runs.")
    return runs


def _run_hours(given: int | str | Sequence[int] | None, problems: list[str]) -> list[int]:
    if given is None:
        return list(RUN_HOURS)
    items = given if isinstance(given, list | tuple | range) else str(given).split(",")
    with contextlib.suppress(ValueError):
        hours = [int(str(item)) for item in items]
        if hours and set(hours) <= set(RUN_HOURS):
            return hours
    problems.append(
        f"--runs: {given!r:.40} is not a choice. Give some of 0,6,12,18, the UTC hours."
    )
    return []


def _day(option: str, given: date | str | None, problems: list[str]) -> date | None:
    if isinstance(given, datetime):
        return given.date()
    try:
        return None if given is None else date.fromisoformat(str(given))
    except ValueError:
        problems.append(f"{option}: {given!r:.40} is not a date. Write it as 2025-06-30.")
        return None


def _client(url: str | None, timeout_s: float) -> Client:
    source = open_meteo.SERVICE
    key = source.key()
    url = url or single_runs.default_url(key)
    return Client(source.name, url, key, timeout_s, source.remedies, open_meteo_limiter(url, key))


def _earlier_rows(out: Path, heading: str) -> dict[str, str]:
    """Return the rows by issue time that an earlier download with this heading left in `out`."""
    opener = gzip.open if out.suffix.lower() == ".gz" else open
    with contextlib.suppress(OSError, ValueError, *DAMAGED_ARCHIVE):
        with opener(out, "rt", encoding="utf-8") as file:
            lines = list(file) if file.readline(1000).startswith(heading) else []
        rows = lines[lines.index(f"{HEADER}\n") + 1 :]
        issues = groupby(filter(str.strip, rows), lambda row: row.partition(",")[0])
        return {issue: "".join(own) for issue, own in issues}
    return {}


def _complete_runs(earlier: dict[str, str]) -> dict[str, str]:
    """Return the runs that have no blank, and are as long as any from the same hour of the day."""
    longest: dict[str, int] = {}
    for issue, rows in earlier.items():
        longest[issue[11:]] = max(longest.get(issue[11:], 0), rows.count("\n"))
    return {
        issue: rows
        for issue, rows in earlier.items()
        if rows.count("\n") == longest[issue[11:]] and not _has_blanks(rows)
    }


def _has_blanks(rows: str) -> bool:
    return ",," in rows or ",\n" in rows


def _gaps(rows: dict[datetime, str]) -> list[str]:
    """Name the missing runs as stretches of time or, if that is shorter, by their hour of day."""
    by_hour = [
        f"{stretch} daily" if " to " in stretch else stretch
        for hour in RUN_HOURS
        for stretch in _stretches({run: text for run, text in rows.items() if run.hour == hour})
    ]
    return min(_stretches(rows), sorted(by_hour), key=len)


def _stretches(rows: dict[datetime, str]) -> list[str]:
    groups = groupby(rows, lambda run: bool(rows[run]))
    return [
        " to ".join(f"{run:%Y-%m-%dT%HZ}" for run in dict.fromkeys([runs[0], runs[-1]]))
        for runs in (list(runs) for is_there, runs in groups if not is_there)
    ]


def _notes_on_what_is_missing(rows: dict[datetime, str], refusal: Exception | None) -> list[str]:
    notes = []
    if gaps := _gaps(rows):
        more = ", and others that the file lists" if len(gaps) > _MOST_GAPS_SHOWN else ""
        notes.append(
            f"Missing and skipped: {sum(not text for text in rows.values()):,} of {len(rows):,} "
            f"runs ({', '.join(gaps[:_MOST_GAPS_SHOWN])}{more}). Earlier runs stand in as far as "
            "they reach. The same command asks for the missing ones again."
        )
    if refusal:
        notes.append(f"Some runs were skipped on an error. The last was: {refusal}")
    if blank := sum(map(_has_blanks, rows.values())):
        notes.append(f"Some values are not stored, and are blank, in {blank:,} of the runs.")
    return notes


def _remove(journal: Path) -> None:
    # The file may be locked, or the folder may hold the parts of another download.
    with contextlib.suppress(OSError):
        journal.unlink(missing_ok=True)
        journal.parent.rmdir()
