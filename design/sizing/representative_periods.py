"""Choosing representative periods, and expressing the design years as a sequence of them."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from design.lp.expressions import Vector
from design.sizing.period_features import Features, describe
from design.sizing.weather_years import Chronology, WeatherYears

_NEIGHBOURS = 24
"""The largest number of representative periods that are considered for one period's blend."""
_DISTANCE_WEIGHT = 0.5
"""The weight that favours a blend of similar periods over a closer fit from dissimilar ones."""
_ROUNDS = 10
_LEAP_YEAR_HOURS = 8784


def covers(design_hours: int, count: int, hours: int) -> bool:
    """Return whether representative periods would omit so little that every hour should be used.

    This is so if they omit no more than one period's hours, or only the ends of the years.

    Args:
        design_hours: The number of hours in the design years.
        count: The number of representative periods.
        hours: The length of each representative period, in hours.
    """
    years = math.ceil(design_hours / _LEAP_YEAR_HOURS)
    whole_periods = years * (design_hours // years // hours)
    return (count + 1) * hours >= design_hours or count >= whole_periods


def represent(
    factors: pd.DataFrame, count: int | None, hours: int, unused: tuple[str, ...] = ()
) -> tuple[pd.DataFrame, WeatherYears]:
    """Reduce the design years to a few representative periods.

    Each design year is cut into periods of equal length, and a shorter period of the hours left
    over.

    Args:
        factors: Hourly capacity factors and, with a grid, prices in USD/MWh.
        count: The number of representative periods, or None to use every hour.
        hours: The length of each period, in hours.
        unused: The columns of `factors` that must not influence the choice.

    Returns:
        The rows of the chosen periods, and the periods' weights and chronology. If little would be
        omitted, all of the rows are returned with their weather years.
    """
    years = WeatherYears.of(factors.index)
    if count is None or covers(len(factors), count, hours):
        return factors, years

    by_year = [np.diff([*range(0, length, hours), length]) for length in years.lengths]
    lengths = np.concatenate(by_year)
    whole = np.flatnonzero(lengths == hours)
    starts = lengths.cumsum() - lengths
    features = describe(factors.drop(columns=list(unused)), starts.tolist(), hours)
    chosen = _choose(features, whole, min(count, len(whole)))
    blends = _blends(features, chosen, lengths) * (lengths / hours)[:, None]
    year = np.repeat(np.arange(len(by_year)), [len(each) for each in by_year])
    chronology = Chronology(blends, lengths, year, chosen)
    shares = hours * chronology.weights @ blends
    rows = (starts[chosen, None] + np.arange(hours)).ravel()
    return factors.iloc[rows], WeatherYears(np.full(len(chosen), hours), shares, chronology)


def _choose(features: Features, whole: NDArray[np.intp], count: int) -> NDArray[np.intp]:
    """Return the extreme periods, and the most central period in each cluster of the others.

    The clusters come from Ward's method. Only the full-length periods in `whole` can be chosen.
    """
    from scipy.cluster.hierarchy import cut_tree, ward  # It is slow to import.

    extremes = [whole[each.argmax()] for each in features.severity[whole].T if np.ptp(each) > 1e-9]
    chosen = list(dict.fromkeys(extremes))[: max(count // 3, 1)]
    others = np.setdiff1d(whole, chosen)
    groups = cut_tree(ward(features.profile[others]), count - len(chosen)).ravel()
    for group in np.unique(groups):
        members = others[groups == group]
        profiles = features.profile[members]
        chosen.append(members[np.square(profiles - profiles.mean(axis=0)).sum(axis=1).argmin()])
    return np.sort(chosen)


def _blends(features: Features, chosen: NDArray[np.intp], lengths: NDArray[np.intp]) -> Vector:
    """Return, for each period, the shares of the representative periods that fit its features.

    A blend cannot match a period that is more extreme than every representative. Each round
    therefore shifts all targets by the mean error, so that the design years nearly keep their
    means.
    """
    from scipy.spatial.distance import cdist  # It is slow to import.

    actual = np.hstack([features.profile, features.means])
    distances = cdist(features.profile, features.profile[chosen])
    nearest = distances.argsort(axis=1, kind="stable")[:, :_NEIGHBOURS]
    blends, shift = np.zeros(distances.shape), np.zeros(actual.shape[1])
    blends[chosen, np.arange(len(chosen))] = 1.0
    for _ in range(_ROUNDS):
        for period in np.setdiff1d(np.arange(len(actual)), chosen):
            near = nearest[period]
            errors = (actual[chosen[near]] - actual[period] - shift).T
            remoteness = _DISTANCE_WEIGHT * distances[period, near]
            blends[period, near] = _least_shares(np.vstack([errors, remoteness]))
        shift -= np.average(blends @ actual[chosen] - actual, weights=lengths, axis=0)
    return blends


def _least_shares(errors: Vector) -> Vector:
    """Return the shares, which add up to 1, that minimise the norm of `errors @ shares`.

    The appended row asks only for a sum near 1. The other rows are homogeneous, so rescaling the
    solution to a sum of exactly 1 gives the constrained optimum.
    """
    from scipy.optimize import nnls  # It is slow to import.

    rows = np.vstack([errors, np.ones(errors.shape[1])])
    shares = nnls(rows, np.append(np.zeros(len(errors)), 1.0), maxiter=100 * _NEIGHBOURS)[0]
    return shares / shares.sum()
