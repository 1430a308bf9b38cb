"""A plant: its capacities, its conversion factors, and the levels of its stores."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import pandas as pd

from design.tariff import Grid
from design.units import COLLECTORS, GENERATORS, OPTIONAL_UNITS, SOURCES
from design.units.checks import check_declarations, check_network
from design.units.description import Role, Store
from design.units.keys import UnitPerformance, UnitSizes
from design.units.network import Network
from design.units.synthesis import HYDROGEN_PER_AMMONIA, Loop


class Capacity(UnitSizes):
    """The size of each unit, such as `wind_mw` or `hydrogen_store_t`. A size left out is zero.

    The fields are the sizes that the files in `design.units` declare. Each name ends in its unit
    of measure.
    """

    @property
    def has_own_power(self) -> bool:
        """Whether the plant takes any energy from wind or sun."""
        return any(getattr(self, source.size) for source in SOURCES.values())

    def scaled(self, factor: float) -> "Capacity":
        """Return the same plant with every size multiplied by `factor`."""
        return Capacity(**{name: size * factor for name, size in self})

    def to_dict(self) -> dict[str, float]:
        """Return each size by its name, leaving out the optional units that are not built."""
        return {name: size for name, size in self if size or name not in OPTIONAL_UNITS}

    def available_mw(self, factors: pd.DataFrame) -> pd.Series:
        """Return the power that wind and PV can deliver in each hour.

        Args:
            factors: Hourly capacity factors, from 0 to 1, with a column for each generator built.

        Returns:
            Power in MW, before any is curtailed.
        """
        return self._supply_mw(factors, GENERATORS)

    def heat_mw(self, factors: pd.DataFrame) -> pd.Series:
        """Return the heat that the concentrating solar field can deliver in each hour.

        Args:
            factors: Hourly capacity factors, from 0 to 1, with `solar_heat` if a field is built.

        Returns:
            Heat in MW, before any is dumped.
        """
        return self._supply_mw(factors, COLLECTORS)

    def _supply_mw(self, factors: pd.DataFrame, size_names: dict[str, str]) -> pd.Series:
        total = pd.Series(0.0, index=factors.index)
        for column, name in size_names.items():
            if size := getattr(self, name):
                total += size * factors[column]
        return total


class Efficiency(UnitPerformance):
    """The conversion factors and limits of every unit, such as `electrolyser_mwh_per_t`.

    The fields are the performance keys that the files in `design.units` declare. The defaults are
    for 2022.
    """

    @property
    def losses(self) -> dict[str, float]:
        """For each flow that can be used to waste power, the MWh that one MWh of it wastes."""
        return Network(self, Grid()).losses

    @property
    def mwh_per_t_ammonia(self) -> float:
        """All the power that a tonne of ammonia takes, including that for its hydrogen."""
        return HYDROGEN_PER_AMMONIA * self.full_load_mwh_per_t + self.synthesis_mwh_per_t


check_declarations()

DEFAULT_NETWORK = Network(Efficiency(), Grid())
"""The source of the names, labels and order of the flows and stores, which no key changes."""

check_network(DEFAULT_NETWORK)


@dataclass(frozen=True)
class Plant:
    """Everything that the physics of a sized plant depends on.

    Attributes:
        capacity: The size of each unit.
        efficiency: The conversion factors and limits of the units.
        loop: The minimum load, ramp limits and restart time of the synthesis loop.
        grid: The terms of the grid connection. By default there is none.
    """

    capacity: Capacity
    efficiency: Efficiency
    loop: Loop
    grid: Grid = field(default_factory=Grid)

    @cached_property
    def network(self) -> Network:
        """The flows and stores of this plant's units."""
        network = Network(
            self.efficiency, self.grid, [name for name, size in self.capacity if size]
        )
        check_network(network)
        return network

    @cached_property
    def ratings(self) -> dict[str, float]:
        """The most that each flow can be, by its name and in the order of `network.flows`."""
        network, sizes = self.network, dict(self.capacity)
        return {flow.name: network.rating(flow, sizes) for flow in network.flows}

    @cached_property
    def usable(self) -> dict[str, float]:
        """What each store holds above its floor when it is full, by the store's name."""
        network, sizes = self.network, dict(self.capacity)
        return {store.name: network.usable(store, sizes) for store in network.stores}

    @cached_property
    def floors(self) -> dict[str, float]:
        """What must stay in each store. Only the hourly record counts this in a store's level."""
        sizes = dict(self.capacity)
        return {store.name: store.floor * sizes[store.size] for store in self.network.stores}

    def usable_of(self, carrier: str) -> float:
        """Return what all the stores of a carrier hold above their floors when they are full."""
        return sum(self.usable[store.name] for store in self.network.stores_of(carrier))

    def rating(self, role: Role, store: Store | None = None) -> float:
        """Return the total rating of the flows with this role, or of one store's flow."""
        return sum(
            self.ratings[flow.name]
            for flow in self.network.flows
            if flow.role == role and (store is None or store.name in flow.gives)
        )

    @property
    def usable_battery_mwh(self) -> float:
        """The energy that a full battery holds above its floor."""
        return self.usable["battery_mwh"]

    @property
    def standby_mw(self) -> float:
        """The power that the synthesis loop draws in hot standby."""
        full_mw = self.capacity.synthesis_t_per_h * self.efficiency.synthesis_mwh_per_t
        return float((self.loop.standby_power_share or 0.0) * full_mw)

    @property
    def export_mw(self) -> float:
        """The most power that may be sold."""
        return self.capacity.grid_mw if self.grid.export else 0.0


@dataclass(frozen=True)
class Stores:
    """The level of each store, counted from the store's floor.

    Attributes:
        hydrogen_t: The hydrogen in the hydrogen store.
        battery_mwh: The energy in the battery.
        heat_mwh: The heat in the heat store.
        others: The level of any further store, by the name of its column in the hourly record. A
            store that is left out is empty.
    """

    hydrogen_t: float
    battery_mwh: float
    heat_mwh: float = 0.0
    others: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        further = [store.name for store in DEFAULT_NETWORK.stores if not hasattr(self, store.name)]
        if unknown := self.others.keys() - further:
            raise ValueError(f"{min(unknown)} is no further store. Choose from {further}.")

    @classmethod
    def of(cls, levels: Mapping[str, float]) -> Self:
        """Return these levels, which are given by the name of each store."""
        others = dict(levels)
        named = (others.pop(name, 0.0) for name in ("hydrogen_t", "battery_mwh", "heat_mwh"))
        hydrogen_t, battery_mwh, heat_mwh = named
        return cls(hydrogen_t, battery_mwh, heat_mwh, others)

    @property
    def levels(self) -> dict[str, float]:
        """The level of every store, by its name and in the order of `Network.stores`."""
        return {
            store.name: getattr(self, store.name, self.others.get(store.name, 0.0))
            for store in DEFAULT_NETWORK.stores
        }
