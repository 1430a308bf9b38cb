"""The report's plots."""

import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from design import Plant
from mpc_ops.figures import Design, Operation
from mpc_ops.report.drawing import BLUE, GREEN, GREY, INK, ORANGE, RED, canvas, data_uri, date_axis
from mpc_ops.report.traces import Traces
from mpc_ops.report.words import counted


def trace_plot(traces: Traces, plant: Plant, *, typical: bool) -> str:
    """Hydrogen, load and power over time: the paper's Fig. 5. Long periods show daily means."""
    size, table = plant.capacity, traces.main
    daily = len(table) > 45 * 24
    basis = "daily mean" if daily else "hourly"

    def flow(series: pd.Series) -> pd.Series:
        return _utc(series.resample("D").mean() if daily else series)

    with canvas(6.4) as figure:
        hydrogen, load, power = axes = figure.subplots(3, sharex=True)
        for trace, label, colour in [
            (traces.lp, traces.lp_label, ORANGE),
            (traces.controller, "Controller", BLUE),
        ]:
            if trace is not None:
                level = _utc(trace["hydrogen_t"])
                if daily:
                    level, highest = level.resample("D").min(), level.resample("D").max()
                    hydrogen.fill_between(
                        level.index, level, highest, color=colour, alpha=0.2, lw=0
                    )
                else:
                    level = level.shift(freq="h")  # levels are for the hour's end
                hydrogen.plot(level, color=colour, label=label)
                load.plot(flow(trace["ammonia_t"]), color=colour)
        if "reserve_hydrogen_t" in table:
            reserve = _utc(table["reserve_hydrogen_t"])
            reserve = reserve.resample("D").min() if daily else reserve.shift(freq="h")
            hydrogen.plot(reserve, color=INK, linestyle=(0, (3, 1.5)), label="Reserve")
        lows = " (each day's lowest, and its range)" if daily else ""
        _panel(hydrogen, f"Hydrogen in store, t{lows}", {"full": size.hydrogen_store_t})
        limits = {
            "full": size.synthesis_t_per_h,
            "min": plant.loop.min_load * size.synthesis_t_per_h,
        }
        _panel(load, f"Synthesis load, t/h ({basis})", limits)

        available, curtailed = flow(table["available_mw"]), flow(table["curtailed_mw"])
        used = available - curtailed
        power.stackplot(
            used.index,
            used,
            curtailed,
            colors=[GREEN, "#c9ced6"],
            labels=["Power used", "Power curtailed"],
            linewidth=0,
        )
        _panel(power, f"Wind and solar power, MW ({basis})", {})

        if traces.controller is not None:
            _shade_hours_down(list(axes), traces.controller["failed"])
        date_axis(power, _utc(table).index, typical=typical)
        figure.legend(loc="outside upper center", ncols=6, handlelength=1.6, columnspacing=1.4)
        return data_uri(figure)


def years_plot(design: Design, operation: Operation, years: list[int]) -> str:
    """Production in each of these years against the design's, with trips and the worst marked."""
    made = [operation.years[year].annual_ammonia_t for year in years]
    trips = [operation.years[year].trips for year in years]
    with canvas(2.9) as figure:
        axes = figure.subplots()
        bars = axes.bar(years, made, color=[RED if count else BLUE for count in trips], width=0.7)
        labels = [
            "\n".join(
                ["worst"] * (year == operation.worst_year) + [counted(count, "trip")] * (count > 0)
            )
            for year, count in zip(years, trips, strict=True)
        ]
        turned = 90 if len(years) > 20 else 0
        axes.bar_label(bars, labels, label_type="center", color="white", size=8, rotation=turned)
        _panel(axes, "Ammonia, t a year", {"design": design.annual_ammonia_t})
        axes.set_xticks(
            years[:: len(years) // 21 + 1], labels=map(str, years[:: len(years) // 21 + 1])
        )
        return data_uri(figure)


def _panel(axes: Axes, title: str, limits: dict[str, float]) -> None:
    axes.set_title(title)
    axes.grid(axis="y")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.12g}"))
    for label, level in limits.items():
        axes.axhline(level, color=GREY, linewidth=0.7, linestyle=(0, (4, 3)), zorder=1)
        beside = axes.get_yaxis_transform()
        axes.text(1.005, level, label, transform=beside, va="center", color=GREY)
    axes.set_ylim(0, 1.06 * max(axes.dataLim.y1, *limits.values(), 0) or 1)


def _shade_hours_down(panels: list[Axes], failed: pd.Series) -> None:
    down = _utc(failed)
    spells = down[down > 0].index.to_series().groupby((down.diff() != 0).cumsum())
    spans = [(dates.date2num(hours.iloc[0]), len(hours) / 24) for _, hours in spells]
    for axes in panels if spans else ():
        axes.broken_barh(
            spans,
            (0, 1),
            transform=axes.get_xaxis_transform(),
            color=RED,
            alpha=0.3,
            linewidth=0.6,
            label="Loop down" if axes is panels[-1] else None,
        )


def _utc(data: pd.Series) -> pd.Series:
    return data.tz_localize(None)
