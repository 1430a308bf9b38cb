"""The figures that a grid or a delivery contract adds to a design or a run."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from mpc_ops.config.schema import Scenario


@dataclass(frozen=True)
class GridUse:
    """A year's trade with the grid. Like output, it is the mean times the hours available."""

    power_usd: float
    """Paid, less earned. It includes `carbon_usd`."""
    import_mwh: float | None = None
    """None in the design of a plant that was typed in, as are the rest."""
    export_mwh: float | None = None
    emissions_t_per_t: float | None = None
    """CO2 for a tonne of ammonia. None without `grid.emissions_t_per_mwh`."""
    carbon_usd: float | None = None


@dataclass(frozen=True)
class Deliveries:
    """How far a contract was kept. Its tonnes are for a year, and are scaled as output is."""

    due_t: float
    undelivered_t: float
    shortfalls: int
    """Windows or, for a steady offtake, hours that went short."""


def grid_use(
    hourly: pd.DataFrame, scenario: Scenario, output_t: float, weights: Vector | None = None
) -> GridUse | None:
    """None if these hours had no grid."""
    if "grid_import_mw" not in hourly:
        return None
    columns = scenario.grid.bill_usd(hourly), hourly["grid_import_mw"], hourly["grid_export_mw"]
    paid, bought, sold = (
        float(np.average(column, weights=weights)) * scenario.plant.available_hours
        for column in columns
    )
    factor = scenario.grid.emissions_t_per_mwh
    emissions = None if factor is None or not output_t else factor * bought / output_t
    return GridUse(paid, bought, sold, emissions, scenario.grid.carbon_usd_per_mwh * bought)


def deliveries(hourly: pd.DataFrame, scenario: Scenario) -> Deliveries | None:
    """None if these hours had no contract."""
    if "due_t" not in hourly:
        return None
    due_t, short_t = hourly[["due_t", "undelivered_t"]].mean() * scenario.plant.available_hours
    return Deliveries(float(due_t), float(short_t), int((hourly["undelivered_t"] > 0).sum()))
