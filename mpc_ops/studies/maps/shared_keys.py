"""Checking the scenario that a map's places share, before any weather is read."""

from pathlib import Path
from typing import Any

from mpc_ops.cases.case import CaseChecker
from mpc_ops.cases.inputs import Inputs
from mpc_ops.config.schema import Scenario
from mpc_ops.studies.maps.places import Place


def keys_at(keys: dict[str, Any], place: Place) -> dict[str, Any]:
    """Return the keys with which `run` gives the result for one place."""
    weather = keys.get("weather", {})
    if not isinstance(weather, dict):
        return keys  # Validation reports this.
    own: dict[str, Any] = {"latitude": place.latitude, "longitude": place.longitude}
    if place.files:
        weather = {key: value for key, value in weather.items() if key != "example"}
        own["files"] = list(place.files)
    return keys | {"weather": weather | own}


def check_shared_keys(
    checker: CaseChecker, problems: list[str], notes: list[str], *, design_only: bool
) -> list[Path]:
    """Check the user's keys, remove those that a map cannot use, and return any price file."""
    keys = checker.keys
    if _remove(keys, "weather", "latitude") + _remove(keys, "weather", "longitude"):
        notes.append(
            "weather.latitude and weather.longitude were left out, as each place has its own."
        )
    for name in ("explain", "perfect_foresight"):
        if isinstance(table := keys.get("operation"), dict) and table.get(name) is True:
            del table[name]
            notes.append(
                f"operation.{name} was left out, as a map has no room for its result. "
                "'mpc-ops run' gives that result for one place."
            )

    weather, probe = keys.get("weather"), _NoWeather()
    has_grid = isinstance(weather, dict) and weather.get("files")
    checker.check(keys_at(keys, Place(0, 0, files=() if has_grid else ("none",))), problems, probe)
    scenario = probe.scenario
    if scenario.forecast.kind == "file":
        problems.append(
            "forecast.file holds the forecasts for one site, so a map cannot use it. Set "
            'forecast.kind to another kind, such as "error", or run each site on its own.'
        )
    if scenario.grid.supply == "grid-only":
        problems.append(
            'With grid.supply = "grid-only" the plant uses no weather, so every place would cost '
            "the same. Use 'mpc-ops run', or remove the key."
        )
    if scenario.grid.connected and scenario.grid.price_file:
        notes.append("Every place has the same hourly prices, from grid.price_file.")
    if scenario.weather.elevation_m is not None:
        notes.append("Every place has the same weather.elevation_m, whatever its own height.")
    if scenario.design.capacity and design_only:
        problems.append(
            "--design or design.capacity gives a plant, and --design-only sizes one. Remove one."
        )
    elif scenario.design.capacity:
        notes.append("The plant is given, so every place has that plant, and nothing is sized.")
    return [path for path in scenario.paths if path not in scenario.weather.paths]


def _remove(keys: dict[str, Any], table: str, name: str) -> bool:
    """Remove a key, and return whether it was set."""
    return isinstance(keys.get(table), dict) and keys[table].pop(name, None) is not None


class _NoWeather(Inputs):
    """A reader of the price file alone, which keeps the validated scenario that it was shown."""

    scenario = Scenario()

    def weather(self, scenario: Scenario, *_: Any, **__: Any) -> None:
        self.scenario = scenario

    def archive(self, *_: Any, **__: Any) -> None:
        return None
