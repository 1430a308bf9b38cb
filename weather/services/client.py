"""An HTTP client with a limited number of retries, whose errors never reveal the API key."""

import json
import re
import time
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote_plus

import requests
import urllib3

from weather.errors import DownloadError
from weather.services.rate_limit import RateLimiter

MAX_REPLY_BYTES = 200_000_000

_PAUSES_S = (1, 4)
"""The pause before each retry, in seconds, unless the service asks for a longer one."""
_LONGEST_PAUSE_S = 65
_WORTH_RETRYING = {408, 429, 500, 502, 503, 504}
_STREAMING_ERROR = re.compile(rb"Unexpected error while streaming data.*")


class ReplyError(DownloadError):
    """A request failed.

    Args:
        message: The cause and the remedy, for the user.
        cause: What the service did or said, without the remedy.
        status: The HTTP status with which the service reported an error, 0 if no complete answer
            came, or None if the answer was not what was expected.
    """

    def __init__(self, message: str, cause: str = "", status: int | None = None) -> None:
        super().__init__(message)
        self.cause, self.status = cause, status


@dataclass(frozen=True)
class Client:
    """An HTTP client for one download service."""

    name: str
    url: str
    key: str | None = field(repr=False)
    timeout_s: float
    remedies: dict[int, str]
    limiter: RateLimiter | None = None
    """What paces the requests, if the service limits their rate. Each retry counts."""
    job_file: Path | None = None
    """The file in which a service that queues requests keeps the id of its job between tries."""

    def request(self, method: str, url: str, **options: Any) -> bytes:
        """Return the response's body, trying up to three times if a failure may be transient."""
        for pause_s in (*_PAUSES_S, None):
            try:
                with self.limiter.call() if self.limiter else nullcontext():
                    status, asked_s, body = self._once(method, url, options)
            except (OSError, urllib3.exceptions.HTTPError) as failure:
                # The exception's text is left out, as it may contain the URL and so the key.
                status, cause = 0, f"gave no complete answer ({type(failure).__name__})"
                remedy = "Check the network and any proxy, or allow longer with --timeout."
            else:
                if status < 300:
                    return body
                reason = _reason(body)
                cause = f"answered {status}" + (f": {reason}" if reason else "")
                remedy = self.remedies.get(
                    status, "Try again later." if status >= 500 else "Check --url."
                )
                needed_s = _wait_s(asked_s, reason.lower()) if status == 429 else asked_s
                if status not in _WORTH_RETRYING or needed_s > _LONGEST_PAUSE_S:
                    break
                pause_s = pause_s and max(pause_s, needed_s)
            if pause_s:
                time.sleep(pause_s)
        raise self.error(cause, remedy, status)

    def request_json(self, method: str, url: str, **options: Any) -> dict[str, Any]:
        """Return the response parsed as a JSON object, or raise `DownloadError`."""
        body = self.request(method, url, **options)
        try:
            return dict(json.loads(body))
        except (ValueError, TypeError, RecursionError):
            pass
        # Open-Meteo streams its response, so it can fail after it has sent status 200.
        if said := _STREAMING_ERROR.search(body):
            cause = f"broke off: {said[0].decode(errors='replace')}"
            raise self.error(cause, "Try again later.", 200)
        raise self.error("answered with a page, not data", "Check the address and any proxy.")

    def error(self, cause: str, remedy: str, status: int | None = None) -> ReplyError:
        """Build a `ReplyError`, with the API key masked wherever it occurs in `cause`."""
        for secret in (self.key, quote_plus(self.key)) if self.key else ():
            cause = cause.replace(secret, "***")
        cause = cause[:400].rstrip(". ")
        return ReplyError(f"{self.name} {cause}. {remedy}", cause, status)

    def _once(self, method: str, url: str, options: dict[str, Any]) -> tuple[int, int, bytes]:
        deadline = time.monotonic() + 4 * self.timeout_s
        # A redirect would carry a token in the headers to wherever it points.
        options = {"allow_redirects": "headers" not in options, **options}
        with requests.request(method, url, timeout=self.timeout_s, stream=True, **options) as reply:
            body = bytearray()
            while chunk := reply.raw.read1(1 << 16, decode_content=True):
                body += chunk
                if len(body) > MAX_REPLY_BYTES:
                    raise self.error(f"sent over {MAX_REPLY_BYTES // 10**6} MB", "Check --url.")
                if time.monotonic() > deadline:
                    raise TimeoutError
            asked = reply.headers.get("Retry-After", "")
            return reply.status_code, int(asked[:9]) if asked.isdecimal() else 0, bytes(body)


def _reason(body: bytes) -> str:
    """Return the error text in a response, or an empty string if there is none."""
    try:
        said = dict(json.loads(body))
    except (ValueError, TypeError, RecursionError):
        streamed = _STREAMING_ERROR.search(body)
        return streamed[0].decode(errors="replace") if streamed else ""
    parts = [str(said[key]) for key in ("reason", "title", "detail", "traceback") if said.get(key)]
    return " ".join(": ".join(parts).split())


def _wait_s(asked_s: int, reason: str) -> int:
    """Return how many seconds to wait after a rate limit was exceeded.

    Open-Meteo sends no Retry-After header, but names the limit in its error text.
    """
    spans = {"minutely": 61, "hourly": 3600, "daily": 86_400}
    return asked_s or next((seconds for word, seconds in spans.items() if word in reason), 0)
