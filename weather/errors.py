"""How this package refuses input."""

from collections.abc import Iterator
from contextlib import contextmanager

LIBRARY_ERRORS = (
    *(ValueError, LookupError, TypeError, AttributeError, OverflowError),
    *(OSError, RuntimeError),
)
"""What a damaged file makes pvlib, xarray or netCDF4 raise."""


class WeatherError(ValueError):
    """Weather that cannot be used. Each of `problems` gives a cause and its remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Problems:
    """Gathers the problems of several steps, so that the user sees them all at once."""

    def __init__(self) -> None:
        self._found: list[str] = []

    @contextmanager
    def gather(self, where: str = "") -> Iterator[None]:
        """Note the problems of a `WeatherError` raised in the block, and carry on after it."""
        try:
            yield
        except WeatherError as error:
            self._found += [f"{where}: {text}" if where else text for text in error.problems]

    def raise_any(self) -> None:
        """Raise all that were gathered, each once."""
        if self._found:
            raise WeatherError(*dict.fromkeys(self._found))
