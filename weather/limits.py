"""Limits on the size of input. Each is far above real use, and is checked before the work."""

import pandas as pd

from weather.errors import WeatherError

FIRST_YEAR, LAST_YEAR = 1900, 2200
MAX_YEARS = 200
"""Longest time series, in years. pandas cannot always subtract dates over 292 years apart."""
LARGEST_NUMBER = 1e100
"""Largest magnitude accepted. No real quantity comes near it, and its square is still finite."""

MAX_TEXT_BYTES = 500_000_000
MAX_EXPANSION = 20
"""An archive may unpack to `MAX_TEXT_BYTES`, or else to this many times its own size."""
MAX_MEMBERS = 10_000
"""Most files in one archive. Monthly files for the whole of ERA5 number about 1,000."""

MAX_ROWS = 10_000_000
"""Most table lines, time steps or grid cells. ERA5-Land's global grid has 6.5 million cells."""
MAX_COLUMNS = 20_000
"""Most columns in a table. A matrix of road distances has a column for each town."""
MAX_CELLS = 50_000_000
MAX_LINE_LENGTH = 1_000_000


def require_years(stamps: pd.DatetimeIndex) -> None:
    """Raise `WeatherError` if timestamps are missing, out of range or too many years apart."""
    first, last = stamps.min().year, stamps.max().year
    if stamps.hasnans or first < FIRST_YEAR or last > LAST_YEAR:
        raise WeatherError(
            f"a date is missing, or outside the years {FIRST_YEAR} to {LAST_YEAR}. Correct it."
        )
    if last - first >= MAX_YEARS:
        raise WeatherError(
            f"it runs from {first} to {last}, past the limit of {MAX_YEARS} years. "
            "Correct the timestamp that is wrong, or shorten the file."
        )


def require_at_most(limit: int, count: int, things: str) -> None:
    """Raise `WeatherError` if `count` exceeds `limit`. `things` names what was counted."""
    if count > limit:
        raise WeatherError(
            f"it has {count:,} {things}, past the limit of {limit:,}. "
            "Cut it to what is needed, or split it."
        )
