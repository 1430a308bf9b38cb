"""The trips, standby stops and outages that the explorer can jump to, and the plans before them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from design import Plant
from mpc_ops.metrics.operation_summary import Trip
from mpc_ops.results.run_result import Result

TRIP, STANDBY, OUTAGE = "failed", "standby", "outage"
"""The kinds of stop. Each is named for the column of the hourly record that flags its hours."""

_ROUNDING = 1e-4
"""The share of the loop's capacity by which a plan may miss minimum load and still be feasible."""


class Stop(NamedTuple):
    """One time that the synthesis loop stopped."""

    row: int
    """The position of its first hour in the hourly record."""
    hours: int
    kind: str
    cause: str


def stops_of(hourly: pd.DataFrame, trips: list[Trip]) -> list[Stop]:
    """Return every trip, stop into standby and outage of the loop, in order of time."""
    rows = hourly.index.get_indexer(pd.to_datetime([trip.time for trip in trips], utc=True))
    stops = [
        Stop(row, trip.hours_down, TRIP, trip.cause)
        for row, trip in zip(rows.tolist(), trips, strict=True)
    ]
    if STANDBY in hourly:
        stops += _spells(hourly[STANDBY] > 0, STANDBY, "")
    if OUTAGE in hourly:
        is_planned = hourly["planned_shutdown"] > 0
        stops += _spells(is_planned, OUTAGE, "planned maintenance")
        stops += _spells((hourly[OUTAGE] > 0) & ~is_planned, OUTAGE, "breakdown")
    return sorted(stops)


def _spells(is_on: pd.Series, kind: str, cause: str) -> list[Stop]:
    edges = np.flatnonzero(np.diff(is_on.to_numpy(int), prepend=0, append=0)).reshape(-1, 2)
    return [Stop(first, end - first, kind, cause) for first, end in edges.tolist()]


def plans_by_row(result: Result, stops: list[Stop]) -> pd.DataFrame:
    """Return `Result.plans` indexed by the rows of `stop` and `issued`, with those of trips first.

    A page that has no room for every plan can then keep the start of the table.
    """
    names, plans = ["stop", "issued"], result.plans
    if plans is None or result.hourly is None:
        return pd.DataFrame(index=pd.MultiIndex.from_arrays([[], []], names=names))
    rows = [result.hourly.index.get_indexer(plans.index.get_level_values(name)) for name in names]
    is_trip = np.isin(rows[0], [stop.row for stop in stops if stop.kind == TRIP])
    by_row = plans.set_axis(pd.MultiIndex.from_arrays(rows, names=names))
    return by_row.iloc[np.argsort(~is_trip, kind="stable")]


def hours_held(plans: pd.DataFrame, plant: Plant, horizon_hours: int) -> list[int]:
    """Return the hours until each plan falls below minimum load, or its length if it never does."""
    least_t = (plant.loop.min_load - _ROUNDING) * plant.capacity.synthesis_t_per_h
    is_short = plans["ammonia_t"].to_numpy().reshape(-1, horizon_hours) < least_t
    return np.where(is_short.any(axis=1), is_short.argmax(axis=1), horizon_hours).tolist()
