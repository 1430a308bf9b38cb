"""What a user can set on the forecast."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from design.fields import Frozen
from mpc_ops.config.old_names import OldForecastNames


class ForecastSettings(Frozen, OldForecastNames):
    """What the controller is told of the hours ahead. The present hour is always measured."""

    kind: Literal["perfect", "error", "persistence", "climatology", "file"] = "perfect"
    """One of "perfect" (the paper's), "error", "persistence", "climatology" and "file"."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    """Picks the errors of an "error" forecast."""
    error_scale: Annotated[float, Field(ge=0, le=5)] = 1.0
    """Multiplies those errors, up to the error of climatology. 0 is exact."""
    file: Path | None = None
    """A table of archived forecasts, with issue_time, valid_time and capacity factors."""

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
        """Whether it draws on the training years."""
        return self.kind in ("error", "climatology", "file")

    @property
    def uncertainty(self) -> float:
        """How far it may mislead: from 0, when it is exact, to 1."""
        return {"perfect": 0.0, "error": min(self.error_scale, 1.0)}.get(self.kind, 1.0)

    @property
    def unused(self) -> list[str]:
        """The keys that this kind takes no notice of."""
        used = {"error": ["seed", "error_scale"], "file": ["file"]}.get(self.kind, [])
        return [key for key in ("seed", "error_scale", "file") if key not in used]
