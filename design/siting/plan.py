"""A siting plan, and the transportation LP that finds the cheapest haulage for its plants."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from design.lp.expressions import Vector
from design.lp.programme import NoSolutionError
from design.siting.highs import add_columns, new_solver, run
from design.siting.region import Region
from design.siting.sites import Indices

AMMONIA, OXYGEN = 0, 1
"""The codes of the two products in the `product` field of a flow."""
FLOW = np.dtype(
    [("product", int), ("period", int), ("source", int), ("town", int), ("t_per_year", float)]
)
_ROUTES_AT_FIRST = 4


@dataclass(frozen=True)
class Plan:
    """The capacity built in each town, the flows between towns, and their total cost."""

    capacity_t: Vector
    """Ammonia capacity in each town, in t/year."""
    flows: np.ndarray
    """A `FLOW` record for each product, period and route in use, with its amount in t/year."""
    usd: float
    """Exact present cost of the plants and haulage, less oxygen sales, in USD."""


def plan_with_fixed_sizes(region: Region, capacity_t: Vector) -> Plan:
    """Find the cheapest haulage in each period for plants of fixed size.

    Args:
        region: The siting problem.
        capacity_t: The capacity in each town, in t/year.

    Returns:
        The plan with these capacities.

    Raises:
        NoSolutionError: If the plants cannot meet the demand, or HiGHS fails.
    """
    flows = []
    for period in range(len(region.present_worth)):
        flows.append(_Haulage(region.during(period), capacity_t, resize=False).solve()[1])
        flows[-1]["period"] = period
    return _priced(region, capacity_t, np.concatenate(flows))


def plan_with_best_sizes(region: Region, capacity_t: Vector) -> Plan:
    """Optimise the haulage together with the size of each town's last plant.

    The number of plants in each town is kept. The LP replaces the concave cost by its tangent,
    which lies above the curve, so the plan can only get cheaper.

    Args:
        region: The siting problem.
        capacity_t: The starting capacity in each town, in t/year.

    Returns:
        The plan with the optimised capacities.

    Raises:
        NoSolutionError: If the plants cannot meet the demand, or HiGHS fails.
    """
    return _priced(region, *_Haulage(region, capacity_t, resize=True).solve())


def _priced(region: Region, capacity_t: Vector, flows: np.ndarray) -> Plan:
    usd = region.sites.usd(capacity_t).sum() + _usd_per_t(region, flows) @ flows["t_per_year"]
    return Plan(capacity_t, flows, float(usd))


def _usd_per_t(region: Region, flows: np.ndarray) -> Vector:
    """Return each flow's haulage cost less oxygen sales (eq. 3.21, 3.22).

    Args:
        region: The siting problem.
        flows: Records of `FLOW`.

    Returns:
        The net cost over the flow's period, in present USD per t/year.
    """
    sales = region.oxygen_usd_per_t * (flows["product"] == OXYGEN)
    haulage = region.haul_usd_per_t[flows["source"], flows["town"]]
    return region.present_worth[flows["period"]] * (haulage - sales)


class _Haulage:
    """The transportation LP of eq. 3.23 and 3.27-3.29, solved by column generation.

    It starts with the shortest routes, and adds routes while any has a negative reduced cost.
    """

    def __init__(self, region: Region, capacity_t: Vector, *, resize: bool) -> None:
        self.region, self.built = region, np.flatnonzero(capacity_t)
        self.haul = region.haul_usd_per_t[self.built]
        self.demand_t = np.stack([region.ammonia_t, region.oxygen_t])
        self.routes = np.empty(0, FLOW)

        # A row for each product and period in each town, then the same at each site.
        supplies = np.zeros((2, len(region.present_worth), len(self.built)))
        self.town_rows = np.arange(self.demand_t.size).reshape(self.demand_t.shape)
        self.site_rows = self.demand_t.size + np.arange(supplies.size).reshape(supplies.shape)
        upper = np.concatenate([self.demand_t.ravel(), supplies.ravel()])
        lower = np.full(len(upper), -np.inf)
        lower[self.town_rows[AMMONIA]] = region.ammonia_t
        self.solver = new_solver(lower, upper)

        sites, size_t = region.sites[self.built], capacity_t[self.built]
        full_t = size_t - sites.last_t(size_t)
        ends = (full_t + sites.smallest_t, full_t + sites.largest_t) if resize else (size_t, size_t)
        slope = sites.marginal_usd_per_t(size_t) if resize else np.zeros(len(size_t))
        add_columns(self.solver, -self._ones(self.site_rows[AMMONIA]), slope, *ends)

        # Unmet demand is allowed at a penalty above any route's cost, so the LP is always feasible.
        unmet_rows = self.town_rows[AMMONIA].reshape(1, -1)
        price = 2 * (slope.max() + region.present_worth.sum() * self.haul.max()) + 1
        add_columns(self.solver, self._ones(unmet_rows), np.full(unmet_rows.size, price))

    def solve(self) -> tuple[Vector, np.ndarray]:
        """Solve the LP, and return each town's capacity in t/year and the flows."""
        routes = self._short_routes()
        while True:
            self._add(routes)
            run(self.solver)
            if (status := self.solver.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
                raise NoSolutionError(f"HiGHS stopped on the haulage with status {status.name}.")
            solution = self.solver.getSolution()
            routes = self._cheaper_routes(np.array(solution.row_dual))
            if not len(routes):
                break
        ends = np.cumsum([len(self.built), self.region.ammonia_t.size])
        size_t, unmet_t, self.routes["t_per_year"] = np.split(np.array(solution.col_value), ends)
        if unmet_t.sum() > 1e-6 * self.region.sites.largest_t:
            raise NoSolutionError(f"The plants fall {unmet_t.sum():g} t short of the demand.")
        capacity_t = np.zeros(self.haul.shape[1])
        capacity_t[self.built] = self.region.sites.allowed_t(size_t)
        wanted_t = self.demand_t[self.routes["product"], self.routes["period"], self.routes["town"]]
        return capacity_t, self.routes[self.routes["t_per_year"] > 1e-9 * wanted_t]

    def _short_routes(self) -> np.ndarray:
        nearest = np.argsort(self.haul, axis=0)[:_ROUTES_AT_FIRST]
        product, period, town = np.nonzero(self.demand_t)
        return np.concatenate(
            [self._routes(product, period, town, sites[town]) for sites in nearest]
        )

    def _cheaper_routes(self, duals: Vector) -> np.ndarray:
        """Return the new route that would save most for each town and each site, if any would."""
        region, found = self.region, [np.empty(0, FLOW)]
        for product, period in zip(*np.nonzero(self.demand_t.any(axis=2)), strict=True):
            at_site = duals[self.site_rows[product, period]]
            if product == AMMONIA:
                at_site -= region.oxygen_per_ammonia * duals[self.site_rows[OXYGEN, period]]
            cost = region.present_worth[period] * (
                self.haul - region.oxygen_usd_per_t * (product == OXYGEN)
            )
            saving = at_site[:, None] + duals[self.town_rows[product, period]] - cost
            saving[:, self.demand_t[product, period] == 0] = 0
            held = self.routes[
                (self.routes["product"] == product) & (self.routes["period"] == period)
            ]
            saving[np.searchsorted(self.built, held["source"]), held["town"]] = 0
            sites = np.r_[saving.argmax(axis=0), : saving.shape[0]]
            towns = np.r_[: saving.shape[1], saving.argmax(axis=1)]
            saves = saving[sites, towns] > 1e-6
            found.append(np.unique(self._routes(product, period, towns[saves], sites[saves])))
        return np.concatenate(found)

    def _routes(
        self, product: Indices, period: Indices, town: Indices, site: Indices
    ) -> np.ndarray:
        routes = np.zeros(len(town), FLOW)
        routes["product"], routes["period"] = product, period
        routes["source"], routes["town"] = self.built[site], town
        return routes

    def _add(self, routes: np.ndarray) -> None:
        product, period = routes["product"], routes["period"]
        site = np.searchsorted(self.built, routes["source"])
        ends = [
            self.town_rows[product, period, routes["town"]],
            self.site_rows[product, period, site],
        ]
        oxygen_made = self._ones(self.site_rows[OXYGEN, period, site][None]) * (product == AMMONIA)
        matrix = self._ones(np.array(ends)) - self.region.oxygen_per_ammonia * oxygen_made
        add_columns(self.solver, matrix, _usd_per_t(self.region, routes))
        self.routes = np.concatenate([self.routes, routes])

    def _ones(self, rows: Indices) -> sparse.csc_array:
        """Return a matrix whose column j has ones in the rows listed in `rows[:, j]`."""
        columns = np.broadcast_to(np.arange(rows.shape[1]), rows.shape)
        shape = (self.town_rows.size + self.site_rows.size, rows.shape[1])
        return sparse.csc_array((np.ones(rows.size), (rows.ravel(), columns.ravel())), shape)
