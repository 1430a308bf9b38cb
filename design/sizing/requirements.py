"""What a design must achieve, and within which limits."""

from typing import Annotated

from pydantic import Field, field_validator

from design.fields import Amount, Frozen
from design.plant import Capacity


class Requirements(Frozen):
    """The output to reach, and optional limits on cycling and size."""

    annual_ammonia_t: Annotated[float, Field(ge=1, le=1e9)] = 1_000_000.0
    """The output of ammonia that the plant is sized for, in t a year."""
    max_battery_cycles_per_day: Amount | None = None
    """The largest mean number of full battery cycles a day that the sizing allows."""
    max_hydrogen_cycles_per_day: Amount | None = None
    """The largest mean number of full cycles a day of the hydrogen store that the sizing allows."""
    max_capacity: dict[str, Amount] = Field(default_factory=dict)
    """The largest size allowed for a unit, in MW, MWh, t or t/h. Zero leaves the unit out."""
    ideal: bool = False
    """Whether to size the ideal facility of Pozo et al.

    That facility has no storage, back-up power, minimum load or ramp limit.
    """
    curtailment_usd_per_mwh: Annotated[float, Field(ge=0, le=1e4)] | None = None
    """A penalty on curtailed power, in USD/MWh, which affects the sizing but is not in the LCOA.

    If unset, it is 0, or 25 with design.ideal.
    """
    stretches: Annotated[int, Field(ge=2, le=1000)] | None = None
    """The number of representative periods to size on, for speed. If unset, every hour is used."""
    stretch_hours: Annotated[int, Field(ge=24, le=4368, multiple_of=24)] = 168
    """The length of each representative period, in hours. It must be a multiple of 24.

    Storage levels are linked from one period to the next through the year.
    """

    @field_validator("max_capacity", mode="before")
    @classmethod
    def _units_exist(cls, limits: object) -> dict[str, float]:
        return Capacity.model_validate(limits).model_dump(exclude_unset=True)
