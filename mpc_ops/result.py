"""What a command returns."""

import hashlib
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from typing import Any

import pandas as pd

from mpc_ops.figures import Design, Operation
from mpc_ops.scenario.design_file import sized_for
from mpc_ops.scenario.schema import FORMAT, Scenario
from weather import Weather


@dataclass(frozen=True)
class Result:
    """A sized plant and, unless it was only sized, how it operated."""

    design: Design
    operation: Operation | None
    notes: tuple[str, ...]
    """All that was mended, assumed or left out."""
    scenario: Scenario = field(repr=False)
    """As resolved: running it again gives the same numbers."""
    weather: Weather = field(repr=False)
    hashes: dict[str, str] = field(repr=False)
    """SHA-256 of each input file."""
    hourly: pd.DataFrame | None = field(repr=False)
    """A row for each hour operated, as in `hourly.csv`."""
    design_hourly: pd.DataFrame | None = field(repr=False)
    """The sizing LP's own dispatch. None if the plant was given."""

    @property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        operation = None
        if self.operation:
            operation = asdict(self.operation)
            operation["years"] = {str(year): each for year, each in operation["years"].items()}
        factors = self.weather.factors
        stamped = factors.assign(time=factors.index.as_unit("s").asi8)
        return {
            **_stamp(),
            "design": self._design(),
            "operation": operation,
            "notes": list(self.notes),
            "inputs": self.hashes
            | {"capacity factors": hashlib.sha256(stamped.to_numpy("<f8").tobytes()).hexdigest()},
        }

    @property
    def design_file(self) -> dict[str, Any]:
        """The content of `design.json`."""
        return {**_stamp(), **self._design(), "sized_for": sized_for(self.scenario)}

    def _design(self) -> dict[str, Any]:
        return vars(self.design) | {"capacity": self.design.capacity.model_dump()}


def _stamp() -> dict[str, Any]:
    return {"format": FORMAT, "version": version("mpc-ops")}
