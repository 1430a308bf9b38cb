"""A lower bound on the cost of any plan, by Lagrangian relaxation of the demand constraints.

Each town's demand is given a price (its Lagrange multiplier), and each site builds and sells so as
to maximise its own profit. No plan can cost less than the value of the demand at those prices,
minus the sites' profits. The bound is valid at any prices, with all routes and the exact cost
curve. Better prices make it tighter.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from design.lp.expressions import Vector
from design.siting.region import Region
from design.siting.sites import Indices

_CELLS_AT_ONCE = 200_000  # Blocks of this size keep the arrays in the CPU cache.
_DIRECTION_SMOOTHING = 0.9
"""Weight of the previous search direction when it is averaged with a new subgradient."""
_FAILURES_BEFORE_HALVING = 15


@dataclass(frozen=True)
class _Ranking:
    """The towns of one market, ranked for each site (row) by decreasing profit margin."""

    towns: Indices
    margin_usd_per_t: Vector
    filled_t: Vector
    """Capacity needed to supply a town and all those ranked before it, in t/year."""


class LagrangianBound:
    """The prices in each market, and the lower bound that they give.

    A market is one product in one period. Oxygen is measured in the tonnes of ammonia capacity that
    yield it. This lets idle capacity yield oxygen, which can only lower the bound.
    """

    def __init__(self, region: Region) -> None:
        self.region, sites, ratio = region, region.sites, region.oxygen_per_ammonia
        periods, sold = len(region.present_worth), region.oxygen_t.any(axis=1)
        self.demand_t = np.vstack([region.ammonia_t, region.oxygen_t[sold] / ratio])
        self.present_worth = np.r_[region.present_worth, region.present_worth[sold] * ratio]
        # Oxygen demand may go unmet, which is equivalent to capping its price at the market price.
        sales = np.r_[np.zeros(periods), self.present_worth[periods:] * region.oxygen_usd_per_t]
        self.sales_usd = float(sales @ self.demand_t.sum(axis=1))
        self.ceiling = np.where(np.arange(len(sales)) < periods, np.inf, sales)[:, None]
        self.ranking_length = 16

        at_best = sites.usd(sites.largest_t) / sites.largest_t
        delivered = at_best[:, None] + region.present_worth[region.peak] * region.haul_usd_per_t
        self.usd_per_t = np.zeros_like(self.demand_t)
        self.usd_per_t[region.peak] = delivered.min(axis=0)
        self.bound_usd, self._direction = self._bound(self.usd_per_t)
        self._step_size = 0.5

    @property
    def converged(self) -> bool:
        """Whether the step size is so small that further steps are unlikely to raise the bound."""
        return self._step_size < 2e-3

    @property
    def lifetime_usd_per_t(self) -> Vector:
        """Each town's ammonia prices summed over the periods, in present USD per t/year."""
        return self.usd_per_t[: len(self.region.present_worth)].sum(axis=0)

    def steps(self, target_usd: float) -> Iterator[None]:
        """Update the prices by the volume algorithm (Barahona and Anbil, 2000) until converged.

        The generator yields after each step. `target_usd` is the cost of a known plan, which scales
        the steps.
        """
        failures = 0
        while not self.converged:
            direction = np.where(
                self.usd_per_t >= self.ceiling, np.minimum(self._direction, 0), self._direction
            )
            slope = max(float((self.demand_t * direction**2).sum()), 1e-9 * self.region.peak_t)
            step = self._step_size * (target_usd - self.bound_usd) / slope
            trial = np.clip(self.usd_per_t + step * direction, 0, self.ceiling)
            bound_usd, short = self._bound(trial)
            self._direction = (
                _DIRECTION_SMOOTHING * self._direction + (1 - _DIRECTION_SMOOTHING) * short
            )
            if bound_usd > self.bound_usd + 1e-9 * abs(target_usd):
                self.usd_per_t, self.bound_usd, failures = trial, bound_usd, 0
                self._step_size = min(1.1 * self._step_size, 2)
            elif (failures := failures + 1) % _FAILURES_BEFORE_HALVING == 0:
                self._step_size /= 2
            yield

    def _bound(self, prices: Vector) -> tuple[float, Vector]:
        """Return the bound in USD, and the fraction of each demand that the sites leave unmet."""
        bound_usd = float((prices * self.demand_t).sum()) - self.sales_usd
        sold_t = np.zeros_like(self.demand_t)
        candidates = np.flatnonzero(self.region.sites.max_plants)
        blocks = -(-len(candidates) * prices.shape[1] // _CELLS_AT_ONCE)
        for block in np.array_split(candidates, blocks):
            rankings = [
                self._rank_towns(block, market, prices[market]) for market in range(len(prices))
            ]
            capacity_t, profit_usd = self._best_capacity(block, rankings)
            bound_usd -= profit_usd.sum()
            for sold, ranking in zip(sold_t, rankings, strict=True):
                taken_t = np.diff(np.minimum(ranking.filled_t, capacity_t[:, None]), prepend=0)
                sold += np.bincount(ranking.towns.ravel(), taken_t.ravel(), len(sold))
        unmet_t = self.demand_t - sold_t
        return bound_usd, unmet_t / np.where(self.demand_t > 0, self.demand_t, 1)

    def _rank_towns(self, block: Indices, market: int, prices: Vector) -> _Ranking:
        """Rank the towns of one market for each site in `block`.

        The ranking is only long enough for each site to fill its capacity or run out of profitable
        towns.
        """
        demand_t, most_t = self.demand_t[market], self.region.sites.most_t[block]
        loss = self.present_worth[market] * self.region.haul_usd_per_t[block]
        loss -= np.where(demand_t > 0, prices, -np.inf)
        while True:
            length = min(self.ranking_length, len(demand_t))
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
                return _Ranking(towns, margin, filled_t)
            self.ranking_length += self.ranking_length // 2

    def _best_capacity(self, block: Indices, rankings: list[_Ranking]) -> tuple[Vector, Vector]:
        """Return each site's most profitable capacity in t/year, and its profit in USD.

        Income is piecewise linear in capacity, and cost is concave within a plant. Profit therefore
        peaks at a breakpoint of income, or where the last plant has its smallest or largest size.
        """
        sites = self.region.sites[block]
        full_t = sites.largest_t * np.arange(sites.max_plants.max())
        ends_t = np.r_[0, full_t + sites.smallest_t, full_t + sites.largest_t]
        ends_t = np.tile(ends_t, (len(block), 1))
        sizes_t = np.hstack([ends_t, *(ranking.filled_t for ranking in rankings)])
        slope_changes = np.hstack(
            [0 * ends_t, *(-np.diff(q.margin_usd_per_t, append=0) for q in rankings)]
        )
        order = np.argsort(sizes_t, axis=1, kind="stable")
        sizes_t, slope_changes = (
            np.take_along_axis(each, order, axis=1) for each in (sizes_t, slope_changes)
        )
        slopes = np.cumsum(slope_changes[:, ::-1], axis=1)[:, ::-1]
        income_usd = np.cumsum(slopes * np.diff(sizes_t, prepend=0), axis=1)
        profit_usd = income_usd - sites[:, None].usd(sizes_t)
        best = np.arange(len(block)), profit_usd.argmax(axis=1)
        return sizes_t[best], profit_usd[best]
