"""Operating a scenario's plant: setting up the closed loop, and summing up its record."""

from dataclasses import replace

import pandas as pd

from design import PRICE, NoSolutionError, Plant, SolverError, Stores
from mpc_ops.built.built_plant import BuiltPlant
from mpc_ops.built.design_summary import design_summary
from mpc_ops.config.controller_settings import ControllerSettings
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.run_metrics import ForesightBound, Operation, operation_metrics
from mpc_ops.operation.closed_loop import closed_loop
from mpc_ops.operation.control.controller import Controller
from mpc_ops.operation.control.reserve import learn_needs, reserve_values
from mpc_ops.operation.control.valuation import Valuation
from mpc_ops.operation.deliveries import contract_for
from mpc_ops.operation.emulator import Emulator
from mpc_ops.operation.forecast.power import Forecast
from mpc_ops.operation.foresight_bound import lowest_cost
from mpc_ops.operation.market import Market
from mpc_ops.operation.state import State
from mpc_ops.progress import stage
from mpc_ops.years import in_years

_COLUMNS = [
    *("available_mw", "electrolyser_mw", "synthesis_mw", "battery_charge_mw"),
    *("battery_discharge_mw", "fuel_cell_mw", "curtailed_mw", "ammonia_t", "hydrogen_t"),
    *("battery_mwh", "failed", "infeasible_plan", "ramp_violation", "solver_failure"),
]

_LONGEST_USUAL_BOUND = 6 * 8784
"""Hours. The bound is one LP over the whole run, whose memory grows with it."""


def operate(
    scenario: Scenario,
    factors: pd.DataFrame,
    archive: pd.DataFrame | None,
    notes: list[str],
    *,
    progress: bool,
) -> tuple[Operation, pd.DataFrame]:
    """Operate `design.capacity` on the operating years among `factors`: figures, and each hour."""
    settings, capacity = scenario.operation, scenario.design.capacity
    assert capacity
    plant = scenario.plant_of(capacity)
    start = starting_stores(plant, scenario)
    training, factors = (in_years(factors, y) for y in (settings.training_years, settings.years))
    forecast = Forecast(
        factors, capacity, settings.horizon_hours, scenario.forecast, training, archive
    )
    values = _values(scenario, plant, training, factors, notes)

    with stage("Operating, hour by hour", len(factors), show=progress) as on_hour:
        record = closed_loop(
            capacity.available_mw(factors),
            forecast,
            Controller(plant, settings, scenario.design.annual_ammonia_t, values),
            Emulator(plant, enforce_ramps=settings.enforce_ramps),
            State(start.hydrogen_t, start.battery_mwh, heat_mwh=start.heat_mwh),
            on_hour,
            capacity.heat_mw(factors),
        )
    record["synthesis_mw"] = record["ammonia_t"] * plant.efficiency.synthesis_mwh_per_t
    hourly = record[_COLUMNS].join(_option_columns(record, factors, plant, values))

    bound = _bound(scenario, plant, factors, notes, progress=progress)
    rmse = None if scenario.forecast.kind == "perfect" else forecast.rmse()
    figures = operation_metrics(
        hourly.join(record["trip_cause"]), bound, rmse, start, capacity, scenario
    )
    if values.contract:
        drawn_t = values.contract.start_t - hourly["ammonia_stock_t"].iloc[-1]
        if drawn_t > 0.01 * hourly["due_t"].sum():
            notes.append(
                f"{drawn_t:,.0f} t of the deliveries came from the ammonia that the store started "
                "with, so a longer run may fall short."
            )
    levels = hourly.columns.intersection(["battery_mwh", "reserve_battery_mwh"])
    hourly[levels] += capacity.battery_mwh - plant.usable_battery_mwh
    return figures, hourly


def starting_stores(plant: Plant, scenario: Scenario) -> Stores:
    """The levels that operation starts from."""
    return Stores(
        plant.capacity.hydrogen_store_t * scenario.operation.initial_hydrogen_share,
        plant.usable_battery_mwh * scenario.operation.initial_battery_share,
        plant.capacity.heat_store_mwh * scenario.operation.initial_battery_share,
    )


def _values(
    scenario: Scenario,
    plant: Plant,
    training: pd.DataFrame,
    factors: pd.DataFrame,
    notes: list[str],
) -> Valuation:
    settings, size, horizon = scenario.operation, plant.capacity, scenario.operation.horizon_hours
    values = Valuation.papers(settings)
    if settings.controller == "reserve":
        needs = learn_needs(plant, training)
        values = reserve_values(
            plant, settings, needs, factors.index, scenario.forecast.uncertainty
        )
        needs_none = not (needs.hydrogen_t.any() or needs.battery_mwh.any())
        if needs_none and settings.reserve_margin != ControllerSettings().reserve_margin:
            notes.append(
                "operation.reserve_margin has no effect, as the plant holds minimum load in every "
                "training hour without drawing on a store."
            )
        if (wanted_t := settings.reserve_margin * needs.hydrogen_t.max()) > size.hydrogen_store_t:
            notes.append(
                f"The reserve peaks at {wanted_t:,.0f} t, more than the store's "
                f"{size.hydrogen_store_t:,.0f}, so in that season the store is kept full."
            )
    if size.grid_mw:
        design, t_per_h = design_summary(BuiltPlant.of(scenario)), scenario.sizing_problem.scale
        usd_per_t = design.lcoa_usd_per_t
        fixed_usd_per_h = (usd_per_t - design.cost_usd_per_t["grid_power"]) * t_per_h
        market = Market(scenario.grid, factors[PRICE], horizon, usd_per_t, t_per_h, fixed_usd_per_h)
        values = replace(values, market=market)
    contract = contract_for(
        scenario.delivery, scenario.sizing_problem.scale, size, len(factors), horizon
    )
    return replace(values, contract=contract)


def _option_columns(
    record: pd.DataFrame, factors: pd.DataFrame, plant: Plant, values: Valuation
) -> pd.DataFrame:
    columns = {f"reserve_{name}": each.level[: len(record)] for name, each in values.floors.items()}
    if plant.efficiency.compressor_mwh_per_t:
        columns["compressor_mw"] = record["compressor_mw"]
    if plant.capacity.turbine_mw:
        columns["heat_mw"] = plant.capacity.heat_mw(factors)
        columns |= {**record[["turbine_mw", "heat_dumped_mw", "heat_mwh"]]}
    if values.market:
        columns |= {**record[["grid_import_mw", "grid_export_mw"]], PRICE: factors[PRICE]}
    if values.contract:
        columns |= {**values.contract.ledger(record["ammonia_t"])}
    return pd.DataFrame(columns, record.index)


def _bound(
    scenario: Scenario, plant: Plant, factors: pd.DataFrame, notes: list[str], *, progress: bool
) -> ForesightBound | None:
    settings = scenario.operation
    if settings.perfect_foresight is None and len(factors) > _LONGEST_USUAL_BOUND:
        notes.append(
            "The perfect-foresight bound is left out of a run this long, to save memory. "
            "Set operation.perfect_foresight = true to have it."
        )
    elif settings.perfect_foresight is not False:
        guess = max(design_summary(BuiltPlant.of(scenario)).lcoa_usd_per_t, 1.0)
        with stage("Finding the perfect-foresight bound", show=progress):
            try:
                return lowest_cost(
                    plant, factors, starting_stores(plant, scenario), scenario, guess
                )
            except (NoSolutionError, SolverError, ChildProcessError) as error:  # keep the run
                notes.append(f"The perfect-foresight bound is missing: {str(error).rstrip('.')}.")
    return None
