"""Estimating how long jobs take: first from their size, and then from the jobs that were timed."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from mpc_ops.config.schema import Scenario

# First guesses for one core, in seconds. They need only be right to within a factor of a few.
_LP_S_PER_YEAR = 0.6
_SET_UP_S = 0.15
_LOOP_S_PER_YEAR = {"compiled": 0.3, "piqp": 4.0, "ipopt": 120.0}
"""The closed loop's time for a year at a horizon of 24 hours, by solver."""

_ONE_OFF_S = 20.0
"""The most that the first job of a kind may spend on importing and compiling."""


class Effort(NamedTuple):
    """The size of a job."""

    kind: str
    """The step and its method. Jobs of one kind take times in proportion to their `guess_s`."""
    guess_s: float
    is_design: bool = False

    @property
    def priority(self) -> tuple[bool, float]:
        """Designs come first, as other jobs wait for them. Long jobs come before short ones."""
        return self.is_design, self.guess_s


def design_effort(step: str, scenario: Scenario, hours: int) -> Effort:
    """Return the effort of sizing a plant, or of estimating its power bill, on `hours` hours."""
    design = scenario.design
    if design.stretches:
        hours = min(hours, design.stretches * design.stretch_hours)
    guess_s = _LP_S_PER_YEAR * hours / 8760 * _tariffs(scenario)
    return Effort(f"{step}, ideal" if design.ideal else step, guess_s, is_design=True)


def operation_effort(scenario: Scenario, hours: int) -> Effort:
    """Return the effort of operating a plant for `hours` hours, or for its life if it ages."""
    settings = scenario.operation
    kind = f"operate, {settings.solver}"
    s_per_year = _LOOP_S_PER_YEAR[settings.solver] * settings.horizon_hours / 24
    if scenario.ageing.is_on:  # a whole life, which passes through each tariff and has no bound
        years = scenario.ageing.simulated_years or scenario.finance.lifetime_years
        return Effort(kind, _SET_UP_S + s_per_year * years)
    if settings.perfect_foresight:
        s_per_year += _LP_S_PER_YEAR
    guess_s = (_SET_UP_S + s_per_year * hours / 8760) * _tariffs(scenario)
    return Effort(kind, guess_s)


def _tariffs(scenario: Scenario) -> int:
    return len({period.tariff for period in scenario.periods})


class RunTimes:
    """The times that jobs took on this machine, which correct the guesses for later jobs."""

    def __init__(self) -> None:
        self._first_ratios: dict[str, float] = {}
        self._measured_s: dict[str, float] = defaultdict(float)
        self._guessed_s: dict[str, float] = defaultdict(float)

    def record(self, effort: Effort, seconds: float | None) -> None:
        """Record a job's time, or None if it stopped without a result."""
        if not self.has_seen(effort):
            # The first job shows that the guess is too low only if no one-off cost explains it.
            ratio = ((seconds or 0) - _ONE_OFF_S) / effort.guess_s
            self._first_ratios[effort.kind] = max(ratio, 1)
        elif seconds is not None:
            self._measured_s[effort.kind] += seconds
            self._guessed_s[effort.kind] += effort.guess_s

    def has_seen(self, effort: Effort) -> bool:
        """Return whether a job of the same kind has been recorded."""
        return effort.kind in self._first_ratios

    def has_timed(self, effort: Effort) -> bool:
        """Return whether a job of the same kind has been timed without one-off costs."""
        return effort.kind in self._guessed_s

    def expected_s(self, effort: Effort) -> float:
        """Return the time that a job is expected to take, without one-off costs."""
        if self.has_timed(effort):
            return effort.guess_s * self._measured_s[effort.kind] / self._guessed_s[effort.kind]
        return effort.guess_s * self._first_ratios.get(effort.kind, 1)


def parallel_saving_s(times_s: Sequence[float], workers: int) -> float:
    """Return the time saved by sharing jobs of these lengths among `workers`, at best."""
    total_s = sum(times_s)
    return total_s - max(total_s / workers, max(times_s, default=0))
