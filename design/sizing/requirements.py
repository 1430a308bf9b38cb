"""What a design must achieve, and within which limits."""

from typing import Annotated

from pydantic import Field, field_validator

from design.fields import Amount, Frozen
from design.plant import Capacity


class Requirements(Frozen):
    """The output to reach, and optional limits on cycling and size."""

    annual_ammonia_t: Annotated[float, Field(ge=1, le=1e9)] = 1_000_000.0
    """Output to size for."""
    max_battery_cycles_per_day: Amount | None = None
    """Most full cycles of the battery, on average."""
    max_hydrogen_cycles_per_day: Amount | None = None
    """Most full cycles of the hydrogen store, on average."""
    max_capacity: dict[str, Amount] = Field(default_factory=dict)
    """Largest size allowed for any unit. Zero leaves the unit out."""
    ideal: bool = False
    """Pozo's ideal facility: no storage, back-up, minimum load or ramp limit."""
    curtailment_usd_per_mwh: Annotated[float, Field(ge=0, le=1e4)] | None = None
    """A price on wasted power, in the sizing but not in the LCOA. If unset, 0, or 25 if ideal."""
    stretches: Annotated[int, Field(ge=2, le=1000)] | None = None
    """Size on this many representative periods, which is faster. If unset, on every hour."""
    stretch_hours: Annotated[int, Field(ge=24, le=4368, multiple_of=24)] = 168
    """The length of each, in whole days. Stores are linked through the year's sequence of them."""

    @field_validator("max_capacity", mode="before")
    @classmethod
    def _units_exist(cls, limits: object) -> dict[str, float]:
        return Capacity.model_validate(limits).model_dump(exclude_unset=True)
