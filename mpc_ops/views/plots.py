"""The plots of a run: its hourly traces, and its output by month and by year."""

import calendar

import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from design import OPTIONAL_UNITS, PRICE, Plant
from design.units.description import HYDROGEN, POWER, Role, Store
from mpc_ops.built.design_summary import Design
from mpc_ops.metrics.operation_summary import Operation
from mpc_ops.views.drawing import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    canvas,
    data_uri,
    date_axis,
    value_axis,
)
from mpc_ops.views.labels import STORES, counted
from mpc_ops.views.traces import Traces

_DAILY_FROM_HOURS = 45 * 24
STOPS = {
    "failed": ("Loop down", RED),
    "standby": ("Standby", "#d9b100"),
    "outage": ("Loop out of service", GREY),
}
"""The label and the colour of the shading for each flag of the hourly record."""


def trace_plot(traces: Traces, plant: Plant, *, typical: bool) -> Figure:
    """Draw the stores, the load and the power over time, as the paper's Fig. 5 does.

    A long period shows daily values.
    """
    table, network = traces.main, plant.network
    daily = len(table) > _DAILY_FROM_HOURS
    step = "daily mean" if daily else "hourly"
    (buffer,) = (store for store in network.stores_of(HYDROGEN) if store.is_buffer)
    further = [
        store
        for store in network.stores
        if store.size in OPTIONAL_UNITS and plant.usable[store.name] and store.name in table
    ]
    has_stock = bool(plant.capacity.ammonia_store_t) and "ammonia_stock_t" in table
    has_price = PRICE in table and table[PRICE].nunique() > 1
    count = 3 + len(further) + has_stock + has_price

    with canvas(1.3 + 1.7 * count) as figure:
        axes = list(figure.subplots(count, sharex=True))
        panels = iter(axes)
        for store in [buffer, *further]:
            _store_panel(next(panels), traces, plant, store, daily)

        load = next(panels)
        for trace, label, colour in _drawn(traces):
            load.plot(_flow(trace["ammonia_t"], daily), color=colour, label=label)
        full_t = plant.capacity.synthesis_t_per_h
        value_axis(
            load,
            f"Synthesis load, t/h ({step})",
            {"full": full_t, "min": plant.loop.min_load * full_t},
        )
        _power_panel(power := next(panels), table, plant, daily)
        value_axis(power, f"Power, MW ({step})", {})
        if has_price:
            _price_panel(
                next(panels), _flow(table[PRICE], daily), f"Price of power, USD/MWh ({step})"
            )
        if has_stock:
            stock = next(panels)
            stock.plot(
                _flow(table["ammonia_stock_t"], daily), color=ORANGE if table is traces.lp else BLUE
            )
            value_axis(
                stock, f"Ammonia in store, t ({step})", {"full": plant.capacity.ammonia_store_t}
            )

        if traces.controller is not None:
            for column in traces.controller.filter(list(STOPS)):
                _shade_hours_down(axes, traces.controller[column], *STOPS[column])
        date_axis(axes[-1], _utc(table).index, typical=typical)
        entries = {
            label: handle
            for panel in axes
            for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
        }
        figure.legend(
            entries.values(),
            entries,
            loc="outside upper center",
            ncols=4 if len(entries) > 6 else 6,
            handlelength=1.6,
            columnspacing=1.4,
        )
        return figure


def _drawn(traces: Traces) -> list[tuple[pd.DataFrame, str, str]]:
    """Return each trace that there is, with its label and its colour."""
    both = [(traces.lp, traces.lp_label, ORANGE), (traces.controller, "Controller", BLUE)]
    return [(trace, label, colour) for trace, label, colour in both if trace is not None]


def _flow(hourly: pd.Series, daily: bool) -> pd.Series:
    return _utc(hourly.resample("D").mean() if daily else hourly)


def _level(hourly: pd.Series, daily: bool) -> pd.Series:
    """Return each day's lowest level, or each hour's level at the end of that hour."""
    return _utc(hourly).resample("D").min() if daily else _utc(hourly).shift(freq="h")


def _store_panel(axes: Axes, traces: Traces, plant: Plant, store: Store, daily: bool) -> None:
    title, full = STORES[store.name], getattr(plant.capacity, store.size)
    if not full:
        axes.set(title=title, yticks=[])
        axes.text(0.5, 0.5, "No store", ha="center", color=GREY, transform=axes.transAxes)
        return
    for trace, label, colour in _drawn(traces):
        level = _level(trace[store.name], daily)
        if daily:
            highest = _utc(trace[store.name]).resample("D").max()
            axes.fill_between(level.index, level, highest, color=colour, alpha=0.2, lw=0)
        axes.plot(level, color=colour, label=label)

    column, is_shared = reserve_column(plant, store)
    title += " (each day's lowest, and its range)" if daily else ""
    if column in traces.main:
        axes.plot(
            _level(traces.main[column], daily), color=INK, linestyle=(0, (3, 1.5)), label="Reserve"
        )
        if is_shared:
            title += ". The reserve is for all hydrogen stores together"
    value_axis(axes, title, {"full": full})


def reserve_column(plant: Plant, store: Store) -> tuple[str, bool]:
    """Return the column that would hold a store's reserve, and whether other stores share it."""
    if store.carrier == HYDROGEN and len(plant.network.stores_of(HYDROGEN)) > 1:
        return (
            ("reserve_fast_hydrogen_t", False) if store.is_buffer else ("reserve_hydrogen_t", True)
        )
    return f"reserve_{store.name}", False


def _power_panel(axes: Axes, table: pd.DataFrame, plant: Plant, daily: bool) -> None:
    """Stack the plant's own power, each flow that has a band of its own, and the curtailment."""
    banded = [flow for flow in plant.network.flows if flow.legend and flow.name in table]
    banded.sort(key=lambda flow: (flow.gives[POWER] < 0, flow.role != Role.TURBINE))
    bands = {flow.legend: table[flow.name] for flow in banded if flow.legend}
    taken = sum(table[flow.name] for flow in banded if flow.gives[POWER] < 0)
    own = table["available_mw"] - table["curtailed_mw"] - taken
    if (from_heat := plant.network.flow(Role.TURBINE).legend) and from_heat in bands:
        bands[from_heat] = bands[from_heat] + own.clip(upper=0)  # that part was sold
    bands = {("Power used", GREEN): own.clip(lower=0)} | bands
    least_mw = 1e-6 * plant.capacity.electrolyser_mw
    bands = {legend: power for legend, power in bands.items() if power.max() > least_mw}
    bands["Power curtailed", "#c9ced6"] = table["curtailed_mw"]
    labels, colours = zip(*bands, strict=True)
    powers = [_flow(power, daily) for power in bands.values()]
    axes.stackplot(powers[0].index, *powers, colors=colours, labels=labels, linewidth=0)


def months_plot(design: Design) -> str:
    """What the LP makes in each month, with a line for each design year."""
    months = pd.DataFrame({year: each.months_t for year, each in (design.years or {}).items()})
    with canvas(2.9) as figure:
        axes = figure.subplots()
        axes.plot(months, color=GREY, linewidth=0.7)[0].set_label("Each design year")
        axes.plot(months.mean(axis=1), "o-", color=ORANGE, linewidth=2, markersize=4, label="Mean")
        value_axis(axes, "Ammonia, t a month", {})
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
        labels = []
        for year, count in zip(years, trips, strict=True):
            lines = ["worst"] if year == operation.worst_year else []
            labels.append("\n".join([*lines, counted(count, "trip")] if count else lines))
        turned = 90 if len(years) > 20 else 0
        axes.bar_label(bars, labels, label_type="center", color="white", size=8, rotation=turned)
        value_axis(axes, "Ammonia, t a year", {"design": design.annual_ammonia_t})
        axes.set_xticks(
            years[:: len(years) // 21 + 1], labels=map(str, years[:: len(years) // 21 + 1])
        )
        return data_uri(figure)


def _price_panel(axes: Axes, prices: pd.Series, title: str) -> None:
    axes.plot(prices, color=INK, linewidth=0.8)
    value_axis(axes, title, {})
    axes.set_ylim(bottom=min(1.1 * prices.min(), 0), top=max(1.06 * prices.max(), 1))


def _shade_hours_down(panels: list[Axes], flags: pd.Series, label: str, colour: str) -> None:
    down = _utc(flags)
    spells = down[down > 0].index.to_series().groupby((down.diff() != 0).cumsum())
    spans = [(dates.date2num(hours.iloc[0]), len(hours) / 24) for _, hours in spells]
    for axes in panels if spans else ():
        axes.broken_barh(
            spans,
            (0, 1),
            transform=axes.get_xaxis_transform(),
            color=colour,
            alpha=0.3,
            linewidth=0.6,
            label=label if axes is panels[-1] else None,
        )


def _utc(data: pd.Series) -> pd.Series:
    return data.tz_localize(None)
