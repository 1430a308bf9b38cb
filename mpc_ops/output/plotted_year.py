"""Choosing the year that the report plots, and solving the LP trace that is drawn beside it."""

from contextlib import suppress
from functools import partial

import pandas as pd

from design import PRICE, NoSolutionError, SolverError, Stores
from mpc_ops.operation.foresight_bound import perfect_foresight
from mpc_ops.results.run_result import Result
from mpc_ops.views.traces import Traces
from mpc_ops.years import in_years, whole_years

_NO_TRACE = (NoSolutionError, SolverError, ChildProcessError)
"""The errors after which the report is still written, without the LP's trace."""


def one_year(result: Result) -> Traces | None:
    """Return the traces of the year to plot, or None if the result has no hours to plot.

    If the loop tripped, this is the year with the most hours down, and if it stood by, the year
    with the most hours of that. Otherwise it is a design year or, if none was operated, the year
    with the least ammonia.
    """
    hourly, operation = result.hourly, result.operation
    sized = None if result.scenario.design.stretches else result.design_hourly
    if hourly is None or operation is None:
        if sized is None:
            return None
        year = sized.index.year.value_counts().idxmax()
        return Traces(None, in_years(sized, [year]), "Design LP", "a design year")

    years = whole_years(hourly.index) or [hourly.index.year.value_counts().idxmax()]
    design_years = [year for year in years if sized is not None and year in sized.index.year]
    is_a_life = result.scenario.ageing.is_on
    if is_a_life:  # A later year of a life has a design year's dates only by chance.
        design_years = [
            y for y in design_years if in_years(hourly, [y])["weather_year"].iloc[0] == y
        ]
    if operation.trips:
        year = max(operation.years, key=lambda year: operation.years[year].failure_hours)
        reason = "the year with the most hours down"
    elif operation.standby_hours:
        year = max(operation.years, key=lambda year: operation.years[year].standby_hours)
        reason = "the year with the most hours in standby"
    elif design_years:
        year, reason = design_years[0], "a design year"
    else:
        year = min(years, key=lambda year: operation.years[year].annual_ammonia_t)
        reason = "the year with the least ammonia"

    run = in_years(hourly, [year])
    if year in design_years:
        return Traces(run, in_years(sized, [year]), "Design LP", reason)
    if is_a_life:
        return Traces(run, None, "", reason)
    return Traces(run, *_foresight(result, hourly, run), reason)


def _foresight(
    result: Result, hourly: pd.DataFrame, run: pd.DataFrame
) -> tuple[pd.DataFrame | None, str]:
    """Return the perfect-foresight dispatch over the hours of `run`, and its label.

    The stores start at the levels that the controller had. The dispatch is None if no LP was
    solved.
    """
    # The report of a plant that was only sized should not load the controller's libraries.
    from mpc_ops.operation.spans import starting_stores

    scenario, capacity = result.scenario, result.design.capacity
    shown = (result.operation and result.operation.period_shown) or 1
    plant = scenario.during(scenario.periods[shown - 1]).plant_of(capacity)
    start = starting_stores(plant, scenario)
    if first := hourly.index.get_loc(run.index[0]):
        last = hourly.iloc[first - 1]
        start = Stores.of(
            {name: last[name] - floor for name, floor in plant.floors.items() if name in last}
        )
    factors = result.weather.factors.loc[run.index].join(run.filter([PRICE]))
    value_usd_per_t = scenario.grid.ammonia_usd_per_t or result.design.lcoa_usd_per_t
    best = partial(perfect_foresight, plant, factors, start, ammonia_usd_per_t=value_usd_per_t)
    label = "Perfect-foresight LP" + ", no outages" * scenario.outages.is_on
    with suppress(*_NO_TRACE):
        return best(keep_limits=True), label
    with suppress(*_NO_TRACE):
        return best(), f"{label}, loop limits off"
    return None, ""
