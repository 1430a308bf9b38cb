"""The price of power: what a user can set, and what the controller knows of it."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, field_validator, model_validator

from design import Grid
from design.linear import Vector
from weather import MAX_PRICE_USD_PER_MWH, Options

_Price = Annotated[float, Field(ge=-MAX_PRICE_USD_PER_MWH, le=MAX_PRICE_USD_PER_MWH)]


class GridSettings(Grid):
    """The grid. By default there is none."""

    price_usd_per_mwh: _Price | None = None
    """A flat price."""
    price_file: Path | None = None
    """A table of time and price, in USD/MWh, relative to the scenario file."""
    timezone: str | None = None
    """For that table's stamps, if they have no offset. If unset, UTC."""
    stamps: Literal["start", "middle", "end"] = "start"
    """The part of its step that each of those stamps marks: "start", "middle" or "end"."""
    day_first: bool | None = None
    """Whether 01/02/2019 is 1 February there. Needed only if its dates fit both ways."""
    price_horizon_hours: Annotated[int, Field(ge=1, le=8760)] = 24
    """Hours for which the controller knows the price, the present one included."""
    ammonia_usd_per_t: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """What the controller takes ammonia to be worth. If unset, the design's LCOA."""
    buying: Literal["by-price", "always"] = "by-price"
    """Either "by-price", or "always": all the power that the plant can use, at any price."""

    @field_validator("timezone", mode="before")
    @classmethod
    def _zone_exists(cls, zone: Any) -> Any:
        return Options.zone_name(zone)

    @model_validator(mode="before")
    @classmethod
    def _a_price_connects(cls, given: Any) -> Any:
        is_priced = isinstance(given, dict) and given.keys() & {"price_usd_per_mwh", "price_file"}
        return {"supply": "hybrid"} | given if is_priced else given

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        prices = [each for each in (self.price_usd_per_mwh, self.price_file) if each is not None]
        if len(prices) == 2:
            raise ValueError("both price_usd_per_mwh and price_file are set. Remove one")
        if self.connected and not prices:
            raise ValueError("the grid has no price. Set price_usd_per_mwh or price_file")
        if self.connected and self.export and self.limit_mw is None:
            raise ValueError(
                "exports need a limit, or the plant may grow without end. Set limit_mw"
            )
        if self.supply == "grid-only" and not self.connected:
            raise ValueError('a "grid-only" plant has no power at a limit_mw of 0. Raise it')
        return self

    @property
    def reading(self) -> Options:
        """How to read the table of prices."""
        return Options(timezone=self.timezone, stamps=self.stamps, day_first=self.day_first)


class Market:
    """Prices as the controller sees them, in tonnes of ammonia for a MWh."""

    LIMIT_T_PER_MWH = 2.0
    """Twenty times the price at which ammonia stops paying. Higher spikes only hurt the solver."""

    def __init__(
        self, grid: GridSettings, prices: pd.Series, horizon_hours: int, ammonia_usd_per_t: float
    ) -> None:
        per_usd = (grid.buying == "by-price") / max(ammonia_usd_per_t, 1.0)
        self.fee = min(per_usd * grid.fee_usd_per_mwh, self.LIMIT_T_PER_MWH)
        known = np.clip(per_usd * prices.to_numpy(), -self.LIMIT_T_PER_MWH, self.LIMIT_T_PER_MWH)
        after = np.resize(known[-24:], horizon_hours)
        self._prices = np.concatenate([np.full(24, known[0]), known, after])
        # An hour whose price is not out yet is given that of the same hour on the last day known.
        leads = np.arange(horizon_hours)
        days_back = np.maximum((leads - grid.price_horizon_hours) // 24 + 1, 0)
        self._rows = 24 + leads - 24 * days_back

    def expected(self, now: int) -> Vector:
        """The price in each hour of the horizon that starts `now`."""
        return self._prices[now + self._rows]
