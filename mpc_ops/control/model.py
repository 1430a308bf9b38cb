"""The plant as a do-mpc model over CasADi symbols."""

from collections.abc import Collection
from dataclasses import dataclass

import casadi

from design import Plant
from mpc_ops.control._do_mpc import Model
from mpc_ops.physics import Flows, battery_after, curtailed_mw, hydrogen_after


@dataclass(frozen=True)
class PlantModel:
    """A model that is set up, and the upper bound of each state and input that has a fixed one."""

    model: Model
    upper: dict[tuple[str, str], float]


def build_model(plant: Plant, floors: Collection[str] = ()) -> PlantModel:
    """One hour of the plant. A unit that was not built adds no variable.

    The loop's output is split up so that its limits can be soft:

        ammonia = min_load - shortfall + margin
        margin  = previous margin + ramp - excess_fall

    `min_load` is zero while the loop is down, so neither a trip nor a restart counts as a ramp.
    Each store named in `floors` gets a `dip`: how far it ends the hour below its floor.
    """
    size = plant.capacity
    model = Model("discrete", "SX")
    upper: dict[tuple[str, str], float] = {}

    def unit(kind: str, name: str, at_most: float) -> casadi.SX:
        if not at_most:
            return casadi.SX(0)
        upper[kind, name] = at_most
        return model.set_variable(kind, name)

    hydrogen = model.set_variable("_x", "hydrogen_t")
    margin = model.set_variable("_x", "margin_t")
    upper["_x", "hydrogen_t"] = size.hydrogen_store_t
    upper["_x", "margin_t"] = (1 - plant.loop.min_load) * size.synthesis_t_per_h
    battery_mw = size.battery_mw if size.battery_mwh else 0.0
    battery = unit("_x", "battery_mwh", size.battery_mwh if battery_mw else 0.0)

    available = model.set_variable("_tvp", "available_mw")
    min_load = model.set_variable("_tvp", "min_load_t")
    for name in ("max_ramp_t", "shortfall_price", "excess_fall_price"):
        model.set_variable("_tvp", name)

    ramp = model.set_variable("_u", "ramp_t")
    excess_fall = unit("_u", "excess_fall_t", casadi.inf)
    shortfall = unit("_u", "shortfall_t", casadi.inf)
    next_margin = margin + ramp - excess_fall
    flows = Flows(
        ammonia_t=min_load - shortfall + next_margin,
        electrolyser_mw=unit("_u", "electrolyser_mw", size.electrolyser_mw),
        battery_charge_mw=unit("_u", "battery_charge_mw", battery_mw),
        battery_discharge_mw=unit("_u", "battery_discharge_mw", battery_mw),
        fuel_cell_mw=unit("_u", "fuel_cell_mw", size.fuel_cell_mw),
    )

    model.set_rhs("margin_t", next_margin)
    levels = {"hydrogen_t": hydrogen_after(hydrogen, flows, plant.efficiency)}
    if battery_mw:
        levels["battery_mwh"] = battery_after(battery, flows, plant.efficiency)
    for store, level in levels.items():
        model.set_rhs(store, level)
        if store in floors:
            floor = model.set_variable("_tvp", f"{store} floor")
            model.set_variable("_tvp", f"{store} dip price")
            dip = unit("_u", f"{store} dip", casadi.inf)
            model.set_expression(f"{store} unpaid dip", floor - level - dip)
    model.set_expression("curtailed_mw", curtailed_mw(available, flows, plant.efficiency))
    model.set_expression("flows", casadi.vertcat(*flows))
    model.set_expression("battery_level_mwh", battery)
    model.setup()
    return PlantModel(model, upper)
