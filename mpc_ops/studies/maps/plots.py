"""Draw a map's figures by latitude and longitude, and its two rankings against each other."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mpc_ops.studies.maps.places import cell_edges, without_a_jump
from mpc_ops.views.drawing import BLUE, GREY, INK, RED, canvas, degree_labels
from mpc_ops.views.labels import lengths_differ

_NO_FIGURE = "#c9ced4"
_COSTS, _GAPS = colormaps["viridis_r"], colormaps["magma_r"]
_TRIPS = ListedColormap(colormaps["YlOrRd"](np.linspace(0.3, 1, 64))).with_extremes(under="#e3effb")
"""No trip has a colour of its own, or else a few would look like none beside a hundred."""
_LCOAS = ["design_lcoa_usd_per_t", "actual_lcoa_usd_per_t"]
_MOST_LABELS = 15
_MOST_SHAPES = 1000
"""More cells or points than this are drawn as one image, which keeps the page small."""


class _Panel(NamedTuple):
    title: str
    column: str
    colours: Colormap
    scale: Normalize


def maps_figure(table: pd.DataFrame, *, is_rectangle: bool) -> Figure:
    """Return a figure with a map for each headline figure in `Map.table`."""
    table = table.assign(longitude=without_a_jump(table["longitude"].to_numpy()))
    panels = _panels(table)
    cos_latitude = max(math.cos(math.radians(table["latitude"].mean())), 0.1)
    if is_rectangle:
        east, north = cell_edges(table)
    else:
        east, north = _extent(table, cos_latitude)
    shape = np.ptp(north) / (np.ptp(east) * cos_latitude)
    columns = 1 if len(panels) == 1 or shape < 0.3 else 2
    rows = math.ceil(len(panels) / columns)
    height_inches = float(np.clip((9.2 / columns - 1.4) * shape + 0.6, 1.5, 5))

    with canvas(rows * height_inches) as figure:
        grid = figure.subplots(rows, columns, squeeze=False)
        for axes, panel in zip(grid.flat, panels, strict=True):
            values = table[panel.column].to_numpy()
            style: dict[str, Any] = {
                "cmap": panel.colours.with_extremes(bad=_NO_FIGURE),
                "norm": panel.scale,
                "rasterized": len(table) > _MOST_SHAPES,
            }
            drawn: ScalarMappable
            if is_rectangle:
                cells = values.reshape(len(north) - 1, -1)
                # A browser would show hairlines between cells that have no edge.
                drawn = axes.pcolormesh(east, north, cells, edgecolors="face", lw=0.3, **style)
            else:
                drawn = _points(axes, table, values, style)
            axes.set(xlim=east[[0, -1]], ylim=north[[0, -1]], title=panel.title)
            _frame(axes, cos_latitude)
            _colour_bar(axes, drawn, values, is_count=panel.column == "trips")
        return figure


def rank_plot(table: pd.DataFrame, top: int) -> Figure:
    """Plot each place's actual LCOA against its design LCOA, and likewise its ranks."""
    table = table[table["status"] == "ok"]
    with canvas(4.1) as figure:
        costs, ranks = figure.subplots(1, 2)
        for axes, columns in [(costs, _LCOAS), (ranks, ["design_rank", "actual_rank"])]:
            for has_tripped, colour, marker in [(False, BLUE, "o"), (True, RED, "x")]:
                part = table[(table["trips"] > 0) == has_tripped]
                axes.scatter(
                    *part[columns].to_numpy().T,
                    s=26 if len(table) < 100 else 10,
                    color=colour,
                    marker=marker,
                    linewidths=1,
                    rasterized=len(table) > _MOST_SHAPES,
                )
            lowest = table[columns[0]].min()
            axes.axline((lowest, lowest), slope=1, color=GREY, linewidth=0.7, zorder=0)
            axes.grid()
        costs.set(title="LCOA, USD/t", xlabel="Design", ylabel="Actual")
        ranks.set(title="Rank, from 1 for the cheapest", xlabel="By design", ylabel="By actual")
        ranks.fill_between([0.5, top + 0.5], 0.5, top + 0.5, color=BLUE, alpha=0.12, linewidth=0)
        for axis in (ranks.xaxis, ranks.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True))
        return figure


def _panels(table: pd.DataFrame) -> list[_Panel]:
    design, actual = _LCOAS
    panels = [_Panel("Design LCOA, USD/t", design, _COSTS, _scale(table[design]))]
    if "gap_usd_per_t" not in table:
        return panels
    is_rate = lengths_differ(table, "hours")
    title, trips = ("Trips a year", "trips_per_year") if is_rate else ("Trips", "trips")
    gap, most_trips = "gap_usd_per_t", max(table[trips].max(), 1)
    return [
        *panels,
        _Panel("Actual LCOA, USD/t", actual, _COSTS, _scale(table[actual])),
        _Panel("Gap: actual less design, USD/t", gap, _GAPS, _scale(table[gap])),
        _Panel(f"{title}: pale blue for none", trips, _TRIPS, Normalize(1e-3, most_trips)),
    ]


def _scale(values: pd.Series) -> Normalize:
    """Return a scale over the values, cut short of any that would leave the rest in one colour."""
    if not values.count():
        return Normalize(0, 1)
    lowest, lower, upper, highest = values.quantile([0, 0.25, 0.75, 1])
    if upper > lower:
        highest = min(highest, upper + 3 * (upper - lower))
    return Normalize(lowest, highest) if highest - lowest > 0.01 else Normalize(lowest, lowest + 1)


def _extent(table: pd.DataFrame, cos_latitude: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the limits in longitude and latitude of a frame with a margin round the points."""
    east, north = (table[name].agg(["min", "max"]).to_numpy() for name in ("longitude", "latitude"))
    margin = 0.15 * max(np.ptp(east) * cos_latitude, np.ptp(north), 0.5) * np.array([-1, 1])
    return east + margin / cos_latitude, (north + margin).clip(-90, 90)


def _points(
    axes: Axes, table: pd.DataFrame, values: np.ndarray, style: dict[str, Any]
) -> ScalarMappable:
    east, north = table["longitude"], table["latitude"]
    area = float(np.clip(5000 / len(table), 4, 90))
    known = ~np.isnan(values)
    axes.scatter(east[~known], north[~known], area, _NO_FIGURE, linewidths=0)
    if "name" in table and len(table) <= _MOST_LABELS:
        for name, place in zip(table["name"], zip(east, north, strict=True), strict=True):
            text = axes.annotate(
                name if len(name) <= 18 else f"{name:.17}…",
                place,
                (0, 6),
                textcoords="offset points",
                ha="center",
                size=7.5,
            )
            text.set_in_layout(False)
    axes.grid()
    return axes.scatter(
        east[known], north[known], area, values[known], edgecolors=INK, linewidths=0.3, **style
    )


def _frame(axes: Axes, cos_latitude: float) -> None:
    axes.set_aspect(1 / cos_latitude)
    axes.locator_params(nbins=4, min_n_ticks=1)
    degree_labels(axes)


def _colour_bar(axes: Axes, drawn: ScalarMappable, values: np.ndarray, *, is_count: bool) -> None:
    """Add a scale beside the map. Its end is pointed if some values lie beyond that end."""
    is_cut = bool((values > drawn.norm.vmax).any())
    has_none = bool((values < drawn.norm.vmin).any())
    bar = axes.figure.colorbar(
        drawn,
        cax=axes.inset_axes((1.03, 0, 0.035, 1)),
        extend="max" if is_cut else "min" if has_none else "neither",
        ticks=MaxNLocator(4, integer=is_count, min_n_ticks=1),
        format="{x:,g}",
    )
    bar.ax.spines[:].set_visible(False)
