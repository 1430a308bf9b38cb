"""`fetch`, which downloads ERA5 one year at a time so that an interruption loses little."""

import contextlib
import gzip
import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from urllib.parse import urlsplit

from mpc_ops.config.load import PathLike, load_scenario
from mpc_ops.errors import InputError
from mpc_ops.progress import stage
from mpc_ops.storage.failures import SaveError, explained, save_error
from mpc_ops.storage.files import why_not_replaceable, why_not_writable, write_files
from mpc_ops.years import parse_years
from weather import DownloadError, Site
from weather.parsing.unpacking import DAMAGED_ARCHIVE
from weather.services import SERVICES
from weather.services.client import Client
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
) -> Path:
    """Download hourly ERA5 weather for a point, as one CSV file that every other command reads.

    Finished years are kept in a folder beside `out` until the download is complete, so calling
    again after a failure requests only the missing years. API keys are read from the environment,
    and are never shown or saved.

    Args:
        latitude: The site's latitude, in degrees north.
        longitude: The site's longitude, in degrees east. West is negative.
        years: A year, or consecutive years such as "2010-2021". ERA5 starts in 1940.
        out: The file to write, ending in .csv or .csv.gz.
        service: "open-meteo", which needs no key, or "copernicus", which needs a token in the
            environment variable CDSAPI_KEY.
        url: The address of a mirror of the service. None uses the usual address.
        timeout_s: The longest wait for the service to respond, in seconds, up to 3600.
        progress: Whether to show progress bars. They appear only on a terminal or in a notebook.

    Returns:
        The path of the file that was written.

    Raises:
        InputError: If the arguments are invalid. The error lists every mistake found, and is raised
            before any request is sent.
        DownloadError: If the service does not deliver the data.
        OSError: If the file cannot be saved.
    """
    out, newest = Path(out), datetime.now(UTC).date() - _LAG
    heading = f"# Downloaded by mpc-ops: {years} at {latitude} and {longitude}.".replace(",", "")
    problems = [*_year_problems(years, newest), *_file_problems(out, heading)]
    problems += _service_problems(service, url, timeout_s)
    try:
        load_scenario({"weather": {"latitude": latitude, "longitude": longitude}})
    except InputError as error:
        problems += [problem.replace("weather.", "--") for problem in error.problems]
    if problems:
        raise InputError(*problems)

    source, site = SERVICES[service], Site.at(latitude, longitude)
    key = source.key()
    client = Client(source.name, url or source.url(key), key, timeout_s, source.remedies)
    folder = _parts_folder(out)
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


def _parts_folder(out: Path) -> Path:
    return out.with_name(f"{out.name}.parts")


def _download_year(
    source: Service, client: Client, site: Site, year: int, newest: date, part: Path
) -> str:
    """Return one year as CSV text, reusing the file `part` if an earlier attempt saved it."""
    if part.exists():
        return part.read_text(encoding="utf-8")
    first, last = date(year, 1, 1), min(date(year, 12, 31), newest)
    try:
        text = source.download(client, site, first, last)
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


def _file_problems(out: Path, heading: str) -> list[str]:
    if not out.name.lower().endswith((".csv", ".csv.gz")):
        return [f"--out: the download is CSV, but {out} is not. End its name in .csv or .csv.gz."]
    if why := why_not_writable(out.parent) or why_not_writable(_parts_folder(out)):
        return [f"--out: {why}. Choose another place."]
    if why := why_not_replaceable(out):
        return [f"--out: {why}"]
    if out.exists():
        opener = gzip.open if out.suffix.lower() == ".gz" else open
        with contextlib.suppress(OSError, *DAMAGED_ARCHIVE):
            try:
                with opener(out, "rb") as file:
                    if file.readline(1000).startswith(heading.encode()):
                        return []
            except PermissionError as error:
                return [f"--out: {explained(out, 'read', error)}"]
        return [f"--out: {out} holds other data, which would be lost. Choose another name."]
    return []


def _service_problems(service: str, url: str | None, timeout_s: float) -> list[str]:
    problems = []
    if not 0 < timeout_s <= 3600:
        problems.append(f"--timeout: {timeout_s:g} is out of range. Give up to 3600 seconds.")
    if service not in SERVICES:
        return [
            *problems,
            f"--service: {service!r} is not a choice. Choose {' or '.join(SERVICES)}.",
        ]
    source = SERVICES[service]
    key = source.key()
    if not key and source.how_to_get_a_key:
        problems.append(f"{source.name} needs a token. {source.how_to_get_a_key}")
    if key and not re.fullmatch(r"[!-~]+", key):
        problems.append(
            f"The key for {source.name} has a space or an invalid character. Copy it again."
        )
    if url is not None:
        if not re.match(r"https?://[^\s/]+", url):
            problems.append("--url: it is no web address. Start it with https://.")
        elif key and url.startswith("http:") and not _is_this_machine(url):
            problems.append("--url: it would send your key unencrypted. Start it with https://.")
    return problems


def _is_this_machine(url: str) -> bool:
    with contextlib.suppress(ValueError):
        return urlsplit(url).hostname in ("localhost", "127.0.0.1", "::1")
    return False
