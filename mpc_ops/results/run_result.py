"""What a command returns."""

from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any

import pandas as pd

from mpc_ops.built.design_summary import Design
from mpc_ops.built.reading import DesignLike
from mpc_ops.config.schema import FORMAT, Scenario
from mpc_ops.metrics.life_metrics import PeriodFigures, accounts
from mpc_ops.metrics.operation_summary import Operation
from mpc_ops.results.search_result import Search
from mpc_ops.storage.files import hash_table
from weather import Weather


@dataclass(frozen=True)
class Result:
    """A sized plant and, unless it was only sized, how it operated."""

    design: Design
    operation: Operation | None
    notes: tuple[str, ...]
    """All that was mended, assumed or left out."""
    scenario: Scenario = field(repr=False)
    """As resolved: running it again gives the same numbers."""
    weather: Weather = field(repr=False)
    hashes: dict[str, str] = field(repr=False)
    """SHA-256 of each input file."""
    hourly: pd.DataFrame | None = field(repr=False)
    """A row for each hour operated, as in `hourly.csv`."""
    design_hourly: pd.DataFrame | None = field(repr=False)
    """The sizing LP's own dispatch, in the period of `hourly`. None if the plant was given."""
    search: Search | None = None
    """How `tune` or `robust` chose this case."""

    @property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        search = self.search and self.operation and self.search.to_dict(self.operation)
        return {
            **stamp(),
            "design": self.design.to_dict(),
            "operation": self.operation and self.operation.to_dict(),
            **({"search": search} if search else {}),
            "notes": list(self.notes),
            "sized_for": self._sized_for,
            "inputs": self.hashes | {"capacity factors": hash_table(self.weather.factors)},
        }

    @property
    def cash_flows(self) -> pd.DataFrame:
        """By `basis`, "design" or "actual", and `year` of the life. Each sells at its own LCOA."""
        tables, last = {}, self.scenario.finance.lifetime_years
        for basis, each in [("design", self.design), ("actual", self.operation)]:
            if isinstance(each, Design | Operation) and each.lcoa_usd_per_t is not None:
                periods = each.periods or [PeriodFigures(1, last, each.annual_ammonia_t, each.grid)]
                capacity = self.design.capacity
                tables[basis] = accounts(periods, capacity, self.scenario, each.lcoa_usd_per_t)
        return pd.concat(tables, names=["basis"])

    @property
    def design_file(self) -> dict[str, Any]:
        """The content of `design.json`."""
        return {**stamp(), **self.design.to_dict(), "sized_for": self._sized_for}

    @property
    def _sized_for(self) -> dict[str, Any]:
        assert self.design.built
        return self.design.built.sized_for


def plant_in(design: Result | DesignLike | None) -> DesignLike | None:
    """A command's `design` argument, with a whole result standing for its plant."""
    return design.design if isinstance(design, Result) else design


def stamp() -> dict[str, Any]:
    """What every JSON file starts with."""
    return {"format": FORMAT, "version": version("mpc-ops")}
