"""The tables and phrases about odds that the report and the terminal share."""

from dataclasses import astuple
from typing import NamedTuple

from mpc_ops.results.risk_result import Backtest, Check, Estimate, Risk
from mpc_ops.results.search_result import CaseOdds
from mpc_ops.views.labels import number

LEVELS = ("P50", "P90", "P99")
UNKNOWN = "unknown"


class EstimateRow(NamedTuple):
    """A figure and the two ends of its interval, as text."""

    label: str
    estimate: str
    low: str
    high: str

    @property
    def interval(self) -> str:
        """The interval, as in "0.01 to 0.3"."""
        return f"{self.low.split()[0]} to {self.high}"


def rate(trips_per_year: float) -> str:
    """Format a trip rate, with three decimals if it is under one trip in a year."""
    return number(trips_per_year, 3 if trips_per_year < 1 else 1)


def rate_row(trips_per_year: Estimate) -> EstimateRow:
    """Return the trip rate with its interval."""
    return EstimateRow("Trips a year", *map(rate, astuple(trips_per_year)))


def chance_row(chance: Estimate) -> EstimateRow:
    """Return the chance of a trip with its interval, as percentages."""
    shown = (f"{number(100 * each, 1)}\N{NO-BREAK SPACE}%" for each in astuple(chance))
    return EstimateRow("Chance of a trip in a year", *shown)


def search_odds(odds: CaseOdds) -> str:
    """Describe the trip rate that is foretold for a search's choice, with its interval."""
    row = rate_row(odds.trips_per_year)
    return f"{row.estimate} trips a year (90 % interval: {row.interval})"


def level_rows(risk: Risk) -> dict[str, list[str]]:
    """Return the P50, P90 and P99 of the output and the LCOA, by the label of their row."""
    missing = "none" if risk.shows_spread else UNKNOWN
    return {
        f"{label}, {span}": [
            missing if level is None else number(level, decimals) for level in astuple(levels)
        ]
        for label, figure, decimals in [
            ("Ammonia, t a year", risk.annual_ammonia_t, 0),
            ("LCOA, USD/t", risk.lcoa_usd_per_t, 1),
        ]
        for span, levels in [("in one year", figure.one_year), ("over ten", figure.ten_years)]
    }


def check_rows(backtest: Backtest) -> dict[str, Check]:
    """Return the backtest's two checks, by the label of their row."""
    return {
        "Years with a trip": backtest.years_with_a_trip,
        "Years below their P90": backtest.years_below_p90,
    }
