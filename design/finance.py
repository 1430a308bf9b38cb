"""Turning an investment into a yearly payment."""

import math
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Field, model_validator

from design.fields import Frozen, YearlyRate

Component: TypeAlias = Literal[
    "wind",
    "solar",
    "solar_tracking",
    "electrolyser",
    "synthesis",
    "hydrogen_store",
    "battery",
    "fuel_cell",
    "grid",
    "compressor",
    "ammonia_store",
]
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

    def annuity(self, component: Component | None = None) -> float:
        """The share of an investment paid at the end of each year."""
        rate, years = self.discount_rate, self.lifetime_years
        if component == "solar_tracking":
            years = self.lifetimes.get("solar", years)
        years = self.lifetimes.get(component, years) if component else years
        return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years
