"""Which places a map is for: the scenario's [map] table, and the arguments that replace it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from mpc_ops.config.load import ScenarioLike, Settings, parse_settings

BoxLike: TypeAlias = str | Sequence[float]

_KEYS = ("sites", "box", "stride")
_EDGE_DEGREES = 1e-4
"""A cell this far outside a box is on its edge, as files hold coordinates in single precision."""
_BOX_FORM = "Write WEST,SOUTH,EAST,NORTH in degrees, such as -10,50,2,59."


class Box(NamedTuple):
    """The area that lies eastwards from `west` to `east`, which may cross any meridian."""

    west: float
    south: float
    east: float
    north: float

    def holds(self, latitudes: np.ndarray, longitudes: np.ndarray) -> np.ndarray:
        """Return whether each place is inside the box or on its edge."""
        width = self.east - self.west
        width = width if width >= 360 else width % 360
        return (
            (latitudes >= self.south - _EDGE_DEGREES)
            & (latitudes <= self.north + _EDGE_DEGREES)
            & ((longitudes - self.west + _EDGE_DEGREES) % 360 <= width + 2 * _EDGE_DEGREES)
        )


@dataclass(frozen=True)
class Selection:
    """The user's choice of places. Without `sites`, the places are the cells of the grid."""

    sites: Path | pd.DataFrame | None = None
    box: Box | None = None
    stride: int = 1


def take_selection(
    keys: dict[str, Any],
    scenario: ScenarioLike,
    settings: Settings,
    arguments: Mapping[str, Any],
    problems: list[str],
) -> Selection:
    """Remove [map] from a scenario's `keys`, and return it with the `arguments` that are set."""
    table = keys.pop("map", None) or {}
    if not isinstance(table, Mapping):
        problems.append("map: it is not a table. Put sites, box or stride under [map].")
        table = {}
    problems += [
        f"map.{key!s:.60}: there is no such key. [map] takes sites, box and stride."
        for key in table
        if key not in _KEYS
    ]
    given = {key: value for key, value in arguments.items() if value is not None}
    names = {key: f"--{key}" if key in given else f"map.{key}" for key in _KEYS}
    is_overridden = "sites" in given or any(
        key in ("map", "map.sites") for key, _ in parse_settings(settings, [])
    )
    is_from_file = isinstance(scenario, str | os.PathLike) and not is_overridden
    folder = Path(str(scenario)).parent if is_from_file else Path()

    chosen = {**table, **given}
    sites = _sites(chosen.get("sites"), folder, names["sites"], problems)
    box = _box(chosen["box"], names["box"], problems) if "box" in chosen else None
    stride = chosen.get("stride", 1)
    if not isinstance(stride, Integral) or isinstance(stride, bool) or int(stride) < 1:
        problems.append(f"{names['stride']}: {stride!r:.40} is not a whole number of 1 or more.")
        stride = 1
    if stride != 1 and sites is not None:
        problems.append(f"{names['stride']} thins a grid, and not a list of sites. Remove it.")
    return Selection(sites, box, int(stride))


def _sites(
    given: object, folder: Path, name: str, problems: list[str]
) -> Path | pd.DataFrame | None:
    if given is None or isinstance(given, pd.DataFrame):
        return given
    if isinstance(given, str | os.PathLike):
        return Path(os.path.abspath(folder / os.path.expanduser(given)))
    if isinstance(given, list) and all(isinstance(row, Mapping) for row in given):
        rows = pd.DataFrame(given)
        if "weather" in rows:
            rows["weather"] = [
                str(folder / os.path.expanduser(path)) if path and isinstance(path, str) else path
                for path in rows["weather"]
            ]
        return rows
    problems.append(f"{name}: it is not a table of sites. Give the path of one, or a DataFrame.")
    return None


def _box(given: Any, name: str, problems: list[str]) -> Box | None:
    try:
        box = Box(*map(float, given.split(",") if isinstance(given, str) else given))
    except (TypeError, ValueError):
        problems.append(f"{name}: {given!r:.60} is not four numbers. {_BOX_FORM}")
        return None
    if not -90 <= box.south <= box.north <= 90:
        fault = f"latitudes {box.south:g} to {box.north:g} do not run northwards within -90 to 90"
    elif not all(-180 <= side <= 360 for side in (box.west, box.east)):
        fault = f"longitudes {box.west:g} and {box.east:g} are not both within -180 to 360"
    elif box.west > box.east and (box.east - box.west) % 360 > 180:
        fault = f"west of {box.west:g} and east of {box.east:g} look swapped"
    else:
        return box
    problems.append(f"{name}: {fault}. {_BOX_FORM}")
    return None
