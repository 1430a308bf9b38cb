"""The checks on the arguments of `fetch` that downloads of weather and of forecasts share."""

import contextlib
import gzip
import re
from pathlib import Path
from urllib.parse import urlsplit

from mpc_ops.config.load import load_scenario
from mpc_ops.errors import InputError
from mpc_ops.storage.failures import explained
from mpc_ops.storage.files import why_not_replaceable, why_not_writable
from weather.parsing.unpacking import DAMAGED_ARCHIVE
from weather.services import SERVICES


def parts_folder(out: Path) -> Path:
    """Return the folder that keeps the finished parts of a download until it is complete."""
    return out.with_name(f"{out.name}.parts")


def site_problems(latitude: float, longitude: float) -> list[str]:
    """Return a message for each coordinate that is out of range."""
    try:
        load_scenario({"weather": {"latitude": latitude, "longitude": longitude}})
    except InputError as error:
        return [problem.replace("weather.", "--") for problem in error.problems]
    return []


def file_problems(out: Path, heading: str) -> list[str]:
    """Return why `out` cannot be written. A file that starts with `heading` may be replaced."""
    if not out.name.lower().endswith((".csv", ".csv.gz")):
        return [f"--out: the download is CSV, but {out} is not. End its name in .csv or .csv.gz."]
    if why := why_not_writable(out.parent) or why_not_writable(parts_folder(out)):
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


def service_problems(service: str, url: str | None, timeout_s: float) -> list[str]:
    """Return the mistakes in the choice of service, and in its key, address and timeout."""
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
