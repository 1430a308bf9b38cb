"""The siting problem, as arrays."""

from dataclasses import dataclass, replace

import numpy as np

from design.lp.expressions import Vector
from design.siting.sites import Indices, Sites
from design.siting.terms import Terms

_EARTH_RADIUS_KM = 6371.0088


def great_circle_km(
    latitude: Vector, longitude: Vector, to_latitude: Vector, to_longitude: Vector
) -> Vector:
    """The distance between places given in degrees, by the haversine formula."""
    north, to_north = np.radians(latitude), np.radians(to_latitude)
    across = (
        np.cos(north) * np.cos(to_north) * np.sin(np.radians(to_longitude - longitude) / 2) ** 2
    )
    haversine = np.sin((to_north - north) / 2) ** 2 + across
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


@dataclass(frozen=True)
class Region:
    """Towns that may host plants, and their demand in periods: sets of years that are alike."""

    sites: Sites
    haul_usd_per_t: Vector
    """From each town (row) to each town."""
    worth: Vector
    """Each period's discount factors, summed."""
    ammonia_t: Vector
    """Yearly demand in each period (row) and town."""
    oxygen_t: Vector
    oxygen_usd_per_t: float
    oxygen_per_ammonia: float
    starts: Indices
    """The year of the life, from 0, in which each period starts."""

    @staticmethod
    def of(
        terms: Terms, sites: Sites, road_km: Vector, ammonia_t: Vector, oxygen_t: Vector
    ) -> "Region":
        """From demand in each year (row) and town. Years in a row that are alike make a period."""
        oxygen_t = oxygen_t * terms.sell_oxygen
        changes = np.diff(np.hstack([ammonia_t, oxygen_t]), axis=0, prepend=-1).any(axis=1)
        # More plants in one town than the whole region needs could only stand idle.
        enough = max(int(sites.plants(ammonia_t.sum(axis=1).max())), 1)
        return Region(
            sites=replace(sites, max_plants=np.minimum(sites.max_plants, enough)),
            haul_usd_per_t=terms.haulage_usd_per_t_km * road_km,
            worth=np.add.reduceat(terms.discounts, np.flatnonzero(changes)),
            ammonia_t=ammonia_t[changes],
            oxygen_t=oxygen_t[changes],
            oxygen_usd_per_t=terms.oxygen_usd_per_t,
            oxygen_per_ammonia=terms.oxygen_per_ammonia,
            starts=np.flatnonzero(changes),
        )

    @property
    def peak(self) -> int:
        """The period of most demand. Any plant can supply any town, so enough for it is enough."""
        return int(self.ammonia_t.sum(axis=1).argmax())

    @property
    def peak_t(self) -> float:
        """The whole demand then."""
        return float(self.ammonia_t[self.peak].sum())

    @property
    def present_t(self) -> float:
        """The discounted demand, by which cost is divided to give the LCOA (eq. 3.14)."""
        return float(self.worth @ self.ammonia_t.sum(axis=1))

    def during(self, period: int) -> "Region":
        """One year of a period, undiscounted."""
        year = slice(period, period + 1)
        return replace(
            self,
            worth=np.ones(1),
            ammonia_t=self.ammonia_t[year],
            oxygen_t=self.oxygen_t[year],
            starts=self.starts[year],
        )

    def merged(self, groups: int) -> "Region":
        """The peak, and the other periods averaged in at most so many groups.

        Haulage is convex in demand, so no plan costs more here than it really does, and a lower
        bound for the merged region holds for the real one.
        """
        others = np.delete(np.arange(len(self.worth)), self.peak)
        parts = [np.array([self.peak]), *filter(len, np.array_split(others, groups))]

        def mean(demand_t: Vector) -> Vector:
            return np.array([np.average(demand_t[g], axis=0, weights=self.worth[g]) for g in parts])

        worth = np.array([self.worth[part].sum() for part in parts])
        return replace(
            self,
            worth=worth,
            ammonia_t=mean(self.ammonia_t),
            oxygen_t=mean(self.oxygen_t),
            starts=self.starts[[part[0] for part in parts]],
        )
