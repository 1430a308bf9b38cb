"""The main job on a checked case: size, operate, and sum up."""

import pandas as pd

from design import Capacity, NoSolutionError, Sizing, Stores, size_plant
from mpc_ops.case import Case
from mpc_ops.closed_loop import closed_loop
from mpc_ops.control.controller import Controller
from mpc_ops.emulator import Emulator
from mpc_ops.figures import Operation, design_figures, operation_figures
from mpc_ops.forecast import perfect_forecast
from mpc_ops.foresight import perfect_foresight
from mpc_ops.physics import State
from mpc_ops.progress import stage
from mpc_ops.result import Result
from mpc_ops.scenario.schema import Scenario
from mpc_ops.years import in_years

HOURLY_COLUMNS = [
    *("available_mw", "electrolyser_mw", "synthesis_mw", "battery_charge_mw"),
    *("battery_discharge_mw", "fuel_cell_mw", "curtailed_mw", "ammonia_t", "hydrogen_t"),
    *("battery_mwh", "failed", "infeasible_plan", "ramp_violation", "solver_failure"),
]

_LONGEST_USUAL_BOUND = 6 * 8784
"""Hours. The bound is one LP over the whole run, which takes about 60 MB a year."""


def simulate(case: Case, hashes: dict[str, str], *, size_only: bool, progress: bool) -> Result:
    """Size the plant, unless the scenario gives one, and operate it."""
    scenario, factors, notes = case.scenario, case.weather.factors, list(case.notes)
    capacity, dispatch = scenario.design.capacity, None
    if capacity is None:
        with stage("Sizing the plant", show=progress):
            sizing = size(scenario, factors)
        capacity, dispatch = sizing.capacity, sizing.dispatch

    operation = hourly = None
    if not size_only:
        operation, hourly = operate(scenario, factors, capacity, notes, progress=progress)
        notes += _findings(operation)
    design = design_figures(capacity, scenario)
    return Result(design, operation, tuple(notes), scenario, case.weather, hashes, hourly, dispatch)


def starting_stores(capacity: Capacity, scenario: Scenario) -> Stores:
    """The levels that operation starts from."""
    return Stores(
        capacity.hydrogen_store_t * scenario.operation.initial_hydrogen_share,
        capacity.battery_mwh * scenario.operation.initial_battery_share,
    )


def size(scenario: Scenario, factors: pd.DataFrame) -> Sizing:
    """Size a plant on the design years among `factors`."""
    design = scenario.design
    loop = scenario.plant.model_copy(update={"min_load": design.min_load})
    return size_plant(
        in_years(factors, design.years), scenario.costs, scenario.finance, loop, design
    )


def operate(
    scenario: Scenario,
    factors: pd.DataFrame,
    capacity: Capacity,
    notes: list[str],
    *,
    progress: bool,
) -> tuple[Operation, pd.DataFrame]:
    """Operate a plant on the operating years among `factors`: its figures and hourly record."""
    settings = scenario.operation
    plant, start = scenario.plant_of(capacity), starting_stores(capacity, scenario)
    factors = in_years(factors, settings.years)
    available_mw = capacity.available_mw(factors)

    with stage("Operating, hour by hour", len(factors), show=progress) as on_hour:
        record = closed_loop(
            available_mw,
            perfect_forecast(available_mw.to_numpy(), settings.horizon_hours),
            Controller(plant, settings, scenario.design.annual_ammonia_t),
            Emulator(plant, enforce_ramps=settings.enforce_ramps),
            State(start.hydrogen_t, start.battery_mwh),
            on_hour,
        )
    record["synthesis_mw"] = record["ammonia_t"] * plant.efficiency.synthesis_mwh_per_t

    foresight = None
    if settings.perfect_foresight is None and len(factors) > _LONGEST_USUAL_BOUND:
        notes.append(
            "The perfect-foresight bound is left out of a run this long, to save memory. "
            "Set operation.perfect_foresight = true to have it."
        )
    elif settings.perfect_foresight is not False:
        with stage("Finding the perfect-foresight bound", show=progress):
            try:
                foresight = perfect_foresight(plant, factors, start)
            except NoSolutionError as error:  # no reason to lose the run
                notes.append(f"The perfect-foresight bound is missing: {error}.")
    return operation_figures(record, foresight, start, capacity, scenario), record[HOURLY_COLUMNS]


def _findings(operation: Operation) -> list[str]:
    findings = []
    for store, cycles, limit in [
        ("battery", operation.battery_cycles_per_day, operation.max_battery_cycles_per_day),
        (
            "hydrogen store",
            operation.hydrogen_cycles_per_day,
            operation.max_hydrogen_cycles_per_day,
        ),
    ]:
        if limit is not None:
            side = "above" if cycles > limit else "within"
            findings.append(
                f"The {store} cycled {cycles:.3g} times a day, {side} the limit of {limit:g}."
            )
    bound = operation.perfect_foresight
    if bound and not operation.trips and operation.annual_ammonia_t < 0.7 * bound.annual_ammonia_t:
        findings.append(
            "With no trip, production is far below the bound. The ramp limits, or the controller's "
            "operation.ramp_weight and operation.storage_weight, may be holding the plant back."
        )
    if operation.solver_failures:
        findings.append(
            f"In {operation.solver_failures:,} hours no plan was found, and the last load was held."
        )
    return findings
