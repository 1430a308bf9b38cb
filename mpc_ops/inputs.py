"""Reading the files that scenarios name, each once however many cases share it."""

import os
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

import pandas as pd

from design import PRICE
from mpc_ops.scenario.load import WeatherLike
from mpc_ops.scenario.schema import Scenario, WeatherSettings
from weather import Weather, WeatherError, read_archive, read_frame, read_prices, read_weather

# Without these the files cannot be read as meant, and their errors would mislead.
_NEEDED_TO_READ = {"weather"} | {
    f"weather.{key}"
    for key in ("files", "example", "latitude", "longitude", "timezone", "stamps", "day_first")
}


class Inputs:
    """Each method gives None, with `problems` added to, if its input cannot be read."""

    def __init__(self, given: WeatherLike = None) -> None:
        self._given = given
        self._read: dict[Hashable, tuple[Any, tuple[str, ...], list[str]]] = {}

    def weather(
        self,
        scenario: Scenario,
        mistaken: set[str],
        prices: pd.Series | float | None,
        problems: list[str],
    ) -> Weather | None:
        """The weather. `mistaken` keys have been left out of the scenario."""
        settings, grid = scenario.weather, scenario.grid
        if mistaken & _NEEDED_TO_READ:
            problems += [_no_file(path) for path in settings.paths if not os.path.lexists(path)]
            return None
        if grid.supply == "grid-only" and not settings.paths and self._given is None:
            if isinstance(prices, pd.Series):
                return self._once(("hours", id(prices)), lambda _: _calendar(prices), problems, [])
            if grid.price_file:
                return None
        if (
            not settings.paths
            and self._given is None
            and any(key.startswith("grid") for key in mistaken)
        ):
            return None
        return self._once(settings, lambda _: self._weather(settings), problems, [])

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
        prices = self._once(
            key, lambda found: read_prices(path, grid.reading, found), faults, remarks
        )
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

    def _weather(self, settings: WeatherSettings) -> Weather:
        if isinstance(self._given, Weather):
            return self._given
        if isinstance(self._given, pd.DataFrame | pd.Series):
            return read_frame(pd.DataFrame(self._given), settings)
        if not settings.paths:
            raise WeatherError(
                "weather.files: it is empty. Name a file or an example, or pass weather=."
            )
        return read_weather(settings.paths, settings)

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


def _calendar(prices: pd.Series) -> Weather:
    """No wind or sun, over the hours that the prices span."""
    hours = pd.date_range(prices.index[0], prices.index[-1], freq="h", name="time")
    return Weather(pd.DataFrame({"wind": 0.0}, hours), None, False, (), {}, ())


def _with_the_grids_keys(message: str) -> str:
    for key in ("timezone", "stamps", "day_first"):
        message = message.replace(f"weather.{key}", f"grid.{key}")
    return message


def _no_file(path: Path) -> str:
    return f"{path.name}: there is no such file as {path}. Check the path."
