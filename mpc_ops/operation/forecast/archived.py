"""Real forecasts from an archive: for each hour, the latest issue that is not in the future."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from design.lp.expressions import Vector
from mpc_ops.operation.forecast.forecaster import Forecaster, ForecastInputs, Hours
from mpc_ops.operation.forecast.simple import climatology
from mpc_ops.storage.files import seconds_of


def archived(inputs: ForecastInputs) -> Forecaster:
    """Climatology stands in where no issue has a value."""
    usual = climatology(inputs)
    if inputs.archive is None:
        return usual
    values, row_of = inputs.archive.to_numpy(), rows(inputs.archive.index, inputs.truth.index)

    def forecast(now: Hours, lead: Hours) -> Vector:
        row = row_of(now, lead)
        return np.where(row >= 0, values[row], usual(now, lead))

    return forecast


def rows(archive: pd.MultiIndex, hours: pd.DatetimeIndex) -> Callable[[Hours, Hours], Hours]:
    """From numbers of `hours` and lead times to rows of the archive, or -1 where it has none."""
    (issued, valid), (clock,) = seconds_of(archive), seconds_of(hours)
    issues, issue_number = np.unique(issued, return_inverse=True)
    latest = np.searchsorted(issues, clock, side="right") - 1
    # In order of valid time and then of issue, the row wanted is the last that is not past both.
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
    """Say where the archive falls short of `factors`, the weather of the years that `key` names."""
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
