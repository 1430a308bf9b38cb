"""The settings of the siting model. The defaults follow Table 4.1 of Solia (2025)."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from design.economics.finance import Finance
from design.fields import Amount, Frozen, Positive, Share, YearlyRate
from design.lp.expressions import Vector

DAYS_PER_YEAR = 365.25
"""Days in a mean year, for converting between t/day and t/year."""
MAX_YEARS = 100
MAX_PLANTS_PER_TOWN = 1000
"""Highest limit that a user may set on the number of plants in one town."""

_H2, _N2, _O2 = 2.01588, 28.0134, 31.9988  # g/mol
_NITROGEN_PER_HYDROGEN = _N2 / (3 * _H2)

_Size = Annotated[float, Field(ge=0.01, le=1e5)]
_Efficiency = Annotated[float, Field(ge=0.01, le=1)]


class Terms(Frozen):
    """The settings of `locate`: limits on plants, costs, efficiencies and when to stop searching.

    Each field below is a keyword argument.

    Raises:
        pydantic.ValidationError: If a key is unknown, a value is out of range, or the smallest
            plant is larger than the largest.
    """

    max_plant_t_per_day: _Size = 100
    """Capacity of the largest plant allowed, in t/day. Solia's medium-scale regime uses 500."""
    max_plants_per_town: Annotated[int, Field(ge=1, le=MAX_PLANTS_PER_TOWN)] = 5
    """Largest number of plants in one town. Solia's medium-scale regime uses 1.

    All but one of a town's plants are of the largest size.
    """
    min_plant_t_per_day: _Size = 10
    """Capacity of the smallest plant allowed, in t/day."""
    gap: Annotated[float, Field(ge=0, le=0.5)] = 0.01
    """Optimality gap: the search stops once no plan can be cheaper by more than this fraction."""
    time_limit_s: Positive = 600
    """Time limit of the search, in seconds, after which the best plan so far is returned."""
    discount_rate: YearlyRate = 0.15
    """Discount rate per year, as a fraction."""
    lifetime_years: Annotated[int, Field(ge=1, le=MAX_YEARS)] = 25
    """Operating life of the plants, in years."""
    haulage_usd_per_t_km: Annotated[float, Field(ge=0, le=100)] = 0.1
    """Cost of road haulage for both ammonia and oxygen, in USD per tonne and km."""
    circuity: Annotated[float, Field(ge=1, le=10)] = 1.4
    """Ratio of road distance to great-circle distance, used where no road distance is given."""
    sell_oxygen: bool = False
    """Whether by-product oxygen is sold, up to each town's `oxygen_t_per_year`."""
    oxygen_usd_per_t: Annotated[float, Field(ge=0, le=1e5)] = 200.6
    """Selling price of oxygen in USD/t, net of the cost of making it fit to sell."""
    scale_exponent: Annotated[float, Field(gt=0, le=1)] = 0.65
    """Scale exponent: electrolyser and synthesis loop costs grow as capacity to this power."""
    reference_t_per_day: _Size = 10
    """Capacity in t/day of the plant that `electrolyser_usd` and `synthesis_usd` refer to."""
    electrolyser_usd: Amount = 2_527_230.46
    """CAPEX of the electrolyser of a plant of `reference_t_per_day`, in USD."""
    synthesis_usd: Amount = 3_753_800
    """CAPEX of the Haber-Bosch loop of a plant of `reference_t_per_day`, in USD."""
    solar_usd_per_m2: Annotated[float, Field(gt=0, le=1e5)] = 130
    """CAPEX of solar panels, in USD/m2."""
    solar_opex_share: Share = 0.038
    """Yearly OPEX of the solar panels, as a fraction of their CAPEX."""
    electrolyser_opex_share: Share = 0.037
    """Yearly OPEX of the electrolyser, as a fraction of its CAPEX."""
    synthesis_opex_share: Share = 0.04
    """Yearly OPEX of the Haber-Bosch loop, as a fraction of its CAPEX."""
    solar_efficiency: _Efficiency = 0.23
    """Fraction of the irradiance that the solar panels convert to electricity."""
    hydrogen_kwh_per_kg: Annotated[float, Field(gt=0, le=200)] = 33.82
    """Theoretical minimum energy of electrolysis, in kWh per kg of hydrogen."""
    electrolyser_energy_ratio: Annotated[float, Field(ge=1, le=10)] = 1.4
    """Ratio of the electrolyser's actual energy use to the minimum, `hydrogen_kwh_per_kg`."""
    electrolyser_power_share: _Efficiency = 0.884
    """Fraction of the plant's power that the electrolyser uses."""
    synthesis_yield: _Efficiency = 0.97
    """Fraction of the hydrogen and nitrogen feed that becomes ammonia."""
    nitrogen_per_air: _Efficiency = 0.2265801
    """Nitrogen that the air separation membrane recovers, in kg per kg of air."""
    oxygen_per_air: Share = 0.1158905
    """Oxygen that the air separation membrane recovers, in kg per kg of air."""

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
        """The discount factor of each year's output, haulage and sales. The first year's is 1."""
        return (1 + self.discount_rate) ** -np.arange(float(self.lifetime_years))

    @property
    def opex_years(self) -> float:
        """The present worth of 1 USD of OPEX paid at the end of every year, in USD (eq. 3.19)."""
        finance = Finance(discount_rate=self.discount_rate, lifetime_years=self.lifetime_years)
        return 1 / finance.annuity()

    @property
    def hydrogen_per_ammonia(self) -> float:
        """Hydrogen consumed, in t per t of ammonia (eq. 3.8-3.11)."""
        return 1 / (self.synthesis_yield * (1 + _NITROGEN_PER_HYDROGEN))

    @property
    def oxygen_per_ammonia(self) -> float:
        """Oxygen from the electrolyser and the membrane, in t per t of ammonia (eq. 3.28)."""
        from_air = self.oxygen_per_air / self.nitrogen_per_air * _NITROGEN_PER_HYDROGEN
        return (_O2 / (2 * _H2) + from_air) * self.hydrogen_per_ammonia

    def solar_usd_per_t_per_day(self, irradiance_kw_m2: Vector) -> Vector:
        """Return the CAPEX of the solar panels per unit of ammonia capacity (eq. 3.15).

        Args:
            irradiance_kw_m2: Mean irradiance over day and night, in kW/m2.

        Returns:
            CAPEX in USD per t/day of ammonia.
        """
        kwh_per_kg = self.hydrogen_kwh_per_kg * self.electrolyser_energy_ratio
        kw = 1000 * self.hydrogen_per_ammonia * kwh_per_kg / 24 / self.electrolyser_power_share
        return self.solar_usd_per_m2 * kw / (irradiance_kw_m2 * self.solar_efficiency)

    def scale(self, plant_t_per_day: Vector) -> Vector:
        """Return the factor that scales electrolyser and loop costs to a plant (eq. 3.16, 3.17).

        Args:
            plant_t_per_day: Capacity of one plant, in t/day of ammonia.

        Returns:
            The ratio of the plant's electrolyser and loop costs to those of the reference plant.
        """
        return (plant_t_per_day / self.reference_t_per_day) ** self.scale_exponent

    @property
    def reference_present_usd(self) -> float:
        """CAPEX plus present OPEX of the reference electrolyser and loop, in USD (eq. 3.20)."""
        electrolyser = self.electrolyser_usd * (1 + self.electrolyser_opex_share * self.opex_years)
        return electrolyser + self.synthesis_usd * (1 + self.synthesis_opex_share * self.opex_years)
