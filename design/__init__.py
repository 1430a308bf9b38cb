"""The plant, its costs and finance, and the LP that sizes it. Import these through `mpc_ops`."""

from design.costs import Costs, capex_usd, cost_usd_per_t
from design.finance import Finance
from design.foresight import best_dispatch
from design.plant import (
    GENERATORS,
    HYDROGEN_PER_AMMONIA,
    Capacity,
    Efficiency,
    Loop,
    Plant,
    Stores,
)
from design.programme import NoSolutionError
from design.requirements import Requirements
from design.sizing import Sizing, size_plant

__all__ = [
    "GENERATORS",
    "HYDROGEN_PER_AMMONIA",
    "Capacity",
    "Costs",
    "Efficiency",
    "Finance",
    "Loop",
    "NoSolutionError",
    "Plant",
    "Requirements",
    "Sizing",
    "Stores",
    "best_dispatch",
    "capex_usd",
    "cost_usd_per_t",
    "size_plant",
]
