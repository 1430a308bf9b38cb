"""The terms on which the plant trades power with the grid, and the power bill that follows."""

from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import Field

from design.compiling import compilable
from design.fields import Frozen

PRICE = "price_usd_per_mwh"
"""The column that holds each hour's price of power, beside that hour's capacity factors."""


@compilable
def power_bill(bought: Any, sold: Any, buying_price: Any, selling_price: Any) -> Any:
    """Return what the power bought costs, less what the power sold earns.

    This is the only statement of the bill. The arguments may be numbers, arrays, LP expressions or
    CasADi symbols.

    Args:
        bought: The power imported, in MWh.
        sold: The power exported, in MWh.
        buying_price: The price of a MWh bought, with fees and carbon, in any currency.
        selling_price: The price of a MWh sold, in the same currency.
    """
    return bought * buying_price - sold * selling_price


class Grid(Frozen):
    """How the plant is supplied with power, and on what terms it trades with the grid."""

    supply: Literal["autonomous", "hybrid", "grid-only"] = "autonomous"
    """One of "autonomous", "hybrid" and "grid-only". Setting a price makes the supply "hybrid"."""
    limit_mw: Annotated[float, Field(ge=0, le=1e7)] | None = None
    """The largest connection that may be built. If unset, there is no limit."""
    export: bool = False
    """Sell spare power at the hour's price. Exporting needs limit_mw."""
    fee_usd_per_mwh: Annotated[float, Field(ge=0, le=1e4)] = 0.0
    """Network charges and levies, added to the price of power bought."""
    emissions_t_per_mwh: Annotated[float, Field(ge=0, le=2)] | None = None
    """Tonnes of CO2 for each MWh bought, which is also kg/kWh. Exports earn no credit."""
    carbon_usd_per_t: Annotated[float, Field(ge=0, le=1e4)] = 0.0
    """The price of a tonne of CO2 emitted for the power bought."""

    @property
    def connected(self) -> bool:
        """Whether any power can be bought."""
        return self.supply != "autonomous" and self.limit_mw != 0

    @property
    def carbon_usd_per_mwh(self) -> float:
        """The cost of the emissions of one MWh bought."""
        return self.carbon_usd_per_t * (self.emissions_t_per_mwh or 0.0)

    @property
    def surcharge_usd_per_mwh(self) -> float:
        """The fees and the carbon cost that are added to the price of power bought."""
        return self.fee_usd_per_mwh + self.carbon_usd_per_mwh

    def buying_price(self, usd_per_mwh: Any) -> Any:
        """Return what a MWh bought costs, in USD, at this market price or array of prices."""
        return usd_per_mwh + self.surcharge_usd_per_mwh

    def trade_usd(self, bought_mwh: Any, sold_mwh: Any, usd_per_mwh: Any) -> Any:
        """Return the `power_bill`, in USD, for power traded on these terms at a market price."""
        return power_bill(bought_mwh, sold_mwh, self.buying_price(usd_per_mwh), usd_per_mwh)

    def bill_usd(self, hourly: pd.DataFrame) -> pd.Series:
        """Return what each hour's power costs, less what it earns.

        Args:
            hourly: An hourly record, with `grid_import_mw`, `grid_export_mw` and the price in
                USD/MWh. A record without those columns has no bill.

        Returns:
            The bill of each hour, in USD.
        """
        if "grid_import_mw" not in hourly:
            return pd.Series(0.0, hourly.index)
        return self.trade_usd(hourly["grid_import_mw"], hourly["grid_export_mw"], hourly[PRICE])
