"""Take a request through the queue of the Copernicus Climate Data Store (CDS)."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote, urljoin

from weather.services.client import Client, ReplyError

_QUEUE_TIMEOUTS = 2880
"""Longest time that a job may stay queued, as a multiple of the timeout of one request."""
_OUTAGE_TIMEOUTS = 60
"""Longest time for which a failing service is asked again, as a multiple of that timeout."""
_LONGEST_PAUSE_S = 60
_GONE = (400, 403, 404, 410)
"""The statuses of a job that has failed or expired, is unknown, or belongs to another token."""
_KEPT = "The job is kept, and the same command picks it up."

_Answer = TypeVar("_Answer")


class _JobLostError(ReplyError):
    """A job will never give its result."""


def result_of(client: Client, dataset: str, inputs: dict[str, Any]) -> bytes:
    """Return the result of a request, from the job that an earlier try left or from a new one.

    The job's id is kept in `client.job_file` until the job has given its result or is lost.

    Raises:
        DownloadError: If a new job fails, or if the queue or an outage lasts too long.
    """
    if earlier := _kept_id(client.job_file):
        with suppress(_JobLostError):
            return _collect(client, earlier, None)
    address = f"{_api(client)}/processes/{dataset}/execution"
    job = _patiently(
        client,
        lambda: client.request_json(
            "POST", address, json={"inputs": inputs}, headers=_token(client)
        ),
        has_job=False,
    )
    if client.job_file:
        with suppress(OSError):  # The download can do without it, unless it is interrupted.
            client.job_file.parent.mkdir(parents=True, exist_ok=True)
            client.job_file.write_text(job["jobID"], encoding="utf-8")
    return _collect(client, job["jobID"], job["status"])


def _collect(client: Client, job_id: str, status: str | None) -> bytes:
    """Wait for a job and return its result. Its id is forgotten unless another try could use it."""
    address = f"{_api(client)}/jobs/{quote(job_id, safe='')}"
    try:
        _wait(client, address, status)
        content = _download(client, f"{address}/results")
    except ReplyError as error:
        if not isinstance(error, _JobLostError) and error.status not in _GONE:
            raise ReplyError(f"{error} {_KEPT}", error.cause, error.status) from None
        _forget(client.job_file)
        advice = f"{client.name} {error.cause}. Try again, to submit a new job."
        message = advice if error.status in (404, 410) else str(error)
        raise _JobLostError(message, error.cause, error.status) from None
    _forget(client.job_file)
    return content


def _wait(client: Client, address: str, status: str | None) -> None:
    """Return once a job has succeeded."""
    status, waited_s, pause_s = status or _get(client, address)["status"], 0.0, 1.0
    while status in ("accepted", "running"):
        if waited_s > _QUEUE_TIMEOUTS * client.timeout_s:
            cause = f"still has the request queued after {waited_s / 3600:.1f} hours"
            raise client.error(cause, "Try again later.")
        time.sleep(pause_s)
        waited_s, pause_s = waited_s + pause_s, min(1.5 * pause_s, _LONGEST_PAUSE_S)
        status = _get(client, address)["status"]
    if status == "successful":
        return
    failure = client.error(f"dropped the request, as {status!r}", "Try again.")
    if status in ("failed", "rejected"):
        try:  # The reason comes as an error in place of the results.
            client.request_json("GET", f"{address}/results", headers=_token(client))
        except ReplyError as error:
            failure = error
    raise _JobLostError(str(failure), failure.cause)


def _download(client: Client, results: str) -> bytes:
    asset = _get(client, results)["asset"]["value"]
    content = _patiently(client, lambda: client.request("GET", urljoin(results, asset["href"])))
    if len(content) != (size := int(asset.get("file:size", len(content)))):
        raise client.error(f"sent {len(content):,} of {size:,} bytes", "Try again.")
    return content


def _get(client: Client, address: str) -> dict[str, Any]:
    return _patiently(client, lambda: client.request_json("GET", address, headers=_token(client)))


def _patiently(client: Client, request: Callable[[], _Answer], *, has_job: bool = True) -> _Answer:
    """Repeat a request through an outage of the service.

    Before there is a job, silence more likely means a wrong address or no network, and 429 a full
    queue. Those are reported at once.
    """
    waited_s = 0
    while True:
        try:
            return request()
        except ReplyError as error:
            may_pass = (error.status or 0) >= 500 or (has_job and error.status in (0, 408, 429))
            if not may_pass or waited_s >= _OUTAGE_TIMEOUTS * client.timeout_s:
                raise
        time.sleep(_LONGEST_PAUSE_S)
        waited_s += _LONGEST_PAUSE_S


def _api(client: Client) -> str:
    return f"{client.url.rstrip('/')}/retrieve/v1"


def _token(client: Client) -> dict[str, str | None]:
    return {"PRIVATE-TOKEN": client.key}


def _kept_id(file: Path | None) -> str:
    with suppress(OSError, ValueError):
        return file.read_text(encoding="utf-8").strip() if file else ""
    return ""


def _forget(file: Path | None) -> None:
    if file:
        with suppress(OSError):
            file.unlink()
            file.parent.rmdir()  # This fails, as it should, if the folder holds finished years.
