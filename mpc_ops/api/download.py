"""`fetch`, and its download of ERA5, a year at a time so that an interruption loses little."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from mpc_ops.api.download_checks import file_problems, parts_folder, service_problems, site_problems
from mpc_ops.api.download_forecasts import RunChoice, fetch_forecasts
from mpc_ops.api.download_pacing import open_meteo_limiter
from mpc_ops.config.load import PathLike
from mpc_ops.errors import InputError
from mpc_ops.progress import stage
from mpc_ops.storage.failures import SaveError, save_error
from mpc_ops.storage.files import write_files
from mpc_ops.years import parse_years
from weather import DownloadError, Site
from weather.parsing.unpacking import DAMAGED_ARCHIVE
from weather.services import SERVICES
from weather.services.client import Client
from weather.services.open_meteo import CALLS_PER_YEAR
from weather.services.service import Service

_FIRST_YEAR = 1940
_LAG = timedelta(days=6)
_ROW = re.compile(r"\d{4}-\d\d-\d\d")


def fetch(
    latitude: float,
    longitude: float,
    years: int | str | Sequence[int],
    out: PathLike,
    *,
    service: str = "open-meteo",
    url: str | None = None,
    timeout_s: float = 30,
    progress: bool = False,
    forecasts: bool = False,
    runs: int | str | Sequence[int] | None = None,
    days: int | None = None,
    first_day: date | str | None = None,
    last_day: date | str | None = None,
    notes: list[str] | None = None,
) -> Path:
    """Download a point's ERA5 weather, or its archived forecasts, as one CSV file.

    Finished years or runs are kept in a folder beside `out` until the download is complete, so
    calling again after a failure requests only the rest. API keys are read from the environment,
    and are never shown or saved.

    Args:
        latitude: The site's latitude, in degrees north.
        longitude: The site's longitude, in degrees east. West is negative.
        years: A year, or consecutive years such as "2010-2021". ERA5 starts in 1940, and the
            forecasts on 14 March 2024.
        out: The file to write, ending in .csv or .csv.gz.
        service: "open-meteo", which needs no key, or "copernicus", which needs a token in the
            environment variable CDSAPI_KEY.
        url: The address of a mirror of the service. None uses the usual address.
        timeout_s: The longest wait for the service to respond, in seconds, up to 3600.
        progress: Whether to show progress bars. They appear only on a terminal or in a notebook.
        forecasts: Whether to download ECMWF's archived forecasts from Open-Meteo, for
            `forecast.file`, in place of the weather. Each is issued six hours after its run starts.
        runs: The runs of each day to download, by their UTC hours, such as "0,12". None takes
            all of 0, 6, 12 and 18.
        days: The length of each forecast in days from the start of its run, up to 10. None takes 4.
        first_day: The day of the first run, such as "2025-06-01". None starts with `years`.
        last_day: The day of the last run. None ends with `years`.
        notes: A list to which notes on missing runs and values are appended. The file's own
            comments list the missing runs too.

    Returns:
        The path of the file that was written.

    Raises:
        InputError: If the arguments are invalid. The error lists every mistake found, and is raised
            before any request is sent.
        DownloadError: If the service does not deliver the data.
        OSError: If the file cannot be saved.
    """
    out, choice = Path(out), RunChoice(runs, days, first_day, last_day)
    if forecasts:
        remarks = fetch_forecasts(
            latitude,
            longitude,
            years,
            out,
            choice,
            service=service,
            url=url,
            timeout_s=timeout_s,
            progress=progress,
        )
        if notes is not None:
            notes += remarks
        return out

    newest = datetime.now(UTC).date() - _LAG
    heading = f"# Downloaded by mpc-ops: {years} at {latitude} and {longitude}.".replace(",", "")
    problems = [*_year_problems(years, newest), *file_problems(out, heading)]
    problems += service_problems(service, url, timeout_s) + site_problems(latitude, longitude)
    problems += [
        f"--{name.replace('_', '-')}: it applies only to forecasts. Add --forecasts, or remove it."
        for name, value in vars(choice).items()
        if value is not None
    ]
    if problems:
        raise InputError(*problems)

    source, site = SERVICES[service], Site.at(latitude, longitude)
    key = source.key()
    url = url or source.url(key)
    limiter = open_meteo_limiter(url, key, CALLS_PER_YEAR) if service == "open-meteo" else None
    client = Client(source.name, url, key, timeout_s, source.remedies, limiter)
    folder = parts_folder(out)
    kept = f" The years so far are kept in {folder}: the same command goes on from there."
    parts = {
        year: folder / f"{service}_{site.latitude}_{site.longitude}_{year}.csv"
        for year in parse_years(years)
    }
    texts = []
    with stage(f"Years from {source.name}", len(parts), show=progress) as on_year:
        for year, part in parts.items():
            try:
                texts.append(_download_year(source, client, site, year, newest, part))
            except DownloadError as error:
                raise DownloadError(f"{year}: {error}{kept if texts else ''}") from None
            on_year()

    rows = [line for text in texts[1:] for line in text.splitlines(True) if _ROW.match(line)]
    try:
        write_files(out.parent, {out.name: f"{heading} {source.terms}\n{texts[0]}{''.join(rows)}"})
    except SaveError as error:
        raise save_error(f"{error}{kept if folder.exists() else ''}", error) from error
    for part in parts.values():
        with contextlib.suppress(OSError):  # a locked part does not spoil the download
            part.unlink()
    with contextlib.suppress(OSError):  # the folder may hold another site's years
        folder.rmdir()
    return out


def _download_year(
    source: Service, client: Client, site: Site, year: int, newest: date, part: Path
) -> str:
    """Return one year as CSV text, reusing the file `part` if an earlier attempt saved it."""
    if part.exists():
        return part.read_text(encoding="utf-8")
    first, last = date(year, 1, 1), min(date(year, 12, 31), newest)
    try:
        text = source.download(
            replace(client, job_file=part.with_suffix(".job")), site, first, last
        )
    except (LookupError, TypeError, ValueError, OverflowError, *DAMAGED_ARCHIVE) as error:
        cause = f"answered in a form that mpc-ops does not know ({type(error).__name__}: {error})"
        raise client.error(cause, "Try again, or try the other --service.") from None

    rows = [line.split(",") for line in text.splitlines() if line.startswith(f"{year}-")]
    filled, hours = sum(all(row) for row in rows), 24 * ((last - first).days + 1)
    # The newest days may not be published yet. A few other missing hours are accepted too, because
    # the weather reader reports them.
    is_recent = newest - last < timedelta(days=14)
    if filled < max(hours - 24 * (14 if is_recent else 1), 1):
        raise client.error(f"gave {filled:,} of {hours:,} hours", "Try again later.")
    if not is_recent:
        write_files(part.parent, {part.name: text})
    return text


def _year_problems(years: object, newest: date) -> list[str]:
    try:
        wanted = parse_years(years)
    except ValueError as error:
        return [f"--years: {error}."]
    if wanted[0] < _FIRST_YEAR or wanted[-1] > newest.year:
        return [f"--years: ERA5 runs from {_FIRST_YEAR} to {newest}. Choose years within that."]
    if wanted[-1] - wanted[0] >= len(wanted):
        return [f"--years: weather may have no gap. Ask for {wanted[0]}-{wanted[-1]}."]
    return []
