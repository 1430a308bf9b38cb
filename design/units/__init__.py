"""The units that a plant may have. Each is described in one file, and listed here.

The sizing LP, the controller's model, the emulator, the hourly record, the cost table and the plots
all loop over `UNITS`. `design.units.network` joins the units' flows into the plant's balances.
"""

from design.units.ammonia_store import AmmoniaStore
from design.units.battery import Battery
from design.units.cavern import Cavern
from design.units.compressor import Compressor
from design.units.concentrating_solar import ConcentratingSolar
from design.units.description import HEAT, POWER, Unit
from design.units.electrolyser import Electrolyser
from design.units.fuel_cell import FuelCell
from design.units.grid_connection import GridConnection
from design.units.hydrogen_store import HydrogenStore
from design.units.photovoltaics import Photovoltaics
from design.units.synthesis import Synthesis
from design.units.wind import Wind

UNITS: tuple[Unit, ...] = (
    Wind(),
    Photovoltaics(),
    Electrolyser(),
    Synthesis(),
    HydrogenStore(),
    Battery(),
    FuelCell(),
    GridConnection(),
    Compressor(),
    AmmoniaStore(),
    ConcentratingSolar(),
    Cavern(),
)

SIZES = {size.name: size for unit in UNITS for size in unit.sizes}
"""Every size of every unit, by its name in `Capacity`."""

SOURCES = {source.column: source for unit in UNITS for source in unit.sources}
"""Every supply that the weather sets, by its column of capacity factors."""

GENERATORS = {column: each.size for column, each in SOURCES.items() if each.carrier == POWER}
"""For each column of capacity factors that gives power, the size that the column multiplies."""

COLLECTORS = {column: each.size for column, each in SOURCES.items() if each.carrier == HEAT}
"""For each column of capacity factors that gives heat, the size that the column multiplies."""

OPTIONAL_UNITS = tuple(size.name for unit in UNITS if unit.is_optional for size in unit.sizes)
"""The names of the sizes that results leave out when they are zero."""
