"""Reading the files that scenarios name, each once however many cases share it."""

import os
from collections.abc import Callable, Hashable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from design import COLLECTORS, GENERATORS, PRICE
from mpc_ops.built.built_plant import BuiltPlant
from mpc_ops.config.grid_settings import GridSettings
from mpc_ops.config.load import WeatherLike, is_in_memory
from mpc_ops.config.schema import Scenario, WeatherSettings
from weather import (
    Options,
    Weather,
    WeatherError,
    read_archive,
    read_frame,
    read_prices,
    read_weather,
)

# Without these the files cannot be read as meant, and their errors would mislead.
_NEEDED_TO_READ = {"weather"} | {
    f"weather.{key}"
    for key in ("files", "example", "latitude", "longitude", "timezone", "stamps", "day_first")
}


class Inputs:
    """Each method gives None, with `problems` added to, if its input cannot be read."""

    def __init__(self) -> None:
        self._read: dict[Hashable, tuple[Any, tuple[str, ...], list[str]]] = {}

    def weather(
        self,
        scenario: Scenario,
        in_memory: WeatherLike,
        mistaken: set[str],
        prices: pd.Series | float | None,
        problems: list[str],
    ) -> Weather | None:
        """The weather `in_memory`, or else that of the scenario, which lacks `mistaken` keys."""
        settings, grid = scenario.weather, scenario.grid
        if mistaken & _NEEDED_TO_READ:
            problems += [_no_file(path) for path in settings.paths if not os.path.lexists(path)]
            return None
        if grid.supply == "grid-only" and not settings.paths and in_memory is None:
            if isinstance(prices, pd.Series):
                return self._once(
                    ("hours", id(prices), settings),
                    lambda _: _calendar(prices, settings),
                    problems,
                    [],
                )
            if grid.price_file:
                return None
        if (
            not settings.paths
            and in_memory is None
            and any(key.startswith("grid") for key in mistaken)
        ):
            return None
        return self._once(
            (settings, id(in_memory)), lambda _: _weather(settings, in_memory), problems, []
        )

    def prices(
        self, scenario: Scenario, problems: list[str], notes: list[str]
    ) -> pd.Series | float | None:
        """The flat price or each hour's, if there is a grid."""
        grid, path = scenario.grid, scenario.grid.price_file
        if not grid.connected or path is None:
            return grid.price_usd_per_mwh if grid.connected else None
        faults: list[str] = []
        remarks: list[str] = []
        key = path, grid.reading
        prices = self._once(key, lambda found: _prices(path, grid.reading, found), faults, remarks)
        problems += map(_with_the_grids_keys, faults)
        notes += map(_with_the_grids_keys, remarks)
        return prices

    def archive(
        self, scenario: Scenario, problems: list[str], notes: list[str]
    ) -> pd.DataFrame | None:
        """The archived forecasts, if they are used."""
        path, settings = scenario.forecast.file, scenario.weather
        if path is None or scenario.forecast.kind != "file":
            return None
        key = "archive", path, settings
        return self._once(key, lambda found: read_archive(path, settings, found), problems, notes)

    def priced(self, weather: Weather, prices: pd.Series | float | None) -> pd.DataFrame:
        """The capacity factors, with each hour's price beside them if there are prices."""
        if prices is None:
            return weather.factors
        key = id(weather), id(prices) if isinstance(prices, pd.Series) else prices
        return self._once(key, lambda _: weather.factors.assign(**{PRICE: prices}), [], [])

    def _once(
        self, key: Hashable, read: Callable[[list[str]], Any], problems: list[str], notes: list[str]
    ) -> Any:
        if key not in self._read:
            remarks: list[str] = []
            try:
                self._read[key] = read(remarks), (), remarks
            except WeatherError as error:
                self._read[key] = None, error.problems, []
        content, faults, remarks = self._read[key]
        problems += faults
        notes += remarks
        return content


def choose_weather(
    keys: dict[str, Any],
    given: WeatherLike,
    plant: BuiltPlant | None,
    problems: list[str],
    notes: list[str],
) -> WeatherLike:
    """Name a source in `keys` if they name none. Returns the weather to use if it is in memory.

    Args:
        keys: The user's keys, unchecked.
        given: A command's `weather` argument.
        plant: The plant that is given, whose own weather comes before the default example.
        problems: Gains a refusal if a plant from another site would be run on the example.
        notes: Gains a note if a typed plant is run on the example.
    """
    source = keys.setdefault("weather", {})
    if is_in_memory(given):
        return given
    if not isinstance(source, dict):
        return None
    if source.get("files") or source.get("example"):
        return None
    own = plant.weather if plant and not plant.terms.weather.example else None
    if own and not (_is_calendar(own) and _prices_give_the_hours(keys, plant)):
        source["files"] = []
        return own
    if "files" in source or _prices_give_the_hours(keys, plant):
        return None
    example = plant and plant.terms.weather.example
    if plant and not example and plant.states("weather"):
        problems.append(
            "No weather is given, and the plant was not sized on a bundled example. "
            "Name the weather to operate it on with --weather or weather.files."
        )
    elif plant and not example:
        notes.append("No weather is given, so the plant is operated on the Miami example.")
    source.setdefault("example", example or "miami")
    return None


def _prices_give_the_hours(keys: dict[str, Any], plant: BuiltPlant | None) -> bool:
    """Whether the plant has hourly prices and no wind or sun. If so, it is made grid-only."""
    grid = keys.get("grid", {})
    if not isinstance(grid, dict):
        return False
    own = plant.terms.grid if plant else GridSettings()
    if not ("price_file" in grid or (own.price_file and "price_usd_per_mwh" not in grid)):
        return False
    sizes = keys["design"].get("capacity") if isinstance(keys.get("design"), dict) else None
    if plant and not own.connected:
        sizes = dict(plant.capacity) | (sizes if isinstance(sizes, dict) else {})
        if not any(sizes[unit] for unit in (GENERATORS | COLLECTORS).values()):
            keys["grid"] = grid = {"supply": "grid-only"} | grid
    return grid.get("supply", own.supply) == "grid-only"


def needs_saving(weather: Weather, scenario: Scenario) -> bool:
    """Whether the weather came in memory, so that the scenario could not give it again."""
    grid = scenario.grid
    follows_prices = _is_calendar(weather) and grid.supply == "grid-only" and grid.price_file
    return not (scenario.weather.paths or follows_prices)


def _is_calendar(weather: Weather) -> bool:
    """Whether this is no real weather, but only the hours of a grid-only plant's prices."""
    return weather.options is not None and not weather.files


def _weather(settings: WeatherSettings, in_memory: WeatherLike) -> Weather:
    if isinstance(in_memory, Weather):
        return in_memory
    if isinstance(in_memory, pd.DataFrame | pd.Series):
        return read_frame(pd.DataFrame(in_memory), settings)
    if not settings.paths:
        raise WeatherError(
            "weather.files: it is empty. Name a file or an example, or pass weather=."
        )
    return read_weather(settings.paths, settings)


def _prices(path: Path, options: Options, notes: list[str]) -> pd.Series:
    prices = read_prices(path, options, notes)
    if options.day_first is not None:
        swapped = options.model_copy(update={"day_first": not options.day_first})
        with suppress(WeatherError):  # the other order gives no dates, so the key is needed
            if read_prices(path, swapped, []).equals(prices):
                notes.append(
                    f"grid.day_first has no effect: the dates in {path.name} can be read in only "
                    "one order."
                )
    return prices


def _calendar(prices: pd.Series, settings: WeatherSettings) -> Weather:
    """No wind or sun, over the hours that the prices span."""
    hours = pd.date_range(prices.index[0], prices.index[-1], freq="h", name="time")
    notes = tuple(
        f"weather.{key} has no effect, as a grid-only plant with hourly prices reads no weather."
        for key, default in Options()
        if getattr(settings, key) != default
    )
    return Weather(pd.DataFrame({"wind": 0.0}, hours), None, False, (), {}, notes, settings)


def _with_the_grids_keys(message: str) -> str:
    for key in ("timezone", "stamps", "day_first"):
        message = message.replace(f"weather.{key}", f"grid.{key}")
    return message


def _no_file(path: Path) -> str:
    return f"{path.name}: there is no such file as {path}. Check the path."
