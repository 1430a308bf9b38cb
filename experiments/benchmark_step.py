"""The whole closed-loop step on PIQP and on do-mpc's `make_step`, side by side.

    python experiments/benchmark_step.py [--hours 1500] [WEATHER_FILE ...]

Each site's plant is operated over the hours around its deepest lull, at a 24 h horizon. The two
solvers take turns, so both meet the same load on the machine. Setting up is not timed.
"""

import argparse
import itertools
import time
from collections.abc import Callable

import pandas as pd

import mpc_ops
from mpc_ops.closed_loop import closed_loop
from mpc_ops.control.controller import Controller
from mpc_ops.emulator import Emulator
from mpc_ops.forecast.power import Forecast
from mpc_ops.physics import State

EXAMPLES = ["miami", "sand-point", "greensboro"]


class TimedRun:
    """One solver's closed loop over some hours."""

    def __init__(self, sized: mpc_ops.Result, factors: pd.DataFrame, **tuning: object) -> None:
        size, scenario = sized.design.capacity, sized.scenario
        plant, settings = scenario.plant_of(size), scenario.operation.model_copy(update=tuning)
        self.power_mw = size.available_mw(factors)
        self.controller = Controller(plant, settings, sized.design.annual_ammonia_t)
        self.emulator = Emulator(plant, enforce_ramps=settings.enforce_ramps)
        self.start = State(size.hydrogen_store_t, size.battery_mwh)
        self.forecast = Forecast(factors, size, settings.horizon_hours)

    def __call__(self, on_hour: Callable[[], None] = lambda: None) -> tuple[float, pd.DataFrame]:
        """The seconds taken, and the record."""
        began = time.perf_counter()
        log = closed_loop(
            self.power_mw, self.forecast, self.controller, self.emulator, self.start, on_hour
        )
        return time.perf_counter() - began, log


def race(piqp: TimedRun, ipopt: TimedRun) -> str:
    """The cells of one row. PIQP runs in full ten times, spread through IPOPT's one run."""
    hours, hour = len(ipopt.power_mw), itertools.count()
    laps: list[tuple[float, pd.DataFrame]] = []

    def take_a_turn() -> None:
        if next(hour) % max(hours // 10, 1) == 0:
            laps.append(piqp())

    both_s, slow = ipopt(take_a_turn)
    laps_s, fast = sum(seconds for seconds, _ in laps), laps[0][1]
    piqp_ms, ipopt_ms = 1e3 * laps_s / len(laps) / hours, 1e3 * (both_s - laps_s) / hours
    differs = abs(fast["ammonia_t"].sum() / slow["ammonia_t"].sum() - 1)
    trips = f"{fast['trip_cause'].count()} and {slow['trip_cause'].count()}"
    same = "yes" if fast["failed"].equals(slow["failed"]) else "no"
    speed = f"{piqp_ms:.2f} | {ipopt_ms:.1f} | {ipopt_ms / piqp_ms:.0f}"
    return f"{speed} | {differs:.0e} | {trips} | {same}"


def around_the_lull(sized: mpc_ops.Result, hours: int) -> pd.DataFrame:
    """The weather in the hours around the plant's three poorest days."""
    power_mw = sized.design.capacity.available_mw(sized.weather.factors)
    deepest = int(power_mw.rolling(72, center=True).mean().argmin())
    first = max(min(deepest - hours // 2, len(power_mw) - hours), 0)
    return sized.weather.factors.iloc[first : first + hours]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help="one site each; by default, the examples")
    parser.add_argument("--hours", type=int, default=1500)
    arguments = parser.parse_args()
    sites = {name: {"weather.files": name} for name in arguments.files}
    sites = sites or {name: {"weather.example": name} for name in EXAMPLES}

    print(
        "| Site | k | PIQP, ms | IPOPT, ms | Ratio | Production differs | Trips | Same hours down |"
    )
    print("|---|---|---|---|---|---|---|---|")
    for name, settings in sites.items():
        sized = mpc_ops.design(settings=settings)
        factors = around_the_lull(sized, arguments.hours)
        for k in (0.5, 0.1):
            piqp, ipopt = (
                TimedRun(sized, factors, solver=solver, storage_weight=k)
                for solver in ("piqp", "ipopt")
            )
            print(f"| {name} | {k} | {race(piqp, ipopt)} |", flush=True)


if __name__ == "__main__":
    main()
