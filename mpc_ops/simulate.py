"""The main job on a checked case: size, operate, and sum up."""

from dataclasses import replace

import pandas as pd

from design import Sizing, size_plant
from mpc_ops.case import Case
from mpc_ops.design_figures import Design, design_figures
from mpc_ops.findings import export_findings, findings
from mpc_ops.life import operate_for_life
from mpc_ops.progress import stage
from mpc_ops.result import Result
from mpc_ops.scenario.schema import Scenario
from mpc_ops.years import in_years


def simulate(
    case: Case, hashes: dict[str, str], *, size_only: bool, progress: bool, in_sample: bool = False
) -> Result:
    """Size the plant, unless the scenario gives one, and operate it.

    `in_sample` says that the case itself was chosen on years that it operates.
    """
    scenario, notes = case.scenario, list(case.notes)
    if scenario.design.capacity:
        design, sizing = design_figures(scenario.design.capacity, scenario), None
        design = case.design_file.restore(design, scenario.finance) if case.design_file else design
    else:
        with stage("Sizing the plant", show=progress):
            design, sizing = size(scenario, case.factors)

    operation = hourly = None
    if not size_only:
        built = scenario.changed(design=design.as_given())
        operation, hourly = operate_for_life(
            built, case.factors, case.archive, notes, progress=progress
        )
        operation = replace(operation, in_sample=operation.in_sample or in_sample)
        notes += findings(operation, scenario)
    notes += export_findings(design.grid, operation.grid if operation else None)
    shown = (operation and operation.period_shown) or 1
    dispatch = sizing and sizing.dispatches[shown - 1]
    return Result(design, operation, tuple(notes), scenario, case.weather, hashes, hourly, dispatch)


def size(scenario: Scenario, factors: pd.DataFrame) -> tuple[Design, Sizing]:
    """Size a plant on the design years among `factors`: its figures, and the LP's dispatch."""
    sizing = size_plant(in_years(factors, scenario.design.years), scenario.brief)
    return design_figures(sizing.capacity, scenario, sizing), sizing
