"""A plant's investment, and its levelised cost of ammonia (LCOA)."""

from design.economics.costs import Costs
from design.economics.finance import Finance
from design.plant import Capacity
from design.units import OPTIONAL_UNITS
from design.units.synthesis import HYDROGEN_PER_AMMONIA

_WATER_PER_HYDROGEN = 9.0


def priced_sizes(capacity: Capacity, costs: Costs) -> dict[str, float]:
    """How many of each unit's listed cost are paid: its size, but for economies of scale."""
    return {unit: size * costs.size_factor(unit, size) for unit, size in capacity}


def capex_usd(capacity: Capacity, costs: Costs) -> dict[str, float]:
    """The investment in each unit."""
    sizes = priced_sizes(capacity, costs)
    return {unit: sizes[unit] * usd for unit, (_, usd, _) in costs.units().items()}


def upkeep_usd_per_unit(costs: Costs) -> dict[str, float]:
    """A year's O&M for one MW, MWh, t or t/h of each unit, or all of its cost if given per year."""
    upkeep = {unit: usd * om for unit, (_, usd, om) in costs.units().items()}
    return upkeep | {unit: usd * costs.path_factor for unit, usd in costs.per_year.items()}


def yearly_usd_per_unit(costs: Costs, finance: Finance) -> dict[str, float]:
    """Repayment, tax and O&M for one MW, MWh, t or t/h of each unit, at its listed cost."""
    upkeep = upkeep_usd_per_unit(costs)
    return {
        unit: usd * (finance.annuity(component) + finance.tax_share(component)) + upkeep[unit]
        for unit, (component, usd, _) in costs.units().items()
    }


def water_usd_per_t(costs: Costs) -> float:
    """Only the hydrogen that leaves as ammonia uses water up: the fuel cell gives its own back."""
    return costs.water_usd_per_t * _WATER_PER_HYDROGEN * HYDROGEN_PER_AMMONIA


def cost_usd_per_t(
    capacity: Capacity,
    costs: Costs,
    finance: Finance,
    annual_ammonia_t: float,
    annual_power_usd: float = 0.0,
) -> dict[str, float]:
    """What each component adds to a tonne of ammonia. The sum is the LCOA.

    That is the price at which NPV is zero, if output and power are discounted means over the life.
    """
    sizes, upkeep = priced_sizes(capacity, costs), upkeep_usd_per_unit(costs)
    yearly_usd: dict[str, float] = {}
    tax_usd = 0.0
    for unit, (component, usd, _) in costs.units().items():
        if sizes[unit] or unit not in OPTIONAL_UNITS:
            paid = sizes[unit] * (usd * finance.annuity(component) + upkeep[unit])
            yearly_usd[component] = yearly_usd.get(component, 0.0) + paid
            tax_usd += sizes[unit] * usd * finance.tax_share(component)
    if capacity.grid_mw or annual_power_usd:
        yearly_usd["grid_power"] = annual_power_usd
    if finance.tax_rate:
        yearly_usd["tax"] = tax_usd
    parts = {name: usd / annual_ammonia_t for name, usd in yearly_usd.items()}
    return parts | {"water": water_usd_per_t(costs)}
