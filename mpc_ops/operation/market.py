"""The prices of grid power, as the controller knows and values them."""

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from mpc_ops.config.grid_settings import GridSettings
from mpc_ops.operation.state import Flows


class Market:
    """The controller's view of power prices, in t of ammonia per MWh.

    The LCOA is lowest when ammonia is valued at that same LCOA. The design LCOA is the first
    estimate, but if power is more expensive than in the design, that value would leave the plant
    idle. So unless the user sets the value of ammonia, it rises to the mean cost of a tonne so far.

    Args:
        grid: The scenario's [grid] table.
        prices: The price of power in each hour of the run, in USD/MWh.
        horizon_hours: The controller's horizon, in hours.
        design_usd_per_t: The design LCOA, in USD/t.
        design_t_per_h: The design's mean output, in t/h.
        fixed_usd_per_h: The plant's costs other than grid power, in USD/h.
    """

    LIMIT_T_PER_MWH = 2.0
    """The cap on a price's magnitude, about twenty times the break-even price of power.

    Higher spikes only make the problem harder to solve.
    """
    _PRIOR_HOURS = 168
    """The hours at the design LCOA that seed the mean cost, so that one bad day barely moves it."""

    def __init__(
        self,
        grid: GridSettings,
        prices: pd.Series,
        horizon_hours: int,
        design_usd_per_t: float,
        design_t_per_h: float,
        fixed_usd_per_h: float,
    ) -> None:
        self._grid, self._fixed_usd_per_h = grid, fixed_usd_per_h
        self._least_usd_per_t = max(design_usd_per_t, 1.0)
        self._made_t = self._PRIOR_HOURS * design_t_per_h
        self._spent_usd = self._made_t * self._least_usd_per_t

        known = prices.to_numpy()
        after = np.resize(known[-24:], horizon_hours)
        self._prices = np.concatenate([np.full(24, known[0]), known, after])
        # An hour whose price is unpublished takes the same hour's price on the last known day.
        leads = np.arange(horizon_hours)
        days_back = np.maximum((leads - grid.price_horizon_hours) // 24 + 1, 0)
        self._rows = 24 + leads - 24 * days_back

    def expected(self, now: int) -> tuple[Vector, Vector]:
        """Return the buying and selling prices, in t/MWh, over the horizon from hour `now`."""
        so_far = max(self._spent_usd / self._made_t, self._least_usd_per_t)
        usd_per_t = self._grid.ammonia_usd_per_t or so_far
        per_usd = 1 / usd_per_t if self._grid.buying == "by-price" else 0.0
        limit = self.LIMIT_T_PER_MWH
        prices = self._prices[now + self._rows]
        buying, selling = per_usd * self._grid.buying_price(prices), per_usd * prices
        return buying.clip(-limit, limit), selling.clip(-limit, limit)

    def settle(self, hour: int, flows: Flows) -> None:
        """Add a finished hour's cost and production to the mean cost of a tonne so far."""
        traded = flows.grid_import_mw, flows.grid_export_mw, self._prices[24 + hour]
        self._spent_usd += self._fixed_usd_per_h + self._grid.trade_usd(*traded)
        self._made_t += flows.ammonia_t
