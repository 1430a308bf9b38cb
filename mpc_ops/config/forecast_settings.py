"""The keys of the scenario's [forecast] table."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from design.fields import Frozen
from mpc_ops.config.old_names import OldForecastNames
from weather import Options
from weather.archive import clock_keys
from weather.clock import Marks
from weather.table_keys import CLOCK_KEYS, Cell, TableKeys, hash_of_keys, require_our_names

READING_KEYS = ("timezone", "stamps", "day_first", "columns", "rows", "units", "rated_mw")
"""The keys that say how `forecast.file` is read."""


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
    """A table of archived forecasts, with columns for issue_time, valid_time and either capacity
    factors or weather, as 'mpc-ops fetch --forecasts' writes. Setting it makes "file" the default
    of forecast.kind.
    """
    remove_bias: bool | None = None
    """Whether to take out the bias that forecast.file has on the training years.

    If unset, it is taken out of forecasts of the weather, and left in those of capacity factors.
    """
    timezone: str | None = None
    """Time zone of the timestamps in forecast.file, whatever its header states.

    If unset, it is the zone that the file states, or else weather.timezone, or else UTC.
    """
    stamps: Marks | None = None
    """Point of its time step that a valid time labels: "start", "middle" or "end".

    If unset, it is the point that the file states, or else weather.stamps.
    """
    day_first: bool | None = None
    """Whether 01/02/2019 in forecast.file means 1 February. If unset, weather.day_first."""
    columns: dict[str, str | int] = Field(default_factory=dict)
    """The columns of forecast.file to read, as our name = the file's name or the column's number.

    It is needed only for names that are unknown, or if several columns could be meant.
    """
    rows: dict[str, Cell] = Field(default_factory=dict)
    """The rows of forecast.file to keep, as the name of a column = the value that it must have."""
    units: dict[str, str] = Field(default_factory=dict)
    """The units of the file's columns, by our name, where the header gives none or a wrong one."""
    rated_mw: dict[str, Annotated[float, Field(gt=0, le=1e7)]] = Field(default_factory=dict)
    """The capacity in MW, by technology, behind a forecast of output in MW, kW or MWh."""

    def __hash__(self) -> int:
        return hash_of_keys(self)

    @field_validator("columns", "units", "rated_mw")
    @classmethod
    def _names_are_ours(cls, entries: dict[str, object], info: ValidationInfo) -> dict[str, object]:
        times = ("issue_time", "valid_time", "lead_hours", "date", "hour")
        require_our_names(str(info.field_name), entries, times)
        return entries

    @field_validator("timezone", mode="before")
    @classmethod
    def _zone_exists(cls, zone: object) -> object:
        return Options.zone_name(zone)

    @model_validator(mode="before")
    @classmethod
    def _kind_follows_file(cls, given: Any) -> Any:
        return {"kind": "file"} | given if isinstance(given, dict) and given.get("file") else given

    @model_validator(mode="after")
    def _has_its_file(self) -> Self:
        if self.kind == "file" and self.file is None:
            raise ValueError('kind is "file", but no file is named. Set forecast.file')
        return self

    def table_keys(self, weather: Options) -> TableKeys:
        """Return the keys that `file` is read with.

        Args:
            weather: The scenario's [weather], whose clock keys apply where the file is silent.

        Returns:
            This table's keys, with the weather's in place of the clock keys that are unset.
        """
        own = {
            key: value for key in READING_KEYS if (value := getattr(self, key)) not in (None, {})
        }
        overrule = tuple(key for key in CLOCK_KEYS if key in own)
        return replace(clock_keys(weather), overrule=overrule, **own)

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
        """Return the keys that the chosen model ignores. "rows.*" is any entry of `rows`."""
        entries = [f"{key}.*" for key, value in self if isinstance(value, dict)]
        for_file = ["file", "remove_bias", *READING_KEYS, *entries]
        own = {"error": ["seed", "error_scale"], "file": for_file}
        return [key for kind, keys in own.items() if kind != self.kind for key in keys]
