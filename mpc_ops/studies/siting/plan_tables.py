"""Turn a siting plan into tables of plants, flows and costs."""

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from design.siting import DAYS_PER_YEAR, OXYGEN, Plan, Region, Terms
from mpc_ops.studies.siting.towns import Towns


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
