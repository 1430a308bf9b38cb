"""Loading a scenario from a file and overrides, and reporting all of its mistakes at once."""

import copy
import glob
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
from pydantic import BaseModel, ValidationError

from design import OPTIONAL_UNITS, Costs, Finance
from mpc_ops.config.documents import parse_toml, read_document, unusable
from mpc_ops.config.messages import explain_all
from mpc_ops.config.overrule import migrated, record_override
from mpc_ops.config.schema import Scenario, stated_costs
from mpc_ops.config.write import RUN_HEADING
from mpc_ops.errors import InputError
from weather import Options, Weather

PathLike: TypeAlias = str | os.PathLike[str]
ScenarioLike: TypeAlias = Scenario | Mapping[str, Any] | PathLike | None
"""A scenario, its tables as a dict, the path of its file, or None for the defaults."""
WeatherLike: TypeAlias = PathLike | Sequence[PathLike] | pd.DataFrame | pd.Series | Weather | None
"""One site's weather files, a pandas table, or a `Weather` that was read earlier."""
Settings: TypeAlias = Mapping[str, Any] | Sequence[str] | None
"""Overrides, as {"operation.horizon_hours": 48} or ["operation.horizon_hours=48"]."""

ONE_FILE_KEYS = [("forecast", "file"), ("grid", "price_file"), ("weather", "power_curve")]

_LONGEST_PATH = 4096
_FORMAT_1_OPTIONAL_UNITS = (
    *("grid_mw", "compressor_t_per_h", "ammonia_store_t"),
    *("solar_heat_mw", "heat_store_mwh", "turbine_mw"),
)
_ALTERNATIVES = [
    {"weather.files", "weather.example"},
    {"grid.price_usd_per_mwh", "grid.price_file"},
    {"life.price_usd_per_mwh", "life.price_factor"},
    {"finance.discount_rate", "finance.country"},
    {"costs.electrolyser_mwh_per_t", "costs.facility_mwh_per_t"},
]
_PAIRED = (
    "weather.latitude",
    "weather.longitude",
    "grid.price_",
    "grid.limit_mw",
    "costs.path",
    "costs.reference_sizes",
    "forecast.file",
)
"""The prefixes of the keys that another key in the same table may require."""


class SomeUnits(dict[str, Any]):
    """A table of values by plant unit that overrides only the units that it names.

    A dotted override such as `costs.per_year.wind_mw` creates one, whereas a plain dict replaces
    the whole table.
    """


def alternatives(key: str) -> set[str]:
    """Return `key` and any keys that set the same thing in another way, and so exclude it."""
    return next((keys for keys in _ALTERNATIVES if key in keys), {key})


def displaced_by(key: str, data: Mapping[str, Any]) -> set[str]:
    """Return the keys that are removed when `key` is set over the tables `data`.

    life.price_factor scales the prices in life.price_usd_per_mwh, and so does not remove them,
    unless the grid has a price of its own.
    """
    tables = {name: table for name, table in data.items() if isinstance(table, Mapping)}
    grid, life = tables.get("grid", {}), tables.get("life", {})
    others, listed = alternatives(key) - {key}, life.get("price_usd_per_mwh")
    if key == "life.price_factor" and listed is not None and not grid.get("price_file"):
        first = listed[0] if listed and isinstance(listed, list | tuple) else listed
        if grid.get("price_usd_per_mwh", first) == first:  # a saved scenario repeats the first
            return set()
    if "grid.price_file" in alternatives(key) and listed and life.get("price_factor"):
        return others | {"life.price_usd_per_mwh"}
    return others


def load_scenario(scenario: ScenarioLike = None, settings: Settings = None) -> Scenario:
    """Read a scenario, apply overrides to it, and validate its keys.

    No weather is read, so the defaults that depend on the weather stay unset.

    Args:
        scenario: The path of a TOML or JSON scenario file, a dict of its tables, or a `Scenario`.
            None takes the default of every key.
        settings: Overrides of scenario keys by dotted name, as `{"operation.horizon_hours": 48}` or
            `["operation.horizon_hours=48"]`. A key's name ends in its unit, if it has one.

    Returns:
        The validated scenario, in which every path is absolute.

    Raises:
        InputError: If the file cannot be read or any key is invalid. The error lists every mistake
            found.
    """
    problems: list[str] = []
    checked, _ = validate(gather(scenario, settings, None, problems), problems)
    if problems:
        raise InputError(*problems)
    return checked


def gather(
    scenario: ScenarioLike, settings: Settings, weather: WeatherLike, problems: list[str]
) -> dict[str, Any]:
    """Return the keys that the user set, unchecked, with every path made absolute."""
    data = scenario_keys(scenario, problems)
    apply_arguments(data, settings, weather, problems)
    return data


def scenario_keys(scenario: ScenarioLike, problems: list[str]) -> dict[str, Any]:
    """Return the keys that the scenario itself sets, unchecked and before any override.

    Raises:
        InputError: If the scenario cannot be read. The error includes the earlier `problems`.
    """
    folder = Path()
    if isinstance(scenario, Scenario):
        data = scenario.to_dict(only_set=True)
    elif scenario is None or isinstance(scenario, Mapping):
        if fault := unusable(scenario):
            raise InputError(fault, *problems)
        data = _as_keys(scenario or {})
    elif not isinstance(scenario, str | os.PathLike):
        raise InputError(f"A {type(scenario).__name__} is no scenario. Give weather as weather=.")
    else:
        folder = Path(scenario).parent
        try:
            data = read_document(Path(scenario), "scenario")
        except InputError as error:
            raise InputError(*error.problems, *problems) from error
        if "sized_for" in data:
            raise InputError(f"{scenario} holds a plant, not a scenario. Give it after --design.")
    anchor_files(data, folder)
    return migrated(data)


def is_saved_run(scenario: ScenarioLike) -> bool:
    """Return whether `scenario` is a file that mpc-ops saved with a run, so states every key."""
    if not (isinstance(scenario, str | os.PathLike) and os.path.isfile(scenario)):
        return False
    with open(scenario, encoding="utf-8-sig", errors="replace") as file:
        return file.read(len(RUN_HEADING)) == RUN_HEADING


def apply_arguments(
    data: dict[str, Any], settings: Settings, weather: WeatherLike, problems: list[str]
) -> None:
    """Apply a command's `settings` and `weather` arguments to the keys `data`, in place."""
    for key, value in parse_settings(settings, problems):
        override(data, key, value)
    if is_in_memory(weather):
        override(data, "weather.files", [])
    elif weather is not None:
        override(data, "weather.files", weather)
    anchor_files(data, Path())


def is_in_memory(weather: WeatherLike) -> bool:
    """Return whether `weather` is an object in memory, with no file for a scenario to name."""
    return isinstance(weather, pd.DataFrame | pd.Series | Weather)


def override(data: dict[str, Any], key: str, value: Any) -> None:
    """Set a dotted key in `data` and remove its alternatives. A `value` of None unsets the key."""
    *sections, name = key.split(".")
    table = data
    for depth, section in enumerate(sections):
        if not isinstance(table.get(section), dict):
            table[section] = SomeUnits() if depth else {}
        table = table[section]
    for other in displaced_by(key, data) if value is not None else ():
        title, _, other_name = other.partition(".")
        data[title].pop(other_name, None)
    if value is None:
        table.pop(name, None)
    else:
        table[name] = _as_keys(value)
    record_override(data, key)


def _as_keys(value: Any) -> Any:
    """Return a copy of `value` in which any model, such as a `Capacity`, is a dict of its keys."""
    if isinstance(value, Costs):
        return stated_costs(value)
    if isinstance(value, Finance) and value.country:
        return value.model_dump(exclude_unset=True, exclude={"discount_rate"})
    if isinstance(value, BaseModel):
        return value.model_dump(exclude_unset=True, exclude_none=True)
    if isinstance(value, Mapping):
        return {key: _as_keys(each) for key, each in value.items()}
    return copy.deepcopy(value)


def lists_every_unit(sizes: object) -> bool:
    """Return whether `sizes` names even the optional units, as only saved capacities do."""
    return isinstance(sizes, Mapping) and sizes.keys() >= set(_FORMAT_1_OPTIONAL_UNITS)


def stated_sizes(sizes: Any) -> Any:
    """Return capacities as plain keys, without the optional units that a saved plant lacked.

    In a list of every unit, a zero for an optional unit means only that the option was off.
    """
    sizes = _as_keys(sizes)
    if not lists_every_unit(sizes):
        return sizes
    return {unit: size for unit, size in sizes.items() if size != 0 or unit not in OPTIONAL_UNITS}


def changed_keys(keys: dict[str, Any], scenario: Scenario, before: Scenario) -> list[str]:
    """Return the dotted names of the `keys` whose values differ between `scenario` and `before`."""
    changed = []
    for name, table in keys.items():
        now, was = getattr(scenario, name, None), getattr(before, name, None)
        if not (isinstance(table, dict) and isinstance(now, BaseModel)):
            continue
        if isinstance(now, Costs) and now.preset != before.costs.preset:
            changed.append("costs.preset")
            was = Costs(preset=now.preset)
        for key in (key for key in table if key in type(now).model_fields):
            value, earlier = getattr(now, key), getattr(was, key)
            if isinstance(value, dict) and isinstance(table[key], dict):
                units = [unit for unit in table[key] if value.get(unit) != earlier.get(unit)]
                changed += [f"{name}.{key}.{unit}" for unit in units]
                if earlier.keys() - value.keys():
                    changed.append(f"{name}.{key}")
            elif value != earlier:
                changed.append(f"{name}.{key}")
    return changed


def validate(data: dict[str, Any], problems: list[str]) -> tuple[Scenario, set[str]]:
    """Validate a scenario's keys, appending each mistake to `problems`.

    Returns:
        The scenario without its invalid keys, so that further checks can run, and the dotted names
        of the invalid keys.
    """
    remaining: dict[Any, Any] = copy.deepcopy(data)
    dropped: set[str] = set()
    while True:
        try:
            return Scenario.model_validate(remaining), dropped
        except ValidationError as failure:
            split = {key.partition(".")[0] for key in dropped if key.startswith(_PAIRED)}
            errors = failure.errors(include_url=False)
            for error in errors:  # a newer format may have other keys, so report only the format
                if error["loc"] == ("format",) and error["type"] == "value_error":
                    raise InputError(*explain_all([error], Scenario)) from failure
            # Dropping one key of a pair must not add a complaint that the other is alone.
            own = [error for error in errors if error["loc"][1:] or error["loc"][0] not in split]
            problems += explain_all(own, Scenario)
            for error in errors:
                section, *keys = error["loc"][:2]
                dropped.add(".".join(map(str, (section, *keys))))
                table = remaining.get(section)
                if error["loc"][:2] == ("life", "period_years"):
                    remaining.pop(section, None)  # its other lists mean nothing without it
                elif keys and isinstance(table, dict):
                    table.pop(keys[0], None)
                elif section == "weather" and isinstance(table, dict) and len(table) > 1:
                    remaining[section] = {"files": table.get("files", ())}  # still worth checking
                else:
                    remaining.pop(section, None)


def parse_settings(settings: Settings, problems: list[str]) -> list[tuple[str, Any]]:
    """Return overrides as pairs of a dotted key and a value, appending mistakes to `problems`."""
    pairs = []
    for key, value in (
        settings.items() if isinstance(settings, Mapping) else _split(settings, problems)
    ):
        if fault := unusable(value, str(key)):
            problems.append(fault)
        else:
            pairs.append((str(key), value))
    return pairs


def _split(texts: Sequence[str] | None, problems: list[str]) -> Iterator[tuple[str, Any]]:
    for setting in [texts] if isinstance(texts, str) else texts or ():
        key, equals, text = (part.strip() for part in str(setting).partition("="))
        if key and equals and text:
            yield key, parse_value(text)
        else:
            problems.append(
                f"--set {setting!r:.80}: it is not KEY=VALUE. "
                "Write, say, operation.horizon_hours=48."
            )


def parse_value(text: str) -> Any:
    """Parse a TOML value. Anything else, such as a bare word, path or year range, stays text."""
    try:
        # The brace makes an error of a comment or a second line, which TOML would pass over.
        (value,) = parse_toml(f"only = {{value = {text}}}")["only"].values()
    except (ValueError, RecursionError):
        return float(text) if re.fullmatch(r"[+-]?(\.\d+|\d+\.)", text) else text
    return value


def anchor_files(data: dict[str, Any], folder: Path) -> None:
    """Make every path in `data` absolute, starting from `folder`, and expand weather patterns.

    A power curve's file is replaced by its pairs, so that nothing that is saved depends on it.
    """
    for title, key in ONE_FILE_KEYS:
        table = data.get(title)
        if isinstance(table, dict) and isinstance(name := table.get(key), str | os.PathLike):
            table[key] = os.path.abspath(folder / os.path.expanduser(name))
    section = data.get("weather")
    if isinstance(section, dict) and isinstance(section.get("power_curve"), str):
        with suppress(ValidationError):  # The path stays, and validation reports what is wrong.
            pairs = Options(power_curve=section["power_curve"]).power_curve or ()
            section["power_curve"] = [list(pair) for pair in pairs]
    if not isinstance(section, dict) or "files" not in section:
        return
    given = section["files"]
    names = [given] if isinstance(given, str | os.PathLike) else given
    if isinstance(names, list | tuple) and all(isinstance(n, str | os.PathLike) for n in names):
        paths = [path for name in names for path in _expand(os.fspath(name), folder)]
        section["files"] = list(dict.fromkeys(paths))


def _expand(name: str, folder: Path) -> list[str]:
    """Return the absolute path of a file, or of every file that matches a glob pattern."""
    name = os.path.expanduser(name)
    is_literal = len(name) > _LONGEST_PATH or "\0" in name or os.path.lexists(folder / name)
    matches = [] if is_literal else sorted(glob.glob(name, root_dir=folder))
    return [os.path.abspath(folder / match) for match in matches or [name]]
