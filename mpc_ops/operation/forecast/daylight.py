"""When the sun is up, inferred from capacity factors, since the site may be unknown."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mpc_ops.operation.seasons import seasonal_max

_LONGEST_OVERCAST_DAYS = 45
"""An hour of the day that gives nothing for longer than this is taken to be night."""


def daylight(training: pd.Series) -> NDArray[np.bool_]:
    """Whether the sun is up, by day of the year and hour of the day.

    Clouds darken an hour for some days, and night darkens it for a season. So an hour is daylight
    if it lies in a short gap between an earlier and a later date on which that hour had sun. The
    date itself has no say, or a forecast would know which hours are overcast in the training years.
    A date with no data counts as sunny, because it is no evidence of night.
    """
    is_sunny = seasonal_max(training, 0) > 0
    days = np.arange(1, _LONGEST_OVERCAST_DAYS + 2)

    def days_to_sun(direction: int) -> NDArray[np.intp]:
        sunny_then = np.array([np.roll(is_sunny, direction * day, axis=0) for day in days])
        return np.where(sunny_then, days[:, None, None], days[-1]).min(axis=0)

    return days_to_sun(1) + days_to_sun(-1) <= days[-1]
