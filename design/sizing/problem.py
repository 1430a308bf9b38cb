"""Everything that a sizing depends on, apart from the hourly weather and prices."""

from dataclasses import dataclass, field

from design.economics.costs import Costs
from design.economics.finance import Finance
from design.economics.levelised import yearly_usd_per_unit
from design.economics.life_periods import Life, Period
from design.sizing.delivery import Delivery
from design.sizing.requirements import Requirements
from design.tariff import Grid
from design.units import UNITS
from design.units.description import SizingOptions
from design.units.synthesis import Loop

_POZOS_CURTAILMENT_USD_PER_MWH = 25.0


@dataclass(frozen=True)
class SizingProblem:
    """The plant that is to be sized, and the costs to size it at.

    Attributes:
        costs: The price and the efficiency of each unit.
        finance: The discount rate, lifetime and tax.
        loop: The minimum load and ramp limits that the design must keep.
        needs: The annual output, and any limits on sizes and on the cycling of stores.
        grid: The terms of the grid connection. By default there is none.
        delivery: When the ammonia is due.
        life: How the grid's terms change over the plant's life.
        margins: For each size with economies of scale, its marginal cost as a multiple of its
            listed cost. `size_plant` sets these itself.
    """

    costs: Costs = field(default_factory=Costs)
    finance: Finance = field(default_factory=Finance)
    loop: Loop = field(default_factory=Loop)
    needs: Requirements = field(default_factory=Requirements)
    grid: Grid = field(default_factory=Grid)
    delivery: Delivery = field(default_factory=Delivery)
    life: Life = field(default_factory=Life)
    margins: dict[str, float] = field(default_factory=dict)

    @property
    def periods(self) -> list[Period]:
        """The periods of the plant's life."""
        return self.life.periods(self.grid, self.finance)

    @property
    def yearly_usd(self) -> dict[str, float]:
        """The marginal annual cost of each size, in USD a year per MW, MWh, t or t/h."""
        listed = yearly_usd_per_unit(self.costs, self.finance)
        return {name: usd * self.margins.get(name, 1.0) for name, usd in listed.items()}

    @property
    def scale(self) -> float:
        """The mean output in t/h. The LP is written for 1 t/h, so every variable is near 1."""
        return self.needs.annual_ammonia_t / self.loop.available_hours

    @property
    def curtailment_usd_per_mwh(self) -> float:
        """The price that the sizing puts on curtailed power, in USD/MWh."""
        if self.needs.curtailment_usd_per_mwh is not None:
            return self.needs.curtailment_usd_per_mwh
        return _POZOS_CURTAILMENT_USD_PER_MWH if self.needs.ideal else 0.0

    def largest(self, columns: list[str]) -> dict[str, float]:
        """Return the upper limits on the sizes of a plant whose mean output is 1 t/h.

        Args:
            columns: The columns of capacity factors that the weather provides.

        Returns:
            A limit for each size that has one. The limit is zero for a size that is not on offer.
        """
        limits = dict(self.needs.max_capacity)
        if self.grid.limit_mw is not None:
            limits["grid_mw"] = min(self.grid.limit_mw, limits.get("grid_mw", self.grid.limit_mw))
        is_steady = self.delivery.kind == "steady"
        options = SizingOptions(columns, self.costs, self.grid, limits, self.needs.ideal, is_steady)
        ruled_out = set(self.costs.unpriced).union(*(unit.ruled_out(options) for unit in UNITS))
        limits |= dict.fromkeys(sorted(ruled_out), 0.0)
        return {name: size / self.scale for name, size in limits.items()}
