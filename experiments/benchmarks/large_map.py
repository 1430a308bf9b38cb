"""Check that a map of 400 cells finishes, resumes after a kill, and needs the memory of 40 cells.

    python experiments/benchmarks/large_map.py [--jobs N] [--only-resumed] [--keep FOLDER]

The grid is made up: one year of ERA5's variables, compressed in chunks as Copernicus sends them.
Memory is the peak resident memory of the command and its workers, and of the command alone.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil
import pvlib
import xarray as xr
from scipy.signal import lfilter

SIDE = 20
FORTY_CELLS = "--box=-180,35,180,35.25"
MOST_GROWTH = 1.5


class Measured(NamedTuple):
    seconds: float
    total_mb: float
    command_mb: float
    printed: str


def write_grid(path: Path) -> None:
    """Write a grid whose wind rises to the north-west, and whose sky clears to the south."""
    rng = np.random.default_rng(0)
    hours = pd.date_range("2019", periods=8760, freq="h")
    north, east = 35 + np.arange(SIDE)[::-1] / 4, -104 + np.arange(SIDE) / 4
    row, column = np.meshgrid(*2 * [np.linspace(1, 0, SIDE)], indexing="ij")

    def spells(memory: float) -> np.ndarray:
        """Return noise of unit variance that persists in time, and changes across the grid."""
        corners = lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=(4, 8760)))
        weights = np.array([a * b for a in (row, 1 - row) for b in (column, 1 - column)])
        return np.tensordot(corners.T, weights / np.linalg.norm(weights, axis=0), 1)

    middles = (hours - pd.Timedelta(minutes=30)).tz_localize("UTC")
    zeniths = [pvlib.solarposition.spa_python(middles, north.mean(), x).zenith for x in east]
    height = np.cos(np.radians(np.array(zeniths).T)).clip(0)[:, None, :]
    clearness = (0.8 - 0.2 * row + 0.15 * spells(0.95)).clip(0.1, 1)
    strength = 4.5 + 1.5 * row + 1.5 * column
    fields = {name: strength * (0.5 + 0.8 * spells(0.96)) for name in ("u100", "v100")}
    fields |= {"u10": 0.7 * fields["u100"], "v10": 0.7 * fields["v100"]}
    fields["ssrd"] = 3600 * 1000 * height**1.15 * clearness
    fields |= {"fdir": 0.8 * clearness * fields["ssrd"], "t2m": 288 + 6 * spells(0.99)}
    axes = {"valid_time": hours, "latitude": north, "longitude": east}
    grid = xr.Dataset({name: (list(axes), each) for name, each in fields.items()}, axes)
    packing = {"dtype": "float32", "zlib": True, "complevel": 1, "chunksizes": (4380, 10, 10)}
    grid.to_netcdf(path, encoding=dict.fromkeys(fields, packing))


def mapped(words: list[str], out: Path, kill_at_jobs: int | None = None) -> Measured:
    """Run a map. Kill it, with its workers, once it has cached `kill_at_jobs` jobs."""
    started, total, own = time.perf_counter(), 0, 0
    with tempfile.TemporaryFile("w+") as printed:
        line = [sys.executable, "-m", "mpc_ops", "map", *words, f"--out={out}"]
        command = psutil.Popen(line, stdout=printed)
        while command.poll() is None:
            with suppress(psutil.Error):
                processes = [command, *command.children(recursive=True)]
                sizes = [process.memory_info().rss for process in processes]
                total, own = max(total, sum(sizes)), max(own, sizes[0])
                if kill_at_jobs and len(list(out.glob("cases/*.json"))) >= kill_at_jobs:
                    for process in processes:
                        process.kill()
            time.sleep(0.1)
        if command.returncode and not kill_at_jobs:
            raise subprocess.CalledProcessError(command.returncode, line)
        printed.seek(0)
        return Measured(time.perf_counter() - started, total / 1e6, own / 1e6, printed.read())


def lcoas(out: Path) -> list[float | None]:
    places = json.loads((out / "summary.json").read_text())["places"]
    return [place.get("actual_lcoa_usd_per_t") for place in places]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, help="the most workers; by default, one per core")
    parser.add_argument("--only-resumed", action="store_true", help="skip the unbroken large map")
    parser.add_argument("--keep", type=Path, help="a new folder in which to keep the grid and maps")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = given.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        write_grid(folder / "grid.nc")
        words = [f"--weather={folder / 'grid.nc'}", *[f"--jobs={given.jobs}"] * bool(given.jobs)]
        # Compiling takes memory, and would flatter the first map that is measured.
        mapped([*words, f"--stride={SIDE}"], folder / "one")
        runs = {"40 cells": mapped([*words, FORTY_CELLS], folder / "small")}
        runs["400 cells, killed"] = mapped(words, folder / "resumed", kill_at_jobs=100)
        runs["400 cells, resumed"] = resumed = mapped(words, folder / "resumed")
        found = lcoas(folder / "resumed")
        checks = {
            "All 400 cells have an LCOA": len(found) == SIDE**2 and None not in found,
            "The resumed map reused cells": "had been saved earlier" in resumed.printed,
            "Its first cells equal the small map's": found[:40] == lcoas(folder / "small"),
        }
        if not given.only_resumed:
            runs["400 cells"] = mapped(words, folder / "large")
            checks["It equals the unbroken map"] = found == lcoas(folder / "large")

    for whose, size in [("All processes take", "total_mb"), ("The command takes", "command_mb")]:
        growth = max(getattr(run, size) for run in runs.values()) / getattr(runs["40 cells"], size)
        checks[f"{whose} {growth:.2f} times the memory of 40 cells"] = growth <= MOST_GROWTH
    print("| Map | Seconds | All processes, MB | The command, MB |\n|---|---|---|---|")
    for name, run in runs.items():
        print(f"| {name} | {run.seconds:.0f} | {run.total_mb:.0f} | {run.command_mb:.0f} |")
    print("", *(line for line in resumed.printed.splitlines() if "saved" in line), sep="\n")
    for claim, holds in checks.items():
        print(f"{claim}: {'passed' if holds else 'FAILED'}")
    sys.exit(not all(checks.values()))


if __name__ == "__main__":
    main()
