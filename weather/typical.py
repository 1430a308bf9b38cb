"""Typical meteorological years, whose months come from different real years."""

import pandas as pd

from weather.clock import DAY, Marks, at_start, show
from weather.errors import WeatherError

YEAR = 1990
"""The year to which a typical year is dated, as in pvlib. Any year but a leap year would do."""
ANY_LEAP_YEAR = 2000
"""The year in which rows without one are first dated, so that 29 February is a valid day."""


def mixes_years(stamps: pd.DatetimeIndex) -> bool:
    """Return whether timestamps run once through the calendar, with jumps in the year."""
    # The first or the last step may lie across the new year.
    within_year = (stamps.month * 100 + stamps.day).to_series()
    jumps = (stamps[1:] - stamps[:-1]).to_series().abs() > 300 * DAY
    return bool(jumps.any()) and within_year.iloc[1:-1].is_monotonic_increasing


def as_typical(
    data: pd.DataFrame, marks: Marks = "start", notes: list[str] | None = None
) -> pd.DataFrame:
    """Redate `data` to `YEAR`, drop 29 February, and label each step at its start.

    Each timestamp must fall on the same day as its time step, so 24:00 is not allowed. If rows
    are dropped, a note is appended to `notes`.
    """
    is_leap_day = (data.index.month == 2) & (data.index.day == 29)
    if is_leap_day.any() and notes is not None:
        notes.append(
            f"A typical year has 365 days, so 29 February is left out ({is_leap_day.sum():,} rows)."
        )
    data = data[~is_leap_day]
    data = at_start(data.set_axis([stamp.replace(year=YEAR) for stamp in data.index]), marks)
    if data.index[-1] - data.index[0] < 364 * DAY:
        raise WeatherError(
            f"it is a typical year, but runs only from {show(data.index[0])[5:]} to "
            f"{show(data.index[-1])[5:]}. It may be cut off: download it again."
        )
    return data


def wrapped(series: pd.Series) -> pd.Series:
    """Extend a typical year cyclically by two days at each end, so that it covers the UTC year."""
    before, after = (series.set_axis(series.index + sign * 365 * DAY) for sign in (-1, 1))
    tiled = pd.concat([before, series, after])
    return tiled[series.index[0] - 2 * DAY : series.index[-1] + 2 * DAY]
