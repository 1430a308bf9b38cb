"""What a reader of a run's figures should be told."""

from mpc_ops.figures import Operation
from mpc_ops.scenario.schema import Scenario

IN_SAMPLE = (
    "These figures are in sample: the training years overlap the years operated, so other years "
    "may be harder. With more weather, set operation.years to some of it, and leave the rest."
)
_SIZED_IN_SAMPLE = (
    "These figures are in sample: design.years is among the years operated. "
    "Size the plant on a training year."
)


def findings(operation: Operation, scenario: Scenario) -> list[str]:
    """Notes on what a run's figures mean."""
    found = []
    if operation.in_sample:
        found.append(IN_SAMPLE if scenario.operation.trains_on_operated_years else _SIZED_IN_SAMPLE)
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
        found.append(
            f"Deliveries fell short in {kept.shortfalls:,} {unit}{'s' * (kept.shortfalls > 1)}, by "
            f"{kept.undelivered_t:,.0f} t in all: {kept.undelivered_t / kept.due_t:.2%} of what "
            "was due. The LCOA carries no penalty for that."
        )
    if operation.solver_failures:
        found.append(
            f"In {operation.solver_failures:,} hours no plan was found, and the last load was held."
        )
    return found
