"""The tables that summarise a search, for the HTML report and the terminal."""

from dataclasses import dataclass
from typing import Any

from mpc_ops.results.run_result import Result
from mpc_ops.results.search_result import Search, trip_rate_bound
from mpc_ops.views.sweep_plots import ACTUAL, TRIPS, front

FORETOLD, EXPECTED = "odds.trips_per_year.estimate", "odds.expected_lcoa_usd_per_t"


@dataclass(frozen=True)
class Comparison:
    """One row of the table that compares results on the operated years.

    The row for perfect foresight has no counts of trips or ramp violations.
    """

    label: str
    lcoa_usd_per_t: float | None
    annual_ammonia_t: float
    trips: int | None = None
    trips_per_year_at_most: float | None = None
    ramp_violations: int | None = None


def comparisons(result: Result) -> list[Comparison]:
    """Return the rows for the chosen candidate, the baseline and the perfect-foresight bound."""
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
        label = (
            "Perfect foresight, robust plant" if search.kind == "robust" else "Perfect foresight"
        )
        found.append(Comparison(label, bound.lcoa_usd_per_t, bound.annual_ammonia_t))
    return found


def steps_down(search: Search) -> list[dict[str, Any]]:
    """Return the finalists that have odds or, if none has, those on the front of LCOA and trips.

    The chosen candidate is always among them. The rows run from the most trips to the fewest. Each
    row's `step` is its LCOA less that of the row before, in USD/t.
    """
    finalists = search.table.loc[search.finalists].dropna(subset=ACTUAL)
    if finalists.empty:
        return []
    if search.odds:
        shown, trips, lcoa = finalists.dropna(subset=EXPECTED), FORETOLD, EXPECTED
    else:
        cases = front(finalists, TRIPS).index.union(finalists.index[finalists["chosen"]])
        shown, trips, lcoa = finalists.loc[cases], TRIPS, ACTUAL
    shown = shown.sort_values([trips, lcoa], ascending=[False, True])
    return shown.assign(step=shown[lcoa].diff()).reset_index().to_dict("records")
