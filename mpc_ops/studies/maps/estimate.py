"""Estimating how long a map will take: from the size of its jobs, and then by timing a few."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass

from mpc_ops.cases.case import Case
from mpc_ops.execution.run_times import Effort, design_effort, operation_effort
from mpc_ops.execution.stream import CaseStream
from mpc_ops.execution.workers import Workers
from mpc_ops.views.labels import counted
from mpc_ops.years import in_years

_WORTH_TIMING_S = 10.0
"""A place that is guessed to take longer is not timed, since that would be long work itself."""
_PLACES_TIMED = 3
"""The first of them may compile code, which spares each worker from that, and does not count."""


@dataclass(frozen=True)
class TimeEstimate:
    """How long the rest of a map is expected to take."""

    places: int
    """The cells or sites that are left. Some of them may prove to be cached, or to have no data."""
    solving_s: float
    """The time that one core takes to size and operate the plant at one place."""
    reading_s: float
    """The time that the command itself takes to read and convert the weather of one place."""
    workers: int | None
    """The number of local processes that share the work. None with a scheduler."""
    is_timed: bool
    """Whether places were timed. If not, `solving_s` is a guess from the size of the jobs."""

    @property
    def seconds(self) -> float:
        """Return the time for all of the places that are left, with a scheduler on one worker."""
        shared_s = (self.solving_s + self.reading_s) / (self.workers or 1)
        return self.places * max(shared_s, self.reading_s)

    def sentence(self, noun: str) -> str:
        """Return the estimate in words, calling each place a `noun`."""
        if not self.places:
            return f"No {noun} is left to compute."
        left, total = f"the {counted(self.places, noun)} left", _duration(self.seconds)
        basis = "as timed" if self.is_timed else "at a first guess"
        if self.workers is None:
            return (
                f"Expected time for {left}, {basis}: about {total}, divided by the number of "
                f"workers, but at least {_duration(self.places * self.reading_s)} to read weather."
            )
        where = f"on {self.workers} workers" if self.workers > 1 else "in this process"
        return f"Expected time for {left}, {basis}: about {total} {where}."


def estimated(
    stream: CaseStream,
    workers: Workers | None,
    count_left: Callable[[], int],
    reading_s: list[float],
    tell: Callable[[TimeEstimate], None],
    *,
    design_only: bool,
) -> TimeEstimate:
    """Pass each estimate to `tell` as it is made, and return the best one.

    Args:
        stream: The map's cases. Those that are timed are finished, and are not done again.
        workers: The local workers that may be started, or None if a scheduler does all the work.
        count_left: A function that returns the number of places that have not ended.
        reading_s: The time that each case has taken to read, which grows as cases are drawn.
        tell: A function that shows an estimate to the user.
        design_only: Whether the plants are only sized.
    """

    case = stream.next_unfinished()
    efforts = _efforts(case, design_only) if case else []

    def estimate() -> TimeEstimate:
        left, solving_s = count_left(), sum(map(stream.times.expected_s, efforts))
        count = workers.worth_starting(left, solving_s) if workers else None
        each_s = statistics.median_low(reading_s)
        if len(reading_s) == 1:  # The first reading also imports libraries, which takes longer.
            each_s = min(each_s, solving_s / 4)
        is_timed = any(map(stream.times.has_timed, efforts))
        return TimeEstimate(left, solving_s, each_s, count, is_timed)

    tell(found := estimate())
    if workers is None or found.solving_s > _WORTH_TIMING_S:
        return found
    for _ in range(_PLACES_TIMED):
        stream.next_unfinished()
        stream.finish_drawn_here()
    tell(found := estimate())
    return found


def _efforts(case: Case, design_only: bool) -> list[Effort]:
    scenario, efforts = case.scenario, []
    if case.plant is None or case.plant.lacks_power_bill:
        hours = len(in_years(case.factors, scenario.design.years))
        efforts.append(design_effort("estimate_bill" if case.plant else "size", scenario, hours))
    if not design_only:
        hours = len(in_years(case.factors, scenario.operation.years))
        efforts.append(operation_effort(scenario, hours))
    return efforts


def _duration(seconds: float) -> str:
    for unit, length_s in [("day", 86_400), ("hour", 3600), ("minute", 60)]:
        if seconds >= 2 * length_s:
            return counted(round(seconds / length_s), unit)
    return counted(max(round(seconds), 1), "second")
