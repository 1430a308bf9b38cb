"""Equipment costs, their presets, and the levelised cost of ammonia (LCOA)."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from design.fields import Amount, Positive, YearlyRate
from design.finance import Component, Finance
from design.plant import HYDROGEN_PER_AMMONIA, OPTIONAL_UNITS, Capacity, Efficiency
from design.presets import LEARNING, PRESETS

WATER_PER_HYDROGEN = 9.0

_FACILITY = {"electrolyser_mw", "synthesis_t_per_h"}

_PerKilo = Annotated[float, Field(gt=0, le=100_000)]  # above that, it is a cost per MW or tonne

_Year = Annotated[int, Field(ge=1900, le=2200)]


class Costs(Efficiency):
    """Costs and efficiencies: a preset, with any one figure overridden beside it."""

    preset: Literal[
        "salmon-2022",
        "salmon-2050",
        "rosa-2025",
        "rosa-2025-low",
        "rosa-2025-high",
        "rosa-2045",
        "rosa-2045-low",
        "rosa-2045-high",
    ] = "salmon-2022"
    """Supplies every figure not set here: "salmon-2022", "salmon-2050", "rosa-2025" or "rosa-2045".
    Rosa's also come with "-low" and "-high"."""
    wind_usd_per_kw: _PerKilo = 1435.45
    """CAPEX of wind."""
    solar_usd_per_kw: _PerKilo = 857.0
    """CAPEX of fixed PV."""
    solar_tracking_usd_per_kw: _PerKilo = 907.0
    """CAPEX of tracking PV."""
    electrolyser_usd_per_kw: _PerKilo = 979.0
    """CAPEX of the electrolyser, on power in."""
    synthesis_usd_per_t_per_h: Positive = 4_635_000.0
    """CAPEX of the synthesis loop."""
    hydrogen_store_usd_per_kg: _PerKilo = 500.0
    """CAPEX of the hydrogen store."""
    battery_usd_per_kw: Annotated[float, Field(ge=0, le=100_000)] = 241.0
    """CAPEX of battery power."""
    battery_usd_per_kwh: _PerKilo = 331.0
    """CAPEX of battery energy."""
    fuel_cell_usd_per_kw: _PerKilo = 1065.0
    """CAPEX of the fuel cell, on power out."""
    grid_usd_per_kw: Annotated[float, Field(ge=0, le=100_000)] = 0.0
    """CAPEX of the grid connection."""
    compressor_usd_per_t_per_h: Positive = 392_000.0
    """CAPEX of the compressor, if compressor_mwh_per_t is set."""
    ammonia_store_usd_per_t: Positive = 2240.0
    """CAPEX of the ammonia store, for a steady offtake."""
    wind_om_share: YearlyRate = 0.02
    """Yearly O&M of wind, as a share of CAPEX."""
    solar_om_share: YearlyRate = 0.02
    """The same for both kinds of PV."""
    electrolyser_om_share: YearlyRate = 0.03
    """The same for the electrolyser."""
    synthesis_om_share: YearlyRate = 0.02
    """The same for the synthesis loop."""
    hydrogen_store_om_share: YearlyRate = 0.02
    """The same for the hydrogen store."""
    battery_om_share: YearlyRate = 0.035
    """The same for the battery."""
    fuel_cell_om_share: YearlyRate = 0.03
    """The same for the fuel cell."""
    grid_om_share: YearlyRate = 0.0
    """The same for the grid connection."""
    compressor_om_share: YearlyRate = 0.02
    """The same for the compressor."""
    ammonia_store_om_share: YearlyRate = 0.02
    """The same for the ammonia store."""
    water_usd_per_t: Amount = 2.0
    """Water for electrolysis."""
    per_year: dict[str, Positive] = Field(default_factory=dict)
    """USD a year for one MW, MWh, t or t/h of any unit, in place of its CAPEX and O&M."""
    facility_mwh_per_t: Annotated[float, Field(ge=6, le=40)] | None = None
    """All the power for a tonne of ammonia, in place of electrolyser_mwh_per_t. Pozo takes 8.3."""
    facility_usd_per_t_per_year: _PerKilo | None = None
    """CAPEX of electrolyser and loop together, for each tonne that 8,760 hours could make."""
    path: Literal["low", "reference", "high"] | None = None
    """Move every unit's cost along one of Pozo's paths: "low", "reference" or "high"."""
    path_origin_year: _Year | None = None
    """The year from which a cost's age is counted. Pozo does not give it."""
    path_base_year: _Year | None = None
    """The year of the costs in this table."""
    path_year: _Year | None = None
    """The year to move them to."""

    @model_validator(mode="before")
    @classmethod
    def _fill_from_preset(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        filled = PRESETS.get(str(given.get("preset")), {}) | given
        total = given.get("facility_mwh_per_t")
        loop = given.get("synthesis_mwh_per_t", Efficiency().synthesis_mwh_per_t)
        if isinstance(total, int | float) and isinstance(loop, int | float) and 6 <= total <= 40:
            if "electrolyser_mwh_per_t" in given:
                raise ValueError("facility_mwh_per_t sets electrolyser_mwh_per_t. Remove one")
            filled["electrolyser_mwh_per_t"] = (total - loop) / HYDROGEN_PER_AMMONIA
        return filled

    @field_validator("per_year", mode="before")
    @classmethod
    def _units_exist(cls, costs: object) -> dict[str, float]:
        yearly = Capacity.model_validate(costs).model_dump(exclude_unset=True)
        for unit, usd in yearly.items():
            if "_mw" in unit and unit != "grid_mw" and 0 < usd < 500:
                raise ValueError(f"{unit} = {usd:g} looks like a cost per kW. Multiply it by 1,000")
        return yearly

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if not (
            self.battery_usd_per_kw or self.battery_duration_hours or "battery_mw" in self.per_year
        ):
            raise ValueError("battery power is free, so set battery_duration_hours to size it")
        if self.facility_usd_per_t_per_year and self.per_year.keys() & _FACILITY:
            raise ValueError("the facility is priced both whole and in per_year. Remove one")
        origin, years = self.path_origin_year, (self.path_base_year, self.path_year)
        if self.path is None and (origin or any(years)):
            raise ValueError('a path\'s years are set, but no path. Set path to "reference", say')
        if self.path and not (origin and all(year and year > origin for year in years)):
            raise ValueError(
                "a path needs path_origin_year, path_base_year and path_year. Set all three, "
                "with the origin before the other two"
            )
        return self

    @property
    def path_factor(self) -> float:
        """Pozo's eq. 4, as the cost in `path_year` over that in `path_base_year`."""
        if not (self.path and self.path_origin_year and self.path_base_year and self.path_year):
            return 1.0
        ages = self.path_year - self.path_origin_year, self.path_base_year - self.path_origin_year
        return (ages[0] / ages[1]) ** math.log2(LEARNING[self.path])

    def overrides(self) -> dict[str, Any]:
        """The preset's name, and the figures that depart from it."""
        preset = dict(Costs(preset=self.preset))
        changed = {key: value for key, value in self if value != preset[key]}
        if self.facility_mwh_per_t:
            changed.pop("electrolyser_mwh_per_t", None)
        return {"preset": self.preset} | changed

    def units(self) -> dict[str, tuple[Component, float, float]]:
        """For each field of `Capacity`: its component, CAPEX in USD for one, and O&M share.

        A unit that is priced by the year has no CAPEX.
        """
        listed = self._listed()
        factors = {unit: self.path_factor * (unit not in self.per_year) for unit in listed}
        if self.facility_usd_per_t_per_year:  # shared between the two as their own costs are
            electrolyser_mw = HYDROGEN_PER_AMMONIA * self.electrolyser_mwh_per_t
            own = listed["synthesis_t_per_h"][1] + electrolyser_mw * listed["electrolyser_mw"][1]
            for unit in _FACILITY:
                factors[unit] *= 8760 * self.facility_usd_per_t_per_year / own
        return {unit: (name, factors[unit] * usd, om) for unit, (name, usd, om) in listed.items()}

    def _listed(self) -> dict[str, tuple[Component, float, float]]:
        return {
            "wind_mw": ("wind", 1e3 * self.wind_usd_per_kw, self.wind_om_share),
            "solar_mw": ("solar", 1e3 * self.solar_usd_per_kw, self.solar_om_share),
            "solar_tracking_mw": (
                "solar_tracking",
                1e3 * self.solar_tracking_usd_per_kw,
                self.solar_om_share,
            ),
            "electrolyser_mw": (
                "electrolyser",
                1e3 * self.electrolyser_usd_per_kw,
                self.electrolyser_om_share,
            ),
            "synthesis_t_per_h": (
                "synthesis",
                self.synthesis_usd_per_t_per_h,
                self.synthesis_om_share,
            ),
            "hydrogen_store_t": (
                "hydrogen_store",
                1e3 * self.hydrogen_store_usd_per_kg,
                self.hydrogen_store_om_share,
            ),
            "battery_mw": ("battery", 1e3 * self.battery_usd_per_kw, self.battery_om_share),
            "battery_mwh": ("battery", 1e3 * self.battery_usd_per_kwh, self.battery_om_share),
            "fuel_cell_mw": ("fuel_cell", 1e3 * self.fuel_cell_usd_per_kw, self.fuel_cell_om_share),
            "grid_mw": ("grid", 1e3 * self.grid_usd_per_kw, self.grid_om_share),
            "compressor_t_per_h": (
                "compressor",
                self.compressor_usd_per_t_per_h,
                self.compressor_om_share,
            ),
            "ammonia_store_t": (
                "ammonia_store",
                self.ammonia_store_usd_per_t,
                self.ammonia_store_om_share,
            ),
        }


def capex_usd(capacity: Capacity, costs: Costs) -> dict[str, float]:
    """The investment in each unit."""
    return {unit: getattr(capacity, unit) * usd for unit, (_, usd, _) in costs.units().items()}


def yearly_usd_per_unit(costs: Costs, finance: Finance) -> dict[str, float]:
    """Repayment and O&M for one MW, MWh, t or t/h of each unit."""
    yearly = {
        unit: usd * (finance.annuity(component) + om)
        for unit, (component, usd, om) in costs.units().items()
    }
    return yearly | {unit: usd * costs.path_factor for unit, usd in costs.per_year.items()}


def cost_usd_per_t(
    capacity: Capacity,
    costs: Costs,
    finance: Finance,
    annual_ammonia_t: float,
    annual_power_usd: float = 0.0,
) -> dict[str, float]:
    """What each component adds to a tonne of ammonia. The sum is the LCOA."""
    yearly = yearly_usd_per_unit(costs, finance)
    parts: dict[str, float] = {}
    for unit, (component, _, _) in costs.units().items():
        if unit in OPTIONAL_UNITS and not getattr(capacity, unit):
            continue
        share = getattr(capacity, unit) * yearly[unit] / annual_ammonia_t
        parts[component] = parts.get(component, 0.0) + share
    if capacity.grid_mw or annual_power_usd:
        parts["grid_power"] = annual_power_usd / annual_ammonia_t
    # Only the hydrogen that leaves as ammonia uses water up: the fuel cell gives its own back.
    parts["water"] = costs.water_usd_per_t * WATER_PER_HYDROGEN * HYDROGEN_PER_AMMONIA
    return parts
