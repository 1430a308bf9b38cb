"""Time and peak memory at the usual size and at ten times that, each in a process of its own.

    python experiments/benchmarks/large_runs.py [WORK ...]

The weather is Miami's typical year, shuffled by days into as many years as are needed.
"""

import argparse
import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import mpc_ops


def years_of_weather(year: pd.DataFrame, count: int, path: Path) -> str:
    """Write so many years, in which each day is one from the same season."""
    hours = pd.date_range("1901-01-01", f"{1900 + count}-12-31 23:00", freq="h", name="time")
    shifts = np.random.default_rng(0).integers(-10, 11, len(hours) // 24).repeat(24)
    rows = (24 * (hours.day_of_year - 1 + shifts) + hours.hour) % len(year)
    year.iloc[rows].set_axis(hours).round(4).to_csv(path)
    return f"--weather={path}"


def measured(words: list[str], folder: Path) -> str:
    """The seconds that a command takes, and the most MB that it and its workers hold together."""
    began, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "mpc_ops", *words, f"--out={tempfile.mkdtemp(dir=folder)}"]
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.2)
    if process.returncode:
        raise RuntimeError(f"{words} failed")
    return f"{time.perf_counter() - began:,.0f} s, {peak / 1e6:,.0f} MB"


def main() -> None:
    usual = {"years": 10, "design-years": 1, "horizon": 24, "cases": 27}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", nargs="*", help=f"any of {', '.join(usual)}; by default, all")
    chosen = parser.parse_args().work or usual
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        year = mpc_ops.design(out=folder).weather.factors
        plant = f"--design={folder / 'design.json'}"

        def command(work: str, size: int) -> list[str]:
            if work == "horizon":
                return ["operate", plant, f"--set=operation.horizon_hours={size}"]
            if work == "cases":
                weights = ",".join(f"{k:.4f}" for k in np.linspace(0.1, 1, size))
                return ["sweep", plant, f"--vary=operation.storage_weight={weights}"]
            weather = years_of_weather(year, size, folder / "site.csv")
            if work == "years":
                return ["operate", plant, weather]
            return ["design", weather, f"--set=design.years=1901-{1900 + size}"]

        print("| Work | Usual | Takes | Ten times | Takes |\n|---|---|---|---|---|")
        for work in chosen:
            sizes = usual[work], 10 * usual[work]
            cells = (f"{size} | {measured(command(work, size), folder)}" for size in sizes)
            print(f"| {work} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
