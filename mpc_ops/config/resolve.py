"""Checking a scenario against its weather, and filling in the defaults that depend on others."""

from typing import Any

from mpc_ops.config.schema import Scenario
from mpc_ops.years import show_years, whole_years
from weather import Weather

MAX_DESIGN_YEARS = 20

SCALED_UP = "Annual figures scale up the hours that there are, whatever their season."

_OVERSIZING = 0.2
"""The margin by which the paper's sizing minimum load exceeds its operating one (section 3.3)."""


def resolve(
    scenario: Scenario, weather: Weather, problems: list[str], notes: list[str]
) -> Scenario:
    """Return the scenario with its defaults filled in, appending to `problems` and `notes`."""
    _check_operating_years(scenario, weather, problems, notes)
    for key in ("ramp_up_per_hour", "ramp_down_per_hour"):
        if (ramp := getattr(scenario.plant, key)) >= 1:
            notes.append(f"plant.{key} = {ramp:g} is {ramp:.0%} an hour, so it never binds.")
    update = (
        {} if scenario.design.capacity else _sizing_defaults(scenario, weather, problems, notes)
    )
    training = _training_years(scenario, weather, notes) if scenario.learns else {}
    return scenario.changed(design=update, operation=training)


def _training_years(scenario: Scenario, weather: Weather, notes: list[str]) -> dict[str, Any]:
    operation, whole = scenario.operation, whole_years(weather.factors.index)
    others = [year for year in whole if year not in (operation.years or whole)]
    years = operation.training_years or tuple(others) or None
    if not set(years or whole) & set(whole):
        notes.append(
            "There is no whole year to learn from, so some seasons are guessed from others."
        )
    return {"training_years": years}


def _sizing_defaults(
    scenario: Scenario, weather: Weather, problems: list[str], notes: list[str]
) -> dict[str, Any]:
    design, hours = scenario.design, weather.factors.index
    whole = whole_years(hours)
    years = design.years or tuple(whole[:1]) or None
    if years is None:
        notes.append(
            f"The weather holds no whole year, so the plant is sized on its {len(hours):,} hours "
            "as if they repeated all year. Do not rely on its cost."
        )
    elif missing := [year for year in years if year not in whole]:
        problems.append(f"design.years: {_lacks(weather, missing, 'does not hold all of')}")
    elif len(years) > MAX_DESIGN_YEARS:
        problems.append(
            f"design.years: {len(years)} years is past the limit of {MAX_DESIGN_YEARS}. "
            "Size on fewer, and operate on all of them."
        )

    min_load = design.min_load
    if design.ideal:
        if min_load:
            notes.append("design.min_load has no effect with design.ideal = true.")
        min_load = 0.0
    elif min_load is None:
        min_load = min(round(scenario.plant.min_load + _OVERSIZING, 12), 1.0)
    elif min_load < scenario.plant.min_load:
        notes.append("design.min_load is below plant.min_load, so the plant is undersized.")
    return {"years": years, "min_load": min_load}


def _check_operating_years(
    scenario: Scenario, weather: Weather, problems: list[str], notes: list[str]
) -> None:
    hours, operation = weather.factors.index, scenario.operation
    whole, counts = whole_years(hours), hours.year.value_counts()
    for key, years in [("years", operation.years), ("training_years", operation.training_years)]:
        # A time zone can shift up to a day into a neighbouring year, which does not count as data.
        spill = 24 if whole else 0
        if missing := [year for year in years or () if counts.get(year, 0) <= spill]:
            problems.append(f"operation.{key}: {_lacks(weather, missing, 'does not hold')}")

    operated = operation.years or sorted(counts.index)
    if partial := [year for year in operated if year not in whole and counts.get(year, 0) > 24]:
        notes.append(f"The weather holds only part of {show_years(partial)}. {SCALED_UP}")
    if operated[-1] - operated[0] >= len(operated):
        notes.append(f"The years {show_years(operated)} are joined end to end as one run.")


def _lacks(weather: Weather, years: list[int], verb: str) -> str:
    hours = weather.factors.index
    held = f"runs from {hours[0]:%Y-%m-%d} to {hours[-1]:%Y-%m-%d}"
    if weather.typical:
        held = f"is a typical year, dated {hours[0].year}"
    choice = (
        f"Choose from {show_years(whole)}, or" if (whole := whole_years(hours)) else "Add data, or"
    )
    return f"the weather {verb} {show_years(years)}: it {held}. {choice} remove the key."
