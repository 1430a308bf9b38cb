"""What a plant is: its capacities, its conversion factors and the limits of its synthesis loop."""

from dataclasses import dataclass
from typing import Annotated

import pandas as pd
from pydantic import Field

from design.fields import Amount, Frozen, Share

HYDROGEN_PER_AMMONIA = 3 / 17

GENERATORS = {"wind": "wind_mw", "solar": "solar_mw", "solar_tracking": "solar_tracking_mw"}
"""The capacity that each column of capacity factors multiplies."""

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

    def scaled(self, factor: float) -> "Capacity":
        """The same plant, `factor` times as large."""
        return Capacity(**{unit: size * factor for unit, size in self})

    def available_mw(self, factors: pd.DataFrame) -> pd.Series:
        """Power that the generators can deliver in each hour of `factors`."""
        power = pd.Series(0.0, index=factors.index)
        for column, unit in GENERATORS.items():
            if size := getattr(self, unit):
                power += size * factors[column]
        return power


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
    """Round trip, taken on charging."""
    battery_loss_per_hour: Annotated[float, Field(ge=0, le=0.1)] = 5.7e-5
    """Self-discharge, as a share of the charge."""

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
    restart_hours: Annotated[int, Field(ge=0, le=8760)] = 24
    """Least time down after a trip. An assumption: we know of no measured figure."""
    available_hours: Annotated[float, Field(ge=1000, le=8760)] = 8424.0
    """Hours a year out of maintenance. Annual output is mean hourly output times this."""


@dataclass(frozen=True)
class Plant:
    """Everything that the physics of a sized plant depends on."""

    capacity: Capacity
    efficiency: Efficiency
    loop: Loop


@dataclass(frozen=True)
class Stores:
    """The levels of both stores."""

    hydrogen_t: float
    battery_mwh: float
