"""Operating a plant through its whole life, as one unbroken run in which the plant wears.

The run is made of spans, each of which ends with a year or when the stacks are spent. In a span the
plant has one condition, which the controller knows, so the controller is set up anew for each.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from design.hourly_record import HYDROGEN_MADE
from design.units.description import Role
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.annual_hours import HOURS_IN_A_YEAR, open_hours, shutdown_hours
from mpc_ops.metrics.life_metrics import Condition, PeriodFigures
from mpc_ops.metrics.operation_summary import NO_BOUND_FOR_A_LIFE, Operation, over_a_life
from mpc_ops.metrics.run_metrics import RunMetrics, lcoa_usd_per_t
from mpc_ops.operation.ageing.calendar import LifeCalendar, SimulatedYear, life_calendar
from mpc_ops.operation.ageing.wear import (
    Replacements,
    by_column,
    shares_left,
    worn_factors,
    worn_plant,
)
from mpc_ops.operation.closed_loop import all_running_mw
from mpc_ops.operation.spans import Replay
from mpc_ops.operation.variation import AS_RECORDED, Variation
from mpc_ops.progress import stage
from mpc_ops.years import in_years


def operate_as_it_ages(
    scenario: Scenario,
    factors: pd.DataFrame,
    archive: pd.DataFrame | None,
    notes: list[str],
    *,
    progress: bool,
    variation: Variation = AS_RECORDED,
    plans: list[pd.DataFrame] | None = None,
) -> tuple[Operation, pd.DataFrame]:
    """Operate a plant for its whole life. The arguments are as for `replay.operate`.

    Returns:
        The summary and the hourly record of every simulated year. The LCOA, the output and the
        payments are discounted means over the life, and `periods` has each year's own.
    """
    settings = scenario.operation
    if settings.perfect_foresight:
        notes.append(NO_BOUND_FOR_A_LIFE)
    operated, dates = variation.applied(in_years(factors, settings.years))
    remarks = notes if variation is AS_RECORDED else []  # Other replays reach the other years.
    calendar = life_calendar(scenario, operated, remarks, variation.first_year)
    calendar = calendar._replace(dates=dates[operated.index.get_indexer(calendar.dates)])
    training = in_years(factors, settings.training_years)
    life = _Life(scenario, calendar, training, archive, keeps_plans=plans is not None)
    with stage("Operating for the plant's life", len(calendar.factors), show=progress) as on_hours:
        conditions = [life.operate(year, on_hours) for year in calendar.years]
    life.replacements.retire_stacks()
    notes += life.notes
    if plans is not None and life.replay.plans:
        plans.append(life.replay.plans.table())

    first = calendar.factors.index[0].year
    terms = {first + n: scenario.during(year.period) for n, year in enumerate(calendar.years)}
    operation, hourly = life.replay.summed_up(None, notes, terms)
    operation, periods = _by_year(operation, calendar, conditions, life)
    hourly = hourly.assign(
        **life.replay.log[[HYDROGEN_MADE, "stack_hours"]],
        year_of_life=calendar.by_hour([year.years[0] for year in calendar.years]),
        weather_year=calendar.by_hour([year.weather_year for year in calendar.years]),
    )
    return over_a_life(operation, periods, scenario), hourly


class _Life:
    """A run through a plant's life, which goes on a simulated year at a time."""

    def __init__(
        self,
        scenario: Scenario,
        calendar: LifeCalendar,
        training: pd.DataFrame,
        archive: pd.DataFrame | None,
        *,
        keeps_plans: bool,
    ) -> None:
        self.scenario, self._training = scenario, training
        shares = pd.DataFrame(by_column(shares_left(scenario, y.years)) for y in calendar.years)
        worn = {column: calendar.by_hour(each.to_numpy()) for column, each in shares.items()}
        self.replay = Replay(
            scenario,
            calendar.factors,
            training,
            archive,
            worn,
            calendar.dates,
            keeps_plans=keeps_plans,
        )
        self.replacements = Replacements(scenario, self.replay.plant)
        self.notes: list[str] = []
        """The controller's notes on the latest span."""

        # Until the stacks have run, the share of the time that they will run is a guess.
        plant = self.replay.plant
        supply_mw = plant.capacity.available_mw(training) + plant.rating(Role.TURBINE)
        supply_mw += plant.rating(Role.IMPORT)
        self._running_share = (supply_mw / (all_running_mw(plant) or math.inf)).clip(0, 1).mean()
        self._hours_run = 0.0

    def operate(self, year: SimulatedYear, on_hours: Callable[[int], None]) -> Condition:
        """Operate the next simulated year, and return the plant's mean condition in it."""
        scenario, replay, stacks = self.scenario, self.replay, self.replacements
        if (year.years[0] - 1) % scenario.finance.lifetime("electrolyser") == 0:
            stacks.retire_stacks()
        shares, count = shares_left(scenario, year.years), len(year.years)
        # The stacks do not run in the maintenance that is allowed for, but is not simulated.
        open_share = open_hours(scenario) / (HOURS_IN_A_YEAR - shutdown_hours(scenario))
        pace = count * open_share
        training, terms = worn_factors(self._training, shares), scenario.during(year.period)
        first, end = year.hours.start, year.hours.stop
        mwh_per_t, ran_before = 0.0, self._hours_run
        while (start := replay.hours_done) < end:
            to_run = min(pace * self._running_share * (end - start), stacks.hours_left)
            plant = worn_plant(
                terms.plant_of(replay.plant.capacity),
                scenario,
                shares["battery"],
                stacks.stack_hours + to_run / 2,
            )
            self.notes = []
            replay.prepare(end, plant, training, terms, self.notes, stacks.hours_left / pace)
            ran = float(replay.operate(on_hours)["stack_hours"].sum())

            done = (replay.hours_done - first) / (end - first)
            stacks.run_stacks(pace * ran, year.years[math.ceil(count * done) - 1])
            self._hours_run += ran
            self._running_share = self._hours_run / replay.hours_done
            span = (replay.hours_done - start) / (end - first)
            mwh_per_t += span * plant.efficiency.full_load_mwh_per_t
        sizes = replay.plant.capacity
        pv_mw = [sizes.solar_mw, sizes.solar_tracking_mw]
        pv_shares = [shares["solar"], shares["solar_tracking"]]
        return Condition(
            weather_year=year.weather_year,
            wind_share=shares["wind"] if sizes.wind_mw else None,
            solar_share=float(np.average(pv_shares, weights=pv_mw)) if any(pv_mw) else None,
            battery_share=shares["battery"] if sizes.battery_mwh else None,
            electrolyser_mwh_per_t=mwh_per_t,
            stack_hours=open_share * (self._hours_run - ran_before),
        )


def _by_year(
    operation: Operation, calendar: LifeCalendar, conditions: list[Condition], life: _Life
) -> tuple[Operation, list[PeriodFigures]]:
    """Return the summary with replacements in its calendar years, and each year of the life."""
    capacity, scenario, paid_usd = (
        life.replay.plant.capacity,
        life.scenario,
        life.replacements.paid_usd,
    )
    years, periods = {}, []
    for (stamp, made), year, condition in zip(
        operation.years.items(), calendar.years, conditions, strict=True
    ):

        def cost_usd_per_t(replacement_usd: float, made: RunMetrics = made) -> float | None:
            other_usd = made.stop_usd + replacement_usd
            return lcoa_usd_per_t(capacity, scenario, made.annual_ammonia_t, made.grid, other_usd)

        mean_usd = sum(paid_usd[n] for n in year.years) / len(year.years)
        years[stamp] = replace(
            made, replacement_usd=mean_usd, lcoa_usd_per_t=cost_usd_per_t(mean_usd)
        )
        periods += [
            PeriodFigures(
                n,
                n,
                made.annual_ammonia_t,
                made.grid,
                made.trips,
                stop_usd=made.stop_usd,
                replacement_usd=paid_usd[n],
                cost_usd_per_t=cost_usd_per_t(paid_usd[n]),
                condition=replace(condition, new_stacks=life.replacements.years_replaced.count(n)),
            )
            for n in year.years
        ]
    repeated_hours = int(calendar.dates.duplicated().sum())
    return replace(operation, years=years, repeated_hours=repeated_hours), periods
