"""The battery. Its power and its energy are sized and priced separately."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, model_validator

from design.fields import Frozen, PricePerKilo, PricePerKiloOrFree, Share, YearlyRate
from design.tariff import Grid
from design.units.description import (
    POWER,
    Flow,
    Role,
    Size,
    Store,
    Unit,
)

_KEYS = (
    "battery_efficiency",
    "battery_discharge_efficiency",
    "battery_floor",
    "battery_duration_hours",
    "battery_loss_per_hour",
)


class Prices(Frozen):
    battery_usd_per_kw: PricePerKiloOrFree = 241.0
    """CAPEX of the battery's power."""
    battery_usd_per_kwh: PricePerKilo = 331.0
    """CAPEX of the battery's energy."""
    battery_om_share: YearlyRate = 0.035
    """Yearly O&M of the battery, as a share of its CAPEX."""

    @model_validator(mode="after")
    def _free_power_needs_a_duration(self: Any) -> Any:
        if _power_is_free(self) and not self.battery_duration_hours:
            raise ValueError("battery power is free, so set battery_duration_hours to size it")
        return self


class Performance(Frozen):
    battery_efficiency: Annotated[Share, Field(gt=0)] = 0.95
    """Efficiency of charging the battery. The paper puts the loss of the whole round trip here."""
    battery_discharge_efficiency: Annotated[Share, Field(gt=0)] = 1.0
    """Efficiency of discharging the battery."""
    battery_floor: Annotated[float, Field(ge=0, le=0.9)] = 0.0
    """Share of the battery's energy that must stay in the battery."""
    battery_duration_hours: Annotated[float, Field(ge=0, le=1000)] = 0.0
    """Size the battery's energy at this many hours of its power. At 0, each is sized on its own."""
    battery_loss_per_hour: Annotated[float, Field(ge=0, le=0.1)] = 5.7e-5
    """Self-discharge of the battery, as a share of the charge above the floor."""


class Battery(Unit):
    sizes = (
        Size(
            "battery_mw",
            "Battery power",
            "MW",
            "Most power with which the battery charges or discharges.",
            component="battery",
            capex_key="battery_usd_per_kw",
            om_key="battery_om_share",
            performance_keys=_KEYS,
            component_label="Battery",
        ),
        Size(
            "battery_mwh",
            "Battery energy",
            "MWh",
            "Energy that the battery holds when full.",
            component="battery",
            capex_key="battery_usd_per_kwh",
            om_key="battery_om_share",
            performance_keys=_KEYS,
            component_label="Battery",
        ),
    )
    prices, performance = Prices, Performance
    is_optional = False

    def flows(self, keys: Performance, grid: Grid) -> tuple[Flow, ...]:
        return (
            Flow(
                "battery_charge_mw",
                "Power taken to charge the battery.",
                Role.CHARGE,
                gives={POWER: -1.0, "battery_mwh": keys.battery_efficiency},
                size="battery_mw",
            ),
            Flow(
                "battery_discharge_mw",
                "Power delivered by the battery.",
                Role.DISCHARGE,
                gives={POWER: 1.0, "battery_mwh": -1 / keys.battery_discharge_efficiency},
                size="battery_mw",
            ),
        )

    def stores(self, keys: Performance) -> tuple[Store, ...]:
        return (
            Store(
                "battery_mwh",
                "Energy in the battery",
                POWER,
                size="battery_mwh",
                floor=keys.battery_floor,
                loss_per_hour=keys.battery_loss_per_hour,
            ),
        )

    def fixed_ratios(self, keys: Performance) -> tuple[tuple[str, str, float], ...]:
        hours = keys.battery_duration_hours
        return (("battery_mwh", "battery_mw", hours),) if hours else ()

    def notes(self, sizes: Mapping[str, float], keys: Any) -> list[str]:
        power_mw, energy_mwh = sizes["battery_mw"], sizes["battery_mwh"]
        if unusable := super().notes(sizes, keys):
            return unusable
        if _power_is_free(keys) and power_mw * keys.battery_duration_hours > 1.001 * energy_mwh:
            return [
                "The battery's power is free: these costs price it by its energy alone, for "
                f"costs.battery_duration_hours = {keys.battery_duration_hours:g}, but battery_mwh "
                f"lasts {energy_mwh / power_mw:.3g} hours at battery_mw. The LCOA is too "
                "low unless you set costs.battery_usd_per_kw."
            ]
        return []


def _power_is_free(costs: Any) -> bool:
    return not (costs.battery_usd_per_kw or "battery_mw" in costs.per_year)
