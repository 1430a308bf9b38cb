"""The main job on a checked case: size, operate, and sum up."""

from dataclasses import replace

import pandas as pd

from design import Capacity, NoSolutionError, Plant, Sizing, Stores, size_plant
from mpc_ops.case import Case
from mpc_ops.closed_loop import closed_loop
from mpc_ops.control.controller import Controller
from mpc_ops.control.reserve import learn_needs, reserve_values
from mpc_ops.control.values import Values
from mpc_ops.emulator import Emulator
from mpc_ops.figures import Operation, design_figures, operation_figures
from mpc_ops.findings import findings
from mpc_ops.forecast.power import Forecast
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


def simulate(
    case: Case, hashes: dict[str, str], *, size_only: bool, progress: bool, in_sample: bool = False
) -> Result:
    """Size the plant, unless the scenario gives one, and operate it.

    `in_sample` says that the case itself was chosen on years that it operates.
    """
    scenario, factors, notes = case.scenario, case.weather.factors, list(case.notes)
    capacity, dispatch = scenario.design.capacity, None
    if capacity is None:
        with stage("Sizing the plant", show=progress):
            sizing = size(scenario, factors)
        capacity, dispatch = sizing.capacity, sizing.dispatch

    operation = hourly = None
    if not size_only:
        operation, hourly = operate(
            scenario, factors, case.archive, capacity, notes, progress=progress
        )
        operation = replace(operation, in_sample=operation.in_sample or in_sample)
        notes += findings(operation, scenario)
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
    archive: pd.DataFrame | None,
    capacity: Capacity,
    notes: list[str],
    *,
    progress: bool,
) -> tuple[Operation, pd.DataFrame]:
    """Operate a plant on the operating years among `factors`: its figures and hourly record."""
    settings = scenario.operation
    plant, start = scenario.plant_of(capacity), starting_stores(capacity, scenario)
    training, factors = (in_years(factors, y) for y in (settings.training_years, settings.years))
    forecast = Forecast(
        factors, capacity, settings.horizon_hours, scenario.forecast, training, archive
    )
    values = _values(scenario, plant, training, factors.index, notes)

    with stage("Operating, hour by hour", len(factors), show=progress) as on_hour:
        record = closed_loop(
            capacity.available_mw(factors),
            forecast,
            Controller(plant, settings, scenario.design.annual_ammonia_t, values),
            Emulator(plant, enforce_ramps=settings.enforce_ramps),
            State(start.hydrogen_t, start.battery_mwh),
            on_hour,
        )
    record["synthesis_mw"] = record["ammonia_t"] * plant.efficiency.synthesis_mwh_per_t
    reserves = {
        f"reserve_{name}": each.level[: len(record)] for name, each in values.floors.items()
    }

    foresight = _bound(scenario, plant, factors, notes, progress=progress)
    rmse = None if scenario.forecast.kind == "perfect" else forecast.rmse()
    figures = operation_figures(record, foresight, rmse, start, capacity, scenario)
    return figures, record[HOURLY_COLUMNS].assign(**reserves)


def _values(
    scenario: Scenario,
    plant: Plant,
    training: pd.DataFrame,
    hours: pd.DatetimeIndex,
    notes: list[str],
) -> Values:
    settings, size = scenario.operation, plant.capacity
    if settings.controller == "paper":
        return Values.papers(settings)
    needs = learn_needs(plant, training)
    if (wanted_t := settings.reserve_margin * needs.hydrogen_t.max()) > size.hydrogen_store_t:
        notes.append(
            f"The reserve peaks at {wanted_t:,.0f} t, more than the store's "
            f"{size.hydrogen_store_t:,.0f}, so in that season the store is kept full. "
            "'mpc-ops robust' sizes a plant for its reserve."
        )
    return reserve_values(plant, settings, needs, hours, scenario.forecast.doubt)


def _bound(
    scenario: Scenario, plant: Plant, factors: pd.DataFrame, notes: list[str], *, progress: bool
) -> pd.DataFrame | None:
    settings = scenario.operation
    if settings.perfect_foresight is None and len(factors) > _LONGEST_USUAL_BOUND:
        notes.append(
            "The perfect-foresight bound is left out of a run this long, to save memory. "
            "Set operation.perfect_foresight = true to have it."
        )
    elif settings.perfect_foresight is not False:
        with stage("Finding the perfect-foresight bound", show=progress):
            try:
                return perfect_foresight(plant, factors, starting_stores(plant.capacity, scenario))
            except NoSolutionError as error:  # no reason to lose the run
                notes.append(f"The perfect-foresight bound is missing: {error}.")
    return None
