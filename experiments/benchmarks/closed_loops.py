"""Timing closed loops against each other. Setting them up is not timed."""

import itertools
import time
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

import mpc_ops
from mpc_ops.operation.closed_loop import closed_loop
from mpc_ops.operation.control.controller import Controller
from mpc_ops.operation.emulator import Emulator
from mpc_ops.operation.forecast.power import Forecast
from mpc_ops.operation.state import Levels, State


class TimedRun:
    """One controller's closed loop over some hours."""

    def __init__(self, sized: mpc_ops.Result, factors: pd.DataFrame, **tuning: object) -> None:
        size, scenario = sized.design.capacity, sized.scenario
        plant, settings = scenario.plant_of(size), scenario.operation.model_copy(update=tuning)
        self.power_mw = size.available_mw(factors)
        self.controller = Controller(plant, settings, sized.design.annual_ammonia_t)
        self.emulator = Emulator(plant, enforce_ramps=settings.enforce_ramps)
        self.start = State(Levels(**plant.usable))
        self.forecast = Forecast(factors, size, settings.horizon_hours)

    def __call__(self, on_hour: Callable[[], None] = lambda: None) -> tuple[float, pd.DataFrame]:
        """The seconds taken, and the record."""
        began = time.perf_counter()
        log = closed_loop(
            self.power_mw, self.forecast, self.controller, self.emulator, self.start, on_hour
        )
        return time.perf_counter() - began, log


class Race(NamedTuple):
    """Seconds a step, and the record, of a fast loop and of a slow one."""

    fast_s: float
    slow_s: float
    fast: pd.DataFrame
    slow: pd.DataFrame


def race(fast: TimedRun, slow: TimedRun, laps: int = 10) -> Race:
    """`fast` runs in full several times, spread through `slow`, so both meet the same machine."""
    hours, hour = len(slow.power_mw), itertools.count()
    done: list[tuple[float, pd.DataFrame]] = []

    def take_a_turn() -> None:
        if next(hour) % max(hours // laps, 1) == 0:
            done.append(fast())

    both_s, log = slow(take_a_turn)
    fast_s = sum(seconds for seconds, _ in done)
    return Race(fast_s / len(done) / hours, (both_s - fast_s) / hours, done[0][1], log)


def around_the_lull(sized: mpc_ops.Result, hours: int) -> pd.DataFrame:
    """The weather in the hours around the plant's three poorest days."""
    power_mw = sized.design.capacity.available_mw(sized.weather.factors)
    deepest = int(power_mw.rolling(72, center=True).mean().argmin())
    first = max(min(deepest - hours // 2, len(power_mw) - hours), 0)
    return sized.weather.factors.iloc[first : first + hours]
