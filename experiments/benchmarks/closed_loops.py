"""Timing closed loops against each other. Setting them up is not timed."""

import time
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

import mpc_ops
from mpc_ops.operation.closed_loop import ClosedLoop
from mpc_ops.operation.control.valuation import weights_of
from mpc_ops.operation.forecast.power import Forecast
from mpc_ops.operation.state import Levels


class TimedRun:
    """The paper's controller's closed loop over some hours."""

    def __init__(self, sized: mpc_ops.Result, factors: pd.DataFrame, **tuning: object) -> None:
        self.hours, self._factors = len(factors), factors
        self._plant = sized.scenario.plant_of(sized.design.capacity)
        self._settings = sized.scenario.operation.model_copy(update=tuning)
        self._output_t = sized.design.annual_ammonia_t

    def __call__(
        self, between: Callable[[int], None] = lambda _: None
    ) -> tuple[float, pd.DataFrame]:
        """Return the seconds taken, and the record. The time in `between` is not counted."""
        plant, settings, paused_s = self._plant, self._settings, 0.0
        valuation, start = weights_of(settings), Levels(**plant.usable)
        loop = ClosedLoop(plant, self._factors, start, settings, self._output_t, valuation)
        forecast = Forecast(self._factors, plant.capacity, settings.horizon_hours)

        def on_hours(count: int) -> None:
            nonlocal paused_s
            paused = time.perf_counter()
            between(count)
            paused_s += time.perf_counter() - paused

        _ = (
            loop.reference.solvers
        )  # They would otherwise be set up in the first hour that needs one.
        began = time.perf_counter()
        log = loop.operate(forecast, on_hours)
        return time.perf_counter() - began - paused_s, log


class Race(NamedTuple):
    """Seconds a step, and the record, of a fast loop and of a slow one."""

    fast_s: float
    slow_s: float
    fast: pd.DataFrame
    slow: pd.DataFrame


def race(fast: TimedRun, slow: TimedRun, laps: int = 10) -> Race:
    """`fast` runs in full several times, spread through `slow`, so both meet the same machine."""
    fast()  # This loads or compiles the machine code.
    done: list[tuple[float, pd.DataFrame]] = []
    hours = 0

    def take_a_turn(count: int) -> None:
        nonlocal hours
        hours += count
        if hours * laps >= len(done) * slow.hours:
            done.append(fast())

    slow_s, log = slow(take_a_turn)
    fast_s = sum(seconds for seconds, _ in done)
    return Race(fast_s / len(done) / fast.hours, slow_s / slow.hours, done[0][1], log)


def around_the_lull(sized: mpc_ops.Result, hours: int) -> pd.DataFrame:
    """The weather in the hours around the plant's three poorest days."""
    power_mw = sized.design.capacity.available_mw(sized.weather.factors)
    deepest = int(power_mw.rolling(72, center=True).mean().argmin())
    first = max(min(deepest - hours // 2, len(power_mw) - hours), 0)
    return sized.weather.factors.iloc[first : first + hours]
