"""The keys of the scenario's [forecast] table."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from design.fields import Frozen
from mpc_ops.config.old_names import OldForecastNames


class ForecastSettings(Frozen, OldForecastNames):
    """The controller's forecast of wind and sun. The present hour is always measured."""

    kind: Literal["perfect", "error", "persistence", "climatology", "file"] = "perfect"
    """The forecast model: "perfect" (the actual weather, as in the paper), "error" (the actual
    weather with realistic errors), "persistence" (the latest measurements repeated), "climatology"
    (the seasonal mean of the training years) or "file" (the archived forecasts in forecast.file).
    """
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    """The seed of the random errors of the "error" forecast."""
    error_scale: Annotated[float, Field(ge=0, le=5)] = 1.0
    """A multiplier on the size of the "error" forecast's errors, which never exceed those of
    climatology. 0 gives a perfect forecast.
    """
    file: Path | None = None
    """A table of archived forecasts, with columns for issue_time, valid_time and the capacity
    factors. Setting it makes "file" the default of forecast.kind.
    """

    @model_validator(mode="before")
    @classmethod
    def _kind_follows_file(cls, given: Any) -> Any:
        return {"kind": "file"} | given if isinstance(given, dict) and given.get("file") else given

    @model_validator(mode="after")
    def _has_its_file(self) -> Self:
        if self.kind == "file" and self.file is None:
            raise ValueError('kind is "file", but no file is named. Set forecast.file')
        return self

    @property
    def learns(self) -> bool:
        """Return whether the forecast model uses the training years."""
        return self.kind in ("error", "climatology", "file")

    @property
    def uncertainty(self) -> float:
        """Return the forecast's uncertainty, on a scale from 0, for a perfect forecast, to 1."""
        return {"perfect": 0.0, "error": min(self.error_scale, 1.0)}.get(self.kind, 1.0)

    @property
    def unused(self) -> list[str]:
        """Return the keys that the chosen forecast model ignores."""
        used = {"error": ["seed", "error_scale"], "file": ["file"]}.get(self.kind, [])
        return [key for key in ("seed", "error_scale", "file") if key not in used]
