"""A case: a scenario and its weather, checked together before anything is solved."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from mpc_ops.errors import InputError
from mpc_ops.scenario.design_file import DesignFile, adopt, read_design
from mpc_ops.scenario.load import (
    PathLike,
    ScenarioLike,
    Settings,
    WeatherLike,
    gather,
    override,
    validate,
)
from mpc_ops.scenario.resolve import resolve
from mpc_ops.scenario.schema import Scenario, WeatherSettings
from weather import Weather, WeatherError, example_path, read_frame, read_weather

# Without these the files cannot be read as meant, and their errors would mislead.
_NEEDED_TO_READ = {"weather"} | {
    f"weather.{key}"
    for key in ("files", "example", "latitude", "longitude", "timezone", "stamps", "day_first")
}


@dataclass(frozen=True)
class Case:
    """All that a run needs."""

    scenario: Scenario
    """With every default that depends on the weather filled in."""
    weather: Weather
    hashes: dict[str, str]
    """SHA-256 of each input file."""
    notes: tuple[str, ...]
    """What the user should know about the input."""


def prepare(
    scenario: ScenarioLike,
    weather: WeatherLike = None,
    settings: Settings = None,
    design: PathLike | Mapping[str, Any] | None = None,
    problems: Sequence[str] = (),
) -> Case:
    """Read and check everything. Raises `InputError` with `problems` and every other mistake."""
    found, notes = list(problems), list[str]()
    try:
        data = gather(scenario, settings, weather, found)
    except InputError as error:
        raise InputError(*error.problems, *found) from error
    if design is not None:
        try:
            _take_design(data, read_design(design), notes)
        except InputError as error:
            found += error.problems
    if isinstance(source := data.setdefault("weather", {}), dict) and "files" not in source:
        source.setdefault("example", "miami")

    checked, dropped = validate(data, found)
    read = load_weather(checked.weather, weather, dropped, found)
    if read:
        checked = resolve(checked, read, found, notes)
    if found or read is None:
        raise InputError(*dict.fromkeys(found))

    inputs = [
        *_paths(checked.weather),
        *(p for p in (scenario, design) if isinstance(p, str | os.PathLike)),
    ]
    return Case(checked, read, _hashes([Path(path) for path in inputs]), (*read.notes, *notes))


def load_weather(
    settings: WeatherSettings, given: WeatherLike, mistaken: set[str], problems: list[str]
) -> Weather | None:
    """The weather, or None with `problems` added to. `mistaken` keys have been left out."""
    paths = _paths(settings)
    try:
        if mistaken & _NEEDED_TO_READ:
            problems += [_no_file(path) for path in paths if not os.path.lexists(path)]
        elif isinstance(given, pd.DataFrame):
            return read_frame(given, settings)
        elif paths:
            return read_weather(paths, settings)
        else:
            problems.append("weather.files: it is empty. Name a file, or set weather.example.")
    except WeatherError as error:
        problems += error.problems
    return None


def _take_design(data: dict[str, Any], design: DesignFile, notes: list[str]) -> None:
    adopt(data, design, notes)
    ours, theirs = data.get("weather", {}), design.sized_for.get("weather", {})
    if not isinstance(ours, dict) or ours.keys() & {"files", "example"}:
        return
    if "example" in theirs:
        override(data, "weather.example", theirs["example"])
    elif theirs:
        raise InputError(
            "No weather is given, and the plant was not sized on a bundled example. "
            "Name the weather to operate it on with --weather or weather.files."
        )
    else:
        notes.append("No weather is given, so the plant is operated on the Miami example.")


def _paths(settings: WeatherSettings) -> list[Path]:
    return [example_path(settings.example)] if settings.example else list(settings.files)


def _no_file(path: Path) -> str:
    return f"{path.name}: there is no such file as {path}. Check the path."


def _hashes(paths: list[Path]) -> dict[str, str]:
    names, hashes = [path.name for path in paths], {}
    for path in paths:
        with path.open("rb") as stream:
            name = path.name if names.count(path.name) == 1 else str(path)
            hashes[name] = hashlib.file_digest(stream, "sha256").hexdigest()
    return hashes
