"""The labels, number formats and phrases that the report and the terminal share."""

import math
from typing import Any

import pandas as pd

from design.plant import DEFAULT_NETWORK
from design.units import SIZES
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.definitions import Metric, Pooling, metrics_of
from mpc_ops.metrics.grid_and_deliveries import Deliveries, GridUse
from mpc_ops.metrics.run_metrics import METRICS
from mpc_ops.results.run_result import Result
from mpc_ops.results.search_result import Search
from mpc_ops.results.sweep_result import Sweep
from mpc_ops.years import show_years, whole_years
from weather import EXAMPLES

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


def lengths_differ(table: pd.DataFrame) -> bool:
    """Return whether a sweep's runs differ in length by more than leap days and time zones do."""
    hours = table.get("operation.hours")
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


def tally(sweep: Sweep) -> str:
    """Return a sentence that counts a sweep's cases, and those that tripped or gave no result."""
    table = sweep.table
    counts = {"tripped": (table["operation.trips"] > 0).sum()} if sweep.operated else {}
    counts["gave no result"] = (table["status"] != "ok").sum()
    found = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
    return counted(len(table), "case") + (f": {found}." if found else ".")


def forecast(scenario: Scenario) -> str:
    """Describe the controller's forecast, as in "an exact forecast of 24 hours"."""
    kinds = {"perfect": "an exact", "error": "an imperfect", "file": "an archived"}
    kind = kinds.get(scenario.forecast.kind, f"a {scenario.forecast.kind}")
    return f"{kind} forecast of {counted(scenario.operation.horizon_hours, 'hour')}"


def training(scenario: Scenario) -> str:
    """Name the training years, or return "the same weather" if none are set."""
    years = scenario.operation.training_years
    return show_years(years) if years else "the same weather"


def settings(varied: dict[str, Any]) -> str:
    """Describe the controller's settings in one case of a search."""
    if varied.get("operation.controller") == "paper":
        return "the paper's recipe"
    shown = {k: v for k, v in varied.items() if k.startswith("operation.") and v != "reserve"}
    return ", ".join(f"{key_label(key)} {value:g}" for key, value in shown.items())


def chosen(search: Search) -> str:
    """Describe the settings or the plant that a search chose."""
    is_reserve = search.settings.get("operation.controller") == "reserve"
    chosen_settings = settings(search.settings)
    return (
        f"a plant for the reserve controller, with {chosen_settings}"
        if is_reserve
        else chosen_settings
    )


def place(result: Result) -> str:
    """Name the plant's site, from the example's name or from the weather files."""
    if example := result.scenario.weather.example:
        return EXAMPLES[example][0]
    names = [file.name for file in result.weather.files]
    if not names:
        return "A grid-only plant"
    files = names[0] + (f" and {len(names) - 1} more" if len(names) > 1 else "")
    return f"{files}, at {result.weather.site}" if result.weather.site else files


def period(result: Result) -> str:
    """Describe the years that the plant was sized, tuned and operated on."""
    parts = []
    for verb, table in [("sized", result.design_hourly), ("operated", result.hourly)]:
        if table is None:
            continue
        hours = table.index
        whole = whole_years(hours)
        if "weather_year" in table:
            years = show_years(sorted(set(table["weather_year"])))
            life = counted(result.scenario.finance.lifetime_years, "year")
            if (
                simulated := table["year_of_life"].nunique()
            ) < result.scenario.finance.lifetime_years:
                life = f"{simulated} of {life}"
            parts.append(
                (f"{verb} for {life}", "a typical year" if result.weather.typical else years)
            )
        elif result.weather.typical:
            parts.append((verb, "a typical year"))
        elif verb == "sized" and (design := result.scenario.design).stretches and design.years:
            parts.append((verb, f"representative periods of {show_years(design.years)}"))
        elif whole and (~hours.year.isin(whole)).sum() <= 48:
            parts.append((verb, show_years(whole)))
        else:
            parts.append((verb, f"{hours[0]:%Y-%m-%d} to {hours[-1]:%Y-%m-%d}"))
    if result.search and result.search.training_years:
        verb = "tuned" if result.search.kind == "tune" else "chosen"
        parts.insert(-1, (verb, result.search.training_years))
    if result.risk:
        years = "a typical year" if result.weather.typical else result.risk.record_years
        parts.append(("odds learned", years))
    if len(parts) == 2 and parts[0][1] == parts[1][1]:
        return f"{parts[0][0]} and {parts[1][0]} on {parts[0][1]}"
    return ", ".join(f"{verb} on {years}" for verb, years in parts) or "a given plant"
