"""Daylight hours, inferred from solar capacity factors because the site may be unknown."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mpc_ops.operation.seasons import seasonal_max

_LONGEST_OVERCAST_DAYS = 45
"""The number of days without output beyond which an hour of the day is taken to be night."""


def daylight(training: pd.Series) -> NDArray[np.bool_]:
    """Infer whether the sun is up, by day of the year and hour of the day.

    Clouds darken an hour for some days, and night darkens it for a season. So an hour is daylight
    if it lies in a short gap between an earlier and a later date on which that hour had sun. The
    date's own value is ignored, because a forecast would otherwise know which hours are overcast in
    the training years. A date with no data counts as sunny, because it is no evidence of night.

    Args:
        training: The hourly solar capacity factors of the training years.

    Returns:
        A table of 365 days by 24 hours, which is true where the sun is up.
    """
    is_sunny = seasonal_max(training, 0) > 0
    days = np.arange(1, _LONGEST_OVERCAST_DAYS + 2)

    def days_to_sun(direction: int) -> NDArray[np.intp]:
        sunny_then = np.array([np.roll(is_sunny, direction * day, axis=0) for day in days])
        return np.where(sunny_then, days[:, None, None], days[-1]).min(axis=0)

    return days_to_sun(1) + days_to_sun(-1) <= days[-1]
