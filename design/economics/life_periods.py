"""A plant's life, divided into periods with their own grid terms (Kalamaris & Maravelias)."""

from dataclasses import dataclass
from itertools import accumulate
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import Field, field_validator, model_validator

from design.economics.finance import Finance
from design.fields import Frozen
from design.tariff import PRICE, Grid

MAX_PERIODS = 30

_BY_PERIOD = ("price_usd_per_mwh", "price_factor", "emissions_t_per_mwh", "carbon_usd_per_t")


@dataclass(frozen=True)
class Period:
    """Consecutive years of a plant's life in which the terms of the grid stay the same.

    Attributes:
        years: The years of the period. The first year of the plant's life is 1.
        weight: The period's share of the sum of the discount factors over the whole life.
        grid: The terms of the grid connection during the period.
        price_factor: The factor by which the hourly prices of power are multiplied.
        price_usd_per_mwh: A flat price in USD/MWh that replaces the hourly prices, or None.
    """

    years: range
    weight: float
    grid: Grid
    price_factor: float = 1.0
    price_usd_per_mwh: float | None = None

    @property
    def tariff(self) -> tuple[float, float | None, float]:
        """The terms that set the price of power. Periods with equal tariffs share one dispatch."""
        return self.price_factor, self.price_usd_per_mwh, self.grid.surcharge_usd_per_mwh

    def priced(self, factors: pd.DataFrame) -> pd.DataFrame:
        """Return an hourly table with this period's prices of power.

        Args:
            factors: Hourly capacity factors and, with a grid, prices in USD/MWh in the column
                `PRICE`.

        Returns:
            A copy with the prices replaced or scaled, or `factors` itself if the period does
            neither.
        """
        if self.price_usd_per_mwh is not None:
            return factors.assign(**{PRICE: self.price_usd_per_mwh})
        if self.price_factor != 1:
            return factors.assign(**{PRICE: self.price_factor * factors[PRICE]})
        return factors


class Life(Frozen):
    """How the grid changes over the plant's life. Each key lists a value for each period."""

    period_years: tuple[Annotated[int, Field(ge=1, le=100)], ...] | None = None
    """The length in years of each period of the plant's life, or one length for all periods.

    If unset, the periods share finance.lifetime_years equally.
    """
    price_usd_per_mwh: tuple[Annotated[float, Field(ge=-1e4, le=1e4)], ...] | None = None
    """A flat price of power in each period, in USD/MWh, in place of the price under [grid]."""
    price_factor: tuple[Annotated[float, Field(ge=0, le=20)], ...] | None = None
    """The factor in each period that multiplies the price of power, whether flat or hourly."""
    emissions_t_per_mwh: tuple[Annotated[float, Field(ge=0, le=2)], ...] | None = None
    """The emissions of grid power in each period, in t of CO2 per MWh, in place of [grid]'s."""
    carbon_usd_per_t: tuple[Annotated[float, Field(ge=0, le=1e4)], ...] | None = None
    """The carbon price in each period, in USD per t of CO2, in place of the one under [grid]."""

    @field_validator("period_years", *_BY_PERIOD, mode="before")
    @classmethod
    def _one_is_a_list(cls, given: Any) -> Any:
        if isinstance(given, str) and "," in given:
            raise ValueError(f"{given!r:.60} is not a list. Put it in square brackets")
        values = [given] if isinstance(given, int | float | str) else given
        if isinstance(values, list | tuple):
            if not 0 < len(values) <= MAX_PERIODS:
                raise ValueError(f"it lists {len(values)} periods. Give 1 to {MAX_PERIODS}")
            if any(isinstance(value, bool) for value in values):
                raise ValueError("it takes numbers, and not true or false")
        return values

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        counts = {key: len(each) for key, each in self.listed.items() if len(each) > 1}
        if len(set(counts.values())) > 1:
            listed = ", ".join(f"{key} has {count}" for key, count in counts.items())
            raise ValueError(f"{listed} values. Give each key one for every period, or one for all")
        return self

    @property
    def listed(self) -> dict[str, tuple[float, ...]]:
        """The values of each key that is set, by the key's name."""
        return {key: each for key in ("period_years", *_BY_PERIOD) if (each := getattr(self, key))}

    def lengths(self, lifetime_years: int) -> tuple[int, ...]:
        """Return the length of each period.

        Args:
            lifetime_years: The plant's lifetime, in years.

        Returns:
            The number of years in each period, in order.

        Raises:
            ValueError: If the periods do not add up to the lifetime.
        """
        count = max(map(len, self.listed.values()), default=1)
        lengths = self.period_years or (lifetime_years // count,)
        if len(lengths) == 1:
            lengths *= count if count > 1 else max(lifetime_years // lengths[0], 1)
        if sum(lengths) == lifetime_years:
            return lengths
        if not self.period_years:
            raise ValueError(
                f"{count} periods do not share {lifetime_years} years equally. "
                "List their lengths, or change finance.lifetime_years"
            )
        raise ValueError(
            f"the periods last {sum(lengths)} years in all, and the plant {lifetime_years}. "
            "Change their lengths, or finance.lifetime_years"
        )

    def periods(self, grid: Grid, finance: Finance) -> list[Period]:
        """Divide a plant's life into its periods.

        Args:
            grid: The terms of the grid connection, which the listed values override. If the plant
                is not connected, the periods differ only in their years and weights.
            finance: The plant's lifetime and the discount rate.

        Returns:
            The periods in order. Their weights add up to 1.

        Raises:
            ValueError: If the periods do not add up to the lifetime.
        """
        lengths, discounts = self.lengths(finance.lifetime_years), finance.discounts
        listed = self.listed if grid.connected else {}
        periods = []
        for n, (length, end) in enumerate(zip(lengths, accumulate(lengths), strict=True)):
            own = {key: each[n % len(each)] for key, each in listed.items()}
            if "price_usd_per_mwh" in own:
                own["price_usd_per_mwh"] *= own.pop("price_factor", 1.0)
            periods.append(
                Period(
                    range(end - length + 1, end + 1),
                    float(discounts[end - length : end].sum() / discounts.sum()),
                    grid.model_copy(update={k: own[k] for k in own.keys() & Grid.model_fields}),
                    own.get("price_factor", 1.0),
                    own.get("price_usd_per_mwh"),
                )
            )
        return periods
