"""The years of a plant's life that are simulated, and the hours of weather that fill each."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from design import Period
from mpc_ops.config.schema import Scenario
from mpc_ops.years import show_years, whole_years

_DAY = 24


class SimulatedYear(NamedTuple):
    """One year of the closed loop, which stands for one or more years of the plant's life."""

    years: range
    """The years that it stands for. The first year of the life is 1."""
    period: Period
    """The period of [life] that those years are in."""
    weather_year: int
    hours: slice
    """Its rows in the life's hourly table."""


class LifeCalendar(NamedTuple):
    """The weather of a whole life, stamped with consecutive calendar years."""

    years: list[SimulatedYear]
    factors: pd.DataFrame
    """The capacity factors and prices of every simulated hour."""
    dates: pd.DatetimeIndex
    """The hour of the weather that each of those hours repeats."""

    def by_hour(self, values: ArrayLike) -> NDArray[Any]:
        """Repeat a value for each simulated year through all of that year's hours."""
        return np.repeat(values, [year.hours.stop - year.hours.start for year in self.years])


def life_calendar(
    scenario: Scenario, operated: pd.DataFrame, notes: list[str], skipped: int = 0
) -> LifeCalendar:
    """Fill a life with the whole years of `operated`, in order, again and again.

    The life starts with the dates of the first of those years, and with the weather of `skipped`
    years later. If no year is whole, the hours that there are repeat.
    """
    whole, counts = whole_years(operated.index), operated.index.year.value_counts()
    if not whole:
        notes.append(
            f"No whole year is operated, so the plant's life repeats these {len(operated):,} hours."
        )
    elif partial := sorted(y for y, count in counts.items() if y not in whole and count > _DAY):
        notes.append(f"The plant's life leaves out {show_years(partial)}, which is not whole.")
    weather_years = whole or [int(counts.idxmax())]

    years, tables, dates, first = [], [], [], 0
    for n, part in enumerate(_parts(scenario)):
        weather_year, year = weather_years[(n + skipped) % len(weather_years)], weather_years[0] + n
        stamps = pd.date_range(f"{year}", f"{year + 1}", freq="h", tz="UTC", unit="s")[:-1]
        if whole:
            rows = _same_dates(stamps, weather_year, operated.index)
        else:
            since = (stamps - operated.index[0]) // pd.Timedelta(hours=1)
            rows = since.to_numpy() % (len(operated) // _DAY * _DAY or len(operated))
        period = next(each for each in scenario.periods if part[0] in each.years)
        tables.append(period.priced(operated.iloc[rows]).set_axis(stamps.rename("time")))
        dates.append(operated.index[rows])
        years.append(SimulatedYear(part, period, weather_year, slice(first, first + len(stamps))))
        first += len(stamps)
    if unused := weather_years[len(years) :]:
        is_sampled = len(years) < scenario.finance.lifetime_years
        key = "ageing.simulated_years" if is_sampled else "finance.lifetime_years"
        notes.append(f"{key} is too few to reach the weather of {show_years(unused)}.")
    return LifeCalendar(years, pd.concat(tables), dates[0].append(dates[1:]))


def _parts(scenario: Scenario) -> list[range]:
    """Divide the life into parts. None spans two periods of [life], or two electrolysers."""
    finance, life = scenario.finance, scenario.finance.lifetime_years
    count = min(scenario.ageing.simulated_years or life, life)
    ends = {round(end) for end in np.linspace(0, life, count + 1)}
    ends |= set(range(0, life, finance.lifetime("electrolyser")))
    for period, following in pairwise(scenario.periods):
        if (period.tariff, period.grid) != (following.tariff, following.grid):
            ends.add(period.years[-1])
    return [range(before + 1, last + 1) for before, last in pairwise(sorted(ends))]


def _same_dates(stamps: pd.DatetimeIndex, year: int, hours: pd.DatetimeIndex) -> NDArray[np.intp]:
    """Return the position in `hours` of the same date and time as each stamp, in another year.

    A missing 29 February repeats the day before it. An hour that a time zone has left out at either
    end of the year is taken from the next day, or from the day before.
    """
    start = pd.Timestamp(year, 1, 1, tz="UTC")
    days = stamps.day_of_year.to_numpy() - 1
    if stamps[0].is_leap_year != start.is_leap_year:
        days = days + (days >= 59) * (1 if start.is_leap_year else -1)
    wanted = start + pd.to_timedelta(_DAY * days + stamps.hour.to_numpy(), "h")
    rows = hours.get_indexer(wanted)
    for shift in (1, -1, 2, -2):
        rows = np.where(rows < 0, hours.get_indexer(wanted + pd.Timedelta(days=shift)), rows)
    return rows
