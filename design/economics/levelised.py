"""A plant's investment, and its levelised cost of ammonia (LCOA)."""

from design.economics.costs import Costs
from design.economics.finance import Finance
from design.plant import Capacity
from design.units import OPTIONAL_UNITS
from design.units.synthesis import HYDROGEN_PER_AMMONIA

_WATER_PER_HYDROGEN = 9.0
"""The water that electrolysis consumes, in t per t of hydrogen."""


def priced_sizes(capacity: Capacity, costs: Costs) -> dict[str, float]:
    """Return each unit's size, adjusted for economies of scale.

    Args:
        capacity: The size of each unit.
        costs: The scale exponents and reference sizes.

    Returns:
        For each field of `Capacity`, the MW, MWh, t or t/h that would cost the same at the listed
        price.
    """
    return {unit: size * costs.size_factor(unit, size) for unit, size in capacity}


def capex_usd(capacity: Capacity, costs: Costs) -> dict[str, float]:
    """Return the investment in each unit of a plant, including any economies of scale.

    Args:
        capacity: The size of each unit.
        costs: The price of each unit.

    Returns:
        The CAPEX in USD for each field of `Capacity`. It is zero for a unit in `costs.per_year`.
    """
    sizes = priced_sizes(capacity, costs)
    return {unit: sizes[unit] * usd for unit, (_, usd, _) in costs.units().items()}


def upkeep_usd_per_unit(costs: Costs) -> dict[str, float]:
    """Return each unit's specific cost of operation and maintenance (O&M).

    Args:
        costs: The price and the O&M share of each unit.

    Returns:
        For each field of `Capacity`, the cost in USD a year per MW, MWh, t or t/h. For a unit in
        `costs.per_year`, this is its whole annual cost.
    """
    upkeep = {unit: usd * om for unit, (_, usd, om) in costs.units().items()}
    return upkeep | {unit: usd * costs.path_factor for unit, usd in costs.per_year.items()}


def yearly_usd_per_unit(costs: Costs, finance: Finance) -> dict[str, float]:
    """Return each unit's annualised specific cost, before economies of scale.

    Args:
        costs: The price and the O&M share of each unit.
        finance: The rates, lifetimes and tax.

    Returns:
        For each field of `Capacity`, the sum of repayment, tax and O&M, in USD a year per MW, MWh,
        t or t/h.
    """
    upkeep = upkeep_usd_per_unit(costs)
    return {
        unit: usd * (finance.annuity(component) + finance.tax_share(component)) + upkeep[unit]
        for unit, (component, usd, _) in costs.units().items()
    }


def water_usd_per_t(costs: Costs) -> float:
    """Return the cost of the water that goes into a tonne of ammonia.

    Only the hydrogen that leaves as ammonia consumes water, because the fuel cell returns its
    water.

    Args:
        costs: The price of water.

    Returns:
        The cost in USD per t of ammonia.
    """
    return costs.water_usd_per_t * _WATER_PER_HYDROGEN * HYDROGEN_PER_AMMONIA


def cost_usd_per_t(
    capacity: Capacity,
    costs: Costs,
    finance: Finance,
    annual_ammonia_t: float,
    annual_power_usd: float = 0.0,
) -> dict[str, float]:
    """Return the levelised cost of ammonia (LCOA), broken down by component.

    The LCOA is the price at which net present value is zero. If the years of the plant's life
    differ, this holds when the output and the cost of power are given as discounted means.

    Args:
        capacity: The size of each unit.
        costs: The price of each unit, and of water.
        finance: The rates, lifetimes and tax.
        annual_ammonia_t: The output, in t a year. It must be above zero.
        annual_power_usd: The net cost of grid power and its emissions, in USD a year.

    Returns:
        The cost in USD per t of ammonia of each component, of "water" and, where they apply, of
        "grid_power" and "tax". The sum is the LCOA.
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
