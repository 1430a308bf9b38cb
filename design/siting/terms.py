"""What may be built, what it costs, and when to stop looking. The defaults are Table 4.1's."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from design.economics.finance import Finance
from design.fields import Amount, Frozen, Positive, Share, YearlyRate
from design.lp.expressions import Vector

DAYS_PER_YEAR = 365.25
MAX_YEARS = 100
MAX_PLANTS_PER_TOWN = 1000

_H2, _N2, _O2 = 2.01588, 28.0134, 31.9988  # g/mol
_NITROGEN_PER_HYDROGEN = _N2 / (3 * _H2)

_Size = Annotated[float, Field(ge=0.01, le=1e5)]
_Efficiency = Annotated[float, Field(ge=0.01, le=1)]


class Terms(Frozen):
    """The keys of `locate`."""

    max_plant_t_per_day: _Size = 100
    """The largest plant. The thesis's medium regime has 500."""
    max_plants_per_town: Annotated[int, Field(ge=1, le=MAX_PLANTS_PER_TOWN)] = 5
    """All but one of a town's plants are of the largest size. The medium regime has 1."""
    min_plant_t_per_day: _Size = 10
    """The smallest plant."""
    gap: Annotated[float, Field(ge=0, le=0.5)] = 0.01
    """Stop once no plan can be cheaper by more than this fraction."""
    time_limit_s: Positive = 600
    """Or stop after this long, with the best plan so far."""
    discount_rate: YearlyRate = 0.15
    """A year, as a fraction."""
    lifetime_years: Annotated[int, Field(ge=1, le=MAX_YEARS)] = 25
    """Years of operation."""
    haulage_usd_per_t_km: Annotated[float, Field(ge=0, le=100)] = 0.1
    """By road, for ammonia and oxygen alike."""
    circuity: Annotated[float, Field(ge=1, le=10)] = 1.4
    """Road distance over great-circle distance, where no road distance is given."""
    sell_oxygen: bool = False
    """Sell oxygen, up to each town's `oxygen_t_per_year`."""
    oxygen_usd_per_t: Annotated[float, Field(ge=0, le=1e5)] = 200.6
    """Its price, net of the cost of making it fit to sell."""
    scale_exponent: Annotated[float, Field(gt=0, le=1)] = 0.65
    """Electrolyser and loop cost in proportion to size to this power."""
    reference_t_per_day: _Size = 10
    """The size of plant that the next two costs are for."""
    electrolyser_usd: Amount = 2_527_230.46
    """CAPEX of its electrolyser."""
    synthesis_usd: Amount = 3_753_800
    """CAPEX of its Haber-Bosch loop."""
    solar_usd_per_m2: Annotated[float, Field(gt=0, le=1e5)] = 130
    """CAPEX of panels."""
    solar_opex_share: Share = 0.038
    """Yearly OPEX of panels, as a fraction of their CAPEX."""
    electrolyser_opex_share: Share = 0.037
    """The same for the electrolyser."""
    synthesis_opex_share: Share = 0.04
    """The same for the loop."""
    solar_efficiency: _Efficiency = 0.23
    """Of the panels."""
    hydrogen_kwh_per_kg: Annotated[float, Field(gt=0, le=200)] = 33.82
    """The least energy that electrolysis could take."""
    electrolyser_energy_ratio: Annotated[float, Field(ge=1, le=10)] = 1.4
    """The energy that it does take, over that."""
    electrolyser_power_share: _Efficiency = 0.884
    """Its share of the plant's power."""
    synthesis_yield: _Efficiency = 0.97
    """The share of hydrogen and nitrogen that becomes ammonia."""
    nitrogen_per_air: _Efficiency = 0.2265801
    """Mass of nitrogen that the membrane recovers from a mass of air."""
    oxygen_per_air: Share = 0.1158905
    """The same for oxygen."""

    @model_validator(mode="after")
    def _sizes_in_order(self) -> Self:
        if self.min_plant_t_per_day > self.max_plant_t_per_day:
            raise ValueError(
                f"min_plant_t_per_day ({self.min_plant_t_per_day:g}) is above max_plant_t_per_day "
                f"({self.max_plant_t_per_day:g}). Lower the first, or raise the second"
            )
        return self

    @property
    def discounts(self) -> Vector:
        """The present worth of each year's output, haulage and sales. The first counts in full."""
        return (1 + self.discount_rate) ** -np.arange(float(self.lifetime_years))

    @property
    def opex_years(self) -> float:
        """The present worth of a yearly OPEX, which is paid at each year's end (eq. 3.19)."""
        finance = Finance(discount_rate=self.discount_rate, lifetime_years=self.lifetime_years)
        return 1 / finance.annuity()

    @property
    def hydrogen_per_ammonia(self) -> float:
        """By mass (eq. 3.8-3.11)."""
        return 1 / (self.synthesis_yield * (1 + _NITROGEN_PER_HYDROGEN))

    @property
    def oxygen_per_ammonia(self) -> float:
        """By mass, from the electrolyser and the membrane (eq. 3.28)."""
        from_air = self.oxygen_per_air / self.nitrogen_per_air * _NITROGEN_PER_HYDROGEN
        return (_O2 / (2 * _H2) + from_air) * self.hydrogen_per_ammonia

    def solar_usd_per_t_per_day(self, irradiance_kw_m2: Vector) -> Vector:
        """CAPEX of the panels for each tonne a day (eq. 3.15)."""
        kwh_per_kg = self.hydrogen_kwh_per_kg * self.electrolyser_energy_ratio
        kw = 1000 * self.hydrogen_per_ammonia * kwh_per_kg / 24 / self.electrolyser_power_share
        return self.solar_usd_per_m2 * kw / (irradiance_kw_m2 * self.solar_efficiency)

    def scale(self, plant_t_per_day: Vector) -> Vector:
        """What one plant's electrolyser and loop cost, over the reference's (eq. 3.16, 3.17)."""
        return (plant_t_per_day / self.reference_t_per_day) ** self.scale_exponent

    @property
    def reference_present_usd(self) -> float:
        """CAPEX and present OPEX of the reference electrolyser and loop (eq. 3.20)."""
        electrolyser = self.electrolyser_usd * (1 + self.electrolyser_opex_share * self.opex_years)
        return electrolyser + self.synthesis_usd * (1 + self.synthesis_opex_share * self.opex_years)
