"""Choosing the plot that suits the keys that a sweep varied."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import pandas as pd
from matplotlib.figure import Figure

from mpc_ops.config.sweep_axes import SEED_KEYS, Axis
from mpc_ops.views import seeds
from mpc_ops.views import sweep_plots as plots


class SweepView(NamedTuple):
    """A sweep's cases as they are compared. Seeds are averaged if other keys vary too."""

    table: pd.DataFrame
    axes: list[Axis]
    """The axes that the rows of `table` differ by."""
    others: list[str]
    """The names of the varied keys that are not seeds."""
    spread: list[dict[str, Any]]
    """What `seeds.spread` returns. It is empty unless a seed was varied."""

    @classmethod
    def of(cls, table: pd.DataFrame, every_axis: Sequence[Axis], *, operated: bool) -> Self:
        """Return the view of a sweep's table."""
        axes = [axis for axis in every_axis if len(axis.choices) > 1] or list(every_axis[:1])
        others = [axis.name for axis in axes if axis.name not in SEED_KEYS]
        spread = seeds.spread(table, others) if operated and len(others) < len(axes) else []
        if spread and others:
            table, axes = seeds.mean_of_seeds(table, others), [a for a in axes if a.name in others]
        return cls(table, axes, others, spread)

    @property
    def priced(self) -> pd.DataFrame:
        """The rows that have an LCOA."""
        cost = plots.cost_column(self.table)
        return self.table.dropna(subset=cost) if cost in self.table else self.table.iloc[:0]

    def main_plot(self) -> tuple[str, Figure] | None:
        """Return the kind of plot and its figure, or None if nothing but seeds can be compared."""
        if self.priced.empty or (self.spread and not self.others):
            return None
        return _main_plot(self.table, self.axes)


def _main_plot(table: pd.DataFrame, axes: list[Axis]) -> tuple[str, Figure]:
    if len(axes) == 1:
        return "lines", plots.line_plot(table, axes[0])
    # Numeric keys are preferred as a heat map's axes. Each value of the other keys gets a map.
    columns, rows, *facets = sorted(
        axes, key=lambda axis: (axis.is_site, not plots.is_numeric(axis), -len(axis.choices))
    )
    if math.prod(len(axis.choices) for axis in facets) > plots.MOST_MAPS:
        return "spread", plots.spread_plot(table, axes)
    if len(columns.choices) > 14:
        columns, rows = rows, columns
    facets.sort(key=lambda axis: not axis.is_site)
    kind = "site maps" if facets and facets[0].is_site else "maps"
    return kind, plots.heat_maps(table, rows, columns, facets)
