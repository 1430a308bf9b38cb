"""What each unit costs, and how that changes with its size and the year."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from design.economics.finance import Component
from design.economics.presets import LEARNING, PRESETS
from design.fields import Amount, Positive, PricePerKilo
from design.plant import Capacity, Efficiency
from design.units import SIZES
from design.units.keys import UnitPrices
from design.units.synthesis import HYDROGEN_PER_AMMONIA

_FACILITY = {"electrolyser_mw", "synthesis_t_per_h"}

# The loop and electrolyser that make 1 Mt a year at a steady rate. Our assumption.
_REFERENCE_SIZES = {"synthesis_t_per_h": 119.0, "electrolyser_mw": 1110.0}

_Year = Annotated[int, Field(ge=1900, le=2200)]


class Costs(UnitPrices, Efficiency):
    """Costs and efficiencies: a preset, with any one figure overridden beside it."""

    # Each unit's file in `design.units` declares that unit's prices and efficiencies.
    preset: Literal[
        "salmon-2022",
        "salmon-2050",
        "rosa-2025",
        "rosa-2025-low",
        "rosa-2025-high",
        "rosa-2045",
        "rosa-2045-low",
        "rosa-2045-high",
        "kalamaris",
    ] = "salmon-2022"
    """Supplies every figure not set here: "salmon-2022", "salmon-2050", "kalamaris", "rosa-2025"
    or "rosa-2045". Rosa's also come with "-low" and "-high"."""
    water_usd_per_t: Amount = 2.0
    """Water for electrolysis."""
    per_year: dict[str, Positive] = Field(default_factory=dict)
    """USD a year for one MW, MWh, t or t/h of any unit, in place of its CAPEX and O&M."""
    scale_exponents: dict[str, Annotated[float, Field(ge=0.3, le=1)]] = Field(default_factory=dict)
    """Economies of scale: a unit's cost grows as its size to this power."""
    reference_sizes: dict[str, Positive] = Field(default_factory=dict)
    """The size at which such a unit costs as listed. If unset, the loop's is 119 t/h and the
    electrolyser's 1,110 MW."""
    facility_mwh_per_t: Annotated[float, Field(ge=6, le=40)] | None = None
    """All the power for a tonne of ammonia, in place of electrolyser_mwh_per_t. Pozo takes 8.3."""
    facility_usd_per_t_per_year: PricePerKilo | None = None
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
        for key in ("scale_exponents", "reference_sizes"):
            if isinstance(given.get(key), dict):
                filled[key] = PRESETS.get(str(given.get("preset")), {}).get(key, {}) | given[key]
        total = given.get("facility_mwh_per_t")
        loop = given.get("synthesis_mwh_per_t", Efficiency().synthesis_mwh_per_t)
        if isinstance(total, int | float) and isinstance(loop, int | float) and 6 <= total <= 40:
            if "electrolyser_mwh_per_t" in given:
                raise ValueError("facility_mwh_per_t sets electrolyser_mwh_per_t. Remove one")
            filled["electrolyser_mwh_per_t"] = (total - loop) / HYDROGEN_PER_AMMONIA
        return filled

    @field_validator("per_year", "scale_exponents", "reference_sizes", mode="before")
    @classmethod
    def _units_exist(cls, figures: object) -> dict[str, float]:
        if not isinstance(figures, dict):
            raise ValueError("it needs a figure for each unit. Write {synthesis_t_per_h = ...}")
        return Capacity.model_validate(figures).model_dump(exclude_unset=True)

    @field_validator("per_year")
    @classmethod
    def _not_per_kw(cls, yearly: dict[str, float]) -> dict[str, float]:
        for unit, usd in yearly.items():
            if "_mw" in unit and unit != "grid_mw" and 0 < usd < 500:
                raise ValueError(f"{unit} = {usd:g} looks like a cost per kW. Multiply it by 1,000")
        return yearly

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.facility_usd_per_t_per_year and self.per_year.keys() & _FACILITY:
            raise ValueError("the facility is priced both whole and in per_year. Remove one")
        if lacking := self.exponents.keys() - self.reference_sizes.keys() - _REFERENCE_SIZES.keys():
            raise ValueError(
                f"{min(lacking)} has a scale exponent, but no size at which its listed cost holds. "
                "Add it to reference_sizes"
            )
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

    @property
    def exponents(self) -> dict[str, float]:
        """The scale exponents that are not 1."""
        return {unit: power for unit, power in self.scale_exponents.items() if power < 1}

    def size_factor(self, unit: str, size: float) -> float:
        """What the listed cost of a unit is multiplied by at this size (Kalamaris, eq. SI.2)."""
        if not size or unit not in self.exponents:
            return 1.0
        reference = (_REFERENCE_SIZES | self.reference_sizes)[unit]
        return (size / reference) ** (self.exponents[unit] - 1)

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

    @property
    def unpriced(self) -> list[str]:
        """The names of the sizes that have no price, and so are not on offer."""
        return [
            name
            for name, size in SIZES.items()
            if getattr(self, size.capex_key) is None and name not in self.per_year
        ]

    def _listed(self) -> dict[str, tuple[Component, float, float]]:
        return {
            name: (
                size.component,
                size.capex_usd(getattr(self, size.capex_key) or 0.0),
                getattr(self, size.om_key),
            )
            for name, size in SIZES.items()
        }
