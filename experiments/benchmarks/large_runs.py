"""Time and peak memory at the usual size and at ten times that, each in a process of its own.

    python experiments/benchmarks/large_runs.py [WORK ...]

The weather is Miami's typical year, shuffled by days into as many years as are needed.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from whole_commands import measured, years_of_weather

import mpc_ops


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
            weather = f"--weather={years_of_weather(year, size, folder / 'site.csv')}"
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
