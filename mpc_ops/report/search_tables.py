"""The tables that tell of a search, for the page and the terminal."""

from dataclasses import dataclass
from typing import Any

from mpc_ops.report.sweep_plots import ACTUAL, TRIPS, front
from mpc_ops.results.run_result import Result
from mpc_ops.results.search_result import Search, trip_rate_bound


@dataclass(frozen=True)
class Comparison:
    """One way to run the years that were operated. Perfect foresight has no counts."""

    label: str
    lcoa_usd_per_t: float | None
    annual_ammonia_t: float
    trips: int | None = None
    trips_per_year_at_most: float | None = None
    ramp_violations: int | None = None


def comparisons(result: Result) -> list[Comparison]:
    """The choice, its baseline and perfect foresight."""
    search, operation = result.search, result.operation
    if search is None or operation is None:
        return []
    labels = {"tune": ("Tuned", "As given"), "robust": ("Robust", "The paper's recipe")}
    found = [
        Comparison(
            label,
            figures.lcoa_usd_per_t,
            figures.annual_ammonia_t,
            figures.trips,
            trip_rate_bound(figures),
            figures.ramp_violations,
        )
        for label, figures in zip(labels[search.kind], (operation, search.baseline), strict=True)
        if figures
    ]
    if bound := operation.perfect_foresight:
        label = "Perfect foresight" + ", robust plant" * (search.kind == "robust")
        found.append(Comparison(label, bound.lcoa_usd_per_t, bound.annual_ammonia_t))
    return found


def steps_down(search: Search) -> list[dict[str, Any]]:
    """The cheapest finalist at each count of trips, most first, with what it adds to the cost."""
    finalists = search.table.loc[search.finalists].dropna(subset=ACTUAL)
    if finalists.empty:
        return []
    shown = finalists.loc[front(finalists, TRIPS).index.union(finalists.index[finalists["chosen"]])]
    shown = shown.sort_values([TRIPS, ACTUAL], ascending=[False, True])
    return shown.assign(step=shown[ACTUAL].diff()).reset_index().to_dict("records")
