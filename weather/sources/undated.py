"""Date the rows of SAM's wind files, which run through one year and need no timestamps."""

import calendar

import pandas as pd

from weather import typical
from weather.errors import WeatherError
from weather.limits import FIRST_YEAR, LAST_YEAR


def stated_year(text: str) -> int | None:
    """Return the year in a header's field, or None if the field holds a placeholder."""
    is_year = text.isascii() and text.isdigit() and len(text) == 4
    return int(text) if is_year and FIRST_YEAR <= int(text) <= LAST_YEAR else None


def date_rows(
    rows: int, year: int | None, notes: list[str], stated_rows: int = 0
) -> tuple[pd.DatetimeIndex, bool]:
    """Return the start of each row's step, and whether the rows are a whole typical year.

    Args:
        rows: The number of rows.
        year: The year that the file states, if any.
        notes: A list to which a note is appended if the rows stop short of a year.
        stated_rows: The number of rows that the header promises, which gives a short file's step.
    """
    if (stamps := _whole_year(rows, year)) is not None:
        return stamps, not year
    stamps = _whole_year(stated_rows, year)
    stamps = _whole_year(365 * 24, year) if stamps is None else stamps
    assert stamps is not None
    if not 0 < rows < len(stamps):
        raise WeatherError(f"it has {rows:,} rows, which is not a whole year. Download it again.")
    notes.append(
        f"It has {rows:,} rows, not the {len(stamps):,} of a year, so it may be cut off. They were "
        f"dated from 1 January {stamps[0].year}."
    )
    return stamps[:rows], False


def _whole_year(rows: int, year: int | None) -> pd.DatetimeIndex | None:
    year = year or typical.YEAR
    for days in (365, 365 + calendar.isleap(year)):
        per_hour, rest = divmod(rows, days * 24)
        if per_hour and not rest and not 60 % per_hour:
            stamps = pd.date_range(str(year), str(year + 1), freq=f"{60 // per_hour}min")[:-1]
            return stamps if days == 366 else stamps[(stamps.month != 2) | (stamps.day != 29)]
    return None
