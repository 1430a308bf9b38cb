"""Closing in on the cheapest plan: from above with plans, and from below with bounds.

Prices give a bound and suggest plans, which is fast and mostly enough. Branch and bound does the
rest. Both work on merged periods, but a plan is only ever judged on all of them.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np

from design.lp.expressions import Vector
from design.siting import mip
from design.siting.bound import Prices
from design.siting.guess import greedy, improved
from design.siting.plan import Plan, supplied
from design.siting.region import Region

_SMALLEST_GAP = 1e-6  # about what the solver's tolerances leave
_STEPS_BETWEEN_PLANS = 60


@dataclass(frozen=True)
class Outcome:
    """The best plan found, and how much cheaper any plan could be."""

    plan: Plan
    bound_usd: float
    gap: float
    stopped_by: Literal["gap", "time", "stall"]


def search(
    region: Region,
    gap: float,
    time_limit_s: float,
    watch: Callable[[float, float], None] = lambda usd, gap: None,
) -> Outcome:
    """Search until the gap or the time limit, but at least until there is a plan.

    The region's sites must be able to meet its peak. `watch` is told the cost and gap so far.
    """
    state = _Search(region, max(gap, _SMALLEST_GAP), time.monotonic() + time_limit_s, watch)
    state.by_prices()
    state.by_branching()
    bound_usd = min(state.bound_usd, state.plan.usd)
    if state.gap <= state.wanted_gap:
        return Outcome(state.plan, bound_usd, state.gap, "gap")
    return Outcome(state.plan, bound_usd, state.gap, "time" if state.out_of_time() else "stall")


class _Search:
    def __init__(
        self, region: Region, gap: float, deadline: float, watch: Callable[[float, float], None]
    ) -> None:
        self.region, self.wanted_gap, self.deadline, self.watch = region, gap, deadline, watch
        self.groups, self.merged = 1, region.merged(1)
        self.prices = Prices(self.merged)
        self.bound_usd = self.prices.bound_usd
        self.plan = Plan(np.empty(0), np.empty(0), np.inf)
        self.consider(greedy(self.merged, np.zeros(len(region.haul_usd_per_t))))

    @property
    def gap(self) -> float:
        return max(self.plan.usd - self.bound_usd, 0) / max(abs(self.plan.usd), 1)

    def out_of_time(self) -> bool:
        return time.monotonic() >= self.deadline

    def done(self) -> bool:
        return self.gap <= self.wanted_gap or self.out_of_time()

    def raise_bound(self, bound_usd: float) -> bool:
        """Take a bound, and say whether the search is done."""
        self.bound_usd = max(self.bound_usd, bound_usd)
        self.watch(self.plan.usd, self.gap)
        return self.done()

    def consider(self, capacity_t: Vector) -> None:
        """Improve on these capacities, and keep them if best. Unmerge periods if they mislead."""
        rough = improved(self.merged, capacity_t, self.out_of_time)
        if rough.usd >= self.plan.usd:
            return
        exact = supplied(self.region, rough.capacity_t)
        self.plan = min(self.plan, exact, key=lambda plan: plan.usd)
        if exact.usd - rough.usd > self.wanted_gap / 3 * abs(exact.usd):
            self.unmerge()

    def unmerge(self) -> bool:
        """Tell more periods apart, if there are more."""
        if len(self.merged.worth) == len(self.region.worth):
            return False
        self.groups *= 2
        self.merged = self.region.merged(self.groups)
        return True

    def by_prices(self) -> None:
        while not self.prices.settled and not self.out_of_time():
            for _ in islice(self.prices.steps(self.plan.usd), _STEPS_BETWEEN_PLANS):
                self.raise_bound(self.prices.bound_usd)
                if self.out_of_time():
                    return
            self.consider(greedy(self.merged, self.prices.lifetime_usd_per_t))
            if self.done():
                return
            if self.prices.region is not self.merged:
                self.prices = Prices(self.merged)

    def by_branching(self) -> None:
        chords, solver_gap = mip.Chords(self.region), self.wanted_gap / 2
        while not self.done() and mip.routes_in(self.merged) <= mip.MAX_ROUTES:
            chords.split(self.plan.capacity_t)
            solved, seconds = self.merged, max(self.deadline - time.monotonic(), 0)
            capacity_t, bound_usd = mip.solve(solved, chords, solver_gap, seconds, self.raise_bound)
            self.raise_bound(bound_usd)
            if capacity_t is None:
                return
            self.consider(capacity_t)
            if not (chords.split(capacity_t) or solved is not self.merged or self.unmerge()):
                return
