"""Making a `BuiltPlant` from the solution of the sizing LP."""

from dataclasses import replace

import pandas as pd

from design import Capacity, Sizing, size_plant
from mpc_ops.built.bill_terms import bill_terms
from mpc_ops.built.built_plant import BuiltPlant, DesignYear, LpFigures, terms_of
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.grid_and_deliveries import grid_use
from mpc_ops.metrics.life_metrics import PeriodFigures, levelised
from mpc_ops.metrics.sums import dot
from mpc_ops.years import in_years, years_of

AMMONIA_LHV_MWH_PER_T = 5.17
"""The lower heating value of ammonia, in MWh/t."""


def sized_plant(scenario: Scenario, factors: pd.DataFrame) -> tuple[BuiltPlant, Sizing]:
    """Size a plant on the design years in `factors`, and return it with the LP's solution."""
    hours = in_years(factors, scenario.design.years)
    sizing = size_plant(hours, scenario.sizing_problem)
    lp = _lp_figures(scenario, sizing)
    return plant_from_lp(sizing.capacity, lp, scenario, hours.index), sizing


def plant_from_lp(
    capacity: Capacity, lp: LpFigures, scenario: Scenario, hours: pd.DatetimeIndex
) -> BuiltPlant:
    """Return the record of a plant that the LP sized for this scenario on these hours."""
    return BuiltPlant(
        capacity,
        scenario.design.annual_ammonia_t,
        lp.grid.power_usd if lp.grid else 0.0,
        billed_at=bill_terms(scenario),
        connection_is_given=scenario.grid.connected,
        terms=terms_of(scenario),
        lp=lp,
        sized_by="lp",
        seen_years=years_of(hours),
    )


def _lp_figures(scenario: Scenario, sizing: Sizing) -> LpFigures:
    """Summarise the LP's dispatch: its trade with the grid, efficiency and output by year."""
    design, output_t = scenario.design, scenario.design.annual_ammonia_t
    periods = [
        PeriodFigures(
            period.years[0],
            period.years[-1],
            output_t,
            grid_use(dispatch, scenario.during(period), output_t, sizing.weights),
        )
        for period, dispatch in zip(scenario.periods, sizing.dispatches, strict=True)
    ]
    grid = levelised(periods, scenario.finance)[1] if len(periods) > 1 else periods[0].grid
    figures = LpFigures(grid, periods=periods if scenario.has_life else None)
    if not (design.ideal or len(design.years or ()) > 1):
        return figures

    dispatch, weights = sizing.dispatch, sizing.weights
    supplied_mw = dispatch.filter(["available_mw", "turbine_mw", "grid_import_mw"]).sum(axis=1)
    supplied_mw -= dispatch.get("grid_export_mw", 0)
    t_per_mwh = dot(weights, dispatch["ammonia_t"]) / dot(weights, supplied_mw)
    is_by_year = design.years and not design.stretches
    years = _years(dispatch["ammonia_t"], scenario) if is_by_year else None
    return replace(figures, efficiency=float(AMMONIA_LHV_MWH_PER_T * t_per_mwh), years=years)


def _years(made_t: pd.Series, scenario: Scenario) -> dict[int, DesignYear]:
    """Return each design year's annual and monthly output in t, scaled to the available hours."""
    years = {}
    for year, hours in made_t.groupby(made_t.index.year):
        months = hours.groupby(hours.index.month).sum().reindex(range(1, 13), fill_value=0.0)
        months *= scenario.plant.available_hours / len(hours)
        years[int(year)] = DesignYear(float(months.sum()), months.tolist())
    return years
