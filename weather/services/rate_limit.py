"""Keep calls to a service within its limits, also across restarts."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from weather.errors import DownloadError

_MARGIN_S = 1
_LONGEST_WAIT_S = 120


class RateLimiter:
    """Lets calls go at full speed until a limit is reached, and then waits no longer than needed.

    A call counts from when it ended. The limits then hold in every period of their length, wherever
    the service starts its own minutes and hours.

    Args:
        limits: The most calls that are allowed in a period, by the period's length in seconds.
        log: The file in which the time of each call is kept for later downloads. If it is None or
            cannot be written, only this download's calls are counted.
        weight: The number of calls that each request counts as.
    """

    def __init__(self, limits: Mapping[int, int], log: Path | None, weight: int = 1) -> None:
        self._limits, self._log, self._weight, self._latest = limits, log, weight, time.time()
        self._calls: list[float] = []
        if log is None:
            return
        with suppress(OSError):
            words = log.read_text(encoding="ascii", errors="replace").split()
            # A time in the future means that the clock has been put back.
            times = sorted(
                min(int(word[:15]) / 1000, self._latest) for word in words if word.isdigit()
            )
            self._calls = [each for each in times if each > self._latest - max(limits) - _MARGIN_S]
        with suppress(OSError):
            log.parent.mkdir(parents=True, exist_ok=True)
            log.write_text("".join(map(_line, self._calls)), encoding="ascii")

    @contextmanager
    def call(self) -> Iterator[None]:
        """Wait until a request is allowed, and count the block as one.

        Raises:
            DownloadError: If the wait would be longer than two minutes. It says when to go on.
        """
        now = self._now()
        for period_s, most in self._limits.items():
            excess = len(self._calls) + self._weight - most
            allowed = self._calls[excess - 1] + period_s + _MARGIN_S if excess > 0 else now
            if allowed - now > _LONGEST_WAIT_S:
                # By then the whole allowance is back, and not only one call.
                renewed = datetime.fromtimestamp(self._calls[-1] + period_s + 60, UTC)
                raise DownloadError(
                    f"The service allows {most:,} calls in {period_s / 3600:g} h, and this "
                    f"computer has made them. Go on after {renewed:%Y-%m-%d %H:%M} UTC."
                )
            self._latest = max(self._latest, allowed)
        if self._latest > now:
            time.sleep(self._latest - now)
        try:
            yield
        finally:
            self._calls += [self._now()] * self._weight
            if self._log:
                with suppress(OSError), self._log.open("a", encoding="ascii") as log:
                    log.write(_line(self._calls[-1]) * self._weight)

    def _now(self) -> float:
        """Return the time in seconds since 1970, never earlier than it last was."""
        self._latest = max(self._latest, time.time())
        return self._latest


def _line(seconds: float) -> str:
    return f"{1000 * seconds:.0f}\n"
