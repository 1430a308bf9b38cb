"""Concentrating solar power: a solar field, a heat store and a turbo-generator.

The figures are from Kalamaris & Maravelias, Tables 1 and 2.
"""

from collections.abc import Collection, Mapping
from typing import Annotated, Any

from pydantic import Field

from design.fields import Frozen, PricePerKilo, Share, YearlyRate
from design.tariff import Grid
from design.units.description import (
    HEAT,
    POWER,
    Flow,
    Role,
    Size,
    SizingOptions,
    Source,
    Store,
    Unit,
)


class Prices(Frozen):
    # The field costs 30 USD/m2, and turns 40 % of the direct irradiance into heat.
    solar_heat_usd_per_kw: PricePerKilo = 75.0
    """CAPEX of the concentrating solar field, per kW of heat delivered."""
    heat_store_usd_per_kwh: PricePerKilo = 30.0
    """CAPEX of the heat store."""
    turbine_usd_per_kw: PricePerKilo = 1000.0
    """CAPEX of the turbo-generator, per kW of power delivered."""
    solar_heat_om_share: YearlyRate = 0.02
    """Yearly O&M of the solar field, heat store and turbo-generator, as a share of their CAPEX."""


class Performance(Frozen):
    heat_store_efficiency: Annotated[Share, Field(gt=0)] = 0.95
    """Efficiency of the heat store, which applies on the way in and again on the way out."""
    turbine_efficiency: Annotated[float, Field(gt=0, le=0.7)] = 0.5
    """Efficiency of the turbo-generator, from heat to power."""


class ConcentratingSolar(Unit):
    sizes = (
        Size(
            "solar_heat_mw",
            "Solar field, heat",
            "MW",
            "Heat that the solar field delivers at a direct irradiance of 1,000 W/m2.",
            component="solar_heat",
            capex_key="solar_heat_usd_per_kw",
            om_key="solar_heat_om_share",
            component_label="Solar heat",
            search_step=0.1,
        ),
        Size(
            "heat_store_mwh",
            "Heat store",
            "MWh",
            "Heat that the solar field's store holds when full.",
            component="heat_store",
            capex_key="heat_store_usd_per_kwh",
            om_key="solar_heat_om_share",
            performance_keys=("heat_store_efficiency",),
            search_step=0.15,
        ),
        Size(
            "turbine_mw",
            "Turbo-generator",
            "MW",
            "Most power that the turbo-generator can make from heat.",
            component="turbine",
            capex_key="turbine_usd_per_kw",
            om_key="solar_heat_om_share",
            performance_keys=("turbine_efficiency",),
            search_step=0.05,
        ),
    )
    sources = (Source("solar_heat", "solar_heat_mw", HEAT, colour="#8a94a0"),)
    prices, performance = Prices, Performance
    in_ideal_plant = True

    def flows(self, keys: Performance, grid: Grid) -> tuple[Flow, ...]:
        return (
            Flow(
                "turbine_mw",
                "Power delivered by the turbo-generator.",
                Role.TURBINE,
                gives={POWER: 1.0, HEAT: -1 / keys.turbine_efficiency},
                size="turbine_mw",
                legend=("Power from heat", "#d9b44a"),
            ),
        )

    def stores(self, keys: Performance) -> tuple[Store, ...]:
        return (
            Store(
                "heat_mwh",
                "Heat in store",
                HEAT,
                size="heat_store_mwh",
                is_buffer=True,
                efficiency=keys.heat_store_efficiency,
                spill_column="heat_dumped_mw",
            ),
        )

    def is_installed(self, built: Collection[str], keys: Any, grid: Grid) -> bool:
        return "turbine_mw" in built

    def ruled_out(self, options: SizingOptions) -> set[str]:
        # The field and the turbo-generator are of no use without each other.
        limits = [options.limits.get(name) for name in ("solar_heat_mw", "turbine_mw")]
        if super().ruled_out(options) or 0 in limits:
            return {size.name for size in self.sizes}
        return {"heat_store_mwh"} if options.is_ideal else set()

    def notes(self, sizes: Mapping[str, float], keys: Any) -> list[str]:
        if not sizes["turbine_mw"] and (sizes["solar_heat_mw"] or sizes["heat_store_mwh"]):
            return ["The plant has no turbine_mw, so its solar heat is never used."]
        if sizes["turbine_mw"] and not sizes["solar_heat_mw"]:
            return ["The plant has no solar_heat_mw, so it has only the heat that it starts with."]
        return []
