"""What `locate` returns."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from mpc_ops.results.run_result import stamp


@dataclass(frozen=True)
class Siting:
    """Where to build, what to haul, and what that costs. Present values are at the first year."""

    lcoa_usd_per_t: float
    """Present cost, less any oxygen sales, over discounted demand."""
    lower_bound_usd_per_t: float
    """No plan has a lower LCOA."""
    gap: float
    """How far below the LCOA that bound is, as a fraction of it."""
    stopped_by: str
    """ "gap", "time", or "stall" if more time would not narrow the gap."""
    notes: tuple[str, ...]
    """All that was assumed or left out."""
    plants: pd.DataFrame = field(repr=False)
    """A row for each plant, as in `plants.csv`."""
    flows: pd.DataFrame = field(repr=False)
    """A row for each route, product and run of like years, as in `flows.csv`."""
    costs: pd.DataFrame = field(repr=False)
    """A row for each component, as in `costs.csv`."""
    towns: pd.DataFrame = field(repr=False)
    """A row for each town, as it was read, with its highest yearly demand."""
    settings: dict[str, Any] = field(repr=False)
    """Every key, set or not."""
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
