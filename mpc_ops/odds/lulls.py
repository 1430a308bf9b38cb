"""The lulls of a weather record, as one plant feels them, and how deep the next may be.

A lull's depth is the energy that stores must give to hold minimum load through it. Resampling a
record never makes a lull deeper than the ones in it, yet the next year passes the worst of n years
once in n + 1. So each season's worst lull is given a depth from a predictive distribution.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from design import Plant
from design.lp.expressions import Vector
from design.units.description import Role

SEASONS = 4

# docs/explanation/odds.md says how these two were set.
_POOLED_WEIGHT = 3
"""The degrees of freedom that the variance of all seasons counts for, beside a season's own."""
_USUAL_SPREAD = 0.35
"""A depth's standard deviation over its mean, for a record of one year, which cannot show it."""


class Lull(NamedTuple):
    """A spell in which the stores fall from full, by its positions in the record."""

    start: int
    end: int
    """The first hour after the stores' lowest level."""
    depth_mwh: float


def supply_mw(plant: Plant, factors: pd.DataFrame) -> Vector:
    """Return the power that wind and sun give in each hour. Heat counts as the power it makes."""
    from_heat_mw = plant.efficiency.turbine_efficiency * plant.capacity.heat_mw(factors)
    return (plant.capacity.available_mw(factors) + from_heat_mw).to_numpy()


def min_load_mw(plant: Plant) -> tuple[float, float]:
    """Return the power that minimum load takes with its hydrogen, and for the loop alone."""
    least_t, efficiency = plant.loop.min_load * plant.rating(Role.SYNTHESIS), plant.efficiency
    return least_t * efficiency.mwh_per_t_ammonia, least_t * efficiency.synthesis_mwh_per_t


def draws_mw(plant: Plant, factors: pd.DataFrame) -> list[Vector]:
    """Return what minimum load takes from store in each hour, which is negative in a refill.

    The first draw is on all stores together. A plant with a battery has a second, for the loop's
    power that its fuel cell cannot give.
    """
    needed_mw, loop_mw = min_load_mw(plant)
    given_mw = supply_mw(plant, factors) + plant.rating(Role.IMPORT)
    most_mw = loop_mw + plant.rating(Role.ELECTROLYSIS) + plant.rating(Role.CHARGE)
    draws = [needed_mw - np.minimum(given_mw, max(most_mw, needed_mw))]
    if plant.rating(Role.DISCHARGE):
        lacking_mw = loop_mw - plant.rating(Role.FUEL_CELL) - given_mw
        draws.append(np.maximum(lacking_mw, -plant.rating(Role.CHARGE)))
    return draws


def worst_lulls(draw_mw: Vector, hours: pd.DatetimeIndex) -> dict[tuple[int, int], Lull]:
    """Return the deepest lull by year and season. A lull belongs to the season of its low point.

    Season 0 is a year's January, February and December. A season with no lull is left out.
    """
    drawn = np.concatenate([[0], draw_mw.cumsum()])
    fall = (drawn - np.minimum.accumulate(drawn))[1:]
    is_low = fall > 1e-9 * np.abs(draw_mw).max()
    last_full = np.maximum.accumulate(np.where(is_low, -1, np.arange(len(fall))))
    years, seasons = hours.year.to_numpy(), hours.month.to_numpy() % 12 * SEASONS // 12

    worst: dict[tuple[int, int], Lull] = {}
    for full, low in pd.Series(fall)[is_low].groupby(last_full[is_low]).idxmax().items():
        key = int(years[low]), int(seasons[low])
        if key not in worst or fall[low] > worst[key].depth_mwh:
            worst[key] = Lull(int(full) + 1, int(low) + 1, float(fall[low]))
    return worst


def foretold_depths(depths: Vector, replays: int, random: np.random.Generator) -> Vector:
    """Draw the depths that the seasons of years to come may have.

    A season's depth is taken to follow a gamma distribution, whose cube root is close to normal. So
    the root follows Student's t, widened by sqrt(1 + 1/n) for the error in its mean. The i-th
    deepest of n years draws from the i-th n-th of that distribution, so each lull changes as little
    as it can. Its draws are spread evenly over that part, which steadies rare counts.

    Args:
        depths: The record's depths, with a row for each year and a column for each season.
        replays: The number of draws for each of `depths`.
        random: The source of randomness.

    Returns:
        A table like `depths` for each replay.
    """
    from scipy import special  # It is slow to import.

    count, roots = len(depths), np.cbrt(depths)
    freedom, variance = count - 1 + _POOLED_WEIGHT, (_USUAL_SPREAD / 3 * roots.max()) ** 2
    if count > 1:
        own = roots.var(axis=0, ddof=1)
        pooled = np.average(own, weights=depths.mean(axis=0))
        variance = ((count - 1) * own + _POOLED_WEIGHT * pooled) / freedom

    ranks = depths.argsort(axis=0, kind="stable").argsort(axis=0)
    order = random.random((replays, *depths.shape)).argsort(axis=0)
    levels = (ranks + (order + random.random(order.shape)) / replays) / count
    spread = np.sqrt(variance * (1 + 1 / count))
    drawn = roots.mean(axis=0) + spread * special.stdtrit(freedom, levels.clip(1e-6, 1 - 1e-6))
    return np.maximum(drawn, 0) ** 3
