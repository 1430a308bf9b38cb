"""A plot that summarises a file of electricity prices."""

import calendar

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from mpc_ops.views.drawing import BLUE, GREY, canvas, date_axis
from weather import Prices


def price_plot(prices: Prices) -> Figure:
    """Plot prices over time, by month, by hour of the day and as a duration curve."""
    known = prices.hourly.iloc[:, 0].tz_localize(None)
    hourly, days = known.asfreq("h"), (known.index[-1] - known.index[0]).days
    with canvas(6.2) as figure:
        panels = figure.subplot_mosaic([["time"] * 3, ["month", "hour", "sorted"]])
        over_time = panels["time"]
        if days < 45:
            marker = "." if len(hourly) < 50 else ""
            over_time.plot(hourly, color=BLUE, lw=0.9, marker=marker)
            basis = "Hourly price"
        else:
            periods = hourly.resample("D" if days < 800 else "W")
            low, high = periods.min(), periods.max()
            over_time.fill_between(low.index, low, high, color=BLUE, alpha=0.2, lw=0)
            over_time.plot(periods.mean(), color=BLUE, lw=0.9)
            basis = f"{'Daily' if days < 800 else 'Weekly'} mean and range of the hourly price"
        over_time.set_title(f"{basis}, USD/MWh; mean {known.mean():,.2f}")
        date_axis(over_time, hourly.index, typical=prices.typical)

        by_month = known.groupby(known.index.month).mean().reindex(range(1, 13))
        panels["month"].plot(by_month, color=BLUE, marker=".")
        panels["month"].set_title("Mean by month")
        panels["month"].set_xticks(range(1, 13), [name[0] for name in calendar.month_abbr[1:]])
        panels["hour"].plot(known.groupby(known.index.hour + 0.5).mean(), color=BLUE, marker=".")
        panels["hour"].set(title="Mean by hour, UTC", xticks=range(0, 25, 6), xlim=(0, 24))
        share = np.linspace(0, 1, 201)
        panels["sorted"].plot(share, known.quantile(1 - share), color=BLUE)
        panels["sorted"].set(title="Share of hours above each price", xlim=(0, 1))
        panels["sorted"].xaxis.set_major_formatter(PercentFormatter(1))
        # A few spikes would otherwise flatten the prices of every other hour.
        lowest, highest = known.quantile([0.005, 0.995])
        if known.max() - known.min() > 3 * (highest - lowest) > 0:
            margin = (highest - lowest) / 10
            for axes in (over_time, panels["sorted"]):
                axes.set_ylim(min(lowest - margin, 0), highest + margin)
            extremes = (
                f"Spikes are cut off: prices run from {known.min():,.0f} to {known.max():,.0f}"
            )
            over_time.set_title(extremes, loc="right", fontweight="normal")
        for axes in panels.values():
            axes.axhline(0, color=GREY, lw=0.6)
            axes.grid(axis="y")
    return figure
