"""What the experiments on the options share: their command line, sweep and figure."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import mpc_ops
from mpc_ops.views.drawing import canvas


class Experiment:
    """A scenario, changed by the command line."""

    def __init__(self, script: str, description: str | None, scenario: str | None = None) -> None:
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument("file", nargs="?", help="the site's weather; by default, Miami's")
        parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
        parser.add_argument("--out", type=Path, default=Path("results", "options"))
        parser.add_argument("--jobs", type=int)
        parser.add_argument("--scheduler")
        self.options, self.name = parser.parse_args(), Path(script).stem
        site = {"weather.files": self.options.file} if self.options.file else None
        base = mpc_ops.load_scenario(scenario and Path(script).with_name(scenario), site)
        self.base = mpc_ops.load_scenario(base, self.options.set)

    def sweep(self, vary: dict[str, Any], **arguments: Any) -> mpc_ops.Sweep:
        """A sweep of the scenario. All of the experiments share finished cases."""
        return mpc_ops.sweep(
            self.base,
            vary=vary,
            jobs=self.options.jobs,
            scheduler=self.options.scheduler,
            out=self.options.out / self.name,
            cache=self.options.out / "cases",
            progress=True,
            **arguments,
        )

    @contextmanager
    def figure(self, height_inches: float) -> Iterator[Figure]:
        """A figure that is saved when the block ends."""
        with canvas(height_inches) as figure:
            yield figure
            figure.legend(loc="outside upper center", ncols=4)
            figure.savefig(path := self.options.out / f"{self.name}.png", dpi=130)
        print(f"Wrote {path}")
