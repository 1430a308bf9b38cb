"""The mean and the spread of results across the seeds of the forecast or of the outages."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mpc_ops.config.sweep_axes import SEED_KEYS
from mpc_ops.views.drawing import BLUE, INK, canvas
from mpc_ops.views.sweep_plots import ACTUAL, TRIPPED, TRIPS, short

_MOST_DRAWN = 40


def mean_of_seeds(table: pd.DataFrame, others: list[str]) -> pd.DataFrame:
    """Return the mean over seeds for each combination of the keys `others`.

    Each row is indexed by the number of its first case.
    """
    groups = table.reset_index().groupby(others, sort=False)
    numbers = [name for name in table.select_dtypes("number") if name not in (*others, *SEED_KEYS)]
    means = groups[numbers].mean().join(groups[["case", "status", "reason"]].first())
    return (
        means.reset_index()
        .set_index("case")
        .assign(is_mean=True, **dict.fromkeys(SEED_KEYS, "all"))
    )


def spread(table: pd.DataFrame, others: list[str]) -> list[dict[str, Any]]:
    """Return the actual LCOA and trips of every seed, for each combination of the keys `others`."""
    priced = table.dropna(subset=ACTUAL)
    groups = priced.groupby(others, sort=False) if others else [((), priced)]
    return [
        {"labels": labels, "costs": rows[ACTUAL], "trips": rows[TRIPS]} for labels, rows in groups
    ]


def spread_of_seeds_plot(groups: list[dict[str, Any]]) -> Figure:
    """Plot each seed's actual LCOA as a dot, with one row for each group."""
    groups = groups[:_MOST_DRAWN]
    with canvas(1.2 + 0.26 * len(groups)) as figure:
        axes = figure.subplots()
        for row, group in enumerate(groups):
            costs, tripped = group["costs"].to_numpy(), (group["trips"] > 0).to_numpy()
            rows = np.full(len(costs), row)
            axes.plot(costs[~tripped], rows[~tripped], "o", color=BLUE, alpha=0.55, ms=5)
            axes.plot(costs[tripped], rows[tripped], **TRIPPED)
            axes.plot(costs.mean(), row, "|", color=INK, ms=13)
        axes.set_yticks(range(len(groups)), [", ".join(map(short, g["labels"])) for g in groups])
        axes.set(xlabel="Actual LCOA, USD/t", ylim=(len(groups) - 0.5, -0.5))
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.grid()
        return figure
