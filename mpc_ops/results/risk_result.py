"""The odds that `risk` finds for a plant, and the backtest that checks them."""

from dataclasses import asdict, dataclass, field, fields, is_dataclass
from typing import Any, Literal, TypeAlias

import pandas as pd

CONFIDENCE = 0.9
"""The chance that an interval holds the true value."""

TRACE_HOURS = range(-120, 49)
"""The hours around a trip whose weather is kept for the report."""

SIMULATED_YEAR_COLUMNS = {
    "simulated_year": "The number of the simulated year, counting from 0.",
    "replay": "The replay of the record that the year belongs to, counting from 0.",
    "weather_year": "The year of the record that the simulated year was made from.",
    "ammonia_t": "The year's output.",
    "cost_usd": "The year's whole cost, with any power bought and any price of trips and stops.",
    "trips": "The trips in the year. A year spent mostly down after an earlier trip counts one.",
    "failure_hours": "The hours from each trip until its restart.",
    "standby_stops": "The stops into hot standby.",
    "lcoa_usd_per_t": "The year's cost over its output. It is empty if nothing was made.",
}
"""The meaning of each column of `Risk.table` and `simulated-years.csv`."""

Verdict: TypeAlias = Literal["agrees", "disagrees", "too short to tell"]


@dataclass(frozen=True)
class Estimate:
    """A figure with its 90 % interval, which allows for the shortness of the weather record."""

    estimate: float
    """The figure to plan on."""
    low: float
    """The lower end of the interval."""
    high: float
    """The upper end of the interval."""


@dataclass(frozen=True)
class Exceedance:
    """The levels that a plant does at least as well as, with a chance of 50, 90 and 99 %."""

    p50: float | None
    """The median. An LCOA is None if nothing is made at that chance."""
    p90: float | None
    """The output that is exceeded, or the LCOA that is not, with a chance of 90 %. None if the
    record has only one year.
    """
    p99: float | None
    """The same with a chance of 99 %."""


@dataclass(frozen=True)
class OverTime:
    """The levels of a figure in a single year, and of its mean over ten years."""

    one_year: Exceedance
    """The levels for any one year."""
    ten_years: Exceedance
    """The levels for a ten-year mean. Weather averages out, but error in its mean does not."""


@dataclass(frozen=True)
class Check:
    """A count of real years, beside the count that the odds foretold."""

    foretold: float
    """The expected number of such years."""
    observed: int
    """The number that there were."""
    fewest: int
    """The least count that right odds would give, 39 times in 40."""
    most: int
    """The largest such count. An error in the odds that is too small to pass it goes unseen."""
    verdict: Verdict
    """It is "disagrees" if the count is outside that range. Otherwise it is "agrees", or "too short
    to tell" if less than one such year, or less than one other year, was foretold.
    """


@dataclass(frozen=True)
class BacktestYear:
    """One real year of a backtest, with the odds that other years gave for it."""

    year: int
    """The year of the record."""
    learned_from: str
    """The years that the odds, the controller and the forecast were learned from."""
    chance_of_a_trip: float
    """The chance of a trip that was foretold."""
    trips: int
    """The trips that the plant had."""
    p90_ammonia_t: float
    """The one-year P90 output that was foretold."""
    ammonia_t: float
    """The output that the plant made."""


@dataclass(frozen=True)
class Backtest:
    """The check of the odds on years of the record that they were not learned from."""

    years_with_a_trip: Check
    """The years with at least one trip."""
    years_below_p90: Check
    """The years whose output was below its one-year P90."""
    years: list[BacktestYear]
    """Each year that was tested. It is empty if the record is too short to split."""


@dataclass(frozen=True)
class TripWeather:
    """The weather in which the simulated trips came."""

    counts: pd.DataFrame
    """The number of `trips` for each `weather_year`, `month` and `cause`."""
    power_mw: pd.DataFrame
    """The power from wind and sun, with a row for each of some trips and a column for each hour
    from the trip.
    """
    hydrogen_t: pd.DataFrame
    """The hydrogen in store, likewise."""
    needed_mw: float
    """The power that minimum load takes, including the power to make its hydrogen."""


@dataclass(frozen=True)
class Risk:
    """The odds on a plant's trips, output and cost, in years of weather that are yet to come."""

    record_years: str
    """The whole years of weather that the odds were learned from, such as "2010-2021"."""
    simulated_years: int
    """The number of years that the closed loop was run for."""
    trips_per_year: Estimate
    """The mean number of trips in a year."""
    chance_of_a_trip: Estimate
    """The chance of at least one trip in a year."""
    annual_ammonia_t: OverTime
    """The yearly output."""
    lcoa_usd_per_t: OverTime
    """The cost of a tonne. If only the output varies, it is the cost at that level's output."""
    expected_lcoa_usd_per_t: float | None
    """The mean yearly cost over the mean output. None if nothing was made."""
    failure_hours_per_year: float
    """The mean hours in a year that the loop is down after trips."""
    standby_stops_per_year: float
    """The mean number of stops into hot standby in a year."""
    trip_causes: dict[str, float]
    """The share of the simulated trips that each cause had."""
    backtest: Backtest | None
    """The check of these odds on the record. None unless it was asked for."""
    table: pd.DataFrame = field(repr=False, compare=False)
    """A row for each simulated year, as in `simulated-years.csv`."""
    curves: pd.DataFrame = field(repr=False, compare=False)
    """The exceedance curves, with a row for each chance and a column for each span and figure."""
    trip_weather: TripWeather = field(repr=False, compare=False)
    """The weather of the simulated trips, which the report shows."""

    @property
    def shows_spread(self) -> bool:
        """Whether the record has the two years that a P90 and a P99 take."""
        return self.annual_ammonia_t.one_year.p90 is not None

    def to_dict(self) -> dict[str, Any]:
        """Return the `risk` section of `summary.json`.

        Returns:
            Every field but `table`, `curves` and `trip_weather`, as plain data.
        """
        values = {each.name: getattr(self, each.name) for each in fields(self) if each.compare}
        return {name: _plain(value) for name, value in values.items()}


def _plain(value: Any) -> Any:
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value
