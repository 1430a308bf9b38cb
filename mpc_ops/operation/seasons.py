"""Statistics by season and hour of the day, as tables of 365 days by 24 hours."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from design.lp.expressions import Vector

_SHAPE = (365, 24)


def slots(hours: pd.DatetimeIndex) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return each hour's row (day of the year) and column (hour of the day) in a table.

    The last day of a leap year shares the row of the day before it.
    """
    return np.minimum(hours.day_of_year.to_numpy() - 1, 364), hours.hour.to_numpy()


def seasonal_mean(values: pd.Series, days: int) -> Vector:
    """Return the table of the mean of `values`, over all years and `days` days either side.

    A season with no data takes the mean for that hour of the day over all seasons.
    """
    from scipy import ndimage  # It is slow to import.

    cells = np.ravel_multi_index(slots(values.index), _SHAPE)
    total, count = (
        np.bincount(cells, weights, minlength=math.prod(_SHAPE)).reshape(_SHAPE)
        for weights in (values.to_numpy(), np.ones(len(values)))
    )
    window = np.ones(2 * days + 1)
    total, count = (ndimage.convolve1d(each, window, 0, mode="wrap") for each in (total, count))
    if count.all():
        return total / count
    by_hour = values.groupby(values.index.hour).mean().reindex(range(24), fill_value=values.mean())
    return np.where(count > 0, total / np.maximum(count, 1), by_hour)


def seasonal_max(values: pd.Series, days: int) -> Vector:
    """Return the table of the maximum of `values`, over all years and `days` days either side.

    A season with no data takes the largest of all the values.
    """
    from scipy import ndimage

    largest = np.full(_SHAPE, -np.inf)
    np.maximum.at(largest, slots(values.index), values.to_numpy())
    largest = ndimage.maximum_filter1d(largest, 2 * days + 1, axis=0, mode="wrap")
    return np.where(largest > -np.inf, largest, values.max())


def extended(hours: pd.DatetimeIndex, more: int) -> pd.DatetimeIndex:
    """Return the index `hours`, extended by `more` hours at its end."""
    return hours.append(pd.date_range(hours[-1], periods=more + 1, freq="h")[1:])
