"""What the controller values, in tonnes of ammonia: the paper's eq. 8, penalties and tie-breaks."""

import math

import casadi

from design import Plant
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.operation.control._do_mpc import Model
from mpc_ops.operation.control.valuation import HYDROGEN_MWH_PER_T, Valuation
from mpc_ops.operation.market import Market
from mpc_ops.operation.state import Flows

_TIE_BREAK = 1e-3


def objective(
    model: Model, plant: Plant, tuning: ControllerSettings, values: Valuation, k_r: float
) -> tuple[casadi.SX, casadi.SX]:
    """The cost of each hour and of the horizon's end, for do-mpc to minimise."""
    flows = Flows(*casadi.vertsplit(model.aux["flows"]))
    hydrogen_mwh = HYDROGEN_MWH_PER_T * model.x["hydrogen_t"]
    battery_mwh = model.aux["battery_level_mwh"]
    if plant.capacity.turbine_mw and plant.capacity.heat_store_mwh:
        # Stored heat counts as a battery that holds the power it would give.
        yields = plant.efficiency.heat_store_efficiency * plant.efficiency.turbine_efficiency
        battery_mwh = battery_mwh + yields * model.x["heat_mwh"]

    production = flows.ammonia_t - k_r * model.u["ramp_t"] ** 2
    stock = values.k_h * hydrogen_mwh + values.k_b * battery_mwh
    penalty = (
        model.tvp["shortfall_price"] * model.u["shortfall_t"]
        + model.tvp["excess_fall_price"] * model.u["excess_fall_t"]
    )
    for store in values.floors:
        penalty += model.tvp[f"{store} dip price"] * model.u[f"{store} dip"]
    if values.contract:
        penalty += (values.contract.weight + _TIE_BREAK) * model.u["undelivered_t"]
    if values.market:
        penalty += _power_bill(model, flows, plant)
    # Of equal plans, prefer the one that stores early and draws on back-up least.
    held = (hydrogen_mwh + battery_mwh) / tuning.horizon_hours
    drawn = flows.battery_discharge_mw + flows.fuel_cell_mw + flows.compressor_mw
    return -production + penalty + _TIE_BREAK * (drawn - held), -stock


def _power_bill(model: Model, flows: Flows, plant: Plant) -> casadi.SX:
    # At no price, own power is used before the grid's, and sold before it is curtailed.
    bought = (model.tvp["buying_price"] + _TIE_BREAK / 5) * flows.grid_import_mw
    sold = (model.tvp["selling_price"] + _TIE_BREAK / 10) * flows.grid_export_mw
    # Below zero, burning power in a store's losses would pay, so it is charged what it gains.
    lost = sum(share * getattr(flows, name) for name, share in plant.efficiency.losses.items())
    return bought - sold + model.tvp["waste_price"] * lost


def penalty_prices(
    plant: Plant, tuning: ControllerSettings, values: Valuation, k_r: float
) -> tuple[float, float]:
    """Prices for a tonne below minimum load and for a tonne of fall beyond the ramp limit.

    Each is above all that the breach could gain, so a plan that can keep the limit does, and a
    plan that must choose breaks the ramp rather than the minimum load.
    """
    loop = plant.loop
    span = 1 - loop.min_load
    # The most that a tonne of load is worth in one hour, made or left in a store.
    worth = 1 + plant.efficiency.mwh_per_t_ammonia * max(values.k_h, values.k_b)
    takes = {
        "hydrogen_t": plant.efficiency.mwh_per_t_ammonia / plant.efficiency.electrolyser_mwh_per_t,
        "battery_mwh": plant.efficiency.synthesis_mwh_per_t,
    }
    widest = 2 * Market.LIMIT_T_PER_MWH
    worth += sum(
        takes[name] * floor.price_at(widest).sum() for name, floor in values.floors.items()
    )
    if values.contract:
        worth += values.contract.weight
    if values.market:
        worth += plant.efficiency.mwh_per_t_ammonia * Market.LIMIT_T_PER_MWH
    slowest = (loop.ramp_relative_per_hour or math.inf) * max(loop.min_load, 1e-3)
    falling, rising = (
        min(math.ceil(span / min(ramp, slowest)), tuning.horizon_hours)
        for ramp in (loop.ramp_down_per_hour, loop.ramp_up_per_hour)
    )
    smoothing = 2 * k_r * span * plant.capacity.synthesis_t_per_h

    excess_fall = 2 * (worth * (falling + 1) + smoothing)
    return 2 * (excess_fall + worth * rising + smoothing), excess_fall
