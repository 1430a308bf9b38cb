"""A few weighted stretches of hours that stand for all of the design years."""

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import cut_tree, ward
from scipy.optimize import lsq_linear

from design.grid import PRICE
from design.linear import Vector
from design.scenarios import Scenarios

_QUANTILES = np.linspace(0.05, 0.95, 10)
_MEANS_OUTWEIGH = 30.0


def represent(
    factors: pd.DataFrame, count: int | None, hours: int
) -> tuple[pd.DataFrame, Scenarios]:
    """The rows of `count` stretches of so many hours, and their weights; or all of the rows.

    One is the stretch with the least wind and sun, which sizes the back-up. The others are the
    middle members of groups that have like duration curves (Ward's method).
    """
    if count is None or count * hours >= len(factors) - hours:
        return factors, Scenarios.of(factors.index)
    spread = factors.std().where(lambda std: std > 1e-9, np.inf)
    scaled = ((factors - factors.mean()) / spread).to_numpy()
    blocks = scaled[: len(factors) // hours * hours].reshape(-1, hours, factors.shape[1])
    means = blocks.mean(axis=1)
    curves = np.hstack(list(np.quantile(blocks, _QUANTILES, axis=1)))

    poorest = int(means[:, factors.columns != PRICE].sum(axis=1).argmin())
    others = np.delete(np.arange(len(blocks)), poorest)
    groups = cut_tree(ward(curves[others]), count - 1).ravel()
    sizes = {poorest: 1}
    for members in (others[groups == group] for group in range(count - 1)):
        off_centre = np.square(curves[members] - curves[members].mean(axis=0)).sum(axis=1)
        sizes[int(members[off_centre.argmin()])] = len(members)

    chosen = np.array(sorted(sizes))
    shares = _keeping_means(np.array([sizes[n] for n in chosen]) / len(blocks), means[chosen])
    rows = (hours * chosen[:, None] + np.arange(hours)).ravel()
    return factors.iloc[rows], Scenarios(np.full(count, hours), shares)


def _keeping_means(shares: Vector, departures: Vector) -> Vector:
    """Shares near these, at which the stretches' departures from each column's mean cancel."""
    balance = _MEANS_OUTWEIGH * np.vstack([departures.T, np.ones(len(shares))])
    wanted = np.concatenate([np.sqrt(shares), np.zeros(len(balance) - 1), [_MEANS_OUTWEIGH]])
    rows = np.vstack([np.diag(1 / np.sqrt(shares)), balance])
    found = lsq_linear(rows, wanted, bounds=(shares / 3, 3 * shares), method="bvls").x
    return found / found.sum()
