"""The entry points of `tune` and `robust`, and the checks on their input."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from mpc_ops.built.reading import DesignLike
from mpc_ops.cases.case import Case, CaseChecker, check_operable
from mpc_ops.config.load import PathLike, ScenarioLike, Settings, WeatherLike, override
from mpc_ops.errors import InputError
from mpc_ops.execution.job_cache import JobCache, cache_problems
from mpc_ops.execution.workers import Workers, worker_problems
from mpc_ops.output.run_folder import SEARCH_FILES, folder_problems, save
from mpc_ops.pipeline import run_here
from mpc_ops.progress import stage
from mpc_ops.results.run_result import Result, plant_in
from mpc_ops.storage.files import hash_files
from mpc_ops.studies.search.choices import Choice, choose_plant, choose_settings
from mpc_ops.studies.search.split import split_years, training_years
from mpc_ops.studies.search.trials import Evaluator


def tune(
    scenario: ScenarioLike = None,
    *,
    design: Result | DesignLike | None = None,
    weather: WeatherLike = None,
    settings: Settings = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    cache: PathLike | None = None,
    progress: bool = False,
) -> Result:
    """Find the controller settings that give a fixed plant its lowest actual LCOA.

    The settings are chosen on the training years, within the limits on trips and ramp violations
    under [search]. The plant is then operated with them on `operation.years`. If the scenario names
    neither set of years, the last third of the weather's whole years is held out for that run.

    Args:
        scenario: The path of a TOML or JSON scenario file, a dict of its tables, or a `Scenario`.
            None takes the default of every key, including the bundled Miami weather.
        design: The plant: an earlier `Result`, its `Design` or the path of its `design.json`; or
            capacities in a file, a dict or a `Capacity`. None takes the plant that the scenario
            states, or else sizes one.
        weather: One site's weather, to use in place of the scenario's: a path, a list of paths, an
            hourly DataFrame or Series, or a `Weather` that `mpc_ops.weather` returned.
        settings: Overrides of scenario keys by dotted name, as `{"operation.horizon_hours": 48}` or
            `["operation.horizon_hours=48"]`. A key's name ends in its unit, if it has one.
        jobs: The most worker processes to start on this machine. None allows one per core. Workers
            are started only if they would save time, so never with 1.
        scheduler: The address of a Dask scheduler, such as "tcp://HOST:8786", whose workers are
            used in place of local ones.
        out: The folder in which to save the report and the other result files. None saves nothing.
        cache: The folder in which finished runs are kept, so that a later search does not repeat
            them. None uses `cases` in `out` or, without `out`, keeps nothing.
        progress: Whether to show progress bars. They appear only on a terminal or in a notebook.

    Returns:
        The run with the chosen settings. Its `search` lists the cases that were tried, and how the
        scenario's own settings did.

    Raises:
        InputError: If the arguments or the scenario are invalid.
        NoSolutionError: If a plant has to be sized and none meets the requirements.
        SolverError: If a run of the search fails.
        ConnectionError: If the scheduler is lost during the search.
        OSError: If the results cannot be saved in `out` or `cache`.
    """
    design = plant_in(design)
    return _search(
        choose_settings, scenario, design, weather, settings, jobs, scheduler, out, cache, progress
    )


def robust(
    scenario: ScenarioLike = None,
    *,
    weather: WeatherLike = None,
    settings: Settings = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    cache: PathLike | None = None,
    progress: bool = False,
) -> Result:
    """Find the plant and the reserve that together give the lowest actual LCOA.

    Both are chosen on the training years, within the limits on trips and ramp violations under
    [search]. The plant is then operated on `operation.years`. If the scenario names neither set of
    years, the last third of the weather's whole years is held out for that run. The plant must have
    no grid connection and no delivery contract.

    Args:
        scenario: The path of a TOML or JSON scenario file, a dict of its tables, or a `Scenario`.
            None takes the default of every key, including the bundled Miami weather.
        weather: One site's weather, to use in place of the scenario's: a path, a list of paths, an
            hourly DataFrame or Series, or a `Weather` that `mpc_ops.weather` returned.
        settings: Overrides of scenario keys by dotted name, as `{"operation.horizon_hours": 48}` or
            `["operation.horizon_hours=48"]`. A key's name ends in its unit, if it has one.
        jobs: The most worker processes to start on this machine. None allows one per core. Workers
            are started only if they would save time, so never with 1.
        scheduler: The address of a Dask scheduler, such as "tcp://HOST:8786", whose workers are
            used in place of local ones.
        out: The folder in which to save the report and the other result files. None saves nothing.
        cache: The folder in which finished runs are kept, so that a later search does not repeat
            them. None uses `cases` in `out` or, without `out`, keeps nothing.
        progress: Whether to show progress bars. They appear only on a terminal or in a notebook.

    Returns:
        The run of the chosen plant, which is from the paper's recipe if that did best. Its `search`
        lists the cases that were tried, and how the paper's recipe did.

    Raises:
        InputError: If the arguments or the scenario are invalid.
        NoSolutionError: If no plant meets the requirements in any training year.
        SolverError: If a run of the search fails.
        ConnectionError: If the scheduler is lost during the search.
        OSError: If the results cannot be saved in `out` or `cache`.
    """
    return _search(
        choose_plant, scenario, None, weather, settings, jobs, scheduler, out, cache, progress
    )


def _search(
    choose: Callable[[Evaluator], Choice],
    scenario: ScenarioLike,
    design: DesignLike | None,
    weather: WeatherLike,
    settings: Settings,
    jobs: int | None,
    scheduler: str | None,
    out: PathLike | None,
    cache: PathLike | None,
    progress: bool,
) -> Result:
    problems = [] if out is None else folder_problems(Path(out), SEARCH_FILES)
    problems += cache_problems(cache) + worker_problems(jobs, scheduler)
    with stage("Reading the weather", show=progress):
        case = _prepare(scenario, design, weather, settings, problems, sizes=choose is choose_plant)
    hashes = hash_files([*case.scenario.paths, scenario, design])

    with Workers(jobs, scheduler) as workers:
        choice = choose(Evaluator(case, JobCache.within(out, cache), workers, progress=progress))
    result = run_here(choice.case, hashes, size_only=False, progress=progress)
    result = replace(result, search=choice.search)
    if out is not None:
        with stage("Writing the report", show=progress):
            save(result, out)
    return result


def _prepare(
    scenario: ScenarioLike,
    design: DesignLike | None,
    weather: WeatherLike,
    settings: Settings,
    problems: list[str],
    *,
    sizes: bool,
) -> Case:
    """Check the input, and return the case with its training and held-out years set.

    Raises:
        InputError: If `problems` is not empty or the input has mistakes. It lists all of them.
    """
    checker = CaseChecker(
        scenario, weather, settings, design, problems, "robust" if sizes else "tune"
    )
    data, notes = checker.keys, []
    if sizes and isinstance(data.get("design"), dict) and data["design"].pop("capacity", None):
        checker.plant = None
        notes.append("robust sizes its own plant, so design.capacity was left out.")
    if first := checker.check(data, []):  # This first check finds the weather's years.
        for key, years in split_years(first, data, notes).items():
            override(data, key, years)
    if case := checker.check(data, problems):
        check_operable(case, "operation.training_years", training_years(case), problems, [])
        problems += _unsupported_by_robust(case) if sizes else []
    if problems or case is None:
        raise InputError(*dict.fromkeys(problems))
    scenario, training = case.scenario, training_years(case)
    if training and "years" not in data.get("design", {}) and not scenario.design.capacity:
        # No training year is whole, so the plant is sized on all of the training hours.
        scenario = scenario.changed(design={"years": training})
    if sizes:  # The plants that `robust` sizes have no grid, and so no power bill.
        scenario = scenario.changed(design={"annual_power_usd": None})
    # The search itself sets the keys that hold years out, so they get no "has no effect" note.
    user_keys = replace(case.user_keys, changed=(first or case).user_keys.changed)
    return replace(case, scenario=scenario, user_keys=user_keys, notes=(*case.notes, *notes))


def _unsupported_by_robust(case: Case) -> list[str]:
    """Return a problem for each option of the scenario that `robust` does not support."""
    scenario = case.scenario
    options = {
        "grid.supply": scenario.grid.connected,
        "delivery.kind": scenario.delivery.kind != "annual",
        "design.ideal": scenario.design.ideal,
    }
    return [
        f"{key}: robust sizes only an islanded plant, with stores and no contract. "
        "Size this one with 'mpc-ops design' on several design.years, and tune it."
        for key, is_on in options.items()
        if is_on
    ]
