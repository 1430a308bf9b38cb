"""The terms of a grid connection."""

from typing import Annotated, Literal

import pandas as pd
from pydantic import Field

from design.fields import Frozen

PRICE = "price_usd_per_mwh"
"""The column that holds each hour's price, beside its capacity factors."""


class Grid(Frozen):
    """How the plant is supplied."""

    supply: Literal["autonomous", "hybrid", "grid-only"] = "autonomous"
    """One of "autonomous", "hybrid" and "grid-only". Setting a price makes it "hybrid"."""
    limit_mw: Annotated[float, Field(ge=0, le=1e7)] | None = None
    """The largest connection. If unset, there is no limit."""
    export: bool = False
    """Sell spare power at the hour's price. It needs limit_mw."""
    fee_usd_per_mwh: Annotated[float, Field(ge=0, le=1e4)] = 0.0
    """Network charges and levies, added to the price of power bought."""
    emissions_t_per_mwh: Annotated[float, Field(ge=0, le=2)] | None = None
    """Tonnes of CO2 for each MWh bought, which is also kg/kWh. Exports earn no credit."""
    carbon_usd_per_t: Annotated[float, Field(ge=0, le=1e4)] = 0.0
    """A price on those emissions."""

    @property
    def connected(self) -> bool:
        """Whether any power can be bought."""
        return self.supply != "autonomous" and self.limit_mw != 0

    @property
    def carbon_usd_per_mwh(self) -> float:
        """What the emissions of a MWh cost."""
        return self.carbon_usd_per_t * (self.emissions_t_per_mwh or 0.0)

    @property
    def surcharge_usd_per_mwh(self) -> float:
        """All that is added to the price of power bought."""
        return self.fee_usd_per_mwh + self.carbon_usd_per_mwh

    def bill_usd(self, hourly: pd.DataFrame) -> pd.Series:
        """What each hour's power costs, less what it earns."""
        if "grid_import_mw" not in hourly:
            return pd.Series(0.0, hourly.index)
        bought = hourly["grid_import_mw"] * (hourly[PRICE] + self.surcharge_usd_per_mwh)
        return bought - hourly["grid_export_mw"] * hourly[PRICE]
