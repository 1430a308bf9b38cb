"""The keys of the scenario's [grid] table: the connection, and where its prices come from."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from design import Grid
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
    """What the controller takes ammonia to be worth. If unset, at least the design's LCOA."""
    buying: Literal["by-price", "always"] = "by-price"
    """Either "by-price", or "always": all the power that the plant can use, at any price."""

    @field_validator("timezone", mode="before")
    @classmethod
    def _zone_exists(cls, zone: Any) -> Any:
        return Options.zone_name(zone)

    @field_validator("price_usd_per_mwh", "emissions_t_per_mwh", "carbon_usd_per_t", mode="before")
    @classmethod
    def _one_for_all_years(cls, given: Any, info: ValidationInfo) -> Any:
        if isinstance(given, list | tuple):
            raise ValueError(f"it takes one number. For one a period, set life.{info.field_name}")
        return given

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
