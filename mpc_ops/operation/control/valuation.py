"""What stored energy is worth to a controller, in tonnes of ammonia. Controllers differ in this."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from design.lp.expressions import Vector
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.operation.deliveries import Contract
from mpc_ops.operation.market import Market

HYDROGEN_MWH_PER_T = 39.4


@dataclass(frozen=True)
class Reserve:
    """A level that a store should stay above."""

    level: Vector
    """At the end of each hour operated, and of a horizon more."""
    price: Vector
    """For each unit below it, at the end of each hour of the horizon."""
    outbids_mwh: Vector
    """In each of those hours, a unit below it costs at least as much as this much power."""

    @property
    def counts(self) -> NDArray[np.bool_]:
        """The hours of the horizon whose price is worth the solver's notice."""
        return (self.price > 1e-3) | (self.outbids_mwh > 0)

    def price_at(self, power_t_per_mwh: float) -> Vector:
        """`price`, raised where the market could pay more than that for drawing on the store."""
        return np.maximum(self.price, self.outbids_mwh * power_t_per_mwh)


@dataclass(frozen=True)
class Valuation:
    """A price on what is left at the horizon's end, and floors for some stores."""

    k_h: float
    """For a MWh of hydrogen."""
    k_b: float
    """For a MWh in the battery."""
    floors: dict[str, Reserve] = field(default_factory=dict)
    """By the store's name in the model."""
    market: Market | None = None
    """What power costs, if the plant has a grid."""
    contract: Contract | None = None
    """What deliveries are due, if any."""

    @staticmethod
    def papers(tuning: ControllerSettings) -> "Valuation":
        """The paper's controller: two weights, whatever the season and the level."""
        return Valuation(tuning.k_h, tuning.k_b)
