"""From the replays of a record to the odds that `risk` reports."""

from collections.abc import Callable, Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from mpc_ops.config.schema import Scenario
from mpc_ops.odds.exceedance import Outlook
from mpc_ops.odds.lulls import min_load_mw
from mpc_ops.odds.replaying import Replayed
from mpc_ops.odds.trip_odds import NEVER, chance_of_a_trip, trips_per_year
from mpc_ops.results.risk_result import (
    TRACE_HOURS,
    Estimate,
    Exceedance,
    OverTime,
    Risk,
    TripWeather,
)
from mpc_ops.years import show_years

_SPANS = {"one_year": 1, "ten_years": 10}
_CURVE_CHANCES = (
    0.05,
    0.1,
    0.2,
    0.3,
    0.4,
    0.5,
    0.6,
    0.7,
    0.8,
    0.85,
    0.9,
    0.93,
    0.95,
    0.97,
    0.98,
    0.99,
)
_FIGURES = ["ammonia_t", "cost_usd"]


def risk_of(replays: Sequence[Replayed], scenario: Scenario) -> Risk:
    """Return the odds that these replays give for the scenario's plant."""
    table = simulated_years(replays, scenario)
    years = sorted(set(table["weather_year"]))
    outlooks = {name: Outlook(table, span) for name, span in _SPANS.items()}

    def levels(figure: Callable[[Outlook, float], float | None]) -> OverTime:
        return OverTime(
            **{
                name: Exceedance(*(figure(outlook, chance) for chance in (0.5, 0.9, 0.99)))
                for name, outlook in outlooks.items()
            }
        )

    curves = {
        (name, figure.__name__): [figure(outlook, chance) for chance in _CURVE_CHANCES]
        for name, outlook in outlooks.items()
        for figure in (Outlook.ammonia_t, Outlook.lcoa_usd_per_t)
    }
    mean_t, mean_usd = map(float, table[_FIGURES].mean())
    rate, chance = trip_odds(table["trips"].to_numpy(), len(years), scenario)
    trips = _trips(replays)
    return Risk(
        record_years=show_years(years),
        simulated_years=len(table),
        trips_per_year=rate,
        chance_of_a_trip=chance,
        annual_ammonia_t=levels(Outlook.ammonia_t),
        lcoa_usd_per_t=levels(Outlook.lcoa_usd_per_t),
        expected_lcoa_usd_per_t=mean_usd / mean_t if mean_t >= 1 else None,
        failure_hours_per_year=float(table["failure_hours"].mean()),
        standby_stops_per_year=float(table["standby_stops"].mean()),
        trip_causes={
            str(cause): float(count / trips["trips"].sum())
            for cause, count in trips.groupby("cause")["trips"].sum().items()
        },
        backtest=None,
        table=table,
        curves=pd.DataFrame(curves, pd.Index(_CURVE_CHANCES, name="chance"), dtype=float),
        trip_weather=_trip_weather(replays, trips, scenario),
    )


def trip_odds(trips: Vector, record_years: int, scenario: Scenario) -> tuple[Estimate, Estimate]:
    """Return the trip rate and the chance of a trip, from the trips in each simulated year."""
    if not (scenario.plant.min_load or trips.any()):
        return NEVER, NEVER
    return trips_per_year(trips, record_years), chance_of_a_trip(trips, record_years)


def simulated_years(replays: Sequence[Replayed], scenario: Scenario) -> pd.DataFrame:
    """Return a row for each simulated year.

    If the plant ages, each year's output and cost are put on the level of the whole life,
    which the LCOA of a run is for. What is left to vary is weather and chance.
    """
    table = pd.DataFrame(
        {"replay": number, "position": position} | asdict(year)
        for number, replay in enumerate(replays)
        for position, year in enumerate(replay.years)
    )
    if scenario.ageing.is_on:
        lives = pd.DataFrame(
            [[life.ammonia_t, life.cost_usd] for life in replays], columns=_FIGURES
        )
        ageless = table[_FIGURES] - _effects_of_age(table)
        table[_FIGURES] = ageless - ageless.mean() + lives.mean()
    table["ammonia_t"] = table["ammonia_t"].clip(lower=0)
    table["lcoa_usd_per_t"] = table["cost_usd"] / table["ammonia_t"].where(table["ammonia_t"] >= 1)
    return table.drop(columns="position").rename_axis("simulated_year")


def _effects_of_age(table: pd.DataFrame) -> Vector:
    """Return what its age adds to each year's figures, by a fit on both age and weather year."""
    ages, weather = (
        pd.get_dummies(table[name], dtype=float) for name in ("position", "weather_year")
    )
    centred = table[_FIGURES] - table[_FIGURES].mean()
    effects = np.linalg.lstsq(np.hstack([ages, weather]), centred, rcond=None)[0]
    return effects[table["position"].to_numpy()]


def _trips(replays: Sequence[Replayed]) -> pd.DataFrame:
    keys = ["weather_year", "month", "cause"]
    rows = pd.DataFrame([row for each in replays for row in each.trips], columns=[*keys, "trips"])
    return rows.astype({"trips": int}).groupby(keys, as_index=False)["trips"].sum()


def _trip_weather(
    replays: Sequence[Replayed], trips: pd.DataFrame, scenario: Scenario
) -> TripWeather:
    def traces(name: str) -> pd.DataFrame:
        rows = [trace for replay in replays for trace in getattr(replay, name)]
        return pd.DataFrame(rows, columns=TRACE_HOURS, dtype=float)

    assert scenario.design.capacity
    needed_mw, _ = min_load_mw(scenario.plant_of(scenario.design.capacity))
    return TripWeather(trips, traces("power_mw"), traces("hydrogen_t"), needed_mw)
