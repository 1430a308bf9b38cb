"""Make each forecast of an archive hourly, and bridge its short gaps."""

import numpy as np
import pandas as pd

from weather.clock import HOUR, show
from weather.errors import WeatherError

MAX_STEP_HOURS = 6
"""Longest step between the values of one forecast that is interpolated, in hours."""


def on_hours(forecasts: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Give each forecast a row for every hour from its first to its last.

    Args:
        forecasts: Values with a sorted index of issue time and valid time.
        notes: A list to which a note is appended if the steps are not hours, or values are blank.

    Returns:
        The values, with shorter steps averaged, and with NaN in the hours between longer steps.

    Raises:
        WeatherError: If a row is repeated, or a step is longer than `MAX_STEP_HOURS`.
    """
    if forecasts.index.has_duplicates:
        issue, hour = forecasts.index[forecasts.index.duplicated()][0]
        raise WeatherError(f"the issue of {show(issue)} repeats {show(hour)}. Remove one row.")
    _note_blanks(forecasts, notes)
    issued, valid = _times(forecasts)
    if (valid != valid.floor("h")).any():
        notes.append("Valid times within one UTC hour were averaged, and taken for that hour.")
        forecasts = forecasts.groupby([issued, valid.floor("h")]).mean()
        issued, valid = _times(forecasts)

    hours = np.append(np.where(issued[1:] == issued[:-1], (valid[1:] - valid[:-1]) // HOUR, 1), 1)
    if (long := hours > MAX_STEP_HOURS).any():
        raise WeatherError(
            f"the issue of {show(issued[long][0])} has nothing for {hours[long][0]:,} hours from "
            f"{show(valid[long][0])}. Give it a row at least every {MAX_STEP_HOURS} hours."
        )
    if hours.max() == 1:
        return forecasts
    notes.append(f"Steps of up to {hours.max()} hours within an issue were interpolated.")
    starts, rows = hours.cumsum() - hours, np.arange(hours.sum())
    valid = valid.repeat(hours) + (rows - starts.repeat(hours)) * HOUR
    index = pd.MultiIndex.from_arrays([issued.repeat(hours), valid], names=forecasts.index.names)
    return forecasts.set_axis(starts).reindex(rows).set_axis(index)


def bridged(hourly: pd.DataFrame) -> pd.DataFrame:
    """Interpolate between values of one forecast that are at most `MAX_STEP_HOURS` apart.

    Args:
        hourly: The result of `on_hours`.

    Returns:
        The values. Longer gaps, and those at either end of a forecast, stay NaN: to fill them from
        the next forecast would use it before it was issued.
    """
    issue, columns = hourly.index.codes[0], {}
    for name, series in hourly.items():
        columns[name] = values = series.to_numpy(copy=True)
        known, blank = np.flatnonzero(series.notna()), np.flatnonzero(series.isna())
        if len(known) < 2:
            continue
        blank = blank[(known[0] < blank) & (blank < known[-1])]
        following = np.searchsorted(known, blank)
        before, after = known[following - 1], known[following]
        blank = blank[(issue[before] == issue[after]) & (after - before <= MAX_STEP_HOURS)]
        values[blank] = np.interp(blank, known, values[known])
    return pd.DataFrame(columns, hourly.index)


def _times(forecasts: pd.DataFrame) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex]:
    return forecasts.index.get_level_values(0), forecasts.index.get_level_values(1)


def _note_blanks(forecasts: pd.DataFrame, notes: list[str]) -> None:
    blank = forecasts.isna()
    if counts := [f"{count:,} of {name}" for name, count in blank.sum().items() if count]:
        issue, _ = forecasts.index[blank.any(axis=1).argmax()]
        notes.append(
            f"Some values are blank ({', '.join(counts)}), first in the issue of {show(issue)}. "
            f"Gaps of under {MAX_STEP_HOURS} hours within an issue are interpolated. Elsewhere an "
            "earlier issue stands in, or else climatology."
        )
