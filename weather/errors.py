"""The errors that this package raises, and a way to collect several problems of the input."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

LIBRARY_ERRORS = (
    *(ValueError, LookupError, TypeError, AttributeError, OverflowError),
    *(OSError, RuntimeError),
)
"""The exceptions that pvlib, xarray and netCDF4 raise on a damaged file."""


class WeatherError(ValueError):
    """The weather input cannot be used.

    Args:
        *problems: One message for each problem, giving its cause and its remedy. The messages are
            kept in the attribute `problems`.
        settings: The keys that would settle the problems, by their names within the scenario's
            table, such as `{"timezone": "UTC-6"}`. They become the line that the user can paste.
    """

    def __init__(self, *problems: str, settings: Mapping[str, Any] | None = None) -> None:
        super().__init__(*problems)
        self.problems = problems
        self.settings = dict(settings or {})

    def __str__(self) -> str:
        return "\n".join(self.problems)


class DownloadError(RuntimeError):
    """A download service did not return the data. The message gives the cause and the remedy."""


class Problems:
    """A collector of the problems of several steps, so that the user sees them all at once."""

    def __init__(self) -> None:
        self._found: list[str] = []
        self._settings: dict[str, Any] = {}

    def add(self, problem: str, **settings: Any) -> None:
        """Record a problem, with the keys that would settle it."""
        with self.gather():
            raise WeatherError(problem, settings=settings)

    @contextmanager
    def gather(self, where: str = "") -> Iterator[None]:
        """Catch a `WeatherError` in the block and record its problems, prefixed with `where`."""
        try:
            yield
        except WeatherError as error:
            self._found += [f"{where}: {text}" if where else text for text in error.problems]
            for key, value in error.settings.items():
                earlier = self._settings.get(key)
                self._settings[key] = earlier | value if isinstance(earlier, dict) else value

    def raise_any(self) -> None:
        """Raise a `WeatherError` that lists each recorded problem once, if there are any."""
        if self._found:
            raise WeatherError(*dict.fromkeys(self._found), settings=self._settings)


@contextmanager
def named(where: str) -> Iterator[None]:
    """Prefix the problems of a `WeatherError` in the block with `where`, such as a file's name."""
    try:
        yield
    except WeatherError as error:
        problems = (f"{where}: {text}" for text in error.problems)
        raise WeatherError(*problems, settings=error.settings) from error
