"""A sweep's plots: lines for one key, heat maps for two or more, and cost against trips."""

import itertools
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from mpc_ops.config.sweep_axes import Axis
from mpc_ops.views.drawing import BLUE, GREY, INK, ORANGE, RED, SERIES, canvas
from mpc_ops.views.labels import lengths_differ

DESIGN, ACTUAL, TRIPS = "design.lcoa_usd_per_t", "operation.lcoa_usd_per_t", "operation.trips"
MOST_MAPS = 12
_LEAST_SPAN = 0.002
"""A scale spans at least this share of its values, so that a solver's rounding looks flat."""

TRIPPED: dict[str, Any] = {
    "marker": "X",
    "color": RED,
    "markersize": 8,
    "mec": "white",
    "mew": 0.5,
    "ls": "",
}


def cost_column(table: pd.DataFrame) -> str:
    """Return the name of the actual LCOA column or, if no plant was operated, the design's."""
    return ACTUAL if ACTUAL in table else DESIGN


def line_plot(table: pd.DataFrame, axis: Axis) -> Figure:
    """Plot the LCOA, production and trips against the one varied key."""
    x = _positions(table[axis.name], axis)
    table, x = table.iloc[np.argsort(x)], np.sort(x)
    line = {"marker": "o", "markersize": 4, "ls": "-" if is_numeric(axis) else ""}
    with canvas(3.3) as figure:
        panels = figure.subplots(1, 3 if ACTUAL in table else 1, squeeze=False)[0]
        panels[0].plot(x, table[DESIGN], color=ORANGE, label="Design", **line)
        panels[0].set_title("LCOA, USD/t")
        if ACTUAL in table:
            share = 100 * table["operation.annual_ammonia_t"] / table["design.annual_ammonia_t"]
            tripped, trips = (table[TRIPS] > 0).to_numpy(), comparable_trips(table)
            for axes, values in zip(panels, [table[ACTUAL], share, trips], strict=True):
                first = axes is panels[0]
                axes.plot(x, values, color=BLUE, label="Actual" if first else None, **line)
                if tripped.any():
                    label = "Tripped" if first else None
                    axes.plot(x[tripped], values[tripped], label=label, **TRIPPED)
            panels[1].set_title("Production, % of design")
            panels[2].set(
                title="Trips a year" if lengths_differ(table) else "Trips",
                ylim=(-0.05 * (top := max(trips.max(), 1)), 1.1 * top),
            )
            panels[2].yaxis.set_major_locator(MaxNLocator(integer=True))
        for axes in panels:
            for number, at in enumerate(x[table[cost_column(table)].isna()]):
                label = "No result" if axes is panels[0] and not number else None
                axes.axvline(at, color=GREY, linestyle=":", label=label)
            _label_axis(axes, axis)
        return _finish(figure)


def heat_maps(table: pd.DataFrame, rows: Axis, columns: Axis, facets: list[Axis]) -> Figure:
    """Plot the LCOA over two keys, with one heat map for each combination of the `facets`."""
    cost, choices = cost_column(table), list(itertools.product(*(a.choices for a in facets)))
    wide = min(len(choices), max(1, min(3, 15 // len(columns.choices))))
    tall = -(-len(choices) // wide)
    # Sites differ by more than their settings do, so each gets its own scale.
    shared = not any(axis.is_site for axis in facets)
    height = min(1.1 + 0.42 * len(rows.choices), 8) + 0.15 * len(facets)
    with canvas(tall * height) as figure:
        panels = figure.subplots(tall, wide, squeeze=False).ravel()
        for axes, labels in zip(panels, choices, strict=False):
            part = table
            for axis, label in zip(facets, labels, strict=True):
                part = part[part[axis.name] == label]
            costs = (table if shared else part)[cost]
            _heat_map(axes, part, rows, columns, Normalize(*_widened(costs.min(), costs.max())))
            axes.set_title(
                "\n".join(f"{a.name} = {v}" for a, v in zip(facets, labels, strict=True)), size=8.5
            )
        for axes in panels[len(choices) :]:
            axes.remove()
        return figure


def spread_plot(table: pd.DataFrame, axes_varied: list[Axis]) -> Figure:
    """Plot every case's LCOA against each key, for sweeps with too many keys for heat maps."""
    cost, tall = cost_column(table), -(-len(axes_varied) // 3)
    tripped = (table[TRIPS] > 0).to_numpy() if TRIPS in table else np.zeros(len(table), dtype=bool)
    with canvas(2.8 * tall + 0.3) as figure:
        panels = figure.subplots(tall, 3, sharey=True, squeeze=False).ravel()
        for axes, axis in zip(panels, axes_varied, strict=False):
            x, first = _positions(table[axis.name], axis), axes is panels[0]
            label = "Case" if first else None
            axes.plot(x[~tripped], table[cost][~tripped], ".", color=BLUE, alpha=0.6, label=label)
            if tripped.any():
                style = TRIPPED | {"markersize": 5, "label": "Tripped" if first else None}
                axes.plot(x[tripped], table[cost][tripped], **style)
            _label_axis(axes, axis)
        for axes in panels[len(axes_varied) :]:
            axes.remove()
        panels[0].set_title("LCOA, USD/t")
        return _finish(figure)


def comparable_trips(table: pd.DataFrame) -> pd.Series:
    """Return each case's trips or, if the runs differ in length, its trips a year."""
    if not lengths_differ(table):
        return table[TRIPS]
    years = table["operation.hours"] / 8760
    return table[TRIPS] / years.where(years < 0.99, years.round(1))


def front_plot(table: pd.DataFrame, site: Axis | None) -> Figure:
    """Plot the LCOA against trips per year, with the Pareto front joined and numbered."""
    table = table.dropna(subset=ACTUAL)
    table = table.assign(rate=table[TRIPS] * 8760 / table["operation.hours"])
    groups = list(table.groupby(site.name, sort=False)) if site else [("Case", table)]
    with canvas(3.6) as figure:
        axes = figure.subplots()
        for (label, cases), colour in zip(groups, itertools.cycle(SERIES), strict=False):
            name = (
                f" {label}" if len(groups) <= len(SERIES) else None
            )  # a leading "_" would hide it
            for marker, some in [("o", cases[cases[TRIPS] == 0]), ("X", cases[cases[TRIPS] > 0])]:
                axes.plot(some["rate"], some[ACTUAL], marker, color=colour, alpha=0.7, ms=6)
            best = front(cases, "rate")
            axes.step(best["rate"], best[ACTUAL], where="post", color=colour, label=name)
            named = cases if len(table) <= 8 else best
            for case, at in (
                named[["rate", ACTUAL]].iterrows() if len(groups) <= len(SERIES) else ()
            ):
                axes.annotate(f"#{case}", tuple(at), (-7, -11), textcoords="offset points", size=8)
        axes.set(title="Actual LCOA, USD/t", xlabel="Trips a year")
        axes.margins(y=0.12)
        axes.set_ylim(_widened(*axes.get_ylim()))
        axes.set_xlim(-0.04 * (most := max(table["rate"].max(), 1)), 1.04 * most)
        axes.grid()
        return _finish(figure) if site and len(groups) <= len(SERIES) else figure


def front(cases: pd.DataFrame, trips: str) -> pd.DataFrame:
    """Return the cases on the Pareto front of actual LCOA and the column `trips`, fewest first."""
    ordered = cases.sort_values([trips, ACTUAL])
    return ordered[ordered[ACTUAL] < ordered[ACTUAL].cummin().shift(fill_value=np.inf)]


def is_numeric(axis: Axis) -> bool:
    """Return whether all of an axis's values are numbers."""
    return all(isinstance(v, Real) and not isinstance(v, bool) for v in axis.choices)


def _heat_map(axes: Axes, cases: pd.DataFrame, rows: Axis, columns: Axis, scale: Normalize) -> None:
    down, across = (
        sorted(a.choices) if is_numeric(a) else list(a.choices) for a in (rows, columns)
    )
    costs = np.full((len(down), len(across)), np.nan)
    is_small = len(across) <= 14 and len(down) <= 18
    for case in cases.to_dict("records"):
        y, x = down.index(case[rows.name]), across.index(case[columns.name])
        costs[y, x] = cost = case[cost_column(cases)]
        text = f"{cost:,.0f}" if cost == cost else "nothing\nmade"
        if case["status"] != "ok":
            text = case["status"].replace(" ", "\n")
        if (trips := case.get(TRIPS, 0)) > 0:
            text += f"\n{round(trips, 2):,g} {'trip' if trips == 1 else 'trips'}"
            axes.add_patch(Rectangle((x - 0.46, y - 0.45), 0.92, 0.9, fill=False, ec=RED, lw=1.4))
        if is_small:
            colour = "white" if cost == cost and scale(cost) > 0.62 else INK
            axes.text(x, y, text, ha="center", va="center", size=8, color=colour)
    image = axes.imshow(costs, "Blues", scale, aspect="auto", origin="lower", interpolation="none")
    if not is_small:
        axes.figure.colorbar(image, ax=axes)
    for ticks, labels, name in [(axes.xaxis, across, columns.name), (axes.yaxis, down, rows.name)]:
        every = len(labels) // 19 + 1
        ticks.set_ticks(range(len(labels))[::every], list(map(short, labels[::every])))
        ticks.set_label_text(name, size=8)
    if max(len(short(label)) for label in across) > 8:
        axes.tick_params("x", labelrotation=20)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)


def _positions(labels: pd.Series, axis: Axis) -> np.ndarray:
    if is_numeric(axis):
        return labels.to_numpy(float)
    return labels.map({label: at for at, label in enumerate(axis.choices)}).to_numpy(float)


def _widened(low: float, high: float) -> tuple[float, float]:
    """Return the ends of a scale, moved apart if they are nearly equal."""
    lacking = max(_LEAST_SPAN * abs(high) - (high - low), 0)
    return low - lacking / 2, high + lacking / 2


def _label_axis(axes: Axes, axis: Axis) -> None:
    axes.set_ylim(_widened(*axes.get_ylim()))
    axes.set_xlabel(axis.name)
    axes.grid(axis="y")
    axes.ticklabel_format(axis="y", useOffset=False)
    if not is_numeric(axis):
        every = len(axis.choices) // 13 + 1
        labels = [short(label) for label in axis.choices][::every]
        axes.set_xticks(range(len(axis.choices))[::every], labels, rotation=30, ha="right")
        axes.set_xlim(-0.5, len(axis.choices) - 0.5)


def short(label: object) -> str:
    """Return a label shortened to fit beside an axis."""
    text = f"{label:.10g}" if isinstance(label, float) else str(label)
    return text if len(text) <= 24 else f"...{text[-21:]}"


def _finish(figure: Figure) -> Figure:
    figure.legend(loc="outside upper center", ncols=5)
    return figure
