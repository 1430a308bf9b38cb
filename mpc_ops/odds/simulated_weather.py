"""The weather of the simulated years: replays of the record, each with lulls of its own."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from design import Plant
from design.lp.expressions import Vector
from mpc_ops.odds.lulls import SEASONS, draws_mw, foretold_depths, supply_mw, worst_lulls
from mpc_ops.odds.splicing import Splicer
from mpc_ops.operation.variation import Dimming, Splice, Variation, hour_numbers

_CALMEST_HOURS = 6
"""The hours on either side of a year's lowest supply that are dimmed with it."""


def variations(plant: Plant, record: pd.DataFrame, replays: int, seed: int) -> list[Variation]:
    """Return the changes to the weather in each replay of the record.

    Args:
        plant: The plant whose lulls are varied. The sizes of its stores play no part.
        record: The hourly capacity factors of whole years.
        replays: The number of replays.
        seed: The seed of the random draws.
    """
    numbers, years = hour_numbers(record.index), record.index.year
    rows = {
        int(year): slice(years.searchsorted(year), years.searchsorted(year, "right"))
        for year in years.unique()
    }
    splices: list[list[Splice]] = [[] for _ in range(replays)]
    for draw_mw in draws_mw(plant, record):
        # Both draws have the same random numbers, so a lull that is deepened for one is for both.
        random = np.random.default_rng([seed, 0])
        for replay, found in _splices(draw_mw, record.index, rows, replays, random):
            splices[replay] += found
    random = np.random.default_rng([seed, 1])
    dimmings = _dimmings(supply_mw(plant, record), numbers, list(rows.values()), replays, random)
    return [Variation(tuple(s), d) for s, d in zip(splices, dimmings, strict=True)]


def _splices(
    draw_mw: Vector,
    hours: pd.DatetimeIndex,
    rows: dict[int, slice],
    replays: int,
    random: np.random.Generator,
) -> Iterator[tuple[int, list[Splice]]]:
    """Yield a replay's number with the splices for one of its lulls, for each lull and replay."""
    if not (lulls := worst_lulls(draw_mw, hours)):
        return
    years, depths = list(rows), np.zeros((len(rows), SEASONS))
    for (year, season), lull in lulls.items():
        depths[years.index(year), season] = lull.depth_mwh
    foretold, numbers = foretold_depths(depths, replays, random), hour_numbers(hours)
    splicers = {y: Splicer(draw_mw[each], int(numbers[each.start])) for y, each in rows.items()}
    for (year, season), lull in lulls.items():
        first = int(rows[year].start)
        in_year = lull._replace(start=lull.start - first, end=lull.end - first)
        for replay, depth_mwh in enumerate(foretold[:, years.index(year), season]):
            yield replay, splicers[year].splices(in_year, depth_mwh)


def _dimmings(
    given_mw: Vector,
    numbers: np.ndarray,
    years: list[slice],
    replays: int,
    random: np.random.Generator,
) -> list[tuple[Dimming, ...]]:
    """Return, for each replay, the changes to each year's hours of least power.

    A plant with little back-up power trips on the lowest hour, however short the lull, and no copy
    of real hours goes below the record's lowest. If that is zero, nothing can be lower.
    """
    lowest = np.array([year.start + given_mw[year].argmin() for year in years])
    if given_mw.min() <= 1e-6 * given_mw.mean():
        return [()] * replays
    calmness = 1 / given_mw[lowest, None]
    foretold = foretold_depths(calmness, replays, random)
    factors = (calmness / np.maximum(foretold, calmness / 2))[:, :, 0]
    spans = [
        (max(at - _CALMEST_HOURS, year.start), min(at + _CALMEST_HOURS + 1, year.stop))
        for at, year in zip(lowest, years, strict=True)
    ]
    return [
        tuple(
            Dimming(int(numbers[start]), int(end - start), round(float(factor), 4))
            for (start, end), factor in zip(spans, of_replay, strict=True)
        )
        for of_replay in factors
    ]
