"""The public names of the package, which `mpc_ops` imports on first use."""

from design import Capacity, NoSolutionError, SolverError
from mpc_ops.api.download import fetch
from mpc_ops.api.runs import design, init, operate, run
from mpc_ops.api.weather_files import weather
from mpc_ops.built.design_summary import Design
from mpc_ops.config.load import load_scenario
from mpc_ops.config.schema import Scenario
from mpc_ops.errors import InputError
from mpc_ops.metrics.operation_summary import Operation
from mpc_ops.output.run_folder import save
from mpc_ops.results.run_result import Result
from mpc_ops.results.search_result import Search
from mpc_ops.results.sweep_result import Sweep
from mpc_ops.studies.search.api import robust, tune
from mpc_ops.studies.siting.api import locate
from mpc_ops.studies.siting.siting_result import Siting
from mpc_ops.studies.sweeps.api import sweep
from weather import DownloadError, Weather

__all__ = [
    "Capacity",
    "Design",
    "DownloadError",
    "InputError",
    "NoSolutionError",
    "Operation",
    "Result",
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
    "robust",
    "run",
    "save",
    "sweep",
    "tune",
    "weather",
]
