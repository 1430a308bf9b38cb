"""The result that `locate` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from mpc_ops.results.run_result import stamp
from mpc_ops.views.labels import counted, number
from mpc_ops.views.notebook import Table, summary_html

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COMPONENTS = {
    "solar": "Solar panels",
    "electrolyser": "Electrolyser",
    "synthesis": "Synthesis loop",
    "given": "Plants at a given LCOA",
    "haulage": "Haulage",
    "oxygen_sales": "Oxygen sales",
}
"""The label of each cost component, by its name in `costs.csv`."""

SITING_KEYS = {"cost_usd_per_t": "The delivered LCOA by component, as in `costs.csv`."}
"""The meaning of each key of `Siting.summary` that is not a field of `Siting`."""


@dataclass(frozen=True)
class Siting:
    """A siting plan: the plants to build, the flows to haul, and their costs.

    Present values are discounted to the first year of operation.
    """

    lcoa_usd_per_t: float
    """Delivered LCOA in USD/t: present cost, less any oxygen sales, over discounted demand."""
    lower_bound_usd_per_t: float
    """Lower bound on the LCOA of any plan, in USD/t."""
    gap: float
    """Optimality gap: the LCOA minus the lower bound, as a fraction of the LCOA."""
    stopped_by: str
    """Why the search ended: "gap", "time", or "stall" if more time would not narrow the gap."""
    notes: tuple[str, ...]
    """A note on each assumption or omission, and on a gap that was not reached."""
    plants: pd.DataFrame = field(repr=False)
    """A row for each plant, as in `plants.csv`."""
    flows: pd.DataFrame = field(repr=False)
    """A row for each route, product and run of years with equal demand, as in `flows.csv`."""
    costs: pd.DataFrame = field(repr=False)
    """A row for each cost component, as in `costs.csv`."""
    towns: pd.DataFrame = field(repr=False)
    """A row for each town, as it was read, with its highest yearly demand."""
    settings: dict[str, Any] = field(repr=False)
    """The value of every setting, including the defaults."""
    hashes: dict[str, str] = field(repr=False)
    """SHA-256 of each input file."""

    @property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        plants = self.plants.astype(object).where(self.plants.notna(), None)
        return {
            **stamp(),
            "lcoa_usd_per_t": self.lcoa_usd_per_t,
            "lower_bound_usd_per_t": self.lower_bound_usd_per_t,
            "gap": self.gap,
            "stopped_by": self.stopped_by,
            "cost_usd_per_t": self.costs["usd_per_t"].to_dict(),
            "plants": plants.to_dict("records"),
            "notes": list(self.notes),
            "settings": self.settings,
            "inputs": self.hashes,
        }

    def plot(self) -> "Figure":
        """Map the towns, the plants, and the haulage in the years of the highest demand.

        Returns:
            A Matplotlib figure. A notebook shows it, and a script can call `savefig` or `show`.
        """
        from mpc_ops.studies.siting.maps import region_map  # Matplotlib is slow to import.

        *_, hauled = peak_flows(self.flows)
        return region_map(self.towns, by_town(self.plants), hauled)

    def _repr_html_(self) -> str:
        sites = by_town(self.plants)
        parts = self.costs["usd_per_t"].items()
        costs = [
            *([COMPONENTS[name], number(usd_per_t, 2)] for name, usd_per_t in parts if usd_per_t),
            ["LCOA", number(self.lcoa_usd_per_t, 2)],
            ["No plan is below", number(self.lower_bound_usd_per_t, 2)],
        ]
        rows = [
            [s.Index, str(s.plants), number(s.capacity_t_per_day, 1), number(s.lcoa_usd_per_t, 2)]
            for s in sites.itertuples()
        ]
        tables = [
            Table(["Cost", "USD/t"], costs),
            Table(["Town", "Plants", "t a day", "LCOA, USD/t"], rows),
        ]
        plants, towns = counted(len(self.plants), "plant"), counted(len(self.towns), "town")
        return summary_html(f"{plants} in {len(sites):,} of {towns}", tables, self.notes)


def by_town(plants: pd.DataFrame) -> pd.DataFrame:
    """Aggregate the table of plants by town, as in Tables 4.2 and 4.3 of Solia (2025)."""
    towns = plants.groupby("town", sort=False)
    table = towns[["capacity_t_per_day", *plants.filter(regex="_usd$")]].sum(min_count=1)
    weights = plants["capacity_t_per_day"] / towns["capacity_t_per_day"].transform("sum")
    lcoa = (plants["lcoa_usd_per_t"] * weights).groupby(plants["town"]).sum(min_count=1)
    return table.assign(
        plants=towns.size(), utilisation=towns["utilisation"].first(), lcoa_usd_per_t=lcoa
    )


def peak_flows(flows: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame, pd.DataFrame]:
    """Return the ammonia supplied by year, its flows at the peak, and those that leave a town."""
    ammonia = flows[flows["product"] == "ammonia"]
    by_year = ammonia.groupby("first_year")["t_per_year"].sum().round(3)
    peak = ammonia[ammonia["first_year"] == by_year.idxmax()]
    return by_year, peak, peak[peak["from"] != peak["to"]]
