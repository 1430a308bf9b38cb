"""Notes that help the user to interpret a run's results."""

import pandas as pd

from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.grid_and_deliveries import GridUse
from mpc_ops.metrics.operation_summary import Operation
from mpc_ops.results.real_plant_findings import real_plant_findings
from mpc_ops.years import whole_years

IN_SAMPLE = (
    "These figures are in sample: the training years overlap the years operated, so other years "
    "may be harder. With more weather, set operation.years to some of it, and leave the rest."
)
SIZED_IN_SAMPLE = (
    "These figures are in sample: the plant was sized or chosen on some of the years operated. "
    "Set operation.years to years that the plant has not seen."
)

SHORT_RECORD_YEARS = 5
"""A record of fewer whole years than this is short. One of n years is passed once in n + 1."""


def short_record_findings(scenario: Scenario, hours: pd.DatetimeIndex) -> list[str]:
    """Return a warning if a reserve is learned from few of the weather's `hours`."""
    operation = scenario.operation
    count = sum(year in (operation.training_years or [year]) for year in whole_years(hours))
    if not (operation.learns and scenario.plant.min_load and 0 < count < SHORT_RECORD_YEARS):
        return []
    return [
        f"The record is short: the reserve is learned from only {count} "
        f"{'year' if count == 1 else 'years'}, and about one year in {count + 1} will bring a "
        "worse lull than it has seen. Give more years, or let 'mpc-ops tune' choose a more "
        "cautious reserve. 'mpc-ops risk' gives the odds of a trip."
    ]


def findings(operation: Operation, scenario: Scenario) -> list[str]:
    """Return notes on storage cycling, low output, deliveries, life periods and failed solves."""
    found = []
    for store, cycles, limit in [
        ("battery", operation.battery_cycles_per_day, operation.max_battery_cycles_per_day),
        (
            "hydrogen store",
            operation.hydrogen_cycles_per_day,
            operation.max_hydrogen_cycles_per_day,
        ),
    ]:
        if limit is not None:
            side = "above" if cycles > limit else "within"
            found.append(
                f"The {store} cycled {cycles:.3g} times a day, {side} the limit of {limit:g}."
            )
    # On the grid, low output may be a sound response to high prices, so it gets no note.
    bound = None if operation.grid else operation.perfect_foresight
    if bound and not operation.trips and operation.annual_ammonia_t < 0.7 * bound.annual_ammonia_t:
        key = scenario.operation.own_keys[0]
        found.append(
            "The plant never tripped, but production is far below the perfect-foresight bound. "
            "The ramp limits, or the controller's "
            f"operation.ramp_weight and operation.{key}, may be holding the plant back."
        )
    if (kept := operation.deliveries) and kept.shortfalls:
        unit = "window" if scenario.delivery.kind == "window" else "hour"
        units = f"{unit}s" if kept.shortfalls > 1 else unit
        remedy = "A higher delivery.shortfall_weight"
        if scenario.operation.controller != "reserve":
            remedy = "The reserve controller, or a higher delivery.shortfall_weight,"
        found.append(
            f"Deliveries fell short in {kept.shortfalls:,} {units}, by "
            f"{100 * kept.undelivered_t / kept.due_t:.2g} % of what was due. The LCOA carries no "
            f"penalty for that. {remedy} spends more stored hydrogen on them."
        )
    if operation.period_shown:
        years = scenario.periods[operation.period_shown - 1].years
        found.append(
            "The plant was operated once at the prices of each period of its life. LCOA, output "
            "and money are discounted means over the life; power and CO2 are plain means. The "
            f"other figures are for years {years[0]}-{years[-1]}, as no period has more trips."
        )
        made = [each.annual_ammonia_t for each in operation.periods or ()]
        if min(made) < 0.95 * max(made):
            found.append(
                f"Output runs from {min(made):,.0f} to {max(made):,.0f} t a year over the life. "
                "The controller makes less when power is expensive, while the design must make its "
                "full output, so the actual LCOA can be below the design LCOA."
            )
    if operation.solver_failures:
        found.append(
            f"In {operation.solver_failures:,} hours no plan was found, and the last load was held."
        )
    return [*found, *real_plant_findings(operation, scenario)]


def export_findings(*uses: GridUse | None) -> list[str]:
    """Return a warning if the design or the run earns more from the grid than it pays."""
    if not any(use and use.power_usd < 0 for use in uses):
        return []
    return [
        "The plant earns more from the grid than it pays. The LCOA is net of those earnings, so "
        "it reflects power sales as much as ammonia, and can fall if less ammonia is made."
    ]
