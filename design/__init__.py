"""The plant, its costs and finance, and the LP that sizes it. Import these through `mpc_ops`."""

from design.economics.cash_flows import cash_flows
from design.economics.costs import Costs
from design.economics.finance import Finance
from design.economics.levelised import capex_usd, cost_usd_per_t
from design.economics.life_periods import Life, Period
from design.lp.programme import NoSolutionError, SolverError
from design.old_names import Brief, Scenarios
from design.plant import Capacity, Efficiency, Plant, Stores
from design.sizing.cheapest_plant import size_plant
from design.sizing.delivery import Delivery
from design.sizing.perfect_foresight import best_dispatch
from design.sizing.problem import SizingProblem
from design.sizing.requirements import Requirements
from design.sizing.sized_plant import Sizing
from design.sizing.weather_years import WeatherYears
from design.tariff import PRICE, Grid
from design.units import COLLECTORS, GENERATORS, OPTIONAL_UNITS
from design.units.synthesis import HYDROGEN_PER_AMMONIA, Loop

__all__ = [
    "COLLECTORS",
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
    "Life",
    "Loop",
    "NoSolutionError",
    "Period",
    "Plant",
    "Requirements",
    "Scenarios",
    "Sizing",
    "SizingProblem",
    "SolverError",
    "Stores",
    "WeatherYears",
    "best_dispatch",
    "capex_usd",
    "cash_flows",
    "cost_usd_per_t",
    "size_plant",
]
