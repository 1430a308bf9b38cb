"""The base of every input model, and the kinds of number that such a model may hold."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator


class Frozen(BaseModel):
    """Immutable input that refuses unknown keys, NaN and infinity."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _true_is_not_one(cls, value: Any, info: ValidationInfo) -> Any:
        field = cls.model_fields[str(info.field_name)]
        if isinstance(value, bool) and field.annotation not in (bool, bool | None):
            raise ValueError(f"this is not a switch, so it cannot be {str(value).lower()}")
        return value


Amount = Annotated[float, Field(ge=0, le=1e12)]
Positive = Annotated[float, Field(gt=0, le=1e12)]
Share = Annotated[float, Field(ge=0, le=1)]
# No real yearly rate comes near a half, so 0.7 or 1 is a mistyped per cent.
YearlyRate = Annotated[float, Field(ge=0, le=0.5)]
# A price per kW, kWh or kg that is above this limit is a mistyped price per MW, MWh or tonne.
PricePerKilo = Annotated[float, Field(gt=0, le=100_000)]
PricePerKiloOrFree = Annotated[float, Field(ge=0, le=100_000)]
