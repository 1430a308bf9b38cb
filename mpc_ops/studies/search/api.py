"""`tune` and `robust`: check the input, choose on the training years, and operate the others."""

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
    """Find a fixed plant's cheapest controller settings, within the trips that are accepted.

    They are chosen on the training years, and the result is their run on `operation.years`. Its
    `search` tells what was tried. The arguments are those of `sweep`; without `design`, the plant
    is the scenario's own.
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
    """Find the plant and reserve with the lowest actual LCOA, within the trips that are accepted.

    They are chosen on the training years, and the result is their run on `operation.years`. Its
    `search` tells what was tried, and how the paper's recipe did. The arguments are `sweep`'s.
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
    """The case, its years split. Raises `InputError` with `problems` and every other mistake."""
    checker = CaseChecker(
        scenario, weather, settings, design, problems, "robust" if sizes else "tune"
    )
    data, notes = checker.keys, []
    if sizes and isinstance(data.get("design"), dict) and data["design"].pop("capacity", None):
        checker.plant = None
        notes.append("robust sizes its own plant, so design.capacity was left out.")
    if first := checker.check(data, []):  # only to see which years there are
        for key, years in split_years(first, data, notes).items():
            override(data, key, years)
    if case := checker.check(data, problems):
        check_operable(case, "operation.training_years", training_years(case), problems, [])
        problems += _beyond_robust(case) if sizes else []
    if problems or case is None:
        raise InputError(*dict.fromkeys(problems))
    scenario, training = case.scenario, training_years(case)
    if training and "years" not in data.get("design", {}) and not scenario.design.capacity:
        scenario = scenario.changed(design={"years": training})  # none of them is whole
    if sizes:  # its plants are islands
        scenario = scenario.changed(design={"annual_power_usd": None})
    # The keys that hold years out are ours, so none of them is noted as the user's idle key.
    user_keys = replace(case.user_keys, changed=(first or case).user_keys.changed)
    return replace(case, scenario=scenario, user_keys=user_keys, notes=(*case.notes, *notes))


def _beyond_robust(case: Case) -> list[str]:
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
