"""Keeping what the controller had forecast and planned before each trip and each standby stop.

A stop is known only when it comes, so the plans of the last hours wait in a ring buffer.
"""

from collections import Counter

import numpy as np
import pandas as pd

from design import PRICE, Plant
from design.lp.expressions import Vector
from design.units.description import HEAT, POWER
from design.units.network import SUPPLY_COLUMNS
from mpc_ops.operation.control.planner import read_whole_plans
from mpc_ops.operation.hourly_loop import Run
from mpc_ops.operation.state import Flows, Levels

MOST_ROWS = 1_000_000
"""The most rows that are kept for trips, and again for standby stops, which bounds the memory."""

_FORECASTS = (SUPPLY_COLUMNS[POWER], SUPPLY_COLUMNS[HEAT], PRICE)
_COLUMNS = (*_FORECASTS, *Flows._fields, *Levels._fields)


class PlanLog:
    """The forecasts and plans that led up to the stops of one unbroken run.

    Args:
        plant: The plant as it was built.
        hours: The hours of the run, and one horizon more.
        horizon_hours: The length of a plan.
    """

    def __init__(self, plant: Plant, hours: pd.DatetimeIndex, horizon_hours: int) -> None:
        self._plant, self._hours, self._horizon = plant, hours, horizon_hours
        self._recent = np.zeros((0, len(_COLUMNS), horizon_hours))
        self._hours_done, self._was_in_standby = 0, False
        self._rows_kept = Counter[bool]()
        self._stops: list[int] = []
        self._issues: list[int] = []
        self._kept = [self._recent]
        self._names: set[str] = set()

    def add(self, run: Run, done: range, power_mw: Vector, heat_mw: Vector) -> None:
        """Take in a chunk of hours that has just been operated.

        Args:
            run: The span's run, which holds the chunk's plans.
            done: The positions of the chunk's hours in that span.
            power_mw: The forecasts of power that the chunk was given.
            heat_mw: Its forecasts of heat.
        """
        planner, count, first = run.controller.planner, len(done), self._hours_done
        columns = read_whole_plans(planner, run.plan_log, run.parameter_log)
        columns[SUPPLY_COLUMNS[POWER]] = power_mw
        if planner.columns.heat_mw >= 0:
            columns[SUPPLY_COLUMNS[HEAT]] = heat_mw
        if len((market := planner.market).rows):
            columns[PRICE] = market.selling_usd_per_mwh[np.array(done)[:, None] + market.rows]
        self._names |= columns.keys()

        if not len(self._recent):
            self._recent = np.zeros((self._horizon + len(run.plan_log), *self._recent.shape[1:]))
        slots = np.arange(first, first + count) % len(self._recent)
        self._recent[slots] = np.nan
        for name, values in columns.items():
            self._recent[slots, _COLUMNS.index(name)] = values[:count]

        events = run.events[done.start : done.stop]
        is_trip = events["trip_cause"] > 0
        is_stop = np.diff(events["standby"], prepend=int(self._was_in_standby)) > 0
        for row in np.flatnonzero(is_trip | is_stop).tolist():
            self._keep(first + row, is_trip=bool(is_trip[row]))
        self._hours_done, self._was_in_standby = first + count, bool(events["standby"][-1])

    def table(self) -> pd.DataFrame:
        """Return the table that `Result.plans` describes."""
        issues = np.repeat(np.array(self._issues, int), self._horizon)
        positions = {
            "stop": np.repeat(np.array(self._stops, int), self._horizon),
            "issued": issues,
            "time": issues + np.tile(np.arange(self._horizon), len(self._issues)),
        }
        index = pd.MultiIndex.from_arrays(
            [self._hours[each] for each in positions.values()], names=list(positions)
        )
        floors, columns = self._plant.floors, {}
        for n, name in enumerate(_COLUMNS):
            if name in self._names:
                values = np.concatenate([plans[:, n].ravel() for plans in self._kept])
                # A solver's rounding can leave a flow or a level just below zero.
                columns[name] = values if name == PRICE else values.clip(0) + floors.get(name, 0.0)
        return pd.DataFrame(columns, index, copy=False)

    def _keep(self, stop: int, *, is_trip: bool) -> None:
        """Keep the first plan that reached a stop, the last one before it, and two between."""
        reach = self._horizon - 1
        hours_before = (reach, self._horizon // 2, self._horizon // 4, 1)
        issues = sorted({max(stop - min(max(hours, 1), reach), 0) for hours in hours_before})
        self._rows_kept[is_trip] += len(issues) * self._horizon
        if self._rows_kept[is_trip] <= MOST_ROWS:
            self._stops += [stop] * len(issues)
            self._issues += issues
            self._kept.append(self._recent[np.array(issues) % len(self._recent)])
