"""The controller's objective, in tonnes of ammonia: the paper's eq. 8, penalties and tie-breaks."""

import math

import casadi

from design import Plant
from design.tariff import power_bill
from design.units.description import HEAT, HYDROGEN, Role
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.operation.control._do_mpc import Model
from mpc_ops.operation.control.valuation import HYDROGEN_MWH_PER_T, Valuation, dip_price
from mpc_ops.operation.market import PRICE_LIMIT_T_PER_MWH
from mpc_ops.operation.state import Flows

_TIE_BREAK = 1e-3
_SLOW_STORE_SHARE = 0.5
"""In a tie, hydrogen in a rate-limited store counts for this share of hydrogen in the buffer. The
buffer is therefore kept full, ready for a lull that the slow store could not feed alone."""
_BACK_UP_ROLES = (Role.DISCHARGE, Role.FUEL_CELL, Role.COMPRESSION, Role.WITHDRAWAL)


def objective(
    model: Model, plant: Plant, settings: ControllerSettings, valuation: Valuation, k_r: float
) -> tuple[casadi.SX, casadi.SX]:
    """Return the cost of each hour and the cost at the horizon's end, for do-mpc to minimise.

    The paper's eq. 8 maximises production, less k_R times each squared ramp, plus k_H and k_B times
    the energy in store at the horizon's end or, under the hourly reading, after every hour.

    Args:
        model: The do-mpc model of a `PlantModel`.
        plant: The plant, scaled to a loop of 1 t/h.
        settings: The controller's settings.
        valuation: The worth of stored energy, of power and of deliveries.
        k_r: The weight on the squared ramp, for the scaled plant.
    """
    network, flows = plant.network, Flows(*casadi.vertsplit(model.aux["flows"]))
    stock = held = casadi.SX(0)
    for store in (store for store in network.stores if store.name in model.x.keys()):  # noqa: SIM118
        if store.carrier == HYDROGEN:
            mwh = HYDROGEN_MWH_PER_T * model.x[store.name]
            stock = stock + valuation.k_h * mwh
            held = held + (1 if store.is_buffer else _SLOW_STORE_SHARE) * mwh
        else:  # stored heat counts as a battery that holds the power which the heat would give
            mwh = (network.yield_mwh(store) if store.carrier == HEAT else 1) * model.x[store.name]
            stock = stock + valuation.k_b * mwh
            held = held + mwh

    production = flows.ammonia_t - k_r * model.u["ramp_t"] ** 2
    penalty = (
        model.tvp["shortfall_price"] * model.u["shortfall_t"]
        + model.tvp["excess_fall_price"] * model.u["excess_fall_t"]
    )
    for name in valuation.reserves:
        penalty += model.tvp[f"{name} dip price"] * model.u[f"{name} dip"]
    if valuation.contract:
        penalty += (valuation.contract.weight + _TIE_BREAK) * model.u["undelivered_t"]
    if valuation.market:
        penalty += _cost_of_power(model, flows, plant)
    # Of equal plans, prefer the one that stores early and draws on back-up least.
    drawn = sum(flows[n] for n, flow in enumerate(network.flows) if flow.role in _BACK_UP_ROLES)
    cost = -production + penalty + _TIE_BREAK * (drawn - held / settings.horizon_hours)
    # An hour's cost sees the levels before the hour. The first of those is given, so with the cost
    # at the horizon's end, the level after every hour counts once.
    return cost - stock if valuation.is_hourly else cost, -stock


def _cost_of_power(model: Model, flows: Flows, plant: Plant) -> casadi.SX:
    # At a price of zero, own power is used before the grid's, and is sold before it is curtailed.
    buying = model.tvp["buying_price"] + _TIE_BREAK / 5
    selling = model.tvp["selling_price"] + _TIE_BREAK / 10
    # Below zero, wasting power in a store's losses would pay, so the waste is charged its gain.
    lost = sum(share * getattr(flows, name) for name, share in plant.network.losses.items())
    bill = power_bill(flows.grid_import_mw, flows.grid_export_mw, buying, selling)
    return bill + model.tvp["waste_price"] * lost


def penalty_prices(
    plant: Plant, settings: ControllerSettings, valuation: Valuation, k_r: float
) -> tuple[float, float]:
    """Return the prices of a tonne below minimum load and of a tonne of excess fall.

    Each price is above all that the breach could gain. So a plan that can keep the limit does, and
    a plan that must choose breaks the ramp rather than the minimum load.
    """
    loop = plant.loop
    span = 1 - loop.min_load
    # The most that a tonne of load is worth in one hour, made or left in a store.
    hours_valued = settings.horizon_hours if valuation.is_hourly else 1
    stored_t_per_mwh = hours_valued * max(valuation.k_h, valuation.k_b)
    worth = 1 + plant.efficiency.mwh_per_t_ammonia * stored_t_per_mwh
    widest = 2 * PRICE_LIMIT_T_PER_MWH
    worth += sum(
        each.taken_per_t * dip_price(each.price, each.market_mwh, widest).sum()
        for each in valuation.reserves.values()
    )
    if valuation.contract:
        worth += valuation.contract.weight
    if valuation.market:
        worth += plant.efficiency.mwh_per_t_ammonia * PRICE_LIMIT_T_PER_MWH
    slowest = (loop.ramp_relative_per_hour or math.inf) * max(loop.min_load, 1e-3)
    falling, rising = (
        min(math.ceil(span / min(ramp, slowest)), settings.horizon_hours)
        for ramp in (loop.ramp_down_per_hour, loop.ramp_up_per_hour)
    )
    smoothing = 2 * k_r * span * plant.capacity.synthesis_t_per_h

    excess_fall = 2 * (worth * (falling + 1) + smoothing)
    return 2 * (excess_fall + worth * rising + smoothing), excess_fall
