"""The plant's hourly equations as an LP, shared by sizing and the perfect-foresight bound."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import pandas as pd

from design.linear import Linear, Vector
from design.plant import GENERATORS, HYDROGEN_PER_AMMONIA, Efficiency, Loop, Stores
from design.programme import Programme


@dataclass(frozen=True)
class Dispatch:
    """Flows in each hour, and levels at its end."""

    available_mw: Linear
    electrolyser_mw: Linear
    synthesis_mw: Linear
    battery_charge_mw: Linear
    battery_discharge_mw: Linear
    fuel_cell_mw: Linear
    curtailed_mw: Linear
    ammonia_t: Linear
    hydrogen_t: Linear
    battery_mwh: Linear

    def table(self, solution: Vector, index: pd.Index) -> pd.DataFrame:
        """The solved dispatch, a row an hour."""
        columns = {field.name: getattr(self, field.name).at(solution) for field in fields(self)}
        return pd.DataFrame(columns, index=index).clip(lower=0)


def add_dispatch(
    lp: Programme,
    factors: pd.DataFrame,
    capacity: Mapping[str, Linear],
    efficiency: Efficiency,
    loop: Loop,
    start: Stores | None = None,
) -> Dispatch:
    """Add the flows, balances and loop limits of every hour of `factors`.

    `capacity` may hold variables or constants. Without `start`, the stores and ramps wrap round
    the period; with it, the loop starts at any load.
    """
    hours = len(factors)
    electrolyser = lp.variables("electrolyser", hours, capacity["electrolyser_mw"])
    charge = lp.variables("charge", hours, capacity["battery_mw"])
    discharge = lp.variables("discharge", hours, capacity["battery_mw"])
    fuel_cell = lp.variables("fuel cell", hours, capacity["fuel_cell_mw"])
    hydrogen = lp.variables("hydrogen", hours, capacity["hydrogen_store_t"])
    battery = lp.variables("battery", hours, capacity["battery_mwh"])

    full_load = capacity["synthesis_t_per_h"]
    above_minimum = lp.variables("load", hours, (1 - loop.min_load) * full_load)
    ammonia = loop.min_load * full_load + above_minimum

    available = Linear.of(0.0)
    for column in factors.columns.intersection(list(GENERATORS)):
        available += capacity[GENERATORS[column]] * factors[column].to_numpy(dtype=float)
    synthesis = efficiency.synthesis_mwh_per_t * ammonia
    curtailed = available + fuel_cell + discharge - electrolyser - synthesis - charge
    lp.require("power balance", curtailed >= 0)

    made = electrolyser / efficiency.electrolyser_mwh_per_t
    used = fuel_cell / efficiency.fuel_cell_mwh_per_t + HYDROGEN_PER_AMMONIA * ammonia
    held = hydrogen.before(start.hydrogen_t if start else None)
    lp.require("hydrogen balance", hydrogen == held + made - used)

    kept = (1 - efficiency.battery_loss_per_hour) * battery.before(
        start.battery_mwh if start else None
    )
    stored = efficiency.battery_efficiency * charge
    lp.require("battery balance", battery == kept + stored - discharge)

    rise = (above_minimum - above_minimum.before())[1 if start else 0 :]
    if loop.ramp_up_per_hour < 1 - loop.min_load:
        lp.require("ramp up", rise <= loop.ramp_up_per_hour * full_load)
    if loop.ramp_down_per_hour < 1 - loop.min_load:
        lp.require("ramp down", -rise <= loop.ramp_down_per_hour * full_load)

    return Dispatch(
        available_mw=available,
        electrolyser_mw=electrolyser,
        synthesis_mw=synthesis,
        battery_charge_mw=charge,
        battery_discharge_mw=discharge,
        fuel_cell_mw=fuel_cell,
        curtailed_mw=curtailed,
        ammonia_t=ammonia,
        hydrogen_t=hydrogen,
        battery_mwh=battery,
    )
