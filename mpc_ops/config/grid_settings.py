"""The keys of the scenario's [grid] table: the connection, and where its prices come from."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from design import Grid
from weather import MAX_PRICE_USD_PER_MWH, Options
from weather.table_keys import (
    TIME_NAMES,
    Cell,
    ClockKey,
    StepMinutes,
    TableKeys,
    hash_of_keys,
    require_known,
    with_overrule,
)
from weather.tables.money import names_money, unit_of, unknown_unit

READING_KEYS = (
    *("timezone", "stamps", "overrule", "day_first", "step_minutes"),
    *("columns", "rows", "units", "exchange_rates"),
)
"""The keys that say how `grid.price_file` is read."""

_Price = Annotated[float, Field(ge=-MAX_PRICE_USD_PER_MWH, le=MAX_PRICE_USD_PER_MWH)]


class GridSettings(Grid):
    """The grid connection and its prices. By default the plant is off the grid."""

    price_usd_per_mwh: _Price | None = None
    """A constant price of grid electricity, in USD/MWh."""
    price_file: Path | None = None
    """A table of times and electricity prices. The path is relative to the scenario file."""
    timezone: str | None = None
    """The time zone of the timestamps in grid.price_file, if they have no offset. If unset, the
    zone that the file states or its market keeps, or else UTC.
    """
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
    step_minutes: StepMinutes | None = None
    """The length of each row of a grid.price_file that has no dates, in minutes. If unset, an hour.
    """
    columns: dict[str, str | int] = Field(default_factory=dict)
    """The columns of grid.price_file to read, as our name = the file's name or the column's number.
    It is needed only for names that are unknown, or if several columns could be meant.
    """
    rows: dict[str, Cell] = Field(default_factory=dict)
    """The rows of grid.price_file to keep, as a column's name = the value that it must have."""
    units: dict[Literal["price"], str] = Field(default_factory=dict)
    """The unit of the prices in grid.price_file, where the file gives none or a wrong one."""
    exchange_rates: dict[str, Annotated[float, Field(gt=0, le=100)]] = Field(default_factory=dict)
    """The USD that one unit of another currency is worth, by its ISO code. It converts the prices
    in grid.price_file, and no other key.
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

    def __hash__(self) -> int:
        return hash_of_keys(self)

    @field_validator("columns")
    @classmethod
    def _names_are_ours(cls, columns: dict[str, str | int]) -> dict[str, str | int]:
        require_known(columns, ("price", *TIME_NAMES))
        return columns

    @field_validator("units")
    @classmethod
    def _unit_is_known(cls, units: dict[str, str]) -> dict[str, str]:
        for unit in units.values():
            if unknown_unit(f"({unit})") or not names_money(f"({unit})"):
                raise ValueError(
                    f'{unit!r:.60} is not money for a unit of energy. Write one such as "EUR/MWh" '
                    'or "USD cents/kWh"'
                )
        return units

    @field_validator("exchange_rates", mode="before")
    @classmethod
    def _rates_are_by_code(cls, rates: Any) -> Any:
        if not isinstance(rates, dict):
            return rates
        by_code = {str(code).upper(): rate for code, rate in rates.items()}
        for code, rate in by_code.items():
            if unit_of(f"({code})").currencies != (code,) or isinstance(rate, bool):
                raise ValueError(
                    f"{code!r:.20} with {rate!r:.20} is not the ISO code of a currency with a "
                    "number. Write, say, {EUR = 1.1}"
                )
            if code == "USD" and rate != 1:
                raise ValueError("USD is worth 1. Give the USD that the other currency is worth")
        return by_code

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
    def table_keys(self) -> TableKeys:
        """Return the keys with which `price_file` is read."""
        return TableKeys.of(self)

    @property
    def reading(self) -> Options:
        """Return the options with which the timestamps of `price_file` are read."""
        return Options(
            timezone=self.timezone,
            stamps=self.stamps,
            day_first=self.day_first,
            overrule=self.overrule,
        )
