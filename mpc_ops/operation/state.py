"""The balances of one hour, written once for the controller's model and for the emulator.

They are eq. 4-7 of Salmon & Bañares-Alcántara (2023), and take floats or CasADi symbols alike.
"""

from typing import NamedTuple

from design import HYDROGEN_PER_AMMONIA, Efficiency

NOISE = 1e-4
"""The LP sizes back-up to the last digit, so a miss under this share of capacity is noise."""


class Flows(NamedTuple):
    """What each unit does for an hour."""

    ammonia_t: float = 0.0
    electrolyser_mw: float = 0.0
    battery_charge_mw: float = 0.0
    battery_discharge_mw: float = 0.0
    fuel_cell_mw: float = 0.0
    compressor_mw: float = 0.0
    grid_import_mw: float = 0.0
    grid_export_mw: float = 0.0
    turbine_mw: float = 0.0


class State(NamedTuple):
    """The plant between two hours."""

    hydrogen_t: float
    battery_mwh: float
    """Above the battery's floor."""
    load_t: float | None = None
    """Ammonia made in the last hour. None at the start, when the loop may take any load."""
    down: bool = False
    wait_hours: int = 0
    """Hours from now in which a loop that is down may not restart."""
    heat_mwh: float = 0.0


def hydrogen_after(hydrogen_t: float, flows: Flows, efficiency: Efficiency) -> float:
    """The hydrogen store at the end of the hour."""
    return (
        hydrogen_t
        + flows.electrolyser_mw / efficiency.electrolyser_mwh_per_t
        - flows.fuel_cell_mw / efficiency.fuel_cell_mwh_per_t
        - flows.ammonia_t * HYDROGEN_PER_AMMONIA
    )


def battery_after(battery_mwh: float, flows: Flows, efficiency: Efficiency) -> float:
    """The battery at the end of the hour."""
    return (
        battery_mwh * (1 - efficiency.battery_loss_per_hour)
        + flows.battery_charge_mw * efficiency.battery_efficiency
        - flows.battery_discharge_mw / efficiency.battery_discharge_efficiency
    )


def most_heat_after(
    heat_mwh: float, heat_mw: float, flows: Flows, efficiency: Efficiency
) -> tuple[float, float]:
    """Two limits on the heat store at the end of the hour: that when filling, and when draining.

    It ends at the lesser, or full.
    """
    spare_mw = heat_mw - flows.turbine_mw / efficiency.turbine_efficiency
    kept = efficiency.heat_store_efficiency
    return heat_mwh + spare_mw * kept, heat_mwh + spare_mw / kept


def curtailed_mw(available_mw: float, flows: Flows, efficiency: Efficiency) -> float:
    """Power left over. It lies between zero and `available_mw`."""
    return (
        available_mw
        + flows.fuel_cell_mw
        + flows.battery_discharge_mw
        - flows.electrolyser_mw
        - flows.ammonia_t * efficiency.synthesis_mwh_per_t
        - flows.battery_charge_mw
        - flows.compressor_mw
        + flows.grid_import_mw
        - flows.grid_export_mw
        + flows.turbine_mw
    )
