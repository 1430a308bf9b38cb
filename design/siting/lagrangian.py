"""A lower bound on every plan's cost, from prices: the Lagrangian relaxation of demand.

Put a price on what each town wants, and let each site build and sell as suits it best. No plan can
cost less than the demand at those prices, less the sites' profits. That holds at any prices, for
every route and for the exact cost curve. Good prices make it tight.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from design.lp.expressions import Vector
from design.siting.region import Region
from design.siting.sites import Indices

_CELLS_AT_ONCE = 200_000  # keeps the arrays in cache
_MEMORY = 0.9
_PATIENCE = 15


@dataclass(frozen=True)
class _Queue:
    """For each site (row), the towns of one market in the order that it would rather supply."""

    towns: Indices
    margin_usd_per_t: Vector
    filled_t: Vector
    """The capacity that supplies a town and all before it."""


class Prices:
    """Prices in each market, which is one product in one period, and the bound that they give.

    Oxygen is counted in the tonnes of ammonia capacity that yield it. That lets idle capacity
    yield oxygen, which can only lower the bound.
    """

    def __init__(self, region: Region) -> None:
        self.region, sites, ratio = region, region.sites, region.oxygen_per_ammonia
        periods, sold = len(region.worth), region.oxygen_t.any(axis=1)
        self.demand_t = np.vstack([region.ammonia_t, region.oxygen_t[sold] / ratio])
        self.worth = np.r_[region.worth, region.worth[sold] * ratio]
        # Oxygen need not be supplied, which is to say that a town can get it at its market price.
        sales = np.r_[np.zeros(periods), self.worth[periods:] * region.oxygen_usd_per_t]
        self.sales_usd = float(sales @ self.demand_t.sum(axis=1))
        self.ceiling = np.where(np.arange(len(sales)) < periods, np.inf, sales)[:, None]
        self.queue_length = 16

        at_best = sites.usd(sites.largest_t) / sites.largest_t
        delivered = at_best[:, None] + region.worth[region.peak] * region.haul_usd_per_t
        self.usd_per_t = np.zeros_like(self.demand_t)
        self.usd_per_t[region.peak] = delivered.min(axis=0)
        self.bound_usd, self._direction = self._bound(self.usd_per_t)
        self._stride = 0.5

    @property
    def settled(self) -> bool:
        """Whether further steps are unlikely to raise the bound."""
        return self._stride < 2e-3

    @property
    def lifetime_usd_per_t(self) -> Vector:
        """What each town would pay for a tonne of ammonia every year."""
        return self.usd_per_t[: len(self.region.worth)].sum(axis=0)

    def steps(self, target_usd: float) -> Iterator[None]:
        """Move the prices by the volume algorithm (Barahona and Anbil, 2000) until they settle."""
        failures = 0
        while not self.settled:
            direction = np.where(
                self.usd_per_t >= self.ceiling, np.minimum(self._direction, 0), self._direction
            )
            slope = max(float((self.demand_t * direction**2).sum()), 1e-9 * self.region.peak_t)
            step = self._stride * (target_usd - self.bound_usd) / slope
            trial = np.clip(self.usd_per_t + step * direction, 0, self.ceiling)
            bound_usd, short = self._bound(trial)
            self._direction = _MEMORY * self._direction + (1 - _MEMORY) * short
            if bound_usd > self.bound_usd + 1e-9 * abs(target_usd):
                self.usd_per_t, self.bound_usd, failures = trial, bound_usd, 0
                self._stride = min(1.1 * self._stride, 2)
            elif (failures := failures + 1) % _PATIENCE == 0:
                self._stride /= 2
            yield

    def _bound(self, prices: Vector) -> tuple[float, Vector]:
        """The bound, and the share of each demand that the sites would leave unmet."""
        bound_usd = float((prices * self.demand_t).sum()) - self.sales_usd
        sold_t = np.zeros_like(self.demand_t)
        candidates = np.flatnonzero(self.region.sites.max_plants)
        blocks = -(-len(candidates) * prices.shape[1] // _CELLS_AT_ONCE)
        for block in np.array_split(candidates, blocks):
            queues = [self._queue(block, market, prices[market]) for market in range(len(prices))]
            capacity_t, profit_usd = self._best_capacity(block, queues)
            bound_usd -= profit_usd.sum()
            for sold, queue in zip(sold_t, queues, strict=True):
                taken_t = np.diff(np.minimum(queue.filled_t, capacity_t[:, None]), prepend=0)
                sold += np.bincount(queue.towns.ravel(), taken_t.ravel(), len(sold))
        unmet_t = self.demand_t - sold_t
        return bound_usd, unmet_t / np.where(self.demand_t > 0, self.demand_t, 1)

    def _queue(self, block: Indices, market: int, prices: Vector) -> _Queue:
        """Only as many towns are sorted as fill each site, or leave it none that pays."""
        demand_t, most_t = self.demand_t[market], self.region.sites.most_t[block]
        loss = self.worth[market] * self.region.haul_usd_per_t[block]
        loss -= np.where(demand_t > 0, prices, -np.inf)
        while True:
            length = min(self.queue_length, len(demand_t))
            towns = np.argpartition(loss, length - 1, axis=1)[:, :length]
            losses = np.take_along_axis(loss, towns, axis=1)
            order = np.argsort(losses, axis=1)
            towns = np.take_along_axis(towns, order, axis=1)
            margin = np.maximum(-np.take_along_axis(losses, order, axis=1), 0)
            filled_t = np.cumsum(demand_t[towns] * (margin > 0), axis=1)
            if (
                length == len(demand_t)
                or ((filled_t[:, -1] >= most_t) | (margin[:, -1] == 0)).all()
            ):
                return _Queue(towns, margin, filled_t)
            self.queue_length += self.queue_length // 2

    def _best_capacity(self, block: Indices, queues: list[_Queue]) -> tuple[Vector, Vector]:
        """What each site would build, and its profit.

        Income is piecewise linear in capacity, and cost is concave within a plant. So profit peaks
        where income bends, or where the last plant is as small or as large as it may be.
        """
        sites = self.region.sites[block]
        full_t = sites.largest_t * np.arange(sites.max_plants.max())
        ends_t = np.r_[0, full_t + sites.smallest_t, full_t + sites.largest_t]
        ends_t = np.tile(ends_t, (len(block), 1))
        sizes_t = np.hstack([ends_t, *(queue.filled_t for queue in queues)])
        bends = np.hstack([0 * ends_t, *(-np.diff(q.margin_usd_per_t, append=0) for q in queues)])
        order = np.argsort(sizes_t, axis=1, kind="stable")
        sizes_t, bends = (np.take_along_axis(each, order, axis=1) for each in (sizes_t, bends))
        slopes = np.cumsum(bends[:, ::-1], axis=1)[:, ::-1]
        income_usd = np.cumsum(slopes * np.diff(sizes_t, prepend=0), axis=1)
        profit_usd = income_usd - sites[:, None].usd(sizes_t)
        best = np.arange(len(block)), profit_usd.argmax(axis=1)
        return sizes_t[best], profit_usd[best]
