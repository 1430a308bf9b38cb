"""Every label, number format and phrase that a template may use as `words`."""

from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.run_metrics import METRICS
from mpc_ops.results.phrases import chosen, period, place, settings, tally
from mpc_ops.views.labels import (
    COMPONENTS,
    GRID_ROWS,
    PAYMENTS,
    STORES,
    UNDELIVERED,
    UNITS,
    counted,
    counts,
    key_label,
    lengths_differ,
    number,
    sweep_columns,
)
from mpc_ops.years import show_years

__all__ = [
    "COMPONENTS",
    "GRID_ROWS",
    "METRICS",
    "PAYMENTS",
    "STORES",
    "UNDELIVERED",
    "UNITS",
    "chosen",
    "counted",
    "counts",
    "forecast",
    "key_label",
    "lengths_differ",
    "number",
    "period",
    "place",
    "settings",
    "sweep_columns",
    "tally",
    "training",
]


def forecast(scenario: Scenario) -> str:
    """Describe the controller's forecast, as in "an exact forecast of 24 hours"."""
    kinds = {"perfect": "an exact", "error": "an imperfect", "file": "an archived"}
    kind = kinds.get(scenario.forecast.kind, f"a {scenario.forecast.kind}")
    return f"{kind} forecast of {counted(scenario.operation.horizon_hours, 'hour')}"


def training(scenario: Scenario) -> str:
    """Name the training years, or return "the same weather" if none are set."""
    years = scenario.operation.training_years
    return show_years(years) if years else "the same weather"
