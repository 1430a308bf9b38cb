"""Operating a scenario's plant on its weather: set up the closed loop, run it, and sum it up."""

from dataclasses import replace

import pandas as pd

from design import PRICE, NoSolutionError, Plant, SolverError, Stores
from design.units.description import HYDROGEN
from mpc_ops.built.built_plant import BuiltPlant
from mpc_ops.built.design_summary import design_summary
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.operation_summary import ForesightBound, Operation, operation_summary
from mpc_ops.operation.closed_loop import ClosedLoop
from mpc_ops.operation.control.kinds import CONTROLLERS
from mpc_ops.operation.control.valuation import ControllerInputs, Valuation
from mpc_ops.operation.deliveries import contract_for
from mpc_ops.operation.forecast.power import Forecast
from mpc_ops.operation.foresight_bound import lowest_cost
from mpc_ops.operation.market import market_for
from mpc_ops.operation.record import hourly_record
from mpc_ops.operation.state import Levels
from mpc_ops.progress import stage
from mpc_ops.years import in_years

_LONGEST_USUAL_BOUND = 6 * 8784
"""The most hours for which the bound is found unasked. Its one LP grows with the whole run."""


def operate(
    scenario: Scenario,
    factors: pd.DataFrame,
    archive: pd.DataFrame | None,
    notes: list[str],
    *,
    progress: bool,
) -> tuple[Operation, pd.DataFrame]:
    """Operate the plant in `design.capacity` through the scenario's operating years.

    Args:
        scenario: A resolved scenario that states its plant.
        factors: Hourly capacity factors and, with a grid, prices, for all years of the weather.
        archive: The archived forecasts, if the scenario uses them.
        notes: Gains what the user should know about the run.
        progress: Whether to show progress bars.

    Returns:
        The run's metrics, and its hourly record.
    """
    settings, capacity = scenario.operation, scenario.design.capacity
    assert capacity
    plant = scenario.plant_of(capacity)
    start = starting_stores(plant, scenario)
    training, factors = (in_years(factors, y) for y in (settings.training_years, settings.years))
    forecast = Forecast(
        factors, capacity, settings.horizon_hours, scenario.forecast, training, archive
    )
    valuation = _valuation(scenario, plant, training, factors, notes)

    with stage("Preparing the controller, which is compiled on first use", show=progress):
        levels, output_t = Levels(**start.levels), scenario.design.annual_ammonia_t
        loop = ClosedLoop(plant, factors, levels, settings, output_t, valuation)
    with stage("Operating, hour by hour", len(factors), show=progress) as on_hours:
        record = loop.operate(forecast, on_hours)
    hourly = hourly_record(record, factors, plant, valuation)

    bound = _bound(scenario, plant, factors, notes, progress=progress)
    rmse = None if scenario.forecast.kind == "perfect" else forecast.rmse()
    summary = operation_summary(
        hourly.join(record[["trip_cause", "solver_fallback"]]), bound, rmse, start, plant, scenario
    )
    notes += _starting_charge_notes(plant, start, record)
    if valuation.contract:
        drawn_t = valuation.contract.start_t - hourly["ammonia_stock_t"].iloc[-1]
        if drawn_t > 0.01 * hourly["due_t"].sum():
            notes.append(
                f"{drawn_t:,.0f} t of the deliveries came from the ammonia that the store started "
                "with, so a longer run may fall short."
            )
    return summary, hourly


def _starting_charge_notes(plant: Plant, start: Stores, record: pd.DataFrame) -> list[str]:
    """Return a note if the power and heat that the stores started with flatter the output."""
    stores = [store for store in plant.network.stores if store.carrier != HYDROGEN]
    drawn_mwh = sum(
        (start.levels[store.name] - record[store.name].iloc[-1]) * plant.network.yield_mwh(store)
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
    factors: pd.DataFrame,
    notes: list[str],
) -> Valuation:
    """Return the chosen controller's valuation, with the plant's market and contract added."""
    settings, size, horizon = scenario.operation, plant.capacity, scenario.operation.horizon_hours
    inputs = ControllerInputs(
        plant, settings, training, factors.index, scenario.forecast.uncertainty
    )
    valuation = CONTROLLERS[settings.controller](inputs, notes)
    if size.grid_mw:
        design, t_per_h = design_summary(BuiltPlant.of(scenario)), scenario.sizing_problem.scale
        usd_per_t = design.lcoa_usd_per_t
        fixed_usd_per_h = (usd_per_t - design.cost_usd_per_t["grid_power"]) * t_per_h
        market = market_for(
            scenario.grid, factors[PRICE], horizon, usd_per_t, t_per_h, fixed_usd_per_h
        )
        valuation = replace(valuation, market=market)
    contract = contract_for(
        scenario.delivery, scenario.sizing_problem.scale, size, len(factors), horizon
    )
    return replace(valuation, contract=contract)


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
