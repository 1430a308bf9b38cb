"""The interface of a file format's reader, and the standard column names and units.

| Column | Holds |
|---|---|
| `wind`, `solar`, `solar_tracking`, `solar_heat` | Capacity factors, 0 to 1 |
| `wind_speed_100m`, or another height | m/s |
| `ghi`, `dni`, `dhi` | Global horizontal, direct normal and diffuse horizontal irradiance, W/m2 |
| `bhi`, `poa` | Beam horizontal irradiance; global irradiance on the fixed panels' plane, W/m2 |
| `temp_air` | Air temperature, degrees Celsius |
| `pressure` | Air pressure at the ground, Pa. Providers' files give it only for air density |
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pandas as pd

from weather.clock import Marks
from weather.options import Options
from weather.parsing.file import File
from weather.site import Site

FACTORS = ("wind", "solar", "solar_tracking", "solar_heat")
IRRADIANCE = ("ghi", "dni", "dhi", "bhi", "poa")
AIR = ("temp_air", "pressure")
SUNLIT = (*FACTORS[1:], *IRRADIANCE)

Columns: TypeAlias = dict[str, pd.Series]
Centres: TypeAlias = tuple[np.ndarray, np.ndarray]
"""The latitude and the longitude of each cell of a grid, in two flat arrays."""


def wind_column(height_m: float) -> str:
    """Return the name of the column for wind speed at a height in m."""
    return f"wind_speed_{height_m:g}m"


def height_of(column: str) -> float | None:
    """Return the height in m of a wind speed column, or None for any other column."""
    match = re.fullmatch(r"wind_speed_([\d.]+)m", column)
    return float(match[1]) if match else None


@dataclass(frozen=True)
class Reading:
    """One file's data in the standard names and units, with a record of how it was read."""

    data: pd.DataFrame
    """The time series, sorted, in the file's time zone and labelled at the start of each step."""
    marks: str
    """A description of the point in time that the file's own timestamps label. It is only shown
    to the user: the reader itself must move the timestamps, with `clock.at_start`."""
    units: dict[str, str]
    """The unit of each column that was used, by its name in the file."""
    site: Site | None = None
    typical: bool = False
    """Whether the data are a typical meteorological year, dated as `typical.YEAR`."""
    notes: list[str] = field(default_factory=list)
    offsets: dict[str, pd.Timedelta] = field(default_factory=dict)
    """Time from a timestamp to the true start of its step, for columns where the two differ."""
    clock_keys_needed: frozenset[str] = frozenset()
    """Which of "timezone" and "stamps" the file leaves open, so that the user's key decides."""
    steps: str = ""
    """A description of the file's own steps, if they differ from the one step of `data`."""
    unmatched_keys: dict[str, str] = field(default_factory=dict)
    """A message for each entry of a key such as `columns` that has no column in this table."""
    stamps: Marks | None = None
    """The value of `weather.stamps` that agrees with how the file was read. None if the file has
    no timestamps, or if its reader applies that key itself."""
    elevation_m: float | None = None
    """The height of the ground above sea level that the file states, in m."""


@dataclass(frozen=True)
class Source:
    """A weather file format, with the functions that recognise and read it."""

    name: str
    recognises: Callable[[File], bool]
    """A function that tells from a file's content, never its name, whether it has this format.
    It is called on files of every kind, whose `rows` may be empty, so it must not raise."""
    read: Callable[[File, Options], Reading]
    finish: Callable[[Columns, list[str]], Columns] = lambda columns, notes: columns
    """A function that processes the columns once a site's files are joined. It may add notes."""
    needs_time_zone: bool = False
    """Whether the format states no time zone, so that the user or another file must give one."""
    gives_time_zone: bool = False
    """Whether a time zone other than UTC is the site's standard time, usable for other files."""
    uses_time_options: bool = False
    """Whether the reader applies `weather.timezone` and `weather.stamps`."""
    certain: tuple[str, ...] = ()
    """Which of "timezone" and "stamps" the provider fixes, so that no key may contradict them."""
    has_cells: bool = False
    """Whether a file may hold a grid of cells, from which the user's coordinates pick one."""
    centres: Callable[[File], Centres | None] | None = None
    """For a format with cells, a function that lists them. It gives None if a file states none."""
    read_sites: Callable[[File, Options, Sequence[Site | None]], list[Reading]] | None = None
    """For a format with cells, a function that does what `read` does for many sites in one pass."""

    @property
    def provider(self) -> str:
        """The first word of the name. Formats of one provider share conventions and are joined."""
        return self.name.split()[0]
