"""The plant's hourly equations as an LP, shared by sizing and the perfect-foresight bound."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from design.lp.expressions import Linear, Vector
from design.lp.programme import Programme
from design.plant import GENERATORS, HYDROGEN_PER_AMMONIA, Efficiency, Loop, Stores
from design.sizing.store_levels import Levels, add_store
from design.sizing.weather_years import WeatherYears
from design.tariff import PRICE, Grid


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
    options: dict[str, Linear]
    """The columns of the options that are on."""
    stores: dict[str, Levels]
    """Each store, under the name of its level's column."""

    def table(self, solution: Vector, index: pd.Index) -> pd.DataFrame:
        """The solved dispatch, a row an hour."""
        flows = {name: each for name, each in vars(self).items() if isinstance(each, Linear)}
        columns = {name: each.at(solution) for name, each in (flows | self.options).items()}
        return pd.DataFrame(columns, index=index).clip(lower=0)


def add_dispatch(
    lp: Programme,
    factors: pd.DataFrame,
    capacity: Mapping[str, Linear],
    efficiency: Efficiency,
    loop: Loop,
    grid: Grid,
    start: Stores | WeatherYears,
) -> Dispatch:
    """Add the flows, balances and loop limits of every hour of `factors`.

    `capacity` may hold variables or constants. Given scenarios, the ramps wrap round each, and
    so do the stores unless a chronology links them. Given stores to start from, the loop starts at
    any load.
    """
    hours = len(factors)
    previous = start.previous if isinstance(start, WeatherYears) else np.arange(hours) - 1
    stores: dict[str, Levels] = {}

    def store(name: str, column: str, size: Linear, loss_per_hour: float = 0.0) -> Levels:
        first = getattr(start, column) if isinstance(start, Stores) else start
        stores[column] = add_store(lp, name, hours, size, first, loss_per_hour)
        return stores[column]

    electrolyser = lp.variables("electrolyser", hours, capacity["electrolyser_mw"])
    charge = lp.variables("charge", hours, capacity["battery_mw"])
    discharge = lp.variables("discharge", hours, capacity["battery_mw"])
    fuel_cell = lp.variables("fuel cell", hours, capacity["fuel_cell_mw"])
    hydrogen = store("hydrogen", "hydrogen_t", capacity["hydrogen_store_t"])
    usable_mwh = (1 - efficiency.battery_floor) * capacity["battery_mwh"]
    battery = store("battery", "battery_mwh", usable_mwh, efficiency.battery_loss_per_hour)

    full_load = capacity["synthesis_t_per_h"]
    above_minimum = lp.variables("load", hours, (1 - loop.min_load) * full_load)
    ammonia = loop.min_load * full_load + above_minimum

    options = {}
    compressor = bought = sold = turbine = Linear.of(0.0)
    if efficiency.compressor_mwh_per_t:
        compressed = lp.variables("compressed", hours, capacity["compressor_t_per_h"])
        lp.require("compressor", compressed >= hydrogen.after - hydrogen.before)
        options["compressor_mw"] = compressor = efficiency.compressor_mwh_per_t * compressed
    if grid.connected:
        options["grid_import_mw"] = bought = lp.variables("import", hours, capacity["grid_mw"])
        most_sold = capacity["grid_mw"] if grid.export else 0.0
        options["grid_export_mw"] = sold = lp.variables("export", hours, most_sold)
    if "solar_heat" in factors and not capacity["turbine_mw"].is_zero.all():
        options["turbine_mw"] = turbine = lp.variables("turbine", hours, capacity["turbine_mw"])
        heat = store("heat", "heat_mwh", capacity["heat_store_mwh"])
        options["heat_mwh"] = heat.held
        options["heat_mw"] = capacity["solar_heat_mw"] * factors["solar_heat"].to_numpy(dtype=float)
        # Heat that is spare loses a share going in, heat that is lacking a share coming out, and
        # whatever the store has no room for is dumped.
        spare = options["heat_mw"] - turbine / efficiency.turbine_efficiency
        gain = heat.after - heat.before
        lp.require("heat stored", gain <= spare * efficiency.heat_store_efficiency)
        lp.require("heat drawn", gain <= spare / efficiency.heat_store_efficiency)

    available = Linear.of(np.zeros(hours))
    for column in factors.columns.intersection(list(GENERATORS)):
        available += capacity[GENERATORS[column]] * factors[column].to_numpy(dtype=float)
    synthesis = efficiency.synthesis_mwh_per_t * ammonia
    curtailed = available + fuel_cell + discharge - electrolyser - synthesis - charge
    curtailed += turbine + bought - sold - compressor
    # When it is paid to buy, the plant still cannot curtail more than its own power. If it has
    # none, that must be one equality: PIQP takes two opposite inequalities for no solution.
    is_paid = np.zeros(hours, dtype=bool)
    if grid.connected:
        is_paid = factors[PRICE].to_numpy() + grid.surcharge_usd_per_mwh <= 0
    is_tight = is_paid & available.is_zero
    lp.require("power balance", curtailed[np.flatnonzero(~is_tight)] >= 0)
    lp.require("none to curtail", curtailed[np.flatnonzero(is_tight)] == 0)
    lp.require("own power", (curtailed - available)[np.flatnonzero(is_paid & ~is_tight)] <= 0)

    made = electrolyser / efficiency.electrolyser_mwh_per_t
    used = fuel_cell / efficiency.fuel_cell_mwh_per_t + HYDROGEN_PER_AMMONIA * ammonia
    lp.require("hydrogen balance", hydrogen.after == hydrogen.before + made - used)

    kept = (1 - efficiency.battery_loss_per_hour) * battery.before
    stored = efficiency.battery_efficiency * charge
    drawn = discharge / efficiency.battery_discharge_efficiency
    lp.require("battery balance", battery.after == kept + stored - drawn)

    ramped = slice(1 if isinstance(start, Stores) else 0, None)
    rise = (above_minimum - above_minimum[previous])[ramped]
    if loop.ramp_up_per_hour < 1 - loop.min_load:
        lp.require("ramp up", rise <= loop.ramp_up_per_hour * full_load)
    if loop.ramp_down_per_hour < 1 - loop.min_load:
        lp.require("ramp down", -rise <= loop.ramp_down_per_hour * full_load)
    if loop.ramp_relative_per_hour is not None:  # Rosa & Tonelli, eq. S39
        allowed = loop.ramp_relative_per_hour * ammonia[previous][ramped]
        lp.require("relative ramp up", rise <= allowed)
        lp.require("relative ramp down", -rise <= allowed)

    return Dispatch(
        available_mw=available,
        electrolyser_mw=electrolyser,
        synthesis_mw=synthesis,
        battery_charge_mw=charge,
        battery_discharge_mw=discharge,
        fuel_cell_mw=fuel_cell,
        curtailed_mw=curtailed,
        ammonia_t=ammonia,
        hydrogen_t=hydrogen.held,
        battery_mwh=battery.held + efficiency.battery_floor * capacity["battery_mwh"],
        options=options,
        stores=stores,
    )


def power_usd(dispatch: Dispatch, factors: pd.DataFrame, grid: Grid) -> Linear:
    """What each hour's power costs, less what it earns."""
    if not grid.connected:
        return Linear.of(np.zeros(len(factors)))
    price = factors[PRICE].to_numpy(dtype=float)
    bought, sold = dispatch.options["grid_import_mw"], dispatch.options["grid_export_mw"]
    return bought * (price + grid.surcharge_usd_per_mwh) - sold * price
