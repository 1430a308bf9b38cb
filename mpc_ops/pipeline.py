"""The pipeline that takes a checked case to its results and notes.

Every command takes its cases through `complete`. The commands differ only in where the slow steps
are done: `run` and `operate` use `LocalSteps`, and sweeps and searches make each step a job,
which uses `LocalSteps` in its turn.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import pandas as pd

from design import Sizing
from mpc_ops.bridge.steps import bridge
from mpc_ops.built.bill_terms import bill_terms
from mpc_ops.built.built_plant import BuiltPlant
from mpc_ops.built.design_summary import Design, design_summary
from mpc_ops.built.estimated_bill import billing_year, estimated_bill_usd
from mpc_ops.built.from_lp import sized_plant
from mpc_ops.built.in_scenario import RECORD, record_of
from mpc_ops.cases.case import Case
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.operation_summary import Operation
from mpc_ops.operation.forecast.bias import without_bias
from mpc_ops.progress import stage
from mpc_ops.results.findings import (
    IN_SAMPLE,
    SIZED_IN_SAMPLE,
    export_findings,
    findings,
    short_record_findings,
)
from mpc_ops.results.run_result import Result
from mpc_ops.years import in_years
from weather.archive import Archive


class Steps(Protocol):
    """The pipeline's slow steps. Each depends only on its arguments, and may append to `notes`."""

    def size(self, scenario: Scenario, factors: pd.DataFrame, notes: list[str]) -> BuiltPlant:
        """Return the least-cost plant for the scenario's design years."""

    def estimate_bill(self, scenario: Scenario, factors: pd.DataFrame, notes: list[str]) -> float:
        """Estimate the design's power bill, in USD a year, for the scenario's plant."""

    def operate(
        self,
        scenario: Scenario,
        factors: pd.DataFrame,
        archive: Archive | None,
        notes: list[str],
    ) -> Operation:
        """Simulate the scenario's plant in closed loop, and return its performance."""


@dataclass(frozen=True)
class Completed:
    """The results of one case: its plant, its design and operating figures, and its notes."""

    plant: BuiltPlant
    design: Design
    operation: Operation | None
    notes: tuple[str, ...]


def build(case: Case, steps: Steps, notes: list[str]) -> BuiltPlant:
    """Return the case's plant, sizing it or estimating its power bill if that is needed."""
    if case.plant is None:
        return steps.size(case.scenario, case.factors, notes)
    if not case.plant.lacks_power_bill:
        return case.plant
    year = billing_year(case.scenario, case.factors)
    bill_usd = steps.estimate_bill(
        case.scenario.changed(design={"years": year}), case.factors, notes
    )
    plant = case.plant.altered(annual_power_usd=bill_usd)
    return replace(plant, billed_at=bill_terms(case.scenario))


def complete(case: Case, steps: Steps, *, size_only: bool) -> Completed:
    """Size the plant unless it is given, operate it unless `size_only`, and gather the notes."""
    notes = list(case.notes)
    plant = replace(build(case, steps, notes), weather=case.weather)
    design, operation = design_summary(plant), None
    if not size_only:
        scenario = plant.stated_in(case.scenario)
        operation = steps.operate(scenario, case.factors, case.archive, notes)
        overlaps = _in_sample_notes(case, plant, operation)
        operation = replace(operation, in_sample=bool(overlaps))
        notes += overlaps
        if not (case.user_keys.is_search or plant.sized_by == "robust"):
            notes += short_record_findings(scenario, case.factors.index)
        notes += findings(operation, scenario)
        if scenario.operation.explain:
            operate = partial(_operate_aside, case, steps)
            operation = replace(operation, bridge=bridge(case, plant, operation, operate))
    notes += export_findings(design.grid, operation.grid if operation else None)
    notes += case.user_keys.idle_notes(plant.capacity, operation)
    return Completed(plant, design, operation, tuple(dict.fromkeys(notes)))


def _operate_aside(case: Case, steps: Steps, scenario: Scenario) -> Operation:
    """Operate a variant of the case's scenario, whose notes are not the result's."""
    archive = case.archive if scenario.forecast.kind == "file" else None
    return steps.operate(scenario, case.factors, archive, [])


def _in_sample_notes(case: Case, plant: BuiltPlant, operation: Operation) -> list[str]:
    """Return a note if the operated years were also used for training, tuning or sizing."""
    settings, is_search = case.scenario.operation, case.user_keys.is_search
    if (case.scenario.learns or is_search) and settings.trains_on_operated_years:
        return [IN_SAMPLE]
    # The paper's method operates the LP's plant on its design year, and claims nothing of other
    # years. A search does make that claim, and so does a plant that `robust` chose.
    if (is_search or plant.sized_by == "robust") and plant.has_seen(
        settings.years or operation.years
    ):
        return [SIZED_IN_SAMPLE]
    return []


def run_here(case: Case, hashes: dict[str, str], *, size_only: bool, progress: bool) -> Result:
    """Complete a case in this process, and return a result that includes the hourly tables."""
    steps = LocalSteps(progress=progress, keeps_plans=True)
    done = complete(case, steps, size_only=size_only)
    scenario = case.scenario
    if case.plant:
        scenario = done.plant.stated_in(scenario).model_copy(update={RECORD: record_of(done.plant)})
    shown = (done.operation and done.operation.period_shown) or 1
    dispatch = steps.sizing and steps.sizing.dispatches[shown - 1]
    return Result(
        done.design,
        done.operation,
        done.notes,
        scenario,
        case.weather,
        hashes,
        steps.hourly,
        dispatch,
        plans=steps.plans[0] if steps.plans else None,
    )


class LocalSteps:
    """The `Steps` done in this process. The object keeps the hourly tables that they produce."""

    def __init__(self, *, progress: bool = False, keeps_plans: bool = False) -> None:
        self._progress, self._keeps_plans = progress, keeps_plans
        self.sizing: Sizing | None = None
        self.hourly: pd.DataFrame | None = None
        """The record of the first run, which is the case's own. Any later run is for its bridge."""
        self.plans: list[pd.DataFrame] = []
        """The table of that run's plans, if `keeps_plans`. Jobs keep none, to save time."""

    def size(self, scenario: Scenario, factors: pd.DataFrame, notes: list[str]) -> BuiltPlant:
        with stage("Sizing the plant", show=self._progress):
            plant, self.sizing = sized_plant(scenario, factors)
        return plant

    def estimate_bill(self, scenario: Scenario, factors: pd.DataFrame, notes: list[str]) -> float:
        with stage("Estimating the design's power bill", show=self._progress):
            return estimated_bill_usd(scenario, in_years(factors, scenario.design.years), notes)

    def operate(
        self,
        scenario: Scenario,
        factors: pd.DataFrame,
        archive: Archive | None,
        notes: list[str],
    ) -> Operation:
        # Sizing alone should not wait for the controller's libraries to load.
        from mpc_ops.operation.whole_life import operate_for_life

        # Each step learns the bias anew, as a search leaves out each training year in turn.
        forecasts = without_bias(archive, scenario, factors, notes) if archive else None
        plans = self.plans if self._keeps_plans and self.hourly is None else None
        operation, hourly = operate_for_life(
            scenario, factors, forecasts, notes, progress=self._progress, plans=plans
        )
        if self.hourly is None:
            self.hourly = hourly
        return operation
