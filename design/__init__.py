"""The plant, its costs and finance, and the LP that sizes it. Import these through `mpc_ops`."""

from design.brief import Brief
from design.costs import Costs, capex_usd, cost_usd_per_t
from design.delivery import Delivery
from design.finance import Finance
from design.foresight import best_dispatch
from design.grid import PRICE, Grid
from design.plant import (
    GENERATORS,
    HYDROGEN_PER_AMMONIA,
    OPTIONAL_UNITS,
    Capacity,
    Efficiency,
    Loop,
    Plant,
    Stores,
)
from design.programme import NoSolutionError
from design.requirements import Requirements
from design.scenarios import Scenarios
from design.sizing import Sizing, size_plant

__all__ = [
    "GENERATORS",
    "HYDROGEN_PER_AMMONIA",
    "OPTIONAL_UNITS",
    "PRICE",
    "Brief",
    "Capacity",
    "Costs",
    "Delivery",
    "Efficiency",
    "Finance",
    "Grid",
    "Loop",
    "NoSolutionError",
    "Plant",
    "Requirements",
    "Scenarios",
    "Sizing",
    "Stores",
    "best_dispatch",
    "capex_usd",
    "cost_usd_per_t",
    "size_plant",
]
