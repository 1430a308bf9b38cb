"""How a search came to its choice."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Literal

import pandas as pd
from scipy import special

from mpc_ops.metrics.run_metrics import RunMetrics
from mpc_ops.results.case_table import case_table


@dataclass(frozen=True)
class Search:
    """What `tune` or `robust` tried on the training years, and what it chose."""

    kind: Literal["tune", "robust"]
    training_years: str | None
    """None if all of the weather's hours were used."""
    settings: dict[str, Any]
    """The keys that were chosen."""
    accepted: bool
    """Whether the choice kept within the scenario's [search] limits."""
    chosen: int
    """Its number among the cases."""
    finalists: list[int]
    """The cases that it was chosen from, which ran every training year."""
    baseline: RunMetrics | None
    """On the years operated: the paper's recipe or, for `tune`, the scenario's own settings."""
    cases: list[dict[str, Any]] = field(repr=False)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each case tried, as in `results.csv`."""
        table = case_table(self.cases)
        table.insert(0, "chosen", table.index == self.chosen)
        return table

    def to_dict(self, operation: RunMetrics) -> dict[str, Any]:
        """As in `summary.json`, for the choice that then did `operation`."""
        shown = ("kind", "training_years", "settings", "accepted", "chosen", "finalists")
        return {name: getattr(self, name) for name in shown} | {
            "training": self.cases[self.chosen]["operation"],
            "baseline": self.baseline and asdict(self.baseline),
            "trips_per_year_at_most": trip_rate_bound(operation),
        }


def trip_rate_bound(figures: RunMetrics) -> float:
    """The trips a year that the true rate is below, with 95 % confidence, if trips are Poisson."""
    return float(special.gammaincinv(figures.trips + 1, 0.95)) * 8760 / figures.hours
