"""The forecasts that take a line or two: perfect, persistence and climatology."""

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from mpc_ops.operation.forecast.daylight import daylight
from mpc_ops.operation.forecast.forecaster import Forecaster, ForecastInputs
from mpc_ops.operation.seasons import seasonal_mean, slots

SEASON_DAYS = 15
"""Days either side that count as the same season."""


def perfect(inputs: ForecastInputs) -> Forecaster:
    """The truth."""
    truth = inputs.truth.to_numpy()
    return lambda now, lead: truth[now + lead]


def persistence(inputs: ForecastInputs) -> Forecaster:
    """Wind as it is now; sun as at that time in the last 24 hours, and none before the run."""
    known = np.concatenate([np.zeros(24), inputs.truth.to_numpy()])
    period = 24 if inputs.is_sun else 1
    return lambda now, lead: known[24 + now - (-lead % period)]


def climatology(inputs: ForecastInputs) -> Forecaster:
    """The training years' mean for the season and the hour of the day."""
    usual = usual_at(inputs.truth.index, inputs)
    return lambda now, lead: usual[now + lead]


def usual_at(hours: pd.DatetimeIndex, inputs: ForecastInputs) -> Vector:
    """Climatology in each of these hours."""
    return in_season(inputs.training, hours, inputs)


def in_season(values: pd.Series, hours: pd.DatetimeIndex, inputs: ForecastInputs) -> Vector:
    """The mean of `values` for the season and time of day of each hour. For sun, zero at night."""
    mean = seasonal_mean(values, SEASON_DAYS)
    if inputs.is_sun:  # Longer days within the season must not light up this day's night.
        mean = mean * daylight(inputs.training)
    return mean[slots(hours)]
