"""The figures that a run is judged by."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from design import HYDROGEN_PER_AMMONIA, Capacity, Plant, Stores, cost_usd_per_t
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.grid_and_deliveries import Deliveries, GridUse, deliveries, grid_use
from mpc_ops.metrics.life_metrics import PeriodFigures
from mpc_ops.years import whole_years


@dataclass(frozen=True)
class RunMetrics:
    """What a plant did over a stretch of hours."""

    lcoa_usd_per_t: float | None
    """Annual cost over actual annual production. None if nothing was made."""
    annual_ammonia_t: float
    hours: int
    trips: int
    failure_hours: int
    infeasible_plans: int
    ramp_violations: int
    solver_failures: int
    curtailed_fraction: float
    battery_cycles_per_day: float
    hydrogen_cycles_per_day: float
    grid: GridUse | None
    deliveries: Deliveries | None


@dataclass(frozen=True)
class Trip:
    """One time that the loop went down, with the plant as it stood at the start of that hour."""

    time: str
    hours_down: int
    cause: str
    available_mw: float
    hydrogen_t: float
    battery_mwh: float


@dataclass(frozen=True)
class Lull:
    """Unbroken hours in which wind, sun and grid could not feed minimum load, hydrogen included."""

    time: str
    hours: int
    mean_available_mw: float
    needed_mw: float


@dataclass(frozen=True)
class ForesightBound:
    """Perfect foresight with minimum load and ramps off: no controller is cheaper."""

    lcoa_usd_per_t: float | None
    annual_ammonia_t: float


@dataclass(frozen=True)
class Operation(RunMetrics):
    """The whole run."""

    in_sample: bool
    """Something was learned or chosen on the years that were operated."""
    forecast_rmse: dict[str, dict[str, float]] | None
    """By technology and lead time in hours, as a share of capacity. None if it is perfect."""
    max_battery_cycles_per_day: float | None
    max_hydrogen_cycles_per_day: float | None
    perfect_foresight: ForesightBound | None
    worst_year: int | None
    """The whole year with the least ammonia."""
    longest_lull: Lull | None
    years: dict[int, RunMetrics]
    trip_log: list[Trip]
    periods: list[PeriodFigures] | None = None
    """As in the design. LCOA, output and `grid` are then for the whole life."""
    period_shown: int | None = None
    """If periods were run apart, the one that the other figures are for. The first is 1."""

    def to_dict(self) -> dict[str, Any]:
        """As in `summary.json`."""
        plain = asdict(self)
        return plain | {"years": {str(year): each for year, each in plain["years"].items()}}


def operation_metrics(
    hourly: pd.DataFrame,
    bound: ForesightBound | None,
    forecast_rmse: dict[str, dict[str, float]] | None,
    start: Stores,
    capacity: Capacity,
    scenario: Scenario,
) -> Operation:
    """Sum up the closed loop's record, in all and by year."""
    before = hourly[["hydrogen_t", "battery_mwh"]].shift().fillna(vars(start))
    record = hourly.assign(
        earned_t=earned_t(hourly, start),
        hydrogen_rise_t=(hourly["hydrogen_t"] - before["hydrogen_t"]).clip(lower=0),
        battery_rise_mwh=(hourly["battery_mwh"] - before["battery_mwh"]).clip(lower=0),
    )
    floor_mwh = scenario.costs.battery_floor * capacity.battery_mwh
    years = {
        int(year): _figures(rows, capacity, scenario)
        for year, rows in record.groupby(record.index.year)
    }
    return Operation(
        **vars(_figures(record, capacity, scenario)),
        in_sample=scenario.learns and scenario.operation.trains_on_operated_years,
        forecast_rmse=forecast_rmse,
        max_battery_cycles_per_day=scenario.design.max_battery_cycles_per_day,
        max_hydrogen_cycles_per_day=scenario.design.max_hydrogen_cycles_per_day,
        perfect_foresight=bound,
        worst_year=min(
            whole_years(hourly.index), key=lambda year: years[year].annual_ammonia_t, default=None
        ),
        longest_lull=_longest_lull(hourly, scenario.plant_of(capacity)),
        years=years,
        trip_log=_trips(hourly, before.assign(battery_mwh=before["battery_mwh"] + floor_mwh)),
    )


def earned_t(dispatch: pd.DataFrame, start: Stores) -> pd.Series:
    """Each hour's ammonia, less any made from the hydrogen that the store started with.

    That hydrogen is a loan: ammonia is deducted as the store falls below its start, and given
    back as it recovers. So the years add up to the whole run, and a full store is no gift.
    """
    owed_t = (start.hydrogen_t - dispatch["hydrogen_t"]).clip(lower=0) / HYDROGEN_PER_AMMONIA
    return dispatch["ammonia_t"] - np.diff(owed_t, prepend=0)


def lcoa_usd_per_t(
    capacity: Capacity, scenario: Scenario, output_t: float, grid: GridUse | None
) -> float | None:
    """Annual cost, with the power bought, over this annual output. None if nothing is made."""
    if not output_t:
        return None
    power_usd = grid.power_usd if grid else 0.0
    parts = cost_usd_per_t(capacity, scenario.costs, scenario.finance, output_t, power_usd)
    return sum(parts.values())


def cost_and_output(
    hourly: pd.DataFrame, earned: pd.Series, capacity: Capacity, scenario: Scenario
) -> tuple[float | None, float, GridUse | None]:
    """The LCOA, annual output and use of the grid of some hours."""
    output_t = float(earned.mean()) * scenario.plant.available_hours
    # Rounding leaves a trace when a plant makes nothing but what its store held.
    if earned.mean() < 1e-7 * capacity.synthesis_t_per_h:
        output_t = 0.0
    grid = grid_use(hourly, scenario, output_t)
    return lcoa_usd_per_t(capacity, scenario, output_t, grid), output_t, grid


def _figures(record: pd.DataFrame, capacity: Capacity, scenario: Scenario) -> RunMetrics:
    total, days = record.sum(numeric_only=True), len(record) / 24
    lcoa, output_t, grid = cost_and_output(record, record["earned_t"], capacity, scenario)
    from_heat = scenario.costs.turbine_efficiency
    return RunMetrics(
        lcoa,
        output_t,
        hours=len(record),
        trips=int(record["trip_cause"].count()),
        failure_hours=int(total["failed"]),
        infeasible_plans=int(total["infeasible_plan"]),
        ramp_violations=int(total["ramp_violation"]),
        solver_failures=int(total["solver_failure"]),
        curtailed_fraction=_ratio(
            total["curtailed_mw"] + from_heat * total.get("heat_dumped_mw", 0.0),
            total["available_mw"] + from_heat * total.get("heat_mw", 0.0),
        ),
        battery_cycles_per_day=_ratio(total["battery_rise_mwh"], capacity.battery_mwh * days),
        hydrogen_cycles_per_day=_ratio(total["hydrogen_rise_t"], capacity.hydrogen_store_t * days),
        grid=grid,
        deliveries=deliveries(record, scenario),
    )


def _trips(hourly: pd.DataFrame, before: pd.DataFrame) -> list[Trip]:
    tripped = hourly["trip_cause"].notna()
    hours_down = hourly["failed"].astype(int).groupby(tripped.cumsum()).transform("sum")
    table = hourly[["trip_cause", "available_mw"]].join(before).assign(hours_down=hours_down)
    return [
        Trip(
            f"{row.Index:%Y-%m-%dT%H:%MZ}",
            row.hours_down,
            row.trip_cause,
            row.available_mw,
            row.hydrogen_t,
            row.battery_mwh,
        )
        for row in table[tripped].itertuples()
    ]


def _longest_lull(hourly: pd.DataFrame, plant: Plant) -> Lull | None:
    from_heat_mw = plant.efficiency.turbine_efficiency * hourly.get("heat_mw", 0.0)
    available_mw = hourly["available_mw"] + np.minimum(from_heat_mw, plant.capacity.turbine_mw)
    least_t = plant.loop.min_load * plant.capacity.synthesis_t_per_h
    needed_mw = least_t * plant.efficiency.mwh_per_t_ammonia
    short = available_mw + plant.capacity.grid_mw < needed_mw
    if not short.any():
        return None
    spell = (~short).cumsum()[short]
    lull = available_mw[short][spell == spell.mode()[0]]
    return Lull(f"{lull.index[0]:%Y-%m-%dT%H:%MZ}", len(lull), float(lull.mean()), needed_mw)


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else 0.0
