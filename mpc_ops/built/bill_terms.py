"""The prices behind a design's power bill, and updating the bill when the scenario changes."""

from dataclasses import replace
from typing import Any

from mpc_ops.built.built_plant import BuiltPlant
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.life_metrics import levelised

PRICING_KEYS = {
    "grid": (
        *("price_usd_per_mwh", "price_file", "fee_usd_per_mwh"),
        *("columns", "rows", "units", "exchange_rates"),
        *("carbon_usd_per_t", "emissions_t_per_mwh"),
    ),
    "life": (
        *("price_usd_per_mwh", "price_factor", "period_years"),
        *("carbon_usd_per_t", "emissions_t_per_mwh"),
    ),
}
"""The keys that change what power costs."""

_DISCOUNTING = ("finance.discount_rate", "finance.lifetime_years")


def bill_terms(scenario: Scenario) -> dict[str, Any] | None:
    """Return the keys that the annual power bill depends on, by dotted name, or None off grid."""
    if not scenario.grid.connected:
        return None
    data = scenario.to_dict()
    terms = {
        f"{table}.{key}": value
        for table, keys in PRICING_KEYS.items()
        for key in keys
        if (value := data.get(table, {}).get(key))
    }
    if scenario.grid.price_file:  # only the name is kept, so that the file may be moved
        terms["grid.price_file"] = scenario.grid.price_file.name
    if any(len(values) > 1 for values in scenario.life.listed.values()):
        finance = scenario.finance  # the bill is a discounted mean of the periods' bills
        terms |= zip(_DISCOUNTING, (finance.discount_rate, finance.lifetime_years), strict=True)
    return terms


def rebilled(plant: BuiltPlant, scenario: Scenario) -> BuiltPlant:
    """Return the plant with its power bill updated for the scenario, without solving an LP.

    The bill of a plant whose capacities were typed in is only an estimate, so it is dropped, to be
    estimated again. A sized plant keeps each period's payments, which are discounted again with the
    scenario's finance.
    """
    terms = bill_terms(scenario)
    if plant.billed_at is None or terms in (None, plant.billed_at):
        return plant
    if plant.sized_by is None:
        return replace(plant, annual_power_usd=None, billed_at=None)

    periods, finance = plant.lp.periods or [], scenario.finance
    now = dict(zip(_DISCOUNTING, (finance.discount_rate, finance.lifetime_years), strict=True))
    if len(periods) < 2 or all(plant.billed_at.get(key, now[key]) == now[key] for key in now):
        return plant
    if periods[-1].last_year != finance.lifetime_years:
        try:
            spans = [period.years for period in scenario.periods]
        except ValueError:  # `check_life` reports this mistake
            return plant
        if len(spans) != len(periods):
            return plant
        periods = [
            replace(period, first_year=years[0], last_year=years[-1])
            for period, years in zip(periods, spans, strict=True)
        ]
    _, grid = levelised(periods, finance)
    return replace(
        plant,
        annual_power_usd=grid.power_usd if grid else 0.0,
        lp=replace(plant.lp, grid=grid, periods=periods),
        billed_at={**plant.billed_at, **now},
    )
