"""Equipment costs, their presets, and the levelised cost of ammonia (LCOA)."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from design.fields import Amount, Positive, YearlyRate
from design.finance import Finance
from design.plant import HYDROGEN_PER_AMMONIA, Capacity, Efficiency

WATER_PER_HYDROGEN = 9.0

_PerKilo = Annotated[float, Field(gt=0, le=100_000)]  # above that, it is a cost per MW or tonne

PRESETS: dict[str, dict[str, float]] = {
    "salmon-2022": {},
    # Salmon's cost workbook of March 2023, sheet RCP 4.5; the efficiency is the paper's.
    "salmon-2050": {
        "wind_usd_per_kw": 906.05,
        "solar_usd_per_kw": 240.14,
        "solar_tracking_usd_per_kw": 254.15,
        "electrolyser_usd_per_kw": 203.07,
        "fuel_cell_usd_per_kw": 220.90,
        "battery_usd_per_kw": 55.79,
        "battery_usd_per_kwh": 76.63,
        "electrolyser_mwh_per_t": 46.0,
    },
}
"""Each preset's departures from the defaults of `Costs`."""


class Costs(Efficiency):
    """Costs and efficiencies: a preset, with any one figure overridden beside it."""

    preset: Literal["salmon-2022", "salmon-2050"] = "salmon-2022"
    """Supplies every figure not set here: "salmon-2022" or "salmon-2050"."""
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
    battery_usd_per_kw: _PerKilo = 241.0
    """CAPEX of battery power."""
    battery_usd_per_kwh: _PerKilo = 331.0
    """CAPEX of battery energy."""
    fuel_cell_usd_per_kw: _PerKilo = 1065.0
    """CAPEX of the fuel cell, on power out."""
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
    water_usd_per_t: Amount = 2.0
    """Water for electrolysis."""

    @model_validator(mode="before")
    @classmethod
    def _fill_from_preset(cls, given: Any) -> Any:
        if isinstance(given, dict):
            return PRESETS.get(str(given.get("preset")), {}) | given
        return given

    def overrides(self) -> dict[str, Any]:
        """The preset's name, and the figures that depart from it."""
        preset = dict(Costs(preset=self.preset))
        return {"preset": self.preset} | {key: value for key, value in self if value != preset[key]}

    def units(self) -> dict[str, tuple[str, float, float]]:
        """For each field of `Capacity`: its component, CAPEX in USD for one, and O&M share."""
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
        }


def capex_usd(capacity: Capacity, costs: Costs) -> dict[str, float]:
    """The investment in each unit."""
    return {unit: getattr(capacity, unit) * usd for unit, (_, usd, _) in costs.units().items()}


def yearly_usd_per_unit(costs: Costs, finance: Finance) -> dict[str, float]:
    """Repayment and O&M for one MW, MWh, t or t/h of each unit."""
    return {unit: usd * (finance.annuity + om) for unit, (_, usd, om) in costs.units().items()}


def cost_usd_per_t(
    capacity: Capacity, costs: Costs, finance: Finance, annual_ammonia_t: float
) -> dict[str, float]:
    """What each component adds to a tonne of ammonia. The sum is the LCOA."""
    yearly = yearly_usd_per_unit(costs, finance)
    parts: dict[str, float] = {}
    for unit, (component, _, _) in costs.units().items():
        share = getattr(capacity, unit) * yearly[unit] / annual_ammonia_t
        parts[component] = parts.get(component, 0.0) + share
    # Only the hydrogen that leaves as ammonia uses water up: the fuel cell gives its own back.
    parts["water"] = costs.water_usd_per_t * WATER_PER_HYDROGEN * HYDROGEN_PER_AMMONIA
    return parts
