"""The plots of odds: the weather around trips, and cost against risk."""

import calendar

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MultipleLocator

from mpc_ops.report.search_tables import EXPECTED, FORETOLD
from mpc_ops.results.risk_result import TripWeather
from mpc_ops.results.search_result import Search
from mpc_ops.views.drawing import BLUE, GREY, ORANGE, RED, THOUSANDS, canvas, data_uri, value_axis

_MOST_LINES = 25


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


def cost_and_risk_plot(search: Search, most_trips_per_year: float) -> str:
    """Plot the finalists' expected LCOA against their foretold trips, and mark the choice."""
    assert search.odds
    judged = search.table.loc[search.finalists].dropna(subset=EXPECTED)
    rate, lcoa = search.odds.trips_per_year, judged.loc[search.chosen, EXPECTED]
    with canvas(3.4) as figure:
        axes = figure.subplots()
        for is_recipe, cases in judged.groupby(judged["stage"] == "recipe"):
            style, label = ("s", "The paper's recipe") if is_recipe else ("o-", "Cases tried")
            colour = GREY if is_recipe else BLUE
            axes.plot(cases[FORETOLD], cases[EXPECTED], style, color=colour, ms=5, label=label)
        for case, point in judged[[FORETOLD, EXPECTED]].iterrows():
            axes.annotate(f"#{case}", tuple(point), (6, 5), textcoords="offset points", size=8)
        axes.hlines(lcoa, rate.low, rate.high, color=ORANGE, linewidth=1.2)
        axes.plot(rate.estimate, lcoa, "o", color=ORANGE, markersize=9, label="Chosen")
        # A limit that is far beyond every case would squeeze the curve out of sight.
        if most_trips_per_year <= 3 * max(judged[FORETOLD].max(), rate.high):
            dashes = (0, (4, 3))
            axes.axvline(most_trips_per_year, color=RED, lw=0.9, linestyle=dashes, label="Limit")
        axes.set(title="Expected LCOA, USD/t", xlabel="Trips a year, foretold")
        axes.yaxis.set_major_formatter(THOUSANDS)
        axes.margins(y=0.12)
        axes.grid()
        figure.legend(loc="outside lower center", ncols=4)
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
