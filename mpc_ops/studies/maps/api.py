"""`map`, which reads one place at a time, solves those that are not cached, and saves the map."""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import pandas as pd

from mpc_ops.built.reading import DesignLike
from mpc_ops.cases.case import CaseChecker
from mpc_ops.config.load import PathLike, ScenarioLike, Settings, WeatherLike, is_in_memory
from mpc_ops.errors import InputError
from mpc_ops.execution.job_cache import JobCache, cache_problems
from mpc_ops.execution.stream import CaseStream, Ended
from mpc_ops.execution.workers import Workers, worker_problems
from mpc_ops.output.run_folder import folder_problems
from mpc_ops.progress import stage
from mpc_ops.results.run_result import Result, plant_in
from mpc_ops.storage.files import hash_files
from mpc_ops.studies.maps.estimate import TimeEstimate, estimated
from mpc_ops.studies.maps.map_result import Map
from mpc_ops.studies.maps.notes import map_notes
from mpc_ops.studies.maps.output import MAP_FILES, save_map
from mpc_ops.studies.maps.place_cases import PlaceCases
from mpc_ops.studies.maps.places import Place
from mpc_ops.studies.maps.ranking import add_ranks, compare_ranks
from mpc_ops.studies.maps.records import Record, record_at, without_figures
from mpc_ops.studies.maps.region import open_region
from mpc_ops.studies.maps.selection import BoxLike, take_selection
from mpc_ops.studies.maps.shared_keys import check_shared_keys


def map(
    scenario: ScenarioLike = None,
    *,
    weather: WeatherLike = None,
    sites: PathLike | pd.DataFrame | None = None,
    box: BoxLike | None = None,
    stride: int | None = None,
    design: Result | DesignLike | None = None,
    design_only: bool = False,
    estimate_only: bool = False,
    settings: Settings = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    cache: PathLike | None = None,
    progress: bool = False,
) -> Map:
    """Size and operate a plant in each cell of a grid of weather, or at each site of a list.

    Each place gets the figures that `run` gives at its coordinates. A place with no data or no
    solution does not stop the map: it has a status and a reason, and no figures.

    Args:
        scenario: The path of a TOML or JSON scenario file, a dict of its tables, or a `Scenario`.
            None takes the default of every key. Its [map] table may set `sites`, `box` and
            `stride`, which the arguments of those names replace.
        weather: The path or paths of a grid of ERA5 or of an atlite cutout, to use in place of the
            scenario's weather. Several files may add years or quantities.
        sites: A table, or its path, with the columns `name`, `latitude` and `longitude`. Each site
            takes the grid's nearest cell, unless a column `weather` names a file of its own. None
            maps the cells of the grid.
        box: The west, south, east and north edges of the area to map, in degrees. None maps all.
        stride: The step between the rows, and between the columns, of the cells to map. None maps
            every cell.
        design: A plant to operate at every place: an earlier `Result`, its `Design` or the path of
            its `design.json`; or capacities in a file, a dict or a `Capacity`. None leaves the
            plant to the scenario.
        design_only: Whether to size each plant without operating it.
        estimate_only: Whether to stop once the time is estimated, with the result's `estimate`.
            Nothing is saved but the few places that were timed, in the cache.
        settings: Overrides of scenario keys by dotted name, as `{"operation.horizon_hours": 48}` or
            `["operation.horizon_hours=48"]`. A key's name ends in its unit, if it has one.
        jobs: The most worker processes to start on this machine. None allows one per core. Workers
            are started only if they would save time, so never with 1.
        scheduler: The address of a Dask scheduler, such as "tcp://HOST:8786", whose workers are
            used in place of local ones. They need no access to the weather files.
        out: The folder in which to save `map.nc`, `map.csv` and the report. None saves nothing.
        cache: The folder in which finished places are kept, so that a later map does not repeat
            them. None uses `cases` in `out` or, without `out`, keeps nothing.
        progress: Whether to print the expected time on standard error, and to show progress bars.
            The bars appear only on a terminal or in a notebook.

    Returns:
        The results at every place, which are available as a table and as an xarray Dataset.

    Raises:
        InputError: If the input is invalid, no place has usable weather, or the scheduler or its
            workers cannot be used. The error is raised before anything is solved.
        ConnectionError: If the scheduler is lost, or only unusable workers remain, during the map.
        OSError: If the results cannot be saved in `out` or `cache`.
    """
    problems = [] if out is None else folder_problems(Path(out), MAP_FILES)
    problems += cache_problems(cache) + worker_problems(jobs, scheduler)
    if is_in_memory(weather) or hasattr(weather, "to_netcdf"):
        raise InputError(*problems, "weather: a map reads files. Give the path of a grid.")
    design, notes = plant_in(design), list[str]()
    checker = CaseChecker(
        scenario, weather, settings, design, problems, "design" if design_only else "run"
    )
    arguments = {"sites": sites, "box": box, "stride": stride}
    selection = take_selection(checker.keys, scenario, settings, arguments, problems)
    if out is not None and _is_same_file(selection.sites, Path(out, "map.csv")):
        problems.append(f"--out: the list of sites in {out} would be lost. Choose another folder.")
    price_files = check_shared_keys(checker, problems, notes, design_only=design_only)

    with ExitStack() as stack:
        with stage("Opening the weather", show=progress):
            region = open_region(stack, checker.keys, selection, problems, notes)
            inputs = [*region.paths, *price_files, selection.sites, scenario, design]
            hashes = {} if estimate_only else hash_files(inputs)
        noun = "cell" if selection.sites is None else "site"
        label = f"{noun.capitalize()}s"
        step = stack.enter_context(stage(label, len(region.places), show=progress))
        found, workers = _Found(region.places, step), stack.enter_context(Workers(jobs, scheduler))
        cases = PlaceCases(region, checker, found.add_no_data)
        new_cache = partial(JobCache.within, out, cache)
        stream = CaseStream(iter(cases), new_cache, found.add, design_only=design_only)

        def tell(estimate: TimeEstimate) -> None:
            if progress and estimate.places and not estimate_only:
                print(estimate.sentence(noun), file=sys.stderr, flush=True)

        local = None if scheduler else workers
        estimate = estimated(
            stream, local, found.count_left, cases.reading_s, tell, design_only=design_only
        )
        if not estimate_only and estimate.workers == 1:
            stream.finish_here()
        elif not estimate_only:
            stream.finish_on(workers, estimate.workers or 1)

    records = [record for _, record in sorted(found.records.items())]
    add_ranks(records)
    result = Map(
        records,
        compare_ranks(records),
        computed=found.computed,
        reused=found.reused,
        notes=(*notes, *map_notes(records, noun)),
        hashes=hashes,
        is_rectangle=region.is_rectangle and not estimate_only,
        noun=noun,
        estimate=estimate if estimate_only else None,
    )
    if out is not None and not estimate_only:
        with stage("Writing the report", show=progress):
            save_map(result, checker, selection, region, Path(out), design_only=design_only)
    return result


class _Found:
    """The record of each place that has ended, by its number."""

    def __init__(self, places: list[Place], on_place: Callable[[], None]) -> None:
        self._places, self._on_place = places, on_place
        self.records: dict[int, Record] = {}
        self.computed = self.reused = 0

    def add(self, ended: Ended) -> None:
        self.records[ended.number] = record_at(self._places[ended.number], ended.case, ended.result)
        self.reused += ended.is_reused
        self.computed += not ended.is_reused
        self._on_place()

    def add_no_data(self, number: int, reason: str) -> None:
        self.records[number] = without_figures(self._places[number], "no data", reason)
        self._on_place()

    def count_left(self) -> int:
        return len(self._places) - len(self.records)


def _is_same_file(sites: object, path: Path) -> bool:
    return isinstance(sites, Path) and sites.exists() and path.exists() and sites.samefile(path)
