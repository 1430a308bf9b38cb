"""One unbroken run of a plant, made of spans of hours that each have their own controller."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from design import PRICE, Plant, Stores
from design.hourly_record import HYDROGEN_MADE
from design.lp.expressions import Vector
from design.units import SOURCES
from design.units.description import HYDROGEN
from mpc_ops.built.built_plant import BuiltPlant
from mpc_ops.built.design_summary import design_summary
from mpc_ops.config.outage_settings import UNITS_OF
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.operation_summary import ForesightBound, Operation, operation_summary
from mpc_ops.operation.closed_loop import ClosedLoop
from mpc_ops.operation.control.kinds import CONTROLLERS
from mpc_ops.operation.control.standby import learn_standby
from mpc_ops.operation.control.valuation import ControllerInputs, Valuation
from mpc_ops.operation.deliveries import contract_for
from mpc_ops.operation.forecast.power import Forecast
from mpc_ops.operation.market import Market, market_for
from mpc_ops.operation.outages import Outages, Service, draw_outages
from mpc_ops.operation.plan_log import PlanLog
from mpc_ops.operation.record import hourly_record, outage_columns
from mpc_ops.operation.seasons import extended
from mpc_ops.operation.state import Levels

_KEPT_FROM_THE_LOG = ("trip_cause", "solver_fallback", HYDROGEN_MADE, "stack_hours")


class Replay:
    """One unbroken run of a scenario's plant, in one span of hours or in several.

    Each span is first prepared, for the plant as it then is, and then operated.

    Args:
        scenario: A resolved scenario that states its plant.
        factors: The capacity factors and prices of the hours to operate.
        training: The capacity factors that the forecast may learn from.
        archive: The archived forecasts, if the scenario uses them.
        worn: For each technology that ages, the share of its output that is left in each hour.
        dates: The archive's date for each hour of `factors`, if that is not the hour's own.
        keeps_plans: Whether to keep the plans that were made before each trip and standby stop.

    Attributes:
        plant: The plant as it was built.
        outages: Its outages in the whole run, and one horizon more.
        hours_done: The hours that have been operated so far.
        plans: The plans that are kept, or None.
    """

    def __init__(
        self,
        scenario: Scenario,
        factors: pd.DataFrame,
        training: pd.DataFrame,
        archive: pd.DataFrame | None,
        worn: Mapping[str, Vector] | None = None,
        dates: pd.DatetimeIndex | None = None,
        *,
        keeps_plans: bool = False,
    ) -> None:
        capacity, horizon = scenario.design.capacity, scenario.operation.horizon_hours
        assert capacity
        self._scenario, self.plant, self.hours_done = scenario, scenario.plant_of(capacity), 0
        self._start, hours = starting_stores(self.plant, scenario), extended(factors.index, horizon)
        self.outages = draw_outages(scenario.outages, self.plant, hours)
        self.plans = PlanLog(self.plant, hours, horizon) if keeps_plans else None
        services = _services(self.outages, worn or {}, factors, horizon)
        self._forecast = Forecast(
            factors, capacity, horizon, scenario.forecast, training, archive, services, dates
        )
        self._factors = self._forecast.true_factors
        loop = self.outages.of_size.get("synthesis_t_per_h")
        is_due = loop.scheduled if loop else np.ones(len(hours))
        t_per_h = scenario.sizing_problem.scale
        self._contract = contract_for(scenario.delivery, t_per_h, capacity, is_due, horizon)
        self._span: tuple[ClosedLoop, Valuation] | None = None
        self._logs: list[pd.DataFrame] = []
        self._records: list[pd.DataFrame] = []

    def prepare(
        self,
        end: int,
        plant: Plant,
        training: pd.DataFrame,
        terms: Scenario,
        notes: list[str],
        most_stack_hours: float = math.inf,
    ) -> None:
        """Set up the controller for the next span.

        Args:
            end: The position of the first hour after the span.
            plant: The plant as it is in the span.
            training: The capacity factors that the controller may learn from.
            terms: The scenario, with the span's terms of the grid.
            notes: Gains what the user should know about the controller.
            most_stack_hours: The span ends early once the electrolyser's stacks have run this long.
        """
        settings, factors = terms.operation, self._factors[self.hours_done : end]
        seen = slice(self.hours_done, end + settings.horizon_hours)
        valuation = replace(
            _valuation(terms, plant, training, factors.index, notes),
            market=self._market(terms, seen) if plant.capacity.grid_mw else None,
            contract=self._contract and self._contract.during(seen),
            outages=self.outages.of_flows(plant, seen),
        )
        levels, output_t = Levels(**self._start.levels), terms.design.annual_ammonia_t
        loop = ClosedLoop(
            plant, factors, levels, settings, output_t, valuation, most_stack_hours, self.plans
        )
        if self._span:
            loop.follow(self._span[0])
        self._span = loop, valuation

    def operate(self, on_hours: Callable[[int], None]) -> pd.DataFrame:
        """Operate the span that was prepared, and return what `ClosedLoop.operate` returns."""
        assert self._span
        loop, valuation = self._span
        log = loop.operate(self._forecast, on_hours, self.hours_done)
        factors = self._factors[self.hours_done : self.hours_done + len(log)]
        self._logs.append(log.filter(_KEPT_FROM_THE_LOG))
        self._records.append(hourly_record(log, factors, self.plant, valuation))
        self.hours_done += len(log)
        return log

    @property
    def log(self) -> pd.DataFrame:
        """The columns of the closed loop's log that the hourly record may lack, for all spans."""
        return pd.concat(self._logs)

    def summed_up(
        self, bound: ForesightBound | None, notes: list[str], terms: Mapping[int, Scenario]
    ) -> tuple[Operation, pd.DataFrame]:
        """Return the metrics and the hourly record of the finished run.

        `operation_summary` describes `bound` and `terms`, and `notes` gains any warnings.
        """
        scenario, plant, start = self._scenario, self.plant, self._start
        hourly = pd.concat(self._records)
        hourly = hourly.fillna(dict.fromkeys(hourly.filter(like="reserve_"), 0.0))
        hourly = hourly.assign(**outage_columns(self.outages, len(hourly)))
        rmse = None if scenario.forecast.kind == "perfect" else self._forecast.rmse()
        logged = hourly.join(self.log[["trip_cause", "solver_fallback"]])
        summary = operation_summary(logged, bound, rmse, start, plant, scenario, terms)
        if scenario.outages.is_on:
            shares = self.outages.in_service(slice(len(hourly))).items()
            downtime = {UNITS_OF[size]: float(1 - share.mean()) for size, share in shares}
            summary = replace(summary, downtime=downtime)
        notes += _starting_charge_notes(plant, start, hourly)
        if self._contract:
            drawn_t = self._contract.start_t - hourly["ammonia_stock_t"].iloc[-1]
            if drawn_t > 0.01 * hourly["due_t"].sum():
                notes.append(
                    f"{drawn_t:,.0f} t of the deliveries came from the ammonia that the store "
                    "started with, so a longer run may fall short."
                )
        return summary, hourly

    def _market(self, terms: Scenario, hours: slice) -> Market:
        """Return the market in these hours. Each span starts its mean cost from the design's."""
        design, t_per_h = design_summary(BuiltPlant.of(terms)), terms.sizing_problem.scale
        usd_per_t = design.lcoa_usd_per_t
        fixed_usd_per_h = (usd_per_t - design.cost_usd_per_t["grid_power"]) * t_per_h
        prices, horizon = self._factors[PRICE][hours], terms.operation.horizon_hours
        return market_for(terms.grid, prices, horizon, usd_per_t, t_per_h, fixed_usd_per_h)


def _services(
    outages: Outages, worn: Mapping[str, Vector], factors: pd.DataFrame, horizon_hours: int
) -> dict[str, Service]:
    """Return what outages and wear leave of each technology. Wear is known ahead."""
    services = {
        column: outages.of_size[source.size]
        for column, source in SOURCES.items()
        if source.size in outages.of_size
    }
    for column in worn.keys() & set(factors):
        left = np.pad(worn[column], (0, horizon_hours), "edge")
        whole = services.get(column, Service(np.ones(len(left)), np.ones(len(left))))
        services[column] = whole._replace(scheduled=whole.scheduled * left)
    return services


def _starting_charge_notes(plant: Plant, start: Stores, record: pd.DataFrame) -> list[str]:
    """Return a note if the power and heat that the stores started with flatter the output."""
    stores = [store for store in plant.network.installed_stores if store.carrier != HYDROGEN]
    drawn_mwh = sum(
        (start.levels[store.name] + plant.floors[store.name] - record[store.name].iloc[-1])
        * plant.network.yield_mwh(store)
        for store in stores
    )
    made_t = record["ammonia_t"].sum()
    share = drawn_mwh / plant.efficiency.mwh_per_t_ammonia / made_t if made_t else 0.0
    if share < 0.01:
        return []
    return [
        f"The power and heat in store at the start gave {share:.1%} of the energy in the ammonia "
        "made. Unlike hydrogen, that energy is not deducted, so a longer run would cost more."
    ]


def starting_stores(plant: Plant, scenario: Scenario) -> Stores:
    """Return the levels that operation starts from."""
    settings = scenario.operation
    shares = {HYDROGEN: settings.initial_hydrogen_share}
    return Stores.of(
        {
            store.name: plant.usable[store.name]
            * shares.get(store.carrier, settings.initial_battery_share)
            for store in plant.network.stores
        }
    )


def _valuation(
    scenario: Scenario,
    plant: Plant,
    training: pd.DataFrame,
    hours: pd.DatetimeIndex,
    notes: list[str],
) -> Valuation:
    """Return the chosen controller's valuation, with what the controller keeps for standby."""
    settings, uncertainty = scenario.operation, scenario.forecast.uncertainty
    inputs = ControllerInputs(plant, settings, training, hours, uncertainty)
    valuation = CONTROLLERS[settings.controller](inputs, notes)
    if not plant.loop.has_standby:
        return valuation
    grid = scenario.outages.reliability("grid")
    # Nineteen repairs in twenty take less than three times the mean.
    grid_outage_hours = 3 * grid.repair_hours if grid.forced_share or grid.planned_share else 0.0
    standby = learn_standby(plant, settings, training, hours, uncertainty, grid_outage_hours, notes)
    return replace(valuation, standby=standby)
