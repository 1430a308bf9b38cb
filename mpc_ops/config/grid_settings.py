"""The keys of the scenario's [grid] table: the connection, and where its prices come from."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from design import Grid
from weather import MAX_PRICE_USD_PER_MWH, Options
from weather.table_keys import ClockKey, with_overrule

_Price = Annotated[float, Field(ge=-MAX_PRICE_USD_PER_MWH, le=MAX_PRICE_USD_PER_MWH)]


class GridSettings(Grid):
    """The grid connection and its prices. By default the plant is off the grid."""

    price_usd_per_mwh: _Price | None = None
    """A constant price of grid electricity, in USD/MWh."""
    price_file: Path | None = None
    """A table of times and electricity prices in USD/MWh. The path is relative to the scenario
    file.
    """
    timezone: str | None = None
    """The time zone of the timestamps in grid.price_file, if they have no offset. If unset, UTC."""
    stamps: Literal["start", "middle", "end"] = "start"
    """The point of its time step that each timestamp in grid.price_file marks: "start", "middle" or
    "end". If unset, the point that the file states, or else the start.
    """
    overrule: tuple[ClockKey, ...] = ()
    """Which of "timezone" and "stamps" correct what grid.price_file states about its own clock. If
    unset, those that are set. A key that is not listed applies only where the file is silent.
    """
    day_first: bool | None = None
    """Whether 01/02/2019 in grid.price_file means 1 February. It is needed only if the file's dates
    can be read both ways.
    """
    price_horizon_hours: Annotated[int, Field(ge=1, le=8760)] = 24
    """The number of hours ahead for which the controller knows the electricity price, including the
    present hour.
    """
    ammonia_usd_per_t: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """The value of ammonia, in USD/t, that the controller weighs against the price of electricity.
    If unset, the higher of the design LCOA and the run's cost per tonne so far.
    """
    buying: Literal["by-price", "always"] = "by-price"
    """When the controller buys grid power: "by-price" weighs the price against the value of
    ammonia, and "always" buys all the power that the plant can use, at any price.
    """

    @model_validator(mode="before")
    @classmethod
    def _set_clock_keys_overrule(cls, given: Any) -> Any:
        return with_overrule(given)

    @field_validator("timezone", mode="before")
    @classmethod
    def _zone_exists(cls, zone: Any) -> Any:
        return Options.zone_name(zone)

    @field_validator("price_usd_per_mwh", "emissions_t_per_mwh", "carbon_usd_per_t", mode="before")
    @classmethod
    def _one_for_all_years(cls, given: Any, info: ValidationInfo) -> Any:
        if isinstance(given, list | tuple):
            raise ValueError(f"it takes one number. For one per period, set life.{info.field_name}")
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
        """Return the options with which the timestamps of `price_file` are read."""
        return Options(timezone=self.timezone, stamps=self.stamps, day_first=self.day_first)
