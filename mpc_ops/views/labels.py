"""The labels and number formats of the report, the terminal and notebooks."""

import math

import pandas as pd

from design.plant import DEFAULT_NETWORK
from design.units import SIZES
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.definitions import Metric, Pooling, metrics_of
from mpc_ops.metrics.grid_and_deliveries import Deliveries, GridUse
from mpc_ops.metrics.run_metrics import METRICS

UNITS = {name: (size.label, size.measure) for name, size in SIZES.items()}
"""The label and the unit of measure of each size."""

COMPONENTS = {size.component: size.component_label or size.label for size in SIZES.values()} | {
    "grid_power": "Grid power, net",
    "tax": "Tax",
    "water": "Water",
}
"""The label of each row of the cost table."""

STORES = {
    store.name: f"{store.label}, {SIZES[store.size].measure}" for store in DEFAULT_NETWORK.stores
}
"""The label of each store's level, with its unit of measure."""

_COUNTS = {
    key: each
    for key, each in METRICS.items()
    if each.pooling is Pooling.SUM and key not in ("hours", "repeated_hours")
}
"""The metrics that count stops and failures of one kind or another."""

PAYMENTS = {"replacement_usd": "New stacks and cells", "stop_usd": "Trips and stops"}
"""The label of each cost that only an operated plant has, by its key in the summary."""

_GRID_KEYS = ("import_mwh", "export_mwh", "power_usd", "carbon_usd", "emissions_t_per_t")
GRID_ROWS = {key: metrics_of(GridUse)[key] for key in _GRID_KEYS}
"""The metrics of the trade with the grid, in the order in which they are shown."""

UNDELIVERED = metrics_of(Deliveries)["undelivered_t"]

_SWEEP_KEYS = ("lcoa_usd_per_t", "annual_ammonia_t", "trips", "ramp_violations")
_SWEEP_COLUMNS = {
    "design.lcoa_usd_per_t": ("Design LCOA", 1),
    **{f"operation.{key}": (METRICS[key].label, METRICS[key].decimals) for key in _SWEEP_KEYS},
    "operation.deliveries.undelivered_t": (UNDELIVERED.label, UNDELIVERED.decimals),
}
"""The columns shown for each case of a sweep, with their labels and decimals."""


def number(value: float | None, decimals: int | None = None) -> str:
    """Format a number with its thousands grouped. A missing value becomes "none".

    Without `decimals`, a number under 100 has three significant figures and a larger one is rounded
    to a whole number.
    """
    if value is None or math.isnan(value):
        return "none"
    if decimals is None:
        return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:.3g}"
    return f"{value:z,.{decimals}f}"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun in the singular or plural, such as "1 trip" or "2 trips"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def counts(scenario: Scenario) -> dict[str, Metric]:
    """Return the metrics that count stops and failures, without those of an option that is off."""
    is_off = {"standby": not scenario.plant.has_standby, "outage": not scenario.outages.is_on}
    return {key: each for key, each in _COUNTS.items() if not is_off.get(key.partition("_")[0])}


def sweep_columns(table: pd.DataFrame) -> dict[str, tuple[str, int]]:
    """Return the columns to show for a sweep's cases. Hours are among them if those differ."""
    columns = {key: each for key, each in _SWEEP_COLUMNS.items() if key in table}
    return columns | ({"operation.hours": ("Hours", 0)} if lengths_differ(table) else {})


def lengths_differ(table: pd.DataFrame, column: str = "operation.hours") -> bool:
    """Return whether a table's runs differ in length by more than leap days and time zones do."""
    hours = table.get(column)
    return hours is not None and bool(hours.max() > 1.01 * hours.min())


def key_label(key: str) -> str:
    """Return a scenario key in words, without its table's name where that adds nothing."""
    if key in ("weather.files", "weather.example"):
        return "site"
    name = (
        key
        if key.endswith(("min_load", "years", "kind", "seed", "path"))
        or key.startswith(("outages.", "ageing."))
        else key.rpartition(".")[2]
    )
    return name.replace(".", " ").replace("_", " ")
