"""Perfect foresight: what a plant could make if the whole run's weather were known."""

from dataclasses import replace

import pandas as pd

from design import NoSolutionError, Plant, Stores, best_dispatch
from mpc_ops.config.schema import Scenario
from mpc_ops.metrics.operation_summary import ForesightBound
from mpc_ops.metrics.run_metrics import Run, earned_t, lcoa_usd_per_t
from mpc_ops.operation.state import NOISE

_MOST_ROUNDS = 12
_PRICELESS_USD_PER_T = 1e6


def perfect_foresight(
    plant: Plant,
    factors: pd.DataFrame,
    start: Stores,
    *,
    keep_limits: bool = False,
    ammonia_usd_per_t: float = 1.0,
) -> pd.DataFrame:
    """The hourly dispatch that makes the most, net of power bought at this worth of ammonia.

    With minimum load and ramps off it bounds every controller. With `keep_limits` it bounds only
    runs that never trip or break a ramp, and raises `NoSolutionError` if there can be none.
    """
    loop = plant.loop.unlimited()
    if keep_limits:  # with the emulator's allowance for noise
        loop = plant.loop
        limits = {
            "min_load": max(loop.min_load - NOISE, 0),
            "ramp_up_per_hour": loop.ramp_up_per_hour + NOISE,
            "ramp_down_per_hour": loop.ramp_down_per_hour + NOISE,
        }
        loop = loop.model_copy(update=limits)
    return best_dispatch(replace(plant, loop=loop), factors, start, max(ammonia_usd_per_t, 1.0))


def lowest_cost(
    plant: Plant, factors: pd.DataFrame, start: Stores, scenario: Scenario, guess_usd_per_t: float
) -> ForesightBound:
    """The LCOA that no controller can beat.

    With a grid, LCOA is a ratio of two things that the dispatch sets. It is lowest when ammonia is
    taken to be worth that very LCOA, which a few rounds find (Dinkelbach's method).
    """
    for _ in range(_MOST_ROUNDS):
        best = perfect_foresight(plant, factors, start, ammonia_usd_per_t=guess_usd_per_t)
        run = Run(best.assign(earned_t=earned_t(best, start)), plant.capacity, scenario)
        lcoa, output_t, grid = run.lcoa_usd_per_t, run.annual_ammonia_t, run.grid
        if grid is None or (lcoa is None and guess_usd_per_t >= _PRICELESS_USD_PER_T):
            return ForesightBound(lcoa, output_t)
        # If it does best to make nothing, one tonne shows whether the plant then costs anything.
        if (lcoa_usd_per_t(plant.capacity, scenario, output_t or 1.0, grid) or 0) < 1:
            raise NoSolutionError(
                "the grid can pay for the whole plant, so LCOA has no lowest value"
            )
        if lcoa is not None and abs(lcoa / guess_usd_per_t - 1) < 1e-3:
            return ForesightBound(
                lcoa, output_t
            )  # the error is of the order of that difference squared
        guess_usd_per_t = lcoa or _PRICELESS_USD_PER_T
    raise NoSolutionError("the search for the lowest LCOA did not settle")
