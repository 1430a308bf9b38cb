"""Turning an investment into a yearly payment."""

import math
from typing import Annotated

from pydantic import Field

from design.fields import Frozen, YearlyRate


class Finance(Frozen):
    """The terms on which the plant is paid for. The defaults are the paper's."""

    discount_rate: YearlyRate = 0.07
    """A year, as a fraction."""
    lifetime_years: Annotated[int, Field(ge=1, le=100)] = 30
    """Years over which the investment is repaid."""

    @property
    def annuity(self) -> float:
        """The share of an investment paid at the end of each year."""
        rate, years = self.discount_rate, self.lifetime_years
        return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years
