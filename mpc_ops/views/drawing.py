"""The style that all plots share, and the embedding of a plot in an HTML page."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter

BLUE, ORANGE, GREEN, RED = "#1f5fa8", "#e08a1e", "#3f9276", "#c8372d"
GREY, INK = "#8a94a0", "#1c2530"
SERIES = (BLUE, ORANGE, GREEN, "#7b52a1", "#8c6239", "#d16ba5", "#3aa6c4", GREY)
"""The colours of series that differ only by their label. Red is reserved for trips."""

THOUSANDS = FuncFormatter(lambda value, _: f"{value:,.12g}")
"""Labels ticks with their thousands grouped."""

_SVG_DPI = 72
_STYLE = {
    "font.size": 9,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.axisbelow": True,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "grid.color": "#e6e9ed",
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "path.simplify_threshold": 0.2,
    "svg.hashsalt": "mpc-ops",
    "text.parse_math": False,
}


class Plot(Figure):
    """A figure that keeps the report's style whenever it is drawn, and shows itself in a notebook.

    Pyplot does not hold it, so a notebook shows it once, as the value of a cell, and a script can
    make any number without closing them.
    """

    def draw(self, renderer: RendererBase) -> None:
        with _style():  # Ticks are made, and so styled, only when they are drawn.
            super().draw(renderer)

    def show(self, warn: bool = True) -> None:
        """Hand the figure to pyplot, and show it as `pyplot.show` does."""
        from matplotlib import pyplot  # It is slow to import, and picks a window system.

        adopt: Any = lambda **_: self  # noqa: E731
        pyplot.figure(FigureClass=adopt)
        pyplot.show()

    def _repr_png_(self) -> bytes:
        return image_file(self, "png", dpi=100)


@contextmanager
def _style() -> Iterator[None]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a label in another script
        yield


@contextmanager
def canvas(height_inches: float) -> Iterator[Figure]:
    """Yield a page-wide figure in the report's style, whatever the user's matplotlib settings."""
    with _style():
        yield Plot(figsize=(9.2, height_inches), layout="constrained")


def date_axis(axes: Axes, hours: pd.DatetimeIndex, *, typical: bool) -> None:
    """Format the x axis as dates for `hours`, which are in UTC but carry no time zone.

    If the weather is a `typical` year, the year number is left out of the labels.
    """
    locator = dates.AutoDateLocator(minticks=4, maxticks=15)
    formats = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M"]
    zeros = ["%Y", "%b" if typical else "%b\n%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(
        dates.ConciseDateFormatter(locator, formats=formats, zero_formats=zeros, show_offset=False)
    )
    axes.set_xlim(hours[0], max(hours[-1], hours[0] + pd.Timedelta(hours=1)))
    # Matplotlib would work out the same dates again each time that it measures a panel.
    axes.xaxis.set_major_locator(FixedLocator(list(locator())))


def degree_labels(axes: Axes) -> None:
    """Label the x axis as longitudes, which may run past 180, and the y axis as latitudes."""

    def degrees(sides: str) -> FuncFormatter:
        def text(value: float, _: int) -> str:
            value = round((value + 180) % 360 - 180, 6)
            return f"{abs(value):g}°{sides[int(value < 0)] if value % 180 else ''}"

        return FuncFormatter(text)

    axes.xaxis.set_major_formatter(degrees("EW"))
    axes.yaxis.set_major_formatter(degrees("NS"))


def data_uri(figure: Figure) -> str:
    """Return the figure as an SVG data URI for an image's `src`."""
    svg = io.BytesIO()
    with _style():
        _lay_out(figure)
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def image_file(figure: Figure, image_format: str, dpi: int = 130) -> bytes:
    """Return the content of an image file, in a format that Matplotlib can write, such as "png"."""
    image = io.BytesIO()
    with _style():
        figure.savefig(image, format=image_format, dpi=dpi)
    return image.getvalue()


def _lay_out(figure: Figure) -> None:
    """Fix the positions of the figure's panels, for which `savefig` would draw everything twice."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if not axis.get_label_text():  # Placing even an empty label measures every tick.
                axis.set_label_coords(0.5, 0.5)
    usual_dpi = figure.dpi
    figure.set_dpi(_SVG_DPI)
    FigureCanvasSVG(figure)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    figure.set_dpi(usual_dpi)


def value_axis(axes: Axes, title: str, limits: dict[str, float]) -> None:
    """Title a panel, start its axis at zero, and draw a labelled line at each of the `limits`."""
    axes.set_title(title, y=1)  # Without `y`, Matplotlib measures the ticks to place the title.
    axes.grid(axis="y")
    axes.yaxis.set_major_formatter(THOUSANDS)
    for label, level in limits.items():
        axes.axhline(level, color=GREY, linewidth=0.7, linestyle=(0, (4, 3)), zorder=1)
        beside = axes.get_yaxis_transform()
        axes.text(1.005, level, label, transform=beside, va="center", color=GREY)
    axes.set_ylim(0, 1.06 * max(axes.dataLim.y1, *limits.values(), 0) or 1)
