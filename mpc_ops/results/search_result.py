"""The record of a search by `tune` or `robust`."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from mpc_ops.metrics.run_metrics import RunMetrics
from mpc_ops.results.case_table import case_table
from mpc_ops.results.risk_result import Estimate

SEARCH_KEYS = {
    "training": "The chosen candidate's performance on the training years.",
    "odds": (
        "The chosen candidate's odds, from the training years alone. None if none of those years "
        "is whole, in which case the search counted the trips in them."
    ),
    "trips_per_year_at_most": (
        "The 95 % upper confidence bound on the trip rate in `operation`, taking trips to be "
        "Poisson. Weather that a life repeats counts only once."
    ),
}
"""The meaning of each key of `Search.to_dict` that is not a field of `Search`."""

SEARCH_COLUMNS = {
    "chosen": "Whether the search chose this candidate.",
    "stage": (
        'The stage that tried the candidate: "grid", "finer" or "caution" in `tune`, "shape", '
        '"standby", "units", "back-up", "margin" or "recipe" in `robust`, or "floor" in either.'
    ),
    "back_up_share": (
        "In `robust`, the share of the loop's full power that the plant can supply with no wind or "
        "sun."
    ),
}
"""The meaning of each column that `Search.table` has beyond those of a sweep."""


@dataclass(frozen=True)
class CaseOdds:
    """The odds that a search judged one of its finalists by."""

    trips_per_year: Estimate
    """The mean number of trips in a year. Its estimate is held to `search.max_trips_per_year`."""
    chance_of_a_trip: Estimate
    """The chance of at least one trip in a year."""
    expected_lcoa_usd_per_t: float | None
    """The mean yearly cost over the mean output, with any price on trips paid at the rate foretold.
    The search minimises it. None if nothing was made.
    """
    simulated_years: int
    """The number of years that the odds are from."""


@dataclass(frozen=True)
class Search:
    """The candidates that `tune` or `robust` tried on the training years, and its choice."""

    kind: Literal["tune", "robust"]
    """The command that searched: "tune" for controller settings, or "robust" for capacities too."""
    training_years: str | None
    """The weather years on which the candidates were compared, such as "2010-2015". None if all of
    the weather's hours were used.
    """
    settings: dict[str, Any]
    """The chosen controller settings, by dotted key such as "operation.reserve_margin"."""
    accepted: bool
    """Whether the chosen candidate met the scenario's [search] limits: by its odds for trips, and
    on the training years for ramp violations.
    """
    chosen: int
    """The index of the chosen candidate, counting from 0. It is its `case` in `results.csv`."""
    finalists: list[int]
    """The indices of the candidates that it was chosen from, which ran on every training year."""
    baseline: RunMetrics | None
    """The performance, on the operated years, of the reference that the choice is compared with:
    the scenario's own settings for `tune`, or the paper's plant and controller for `robust`. None
    if the paper's method finds no plant.
    """
    cases: list[dict[str, Any]] = field(repr=False)
    """One record for each candidate tried: its search stage and the values that were `varied`, its
    `status`, its `design`, its `operation` in training and, for a finalist, any `odds`.
    """

    @property
    def odds(self) -> CaseOdds | None:
        """Return the odds of the chosen candidate.

        Returns:
            The odds from the training years, or None if none of those years is whole.
        """
        return self.odds_of(self.chosen)

    def odds_of(self, case: int) -> CaseOdds | None:
        """Return the odds of one candidate.

        Args:
            case: The candidate's index, counting from 0.

        Returns:
            The odds from the training years, or None if the search did not find them.
        """
        odds = self.cases[case].get("odds")
        if odds is None:
            return None
        estimates = {key: Estimate(**odds[key]) for key in ("trips_per_year", "chance_of_a_trip")}
        return CaseOdds(**odds | estimates)

    @cached_property
    def table(self) -> pd.DataFrame:
        """Return the candidates as a table, as in `results.csv`.

        Returns:
            One row per candidate, with whether it was `chosen`, the varied values, `status`,
            `reason`, and results under dotted names such as `operation.lcoa_usd_per_t`.
        """
        table = case_table(self.cases)
        table.insert(0, "chosen", table.index == self.chosen)
        return table

    def to_dict(self, operation: RunMetrics) -> dict[str, Any]:
        """Return the `search` section of `summary.json`.

        Args:
            operation: The performance of the chosen candidate on the operated years.

        Returns:
            The fields other than `cases`, with the chosen candidate's performance in `training`,
            its `odds`, and `trips_per_year_at_most`, the 95 % upper confidence bound on its trip
            rate in `operation`.
        """
        shown = ("kind", "training_years", "settings", "accepted", "chosen", "finalists")
        return {name: getattr(self, name) for name in shown} | {
            "training": self.cases[self.chosen]["operation"],
            "odds": self.cases[self.chosen].get("odds"),
            "baseline": self.baseline and asdict(self.baseline),
            "trips_per_year_at_most": trip_rate_bound(operation),
        }


def trip_rate_bound(figures: RunMetrics) -> float:
    """Return the 95 % upper confidence bound on trips per year, taking trips to be Poisson.

    Weather that a life repeats is no further evidence, so it counts once, at the life's trip rate.
    """
    from scipy import special  # It is slow to import.

    hours = figures.hours - figures.repeated_hours
    trips = figures.trips * hours / figures.hours
    return float(special.gammaincinv(trips + 1, 0.95)) * 8760 / hours
