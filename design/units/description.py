"""The parts from which a unit is described: sizes, sources, flows and stores.

A description is plain data: names, numbers and roles. The sizing LP, the controller's model and the
emulator each turn the same descriptions into their own equations, through `design.units.network`.
docs/how-to/add-a-unit.md shows how to write one.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, ClassVar

from design.fields import Frozen
from design.tariff import Grid

# The carriers that units exchange. Power and heat are in MW, and hydrogen in t/h. The time step is
# one hour, so a flow of 1 MW or 1 t/h changes a level by 1 MWh or 1 t.
POWER, HYDROGEN, HEAT = "power", "hydrogen", "heat"

PRICE_SUFFIXES = {
    "MW": {"_usd_per_kw": 1e3},
    "MWh": {"_usd_per_kwh": 1e3},
    "t": {"_usd_per_kg": 1e3, "_usd_per_t": 1.0},
    "t/h": {"_usd_per_t_per_h": 1.0},
}
"""For each unit of measure, how the name of a CAPEX key may end, and the factor that turns such a
price into USD for one MW, MWh, t or t/h."""


@dataclass(frozen=True)
class Size:
    """One capacity of a unit. The LP chooses it, and the cost table prices it."""

    name: str
    """The field of `Capacity`, which ends in its unit of measure, such as "battery_mwh"."""
    label: str
    """The name in reports."""
    measure: str
    """The unit of measure: "MW", "MWh", "t" or "t/h"."""
    description: str
    """A sentence for the reference in the docs."""
    component: str
    """The row of the cost table, and the key of `finance.lifetimes`. Sizes may share one."""
    capex_key: str
    """The key of [costs] that holds the CAPEX. Its ending gives its unit: see `PRICE_SUFFIXES`.
    While the key is None, the size is not offered."""
    om_key: str
    """The key of [costs] that holds the yearly O&M, as a share of the CAPEX."""
    performance_keys: tuple[str, ...] = ()
    """The keys of [costs] that have no effect unless this size is built."""
    component_label: str | None = None
    """The component's name in reports, if that is not `label`."""
    search_step: float = 0.0
    """The share by which `robust` varies this size once the LP has built it. 0 leaves it alone."""

    def capex_usd(self, listed: float) -> float:
        """Convert the value of `capex_key` into USD for one MW, MWh, t or t/h."""
        factors = PRICE_SUFFIXES[self.measure].items()
        return listed * next(factor for end, factor in factors if self.capex_key.endswith(end))


@dataclass(frozen=True)
class Source:
    """A supply that the weather sets: in each hour, a size times a capacity factor."""

    column: str
    """The column of capacity factors."""
    size: str
    """The size that the capacity factors multiply."""
    carrier: str
    """POWER or HEAT."""
    colour: str
    """The colour of the capacity factors in plots."""


class Role(IntEnum):
    """What a flow is for. The emulator's order of merit is written in terms of these roles.

    Any number of stores may charge and discharge power, or inject and withdraw hydrogen. Each other
    role belongs to exactly one flow.
    """

    SYNTHESIS = 0
    ELECTROLYSIS = 1
    CHARGE = 2
    DISCHARGE = 3
    FUEL_CELL = 4
    COMPRESSION = 5
    IMPORT = 6
    EXPORT = 7
    TURBINE = 8
    INJECTION = 9
    WITHDRAWAL = 10


@dataclass(frozen=True)
class Flow:
    """Something that a unit does in each hour, at a rate between zero and its rating."""

    name: str
    """The column of the hourly record, which ends in its unit of measure."""
    description: str
    """A sentence for the reference in the docs."""
    role: Role
    """What the flow is for, which decides its place in the emulator's order of merit."""
    gives: Mapping[str, float]
    """What one unit of the flow adds to each carrier, or to a store that is named. What the flow
    takes is negative."""
    size: str
    """The size that limits the flow."""
    per_size: float = 1.0
    """The flow's rating for one unit of that size."""
    legend: tuple[str, str] | None = None
    """A label and a colour, if a flow of power has its own band in the report's plot of power."""


@dataclass(frozen=True)
class Store:
    """A level that carries over from one hour to the next.

    A store has a flow in and a flow out, which name it in `Flow.gives`. The exception is the buffer
    of a carrier, which takes up whatever that carrier's flows leave over.
    """

    name: str
    """The column of the hourly record, which holds the level at the end of the hour."""
    label: str
    """What the store holds, as the title of a plot."""
    carrier: str
    """The carrier that the store is filled from, and that it gives back."""
    size: str
    """The size that says what the store holds when it is full, in MWh or t."""
    is_buffer: bool = False
    """Whether the store is its carrier's buffer, which has no flows and so no limit on its rate.
    The hydrogen store and the heat store are the only two."""
    floor: float = 0.0
    """The share of its size that must stay in a store of power. The models count a level from the
    floor, and the hourly record counts it from empty."""
    loss_per_hour: float = 0.0
    """The share of the level above the floor that is lost in each hour."""
    efficiency: float = 1.0
    """For a buffer that spills: the share that is kept on the way in, and again on the way out."""
    spill_column: str | None = None
    """For a buffer that dumps what it has no room for: the column that records the amount."""


@dataclass(frozen=True)
class SizingOptions:
    """The facts of a sizing that decide which sizes the LP may build."""

    columns: Collection[str]
    """The columns of capacity factors that the weather provides."""
    keys: Any
    """The scenario's [costs] table."""
    grid: Grid
    limits: Mapping[str, float]
    """The user's upper limits on sizes."""
    is_ideal: bool
    """Whether the plant is an ideal facility (`design.ideal`), with no storage or back-up."""
    has_steady_offtake: bool


class Unit:
    """One kind of equipment. A subclass fills in the parts that it has.

    In every method, `keys` holds the performance keys of all units, and `built` holds the names of
    the sizes that are above zero, or that the LP may make so.
    """

    sizes: ClassVar[tuple[Size, ...]]
    sources: ClassVar[tuple[Source, ...]] = ()
    prices: ClassVar[type[Frozen] | None] = None
    """A model of the keys of [costs] that give the unit's CAPEX and O&M."""
    performance: ClassVar[type[Frozen] | None] = None
    """A model of the keys of [costs] that give the unit's efficiencies and limits."""
    is_optional: ClassVar[bool] = True
    """Whether results leave the unit out when it is not built."""
    in_ideal_plant: ClassVar[bool] = False
    """Whether an ideal facility (`design.ideal`), which stores nothing, may have the unit."""

    def flows(self, keys: Any, grid: Grid) -> tuple[Flow, ...]:
        """Return the unit's flows. Their names and order must not depend on the arguments."""
        return ()

    def stores(self, keys: Any) -> tuple[Store, ...]:
        """Return the unit's stores. Their names and order must not depend on the argument."""
        return ()

    def is_installed(self, built: Collection[str], keys: Any, grid: Grid) -> bool:
        """Return whether the unit takes part in the hourly equations and the hourly record."""
        return not self.is_optional or any(size.name in built for size in self.sizes)

    def ruled_out(self, options: SizingOptions) -> set[str]:
        """Return the names of the sizes that the LP may not build."""
        if options.is_ideal and not self.in_ideal_plant:
            return {size.name for size in self.sizes}
        is_grid_only = options.grid.supply == "grid-only"
        return {
            source.size
            for source in self.sources
            if is_grid_only or source.column not in options.columns
        }

    def fixed_ratios(self, keys: Any) -> tuple[tuple[str, str, float], ...]:
        """Return (size, other size, ratio) for each size that is built at a ratio to another."""
        return ()

    def notes(self, sizes: Mapping[str, float], keys: Any) -> list[str]:
        """Return warnings about a plant that a user gave, such as a size that cannot be used."""
        flows = self.flows(keys, Grid())
        pairs = {
            (flow.size, store.size): None
            for store in self.stores(keys)
            for flow in flows
            if store.name in flow.gives
        }
        names = {size.name: size.component.replace("_", " ") for size in self.sizes}
        return [
            f"The {names[held]} needs both {rate} and {held}, so it is never used."
            for rate, held in pairs
            if bool(sizes[rate]) != bool(sizes[held])
        ]
