"""What the scripts for the paper's figures share: the sites, the sweep, and the drawing."""

import argparse
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

import mpc_ops
from mpc_ops.views.drawing import canvas
from mpc_ops.years import whole_years

PRESETS = ["salmon-2022", "salmon-2050"]
MIN_LOADS = [0.2, 0.4, 0.6, 0.8, 1.0]
PAPERS_SETTINGS = {"plant.restart_hours": 0, "operation.enforce_ramps": False}
READING = "operation.storage_value"


class Study:
    """One figure, for each site and both sets of costs. The command line names the sites.

    A figure of operation is drawn under each reading of the paper's objective, unless `--set`
    chooses one.
    """

    def __init__(self, script: str, description: str | None) -> None:
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument("files", nargs="*", help="one a site; by default, the three examples")
        parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
        parser.add_argument("--out", type=Path, default=Path("results", "paper"))
        parser.add_argument("--jobs", type=int)
        parser.add_argument("--scheduler")
        self.options = parser.parse_args()
        self.name = Path(script).stem
        self.base = mpc_ops.load_scenario(settings=self.options.set)
        is_chosen = any(each.partition("=")[0].strip() == READING for each in self.options.set)
        self.readings = [self.base.operation.storage_value] if is_chosen else ["end", "hourly"]

        files = self.options.files
        names = [Path(file).name.split(".")[0] for file in files]
        names = names if len(set(names)) == len(names) else files
        self.sites: dict[str, dict[str, Any]] = {
            name: {"weather.files": file} for name, file in zip(names, files, strict=True)
        } or {name: {"weather.example": name} for name in ("sand-point", "miami", "greensboro")}
        self.years: dict[str, list[int]] = {}
        for name, site in self.sites.items():
            read = mpc_ops.weather(
                mpc_ops.load_scenario(self.base, site).weather.paths, settings=self.options.set
            )
            self.years[name] = whole_years(read.factors.index)
            # As in the paper, a plant is operated on the year that it was sized for.
            year = self.base.design.years or self.years[name][:1]
            site |= {"design.years": year, "operation.years": year} if year else {}

    def sweep(self, vary: dict[str, Any], *, design_only: bool = False) -> mpc_ops.Sweep:
        """A sweep over the sites, presets, readings and `vary`. All figures share cases."""
        readings = {} if design_only else {READING: self.readings}
        return mpc_ops.sweep(
            self.base,
            vary={"site": self.sites, "costs.preset": PRESETS, **readings, **vary},
            settings=PAPERS_SETTINGS,
            design_only=design_only,
            jobs=self.options.jobs,
            scheduler=self.options.scheduler,
            out=self.options.out / self.name,
            cache=self.options.out / "cases",
            progress=True,
        )

    def draw(
        self, table: pd.DataFrame, rows: Mapping[str, Callable[[Axes, pd.DataFrame], Any]], x: str
    ) -> None:
        """A column for each site, and for each preset a row of each kind, labelled by its key."""
        kinds = [(preset, label) for preset in PRESETS for label in rows]
        for reading, cases in table.groupby(READING) if READING in table else [("", table)]:
            with self.figure(len(kinds), reading) as panels:
                for column, site in enumerate(self.sites):
                    at_site = cases[cases["site"] == site]
                    for row, (preset, label) in enumerate(kinds):
                        axes = panels[row, column]
                        rows[label](axes, at_site[at_site["costs.preset"] == preset])
                        axes.set(title=f"{site}, {preset[-4:]}", ylabel="" if column else label)
                    panels[-1, column].set_xlabel(x)

    @contextmanager
    def figure(self, rows: int, reading: str, suffix: str = "") -> Iterator[Any]:
        """Panels with a column for each site, saved when the block ends."""
        with canvas(0.6 + 2.1 * rows) as figure:
            panels = figure.subplots(rows, len(self.sites), squeeze=False)
            yield panels
            legend: dict[str, Any] = {}
            for axes in panels.ravel():
                axes.grid(axis="y")
                handles, labels = axes.get_legend_handles_labels()
                legend |= dict(zip(labels, handles, strict=True))
            figure.legend(legend.values(), legend.keys(), loc="outside upper center", ncols=4)
            if reading:
                figure.supxlabel(f'{READING} = "{reading}"', size="medium")
            path = self.options.out / f"{'_'.join(filter(None, [self.name, suffix, reading]))}.png"
            path.parent.mkdir(parents=True, exist_ok=True)
            figure.savefig(path, dpi=130)
        print(f"Wrote {path}")
