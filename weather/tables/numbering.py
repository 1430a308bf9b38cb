"""Numbered hours and settlement periods, on days that have 23, 24 or 25 hours."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from weather.clock import DAY, Marks
from weather.errors import WeatherError
from weather.tables.sheet import Sheet

_MINUTES_A_DAY = 24 * 60
_PERIOD_MINUTES = np.array([60, 30, 15, 10, 5])
# A letter or a star marks the repeated hour, as in "02X" or "3B".
_NUMBER = r"(?i)^(?:he?|hour|p|sp)? ?(\d{1,4})(?:[.,]0+)? ?(?:[abhx*]|dst)?$"


@dataclass(frozen=True)
class Numbers:
    """Where each row lies in its day, by its number."""

    minutes: np.ndarray
    """The start of each row's step, in minutes from midnight on a day of 24 hours."""
    lengths: np.ndarray
    """The length of each row's step, in minutes."""
    first: int
    """The number of a day's first step: 0 or 1."""
    are_periods: bool


def read_numbers(
    sheet: Sheet, text: dict[str, pd.Series], days: pd.DatetimeIndex, marks: Marks | None
) -> Numbers | None:
    """Read the columns "hour" and "period" as numbers. Return None if they are times of day."""
    if "minute" in text and "hour" in text:
        return None
    hour, period = (_integers(text[name]) if name in text else None for name in ("hour", "period"))
    if hour is None and "hour" in text:
        return None
    if hour is None:
        if period is None:
            raise WeatherError(
                f"the column {text['period'].name!r:.60} does not number the periods of each day. "
                "Name a column of times under 'time' or 'hour' in weather.columns."
            )
        return _periods(period, days, sheet.layout.period_minutes)
    is_hourly = len(hour) <= 25 * days.nunique()
    if (
        hour.max() > 25 and days.nunique() > 1 and is_hourly and (np.diff(hour) == 1).mean() > 0.9
    ):  # hours of the year
        hour = (hour - int(hour.min() > 0)) % 24
        return Numbers(60 * hour, np.full(len(hour), 60), 0, False)
    is_zero = hour[1:] == 0
    if (
        is_zero.any()
        and hour[0]
        and (days[1:] == days[:-1])[is_zero].all()
        and (hour[:-1][is_zero] >= 23).all()
    ):
        hour = np.where(hour == 0, 24, hour)  # The day's last hour is written as 0.
    if hour.max() > 25:  # Some markets kept the name "hour" when they went to quarters.
        is_clock = hour.max() > 300 or (np.diff(np.unique(hour)) > 1).any()
        return None if is_clock else _periods(hour, days, None)

    spans_days = days.nunique() > 1 and hour.max() >= 23
    first = int(hour.min() > 0 and (marks == "end" or hour.max() >= 24 or spans_days))
    if marks not in (None, "end" if first else "start"):
        return None
    minutes, lengths = 60 * (hour - first), np.full(len(hour), 60)
    # A period that does not divide the hour is something else, such as a season or a tariff.
    divides_the_hour = pd.DataFrame({"day": days, "hour": hour}).duplicated().mean() > 0.3
    if period is None or not divides_the_hour or (period == period[0]).all():
        return Numbers(minutes, lengths, first, False)
    if period.max() > 12:
        return _periods(period, days, sheet.layout.period_minutes)
    # The periods count within each hour.
    period = period - int(period.min() > 0)
    counts = pd.Series(period + 1).groupby(np.asarray(days)).transform("max").to_numpy()
    if (60 % counts).any():
        raise WeatherError(f"it has {counts.max()} periods in an hour, which do not divide it.")
    return Numbers(minutes + period * (60 // counts), 60 // counts, first, True)


def _integers(cells: pd.Series) -> np.ndarray | None:
    codes, distinct = pd.factorize(cells)
    distinct = pd.Series(distinct, dtype=object)
    plain = pd.to_numeric(distinct.str.replace(",", "."), errors="coerce")
    numbers = distinct.str.extract(_NUMBER)[0].astype(float)
    numbers = numbers.fillna(plain.where(plain.between(0, 999) & (plain % 1 == 0)))
    return None if numbers.isna().any() else numbers.astype(int).to_numpy()[codes]


def _periods(numbers: np.ndarray, days: pd.DatetimeIndex, minutes: int | None) -> Numbers:
    """Take the length of each day's periods from how many the day has."""
    first = int(numbers.min() > 0)
    counts = pd.Series(numbers + 1 - first).groupby(np.asarray(days)).max()
    hours = np.outer(counts, _PERIOD_MINUTES) / 60
    is_whole = np.isin(hours, (23, 24, 25))
    lengths = pd.Series(_PERIOD_MINUTES[is_whole.argmax(axis=1)], counts.index)
    lengths = lengths.where(is_whole.any(axis=1))
    # Markets only ever shorten their periods, so a day with few of them is a day cut short.
    lengths = lengths.cummin().ffill().bfill() if minutes is None else lengths * 0 + minutes
    if minutes is None and lengths.isna().all():
        raise WeatherError(
            f"its periods run to {counts.max()}, and no day is whole, so their length is unknown. "
            "Give at least one whole day."
        )
    each = lengths.fillna(minutes or 0).astype(int).reindex(np.asarray(days)).to_numpy()
    return Numbers((numbers - first) * each, each, first, True)


def on_the_clock(
    days: pd.DatetimeIndex, numbers: Numbers, zone: tzinfo
) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex]:
    """Date numbered steps in a time zone.

    When the clocks change, some markets count on from midnight, to 23 or to 25. Others name each
    step for the clock, and so skip or repeat a number. Each day's own numbers tell which.

    Returns:
        The start of each step that is counted on from midnight, in `zone`, and the naive start of
        each step that is named for the clock. Each is NaT where the other applies, and both are NaT
        for a number past the end of its day.
    """
    days = days.tz_localize(None)
    midnight, next_midnight = (
        each.tz_localize(zone, ambiguous=np.ones(len(days), bool), nonexistent="shift_forward")
        for each in (days, days + DAY)
    )
    day_minutes = ((next_midnight - midnight) // pd.Timedelta(minutes=1)).to_numpy()
    minutes, is_counted = numbers.minutes.copy(), np.zeros(len(days), bool)
    changes = np.flatnonzero(day_minutes != _MINUTES_A_DAY)
    for rows in pd.Series(changes).groupby(days[changes]).agg(list):
        own, lengths = minutes[rows], numbers.lengths[rows]
        extra = np.flatnonzero(own >= _MINUTES_A_DAY)
        if len(extra) and 0 < extra[0] <= extra[-1] < len(own) / 2 and own[0] < own[-1]:
            # The repeated hour is numbered 25, but is listed in its place.
            before = own[extra[0] - 1]
            own[extra] += before - before % 60 - _MINUTES_A_DAY
        if lengths.sum() == day_minutes[rows[0]]:
            # The steps of a whole day follow one another, whichever number is skipped or repeated.
            is_second = pd.Index(own).duplicated(keep="first" if own[0] < own[-1] else "last")
            order = np.lexsort([own, is_second, own // 60])
            own[order] = lengths[order].cumsum() - lengths[order]
            minutes[rows], is_counted[rows] = own, True
            continue
        ends_at_24 = (own + lengths).max() == _MINUTES_A_DAY
        is_unbroken = lengths.sum() == (own + lengths).max() - own.min()
        is_counted[rows] = not ends_at_24 and (is_unbroken or len(extra) > 0)
    since = pd.to_timedelta(minutes, unit="min")
    # Hour 24 beside an hour 0 is the next midnight.
    is_in_day = minutes < np.where(is_counted, day_minutes, _MINUTES_A_DAY + 1 - numbers.first)
    counted = (midnight + since).where(is_counted & is_in_day)
    return counted, (days + since).where(~is_counted & is_in_day)
