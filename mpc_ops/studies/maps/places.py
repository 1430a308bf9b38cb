"""The places of a map, and the choice of a grid's cells by a box and a stride."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mpc_ops.errors import InputError
from mpc_ops.studies.maps.selection import Selection
from weather import Site
from weather.reading import Centres

MAX_PLACES = 100_000

_USUAL_CELL_DEGREES = 0.25


@dataclass(frozen=True, slots=True)
class Place:
    """A cell of a grid, or a site of a list."""

    latitude: float
    longitude: float
    name: str | None = None
    """The name of a listed site. None for a cell."""
    files: tuple[str, ...] = ()
    """The site's own weather files. Without any, its weather is the grid's."""
    pattern: str | None = None
    """The absolute path or pattern that names `files`."""

    @property
    def site(self) -> Site:
        """Return the place's coordinates, as the weather readers take them."""
        return Site.at(self.latitude, self.longitude)

    @property
    def label(self) -> str:
        """Return the site's name, or else the cell's coordinates."""
        return self.name or str(self.site)


def cells_of(centres: Centres, selection: Selection) -> tuple[list[Place], bool]:
    """Return the chosen cells, in rows from the south-west, and whether they fill a rectangle.

    Raises:
        InputError: If no cell or too many are chosen, or a stride is set for an irregular grid.
    """
    north, east = centres
    if selection.box:
        inside = selection.box.holds(north, east)
        if not inside.any():
            raise InputError(
                f"The box holds no cell's centre: the grid runs from {_corners(north, east)}. "
                "Give the box as WEST,SOUTH,EAST,NORTH, where south and west are negative."
            )
        north, east = north[inside], east[inside]
    east = without_a_jump(east)
    rows, columns = np.unique(north), np.unique(east)
    is_rectangle = len(rows) * len(columns) == len(north)
    if (stride := selection.stride) > 1:
        if not is_rectangle:
            raise InputError(
                "A stride needs rows of latitude and columns of longitude, which this grid lacks. "
                "Choose its cells with a box or a list of sites."
            )
        kept = np.isin(north, rows[::stride]) & np.isin(east, columns[::stride])
        north, east = north[kept], east[kept]
    if len(north) > MAX_PLACES:
        raise InputError(
            f"The map would have {len(north):,} cells, past the limit of {MAX_PLACES:,}. "
            "Choose fewer with --box or --stride."
        )
    order = np.lexsort((east, north))
    return [Place(float(north[at]), float(east[at])) for at in order], is_rectangle


def without_a_jump(longitudes: np.ndarray) -> np.ndarray:
    """Return longitudes from -180 to 180 or, for a region across the date line, on past 180."""
    east = np.where(longitudes >= 180, longitudes - 360, longitudes).round(10)
    distinct = np.unique(east)
    gaps = np.diff(distinct, prepend=distinct[-1] - 360)
    # The region starts after the widest gap. A grid round the whole Earth has none that stands out.
    start = distinct[gaps.argmax()] if gaps.max() > 1.01 * gaps[0] else distinct[0]
    shifted = np.where(east < start, east + 360, east).round(10)
    return shifted if shifted.max() <= 360 else east


def cell_edges(table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the edges of a rectangle's columns and rows. A lone row or column has square cells."""

    def edges(centres: np.ndarray, others: np.ndarray) -> np.ndarray:
        steps = np.diff(centres if len(centres) > 1 else others)
        half = (steps.min() if len(steps) else _USUAL_CELL_DEGREES) / 2
        between = (centres[1:] + centres[:-1]) / 2
        return np.concatenate([[centres[0] - half], between, [centres[-1] + half]])

    east, north = np.unique(table["longitude"]), np.unique(table["latitude"])
    return edges(east, north), edges(north, east)


def _corners(north: np.ndarray, east: np.ndarray) -> str:
    east = without_a_jump(east)
    return " to ".join(str(Site.at(end(north), end(east))) for end in (np.min, np.max))
