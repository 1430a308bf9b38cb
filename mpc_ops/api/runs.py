"""One function for each command. All check their input before solving anything."""

from pathlib import Path

from mpc_ops.built.reading import DesignLike
from mpc_ops.cases.case import prepare
from mpc_ops.config.load import PathLike, ScenarioLike, Settings, WeatherLike
from mpc_ops.config.write import template_toml
from mpc_ops.errors import InputError
from mpc_ops.output.run_folder import folder_problems, save
from mpc_ops.pipeline import run_here
from mpc_ops.progress import stage
from mpc_ops.results.run_result import Result, plant_in
from mpc_ops.storage.files import hash_files, why_not_writable, write_files


def run(
    scenario: ScenarioLike = None,
    *,
    weather: WeatherLike = None,
    settings: Settings = None,
    out: PathLike | None = None,
    progress: bool = False,
) -> Result:
    """Size a plant, operate it on a limited forecast, and find its actual cost.

    Args:
        scenario: A TOML file, a dict of its tables or a `Scenario`. None runs the example.
        weather: Files or a DataFrame, in place of the scenario's weather.
        settings: Overrides by dotted key, such as `{"operation.horizon_hours": 48}`.
        out: A folder for the report and the other files. None writes nothing.
        progress: Show progress bars, on a terminal or in a notebook.

    Raises:
        InputError: With every mistake in the input.
        NoSolutionError: If no plant meets the requirements. It names the one that cannot be met.
    """
    return _job(scenario, weather, settings, None, out, size_only=False, progress=progress)


def design(
    scenario: ScenarioLike = None,
    *,
    weather: WeatherLike = None,
    settings: Settings = None,
    out: PathLike | None = None,
    progress: bool = False,
) -> Result:
    """Size a plant with perfect foresight, and stop there. The arguments are those of `run`."""
    return _job(scenario, weather, settings, None, out, size_only=True, progress=progress)


def operate(
    scenario: ScenarioLike = None,
    *,
    design: Result | DesignLike,
    weather: WeatherLike = None,
    settings: Settings = None,
    out: PathLike | None = None,
    progress: bool = False,
) -> Result:
    """Operate a plant that is already sized. The other arguments are those of `run`.

    Args:
        design: An earlier result, its `design` or its `design.json`; or capacities in a file, a
            dict or a `Capacity`. Costs, finance, plant limits, grid, deliveries and weather that
            the scenario leaves unset are the plant's own.
    """
    return _job(
        scenario, weather, settings, plant_in(design), out, size_only=False, progress=progress
    )


def init(path: PathLike = "scenario.toml") -> Path:
    """Write a scenario file that explains every key. Never replaces a file."""
    path = Path(path)
    if path.exists():
        raise InputError(f"{path} already exists. Give another name, or remove it first.")
    if why := why_not_writable(path.parent):
        raise InputError(f"{path}: {why}. Choose another place.")
    write_files(path.parent, {path.name: template_toml()})
    return path


def _job(
    scenario: ScenarioLike,
    weather: WeatherLike,
    settings: Settings,
    design: DesignLike | None,
    out: PathLike | None,
    *,
    size_only: bool,
    progress: bool,
) -> Result:
    with stage("Reading the weather", show=progress):
        problems = [] if out is None else folder_problems(Path(out))
        case = prepare(
            scenario, weather, settings, design, problems, "design" if size_only else "run"
        )
    hashes = hash_files([*case.scenario.paths, scenario, design])
    result = run_here(case, hashes, size_only=size_only, progress=progress)
    if out is not None:
        with stage("Writing the report", show=progress):
            save(result, out)
    return result
