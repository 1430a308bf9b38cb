"""Checking a given plant against its weather, its costs and its controller."""

from collections.abc import Collection

from design.units import SIZES, SOURCES, UNITS
from mpc_ops.built.built_plant import BuiltPlant
from mpc_ops.config.schema import Scenario

_TO_OFFER = {"solar_heat": " with weather.concentrating = true"}
"""The words that tell a user how to obtain a weather column that is off by default."""


def plant_problems(plant: BuiltPlant, scenario: Scenario, columns: Collection[str]) -> list[str]:
    """Return what keeps a plant from being priced, or from running on these weather columns."""
    sizes = dict(plant.capacity)
    without_weather = [
        f"The plant has {source.size} = {sizes[source.size]:g}, but the weather gives no "
        f"'{column}'. Give weather that does{_TO_OFFER.get(column, '')}, or set {source.size} to 0."
        for column, source in SOURCES.items()
        if sizes[source.size] and column not in columns
    ]
    without_price = [
        f"The plant has {name} = {sizes[name]:g}, but that unit has no price. "
        f"Set costs.{SIZES[name].capex_key}, or set {name} to 0."
        for name in scenario.costs.unpriced
        if sizes[name]
    ]
    return without_weather + without_price


def plant_notes(plant: BuiltPlant, scenario: Scenario) -> list[str]:
    """Return notes on units that cannot work, and on a design cost that cannot be trusted."""
    size = plant.capacity
    notes = [note for unit in UNITS for note in unit.notes(dict(size), scenario.costs)]
    if size.ammonia_store_t and scenario.delivery.kind != "steady":
        notes.append('The ammonia store is paid for but never used: set delivery.kind = "steady".')
    if plant.sized_by == "lp" and plant.terms.design.years is None:
        notes.append("The plant was sized on less than a year. Do not rely on its design LCOA.")

    operation = scenario.operation
    wants_another = operation.controller != "reserve" and "controller" in operation.model_fields_set
    differs = any(getattr(operation, key, None) != v for key, v in plant.controller.items())
    if plant.controller.get("controller") == "reserve" and differs and not wants_another:
        keys = " and ".join(
            f"operation.{key} = {value!r}" for key, value in plant.controller.items()
        )
        notes.append(f"This plant was sized for {keys}. Set those to operate it as intended.")
    return notes
