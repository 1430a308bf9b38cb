"""The prices of grid power, as the controller knows and values them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from design.compiling import compilable
from design.lp.expressions import Vector
from design.tariff import power_bill
from mpc_ops.config.grid_settings import GridSettings

PRICE_LIMIT_T_PER_MWH = 2.0
"""The cap on a price's magnitude, about twenty times the break-even price of power. Higher spikes
only make the problem harder to solve."""

_PRIOR_HOURS = 168
"""The hours at the design LCOA that seed the mean cost, so that one bad day barely moves it."""
_DAY = 24
_SPENT_USD, _MADE_T = 0, 1


class Market(NamedTuple):
    """The controller's view of power prices, which it values in t of ammonia per MWh.

    The LCOA is lowest when ammonia is valued at that same LCOA. The design LCOA is the first
    estimate, but if power is more expensive than in the design, that value would leave the plant
    idle. So unless the user sets the value of ammonia, it rises to the mean cost of a tonne so far.
    """

    buying_usd_per_mwh: Vector
    """The price of power bought, from a day before the run until a horizon after it."""
    selling_usd_per_mwh: Vector
    rows: NDArray[np.int64]
    """For each hour of the first horizon, the position of the price that the controller expects."""
    follows_prices: bool
    given_usd_per_t: float
    """The value of ammonia that the user set, or zero."""
    least_usd_per_t: float
    fixed_usd_per_h: float
    totals: Vector
    """The money spent and the ammonia made so far, which `settle` adds to."""


NO_MARKET = Market(
    np.zeros(0), np.zeros(0), np.zeros(0, np.int64), False, 0.0, 0.0, 0.0, np.zeros(0)
)
"""What compiled code is given in place of None: a market with no prices."""


def market_for(
    grid: GridSettings,
    prices: pd.Series,
    horizon_hours: int,
    design_usd_per_t: float,
    design_t_per_h: float,
    fixed_usd_per_h: float,
) -> Market:
    """Return the market at the start of a run.

    Args:
        grid: The scenario's [grid] table.
        prices: The price of power in each hour of the run, in USD/MWh.
        horizon_hours: The controller's horizon, in hours.
        design_usd_per_t: The design LCOA, in USD/t.
        design_t_per_h: The design's mean output, in t/h.
        fixed_usd_per_h: The plant's costs other than grid power, in USD/h.
    """
    known = prices.to_numpy(float)
    padded = np.concatenate(
        [np.full(_DAY, known[0]), known, np.resize(known[-_DAY:], horizon_hours)]
    )
    # An hour whose price is unpublished takes the same hour's price on the last known day.
    leads = np.arange(horizon_hours, dtype=np.int64)
    days_back = np.maximum((leads - grid.price_horizon_hours) // _DAY + 1, 0)
    least_usd_per_t, made_t = max(float(design_usd_per_t), 1.0), _PRIOR_HOURS * design_t_per_h
    return Market(
        buying_usd_per_mwh=grid.buying_price(padded),
        selling_usd_per_mwh=padded,
        rows=_DAY + leads - _DAY * days_back,
        follows_prices=grid.buying == "by-price",
        given_usd_per_t=float(grid.ammonia_usd_per_t or 0),
        least_usd_per_t=least_usd_per_t,
        fixed_usd_per_h=float(fixed_usd_per_h),
        totals=np.array([made_t * least_usd_per_t, made_t], float),
    )


@compilable
def expect_prices(market: Market, now: int, buying: Vector, selling: Vector) -> None:
    """Fill in the buying and selling prices, in t/MWh, over the horizon from hour `now`."""
    so_far = max(market.totals[_SPENT_USD] / market.totals[_MADE_T], market.least_usd_per_t)
    usd_per_t = market.given_usd_per_t if market.given_usd_per_t else so_far
    per_usd, limit = 1 / usd_per_t if market.follows_prices else 0.0, PRICE_LIMIT_T_PER_MWH
    for lead in range(len(market.rows)):
        row = now + market.rows[lead]
        buying[lead] = min(max(per_usd * market.buying_usd_per_mwh[row], -limit), limit)
        selling[lead] = min(max(per_usd * market.selling_usd_per_mwh[row], -limit), limit)


@compilable
def settle(market: Market, hour: int, bought_mwh: float, sold_mwh: float, made_t: float) -> None:
    """Add a finished hour's cost and production to the mean cost of a tonne so far."""
    buying, selling = (
        market.buying_usd_per_mwh[_DAY + hour],
        market.selling_usd_per_mwh[_DAY + hour],
    )
    bill_usd = power_bill(bought_mwh, sold_mwh, buying, selling)
    market.totals[_SPENT_USD] += market.fixed_usd_per_h + bill_usd
    market.totals[_MADE_T] += made_t
