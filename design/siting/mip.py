"""The siting problem as a mixed-integer programme, with a piecewise-linear cost of plants.

Chords replace the concave cost curve. A chord lies below the curve and every route is included, so
HiGHS's lower bound is valid for the exact problem. The chords are split at each plant size that
HiGHS picks, until the cost is exact at all the sizes picked.
"""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from design.lp.expressions import Linear, Vector
from design.lp.programme import Programme
from design.siting.highs import add_columns, new_solver, run
from design.siting.region import Region
from design.siting.sites import Indices

MAX_ROUTES = 1_000_000
"""Most flow variables to attempt. With more, HiGHS needs gigabytes and makes no progress."""

_FIRST_CHORDS = 3
_NEAR = 2
"""A site's nearest towns count as near until their demand is this many times the largest plant."""


def routes_in(region: Region) -> int:
    """Return the number of flow variables that the programme would have."""
    demands = np.count_nonzero(region.ammonia_t) + np.count_nonzero(region.oxygen_t)
    return int(np.count_nonzero(region.sites.max_plants) * demands)


class Chords:
    """The breakpoints of the piecewise-linear cost of each town's last plant.

    The cost is exact at the breakpoints, which are sizes as fractions of the largest plant.
    """

    def __init__(self, region: Region) -> None:
        self.sites = sites = region.sites
        first = np.geomspace(sites.smallest_t / sites.largest_t, 1, _FIRST_CHORDS + 1)
        curved = (sites.full_plant_usd > 0) & (sites.exponent < 1) & (first[0] < 1)
        self.ends = {
            int(town): first if curved[town] else first[[0, -1]]
            for town in np.flatnonzero(sites.max_plants)
        }
        # Most good plans have full plants and one for the remainder, so add that size everywhere.
        self.split(np.full(len(curved), region.peak_t) * curved)

    def split(self, capacity_t: Vector) -> bool:
        """Add breakpoints at these capacities (t/year), and return whether any was new."""
        sizes, changed = self.sites.last_t(capacity_t) / self.sites.largest_t, False
        for town, ends in self.ends.items():
            if sizes[town] and np.abs(ends - sizes[town]).min() > 1e-7:
                self.ends[town], changed = np.sort(np.r_[ends, sizes[town]]), True
        return changed

    def table(self) -> tuple[Indices, Vector, Vector]:
        """Return three arrays with each chord's town, lower size and upper size."""
        towns = np.concatenate([np.full(len(ends) - 1, town) for town, ends in self.ends.items()])
        lower = np.concatenate([ends[:-1] for ends in self.ends.values()])
        return towns, lower, np.concatenate([ends[1:] for ends in self.ends.values()])


def solve(
    region: Region, chords: Chords, gap: float, seconds: float, enough: Callable[[float], bool]
) -> tuple[Vector | None, float]:
    """Solve the mixed-integer programme with HiGHS.

    Args:
        region: The siting problem.
        chords: The piecewise-linear approximation of the cost of plants.
        gap: The relative optimality gap at which to stop.
        seconds: The time limit, in seconds.
        enough: A function that is given the current lower bound in USD, and returns True to stop.

    Returns:
        The best capacities found in t/year, or None if none were, and a lower bound on the present
        cost in USD.
    """
    lp, plants, size, usd = _formulate(region, chords)
    unit_usd = region.present_t  # Dividing by this scales the objective to an LCOA.
    matrices = lp.matrices(usd / unit_usd)
    lower = np.r_[matrices.b, np.full(len(matrices.h), -np.inf)]
    solver = new_solver(lower, np.r_[matrices.b, matrices.h])
    add_columns(solver, sparse.vstack([matrices.A, matrices.G]), matrices.c, upper=matrices.upper)
    whole = np.unique(plants.matrix.indices).astype(np.int32)
    solver.changeColsIntegrality(len(whole), whole, np.ones(len(whole), dtype=np.uint8))
    solver.setOptionValue("mip_rel_gap", gap)
    solver.setOptionValue("time_limit", seconds)

    def check(event: Any) -> None:
        event.interrupt(enough(event.data_out.mip_dual_bound * unit_usd))

    solver.cbMipInterrupt.subscribe(check)
    run(solver)
    info, status = solver.getInfo(), highspy.HighsModelStatus
    ended_well = solver.getModelStatus() in (status.kOptimal, status.kTimeLimit, status.kInterrupt)
    bound_usd = info.mip_dual_bound * unit_usd if ended_well and info.valid else -np.inf
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return None, bound_usd
    x, sites = np.array(solver.getSolution().col_value), region.sites
    count = plants.at(x).round()
    least_t = (count - 1) * sites.largest_t + sites.smallest_t
    capacity_t = np.clip(size.at(x) * sites.largest_t, least_t, count * sites.largest_t)
    return capacity_t * (count > 0), bound_usd


def _formulate(region: Region, chords: Chords) -> tuple[Programme, Linear, Linear, Linear]:
    """Build the mixed-integer programme.

    Returns:
        The programme, and expressions for each town's number of plants, each town's capacity in
        multiples of the largest plant, and the total present cost in USD.
    """
    lp, sites, towns = Programme(), region.sites, len(region.haul_usd_per_t)
    town, lower, upper = chords.table()
    chosen = lp.variables("chord chosen", len(town), at_most=1)
    along = lp.variables("way along the chord", len(town), at_most=chosen)
    built = _totals(chosen, town, towns)
    most_full = np.maximum(sites.max_plants - 1, 0).astype(float)
    full = lp.variables("full plants", towns, at_most=most_full)
    size = full + _totals(chosen * lower + along * (upper - lower), town, towns)
    lp.require("one last plant", built <= 1)
    lp.require("full plants only beside a last", full <= built * most_full)
    lp.require("enough plants", (full + built).sum() >= sites.plants(region.peak_t))
    lp.require("enough capacity", size.sum() >= region.peak_t / sites.largest_t)
    low, high = lower**sites.exponent, upper**sites.exponent
    scaled = full + _totals(chosen * low + along * (high - low), town, towns)
    usd = (size * sites.usd_per_t * sites.largest_t + scaled * sites.full_plant_usd).sum()

    def supply(name: str, demand_t: Vector, usd_per_t: Vector) -> tuple[Linear, Linear, Linear]:
        """Add flows; return the share of each demand met, each town's shipments and the cost."""
        source, to = np.nonzero(np.outer(sites.max_plants, demand_t))
        share = lp.variables(name, len(source), at_most=1)
        # This constraint only tightens the LP relaxation, and would do little for distant towns.
        near = np.flatnonzero(_near(region, demand_t)[source, to])
        lp.require(f"{name} only from a plant", share[near] <= built[source[near]])
        sent = _totals(share * (demand_t[to] / sites.largest_t), source, towns)
        return (
            _totals(share, to, towns),
            sent,
            (share * (usd_per_t[source, to] * demand_t[to])).sum(),
        )

    for period, present_worth in enumerate(region.present_worth):
        if not (ammonia_t := region.ammonia_t[period]).any():
            continue
        met, made, haulage = supply(f"ammonia {period}", ammonia_t, region.haul_usd_per_t)
        lp.require(f"demand {period}", met == 1.0 * (ammonia_t > 0))
        lp.require(f"capacity {period}", made <= size)
        usd += present_worth * haulage
        if (oxygen_t := region.oxygen_t[period]).any():
            net = region.haul_usd_per_t - region.oxygen_usd_per_t
            met, sold, haulage = supply(f"oxygen {period}", oxygen_t, net)
            lp.require(f"oxygen demand {period}", met <= 1)
            lp.require(f"oxygen made {period}", sold <= made * region.oxygen_per_ammonia)
            usd += present_worth * haulage
    return lp, full + built, size, usd


def _near(region: Region, demand_t: Vector) -> np.ndarray:
    order = np.argsort(region.haul_usd_per_t, axis=1)
    nearer_t = np.cumsum(demand_t[order], axis=1) - demand_t[order]
    near = np.empty(order.shape, dtype=bool)
    np.put_along_axis(near, order, nearer_t < _NEAR * region.sites.largest_t, axis=1)
    return near


def _totals(rows: Linear, towns: Indices, count: int) -> Linear:
    """Sum the rows that belong to each of `count` towns. A town without rows gets zero."""
    members = sparse.csr_array(
        (np.ones(len(rows)), (towns, np.arange(len(rows)))), (count, len(rows))
    )
    return Linear(members @ rows.matrix, members @ rows.constant)
