"""The price of power: what a user can set, and what the controller knows of it."""

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from mpc_ops.config.grid_settings import GridSettings
from mpc_ops.operation.state import Flows


class Market:
    """Prices as the controller sees them, in tonnes of ammonia for a MWh.

    LCOA is lowest when ammonia is taken to be worth that very LCOA. The design's is the first
    guess, but at dearer prices it would idle the plant. So unless the user sets the worth, it rises
    to the cost of a tonne so far.
    """

    LIMIT_T_PER_MWH = 2.0
    """Twenty times the price at which ammonia stops paying. Higher spikes only hurt the solver."""
    _PRIOR_HOURS = 168
    """The cost so far starts from this long at the design's, so one bad day barely moves it."""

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
        # An hour whose price is not out yet is given that of the same hour on the last day known.
        leads = np.arange(horizon_hours)
        days_back = np.maximum((leads - grid.price_horizon_hours) // 24 + 1, 0)
        self._rows = 24 + leads - 24 * days_back

    def expected(self, now: int) -> tuple[Vector, Vector]:
        """The price to buy at and to sell at, in each hour of the horizon that starts `now`."""
        so_far = max(self._spent_usd / self._made_t, self._least_usd_per_t)
        per_usd = (self._grid.buying == "by-price") / (self._grid.ammonia_usd_per_t or so_far)
        limit = self.LIMIT_T_PER_MWH
        prices = self._prices[now + self._rows]
        buying, selling = per_usd * self._grid.buying_price(prices), per_usd * prices
        return buying.clip(-limit, limit), selling.clip(-limit, limit)

    def settle(self, hour: int, flows: Flows) -> None:
        """Count an hour that is over toward the cost so far."""
        traded = flows.grid_import_mw, flows.grid_export_mw, self._prices[24 + hour]
        self._spent_usd += self._fixed_usd_per_h + self._grid.trade_usd(*traded)
        self._made_t += flows.ammonia_t
