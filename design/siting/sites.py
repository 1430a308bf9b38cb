"""The exact cost of building plants in each town.

Capacities are in tonnes of ammonia a year, and costs are present values in USD.
"""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from design.lp.expressions import Vector
from design.siting.terms import DAYS_PER_YEAR, Terms

Indices: TypeAlias = NDArray[np.intp]

ROUNDING = 1e-9
"""Tolerance, as a fraction of the largest plant, within which no further plant is needed."""


@dataclass(frozen=True)
class Sites:
    """The cost of capacity in each town: a linear part, plus a concave part for each plant."""

    usd_per_t: Vector
    """Linear part of the present cost in each town, in USD per t/year of capacity."""
    full_plant_usd: Vector
    """Concave part of the present cost in each town for a plant of the largest size, in USD."""
    max_plants: Indices
    """Largest number of plants allowed in each town."""
    smallest_t: float
    """Capacity of the smallest plant allowed, in t/year."""
    largest_t: float
    """Capacity of the largest plant allowed, in t/year."""
    exponent: float
    """Scale exponent: the concave part is proportional to a plant's capacity to this power."""

    @staticmethod
    def of(
        terms: Terms,
        max_plants: Indices,
        irradiance_kw_m2: Vector,
        lcoa_usd_per_t: Vector,
        lcoa_at_t_per_day: Vector,
    ) -> "Sites":
        """Build each town's cost curve from its given LCOA or, if that is NaN, its irradiance.

        Args:
            terms: The costs and limits.
            max_plants: Largest number of plants allowed in each town.
            irradiance_kw_m2: Mean irradiance over day and night in each town, in kW/m2.
            lcoa_usd_per_t: Levelised cost of ammonia from a fully used plant in each town, in
                USD/t.
            lcoa_at_t_per_day: The plant size to which each LCOA applies, in t/day. Where it is NaN,
                the LCOA applies at every size.

        Returns:
            The cost curves of all the towns.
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
        """Largest capacity allowed in each town, in t/year."""
        return self.max_plants.astype(float) * self.largest_t

    def plants(self, capacity_t: Vector | float) -> Vector:
        """Return the number of plants that a capacity takes.

        Args:
            capacity_t: Capacity in t/year.

        Returns:
            The smallest number of plants that can provide the capacity, as floats.
        """
        count = np.ceil(np.divide(capacity_t, self.largest_t) - ROUNDING)
        return np.maximum(count, 0)

    def last_t(self, capacity_t: Vector | float) -> Vector:
        """Return the size of a town's last plant, when its others are full size (eq. 3.24, 3.25).

        Args:
            capacity_t: The town's total capacity, in t/year.

        Returns:
            The size in t/year, which is at least `smallest_t`, or zero if there is no plant.
        """
        plants = self.plants(capacity_t)
        last = np.clip(capacity_t - (plants - 1) * self.largest_t, self.smallest_t, self.largest_t)
        return last * (plants > 0)

    def allowed_t(self, needed_t: Vector | float) -> Vector:
        """Round a capacity up to one that the limits on plant size allow.

        Args:
            needed_t: The capacity needed, in t/year.

        Returns:
            The smallest sufficient capacity that can be built, in t/year.
        """
        return np.maximum(self.plants(needed_t) - 1, 0) * self.largest_t + self.last_t(needed_t)

    def usd(self, needed_t: Vector | float) -> Vector:
        """Return the present cost of building and running enough capacity in each town.

        Args:
            needed_t: The capacity needed in t/year, which is rounded up as in `allowed_t`.

        Returns:
            The cost in USD. It is infinite where the capacity takes more than `max_plants`.
        """
        plants, last_t = self.plants(needed_t), self.last_t(needed_t)
        full = np.maximum(plants - 1, 0)
        concave = self.full_plant_usd * (full + (last_t / self.largest_t) ** self.exponent)
        cost = self.usd_per_t * (full * self.largest_t + last_t) + concave
        return np.where(plants <= self.max_plants, cost, np.inf)

    def marginal_usd_per_t(self, capacity_t: Vector) -> Vector:
        """Return the marginal cost of enlarging each town's last plant.

        Args:
            capacity_t: The capacity in each town, in t/year. It must be above zero.

        Returns:
            The slope of the present cost, in USD per t/year.
        """
        share = self.last_t(capacity_t) / self.largest_t
        slope = self.exponent * share ** (self.exponent - 1) / self.largest_t
        return self.usd_per_t + self.full_plant_usd * slope
