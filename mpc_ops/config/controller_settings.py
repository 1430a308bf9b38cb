"""The controller's keys in the scenario's [operation] table."""

from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from design.fields import Frozen

MAX_HORIZON_HOURS = 720
MAX_WEIGHT = 100

Weight = Annotated[float, Field(ge=0, le=MAX_WEIGHT)]


class ControllerTraits(NamedTuple):
    """What the rest of the program must know about a controller before it is run."""

    keys: tuple[str, ...]
    """The keys of [operation] that this controller reads and some other controller ignores.
    The first is the one that sets how much the controller keeps in store."""
    learns: bool
    """Whether the controller learns from the training years."""


CONTROLLER_TRAITS = {
    "paper": ControllerTraits(
        ("storage_weight", "hydrogen_weight", "battery_weight", "storage_value"), learns=False
    ),
    "reserve": ControllerTraits(
        ("reserve_margin", "reserve_caution", "reserve_floor_share"), learns=True
    ),
}


class ControllerSettings(Frozen):
    """The controller's settings. The weights are those of the paper's eq. 8."""

    controller: Literal["paper", "reserve"] = "paper"
    """The control strategy. "paper" values stored energy by fixed weights, as the paper does.
    "reserve" learns from the training years how much to keep in store in each season.
    """
    solver: Literal["compiled", "piqp", "ipopt"] = "compiled"
    """The solver of the controller's hourly optimisation, "compiled", "piqp" or "ipopt". All solve
    the same problem. "compiled" is by far the fastest, and the other two are references.
    """
    horizon_hours: Annotated[int, Field(ge=1, le=MAX_HORIZON_HOURS)] = 24
    """The controller's look-ahead horizon in hours, including the present hour."""
    storage_value: Literal["end", "hourly"] = "end"
    """When the "paper" controller values its stores. "end" counts them once, at the end of the
    horizon, as the paper's eq. 8 is printed. "hourly" counts them at the end of every hour of the
    horizon, with hydrogen in tonnes, which we infer from the paper's results.
    """
    storage_weight: Weight = 0.5
    """The weight that the "paper" controller puts on what is in store. It is the default of both
    hydrogen_weight (k_H) and battery_weight (k_B). Storing hydrogen is valued more than making
    ammonia above about 0.134 or, if storage_value is "hourly", above about 5.3 / horizon_hours.
    """
    hydrogen_weight: Weight | None = None
    """The value k_H that the "paper" controller puts on stored hydrogen, in t of ammonia per MWh
    or, if storage_value is "hourly", per tonne and hour. If unset, operation.storage_weight.
    """
    battery_weight: Weight | None = None
    """The value k_B that the "paper" controller puts on the battery's charge, in t of ammonia per
    MWh or, if storage_value is "hourly", per MWh and hour. If unset, operation.storage_weight.
    """
    reserve_margin: Annotated[float, Field(ge=0, le=10)] = 1.25
    """The reserve that the "reserve" controller keeps, as a multiple of the stored energy needed to
    hold minimum load through the season's worst lull in the training years.
    """
    reserve_caution: Annotated[float, Field(ge=0, le=1)] = 0.0
    """How far the "reserve" controller allows for wind lulls in other seasons and hours than those
    of the training years, even with an exact forecast. At 1, it keeps at least half of the year's
    largest reserve at all times, as it does anyway if the forecast may be wrong.
    """
    reserve_floor_share: Annotated[float, Field(ge=0, le=1)] | None = None
    """The least hydrogen reserve that the "reserve" controller keeps in any hour and season, as a
    share of the year's largest. At 1, the reserve is the same all year. If unset, there is no
    floor, unless 'mpc-ops tune' or 'mpc-ops robust' chooses one.
    """
    standby_hold_hours: Annotated[int, Field(ge=1, le=MAX_HORIZON_HOURS)] = 6
    """The hours for which the controller must expect to hold minimum load before it brings the loop
    back from hot standby. More hours mean fewer and longer stops.
    """
    ramp_weight: Weight = 0.1
    """The controller's penalty k_R on the square of the hourly change in ammonia output, in t/h. It
    is stated for a plant of 1 Mt a year, and scaled to the plant's design output.
    """
    enforce_ramps: bool = True
    """Whether the controller plans within the synthesis loop's ramp limits. If false, only
    operation.ramp_weight smooths the load.
    """

    @property
    def own_keys(self) -> tuple[str, ...]:
        """Return the keys that are particular to the chosen controller, with its main one first."""
        return CONTROLLER_TRAITS[self.controller].keys

    @property
    def unused(self) -> list[str]:
        """Return the keys that the chosen controller ignores."""
        own = self.own_keys
        return [key for each in CONTROLLER_TRAITS.values() for key in each.keys if key not in own]

    @property
    def learns(self) -> bool:
        """Return whether the chosen controller learns from the training years."""
        return CONTROLLER_TRAITS[self.controller].learns

    @property
    def k_h(self) -> float:
        """Return the weight on stored hydrogen, in the unit that `storage_value` gives it."""
        return self.storage_weight if self.hydrogen_weight is None else self.hydrogen_weight

    @property
    def k_b(self) -> float:
        """Return the weight on the battery's charge, in the unit that `storage_value` gives it."""
        return self.storage_weight if self.battery_weight is None else self.battery_weight
