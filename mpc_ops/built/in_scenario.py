"""A plant stated in a scenario: by [design.capacity] and, if it was saved, a record in [built]."""

from dataclasses import asdict
from typing import Any

from design import Capacity
from mpc_ops.built.built_plant import PLANT_KEYS, SIZING_KEYS, BuiltPlant
from mpc_ops.built.reading import read_plant
from mpc_ops.config.load import lists_every_unit, stated_sizes

RECORD = "built"
"""The name of the table in which a saved scenario records how its plant was sized."""


def record_of(plant: BuiltPlant, *, with_terms: bool = False) -> dict[str, Any]:
    """Return the content of [built], which has the layout of `design.json`.

    A resolved scenario states the plant's costs and other assumptions in its own tables. So the
    record leaves those tables out, unless `with_terms` is true.
    """
    sized_for = plant.sized_for
    if not with_terms:
        sized_for = {key: sized_for.get(key) for key in ("design", "operation", "history")}
    connection = {"grid_mw": plant.capacity.grid_mw} if plant.connection_is_given else {}
    record = {
        "capacity": plant.capacity.to_dict() | connection,
        "annual_ammonia_t": plant.annual_ammonia_t,
        "annual_power_usd": None if plant.lp.grid else plant.annual_power_usd,
        **asdict(plant.lp),
        "sized_for": sized_for,
    }
    return _without_none(record)


def take_plant(keys: dict[str, Any], notes: list[str]) -> BuiltPlant | None:
    """Remove [built] from a scenario's keys, and return the plant that it records, if any.

    Raises:
        InputError: If the record is invalid. The error lists every mistake found.
    """
    record, design = keys.pop(RECORD, None), keys.get("design")
    if not (isinstance(design, dict) and "capacity" in design):
        if record:
            notes.append(f"[{RECORD}] has no effect without design.capacity, so a plant is sized.")
        return None
    design["capacity"] = sizes = stated_sizes(design["capacity"])
    if not record:
        return None
    plant = read_plant(record if isinstance(record, dict) else {"capacity": record}, notes, RECORD)
    if isinstance(sizes, dict):  # as in any [design.capacity], a unit that is left out is not built
        design["capacity"] = {unit: 0.0 for unit, size in plant.capacity if size} | sizes
    return plant


def drop_saved_plant(keys: dict[str, Any], notes: list[str]) -> None:
    """Remove a saved plant from a scenario's keys, because another plant is given in its place.

    Capacities that a user typed in the scenario stay, and override those of the given plant.
    """
    record, design = keys.pop(RECORD, None), keys.get("design")
    if isinstance(design, dict) and (record or lists_every_unit(design.get("capacity"))):
        for key in (*PLANT_KEYS, *SIZING_KEYS):
            design.pop(key, None)
        notes.append("The plant that is given takes the place of the scenario's design.capacity.")


def drop_saved_output(keys: dict[str, Any], plant: BuiltPlant, notes: list[str]) -> None:
    """Remove design.annual_ammonia_t from a saved scenario, so that `plant` keeps its own."""
    design = keys.get("design")
    if not isinstance(design, dict) or plant.annual_ammonia_t is None:
        return
    if design.pop("annual_ammonia_t", plant.annual_ammonia_t) != plant.annual_ammonia_t:
        notes.append(
            "The design.annual_ammonia_t in a saved scenario has no effect on a plant that is "
            f"given, which keeps its own {plant.annual_ammonia_t:,.0f} t. Change that with --set."
        )


def typed_plant(keys: dict[str, Any]) -> BuiltPlant | None:
    """Return an empty plant for design.capacity to fill in, or None if that key is not set."""
    design = keys.get("design")
    return BuiltPlant(Capacity()) if isinstance(design, dict) and "capacity" in design else None


def _without_none(value: Any) -> Any:
    """Return `value` as TOML can hold it: with no None in a table, and with text for keys."""
    if isinstance(value, dict):
        return {str(key): _without_none(each) for key, each in value.items() if each is not None}
    return [_without_none(each) for each in value] if isinstance(value, list) else value
