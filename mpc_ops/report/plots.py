"""The report's plots."""

import calendar

import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from design import PRICE, Plant
from mpc_ops.built.design_summary import Design
from mpc_ops.metrics.run_metrics import Operation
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

    extras = [PRICE] if PRICE in table and table[PRICE].nunique() > 1 else []
    stores = {
        "ammonia_stock_t": ("Ammonia in store, t", size.ammonia_store_t),
        "heat_mwh": ("Heat in store, MWh", size.heat_store_mwh),
    }
    extras += [column for column, (_, full) in stores.items() if full and column in table]
    with canvas(6.4 + 1.7 * len(extras)) as figure:
        axes = figure.subplots(3 + len(extras), sharex=True)
        hydrogen, load, power = axes[:3]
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

        bought, sold, turbine = (
            table.get(column, 0 * table["available_mw"])
            for column in ("grid_import_mw", "grid_export_mw", "turbine_mw")
        )
        own = table["available_mw"] - table["curtailed_mw"] - sold
        own, turbine = own.clip(lower=0), turbine + own.clip(upper=0)
        layers = [
            ("Power used", own, GREEN),
            ("Power from heat", turbine, "#d9b44a"),
            ("Power bought", bought, "#7b52a1"),
            ("Power sold", sold, "#9fd0be"),
        ]
        layers = [layer for layer in layers if layer[1].max() > 1e-6 * size.electrolyser_mw]
        labels, powers, colours = zip(
            *layers, ("Power curtailed", table["curtailed_mw"], "#c9ced6"), strict=True
        )
        power.stackplot(
            flow(own).index, *map(flow, powers), colors=colours, labels=labels, linewidth=0
        )
        _panel(power, f"Power, MW ({basis})", {})

        for panel, column in zip(axes[3:], extras, strict=True):
            if column == PRICE:
                _price_panel(panel, flow(table[PRICE]), f"Price of power, USD/MWh ({basis})")
            else:
                panel.plot(flow(table[column]), color=ORANGE if table is traces.lp else BLUE)
                _panel(panel, f"{stores[column][0]} ({basis})", {"full": stores[column][1]})

        if traces.controller is not None:
            _shade_hours_down(list(axes), traces.controller["failed"])
        if not size.hydrogen_store_t:
            hydrogen.text(
                0.5, 0.5, "No store", ha="center", color=GREY, transform=hydrogen.transAxes
            )
            hydrogen.set_yticks([])
        date_axis(axes[-1], _utc(table).index, typical=typical)
        figure.legend(
            loc="outside upper center",
            ncols=4 if size.grid_mw and "reserve_hydrogen_t" in table else 6,
            handlelength=1.6,
            columnspacing=1.4,
        )
        return data_uri(figure)


def months_plot(design: Design) -> str:
    """What the LP makes in each month, with a line for each design year."""
    months = pd.DataFrame({year: each.months_t for year, each in (design.years or {}).items()})
    with canvas(2.9) as figure:
        axes = figure.subplots()
        axes.plot(months, color=GREY, linewidth=0.7)[0].set_label("Each design year")
        axes.plot(months.mean(axis=1), "o-", color=ORANGE, linewidth=2, markersize=4, label="Mean")
        _panel(axes, "Ammonia, t a month", {})
        axes.set_xticks(range(12), calendar.month_abbr[1:])
        figure.legend(loc="outside upper center", ncols=2)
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


def _price_panel(axes: Axes, prices: pd.Series, title: str) -> None:
    axes.plot(prices, color=INK, linewidth=0.8)
    _panel(axes, title, {})
    axes.set_ylim(bottom=min(1.1 * prices.min(), 0), top=max(1.06 * prices.max(), 1))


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
