"""What stored energy, power and deliveries are worth to a controller, in tonnes of ammonia.

All controllers share one model and one objective. They differ only in their `Valuation`.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from design import Plant
from design.compiling import compilable
from design.lp.expressions import Vector
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.operation.control.standby import Standby
from mpc_ops.operation.deliveries import Contract
from mpc_ops.operation.market import Market
from mpc_ops.operation.outages import FlowOutages

HYDROGEN_MWH_PER_T = 39.4
"""The higher heating value of hydrogen, by which the paper weighs the hydrogen in store."""

ALL_HYDROGEN, FAST_HYDROGEN = "hydrogen_t", "fast_hydrogen_t"
"""The names of a reserve in all hydrogen stores together, and of one in the buffer alone."""


@dataclass(frozen=True)
class Reserve:
    """A level that some stores should together stay above. Falling below it is called a dip."""

    stores: tuple[str, ...]
    """The names of the stores whose levels count toward the reserve."""
    level: Vector
    """The reserve at the end of each hour operated, and of one horizon more, in t or MWh."""
    price: Vector
    """For each hour of the horizon, the cost of one t or MWh of dip, in t of ammonia. A tonne of
    hydrogen makes 17/3 t, so a price above that in the last hour puts refilling before output."""
    market_mwh: Vector
    """Raises `price` for a plant on the grid: in each hour, one t or MWh of dip costs at least as
    much as this many MWh at the horizon's highest price. Zeros leave `price` as it is."""
    taken_per_t: float
    """The most that one tonne of ammonia takes from these stores, in t or MWh: about 0.19 for
    hydrogen. It keeps the penalty for missing minimum load above the cost of any dip."""

    @property
    def is_priced(self) -> NDArray[np.bool_]:
        """Which hours of the horizon have a price that is large enough to matter to the solver."""
        return (self.price > 1e-3) | (self.market_mwh > 0)


@compilable
def dip_price(price: Any, market_mwh: Any, power_t_per_mwh: float) -> Any:
    """Return a reserve's `price`, raised if the market would pay more for drawing on the stores."""
    return np.maximum(price, market_mwh * power_t_per_mwh)


@dataclass(frozen=True)
class Valuation:
    """The value of what is in store at the horizon's end, and any reserves to keep on the way."""

    k_h: float
    """The value of a MWh of hydrogen at the horizon's end."""
    k_b: float
    """The value of a MWh in a battery, or of heat that would give a MWh, at the horizon's end."""
    reserves: dict[str, Reserve] = field(default_factory=dict)
    """Each reserve by its name, which must be `ALL_HYDROGEN`, `FAST_HYDROGEN`, or the name of the
    one store of power or heat that holds it. The hourly record and the plots go by that name."""
    market: Market | None = None
    """The prices of power, if the plant has a grid connection."""
    contract: Contract | None = None
    """The deliveries that are due, if any are."""
    outages: FlowOutages | None = None
    """The outages of the units that have flows, if there are any."""
    standby: Standby | None = None
    """What is kept in store for hot standby, if the loop may idle."""
    is_hourly: bool = False
    """Whether `k_h` and `k_b` are earned at the end of every hour, and not only of the last."""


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
    return weights_of(inputs.settings)


def weights_of(settings: ControllerSettings) -> Valuation:
    """Return the paper's weights per MWh, under the settings' reading of its eq. 8."""
    if settings.storage_value == "hourly":
        return Valuation(settings.k_h / HYDROGEN_MWH_PER_T, settings.k_b, is_hourly=True)
    return Valuation(settings.k_h, settings.k_b)
