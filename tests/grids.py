"""A small made-up grid of ERA5, in which every cell has weather of its own."""

import numpy as np
import pandas as pd
import xarray as xr

HOURS = pd.date_range("2019-06-10", periods=72, freq="h")
NORTH, EAST = (35.5, 35.25), (-102.0, -101.75, -101.5)
SITES = pd.DataFrame(
    [("North", 35.5, -102), ("South", 35.2, -101.52), ("Paris", 48.9, 2.4)],
    columns=["name", "latitude", "longitude"],
)
"""Two sites on the grid, and one off it."""


def era5_grid(north=NORTH, east=EAST, hours=HOURS):
    """Wind alone, which is stronger and steadier in some cells than in others."""
    rng = np.random.default_rng(0)
    shape = len(north), len(east)
    wave = np.sin(np.arange(len(hours))[:, None, None] / 7 + rng.uniform(0, 6, shape))
    speed = rng.uniform(7, 10, shape) + rng.uniform(1, 3, shape) * wave
    axes = {"valid_time": hours, "latitude": list(north), "longitude": list(east)}
    return xr.Dataset({"u100": (list(axes), 0.6 * speed), "v100": (list(axes), 0.8 * speed)}, axes)


def write_grid(path, grid=None, **options):
    (era5_grid() if grid is None else grid).to_netcdf(path, **options)
    return path
