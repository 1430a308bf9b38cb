"""What the controller is told about the hours ahead."""

from collections.abc import Callable
from typing import Annotated, Literal, TypeAlias

import numpy as np
from pydantic import Field

from design.fields import Frozen
from design.linear import Vector

Forecast: TypeAlias = Callable[[int], Vector]
"""From the number of an hour to the power expected over the horizon that starts with it."""


class ForecastSettings(Frozen):
    """The forecast."""

    kind: Literal["perfect"] = "perfect"
    """As in the paper: exact within the horizon, and nothing beyond it."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    """For forecasts that draw random errors; a perfect one draws none."""


def perfect_forecast(available_mw: Vector, horizon_hours: int) -> Forecast:
    """The truth. Past the end of the data, the last 24 hours repeat."""
    padded = np.concatenate([available_mw, np.resize(available_mw[-24:], horizon_hours)])
    return lambda hour: padded[hour : hour + horizon_hours]
