"""`sweep`, which checks every case, runs the cases that are not cached, and saves the results."""

import os
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mpc_ops.built.reading import DesignLike
from mpc_ops.cases.case import Case, CaseChecker
from mpc_ops.config.load import (
    PathLike,
    ScenarioLike,
    Settings,
    WeatherLike,
    parse_settings,
)
from mpc_ops.config.sweep_axes import (
    Axis,
    Label,
    Vary,
    conflicting_keys,
    grid_problems,
    in_common,
    parse_axes,
    points,
)
from mpc_ops.errors import InputError
from mpc_ops.execution.job_cache import JobCache, cache_problems
from mpc_ops.execution.runner import Runner, Unfinished
from mpc_ops.execution.workers import Workers, worker_problems
from mpc_ops.output.run_folder import folder_problems
from mpc_ops.output.sweep_folder import SWEEP_FILES, save_sweep
from mpc_ops.pipeline import Completed
from mpc_ops.progress import stage
from mpc_ops.results.run_result import Result, plant_in
from mpc_ops.results.sweep_result import Sweep
from mpc_ops.storage.files import hash_files
from mpc_ops.studies.sweeps.notes import sweep_notes


def sweep(
    scenario: ScenarioLike = None,
    *,
    vary: Vary = None,
    design: Result | DesignLike | None = None,
    design_only: bool = False,
    weather: WeatherLike = None,
    settings: Settings = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    cache: PathLike | None = None,
    progress: bool = False,
) -> Sweep:
    """Size and operate a plant for every combination of the values of some scenario keys.

    A case that fails does not stop the sweep: it becomes a row with a status and a reason.

    Args:
        scenario: The path of a TOML or JSON scenario file, a dict of its tables, or a `Scenario`.
            None takes the default of every key, including the bundled Miami weather.
        vary: The values of each key to vary, as `{"operation.horizon_hours": [12, 24, 48]}` or
            `["operation.horizon_hours=12,24,48"]`. These are combined with the scenario's [sweep]
            table. Keys that change together go under a name of your own, as in `{"site": {"north":
            {key: value}, "south": {key: value}}}`.
        design: A plant to operate in every case: an earlier `Result`, its `Design` or the path of
            its `design.json`; or capacities in a file, a dict or a `Capacity`. None leaves the
            plant to each case's scenario.
        design_only: Whether to size each case's plant without operating it.
        weather: One site's weather, to use in place of the scenario's: a path, a list of paths, an
            hourly DataFrame or Series, or a `Weather` that `mpc_ops.weather` returned.
        settings: Overrides of scenario keys by dotted name, as `{"operation.horizon_hours": 48}` or
            `["operation.horizon_hours=48"]`. A key's name ends in its unit, if it has one.
        jobs: The most worker processes to start on this machine. None allows one per core. Workers
            are started only if they would save time, so never with 1.
        scheduler: The address of a Dask scheduler, such as "tcp://HOST:8786", whose workers are
            used in place of local ones.
        out: The folder in which to save the report and the other result files. None saves nothing.
        cache: The folder in which finished cases are kept, so that a later sweep does not repeat
            them. None uses `cases` in `out` or, without `out`, keeps nothing.
        progress: Whether to show progress bars. They appear only on a terminal or in a notebook.

    Returns:
        The results of every case, which are available as a table and as an xarray Dataset.

    Raises:
        InputError: If the arguments or any case are invalid, or the scheduler or its workers cannot
            be used. The error is raised before any case starts.
        ConnectionError: If the scheduler is lost, or only unusable workers remain, during the
            sweep.
        OSError: If the results cannot be saved in `out` or `cache`.
    """
    problems = [] if out is None else folder_problems(Path(out), SWEEP_FILES)
    problems += cache_problems(cache) + worker_problems(jobs, scheduler)
    if design is not None and design_only:
        problems.append("--design gives a plant and --design-only sizes one. Remove one of them.")
    design = plant_in(design)
    checker = CaseChecker(
        scenario, weather, settings, design, problems, "design" if design_only else "run"
    )
    base, notes = checker.keys, list[str]()
    axes = _axes(base, scenario, vary, settings, weather, problems, notes)
    if faults := grid_problems(axes):
        raise InputError(*problems, *(faults if axes or not problems else ()))
    with stage("Checking every case", show=progress):
        labels, cases = _cases(base, axes, checker, problems)

    with stage("Cases", len(cases), show=progress) as on_case, Workers(jobs, scheduler) as workers:
        runner = Runner(cases, JobCache.within(out, cache), on_case, design_only=design_only)
        saved = len(runner.ended)
        runner.finish(workers)

    paths = [path for case in cases for path in case.scenario.paths]
    records = [_record(labels[n], case, runner.ended[n]) for n, case in enumerate(cases)]
    done = Sweep(
        tuple(axes),
        records,
        computed=len(cases) - saved,
        notes=(*notes, *sweep_notes(axes, records)),
        hashes=hash_files([*paths, scenario, design]),
    )
    if out is not None:
        with stage("Writing the report", show=progress):
            plant, folder = checker.plant, Path(out)
            save_sweep(done, cases, base, plant, weather, folder, design_only=design_only)
    return done


def _record(varied: dict[str, Label], case: Case, ended: Completed | Unfinished) -> dict[str, Any]:
    """Return a case's entry in `summary.json`."""
    record: dict[str, Any] = {"varied": varied, "status": "ok"}
    if ended.design:
        record["design"] = ended.design.to_dict()
    if isinstance(ended, Unfinished):
        return record | {"status": ended.status, "reason": ended.reason, "notes": list(case.notes)}
    if ended.operation:
        record["operation"] = ended.operation.to_dict()
    return record | {"notes": list(ended.notes)}


def _axes(
    base: dict[str, Any],
    scenario: ScenarioLike,
    vary: Vary,
    settings: Settings,
    weather: WeatherLike,
    problems: list[str],
    notes: list[str],
) -> list[Axis]:
    """Return the axes of `vary`, and the scenario's own axes whose keys no argument sets."""
    table = base.pop("sweep", None) or {}
    if not isinstance(table, Mapping):
        problems.append("sweep: it is not a table. Put its keys under [sweep].")
        table = {}
    folder = Path(scenario).parent if isinstance(scenario, str | os.PathLike) else Path()
    asked = parse_axes(vary, Path(), problems)
    fixed = conflicting_keys([key for key, _ in parse_settings(settings, [])])
    fixed |= conflicting_keys([] if weather is None else ["weather.files"])
    for axis in asked.values():
        if both := axis.keys & fixed:
            problems.append(f"{min(both)} is both varied and set. Remove one of the two.")
    taken = fixed.union(*(conflicting_keys(axis.keys) for axis in asked.values()))
    own = {}
    for name, axis in parse_axes(table, folder, problems).items():
        if not (both := axis.keys & taken):
            own[name] = axis
        elif name in asked or both == axis.keys:
            notes.append(f"The arguments set {min(both)}, in place of the scenario's sweep of it.")
        else:
            problems.append(
                f"{min(both)} is set by an argument and by the scenario's sweep of {name}, which "
                "sets other keys too. Remove it from one of the two."
            )
    return list((own | asked).values())


def _cases(
    base: dict[str, Any], axes: list[Axis], checker: CaseChecker, problems: list[str]
) -> tuple[list[dict[str, Label]], list[Case]]:
    """Return the labels of every case, and the checked cases.

    Raises:
        InputError: If `problems` is not empty, or any case has a mistake.
    """
    labels, cases = [], []
    where: dict[str, list[dict[str, Label]]] = defaultdict(list)
    for varied, data in points(base, axes):
        faults: list[str] = []
        labels.append(varied)
        if case := checker.check(data, faults):
            cases.append(case)
        for fault in faults:
            where[fault].append(varied)
    problems += [in_common(axes, hit, fault) for fault, hit in where.items()]
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return labels, cases
