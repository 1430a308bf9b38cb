"""Perfect foresight: what a plant could make if the whole run's weather were known."""

from dataclasses import replace

import pandas as pd

from design import Plant, Stores, best_dispatch
from mpc_ops.physics import NOISE


def perfect_foresight(
    plant: Plant, factors: pd.DataFrame, start: Stores, *, keep_limits: bool = False
) -> pd.DataFrame:
    """The hourly dispatch that makes the most.

    With minimum load and ramps off it bounds every controller. With `keep_limits` it bounds only
    runs that never trip or break a ramp, and raises `NoSolutionError` if there can be none.
    """
    loop = plant.loop
    limits = {"min_load": 0.0, "ramp_up_per_hour": 1.0, "ramp_down_per_hour": 1.0}
    if keep_limits:  # with the emulator's allowance for noise
        limits = {
            "min_load": max(loop.min_load - NOISE, 0),
            "ramp_up_per_hour": loop.ramp_up_per_hour + NOISE,
            "ramp_down_per_hour": loop.ramp_down_per_hour + NOISE,
        }
    return best_dispatch(replace(plant, loop=loop.model_copy(update=limits)), factors, start)
