"""Checking the representative periods that a plant is sized on against the other keys."""

from design.sizing.representative_periods import covers
from mpc_ops.config.schema import Scenario

MAX_SIZED_HOURS = 20 * 8784
"""The limit on the hours in the sizing LP, summed over the periods of the plant's life."""
VALIDATED_COUNT, VALIDATED_HOURS = 12, 168
"""The fewest and shortest representative periods that docs/explanation/validation.md covers."""


def check_sized_hours(
    scenario: Scenario, hours: int, problems: list[str], notes: list[str]
) -> Scenario:
    """Check the hours that the sizing LP will model, appending to `problems` and `notes`.

    Returns:
        The scenario, with representative periods turned off if they would cover nearly all of the
        `hours` of the design years.
    """
    design, delivery = scenario.design, scenario.delivery
    if design.stretches and covers(hours, design.stretches, design.stretch_hours):
        notes.append("design.stretches covers the design period, so every hour is used.")
        scenario = scenario.changed(design={"stretches": None})
    elif design.stretches:
        hours = design.stretches * design.stretch_hours
        if delivery.kind == "window" and delivery.window_hours > design.stretch_hours:
            problems.append(
                f"design.stretch_hours: {design.stretch_hours} is shorter than a delivery window. "
                f"Make it at least delivery.window_hours, which is {delivery.window_hours}."
            )
        notes.append(
            f"The plant is sized on {design.stretches} representative periods of "
            f"{design.stretch_hours} hours, with its stores linked from one to the next, so its "
            "design LCOA is an estimate, and its stores may be too small."
        )
        notes += _too_few(design.stretches, design.stretch_hours)

    count = len({period.tariff for period in scenario.periods})
    if count > 1 and count * hours > MAX_SIZED_HOURS:
        problems.append(
            f"life: {count} periods of {hours:,} hours is past the limit of {MAX_SIZED_HOURS:,} "
            "hours in all. Set design.stretches, to 12 say, or size on fewer design.years."
        )
    return scenario


def _too_few(count: int, hours: int) -> list[str]:
    """Return a warning if the representative periods are fewer or shorter than was validated."""
    shortfalls, remedies = [], []
    if count < VALIDATED_COUNT:
        shortfalls.append("fewer")
        remedies.append(f"design.stretches to at least {VALIDATED_COUNT}")
    if hours < VALIDATED_HOURS:
        shortfalls.append("shorter")
        remedies.append(f"design.stretch_hours to at least {VALIDATED_HOURS}")
    if not shortfalls:
        return []
    return [
        f"Warning: these representative periods are {' and '.join(shortfalls)} than the "
        f"{VALIDATED_COUNT} of {VALIDATED_HOURS} hours that were validated, so the design LCOA "
        f"may be off by more than 5 %. Set {' and '.join(remedies)}, or unset design.stretches "
        "to size on every hour."
    ]
