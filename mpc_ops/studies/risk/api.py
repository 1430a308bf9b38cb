"""The entry point of `risk`, and the checks on its input."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from mpc_ops.built.reading import DesignLike
from mpc_ops.cases.case import Case, CaseChecker, check_operable
from mpc_ops.config.load import PathLike, ScenarioLike, Settings, WeatherLike, override
from mpc_ops.config.resolve import SCALED_UP
from mpc_ops.errors import InputError
from mpc_ops.execution.job_cache import JobCache, cache_problems
from mpc_ops.execution.replays import Replayer
from mpc_ops.execution.workers import Workers, worker_problems
from mpc_ops.odds.record import planned_replays, record_years
from mpc_ops.odds.summing_up import risk_of
from mpc_ops.output.run_folder import RISK_FILES, folder_problems, save
from mpc_ops.pipeline import run_here
from mpc_ops.progress import stage
from mpc_ops.results.run_result import Result, plant_in
from mpc_ops.storage.files import hash_files
from mpc_ops.studies.risk.backtest import backtested
from mpc_ops.studies.risk.notes import odds_notes
from mpc_ops.years import in_years, show_years, whole_years


def risk(
    scenario: ScenarioLike = None,
    *,
    design: Result | DesignLike | None = None,
    backtest: bool = False,
    weather: WeatherLike = None,
    settings: Settings = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    cache: PathLike | None = None,
    progress: bool = False,
) -> Result:
    """Find a plant's chance of a trip, and its P50, P90 and P99 output and LCOA.

    The closed loop is run for `risk.years` simulated years. They are replays of the whole years in
    `operation.training_years`, each with its own lulls, forecast errors and outages. If that key is
    unset, they are replays of the years that `operation.years` does not name, or else of all years.

    Args:
        scenario: The path of a TOML or JSON scenario file, a dict of its tables, or a `Scenario`.
            None takes the default of every key, including the bundled Miami weather.
        design: The plant: an earlier `Result`, its `Design` or the path of its `design.json`; or
            capacities in a file, a dict or a `Capacity`. None takes the plant that the scenario
            states, or else sizes one.
        backtest: Whether also to check the odds, by learning them from two thirds of the record and
            operating the other third, for each third in turn.
        weather: One site's weather, to use in place of the scenario's: a path, a list of paths, an
            hourly DataFrame or Series, or a `Weather` that `mpc_ops.weather` returned.
        settings: Overrides of scenario keys by dotted name, as `{"operation.horizon_hours": 48}` or
            `["operation.horizon_hours=48"]`. A key's name ends in its unit, if it has one.
        jobs: The most worker processes to start on this machine. None allows one per core. Workers
            are started only if they would save time, so never with 1.
        scheduler: The address of a Dask scheduler, such as "tcp://HOST:8786", whose workers are
            used in place of local ones.
        out: The folder in which to save the report and the other result files. None saves nothing.
        cache: The folder in which finished runs are kept, so that a later call does not repeat
            them. None uses `cases` in `out` or, without `out`, keeps nothing.
        progress: Whether to show progress bars. They appear only on a terminal or in a notebook.

    Returns:
        The plant's design, with the odds in `risk`. The result's `operation` and `hourly` are None.

    Raises:
        InputError: If the arguments or the scenario are invalid, or the weather has no whole year.
        NoSolutionError: If a plant has to be sized and none meets the requirements.
        SolverError: If a run fails.
        ConnectionError: If the scheduler is lost.
        OSError: If the results cannot be saved in `out` or `cache`.
    """
    design = plant_in(design)
    problems = [] if out is None else folder_problems(Path(out), RISK_FILES)
    problems += cache_problems(cache) + worker_problems(jobs, scheduler)
    with stage("Reading the weather", show=progress):
        case = _prepare(scenario, design, weather, settings, problems)
    hashes = hash_files([*case.scenario.paths, scenario, design])
    result = run_here(case, hashes, size_only=True, progress=progress)

    plant, notes = result.design.built, list[str]()
    assert plant
    stated = plant.stated_in(case.scenario)
    with Workers(jobs, scheduler) as workers:
        replayer = Replayer(case, JobCache.within(out, cache), workers, progress=progress)
        replays = replayer.run("Replaying the record", planned_replays(stated, case.factors), notes)
        odds = risk_of(replays, stated)
        if backtest:
            odds = replace(odds, backtest=backtested(replayer, stated, plant.seen_years, notes))
    notes = [*odds_notes(odds, case), *result.notes, *notes]
    result = replace(result, risk=odds, notes=tuple(dict.fromkeys(notes)))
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
) -> Case:
    """Check the input, and return the case with the years that it learns from set.

    Raises:
        InputError: If `problems` is not empty or the input has mistakes. It lists all of them.
    """
    checker = CaseChecker(scenario, weather, settings, design, problems, "risk")
    data, notes = checker.keys, list[str]()
    if first := checker.check(data, []):  # This first check finds the weather's years.
        for key, years in _default_years(first, data).items():
            override(data, key, show_years(years))
    if case := checker.check(data, problems):
        training = case.scenario.operation.training_years
        if record := record_years(case.scenario, case.factors):
            check_operable(case, "operation.training_years", record, problems, notes)
        elif len(hours := in_years(case.factors, training)):
            problems.append(
                f"{'operation.training_years' if training else 'The weather'} holds "
                f"{len(hours):,} hours and no whole calendar year. Odds need every season, so give "
                "at least one whole year, and ten or more if you can."
            )
    if problems or case is None:
        raise InputError(*dict.fromkeys(problems))
    # The keys that were set above are not the user's, so they get no "has no effect" note.
    user_keys = replace(case.user_keys, changed=(first or case).user_keys.changed)
    notes = [note for note in (*case.notes, *notes) if not note.endswith(SCALED_UP)]
    return replace(case, user_keys=user_keys, notes=tuple(notes))


def _default_years(case: Case, given: dict[str, Any]) -> dict[str, tuple[int, ...]]:
    """Return the years to learn from and to size on, by key, where the user has named none."""
    whole, operation = whole_years(case.factors.index), case.scenario.operation
    keys, training = {}, operation.training_years
    if "training_years" not in given.get("operation", {}):
        training = tuple(y for y in whole if y not in (operation.years or ())) or tuple(whole)
        keys["operation.training_years"] = training
    if "years" not in given.get("design", {}) and not case.scenario.design.capacity:
        keys["design.years"] = tuple(year for year in training or () if year in whole)[:1]
    return {key: years for key, years in keys.items() if years}
