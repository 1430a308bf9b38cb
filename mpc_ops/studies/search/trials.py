"""Trying candidates in closed-loop operation, with the same workers and cache as a sweep."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from design import Capacity, NoSolutionError, SolverError
from mpc_ops.built.built_plant import BuiltPlant
from mpc_ops.built.design_summary import design_summary
from mpc_ops.cases.case import Case
from mpc_ops.config.schema import Scenario
from mpc_ops.config.search_settings import SearchSettings
from mpc_ops.execution.job_cache import JobCache
from mpc_ops.execution.replays import Replayer
from mpc_ops.execution.runner import Runner, Unfinished
from mpc_ops.execution.workers import MAX_JOBS, Workers
from mpc_ops.metrics.run_metrics import RunMetrics, pooled
from mpc_ops.odds.record import FEWEST_AGES, record_years
from mpc_ops.pipeline import Completed
from mpc_ops.progress import stage
from mpc_ops.studies.search.foretelling import Foretold, foretell
from mpc_ops.years import whole_years

ALIKE_RATES = 1.1
"""Two trip rates within this ratio are too near for the simulated years to tell apart."""

SMALL_GAIN = 0.002
"""The share of the LCOA that is treated as negligible.

A smaller gain justifies neither another round nor another unit. This much is paid for fewer ramp
violations or standby stops, and for a floor under the reserve.
"""


@dataclass(frozen=True)
class Candidate:
    """A plant with its controller settings, and the runs that test it."""

    varied: dict[str, Any]
    """The values that distinguish this candidate from the others, by key."""
    scenario: Scenario
    """The candidate's scenario, which states the plant in `design.capacity`."""
    runs: Sequence[Scenario]
    """The scenario of each run that tests the candidate."""

    @property
    def capacity(self) -> Capacity:
        """The capacities of the candidate's plant."""
        assert self.scenario.design.capacity
        return self.scenario.design.capacity


@dataclass(frozen=True)
class Trial:
    """A candidate, with its metrics pooled over all of its runs, and any odds."""

    stage: str
    candidate: Candidate
    metrics: RunMetrics
    tripped_runs: int
    """The number of the candidate's runs that had a trip."""
    foretold: Foretold | None = None

    @property
    def lcoa(self) -> float:
        """The LCOA in USD/t: the expected one if there are odds, and infinite for no output."""
        if self.foretold:
            return self.foretold.odds.expected_lcoa_usd_per_t or math.inf
        return self.metrics.lcoa_usd_per_t or math.inf

    @property
    def annual_ammonia_t(self) -> float:
        """The yearly output, which is the expected one if there are odds."""
        ratio = self.foretold.luck.output_ratio if self.foretold else 1.0
        return ratio * self.metrics.annual_ammonia_t

    @property
    def trip_rate(self) -> float:
        """The trips in a year, as they are foretold or else as they were counted."""
        if self.foretold:
            return self.foretold.odds.trips_per_year.estimate
        return self.metrics.trips * 8760 / self.metrics.hours

    def excess(self, accepted: SearchSettings) -> tuple[float, float]:
        """Return the numbers of trips and of ramp violations beyond the accepted limits."""
        years = round(self.metrics.hours / 8760, 2)  # a year may lack a day
        most_ramps = accepted.max_ramp_violations_per_year
        most = (
            accepted.max_trips_per_year * years,
            math.inf if most_ramps is None else most_ramps * years,
        )
        trips = self.trip_rate * years if self.foretold else self.metrics.trips
        return (
            max(trips - most[0] - 1e-9, 0),
            max(self.metrics.ramp_violations - most[1] - 1e-9, 0),
        )

    def is_contradicted(self, accepted: SearchSettings) -> bool:
        """Return whether too many left-out years tripped for the odds alone to be trusted.

        The odds come from the lulls that the reserve was learned on, and a left-out year does not.
        One such year may trip, because the final reserve is learned on the worst year too.
        """
        most = max(accepted.max_trips_per_year * len(self.candidate.runs), 1)
        return self.foretold is not None and self.tripped_runs > most + 1e-9

    def record(self) -> dict[str, Any]:
        """Return the trial in the form in which a sweep records a case."""
        design = design_summary(BuiltPlant.of(self.candidate.scenario)).to_dict()
        varied = {"stage": self.stage, **self.candidate.varied}
        return {
            "varied": varied,
            "status": "ok",
            "design": design,
            "operation": asdict(self.metrics),
            **({"odds": asdict(self.foretold.odds)} if self.foretold else {}),
        }


def best(trials: Sequence[Trial], accepted: SearchSettings) -> Trial:
    """Return the cheapest trial within the limits or, if there is none, the nearest to them.

    A trial that made no ammonia ranks last, and one that its left-out years contradict ranks after
    the others within the limits. Beyond the limit, foretold rates that are alike count as equal.
    """

    def rank(trial: Trial) -> tuple[bool, tuple[float, float], bool, float]:
        is_contradicted = trial.is_contradicted(accepted)
        return trial.lcoa == math.inf, trial.excess(accepted), is_contradicted, round(trial.lcoa, 4)

    nearest = min(trials, key=rank)
    trips, ramps = nearest.excess(accepted)
    if not (trips and nearest.foretold):
        return nearest
    alike = [
        each
        for each in trials
        if each.foretold
        and each.trip_rate <= ALIKE_RATES * nearest.trip_rate
        and each.excess(accepted)[1] <= ramps
    ]
    return min(alike, key=lambda each: each.lcoa)


def _as_trial(run: Scenario, case: Case, *, is_sampled: bool) -> Scenario:
    """Return a run without what only the final result needs.

    Unless the user set `ageing.simulated_years`, a life that `is_sampled` has a few ages, or one
    for each of its years of weather.
    """
    run = run.changed(operation={"perfect_foresight": False, "explain": False})
    if not (is_sampled and run.ageing.is_on) or run.ageing.simulated_years:
        return run
    weather_years = run.operation.years or whole_years(case.factors.index)
    count = min(max(len(weather_years), FEWEST_AGES), run.finance.lifetime_years)
    return run.changed(ageing={"simulated_years": count})


class Evaluator:
    """Sizes and operates variants of one case, and keeps a record of the trials."""

    def __init__(self, case: Case, cache: JobCache, workers: Workers, *, progress: bool) -> None:
        self.case = case
        self.trials: list[Trial] = []
        """Every trial so far, in the order in which they were run."""
        self.has_odds = bool(record_years(case.scenario, case.factors))
        """Whether the training years include a whole year, without which there are no odds."""
        self._cache, self._workers, self._progress = cache, workers, progress
        self._replayer = Replayer(case, cache, workers, progress=progress)

    def build(self, label: str, cases: Sequence[Case]) -> list[BuiltPlant | NoSolutionError]:
        """Return each case's plant, or the error that says why it has none."""
        return [
            each.plant if isinstance(each, Completed) else NoSolutionError(each.reason)
            for each in self._run_cases(label, cases, design_only=True)
        ]

    def size(self, label: str, scenarios: Sequence[Scenario]) -> list[BuiltPlant | NoSolutionError]:
        """Return the plant that the LP sizes for each scenario, or the error if there is none."""
        return self.build(label, [self._variant(scenario, None) for scenario in scenarios])

    def run(self, name: str, label: str, candidates: Sequence[Candidate]) -> list[Trial]:
        """Operate each candidate, and return the trials, which are also added to `trials`.

        Args:
            name: The stage of the search that the trials are recorded under.
            label: The text beside the progress bar.
            candidates: The candidates to try.

        Raises:
            SolverError: If any run fails.
        """
        runs = [
            _as_trial(run, self.case, is_sampled=name != "baseline")
            for c in candidates
            for run in c.runs
        ]
        cases = [self._variant(run, BuiltPlant.of(run)) for run in runs]
        ended = self._run_cases(label, cases, design_only=False)
        operations = (e.operation for e in ended if isinstance(e, Completed) and e.operation)
        trials = []
        for each in candidates:
            own = [next(operations) for _ in each.runs]
            metrics = pooled(own, each.capacity, each.scenario)
            trials.append(Trial(name, each, metrics, sum(run.trips > 0 for run in own)))
        self.trials += trials
        return trials

    def with_odds(self, trial: Trial, bolder: Trial | None = None) -> Trial:
        """Return the trial with its odds, if there can be any. It takes its own place in `trials`.

        Args:
            trial: A trial on all of the training years.
            bolder: A trial with odds that differs only in keeping less in store. Only the simulated
                years in which that one tripped are then run.
        """
        if not self.has_odds:
            return trial
        at = self.trials.index(trial)
        label, earlier = f"Finding the odds of case {at}", bolder.foretold if bolder else None
        foretold = foretell(self._replayer, label, trial.candidate.scenario, trial.metrics, earlier)
        self.trials[at] = replace(trial, foretold=foretold)
        return self.trials[at]

    def _variant(self, scenario: Scenario, plant: BuiltPlant | None) -> Case:
        """Return the evaluator's case with another scenario and plant.

        The user's keys are cleared, because only the final run reports which had no effect.
        """
        user_keys = replace(self.case.user_keys, changed=())
        return replace(self.case, scenario=scenario, plant=plant, user_keys=user_keys)

    def _run_cases(
        self, label: str, cases: Sequence[Case], *, design_only: bool
    ) -> list[Completed | Unfinished]:
        with stage(label, len(cases), show=self._progress) as on_case:
            runner = Runner(cases, self._cache, on_case, design_only=design_only)
            runner.finish(self._workers, MAX_JOBS)
        ended = [runner.ended[number] for number in range(len(cases))]
        for each in ended:
            # Skipping a failed run would make the choice depend on which runs happened to fail.
            if isinstance(each, Unfinished) and (each.status == "failed" or not design_only):
                raise SolverError(
                    f"A run of the search failed. {each.reason.rstrip('.')}. "
                    "Finished runs are kept, so the same command goes on from here."
                )
        return ended
