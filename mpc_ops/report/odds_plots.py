"""The plots of a plant's odds: its exceedance curves, and the weather around its trips."""

import calendar

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MultipleLocator, PercentFormatter

from mpc_ops.report.drawing import BLUE, GREY, ORANGE, RED, canvas, data_uri, value_axis
from mpc_ops.results.risk_result import Risk, TripWeather

_SPANS = {"one_year": ("One year", BLUE), "ten_years": ("Mean of ten years", ORANGE)}
_MARKED_CHANCES = [0.5, 0.9, 0.99]
_MOST_LINES = 25
_THOUSANDS = FuncFormatter(lambda value, _: f"{value:,.12g}")


def exceedance_plot(risk: Risk, design_t: float, design_usd_per_t: float) -> str:
    """Plot the chance of doing at least as well as each output and each LCOA."""
    panels = [
        ("ammonia_t", "Chance of making at least this", "Ammonia, t a year", design_t),
        ("lcoa_usd_per_t", "Chance of costing at most this", "LCOA, USD/t", design_usd_per_t),
    ]
    with canvas(3.2) as figure:
        both = figure.subplots(1, 2, sharey=True)
        for axes, (name, title, label, designed) in zip(both, panels, strict=True):
            for span, (legend, colour) in _SPANS.items():
                curve = risk.curves[span, name]
                axes.plot(curve, curve.index, color=colour, linewidth=1.6, label=legend)
                axes.plot(curve[_MARKED_CHANCES], _MARKED_CHANCES, "o", color=colour, markersize=4)
            axes.axvline(designed, color=GREY, linewidth=0.9, linestyle=(0, (4, 3)), label="Design")
            axes.set(title=title, xlabel=label, ylim=(0, 1.02), yticks=[0, 0.25, 0.5, 0.75, 0.9, 1])
            axes.yaxis.set_major_formatter(PercentFormatter(1))
            axes.xaxis.set_major_formatter(_THOUSANDS)
            axes.locator_params(axis="x", nbins=5)
            axes.grid()
        figure.legend(*both[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
        return data_uri(figure)


def trip_weather_plot(weather: TripWeather, simulated_years: int) -> str:
    """Plot the power and the stored hydrogen around the trips, and the trips in each month."""
    with canvas(5.4) as figure:
        panels = figure.subplot_mosaic([["power"] * 2, ["store", "months"]])
        _draw_traces(panels["power"], weather.power_mw)
        value_axis(panels["power"], "Wind and sun, MW", {"minimum\nload": weather.needed_mw})
        _draw_traces(panels["store"], weather.hydrogen_t)
        value_axis(panels["store"], "Hydrogen in store, t", {})

        months = range(1, 13)
        trips = weather.counts.groupby("month")["trips"].sum().reindex(months, fill_value=0)
        panels["months"].bar(months, 100 * trips / simulated_years, color=RED)
        panels["months"].set_xticks(months, [calendar.month_abbr[month] for month in months])
        value_axis(panels["months"], "Trips in 100 years, by month", {})
        return data_uri(figure)


def _draw_traces(axes: Axes, traces: pd.DataFrame) -> None:
    """Draw some of the trips as faint lines, and the median of them all as a strong one."""
    days = traces.columns.to_numpy() / 24
    shown = traces.iloc[:: len(traces) // _MOST_LINES + 1]
    axes.plot(days, shown.to_numpy().T, color=GREY, linewidth=0.5, alpha=0.4)
    axes.plot(days, traces.median(), color=BLUE, linewidth=1.8)
    axes.axvline(0, color=RED, linewidth=0.9)
    axes.set(xlabel="Days from the trip", xlim=(days[0], days[-1]))
    axes.xaxis.set_major_locator(MultipleLocator(1))
