"""Plant and reserve together. Cheap passes find the shape; all training years set the margin."""

from dataclasses import dataclass, replace

import numpy as np

from design import NoSolutionError
from mpc_ops.built.built_plant import BuiltPlant
from mpc_ops.config.schema import Scenario
from mpc_ops.studies.search.proportions import Proportions, downhill, mean_shape, moved, steps
from mpc_ops.studies.search.split import each_left_out, least_margin, training_years
from mpc_ops.studies.search.trials import Candidate, Evaluator, Trial
from mpc_ops.years import in_years, whole_years

MARGINS = (0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0)
"""Finer steps would only fit the few deep lulls that the training years hold."""

_USUAL_MARGIN = 1.25
_SAMPLE_YEARS = 3
_SMALL_GAIN = 0.002
"""A share of LCOA that is not worth another round, and is worth paying for gentler ramps."""
_MORE_BACK_UP = (0.1, 0.2, 0.4, 0.8)
"""Beyond minimum load, as shares of the loop's full power."""


@dataclass(frozen=True)
class _Tried:
    shape: Proportions
    trial: Trial


class RobustDesign:
    """The search, on the training years of the bench's case and no others."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._factors = evaluator, evaluator.case.weather.factors
        self._years = training_years(evaluator.case)
        self._scenario = evaluator.case.scenario.changed(
            design={"years": None, "min_load": None},
            operation={"controller": "reserve", "reserve_margin": _USUAL_MARGIN},
        )
        whole = whole_years(self._factors.index)
        self._whole: list[tuple[int, ...] | None] = [
            (y,) for y in self._years or whole if y in whole
        ]
        self._whole = self._whole or [self._years]
        self._sample = self._whole

    def margins(self) -> list[Trial]:
        """The best shape at rising margins, each tried with every year left out in turn."""
        shape = self._from_the_lp()
        self._sample = self._sample_years(shape)
        (leader,) = self._screen("shape", "Trying the LP's plant", [shape])
        for number in (1, 2):
            before, leader = leader, self._reshape(leader, f"Reshaping it, round {number} of 2")
            if leader.trial.lcoa > (1 - _SMALL_GAIN) * before.trial.lcoa:
                break
        for shape in self._with_back_up(leader):
            trials = self._climb(shape)
            if not min(trial.excess(self._scenario.search)[1] for trial in trials):
                break
        return trials

    def _from_the_lp(self) -> Proportions:
        lean = {"min_load": self._scenario.plant.min_load}
        scenarios = [self._scenario.changed(design=lean | {"years": y}) for y in self._whole]
        sized = self._evaluator.size("Sizing a plant for each training year", scenarios)
        plants = {
            years: each.capacity
            for years, each in zip(self._whole, sized, strict=True)
            if isinstance(each, BuiltPlant)
        }
        if not plants:
            raise NoSolutionError(str(sized[0]))
        weather = [in_years(self._factors, years) for years in plants]
        return mean_shape(list(plants.values()), weather, self._scenario)

    def _sample_years(self, shape: Proportions) -> list[tuple[int, ...] | None]:
        """A poor, a middling and a good year."""

        def mean_supply_mw(years: tuple[int, ...] | None) -> float:
            hours, from_heat = (
                in_years(self._factors, years),
                self._scenario.costs.turbine_efficiency,
            )
            return (shape.lean.available_mw(hours) + from_heat * shape.lean.heat_mw(hours)).mean()

        ranked = sorted(self._whole, key=mean_supply_mw)
        picks = (np.arange(_SAMPLE_YEARS) + 0.5) / _SAMPLE_YEARS * len(ranked)
        return [ranked[at] for at in sorted(set(picks.astype(int)))]

    def _reshape(self, centre: _Tried, label: str) -> _Tried:
        """Step each unit both ways, then all of them together to where the cost seems lowest."""
        step = steps(centre.shape, self._scenario, list(self._factors))
        shapes = [
            moved(centre.shape, {u: way * size}) for u, size in step.items() for way in (-1, 1)
        ]
        around = self._screen("shape", label, shapes)
        move = {
            unit: size * downhill(below.trial.lcoa, centre.trial.lcoa, above.trial.lcoa)
            for (unit, size), below, above in zip(
                step.items(), around[::2], around[1::2], strict=True
            )
        }
        shapes = [
            moved(centre.shape, {u: part * by for u, by in move.items()}) for part in (0.5, 1)
        ]
        tried = [centre, *around, *self._screen("shape", label, shapes)]
        return min(tried, key=lambda each: (shortfall(each.trial), each.trial.lcoa))

    def _with_back_up(self, leader: _Tried) -> list[Proportions]:
        """The shape with the back-up that suits it, and then with more, should that not do."""
        shares = sorted({min(round(leader.shape.back_up + more, 9), 1.0) for more in _MORE_BACK_UP})
        shapes = [replace(leader.shape, back_up=share) for share in shares]
        if not leader.trial.figures.ramp_violations:
            return [leader.shape, *shapes]
        tried = [leader, *self._screen("back-up", "Adding back-up power", shapes)]
        least = min(each.trial.excess(self._scenario.search)[1] for each in tried)
        gentle = [each for each in tried if each.trial.excess(self._scenario.search)[1] == least]
        dearest = (1 + _SMALL_GAIN) * min(each.trial.lcoa for each in gentle)
        choice = min(
            (each for each in gentle if each.trial.lcoa <= dearest),
            key=lambda each: each.trial.figures.ramp_violations,
        )
        return [each.shape for each in tried[tried.index(choice) :]][: 1 if least else None]

    def _climb(self, shape: Proportions) -> list[Trial]:
        """Raise the margin until no year trips. Each year's stores are sized without that year."""
        trials: list[Trial] = []
        for margin in (each for each in MARGINS if each >= least_margin(self._evaluator.case)):
            scenario = self._scenario.changed(operation={"reserve_margin": margin})
            runs = [scenario.changed(operation=period) for period in each_left_out(self._years)]
            runs = [self._built(shape, run, run.operation.training_years) for run in runs]
            label = f"Leaving out each year, at a margin of {margin:g}"
            trials += self._evaluator.run("margin", label, [self._candidate(shape, scenario, runs)])
            if not trials[-1].figures.trips:
                break
        return trials

    def _screen(self, name: str, label: str, shapes: list[Proportions]) -> list[_Tried]:
        """Try shapes on the sample of years, with the reserve learned from all."""
        candidates = []
        for shape in shapes:
            built = self._built(shape, self._scenario, self._years)
            periods = [{"years": years, "training_years": self._years} for years in self._sample]
            runs = [built.changed(operation=period) for period in periods]
            candidates.append(self._candidate(shape, self._scenario, runs))
        return list(map(_Tried, shapes, self._evaluator.run(name, label, candidates)))

    def _candidate(self, shape: Proportions, scenario: Scenario, runs: list[Scenario]) -> Candidate:
        varied = {
            "operation.controller": "reserve",
            "operation.reserve_margin": scenario.operation.reserve_margin,
            "back_up_share": shape.back_up,
        }
        return Candidate(varied, self._built(shape, scenario, self._years), runs)

    def _built(
        self, shape: Proportions, scenario: Scenario, years: tuple[int, ...] | None
    ) -> Scenario:
        plant = shape.plant(scenario, in_years(self._factors, years))
        return scenario.changed(design={"capacity": plant})


def scale_to_output(trial: Trial) -> float:
    """How much larger the plant must be to make the design's output, as far as its limits allow."""
    design, sizes = trial.candidate.scenario.design, dict(trial.candidate.capacity)
    room = [most / sizes[unit] for unit, most in design.max_capacity.items() if sizes[unit]]
    made_t = trial.figures.annual_ammonia_t
    return min([design.annual_ammonia_t / made_t if made_t else 1.0, *room])


def scaled_output_t(trial: Trial) -> float:
    """Return the plant's annual output once it is scaled by `scale_to_output`."""
    return scale_to_output(trial) * trial.figures.annual_ammonia_t


def shortfall(trial: Trial) -> float:
    """Return the share of the design's output that the plant would still lack, once scaled."""
    wanted_t = trial.candidate.scenario.design.annual_ammonia_t
    return round(max(1 - scaled_output_t(trial) / wanted_t, 0), 3)
