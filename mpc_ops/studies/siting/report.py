"""Render the HTML report of `locate`."""

from pathlib import Path

import pandas as pd

from design.siting import Terms
from mpc_ops.report.page import render
from mpc_ops.studies.siting.maps import region_map
from mpc_ops.studies.siting.siting_result import Siting

COMPONENTS = {
    "solar": "Solar panels",
    "electrolyser": "Electrolyser",
    "synthesis": "Synthesis loop",
    "given": "Plants at a given LCOA",
    "haulage": "Haulage",
    "oxygen_sales": "Oxygen sales",
}
"""The label of each cost component, by its name in `costs.csv`."""
_MOST_ROUTES = 10


def render_siting(siting: Siting, *, made_up: bool, by_road: bool) -> str:
    """Return the report as HTML that needs no other file and no network."""
    terms, flows = Terms(**siting.settings), siting.flows
    ammonia = flows[flows["product"] == "ammonia"]
    by_year = ammonia.groupby("first_year")["t_per_year"].sum().round(3)
    peak = ammonia[ammonia["first_year"] == by_year.idxmax()]
    hauled = peak[peak["from"] != peak["to"]]
    name = Path(next(iter(siting.hashes), "")).stem
    return render(
        "siting.html",
        siting=siting,
        summary=siting.summary,
        terms=terms,
        changed=terms.model_dump(exclude_defaults=True),
        title="A made-up region" if made_up else name or "A region",
        by_road=by_road,
        components=COMPONENTS,
        costs=siting.costs[siting.costs["present_usd"] != 0],
        sites=by_town(siting.plants).reset_index().to_dict("records"),
        by_year=by_year,
        mean_km=peak["t_per_year"] @ peak["distance_km"] / by_year.max(),
        local_share=1 - hauled["t_per_year"].sum() / by_year.max(),
        routes=hauled.nlargest(_MOST_ROUTES, "t_per_year").to_dict("records"),
        map=region_map(siting.towns, by_town(siting.plants), hauled),
    )


def by_town(plants: pd.DataFrame) -> pd.DataFrame:
    """Aggregate the table of plants by town, as in Tables 4.2 and 4.3 of Solia (2025)."""
    towns = plants.groupby("town", sort=False)
    table = towns[["capacity_t_per_day", *plants.filter(regex="_usd$")]].sum(min_count=1)
    weights = plants["capacity_t_per_day"] / towns["capacity_t_per_day"].transform("sum")
    lcoa = (plants["lcoa_usd_per_t"] * weights).groupby(plants["town"]).sum(min_count=1)
    return table.assign(
        plants=towns.size(), utilisation=towns["utilisation"].first(), lcoa_usd_per_t=lcoa
    )
