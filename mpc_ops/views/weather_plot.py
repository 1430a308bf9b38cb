"""A plot that summarises a site's wind and solar resource."""

import calendar
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from design.units import SOURCES
from mpc_ops.views.drawing import canvas, date_axis
from mpc_ops.views.labels import COMPONENTS
from weather import Weather


def resource_plot(weather: Weather) -> Figure:
    """Plot capacity factors over time, by month, by hour of the day and as duration curves."""
    factors = weather.factors.tz_localize(None)
    days = len(factors) / 24
    rule, basis = (
        ("h", "Hourly") if days < 45 else ("D", "Daily") if days < 800 else ("MS", "Monthly")
    )
    with canvas(6.2) as figure:
        panels = figure.subplot_mosaic([["time"] * 3, ["month", "hour", "sorted"]], sharey=True)
        for column, values in factors.items():
            style: dict[str, Any] = {
                "color": SOURCES[column].colour,
                "marker": "." if len(values) == 1 else "",
            }
            label = f"{COMPONENTS[column]}, mean {100 * values.mean():.1f} %"
            periods = values.resample(rule)
            whole = periods.count() > 0.8 * periods.count().max()  # a part day may be all night
            panels["time"].plot(periods.mean()[whole], label=label, lw=0.9, **style)
            by_month = values.groupby(values.index.month).mean().reindex(range(1, 13))
            panels["month"].plot(by_month, color=SOURCES[column].colour, marker=".")
            panels["hour"].plot(values.groupby(values.index.hour + 0.5).mean(), **style)
            share = np.linspace(0, 1, 201)
            panels["sorted"].plot(share, values.quantile(1 - share), **style)

        panels["time"].set_title(f"{basis} capacity factor")
        date_axis(panels["time"], factors.index, typical=weather.typical)
        panels["month"].set_title("By month")
        panels["month"].set_xticks(range(1, 13), [name[0] for name in calendar.month_abbr[1:]])
        panels["hour"].set(title="By hour of the day, UTC", xticks=range(0, 25, 6), xlim=(0, 24))
        panels["sorted"].set(title="Share of hours above each level", xlim=(0, 1), ylim=(0, 1))
        panels["sorted"].xaxis.set_major_formatter(PercentFormatter(1))
        panels["time"].yaxis.set_major_formatter(PercentFormatter(1))
        for axes in panels.values():
            axes.grid(axis="y")
        figure.legend(loc="outside upper center", ncols=4)
        if weather.credits:
            credits = " ".join(map(str, weather.credits))
            figure.supxlabel(credits, x=0.99, ha="right", size=8, url=weather.credits[0].url)
    return figure
