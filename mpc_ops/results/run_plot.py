"""The figure that `Result.plot` returns."""

from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

import pandas as pd
from matplotlib.figure import Figure

from design import Plant
from mpc_ops.errors import InputError
from mpc_ops.views.exceedance_plot import exceedance_plot
from mpc_ops.views.plots import trace_plot
from mpc_ops.views.traces import Traces

if TYPE_CHECKING:
    from mpc_ops.results.run_result import Result


def run_plot(result: "Result", start: str | date | None, end: str | date | None) -> Figure:
    """Carry out `Result.plot`, which documents the arguments."""
    if result.risk:
        if start is not None or end is not None:
            raise InputError("The odds have no dates, so leave out start and end.")
        if not result.risk.shows_spread:
            raise InputError(
                "One year of weather shows no spread between years, so there is no curve to plot. "
                "Give risk at least two whole years."
            )
        design = result.design
        return exceedance_plot(result.risk.curves, design.annual_ammonia_t, design.lcoa_usd_per_t)

    if result.hourly is not None:
        traces = Traces(_between(result.hourly, start, end), None, "", "")
    elif result.design_hourly is not None and not result.scenario.design.stretches:
        traces = Traces(None, _between(result.design_hourly, start, end), "Design LP", "")
    else:
        raise InputError(
            "This plant was given, or sized on representative periods, so it has no dated hours to "
            "plot. Pass it to mpc_ops.operate, and plot that result."
        )
    return trace_plot(traces, plotted_plant(result), typical=result.weather.typical)


def plotted_plant(result: "Result") -> Plant:
    """Return the plant whose limits are drawn. An ideal facility's dispatch has no minimum load."""
    plant = result.scenario.plant_of(result.design.capacity)
    if result.scenario.design.ideal and result.hourly is None:
        return replace(plant, loop=plant.loop.unlimited())
    return plant


def _between(table: pd.DataFrame, start: str | date | None, end: str | date | None) -> pd.DataFrame:
    """Return the rows from `start` to `end`, with empty rows for any hours that the table skips."""
    rows = table.loc[_bound("start", start, is_end=False) : _bound("end", end, is_end=True)]
    if len(rows) < 2:
        first, last = (f"{hour:%Y-%m-%d %H:%M}" for hour in table.index[[0, -1]])
        raise InputError(
            f"The result has under two hours from start={start!r} to end={end!r}. Choose hours "
            f"from {first} to {last} UTC, in a year that was simulated."
        )
    return rows.asfreq("h")


def _bound(name: str, time: str | date | None, *, is_end: bool) -> pd.Timestamp | None:
    """Return a time in UTC. A year, a month or a day gives its first or its last instant."""
    if time is None:
        return None
    text = time.isoformat() if isinstance(time, date) else time
    try:
        if not (isinstance(text, str) and text[:4].isdigit()):  # 03/04/2019 could be either month.
            raise ValueError
        stamp = pd.to_datetime(text, format="ISO8601", utc=True)
    except ValueError:
        raise InputError(
            f'{name}={time!r} is no date. Write it as "2019", "2019-07-20" or "2019-07-20 06:00".'
        ) from None
    is_period = len(text) <= len("2019-07-20")
    return pd.Period(text).end_time.floor("h").tz_localize("UTC") if is_end and is_period else stamp
