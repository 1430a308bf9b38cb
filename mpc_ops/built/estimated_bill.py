"""Estimating the design's power bill for a typed plant that does not state one."""

import pandas as pd

from design import PRICE, Grid, Plant, best_dispatch
from mpc_ops.built.built_plant import BuiltPlant
from mpc_ops.config.schema import Scenario
from mpc_ops.years import show_years, whole_years, years_of


def billing_year(scenario: Scenario, factors: pd.DataFrame) -> tuple[int, ...]:
    """Return one whole year to estimate the bill on, or partial years if no whole year suits.

    The controller decides when to buy power from the design LCOA, so prices that it has yet to meet
    should not affect that LCOA. Training years are therefore preferred, and then a year that is not
    operated.
    """
    operation, has_price = scenario.operation, factors[PRICE].notna()
    unpriced = years_of(factors.index[~has_price])
    whole = [year for year in whole_years(factors.index) if year not in unpriced]
    partly = years_of(factors.index[has_price])
    training, operated = operation.training_years or (), operation.years or partly
    return (
        tuple(year for year in whole if year in training)[:1]
        or tuple(year for year in partly if year in training)
        or tuple(year for year in whole if year not in operated)[:1]
        or tuple(whole[:1])
        or tuple(year for year in partly if year in operated)
        or partly
    )


def unbillable(plant: BuiltPlant, scenario: Scenario, factors: pd.DataFrame) -> list[str]:
    """Return a problem if the plant's bill must be estimated and no hour has a price."""
    if not plant.lacks_power_bill or PRICE not in factors or factors[PRICE].notna().any():
        return []
    return [
        "grid.price_file: it shares no hour with the weather, so the design's power bill cannot be "
        "estimated. Give prices for the weather's dates, or set design.annual_power_usd."
    ]


def estimated_bill_usd(scenario: Scenario, factors: pd.DataFrame, notes: list[str]) -> float:
    """Estimate the cost of the power that the plant must buy to reach its design output.

    Args:
        scenario: The scenario, which states the plant in [design].
        factors: Hourly capacity factors, and prices in USD/MWh, over the hours to estimate on.
        notes: The list to which a note on how the bill was estimated is appended.

    Returns:
        The cost at the mean price of power, in USD a year.
    """
    capacity, hours = scenario.design.capacity, factors.dropna()
    assert capacity
    available_hours = scenario.plant.available_hours
    needed_mwh = scenario.design.annual_ammonia_t * scenario.costs.mwh_per_t_ammonia
    own_mwh = available_hours * _own_power_used_mw(scenario.plant_of(capacity), hours)
    lacking_mwh = max(needed_mwh - own_mwh, 0.0)
    usd_per_mwh = sum(
        period.weight * period.grid.buying_price(period.priced(hours)[PRICE].mean())
        for period in scenario.periods
    )
    notes.append(
        "The plant comes with no design.annual_power_usd, so its design LCOA buys the power that "
        f"it lacks at the mean price, both as in {show_years(years_of(hours.index))}."
    )
    if lacking_mwh > 1.001 * capacity.grid_mw * available_hours:
        notes.append("The plant's grid connection cannot carry all of the power that it lacks.")
    return float(lacking_mwh * usd_per_mwh)


def _own_power_used_mw(plant: Plant, hours: pd.DataFrame) -> float:
    """Return the mean power, in MW, that the plant's own generators and stores can put to use."""
    if not plant.capacity.has_own_power:
        return 0.0
    # Power is bought at a hundredth of what its ammonia is worth, so the LP makes all that it can
    # and buys only what its own generators and stores cannot give.
    mwh_per_t = plant.efficiency.mwh_per_t_ammonia
    topped_up = Plant(
        plant.capacity, plant.efficiency, plant.loop.unlimited(), Grid(supply="hybrid")
    )
    best = best_dispatch(topped_up, hours.assign(**{PRICE: 1.0}), None, 100 * mwh_per_t)
    return float((mwh_per_t * best["ammonia_t"] - best["grid_import_mw"]).mean())
