"""What a reader of a run's figures should be told."""

from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.grid_and_deliveries import GridUse
from mpc_ops.metrics.operation_summary import Operation

IN_SAMPLE = (
    "These figures are in sample: the training years overlap the years operated, so other years "
    "may be harder. With more weather, set operation.years to some of it, and leave the rest."
)
SIZED_IN_SAMPLE = (
    "These figures are in sample: the plant was sized or chosen on some of the years operated. "
    "Set operation.years to years that the plant has not seen."
)


def findings(operation: Operation, scenario: Scenario) -> list[str]:
    """Notes on what a run's figures mean."""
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
    bound = None if operation.grid else operation.perfect_foresight  # a price may be the reason
    if bound and not operation.trips and operation.annual_ammonia_t < 0.7 * bound.annual_ammonia_t:
        key = "storage_weight" if scenario.operation.controller == "paper" else "reserve_margin"
        found.append(
            "With no trip, production is far below the bound. The ramp limits, or the controller's "
            f"operation.ramp_weight and operation.{key}, may be holding the plant back."
        )
    if (kept := operation.deliveries) and kept.shortfalls:
        unit = "window" if scenario.delivery.kind == "window" else "hour"
        remedy = "A higher delivery.shortfall_weight"
        if scenario.operation.controller != "reserve":
            remedy = "The reserve controller, or a higher delivery.shortfall_weight,"
        found.append(
            f"Deliveries fell short in {kept.shortfalls:,} {unit}{'s' * (kept.shortfalls > 1)}, by "
            f"{100 * kept.undelivered_t / kept.due_t:.2g} % of what was due. The LCOA carries no "
            f"penalty for that. {remedy} spends more stored hydrogen on them."
        )
    if operation.period_shown:
        years = scenario.periods[operation.period_shown - 1].years
        found.append(
            "The weather was run once on each period's terms. LCOA, output and money are means "
            "over the life, discounted; power and CO2 are plain means. The rest is for years "
            f"{years[0]}-{years[-1]}, as no other period has more trips."
        )
        made = [each.annual_ammonia_t for each in operation.periods or ()]
        if min(made) < 0.95 * max(made):
            found.append(
                f"Output runs from {min(made):,.0f} to {max(made):,.0f} t a year over the life. "
                "The controller makes less when power is dear, which the design may not, so "
                "the actual LCOA can be the lower."
            )
    if operation.solver_failures:
        found.append(
            f"In {operation.solver_failures:,} hours no plan was found, and the last load was held."
        )
    return found


def export_findings(*uses: GridUse | None) -> list[str]:
    """A warning, if the grid pays the plant in its design or in its run."""
    if not any(use and use.power_usd < 0 for use in uses):
        return []
    return [
        "The plant earns more from the grid than it pays. The LCOA is net of that, so it tells as "
        "much of the trade in power as of the ammonia, and can fall if less is made."
    ]
