"""Parsing and formatting lists of years, and selecting years from hourly tables."""

import re
from collections.abc import Iterable
from itertools import groupby
from numbers import Integral
from typing import Annotated

import pandas as pd
from pydantic import BeforeValidator, PlainSerializer

from weather.limits import FIRST_YEAR, LAST_YEAR

_DAY = pd.Timedelta(days=1)


def parse_years(given: object) -> tuple[int, ...]:
    """Return the sorted years in 2019, "2010-2021", "2010, 2015-2016" or a list of such items."""
    how = 'Write a year, a range such as "2010-2021", or a list'
    items = given if isinstance(given, list | tuple | range) else [given]
    years: set[int] = set()
    for item in items:
        for part in str(item).split(","):
            match = re.fullmatch(r"\s*(\d{4})\s*(?:[-\u2013]\s*(\d{4})\s*)?", part)
            if not match or not isinstance(item, str | Integral):
                raise ValueError(f"{item!r:.60} is not a year. {how}")
            first, last = int(match[1]), int(match[2] or match[1])
            if first > last:
                raise ValueError(f"{part!r} runs backwards. Write '{last}-{first}'")
            if first < FIRST_YEAR or last > LAST_YEAR:
                raise ValueError(f"{part!r} is outside {FIRST_YEAR}-{LAST_YEAR}. {how}")
            years.update(range(first, last + 1))
    if not years:
        raise ValueError(f"the list is empty. {how}")
    return tuple(sorted(years))


def show_years(years: Iterable[int]) -> str:
    """Format sorted years as text that `parse_years` reads, such as "2010, 2015-2016"."""
    runs = [
        [year for _, year in run] for _, run in groupby(enumerate(years), lambda p: p[1] - p[0])
    ]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


Years = Annotated[tuple[int, ...], BeforeValidator(parse_years), PlainSerializer(show_years)]


def whole_years(hours: pd.DatetimeIndex) -> list[int]:
    """Return the calendar years that `hours` covers in full.

    A year may lack up to a day at each end, because converting local time to UTC shifts the data.
    """
    return [
        int(year)
        for year, stamps in hours.to_series().groupby(hours.year)
        if stamps.iloc[0] - _DAY <= pd.Timestamp(year, 1, 1, tz="UTC")
        and stamps.iloc[-1] + _DAY >= pd.Timestamp(year, 12, 31, 23, tz="UTC")
    ]


def years_of(hours: pd.DatetimeIndex) -> tuple[int, ...]:
    """Return, in order, every calendar year that contains at least one of `hours`."""
    return tuple(sorted(map(int, hours.year.unique())))


def in_years(table: pd.DataFrame, years: Iterable[int] | None) -> pd.DataFrame:
    """Return the rows of an hourly table that lie in `years`, or all rows if `years` is None."""
    return table if years is None else table[table.index.year.isin(list(years))]
