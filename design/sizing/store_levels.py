"""A store's levels in the LP.

The levels start from a given value, are cyclic over each weather year, or are linked through a
sequence of representative periods.
"""

from dataclasses import dataclass

import numpy as np

from design.lp.expressions import Linear, Vector
from design.lp.programme import Programme
from design.sizing.weather_years import WeatherYears


@dataclass(frozen=True)
class Levels:
    """A store's level in each hour. The caller adds the balance that links `before` to `after`."""

    before: Linear
    """The level at the start of each hour."""
    after: Linear
    """The level at the end of each hour."""
    held: Linear
    """The total content at the end of each hour: `after`, plus any stock from earlier periods."""
    surplus: Linear
    """The mean hourly inflow from representative periods for which a full store has no room."""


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
    """Add the level variables of a store to an LP.

    Args:
        lp: The programme to add the variables to.
        name: The store's name, which labels its variables and constraints.
        hours: The number of hours.
        capacity: The store's usable capacity, in MWh or t. The levels have the same unit.
        start: The initial level, or the weather years, each of which the store ends as it began.
        loss_per_hour: The share of the content that self-discharge removes each hour. It is applied
            here only to the stock that is carried between representative periods.
        overflows: Whether a store that links representative periods may have a surplus.

    Returns:
        The store's levels in each hour.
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
    """Link a store's levels through the chronology of periods, after Kotzur et al. (2018).

    A level is the sum of two parts. The intra-period part follows the representative period's own
    flows, between zero and that period's swing. The inter-period part is a stock, one for each
    period of the chronology, which only self-discharge changes until the period ends.

    A representative period has the same flows wherever it recurs, whereas a real plant stops
    filling a full store. A period may therefore pass on less than it ends with. The difference is
    the surplus, which the real plant would not make.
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
