"""The data of the siting problem as arrays, and distances on the Earth."""

from dataclasses import dataclass, replace

import numpy as np

from design.lp.expressions import Vector
from design.siting.sites import Indices, Sites
from design.siting.terms import Terms

_EARTH_RADIUS_KM = 6371.0088


def great_circle_km(
    latitude: Vector, longitude: Vector, to_latitude: Vector, to_longitude: Vector
) -> Vector:
    """Compute great-circle distances by the haversine formula. The arguments are broadcast.

    Args:
        latitude: Latitude of each origin, in degrees north.
        longitude: Longitude of each origin, in degrees east.
        to_latitude: Latitude of each destination, in degrees north.
        to_longitude: Longitude of each destination, in degrees east.

    Returns:
        The distances in km.
    """
    north, to_north = np.radians(latitude), np.radians(to_latitude)
    across = (
        np.cos(north) * np.cos(to_north) * np.sin(np.radians(to_longitude - longitude) / 2) ** 2
    )
    haversine = np.sin((to_north - north) / 2) ** 2 + across
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


@dataclass(frozen=True)
class Region:
    """The towns that may host plants, with their demand and the cost of haulage between them.

    Demand is given by period. A period is a set of years that are modelled with the same demand.
    """

    sites: Sites
    """The cost of building in each town, and the limits on it."""
    haul_usd_per_t: Vector
    """Cost of haulage from each town (row) to each town (column), in USD/t."""
    present_worth: Vector
    """Present-worth factor of each period, which is the sum of its years' discount factors."""
    ammonia_t: Vector
    """Ammonia demand in each period (row) and town (column), in t/year."""
    oxygen_t: Vector
    """Most oxygen that can be sold in each period (row) and town (column), in t/year."""
    oxygen_usd_per_t: float
    """Net selling price of oxygen, in USD/t."""
    oxygen_per_ammonia: float
    """Oxygen by-product, in t per t of ammonia."""
    starts: Indices
    """The first year of each period, counted from 0 at the start of the plants' life."""

    @staticmethod
    def of(
        terms: Terms, sites: Sites, road_km: Vector, ammonia_t: Vector, oxygen_t: Vector
    ) -> "Region":
        """Build a region, grouping consecutive years of equal demand into periods.

        Args:
            terms: The costs and limits.
            sites: The cost of building in each town.
            road_km: Road distance from each town (row) to each town (column), in km.
            ammonia_t: Ammonia demand in each year of the life (row) and town (column), in t/year.
            oxygen_t: Oxygen demand in the same layout, in t/year. It is ignored unless
                `terms.sell_oxygen` is set.

        Returns:
            The region, in which no town may have more plants than the whole peak demand needs.
        """
        oxygen_t = oxygen_t if terms.sell_oxygen else np.zeros_like(oxygen_t)
        changes = np.diff(np.hstack([ammonia_t, oxygen_t]), axis=0, prepend=-1).any(axis=1)
        # More plants in one town than the whole region needs could only stand idle.
        enough = max(int(sites.plants(ammonia_t.sum(axis=1).max())), 1)
        return Region(
            sites=replace(sites, max_plants=np.minimum(sites.max_plants, enough)),
            haul_usd_per_t=terms.haulage_usd_per_t_km * road_km,
            present_worth=np.add.reduceat(terms.discounts, np.flatnonzero(changes)),
            ammonia_t=ammonia_t[changes],
            oxygen_t=oxygen_t[changes],
            oxygen_usd_per_t=terms.oxygen_usd_per_t,
            oxygen_per_ammonia=terms.oxygen_per_ammonia,
            starts=np.flatnonzero(changes),
        )

    @property
    def peak(self) -> int:
        """The index of the period with the highest total ammonia demand.

        Any plant can supply any town, so capacity that meets this period meets every period.
        """
        return int(self.ammonia_t.sum(axis=1).argmax())

    @property
    def peak_t(self) -> float:
        """Total ammonia demand in the peak period, in t/year."""
        return float(self.ammonia_t[self.peak].sum())

    @property
    def present_t(self) -> float:
        """Discounted lifetime demand in t, which divides the cost to give the LCOA (eq. 3.14)."""
        return float(self.present_worth @ self.ammonia_t.sum(axis=1))

    def during(self, period: int) -> "Region":
        """Return the region for a single, undiscounted year of one period.

        Args:
            period: The index of the period.

        Returns:
            A region with one period, whose present-worth factor is 1.
        """
        year = slice(period, period + 1)
        return replace(
            self,
            present_worth=np.ones(1),
            ammonia_t=self.ammonia_t[year],
            oxygen_t=self.oxygen_t[year],
            starts=self.starts[year],
        )

    def merged(self, groups: int) -> "Region":
        """Return a smaller problem, in which the periods other than the peak are averaged.

        Haulage cost is convex in demand, so no plan costs more in the merged region than in the
        real one. A lower bound for the merged region therefore holds for the real one.

        Args:
            groups: The largest number of groups to divide the other periods into.

        Returns:
            A region with the peak as its first period, followed by one period for each group.
        """
        others = np.delete(np.arange(len(self.present_worth)), self.peak)
        parts = [np.array([self.peak]), *filter(len, np.array_split(others, groups))]

        def mean(demand_t: Vector) -> Vector:
            return np.array(
                [np.average(demand_t[g], axis=0, weights=self.present_worth[g]) for g in parts]
            )

        present_worth = np.array([self.present_worth[part].sum() for part in parts])
        return replace(
            self,
            present_worth=present_worth,
            ammonia_t=mean(self.ammonia_t),
            oxygen_t=mean(self.oxygen_t),
            starts=self.starts[[part[0] for part in parts]],
        )
