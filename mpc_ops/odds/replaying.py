"""Running one replay of the record in the closed loop, and keeping what the odds need of it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.operation_summary import Operation
from mpc_ops.metrics.run_metrics import RunMetrics, lcoa_usd_per_t
from mpc_ops.operation.forecast.bias import without_bias
from mpc_ops.operation.variation import Variation
from mpc_ops.results.risk_result import TRACE_HOURS
from weather.archive import Archive

_MOST_TRACES = 12


@dataclass(frozen=True)
class SimulatedYear:
    """What the plant did in one simulated year."""

    weather_year: int
    ammonia_t: float
    cost_usd: float
    """The year's whole cost, without any new stacks or cells."""
    trips: int
    failure_hours: int
    standby_stops: int


@dataclass(frozen=True)
class Replayed:
    """The outcome of one replay, as it is cached."""

    years: list[SimulatedYear]
    ammonia_t: float
    cost_usd: float
    """The output and the cost of a mean year. For a life, both are discounted means over it."""
    solver_failures: int
    trips: list[tuple[int, int, str, int]]
    """The number of trips for each year of weather, month and cause, after those three."""
    power_mw: list[list[float | None]]
    hydrogen_t: list[list[float | None]]
    """The power from wind and sun, and the hydrogen stored, in the `TRACE_HOURS` of some trips."""


def replayed(
    scenario: Scenario,
    factors: pd.DataFrame,
    archive: Archive | None,
    variation: Variation,
    notes: list[str],
) -> Replayed:
    """Operate the scenario's plant on the varied weather. `notes` gains the controller's notes."""
    forecasts = without_bias(archive, scenario, factors, notes) if archive else None
    operation, hourly, priced = _operated(scenario, factors, forecasts, variation, notes)
    of_weather = hourly.get("weather_year", pd.Series(hourly.index.year, hourly.index))
    weather_years = of_weather.groupby(hourly.index.year).first()
    years = [
        SimulatedYear(
            int(weather_years[year]),
            priced[year].annual_ammonia_t,
            _cost_usd(priced[year], scenario, priced[year].stop_usd),
            # A loop that never restarts has no new trips, but is not the safer for that.
            max(made.trips, int(made.failure_hours > made.hours / 2)),
            made.failure_hours,
            made.standby_stops,
        )
        for year, made in operation.years.items()
    ]
    times = pd.to_datetime([trip.time for trip in operation.trip_log], utc=True)
    trips = Counter(
        (int(weather_years[time.year]), time.month, trip.cause)
        for time, trip in zip(times, operation.trip_log, strict=True)
    )
    from_heat_mw = scenario.costs.turbine_efficiency * hourly.get("heat_mw", 0.0)
    stored_t = hourly["hydrogen_t"] + hourly.get("cavern_t", 0.0)
    traced = hourly.index.get_indexer(times[:: len(times) // _MOST_TRACES + 1])
    return Replayed(
        years,
        operation.annual_ammonia_t,
        _cost_usd(operation, scenario, operation.stop_usd + operation.replacement_usd),
        operation.solver_failures,
        [(*key, count) for key, count in trips.items()],
        _traces(hourly["available_mw"] + from_heat_mw, traced),
        _traces(stored_t, traced),
    )


def _operated(
    scenario: Scenario,
    factors: pd.DataFrame,
    forecasts: pd.DataFrame | None,
    variation: Variation,
    notes: list[str],
) -> tuple[Operation, pd.DataFrame, Mapping[int, RunMetrics]]:
    """Return a replay's summary and hourly record, and each year's output and payments.

    If prices change over a life without ageing, those are a year's discounted means at all prices.
    """
    # Planning the replays should not wait for the controller's libraries to load.
    from mpc_ops.operation import whole_life

    inputs = scenario, factors, forecasts, notes
    if scenario.ageing.is_on or not scenario.has_life:
        run, hourly = whole_life.operate_for_life(*inputs, progress=False, variation=variation)
        return run, hourly, run.years
    runs = whole_life.operate_each_tariff(*inputs, progress=False, variation=variation)
    run, hourly = whole_life.life_of(runs, scenario)
    return run, hourly, {y: whole_life.life_on_one_year(runs, scenario, y) for y in run.years}


def _cost_usd(made: RunMetrics, scenario: Scenario, other_usd: float) -> float:
    """Return a year's whole cost. A year that made nothing is priced at one tonne."""
    capacity, output_t = scenario.design.capacity, max(made.annual_ammonia_t, 1.0)
    assert capacity
    return output_t * (lcoa_usd_per_t(capacity, scenario, output_t, made.grid, other_usd) or 0.0)


def _traces(values: pd.Series, trips: np.ndarray) -> list[list[float | None]]:
    """Return the values in the hours around each trip, with None beyond the ends of the run."""
    levels = values.to_numpy()
    return [
        [
            float(f"{levels[trip + hour]:.4g}") if 0 <= trip + hour < len(levels) else None
            for hour in TRACE_HOURS
        ]
        for trip in trips
    ]
