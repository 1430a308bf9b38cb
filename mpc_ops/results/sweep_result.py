"""The result that `sweep` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from mpc_ops.config.sweep_axes import Axis, Label
from mpc_ops.errors import InputError
from mpc_ops.results.case_table import case_table
from mpc_ops.results.phrases import tally
from mpc_ops.results.run_result import stamp
from mpc_ops.views.labels import number, sweep_columns
from mpc_ops.views.notebook import Table, summary_html
from weather.credit import Credit, split_credits

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

SWEEP_KEYS = {
    "varied": "The values of each varied key, or the labels of each set of named choices, by name.",
    "cases": "A record for each case, in the order of `results.csv`.",
}
"""The meaning of the keys of `Sweep.summary` that say what was run."""


@dataclass(frozen=True)
class Sweep:
    """The results of every case of a sweep."""

    axes: tuple[Axis, ...] = field(repr=False)
    """The sweep's dimensions, each with its name and the scenario keys that each choice sets."""
    cases: list[dict[str, Any]] = field(repr=False)
    """One record for each case: the values that were `varied`, its `status` ("ok", "no solution" or
    "failed"), its `notes`, and its `design` and `operation` where it has them. A case whose status
    is not "ok" also has a `reason`.
    """
    computed: int
    """The number of cases that were computed in this call, and not read whole from the cache."""
    notes: tuple[str, ...]
    """Messages on failed cases and on keys that had no effect, and the cases' commonest notes."""
    hashes: dict[str, str] = field(repr=False)
    """The SHA-256 hash of each input file, by file name or, where names clash, by path."""

    @property
    def varied(self) -> dict[str, list[Label]]:
        """Return what the sweep varied.

        Returns:
            The values of each varied key, or the labels of each set of named choices, by name.
        """
        return {axis.name: list(axis.choices) for axis in self.axes}

    @property
    def operated(self) -> bool:
        """Return whether any case's plant was operated, and not only sized."""
        return any("operation" in case for case in self.cases)

    @property
    def credits(self) -> list[Credit]:
        """Return the credits that the providers of any case's weather or forecasts ask for."""
        return split_credits(note for case in self.cases for note in case["notes"])[0]

    @cached_property
    def table(self) -> pd.DataFrame:
        """Return the cases as a table, as in `results.csv`.

        Returns:
            One row per case, with the varied keys, `status`, `reason`, and results under dotted
            names that end in their units, such as `operation.lcoa_usd_per_t`.
        """
        return case_table(self.cases)

    @property
    def dataset(self) -> "xr.Dataset":
        """Return the cases as an xarray Dataset.

        Returns:
            A dataset with a dimension for each varied key, and a variable for each other column of
            `table`.
        """
        import xarray as xr  # It is slow to import.

        shape = [len(values) for values in self.varied.values()]
        variables = {
            name: (list(self.varied), column.to_numpy().reshape(shape))
            for name, column in self.table.drop(columns=list(self.varied)).items()
        }
        return xr.Dataset(variables, coords=self.varied)

    @property
    def summary(self) -> dict[str, Any]:
        """Return the content of `summary.json`.

        Returns:
            A dict with the `format` and `version` of the file, `varied`, `cases`, `notes` and the
            hashes of the `inputs`.
        """
        content = {"varied": self.varied, "cases": self.cases, "notes": list(self.notes)}
        return {**stamp(), **content, "inputs": self.hashes}

    def plot(self) -> "Figure":
        """Plot the LCOA against the varied keys, as the report's main plot does.

        Returns:
            A Matplotlib figure. A notebook shows it, and a script can call `savefig` or `show`.

        Raises:
            InputError: If no case has an LCOA.
        """
        from mpc_ops.views.seeds import spread_of_seeds_plot  # Matplotlib is slow to import.
        from mpc_ops.views.sweep_view import SweepView

        view = SweepView.of(self.table, self.axes, operated=self.operated)
        if view.priced.empty:
            raise InputError("No case has an LCOA to plot. The sweep's table gives each reason.")
        main = view.main_plot()
        return main[1] if main else spread_of_seeds_plot(view.spread)

    def _repr_html_(self) -> str:
        columns = sweep_columns(self.table)
        rows = [
            [
                str(case),
                *(str(row[key]) for key in self.varied),
                *(number(row[key], decimals) for key, (_, decimals) in columns.items()),
                row["status"],
            ]
            for case, row in enumerate(self.table.to_dict("records"))
        ]
        headings = ["Case", *self.varied, *(label for label, _ in columns.values()), "Status"]
        return summary_html(tally(self), [Table(headings, rows)], self.notes, self.credits)
