"""Cancelling the opposite flows that an LP leaves in hours when power is worth nothing."""

import pandas as pd

from design.plant import HYDROGEN_PER_AMMONIA, Efficiency


def netted(table: pd.DataFrame, efficiency: Efficiency) -> pd.DataFrame:
    """The same levels and output, with nothing filled and drained at once, and more curtailed."""
    e, net = efficiency, table.copy()
    gained_t = table["electrolyser_mw"] / e.electrolyser_mwh_per_t
    gained_t -= table["fuel_cell_mw"] / e.fuel_cell_mwh_per_t
    net["electrolyser_mw"] = gained_t.clip(lower=0) * e.electrolyser_mwh_per_t
    net["fuel_cell_mw"] = (-gained_t).clip(lower=0) * e.fuel_cell_mwh_per_t

    gained_mwh = table["battery_charge_mw"] * e.battery_efficiency
    gained_mwh -= table["battery_discharge_mw"] / e.battery_discharge_efficiency
    net["battery_charge_mw"] = gained_mwh.clip(lower=0) / e.battery_efficiency
    net["battery_discharge_mw"] = (-gained_mwh).clip(lower=0) * e.battery_discharge_efficiency

    if "compressor_mw" in table:
        stored_t = (gained_t - HYDROGEN_PER_AMMONIA * table["ammonia_t"]).clip(lower=0)
        net["compressor_mw"] = stored_t * e.compressor_mwh_per_t
    if "grid_import_mw" in table:
        both = table[["grid_import_mw", "grid_export_mw"]].min(axis=1)
        net["grid_import_mw"] -= both
        net["grid_export_mw"] -= both

    less = table - net
    freed = less.filter(["electrolyser_mw", "battery_charge_mw", "compressor_mw"]).sum(axis=1)
    freed -= less["fuel_cell_mw"] + less["battery_discharge_mw"]
    net["curtailed_mw"] = (table["curtailed_mw"] + freed).clip(lower=0)
    if "turbine_mw" in table:  # spare heat is dumped before it becomes power
        both = net[["turbine_mw", "curtailed_mw"]].min(axis=1)
        net["turbine_mw"] -= both
        net["curtailed_mw"] -= both
    return net
