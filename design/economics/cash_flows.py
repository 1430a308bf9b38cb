"""A plant's accounts, year by year: Kalamaris & Maravelias, eq. SI.3-SI.7, with depreciation."""

import pandas as pd

from design.economics.costs import Costs
from design.economics.finance import Finance
from design.economics.levelised import capex_usd, priced_sizes, upkeep_usd_per_unit, water_usd_per_t
from design.plant import Capacity


def cash_flows(
    capacity: Capacity, costs: Costs, finance: Finance, years: pd.DataFrame, usd_per_t: float
) -> pd.DataFrame:
    """The accounts if ammonia sells at `usd_per_t`. The sum of `present_usd` is the NPV.

    `years` has `ammonia_t`, `power_usd` and `carbon_usd` for each year of the plant's life.
    """
    sizes, capex = priced_sizes(capacity, costs), capex_usd(capacity, costs)
    invested = [(component, capex[unit]) for unit, (component, _, _) in costs.units().items()]
    fixed = sum(sizes[unit] * usd for unit, usd in upkeep_usd_per_unit(costs).items())

    revenue = usd_per_t * years["ammonia_t"]
    upkeep = fixed + water_usd_per_t(costs) * years["ammonia_t"]
    earned = revenue - years["power_usd"] - years["carbon_usd"] - upkeep
    depreciation = sum(usd * finance.depreciation(component) for component, usd in invested)
    tax = finance.tax_rate * (earned - depreciation)
    repayment = sum(usd * finance.annuity(component) for component, usd in invested)
    net = earned - tax - repayment
    return years.assign(
        revenue_usd=revenue,
        upkeep_usd=upkeep,
        depreciation_usd=depreciation,
        tax_usd=tax + 0.0,  # no negative zeros
        repayment_usd=repayment,
        net_usd=net,
        present_usd=net * finance.discounts,
    )
