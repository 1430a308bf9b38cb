"""Real forecasts from an archive. Each hour uses the latest forecast issued by that hour."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from mpc_ops.operation.forecast.forecaster import Forecaster, ForecastInputs, Hours
from mpc_ops.operation.forecast.simple import climatology
from mpc_ops.storage.files import seconds_of


def archived(inputs: ForecastInputs) -> Forecaster:
    """Build a forecaster that replays archived forecasts.

    Climatology is used for any hour that no forecast issued so far covers, and for a technology
    that is not in the archive.

    Args:
        inputs: One technology's data. This model reads the forecasts in `archive` and the capacity
            factors in `training`, and only the timestamps of `truth`.

    Returns:
        A function from issue hours and lead times in hours to forecast capacity factors, from 0 to
        1.
    """
    usual = climatology(inputs)
    if inputs.archive is None:
        return usual
    values, row_of = inputs.archive.to_numpy(), rows(inputs.archive.index, inputs.truth.index)

    def forecast(now: Hours, lead: Hours) -> Vector:
        row = row_of(now, lead)
        return np.where(row >= 0, values[row], usual(now, lead))

    return forecast


def rows(archive: pd.MultiIndex, hours: pd.DatetimeIndex) -> Callable[[Hours, Hours], Hours]:
    """Build a function that finds the archive's row for an issue hour and a lead time.

    Args:
        archive: The archive's index, of issue time and valid time.
        hours: The timestamps of the simulated hours.

    Returns:
        A function from positions in `hours` and lead times in hours to row numbers of the archive.
        It gives -1 where no forecast issued so far covers the valid time.
    """
    (issued, valid), (clock,) = seconds_of(archive), seconds_of(hours)
    issues, issue_number = np.unique(issued, return_inverse=True)
    latest = np.searchsorted(issues, clock, side="right") - 1
    # Rows are sorted by valid time and then by issue time, so that a binary search finds the latest
    # issue so far for a valid time.
    keys = valid * len(issues) + issue_number
    order = np.argsort(keys)
    keys = keys[order]

    def row_of(now: Hours, lead: Hours) -> Hours:
        at = np.searchsorted(keys, clock[now + lead] * len(issues) + latest[now], side="right") - 1
        return np.where((at >= 0) & (valid[order[at]] == clock[now + lead]), order[at], -1)

    return row_of


def check_archive(
    archive: pd.DataFrame,
    factors: pd.DataFrame,
    key: str,
    horizon_hours: int,
    problems: list[str],
    notes: list[str],
) -> None:
    """Check an archive's coverage and accuracy against the weather that it forecasts.

    Args:
        archive: The forecast capacity factors, indexed by issue time and valid time.
        factors: The actual hourly capacity factors of the years to check.
        key: The scenario key that selects those years, which the messages name.
        horizon_hours: The controller's horizon, in hours.
        problems: The list to append to if over 10 % of the hours, and over 24, have no forecast.
        notes: The list to append to for smaller gaps, missing columns and very large errors.
    """
    if len(factors) < 2 or horizon_hours < 2:
        return
    row_of = rows(archive.index, factors.index)
    leads = range(1, min(horizon_hours, len(factors)))
    next_hour = row_of(np.arange(len(factors) - 1), np.array(1))
    if (none := next_hour < 0).mean() > 0.1 and none.sum() > 24:
        problems.append(
            f"forecast.file: it has no forecast in {none.sum():,} of the {len(factors):,} hours "
            f"in {key}, first at {factors.index[none.argmax()]:%Y-%m-%d %H:%M} UTC. "
            f"Add those issues, or set {key} to years that it covers."
        )
        return
    lacks = [(row_of(np.arange(len(factors) - n), np.array(n)) < 0).mean() for n in leads]
    if missing := np.mean(lacks):
        notes.append(
            f"forecast.file does not reach {100 * missing:.2g} % of the hours within the horizon. "
            "Climatology stands in for those."
        )
    for name, truth in factors[1:][~none].items():
        if name not in archive:
            notes.append(f"forecast.file has no {name}, so climatology stands in.")
        elif (
            error := np.sqrt(((truth - archive[name].to_numpy()[next_hour[~none]]) ** 2).mean())
        ) > max(truth.std(), 0.05):
            notes.append(
                f"forecast.file misses the next hour's {name} by {error:.0%} of capacity, which is "
                "worse than a constant would. Check its columns, its clock and its site."
            )
