"""Search for the cheapest plan, narrowing the gap between the best plan and a lower bound.

Lagrangian relaxation gives a bound and prices that guide the heuristics, which is fast and usually
enough. Branch and bound closes any gap that remains. Both work on merged periods, but a plan is
always costed on all periods before it is accepted.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np

from design.lp.expressions import Vector
from design.siting import mip
from design.siting.heuristics import greedy, local_search
from design.siting.lagrangian import LagrangianBound
from design.siting.plan import Plan, plan_with_fixed_sizes
from design.siting.region import Region

_SMALLEST_GAP = 1e-6  # The solver's tolerances allow about this gap.
_STEPS_BETWEEN_PLANS = 60


@dataclass(frozen=True)
class Outcome:
    """The best plan that the search found, and how far from optimal it can be."""

    plan: Plan
    """The cheapest plan found."""
    bound_usd: float
    """Lower bound on the present cost of any plan, in USD."""
    gap: float
    """Optimality gap: the plan's cost minus the bound, as a fraction of the plan's cost."""
    stopped_by: Literal["gap", "time", "stall"]
    """Why the search ended: it reached the gap, ran out of time, or could improve no further."""


def search(
    region: Region,
    gap: float,
    time_limit_s: float,
    watch: Callable[[float, float], None] = lambda usd, gap: None,
) -> Outcome:
    """Find the cheapest plan, to within an optimality gap or until a time limit.

    Args:
        region: The siting problem. Its sites must be able to meet its peak demand.
        gap: The optimality gap at which to stop, as a fraction of the plan's cost.
        time_limit_s: The time limit in seconds. The search always runs until it has a first plan.
        watch: A function that is called as the search proceeds, with the best present cost so far
            in USD and the current gap.

    Returns:
        The best plan, with its lower bound and the reason for stopping.

    Raises:
        NoSolutionError: If the sites cannot meet the demand, or HiGHS fails on the haulage.
    """
    state = _Search(region, max(gap, _SMALLEST_GAP), time.monotonic() + time_limit_s, watch)
    state.run_lagrangian()
    state.run_branch_and_bound()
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
        self.lagrangian = LagrangianBound(self.merged)
        self.bound_usd = self.lagrangian.bound_usd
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
        """Keep a lower bound if it is the highest yet, and return whether the search is done."""
        self.bound_usd = max(self.bound_usd, bound_usd)
        self.watch(self.plan.usd, self.gap)
        return self.done()

    def consider(self, capacity_t: Vector) -> None:
        """Improve these capacities by local search, and keep the plan if it is the best yet.

        If the merged periods understate the plan's cost by too much, they are split further.
        """
        rough = local_search(self.merged, capacity_t, self.out_of_time)
        if rough.usd >= self.plan.usd:
            return
        exact = plan_with_fixed_sizes(self.region, rough.capacity_t)
        self.plan = min(self.plan, exact, key=lambda plan: plan.usd)
        if exact.usd - rough.usd > self.wanted_gap / 3 * abs(exact.usd):
            self.unmerge()

    def unmerge(self) -> bool:
        """Double the number of groups of periods. Return False if none were still merged."""
        if len(self.merged.present_worth) == len(self.region.present_worth):
            return False
        self.groups *= 2
        self.merged = self.region.merged(self.groups)
        return True

    def run_lagrangian(self) -> None:
        while not self.lagrangian.converged and not self.out_of_time():
            for _ in islice(self.lagrangian.steps(self.plan.usd), _STEPS_BETWEEN_PLANS):
                self.raise_bound(self.lagrangian.bound_usd)
                if self.out_of_time():
                    return
            self.consider(greedy(self.merged, self.lagrangian.lifetime_usd_per_t))
            if self.done():
                return
            if self.lagrangian.region is not self.merged:
                self.lagrangian = LagrangianBound(self.merged)

    def run_branch_and_bound(self) -> None:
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
