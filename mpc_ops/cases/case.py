"""A case: a scenario, its plant and its hourly inputs, checked together before any solve."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from mpc_ops.built.built_plant import BuiltPlant, terms_of
from mpc_ops.built.checks import plant_notes, plant_problems
from mpc_ops.built.estimated_bill import unbillable
from mpc_ops.built.in_scenario import (
    RECORD,
    drop_saved_output,
    drop_saved_plant,
    take_plant,
    typed_plant,
)
from mpc_ops.built.overriding import Overridden, overridden
from mpc_ops.built.reading import DesignLike, read_plant
from mpc_ops.cases.given_weather import with_options_of
from mpc_ops.cases.idle_keys import Purpose, UserKeys
from mpc_ops.cases.inputs import Inputs, choose_weather
from mpc_ops.config.load import (
    ScenarioLike,
    Settings,
    WeatherLike,
    apply_arguments,
    changed_keys,
    is_saved_run,
    scenario_keys,
    validate,
)
from mpc_ops.config.option_checks import resolve_options, unpriced
from mpc_ops.config.resolve import resolve
from mpc_ops.config.schema import Scenario
from mpc_ops.errors import InputError
from mpc_ops.operation.forecast.archived import check_archive, hours_before_archive
from mpc_ops.years import in_years
from weather import Weather
from weather.archive import Archive
from weather.unused_options import unused_option_notes


@dataclass(frozen=True)
class Case:
    """The checked inputs of one run."""

    scenario: Scenario
    """The scenario, with weather-dependent defaults filled in and any given plant in [design]."""
    plant: BuiltPlant | None
    """The plant that is given. None if one is to be sized."""
    weather: Weather
    factors: pd.DataFrame
    """The weather's capacity factors and, with a grid, each hour's price."""
    archive: Archive | None
    """The forecasts in `forecast.file`, if they are used."""
    user_keys: UserKeys
    notes: tuple[str, ...] = ()
    """The notes for the user about the input."""


def prepare(
    scenario: ScenarioLike,
    weather: WeatherLike = None,
    settings: Settings = None,
    design: DesignLike | None = None,
    problems: Sequence[str] = (),
    purpose: Purpose = "run",
) -> Case:
    """Read and check a command's arguments, and return the case that they describe.

    Args:
        scenario: The scenario, in any form that `mpc_ops.run` accepts.
        weather: The weather to use in place of the scenario's.
        settings: Overrides of scenario keys by dotted name.
        design: The plant to operate. None leaves the plant to the scenario.
        problems: Mistakes that the caller has already found, to be reported with any others.
        purpose: The command that the case is for.

    Raises:
        InputError: If `problems` is not empty or the input has mistakes. It lists all of them.
    """
    found = list(problems)
    checker = CaseChecker(scenario, weather, settings, design, found, purpose)
    case = checker.check(checker.keys, found)
    if found or case is None:
        raise InputError(*dict.fromkeys(found))
    return case


class CaseChecker:
    """Makes cases from a command's arguments. The plant, and each distinct file, is read once."""

    def __init__(
        self,
        scenario: ScenarioLike,
        weather: WeatherLike,
        settings: Settings,
        design: DesignLike | None,
        problems: list[str],
        purpose: Purpose,
    ) -> None:
        self._inputs, self._weather, self._purpose = Inputs(), weather, purpose
        self._notes: list[str] = []
        self.keys = scenario_keys(scenario, problems)
        """The keys that the user set, unchecked."""
        self.plant: BuiltPlant | None = None
        """The plant that is given, before any key overrides it."""
        try:
            if design is None:
                self.plant = take_plant(self.keys, self._notes)
            else:
                drop_saved_plant(self.keys, self._notes)
                self.plant = read_plant(design, self._notes)
                if is_saved_run(scenario):
                    drop_saved_output(self.keys, self.plant, self._notes)
        except InputError as error:
            problems += error.problems
        apply_arguments(self.keys, settings, weather, problems)

    def check(
        self, keys: dict[str, Any], problems: list[str], inputs: Inputs | None = None
    ) -> Case | None:
        """Return the case that these keys describe, and append any mistakes to `problems`.

        The case is valid only if no mistake was appended. It is None if the weather cannot be read.
        `inputs` reads the files in place of the checker's own reader, which keeps all that it read.
        """
        keys, notes, inputs = copy.deepcopy(keys), list(self._notes), inputs or self._inputs
        for study in ("sweep", "map"):
            if keys.pop(study, None):
                notes.append(
                    f"The scenario's [{study}] is for 'mpc-ops {study}', and was left out."
                )
        if keys.pop(RECORD, None):
            problems.append(f"{RECORD}: only mpc-ops writes it. Change the plant under [design].")
        given = self.plant or typed_plant(keys)
        in_memory = choose_weather(keys, self._weather, given, problems, notes)
        plant, scenario, changed, mistaken = _validated(given, keys, problems, notes)
        if isinstance(in_memory, Weather) and "weather" not in mistaken:
            scenario = with_options_of(in_memory, scenario, keys["weather"], given, problems, notes)
            plant = plant and replace(plant, terms=terms_of(scenario))

        prices = inputs.prices(scenario, problems, notes)
        weather = inputs.weather(scenario, in_memory, mistaken, prices, problems)
        archive = inputs.archive(scenario, weather, problems, notes)
        if weather is None:
            return None
        factors = inputs.priced(weather, prices)
        if plant:
            problems += plant_problems(plant, scenario, list(factors))
            problems += unbillable(plant, scenario, factors)
            notes += plant_notes(plant, scenario)
        scenario = resolve(scenario, weather, problems, notes)
        if prices is not None or not scenario.grid.connected:
            scenario = resolve_options(scenario, factors, problems, notes)

        user_keys = UserKeys(tuple(changed), self._purpose, scenario, weather, given)
        case = Case(scenario, plant, weather, factors, archive, user_keys)
        if self._purpose not in ("design", "risk"):
            check_operable(case, "operation.years", scenario.operation.years, problems, notes)
        if archive and user_keys.takes_odds and (years := scenario.operation.training_years):
            hours = in_years(factors, years).index
            hours_before_archive(archive.factors, hours, "operation.training_years", notes)
        # As notes, the credits go wherever the results go. Reports show them apart, with links.
        credits = map(str, [*weather.credits, *(archive.credits if archive else ())])
        return replace(case, notes=tuple(dict.fromkeys([*_weather_notes(case), *notes, *credits])))


def _weather_notes(case: Case) -> list[str]:
    """Return the weather's notes, without the claim that a key which the forecasts use is idle."""
    weather, archive = case.weather, case.archive
    if not (archive and weather.options and weather.options == case.scenario.weather):
        return list(weather.notes)
    before, after = (
        unused_option_notes(weather.options, weather.options_used | also)
        for also in (frozenset[str](), archive.options_used)
    )
    return [new for note in weather.notes for new in (after if note in before else [note])]


def _validated(
    given: BuiltPlant | None, keys: dict[str, Any], problems: list[str], notes: list[str]
) -> Overridden:
    """Validate the keys, and apply them to the given plant if there is one."""
    if given:
        return overridden(given, keys, problems, notes)
    scenario, mistaken = validate(keys, problems)
    return Overridden(None, scenario, changed_keys(keys, scenario, Scenario()), mistaken)


def check_operable(
    case: Case, key: str, years: tuple[int, ...] | None, problems: list[str], notes: list[str]
) -> None:
    """Check that the years which `key` names have their prices and archived forecasts."""
    problems += unpriced(key, in_years(case.factors, years), case.factors)
    if case.archive is not None:
        weather, horizon = (
            in_years(case.weather.factors, years),
            case.scenario.operation.horizon_hours,
        )
        check_archive(case.archive.factors, weather, key, horizon, problems, notes)
