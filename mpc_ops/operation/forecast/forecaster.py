"""What a kind of forecast is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from design.lp.expressions import Vector
from mpc_ops.config.forecast_settings import ForecastSettings

Hours: TypeAlias = NDArray[np.intp]

Forecaster: TypeAlias = Callable[[Hours, Hours], Vector]
"""From numbers of hours and lead times, which broadcast, to the capacity factors expected."""


@dataclass(frozen=True)
class ForecastInputs:
    """All that one technology's forecast may be made from."""

    settings: ForecastSettings
    truth: pd.Series
    """The hours operated, and a horizon more."""
    training: pd.Series
    archive: pd.Series | None
    """Real forecasts, by issue time and valid time."""

    @property
    def is_sun(self) -> bool:
        """Whether it is dark at night."""
        return self.truth.name != "wind"
