"""Searching for a plant and its reserve together.

Quick runs on a sample of years find the plant's proportions. The odds of a trip, and the cost on
all of the training years, then set the reserve margin.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from design import NoSolutionError
from mpc_ops.built.built_plant import BuiltPlant
from mpc_ops.config.schema import Scenario
from mpc_ops.studies.search.floor import affordable_floor
from mpc_ops.studies.search.ladder import climb
from mpc_ops.studies.search.offers import offers
from mpc_ops.studies.search.proportions import Proportions, downhill, mean_proportions, moved, steps
from mpc_ops.studies.search.split import added_caution, each_left_out, least_margin, training_years
from mpc_ops.studies.search.trials import SMALL_GAIN, Candidate, Evaluator, Trial
from mpc_ops.years import in_years, whole_years

_RESERVE_MARGINS = (0.125, 0.25, 0.375, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0, 5.0)
_MARGINS_WITH_STANDBY = (0.125, 0.25, 0.5, 0.75, 1.0)
_HOLD_HOURS = (2, 6, 12)
_USUAL_RESERVE_MARGIN = 1.25
_SAMPLE_YEARS = 3
_MORE_BACK_UP = (0.1, 0.2, 0.4, 0.8)
"""The additions to back-up power that are tried, as shares of the loop's full power."""


@dataclass(frozen=True)
class _Tried:
    proportions: Proportions
    trial: Trial


class RobustDesign:
    """The search for a plant and its reserve, on the evaluator's training years alone."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._factors = evaluator, evaluator.case.weather.factors
        self._years = training_years(evaluator.case)
        self._settings: dict[str, Any] = {
            "controller": "reserve",
            "reserve_margin": _USUAL_RESERVE_MARGIN,
            **added_caution(evaluator.case),
        }
        """The keys of [operation] that the search has set so far."""
        whole = whole_years(self._factors.index)
        self._single_years: list[tuple[int, ...] | None] = [
            (y,) for y in self._years or whole if y in whole
        ]
        self._single_years = self._single_years or [self._years]
        self._sample = self._years

    @property
    def _scenario(self) -> Scenario:
        return self._evaluator.case.scenario.changed(
            design={"years": None, "min_load": None}, operation=self._settings
        )

    def finalists(self) -> list[Trial]:
        """Find the best proportions, and return their trials at rising reserve margins."""
        proportions = self._from_the_lp()
        self._sample = self._sample_years(proportions)
        (leader,) = self._screen("shape", "Trying the LP's plant", [proportions])
        if self._scenario.plant.has_standby:
            leader = self._choose_setting(leader, "reserve_margin", _MARGINS_WITH_STANDBY)
        for number in (1, 2):
            before = leader
            leader = self._improve_proportions(leader, f"Reshaping it, round {number} of 2")
            if leader.trial.lcoa > (1 - SMALL_GAIN) * before.trial.lcoa:
                break
        if (refitted := self._take_offers(leader)) is not leader:
            leader = self._improve_proportions(refitted, "Reshaping it with those units")
        is_hold_given = "standby_hold_hours" in self._scenario.operation.model_fields_set
        if leader.trial.metrics.standby_stops and not is_hold_given:
            leader = self._choose_setting(leader, "standby_hold_hours", _HOLD_HOURS)
        for proportions in self._with_back_up(self._raise_floor(leader)):
            trials = self._raise_reserve_margin(proportions)
            if not min(trial.excess(self._scenario.search)[1] for trial in trials):
                break
        return trials

    def _from_the_lp(self) -> Proportions:
        """Return the mean proportions of the plants that the LP sizes for each training year."""
        lean = {"min_load": self._scenario.plant.min_load}
        scenarios = [self._scenario.changed(design=lean | {"years": y}) for y in self._single_years]
        sized = self._evaluator.size("Sizing a plant for each training year", scenarios)
        plants = {
            years: each.capacity
            for years, each in zip(self._single_years, sized, strict=True)
            if isinstance(each, BuiltPlant)
        }
        if not plants:
            raise NoSolutionError(str(sized[0]))
        weather = [in_years(self._factors, years) for years in plants]
        return mean_proportions(list(plants.values()), weather, self._scenario)

    def _sample_years(self, proportions: Proportions) -> tuple[int, ...] | None:
        """Return a poor, a middling and a good year, ranked by the plant's mean supply of power."""

        def mean_supply_mw(years: tuple[int, ...] | None) -> float:
            hours, lean = in_years(self._factors, years), proportions.lean
            from_heat = self._scenario.costs.turbine_efficiency
            return (lean.available_mw(hours) + from_heat * lean.heat_mw(hours)).mean()

        ranked = sorted(self._single_years, key=mean_supply_mw)
        picks = (np.arange(_SAMPLE_YEARS) + 0.5) / _SAMPLE_YEARS * len(ranked)
        return tuple(sorted({year for at in picks for year in ranked[int(at)] or ()})) or None

    def _choose_setting(self, leader: _Tried, key: str, values: Sequence[float]) -> _Tried:
        """Try other values of a key of [operation] that bears on standby, and keep the best.

        That is the one with the fewest stops, among those that cost about as little as any.
        """
        own, proportions = getattr(self._scenario.operation, key), leader.proportions
        others = [value for value in values if value != own]
        candidates = [self._on_the_sample(proportions, {key: value}) for value in others]
        trials = self._evaluator.run("standby", "Weighing stops against stores", candidates)
        by_value = {own: leader.trial} | dict(zip(others, trials, strict=True))
        dearest = (1 + SMALL_GAIN) * min(trial.lcoa for trial in by_value.values())
        cheap = [value for value, trial in by_value.items() if trial.lcoa <= dearest]
        self._settings[key] = min(
            cheap, key=lambda value: (by_value[value].metrics.standby_stops, by_value[value].lcoa)
        )
        return _Tried(proportions, by_value[self._settings[key]])

    def _take_offers(self, leader: _Tried) -> _Tried:
        """Try each of the units on offer alone, and then together those that gained enough."""
        start, label = leader.proportions, "Trying the other units on offer"
        changes = offers(start, self._scenario, list(self._factors))
        tried = self._screen("units", label, [moved(start, each) for each in changes])
        gains = sorted(zip(changes, tried, strict=True), key=lambda pair: -pair[1].trial.lcoa)
        dearest = (1 - SMALL_GAIN) * leader.trial.lcoa
        if not (gainful := [change for change, each in gains if each.trial.lcoa < dearest]):
            return leader
        if len(gainful) > 1:
            together = {unit: by for change in gainful for unit, by in change.items()}
            tried += self._screen("units", label, [moved(start, together)])
        return _cheapest([leader, *tried])

    def _improve_proportions(self, centre: _Tried, label: str) -> _Tried:
        """Step each size up and down, then move all sizes towards the estimated lowest cost."""
        step = steps(centre.proportions, self._scenario, list(self._factors))
        variants = [
            moved(centre.proportions, {u: way * size})
            for u, size in step.items()
            for way in (-1, 1)
        ]
        around = self._screen("shape", label, variants)
        move = {
            unit: size * downhill(below.trial.lcoa, centre.trial.lcoa, above.trial.lcoa)
            for (unit, size), below, above in zip(
                step.items(), around[::2], around[1::2], strict=True
            )
        }
        variants = [
            moved(centre.proportions, {u: part * by for u, by in move.items()}) for part in (0.5, 1)
        ]
        return _cheapest([centre, *around, *self._screen("shape", label, variants)])

    def _raise_floor(self, leader: _Tried) -> _Tried:
        """Keep as much of the reserve in every season as costs next to nothing."""

        def trials_at(settings: list[dict[str, float]]) -> list[Trial]:
            candidates = [self._on_the_sample(leader.proportions, each) for each in settings]
            return self._evaluator.run("floor", "Keeping a reserve out of season", candidates)

        floor, trial = affordable_floor(self._evaluator, leader.trial, trials_at)
        self._settings |= floor
        return _Tried(leader.proportions, trial)

    def _with_back_up(self, leader: _Tried) -> list[Proportions]:
        """Return the proportions with the most suitable back-up, then any with more to try."""
        shares = sorted(
            {min(round(leader.proportions.back_up + more, 9), 1.0) for more in _MORE_BACK_UP}
        )
        variants = [replace(leader.proportions, back_up=share) for share in shares]
        if not leader.trial.metrics.ramp_violations:
            return [leader.proportions, *variants]
        tried = [leader, *self._screen("back-up", "Adding back-up power", variants)]
        least = min(each.trial.excess(self._scenario.search)[1] for each in tried)
        gentle = [each for each in tried if each.trial.excess(self._scenario.search)[1] == least]
        dearest = (1 + SMALL_GAIN) * min(each.trial.lcoa for each in gentle)
        choice = min(
            (each for each in gentle if each.trial.lcoa <= dearest),
            key=lambda each: each.trial.metrics.ramp_violations,
        )
        return [each.proportions for each in tried[tried.index(choice) :]][: 1 if least else None]

    def _raise_reserve_margin(self, proportions: Proportions) -> list[Trial]:
        """Return the trials at rising reserve margins, with the stores enlarged to hold each.

        Each year of the record is operated with stores that were sized without that year.
        """

        def trial_at(margin: float) -> Trial:
            settings = {"reserve_margin": margin}
            scenario = self._scenario.changed(operation=settings)
            runs = [scenario.changed(operation=period) for period in each_left_out(self._years)]
            runs = [self._built(proportions, run, run.operation.training_years) for run in runs]
            candidate = replace(self._on_the_sample(proportions, settings), runs=runs)
            label = f"Leaving out each year, at a margin of {margin:g}"
            return self._evaluator.run("margin", label, [candidate])[0]

        least = least_margin(self._evaluator.case)
        if self._scenario.plant.has_standby:  # The sample has shown about where the best one lies.
            least = max(least, self._settings["reserve_margin"] / 2)
        return climb(self._evaluator, [m for m in _RESERVE_MARGINS if m >= least], trial_at)

    def _screen(self, name: str, label: str, variants: list[Proportions]) -> list[_Tried]:
        candidates = [self._on_the_sample(proportions, {}) for proportions in variants]
        return list(map(_Tried, variants, self._evaluator.run(name, label, candidates)))

    def _on_the_sample(self, proportions: Proportions, settings: dict[str, float]) -> Candidate:
        """Return a candidate that runs on the sample years, and learns from all training years."""
        varied = {f"operation.{key}": v for key, v in (self._settings | settings).items()}
        built = self._built(proportions, self._scenario.changed(operation=settings), self._years)
        run = built.changed(operation={"years": self._sample, "training_years": self._years})
        return Candidate(varied | {"back_up_share": proportions.back_up}, built, [run])

    def _built(
        self, proportions: Proportions, scenario: Scenario, years: tuple[int, ...] | None
    ) -> Scenario:
        plant = proportions.plant(scenario, in_years(self._factors, years))
        return scenario.changed(design={"capacity": plant})


def _cheapest(tried: list[_Tried]) -> _Tried:
    return min(tried, key=lambda each: (shortfall(each.trial), each.trial.lcoa))


def scale_to_output(trial: Trial) -> float:
    """Return the factor that scales the plant to the design output, within the limits on sizes."""
    design, sizes = trial.candidate.scenario.design, dict(trial.candidate.capacity)
    room = [most / sizes[unit] for unit, most in design.max_capacity.items() if sizes[unit]]
    made_t = trial.annual_ammonia_t
    return min([design.annual_ammonia_t / made_t if made_t else 1.0, *room])


def scaled_output_t(trial: Trial) -> float:
    """Return the plant's annual output once it is scaled by `scale_to_output`."""
    return scale_to_output(trial) * trial.annual_ammonia_t


def shortfall(trial: Trial) -> float:
    """Return the share of the design's output that the plant would still lack, once scaled."""
    wanted_t = trial.candidate.scenario.design.annual_ammonia_t
    return round(max(1 - scaled_output_t(trial) / wanted_t, 0), 3)
