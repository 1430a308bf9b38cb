"""Checking a given plant against its weather, its costs and the controller that it is run by."""

from collections.abc import Collection

from design import COLLECTORS, GENERATORS
from mpc_ops.built.built_plant import BuiltPlant
from mpc_ops.config.schema import Scenario

_TO_OFFER = {"solar_heat": " with weather.concentrating = true"}


def plant_problems(plant: BuiltPlant, columns: Collection[str]) -> list[str]:
    """What keeps the plant from running on weather that has these columns."""
    sizes = dict(plant.capacity)
    return [
        f"The plant has {unit} = {sizes[unit]:g}, but the weather gives no '{column}'. "
        f"Give weather that does{_TO_OFFER.get(column, '')}, or set {unit} to 0."
        for column, unit in (GENERATORS | COLLECTORS).items()
        if sizes[unit] and column not in columns
    ]


def plant_notes(plant: BuiltPlant, scenario: Scenario) -> list[str]:
    """Notes on units that cannot work, and on a design cost that cannot be trusted."""
    size, costs, notes = plant.capacity, scenario.costs, []
    if bool(size.battery_mw) != bool(size.battery_mwh):
        notes.append("The battery needs both battery_mw and battery_mwh, so it is never used.")
    elif size.battery_mw * costs.battery_duration_hours > 1.001 * size.battery_mwh and not (
        costs.battery_usd_per_kw or "battery_mw" in costs.per_year
    ):
        notes.append(
            f"The battery's power is free: these costs price it by its energy alone, for "
            f"costs.battery_duration_hours = {costs.battery_duration_hours:g}, but battery_mwh "
            f"lasts {size.battery_mwh / size.battery_mw:.3g} hours at battery_mw. The LCOA is too "
            "low unless you set costs.battery_usd_per_kw."
        )
    if not size.turbine_mw and (size.solar_heat_mw or size.heat_store_mwh):
        notes.append("The plant has no turbine_mw, so its solar heat is never used.")
    if not size.electrolyser_mw:
        notes.append(
            "The plant has no electrolyser_mw, so it has only the hydrogen it starts with."
        )
    if costs.compressor_mwh_per_t and not size.compressor_t_per_h:
        notes.append("The plant has no compressor_t_per_h, so its hydrogen store never refills.")
    if size.compressor_t_per_h and not costs.compressor_mwh_per_t:
        notes.append("The compressor is paid for but never used: set costs.compressor_mwh_per_t.")
    if size.ammonia_store_t and scenario.delivery.kind != "steady":
        notes.append('The ammonia store is paid for but never used: set delivery.kind = "steady".')
    if plant.sized_by == "lp" and plant.terms.design.years is None:
        notes.append("The plant was sized on less than a year. Do not rely on its design LCOA.")

    names_controller = "controller" in scenario.operation.model_fields_set
    if plant.controller.get("controller") == "reserve" and not names_controller:
        keys = " and ".join(
            f"operation.{key} = {value!r}" for key, value in plant.controller.items()
        )
        notes.append(f"This plant was sized for {keys}. Set those to operate it as intended.")
    return notes
