"""The keys of the scenario's [delivery] table."""

from typing import Annotated, Any

from pydantic import Field, model_validator

from design import Delivery
from design.fields import Share


class DeliverySettings(Delivery):
    """The delivery contract, which says when in the year the ammonia is due."""

    shortfall_weight: Annotated[float, Field(ge=0, le=100)] = 2.0
    """The controller's penalty for each tonne not delivered on time, in t of ammonia produced."""
    initial_store_share: Share = 1.0
    """The level of the ammonia store at the start of operation, as a share of its capacity."""

    @model_validator(mode="before")
    @classmethod
    def _kind_follows_window(cls, given: Any) -> Any:
        has_window = isinstance(given, dict) and "window_hours" in given
        return {"kind": "window"} | given if has_window else given
