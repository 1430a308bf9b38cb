"""Trying candidates in the closed loop, on a sweep's workers and with its resuming."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from design import Capacity, NoSolutionError
from mpc_ops.case import Case
from mpc_ops.design_figures import design_figures
from mpc_ops.figures import Figures, lcoa_usd_per_t
from mpc_ops.option_figures import Deliveries, GridUse
from mpc_ops.progress import stage
from mpc_ops.scenario.schema import Scenario
from mpc_ops.search.settings import SearchSettings
from mpc_ops.sweeps.runner import Runner
from mpc_ops.sweeps.store import Store
from mpc_ops.sweeps.workers import MAX_JOBS, Workers


@dataclass(frozen=True)
class Candidate:
    """A plant and its settings, and the runs that try it."""

    varied: dict[str, Any]
    scenario: Scenario
    """With the plant in `design.capacity`."""
    runs: Sequence[Scenario]

    @property
    def capacity(self) -> Capacity:
        """The plant."""
        assert self.scenario.design.capacity
        return self.scenario.design.capacity


@dataclass(frozen=True)
class Trial:
    """What a candidate did over all of its runs."""

    stage: str
    candidate: Candidate
    figures: Figures

    @property
    def lcoa(self) -> float:
        """The actual LCOA, which is infinite if nothing was made."""
        return self.figures.lcoa_usd_per_t or math.inf

    def excess(self, accepted: SearchSettings) -> tuple[float, float]:
        """The trips and the ramp violations beyond those accepted."""
        years = round(self.figures.hours / 8760, 2)  # a year may lack a day
        most_ramps = accepted.max_ramp_violations_per_year
        most = (
            accepted.max_trips_per_year * years,
            math.inf if most_ramps is None else most_ramps * years,
        )
        return (
            max(self.figures.trips - most[0] - 1e-9, 0),
            max(self.figures.ramp_violations - most[1] - 1e-9, 0),
        )

    def record(self) -> dict[str, Any]:
        """As a case of a sweep."""
        design = design_figures(self.candidate.capacity, self.candidate.scenario).to_dict()
        varied = {"stage": self.stage, **self.candidate.varied}
        return {
            "varied": varied,
            "status": "ok",
            "design": design,
            "operation": asdict(self.figures),
        }


def best(trials: Sequence[Trial], accepted: SearchSettings) -> Trial:
    """The cheapest that is accepted or, with none, the nearest. A plant must make something."""
    return min(trials, key=lambda t: (t.lcoa == math.inf, t.excess(accepted), round(t.lcoa, 4)))


class Bench:
    """Sizes and tries variants of one case."""

    def __init__(self, case: Case, store: Store, workers: Workers, *, progress: bool) -> None:
        self.case = case
        self.trials: list[Trial] = []
        """All so far, in order."""
        self._store, self._workers, self._progress = store, workers, progress

    def size(self, label: str, scenarios: Sequence[Scenario]) -> list[Scenario | NoSolutionError]:
        """Each scenario with its plant in `design.capacity`, or why it has none."""
        records = self._records(label, scenarios, design_only=True)
        return [
            _built(scenario, record["design"])
            if "design" in record
            else NoSolutionError(record["reason"])
            for scenario, record in zip(scenarios, records, strict=True)
        ]

    def run(self, name: str, label: str, candidates: Sequence[Candidate]) -> list[Trial]:
        """Try each candidate, as part of the stage `name`."""
        runs = [
            run.changed(operation={"perfect_foresight": False})
            for c in candidates
            for run in c.runs
        ]
        records = iter(self._records(label, runs, design_only=False))
        trials = [
            Trial(name, each, _pooled(each, [next(records)["operation"] for _ in each.runs]))
            for each in candidates
        ]
        self.trials += trials
        return trials

    def _records(
        self, label: str, scenarios: Sequence[Scenario], *, design_only: bool
    ) -> list[dict[str, Any]]:
        cases = [replace(self.case, scenario=scenario) for scenario in scenarios]
        with stage(label, len(cases), show=self._progress) as on_case:
            runner = Runner(cases, self._store, on_case, design_only=design_only)
            runner.finish(self._workers, MAX_JOBS)
        records = [runner.records[number] for number in range(len(cases))]
        # Going on without a run would make the choice depend on the machine's luck.
        if failed := next((each for each in records if each["status"] == "failed"), None):
            raise NoSolutionError(
                f"A run of the search failed. {failed['reason'].rstrip('.')}. "
                "Finished runs are kept, so the same command goes on from here."
            )
        return records


def _built(scenario: Scenario, design: dict[str, Any]) -> Scenario:
    power_usd = design["grid"] and design["grid"]["power_usd"]
    return scenario.changed(
        design={"capacity": Capacity(**design["capacity"]), "annual_power_usd": power_usd}
    )


def _pooled(candidate: Candidate, runs: list[dict[str, Any]]) -> Figures:
    """Counts add up, and the rest are means over the hours."""
    hours = [run["hours"] for run in runs]

    def mean(values: list[float | None]) -> float:
        return float(np.average([value or 0 for value in values], weights=hours))

    pooled: dict[str, Any] = {
        field.name: (sum if field.type is int else mean)([run[field.name] for run in runs])
        for field in fields(Figures)
        if field.type in (int, float)
    }
    grid = deliveries = None
    if first := runs[0]["grid"]:
        known = [key for key, value in first.items() if value is not None]
        grid = GridUse(**{key: mean([run["grid"][key] for run in runs]) for key in known})
    if first := runs[0]["deliveries"]:
        deliveries = Deliveries(
            **{key: sum(run["deliveries"][key] for run in runs) for key in first}
        )
    lcoa = lcoa_usd_per_t(candidate.capacity, candidate.scenario, pooled["annual_ammonia_t"], grid)
    return Figures(lcoa, **pooled, grid=grid, deliveries=deliveries)
