"""The reserve controller: stored energy is dear below a seasonal reserve, and cheap above it.

The reserve is what the plant would have needed to hold minimum load through the training years'
worst lull in that season, times a margin.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from design import HYDROGEN_PER_AMMONIA, Plant
from design.lp.expressions import Vector
from mpc_ops.config.controller_settings import MAX_HORIZON_HOURS, ControllerSettings
from mpc_ops.operation.control.valuation import HYDROGEN_MWH_PER_T, Reserve, Valuation
from mpc_ops.operation.seasons import extended, seasonal_max, slots
from mpc_ops.operation.state import NOISE, Flows, hydrogen_after

SEASON_DAYS = 45
"""A lull could as well have come this many days earlier or later."""

# As multiples of the ammonia that the stored energy would make.
_BELOW, _ABOVE = 3.5, 0.5
# If the forecast may be wrong, each hour below the reserve costs this too. The nearest hours cost
# most, as they are the ones that come true, and enough to outbid k_R's wish for a slow fall.
_GUARD, _GUARD_FADES_HOURS = 2.0, 12
# On the grid, a dip below the reserve costs at least this multiple of the power that would refill
# it. The excess over 1 outbids production as well.
_OVER_MARKET = 2.0


@dataclass(frozen=True)
class ReserveNeeds:
    """What each store must hold at the start of an hour, by day of the year and hour of the day."""

    hydrogen_t: Vector
    battery_mwh: Vector
    wind_share: float
    """Of the plant's energy."""


def learn_needs(plant: Plant, training: pd.DataFrame) -> ReserveNeeds:
    """The most that holding minimum load took from each store, whatever the stores' sizes."""
    size, efficiency = plant.capacity, plant.efficiency
    training_mw = size.available_mw(training)
    wind_mwh = size.wind_mw * training["wind"].sum() if size.wind_mw else 0.0
    least_t = plant.loop.min_load * size.synthesis_t_per_h
    spare_mw = training_mw + size.grid_mw - least_t * efficiency.synthesis_mwh_per_t

    # The battery gives only what the fuel cell cannot, and is repaid from the electrolyser's share.
    discharge_mw = (-spare_mw - size.fuel_cell_mw).clip(0, size.battery_mw)
    drawn_mwh = discharge_mw / efficiency.battery_discharge_efficiency
    recharge_mw = drawn_mwh / efficiency.battery_efficiency
    flows = Flows(
        ammonia_t=least_t,
        electrolyser_mw=spare_mw.clip(0, size.electrolyser_mw) - recharge_mw,
        fuel_cell_mw=(-spare_mw).clip(0, size.fuel_cell_mw),
    )
    gained_t = hydrogen_after(0.0, flows, efficiency)
    if efficiency.compressor_mwh_per_t:
        share = 1 / (1 + efficiency.compressor_mwh_per_t / efficiency.electrolyser_mwh_per_t)
        gained_t = np.minimum(gained_t, np.minimum(share * gained_t, size.compressor_t_per_h))
    stored_mwh = efficiency.battery_efficiency * spare_mw.clip(0, size.battery_mw)
    return ReserveNeeds(
        seasonal_max(_deepest_fall(-gained_t), SEASON_DAYS),
        seasonal_max(_deepest_fall(drawn_mwh - stored_mwh), SEASON_DAYS),
        wind_share=wind_mwh / max(training_mw.sum(), 1e-9),
    )


def reserve_values(
    plant: Plant,
    tuning: ControllerSettings,
    needs: ReserveNeeds,
    hours: pd.DatetimeIndex,
    uncertainty: float,
) -> Valuation:
    """The values for operating `hours`. With any `doubt` of the forecast, every hour is guarded."""
    size, efficiency = plant.capacity, plant.efficiency
    price = uncertainty * _GUARD * np.exp(-np.arange(tuning.horizon_hours) / _GUARD_FADES_HOURS)
    price[-1] += _BELOW - _ABOVE
    outbids_mwh = _outbids_mwh(plant, tuning, uncertainty)
    ends = slots(extended(hours, tuning.horizon_hours)[1:])

    # The sun will rise, but wind may fail in any hour and season. Unless it sees a whole day truly,
    # a plant that lives on wind keeps the day's largest need, and at least half of the year's.
    caution = needs.wind_share * max(uncertainty, 1 - tuning.horizon_hours / 24)
    days_most_t = needs.hydrogen_t.max(axis=1, keepdims=True).clip(needs.hydrogen_t.max() / 2)
    hydrogen_t = caution * days_most_t + (1 - caution) * needs.hydrogen_t

    floors, slowing = {}, _slowing_down(plant, tuning, uncertainty)
    for store, need, full, ammonia_t in [
        ("hydrogen_t", hydrogen_t, size.hydrogen_store_t, 1 / HYDROGEN_PER_AMMONIA),
        (
            "battery_mwh",
            needs.battery_mwh,
            plant.usable_battery_mwh,
            1 / efficiency.synthesis_mwh_per_t,
        ),
    ]:
        if (level := np.minimum(tuning.reserve_margin * need[ends], full)).any():
            level = np.minimum(level + slowing.get(store, 0.0), full)
            floors[store] = Reserve(level, price * ammonia_t, outbids_mwh * ammonia_t)

    # Above its reserve, a MWh in the battery is worth the hydrogen that it would make.
    per_t = _ABOVE / HYDROGEN_PER_AMMONIA
    return Valuation(per_t / HYDROGEN_MWH_PER_T, per_t / efficiency.electrolyser_mwh_per_t, floors)


def _outbids_mwh(plant: Plant, tuning: ControllerSettings, uncertainty: float) -> Vector:
    """The power that a dip costs at least, for each tonne of ammonia that the dip would make.

    The reserve counts on the grid, so no price may keep the plant from restoring it. That holds at
    the horizon's end and, if the plan for later hours may not come true, in the present hour.
    """
    efficiency = plant.efficiency
    hydrogen_mwh_per_t = efficiency.electrolyser_mwh_per_t + efficiency.compressor_mwh_per_t
    refill_mwh = max(
        HYDROGEN_PER_AMMONIA * hydrogen_mwh_per_t,
        efficiency.synthesis_mwh_per_t / efficiency.battery_efficiency,
    )
    outbids_mwh = np.zeros(tuning.horizon_hours)
    if plant.capacity.grid_mw:
        outbids_mwh[[0, -1] if uncertainty else -1] = _OVER_MARKET * refill_mwh
    return outbids_mwh


def _slowing_down(plant: Plant, tuning: ControllerSettings, uncertainty: float) -> dict[str, float]:
    """What a plant on the grid adds to each reserve, for a fall from full load that it cannot plan.

    Dear power can leave the loop at full load with nothing above the reserve. If a lull then comes
    unseen, the ramp limit keeps the load above its minimum for some hours.
    """
    size, efficiency, loop = plant.capacity, plant.efficiency, plant.loop
    load = 1.0
    excess: list[float] = []
    while load > loop.min_load + NOISE and len(excess) < MAX_HORIZON_HOURS:
        load -= min(loop.ramp_down_per_hour, (loop.ramp_relative_per_hour or math.inf) * load)
        excess.append(max(load - loop.min_load, 0.0))
    if not size.grid_mw or (not uncertainty and tuning.horizon_hours > len(excess)):
        return {}
    ammonia_t = sum(excess) * size.synthesis_t_per_h
    power_mwh = ammonia_t * efficiency.synthesis_mwh_per_t
    burned_t = power_mwh / efficiency.fuel_cell_mwh_per_t if size.fuel_cell_mw else 0.0
    return {
        "hydrogen_t": HYDROGEN_PER_AMMONIA * ammonia_t + burned_t,
        "battery_mwh": power_mwh / efficiency.battery_discharge_efficiency,
    }


def _deepest_fall(draw: pd.Series) -> pd.Series:
    """From each hour on, the furthest that a store with this hourly draw would fall.

    This is the backward pass `need = max(0, draw + next need)`. The data's end leads to its start.
    """
    drawn = np.concatenate([[0], np.tile(draw, 2).cumsum()])
    highest_ahead = np.maximum.accumulate(drawn[::-1])[::-1]
    return pd.Series((highest_ahead - drawn)[: len(draw)], draw.index)
