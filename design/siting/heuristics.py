"""Heuristics that find good plans quickly: greedy construction, then local search."""

import heapq
from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from design.lp.expressions import Vector
from design.siting.plan import Plan, plan_with_best_sizes
from design.siting.region import Region
from design.siting.sites import ROUNDING, Indices

_MIN_RELATIVE_SAVING = 1e-7
_CLOSURES_TRIED = 3


def greedy(region: Region, prices_usd_per_t: Vector) -> Vector:
    """Choose capacities for the peak demand, by repeatedly adding the most profitable per tonne.

    Args:
        region: The siting problem.
        prices_usd_per_t: The value of supplying each town, in present USD per t/year.

    Returns:
        The capacity in each town, in t/year.
    """
    sites, unmet_t = region.sites, region.ammonia_t[region.peak].copy()
    used_t, present_worth = np.zeros(len(unmet_t)), region.present_worth.sum()

    def best_expansion(town: int) -> tuple[float, Indices, Vector]:
        """Return a town's best expansion: net cost per tonne, towns supplied and their tonnes."""
        site, wanting = sites[town], np.flatnonzero(unmet_t)
        loss = present_worth * region.haul_usd_per_t[town, wanting] - prices_usd_per_t[wanting]
        order = np.argsort(loss)
        room_t = (used_t[town] / site.largest_t + ROUNDING) // 1 * site.largest_t
        room_t += site.largest_t - used_t[town]
        filled_t = np.cumsum(unmet_t[wanting[order]])
        filled_t = np.minimum(filled_t[: np.searchsorted(filled_t, room_t) + 1], room_t)
        taken_t, order = np.diff(filled_t, prepend=0), order[: len(filled_t)]
        building = site.usd(used_t[town] + filled_t) - site.usd(used_t[town])
        per_t = (building + np.cumsum(loss[order] * taken_t)) / filled_t
        count = len(per_t) - int(per_t[::-1].argmin())
        return per_t[count - 1], wanting[order[:count]], taken_t[:count]

    # An expansion seldom improves as demand is met, so only the best one needs to be recomputed.
    expansions = [(-np.inf, int(town)) for town in np.flatnonzero(sites.max_plants)]
    while expansions and unmet_t.any():
        _, town = heapq.heappop(expansions)
        per_t, buyers, taken_t = best_expansion(town)
        if per_t < np.inf and (not expansions or per_t <= expansions[0][0]):
            used_t[town] += taken_t.sum()
            unmet_t[buyers[:-1]] = 0
            left_t = unmet_t[buyers[-1]] - taken_t[-1]
            unmet_t[buyers[-1]] = left_t if left_t > 1e-12 * sites.largest_t else 0
            per_t = -np.inf
        if per_t < np.inf:
            heapq.heappush(expansions, (per_t, town))
    return sites.allowed_t(used_t)


def local_search(region: Region, capacity_t: Vector, out_of_time: Callable[[], bool]) -> Plan:
    """Improve capacities by local search, until no move saves money or time runs out."""
    plan = plan_with_best_sizes(region, capacity_t)
    while True:
        for capacity_t in _neighbours(region, plan):
            if out_of_time():
                return plan
            trial = plan_with_best_sizes(region, capacity_t)
            if trial.usd < plan.usd - _MIN_RELATIVE_SAVING * abs(plan.usd):
                plan = trial
                break
        else:
            return plan


def _neighbours(region: Region, plan: Plan) -> Iterator[Vector]:
    """Yield neighbouring capacities: plants relocated, then one of the smallest closed.

    A plant is closed only if the others can grow enough to meet the peak demand.
    """
    sites = region.sites
    yield _moved(region, plan)
    if (sites.plants(plan.capacity_t).sum() - 1) * sites.largest_t >= region.peak_t:
        last_t, built = sites.last_t(plan.capacity_t), np.flatnonzero(plan.capacity_t)
        for town in built[np.argsort(last_t[built])[:_CLOSURES_TRIED]]:
            yield sites.allowed_t(plan.capacity_t - last_t * (np.arange(len(last_t)) == town))


def _moved(region: Region, plan: Plan) -> Vector:
    """Return the capacities after moving each town's plants, or one of them, to a cheaper town."""
    sites, flows, capacity_t = region.sites, plan.flows, plan.capacity_t.copy()
    present_t = region.present_worth[flows["period"]] * flows["t_per_year"]
    sales = sparse.csr_array((present_t, (flows["source"], flows["town"])), (len(capacity_t),) * 2)
    for town in map(int, np.flatnonzero(capacity_t)):
        if capacity_t[town] != plan.capacity_t[town]:
            continue  # The town has just gained a plant, so its row of `sales` is out of date.
        own = slice(*sales.indptr[town : town + 2])
        haulage_usd = region.haul_usd_per_t[:, sales.indices[own]] @ sales.data[own]
        held_t, site = capacity_t[town], sites[town]
        moving_t = np.array([[held_t], [site.last_t(held_t)], [min(held_t, site.largest_t)]])
        change_usd = sites.usd(capacity_t + moving_t) - sites.usd(capacity_t)
        change_usd += site.usd(held_t - moving_t) - site.usd(held_t)
        change_usd += moving_t / held_t * (haulage_usd - haulage_usd[town])
        change_usd[:, town] = 0
        part, to = np.unravel_index(change_usd.argmin(), change_usd.shape)
        if change_usd[part, to] < 0:
            capacity_t[to] += moving_t[part, 0]
            capacity_t[town] -= moving_t[part, 0]
    return sites.allowed_t(capacity_t)
