"""Operating a scenario's plant on its weather: set up the closed loop, run it, and sum it up."""

import pandas as pd

from design import NoSolutionError, Plant, SolverError
from mpc_ops.built.built_plant import BuiltPlant
from mpc_ops.built.design_summary import design_summary
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.operation_summary import ForesightBound, Operation
from mpc_ops.operation.foresight_bound import lowest_cost
from mpc_ops.operation.outages import Outages
from mpc_ops.operation.spans import Replay, starting_stores
from mpc_ops.operation.variation import AS_RECORDED, Variation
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
    variation: Variation = AS_RECORDED,
    plans: list[pd.DataFrame] | None = None,
) -> tuple[Operation, pd.DataFrame]:
    """Operate the plant in `design.capacity` through the scenario's operating years.

    Args:
        scenario: A resolved scenario that states its plant.
        factors: Hourly capacity factors and, with a grid, prices, for all years of the weather.
        archive: The archived forecasts, if the scenario uses them.
        notes: Gains what the user should know about the run.
        progress: Whether to show progress bars.
        variation: Changes the weather that is operated on, but not the weather that is learned.
        plans: Gains the table of `Result.plans`. With None, no plan is kept.

    Returns:
        The run's metrics, and its hourly record.
    """
    settings = scenario.operation
    training = in_years(factors, settings.training_years)
    factors, dates = variation.applied(in_years(factors, settings.years))
    replay = Replay(
        scenario, factors, training, archive, dates=dates, keeps_plans=plans is not None
    )
    with stage("Preparing the controller, which is compiled on first use", show=progress):
        replay.prepare(len(factors), replay.plant, training, scenario, notes)
    with stage("Operating, hour by hour", len(factors), show=progress) as on_hours:
        replay.operate(on_hours)
    if plans is not None and replay.plans:
        plans.append(replay.plans.table())
    bound = _bound(scenario, replay.plant, factors, replay.outages, notes, progress=progress)
    return replay.summed_up(bound, notes, {})


def _bound(
    scenario: Scenario,
    plant: Plant,
    factors: pd.DataFrame,
    outages: Outages,
    notes: list[str],
    *,
    progress: bool,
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
                    plant, factors, starting_stores(plant, scenario), scenario, guess, outages
                )
            except (NoSolutionError, SolverError, ChildProcessError) as error:  # keep the run
                notes.append(f"The perfect-foresight bound is missing: {str(error).rstrip('.')}.")
    return None
