"""The public names of the package. `mpc_ops` imports each from its module on first use."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from design import Capacity, NoSolutionError, SolverError
    from mpc_ops.api.download import fetch
    from mpc_ops.api.price_files import prices
    from mpc_ops.api.runs import design, init, operate, run
    from mpc_ops.api.weather_files import weather
    from mpc_ops.built.design_summary import Design
    from mpc_ops.config.load import load_scenario
    from mpc_ops.config.schema import Scenario
    from mpc_ops.errors import InputError
    from mpc_ops.metrics.operation_summary import Operation
    from mpc_ops.output.run_folder import save
    from mpc_ops.results.risk_result import Risk
    from mpc_ops.results.run_result import Result
    from mpc_ops.results.search_result import Search
    from mpc_ops.results.sweep_result import Sweep
    from mpc_ops.studies.maps.api import map as map
    from mpc_ops.studies.maps.map_result import Map
    from mpc_ops.studies.risk.api import risk
    from mpc_ops.studies.search.api import robust, tune
    from mpc_ops.studies.siting.api import locate
    from mpc_ops.studies.siting.siting_result import Siting
    from mpc_ops.studies.sweeps.api import sweep
    from weather import DownloadError, Prices, Weather

MODULES = {
    "Capacity": "design",
    "Design": "mpc_ops.built.design_summary",
    "DownloadError": "weather",
    "InputError": "mpc_ops.errors",
    "Map": "mpc_ops.studies.maps.map_result",
    "NoSolutionError": "design",
    "Operation": "mpc_ops.metrics.operation_summary",
    "Prices": "weather",
    "Result": "mpc_ops.results.run_result",
    "Risk": "mpc_ops.results.risk_result",
    "Scenario": "mpc_ops.config.schema",
    "Search": "mpc_ops.results.search_result",
    "Siting": "mpc_ops.studies.siting.siting_result",
    "SolverError": "design",
    "Sweep": "mpc_ops.results.sweep_result",
    "Weather": "weather",
    "design": "mpc_ops.api.runs",
    "fetch": "mpc_ops.api.download",
    "init": "mpc_ops.api.runs",
    "load_scenario": "mpc_ops.config.load",
    "locate": "mpc_ops.studies.siting.api",
    "map": "mpc_ops.studies.maps.api",
    "operate": "mpc_ops.api.runs",
    "prices": "mpc_ops.api.price_files",
    "risk": "mpc_ops.studies.risk.api",
    "robust": "mpc_ops.studies.search.api",
    "run": "mpc_ops.api.runs",
    "save": "mpc_ops.output.run_folder",
    "sweep": "mpc_ops.studies.sweeps.api",
    "tune": "mpc_ops.studies.search.api",
    "weather": "mpc_ops.api.weather_files",
}
"""The module from which each name is imported. Type checkers read the imports above instead."""

# `map` is left out, so that `from mpc_ops import *` does not hide Python's own `map`.
__all__ = [
    "Capacity",
    "Design",
    "DownloadError",
    "InputError",
    "Map",
    "NoSolutionError",
    "Operation",
    "Prices",
    "Result",
    "Risk",
    "Scenario",
    "Search",
    "Siting",
    "SolverError",
    "Sweep",
    "Weather",
    "design",
    "fetch",
    "init",
    "load_scenario",
    "locate",
    "operate",
    "prices",
    "risk",
    "robust",
    "run",
    "save",
    "sweep",
    "tune",
    "weather",
]
