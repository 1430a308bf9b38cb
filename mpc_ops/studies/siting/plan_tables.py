"""Turn a siting plan into tables of plants, flows and costs."""

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from design.siting import DAYS_PER_YEAR, OXYGEN, Plan, Region, Terms
from mpc_ops.studies.siting.towns import Towns

PLANT_COLUMNS = {
    "town": "The town in which the plant is built.",
    "latitude": "The town's latitude, positive to the north.",
    "longitude": "The town's longitude, positive to the east.",
    "capacity_t_per_day": "The ammonia that the plant makes in full use.",
    "utilisation": "Discounted output over what the plant would make in full use.",
    "capex_usd": "The capital cost. It is empty for a plant at a given LCOA.",
    "present_opex_usd": "The present value of OPEX. It is empty for a plant at a given LCOA.",
    "present_plant_usd": "CAPEX plus present OPEX, or the present cost at the given LCOA.",
    "present_haulage_usd": "The present cost of hauling the plant's ammonia and oxygen.",
    "present_oxygen_sales_usd": "The present value of the plant's sales of oxygen.",
    "lcoa_usd_per_t": "The plant's cost and haulage, less oxygen sales, over discounted output.",
}
"""The meaning of each column of `plants.csv`."""

FLOW_COLUMNS = {
    "product": '"ammonia" or "oxygen".',
    "first_year": "The first year of the flow. If the towns have no `year`, years count from 1.",
    "last_year": "The last year of the flow.",
    "from": "The town that supplies the product.",
    "to": "The town that receives it, which may be the same town.",
    "t_per_year": "The amount delivered in each of those years.",
    "distance_km": "The distance by road, as given or estimated.",
    "haulage_usd_per_year": "The cost of hauling that amount, not discounted.",
}
"""The meaning of each column of `flows.csv`."""

COST_COLUMNS = {
    "component": "The part of the cost that the row is for.",
    "capex_usd": "The capital cost in all plants. It is empty unless the component is equipment.",
    "present_opex_usd": "The present value of OPEX. It is empty unless the component is equipment.",
    "present_usd": "The component's whole present cost.",
    "usd_per_t": "That cost over discounted demand. The column sums to the delivered LCOA.",
}
"""The meaning of each column of `costs.csv`."""

COST_COMPONENTS = {
    "solar": "The solar panels of the plants that are costed from sunshine.",
    "electrolyser": "The electrolysers of those plants.",
    "synthesis": "The Haber-Bosch loops of those plants.",
    "given": "The whole cost of the plants at a given LCOA.",
    "haulage": "Road haulage of ammonia and oxygen.",
    "oxygen_sales": "Sales of oxygen, as a negative cost.",
}
"""The meaning of each row of `costs.csv`."""


def flow_table(plan: Plan, region: Region, towns: Towns, km: Vector) -> pd.DataFrame:
    """Return a row for each product, period and route, including a town's supply to itself."""
    flows = np.sort(plan.flows, order=["product", "period", "source", "town"])
    years, names = towns.ammonia_t.index.to_numpy(), towns.table.index.to_numpy()
    route = flows["source"], flows["town"]
    return pd.DataFrame(
        {
            "product": np.where(flows["product"] == OXYGEN, "oxygen", "ammonia"),
            "first_year": years[region.starts][flows["period"]],
            "last_year": years[np.r_[region.starts[1:], len(years)] - 1][flows["period"]],
            "from": names[route[0]],
            "to": names[route[1]],
            "t_per_year": flows["t_per_year"],
            "distance_km": km[route],
            "haulage_usd_per_year": flows["t_per_year"] * region.haul_usd_per_t[route],
        }
    )


def plants_and_costs(
    plan: Plan, region: Region, towns: Towns, terms: Terms
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Break a plan's cost down by plant and by component.

    Args:
        plan: The plan that the search found.
        region: The siting problem that the plan solves.
        towns: The towns, in the same order as in `region`.
        terms: The costs and limits.

    Returns:
        The tables of `plants.csv` and `costs.csv`, whose column names give their units. Plants are
        listed by town, starting with the town that has the most capacity.
    """
    town, size_t = _each_plant(plan, region)
    table, t_per_day = towns.table.iloc[town], size_t / DAYS_PER_YEAR
    by_sun = table["lcoa_usd_per_t"].isna().to_numpy()
    panels = terms.solar_usd_per_t_per_day(table["irradiance_kw_m2"].to_numpy())
    capex = pd.DataFrame(
        {
            "solar": panels * t_per_day,
            "electrolyser": terms.electrolyser_usd * terms.scale(t_per_day),
            "synthesis": terms.synthesis_usd * terms.scale(t_per_day),
        }
    )
    capex.loc[~by_sun] = np.nan  # A given LCOA has no breakdown into components.
    shares = [terms.solar_opex_share, terms.electrolyser_opex_share, terms.synthesis_opex_share]
    opex = capex * shares * terms.opex_years
    plant_usd = region.sites[town].usd(size_t)

    # A town's plants share its haulage and sales in proportion to their size.
    flows, share = plan.flows, size_t / plan.capacity_t[town]
    present_t = region.present_worth[flows["period"]] * flows["t_per_year"]
    is_oxygen = flows["product"] == OXYGEN

    def of_each_plant(amounts: Vector) -> Vector:
        return share * np.bincount(flows["source"], amounts, len(plan.capacity_t))[town]

    made_t = of_each_plant(present_t * ~is_oxygen)
    haulage_usd = of_each_plant(present_t * region.haul_usd_per_t[flows["source"], flows["town"]])
    oxygen_usd = of_each_plant(present_t * is_oxygen * region.oxygen_usd_per_t)
    net_usd = plant_usd + haulage_usd - oxygen_usd
    plants = pd.DataFrame(
        {
            "town": table.index,
            "latitude": table["latitude"].to_numpy(),
            "longitude": table["longitude"].to_numpy(),
            "capacity_t_per_day": t_per_day.round(9),
            "utilisation": (made_t / (size_t * region.present_worth.sum())).round(9),
            "capex_usd": capex.sum(axis=1, skipna=False),
            "present_opex_usd": opex.sum(axis=1, skipna=False),
            "present_plant_usd": plant_usd,
            "present_haulage_usd": haulage_usd,
            "present_oxygen_sales_usd": oxygen_usd,
            "lcoa_usd_per_t": net_usd / np.where(made_t > 0, made_t, np.nan),
        }
    )

    costs = pd.DataFrame({"capex_usd": capex.sum(), "present_opex_usd": opex.sum()})
    others = {
        "given": plant_usd[~by_sun].sum(),
        "haulage": haulage_usd.sum(),
        "oxygen_sales": 0 - oxygen_usd.sum(),
    }
    present_usd = pd.concat([costs.sum(axis=1), pd.Series(others)])
    costs = costs.reindex(present_usd.index).rename_axis("component")
    return plants, costs.assign(present_usd=present_usd, usd_per_t=present_usd / region.present_t)


def _each_plant(plan: Plan, region: Region) -> tuple[np.ndarray, Vector]:
    """Return the town index and the capacity in t/year of each plant."""
    built = np.argsort(-plan.capacity_t.round(3), kind="stable")[
        : np.count_nonzero(plan.capacity_t)
    ]
    counts = region.sites.plants(plan.capacity_t[built]).astype(int)
    size_t = np.full(counts.sum(), region.sites.largest_t)
    size_t[counts.cumsum() - 1] = region.sites.last_t(plan.capacity_t[built])
    return np.repeat(built, counts), size_t
