"""What a user can set on the controller."""

from typing import Annotated, Literal

from pydantic import Field

from design.fields import Frozen

MAX_HORIZON_HOURS = 720

Weight = Annotated[float, Field(ge=0, le=100)]


class ControllerSettings(Frozen):
    """The controller's settings. The weights are those of the paper's eq. 8."""

    controller: Literal["paper", "reserve"] = "paper"
    """The "paper" one values the stores by weights; "reserve" learns how much to keep."""
    solver: Literal["piqp", "ipopt"] = "piqp"
    """Either "piqp" or "ipopt". They solve the same problem, PIQP far faster."""
    horizon_hours: Annotated[int, Field(ge=1, le=MAX_HORIZON_HOURS)] = 24
    """Hours that the controller sees, the present one included."""
    storage_weight: Weight = 0.5
    """Sets the paper controller's k_H and k_B. Above about 0.134, storing outbids production."""
    hydrogen_weight: Weight | None = None
    """k_H alone, in t of ammonia for a MWh of hydrogen at the horizon's end."""
    battery_weight: Weight | None = None
    """k_B alone, in t of ammonia for a MWh in the battery at the horizon's end."""
    reserve_margin: Annotated[float, Field(ge=0, le=10)] = 1.25
    """The reserve, as a multiple of what the season's worst lull in the training years took."""
    ramp_weight: Weight = 0.1
    """k_R, on the square of the hourly change in t/h, for a plant of 1 Mt a year."""
    enforce_ramps: bool = True
    """Put the ramp limits in the plan. If false, only k_R smooths the load."""

    @property
    def unused(self) -> list[str]:
        """The keys that this controller takes no notice of."""
        weights = ["storage_weight", "hydrogen_weight", "battery_weight"]
        return ["reserve_margin"] if self.controller == "paper" else weights

    @property
    def k_h(self) -> float:
        """The weight on stored hydrogen."""
        return self.storage_weight if self.hydrogen_weight is None else self.hydrogen_weight

    @property
    def k_b(self) -> float:
        """The weight on the battery's charge."""
        return self.storage_weight if self.battery_weight is None else self.battery_weight
