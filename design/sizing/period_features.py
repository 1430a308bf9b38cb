"""The features by which periods of weather and prices are compared.

Each measures something that a plant's cost depends on, as a share of the long-run mean.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from design.tariff import PRICE

_CEILINGS = (0.25, 0.5, 1.0, 1.5, 2.0, 9.0)
"""Ratings of a plant, over its mean supply. The mean supply under each is a feature."""
_DEMANDS = (0.4, 0.8)
"""Steady demands, over the mean supply. The store that each would need is a feature."""
_STORE_WEIGHT = 4.0
_LULL = 0.5
"""The demand by which the period with the worst lull is found."""


@dataclass(frozen=True)
class Features:
    """A row for each period."""

    shape: Vector
    """Its duration curves and its lulls."""
    means: Vector
    """Of every column, in standard deviations from the mean of all hours."""
    severity: Vector
    """A column for each way of being extreme, the most general first."""


def describe(factors: pd.DataFrame, starts: list[int], hours: int) -> Features:
    """The features of the periods that begin at these rows, and last at most so many hours."""
    supplies, prices = _supplies(factors), _relative(factors.filter([PRICE]))
    spread = factors.std().where(lambda std: std > 1e-9, np.inf)
    standard = ((factors - factors.mean()) / spread).to_numpy(float)

    shape, means, severity = [], [], []
    for rows in map(slice, starts, [*starts[1:], None]):
        supply, price = supplies[rows], prices[rows]
        both = np.hstack([supply, price])
        curves = [np.minimum(both, ceiling).mean(axis=0) for ceiling in _CEILINGS]
        stores = [_STORE_WEIGHT * _store_needed(supply, demand) / hours for demand in _DEMANDS]
        shape.append(np.concatenate(curves + stores))
        means.append(standard[rows].mean(axis=0))
        severity.append(np.concatenate([_store_needed(supply, _LULL), price.mean(axis=0)]))
    return Features(np.array(shape), np.array(means), np.array(severity))


def _supplies(factors: pd.DataFrame) -> Vector:
    """An even mix of wind and sun, and each alone, since the plant's own mix is not yet known."""
    wind = _relative(factors.filter(["wind"]))
    sun = _relative(factors.drop(columns=["wind", PRICE], errors="ignore"))
    kinds = [each.mean(axis=1) for each in (wind, sun) if each.size]
    if len(kinds) > 1:
        kinds.insert(0, np.mean(kinds, axis=0))
    return np.reshape(kinds, (len(kinds), len(factors))).T


def _relative(table: pd.DataFrame) -> Vector:
    """The columns that are not all zero, each over its mean magnitude."""
    values = table.loc[:, table.any()].to_numpy(float)
    return values / np.abs(values).mean(axis=0)


def _store_needed(supply: Vector, demand: float) -> Vector:
    """The deepest fall in the running total of supply less demand (the sequent-peak method)."""
    total = np.cumsum(supply - demand, axis=0)
    return (np.maximum.accumulate(total.clip(min=0)) - total).max(axis=0)
