"""`sweep`: check every case, run those that are missing, and write the results."""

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
    """Run every combination of some scenario keys. A case that fails is a row with its reason.

    The arguments not listed here are those of `run`.

    Args:
        vary: Each key's values, such as `{"operation.horizon_hours": [12, 24, 48]}`, beside any
            in the scenario's [sweep] table.
        design: A plant to operate in every case, as for `operate`.
        design_only: Size each case, and operate none.
        jobs: Workers on this machine; by default one a core.
        scheduler: The address of a Dask scheduler to use instead.
        cache: Where finished cases are kept, so that no later sweep repeats them. By default
            `cases` in `out`; with neither, they are not kept.

    Raises:
        InputError: With every mistake in every case, before any starts.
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
    """A case as `summary.json` has it."""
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
    """Those of `vary`, and those of the scenario whose keys the arguments leave alone."""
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
    """Every case and its labels. Raises `InputError` with `problems` and each case's mistakes."""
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
