"""The result that `locate` returns."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from mpc_ops.results.run_result import stamp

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
