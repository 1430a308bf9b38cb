"""How large an input may be. Each limit is far above real use, and checked before the work."""

import pandas as pd

from weather.errors import WeatherError

FIRST_YEAR, LAST_YEAR = 1900, 2200
MAX_YEARS = 200
"""From a series' first stamp to its last. pandas may not subtract two over 292 years apart."""
LARGEST_NUMBER = 1e100
"""No quantity comes near it, and its square is still a float."""

MAX_TEXT_BYTES = 500_000_000
MAX_EXPANSION = 20
"""An archive may unpack to `MAX_TEXT_BYTES`, or else to this many times its own size."""
MAX_MEMBERS = 10_000
"""Files in one archive. A file a month for all of ERA5 makes about 1,000."""

MAX_ROWS = 10_000_000
"""Lines of a table, steps of a series, or cells of a grid. ERA5-Land's globe has 6.5 million."""
MAX_COLUMNS = 20_000
"""A square table of roads has one for each town."""
MAX_CELLS = 50_000_000
MAX_LINE_LENGTH = 1_000_000


def require_years(stamps: pd.DatetimeIndex) -> None:
    """Refuse stamps that are no dates of weather, or that lie too far apart."""
    first, last = stamps.min().year, stamps.max().year
    if stamps.hasnans or first < FIRST_YEAR or last > LAST_YEAR:
        raise WeatherError(
            f"a date is missing, or outside the years {FIRST_YEAR} to {LAST_YEAR}. Correct it."
        )
    if last - first >= MAX_YEARS:
        raise WeatherError(
            f"it runs from {first} to {last}, past the limit of {MAX_YEARS} years. "
            "Correct the stamp that is astray, or cut the file."
        )


def require_at_most(limit: int, count: int, things: str) -> None:
    """Refuse a file that has too many `things`."""
    if count > limit:
        raise WeatherError(
            f"it has {count:,} {things}, past the limit of {limit:,}. "
            "Cut it to what is needed, or split it."
        )
