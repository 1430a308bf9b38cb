"""Turning an investment into a yearly payment, and the tax that comes with it."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator

from design.fields import Frozen, YearlyRate
from design.lp.expressions import Vector
from design.units import SIZES

if TYPE_CHECKING:
    Component: TypeAlias = str
else:
    Component = Literal[tuple(size.component for size in SIZES.values())]

_Years = Annotated[int, Field(ge=1, le=100)]

# Rosa & Tonelli, eq. S1 and Table S1, from Damodaran's figures of January 2025.
_MATURE_MARKET = 0.0433
_RISK_AND_BETA = {
    "brazil": (0.0248, 0.82),
    "india": (0.0218, 0.82),
    "china": (0.0070, 0.82),
    "united-states": (0.0, 1.13),
    "italy": (0.0218, 0.81),
    "ethiopia": (0.0892, 0.82),
}


class Finance(Frozen):
    """The terms on which the plant is paid for. The defaults are the paper's."""

    discount_rate: YearlyRate = 0.07
    """A year, as a fraction."""
    country: Literal["brazil", "india", "china", "united-states", "italy", "ethiopia"] | None = None
    """Take the discount rate from Rosa & Tonelli's cost of capital there, such as "brazil"."""
    lifetime_years: _Years = 30
    """Years over which the investment is repaid."""
    lifetimes: dict[Component, _Years] = Field(default_factory=dict)
    """The years for any component that differs. "solar" also covers "solar_tracking"."""
    interest_rate: YearlyRate | None = None
    """The rate at which the investment is repaid. If unset, the discount rate."""
    tax_rate: Annotated[float, Field(ge=0, le=0.8)] = 0.0
    """On revenue, less running costs and depreciation. A year's loss earns tax back."""
    depreciation_years: _Years | None = None
    """Years of straight-line depreciation. If unset there is none, as in Kalamaris & Maravelias."""

    @model_validator(mode="before")
    @classmethod
    def _rate_from_country(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(name := given.get("country"), str):
            given = given | {"country": name.lower().replace(" ", "-")}
        if not isinstance(given, dict) or str(given.get("country")) not in _RISK_AND_BETA:
            return given
        if "discount_rate" in given:
            raise ValueError("both country and discount_rate are set. Remove one")
        risk, beta = _RISK_AND_BETA[given["country"]]
        return given | {"discount_rate": _MATURE_MARKET + beta * risk}

    @model_validator(mode="after")
    def _capital_costs_something(self) -> Self:
        if any(self.annuity(each) + self.tax_share(each) <= 0 for each in (None, *self.lifetimes)):
            raise ValueError(
                "depreciation would earn back more tax than the plant costs. "
                "Raise interest_rate or depreciation_years"
            )
        return self

    @property
    def is_plain(self) -> bool:
        """Whether every year is alike, with one rate and no tax."""
        return not self.tax_rate and self.interest_rate is None

    @property
    def discounts(self) -> Vector:
        """What a dollar at the end of each year of the plant's life is worth at its start."""
        return (1 + self.discount_rate) ** -np.arange(1.0, self.lifetime_years + 1)

    def annuity(self, component: Component | None = None) -> float:
        """The share of an investment paid at the end of each year."""
        rate = self.discount_rate if self.interest_rate is None else self.interest_rate
        years = self._lifetime(component)
        return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years

    def depreciation(self, component: Component | None = None) -> Vector:
        """The share of an investment written off in each year.

        A component is bought again when it wears out. Of one that outlives the plant, only the
        years used are repaid, so only their share is written off.
        """
        shares, lasts = np.zeros(self.lifetime_years), self._lifetime(component)
        for bought in range(0, self.lifetime_years, lasts) if self.depreciation_years else ():
            used = min(lasts, self.lifetime_years - bought)
            years = min(self.depreciation_years or used, used)
            shares[bought : bought + years] = used / lasts / years
        return shares

    def tax_share(self, component: Component | None = None) -> float:
        """The share of an investment that goes in tax each year, when NPV is zero.

        Revenue that pays running costs is not taxed. That which repays the investment is, as far
        as depreciation does not cover it, and so is that which pays this tax.
        """
        if not self.tax_rate:
            return 0.0
        written_off = float(np.average(self.depreciation(component), weights=self.discounts))
        return self.tax_rate / (1 - self.tax_rate) * (self.annuity(component) - written_off)

    def _lifetime(self, component: Component | None) -> int:
        years = self.lifetime_years
        if component == "solar_tracking":
            years = self.lifetimes.get("solar", years)
        return self.lifetimes.get(component, years) if component else years
