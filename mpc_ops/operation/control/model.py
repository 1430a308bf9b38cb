"""The plant as a do-mpc model over CasADi symbols."""

import casadi

from design import Plant
from mpc_ops.operation.control._do_mpc import Model
from mpc_ops.operation.control.valuation import Valuation
from mpc_ops.operation.state import (
    Flows,
    battery_after,
    curtailed_mw,
    hydrogen_after,
    most_heat_after,
)


class PlantModel:
    """One hour of the plant. A unit that was not built, or an option that is off, adds nothing.

    The loop's output is split up so that its limits can be soft:

        ammonia = min_load - shortfall + margin
        margin  = previous margin + ramp - excess_fall

    `min_load` is zero while the loop is down, so neither a trip nor a restart counts as a ramp.
    """

    def __init__(self, plant: Plant, values: Valuation, *, enforce_ramps: bool) -> None:
        self.model = model = Model("discrete", "SX")
        self.upper: dict[tuple[str, str], float] = {}
        """The bound of each state and input that lies between zero and a fixed one."""
        self.at_most_zero: list[str] = []
        """The model's expressions that may not be positive."""
        size, efficiency = plant.capacity, plant.efficiency

        hydrogen = self._state("hydrogen_t", size.hydrogen_store_t)
        margin = self._state("margin_t", (1 - plant.loop.min_load) * size.synthesis_t_per_h)
        battery_mw = size.battery_mw if size.battery_mwh else 0.0
        battery = (
            self._state("battery_mwh", plant.usable_battery_mwh) if battery_mw else casadi.SX(0)
        )

        available, min_load, max_ramp = self._given("available_mw", "min_load_t", "max_ramp_t")
        self._given("shortfall_price", "excess_fall_price")

        ramp = model.set_variable("_u", "ramp_t")
        excess_fall, shortfall = self._input("excess_fall_t"), self._input("shortfall_t")
        next_margin = margin + ramp - excess_fall
        compressor_mw = size.compressor_t_per_h * efficiency.compressor_mwh_per_t
        flows = Flows(
            ammonia_t=min_load - shortfall + next_margin,
            electrolyser_mw=self._input("electrolyser_mw", size.electrolyser_mw),
            battery_charge_mw=self._input("battery_charge_mw", battery_mw),
            battery_discharge_mw=self._input("battery_discharge_mw", battery_mw),
            fuel_cell_mw=self._input("fuel_cell_mw", size.fuel_cell_mw),
            compressor_mw=self._input("compressor_mw", compressor_mw),
            grid_import_mw=self._input("grid_import_mw", size.grid_mw),
            grid_export_mw=self._input("grid_export_mw", plant.export_mw),
            turbine_mw=self._input("turbine_mw", size.turbine_mw),
        )
        curtailed = curtailed_mw(available, flows, efficiency)
        self._require("ramp up", ramp - max_ramp)
        self._require("no negative load", shortfall - min_load)
        self._require("power balance", -curtailed)

        model.set_rhs("margin_t", next_margin)
        levels = {"hydrogen_t": hydrogen_after(hydrogen, flows, efficiency)}
        if battery_mw:
            levels["battery_mwh"] = battery_after(battery, flows, efficiency)
        for store, level in levels.items():
            model.set_rhs(store, level)
            if store in values.floors:  # its dip is how far it ends the hour below its floor
                floor, _ = self._given(f"{store} floor", f"{store} dip price")
                self._require(f"{store} floor", floor - level - self._input(f"{store} dip"))

        if efficiency.compressor_mwh_per_t:
            needed_mw = efficiency.compressor_mwh_per_t * (levels["hydrogen_t"] - hydrogen)
            self._require("compressor", needed_mw - flows.compressor_mw)
        if enforce_ramps and (relative := plant.loop.ramp_relative_per_hour):
            self._require("relative ramp up", ramp - relative * (min_load + margin))
            self._require("relative ramp down", -ramp - relative * (min_load + margin))
        if values.market:
            self._given("buying_price", "selling_price", "waste_price")
            self._require("only own power is curtailed", curtailed - available)
        if values.contract:
            self._add_ledger(flows.ammonia_t)
        if size.turbine_mw:
            self._add_heat(plant, flows)

        model.set_expression("flows", casadi.vertcat(*flows))
        model.set_expression("battery_level_mwh", battery)
        model.setup()

    def _add_ledger(self, made_t: casadi.SX) -> None:
        """That of `mpc_ops.deliveries`."""
        due, room = self._given("due_t", "room_t")
        stock = self._state("stock_t", casadi.inf) + made_t - due
        stock += self._input("undelivered_t") - self._input("surplus_t")
        self.model.set_rhs("stock_t", stock)
        self._require("room for ammonia", stock - room)

    def _add_heat(self, plant: Plant, flows: Flows) -> None:
        (heat_mw,), store_mwh = self._given("heat_mw"), plant.capacity.heat_store_mwh
        level = self._state("heat_mwh", store_mwh) if store_mwh else casadi.SX(0)
        kept = self._input("heat_kept_mwh", store_mwh)
        filling, draining = most_heat_after(level, heat_mw, flows, plant.efficiency)
        self._require("heat stored", kept - filling)
        if store_mwh:
            self._require("heat drawn", kept - draining)
            self.model.set_rhs("heat_mwh", kept)

    def _state(self, name: str, at_most: float) -> casadi.SX:
        self.upper["_x", name] = at_most
        return self.model.set_variable("_x", name)

    def _input(self, name: str, at_most: float = casadi.inf) -> casadi.SX:
        if not at_most:
            return casadi.SX(0)
        self.upper["_u", name] = at_most
        return self.model.set_variable("_u", name)

    def _given(self, *names: str) -> list[casadi.SX]:
        return [self.model.set_variable("_tvp", name) for name in names]

    def _require(self, name: str, at_most_zero: casadi.SX) -> None:
        self.model.set_expression(f"limit: {name}", at_most_zero)
        self.at_most_zero.append(f"limit: {name}")
