"""What stored energy, power and deliveries are worth to a controller, in tonnes of ammonia.

All controllers share one model and one objective. They differ only in their `Valuation`.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from design import Plant
from design.lp.expressions import Vector
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.operation.deliveries import Contract
from mpc_ops.operation.market import Market

HYDROGEN_MWH_PER_T = 39.4
"""The higher heating value of hydrogen, by which the paper weighs the hydrogen in store."""


@dataclass(frozen=True)
class Reserve:
    """A level that some stores should together stay above. Falling below it is called a dip."""

    stores: tuple[str, ...]
    """The names of the stores whose levels count toward the reserve."""
    level: Vector
    """The reserve at the end of each hour operated, and of one horizon more, in t or MWh."""
    price: Vector
    """The cost of one t or MWh of dip at the end of each hour of the horizon."""
    outbids_mwh: Vector
    """For each hour of the horizon, the power whose market price one t or MWh of dip must cost."""
    taken_per_t: float
    """The most that making one tonne of ammonia takes from these stores, in t or MWh."""

    @property
    def is_priced(self) -> NDArray[np.bool_]:
        """Which hours of the horizon have a price that is large enough to matter to the solver."""
        return (self.price > 1e-3) | (self.outbids_mwh > 0)

    def price_at(self, power_t_per_mwh: float) -> Vector:
        """Return `price`, raised wherever the market would pay more for drawing on the stores."""
        return np.maximum(self.price, self.outbids_mwh * power_t_per_mwh)


@dataclass(frozen=True)
class Valuation:
    """The value of what is in store at the horizon's end, and any reserves to keep on the way."""

    k_h: float
    """The value of a MWh of hydrogen at the horizon's end."""
    k_b: float
    """The value of a MWh in a battery, or of heat that would give a MWh, at the horizon's end."""
    reserves: dict[str, Reserve] = field(default_factory=dict)
    """Each reserve by its name. The hourly record calls its column `reserve_` and that name."""
    market: Market | None = None
    """The prices of power, if the plant has a grid connection."""
    contract: Contract | None = None
    """The deliveries that are due, if any are."""


@dataclass(frozen=True)
class ControllerInputs:
    """All that a controller may know before the run. The weather to come is not among it."""

    plant: Plant
    settings: ControllerSettings
    training: pd.DataFrame
    """The hourly capacity factors of the years that may be learned from."""
    hours: pd.DatetimeIndex
    """The hours that will be operated."""
    forecast_uncertainty: float
    """How far the forecast may mislead: from 0, when it is exact, to 1."""


def papers_valuation(inputs: ControllerInputs, notes: list[str]) -> Valuation:
    """Return the paper's controller: two fixed weights, whatever the season and the levels."""
    return Valuation(inputs.settings.k_h, inputs.settings.k_b)
