"""Time and memory to read weather and prices, against the years in a file and the cells in a grid.

    python experiments/benchmarks/weather_reading.py

Each made-up file is read in a fresh process. Memory is the rise in its peak resident size over
that after reading one day. It needs a Unix, and about 1 GB of temporary disk.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import mpc_ops

SITE = {"weather.latitude": 10.0, "weather.longitude": 0.0}
PRICE_KINDS = {".utc": "Five-minute prices in UTC", ".mtu": "Five-minute prices, local ranges"}


def write(path: Path, days: int, side: int) -> None:
    """A plain table, or an ERA5 grid of `side` by `side` cells in either kind of NetCDF."""
    stamps = pd.date_range("1980", periods=24 * days, freq="h", name="time")
    wind = np.random.default_rng(0).weibull(2, len(stamps)).round(2) * 8
    ghi = 800 * np.cos(np.pi * (stamps.hour.to_numpy() - 11.5) / 12).clip(0).round(3)
    if path.suffix == ".csv":
        pd.DataFrame({"wind_speed_100m": wind, "ghi": ghi}, stamps).to_csv(path)
        return
    axis, cells = 0.25 * np.arange(side), np.ones((side, side), dtype=np.float32)
    fields = {"u100": 0.6 * wind, "v100": 0.8 * wind, "ssrd": 3600 * np.roll(ghi, 1)}
    names = ("time", "latitude", "longitude")
    grid = xr.Dataset(
        {k: (names, np.multiply.outer(v.astype(np.float32), cells)) for k, v in fields.items()},
        {"time": stamps, "latitude": 10 + axis, "longitude": axis},
    )
    if path.suffix == ".nc3":
        grid.to_netcdf(path, format="NETCDF3_64BIT", unlimited_dims=["time"])
    else:
        chunks = (min(len(stamps), 744), min(side, 8), min(side, 8))
        grid.to_netcdf(path, encoding={k: {"zlib": True, "chunksizes": chunks} for k in fields})


def write_prices(path: Path, days: int, _: int) -> None:
    """Five-minute prices, stamped in UTC or as ranges of local time with daylight saving."""
    edges = pd.date_range("2010", periods=288 * days + 1, freq="5min", tz="UTC")
    table = pd.DataFrame({"price": np.random.default_rng(0).normal(60, 30, 288 * days).round(2)})
    if path.suffix == ".utc":
        table.insert(0, "time", edges[:-1])
    else:
        local = edges.tz_convert("Europe/Berlin").strftime("%d.%m.%Y %H:%M")
        table.insert(0, "MTU (CET/CEST)", local[:-1] + " - " + local[1:])
    table.to_csv(path, index=False)


def read(path: Path) -> None:
    if path.suffix in PRICE_KINDS:
        mpc_ops.prices(path)
    else:
        mpc_ops.weather(path, settings=SITE)


def measure(small: Path, path: Path) -> tuple[float, float]:
    """Seconds and megabytes to read `path`, once reading `small` has loaded the libraries."""

    def peak_mb() -> float:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return peak / (1e6 if sys.platform == "darwin" else 1e3)

    read(small)
    before_mb, began = peak_mb(), time.perf_counter()
    read(path)
    return time.perf_counter() - began, peak_mb() - before_mb


def in_a_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    kinds = {".csv": "Plain table", ".nc": "NetCDF-4", ".nc3": "NetCDF-3"} | PRICE_KINDS
    cases = [(ending, years, 2) for ending in (".csv", ".nc") for years in (4, 10, 20, 40)]
    cases += [(ending, 1, side) for ending in (".nc", ".nc3") for side in (8, 25, 80)]
    cases += [(ending, years, 0) for ending in PRICE_KINDS for years in (1, 2, 5, 10)]

    print("| File | Years | Cells | Seconds | MB | Seconds a year | MB a year |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for ending, years, side in cases:
            small, path = Path(folder, f"day{ending}"), Path(folder, f"site{ending}")
            make = write_prices if ending in PRICE_KINDS else write
            make(small, 1, 2)
            in_a_fresh_process(make, path, 365 * years, side)
            seconds, mb = in_a_fresh_process(measure, small, path)
            cells = f"{side**2:,}" if ending.startswith(".nc") else ""
            print(
                f"| {kinds[ending]} | {years} | {cells} | {seconds:.2f} | {mb:.0f} "
                f"| {seconds / years:.2f} | {mb / years:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
