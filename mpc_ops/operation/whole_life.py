"""Operating a plant over its life, by running the same weather on each period's grid terms."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import TypeAlias

import pandas as pd

from design import Period
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.grid_and_deliveries import grid_use
from mpc_ops.metrics.life_metrics import PeriodFigures
from mpc_ops.metrics.operation_summary import NO_BOUND_FOR_A_LIFE, Operation, over_a_life
from mpc_ops.operation.ageing.life_run import operate_as_it_ages
from mpc_ops.operation.replay import operate
from mpc_ops.operation.variation import AS_RECORDED, Variation
from mpc_ops.years import in_years, whole_years

TariffRuns: TypeAlias = dict[Hashable, tuple[Operation, pd.DataFrame]]
"""The summary and the hourly record of a run on each `Period.tariff`."""


def operate_for_life(
    scenario: Scenario,
    factors: pd.DataFrame,
    archive: pd.DataFrame | None,
    notes: list[str],
    *,
    progress: bool,
    variation: Variation = AS_RECORDED,
    plans: list[pd.DataFrame] | None = None,
) -> tuple[Operation, pd.DataFrame]:
    """Operate a plant once for each distinct tariff in its life, and levelise the results.

    The arguments are the same as for `operate`. A plant that ages is run through every year.

    Returns:
        The summary of the operation and its hourly record. The LCOA, output and use of the grid
        cover the whole life. The other metrics, the hourly record and the plans are from the
        period with the most trips.
    """
    if scenario.ageing.is_on or not scenario.has_life:
        run = operate_as_it_ages if scenario.ageing.is_on else operate
        return run(
            scenario, factors, archive, notes, progress=progress, variation=variation, plans=plans
        )
    of_each: list[pd.DataFrame] = []
    runs = operate_each_tariff(
        scenario,
        factors,
        archive,
        notes,
        progress=progress,
        variation=variation,
        plans=None if plans is None else of_each,
    )
    operation, hourly = life_of(runs, scenario)
    if plans is not None:
        shown = scenario.periods[(operation.period_shown or 1) - 1]
        plans.append(of_each[list(runs).index(shown.tariff)])
    return operation, hourly


def operate_each_tariff(
    scenario: Scenario,
    factors: pd.DataFrame,
    archive: pd.DataFrame | None,
    notes: list[str],
    *,
    progress: bool,
    variation: Variation,
    plans: list[pd.DataFrame] | None = None,
) -> TariffRuns:
    """Operate a plant that does not age once for each distinct tariff in its life.

    `plans` gains a table for each run, in the order of the runs that are returned.
    """
    distinct = {period.tariff: period for period in reversed(scenario.periods)}
    if len(distinct) > 1 or scenario.life.replay == "in-order":
        if scenario.operation.perfect_foresight:
            notes.append(NO_BOUND_FOR_A_LIFE)
        scenario = scenario.changed(operation={"perfect_foresight": False})

    remarks: list[str] = []
    runs: TariffRuns = {
        tariff: operate(
            scenario.during(period),
            period.priced(factors),
            archive,
            remarks,
            progress=progress,
            variation=variation,
            plans=plans,
        )
        for tariff, period in distinct.items()
    }
    notes += dict.fromkeys(remarks)
    return runs


def life_of(runs: TariffRuns, scenario: Scenario) -> tuple[Operation, pd.DataFrame]:
    """Return the summary and the hourly record that `operate_for_life` describes."""
    periods = scenario.periods
    figures = [
        each for period in periods for each in _figures(period, *runs[period.tariff], scenario)
    ]
    shown = max(periods, key=lambda period: runs[period.tariff][0].trips)
    operation, hourly = runs[shown.tariff]
    operation = replace(operation, period_shown=periods.index(shown) + 1 if len(runs) > 1 else None)
    return over_a_life(operation, figures, scenario), hourly


def life_on_one_year(runs: TariffRuns, scenario: Scenario, weather_year: int) -> Operation:
    """Return a summary with the LCOA, output and payments of a life of one year's weather."""
    figures = [
        _in_weather_of(weather_year, period.years, *runs[period.tariff], scenario.during(period))
        for period in scenario.periods
    ]
    return over_a_life(runs[scenario.periods[0].tariff][0], figures, scenario)


def _figures(
    period: Period, run: Operation, hourly: pd.DataFrame, scenario: Scenario
) -> list[PeriodFigures]:
    """Return a period's results, as the run's mean or year by year.

    With `life.replay = "in-order"`, each year of the life takes the run's next whole weather year.
    """
    terms, weather_years = scenario.during(period), whole_years(hourly.index)
    if scenario.life.replay == "mean" or not weather_years:
        grid = grid_use(hourly, terms, run.annual_ammonia_t)
        first, last = period.years[0], period.years[-1]
        return [
            PeriodFigures(first, last, run.annual_ammonia_t, grid, run.trips, stop_usd=run.stop_usd)
        ]
    return [
        _in_weather_of(weather_years[(year - 1) % len(weather_years)], [year], run, hourly, terms)
        for year in period.years
    ]


def _in_weather_of(
    weather_year: int, years: Sequence[int], run: Operation, hourly: pd.DataFrame, terms: Scenario
) -> PeriodFigures:
    """Return the results of some `years` of the life that all have one year of a run's weather."""
    made = run.years[weather_year]
    grid = grid_use(in_years(hourly, [weather_year]), terms, made.annual_ammonia_t)
    return PeriodFigures(
        years[0], years[-1], made.annual_ammonia_t, grid, made.trips, stop_usd=made.stop_usd
    )
