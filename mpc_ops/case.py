"""A case: a scenario and its hourly inputs, checked together before anything is solved."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from mpc_ops.errors import InputError
from mpc_ops.forecast.archived import check_archive
from mpc_ops.inputs import Inputs
from mpc_ops.scenario.design_file import (
    DesignFile,
    DesignLike,
    adopt,
    needs_no_weather,
    read_design,
)
from mpc_ops.scenario.load import ScenarioLike, Settings, WeatherLike, gather, validate
from mpc_ops.scenario.options import beyond_the_reserve, resolve_options, unpriced
from mpc_ops.scenario.resolve import resolve
from mpc_ops.scenario.schema import Scenario
from mpc_ops.years import in_years
from weather import Weather


@dataclass(frozen=True)
class Case:
    """All that a run needs."""

    scenario: Scenario
    """With every default that depends on the weather filled in."""
    weather: Weather
    factors: pd.DataFrame
    """The weather's capacity factors and, with a grid, each hour's price."""
    archive: pd.DataFrame | None
    """The forecasts in `forecast.file`, if they are used."""
    notes: tuple[str, ...]
    """What the user should know about the input."""
    design_file: DesignFile | None = None
    """The one that gave the plant."""


def prepare(
    scenario: ScenarioLike,
    weather: WeatherLike = None,
    settings: Settings = None,
    design: DesignLike | None = None,
    problems: Sequence[str] = (),
    *,
    size_only: bool = False,
) -> Case:
    """Read and check everything. Raises `InputError` with `problems` and every other mistake."""
    found = list(problems)
    data = gather(scenario, settings, weather, found)
    case = Checker(weather, design, found, size_only=size_only).check(data, found)
    if found or case is None:
        raise InputError(*dict.fromkeys(found))
    return case


class Checker:
    """Makes cases from scenarios' keys. The design, and each distinct file, is read once."""

    def __init__(
        self,
        weather: WeatherLike,
        design: DesignLike | None,
        problems: list[str],
        *,
        size_only: bool = False,
    ) -> None:
        self._inputs, self._size_only = Inputs(weather), size_only
        self._design: DesignFile | None = None
        try:
            self._design = None if design is None else read_design(design)
        except InputError as error:
            problems += error.problems

    def complete(self, data: dict[str, Any], problems: list[str], notes: list[str]) -> None:
        """Add the given plant, and the default weather, to a scenario's keys."""
        if self._design:
            adopt(data, self._design, problems, notes)
        source = data.setdefault("weather", {})
        if isinstance(source, dict) and "files" not in source and not needs_no_weather(data):
            source.setdefault("example", "miami")

    def check(self, data: dict[str, Any], problems: list[str]) -> Case | None:
        """The case, which is of use only if nothing was added to `problems`."""
        notes: list[str] = []
        self.complete(data, problems, notes)
        if data.pop("sweep", None):
            notes.append("The scenario's [sweep] is for 'mpc-ops sweep', and was left out.")
        scenario, mistaken = validate(data, problems)
        prices = self._inputs.prices(scenario, problems, notes)
        weather = self._inputs.weather(scenario, mistaken, prices, problems)
        archive = self._inputs.archive(scenario, problems, notes)
        if weather is None:
            return None
        factors = self._inputs.priced(weather, prices)
        scenario = resolve(scenario, weather, problems, notes)
        if prices is not None or not scenario.grid.connected:
            scenario = resolve_options(scenario, factors, problems, notes)
        case = Case(scenario, weather, factors, archive, ())
        if not self._size_only:
            check_operable(case, "operation.years", scenario.operation.years, problems, notes)
        return Case(scenario, weather, factors, archive, (*weather.notes, *notes), self._design)


def check_operable(
    case: Case, key: str, years: tuple[int, ...] | None, problems: list[str], notes: list[str]
) -> None:
    """Check that the years which `key` names have their prices and archived forecasts."""
    problems += unpriced(key, in_years(case.factors, years), case.factors)
    problems += beyond_the_reserve(case.scenario, case.factors)
    if case.archive is not None:
        weather, horizon = (
            in_years(case.weather.factors, years),
            case.scenario.operation.horizon_hours,
        )
        check_archive(case.archive, weather, key, horizon, problems, notes)
