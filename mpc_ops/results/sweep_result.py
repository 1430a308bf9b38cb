"""What a sweep returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd
import xarray as xr

from mpc_ops.config.sweep_axes import Axis, Label
from mpc_ops.results.case_table import case_table
from mpc_ops.results.run_result import stamp


@dataclass(frozen=True)
class Sweep:
    """Every case of a sweep."""

    axes: tuple[Axis, ...] = field(repr=False)
    cases: list[dict[str, Any]] = field(repr=False)
    """For each: what was `varied`, its `status`, and a `reason` or its `design` and `operation`."""
    computed: int
    """How many cases needed work. The rest had been saved by an earlier sweep."""
    notes: tuple[str, ...]
    hashes: dict[str, str] = field(repr=False)

    @property
    def varied(self) -> dict[str, list[Label]]:
        """The values of each varied key."""
        return {axis.name: list(axis.choices) for axis in self.axes}

    @property
    def operated(self) -> bool:
        """Whether any plant was operated, and not only sized."""
        return any("operation" in case for case in self.cases)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row a case, as in `results.csv`: varied keys, `status`, `reason` and figures."""
        return case_table(self.cases)

    @property
    def dataset(self) -> xr.Dataset:
        """The same, with a dimension for each varied key."""
        shape = [len(values) for values in self.varied.values()]
        variables = {
            name: (list(self.varied), column.to_numpy().reshape(shape))
            for name, column in self.table.drop(columns=list(self.varied)).items()
        }
        return xr.Dataset(variables, coords=self.varied)

    @property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        content = {"varied": self.varied, "cases": self.cases, "notes": list(self.notes)}
        return {**stamp(), **content, "inputs": self.hashes}
