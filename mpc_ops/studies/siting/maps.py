"""Draw the map of towns, plants and flows, without map tiles or network access."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from mpc_ops.report.words import number
from mpc_ops.studies.siting.coordinates import unwrapped
from mpc_ops.views.drawing import BLUE, GREY, INK, ORANGE, canvas, degree_labels

_DEMAND = "#aab2bc"
_KM_PER_DEGREE = 111.2
_MOST_LABELS = 50
_SIDES = [(1, 0), (-1, 0), (0, 1), (0, -1), (0.7, 0.7), (-0.7, 0.7), (0.7, -0.7), (-0.7, -0.7)]


def region_map(towns: pd.DataFrame, sites: pd.DataFrame, flows: pd.DataFrame) -> Figure:
    """Return the map. Marker areas and line widths are proportional to tonnes."""
    at = towns.set_index("name")[["longitude", "latitude"]]
    at["longitude"] = unwrapped(at["longitude"].to_numpy())
    cos_latitude = max(math.cos(math.radians(at["latitude"].mean())), 0.1)
    width, height = np.maximum(at.max() - at.min(), 0.2) * [cos_latitude, 1]
    demand_t, size = towns["ammonia_t_per_year"].to_numpy(), sites["capacity_t_per_day"]
    room = min(1, math.sqrt(150 / len(towns)))  # Markers shrink on a crowded map.
    areas = np.maximum(130 * room * size / size.max(), 12)

    with canvas(float(np.clip(8.4 * height / width + 0.8, 3.5, 8))) as figure:
        axes = figure.subplots()
        dots = np.maximum(900 * room * demand_t / demand_t.max(), 4)
        axes.scatter(
            at["longitude"], at["latitude"], dots, _DEMAND, linewidths=0, alpha=0.6, zorder=1
        )
        ends = np.stack([at.loc[flows[end]].to_numpy() for end in ("from", "to")], axis=1)
        most_t = flows["t_per_year"].max()
        widths = np.maximum(4 * room * flows["t_per_year"] / most_t, 0.4)
        axes.add_collection(LineCollection(list(ends), colors=ORANGE, linewidths=widths, zorder=2))
        plants = at.loc[sites.index]
        east, north = plants.to_numpy().T
        axes.scatter(east, north, areas, BLUE, marker="s", edgecolors="white", zorder=3)

        keys = [
            _key(f"Plants, up to {number(size.max())} t a day in a town", "s", BLUE),
            _key(f"Demand, up to {number(demand_t.max(), 0)} t a year", "o", _DEMAND),
        ]
        if len(flows):
            label = f"Haulage, up to {number(most_t, 0)} t a year"
            keys.append(Line2D([], [], color=ORANGE, linewidth=3, label=label))
        figure.legend(handles=keys, loc="outside upper center", ncols=3)
        _frame(axes, at, cos_latitude)
        figure.draw_without_rendering()  # This fixes the layout, so labels can be measured.
        figure.set_layout_engine("none")
        _scale_bar(axes, cos_latitude)
        _label(axes, plants, areas)
        return figure


def _key(label: str, marker: str, colour: str) -> Line2D:
    return Line2D([], [], linestyle="", marker=marker, markersize=9, color=colour, label=label)


def _frame(axes: Axes, at: pd.DataFrame, cos_latitude: float) -> None:
    axes.update_datalim([at.min() - 0.1, at.max() + 0.1])
    axes.margins(0.06)
    axes.set_aspect(1 / cos_latitude, adjustable="datalim")
    degree_labels(axes)
    axes.grid()


def _scale_bar(axes: Axes, cos_latitude: float) -> None:
    across_km = np.ptp(axes.get_xlim()) * cos_latitude * _KM_PER_DEGREE
    decade = 10 ** math.floor(math.log10(across_km / 6))
    km = max(step * decade for step in (1, 2, 5) if step * decade <= across_km / 6)
    ends = [0.02, 0.02 + km / across_km]
    axes.plot(ends, [0.02, 0.02], color=GREY, linewidth=2, transform=axes.transAxes)
    axes.text(ends[1] + 0.008, 0.02, f"{km:,g} km", size=8, va="center", transform=axes.transAxes)


def _label(axes: Axes, plants: pd.DataFrame, areas: pd.Series) -> None:
    """Label the largest sites, each on the first side where it covers no plant or other label."""
    pixels = axes.figure.dpi / 72
    halves = np.sqrt(areas.to_numpy()) / 2
    centres = axes.transData.transform(plants.to_numpy())
    taken = [Bbox([c - h * pixels, c + h * pixels]) for c, h in zip(centres, halves, strict=True)]
    for (name, place), half in zip(plants.head(_MOST_LABELS).iterrows(), halves, strict=False):
        for east, north in _SIDES:
            reach = (half + 2.5) / max(abs(east), abs(north))
            label = axes.annotate(
                name if len(name) <= 28 else f"{name:.27}…",
                tuple(place),
                (east * reach, north * reach),
                textcoords="offset points",
                ha=["center", "left", "right"][int(np.sign(east))],
                va=["center", "bottom", "top"][int(np.sign(north))],
                size=7.5,
                color=INK,
                bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.6},
            )
            box = label.get_window_extent()
            if not box.count_overlaps(taken) and axes.bbox.count_contains(box.corners()) == 4:
                taken.append(box.padded(1))
                break
            label.remove()
