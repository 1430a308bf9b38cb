"""Real forecasts from an archive: always the latest issue that is not in the future."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from design.linear import Vector
from mpc_ops.forecast.basis import Basis, Forecaster, Hours
from mpc_ops.forecast.simple import climatology


def archived(basis: Basis) -> Forecaster:
    """Climatology stands in where that issue has no value."""
    usual = climatology(basis)
    if basis.archive is None:
        return usual
    values, row_of = basis.archive.to_numpy(), rows(basis.archive.index, basis.truth.index)

    def forecast(now: Hours, lead: Hours) -> Vector:
        row = row_of(now, lead)
        return np.where(row >= 0, values[row], usual(now, lead))

    return forecast


def rows(archive: pd.MultiIndex, hours: pd.DatetimeIndex) -> Callable[[Hours, Hours], Hours]:
    """From numbers of `hours` and lead times to rows of the archive, or -1 where it has none."""
    issued, valid, clock = (
        stamps.as_unit("s").asi8
        for stamps in (archive.get_level_values(0), archive.get_level_values(1), hours)
    )
    issues, first, count = np.unique(issued, return_index=True, return_counts=True)
    latest = np.searchsorted(issues, clock, side="right") - 1

    def row_of(now: Hours, lead: Hours) -> Hours:
        issue = latest[now]
        step = (clock[now + lead] - valid[first[issue]]) // 3600  # an issue has no gaps
        return np.where((issue >= 0) & (step >= 0) & (step < count[issue]), first[issue] + step, -1)

    return row_of


def check_archive(
    archive: pd.DataFrame,
    factors: pd.DataFrame,
    horizon_hours: int,
    problems: list[str],
    notes: list[str],
) -> None:
    """Say where the archive falls short of the weather that is operated."""
    if len(factors) < 2 or horizon_hours < 2:
        return
    row_of = rows(archive.index, factors.index)
    leads = range(1, min(horizon_hours, len(factors)))
    found = [row_of(np.arange(len(factors) - lead), np.array(lead)) >= 0 for lead in leads]
    if (none := ~found[0]).mean() > 0.1 and none.sum() > 24:
        problems.append(
            f"forecast.file: it has no forecast in {none.sum():,} of the {len(factors):,} hours "
            f"operated, first at {factors.index[none.argmax()]:%Y-%m-%d %H:%M} UTC. "
            "Add those issues, or set operation.years to years that it covers."
        )
    elif (missing := 1 - np.mean([each.mean() for each in found])) > 0:
        notes.append(
            f"The latest issue in forecast.file does not reach {100 * missing:.2g} % of the hours "
            "within the horizon. Climatology stands in for those."
        )
    if lacking := [name for name in factors if name not in archive]:
        notes.append(f"forecast.file has no {' or '.join(lacking)}, so climatology stands in.")
