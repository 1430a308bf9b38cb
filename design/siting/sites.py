"""The exact cost of building in each town. Capacity is in tonnes a year, and cost is present."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from design.lp.expressions import Vector
from design.siting.terms import DAYS_PER_YEAR, Terms

Indices: TypeAlias = NDArray[np.intp]

ROUNDING = 1e-9
"""Capacity that is over by this share of a plant calls for no further plant."""


@dataclass(frozen=True)
class Sites:
    """A cost in proportion to capacity, and a concave one for each plant, town by town."""

    usd_per_t: Vector
    full_plant_usd: Vector
    """The concave part, for a plant of the largest size."""
    max_plants: Indices
    smallest_t: float
    largest_t: float
    exponent: float

    @staticmethod
    def of(
        terms: Terms,
        max_plants: Indices,
        irradiance_kw_m2: Vector,
        lcoa_usd_per_t: Vector,
        lcoa_at_t_per_day: Vector,
    ) -> "Sites":
        """Sites priced by their LCOA or, where that is NaN, by their sunshine.

        An LCOA is what a tonne costs from a plant in full use: at every size or, if
        `lcoa_at_t_per_day` is not NaN, at that size.
        """
        panels = terms.solar_usd_per_t_per_day(irradiance_kw_m2) / DAYS_PER_YEAR
        panels *= 1 + terms.solar_opex_share * terms.opex_years
        scaled = terms.reference_present_usd * terms.scale(lcoa_at_t_per_day)
        scaled_per_t = np.nan_to_num(scaled / (lcoa_at_t_per_day * DAYS_PER_YEAR))
        given = lcoa_usd_per_t * terms.discounts.sum() - scaled_per_t
        by_sun = np.isnan(lcoa_usd_per_t)
        full = terms.reference_present_usd * terms.scale(np.array(terms.max_plant_t_per_day))
        return Sites(
            usd_per_t=np.where(max_plants > 0, np.where(by_sun, panels, given), 0),
            full_plant_usd=full * (by_sun | ~np.isnan(lcoa_at_t_per_day)),
            max_plants=max_plants,
            smallest_t=terms.min_plant_t_per_day * DAYS_PER_YEAR,
            largest_t=terms.max_plant_t_per_day * DAYS_PER_YEAR,
            exponent=terms.scale_exponent,
        )

    def __getitem__(self, towns: int | slice | Indices | tuple[slice, None]) -> "Sites":
        return replace(
            self,
            usd_per_t=self.usd_per_t[towns],
            full_plant_usd=self.full_plant_usd[towns],
            max_plants=self.max_plants[towns],
        )

    @property
    def most_t(self) -> Vector:
        """The most capacity allowed."""
        return self.max_plants.astype(float) * self.largest_t

    def plants(self, capacity_t: Vector | float) -> Vector:
        """How many plants it takes."""
        count = np.ceil(np.divide(capacity_t, self.largest_t) - ROUNDING)
        return np.maximum(count, 0)

    def last_t(self, capacity_t: Vector | float) -> Vector:
        """The size of the last plant, as the others are full (eq. 3.24, 3.25). Zero if none."""
        plants = self.plants(capacity_t)
        last = np.clip(capacity_t - (plants - 1) * self.largest_t, self.smallest_t, self.largest_t)
        return last * (plants > 0)

    def allowed_t(self, needed_t: Vector | float) -> Vector:
        """The least capacity that can be built and is enough."""
        return np.maximum(self.plants(needed_t) - 1, 0) * self.largest_t + self.last_t(needed_t)

    def usd(self, needed_t: Vector | float) -> Vector:
        """The cost of that capacity; infinite if it takes too many plants."""
        plants, last_t = self.plants(needed_t), self.last_t(needed_t)
        full = np.maximum(plants - 1, 0)
        concave = self.full_plant_usd * (full + (last_t / self.largest_t) ** self.exponent)
        cost = self.usd_per_t * (full * self.largest_t + last_t) + concave
        return np.where(plants <= self.max_plants, cost, np.inf)

    def marginal_usd_per_t(self, capacity_t: Vector) -> Vector:
        """The slope of the cost, where something is built."""
        share = self.last_t(capacity_t) / self.largest_t
        slope = self.exponent * share ** (self.exponent - 1) / self.largest_t
        return self.usd_per_t + self.full_plant_usd * slope
