"""What the siting experiments share: their command line, the two regimes, and the figure."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import mpc_ops
from mpc_ops.views.drawing import canvas

REGIMES = {
    "Small": {"max_plant_t_per_day": 100, "max_plants_per_town": 5},
    "Medium": {"max_plant_t_per_day": 500, "max_plants_per_town": 1},
}


class SitingStudy:
    """A region, and the keys that the command line sets."""

    def __init__(self, script: str, description: str | None) -> None:
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument("towns", nargs="?", type=Path, help="by default, a made-up region")
        parser.add_argument("--distances", type=Path)
        parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
        parser.add_argument("--out", type=Path, default=Path("results", "siting"))
        self.options, self.name = parser.parse_args(), Path(script).stem
        self.region = self.options.towns.name if self.options.towns else "A made-up region"

    def locate(self, regime: str, *, report: bool = False, **keys: float) -> mpc_ops.Siting:
        """One case. The gap is half the thesis's, so that it hides less of what a key changes."""
        own = [f"{key}={value}" for key, value in (REGIMES[regime] | keys).items()]
        return mpc_ops.locate(
            self.options.towns,
            distances=self.options.distances,
            settings=["gap=0.005", "time_limit_s=60", *self.options.set, *own],
            out=self.options.out / regime.lower() if report else None,
            progress=True,
        )

    @contextmanager
    def figure(self, height_inches: float, rows: list[dict[str, Any]]) -> Iterator[Figure]:
        """A figure that is saved, with the table behind it, when the block ends."""
        self.options.out.mkdir(parents=True, exist_ok=True)
        table, path = pd.DataFrame(rows), self.options.out / f"{self.name}.png"
        table.to_csv(path.with_suffix(".csv"), index=False)
        with canvas(height_inches) as figure:
            yield figure
            figure.suptitle(self.region, x=0.01, ha="left", weight="bold")
            figure.savefig(path, dpi=130)
        print(table.round(4).to_string(index=False), f"Wrote {path}", sep="\n")


def figures(siting: mpc_ops.Siting) -> dict[str, Any]:
    """What is tabulated for each case."""
    return {
        "lcoa_usd_per_t": siting.lcoa_usd_per_t,
        "gap": siting.gap,
        "plants": len(siting.plants),
    }
