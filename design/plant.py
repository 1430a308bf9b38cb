"""What a plant is: its capacities, its conversion factors and the limits of its synthesis loop."""

from dataclasses import dataclass, field
from typing import Annotated

import pandas as pd
from pydantic import Field

from design.fields import Amount, Frozen, Share
from design.tariff import Grid

HYDROGEN_PER_AMMONIA = 3 / 17

GENERATORS = {"wind": "wind_mw", "solar": "solar_mw", "solar_tracking": "solar_tracking_mw"}
"""The capacity that each column of capacity factors multiplies."""

COLLECTORS = {"solar_heat": "solar_heat_mw"}
"""The same for those that give heat, and not power."""

HEAT_UNITS = ("solar_heat_mw", "heat_store_mwh", "turbine_mw")
"""Those of concentrating solar."""

OPTIONAL_UNITS = ("grid_mw", "compressor_t_per_h", "ammonia_store_t", *HEAT_UNITS)
"""Those that only an option adds."""

# The paper's fastest case is 2.0. Anything above 1 never binds, so 5 or 20 is a per cent.
Ramp = Annotated[float, Field(gt=0, le=2)]


class Capacity(Frozen):
    """The size of each unit. A unit left out is not built."""

    wind_mw: Amount = 0.0
    """Wind turbines."""
    solar_mw: Amount = 0.0
    """Fixed PV."""
    solar_tracking_mw: Amount = 0.0
    """Single-axis tracking PV."""
    electrolyser_mw: Amount = 0.0
    """Electrolyser, power in."""
    synthesis_t_per_h: Amount = 0.0
    """Synthesis loop with air separation, ammonia out."""
    hydrogen_store_t: Amount = 0.0
    """Hydrogen store."""
    battery_mw: Amount = 0.0
    """Battery power, one rating for both ways."""
    battery_mwh: Amount = 0.0
    """Battery energy."""
    fuel_cell_mw: Amount = 0.0
    """Fuel cell, power out."""
    grid_mw: Amount = 0.0
    """Grid connection, one rating for both ways."""
    compressor_t_per_h: Amount = 0.0
    """Compressor, on hydrogen entering the store."""
    ammonia_store_t: Amount = 0.0
    """Ammonia store, for a steady offtake."""
    solar_heat_mw: Amount = 0.0
    """Concentrating solar field, heat out at a direct irradiance of 1,000 W/m2."""
    heat_store_mwh: Amount = 0.0
    """Its heat store."""
    turbine_mw: Amount = 0.0
    """Its turbo-generator, power out."""

    @property
    def has_own_power(self) -> bool:
        """Whether it takes anything from wind or sun."""
        return any(getattr(self, unit) for unit in (GENERATORS | COLLECTORS).values())

    def scaled(self, factor: float) -> "Capacity":
        """The same plant, `factor` times as large."""
        return Capacity(**{unit: size * factor for unit, size in self})

    def to_dict(self) -> dict[str, float]:
        """Each unit's size, without the units of options that are not built."""
        return {unit: size for unit, size in self if size or unit not in OPTIONAL_UNITS}

    def available_mw(self, factors: pd.DataFrame) -> pd.Series:
        """Power that the generators can deliver in each hour of `factors`."""
        return self._yield_mw(factors, GENERATORS)

    def heat_mw(self, factors: pd.DataFrame) -> pd.Series:
        """Heat that the solar field can deliver in each hour of `factors`."""
        return self._yield_mw(factors, COLLECTORS)

    def _yield_mw(self, factors: pd.DataFrame, units: dict[str, str]) -> pd.Series:
        total = pd.Series(0.0, index=factors.index)
        for column, unit in units.items():
            if size := getattr(self, unit):
                total += size * factors[column]
        return total


class Efficiency(Frozen):
    """Conversion factors. The defaults are for 2022; docs/model.md gives their sources."""

    # The hydrogen figures lie either side of its heating value, so no round trip gains energy.
    electrolyser_mwh_per_t: Annotated[float, Field(ge=33.3, le=200)] = 53.0
    """Power in for a tonne of hydrogen."""
    fuel_cell_mwh_per_t: Annotated[float, Field(ge=5, lt=33.3)] = 23.5
    """Power out from a tonne of hydrogen."""
    synthesis_mwh_per_t: Annotated[float, Field(ge=0.01, le=10)] = 0.62259
    """Power for a tonne of ammonia, air separation included."""
    battery_efficiency: Annotated[Share, Field(gt=0)] = 0.95
    """On charging. The paper takes the whole round trip here."""
    battery_discharge_efficiency: Annotated[Share, Field(gt=0)] = 1.0
    """On discharging."""
    battery_floor: Annotated[float, Field(ge=0, le=0.9)] = 0.0
    """Share of the battery's energy that must stay in it."""
    battery_duration_hours: Annotated[float, Field(ge=0, le=1000)] = 0.0
    """Size the battery's energy at this many hours of its power. 0 sizes each on its own."""
    battery_loss_per_hour: Annotated[float, Field(ge=0, le=0.1)] = 5.7e-5
    """Self-discharge, as a share of the charge above the floor."""
    compressor_mwh_per_t: Annotated[float, Field(ge=0, le=20)] = 0.0
    """Power for a tonne of hydrogen that enters the store. At 0 there is no compressor."""
    heat_store_efficiency: Annotated[Share, Field(gt=0)] = 0.95
    """Of the heat store, each way."""
    turbine_efficiency: Annotated[float, Field(gt=0, le=0.7)] = 0.5
    """Of the turbo-generator, from heat to power."""

    @property
    def losses(self) -> dict[str, float]:
        """For each flow that can waste power, the MWh wasted by a MWh of it."""
        return {
            "battery_discharge_mw": 1
            / (self.battery_efficiency * self.battery_discharge_efficiency)
            - 1,
            "fuel_cell_mw": self.electrolyser_mwh_per_t / self.fuel_cell_mwh_per_t - 1,
            "compressor_mw": 1.0,
        }

    @property
    def mwh_per_t_ammonia(self) -> float:
        """All the power that a tonne of ammonia takes, its hydrogen included."""
        return HYDROGEN_PER_AMMONIA * self.electrolyser_mwh_per_t + self.synthesis_mwh_per_t


class Loop(Frozen):
    """What the synthesis loop can do."""

    min_load: Share = 0.2
    """Share of capacity below which the loop trips."""
    ramp_up_per_hour: Ramp = 0.05
    """Fastest rise, as a share of capacity. 1 or more never binds."""
    ramp_down_per_hour: Ramp = 0.2
    """Fastest fall, as a share of capacity. 1 or more never binds."""
    ramp_relative_per_hour: Ramp | None = None
    """A further limit both ways, as a share of the last hour's load. Rosa & Tonelli take 0.15."""
    restart_hours: Annotated[int, Field(ge=0, le=8760)] = 24
    """Least time down after a trip. An assumption: we know of no measured figure."""
    available_hours: Annotated[float, Field(ge=1000, le=8760)] = 8424.0
    """Hours a year out of maintenance. Annual output is mean hourly output times this."""

    def unlimited(self) -> "Loop":
        """The same loop with no minimum load and no ramp limit."""
        ramps = {"ramp_up_per_hour": 1.0, "ramp_down_per_hour": 1.0, "ramp_relative_per_hour": None}
        return self.model_copy(update={"min_load": 0.0, **ramps})


@dataclass(frozen=True)
class Plant:
    """Everything that the physics of a sized plant depends on."""

    capacity: Capacity
    efficiency: Efficiency
    loop: Loop
    grid: Grid = field(default_factory=Grid)

    @property
    def usable_battery_mwh(self) -> float:
        """The battery above its floor. Levels are counted from the floor, except in the output."""
        return (1 - self.efficiency.battery_floor) * self.capacity.battery_mwh

    @property
    def export_mw(self) -> float:
        """The most that may be sold."""
        return self.capacity.grid_mw if self.grid.export else 0.0


@dataclass(frozen=True)
class Stores:
    """The levels of the stores, the battery's above its floor."""

    hydrogen_t: float
    battery_mwh: float
    heat_mwh: float = 0.0
