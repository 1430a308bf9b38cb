"""Saving a run or a search, and checking that an output folder can take its files."""

import json
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from mpc_ops.cases.inputs import needs_saving
from mpc_ops.config.load import PathLike
from mpc_ops.config.schema import WeatherSettings
from mpc_ops.config.write import WRITTEN_BY, resolved_toml
from mpc_ops.errors import InputError
from mpc_ops.output import weather_copy
from mpc_ops.output.plotted_year import one_year
from mpc_ops.results.case_table import cases_csv
from mpc_ops.results.run_result import Result
from mpc_ops.storage.failures import SaveError, explained, save_error
from mpc_ops.storage.files import why_not_replaceable, why_not_writable, write_files
from mpc_ops.storage.hourly_csv import hourly_csv

# Each output file starts with its signature. A file without one is the user's, and is not replaced.
_SIGNATURES = {
    "summary.json": '{\n  "format": ',
    "design.json": '{\n  "format": ',
    "scenario.toml": WRITTEN_BY,
    "hourly.csv": "time,available_mw,",
    "results.csv": "case,",
    "simulated-years.csv": "simulated_year,",
    "cash-flows.csv": "basis,year,",
    "plants.csv": "town,latitude,longitude,capacity_t_per_day,",
    "flows.csv": "product,first_year,",
    "costs.csv": "component,capex_usd,",
    "map.csv": "place,",
    "report.html": '<!doctype html>\n<html lang="en" data-generator="mpc-ops">',
}
NETCDF_SOURCE = "mpc-ops"
"""The signature of a NetCDF file, which is the first word of its `source` attribute."""
_LARGEST_MAP_BYTES = 200_000_000
_KINDS = {
    **dict.fromkeys(["design.json", "hourly.csv", "cash-flows.csv"], "a run"),
    "results.csv": "a sweep or search",
    "simulated-years.csv": "the odds of a plant",
    **dict.fromkeys(["plants.csv", "flows.csv"], "a siting"),
    "map.nc": "a map",
}
_RUN_FILES = (
    "summary.json",
    "design.json",
    "scenario.toml",
    "hourly.csv",
    "report.html",
    "cash-flows.csv",
)
SEARCH_FILES = (*_RUN_FILES, "results.csv")
RISK_FILES = (
    *("summary.json", "design.json", "scenario.toml", "report.html"),
    "simulated-years.csv",
)


def save(result: Result, folder: PathLike) -> None:
    """Write a result's files to a folder, replacing any earlier result there.

    The files are `summary.json`, `design.json`, `scenario.toml` and `report.html`, with
    `hourly.csv` if the plant was operated, `results.csv` for a search, and `cash-flows.csv` if the
    scenario has ageing, tax, an interest rate or keys under [life]. A result of `risk` has
    `simulated-years.csv` in place of those three. Weather that was passed in memory is saved too,
    as capacity factors. Either all of the files are replaced or none is.

    Args:
        result: A result of `run`, `design`, `operate`, `tune`, `robust` or `risk`.
        folder: The folder to write to. It is created if it does not exist.

    Raises:
        InputError: If the folder cannot be written to, holds another kind of result, or holds a
            file of one of these names that mpc-ops did not write.
        OSError: If writing fails. The message gives the cause and the state of the folder.
    """
    if not isinstance(result, Result):
        raise InputError(
            f"A {type(result).__name__} cannot be saved with save(), which takes a Result. Give "
            "out= to the function that made it."
        )
    folder = Path(folder)
    require_folder(
        folder, RISK_FILES if result.risk else SEARCH_FILES if result.search else _RUN_FILES
    )
    inputs = result.scenario.paths
    texts: dict[str, str | bytes | None] = {}
    if needs_saving(result.weather, result.scenario):
        # The weather came in memory. Keep it, so that the scenario can be run again.
        name = weather_copy.copy_name(folder, "capacity-factors")
        texts[name], kept = weather_copy.factors_and_keys(result.weather, result.scenario)
        weather = WeatherSettings(files=(Path(name),), **kept)
        result = replace(result, scenario=result.scenario.model_copy(update={"weather": weather}))
    texts["design.json"] = to_json(result.design_file)
    texts["scenario.toml"] = resolved_toml(result.scenario)
    texts |= _tables(result)
    texts["report.html"] = report_html(result)
    texts["summary.json"] = to_json(result.summary)
    write_result(folder, texts, inputs)


def _tables(result: Result) -> dict[str, str | bytes | None]:
    """Return the content of each CSV file, or None for one that an earlier result may have left."""
    if result.risk:
        return {"simulated-years.csv": result.risk.table.round(2).to_csv(lineterminator="\n")}
    texts: dict[str, str | bytes | None] = {}
    texts["hourly.csv"] = None if result.hourly is None else hourly_csv(result.hourly)
    texts["cash-flows.csv"] = None
    if result.scenario.is_by_year:
        texts["cash-flows.csv"] = result.cash_flows.round(2).to_csv(lineterminator="\n")
    if result.search:
        texts["results.csv"] = cases_csv(result.search.table)
    return texts


def report_html(result: Result) -> str:
    """Return the content of `report.html`."""
    from mpc_ops.report.page import render_report  # Matplotlib is slow to import.

    return render_report(result, None if result.risk else one_year(result))


def write_result(
    folder: Path, texts: Mapping[str, str | bytes | None], inputs: Iterable[Path]
) -> None:
    """Write a result's files, and remove an earlier weather copy unless it is among `inputs`."""
    write_files(folder, weather_copy.with_copy_tracked(folder, texts, inputs))


def folder_problems(folder: Path, names: Collection[str] = _RUN_FILES) -> list[str]:
    """Return why the files `names` could not be saved in `folder`. Call this before solving."""
    try:
        if problems := _refusals(folder, names):
            return problems
    except SaveError as error:
        return [f"--out: {error}"]
    return [f"--out: {why}" for name in names if (why := why_not_replaceable(folder / name))]


def require_folder(folder: Path, names: Collection[str]) -> None:
    """Raise `InputError` if `folder` cannot take the files `names`. Call this when saving."""
    if problems := _refusals(folder, names):
        raise InputError(*problems)


def _refusals(folder: Path, names: Collection[str]) -> list[str]:
    if why := why_not_writable(folder):
        return [f"--out: {why}. Choose another folder."]
    for name, kind in _KINDS.items():
        with suppress(SaveError):  # a file that cannot be read, and that will not be touched
            if name not in names and _is_ours(folder / name):
                lost = f"--out: {folder} holds {kind}, which would be lost."
                return [f"{lost} Choose another folder."]
    return [
        f"--out: {folder / name} is no earlier result, and would be lost. "
        "Choose another folder, or rename that file."
        for name in names
        if not _is_ours(folder / name) and (folder / name).exists()
    ]


def to_json(content: dict[str, Any]) -> str:
    """Return `content` as indented, strict JSON, in which NaN and infinity are refused."""
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def _is_ours(path: Path) -> bool:
    """Return whether a file starts with the signature that mpc-ops writes under that name.

    Raises:
        SaveError: If the file cannot be read.
    """
    try:
        if not path.is_file():
            return False
        if path.suffix == ".nc":
            return _netcdf_source(path).startswith(f"{NETCDF_SOURCE} ")
        signature = _SIGNATURES[path.name]
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return file.read(len(signature)) == signature
    except FileNotFoundError:
        return False
    except OSError as error:
        raise save_error(explained(path, "read", error), error) from error


def _netcdf_source(path: Path) -> str:
    """Return a NetCDF file's `source` attribute, or nothing if the file is of another kind."""
    import netCDF4  # It is slow to import.

    if path.stat().st_size > _LARGEST_MAP_BYTES:
        return ""
    # From memory, a file can be read even while a viewer holds HDF5's lock on it.
    content = path.read_bytes()
    with suppress(OSError, ValueError), netCDF4.Dataset(path.name, memory=content) as dataset:
        return str(getattr(dataset, "source", ""))
    return ""
