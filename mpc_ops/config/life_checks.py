"""Checking the periods of a plant's life against the other keys."""

from mpc_ops.config.schema import Scenario


def check_life(scenario: Scenario, problems: list[str], notes: list[str]) -> bool:
    """Check [life] against [grid] and [finance], appending to `problems` and `notes`.

    Returns:
        Whether the plant's lifetime can be divided into the periods of [life].
    """
    life, grid, finance = scenario.life, scenario.grid, scenario.finance
    if finance.tax_rate and not finance.depreciation_years:
        notes.append("The plant is taxed, but never depreciated. Set finance.depreciation_years.")
    if (finance.depreciation_years or 0) > finance.lifetime_years:
        notes.append("finance.depreciation_years is cut to the plant's lifetime.")
    if grid.connected and life.price_usd_per_mwh:
        if grid.price_file:
            problems.append(
                "life.price_usd_per_mwh: flat prices would replace all of grid.price_file. "
                "Remove one, or scale the file's prices with life.price_factor."
            )
        elif grid.price_usd_per_mwh != life.price_usd_per_mwh[0]:
            notes.append("life.price_usd_per_mwh replaces grid.price_usd_per_mwh.")
        if 0 < max(map(abs, life.price_usd_per_mwh)) < 1:
            notes.append("life.price_usd_per_mwh is under 1. If per kWh, multiply it by 1,000.")
    for key in ("emissions_t_per_mwh", "carbon_usd_per_t"):
        if key in life.listed and getattr(grid, key):
            notes.append(f"life.{key} replaces grid.{key}.")
    has_carbon_price = any(life.carbon_usd_per_t or [grid.carbon_usd_per_t])
    has_emissions = life.emissions_t_per_mwh or grid.emissions_t_per_mwh is not None
    if grid.connected and has_carbon_price and not has_emissions:
        problems.append(
            f"{'life' if life.carbon_usd_per_t else 'grid'}.carbon_usd_per_t: there are no "
            "emissions to price. Set grid.emissions_t_per_mwh or life.emissions_t_per_mwh."
        )
    try:
        life.lengths(finance.lifetime_years)
    except ValueError as error:
        problems.append(f"life.period_years: {error}.")
        return False
    return True
