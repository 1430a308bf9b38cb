"""The keys of the scenario's [delivery] table."""

from typing import Annotated, Any

from pydantic import Field, model_validator

from design import Delivery
from design.fields import Share


class DeliverySettings(Delivery):
    """When the annual output is due."""

    shortfall_weight: Annotated[float, Field(ge=0, le=100)] = 2.0
    """What a tonne not delivered costs the controller, in tonnes of ammonia."""
    initial_store_share: Share = 1.0
    """How full the ammonia store starts."""

    @model_validator(mode="before")
    @classmethod
    def _kind_follows_window(cls, given: Any) -> Any:
        has_window = isinstance(given, dict) and "window_hours" in given
        return {"kind": "window"} | given if has_window else given
