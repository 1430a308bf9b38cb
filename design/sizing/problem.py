"""All that a sizing depends on, apart from the weather and the price of power."""

from dataclasses import dataclass, field

from design.economics.costs import Costs
from design.economics.finance import Finance
from design.economics.levelised import yearly_usd_per_unit
from design.economics.life_periods import Life, Period
from design.plant import COLLECTORS, GENERATORS, Loop
from design.sizing.delivery import Delivery
from design.sizing.requirements import Requirements
from design.tariff import Grid

_STORAGE = ("hydrogen_store_t", "battery_mw", "battery_mwh", "fuel_cell_mw", "compressor_t_per_h")
_NEEDED_FOR_HEAT = ("solar_heat_mw", "turbine_mw")
_POZOS_CURTAILMENT_USD_PER_MWH = 25.0


@dataclass(frozen=True)
class SizingProblem:
    """What to size, and at what costs."""

    costs: Costs = field(default_factory=Costs)
    finance: Finance = field(default_factory=Finance)
    loop: Loop = field(default_factory=Loop)
    needs: Requirements = field(default_factory=Requirements)
    grid: Grid = field(default_factory=Grid)
    delivery: Delivery = field(default_factory=Delivery)
    life: Life = field(default_factory=Life)
    margins: dict[str, float] = field(default_factory=dict)
    """For a unit with economies of scale: the cost of a little more, over the listed cost."""

    @property
    def periods(self) -> list[Period]:
        """Those of the plant's life."""
        return self.life.periods(self.grid, self.finance)

    @property
    def yearly_usd(self) -> dict[str, float]:
        """What one more MW, MWh, t or t/h of each unit costs a year."""
        listed = yearly_usd_per_unit(self.costs, self.finance)
        return {unit: usd * self.margins.get(unit, 1.0) for unit, usd in listed.items()}

    @property
    def scale(self) -> float:
        """The mean output in t/h. The LP is written for 1, so that every variable is near 1."""
        return self.needs.annual_ammonia_t / self.loop.available_hours

    @property
    def curtailment_usd_per_mwh(self) -> float:
        """The price on wasted power."""
        given = self.needs.curtailment_usd_per_mwh
        return _POZOS_CURTAILMENT_USD_PER_MWH * self.needs.ideal if given is None else given

    def largest(self, columns: list[str]) -> dict[str, float]:
        """The limits on size at 1 t/h. They are zero for the units of every option that is off."""
        limits = dict(self.needs.max_capacity)
        if self.grid.limit_mw is not None:
            limits["grid_mw"] = min(self.grid.limit_mw, limits.get("grid_mw", self.grid.limit_mw))
        is_off = {
            unit: column not in columns or self.grid.supply == "grid-only"
            for column, unit in (GENERATORS | COLLECTORS).items()
        }
        is_off |= dict.fromkeys(_STORAGE, self.needs.ideal)
        is_off["compressor_t_per_h"] |= not self.costs.compressor_mwh_per_t
        is_off["turbine_mw"] = is_off["solar_heat_mw"] or 0 in map(limits.get, _NEEDED_FOR_HEAT)
        is_off["solar_heat_mw"] = is_off["turbine_mw"]
        is_off["heat_store_mwh"] = is_off["turbine_mw"] or self.needs.ideal
        is_off["grid_mw"] = not self.grid.connected
        is_off["ammonia_store_t"] = self.delivery.kind != "steady"
        limits |= {unit: 0.0 for unit, off in is_off.items() if off}
        return {unit: size / self.scale for unit, size in limits.items()}
