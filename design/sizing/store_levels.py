"""A store's levels in the LP: from a given start, round each scenario, or through the seasons."""

from dataclasses import dataclass

import numpy as np

from design.lp.expressions import Linear, Vector
from design.lp.programme import Programme
from design.sizing.weather_years import WeatherYears


@dataclass(frozen=True)
class Levels:
    """A store in each hour. The caller writes the balance that leads from `before` to `after`."""

    before: Linear
    after: Linear
    held: Linear
    """All that the store holds at the hour's end: `after`, and any stock carried beneath it."""
    surplus: Linear
    """What representative periods put in that a full store has no room for, as an hourly mean."""


def add_store(
    lp: Programme,
    name: str,
    hours: int,
    capacity: Linear,
    start: float | WeatherYears,
    loss_per_hour: float = 0.0,
    *,
    overflows: bool = True,
) -> Levels:
    """Add the levels of a store that starts at a given level, or ends each year as it began it.

    `overflows` says whether a store that links representative periods may have a surplus.
    """
    if isinstance(start, WeatherYears) and start.chronology and not capacity.is_zero.all():
        return _linked(lp, name, capacity, start, 1 - loss_per_hour, overflows)
    level = lp.variables(name, hours, capacity)
    before = level[start.previous] if isinstance(start, WeatherYears) else level.after(start)
    return Levels(before, level, level, Linear.of(0.0))


def _linked(
    lp: Programme,
    name: str,
    capacity: Linear,
    weather_years: WeatherYears,
    kept_per_hour: float,
    overflows: bool,
) -> Levels:
    """Link representative periods through the chronology, after Kotzur et al. (2018).

    A level is the sum of two parts. One follows the representative period's own flows, between
    zero and that period's swing. Beneath it lies a stock, one for each period of the chronology,
    which only self-discharge changes until the period ends.

    A representative has the same flows wherever it recurs, whereas a real plant stops filling a
    full store. So a period may pass on less than it ends with: that surplus would not be made.
    """
    chronology, lengths = weather_years.chronology, weather_years.lengths
    assert chronology
    count, blends, previous = len(lengths), chronology.blends, chronology.previous
    period = np.repeat(np.arange(count), lengths)
    hour = np.arange(len(period)) - (lengths.cumsum() - lengths)[period]

    swing = lp.variables(f"{name} swing", count)
    first = lp.variables(f"{name} at the start", count)
    level = lp.variables(name, len(period), swing[period])
    before = level[weather_years.previous] * np.sign(hour) + first[period] * (1.0 - np.sign(hour))

    stock = lp.variables(f"{name} stock", len(blends))
    lp.require(f"{name} capacity", stock + swing.combined(blends) <= capacity)
    opening = stock + first.combined(blends)
    kept: Vector = np.power(kept_per_hour, chronology.hours)
    closing = stock * kept + level[lengths.cumsum() - 1].combined(blends)
    surplus = lp.variables(f"{name} surplus", len(blends), np.inf if overflows else 0.0)
    lp.require(f"{name} carried over", opening == (closing - surplus)[previous])

    held = level + stock[chronology.originals[period]] * kept_per_hour ** (hour + 1.0)
    return Levels(before, level, held, (surplus * chronology.weights).sum())
