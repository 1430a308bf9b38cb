"""Read the time series of some cells of a NetCDF variable, without loading the whole grid.

A compressed file is stored in chunks, and reading one cell unpacks every chunk that the cell is in.
So the cells that share chunks are read together, a span of time at once.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from weather.errors import WeatherError
from weather.limits import LARGEST_NUMBER
from weather.parsing.file import DAMAGED

if TYPE_CHECKING:
    import xarray as xr

Position: TypeAlias = Mapping[str, int]
"""A cell's index along each dimension of the grid."""

_VALUES_AT_ONCE = 500_000
"""The most values to read in one step, unless a single chunk holds more."""


class DamagedCellError(WeatherError):
    """A value in one of the cells is absurd. The other cells of the file may be sound."""


def series_at(values: "xr.DataArray", time: str, cells: Sequence[Position]) -> np.ndarray:
    """Return a variable's values, with a row for each of `cells` and a column for each time."""
    across = [name for name in cells[0] if name in values.dims]
    if others := [
        name
        for name, size in values.sizes.items()
        if name not in (time, *across) and size > 1 + (name == "expver")
    ]:
        raise WeatherError(
            f"{values.name} varies along {others[0]!r} too. Ask for one level of the reanalysis, "
            "not for an ensemble."
        )
    # In a file without chunks, the cells of a row lie side by side.
    chunks = values.encoding.get("preferred_chunks") or {
        name: values.sizes[name] for name in across[-1:]
    }
    tiles = defaultdict(list)
    for row, cell in enumerate(cells):
        tiles[tuple(cell[name] // chunks.get(name, 1) for name in across)].append(row)

    series = np.empty((len(cells), values.sizes[time]))
    for rows in tiles.values():
        indices = {name: np.array([cells[row][name] for row in rows]) for name in across}
        box = {name: slice(at.min(), at.max() + 1) for name, at in indices.items()}
        in_box = tuple(at - at.min() for at in indices.values())
        width = math.prod(side.stop - side.start for side in box.values())
        chunk_steps = chunks.get(time, 1)
        steps = chunk_steps * max(_VALUES_AT_ONCE // (width * chunk_steps), 1)
        for start in range(0, values.sizes[time], steps):
            span = slice(start, start + steps)
            block = values.variable.isel(box | {time: span}).load().transpose(*across, time, ...)
            versions = block.to_numpy().reshape(*block.shape[: len(across) + 1], -1)[in_box]
            # Old files keep final and preliminary ERA5 side by side, each empty where the other
            # is not.
            final, preliminary = versions[..., 0].astype(float), versions[..., -1]
            series[rows, span] = np.where(np.isnan(final), preliminary, final)
    if (np.abs(series) > LARGEST_NUMBER).any():
        raise DamagedCellError(DAMAGED.format(f"{values.name} reaches {np.nanmax(abs(series)):g}"))
    return series
