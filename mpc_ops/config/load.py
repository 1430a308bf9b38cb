"""From a file and overrides to a checked scenario, with all of its mistakes found at once."""

import copy
import glob
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
from pydantic import BaseModel, ValidationError

from design import OPTIONAL_UNITS, Costs, Finance
from mpc_ops.config.documents import parse_toml, read_document, unusable
from mpc_ops.config.messages import explain_all
from mpc_ops.config.schema import Scenario, stated_costs
from mpc_ops.config.write import RUN_HEADING
from mpc_ops.errors import InputError
from weather import Weather

PathLike: TypeAlias = str | os.PathLike[str]
ScenarioLike: TypeAlias = Scenario | Mapping[str, Any] | PathLike | None
"""A scenario, its tables as a dict, the path of its file, or None for the defaults."""
WeatherLike: TypeAlias = PathLike | Sequence[PathLike] | pd.DataFrame | pd.Series | Weather | None
"""One site's files, a plain table in pandas, or weather that was read earlier."""
Settings: TypeAlias = Mapping[str, Any] | Sequence[str] | None
"""Overrides, as {"operation.horizon_hours": 48} or ["operation.horizon_hours=48"]."""

ONE_FILE_KEYS = [("forecast", "file"), ("grid", "price_file")]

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
"""The starts of the keys that another key of their table calls for."""


class SomeUnits(dict[str, Any]):
    """A table by unit that was set a unit at a time, and so says nothing of the other units."""


def alternatives(key: str) -> set[str]:
    """This key, and any that says the same thing another way and so gives way to it."""
    return next((keys for keys in _ALTERNATIVES if key in keys), {key})


def displaced_by(key: str, data: Mapping[str, Any]) -> set[str]:
    """The keys that give way when `key` is set over these tables.

    A factor on prices scales those that a life lists, unless the grid has a price of its own.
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
    """A checked scenario. Raises `InputError` with every mistake in it."""
    problems: list[str] = []
    checked, _ = validate(gather(scenario, settings, None, problems), problems)
    if problems:
        raise InputError(*problems)
    return checked


def gather(
    scenario: ScenarioLike, settings: Settings, weather: WeatherLike, problems: list[str]
) -> dict[str, Any]:
    """The keys that the user set, unchecked, with every path made absolute."""
    data = scenario_keys(scenario, problems)
    apply_arguments(data, settings, weather, problems)
    return data


def scenario_keys(scenario: ScenarioLike, problems: list[str]) -> dict[str, Any]:
    """The keys of the scenario alone. If it cannot be read, raises `InputError` with `problems`."""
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
    return data


def is_saved_run(scenario: ScenarioLike) -> bool:
    """Whether this is a scenario file that mpc-ops saved with a run, so with every key in it."""
    if not (isinstance(scenario, str | os.PathLike) and os.path.isfile(scenario)):
        return False
    with open(scenario, encoding="utf-8-sig", errors="replace") as file:
        return file.read(len(RUN_HEADING)) == RUN_HEADING


def apply_arguments(
    data: dict[str, Any], settings: Settings, weather: WeatherLike, problems: list[str]
) -> None:
    """Lay a command's settings and weather over a scenario's keys."""
    for key, value in parse_settings(settings, problems):
        override(data, key, value)
    if is_in_memory(weather):
        override(data, "weather.files", [])
    elif weather is not None:
        override(data, "weather.files", weather)
    anchor_files(data, Path())


def is_in_memory(weather: WeatherLike) -> bool:
    """Whether this weather has no file for a scenario to name."""
    return isinstance(weather, pd.DataFrame | pd.Series | Weather)


def override(data: dict[str, Any], key: str, value: Any) -> None:
    """Set a dotted key, or remove it if `value` is None. It replaces its alternatives."""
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


def _as_keys(value: Any) -> Any:
    """A copy of `value`, with any model in it, such as a `Capacity`, as the keys that it sets."""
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
    """Whether these capacities name even the units of options, as only saved ones do."""
    return isinstance(sizes, Mapping) and sizes.keys() >= set(_FORMAT_1_OPTIONAL_UNITS)


def stated_sizes(sizes: Any) -> Any:
    """Capacities as keys. In a list of every unit, an option's zero only says that it was off."""
    sizes = _as_keys(sizes)
    if not lists_every_unit(sizes):
        return sizes
    return {unit: size for unit, size in sizes.items() if size != 0 or unit not in OPTIONAL_UNITS}


def changed_keys(keys: dict[str, Any], scenario: Scenario, before: Scenario) -> list[str]:
    """The dotted names of those `keys` whose value in `scenario` departs from that `before`."""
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
                changed += [f"{name}.{key}"] * bool(earlier.keys() - value.keys())
            elif value != earlier:
                changed.append(f"{name}.{key}")
    return changed


def validate(data: dict[str, Any], problems: list[str]) -> tuple[Scenario, set[str]]:
    """The scenario less its mistaken keys, so that checks can go on, and those keys' names."""
    remaining: dict[Any, Any] = copy.deepcopy(data)
    dropped: set[str] = set()
    while True:
        try:
            return Scenario.model_validate(remaining), dropped
        except ValidationError as failure:
            split = {key.partition(".")[0] for key in dropped if key.startswith(_PAIRED)}
            errors = failure.errors(include_url=False)
            for error in errors:  # the keys of a later version are not ours to judge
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
    """Each dotted key and its value."""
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
    """A value in TOML. Anything else, such as a bare word, a path or a range of years, is text."""
    try:
        # The brace makes an error of a comment or a second line, which TOML would pass over.
        (value,) = parse_toml(f"only = {{value = {text}}}")["only"].values()
    except (ValueError, RecursionError):
        return float(text) if re.fullmatch(r"[+-]?(\.\d+|\d+\.)", text) else text
    return value


def anchor_files(data: dict[str, Any], folder: Path) -> None:
    """Make every path absolute, taking it from `folder`, and expand the weather's patterns."""
    for title, key in ONE_FILE_KEYS:
        table = data.get(title)
        if isinstance(table, dict) and isinstance(name := table.get(key), str | os.PathLike):
            table[key] = os.path.abspath(folder / os.path.expanduser(name))
    section = data.get("weather")
    if not isinstance(section, dict) or "files" not in section:
        return
    given = section["files"]
    names = [given] if isinstance(given, str | os.PathLike) else given
    if isinstance(names, list | tuple) and all(isinstance(n, str | os.PathLike) for n in names):
        paths = [path for name in names for path in _expand(os.fspath(name), folder)]
        section["files"] = list(dict.fromkeys(paths))


def _expand(name: str, folder: Path) -> list[str]:
    """The absolute path of a file, or of each that matches a pattern."""
    name = os.path.expanduser(name)
    is_literal = len(name) > _LONGEST_PATH or "\0" in name or os.path.lexists(folder / name)
    matches = [] if is_literal else sorted(glob.glob(name, root_dir=folder))
    return [os.path.abspath(folder / match) for match in matches or [name]]
