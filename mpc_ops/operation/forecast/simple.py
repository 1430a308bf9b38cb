"""The simple forecast models: perfect, persistence and climatology."""

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from mpc_ops.operation.forecast.daylight import daylight
from mpc_ops.operation.forecast.forecaster import Forecaster, ForecastInputs
from mpc_ops.operation.seasons import seasonal_mean, slots

SEASON_DAYS = 15
"""The half-width, in days, of the window over which climatology is averaged."""


def perfect(inputs: ForecastInputs) -> Forecaster:
    """Build a forecaster that gives the actual weather, with no error.

    Args:
        inputs: One technology's data. This model reads only the capacity factors in `truth`.

    Returns:
        A function from issue hours and lead times in hours to forecast capacity factors, from 0 to
        1.
    """
    truth = inputs.truth.to_numpy()
    return lambda now, lead: truth[now + lead]


def persistence(inputs: ForecastInputs) -> Forecaster:
    """Build a forecaster that repeats the latest measurements.

    Wind stays at its present value. Solar repeats the last 24 hours, in which any hour before the
    start of the run counts as zero.

    Args:
        inputs: One technology's data. This model reads `truth` only up to the issue hour.

    Returns:
        A function from issue hours and lead times in hours to forecast capacity factors, from 0 to
        1.
    """
    known = np.concatenate([np.zeros(24), inputs.truth.to_numpy()])
    period = 24 if inputs.is_sun else 1
    return lambda now, lead: known[24 + now - (-lead % period)]


def climatology(inputs: ForecastInputs) -> Forecaster:
    """Build a forecaster that gives the training years' mean for the season and time of day.

    Args:
        inputs: One technology's data. This model reads the capacity factors in `training`, and only
            the timestamps of `truth`.

    Returns:
        A function from issue hours and lead times in hours to forecast capacity factors, from 0 to
        1.
    """
    usual = usual_at(inputs.truth.index, inputs)
    return lambda now, lead: usual[now + lead]


def usual_at(hours: pd.DatetimeIndex, inputs: ForecastInputs) -> Vector:
    """Return the climatological mean capacity factor for each of `hours`."""
    return in_season(inputs.training, hours, inputs)


def in_season(values: pd.Series, hours: pd.DatetimeIndex, inputs: ForecastInputs) -> Vector:
    """Return the mean of `values` for the season and time of day of each of `hours`.

    For a solar technology, the mean is zero at night.
    """
    mean = seasonal_mean(values, SEASON_DAYS)
    if inputs.is_sun:  # Longer days elsewhere in the window must not put sun in this day's night.
        mean = mean * daylight(inputs.training)
    return mean[slots(hours)]
