"""A case: a scenario and its weather, checked together before anything is solved."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from mpc_ops.errors import InputError
from mpc_ops.forecast.archived import check_archive
from mpc_ops.scenario.design_file import DesignFile, DesignLike, adopt, read_design
from mpc_ops.scenario.load import (
    ScenarioLike,
    Settings,
    WeatherLike,
    gather,
    validate,
)
from mpc_ops.scenario.resolve import resolve
from mpc_ops.scenario.schema import Scenario, WeatherSettings
from mpc_ops.years import in_years
from weather import Weather, WeatherError, read_archive, read_frame, read_weather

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
    notes: tuple[str, ...]
    """What the user should know about the input."""
    archive: pd.DataFrame | None = None
    """The forecasts in `forecast.file`, if they are used."""


def prepare(
    scenario: ScenarioLike,
    weather: WeatherLike = None,
    settings: Settings = None,
    design: DesignLike | None = None,
    problems: Sequence[str] = (),
) -> Case:
    """Read and check everything. Raises `InputError` with `problems` and every other mistake."""
    found = list(problems)
    data = gather(scenario, settings, weather, found)
    case = Checker(weather, design, found).check(data, found)
    if found or case is None:
        raise InputError(*dict.fromkeys(found))
    return case


class Checker:
    """Makes cases from scenarios' keys. The design, and each distinct weather, is read once."""

    def __init__(
        self, weather: WeatherLike, design: DesignLike | None, problems: list[str]
    ) -> None:
        self._given = weather
        self._design: DesignFile | None = None
        self._read: dict[WeatherSettings, tuple[Weather | None, list[str]]] = {}
        self._archives: dict[object, tuple[pd.DataFrame | None, list[str], list[str]]] = {}
        try:
            self._design = None if design is None else read_design(design)
        except InputError as error:
            problems += error.problems

    def complete(self, data: dict[str, Any], problems: list[str], notes: list[str]) -> None:
        """Add the given plant, and the default weather, to a scenario's keys."""
        if self._design:
            adopt(data, self._design, problems, notes)
        if isinstance(source := data.setdefault("weather", {}), dict) and "files" not in source:
            source.setdefault("example", "miami")

    def check(self, data: dict[str, Any], problems: list[str]) -> Case | None:
        """The case, which is of use only if nothing was added to `problems`."""
        notes: list[str] = []
        self.complete(data, problems, notes)
        if data.pop("sweep", None):
            notes.append("The scenario's [sweep] is for 'mpc-ops sweep', and was left out.")
        scenario, mistaken = validate(data, problems)
        if scenario.weather not in self._read:
            faults: list[str] = []
            read = load_weather(scenario.weather, self._given, mistaken, faults)
            self._read[scenario.weather] = read, faults
        weather, faults = self._read[scenario.weather]
        problems += faults
        archive = self._archive(scenario, problems, notes)
        if weather is None:
            return None
        scenario = resolve(scenario, weather, problems, notes)
        if archive is not None:
            operated = in_years(weather.factors, scenario.operation.years)
            check_archive(archive, operated, scenario.operation.horizon_hours, problems, notes)
        return Case(scenario, weather, (*weather.notes, *notes), archive)

    def _archive(
        self, scenario: Scenario, problems: list[str], notes: list[str]
    ) -> pd.DataFrame | None:
        path = scenario.forecast.file
        if path is None or scenario.forecast.kind != "file":
            return None
        if (key := (path, scenario.weather)) not in self._archives:
            remarks: list[str] = []
            try:
                self._archives[key] = read_archive(path, scenario.weather, remarks), [], remarks
            except WeatherError as error:
                self._archives[key] = None, list(error.problems), []
        archive, faults, remarks = self._archives[key]
        problems += faults
        notes += remarks
        return archive


def load_weather(
    settings: WeatherSettings, given: WeatherLike, mistaken: set[str], problems: list[str]
) -> Weather | None:
    """The weather, or None with `problems` added to. `mistaken` keys have been left out."""
    paths = settings.paths
    try:
        if mistaken & _NEEDED_TO_READ:
            problems += [_no_file(path) for path in paths if not os.path.lexists(path)]
        elif isinstance(given, Weather):
            return given
        elif isinstance(given, pd.DataFrame | pd.Series):
            return read_frame(pd.DataFrame(given), settings)
        elif paths:
            return read_weather(paths, settings)
        else:
            problems.append(
                "weather.files: it is empty. Name a file or an example, or pass weather=."
            )
    except WeatherError as error:
        problems += error.problems
    return None


def _no_file(path: Path) -> str:
    return f"{path.name}: there is no such file as {path}. Check the path."
