"""The features by which periods of weather and prices are compared.

Each feature measures something that a plant's cost depends on, relative to the long-run mean.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from design.tariff import PRICE

_CEILINGS = (0.25, 0.5, 1.0, 1.5, 2.0, 9.0)
"""Plant ratings, as multiples of mean supply. The mean supply capped at each one is a feature."""
_DEMANDS = (0.4, 0.8)
"""Steady demands, as shares of mean supply. The storage that each one needs is a feature."""
_STORE_WEIGHT = 4.0
_LULL_DEMAND = 0.5
"""The steady demand, as a share of mean supply, at which the periods' lulls are ranked."""


@dataclass(frozen=True)
class Features:
    """The features of a sequence of periods. Each array has a row for each period."""

    profile: Vector
    """Measures of the period's duration curves, and of the storage that its lulls need."""
    means: Vector
    """The period's mean of each column, in standard deviations from the mean of all hours."""
    severity: Vector
    """Measures of how extreme the period is: its lulls, mixed supply first, and its mean price."""


def describe(factors: pd.DataFrame, starts: list[int], hours: int) -> Features:
    """Return the features of consecutive periods.

    Args:
        factors: Hourly capacity factors and, with a grid, prices in USD/MWh.
        starts: The row of `factors` at which each period begins.
        hours: The length of a whole period, in hours.
    """
    supplies, prices = _supplies(factors), _relative(factors.filter([PRICE]))
    spread = factors.std().where(lambda std: std > 1e-9, np.inf)
    standard = ((factors - factors.mean()) / spread).to_numpy(float)

    profile, means, severity = [], [], []
    for rows in map(slice, starts, [*starts[1:], None]):
        supply, price = supplies[rows], prices[rows]
        both = np.hstack([supply, price])
        curves = [np.minimum(both, ceiling).mean(axis=0) for ceiling in _CEILINGS]
        stores = [_STORE_WEIGHT * _store_needed(supply, demand) / hours for demand in _DEMANDS]
        profile.append(np.concatenate(curves + stores))
        means.append(standard[rows].mean(axis=0))
        severity.append(np.concatenate([_store_needed(supply, _LULL_DEMAND), price.mean(axis=0)]))
    return Features(np.array(profile), np.array(means), np.array(severity))


def _supplies(factors: pd.DataFrame) -> Vector:
    """Return the relative hourly supply from an even mix of wind and sun, and from each alone.

    All three are used because the plant's own mix is not yet known.
    """
    wind = _relative(factors.filter(["wind"]))
    sun = _relative(factors.drop(columns=["wind", PRICE], errors="ignore"))
    kinds = [each.mean(axis=1) for each in (wind, sun) if each.size]
    if len(kinds) > 1:
        kinds.insert(0, np.mean(kinds, axis=0))
    return np.reshape(kinds, (len(kinds), len(factors))).T


def _relative(table: pd.DataFrame) -> Vector:
    """Return the columns that are not all zero, each divided by its mean magnitude."""
    values = table.loc[:, table.any()].to_numpy(float)
    return values / np.abs(values).mean(axis=0)


def _store_needed(supply: Vector, demand: float) -> Vector:
    """Return the storage that a steady demand needs, by the sequent-peak method.

    This is the deepest fall in the running total of supply less demand.
    """
    total = np.cumsum(supply - demand, axis=0)
    return (np.maximum.accumulate(total.clip(min=0)) - total).max(axis=0)
